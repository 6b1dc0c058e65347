"""A file's own perfect-foresight path, by `transition` and by `run_mod`."""

import pickle

import pytest
from numpy.testing import assert_allclose

from framework import ModelWarning
from framework.dynare import ModFileError, run_mod

SOLVE = "\nperfect_foresight_setup(periods=100); perfect_foresight_solver;"
MCP = SOLVE.replace("solver", "solver(lmmcp)")
LAGGED = "var y p; varexo g; model; y = 0.5*y(-1) + g; p = 0.9*p(+1) + y; end;"
PAIR = """var y z; varexo g; parameters m; m = 1;
    model; y = 0.5*y(-1) + 0.2*y(+1) + 0.3*z(-1) + g; z = m + 0.5*z(-1); end;"""
RAISED = "initval; g = 1; end; steady; endval; g = 2; end; steady;"
KEYNESIAN = "var pi x i; varexo rn; model; pi = 0.99*pi(+1) + 0.1*x; x = x(+1) - (i - pi(+1) - rn);"
PLANNER = KEYNESIAN + """end; initval; rn = 0.01; i = 0.01; end; planner_objective {}(pi^2 + 0.25*x^2);
    ramsey_model(planner_discount=0.99); ramsey_constraints; i > 0; end; steady;
    shocks; var rn; periods 1:4; values -0.01; end;"""  # fmt: skip
TRAP = "end; steady; shocks; var rn; periods 1:4; values -0.02; end;"

# Each with a variable, a period and the value there, which is Dynare 5.3's.
CASES = {
    "a backward model that grows": (
        """var y b; varexo g; model; y = 1.02*y(-1); b = 1.03*b(-1) + g*y; end;
        initval; y = 1; b = 0.5; g = 0.01; end; histval; y(0) = 1; b(0) = 0.5; end;"""
        + SOLVE,
        ("b", 5, 0.635934),
    ),
    "an expectation from before endval": (
        "var y p; varexo g; model; y = 0.5*y(-1) + g; p = EXPECTATION(-1)(y) + 0.5*p(+1); end;" + RAISED + SOLVE,
        ("p", 1, 2 + 11 / 3),
    ),
    "a lagged shock before endval": (LAGGED.replace("+ g", "+ g(-1)") + RAISED + SOLVE, ("y", 1, 2)),
    "no states": (
        f"var p; varexo g; model; p = 0.9*p(+1) + g; end; {RAISED} shocks; var g; periods 1:3; values 1; end;{SOLVE}",
        ("p", 1, 17.29),
    ),
    "endval without steady": (
        """var c k; model; 1/c = 0.95*0.3*k^(-0.7)/c(+1); c + k = k(-1)^0.3; end;
        initval; k = 0.1; c = 0.4; end; endval; k = 0.17; c = 0.6; end; simul(periods=5);""",
        ("k", 5, 0.112195),
    ),
    "histval with two lags": (
        LAGGED.replace("0.5*y(-1)", "1.2*y(-1) - 0.4*y(-2)") + "steady; histval; y(0) = 1; y(-1) = 0.2; end;" + SOLVE,
        ("y", 1, 1.12),
    ),
    "initval without steady": (LAGGED + "initval; y = 3; end;" + SOLVE, ("y", 1, 1.5)),
    "what histval omits is zero": (PAIR + "steady; histval; y(0) = 1; end;" + SOLVE, ("y", 1, 0.67439175)),
    "a parameter set after steady": (PAIR + "steady; m = 2;" + SOLVE, ("z", 1, 3)),
    "mshocks before endval": (LAGGED + "mshocks; var g; periods 1; values 1.5; end;" + RAISED + SOLVE, ("y", 1, 4)),
    "relative_to_initval": (
        PAIR + RAISED + "mshocks(relative_to_initval); var g; periods 1; values 1.5; end;" + SOLVE,
        ("y", 1, 6.22479725),
    ),
    "values from a vector": (
        LAGGED + "\nx = [1 2]\nshocks; var g; periods 1:2; values (2*x); end;" + SOLVE,
        ("y", 2, 5),
    ),
    "a write into exo_simul": (
        PAIR + "steady;" + SOLVE.replace("; p", ";\noo_.exo_simul(2, 1) = 1;\np"),
        ("y", 1, 3.12701665),
    ),
    "a write into endo_simul": (
        LAGGED + "steady;" + SOLVE.replace("; p", ";\noo_.endo_simul(1, 1) = 4;\np"),
        ("y", 2, 1),
    ),
    "the solver on a MATLAB line": (
        LAGGED + "steady;" + SOLVE.replace("; p", ";\noo_.endo_simul(1, 1) = 4; p"),
        ("y", 2, 1),
    ),
    "arithmetic in an mcp tag": (KEYNESIAN + "[mcp='i>1-1/0.99'] i = 1.5*pi;" + TRAP + MCP, ("x", 1, -0.065987)),
    "the complementarity sign": (KEYNESIAN + "i = 1.5*pi ⟂ 1 - 1/0.99 < i;" + TRAP + MCP, ("x", 1, -0.065987)),
    "two bounds": (KEYNESIAN + "i = 1.5*pi _|_ 1 - 1/0.99 < i < 1;" + TRAP + MCP, ("x", 1, -0.065987)),
    "ramsey_constraints on a loss": (PLANNER.format("") + MCP, ("x", 1, -0.013858)),
    "a planner without promises": (  # the gap falls from its target by the stable root
        """var pi x; model; pi = 0.99*pi(+1) + 0.1*x; end; steady_state_model; pi = 0; end;
        planner_objective pi^2 + 0.25*(x - 1)^2; ramsey_model(planner_discount=0.99); steady;"""
        + SOLVE.replace("; p", ";\noo_.endo_simul(:, 1) = 0;\np"),
        ("x", 1, (2.03 - (2.03**2 - 4 * 0.99) ** 0.5) / 1.98),
    ),
    "ramsey_constraints on a gain": (PLANNER.format("-") + MCP, ("x", 1, -0.013858)),
}


