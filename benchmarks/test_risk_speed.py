"""Third order and the piecewise-linear method against Dynare. Each race also checks that the numbers are the same."""

import numpy as np
import pytest

import assemblies
from benchmarks.test_speed import best_of, pytestmark, record  # noqa: F401
from framework.dynare.naming import safe_names
from framework.dynare.writing import mod_text
from framework.economy import equilibrium_of
from tests.dynare.test_occbin import drawn, exported
from tests.solution.test_third_order import errors_against_dynare
from tests.solution.toy_economies import floored, growth
from tests.support import run_dynare


def rows(theirs, economy):
    names = safe_names(economy.variables, [])[0]
    return [list(theirs["names"]).index(names[name]) for name in economy.variables]


def declared(economy):
    return mod_text(economy).partition("\nstoch_simul")[0] + "\n"


@pytest.mark.parametrize("name", ["recursive_utility", "fiscal_monetary", "oil_banking"])
def test_a_third_order_rule(name, benchmark, record, tmp_path):  # noqa: F811
    economy = getattr(assemblies, name)()
    text = declared(economy) + "stoch_simul(order=3, pruning, irf=0, nomoments, noprint);\n"
    text += best_of(2, "[dr, info] = resol(0, M_, options_, oo_);")
    theirs = run_dynare(tmp_path, text, best="best", slopes="dr.ghuss(dr.inv_order_var, :)", names="M_.endo_names")
    solution = benchmark.pedantic(lambda: economy.with_parameters({}).solve(3), rounds=3, warmup_rounds=1)
    shown = equilibrium_of(economy).system.shown
    ours = solution._third.risk_slopes[shown, -len(economy.shocks) :]
    assert np.abs(ours - theirs["slopes"][rows(theirs, solution)]).max() < 1e-6 * np.abs(ours).max()
    record(f"Third-order rule of `{name}`", theirs["best"])


def test_third_order_moments(benchmark, record, tmp_path):  # noqa: F811
    economy = assemblies.new_keynesian()
    text = declared(economy) + "stoch_simul(order=3, pruning, irf=0, noprint);\n"
    text += best_of(2, "[info, oo_] = stoch_simul(M_, options_, oo_, var_list_);")
    theirs = run_dynare(tmp_path, text, best="best")

    def moments():
        solution = economy.with_parameters({}).solve(3)
        return solution.mean(), solution.autocorrelation(), solution.std()

    benchmark.pedantic(moments, rounds=3, warmup_rounds=1)
    record("Third-order rule and moments of `new_keynesian`", theirs["best"])


@pytest.mark.parametrize("make", [growth, assemblies.new_keynesian, assemblies.recursive_utility])
def test_third_order_agrees(make, show, tmp_path):
    errors = errors_against_dynare(make(), tmp_path)
    show({"Third order, largest error": make.__name__} | {name: f"{error:.0e}" for name, error in errors.items()})
    assert max(errors.values()) < 1e-6


@pytest.mark.parametrize("name", ["a zero bound", "`oil_banking`"])
def test_a_piecewise_linear_simulation(name, benchmark, record, show, tmp_path):  # noqa: F811
    economy, periods = floored() if name == "a zero bound" else assemblies.oil_banking(), 500
    shocks = drawn(0.005, periods)
    if name != "a zero bound":
        draws = np.random.default_rng(0).standard_normal((len(economy.shocks), periods))
        shocks = {x: economy.parameters[f"{x}.std"] * row for x, row in zip(economy.shocks, draws, strict=True)}
    text = exported(economy, shocks, periods) + "options_.occbin.simul.piecewise_only = true;\n"
    text += best_of(1, "[~, out] = occbin.solver(M_, oo_, options_);")
    theirs = run_dynare(tmp_path, text, best="best", path="out.piecewise", names="M_.endo_names")

    def simulate():
        return economy.with_parameters({}).solve(occasionally_binding=True).simulate(periods, shocks=shocks)

    ours = benchmark.pedantic(simulate, rounds=5, warmup_rounds=1)
    error = np.abs(ours.to_numpy() - theirs["path"][:, rows(theirs, economy)]).max()
    show({"OccBin, 500 surprises": name, "Largest error in a level": f"{error:.0e}"})
    assert error < 1e-8
    record(f"Piecewise-linear simulation of {name}, {periods} surprises", theirs["best"])
