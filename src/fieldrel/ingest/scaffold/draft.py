"""Drafting a study.toml from the files that it is to read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fieldrel.errors import InputError
from fieldrel.ingest.discovery import NOT_JOURNALS, name_in, printable
from fieldrel.ingest.scaffold.queries import Query
from fieldrel.ingest.scaffold.sources import DraftSource, draft_sources
from fieldrel.messages import Writer
from fieldrel.study.inputs import TABLES_WITH_ATTRIBUTES
from fieldrel.study.toml_text import toml_key, toml_line, toml_lines, toml_value

# Those who write their reports in Ukrainian nearly always keep their journals by Kyiv's clock.
_TIME_ZONES = {"uk": "Europe/Kyiv"}


@dataclass(frozen=True)
class Draft:
    text: str
    sources: list[DraftSource]
    questions: list[str]


def draft_study(
    folder: Path, files: Sequence[Path], t: Writer, queries: Mapping[str, Query] = {}
) -> Draft:
    """Files stay where they are. Those that read alike share a source, so that repeats merge.

    The reports and the draft's comments are in the language of `t`.
    """
    folder = folder.resolve()
    paths = {name_in(folder, path): path for path in (_journals(files) if files else [])}
    paths |= {name: query.rows for name, query in queries.items()}
    sources, general = draft_sources(folder, paths, t)
    tables = {source.settings.get("table") for source in sources}
    if any(source.is_dated for source in sources) and tables <= {"events", "life", None}:
        general.append(
            t("No register or usage log names the units that never failed. Set `fleet_size`.")
        )
    attributes = [
        h for s in sources if s.settings.get("table") in TABLES_WITH_ATTRIBUTES for h in s.unused
    ]
    patterns = t(
        '`files` may be a pattern, such as "journals/*.xlsx", which takes in new files too.'
    )
    sections = (_section(t, each, place) for each in sources for place in _places(each, queries))
    parts = [
        _opening(t, printable(folder.name), attributes) + _to_decide(t, general),
        f"# {patterns}\n" * bool(files) + "\n".join(sections),
        _lines(
            "# [[requirement]]",
            "# " + toml_line("name", t("MTBF")),
            '# indicator = "mtbf"',
            "# at_least = 10000",
        ),
    ]
    questions = [*(question for source in sources for question in source.questions), *general]
    return Draft("\n".join(parts), sources, questions)


def _opening(t: Writer, name: str, attributes: list[str]) -> str:
    """The settings of the whole study. Those that the files cannot tell are commented out."""
    zone = _TIME_ZONES.get(t.language, "UTC")
    return _lines(
        toml_line("name", name or t("Field study")),
        f'language = "{t.language}"  # ' + t('of the reports: "en" or "uk"'),
        f'timezone = "{zone}"  # '
        + t('of times with no offset and of month boundaries, such as "Europe/Kyiv"'),
        "confidence = 0.90",
        "",
        "# " + t("When the journal was kept. Without both dates no verdict is final."),
        "# start = 2025-01-01",
        "# as_of = 2026-01-01  # " + t("the first day that is not included"),
        "# planned_end = 2026-01-01",
        "",
        "# fleet_size = 100  # "
        + t("if no register or usage log names the units that never failed"),
        "# duty = 1.0  # "
        + t("if hours are not logged, the share of the time that units run; 1 is round the clock"),
        "# " + toml_line("group_by", list(dict.fromkeys(["type", "component", *attributes]))),
    )


def _journals(files: Sequence[Path]) -> list[Path]:
    """The files, without the lock files that a shell pattern brings along."""
    if wrong := [path for path in files if not path.is_file()]:
        raise InputError(
            *(
                f"{path}: is a folder. Name the files in it, as in {path / '*'}."
                if path.is_dir()
                else f"{path}: no such file."
                for path in wrong
            )
        )
    if odd := [printable(str(path)) for path in files if printable(str(path)) != str(path)]:
        raise InputError(*(f"{name}: its name is not valid Unicode. Rename it." for name in odd))
    journals = [p.parent.resolve() / p.name for p in files if not p.name.startswith(NOT_JOURNALS)]
    if not journals:
        raise InputError(f"{files[0]}: is a lock or system file. Name the journal itself.")
    return list(dict.fromkeys(journals))


def _places(source: DraftSource, queries: Mapping[str, Query]) -> list[str]:
    """The settings that say where its rows are. Files share a section, and a query has its own."""
    files = [name for name in source.files if name not in queries]
    own = [toml_lines(queries[name].settings) for name in source.files if name in queries]
    return [toml_line("files", files), *own] if files else own


def _section(t: Writer, source: DraftSource, place: str) -> str:
    lines = ["[[source]]", place]
    for key, value in source.stated.items():
        entries = value.items() if isinstance(value, dict) else []
        lines += [toml_line(f"{key}.{toml_key(name)}", item) for name, item in entries]
        lines += [] if isinstance(value, dict) else [toml_line(key, value)]
    if source.unused and source.settings.get("table") not in TABLES_WITH_ATTRIBUTES:
        lines.append("# " + t("Not read: {names}", names=", ".join(map(toml_value, source.unused))))
    if source.classes:
        lines.append(
            f"# {toml_line('keep', source.classes)}  # " + t("to class the failures by these")
        )
    return _lines(*lines) + _to_decide(t, source.questions)


def _to_decide(t: Writer, questions: Sequence[str]) -> str:
    on_one_line = ("".join(c if c.isprintable() else " " for c in each) for each in questions)
    return _lines(*("# " + t("TO DECIDE: {question}", question=each) for each in on_one_line))


def _lines(*lines: str) -> str:
    return "".join(f"{line}\n" for line in lines)
