"""The sections on software reliability growth, alone and combined with the hardware."""

from datetime import timedelta

from fieldrel.messages import MISSING, N_, Writer
from fieldrel.warehouse.reader import Row
from fieldrel_dashboards.charts import axes
from fieldrel_dashboards.charts.plot import MAIN, OBSERVED, SECOND, STYLES, THIRD, Plot
from fieldrel_dashboards.i18n import words
from fieldrel_dashboards.page.content import Block, Chart, Choice, Note, Section, Table
from fieldrel_dashboards.page.estimates import Estimate, predicted_count
from fieldrel_dashboards.page.report import Report, column

_FEWEST_ERRORS = 6
_IN_BURSTS = N_("Many failures came in bursts, which these bounds do not allow for.")
_MODELS = f"""
    SELECT growth.*, backtests.observed, backtests.predicted, backtests.predicted_lower,
        backtests.predicted_upper
    FROM growth LEFT JOIN backtests USING (model)
    WHERE group_by = 'fleet' AND origin = 'software'
    QUALIFY max(failures) OVER () >= {_FEWEST_ERRORS}
    ORDER BY selected DESC, aic, model
"""


def has_models(report: Report) -> bool:
    return any(model["status"] == "ok" for model in report.rows(_MODELS))


def forecast_sentence(report: Report, model: Row) -> str:
    """Say how many errors were found and how many `model` expects, here and in the documents."""
    t = report.t
    sentences = [
        t(
            "Distinct errors found so far: {found:exact}. Model: {model}.",
            found=model["failures"],
            model=report.word(words.MODELS, model["model"]),
        )
    ]
    end = report.row("FROM growth_curves WHERE model = ? ORDER BY hours DESC", model["model"])
    if end.get("until") and end["observed"] is None and end["expected_upper"] is not None:
        sentences.append(
            t(
                "At the present usage it expects {expected_lower:exact} to {expected_upper:exact} "
                "in all by {day:date}, with {confidence:percent} confidence.",
                day=end["until"] - timedelta(days=1),
                **end,
            )
        )
    if model["gof_p"] is not None and model["gof_p"] < 0.05:
        sentences.append(t("The model fits the records poorly, so do not rely on this forecast."))
    if _IN_BURSTS in (model["reason"] or ""):
        sentences.append(t.word(_IN_BURSTS))
    return " ".join(sentences)


def not_a_verdict(t: Writer) -> str:
    """Why a model's MTBF or reliability for a month differs from the observed one."""
    return t(
        "These are a model's figures for each month, and count each software error once. The "
        "indicators and verdicts count every failure of the whole period, so they differ."
    )


def section(report: Report) -> Section:
    """Show the software errors found against the fitted growth models."""
    t, models = report.t, report.rows(_MODELS)
    blocks: list[Block] = []
    if fitted := [model for model in models if model["status"] == "ok"]:
        blocks += filter(None, [_cumulative_chart(report, fitted)])
    if models:
        blocks.append(_model_table(report, models))
    needs = t(
        "They need {fewest} failures or more whose `origin` is software.", fewest=_FEWEST_ERRORS
    )
    return Section("software", t("Software errors"), blocks, needs)


def combined_section(report: Report) -> Section:
    """Show the monthly MTBF and reliability of hardware and software, for each growth model."""
    t, options = report.t, []
    for model in report.rows(_MODELS):
        rows = report.rows("FROM trial_months WHERE model = ? ORDER BY month", model["model"])
        if len(rows) > 1 and any(row["combined_mtbf"] for row in rows):
            blocks: list[Block] = [_mtbf_chart(report, rows), _reliability_chart(report, rows)]
            if model["model"].startswith("trial_curve"):
                warning = t(
                    "This curve's rate falls to zero at the planned end whatever the data say. "
                    "Do not judge by its last months."
                )
                blocks.insert(0, Note(warning, "doubt"))
            options.append((report.word(words.MODELS, model["model"]), blocks))
    chosen: list[Block] = (
        [Choice(t("Software model"), options), Note(not_a_verdict(t))] if options else []
    )
    needs = t("It needs dated failures whose `origin` is software.")
    return Section("combined", t("Hardware and software together"), chosen, needs)


