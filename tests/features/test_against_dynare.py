"""Grafts against .mod files that were derived from the textbooks' equations, per head and without the library."""

from pathlib import Path

import numpy as np
import pytest

from assemblies import features
from tests.assemblies.translation import shipped
from tests.support import needs_dynare, run_dynare

FILES = Path(__file__).parent / "grafts"
GRAFTS = {
    "two_agents_and_debt": ("new_keynesian", features.hand_to_mouth(share=0.25), features.public_debt()),
    "oil_and_fund": ("rbc", features.oil_fund()),
    "rigidities": ("rbc", features.sticky_prices(), features.sticky_wages(), features.habits(), features.utilisation()),
    "banks": ("new_keynesian", features.banking()),
    "open_economy": ("new_keynesian", features.trade()),
}


@needs_dynare
@pytest.mark.parametrize("name", GRAFTS)
def test_a_graft_matches_its_own_derivation(name, tmp_path):
    """The files leave out the flexible twin, so the Taylor rule must not answer to it."""
    host, *added = GRAFTS[name]
    economy = shipped(host).add(*added)
    economy = economy.with_parameters({"phi_output": 0}) if host == "new_keynesian" else economy
    text = (FILES / f"{name}.mod").read_text() + "steady(tolf=1e-13); stoch_simul(order=1, irf=12, noprint, nomoments);"
    found = run_dynare(tmp_path, text, irfs="oo_.irfs", names="M_.endo_names", shocks="M_.exo_names")
    shared = [variable for variable in found["names"] if variable in economy.variables]
    assert len(shared) >= 10
    for shock in found["shocks"]:
        expected = np.array([found["irfs"].get(f"{variable}_{shock}", np.zeros(12)) for variable in shared]).T
        ours = economy.solve().irf(shock, periods=12, units="level")[shared]
        np.testing.assert_allclose(ours, expected, atol=1e-7 * np.abs(expected).max(), err_msg=shock)
