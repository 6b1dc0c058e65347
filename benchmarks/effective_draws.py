"""The default `estimate` on two posteriors with several peaks: effective draws per CPU second, and the peaks' shares.

    python benchmarks/effective_draws.py smets_wouters DATA.csv --mod FILE.mod [--seeds 0 1] [--against FOLDER]
    python benchmarks/effective_draws.py open_oil DATA.csv

FOLDER holds the source of another release, which is then run on the same seeds. Each run is a process of its own on one
worker, and is timed from the call to its result, with the kernels loaded beforehand.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np

# A draw belongs to a peak if it meets that peak's condition, and none before it.
PEAKS = {
    "smets_wouters": {"low crhob": "crhob < 0.45", "main": "crhob >= 0.45"},
    "open_oil": {
        "foreign output": "`e_foreign_output.std` > 0.15 and `e_productivity.std` < 0.035",
        "no money shock": "`e_money.std` < 0.06",
        "target": "`e_target.std` > 0.035",
        "main": "`e_target.std` <= 0.035",
    },
}


def measure(model: str, data: Path, mod: Path | None, seed: int, **options) -> dict:
    import assemblies
    from framework.data import read_table
    from framework.dynare import read_mod

    warnings.simplefilter("ignore")
    if model == "open_oil":
        economy, table, settings = assemblies.open_oil(), read_table(data).loc["1974":"2016"], {}
    else:
        economy, table, settings = read_mod(mod), read_table(data), {"presample": 0, "initial": "stationary"}
    small = assemblies.rbc()
    warm = small.likelihood(small.solve().simulate(9, seed=0)[["output"]], ["alpha"])
    getattr(warm, "value_and_gradient", warm)(warm.values)
    started = time.process_time()
    posterior = economy.estimate(table, seed=seed, workers=1, **settings, **{k: v for k, v in options.items() if v})
    seconds, verdict = time.process_time() - started, posterior.convergence()
    least = verdict.table[["ess", "ess_tail"]].min(axis=None)
    places = np.select([posterior.draws.eval(rule) for rule in PEAKS[model].values()], list(PEAKS[model]), "")
    return {
        "seconds": round(seconds, 1),
        "effective": round(least),
        "rate": round(least / seconds, 2),
        "r_hat": round(verdict.table.r_hat.max(), 3),
        "converged": verdict.converged,
        "draws by peak": {name: round(float((places == name).mean()), 4) for name in PEAKS[model]},
        "shares": posterior.peaks["share"].round(4).tolist()[:8] if hasattr(posterior, "peaks") else None,
        "log data density": {key: round(value, 2) for key, value in posterior.log_data_density.items()},
        "errors": {key: round(value, 3) for key, value in posterior.log_data_density_error.items()},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", choices=PEAKS)
    parser.add_argument("data", type=Path)
    parser.add_argument("--mod", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--against", type=Path)
    parser.add_argument("--draws", type=int, help="in place of the default")
    parser.add_argument("--out", type=Path, help="a new folder in which to keep the run, for one seed")
    parser.add_argument("--one", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one is not None:
        options = {"draws": arguments.draws, "out": arguments.out}
        print(json.dumps(measure(arguments.model, arguments.data, arguments.mod, arguments.one, **options)))
        return
    sources = {"this": Path(__file__).parents[1]} | ({"other": arguments.against} if arguments.against else {})
    rates = {label: [] for label in sources}
    for seed in arguments.seeds:
        for label, source in sources.items():
            command, environment = [sys.executable, *sys.argv, "--one", str(seed)], {"PYTHONPATH": str(source)}
            line = subprocess.check_output(command, env=os.environ | environment, text=True)
            print(f"{label}, seed {seed}: {line}", end="", flush=True)
            rates[label].append(json.loads(line)["rate"])
    if arguments.against:
        print(f"Ratio of the median rates: {statistics.median(rates['this']) / statistics.median(rates['other']):.1f}")


if __name__ == "__main__":
    main()
