"""One group's fitted distribution: probability plot, survival, hazard and the families tried."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

from fieldrel.messages import MISSING, Writer, from_json
from fieldrel.stats import SIGNIFICANCE
from fieldrel.stats.life.families import FAMILIES
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, OBSERVED, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Chart, Note, Table
from fieldrel_dashboards.page.estimates import Estimate
from fieldrel_dashboards.page.report import FEWEST_CHARTED_FAILURES, column, interval_label

_LEAST_PROBABILITY = 1e-9
# The vertical scale of each probability paper, as a function of the share that has failed.
_PAPER_SCALES: dict[str, Callable[[float], float]] = {
    "weibull": lambda share: math.log(-math.log1p(-share)),
    "normal": NormalDist().inv_cdf,
}


@dataclass(frozen=True)
class Distribution:
    """Draws one group's rows of `fits`, `life_curves`, `probability_points` and `life_table`."""

    t: Writer
    variable: str
    fits: list[Row]
    curves: list[Row]
    points: list[Row]
    intervals: Sequence[Row] = ()

    def blocks(self) -> list[Block]:
        """Return the charts and the table of families, or only the observed curve under a trend."""
        if not self.fits[0]["applicable"]:
            why = " ".join(
                [*self._sentences(self.fits[0]), self.t("Only the observed curve is shown.")]
            )
            return [Note(why, "doubt"), *filter(None, [self._survival([])])]
        if not self._shows_spread:
            return [Note(" ".join(self._sentences(self._weibull or self.fits[0])), "doubt")]
        charts = [self._probability(), self._survival(self._fitted), self._hazard()]
        return [*filter(None, charts), self._families()]

    def headline(self) -> str:
        """Say in a sentence what the times show: whether the failure rate changes with age."""
        has_trend = self.fits[0]["applicable"] and self._best.get("hazard_trend")
        return self._sentences(self._best)[0] if has_trend and self._shows_spread else ""

    @cached_property
    def _best(self) -> Row:
        return next((fit for fit in self.fits if fit["selected"]), {})

    @cached_property
    def _weibull(self) -> Row:
        return next((fit for fit in self.fits if fit["family"] == "weibull"), {})

    @property
    def _shows_spread(self) -> bool:
        """Whether the times differ enough to show a distribution.

        A family of fixed shape "fits" even equal times. The Weibull, with its free shape, does not.
        """
        return self._weibull.get("status") != "no_maximum"

    @cached_property
    def _fitted(self) -> list[Row]:
        return sorted((r for r in self.curves if r["curve"] == "fitted"), key=lambda r: r["time"])

    @property
    def _family(self) -> str:
        return self._label(self._best)

    def _label(self, fit: Row) -> str:
        return self.t.paragraph([FAMILIES[fit["family"]].label])

    @property
    def _is_repair(self) -> bool:
        return self.variable == "repair"

    @property
    def _unit(self) -> str:
        """The time unit: hours in a study, but days, cycles or unnamed for `fieldrel fit`."""
        unit = self.fits[0]["time_unit"]
        return self.t("h") if unit == "hours" else unit or self.t("time units")

    @property
    def _time_title(self) -> str:
        return f"{self.t.word(words.VARIABLES[self.variable])}, {self._unit}"

    def _time(self, time: float) -> str:
        return f"{self.t('{value:number}', value=time)}\u00a0{self._unit}"

    def _probability(self) -> Chart | None:
        t, best = self.t, self._best
        points = [row for row in self.points if row["time"] > 0 and 0 < row["probability"] < 1]
        if not (points and self._fitted):
            return None
        family = FAMILIES[best["family"]]
        scale = _PAPER_SCALES[family.probability_paper]
        times, shares = column(points, "time"), [row["probability"] for row in points]
        curve_times = column(self._fitted, "time")
        plot = Plot(
            axes.logarithmic(t, self._time_title, times)
            if family.logarithmic
            else axes.linear(self._time_title),
            axes.probability(t, t("Ended by then, %"), scale, shares),
        )
        lowers, fitted, uppers = (
            _on_paper(scale, column(self._fitted, name))
            for name in ("survival_upper", "survival", "survival_lower")
        )
        plot.band(interval_label(t, best["confidence"]), curve_times, lowers, uppers)
        plot.line(t("Fit: {family}", family=self._family), curve_times, fitted)
        hover_texts = [
            self._time(row["time"]) + t(": {probability:percent}", **row) for row in points
        ]
        plot.points(t("Observed"), times, list(map(scale, shares)), hover_texts=hover_texts)
        return Chart(t("Probability plot"), self._fit_caption(), plot)

    def _fit_caption(self) -> str:
        """Name the selected family, and give its finding, less what the hazard chart says."""
        best = self.t("Best-fitting distribution: {family}.", family=self._family)
        sentences = self._sentences(self._best)
        return " ".join([best, *(sentences[1:] if self._trend_is_on_hazard_chart else sentences)])

    def _survival(self, fitted: list[Row]) -> Chart | None:
        t, seen = self.t, [row for row in self.curves if row["curve"] != "fitted"]
        if not seen:
            return None
        share = t("Share still under repair") if self._is_repair else t("Share without a failure")
        plot = Plot(axes.linear(self._time_title), axes.linear(share))
        if min(row["survival"] for row in seen) > 0.5:
            del plot.y["rangemode"]
        times = column(seen, "time")
        bounds = column(seen, "survival_lower"), column(seen, "survival_upper")
        plot.band(interval_label(t, seen[0]["confidence"]), times, *bounds, stepped=True)
        plot.line(t("Observed"), times, column(seen, "survival"), OBSERVED, stepped=True)
        if fitted:
            name = t("Fit: {family}", family=self._family)
            plot.line(
                name, column(fitted, "time"), column(fitted, "survival"), MAIN.with_dash("dash")
            )
        half = next((row for row in seen if row["survival"] <= 0.5), None)
        if not half:
            time = self._time(seen[-1]["time"])
            finding = t("{share:percent} outlast {time}.", share=seen[-1]["survival"], time=time)
        elif self._is_repair:
            finding = t("Half the repairs are done within {time}.", time=self._time(half["time"]))
        else:
            finding = t("Half fail within {time}.", time=self._time(half["time"]))
        if given := seen[0]["given_age"]:
            finding += " " + t("That is of those that reached {time}.", time=self._time(given))
        return Chart(t("Survival"), finding, plot)

    @property
    def _hazard_curve(self) -> list[Row]:
        """The points of the hazard chart. Repair times have none, nor have few failures."""
        is_supported = not self._is_repair and self.fits[0]["failures"] >= FEWEST_CHARTED_FAILURES
        drawn = self._fitted if is_supported else []
        return [row for row in drawn if row["hazard"] and row["time"] > 0]

    def _hazard(self) -> Chart | None:
        t, curve = self.t, self._hazard_curve
        if not curve:
            return None
        seen = [row for row in self.intervals if row["hazard"] is not None]
        times, rates = column(curve, "time"), [1000 * row["hazard"] for row in curve]
        middles = [(row["time_from"] + row["time_to"]) / 2 for row in seen]
        observed = [1000 * row["hazard"] for row in seen]
        # A falling rate is unbounded near age zero, so the axis is scaled without those ages.
        settled = [1000 * row["hazard"] for row in curve if 50 * row["time"] > curve[-1]["time"]]
        plot = Plot(
            axes.linear(self._time_title),
            axes.linear(
                t("Failures per 1,000 {unit}", unit=self._unit), around=[0, *settled, *observed]
            ),
        )
        plot.line(t("Fit: {family}", family=self._family), times, rates)
        if seen:
            plot.points(t("Observed"), middles, observed)
        return Chart(t("Hazard"), self._hazard_caption(), plot)

    def _hazard_caption(self) -> str:
        if self._trend_is_on_hazard_chart:
            return self._sentences(self._best)[0]
        return self.t("Best-fitting distribution: {family}.", family=self._family)

    @property
    def _trend_is_on_hazard_chart(self) -> bool:
        """Whether the finding's first message is about the hazard trend, and has a chart."""
        has_trend = self._best["hazard_trend"] and "finding_parts" in self._best
        return bool(has_trend and self._hazard_curve)

    def _sentences(self, fit: Row) -> list[str]:
        """Translate a fit's finding. A row of `fit_life` has only the English text."""
        if "finding_parts" not in fit:
            return [fit["finding"]]
        return [self.t.paragraph([part]) for part in from_json(fit["finding_parts"])]

    def _families(self) -> Table:
        """Tabulate the families that give figures. The footnote says why any other gives none."""
        t = self.t
        ranked = sorted(self.fits, key=lambda fit: math.inf if fit["aicc"] is None else fit["aicc"])
        listed = [fit for fit in ranked if fit["status"] == "ok" or fit["mean_lower"] is not None]

        def cells(fit: Row) -> list[str]:
            is_impossible = fit["b10"] is not None and fit["b10"] < 0
            state = (
                t("gives negative times")
                if is_impossible
                else t.word(words.STATUSES[fit["status"]])
            )
            return [
                self._label(fit),
                t("selected") if fit["selected"] else state,
                Estimate.of(fit, "shape").text(t),
                *(Estimate.of(fit, name).as_time().text(t) for name in ("mean", "b10")),
                MISSING if fit["aicc"] is None else t.decimal(fit["aicc"], 1, padded=True),
                _goodness(t, fit["gof_p"]),
            ]

        left_out: dict[str, list[str]] = {}
        for fit in (fit for fit in ranked if fit not in listed):
            left_out.setdefault(" ".join(self._sentences(fit)), []).append(self._label(fit))
        footnote = t(
            "B10 is the time that 90% outlast. AICc scores the fit, and less is better; within 2 "
            "of the best, the simpler distribution is selected. In brackets: "
            "{confidence:percent} intervals.",
            **ranked[0],
        )
        return Table(
            t(
                "Distributions compared. Times that ended: {failures:exact}; "
                "still running: {running:exact}",
                running=ranked[0]["n"] - ranked[0]["failures"],
                **ranked[0],
            ),
            [
                t("Distribution"),
                t("Status"),
                t("Shape"),
                t("Mean of the fit") + f", {self._unit}",
                f"B10, {self._unit}",
                "AICc",
                t("Agrees with the records"),
            ],
            list(map(cells, listed)),
            text_columns=(0, 1, 6),
            footnote=" ".join(
                [footnote, *(f"({', '.join(names)}) {why}" for why, names in left_out.items())]
            ),
        )


def _goodness(t: Writer, p_value: float | None) -> str:
    if p_value is None:
        return t("not tested")
    return t("no") if p_value <= SIGNIFICANCE else t("yes")


def _on_paper(scale: Callable[[float], float], survivals: list[float | None]) -> list[float | None]:
    """Convert survival probabilities to heights on a probability paper."""
    return [
        None
        if share is None
        else scale(min(max(1 - share, _LEAST_PROBABILITY), 1 - _LEAST_PROBABILITY))
        for share in survivals
    ]