def _cumulative_chart(report: Report, models: list[Row]) -> Chart | None:
    """Chart cumulative errors, each model's mean value function and the selected forecast."""
    t = report.t
    curves = [
        report.rows("FROM growth_curves WHERE model = ? ORDER BY hours", model["model"])
        for model in models
    ]
    if not (selected_curve := curves[0]):
        return None
    observed = [row for row in selected_curve if row["observed"] is not None]
    forecast = selected_curve[len(observed) :]
    expected = [value for curve in curves for value in column(curve, "expected")]
    around = [*expected, observed[-1]["observed"], selected_curve[-1]["expected_upper"]]
    plot = Plot(
        axes.linear(t("Operating hours of the fleet")),
        axes.linear(t("Errors found"), around=around),
    )
    bounds = column(forecast, "expected_lower"), column(forecast, "expected_upper")
    plot.band(
        t("Forecast, {confidence:percent}", **selected_curve[0]), column(forecast, "hours"), *bounds
    )
    for model, curve, style in zip(models, curves, STYLES, strict=False):
        name = report.word(words.MODELS, model["model"])
        plot.line(name, column(curve, "hours"), column(curve, "expected"), style)
    plot.points(t("Observed"), column(observed, "hours"), column(observed, "observed"), OBSERVED)
    finding = forecast_sentence(report, models[0])
    return Chart(t("Errors against the models"), finding, plot, is_wide=True)


def _model_table(report: Report, models: list[Row]) -> Table:
    t = report.t

    def cells(model: Row) -> list[str]:
        state = t("selected") if model["selected"] else report.word(words.STATUSES, model["status"])
        backtest = t(
            "{predicted_lower:exact} to {predicted_upper:exact}; {observed:exact}", **model
        )
        return [
            report.word(words.MODELS, model["model"]),
            state,
            *(_parameter(t, model[name]) for name in "ab"),
            MISSING if model["aic"] is None else t.decimal(model["aic"], 1, padded=True),
            t("{gof_p:p}", **model),
            Estimate.of(model, "mtbf").text(t),
            predicted_count(t, model, "remaining"),
            MISSING if model["predicted_lower"] is None else backtest,
        ]

    headers = [
        t("Model"),
        t("Status"),
        "a",
        "b",
        "AIC",
        t("Goodness of fit"),
        t("MTBF now by this model, h"),
    ]
    return Table(
        t("Models"),
        [*headers, t("Errors left"), t("Last third: predicted; seen")],
        list(map(cells, models)),
        text_columns=(0, 1),
        footnote=t(
            "Go by the selected model: the others are for comparison. Each counts an error once, "
            "however often it recurred. As a check, each is fitted "
            "to the first two thirds of the hours, and predicts the errors of the last third. "
            "A trial curve flattens at the planned end by construction, so it is never selected."
        ),
    )


def _parameter(t: Writer, value: float | None) -> str:
    return MISSING if value is None else f"{value:.4g}".translate(t.separators)


def _add_origin_lines(report: Report, plot: Plot, rows: list[Row], figure: str) -> None:
    """Add the combined, hardware and software lines of `figure`: mtbf or reliability."""
    t, months = report.t, plot.x["categoryarray"]
    lines = {
        "combined": (t("Combined"), MAIN),
        "hardware": (t("Hardware"), SECOND),
        "software": (t("Software"), THIRD),
    }
    for part, (name, style) in lines.items():
        if any(values := column(rows, f"{part}_{figure}")):
            plot.line(name, months, values, style)


def _month_axis(report: Report, rows: list[Row]) -> axes.Axis:
    t = report.t
    return axes.categories(t("Month"), [t("{month:short_month}", **row) for row in rows])


def _mtbf_chart(report: Report, rows: list[Row]) -> Chart:
    t, known = report.t, [row for row in rows if row["combined_mtbf"]]
    names = ("hardware_mtbf", "software_mtbf", "combined_mtbf", "combined_mtbf_with_unknown")
    around = [value for name in names for value in column(rows, name)]
    plot = Plot(_month_axis(report, rows), axes.logarithmic(t, t("MTBF, h (log scale)"), around))
    _add_origin_lines(report, plot, rows, "mtbf")
    if (with_unknown := column(rows, names[3])) != column(rows, "combined_mtbf"):
        plot.line(t("With unknown origins"), plot.x["categoryarray"], with_unknown, STYLES[3])
    first, last = (Estimate(row["combined_mtbf"], None, None) for row in (known[0], known[-1]))
    finding = t(
        "By this model, with each software error counted once, the combined MTBF goes from "
        "{first}\u00a0h to {last}\u00a0h.",
        first=first.point(t),
        last=last.point(t),
    )
    return Chart(t("MTBF, h"), finding, plot)


def _reliability_chart(report: Report, rows: list[Row]) -> Chart:
    t, last = report.t, [row for row in rows if row["combined_mtbf"]][-1]
    title = t("Reliability over {mission_hours:hours}", **last)
    symbol = "R({})".format(t("{mission_hours:hours}", **last))
    around = [1.0, *column(rows, "combined_reliability")]
    plot = Plot(_month_axis(report, rows), axes.linear(symbol, around=around, is_share=True))
    _add_origin_lines(report, plot, rows, "reliability")
    finding = t(
        "In the last month, the chance of a mission with neither kind of failure is "
        "{combined_reliability:share}.",
        **last,
    )
    return Chart(title, finding, plot)
