"""The interpreter gives Octave's results, for common idioms and for generated expressions."""

import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from framework.matlab import Folder, Interpreter, MatlabError
from framework.matlab.values import matrix

IDIOMS = (Path(__file__).parent / "idioms.m").read_text().splitlines()[1:]
SETUP = "x = 1.5; v = [2 -1 3]; w = [1; 4; 0]; A = [2 1 0; -1 3 1; 4 0 5]; "
ATOMS = ["x", "v", "w", "A", "2", "0.5", "3", "0", "(1:3)", "true", "[]"]
INDICES = [":", "1", "2", "end", "end-1", "[1 3]", "[2; 1]", "2:end", "v>0", "4", "[]"]
SIGNS = "+ - * .* ./ .^ < >= == ~= & | + - *".split()  # noqa: SIM905
CALLS = "sum abs max min mean cumsum size numel any all find sort diff prod isempty length -  ~".split()  # noqa: SIM905


def expression(rng, depth):
    def inner():
        return expression(rng, depth - 1)

    def space():
        return rng.choice(["", " "])

    match rng.randrange(7) if depth else -1:
        case 0 | 1:
            return f"{inner()}{space()}{rng.choice(SIGNS)}{space()}{inner()}".replace("--", "- -").replace("++", "+ +")
        case 2:
            return f"{rng.choice(CALLS)}({inner()})"
        case 3:
            return f"[{inner()}{rng.choice([' ', ', ', '; '])}{inner()}]"
        case 4:
            return f"({inner()})'"
        case 5:
            return f"{rng.choice('xvwA')}({', '.join(rng.choices(INDICES, k=rng.choice([1, 2])))})"
    return rng.choice(ATOMS)


def generated(count, seed=0):
    rng = random.Random(seed)
    for _ in range(count):
        if rng.random() < 0.75:
            yield f"{SETUP}r = {expression(rng, 3)};"
        else:
            indices = ", ".join(rng.choices(INDICES, k=rng.choice([1, 2])))
            yield f"{SETUP}r = {rng.choice(ATOMS)}; r({indices}) = {expression(rng, 1)};"


def ask_octave(lines, folder):
    """The result of each line, or None where it is an error."""
    quoted = (line.replace("'", "''") for line in lines)
    script = "".join(f"clear; try, eval('{line}'); save -v7 r{n}.mat r; end\n" for n, line in enumerate(quoted))
    (folder / "all_lines.m").write_text(f"warning off; try, pkg load statistics; end\n{script}")
    subprocess.run(["octave", "--no-gui", "-q", "all_lines.m"], cwd=folder, capture_output=True, timeout=300)
    files = (folder / f"r{n}.mat" for n in range(len(lines)))
    return [loadmat(file, chars_as_strings=False)["r"] if file.exists() else None for file in files]


def differences(lines, folder):
    """The lines with another result than Octave's, and those that are refused though Octave has one."""
    wrong, refused = [], []
    for line, expected in zip(lines, ask_octave(lines, folder), strict=True):
        interpreter = Interpreter(Folder(folder))
        try:
            interpreter.run(line)
            with interpreter.running():
                found = matrix(interpreter.value("r"))
        except MatlabError as error:
            refused += [(line, str(error))] * (expected is not None)
            continue
        same = expected is not None and found.shape == expected.shape
        if same and found.dtype.kind == "U":
            same = np.array_equal(found, expected)
        elif same:
            same = np.allclose(found, expected, rtol=1e-9, atol=1e-12, equal_nan=True)
        wrong += [(line, found, expected)] * (not same)
    return wrong, refused


pytestmark = pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")


def test_idioms(tmp_path):
    assert differences(IDIOMS, tmp_path) == ([], [])


def test_generated_expressions(tmp_path):
    wrong, refused = differences(list(generated(400)), tmp_path)
    assert not wrong and len(refused) < 20


def test_functions_in_files(tmp_path):
    files = {
        "outer": "function r = outer(c)\ncalls = 0; x = 7;\nk = fzero(@gap, 1);\n"
        "function f = gap(x)\ncalls = 1; own = x^2; f = own - c;\nend\nr = [k, calls, x, exist('own')];\nend",
        "several": "function [a, varargout] = several(x, varargin)\nif nargin < 2, a = x; return, end\n"
        "a = twice(nargout); varargout = varargin;\nfunction y = twice(x)\nglobal g\ng = x; y = 2*x;",
        "script": "r = r + 1;\nif r > 1, return, end\nr = 0;",
    }
    for name, code in files.items():
        (tmp_path / f"{name}.m").write_text(code)
    lines = ["r = outer(9);", "global g; [a, b] = several(1, 5); r = [a b g several(3)];", "r = 1; script; r = 2*r;"]
    assert differences(lines, tmp_path) == ([], [])
