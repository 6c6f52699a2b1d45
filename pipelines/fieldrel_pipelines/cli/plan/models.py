"""`fieldrel plan systems`, `spares`, `search` and so on: a command for each planning model.

Each reads its sections from a file of stated figures, and prints the tables that a run would store.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fieldrel.analysis.planning.planning_model import PlanningModel
from fieldrel.errors import InputError, suggest
from fieldrel_pipelines.cli.options import Json
from fieldrel_pipelines.cli.output import terminal

if TYPE_CHECKING:
    from fieldrel.study.planning.file import PlanningFile

File = Annotated[
    Path, typer.Argument(metavar="FILE.toml", help="The same sections as in study.toml.")
]
TableName = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Print only this table. [default with --json: the first]"),
]


def model_command(model: PlanningModel) -> Callable[..., None]:
    """The function that Typer runs for `fieldrel plan` with this model's name."""

    def command(file: File, table: TableName = None, json: Json = False) -> None:
        _print_results(model, file, table, as_json=json)

    return command


def _print_results(model: PlanningModel, file: Path, chosen: str | None, *, as_json: bool) -> None:
    from fieldrel_pipelines.cli.output.planning_tables import print_table

    models = [model, *model.printed_with]
    tables = {table.name: table for each in models for table in each.tables}
    if chosen and chosen not in tables:
        raise InputError(f'--table: there is no "{chosen}". {suggest(chosen, tables)}')
    settings = _read_settings(models, file)
    frames = {name: rows for each in models for name, rows in each.compute(settings, None).items()}
    filled = [name for name in tables if frames[name].height]
    if not any(table.name in filled for table in model.tables):
        raise InputError(f"{file.name}: has no {model.required}.")
    if as_json:
        shown = chosen or filled[0]
        if not chosen and (others := filled[1:]):
            terminal.aside(f"This is {shown}. With --table there is also: {', '.join(others)}.")
        terminal.as_json(frames[shown].to_dicts())
        return
    by_default = [
        name
        for name in filled
        if tables[name].is_printed_by_default
        and (not (needed := tables[name].printed_if) or frames[name][needed].count())
    ]
    for number, shown in enumerate([chosen] if chosen else by_default):
        if number:
            terminal.line()
        print_table(tables[shown], frames[shown].to_dicts())


def _read_settings(models: list[PlanningModel], file: Path) -> "PlanningFile":
    """The file may be a whole study.toml. Sections that the models do not read are ignored."""
    from fieldrel.analysis.planning.settings_check import check_planning_settings
    from fieldrel.study.planning.file import PlanningFile
    from fieldrel.study.settings import Settings
    from fieldrel.study.toml import read_toml, validate

    unused = Settings.model_fields.keys() - {"confidence", *(s for m in models for s in m.sections)}
    document = {key: value for key, value in read_toml(file).items() if key not in unused}
    settings = validate(PlanningFile, document, file.name)
    try:
        check_planning_settings(settings, None, models)
    except InputError as error:
        raise error.at(file.name) from None
    return settings
