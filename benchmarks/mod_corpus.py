"""Read every .mod file under a folder, and compare its steady state and responses with Dynare's.

    python benchmarks/mod_corpus.py FOLDER --reference ANSWERS.json     # stored answers
    python benchmarks/mod_corpus.py FOLDER --dynare                     # Dynare itself, run on a copy of the folder
    python benchmarks/mod_corpus.py FOLDER                              # only read and solve

ANSWERS.json is {"periods": [1, 2, ...], "models": {PATH: {"steady_state": {VARIABLE: x}, "response": {SHOCK:
{VARIABLE: [x, ...]}}}}}, with first-order level responses to a shock of size one. A file *matches* if each response is
within 1e-4 of its shock's largest, and each steady state within 1e-4 of its size (or of 1, if that is more).
The status is 1 if any number is wrong or the reader fails with anything but a ModelError.

--dynare runs the files, with whatever MATLAB code they hold: use it only on files that you trust.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from framework.dynare import read_mod
from framework.dynare.keywords import COMPUTING
from framework.errors import ModelError, ModelWarning

TOLERANCE = 1e-4
PERIODS = [1, 2, 4, 12]

# Takes the place of the first computing command.
SOLVE = """
verbatim;
options_.order = 1; options_.qz_criterium = 1 + 1e-6; options_.solve_tolf = 1e-11;
oo_.dr = set_state_space(oo_.dr, M_, options_);
[dr, info, M_, oo_] = resol(0, M_, options_, oo_);
if info(1), error('Dynare finds no solution'), end
states = M_.nstatic + (1:M_.nspred); response = dr.ghu; responses = [];
for period = 1:12, responses(:, :, period) = response(dr.inv_order_var, :); response = dr.ghx * response(states, :); end
variables = M_.endo_names(1:M_.orig_endo_nbr); exogenous = M_.exo_names; steady_values = dr.ys;
save('-v7', 'answer.mat', 'variables', 'exogenous', 'steady_values', 'responses');
end;
"""


def ask_dynare(path):
    """Dynare's answer for a file that is cut at its first computing command, or None if it has none."""
    from scipy.io import loadmat

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(path.parent, Path(scratch) / "model"))
        copy = folder / path.name
        subprocess.run(
            ["dynare-preprocessor", path.name, "onlymacro", f"savemacro={path.name}"], cwd=folder, capture_output=True
        )
        text = re.sub(
            r"//[^\n]*|%[^\n]*|/\*.*?\*/|('[^'\n]*'|\$[^$\n]*\$)", r"\1", copy.read_text("latin-1"), flags=re.DOTALL
        )
        head = re.split(rf"(?im)(?:^|(?<=;))\s*(?:{'|'.join(COMPUTING)})\b", text)[0]
        copy.write_text(head + SOLVE + "stoch_simul(order=1, irf=0, nomoments, noprint);\n", "latin-1")
        subprocess.run(
            ["octave", "--eval", f"dynare {path.name} nograph nolog nostrict"], cwd=folder, capture_output=True
        )
        if not (folder / "answer.mat").exists():
            return None
        found = loadmat(folder / "answer.mat")
    variables, shocks = ([cell.item() for cell in found[key].ravel()] for key in ("variables", "exogenous"))
    responses = found["responses"][:, :, np.array(PERIODS) - 1]
    return {
        "steady_state": dict(zip(variables, found["steady_values"].ravel().tolist(), strict=False)),
        "response": {e: {x: responses[i, j].tolist() for i, x in enumerate(variables)} for j, e in enumerate(shocks)},
    }


def largest_error(solution, answer, periods):
    errors = [abs(solution.steady_state[x] - value) / max(abs(value), 1) for x, value in answer["steady_state"].items()]
    for shock, expected in answer["response"].items():
        found = solution.irf(shock, size=1, periods=max(periods), units="level").loc[periods, list(expected)]
        wanted = np.array(list(expected.values())).T
        errors.append(np.abs(found.to_numpy() - wanted).max() / max(np.abs(wanted).max(), 1e-8))
    return float(np.max(errors))


def judge(path, answer, periods):
    """A verdict and its detail."""
    try:
        solution = read_mod(path).solve()
        if answer is None:
            return "solved", "no answer to compare with"
        error = largest_error(solution, answer, periods)
    except ModelError as refusal:
        return "refused", str(refusal).splitlines()[0].replace(f"{path.parent}/", "")
    except Exception as failure:
        return "CRASHED", repr(failure)
    return "matches" if error <= TOLERANCE else "WRONG", f"largest error {error:.1e}"


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--reference", type=Path, help="compare the files listed in this JSON file")
    source.add_argument("--dynare", action="store_true", help="compare with the installed Dynare")
    options = parser.parse_args(arguments)
    warnings.simplefilter("ignore", ModelWarning)  # shocks of size one are far beyond the usual
    stored = json.loads(options.reference.read_text()) if options.reference else {"periods": PERIODS}
    paths = [options.folder / name for name in stored["models"]] if options.reference else options.folder.rglob("*.mod")
    verdicts = Counter()
    for path in sorted(paths):
        name = path.relative_to(options.folder).as_posix()
        answer = ask_dynare(path) if options.dynare else stored.get("models", {}).get(name)
        start = time.perf_counter()
        verdict, detail = judge(path, answer, stored["periods"])
        verdicts[verdict] += 1
        print(f"{verdict:8} {time.perf_counter() - start:5.2f} s  {name}: {detail}", flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common()) or "No .mod files.")
    return int(bool(verdicts["WRONG"] or verdicts["CRASHED"]))


if __name__ == "__main__":
    sys.exit(main())
