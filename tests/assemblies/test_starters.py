"""The two starters against their textbook solutions."""

import numpy as np
import pytest

from tests.assemblies.translation import shipped

BETA, SIGMA, FRISCH, CALVO, PHI_PI, PHI_Y = 0.985, 1.5, 2.0, 0.7, 1.8, 0.2
SLOPE = (1 - CALVO) * (1 - BETA * CALVO) / CALVO
KAPPA = SLOPE * (SIGMA + FRISCH)


@pytest.fixture(scope="module")
def new_keynesian():
    values = {"beta": BETA, "sigma": SIGMA, "inv_frisch": FRISCH, "calvo": CALVO}
    return shipped("new_keynesian").with_parameters(values | {"phi_inflation": PHI_PI, "phi_output": PHI_Y}).solve()


def demand_multiplier(rho):
    return 1 / ((1 - BETA * rho) * (SIGMA * (1 - rho) + PHI_Y) + KAPPA * (PHI_PI - rho))


def assert_decays(paths, rho, **impacts):
    for name, impact in impacts.items():
        np.testing.assert_allclose(paths[name], impact * rho ** np.arange(len(paths)), rtol=1e-9, atol=1e-12)


def test_a_policy_shock_follows_the_closed_form(new_keynesian):
    rho, scale = 0.5, demand_multiplier(0.5)
    paths = new_keynesian.irf("e_rate", 0.01)
    assert_decays(paths, rho, output_gap=-(1 - BETA * rho) * scale, inflation=-KAPPA * scale, output_flex=0)


def test_a_productivity_shock_follows_the_closed_form(new_keynesian):
    rho, natural = 0.9, (1 + FRISCH) / (SIGMA + FRISCH)
    rate = -SIGMA * natural * (1 - rho)
    paths, scale = new_keynesian.irf("e_productivity", 0.01), rate * demand_multiplier(0.9)
    assert_decays(
        paths,
        rho,
        output_flex=natural,
        real_rate_flex=rate,
        output_gap=(1 - BETA * rho) * scale,
        inflation=KAPPA * scale,
    )


def test_rbc_with_full_depreciation_saves_a_constant_share():
    solution = shipped("rbc").with_parameters({"delta": 1}).solve()
    steady, paths = solution.steady_state, solution.irf("e_productivity")
    assert steady["capital"] == pytest.approx(0.33 * 0.99 * 5 / 6 * steady["output"])
    np.testing.assert_allclose(paths["capital"], paths["output"], atol=1e-10)
    np.testing.assert_allclose(paths["hours"], 0, atol=1e-10)
