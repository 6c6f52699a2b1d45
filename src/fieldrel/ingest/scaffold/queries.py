"""The database sources that `fieldrel init` is asked to draft, and their rows as files."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from fieldrel.errors import InputError
from fieldrel.ingest.databases.snapshots import current_rows, database_journals
from fieldrel.ingest.discovery import name_in
from fieldrel.study.database import FILES, path_of, scheme_of
from fieldrel.study.settings import Settings
from fieldrel.study.study import Study
from fieldrel.study.toml import validate

_FIRST_TABLE = re.compile(r'\bFROM\s+(?:["`]?\w+["`]?\.)*["`]?(\w{1,50})', re.IGNORECASE)


@dataclass(frozen=True)
class Query:
    settings: dict[str, str]  # its `name`, `database` and `query`
    rows: Path


@contextmanager
def queried(folder: Path, address: str | None, texts: Sequence[str]) -> Iterator[dict[str, Query]]:
    """Yield each query by its name, which is that of the first table that it reads."""
    if bool(address) != bool(texts):
        raise InputError("Give --database and --query together.")
    if not address:
        yield {}
        return
    stated: dict[str, dict[str, str]] = {}
    for number, text in enumerate(texts, 1):
        name = found[1].lower() if (found := _FIRST_TABLE.search(text)) else "query"
        name = f"{name} {number}" if name in stated else name
        stated[name] = {"name": name, "database": address, "query": text}
    settings = validate(Settings, {"source": list(stated.values())}, "options")
    database = settings.source[0].database
    assert database
    start = folder
    if not database.has_variables:
        if database.passwords:
            raise InputError(
                "--database holds a password, which would be written to study.toml. Put the "
                "address in a variable, and give its name in single quotes: --database '${CMMS}'."
            )
        if scheme_of(address) in FILES and not Path(path_of(address)).is_absolute():
            # On the command line, a path starts from the current folder.
            start = Path.cwd()
            path = name_in(folder.resolve(), start / path_of(address))
            escaped = re.sub("[%?]", lambda sign: quote(sign[0]), path)
            for each in stated.values():
                each["database"] = f"{scheme_of(address)}:///{escaped}"
    with TemporaryDirectory(prefix="fieldrel-") as scratch:
        study = Study(settings, start, Path(scratch), is_lone_journal=True)
        queries = {
            name: Query(each, study.out / f"{name}.parquet") for name, each in stated.items()
        }
        for journal in database_journals(study):
            current_rows(study, journal).write_parquet(queries[journal.name].rows)
        yield queries
