"""The modes and decisions of one frame of lives."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import polars as pl

from fieldrel.analysis.life.competing_modes import MODE_TABLES, CompetingModes
from fieldrel.analysis.life.decisions.forecast import Outlook
from fieldrel.analysis.life.decisions.model import life_model
from fieldrel.analysis.life.decisions.rows import Rows, Style, tables_of
from fieldrel.analysis.life.decisions.tables import DECISION_TABLES, decision_rows, rows_by_group
from fieldrel.analysis.life.input import GroupedLives, read_lives
from fieldrel.analysis.life.mode_input import GROUPING
from fieldrel.errors import InputError, Problem, Setting
from fieldrel.messages import Message
from fieldrel.stats.life.sample import LifeSample
from fieldrel.study.life import LifeTerms

_ALL = {"group_by": "fleet", "group_value": "all", "variable": "life"}


def decision_tables(
    data: pl.DataFrame,
    groups: GroupedLives,
    terms: LifeTerms,
    style: Style,
    families: Sequence[str] = (),
) -> dict[str, pl.DataFrame]:
    """The tables for `data`, which `groups` has by group or by mode. One family may be named."""
    is_by_mode = groups.group_by == GROUPING
    if terms.asks_decisions and families and (families[1:] or is_by_mode or terms.weibull_shape):
        raise InputError(
            Problem(
                *(
                    "A decision rests on one distribution: name one ",
                    Setting("family"),
                    " at most, ",
                ),
                *("and none with ", Setting("modes"), " or ", Setting("weibull_shape"), "."),
            )
        )
    rows: Rows = ()
    if is_by_mode:
        rows = whole_life_rows(read_lives(data, None).sample, groups, terms, style)
    elif terms.asks_decisions:
        rows = rows_by_group(groups, terms, style, next(iter(families), None))
    return tables_of([*MODE_TABLES, *DECISION_TABLES], rows)


def whole_life_rows(
    sample: LifeSample,
    by_mode: GroupedLives | None,
    terms: LifeTerms,
    style: Style,
    outlook: Callable[[], Outlook | None] | None = None,
    reasons: Sequence[Message] = (),
) -> Rows:
    """The rows for all the lives together. If they have modes, the decisions rest on those.

    `reasons` are added to those of each decision that is given.
    """
    if by_mode:
        modes = CompetingModes(by_mode, sample, style)
        yield from modes.rows()
        model = modes.model
    else:
        model = life_model(sample, style.confidence, terms.weibull_shape)
    if model.life:
        model = replace(model, reasons=[*model.reasons, *reasons])
    yield from decision_rows(_ALL, sample, model, terms, style, outlook)
