"""The long studies behind the figures of docs/validation.md.

    python benchmarks/estimation_studies.py coverage ECONOMY [--samples 20] [--periods 40] [--draws 3000]
        [--sampler mixture]
    python benchmarks/estimation_studies.py smets-wouters FILE.mod DATA.csv REFERENCE.json
    python benchmarks/estimation_studies.py overhead [--draws 1000000]

REFERENCE.json holds Dynare's "log_likelihood" and "log_prior" at some "parameters".
"""

import argparse
import json
import resource
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import assemblies
from framework.dynare import read_mod
from framework.economy import equilibrium_of
from framework.estimation import Beta, Gamma, InverseGamma, Normal
from framework.estimation.likelihood import Likelihood
from framework.estimation.measurement import likelihood_without_data
from framework.estimation.run import Options, run

_BURN = 1000


def coverage(economy: str, samples: int, periods: int, draws: int, sampler: str) -> pd.DataFrame:
    """Draw true values from the paper's priors, simulate its observables, estimate, and see where the truth falls.

    If the posterior is computed correctly, a 90% interval holds the truth nine times in ten.
    """
    assembly = getattr(assemblies, economy)()
    priors, observables = assembly.estimation.priors, assembly.estimation.observables
    blank = likelihood_without_data(equilibrium_of(assembly).model, observables, priors.names)
    prior_width = np.array([np.diff(prior.quantile([0.05, 0.95]))[0] for prior in priors.values()])
    tables = []
    for sample in range(samples):
        rng = np.random.default_rng(sample)
        truth = next(x for x in priors.draw(rng, 1000) if blank(x) > -np.inf)
        space = blank.state_space(truth)
        shocks = rng.standard_normal((_BURN + periods, len(space.shocks))) * np.sqrt(np.diag(space.covariance))
        series = (space.steady + space.path(shocks))[_BURN:, space.observed]
        series += np.sqrt(space.noise) * rng.standard_normal(series.shape)
        likelihood = Likelihood(blank.model, pd.DataFrame(series, columns=blank.observed), priors.names)
        posterior = run(
            likelihood, priors, Options(sampler=sampler, draws=draws, chains=1, starts=1, seed=sample, workers=1)
        )
        wide, half = posterior.summary(0.9), posterior.summary(0.5)
        inside = {"in_90": (wide.lower <= truth) & (truth <= wide.upper)}
        inside["in_50"] = (half.lower <= truth) & (truth <= half.upper)
        tables.append(pd.DataFrame(inside).assign(learnt=wide.upper - wide.lower < prior_width / 2, ess=wide.ess))
        print(f"sample {sample}: {tables[-1][['in_90', 'in_50']].mean().round(3).tolist()}", file=sys.stderr)
    return pd.concat(tables, keys=range(samples), names=["sample"])


def report_coverage(economy: str, samples: int, periods: int, draws: int, sampler: str) -> None:
    table = coverage(economy, samples, periods, draws, sampler)
    print(f"{economy}: {samples} samples of {periods} periods, median effective size {table.ess.median():.0f}")
    for label, rows in (("all intervals", table), ("those under half as wide as the prior's", table[table.learnt])):
        shares = f"90% intervals hold {rows.in_90.mean():.1%}, 50% intervals {rows.in_50.mean():.1%}"
        print(f"  {label} ({len(rows)}): {shares}")
    print(f"  90% intervals by parameter:\n{table.in_90.groupby('parameter', sort=False).mean().round(2).to_string()}")


def smets_wouters(mod: Path, data: Path, reference: Path, draws: int) -> None:
    """Dynare's numbers at its parameters, then our mode, chains and data densities on the same posterior."""
    economy, theirs = read_mod(mod), json.loads(reference.read_text())
    posterior = economy.estimate(data, presample=0, initial="stationary", draws=draws)
    point = [theirs["parameters"][name] for name in posterior.priors.names]
    print(f"log-likelihood less Dynare's: {posterior.likelihood(point) - theirs['log_likelihood']:.1e}")
    print(f"log prior less Dynare's: {posterior.priors.log_density(point) - theirs['log_prior']:.1e}")
    print(f"log posterior there: {theirs['log_likelihood'] + theirs['log_prior']:.4f}")
    print(f"log posterior from each start: {np.round(posterior.mode.heights, 4)}")
    print(posterior, posterior.log_data_density_error, posterior.convergence().table.describe(), sep="\n")


def overhead(draws: int) -> None:
    """The cost of a draw apart from the likelihood, with 36 parameters, and the peak memory as a chain grows."""
    families = [Beta(0.5, 0.2), Normal(1.5, 0.25), Gamma(0.6, 0.1), InverseGamma(0.1, 2)] * 9
    priors = {f"p{number}": prior for number, prior in enumerate(families)}
    mode = run(lambda _: 0.0, priors, Options(sampler="mode", starts=1)).mode
    for count in (draws // 10, draws):
        start = time.process_time()
        options = Options(sampler="metropolis", draws=count, warmup=5000, chains=1, mode=mode, workers=1)
        posterior = run(lambda _: 0.0, priors, options)
        cost, peak = (time.process_time() - start) / (count + 5000), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(f"{count:,} draws: {cost * 1e6:.0f} µs each, {posterior.acceptance:.0%} accepted, peak {peak >> 10} MB")
        del posterior


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    studies = parser.add_subparsers(required=True)
    for name, study, positional, counts in (
        (
            "coverage",
            report_coverage,
            {"economy": str},
            {"samples": 20, "periods": 40, "draws": 3000, "sampler": "mixture"},
        ),
        ("smets-wouters", smets_wouters, dict.fromkeys(("mod", "data", "reference"), Path), {"draws": 20_000}),
        ("overhead", overhead, {}, {"draws": 1_000_000}),
    ):
        command = studies.add_parser(name)
        command.set_defaults(study=study)
        for argument, kind in positional.items():
            command.add_argument(argument, type=kind)
        for option, default in counts.items():
            command.add_argument(f"--{option}", type=type(default), default=default)
    arguments = vars(parser.parse_args())
    arguments.pop("study")(**arguments)


if __name__ == "__main__":
    main()
