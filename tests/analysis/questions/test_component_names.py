"""Failures under names that may mean the component that is judged."""

import pytest

from fieldrel.analysis.questions.component_names import may_mean
from support.questions import (
    HEADER,
    answered,
    codes,
    journal,
    mtbf,
    now,
    open_questions,
    requirement,
    study_of,
    weekly,
)

OF_SUPPLY = 'group.component = "Power supply"'


@pytest.mark.parametrize(
    ("component", "alike", "unlike"),
    [
        (
            "Блок живлення",
            [
                "БЖ",
                "БЖ-2",
                "блок живл.",
                "бл. живлення",
                "Блок живленя",
                "Вентилятор, блок живлення",
            ],
            ["Блок керування", "БК", "Вентилятор", "Кабель живлення"],
        ),
        (
            "Power supply",
            [
                "PSU",
                "P/S",
                "pwr supply",
                "Supply, power",
                "Powersupply",
                "Power suply",
                "Power supplies",
            ],
            ["Power amplifier", "Pump", "Fan", "Processor"],
        ),
        ("Pump 1", ["pump", "Pump no. 1", "Pumps 1 and 2"], ["Pump 2", "Pump 11"]),
        ("Transmitter", ["Transm.", "Transmiter"], ["Transformer", "Receiver", "Transceiver"]),
    ],
)
def test_names_that_may_mean_a_component(component, alike, unlike):
    assert [name for name in [*alike, *unlike] if may_mean(name, component)] == alike


def study_with(folder, other_name, more):
    """13 failures of the power supply bound its MTBF at about 4,600 h, and 52 at 1,400 h."""
    days = weekly("2024-01-03", 52)
    others = journal([day for day in days if day not in days[::4]], component=other_name)
    text = journal(days[::4], component="Power supply") + others[len(HEADER) :]
    return study_of(folder, {"a.csv": text}, more)


@pytest.mark.parametrize(("number", "verdict"), [(0, "not_met"), (1, "met"), (2, "met")])
def test_each_answer_settles_whose_failures_they_are(tmp_path, number, verdict):
    study = study_with(tmp_path, "PSU", mtbf(4000, more=OF_SUPPLY))
    [question] = open_questions(study)
    assert (question["key"], now(study)) == ("similar_component/*.csv/PSU", ("met", False))
    study = answered(study, question, number)
    assert (codes(study), now(study)) == ([], (verdict, True))


def test_only_the_verdicts_that_they_could_turn_are_held(tmp_path):
    system = '[[system]]\nname = "S"\nstructure = "a"\nblocks.a = { component = "Power supply" }\n'
    more = mtbf(1000, "loose", OF_SUPPLY) + mtbf(1300, "fleet") + system
    more += mtbf(4000, "both", 'group.component = ["Power supply", "PSU"]')
    more += requirement("system", 'indicator = "mtbf"; at_least = 4000; system = "S"')
    study = study_with(tmp_path, "PSU", more)
    assert [now(study, name) for name in ("loose", "fleet", "both", "system")] == [
        ("met", True),
        ("met", True),
        ("not_met", True),
        ("met", False),
    ]


def test_another_component_is_named_and_not_asked_about(tmp_path):
    study = study_with(tmp_path, "Fan", mtbf(4000, more=OF_SUPPLY))
    assert (codes(study), now(study)) == ([], ("met", True))
    assert "taken as other components': “Fan”." in study.row("verdicts", month=None)["reason"]
