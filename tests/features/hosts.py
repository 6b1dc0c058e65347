"""What the tests of features share."""

import warnings

import numpy as np

from assemblies import features
from framework import ModelWarning
from tests.assemblies.translation import shipped

HOSTS = ("rbc", "new_keynesian", "fiscal_monetary", "credit_policy", "oil_banking", "liquidity_channels", "open_oil")
FEATURES = [name for name in features.__all__ if name != "feature"]
BANKS = {"banking", "leveraged_banking"}


def lacking(host):
    """The features that can be added to a shipped economy: a second kind of bank cannot."""
    present = set(shipped(host).features)
    return [name for name in FEATURES if name not in present and not (name in BANKS and BANKS & present)]


def made(*names):
    return [getattr(features, name)() for name in names]


def assert_sound(build, neutral=()):
    """It solves without a warning, its accounts close, and every shock but the `neutral` ones moves something real."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        economy = build()
        economy.solve()
    assert economy.audit().balanced
    gdp = economy.national_accounts()["total"].xs("GDP", level="item")
    np.testing.assert_allclose(gdp["spending"], gdp["income"], rtol=1e-10)
    moved = {shock: responses(economy, shock, ["output", "consumption"]) for shock in economy.shocks}
    assert {shock for shock, path in moved.items() if np.abs(path).max() < 1e-9} <= set(neutral)
    return economy


def responses(economy, shock, names):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # a large shock may carry a loan limit past its kink
        return economy.solve().irf(shock, periods=12)[names].to_numpy()


def assert_responds_as(host, economy, tolerance, names=("output", "consumption", "hours")):
    """To each of the host's shocks, against the largest response to it."""
    for shock in host.shocks:
        expected = responses(host, shock, list(names))
        np.testing.assert_allclose(
            responses(economy, shock, list(names)), expected, atol=tolerance * np.abs(expected).max(), err_msg=shock
        )
