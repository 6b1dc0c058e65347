import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

from framework.report.outline import Outline
from framework.testing import Bench
from sectors import Calvo, Exports, FlexiblePrices, Goods, Imports, Labour, Rotemberg
from sectors.pricing.aggregators import CESAggregator, KimballAggregator

BETA, TREND = 0.98, 1.03
HOME = {"inflation": TREND, "inflation_ss": TREND}
ABROAD = {"foreign_inflation": 1.01, "foreign_inflation_ss": 1.01}
# Each market with its inputs, and its price over its cost.
MARKETS = {
    "goods": (Goods(), {"wholesale_output": 1.0} | HOME, lambda x: 1 / x["marginal_cost"]),
    "labour": (Labour(), {"hours_supplied": 0.5, "wage": 0.7} | HOME, lambda x: 0.7 / x["household_wage"]),
    "imports": (Imports(), {"imports": 0.3, "real_exchange_rate": 0.9} | HOME, lambda x: x["import_price"] / 0.9),
    "exports": (Exports(), {"exports": 0.1, "real_exchange_rate": 0.9} | ABROAD, lambda x: 0.9 * x["export_price"]),
}


def bench(sector, inputs):
    needed = sector.emit("sector").reads()
    return Bench(sector, {name: x for name, x in (inputs | {"discount_factor": BETA}).items() if name in needed})


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("setters", [FlexiblePrices, Rotemberg, Calvo])
def test_the_steady_markup_is_the_monopolists(setters, market):
    sold, inputs, markup = MARKETS[market]
    tested = bench(setters(elasticity=5, market=sold), inputs)
    tested.check_conditions()
    tested.check_payments()
    assert markup(tested.steady_state()) == approx(1.25)


@pytest.mark.parametrize(
    ("sector", "slope"),
    [
        (Calvo(calvo=0.7, indexation=0.4), 0.3 * (1 - BETA * 0.7) / 0.7),
        (Rotemberg(elasticity=5, price_cost=40, indexation=0.4), 0.1),
        (Calvo(calvo=0.7, indexation=0.4, aggregator=KimballAggregator()), 0.3 * (1 - BETA * 0.7) / 0.7 / 3),
        (Calvo(calvo=0.7, indexation=0.4, elasticity=11, aggregator=KimballAggregator()), 0.3 * (1 - BETA * 0.7) / 1.4),
        (Rotemberg(elasticity=5, price_cost=40, indexation=0.4, aggregator=KimballAggregator()), 0.1),
    ],
)
def test_the_phillips_curve_has_the_textbook_slope(sector, slope):
    tested, small = bench(sector, MARKETS["goods"][1]), 1e-7
    cost = tested.response({"inflation": [TREND * np.exp(small)]})["marginal_cost"][1]
    assert np.log(cost / tested.steady_state()["marginal_cost"]) / small == approx((1 + BETA * 0.4) / slope, rel=1e-5)


def test_the_calvo_reset_price_maximises_profit_over_its_life():
    tested = bench(Calvo(elasticity=5, calvo=0.7), MARKETS["goods"][1])
    path = tested.response({"inflation": [1.06, 1.05, 1.02]}, periods=120)
    erosion = (TREND / path["inflation"]).cumprod() / (TREND / path["inflation"][1])
    weights = (BETA * 0.7) ** np.arange(120) * path["output"]

    def loss(price):
        return -(weights * (price * erosion - path["marginal_cost"]) * (price * erosion) ** -5).sum()

    assert path["reset_price"][1] == approx(minimize_scalar(loss, bracket=(1, 1.1), tol=1e-12).x, rel=1e-7)
    assert path["output"][1] < 1 < path["price_dispersion"][1]


@pytest.mark.parametrize("market", ["goods", "labour"])
@pytest.mark.parametrize("setters", [FlexiblePrices, Rotemberg, Calvo])
def test_kimball_demand_leaves_the_steady_markup(setters, market):
    sold, inputs, markup = MARKETS[market]
    tested = bench(setters(elasticity=5, market=sold, aggregator=KimballAggregator()), inputs)
    tested.check_conditions()
    tested.check_payments()
    assert markup(tested.steady_state()) == approx(1.25)


def test_kimball_demand_without_curvature_is_ces():
    ces, kimball = (
        bench(Calvo(aggregator=each, indexation=0.3), MARKETS["goods"][1]).response({"inflation": [1.06, 1.05, 1.02]})
        for each in (CESAggregator(), KimballAggregator(demand_curvature=0))
    )
    np.testing.assert_allclose(kimball[ces.columns], ces, rtol=1e-9)


def test_kimball_recursions_agree_with_sums_over_vintages_of_prices():
    theta, curvature, stay, periods = 5, 8, 0.7, 120
    sector = Calvo(elasticity=theta, calvo=stay, aggregator=KimballAggregator(demand_curvature=curvature))
    path = bench(sector, MARKETS["goods"][1]).response({"inflation": [1.045, 1.04, 1.02]}, periods=periods)
    level, power = (path["inflation"] / TREND).cumprod().to_numpy(), theta - curvature

    def demand(price, shadow):
        return 1 + theta / power * ((price / shadow) ** -power - 1)

    def loss(price):
        prices = price * level[0] / level
        profits = (prices - path["marginal_cost"]) * demand(prices, path["aggregator_price"]) * path["output"]
        return -((BETA * stay) ** np.arange(periods) * profits).sum()

    assert path["reset_price"][1] == approx(minimize_scalar(loss, bracket=(1, 1.02), tol=1e-12).x, rel=1e-7)
    prices = np.append(1, path["reset_price"][:3] * level[:3]) / level[2]  # in period 3, by when they were set
    shares = np.append(stay**3, (1 - stay) * stay ** np.arange(2, -1, -1))
    shadow = brentq(lambda x: shares @ (prices / x) ** (1 - power) - 1, 0.9, 1.1, xtol=1e-14)
    assert path["aggregator_price"][3] == approx(shadow, rel=1e-10)
    assert shares @ (prices * demand(prices, shadow)) == approx(1, rel=1e-10)
    assert shares @ demand(prices, shadow) == approx(path["price_dispersion"][3], rel=1e-10)


def test_a_report_tells_calvos_derived_conditions_from_its_identities():
    groups = dict(next(Outline([Calvo().emit("pricing")], 80).chapters()).groups())
    derived, stated = (
        [x.label for x in groups[key]] for key in ("Derived conditions", "Constraints, rules and identities")
    )
    assert derived == ["choice of reset_demand", "discounted cost", "discounted revenue", "reset price"]
    assert stated == ["price index", "price dispersion", "sales"]
    assert "objective of the final-good firm" in [formula.label for formula in groups["Problem"]]
