"""Feed the .mod reader damaged files, under caps on time and memory. Each must end in an economy or a ModelError.

    python benchmarks/mod_fuzz.py [--cases 20000] [--seed 0] [--solve] [--matlab] [MORE.mod ...]

The cases are seeded mutations of the tests' .mod files and of any others given. A third are MATLAB: damaged lines,
steady-state files and MAT-files, and calls of each function with odd arguments. Then files whose macros or loops have
no end are timed. The status is 1 if anything else happens; the files at fault are kept in the current folder.
"""

import argparse
import io
import random
import re
import resource
import signal
import sys
import tempfile
import time
import warnings
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

from framework.dynare import keywords, read_mod
from framework.errors import ModelError
from framework.matlab.library import LIBRARY
from framework.matlab.tokens import KEYWORDS

SECONDS, BYTES = 10, 3 << 30  # of processor time for one case, and of address space
PATIENCE = 2  # seconds within which what has no end must be refused
TESTS = Path(__file__).parent.parent / "tests"
IDIOMS = (TESTS / "matlab" / "idioms.m").read_text().splitlines()[1:]
TOKEN = re.compile(r"\w+|\s+|.", re.DOTALL)
NUMBERS = ["0", "1", "-1", "0.5", "1e308", "1e-320", "1e999", "9" * 400, "1001", "2", "inf", "nan", "(0/0)", "(-1)"]
PIECES = [
    *NUMBERS,
    *"()[]{};,=+-*/^<>!~&|#$%@'\"\\.:\n\0\xe9",
    *sorted(keywords.BLOCKS | keywords.COMMANDS),
    *keywords.words("""
        end end; /* */ // ... == (+1) (-999) ^9999999 ^0 *0 /0 log( sqrt( max( abs( exp( norminv( STEADY_STATE( diff(
        EXPECTATION(-1)( @{ @{1:3} @{[]} stderr corr periods values if else for while load eval( beta_pdf uniform_pdf |e
        |p [static] [dynamic] [name='x'] [mcp='y>0'] [bind='x'] (overwrite) (nocheck) (deflator=y) (instruments=(y))
    """),
    *(f"\n@#{rest}\n" for rest in ["if 1", "else", "endif", "endfor", "for i in 1:3", "define f(x) = f(x)", "error 1"]),
    '\n@#include "case.mod"\n',
    "\ntrend_var(growth_factor=rho) A; var(deflator=A) y;\n",
    "\nm = [1 -2; 3 (4)]';\nswitch m(2), case 1, rho = 2; otherwise h = m(1, 2); end\nrho = m(3);\n",
    "// --+ options: nostrict, -Dn=2 -Isub +--\n",
    "\nplanner_objective y^2; ramsey_model;\n",
    "\nhomotopy_setup; rho, 0, 0.5; end; steady(homotopy_mode=1);\n",
    "\nshocks; var u; periods 1:3 5; values 1 (-rho); end;\n",
    "\nplanner_objective y^2; ramsey_model(instruments=(y), planner_discount=0.9);\n",
    "\nendval; y = 2*y; end; histval; k(0) = 1; end; Sigma_e = [1 0 0 0; 1 0 0; 1 0; 1];\n",
]
PIECES.sort()

ENDLESS = {
    "a file that includes itself": '@#include "case.mod"\n@#include "case.mod"\n',
    "a function that calls itself": "@#define f(x) = f(x) + f(x)\n@{f(1)}\n",
    "a huge range": "@#for i in 1:1e18\nx\n@#endfor\n",
    "a range that cannot advance": "@{1e17:1:1e17+1000}\n",
    "empty loops within loops": "@#for i in 1:999\n" * 9 + "@#endfor\n" * 9,
    "loops that write": "@#for i in 1:999\n" * 4 + "x_@{i} = @{i/3};\n" + "@#endfor\n" * 4,
    "loops that include": '@#define r = 1:999\n@#for i in r\n@#for j in r\n@#include "empty.mod"\n@#endfor\n@#endfor\n',
    "a string that doubles": '@#define s = "x"\n@#for i in 1:200\n@#define s = s + s\n@#endfor\n',
    "an array that doubles": "@#define a = [1]\n@#for i in 1:200\n@#define a = a + a\n@#endfor\n",
    "an array of itself": "@#define a = [1]\n@#for i in 1:35\n@#define a = [a, a]\n@#endfor\n@{a}\n",
    "a Cartesian power": "@{(1:10)^30}\n",
    "a comprehension": "@{[[[exp(i)^j/k for i in 1:999] for j in 1:999] for k in 1:999]}\n",
    "functions that double": "@#define f0(x) = x\n"
    + "".join(f"@#define f{n + 1}(x) = f{n}(x) + f{n}(x)\n" for n in range(60))
    + "@{f60(1)}\n",
}


