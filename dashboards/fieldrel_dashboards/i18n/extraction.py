"""Brings the gettext catalogues up to date with the source. `make translations` runs it.

A new message gets an empty entry, or the translation of a similar message with the flag `fuzzy`.
Fill it in and remove the flag. An entry whose message has left the source is dropped, so a
template that stored sentences still hold must stay in the source, marked with `N_`.

Babel reads Python token by token. It finds a template only as the literal first argument of a
call, and not inside an f-string or a conditional expression, nor deep in another message's values.
"""

import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import write_po

from fieldrel_dashboards.i18n.catalogues import TRANSLATIONS, read_catalogue

PACKAGES = [
    Path(str(files("fieldrel"))),
    Path(str(files("fieldrel_dashboards"))),
    Path(str(files("fieldrel_pipelines"))) / "workbench",  # the terminal's messages stay in English
]
# The calls that take a template, each with the template's position among its arguments.
KEYWORDS = {"say": (1,), "t": (1,), "N_": (1,), "Notice": (2,), "_rejected": (1,)}

_METHODS = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract")]
_OPTIONS = {"**.html": {"silent": "false"}}


def has_words(template: str) -> bool:
    """Whether there are words or quotation marks to translate, unlike in `{lower} – {upper}`."""
    return bool(re.search("[A-Za-z“]", re.sub(r"\{[^|}]*\}", "", template)))


def source_templates() -> Iterator[str]:
    """Yield every English template that a report or the workbench can show, once for each use."""
    for package in PACKAGES:
        for _, _, template, _, _ in extract_from_dir(package, _METHODS, _OPTIONS, KEYWORDS):
            if isinstance(template, str) and has_words(template):
                yield template


def update_catalogue(path: Path) -> list[str]:
    """Rewrite a .po file to match the source, and return the templates left to translate.

    Entries are sorted, unwrapped and without locations, so that changes merge well.
    """
    source = Catalog()
    for template in source_templates():
        source.add(template)
    catalogue = read_catalogue(path)
    catalogue.update(source, update_creation_date=False)
    entries = [entry for entry in catalogue if entry.id]
    for entry in entries:
        entry.flags &= {"fuzzy"}  # Babel takes any % or { for one of Python's own formats.
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, sort_output=True, ignore_obsolete=True)
    return [str(entry.id) for entry in entries if entry.fuzzy or not entry.string]


if __name__ == "__main__":
    for po_file in sorted(TRANSLATIONS.glob("*.po")):
        for untranslated in update_catalogue(po_file):
            print(f"{po_file.name}: translate {untranslated!r}")
