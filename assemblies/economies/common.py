"""Small pieces that several economies share."""

from typing import Any

from framework import Constant
from sectors import AR1, Definition, Firm, FlexiblePrices, Household, Ownership, deviation, read


def process(name: str, tag: str, **options: Any) -> AR1:
    """An AR(1) under the papers' names: its shock is e_TAG, its persistence rho_TAG and its mean NAME_ss."""
    names = {"rho": f"rho_{tag}", "mean": f"{name}_ss"}
    if options.get("std", 0) is not None:
        names[f"e_{name}"] = f"e_{tag}"
    return AR1(name, names=names, **options)


def policy_surprise(shock: str, *, rho: float, std: float) -> AR1:
    """The process that every monetary rule reads as `policy_shock`."""
    return AR1("policy_shock", rho=rho, std=std, symbol="v^p", names={"rho": "rho_surprise", "e_policy_shock": shock})


def trend_inflation(value: float) -> Constant:
    return Constant(value, above=0, label="Trend inflation, gross", symbol=r"\bar\pi", period="factor")


def output_gap(potential: str | None = None) -> Definition:
    """Against the variable `potential`, or else the steady state.

    Both sides are deviations, so the gap is zero in any steady state and cannot hold inflation away from its trend.
    """
    gap = deviation(read("output")) - (0 if potential is None else deviation(read(potential)))
    return Definition("output_gap", gap, unit="log points", symbol=r"\tilde y", rate=True)


def gross_nominal_rate() -> Definition:
    return Definition("nominal_rate", 1 + read("policy_rate"), unit="gross, per period", symbol="R^n")


def base(**members: Any) -> dict[str, Any]:
    """What features build on: a household that owns the businesses, a firm that hires it, and sellers of goods."""
    return {"household": Household(holds=Ownership()), "firm": Firm(), "pricing": FlexiblePrices()} | members
