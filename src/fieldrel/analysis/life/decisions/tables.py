"""The decision tables for the groups of a frame of lives, in a study or from one file."""

from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from itertools import chain

from fieldrel.analysis.fleet.bursts import IN_BURSTS
from fieldrel.analysis.life.decisions.costs import burn_in_rows, replacement_rows
from fieldrel.analysis.life.decisions.forecast import Outlook, forecast_rows
from fieldrel.analysis.life.decisions.model import LifeModel, life_model
from fieldrel.analysis.life.decisions.rows import Rows, Style
from fieldrel.analysis.life.decisions.weibayes import weibayes_rows
from fieldrel.analysis.life.input import GroupedLives
from fieldrel.stats.life.sample import LifeSample
from fieldrel.study.life import LifeTerms

DECISION_TABLES = ("replacement_ages", "failure_forecasts", "burn_in", "weibayes", "cost_curves")


def decision_rows(
    names: Mapping[str, str],
    sample: LifeSample | None,
    model: LifeModel,
    terms: LifeTerms,
    style: Style,
    outlook: Callable[[], Outlook | None] | None = None,
) -> Rows:
    """One life's rows, each with the columns in `names`.

    There is a forecast if `outlook` is given, or else for the survivors if the terms ask for one.
    """
    forecast: Rows = ()
    if outlook:
        forecast = forecast_rows(model, outlook() if model.life else None, style)
    elif sample and terms.forecast_hours:
        forecast = forecast_rows(model, Outlook.of_survivors(sample, terms.forecast_hours), style)
    for table, row in chain(
        replacement_rows(model, terms, style, sample.failures.sum() if sample else 0),
        forecast,
        burn_in_rows(model, terms, style),
        weibayes_rows(
            sample, terms.weibull_shape, style, [IN_BURSTS] * (IN_BURSTS in model.reasons)
        ),
    ):
        yield table, {**names, "confidence": style.confidence, **row}


def rows_by_group(
    lives: GroupedLives,
    terms: LifeTerms,
    style: Style,
    family: str | None = None,
    in_bursts: Container[str] = (),
) -> Rows:
    for number, value in enumerate(lives.group_values):
        sample = lives.sample.only(number)
        model = life_model(sample, style.confidence, terms.weibull_shape, family)
        if model.life and value in in_bursts:
            model = replace(model, reasons=[*model.reasons, IN_BURSTS])
        names = {"group_by": lives.group_by, "group_value": value, "variable": "life"}
        yield from decision_rows(names, sample, model, terms, style)
