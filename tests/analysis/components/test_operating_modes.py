import numpy as np
import polars as pl
import pytest
from pytest import approx

from fieldrel.analysis.components.operating_modes import mode_tables
from fieldrel.analysis.indicators.tables import indicator_tables
from fieldrel.errors import InputError
from planning.plan_files import planned, refusal
from support.ledgers import MONTHS, after, fleet_of, row, usage, with_settings

YEAR = "start = 2023-01-01\nas_of = 2024-01-01\n"
RADIO = """
[restoration]
check_minutes = 3.5
fix_minutes = 8
check_probability = 0.997
instrument_reliability = 0.96
[[component]]
name = "transmitter"
modes = "Transmit"
predicted_per_million_hours = 307
elements = 1024
[[component]]
name = "receiver"
modes = "receive"
predicted_per_million_hours = 532
elements = 3072
[[component]]
name = "core"
predicted_per_million_hours = 154
elements = 512
"""
EVENTS = {
    "unit": list("AAAAAAAB"),
    "start": after(np.arange(1, 9) * 1000),
    "component": ["transmitter"] * 5 + ["receiver"] * 2 + [None],
    "downtime_hours": [4, 4, 4, 4, 4, 1, 1, 2],
}
USAGE = pl.concat(
    [usage("AB", 50, MONTHS[:12], mode="transmit"), usage("AB", 450, MONTHS[:12], mode="receive")]
)


def radios(folder, settings=RADIO, **tables):
    return fleet_of(folder, YEAR + settings, **({"events": EVENTS, "usage": USAGE} | tables))


@pytest.fixture(scope="module")
def fleet_data(tmp_path_factory):
    return radios(tmp_path_factory.mktemp("radios"))


def test_the_predicted_radio(fleet_data):
    figures = mode_tables(fleet_data)["mode_figures"]
    aware = row(figures, basis="predicted", mode_aware=True)
    found = aware["mtbf"], 60 * aware["restoration_hours"], 1 - aware["availability"]
    assert found == approx((1_507.16, 49.6120, 5.48325e-4), rel=1e-5)
    assert row(figures, basis="predicted", mode_aware=False)["mtbf"] == approx(1_007.05, rel=1e-5)


def test_a_block_is_judged_over_its_own_powered_hours(fleet_data):
    blocks = mode_tables(fleet_data)["blocks"]
    assert blocks.select("component", "powered_hours", "status", "finding").rows() == [
        ("core", 12_000, "no_failures", "consistent"),
        ("receiver", 10_800, "ok", "consistent"),
        ("transmitter", 1_200, "ok", "consistent"),
        ("unknown", 12_000, "ok", None),
    ]
    assert row(blocks, component="transmitter")["rate"] == approx(5e6 / 1_200)


def test_findings(tmp_path):
    events = EVENTS | {"unit": list("ABABABAB")}
    blocks = mode_tables(radios(tmp_path, RADIO.replace("532", "5320"), events=events))["blocks"]
    assert list(blocks["finding"]) == ["consistent", "better", "worse", None]


def test_observed_mode_aware_figures_are_the_fleets_indicators(fleet_data):
    figures = mode_tables(fleet_data)["mode_figures"]
    aware = row(figures, basis="observed", mode_aware=True)
    fleet = row(
        indicator_tables(fleet_data)["indicators"], group_by="fleet", origin="all", span="total"
    )
    ours = ("mtbf", "mtbf_lower", "mtbf_upper", "restoration_hours", "availability")
    theirs = ("mtbf", "mtbf_robust_lower", "mtbf_robust_upper", "mttr", "availability")
    assert [aware[name] for name in ours] == approx([fleet[name] for name in theirs])
    blind, rates = (
        row(figures, basis="observed", mode_aware=False),
        [5 / 1200, 2 / 10_800, 1 / 12e3],
    )
    assert blind["mtbf"] == approx(1 / sum(rates))
    assert blind["restoration_hours"] == approx(np.average([4, 1, 2], weights=rates))


def test_an_always_powered_block_has_its_components_robust_bounds(tmp_path):
    fleet_data = radios(tmp_path, events=EVENTS | {"component": ["core"] * 8})
    block = row(mode_tables(fleet_data)["blocks"], component="core")
    indicators = indicator_tables(fleet_data)["indicators"]
    core = row(indicators, group_value="core", origin="all", span="total")
    expected = 1e6 / core["mtbf_robust_upper"], 1e6 / core["mtbf_robust_lower"]
    assert (block["rate_lower"], block["rate_upper"]) == approx(expected)


