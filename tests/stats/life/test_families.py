"""Adding a family of life distributions takes one file. All data are simulated."""

import sys

import numpy as np
import pytest
from lifelines import LogLogisticFitter
from pytest import approx
from scipy import stats

from fieldrel import fit_life
from fieldrel.analysis.life.analysis import analyse_lives
from fieldrel.messages import ENGLISH
from fieldrel.stats.life import families
from fieldrel_dashboards.views.lives.distribution import Distribution
from support.lives import censored_at, lives

LOG_LOGISTIC = """
import numpy as np

from fieldrel.messages import say
from fieldrel.stats.life.families.base import Family, HazardShape


class LogLogistic(Family):
    name = "log_logistic"
    label = say("log-logistic")
    parameters = ("scale", "shape")
    hazard_shape = HazardShape.RISES_THEN_FALLS

    def log_density(self, z, shape):
        return z - 2 * np.logaddexp(0, z)

    def log_survival(self, z, shape):
        return -np.logaddexp(0, z)

    def mean_score(self, shape):
        return -np.log(np.sinc(self.spread(shape))) / self.spread(shape)


FAMILY = LogLogistic()
"""


@pytest.fixture
def add_file(tmp_path, monkeypatch):
    """Adds a file as if to the families' folder, and repeats the search made on import."""

    def add(source):
        (tmp_path / "added.py").write_text(source)
        for name, family in families.find_families().items():
            monkeypatch.setitem(families.FAMILIES, name, family)

    monkeypatch.setattr(families, "__path__", [*families.__path__, str(tmp_path)])
    yield add
    sys.modules.pop(f"{families.__name__}.added", None)


def test_a_new_file_is_fitted_bounded_tested_selected_and_drawn(add_file):
    add_file(LOG_LOGISTIC)
    data = censored_at(stats.fisk(3, scale=500).ppf((np.arange(400) + 0.5) / 400), 3000)
    row = fit_life(data).row(-1, named=True)
    assert (row["family"], row["selected"]) == ("log_logistic", True)

    peer = LogLogisticFitter().fit(data["time"].to_numpy(), (data["status"] == "failed").to_numpy())
    assert (row["scale"], 1 / row["shape"]) == approx((peer.alpha_, peer.beta_), rel=1e-4)
    truth = stats.fisk(peer.beta_, scale=peer.alpha_)
    assert (row["mean"], row["b10"]) == approx((truth.mean(), truth.ppf(0.1)), rel=1e-4)
    assert row["b10_lower"] < row["b10"] < row["b10_upper"]
    assert row["gof_p"] > 0.05

    found = analyse_lives(data, None, 0.9, variable="life")
    tables = (found.fits.with_columns(applicable=True), found.life_curves, found.probability_points)
    plot, *_ = Distribution(ENGLISH, "life", *(table.to_dicts() for table in tables)).blocks()
    assert plot.finding.startswith("Best-fitting distribution: log-logistic.")


def test_a_new_family_cannot_replace_another(add_file):
    with pytest.raises(ValueError, match="same `name`"):
        add_file(LOG_LOGISTIC.replace("log_logistic", "weibull"))


def test_families_keep_their_order_and_every_parameter_has_a_column():
    fits = fit_life(lives([1, 2, 4]), gof=False)
    released = "exponential rayleigh weibull gamma lognormal normal dn exponential_mixture"
    assert " ".join(fits["family"]).startswith(released)
    for family in families.FAMILIES.values():
        assert set(family.parameters) <= set(fits.columns), family.name
