"""Estimate oil_banking_estimated and three variants on Iranian series, and print the tables of its page.

    python benchmarks/oil_banking_estimated.py DATA_FOLDER RUN_FOLDER

DATA_FOLDER holds iran_quarterly_open.csv and iran_annual.csv. Runs that were interrupted continue in RUN_FOLDER.
"""

import argparse
import time
from pathlib import Path

from attrs import evolve

from assemblies import features
from assemblies.economies.banking_estimated import oil_banking_estimated
from framework import Economy
from framework.data import read_table
from framework.estimation import Beta, Estimation, InverseGamma

DECREE = {"enforcement": Beta(0.3, 0.15), "rho_decree": Beta(0.9, 0.05), "e_decree.std": InverseGamma(0.002, 0.01)}


def administered(economy: Economy) -> Economy:
    """The published deposit rate is now the official one. The data stay the same, so the densities can be compared."""
    observables = [
        evolve(each, variable="official_deposit_rate") if each.variable == "deposit_rate" else each
        for each in economy.estimation.observables
    ]
    estimation = Estimation({**economy.estimation.priors, **DECREE}, observables=observables)
    return economy.add(features.administered_rates()).replace(estimation=estimation)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--effective-draws", type=int, default=400)
    arguments = parser.parse_args()

    files = ("iran_quarterly_open.csv", "iran_annual.csv")
    data = [read_table(arguments.data / file).loc["1990":"2014"] for file in files]
    economy = oil_banking_estimated()
    variants = {
        "shipped": economy,
        "administered": administered(economy),
        "unfrozen": economy.without("frozen_assets"),
        "administered-unfrozen": administered(economy.without("frozen_assets")),
    }
    for name, variant in variants.items():
        posterior = variant.estimate(
            data, effective_draws=arguments.effective_draws, starts=2, workers=1, out=arguments.folder / name
        )
        print(name, time.process_time(), posterior, sep="\n", flush=True)


if __name__ == "__main__":
    main()
