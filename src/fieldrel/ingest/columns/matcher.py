"""Matching a sheet's columns to the roles of one row form, so that the evidence weighs most."""

from collections.abc import Collection, Sequence

import numpy as np

from fieldrel.arrays import Floats
from fieldrel.errors import Problem, Setting
from fieldrel.ingest.columns.amount_roles import is_minutes_part
from fieldrel.ingest.columns.context_roles import context_value, from_context
from fieldrel.ingest.columns.evidence import Evidence, Role
from fieldrel.ingest.columns.mapping import ColumnMapping
from fieldrel.ingest.columns.moment_roles import MONTH, YEAR, clock_of
from fieldrel.ingest.columns.words import FIRM, OWN_NAME, word_weight
from fieldrel.ingest.roles import AGES, DURATIONS
from fieldrel.ingest.values.periods import lacks_year

_REQUIRED = 100.0  # More than any clues add up to, so that required roles are filled first.
# Of two equally good columns for these, either will do: no figure depends on the choice.
_INTERCHANGEABLE = ("description", "id", "position", "cost")
_TIMED = ("start", "at", "end")


def match(
    evidence: Evidence,
    required: Sequence[Role],
    optional: Sequence[Role],
    stated: dict[str, list[str]],
    withheld: Collection[str] = (),
) -> ColumnMapping:
    """Stated columns stand. The others go to the roles by solving an assignment problem."""
    source = evidence.source
    mapping = ColumnMapping(dict(stated), dict.fromkeys(stated, OWN_NAME + 1), dict(source.pattern))
    unwanted = {role for role, headers in source.columns.items() if headers == [""]}
    wanted = [role for role in (*required, *optional) if role.name not in unwanted]
    headers = [h for h in evidence.sheet.headers if h not in mapping.used and h not in withheld]
    _add_context(mapping, evidence, [role for role in required if role in wanted], headers)
    roles = [role for role in wanted if role.name not in mapping.columns]
    roles += [clock_of(r) for r in wanted if r.name in _TIMED and len(stated.get(r.name, [])) < 2]
    clues = [[evidence.clue(role, header) for header in headers] for role in roles]
    weights = np.array([[clue.weight if clue else 0.0 for clue in row] for row in clues])
    weights = weights.reshape(len(roles), len(headers))
    weights += (
        _REQUIRED * (weights > 0) * np.array([[role in required] for role in roles]).reshape(-1, 1)
    )
    for row, column in _assign(weights).items():
        name, clue = roles[row].name, clues[row][column]
        assert clue
        mapping.columns[name], mapping.weights[name] = [headers[column]], clue.weight
        if clue.pattern and name not in mapping.patterns:
            mapping.patterns[name] = clue.pattern
        if clue.is_guess:
            mapping.guesses.add(name)
    _find_rivals(mapping, evidence, roles, headers, weights)
    _join_clocks(mapping, evidence)
    _complete(mapping, evidence, {role.name for role in wanted})
    mapping.missing = [role.name for role in required if role.name not in mapping.columns]
    return mapping


def _assign(weights: Floats) -> dict[int, int]:
    """The column of each role that gets one. Of equal columns, the leftmost is taken."""
    nudged = weights - 1e-9 * (weights > 0) * np.arange(weights.shape[1])
    best = {row: int(each.argmax()) for row, each in enumerate(nudged) if (each > 0).any()}
    if len(set(best.values())) == len(best):  # no two roles want the same column
        return best
    from scipy.optimize import linear_sum_assignment  # slow to import

    pairs = zip(*linear_sum_assignment(nudged, maximize=True), strict=True)
    return {int(row): int(column) for row, column in pairs if weights[row, column] > 0}


def _find_rivals(
    mapping: ColumnMapping,
    evidence: Evidence,
    roles: list[Role],
    headers: list[str],
    weights: Floats,
) -> None:
    """A column that was left over although it is as good as the one taken is an ambiguity."""
    for row, role in enumerate(roles):
        if role.name not in mapping.columns or role.name in _INTERCHANGEABLE:
            continue
        taken = mapping.header(role.name)
        is_tied = np.isclose(weights[row], weights[row, headers.index(taken)], rtol=0, atol=1e-6)
        rivals = [
            h for h, tied in zip(headers, is_tied, strict=True) if tied and h not in mapping.used
        ]
        if rival := next((h for h in rivals if not _say_the_same(evidence, role, taken, h)), None):
            name = role.name.removesuffix("_clock")
            mapping.ambiguities.append(
                Problem(
                    f'both "{taken}" and "{rival}" could be {name}. Choose one, as in ',
                    Setting(f"columns.{name}", taken),
                    ". A list of both adds them up." if name in DURATIONS else ".",
                )
            )


