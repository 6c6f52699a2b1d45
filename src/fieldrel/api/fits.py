"""`fit_life` and `fit_growth`, whose frames can also draw their charts.

The charts are the dashboard's own. This module alone in the core may import them, and does so only
when a figure is asked for, so that fitting loads neither the reports nor Plotly.
"""

from collections.abc import Callable
from copy import copy
from functools import partial, wraps
from numbers import Real
from typing import TYPE_CHECKING, Any, ParamSpec

import polars as pl

from fieldrel.analysis.life import fits as life_fits
from fieldrel.analysis.life.input import column_of
from fieldrel.analysis.life.mode_input import read_groups
from fieldrel.errors import InputError, suggest

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Arguments = ParamSpec("Arguments")

_GROWTH_COLUMNS = ("time", "interval", "count", "total", "event")


class Fits(pl.DataFrame):
    """A Polars frame of fitted models, which also has `figure`. Frames made from it do not."""

    _draw: Callable[[str | None, object], "Figure"] | None = None

    def figure(self, chart: str | None = None, *, group: object = None) -> "Figure":
        """Draw a chart as a Plotly figure.

        A life chart fits its group again, always with likelihood-ratio bounds and goodness of fit.

        Args:
            chart: Of lives, "probability" (the default), "survival" or "hazard". Growth has one
                chart, of the failures so far against each model.
            group: A `group_value`, if there are several.

        Raises:
            InputError: If there is no such chart or group, or the records cannot support it.
        """
        if self._draw is None:
            raise InputError("Call `figure` on the frame that the fit returned, as it was.")
        return self._draw(chart, group)


def _drawing(rows: pl.DataFrame, draw: Callable[[str | None, object], "Figure"]) -> Fits:
    fits = Fits(rows)
    fits._draw = draw
    return fits


def _with_figures(fit: Callable[Arguments, pl.DataFrame]) -> Callable[Arguments, Fits]:
    @wraps(fit)
    def fit_life(*arguments: Arguments.args, **options: Arguments.kwargs) -> Fits:
        rows = fit(*arguments, **options)
        data = copy(arguments[0] if arguments else options["data"])  # its owner may change it
        return _drawing(rows, partial(_life_figure, data, options))

    fit_life.__module__ = __name__  # where pickle looks for it
    fit_life.__doc__ = f"{fit.__doc__}\n    The result's `figure` draws a chart with Plotly.\n"
    return fit_life


fit_life = _with_figures(life_fits.fit_life)


def _life_figure(data: Any, options: dict[str, Any], chart: str | None, group: object) -> "Figure":
    from fieldrel.analysis.life.analysis import analyse_lives
    from fieldrel_dashboards.figures import life_figure

    modes = options.get("modes", ())
    lives = read_groups(data, options.get("by"), [modes] if isinstance(modes, str) else modes)
    names = lives.group_values.to_list()
    if group is None and len(names) > 1:
        raise InputError(f"There are several groups, so name one as `group`. {suggest('', names)}")
    if (name := names[0] if group is None else str(group)) not in names:
        raise InputError(f'There is no group "{name}". {suggest(name, names)}')
    found = analyse_lives(
        lives.select_part(names.index(name), len(names)),
        None,
        options.get("confidence", 0.9),
        variable="life",
        families=options.get("families"),
    )
    fits = found.fits.with_columns(time_unit=None, applicable=True)
    tables = (fits, found.life_curves, found.probability_points)
    return life_figure(chart or "probability", *(table.to_dicts() for table in tables))


def fit_growth(data: Any, *, end: float | None = None, confidence: float = 0.9) -> Fits:
    """Fit reliability growth models to one series of failures: one row for each model.

    Args:
        data: A pandas or Polars frame with `time`, since observation began, or `interval`, since
            the row above. A row is one failure, unless `count` gives the failures in the period
            that it ends, or `total` those so far. An `event` is "failure" or, on the last row,
            "end". Any other column is refused, since it might change what a row means.
        end: When observation ended. By default, at the last row.
        confidence: The level of the two-sided bounds.

    Returns:
        Estimates with `_lower` and `_upper` bounds, in the unit of the times. What cannot be
        estimated is null, and `status` and `reason` say why. The result's `figure` draws the
        models with Plotly.

    Raises:
        InputError: For records or arguments that cannot be used. Rows are counted from 1.
    """
    from fieldrel.analysis.growth.series import growth_curves_of, growth_rows_of, read_errors

    life_fits.check_confidence(confidence)
    if not isinstance(end, Real | None):
        raise InputError(f"end is {end!r}. Give a plain number, in the unit of the times.")
    errors = read_errors(_series_of(data), end)
    rows = growth_rows_of(errors, confidence)

    def draw(chart: str | None, group: object) -> "Figure":
        from fieldrel_dashboards.figures import growth_figure

        if chart is not None or group is not None:
            raise InputError("Growth has one chart and no groups. Call `figure()` as it is.")
        return growth_figure(rows.to_dicts(), growth_curves_of(errors).to_dicts())

    return _drawing(rows, draw)


def _series_of(data: Any) -> pl.DataFrame:
    if isinstance(data, pl.LazyFrame) or not hasattr(data, "columns"):
        raise InputError(f"data is a {type(data).__name__}. Pass a pandas or Polars DataFrame.")
    names = [str(name) for name in data.columns]
    problems = [
        f'The column "{name}" would not be read. Drop it or rename it. '
        + suggest(name, _GROWTH_COLUMNS)
        for name in names
        if name not in _GROWTH_COLUMNS
    ] + [
        f'Give one column "{one}" or "{other}", not several.'
        for one, other in (("time", "interval"), ("count", "total"))
        if names.count(one) + names.count(other) > 1
    ]
    if problems:
        raise InputError(*problems)
    columns = [column_of(data, name) for name in names]
    for column in columns:
        if column.dtype.is_temporal() or column.dtype.is_nested():
            raise InputError(
                f'Column "{column.name}" holds {column.dtype}. Give plain numbers, such as hours.'
            )
    return pl.DataFrame(columns, schema={column.name: column.dtype for column in columns})
