"""Putting a journal into the study's folder. No journal is changed, and none is deleted."""

import re
import unicodedata
from datetime import datetime
from itertools import count
from pathlib import Path

from fieldrel.ingest.discovery import NOT_JOURNALS, name_in, printable
from fieldrel.messages import say
from fieldrel.storage.atomic import flush, replacing
from fieldrel_pipelines.workbench.feedback import Refusal

JOURNALS = "journals"
KEPT = "history/replaced"  # where no source's pattern reaches
SUFFIXES = (
    *(".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt", ".json", ".jsonl", ".ndjson"),
    *(".parquet", ".xml", ".html", ".htm", ".gz"),
)

_LONGEST_NAME_BYTES = 200
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]')
# Windows takes these for devices, whatever follows the first dot.
_RESERVED = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.I)


def checked_name(given: str) -> str:
    """The name to store an upload under. It must do on Windows too, as studies get copied."""
    name = unicodedata.normalize("NFC", given)
    if name.startswith(NOT_JOURNALS):
        raise Refusal(say("This is a lock or system file. Add the journal itself."))
    if not name.lower().endswith(SUFFIXES):
        raise Refusal(say("This is not a table. Save it as xlsx or CSV, and add it again."))
    if (
        _FORBIDDEN.search(name)
        or _RESERVED.fullmatch(name)
        or name.startswith((".", " "))
        or printable(name) != name
        or len(name.encode()) > _LONGEST_NAME_BYTES
    ):
        raise Refusal(
            say("This name cannot be used on every computer. Give the file a short, plain name.")
        )
    return name


def place_for(folder: Path, name: str, in_study: list[str]) -> Path:
    """The study's own file of that name, which the upload is to replace, or else a new one.

    Names that differ only by case are one, as on Windows.
    """
    known = {folder / each for each in in_study} | {*(folder / JOURNALS).glob("*")}
    same = sorted(path for path in known if _key(path.name) == _key(name))
    if same[1:]:
        raise Refusal(say("The study has several files of this name. Give the new one another."))
    path = same[0] if same else folder / JOURNALS / name
    if not path.resolve().is_relative_to(folder) or path.is_dir():
        raise Refusal(
            say("The file of this name lies outside the study's folder. Replace it there yourself.")
        )
    return path


def store(folder: Path, path: Path, content: bytes) -> str | None:
    """Write the file, and return where the one that it replaces is kept."""
    kept = None
    if path.exists():
        kept = _keeping_place(folder, path)
        kept.write_bytes(path.read_bytes())
        flush(kept)
    with replacing(path) as draft:
        draft.write_bytes(content)
    return name_in(folder, kept) if kept else None


def put_away(folder: Path, name: str) -> str:
    """Move a journal out of the reach of the sources' patterns, and return where it is now."""
    path = folder / name
    if not path.parent.resolve().is_relative_to(folder):
        raise Refusal(say("The file lies outside the study's folder. Move it away yourself."))
    return name_in(folder, path.rename(_keeping_place(folder, path)))


def kept_files(folder: Path) -> list[str]:
    """The newest come first."""
    return sorted((name_in(folder, path) for path in (folder / KEPT).glob("*/*")), reverse=True)


def unused_files(folder: Path, in_study: list[str]) -> list[str]:
    """Tables that lie in the study's folder, and that no source reads."""
    found = (path for place in (folder, folder / JOURNALS) for path in sorted(place.glob("*")))
    names = (
        name_in(folder, path)
        for path in found
        if path.is_file() and path.name.lower().endswith(SUFFIXES)
        if not path.name.startswith((".", *NOT_JOURNALS))
    )
    return [name for name in names if name not in in_study and printable(name) == name]


def _keeping_place(folder: Path, path: Path) -> Path:
    moment = f"{datetime.now():%Y-%m-%d %H.%M.%S}"
    places = (folder / KEPT / (f"{moment} ({n})" if n else moment) / path.name for n in count())
    place = next(each for each in places if not each.exists())
    place.parent.mkdir(parents=True, exist_ok=True)
    return place


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
