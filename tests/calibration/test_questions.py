"""A small version of benchmarks/questions.py."""

import polars as pl
import pytest

from questions import DAMAGES, clean_fleet, judge, outcome_of_damage

FLEETS = 20


def test_clean_fleets_seldom_get_a_question_and_their_verdicts_are_final():
    studies = [judge(clean_fleet(seed)) for seed in range(FLEETS)]
    quiet = [tables["verdicts"] for tables in studies if tables["questions"].is_empty()]
    assert len(quiet) >= 0.95 * FLEETS
    decided = pl.concat(quiet, how="diagonal_relaxed").filter(
        pl.col("month").is_null(), pl.col("verdict") != "undecided"
    )
    assert decided.height > FLEETS and decided["final"].all()


@pytest.mark.parametrize("damage", DAMAGES)
def test_damage_that_leaves_a_trace_gives_no_final_met(damage):
    """Only a fleet that the damage flatters into a `met` puts the questions to the test."""
    outcomes = (outcome_of_damage(damage, seed) for seed in (1, 3))
    assert next(each for each in outcomes if each in ("held", "final met")) == "held"


@pytest.mark.parametrize(
    ("damage", "seed"),
    [("drop sites' later rows", 6), ("drop sites' files", 6), ("duplicate hours", 5)],
    ids=["small sites stop", "small sites are missing", "a register without its zeros"],
)
def test_damage_with_a_faint_trace_is_held(damage, seed):
    assert outcome_of_damage(damage, seed) == "held"
