"""The calibration study's cells as Markdown."""

from collections.abc import Sequence
from itertools import pairwise

from calibration.cell import Cell

# Studies with these words measure a ratio; the others measure a share.
_RATIOS = ("Width of", "length over", "alerts a year")
_NARROW_RANGE = 0.08

# A study's cells by case, for each study.
_Studies = dict[str, dict[str, Cell]]


def shortfalls(cells: Sequence[Cell]) -> str:
    """How many cells meet their targets, and a table of those that do not."""
    aimed = [cell for cell in cells if _target(cell)]
    missed = [cell for cell in aimed if not cell.holds]
    count = f"{len(aimed) - len(missed)} of the {len(aimed)} cells that have a target meet it."
    rows = [[cell.study, cell.case, _number(cell, cell.measured), _target(cell)] for cell in missed]
    return f"{count}\n\n{_grid(['Missed', 'Case', 'Measured', 'Target'], rows)}" if rows else count


def ranges(cells: Sequence[Cell]) -> str:
    """A row for each study, with the least and the greatest of its figures and their cases."""
    studies: dict[str, list[Cell]] = {}
    for cell in cells:
        studies.setdefault(cell.study, []).append(cell)
    rows = []
    for study, alike in studies.items():
        least, *_, most = sorted(alike * 2, key=lambda cell: cell.measured)
        # The case is named where a figure is out of line with the others.
        is_wide = most.measured - least.measured > _NARROW_RANGE
        ends = (_measured(end) + f" ({end.case})" * bool(is_wide) for end in (least, most))
        rows.append([study, str(len(alike)), *ends])
    return _grid(["Study", "Cases", "Least", "Greatest"], rows)


def tables(cells: Sequence[Cell]) -> str:
    """A column for each study. It joins the first table that has a row for each of its cases."""
    studies: _Studies = {}
    for cell in cells:
        studies.setdefault(cell.study, {})[cell.case] = cell
    groups: list[_Studies] = []
    for study, cases in studies.items():
        for group in groups:
            if cases.keys() <= next(iter(group.values())).keys():
                group[study] = cases
                break
        else:
            groups.append({study: cases})
    return "\n\n".join(map(_table, groups))


def _table(studies: _Studies) -> str:
    columns = list(studies.values())
    runs = [cell.runs for cases in columns for cell in cases.values()]
    span = " to ".join(f"{count:,}" for count in sorted({min(runs), max(runs)}))
    rows = [
        [_shortened(case, above), *(_measured(cases.get(case)) for cases in columns)]
        for above, case in pairwise(["", *columns[0]])
    ]
    return _grid([f"Case ({span} runs)", *studies], rows)


def _shortened(case: str, above: str) -> str:
    """The case, with an ellipsis for all but its last part if the row above begins alike."""
    beginning, comma, last = case.rpartition(", ")
    return f"… {last}" if comma and above.rpartition(", ")[0] == beginning else case


def _grid(headers: list[str], rows: list[list[str]]) -> str:
    header, *body = (f"| {' | '.join(row)} |" for row in [headers, *rows])
    return "\n".join([header, "|---" * len(headers) + "|", *body])


def _number(cell: Cell, value: float) -> str:
    is_ratio = any(words in cell.study for words in _RATIOS)
    return f"{value:.2f}" if is_ratio else f"{value:.1%}"


def _measured(cell: Cell | None) -> str:
    return _number(cell, cell.measured) if cell else ""


def _target(cell: Cell) -> str:
    low, high = (
        None if end is None else _number(cell, end).replace(".0%", "%")
        for end in (cell.low, cell.high)
    )
    if low and high:
        return f"{low} to {high}"
    return f"≥ {low}" if low else f"≤ {high}" if high else ""
