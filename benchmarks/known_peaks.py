"""The default `estimate` on economies whose posteriors have peaks of exactly known mass.

    python benchmarks/known_peaks.py [--seeds 0 1] [--draws 5000]

Each economy is a set of independent series with two parameters each, so its posterior is a product of planes, which are
integrated on a grid. Each plane has two peaks, and n series make 2^n.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from scipy import special

from framework.dynare import read_mod
from framework.estimation import Gamma, Normal

PERIODS = 400

# The equation, its true a and b, their priors, and the condition that tells the two peaks apart.
SERIES = {
    "sign": ("y = b * y(-1) + a * e", (0.6, 0.5), (Normal(0.5, 1), Normal(0, 0.3)), lambda a, b: a > 0),
    "invertibility": ("y = b * (e + a * e(-1))", (0.5, 1), (Normal(0.8, 0.7), Gamma(1, 0.5)), lambda a, b: a > 1),
    "roots": (
        "y = (a + b) * y(-1) - a * b * y(-2) + e",
        (0.7, -0.3),
        (Normal(0.15, 0.4), Normal(0, 0.4)),
        lambda a, b: a > b,
    ),
}
ECONOMIES = [["sign", "invertibility", "roots"], ["invertibility", "invertibility", "roots", "roots", "sign"]]


def economy(kinds: list[str]):
    numbers = range(len(kinds))
    text = "".join(f"var y{n}; varexo e{n}; parameters a{n} b{n};" for n in numbers)
    text += "".join(f"a{n} = {SERIES[kind][1][0]}; b{n} = {SERIES[kind][1][1]};" for n, kind in enumerate(kinds))
    equations = [SERIES[kind][0].translate({ord(c): f"{c}{n}" for c in "yeab"}) for n, kind in enumerate(kinds)]
    text += f"model(linear); {'; '.join(equations)}; end; shocks; {''.join(f'var e{n} = 1;' for n in numbers)} end;"
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "series.mod").write_text(text)
        return read_mod(path)


def by_quadrature(kind: str, series) -> tuple[float, float]:
    """The mass that meets the condition, and the log data density."""
    _, _, priors, condition = SERIES[kind]
    likelihood = economy([kind]).likelihood({"y0": series.to_numpy()}, ["a0", "b0"])
    axes = [np.linspace(*prior.quantile([1e-5, 1 - 1e-5]), 260) for prior in priors]
    heights = np.full((260, 260), -np.inf)

    def fill(cells) -> None:
        for i, j in cells:
            a, b = axes[0][i], axes[1][j]
            heights[i, j] = likelihood([a, b]) + priors[0].log_density(a) + priors[1].log_density(b)

    fill((i, j) for i in range(2, 260, 5) for j in range(2, 260, 5))
    coarse = heights[2::5, 2::5]
    fill(np.argwhere(np.kron(coarse > coarse.max() - 45, np.ones((5, 5)))))
    cell = np.log((axes[0][1] - axes[0][0]) * (axes[1][1] - axes[1][0]))
    inside = condition(*np.meshgrid(*axes, indexing="ij"))
    return special.softmax(heights)[inside].sum(), special.logsumexp(heights) + cell


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--draws", type=int, default=5000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for kinds in ECONOMIES:
        whole = economy(kinds)
        data = whole.solve().simulate(PERIODS, seed=1)[[f"y{n}" for n in range(len(kinds))]]
        masses, densities = np.array([by_quadrature(kind, data[f"y{n}"]) for n, kind in enumerate(kinds)]).T
        priors = {f"{c}{n}": p for n, kind in enumerate(kinds) for c, p in zip("ab", SERIES[kind][2], strict=True)}
        for seed in arguments.seeds:
            started = time.process_time()
            found = whole.estimate(data, priors=priors, draws=arguments.draws, seed=seed, workers=1)
            seconds, tops, table = time.process_time() - started, found.peak_parameters, found.peaks
            met = np.column_stack([SERIES[kind][3](tops[f"a{n}"], tops[f"b{n}"]) for n, kind in enumerate(kinds)])
            exact = np.where(met, masses, 1 - masses).prod(axis=1)
            print(
                f"{' + '.join(kinds)}, seed {seed}, {seconds:.0f} s: {len(table)} of {2 ** len(kinds)} peaks, with "
                f"{exact.sum():.2%} of the mass. Largest error of a share {abs(table['share'] - exact).max():.2%}, "
                f"of the draws' {abs(table.visited - exact).max():.2%}. Log data density "
                f"{found.log_data_density['bridge']:.3f} ({found.log_data_density_error['bridge']:.3f}), "
                f"exactly {densities.sum():.3f}. {found.convergence().verdict}",
                flush=True,
            )


if __name__ == "__main__":
    main()
