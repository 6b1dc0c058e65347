import pytest
from attrs import frozen

from framework import Eq, ModelWarning
from framework.estimation import Beta
from framework.policy import Variances
from tests.growth import Firm, Household, growth


def leaks(economy):
    return {(leak.account, leak.name): leak for leak in economy.audit().leaks}


def test_the_accounts_close_and_walras_law_holds():
    economy = growth()
    audit, rest = economy.audit(), economy.steady_state()
    assert audit.balanced and audit.largest < 1e-13
    assert audit.table.loc["rent"].tolist() == pytest.approx([0.4 * rest.output, -0.4 * rest.output])


def test_a_payment_left_out():
    @frozen
    class Forgetful(Household):
        def payments(self):
            return {market: x for market, x in super().payments().items() if market != "profits"}

    economy = growth(household=Forgetful())
    assert set(leaks(economy)) == {("sector", "household"), ("market", "profits")}
    assert leaks(economy)["market", "profits"].size == pytest.approx(-economy.steady_state().profits)
    data = growth().solve().simulate(20)[["output"]]
    for call in (
        economy.solve,
        economy.transition,
        economy.welfare,
        lambda: economy.optimize(Variances("output"), {"rho": (0.1, 0.9)}, starts=1),
        lambda: economy.estimate(data, priors={"rho": Beta(0.8, 0.1)}, sampler="mode", starts=1, workers=1),
    ):
        with pytest.warns(ModelWarning, match="accounts do not close.*in the steady state"):
            call()
    assert not economy.audit().balanced


def test_a_misdated_payment_leaks_only_in_the_dynamics():
    @frozen
    class Early(Firm):
        def equations(self):
            return super().equations() | {"profits": Eq(self.profits, self.output - self.rental_rate * self.capital)}

        def payments(self):
            return super().payments() | {"rent": -self.rental_rate * self.capital}

    economy = growth(firm=Early())
    assert economy.audit().table.sum(axis=1).abs().max() < 1e-14
    assert set(leaks(economy)) == {("market", "rent"), ("market", "goods")}
    with pytest.warns(ModelWarning, match="accounts do not close.*'rent'"):
        economy.solve()
    text = str(leaks(economy)["market", "rent"])
    assert all(word in text for word in ("rent", "household", "firm", "after e_productivity"))
    assert not economy.with_parameters({"e_productivity.std": 0}).audit().balanced


@pytest.mark.parametrize("level", [1e-4, 1e6])
def test_the_audit_does_not_depend_on_units(level):
    assert growth().with_parameters({"mean": level}).audit().balanced
