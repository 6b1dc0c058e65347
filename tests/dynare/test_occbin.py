import numpy as np
import pytest
from numpy.testing import assert_allclose

from framework.dynare import ModFileError, run_mod
from framework.dynare.writing import mod_text
from tests.solution.test_piecewise import corridor, irreversible, solved
from tests.solution.toy_economies import borrowing, floored
from tests.support import needs_dynare, run_dynare


def surprises(shocks):
    lines = [
        f"var {name}; periods {' '.join(map(str, range(1, len(x) + 1)))}; values {' '.join(f'({v:.17g})' for v in x)};"
        for name, x in shocks.items()
    ]
    return "\n".join(["shocks(surprise);", *lines, "end;\n"])


def exported(economy, shocks, periods):
    text = mod_text(economy, occasionally_binding=True).partition("shocks(surprise)")[0]
    return text + surprises(shocks) + f"occbin_setup;\noccbin_solver(simul_periods={periods});\n"


def drawn(size, periods=30):
    return {"e": size * np.random.default_rng(0).standard_normal(periods)}


@needs_dynare
def test_an_export_gives_the_same_path_in_occbin(tmp_path):
    """The benchmarks compare a zero bound and oil_banking."""
    solution, shocks = solved(borrowing()), drawn(0.05)
    ours = solution.simulate(50, shocks=shocks)
    theirs = run_dynare(tmp_path, exported(borrowing(), shocks, 50), path="oo_.occbin.simul.piecewise")["path"]
    assert np.count_nonzero(np.diff(solution.binding(ours).iloc[:, -1])) >= 3
    assert_allclose(ours, theirs[:, : len(solution.variables)], rtol=0, atol=1e-8)


def test_more_than_two_constraints_cannot_be_exported():
    with pytest.raises(ModFileError, match="one or two constraints, but this economy has 3"):
        mod_text(corridor(), occasionally_binding=True)


TWO = """
var y pi r rs b lam; varexo e u; parameters lim; lim = 0.04;
model;
y = 0.7*y(+1) + 0.2*y(-1) - 0.3*(r - 1.01 - pi(+1)) - 0.2*lam + e;
pi = 0.9*pi(+1) + 0.1*y;
rs = 1.01 + 0.5*(rs(-1) - 1.01) + 0.8*pi + 0.2*y;
[name='rate', relax='floor'] r = rs;
[name='rate', bind='floor'] log(r) = 0;
b = 0.5*b(-1) - 0.4*y - lam + u;
[name='limit', relax='cap'] lam = 0;
[name='limit', bind='cap,floor'] b = 0.9*lim;
[name='limit', bind='cap', relax='floor'] b = lim + 0.1*(r - 1.01);
end;
steady_state_model; y = 0; pi = 0; r = 1.01; rs = 1.01; b = 0; lam = 0; end;
occbin_constraints;
name 'floor'; bind 1000*(rs - 1)^3 < -0.0002;
name 'cap'; bind b > lim; relax lam < 0;
end;
"""


def steps(text, folder):
    (folder / "own.mod").write_text(text)
    return list(run_mod(folder / "own.mod"))


@needs_dynare
def test_a_file_with_two_constraints_and_a_nonlinear_condition_has_the_path_of_dynare(tmp_path):
    shocks = {"e": drawn(0.04)["e"] - 0.01, "u": drawn(0.03)["e"][::-1] + 0.015}
    text = TWO + surprises(shocks) + "occbin_setup(simul_periods=20);\noccbin_solver;"
    theirs = run_dynare(tmp_path, text, path="oo_.occbin.simul.piecewise", linear="oo_.occbin.simul.linear")
    tables = steps(text, tmp_path)[-1].tables
    assert len(tables["binding"].drop_duplicates()) == 4
    assert_allclose(tables["path"], theirs["path"], rtol=0, atol=1e-8)
    assert_allclose(tables["linear"], theirs["linear"], rtol=0, atol=1e-8)


@pytest.mark.parametrize(("make", "size"), [(floored, 0.009), (borrowing, 0.05), (irreversible, 0.02)])
def test_an_export_reads_back_with_the_same_path(make, size, tmp_path):
    ours = solved(make()).simulate(50, shocks=drawn(size))
    step = steps(exported(make(), drawn(size), 50), tmp_path)[-1]
    assert_allclose(step.tables["path"].iloc[:, : ours.shape[1]], ours, rtol=0, atol=1e-12)
    again = steps(exported(step.economy, drawn(size), 50), tmp_path)[-1]
    assert_allclose(again.tables["path"].iloc[:, : ours.shape[1]], ours, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("name 'cap'", "name 'cop'", "no constraint 'cap'. Did you mean 'cop'"),
        ("bind b > lim;", "", "does not say when it binds"),
        ("bind b > lim", "bind b(-1) > lim", "no lead or lag"),
        ("bind b > lim", "bind b - lim", "no inequality"),
        ("name 'cap'", "name 'floor'", "name of its own"),
        ("[name='limit', bind='cap,floor'] b = 0.9*lim;", "", "no version for the regime in which cap, floor binds"),
    ],
)
def test_mistakes_in_the_constraints_are_named(old, new, words, read):
    with pytest.raises(ModFileError, match=words):
        read(TWO.replace(old, new))


@pytest.mark.filterwarnings("ignore::framework.ModelWarning")
def test_steps_that_cannot_respect_the_constraints_are_refused(tmp_path):
    _, solver, smoother = steps(TWO + "varobs y; occbin_setup; occbin_solver; calib_smoother(datafile=d);", tmp_path)
    assert "needs a shocks(surprise) block" in solver.refusal
    assert "occasionally_binding=True" in smoother.refusal
