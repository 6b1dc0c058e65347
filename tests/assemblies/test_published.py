"""The published economies against their answer keys. Each key names its source."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import assemblies
from framework.cli.loading import installed

KEYS = {path.stem: path for path in sorted((Path(__file__).parents[1] / "references" / "published").glob("*.json"))}


@pytest.mark.filterwarnings("ignore:.*would go slack")  # the keys' shocks are of 100%
@pytest.mark.parametrize("name", KEYS)
def test_a_published_economy_matches_its_key(name):
    key = json.loads(KEYS[name].read_text())
    with warnings.catch_warnings(action="error"):
        economy = getattr(assemblies, name)()
        solution = economy.solve()
    assert economy.audit().balanced
    gdp = economy.national_accounts()["total"]
    assert gdp["spending", "GDP"] == pytest.approx(gdp["income", "GDP"])
    assert economy.sectors["study"].citation
    assert name in installed()
    for shock, expected in key["response"].items():
        found = solution.irf(shock, periods=12, size=key["size"][shock], units="level")[list(expected)]
        if key["units"] == "log":
            found = found / solution.steady_state[list(expected)]
        expected = np.array(list(expected.values())).T
        assert found.to_numpy() == pytest.approx(expected, abs=1e-5 * abs(expected).max()), shock
    if risk := key.get("second_order_mean_less_steady_state"):
        found = economy.solve(order=2).mean() - solution.steady_state
        assert found[list(risk)].to_dict() == pytest.approx(risk, rel=1e-6)