LOOPS = {
    "an endless while": "while true\nend\n",
    "an endless sum": "h = 0;\nwhile h >= 0, h = h + exp(-h) * 2; end\n",
    "an endless for": "for i = 1:Inf, h = i; end\n",
    "long loops within loops": "for i = 1:1e4, for j = 1:1e4, for k = 1:1e4, end, end, end\n",
    "an endless eval": "i = 0;\nwhile 1, i = i + 1; eval(['h' num2str(i) ' = 1;']); end\n",
    "an endless try": "while 1, try, error('no'); catch, end, end\n",
    "an endless search": "while 1, h = fsolve(@(x) x^2 + 1, 1); end\n",
    "endless printing": "while 1, fprintf('%d', mine(1)); end\n",
    "endless algebra": "h = eye(300) + 1;\nwhile 1, g = eig(h * triu(h)); end\n",
    "endless small matrices": "h = [1 2; 3 4];\nwhile 1, h(2, :) = [1 2] * inv(h') + sum(h); end\n",
    "endless files": "i = 0;\nwhile 1, i = i + 1; h = exist(sprintf('f%d', i)); end\n",
    "a handle that calls itself": "f = @(f) f(f) + f(f);\nh = f(f);\n",
    "an eval of itself": "h = 'eval(h)';\neval(h)\n",
    "a matrix that doubles": "h = 1;\nwhile 1, h = [h h]; end\n",
    "a text that doubles": "h = 'x';\nwhile 1, h = [h h]; end\n",
    "a vector that grows": "h = [];\nwhile 1, h(end + 1) = 1; end\n",
    "a cell of itself": "h = {};\nwhile 1, h = {h, h}; end\n",
    "cells of large arrays": "h = {};\nwhile 1, h{end + 1} = ones(1000); end\n",
    "a huge array": "h = zeros(1e6);\n",
}
HEAD = "var y; parameters a; a = 1; model; y = a; end;\n"
FUNCTION = "function [ys, check] = case_steadystate(ys, exo)\n"
MATLAB_PIECES = [
    *NUMBERS,
    *"()[]{};,=+-*/^<>~&|%@'\"\\.:\n",
    *(f" {word} " for word in sorted(KEYWORDS)),
    *(f"{name}(" for name in sorted(LIBRARY)),
    *(
        "[]",
        "{}",
        "''",
        "(:)",
        "{:}",
        "(end)",
        "(1e6)",
        ".a",
        "...\n",
        "1i",
        "@sin",
        "struct()",
        "ones(2, 2, 2)",
        "true",
    ),
]
ARGUMENTS = [*NUMBERS[:7], "1e6", "NaN", "1i", "[]", "''", "'a'", "'%d'", "{}", "{1, 'a'}", "{'a'; 'b'}", "[1 2; 3 4]"]
ARGUMENTS += ["1:3", "ones(2, 2, 2)", "true", "struct('a', 1)", "@sin", "@(x) x", "['ab'; 'cd']", "ones(1400)", "1:1e6"]


class Overtime(BaseException):
    pass


def mutate(text, rng, pieces=PIECES):
    tokens = TOKEN.findall(text)
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        at, other = rng.randrange(len(tokens)), rng.randrange(len(tokens))
        like = [i for i, token in enumerate(tokens) if token[0].isalnum() and token.isdigit() == (at % 2 == 0)] or [at]
        match rng.randrange(7):
            case 0:
                tokens[at : at + rng.choice([1, 1, 3, 30])] = [" "]
            case 1:
                tokens.insert(at, rng.choice(pieces))
            case 2:
                tokens[at:at] = tokens[other : other + rng.choice([1, 5, 60])]
            case 3:
                tokens[at] *= rng.choice([2, 300, 5000]) if len(tokens[at]) < 100 else 1
            case 4:
                tokens[rng.choice(like)] = rng.choice(NUMBERS)
            case 5:
                tokens[rng.choice(like)] = tokens[rng.choice(like)]
            case 6:
                lines = "".join(tokens).split("\n")
                lines.insert(rng.randrange(len(lines)), lines.pop(rng.randrange(len(lines))))
                tokens = TOKEN.findall("\n".join(lines))
    return "".join(tokens)


