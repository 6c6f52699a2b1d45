"""`fieldrel growth`."""

from pathlib import Path

from fieldrel.analysis.growth_file import growth_of
from fieldrel.errors import InputError
from fieldrel.ingest.series import read_growth_file
from fieldrel.phrases import ENGLISH as t
from fieldrel.study.source import Source
from fieldrel_pipelines.cli import terminal
from fieldrel_pipelines.cli.single_file import as_table_rows, bounded, number, tell_columns


def growth_file(
    file: Path, source: Source, end: float | None, confidence: float, *, as_json: bool
) -> None:
    series = read_growth_file(file, source)
    try:
        models = growth_of(series.rows, end, confidence)
    except InputError as error:
        raise error.at(str(file)) from None
    tell_columns(series)
    rows = as_table_rows("growth", models.sort("aic", nulls_last=True, maintain_order=True))
    if as_json:
        terminal.as_json(rows)
        return
    terminal.line(
        t("{failures:failure|failures}; {confidence:percent} bounds; * selected", **rows[0]), "bold"
    )
    terminal.table(
        ["Model", "Status", "a", "b", "AIC", "Fit p", "Current MTBF", "Errors remaining"],
        (
            [
                *(row["model"] + " *" * bool(row["selected"]), row["status"]),
                *(number(row["a"], 6), number(row["b"], 6), number(row["aic"], 6)),
                *(number(row["gof_p"], 2), bounded(row, "mtbf"), bounded(row, "remaining")),
            ]
            for row in rows
        ),
        left=(0, 1),
    )
    for row in rows:
        if row["reason"]:
            terminal.line(f"{row['model']}: {row['reason']}")
