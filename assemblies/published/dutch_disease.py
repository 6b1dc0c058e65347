"""An oil exporter with traded and non-traded goods."""

from framework import Economy, Frequency
from framework.report import Study
from sectors import (
    AR1,
    Basket,
    Firm,
    FixedFactor,
    ForeignBond,
    FreeTrade,
    Household,
    OilExports,
    Ownership,
    PerfectCompetition,
)


def dutch_disease() -> Economy:
    """An oil boom raises the price of the home good, which is not traded, and draws labour from the traded one."""
    land = (FixedFactor(fixed_factor_share=0.3),)
    return Economy(
        household=Household(beta=1 / 1.04, holds=(Ownership(), ForeignBond(world_rate=0.04, debt_premium=0.01))),
        basket=Basket(home_bias=0.6, eta_c=0.5),
        nontraded=Firm(inputs=land),
        pricing=PerfectCompetition(),
        traded=Firm(
            inputs=land,
            names={"wholesale_output": "traded_output", "marginal_cost": "import_price"},
            markets={"wholesale goods": "imports"},
        ),
        border=FreeTrade(),
        oil=OilExports(oil_share_government=0),
        boom=AR1("oil_revenue", mean=0.1, rho=0.9, std=0.1, unit="foreign goods", symbol="o^*"),
        frequency=Frequency(1),
        study=Study(
            "Dutch disease",
            citation="Our own economy, with the spending effect of Corden, W. M. and J. P. Neary (1982), Booming "
            "sector and de-industrialisation in a small open economy, Economic Journal 92, 825-848",
            shipped=dutch_disease,
            headline=("consumption", "home_price", "real_exchange_rate", "output", "traded_output", "foreign_debt"),
        ),
    )
