"""The `journals` asset: every input file, parsed. A cluster parses each file in its own step."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import dagster as dg
import polars as pl

from fieldrel.errors import InputError
from fieldrel.ingest.discovery import find_files
from fieldrel.ingest.files import ParsedFile, forget_others, parse_all, parse_file
from fieldrel_pipelines.defs.fan_out import fan_out
from fieldrel_pipelines.defs.resources import WorkspaceParam
from fieldrel_pipelines.defs.source_files import source_files

_STEP = "Reading the journals"


@dg.op(out=dg.DynamicOut())
def list_files(workspace: WorkspaceParam) -> Iterator[dg.DynamicOutput[Any]]:
    workspace.on_step(_STEP)
    if workspace.study.settings.cluster:
        yield from fan_out(workspace, find_files(workspace.study)[0])


@dg.op
def parse_files(workspace: WorkspaceParam, files: list[Any]) -> int:
    """This only fills the cache. The next step meets any problem again, and reports them all."""
    with suppress(InputError, OSError):
        return sum(not parse_file(workspace.study, file).was_cached for file in files)
    return 0


@dg.op
def gather_files(workspace: WorkspaceParam, parsed: list[int]) -> dg.Output[list[ParsedFile]]:
    files = parse_all(workspace.study, workspace.progress(_STEP, "files"))
    forget_others(workspace.study, files)
    sources = pl.DataFrame(
        {
            "file": [each.file.name for each in files],
            "rows_read": [sum(sheet.rows_read for sheet in each.readings) for each in files],
            "sha256": [each.sha256 for each in files],
        },
        {"file": pl.String, "rows_read": pl.Int64, "sha256": pl.String},
    )
    fresh = sum(parsed) + sum(not file.was_cached for file in files)
    counts = {"dagster/row_count": int(sources["rows_read"].sum()), "files_parsed": fresh}
    return dg.Output(files, metadata=counts | source_files(sources))


@dg.graph_asset(group_name="ledger")
def journals() -> Any:
    """Each file is parsed once for each content."""
    return gather_files(list_files().map(parse_files).collect())
