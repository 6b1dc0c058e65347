"""Fit the twelve free parameters of oil_banking to the numbers that its two papers state.

    python scripts/fit_oil_banking.py [--starts N]

The targets are the claims of oil_banking and liquidity_channels that give a number. A claim's gap is
asinh(5 model/paper) - asinh(5), which is close to log(model/paper) and stays finite where the sign is wrong. The claims
that give only a direction are not fitted, but are counted. The papers give no errors, so there are no standard errors.
"""

import argparse
import warnings
from collections import Counter

import numpy as np
import pandas as pd

from assemblies import liquidity_channels, oil_banking
from framework import ModelWarning
from framework.economy import equilibrium_of
from framework.estimation.matching.distance import Distance
from framework.report import Claim

RANGES = {
    "calvo": (0.4, 0.9),
    "investment_cost": (0.1, 6),
    "impatient_share": (0.1, 0.5),
    "household_loan_share": (0.05, 0.35),
    "penalty_slope": (0.02, 1),
    "rho_reserve_ratio": (0.1, 0.9),
    "rho_money": (0.2, 0.9),
    "phi_inflation": (-2, -0.1),
    "phi_output": (-1, 0),
    "rho_development": (0.2, 0.9),
    "productivity_public_capital": (0.01, 0.1),
    "tax_debt": (0.1, 1.5),
}
ECONOMIES = {"oil_banking": oil_banking(), "liquidity_channels": liquidity_channels()}
CLAIMS = {name: economy.sectors["study"].claims for name, economy in ECONOMIES.items()}
ONLY_OIL_BANKING = ("rho_development", "productivity_public_capital")


def claims(point: np.ndarray, groups: slice = slice(None)) -> dict[tuple[str, str, str], Claim]:
    """Of both papers, by economy, experiment and claim."""
    found = {}
    for name, economy in ECONOMIES.items():
        own = {
            key: x for key, x in zip(RANGES, point, strict=True) if name == "oil_banking" or key not in ONLY_OIL_BANKING
        }
        trial = economy.with_parameters(own)
        found |= {(name, each.group, each.claim): each for judge in CLAIMS[name][groups] for each in judge(trial)}
    return found


def gaps(point: np.ndarray) -> pd.Series:
    """Only each paper's two experiments have claims with numbers."""
    stated = {key: claim for key, claim in claims(point, slice(2)).items() if not isinstance(claim.paper, str)}
    return pd.Series({key: np.arcsinh(5 * x.model / x.paper) - np.arcsinh(5) for key, x in stated.items()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--starts", type=int, default=1, help="the first is the shipped values, the others random")
    starts = parser.parse_args().starts
    warnings.simplefilter("ignore", ModelWarning)  # trial values need not be plausible

    economy = ECONOMIES["oil_banking"]
    shipped = equilibrium_of(economy).model.values[[equilibrium_of(economy).model.slot(name) for name in RANGES]]
    targets = 0 * gaps(shipped)
    distance, weights = Distance(lambda point: gaps(point).to_numpy(), targets, RANGES, shipped), np.eye(len(targets))
    distance.minimise(weights, starts, tolerance=1e-3)
    match = distance.result(weights, None, economy.with_parameters)

    print(match.table[["initial", "estimate"]].set_axis(["shipped", "fitted"], axis=1).round(3), *match.notes, sep="\n")
    for label, point in (("shipped", shipped), ("fitted", distance.point)):
        print(f"{label}: the squared gaps of {len(targets)} numbers sum to {(gaps(point) ** 2).sum():.2f}")
        for name in ECONOMIES:
            print(f"  {name}: {dict(Counter(x.verdict for key, x in claims(point).items() if key[0] == name))}")


if __name__ == "__main__":
    main()
