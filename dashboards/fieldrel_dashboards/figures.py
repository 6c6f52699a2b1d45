"""The charts of `fit_life` and `fit_growth` as Plotly figures, for notebooks."""

from collections.abc import Sequence

from plotly.graph_objects import Figure

from fieldrel.errors import InputError, suggest
from fieldrel.messages import ENGLISH as t
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.file_pages import growth_chart
from fieldrel_dashboards.page.content import Chart, Note
from fieldrel_dashboards.views.lives.distribution import Distribution

_LIFE_TITLES = {"probability": "Probability plot", "survival": "Survival", "hazard": "Hazard"}
_HEIGHT_PX = 420


def life_figure(name: str, fits: list[Row], curves: list[Row], points: list[Row]) -> Figure:
    """Draw one group's rows. A chart that the dashboard would leave out is an error."""
    if name not in _LIFE_TITLES:
        raise InputError(f'There is no chart "{name}". {suggest(name, _LIFE_TITLES)}')
    blocks = Distribution(t, "life", fits, curves, points).blocks()
    for block in blocks:
        if isinstance(block, Chart) and block.title == _LIFE_TITLES[name]:
            return _figure(block)
    notes = [block.text for block in blocks if isinstance(block, Note)]
    reason = " ".join(notes) or f"They have too few failures for it: {fits[0]['failures']:,.0f}."
    raise InputError(f"These lives give no {name} chart. {reason}")


def growth_figure(models: Sequence[Row], curves: Sequence[Row]) -> Figure:
    return _figure(growth_chart(models, curves, unit=None))


def _figure(chart: Chart) -> Figure:
    return Figure(chart.plot.figure()).update_layout(template="plotly_white", height=_HEIGHT_PX)
