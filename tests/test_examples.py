"""The three short examples run, and show what they say."""

import runpy

import numpy as np
import pytest

from tests.support import ROOT

SHORT = ("leveraged_oil_exporter", "own_rule", "own_sector", "own_feature")


def run(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")


@pytest.mark.parametrize("name", SHORT)
def test_an_example_fits_in_forty_lines(name):
    assert len((ROOT / "examples" / f"{name}.py").read_text().splitlines()) <= 40


def test_the_new_economy_balances_and_a_fall_in_oil_hurts_its_banks():
    economy = run("leveraged_oil_exporter")["economy"]
    first = economy.solve().irf("e_oil_revenue", size=-0.25).loc[1]
    assert economy.audit().balanced
    assert first["net_worth"] < 0 < first["spread"]


def test_the_own_rule_is_obeyed():
    economy = run("own_rule")["economy"]
    paths, rate = economy.solve().irf("e_oil"), economy.steady_state()["policy_rate"]
    growth = paths["inflation"] + np.diff(paths["output"], prepend=0)
    assert economy.audit().balanced
    np.testing.assert_allclose(paths["policy_rate"] / (1 + rate), 1.5 * growth, atol=1e-10)


def test_the_own_sector_passes_its_test():
    run("own_sector")["test_demand_for_crude_has_the_elasticity_that_returns_imply"]()
