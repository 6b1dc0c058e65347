"""The flagship with the shocks that data need."""

import numpy as np
import pytest

from assemblies import oil_banking, oil_banking_estimated
from framework.data import read_table
from tests.support import outside


def test_it_is_oil_banking_with_three_more_shocks():
    original, extended = oil_banking().solve(), oil_banking_estimated().solve()
    assert set(extended.shocks) - set(original.shocks) == {"e_money", "e_markup", "e_investment"}
    for shock in original.shocks:
        np.testing.assert_allclose(extended.irf(shock)[list(original.variables)], original.irf(shock), atol=1e-7)
    assert extended.irf("e_money")["inflation"][1] > 0
    assert extended.irf("e_markup")["output"][1] < 0 < extended.irf("e_investment")["investment"][1]


def test_its_observables_read_the_iranian_files():
    files = ("iran_quarterly_open.csv", "iran_annual.csv")
    quarterly, annual = (read_table(outside(f"data/{file}")).loc["1990":"2014"] for file in files)
    table = oil_banking_estimated().compare_moments([quarterly, annual], samples=20)
    money = np.log(annual["broad_money"] / annual["cpi"]).diff()
    growth = np.log1p(quarterly["nonoil_gdp_growth"] / 100)
    assert table.loc["std", "data"][["output", "broad_money"]].tolist() == pytest.approx([growth.std(), money.std()])
    yearly = growth.groupby(growth.index.asfreq("Y")).mean()
    assert table.loc[("correlation", "broad_money"), "data"] == pytest.approx(money.corr(yearly))
