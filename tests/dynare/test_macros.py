import subprocess

import pytest

from benchmarks.mod_fuzz import ENDLESS
from framework.dynare import ModFileError
from framework.dynare.macros import expand
from framework.dynare.source import Sources
from tests.support import needs_dynare

EXPANSIONS = {
    "@{1/3} @{1e20} @{1e-7} @{100000000} @{-2^2} @{2^-1}": "0.333333333333333 1e+20 1e-07 100000000 -4 0.5",
    '@{[1, "a", (1, 2)]} @{1 == 1} @{true == 1} @{!0 && 2}': "[1, a, (1, 2)] true false true",
    "@{1:3+1} @{[1:3]} @{3:1} @{6:-2.1:-1}": "[1, 2, 3, 4] [[1, 2, 3]] [] [6, 3.9, 1.8, -0.3]",
    '@{mod(-3, 2)} @{round(2.5)} @{isempty([])} @{length("ab")} @{sum([1, 2])}': "-1 3 true 2 3",
    "@#define v = [1, 2, 3]\n@{v[1, 3]} @{v[2:3]} @{v[2:2]} @{v - [2]}": "[1, 3] [2, 3] 2 [1, 3]",
    "@{v | [5, 1]} @{v & [3, 2]} @{[1, 2]^2} @{2 in v}": "[1, 2, 3, 5] [3, 2] [(1, 1), (1, 2), (2, 1), (2, 2)] true",
    "@{[i in 1:5 when mod(i, 2) == 0]} @{[i^2 for i in 1:5 when i > 3]}": "[2, 4] [16, 25]",
    '@{(string) (3 + 4) + "x"} @{(real) "2.5" + 1} @{(bool) 0} @{(array) 5 + (array) 6}': "7x 3.5 false [5, 6]",
    '@#define s = "house"\n@{s[2:3]} @{isstring(s)} @{s < "i"}': "ou true true",
    "@#define f(x) = x + late\n@#define late = 2\n@{f(1)}": "3",
    "@#define flag\n  @# if flag == 2 // no\na\n @#elseif defined(flag)\nb\n@#else\nc\n@#endif // done": "b",
    "@#IFNDEF absent\nyes\n@#ENDIF\n@#ifdef absent\nno\n@#endif": "yes",
    '@#for (i, j) in (1:2)*["p", "q"] when i > 1\nx@{i}@{j}\n@#endfor': "x2p x2q",
    "@#define long = 1 + \\\\ // more\n2\n@{long}": "3",
    "/*\n@#define hidden = 1\n*/\n// @#define hidden = 2\n@{hidden}": "/* */ // @#define hidden = 2 1",
}


def expanded(path):
    sources = Sources()
    return expand(sources, sources.open(path), {}).text.split()


@pytest.fixture
def everything(tmp_path):
    (tmp_path / "all.mod").write_text("\n".join(EXPANSIONS) + "\n")
    return tmp_path / "all.mod"


def test_expansions(everything):
    assert expanded(everything) == " ".join(EXPANSIONS.values()).split()


@needs_dynare
def test_expansions_are_dynares(everything):
    command = ["dynare-preprocessor", "all.mod", "onlymacro", "savemacro=out.txt"]
    subprocess.run(command, cwd=everything.parent, check=True, capture_output=True)
    assert expanded(everything) == everything.with_name("out.txt").read_text().split()


def test_includes_nest_and_follow_the_include_path(calibrated):
    beside = {"first.inc": '@#includepath "parts"\n@#include "second" + ".inc"', "parts/second.inc": "a = @{n};"}
    assert calibrated('@#define n = 4\n@#include "first.inc"', beside) == 4


def test_defines_come_from_the_caller(read):
    text = (
        "@#ifndef names\n@#define names = []\n@#endif\n@#for n in names\nvar @{n}; model; @{n} = @{x}; end;\n@#endfor"
    )
    assert read(text, defines={"names": ["p", "q"], "x": 2}).steady_state().to_dict() == {"p": 2, "q": 2}
    with pytest.raises(ModFileError, match="'x' must be a boolean"):
        read(text, defines={"x": {}})


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("@#define size = 1\na = @{sise};", r"line 4, column 7: .*not defined. Did you mean 'size'"),
        ("@#if 1\na = 1;", r"line 3, column 1: This @#if is never closed"),
        ("@#for i in 1:2\n@#endif", r"line 4, column 1: This @#endif closes no @#if"),
        ("@#if 1\n@#else\n@#else\n@#endif", r"line 5.*belongs to no open @#if"),
        ("@#if 0\n@#else if 1\n@#endif", r"line 4, column 8: Nothing but a comment"),
        ("@#defin x = 1", "no macro directive @#defin"),
        ("@#define x = 1;", "line 3, column 15: Syntax error"),
        ('a = @{1 + "x"};', "does not take real and string"),
        ("a = @{[1][2]};", "from 1 to 1"),
        ("a = @{1;", "never closed by a }"),
        ('@#error "choose a rule"', "choose a rule"),
        ('@#include "absent.inc"', "line 3.*'absent.inc' is not in"),
        ('@#include "."', "not an ordinary file"),
        ("@#for i in [1:2]\na = 2*@{i};\n@#endfor", r"line 4, column 7: .*\[1:n\] is an array that holds a range"),
    ],
)
def test_mistakes(calibrated, lines, message):
    with pytest.raises(ModFileError, match=message):
        calibrated(lines)


def test_a_syntax_error_points_through_macros_into_the_included_file(calibrated):
    beside = {"part.inc": '// first\n@#for name in ["a", "b"]\n@{name} = @{1/3} + * 2;\n@#endfor'}
    with pytest.raises(ModFileError, match=r"part.inc, line 3, column 20: Syntax error: unexpected '\*'") as caught:
        calibrated('@#include "part.inc"', beside)
    *_, line, mark = str(caught.value).splitlines()
    assert line[mark.index("^")] == "*"


@pytest.mark.parametrize("name", ENDLESS)
def test_macros_without_end_meet_a_limit(read, name):
    with pytest.raises(ModFileError, match="limit of"):
        read(ENDLESS[name].replace("case.mod", "model.mod"), {"empty.mod": ""})
