"""The many-region example."""

import numpy as np
import pytest

from examples.regions import regions
from framework.economy import equilibrium_of
from framework.solution.perturbation.first_order import by_qz
from framework.system.linear import Linearisation


@pytest.mark.filterwarnings("error::framework.ModelWarning")
def test_twelve_regions():
    economy = regions(12)
    assert len(economy.variables) == 301
    assert economy.audit().balanced
    # No equation states the world good's price index. It follows from every region's balanced trade.
    prices = economy.steady_state().filter(like="export_price")
    assert (prices**-0.5).mean() == pytest.approx(1, abs=1e-10)
    assert prices.std() > 0.01

    linear = equilibrium_of(economy).system.derived(Linearisation)
    expected = by_qz(*linear.matrices(linear.entries(equilibrium_of(economy).point)), linear.forward, linear.states)
    np.testing.assert_allclose(equilibrium_of(economy).rule.transition, expected.transition, atol=1e-9)
    np.testing.assert_allclose(equilibrium_of(economy).rule.impact, expected.impact, atol=1e-9)
