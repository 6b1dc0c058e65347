"""A feature of one's own: remittances from workers abroad, for any economy. Try: sectorwise run own_feature.py"""

from attrs import frozen

from assemblies import features, new_keynesian
from framework import Plan, Quarterly, Target, given
from sectors import AR1, Position


@frozen
class Remittances(Position):
    """Foreign currency that relatives send home."""

    remittances = given()
    real_exchange_rate = given(default=1)

    def receipts(self):
        return {"foreign currency": self.real_exchange_rate * self.remittances}


@features.feature(Remittances)
def remittances(plan: Plan, size: float = 0.02, rho: float = Quarterly(0.9)):
    """Households receive `size` times output from abroad."""
    plan.give(plan.owner("discount_factor"), holds=Remittances())
    plan.provide(
        migrants=AR1("remittances", mean=size, rho=rho, std=0.1),
        remittances_to_output=Target("remittances", size, per="output", frees="migrants.mean"),
    )


economy = new_keynesian().add(remittances(), features.trade())

if __name__ == "__main__":
    print(economy.solve().irf("e_remittances", periods=8)[["consumption", "output", "real_exchange_rate"]])
