"""The product's public surface, and the committed list of it.

`python tests/support/surface.py` adds any new items to the list. It never removes one.
"""

import inspect
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

import fieldrel
import fieldrel_pipelines
from fieldrel.quality.notices import NOTICES
from fieldrel.quality.rejections import CAUSES
from fieldrel.schema.tables import TABLES
from fieldrel.schema.views import VIEWS
from fieldrel.stats.life.families import FAMILIES
from fieldrel.study.inputs import COLUMNS, KEYWORDS
from fieldrel.study.settings import Settings
from fieldrel_pipelines import cli

LIST = Path(__file__).parents[1] / "integration" / "released" / "surface.txt"
INTERNAL = {"python fieldrel.InputError.at"}  # which only fieldrel's own modules call


def listed():
    return set(LIST.read_text("utf-8").splitlines())


def current():
    """Every public item of the product, as a line of text."""
    settings = Settings.model_json_schema()
    return {
        *_command_items(typer.main.get_command(cli.app), "fieldrel"),
        *_setting_items(settings, settings["$defs"]),
        *(f"input {table}.{column}" for table, columns in COLUMNS.items() for column in columns),
        *(f"keyword {column} = {word}" for column, words in KEYWORDS.items() for word in words),
        *(f"family {name}" for name in FAMILIES),
        *(f"table {name}" for name in [*TABLES, *VIEWS]),
        *(
            f"column {table.name}.{column.name} {column.sql_type} at {place}"
            for table in (*TABLES.values(), *VIEWS.values())
            for place, column in enumerate(table.columns, 1)
        ),
        *(f"notice {code}" for code in NOTICES),
        *(f"cause {code}" for code in CAUSES),
        *_python_items(),
        *_dagster_items(),
    } - INTERNAL


def _command_items(command, path):
    yield f"command {path}"
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for place, argument in enumerate(arguments, 1):
        yield f"argument {path} {place} {argument.metavar or argument.name.upper()}"
    for option in (each for each in command.params if each not in arguments):
        for flag in option.opts + option.secondary_opts:
            yield f"flag {path} {flag}"
            for choice in option.type_descriptor.choices or []:
                yield f"flag {path} {flag} = {choice}"
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _command_items(subcommand, f"{path} {name}")


def _setting_items(schema, definitions, key=""):
    """Walk a JSON Schema for its dotted keys, and for the values of those that take a keyword."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for value in [schema["const"]] if "const" in schema else schema.get("enum", []):
        yield f"setting {key} = {value}"
    for name, part in schema.get("properties", {}).items():
        inner = f"{key}.{name}" if key else name
        yield f"setting {inner}"
        yield from _setting_items(part, definitions, inner)
    parts = [part for word in ("anyOf", "oneOf", "prefixItems") for part in schema.get(word, [])]
    parts += [schema.get(word) for word in ("items", "propertyNames", "additionalProperties")]
    for part in parts:
        if isinstance(part, dict):
            yield from _setting_items(part, definitions, key)


def _python_items():
    modules = {module: module.__all__ for module in (fieldrel, fieldrel_pipelines)}
    for module, names in (modules | {cli: ["app", "main"]}).items():
        for name in names:
            value = getattr(module, name)
            yield f"python {module.__name__}.{name}"
            if inspect.isfunction(value):
                for parameter in inspect.signature(value).parameters:
                    yield f"python {module.__name__}.{name}({parameter})"
            if inspect.isclass(value):
                methods = (method for method in vars(value) if not method.startswith("_"))
                yield from (f"python {module.__name__}.{name}.{method}" for method in methods)


def _dagster_items():
    with TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text('[[source]]\nfiles = "*.csv"\n', "utf-8")
        definitions = fieldrel_pipelines.definitions(folder)
        graph = definitions.resolve_asset_graph()
    yield from (f"dagster asset {key.to_user_string()}" for key in graph.get_all_asset_keys())
    yield from (f"dagster check {key.to_user_string()}" for key in graph.asset_check_keys)
    yield from (f"dagster job {job.name}" for job in definitions.jobs)
    yield from (f"dagster sensor {sensor.name}" for sensor in definitions.sensors)
    yield from (f"dagster schedule {schedule.name}" for schedule in definitions.schedules)


if __name__ == "__main__":
    items = sorted(listed() | current())
    LIST.write_text("".join(f"{item}\n" for item in items), "utf-8")
