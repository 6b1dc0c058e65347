"""Trade in differentiated goods, and the exchange-rate regime."""

from typing import Any

from attrs import evolve

from assemblies.economies.common import process
from assemblies.features.closure import CENTRAL_BANKS, anchor, feature
from assemblies.features.hosts import per_period, recast, sellers
from assemblies.features.nominal_rigidities import tagged
from framework import Constant, Expression, Plan, Quarterly, Sector, Target, Twin, WiringError
from framework.modelling import symbols
from framework.modelling.survey import mentioned
from sectors import (
    BalancedTrade,
    Basket,
    Calvo,
    Definition,
    ExportDemand,
    Exports,
    FlexiblePrices,
    FreeFloat,
    Goods,
    ImportedInputs,
    Imports,
    ManagedFloat,
    Market,
    Mint,
    MoneyGrowthRule,
    OfficialReserves,
    Peg,
    Response,
    SterilisingCentralBank,
    TaylorRule,
    read,
)

REGIMES = {"float": FreeFloat, "managed float": ManagedFloat, "peg": Peg}


def _closed(plan: Plan) -> None:
    from assemblies.features.services import nontraded_goods

    plan.take_out(nontraded_goods)
    plan.drop(
        *plan.find((Imports, Exports)),
        plan.owner("imports"),
        ExportDemand,
        ImportedInputs,
        OfficialReserves,
        *REGIMES.values(),
    )
    # What oil buys abroad is now all that crosses the border.
    for key in plan.find(Definition):
        if "imports_bought" in mentioned(equals := plan.members[key].equals):
            plan.change(key, equals=Expression(symbols.rename(equals.tree, {"imports_bought": "imports"}, {})))
    plan.hold("imports")


@feature(Basket, removal=_closed, stage=50)
def trade(
    plan: Plan,
    *,
    regime: str = "float",
    exports: float = 0.15,
    eta_c: float = 1.5,
    eta_x: float = 1.5,
    reserve_cover: float = Quarterly(1.0, "stock"),
    foreign_inflation: float = Quarterly(1.005),
) -> None:
    """Households import part of their basket, and exporters sell the share `exports` of output abroad.

    The `regime` is a "float", a "managed float" or a "peg". Under a peg the monetary rule gives way: it tightens when
    reserves fall. The central bank holds reserves for `reserve_cover` periods of imports, unless the host has a target
    for its foreign assets. Importers and exporters have sticky prices if sellers at home do.
    """
    if regime not in list(REGIMES):
        raise WiringError(f"The regime of trade is {' or '.join(map(repr, REGIMES))}, but got {regime!r}.")
    plan.drop(BalancedTrade)
    # Without trade, the real exchange rate and foreign inflation are only given.
    if not plan.find(tuple(REGIMES.values())):
        plan.drop(plan.owner("real_exchange_rate"))
    if isinstance(plan.members.get("foreign_inflation"), Constant):
        plan.drop("foreign_inflation")
    bought = read("import_consumption") + (read("imported_inputs") if plan.owner("imported_inputs") else 0)
    rho = per_period(plan, 0.8)
    plan.provide(
        basket=Basket(eta_c=eta_c),
        importers=_sellers(plan, Imports(), "import"),
        exporters=_sellers(plan, Exports(), "export"),
        world=ExportDemand(eta_x=eta_x),
        import_costs=process("import_markup", "import_markup", rho=rho, std=0.01, symbol="u^i"),
        export_costs=process("export_markup", "export_markup", rho=rho, std=0.01, symbol="u^e"),
        world_prices=process(
            "foreign_inflation",
            "foreign_inflation",
            mean=foreign_inflation,
            rho=rho,
            std=per_period(plan, 0.0025, "flow"),
            unit="gross, per period",
            symbol=r"\pi^*",
        ),
        world_output=process("foreign_output", "foreign_output", rho=per_period(plan, 0.9), std=0.01, symbol="y^*"),
        all_imports=Definition("imports", bought, unit="foreign goods", symbol="im"),
        home_price_ss=Target("home_price", 1, frees="home_bias"),
        exports_to_output=Target("exports", exports, per="output", frees="export_scale"),
    )
    if not plan.owner("real_exchange_rate"):
        _exchange_rule(plan, regime, reserve_cover)
    if not plan.find(CENTRAL_BANKS):
        plan.add(central_bank=Mint())
    plan.swap(
        CENTRAL_BANKS,
        lambda old: recast(
            old, SterilisingCentralBank if isinstance(old, Mint) else type(old), reserves=OfficialReserves()
        ),
    )


def _sellers(plan: Plan, market: Market, tag: str) -> Sector:
    sticky = Calvo(market=market, elasticity=11, calvo=per_period(plan, 0.5), names=tagged(tag))
    return sticky if sellers(plan, Goods, sticky=True) else recast(sticky, FlexiblePrices)


def _exchange_rule(plan: Plan, regime: str, cover: float) -> None:
    own: dict[str, Any] = {"k0": per_period(plan, 0.2), "k1": 0.0, "k2": -0.15} if regime == "managed float" else {}
    targets = [key for key in plan.find(Target) if plan.members[key].frees == "oil_share_reserves"]
    if targets:  # the host's foreign assets become the reserves, and keep their size
        plan.change(targets[0], frees="reserves_to_base")
        value = read("real_exchange_rate") * read("foreign_reserves")
        plan.add(reserves=Definition("foreign_assets", value, symbol="fr"))
    else:  # there may be no money to measure reserves against
        own["names"] = {"monetary_base": "imports", "reserves_to_base": "reserves_to_imports"}
        plan.provide(
            reserve_cover=Target("foreign_reserves", cover, per="imports", frees="reserves_to_imports", period="stock")
        )
    plan.provide(exchange=REGIMES[regime](std=0.01, **own))
    if regime == "peg":
        _defend_the_peg(plan)


def _defend_the_peg(plan: Plan) -> None:
    """The peg anchors the price level, so a Taylor rule turns passive. A twin with flexible prices floats."""

    def defence(coefficient: float) -> Response:
        return Response("foreign_reserves", coefficient=coefficient, name="phi_reserves")

    anchor(plan)
    rate = defence(per_period(plan, -0.02, "flow"))
    plan.swap(TaylorRule, lambda rule: evolve(rule, phi_inflation=0.5, responds=(*rule.responds, rate)))
    plan.swap(
        MoneyGrowthRule, lambda rule: evolve(rule, responds=(*rule.responds, defence((1 - rule.rho_money) * 0.5)))
    )
    floating = {key: recast(plan.members[key], FreeFloat) for key in plan.find(Peg)}
    plan.swap(Twin, lambda twin: Twin(twin.suffix, **floating | twin.swaps))
