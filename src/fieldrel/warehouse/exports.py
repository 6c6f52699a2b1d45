"""Keeping a user's query from writing over a study's own files.

DuckDB can forbid a path only for reading and writing together, and a query may read a journal.
So the files that a query would write are found in its text, with DuckDB's own tokeniser. This
prevents accidents. It is no sandbox for a query from someone who is not trusted.
"""

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from itertools import pairwise, takewhile
from pathlib import Path

import duckdb

from fieldrel.errors import InputError
from fieldrel.storage.database import Connection
from fieldrel.storage.results import usual_path
from fieldrel.study.study import SETTINGS_FILE, WAREHOUSE_FILE, Study, load_study

# Settings and named arguments whose value is a file that DuckDB writes.
_OUTPUT_OPTIONS = (
    "log_query_path",
    "profile_output",
    "profiling_output",
    "save_location",
    "storage_path",
)
_ASSIGNMENTS = (["="], [":="], ["=>"], ["to"])
_STRING = re.compile(r"[eE]?'|\$\w*\$")
_URL_PREFIX = re.compile(r"^(duckdb:|file:(//(localhost)?)?(/(?=[A-Za-z]:))?)")


def written_paths(connection: Connection, query: str) -> list[Path]:
    """Return the files and folders that the query would write, without running it."""
    names = (_file_name(connection, tokens) for tokens in _targets(_tokens(query)))
    return [Path(_URL_PREFIX.sub("", name)).expanduser().absolute() for name in names]


def refuse_own_files(targets: Sequence[Path], study: Path, out: Path | None) -> None:
    """Raise if a target belongs to this study, or to another in whose folder it lies."""
    for target in targets:
        around = (folder for folder in target.parents if (folder / SETTINGS_FILE).is_file())
        for each in (load_study(study, out=out), load_study(study), *map(load_study, around)):
            if role := _role_of(target, each):
                raise InputError(
                    f"{target}: a query may not write here, because of the study's {role}. "
                    "Export to another place. Nothing was changed."
                )


def _tokens(query: str) -> list[str]:
    """Split the query into its words, strings and signs, without comments."""
    text, found = query.encode(), duckdb.tokenize(query)
    starts = pairwise([*(start for start, _ in found), len(text)])
    return [
        text[start:end].decode().strip()
        for (start, end), (_, kind) in zip(starts, found, strict=True)
        if kind != duckdb.token_type.comment
    ]


def _targets(tokens: list[str]) -> Iterator[list[str]]:
    """Yield the tokens from each name of a written file to the end of the query."""
    words = [token.lower() for token in tokens]
    for start, (before, word) in enumerate(pairwise([";", *words])):
        if word in _OUTPUT_OPTIONS and words[start + 1 : start + 2] in _ASSIGNMENTS:
            yield tokens[start + 2 :]
        elif word == "copy":  # it may also stand in a WITH clause, or after EXPLAIN ANALYZE
            places = _outside_brackets(words, start)
            ends = [at for at in places if words[at] == "to" and words[at - 1] != "similar"]
            yield from (tokens[at + 1 :] for at in ends[:1])
        elif word in ("export", "attach") and before in (";", ")", "analyze", "analyse"):
            statement = list(takewhile(lambda each: each != ";", words[start:]))
            names = [start + at for at, each in enumerate(statement) if _STRING.match(each)]
            if not _is_read_only(statement):
                yield from (tokens[at:] for at in names[:1])


def _outside_brackets(words: list[str], start: int) -> Iterator[int]:
    """Yield the places from `start` to its statement's end, but not those in inner brackets."""
    depth = 0
    for place in range(start, len(words)):
        depth += (words[place] == "(") - (words[place] == ")")
        if depth < 0 or words[place] == ";":
            return
        if depth == 0:
            yield place


def _is_read_only(words: list[str]) -> bool:
    return any(
        word == "read_only" and after in (")", ",", "true") for word, after in pairwise(words)
    )


def _file_name(connection: Connection, tokens: list[str]) -> str:
    """Read the file name that these tokens begin with: a string, an expression, or bare words."""
    name = None
    if strings := list(takewhile(_STRING.match, tokens)):
        name = connection.execute("SELECT " + "\n".join(strings)).fetchall()[0][0]
    elif tokens[:1] == ["("]:
        length = next(_outside_brackets(tokens, 0), 0) + 1
        name = connection.execute("SELECT " + " ".join(tokens[:length])).fetchall()[0][0]
    elif bare := re.match(r'"((?:[^"]|"")+)"|\w+(?: ?\. ?\w+)*', " ".join(tokens)):
        name = bare[1].replace('""', '"') if bare[1] else bare[0].replace(" ", "")
    if not isinstance(name, str):
        raise InputError("Name the file to write in single quotes, as in COPY events TO 'a.csv'.")
    return name


def _role_of(target: Path, study: Study) -> str | None:
    """Name the part of the study that writing `target` would change, if there is one."""
    from fieldrel.ingest.databases.snapshots import SNAPSHOTS, database_files
    from fieldrel.ingest.discovery import find_files

    warehouse = usual_path(target.with_name(target.name.removesuffix(".wal") or "_"))
    results = [study.warehouse, study.reports, study.staging, study.parsed, study.out / SNAPSHOTS]
    parts = {
        "settings": [study.folder / SETTINGS_FILE],
        "journals": [study.folder / file.name for file in find_files(study)[0]],
        "databases": database_files(study),
        "history": [study.history],
        "results": [*results, study.out / "dagster", study.out / ".lock"],
    }
    # DuckDB writes a file that exists under this name first.
    written = [target, *([target.with_name(f"tmp_{target.name}")] if target.is_file() else [])]
    written += [warehouse] if warehouse.name == WAREHOUSE_FILE else []
    for role, paths in parts.items():
        # An export to a folder can empty it.
        if any(_is_within(a, b) or _is_within(b, a) for a in written for b in paths):
            return role
    patterns = (pattern for source in study.settings.source for pattern in source.files)
    is_read = any(
        _matches(target.resolve().parts, (study.folder / pattern).resolve().parts)
        for pattern in patterns
    )
    if is_read and not _is_within(target, study.out):
        return "journals: the next run would read it as one"
    return None


def _is_within(path: Path, folder: Path) -> bool:
    """Whether `path` is `folder` or lies below it, by whatever links or letter case."""
    path, folder = path.resolve(), folder.resolve()
    if not folder.exists():
        return path.is_relative_to(folder)
    return any(each.exists() and each.samefile(folder) for each in (path, *path.parents))


def _matches(names: Sequence[str], patterns: Sequence[str]) -> bool:
    """Match a path that need not exist against a glob pattern, both split into their parts."""
    if not (names and patterns):
        return not (names or patterns)
    if patterns[0] == "**":
        return not patterns[1:] or _matches(names, patterns[1:]) or _matches(names[1:], patterns)
    is_same = names[0] == patterns[0] or fnmatch(names[0], patterns[0])
    return is_same and _matches(names[1:], patterns[1:])
