"""Estimate oil_banking_estimated on Iranian series, and print the tables of its page.

    python benchmarks/oil_banking_estimated.py DATA_FOLDER RUN_FOLDER [--only shipped|administered]

DATA_FOLDER holds iran_quarterly_open.csv and iran_annual.csv. Runs that were interrupted continue in RUN_FOLDER.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from attrs import evolve

from assemblies import features
from assemblies.economies.banking_estimated import oil_banking_estimated
from assemblies.studies.banking import PER_QUARTER
from assemblies.studies.oil_banking import STUDY
from assemblies.studies.verdicts import AGREES, DIFFERS
from framework import Economy, ModelError, ModelWarning
from framework.data import read_table
from framework.estimation import Beta, Estimation, InverseGamma, Posterior
from framework.estimation.sampling.bfgs import ascend
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.peaks import _describe, stored_peaks
from framework.estimation.sampling.storage import RunFolder

DECREE = {"enforcement": Beta(0.3, 0.15), "rho_decree": Beta(0.9, 0.05), "e_decree.std": InverseGamma(0.002, 0.01)}


def administered(economy: Economy) -> Economy:
    """The published deposit rate is now the official one. The data stay the same, so the densities can be compared."""
    observables = [
        evolve(each, variable="official_deposit_rate") if each.variable == "deposit_rate" else each
        for each in economy.estimation.observables
    ]
    estimation = Estimation({**economy.estimation.priors, **DECREE}, observables=observables)
    return economy.add(features.administered_rates()).replace(estimation=estimation)


def show(table: pd.DataFrame) -> None:
    rows = [[*table.index.names, *table.columns], ["---"] * (table.index.nlevels + table.shape[1])]
    rows += [[f"{x:.3g}" if isinstance(x, float) else x for x in row] for row in table.reset_index().to_numpy()]
    print(*(f"| {' | '.join(map(str, row))} |" for row in rows), "", sep="\n", flush=True)


def without_frozen_assets(economy: Economy, posterior: Posterior, data: list[pd.DataFrame], draws: int) -> str:
    """The priors are the same, so the Bayes factor is the posterior mean of the ratio of the two likelihoods."""
    names, observables, sample = posterior.priors.names, economy.estimation.observables, posterior.sample(draws)
    other = economy.without("frozen_assets").likelihood(data, names, observables=observables)
    ratios = np.exp([other(x) - posterior.likelihood(x) for x in sample.to_numpy()])
    error, worth = ratios.std() / ratios.mean() / np.sqrt(draws), ratios.sum() ** 2 / (ratios**2).sum()
    return f"{np.log(ratios.mean()):+.2f} (error {error:.2f}; the weights are worth {worth:.0f} of {draws} draws)"


def laplace(economy: Economy, folder: Path, data: list[pd.DataFrame]) -> pd.DataFrame:
    """Each peak's log mass, and that of the peak to which it moves without frozen assets."""
    priors, observables = economy.estimation.priors, economy.estimation.observables
    other = Density(economy.without("frozen_assets").likelihood(data, priors.names, observables=observables), priors)
    rows, moved = [], []
    for peak in stored_peaks(RunFolder(folder)):
        end = _describe(other, ascend(other.free_sloped, peak.centre, other.spread, peak.covariance, gain=1e-4)[0])
        known = any(x.distance(end.centre) < 1 for x in moved)
        moved.append(end)
        values = pd.Series(peak.point, priors.names).filter(["enforcement", "penalty_slope", "e_reserve_ratio.std"])
        rows.append({"with": peak.log_mass, "without": -np.inf if known else end.log_mass, **values})
    table = pd.DataFrame(rows)
    table.loc["all", ["with", "without"]] = np.logaddexp.reduce(table[["with", "without"]].to_numpy())
    return table


def verdicts(economy: Economy, draws: pd.DataFrame) -> pd.DataFrame:
    """By draw and claim. Draws that have no unique solution are left out."""
    rows = []
    for number, draw in enumerate(draws.to_dict("records")):
        trial = economy.with_parameters(draw)
        try:
            claims = [claim for judge in STUDY.claims for claim in judge(trial)]
        except ModelError:
            continue
        for x in claims:
            per_quarter = x.verdict_if.get(PER_QUARTER, x.verdict)
            rows.append((number, x.group, x.claim, x.paper, x.verdict, x.verdict == AGREES, per_quarter == AGREES))
    return pd.DataFrame(rows, columns=["draw", "experiment", "claim", "paper", "verdict", "agrees", "per_quarter"])


def show_claims(economy: Economy, posterior: Posterior, draws: int) -> None:
    priors = pd.DataFrame(posterior.priors.draw(np.random.default_rng(0), draws), columns=posterior.priors.names)
    before, after = verdicts(economy, priors), verdicts(economy, posterior.sample(draws))
    keys = ["experiment", "claim", "paper"]
    columns = {"prior": before, "posterior": after, "sign": after.assign(agrees=after.verdict != DIFFERS)}
    table = verdicts(economy, pd.DataFrame([{"calvo": economy.parameters["pricing.calvo"]}])).set_index(keys)[
        ["verdict"]
    ]
    shares = {name: each.groupby(keys, sort=False).agrees.mean().round(2).to_numpy() for name, each in columns.items()}
    show(table.assign(**shares))
    for name, each in (("prior", before), ("posterior", after)):
        counts = each.groupby("draw")[["agrees", "per_quarter"]].sum()
        print(f"Claims that agree in {len(counts)} {name} draws", counts.describe([0.05, 0.95]).round(1), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=("shipped", "administered"))
    parser.add_argument("--effective-draws", type=int, default=400)
    arguments = parser.parse_args()

    files = ("iran_quarterly_open.csv", "iran_annual.csv")
    data = [read_table(arguments.data / file).loc["1990":"2014"] for file in files]
    variants = {"shipped": oil_banking_estimated(), "administered": administered(oil_banking_estimated())}
    for name in [arguments.only] if arguments.only else variants:
        economy, options = variants[name], {"effective_draws": arguments.effective_draws, "starts": 2, "workers": 1}
        posterior = economy.estimate(data, out=arguments.folder / name, **options)
        print(f"# {name}", posterior.convergence().verdict, *posterior.notes, posterior.peaks.to_string(), sep="\n")
        print(f"Log data density {posterior.log_data_density}, with errors {posterior.log_data_density_error}")
        print(laplace(economy, arguments.folder / name, data).round(2))
        show(posterior.summary()[["prior", "prior_mean", "prior_std", "mean", "lower", "upper"]])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # of single draws
            moments = economy.with_parameters(posterior.parameters).compare_moments(data, samples=500)
            show(moments.drop("relative_std", level="statistic"))
            if name == "shipped":
                print("Without frozen assets it changes by", without_frozen_assets(economy, posterior, data, 400))
                show_claims(economy, posterior, 100)


if __name__ == "__main__":
    main()
