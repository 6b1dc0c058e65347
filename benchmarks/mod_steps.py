"""Run every .mod file under a folder here and in Dynare, and compare them step by step.

    python benchmarks/mod_steps.py FOLDER WORK [--seconds 20] [--only TEXT]

FOLDER is copied to WORK, where Dynare runs and its answers are kept for the next call. Only the steps that Dynare
finishes in its time are compared. A step is *right* if each table is within 1e-3 of Dynare's, which itself stops at
residuals near 1e-5; tests/dynare/live.py says against which size. A file is as its worst step. The status is 1 if any
is wrong.

Dynare runs the files with whatever MATLAB code they hold: use this only on files that you trust.
"""

import argparse
import shutil
import signal
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from framework.errors import ModelWarning
from tests.dynare import live

TOLERANCE = 1e-3


def _stop(*_):
    raise live.OutOfTime


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--seconds", type=int, default=20, help="of processor time, for each file in each program")
    parser.add_argument("--only", action="append", help="files whose path holds this text")
    options = parser.parse_args(arguments)
    warnings.simplefilter("ignore", ModelWarning)
    signal.signal(signal.SIGVTALRM, _stop)
    if not options.work.exists():
        shutil.copytree(options.folder, options.work, ignore=shutil.ignore_patterns(".git"))
    names = sorted(path.relative_to(options.folder) for path in options.folder.rglob("*.mod"))
    names = [name for name in names if any(text in str(name) for text in options.only or [""])]
    live.ask_dynare([options.work / name for name in names], options.seconds)
    files, steps = Counter(), Counter()
    for name in names:
        if not (expected := live.answers(options.work / name)):
            files["without an answer from Dynare"] += 1
            continue
        start = time.process_time()
        signal.setitimer(signal.ITIMER_VIRTUAL, options.seconds)
        found = list(live.verdicts(options.folder / name, expected, TOLERANCE))
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        steps.update(verdict for verdict, _ in found)
        verdict, detail = live.worst(found)
        files[verdict] += 1
        print(f"{verdict:8} {time.process_time() - start:5.1f} s {len(found):3} steps  {name}: {detail}", flush=True)
    return live.summary(files, steps)


if __name__ == "__main__":
    sys.exit(main())
