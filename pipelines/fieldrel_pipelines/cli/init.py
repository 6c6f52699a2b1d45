"""`fieldrel init`: draft the settings of a new study."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fieldrel.errors import InputError
from fieldrel_pipelines.cli.output import terminal


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write study.toml.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Journals.")
    ] = None,
    language: Annotated[
        Literal["en", "uk"], typer.Option(help="Of reports, templates and comments.")
    ] = "en",
    database: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A SQLAlchemy URL, or '${NAME}'.")
    ] = None,
    query: Annotated[
        list[str] | None, typer.Option(metavar="SQL", help="A SELECT on it. May be repeated.")
    ] = None,
) -> None:
    """Draft a study.toml from files or a database; with neither, write blank journals too."""
    from fieldrel.ingest.scaffold.draft import draft_study
    from fieldrel.ingest.scaffold.queries import queried
    from fieldrel.ingest.scaffold.templates import TEMPLATES, write_template
    from fieldrel.study.study import SETTINGS_FILE
    from fieldrel_dashboards.i18n.catalogues import writer_for

    if folder.is_file():
        raise InputError(
            f"{folder}: is a file. Name the study's folder first: fieldrel init DIR {folder}"
        )
    settings = folder / SETTINGS_FILE
    has_records = files or database or query
    templates = (
        {} if has_records else {folder / "journals" / f"{name}.xlsx": name for name in TEMPLATES}
    )
    if taken := [path for path in (settings, *templates) if path.exists()]:
        raise InputError(
            *(f"{path}: exists already. Move it away, or choose another folder." for path in taken)
        )
    for path, table in templates.items():
        write_template(path, table, language)
    with queried(folder, database, query or []) as queries:
        draft = draft_study(folder, files or list(templates), writer_for(language), queries)
    folder.mkdir(parents=True, exist_ok=True)
    settings.write_text(draft.text, encoding="utf-8")
    for source in draft.sources:
        terminal.line(
            f"{', '.join(source.files)}: {source.settings.get('table') or 'not recognised'}"
        )
    for question in draft.questions:
        terminal.line(f"To decide: {question}", "yellow")
    first = "Fill in the journals" if templates else "Look it over"
    terminal.line(f"Wrote {settings}. {first}, then run `fieldrel check {folder}`.", "bold")
