"""Trade at the law of one price: with a large world, or between two regions."""

from attrs import field, frozen

from framework import Declaration, Eq, Expression, Sector, WiringError, given, proceeds, variable
from sectors.flows import Flows
from sectors.parts import as_tuple, takes


@frozen
class FreeTrade(Sector):
    """A small country's border. Goods cross it at the law of one price, and the real exchange rate floats.

    The country sells `exports` of the home good, if anyone demands them, and its own `traded_output` of the world's
    good replaces imports.
    """

    real_exchange_rate = variable(guess=1, positive=True, unit="goods per foreign good", symbol="e")
    import_price = variable(guess=1, positive=True, unit="goods", symbol="p^m")
    export_price = variable(guess=1, positive=True, unit="foreign goods", symbol="p^x")
    trade_balance = variable(guess=0, unit="goods", symbol="tb")
    currency_receipts = proceeds(
        "foreign currency", label="Traders' net receipts from abroad", unit="goods", symbol="FX"
    )
    home_price = given()
    import_consumption = given()
    exports = given(default=0)
    traded_output = given(default=0)

    def trade(self) -> Flows:
        imports = self.import_consumption - self.traded_output
        return {"goods": -self.home_price * self.exports, "imports": self.import_price * imports}

    def equations(self) -> dict[str, Eq]:
        return {
            "one price for imports": Eq(self.import_price, self.real_exchange_rate),
            "one price for exports": Eq(self.real_exchange_rate * self.export_price, self.home_price),
            "trade balance": Eq(self.trade_balance, -sum(self.trade().values())),
            "balance of payments": Eq(self.trade_balance, self.currency_receipts),
        }

    def payments(self) -> Flows:
        return self.trade() | {"foreign currency": self.currency_receipts}

    def final_demand(self) -> Flows:
        return {"exports": -self.trade()["goods"], "imports": -self.trade()["imports"]}


@frozen
class RegionalTrade(Sector):
    """Two regions buy each other's home good at the law of one price, and trade balances in every period.

    `regions` are their two suffixes, as given to `suffixed`. Each keeps its accounts in its own consumption basket,
    and the real exchange rate is the price of the second region's basket in the first's.
    """

    regions: tuple[str, ...] = field(converter=as_tuple, validator=takes(str))

    real_exchange_rate = variable(guess=1, positive=True, unit="goods per foreign good", symbol="e")

    def __attrs_post_init__(self) -> None:
        if len(self.regions) != 2 or len(set(self.regions)) != 2:
            raise WiringError(f"RegionalTrade takes the suffixes of two different regions, but got {self.regions!r}.")

    def declarations(self) -> dict[str, Declaration]:
        def price(region: str) -> Declaration:
            return variable(guess=1, positive=True, label=f"Import price ({region.strip('_')})", unit="goods")

        return super().declarations() | {f"import_price{region}": price(region) for region in self.regions}

    def each(self, name: str) -> list[Expression]:
        return [self.read(name + region) for region in self.regions]

    def equations(self) -> dict[str, Eq]:
        home, imported, bought = self.each("home_price"), self.each("import_price"), self.each("import_consumption")
        e = self.real_exchange_rate
        return {
            "one price for the first good": Eq(home[0], e * imported[1]),
            "one price for the second good": Eq(imported[0], e * home[1]),
            "balanced trade": Eq(imported[0] * bought[0], home[0] * bought[1]),
        }

    def payments(self) -> Flows:
        home, imported, bought = self.each("home_price"), self.each("import_price"), self.each("import_consumption")
        flows: Flows = {}
        for j, region in enumerate(self.regions):
            flows |= {f"imports{region}": imported[j] * bought[j], f"goods{region}": -home[j] * bought[1 - j]}
        return flows
