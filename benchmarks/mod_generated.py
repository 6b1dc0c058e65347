"""Seeded small .mod files, here and in live Dynare: paths, moments, likelihoods, smoothed series and forecasts.

    python benchmarks/mod_generated.py WORK [--files 300] [--first 0]

The files and Dynare's answers are kept in WORK. Each path is also found by `read_mod` and `transition`.
The status is 1 if any number differs by more than 1e-6 of its size, with no refusal.
"""

import argparse
import sys
import warnings
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from framework.errors import ModelWarning
from tests.dynare import generated, live


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", type=Path)
    parser.add_argument("--files", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="seed")
    options = parser.parse_args(arguments)
    warnings.simplefilter("ignore", ModelWarning)
    paths = [generated.write_file(options.work, seed) for seed in range(options.first, options.first + options.files)]
    live.ask_dynare(paths, seconds=5)
    files, steps = Counter(), Counter()
    for path in paths:
        found = generated.verdicts(path)
        verdict, detail = live.worst(found)
        files[verdict] += 1
        steps.update(verdict for verdict, _ in found)
        if verdict != "right":
            print(f"{verdict:8} {path.parent.name}: {detail}", flush=True)
    return live.summary(files, steps)


if __name__ == "__main__":
    sys.exit(main())
