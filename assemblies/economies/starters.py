"""Two small economies to start from."""

from assemblies.economies.common import output_gap, policy_surprise, process, trend_inflation
from framework import Economy, Frequency, Target, Twin
from framework.report import Study
from sectors import (
    Calvo,
    Capital,
    Firm,
    FlexiblePrices,
    Household,
    NominalBond,
    Ownership,
    Preferences,
    RealBond,
    RentedCapital,
    StrictInflationTarget,
    TaylorRule,
)


def rbc() -> Economy:
    """A real business cycle economy with capital and a productivity shock."""
    return Economy(
        household=Household(beta=0.99, holds=(Ownership(), Capital(delta=0.025), RealBond())),
        firm=Firm(inputs=(RentedCapital(alpha=0.33),)),
        pricing=FlexiblePrices(elasticity=6),
        technology=process("productivity", "productivity", rho=0.95, std=0.007, symbol="a"),
        hours_ss=Target("hours", 1 / 3, frees="labour_weight"),
        frequency=Frequency(4),
        study=Study(
            "A real business cycle",
            shipped=rbc,
            headline=("output", "consumption", "investment", "hours", "wage", "real_rate"),
            annualised="real_rate",
        ),
    )


def new_keynesian() -> Economy:
    """The textbook New Keynesian economy: Calvo prices, a Taylor rule and no capital."""
    return Economy(
        household=Household(
            beta=0.99, preferences=Preferences(sigma=1, inv_frisch=1), holds=(Ownership(), NominalBond(), RealBond())
        ),
        firm=Firm(),
        pricing=Calvo(elasticity=6, calvo=0.75),
        monetary=TaylorRule(phi_inflation=1.5, phi_output=0.125),
        gap=output_gap("output_flex"),
        natural=Twin("_flex", pricing=FlexiblePrices(), monetary=StrictInflationTarget(), gap=None),
        technology=process("productivity", "productivity", rho=0.9, std=0.01, symbol="a"),
        markup=process("home_markup", "markup", rho=0.5, std=0.01, label="Markup shock", symbol="u"),
        surprise=policy_surprise("e_rate", rho=0.5, std=0.0025),
        inflation_ss=trend_inflation(1.0),
        frequency=Frequency(4),
        study=Study(
            "The textbook New Keynesian economy",
            shipped=new_keynesian,
            headline=("output", "output_gap", "hours", "inflation", "policy_rate", "real_rate"),
            annualised=("inflation", "policy_rate", "real_rate"),
        ),
    )