def outcome(path, text, solve=False):
    """How reading ends, and the processor time that it takes."""
    path.write_bytes(text.encode("latin-1", errors="replace"))
    start = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        economy = read_mod(path)
        ending = "economy" if not solve or economy.solve() else ""
    except ModelError:
        ending = "ModelError"
    except (Exception, Overtime) as failure:
        ending = f"FAILED with {failure!r:.200}"
    signal.setitimer(signal.ITIMER_PROF, 0)
    return ending, time.process_time() - start


def matlab_case(rng, folder):
    """A model's text, once a damaged MATLAB file or MAT-file has been put beside it."""
    files, beside = TESTS / "dynare" / "files" / "matlab", folder / "case_steadystate.m"
    match rng.randrange(5):
        case 0:
            beside.write_text(mutate(rng.choice(sorted(files.glob("*.m"))).read_text(), rng, MATLAB_PIECES))
            return (files / "growth.mod").read_text()
        case 1:
            content = bytearray(some_matfile(rng.random() < 0.3))
            for _ in range(rng.choice([1, 2, 8])):
                content[rng.randrange(len(content))] = rng.choice([0, 1, 14, 127, 255, rng.randrange(256)])
            (folder / "case.mat").write_bytes(content)
            return f"{HEAD}load case.mat\nh = isequal(s, c)\na = x(1) + h;"
        case 2:
            line = mutate(rng.choice(IDIOMS), rng, MATLAB_PIECES)
        case _:
            call = f"{rng.choice(sorted(LIBRARY))}({', '.join(rng.choices(ARGUMENTS, k=rng.randrange(4)))})"
            line = f"{rng.choice(['r', 'r', '[r, s]'])} = {call}; r = [r; r]; r = r(end);"
    if rng.random() < 0.5:
        return f"{HEAD}{line}\na = r;"
    beside.write_text(f"{FUNCTION}{line}\nys = r; check = 0;")
    return HEAD


@cache
def some_matfile(packed):
    from scipy.io import savemat

    variables = {"x": [[1.5, 2]], "t": "text", "s": {"a": 1j, "b": True}, "c": np.array([1, "a"], object)}
    savemat(buffer := io.BytesIO(), variables, do_compression=packed)
    return buffer.getvalue()


def overtime(*_):
    raise Overtime


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--solve", action="store_true", help="also solve what is read")
    parser.add_argument("--matlab", action="store_true", help="only cases of MATLAB")
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    signal.signal(signal.SIGPROF, overtime)
    warnings.simplefilter("ignore")
    files = [*sorted((TESTS / "dynare" / "files").glob("*.mod")), *options.files]
    texts, endings, slowest = [file.read_text("latin-1") for file in files], Counter(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.mod"
        path.with_name("empty.mod").touch()
        beside = path.with_name("case_steadystate.m")
        for case in range(options.cases):
            rng = random.Random(f"{options.seed}/{case}")
            beside.unlink(missing_ok=True)
            text = matlab_case(rng, path.parent) if options.matlab or case % 3 == 0 else mutate(rng.choice(texts), rng)
            ending, seconds = outcome(path, text, options.solve)
            endings[ending.split()[0]] += 1
            slowest = max(slowest, seconds)
            if ending.startswith("FAILED"):
                print(f"case {case}: {ending}", flush=True)
                Path(f"fuzz_{options.seed}_{case}.mod").write_bytes(path.read_bytes())
                if beside.exists():
                    Path(f"fuzz_{options.seed}_{case}_steadystate.m").write_bytes(beside.read_bytes())
        print(f"{options.cases} cases: {dict(endings)}; the slowest took {slowest:.2f} s")
        endless = [(name, text, None) for name, text in ENDLESS.items()]
        endless += [(name, HEAD + code, None) for name, code in LOOPS.items()]
        endless += [(f"{name}, in a function", f"{HEAD}steady;", FUNCTION + code) for name, code in LOOPS.items()]
        for name, text, function in endless:
            beside.write_text(function) if function else beside.unlink(missing_ok=True)
            ending, seconds = outcome(path, text)
            endings["FAILED"] += ending != "ModelError" or seconds > PATIENCE
            print(f"{seconds:5.2f} s  {ending}: {name}")
    return int(endings["FAILED"] > 0)


if __name__ == "__main__":
    sys.exit(main())
