"""Builds a Plotly figure. Series differ by dash, marker or hatching as well as by colour."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fieldrel_dashboards.charts.axes import Axis, escape_label, with_wrapped_title

Values = Sequence[Any]

_TEXT_COLOUR = "#1d2733"
_PIXELS_PER_NAME = 24


@dataclass(frozen=True)
class Style:
    """How one series is drawn, in Plotly's names for dashes, markers and bar patterns."""

    colour: str
    dash: str
    symbol: str
    hatching: str

    def with_dash(self, dash: str) -> "Style":
        """Return the same style with another dash pattern."""
        return replace(self, dash=dash)


# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
STYLES = (
    Style("#0072b2", "solid", "circle", ""),
    Style("#d55e00", "dash", "diamond", "/"),
    Style("#009e73", "dot", "square", "."),
    Style("#cc79a7", "dashdot", "triangle-up", "x"),
    Style("#e69f00", "longdash", "triangle-down", "-"),
    Style("#56b4e9", "longdashdot", "cross", "\\"),
    Style("#777777", "2px,6px", "x", "|"),
)
MAIN, SECOND, THIRD = STYLES[:3]
OBSERVED = Style(_TEXT_COLOUR, "solid", "circle-open", "")


@dataclass
class Plot:
    """A figure under construction: two axes, and the traces that the methods add."""

    x: Axis
    y: Axis
    traces: list[dict[str, Any]] = field(default_factory=list)
    layout: dict[str, Any] = field(default_factory=dict)

    def line(
        self, name: str, xs: Values, ys: Values, style: Style = MAIN, *, stepped: bool = False
    ) -> None:
        """Add a line, or a marker if only one value is known."""
        is_single_point = sum(y is not None for y in ys) == 1
        line = {"color": style.colour, "dash": style.dash, "shape": "hv" if stepped else "linear"}
        marker = {"color": style.colour, "symbol": style.symbol}
        self._add(
            name, xs, ys, mode="markers" if is_single_point else "lines", line=line, marker=marker
        )

    def points(
        self,
        name: str,
        xs: Values,
        ys: Values,
        style: Style = OBSERVED,
        hover_texts: Sequence[str] = (),
    ) -> None:
        """Add markers. `hover_texts` are the texts shown when the pointer is over them."""
        marker = {"color": style.colour, "symbol": style.symbol, "size": 7}
        self._add(name, xs, ys, hover_texts, mode="markers", marker=marker, cliponaxis=False)

    def band(
        self, name: str, xs: Values, lowers: Values, uppers: Values, *, stepped: bool = False
    ) -> None:
        """Shade the area between bounds. Where one is None, the band runs off that side."""
        floor, ceiling = _outside_range(self.y)
        edges = [
            (x, floor if lower is None else lower, ceiling if upper is None else upper)
            for x, lower, upper in zip(xs, lowers, uppers, strict=True)
            if lower is not None or upper is not None
        ]
        if not edges:
            return
        xs, lowers, uppers = zip(*edges, strict=True)
        if len(edges) == 1:
            self.segments(name, [*xs, *xs], [*lowers, *uppers], _BAND_STYLE, width=14)
            return
        line = {"width": 0, "shape": "hv" if stepped else "linear"}
        edge: dict[str, Any] = {
            "mode": "lines",
            "line": line,
            "hoverinfo": "skip",
            "legendgroup": name,
        }
        self._add(name, xs, lowers, showlegend=False, **edge)
        self._add(name, xs, uppers, fill="tonexty", fillcolor=_BAND_STYLE.colour, **edge)

    def segments(
        self, name: str, xs: Values, ys: Values, style: Style = MAIN, *, width: int = 2
    ) -> None:
        """Add separate line segments. A None in `xs` and `ys` ends each one."""
        line = {"color": style.colour, "dash": style.dash, "width": width}
        self._add(name, xs, ys, mode="lines", line=line, hoverinfo="skip", showlegend=bool(name))

    def intervals(self, name: str, lowers: Values, uppers: Values) -> None:
        """Add a horizontal interval for each name on the y axis. None is an open end."""
        floor, ceiling = _outside_range(self.x)
        strokes = [
            ((floor if lower is None else lower, ceiling if upper is None else upper), position)
            for position, (lower, upper) in enumerate(zip(lowers, uppers, strict=True))
            if lower is not None or upper is not None
        ]
        xs = [x for ends, _ in strokes for x in (*ends, None)]
        self.segments(
            name, xs, [y for _, at in strokes for y in (at, at, None)], _INTERVAL_STYLE, width=6
        )

    def bars(
        self,
        name: str,
        xs: Values,
        ys: Values,
        style: Style = MAIN,
        hover_texts: Sequence[str] = (),
    ) -> None:
        """Add bars, which are horizontal if the y axis holds names."""
        pattern = {"shape": style.hatching, "fgcolor": "white", "bgcolor": style.colour, "size": 6}
        marker = {"color": style.colour, "pattern": pattern}
        orientation = "h" if self._has_names else "v"
        self._add(name, xs, ys, hover_texts, type="bar", marker=marker, orientation=orientation)

    def label_bars(self, labels: Sequence[str]) -> None:
        """Write labels on the bars that were added last."""
        self.traces[-1] |= {"text": list(map(escape_label, labels)), "textangle": 0}

    def link(self, hrefs: Sequence[str]) -> None:
        """Make each of the bars or markers that were added last lead to a place in the page."""
        self.traces[-1]["customdata"] = list(hrefs)

    @property
    def height_px(self) -> int:
        return 130 + _PIXELS_PER_NAME * len(self.y["ticktext"]) if self._has_names else 320

    def figure(self) -> dict[str, Any]:
        """Return the `data` and `layout` that plotly.js draws."""
        legend = {"orientation": "h", "x": 0, "xref": "container", "y": 1, "yref": "container"}
        layout = {
            "xaxis": self.x,
            "yaxis": with_wrapped_title(self.y),
            "legend": legend | {"yanchor": "top", "traceorder": "normal"},
            "showlegend": len(self.traces) > 1,
            "margin": {"l": 10, "r": 16, "t": 10, "b": 10},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": _TEXT_COLOUR},
            "hovermode": "closest",
            "hoverlabel": {"namelength": -1},
        }
        return {"data": self.traces, "layout": layout | self.layout}

    @property
    def _has_names(self) -> bool:
        return bool(self.y.get("fixedrange"))

    def _add(
        self, name: str, xs: Values, ys: Values, hover_texts: Sequence[str] = (), **trace: Any
    ) -> None:
        if hover_texts:
            trace |= {
                "hovertext": [escape_label(text) for text in hover_texts],
                "hoverinfo": "text",
            }
        values = {"x": [_json_value(x) for x in xs], "y": [_json_value(y) for y in ys]}
        self.traces.append({"type": "scatter", "name": escape_label(name), **values, **trace})


_BAND_STYLE = Style("rgba(0, 114, 178, 0.16)", "solid", "", "")
_INTERVAL_STYLE = Style("rgba(0, 114, 178, 0.4)", "solid", "", "")


def _outside_range(axis: Axis) -> tuple[float | None, float | None]:
    """Return a value far below and one far above the axis's range, or None if it has none."""
    if "range" not in axis:
        return None, None
    low, high = axis["range"]
    low, high = low - 3 * (high - low), high + 3 * (high - low)
    return (10**low, 10**high) if axis["type"] == "log" else (low, high)


def _json_value(value: object) -> object:
    """Cut a float to nine digits, to keep the page small, and turn a date into text."""
    if isinstance(value, float):
        return float(f"{value:.9g}")
    return value if value is None or isinstance(value, int) else str(value)