def test_mtbf_as_the_mix_varies(fleet_data):
    mix = mode_tables(fleet_data)["mode_mix"].filter(mode="transmit")
    predicted = mix.filter(basis="predicted")["mtbf"]
    assert list(predicted[[0, 2, 20]]) == approx([1e6 / 686, 1_507.16, 1e6 / 461], rel=1e-5)
    assert row(mix, basis="observed", share=0.1)["mtbf"] == approx(12_000 / 8)
    # At the observed mix, the eight repairs took 24 h.
    observed = row(mix, basis="observed", share=0.1)
    assert (observed["restoration_hours"], observed["unavailability"]) == approx((3, 24 / 12_024))


def test_a_parts_list_gives_a_range(fleet_data):
    settings = """
    [[component]]
    name = "core"
    quantity = 2
    parts = [
      { name = "chip", quantity = 100, min_per_million_hours = 3, max_per_million_hours = 9 },
      { name = "relay", min_per_million_hours = 95.7, max_per_million_hours = 112.65 },
    ]
    """
    figures = mode_tables(with_settings(fleet_data, settings))["mode_figures"].filter("mode_aware")
    assert list(figures["basis"]) == ["observed", "predicted_min", "predicted_max"]
    assert list(figures["mtbf"][1:]) == approx([1_263.58, 493.754], rel=1e-5)


def test_hours_with_no_mode_are_shared_out_and_only_carriers_count(tmp_path):
    log = pl.concat([USAGE, usage("C", 500, MONTHS[:12])], how="diagonal")
    units = {"unit": list("ABC"), "type": ["base", "pager", "base"]}
    settings = RADIO.replace('modes = "Transmit"', 'modes = "transmit"\ntypes = "base"')
    tables = mode_tables(radios(tmp_path, settings, usage=log, units=units))
    block = row(tables["blocks"], component="transmitter")
    found = block["powered_hours"], block["assumed_hours"], block["use_share"]
    assert found == approx((1_200, 600, 1_200 / 18_000))
    assert row(tables["mode_figures"], basis="observed")["mtbf"] == approx(18_000 / 8)


def test_a_log_with_no_modes_gives_no_guess(tmp_path):
    tables = mode_tables(radios(tmp_path, usage=usage("AB", 500, MONTHS[:12])))
    assert row(tables["blocks"], component="receiver")["status"] == "no_modes"
    predicted = tables["mode_figures"].filter(basis="predicted")
    assert list(predicted["mtbf"]) == [None, approx(1_007.05, rel=1e-5)]
    assert tables["mode_mix"].is_empty()


def test_a_prediction_needs_every_declared_component(fleet_data):
    fleet_data = with_settings(fleet_data, RADIO + '[[component]]\nname = "antenna"')
    assert set(mode_tables(fleet_data)["mode_figures"]["basis"]) == {"observed"}


def test_a_misspelt_mode_is_an_error(fleet_data):
    with pytest.raises(InputError, match='Did you mean "receive"'):
        mode_tables(with_settings(fleet_data, RADIO.replace('"receive"', '"recieve"')))


SHARES = "mode_shares = { Transmit = 0.1, Receive = 0.9 }\n"


def test_the_predicted_radio_from_stated_shares_alone():
    aware, blind = planned("modes", SHARES + RADIO)["mode_figures"]
    found = aware["mtbf"], 60 * aware["restoration_hours"], 1 - aware["availability"], blind["mtbf"]
    assert found == approx((1_507.16, 49.6120, 5.48325e-4, 1_007.05), rel=1e-5)
    assert "Write `mode_shares" in refusal("modes", RADIO)
    assert "must add up to 1" in refusal("modes", SHARES.replace("0.9", "0.8") + RADIO)
    assert 'nothing is called "receive"' in refusal(
        "modes", SHARES.replace("Receive", "Rx") + RADIO
    )


def test_stated_shares_stand_in_for_a_log_that_names_no_modes(tmp_path):
    fleet = radios(tmp_path, SHARES + RADIO, usage=usage("AB", 500, MONTHS[:12]))
    block = row(mode_tables(fleet)["blocks"], component="transmitter")
    assert (block["powered_hours"], block["assumed_hours"]) == approx((1_200, 1_200))
