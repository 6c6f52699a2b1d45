"""The life analysis of one variable: fits and curves, and a comparison for each grouping."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import polars as pl

from fieldrel.analysis.life import curves as life_curves
from fieldrel.analysis.life import frames
from fieldrel.analysis.life.findings import Variable, comparison_finding, finding_columns
from fieldrel.analysis.life.fits import check_confidence, fit_families, fits_frame
from fieldrel.analysis.life.input import GroupedLives, read_lives
from fieldrel.analysis.life.mode_input import GROUPING
from fieldrel.stats.life.nonparametric.log_rank import log_rank
from fieldrel.stats.life.nonparametric.survival_curves import observed_curves
from fieldrel.stats.life.sample import LifeSample

_NO_COMPARISON = pl.DataFrame(schema=frames.COMPARISONS)


@dataclass(frozen=True)
class LifeAnalysis:
    """The rows of the warehouse's five life tables."""

    fits: pl.DataFrame
    life_curves: pl.DataFrame
    probability_points: pl.DataFrame
    life_table: pl.DataFrame
    comparisons: pl.DataFrame

    @classmethod
    def empty(cls) -> "LifeAnalysis":
        return cls(
            fits=pl.DataFrame(schema=frames.FITS),
            life_curves=pl.DataFrame(schema=frames.LIFE_CURVES),
            probability_points=pl.DataFrame(schema=frames.PROBABILITY_POINTS),
            life_table=pl.DataFrame(schema=frames.LIFE_TABLE),
            comparisons=_NO_COMPARISON,
        )


def analyse_lives(
    data: Any,
    by: str | None,
    confidence: float,
    *,
    variable: Variable,
    families: Sequence[str] | None = None,
) -> LifeAnalysis:
    """Fit the families to lives, or to a frame of them. For a repair, "failed" means finished."""
    check_confidence(confidence)
    lives = data if isinstance(data, GroupedLives) else read_lives(data, by)
    return analyse_groupings([replace(lives, variable=variable)], confidence, families=families)


def analyse_groupings(
    groupings: Sequence[GroupedLives],
    confidence: float,
    *,
    families: Sequence[str] | None = None,
    extra_families: Sequence[str] = (),
    part: tuple[int, int] = (0, 1),
) -> LifeAnalysis:
    """Fit the groups of several groupings at once, which costs little more than one small group.

    `part` is (index, number of parts), and chooses an even share of the groups to fit. The first
    part also compares all the groups of each grouping.
    """
    chosen = [each.select_part(*part) for each in groupings if each.sample.groups > part[0]]
    if not chosen:
        return LifeAnalysis.empty()
    sample = LifeSample.joined([each.sample for each in chosen])
    labels = pl.concat(each.labels for each in chosen)
    # Modes share their lives, and the parts of unlike components are not meant to be alike.
    compared = [
        each
        for each in groupings
        if part[0] == 0 and each.variable != "part_life" and each.group_by != GROUPING
    ]
    results = fit_families(
        sample,
        families,
        confidence,
        "likelihood",
        gof=True,
        extras={},
        of_lives=all(each.variable in ("life", "part_life") for each in chosen),
        extra_families=extra_families,
    )
    curves = observed_curves(sample)

    def stacked(schema: frames.Schema, blocks: Iterable[life_curves.Block]) -> pl.DataFrame:
        shared = {"confidence": confidence, "sides": "two-sided"}
        return _stack(schema, list(blocks), labels, shared)

    return LifeAnalysis(
        fits=fits_frame(frames.FITS, labels, results, confidence, "likelihood"),
        life_curves=stacked(
            frames.LIFE_CURVES,
            chain(
                life_curves.observed_blocks(curves, confidence),
                life_curves.fitted_blocks(results, confidence),
            ),
        ),
        probability_points=stacked(
            frames.PROBABILITY_POINTS, life_curves.probability_blocks(curves, results)
        ),
        life_table=stacked(frames.LIFE_TABLE, life_curves.life_table_blocks(curves, sample)),
        comparisons=pl.concat([_NO_COMPARISON, *map(_comparison, compared)]),
    )


def _stack(
    schema: frames.Schema,
    blocks: list[life_curves.Block],
    labels: pl.DataFrame,
    shared: dict[str, Any],
) -> pl.DataFrame:
    """Join blocks of rows into one frame, ordered by group."""
    if not blocks:
        return pl.DataFrame(schema=schema)

    sizes = [len(each["group"]) for each in blocks]

    def joined(name: str) -> np.ndarray:
        blank = "" if schema.get(name) == pl.String else np.nan
        parts: list[Any] = [each.get(name, blank) for each in blocks]
        if not any(isinstance(part, np.ndarray) for part in parts):
            return np.array(parts).repeat(sizes)
        return np.concatenate(
            [
                part if isinstance(part, np.ndarray) else np.full(size, part)
                for part, size in zip(parts, sizes, strict=True)
            ]
        )

    order = np.argsort(joined("group"), kind="stable")
    columns = {name: joined(name)[order] for name in set().union(*blocks)}
    names = labels[columns["group"]].to_dict()
    return frames.frame(schema, len(order), shared | names | columns)


def _comparison(lives: GroupedLives) -> pl.DataFrame:
    """Return the log-rank test's row of `comparisons`, or no row if there is only one group.

    One unit's several times between failures are not independent, so their rates are compared
    instead, in `analysis.comparisons`.
    """
    if lives.sample.groups < 2 or lives.variable == "between_failures":
        return _NO_COMPARISON
    test = log_rank(lives.sample)
    columns = {
        "group_by": lives.group_by,
        "variable": lives.variable,
        "test": "log_rank_permutation" if test.by_permutation else "log_rank",
        "groups": test.groups,
        "statistic": test.statistic,
        "df": None if test.obstacle else test.groups - 1,
        "p_value": test.p_value,
        **finding_columns([comparison_finding(test, lives.sample.groups, lives.variable)]),
    }
    return frames.frame(frames.COMPARISONS, 1, columns)
