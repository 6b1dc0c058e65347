"""How often GMM's 90% intervals hold the truth, and its test rejects a true model, in simulated samples.

python benchmarks/matching_coverage.py [SAMPLES] [PERIODS]
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

from framework import ModelWarning
from framework.dynare import read_mod

MODEL = """
var x y; varexo e u; parameters rho b; rho = 0.8; b = 0.5;
model(linear); x = rho*x(-1) + e; y = b*x + u; end;
shocks; var e; stderr 1; var u; stderr 1; end;
"""
TRUTH = {"rho": 0.8, "b": 0.5, "e.std": 1}

if __name__ == "__main__":
    samples, periods = [*map(int, sys.argv[1:]), *(50, 100)[len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "small.mod").write_text(MODEL)
        economy = read_mod(path)
    warnings.simplefilter("ignore", ModelWarning)
    for errors in ("data", "model"):
        held, rejected = [], []
        for seed in range(samples):
            data = economy.solve().simulate(periods, seed=seed, burn=100)
            match = economy.match_moments(data, list(TRUTH), errors=errors, seed=samples + seed)
            held.append(abs(match.parameters - list(TRUTH.values())) < 1.645 * match.table["std_error"])
            rejected.append(match.p_value < 0.05)
        print(
            f"errors={errors}: intervals hold {np.mean(held):.0%}; the 5% test rejects {np.mean(rejected):.0%}",
            flush=True,
        )
