"""Two countries that trade with each other."""

from assemblies.economies.common import output_gap, trend_inflation
from framework import Economy, Frequency
from framework.report import Study
from sectors import AR1, Basket, Firm, Household, NominalBond, Ownership, RegionalTrade, Rotemberg, TaylorRule

REGIONS = ("_home", "_foreign")


def two_countries() -> Economy:
    """Two countries with sticky prices set in the producer's currency, a floating exchange rate and balanced trade."""
    country = {
        "household": Household(beta=0.99, holds=(Ownership(), NominalBond())),
        "basket": Basket(home_bias=0.8, eta_c=1.5),
        "firm": Firm(),
        "pricing": Rotemberg(elasticity=6, price_cost=58),
        "monetary": TaylorRule(phi_inflation=1.5),
        "gap": output_gap(),
        "technology": AR1("productivity", rho=0.9, std=0.01, symbol="a"),
    }
    return Economy(
        **{key + at: sector.suffixed(at, keep=("inflation_ss",)) for at in REGIONS for key, sector in country.items()},
        trade=RegionalTrade(REGIONS),
        inflation_ss=trend_inflation(1.0),
        frequency=Frequency(4),
        study=Study(
            "Two countries with balanced trade",
            citation="Our own economy, with the price adjustment of Rotemberg, J. J. (1982), Sticky prices in the "
            "United States, Journal of Political Economy 90, 1187-1211",
            shipped=two_countries,
            headline=tuple(name + at for name in ("output", "consumption", "inflation") for at in REGIONS),
            annualised=tuple("inflation" + at for at in REGIONS),
        ),
    )
