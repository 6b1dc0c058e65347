"""Energy at an administered price: who uses it, and who supplies it. All are our own specification."""

from collections.abc import Mapping
from typing import ClassVar, Self

from attrs import field, frozen

from framework import (
    Eq,
    Expression,
    Inequality,
    Scalar,
    Sector,
    given,
    isoelastic,
    log,
    parameter,
    shock,
    steady,
    variable,
)
from framework.modelling.markets import holdings, renamed
from sectors.firms.firm import Input
from sectors.flows import Flows
from sectors.households.household import Position


@frozen
class EnergyInput(Input):
    """Energy in production, with the share `energy_share` of costs."""

    industrial_energy = variable(guess=0.03, positive=True, unit="energy", symbol="E^f", adds_up=True)
    energy_share = given()
    energy_price = given()

    def combine(self, rest: Scalar) -> Scalar:
        return self.industrial_energy**self.energy_share * rest ** (1 - self.energy_share)

    def choices(self) -> list[Expression]:
        return [self.industrial_energy]

    def costs(self) -> Flows:
        return {"industrial energy": self.energy_price * self.industrial_energy}


@frozen
class EnergyUse(Position):
    """Energy E that gives the utility ψ (E/ψ)^(1-1/η)/(1-1/η). So E = ψ (λp)^-η, with the price elasticity η."""

    household_energy = variable(guess=0.02, positive=True, unit="energy", symbol="E^h", adds_up=True)
    energy_weight = given()
    energy_elasticity = given()
    energy_price = given()

    def choices(self) -> list[Expression]:
        return [self.household_energy]

    def utility(self) -> Scalar:
        return self.energy_weight * isoelastic(self.household_energy / self.energy_weight, 1 / self.energy_elasticity)

    def outlays(self) -> Flows:
        return {"household energy": self.energy_price * self.household_energy}


@frozen
class EnergySupplier(Sector):
    """Meets all demand for energy at an administered price, out of oil that would have been exported.

    The world price, e O/Ō, moves with oil revenue. The home price p is set in money, and follows it slowly:
    log(p/p̄) = ρ (log(p(-1)/p̄) - log(π/π̄)) + (1-ρ) log(e O/(ē Ō)) + shock, where p̄ is 1-s times the world price.
    So inflation and dear oil both raise the subsidy. It comes out of the government's oil receipts.
    """

    subsidy_rate: Scalar = parameter(0.4, below=1, label="Usual subsidy, over the world price", symbol="s^E")
    rho_energy: Scalar = parameter(
        0.9, at_least=0, below=1, label="Inertia of the energy price", symbol=r"\rho_E", period="factor"
    )
    std: float = field(default=0.05, kw_only=True)  # of the shock

    _market_kinds: ClassVar[Mapping[str, str]] = {"industrial energy": "product"}

    energy_price = variable(guess=0.6, positive=True, unit="goods per unit of energy", symbol="p^E")
    energy_subsidy = variable(guess=0.02, unit="goods", symbol="S^E")
    energy_in_gdp = variable(
        guess=-0.03, label="Household energy less the exports that are lost", unit="goods", symbol="Y^E"
    )
    e_energy_price = shock(std="std", label="Rise in the price of energy", symbol=r"\varepsilon^E")
    industrial_energy = given(default=0)
    household_energy = given(default=0)
    oil_revenue = given()
    real_exchange_rate = given(default=1)
    inflation = given(default=1)

    def _among_members(self, key: str, members: Mapping[str, object]) -> Self:
        """Sanctions lower the revenue that can be used, and not the world price: that then follows `oil_sales`."""
        wanted = "oil_sales" if "oil_sales" in holdings(members) else "oil_revenue"
        now = self.names.get("oil_revenue", "oil_revenue")
        return renamed(self, {"oil_revenue": wanted}) if now != wanted and now in ("oil_sales", "oil_revenue") else self

    def world_price(self) -> Expression:
        return self.real_exchange_rate * self.oil_revenue / steady(self.oil_revenue)

    def use(self) -> Expression:
        return self.industrial_energy + self.household_energy

    def equations(self) -> dict[str, Eq]:
        p, rho = self.energy_price, self.rho_energy
        unchanged, due = p[-1] * steady(self.inflation) / self.inflation, (1 - self.subsidy_rate) * self.world_price()
        return {
            "administered price": Eq(log(p / due), rho * log(unchanged / due) + self.e_energy_price),
            "subsidy": Eq(self.energy_subsidy, (self.world_price() - p) * self.use()),
            "energy in GDP": Eq(self.energy_in_gdp, sum(self.final_demand().values())),
        }

    def requires(self) -> dict[str, Inequality]:
        return {"less use of energy at home than the oil that is produced": self.use() < self.oil_revenue}

    def payments(self) -> Flows:
        return {
            "industrial energy": self.energy_price * self.industrial_energy,
            "household energy": self.energy_price * self.household_energy,
            "oil revenue": self.energy_subsidy,
            "foreign currency": -self.world_price() * self.use(),
        }

    def final_demand(self) -> Flows:
        return {"consumption": self.energy_price * self.household_energy, "exports": -self.world_price() * self.use()}