@pytest.mark.parametrize("case", CASES)
def test_the_path_is_dynares(read, tmp_path, case):
    text, (name, period, right) = CASES[case]
    economy = pickle.loads(pickle.dumps(read(text)))
    file = economy.sectors["file"]
    path = economy.transition(file.shocks, file.periods, initial=file.initial)
    assert path.loc[period, name] == pytest.approx(right, abs=1e-6)
    assert_allclose(list(run_mod(tmp_path / "model.mod"))[-1].tables["path"], path, atol=1e-9)


def test_a_path_that_ends_at_rest_follows_a_change_of_parameters(read):
    economy = read(PAIR + RAISED + SOLVE).with_parameters({"m": 2})
    path = economy.transition(periods=100, initial=economy.sectors["file"].initial)
    assert [path.z[1], path.z[100]] == pytest.approx([3, 4])


def test_initval_holds_mere_guesses_unless_a_path_is_asked_for(read):
    economy = read(LAGGED + "initval; y = 3; end; stoch_simul;")
    assert not economy.transition(periods=5, initial=economy.sectors["file"].initial).to_numpy().any()


def test_bounds_count_only_under_lmmcp(steps):
    step = steps(KEYNESIAN + "[mcp='i>-0.01'] i = 1.5*pi;" + TRAP + SOLVE)[-1]
    assert_allclose(step.tables["path"].i, 1.5 * step.tables["path"].pi, atol=1e-12)
    assert "bounds are ignored" in step.notes[0]


@pytest.mark.parametrize("constant", [False, True])
def test_what_is_learnt_later_starts_a_new_plan(read, steps, constant):
    text = """var y p; varexo g; model; y = 0.5*y(-2) + g(-1); p = 0.5*p(+1) + g; end; initval; g = 1; end; steady;
        shocks(learnt_in=1); var g; periods 4; values 3; end;
        shocks(learnt_in=2); var g; periods 4; add 2; end;
        endval(learnt_in=3); g *= 2; end;
        perfect_foresight_with_expectation_errors_setup(periods=60);
        perfect_foresight_with_expectation_errors_solver"""
    text += "(constant_simulation_length);" if constant else ";"
    tables = steps(text)[-1].tables
    assert len(tables["path"]) == 60 + 2 * constant
    assert_allclose(tables["shocks"].g[:5], [1, 1, 2, 5, 2])
    assert_allclose(tables["path"].p[:4], [2 + 2 / 8, 2 + 4 / 4, 4 + 3 / 2, 4 + 3])
    assert_allclose(tables["path"].y[:6], [2, 2, 2, 3, 6, 3.5])
    with pytest.raises(ModFileError, match="learnt later"):
        read(text).sectors["file"].initial  # noqa: B018


def test_a_write_that_is_not_followed_refuses_the_solver(steps):
    with pytest.warns(ModelWarning, match="oo_.exo_simul = .* is not followed"):
        assert steps(LAGGED + SOLVE.replace("; p", ";\noo_.exo_simul = ones(102, 1);\np"))[-1].refusal
