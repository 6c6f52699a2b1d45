"""The two charts of a printed document. They read in black and white."""

import math
from collections.abc import Sequence

from fieldrel.messages import Writer
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.documents.content import Drawing, Label

_WIDTH, _HEIGHT = 330, 130
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 318, 8, 110
_MONTH_LABELS = 3
_MAX_SCALE = 3  # times the limit or the last estimate, whichever is greater
_BARS_WIDTH, _BARS_LEFT, _BARS_RIGHT, _BAR_PITCH = 660, 190, 600, 18
_MAX_NAME_LENGTH = 28


def by_month(t: Writer, title: str, verdicts: Sequence[Row]) -> Drawing | None:
    """Draw one requirement's estimate and bounds at each month's end, against its limit.

    The scale suits the later months, so a wide early bound runs to the edge, and an early estimate
    beyond the scale has no dot.
    """
    last = verdicts[-1]
    limit = last["at_least"] or last["at_most"]
    if all(last[name] is None for name in ("estimate", "lower", "upper")):
        return None
    recent = verdicts[len(verdicts) // 4 :]
    around = [last["lower"], last["upper"], *(row["estimate"] for row in recent)]
    most = _MAX_SCALE * max(limit, last["estimate"] or last["lower"] or 0)
    ticks = _ticks([limit, *(min(value, most) for value in around if value is not None)])
    low, high, step = ticks[0], ticks[-1], (_RIGHT - _LEFT) / len(verdicts)

    def y(value: float) -> float:
        share = (min(max(value, low), high) - low) / (high - low)
        return round(_BOTTOM - share * (_BOTTOM - _TOP), 1)

    xs = [round(_LEFT + step * (number + 0.5), 1) for number in range(len(verdicts))]
    half, bounds, dots = round(min(0.3 * step, 4), 1), "", ""
    for x, row in zip(xs, verdicts, strict=True):
        lower, estimate, upper = row["lower"], row["estimate"], row["upper"]
        if lower is not None or upper is not None:
            top = y(high if upper is None else upper)
            bounds += f"M{x - half:.1f} {y(lower or low)}V{top}h{2 * half}V{y(lower or low)}z"
        if estimate is not None and low <= estimate <= high:
            dots += f"M{x} {y(estimate)}h0"
    labels = [Label(_LEFT - 5, y(tick) + 3, t.decimal(tick, 12), "end") for tick in ticks]
    labelled = range(len(verdicts) - 1, -1, -math.ceil(len(verdicts) / _MONTH_LABELS))
    for number in labelled:
        month = t("{month:short_month}", **verdicts[number])
        labels.append(Label(min(xs[number], _WIDTH - 32), _BOTTOM + 15, month, "middle"))
    paths = [
        ("grid", "".join(f"M{_LEFT} {y(tick)}H{_RIGHT}" for tick in ticks)),
        ("tick", "".join(f"M{xs[number]} {_BOTTOM}v4" for number in labelled)),
        ("light", bounds),
        ("limit", f"M{_LEFT} {y(limit)}H{_RIGHT}"),
        ("dots", dots),
    ]
    return Drawing(title, (_WIDTH, _HEIGHT), paths, labels)


def bars(t: Writer, title: str, counts: Sequence[tuple[str, int, int]]) -> Drawing:
    """Draw a bar for each name and count. The last number is the bar's dark part."""
    scale = (_BARS_RIGHT - _BARS_LEFT) / max(count for _, count, _ in counts)
    light, dark, labels = "", "", []
    for number, (name, count, recent) in enumerate(counts):
        top, end = 2 + _BAR_PITCH * number, round(_BARS_LEFT + scale * count, 1)
        light += f"M{_BARS_LEFT} {top}H{end}v13H{_BARS_LEFT}z"
        dark += f"M{end} {top}h{-scale * recent:.1f}v13H{end}z"
        shown = name if len(name) <= _MAX_NAME_LENGTH else f"{name[: _MAX_NAME_LENGTH - 1]}…"
        labels.append(Label(_BARS_LEFT - 6, top + 10, shown, "end"))
        labels.append(Label(end + 5, top + 10, t.decimal(count, 0), "start"))
    size = _BARS_WIDTH, _BAR_PITCH * len(counts)
    return Drawing(title, size, [("light", light), ("dark", dark)], labels)


def _ticks(values: Sequence[float]) -> list[float]:
    """Return round, evenly spaced numbers that cover the values, within 0 and a share's 1."""
    low, high = min(values), max(values)
    margin = 0.1 * (high - low or (1 - high if high < 1 else high))
    low, high = max(low - margin, 0), min(high + margin, 1) if high <= 1 else high + margin
    power = 10 ** math.floor(math.log10((high - low) / 4))
    step = next(size * power for size in (1, 2, 5, 10) if 4 * size * power >= high - low)
    first, last = math.floor(round(low / step, 6)), math.ceil(round(high / step, 6))
    return [number * step for number in range(first, last + 1)]
