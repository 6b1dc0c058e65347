"""Two small economies to start from."""

from assemblies import features
from assemblies.economies.assembly import assemble
from assemblies.economies.common import base, output_gap, policy_surprise, process, trend_inflation
from framework import Economy, Frequency, Target, Twin
from framework.report import Study
from sectors import FlexiblePrices, Household, Ownership, RealBond, StrictInflationTarget, TaylorRule


def rbc() -> Economy:
    """A real business cycle economy with capital and a productivity shock."""
    headline = ("output", "consumption", "investment", "hours", "wage", "real_rate")
    return assemble(
        "rbc",
        base(
            household=Household(holds=(Ownership(), RealBond())),
            technology=process("productivity", "productivity", rho=0.95, std=0.007, symbol="a"),
            frequency=Frequency(4),
            study=Study("A real business cycle", shipped=rbc, headline=headline, annualised="real_rate"),
        ),
        [features.capital()],
        numbers={
            "household": {"beta": 0.99, "delta": 0.025, "investment_cost": 0},
            "firm": {"alpha": 0.33},
            "pricing": {"elasticity": 6},
        },
        calibration={"hours_ss": Target("hours", 1 / 3, frees="labour_weight")},
    )


def new_keynesian() -> Economy:
    """The textbook New Keynesian economy: Calvo prices, a Taylor rule and no capital."""
    study = Study(
        "The textbook New Keynesian economy",
        shipped=new_keynesian,
        headline=("output", "output_gap", "hours", "inflation", "policy_rate", "real_rate"),
        annualised=("inflation", "policy_rate", "real_rate"),
    )
    return assemble(
        "new_keynesian",
        base(
            household=Household(holds=(Ownership(), RealBond())),
            monetary=TaylorRule(phi_inflation=1.5, phi_output=0.125),
            gap=output_gap("output_flex"),
            natural=Twin("_flex", pricing=FlexiblePrices(), monetary=StrictInflationTarget(), gap=None),
            technology=process("productivity", "productivity", rho=0.9, std=0.01, symbol="a"),
            markup=process("home_markup", "markup", rho=0.5, std=0.01, label="Markup shock", symbol="u"),
            surprise=policy_surprise("e_rate", rho=0.5, std=0.0025),
            frequency=Frequency(4),
            study=study,
        ),
        [features.sticky_prices()],
        numbers={"household": {"beta": 0.99, "sigma": 1, "inv_frisch": 1}, "pricing": {"elasticity": 6, "calvo": 0.75}},
        calibration={"inflation_ss": trend_inflation(1.0)},
    )