def _say_the_same(evidence: Evidence, role: Role, one: str, other: str) -> bool:
    """Two names for each unit, such as a serial and an inventory number, tell the same units."""
    first, second = evidence.profile(one), evidence.profile(other)
    if role.name != "unit":
        return second.is_empty or first.cells.equals(second.cells)
    return (
        len(set(zip(first.cells, second.cells, strict=True)))
        == len(first.distinct)
        == len(second.distinct)
    )


def _add_context(
    mapping: ColumnMapping, evidence: Evidence, required: Sequence[Role], headers: list[str]
) -> None:
    """The title or a name gives a required role that no column has, or only by a weaker guess."""
    for role in required:
        clues = [clue for header in headers if (clue := evidence.clue(role, header))]
        if role.name in mapping.columns or not all(clue.is_guess for clue in clues):
            continue
        found = from_context(role.name, evidence)
        if found and all(found.weight > clue.weight for clue in clues):
            mapping.columns[role.name], mapping.weights[role.name] = [found.header], found.weight
            if found.is_guess:
                mapping.guesses.add(role.name)
            if found.pattern:
                mapping.patterns.setdefault(role.name, found.pattern)


def _join_clocks(mapping: ColumnMapping, evidence: Evidence) -> None:
    """A time of day joins its date. An end's may stand alone, and then has the start's date."""
    for role in _TIMED:
        if not (clock := mapping.columns.pop(f"{role}_clock", None)):
            continue
        weight, dates = mapping.weights.pop(f"{role}_clock"), mapping.columns.get(role, [])
        is_guess = f"{role}_clock" in mapping.guesses
        mapping.guesses.discard(f"{role}_clock")
        if dates and not evidence.profile(dates[0]).are_clocks:
            if not evidence.profile(dates[0]).have_times:
                mapping.columns[role], mapping.weights[role] = (
                    dates + clock,
                    mapping.weights[role] + weight / 2,
                )
        elif role == "end" and role not in evidence.source.columns:
            mapping.columns[role], mapping.weights[role] = clock, weight
            mapping.guesses |= {role} if is_guess else set()
            _check_end_clock(mapping, evidence, clock[0])


def _check_end_clock(mapping: ColumnMapping, evidence: Evidence, header: str) -> None:
    """A row or two cannot show whether "Час відновлення" is a time of day or a length of time."""
    has_twin = len(mapping.columns.get("start", [])) > 1
    is_few = len(evidence.profile(header).values) < (2 if has_twin else 4)
    if (
        is_few
        and word_weight(header, "downtime_hours") >= FIRM
        and "downtime_hours" not in mapping.columns
    ):
        mapping.ambiguities.append(
            f'"{header}" could be a time of day or a length of time. Choose '
            f'`columns.end = "{header}"` or `columns.downtime_hours = "{header}"`.'
        )


def _complete(mapping: ColumnMapping, evidence: Evidence, roles: set[str]) -> None:
    """Add the columns that only make sense beside those that were matched."""
    columns, headers = mapping.columns, evidence.sheet.headers
    for role in {*DURATIONS, *AGES} & columns.keys() - evidence.source.columns.keys():
        following = (
            headers[headers.index(columns[role][0]) + 1 :][:1]
            if columns[role][0] in headers
            else []
        )
        columns[role] += [
            h for h in following if h not in mapping.used and is_minutes_part(h, evidence)
        ]
    for role, other in (("kind", "origin"), ("origin", "kind")):
        shared = columns.get(other, []) if role in roles - columns.keys() else []
        if len(shared) == 1 and evidence.profile(shared[0]).mixes_kind_and_origin:
            columns[role] = shared
    dates = [
        evidence.profile(mapping.header(role))
        for role in _TIMED
        if mapping.header(role) in evidence.date_headers
    ]
    if any(profile.are_days_of_month for profile in dates) and not _complement(
        mapping, evidence, MONTH
    ):
        mapping.ambiguities.append(
            "its dates are days of the month, and nothing names the month. Add "
            '`fixed.month = "2025-03"`, '
            "or write the dates in full."
        )
    if any(profile.are_dates_without_year for profile in dates) or _months_lack_year(
        mapping, evidence
    ):
        _complement(mapping, evidence, YEAR)


def _months_lack_year(mapping: ColumnMapping, evidence: Evidence) -> bool:
    if len(mapping.columns.get("month", [])) != 1:
        return False
    header = mapping.header("month")
    if header in evidence.sheet.headers:
        return evidence.profile(header).are_months_without_year
    texts = [evidence.sheet.context[header], *evidence.sheet.rows["caption"].drop_nulls().head(200)]
    return any(lacks_year(period) for text in texts if (period := context_value("month", text)))


def _complement(mapping: ColumnMapping, evidence: Evidence, role: Role) -> bool:
    """Find a column or a context for the month or the year that dates leave out."""
    if role.name not in mapping.columns:
        free = [
            h for h in evidence.sheet.headers if h not in mapping.used and evidence.clue(role, h)
        ]
        context = from_context(role.name, evidence)
        if header := next(iter(free), context and context.header):
            mapping.columns[role.name] = [header]
    return role.name in mapping.columns
