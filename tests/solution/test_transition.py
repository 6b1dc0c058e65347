import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.sparse import csc_array

from framework import (
    DeterminacyError,
    Economy,
    Eq,
    ModelError,
    ModelWarning,
    ParameterError,
    PathError,
    SteadyStateError,
    Target,
    exp,
    log,
    maximum,
    minimum,
    sqrt,
    steady,
)
from framework.solution.paths.stack import Linearised
from tests.solution.toy_economies import Planner, borrowing, floored, growth, typed

pytestmark = pytest.mark.filterwarnings("error")

EXACT = Economy(planner=Planner())
BORROWING = borrowing()


def saved(capital, technology, share=0.33 * 0.96):
    """Capital under the exact rule, which holds whatever is known of the future."""
    return [capital := share * np.exp(z) * capital**0.33 for z in technology]


def pricing(v):
    return {"dividend": Eq(v.d, v.a + v.e + v.u), "price": Eq(v.p, v.d + 0.5 * v.p[1])}


@pytest.mark.parametrize("size", [0.1, -3.0, 6.0])
@pytest.mark.parametrize("surprise", [False, True])
def test_large_shocks_follow_the_exact_solution(size, surprise):
    path = EXACT.transition({"e": [size, 0, -size / 2]}, 150, surprise=surprise)
    assert list(path.index) == list(range(1, 151))
    assert_allclose(path["z"][:3], [size, 0.8 * size, 0.14 * size])
    assert_allclose(path["k"], saved(EXACT.steady_state()["k"], path["z"]), rtol=1e-9)


@pytest.mark.parametrize("unit", [1e-6, 1e5])
def test_units_do_not_matter(unit):
    def economy(unit):
        def rules(v):
            output = unit * exp(v.e) * (v.k[-1] / unit) ** 0.33
            return {
                "utility": Eq(v.price, v.c**-3),
                "saving": Eq(v.price, 0.96 * v.price[1] * (0.33 * output[1] / v.k + 0.9)),
                "resources": Eq(v.c + v.k, output + 0.9 * v.k[-1]),
            }

        return typed(rules, c=1.16 * unit, k=3.5 * unit, price=0.64 / unit**3)

    scaled, plain, scale = economy(unit), economy(1), [unit, unit, unit**-3]
    assert_allclose(scaled.transition({"e": -0.5}) / scale, plain.transition({"e": -0.5}), rtol=1e-10)
    assert_allclose(scaled.solve(2).mean() / scale, plain.solve(2).mean(), rtol=1e-10)
    assert_allclose(scaled.solve(2).std(units="percent"), plain.solve(2).std(units="percent"), rtol=1e-10)


def test_without_shocks_the_economy_rests():
    assert_allclose(growth().transition(periods=1).loc[1], growth().steady_state())


def test_a_small_shock_gives_the_linear_response():
    economy = growth()
    moved = economy.transition({"e": 1e-6}) - economy.steady_state()
    assert_allclose(moved[:40], economy.solve().irf("e", 1e-6, units="level"), atol=1e-11)


def test_news_moves_prices_at_once_and_a_surprise_does_not():
    economy, shocks = typed(pricing, d=1.0, p=2.0), {"e": {3: 1.0}, "u": {4: 8.0}}
    assert_allclose(economy.transition(shocks, 5)["p"] - 2, [1.25, 2.5, 5, 8, 0], atol=1e-12)
    assert_allclose(economy.transition(shocks, 5, surprise=True)["p"] - 2, [0, 0, 1, 8, 0], atol=1e-12)
    assert_allclose(economy.transition(shocks, 5, surprise=["e"])["p"] - 2, [1, 2, 5, 8, 0], atol=1e-12)


def test_a_late_surprise_is_not_cut_short():
    late, early = growth().transition({"e": {148: -0.5}}, 150, surprise=True), growth().transition({"e": -0.5}, 150)
    assert_allclose(late.tail(3), early.head(3), rtol=1e-10)


def test_every_form_of_a_schedule_gives_the_same_path():
    forms = [(0, 0.1), np.array([0, 0.1]), {2: 0.1}, pd.Series([0, 0.1]), pd.Series({2: 0.1}), iter([0, 0.1])]
    paths = [EXACT.transition({"e": form}, 60) for form in forms]
    paths.append(EXACT.transition(pd.DataFrame({"e": [0, 0.1]}), 60))
    assert all(path.equals(EXACT.transition({"e": [0, 0.1]}, 60)) for path in paths)


def test_long_leads_and_lags_and_initial_levels():
    def rules(v):
        return {"x": Eq(v.x, 0.1 * v.x[-3] + v.e[-2]), "y": Eq(v.y, exp(v.x[2]) + v.u[1])}

    path = typed(rules, x=0.0, y=1.0).transition({"e": 1.0, "u": {2: 5.0}}, 30, initial={"x": 2.0})
    assert_allclose(path["x"][:6], [0.2, 0.2, 1.2, 0.02, 0.02, 0.12])
    assert_allclose(path["y"][:3], np.exp([1.2, 0.02, 0.02]) + np.array([5, 0, 0]))


def test_a_start_far_from_the_steady_state():
    assert_allclose(EXACT.transition(periods=40, initial={"k": 1e-4})["k"], saved(1e-4, np.zeros(40)), rtol=1e-9)


def test_a_permanent_change_runs_between_two_steady_states():
    path = EXACT.transition(periods=40, parameters={"beta": 0.5})
    assert_allclose(path["k"], saved(EXACT.steady_state()["k"], np.zeros(40), 0.33 * 0.5), rtol=1e-9)
    assert_allclose(path.loc[40], EXACT.with_parameters({"beta": 0.5}).steady_state(), atol=1e-12)


def test_an_announced_change_moves_the_steady_state_when_it_comes():
    economy = typed(lambda v: pricing(v) | {"norm": Eq(v.norm, steady(v.p))}, d=1.0, p=2.0, norm=2.0)
    path = economy.transition(periods=5, parameters={"a": {3: 2.0}})
    assert_allclose(path.T, [[1, 1, 2, 2, 2], [2.5, 3, 4, 4, 4], [2, 2, 4, 4, 4]])
    held = economy.hold_calibration(reference_levels=True).transition(periods=5, parameters={"a": [1, 1, 2]})
    assert_allclose(held.T, [[1, 1, 2, 2, 2], [2.5, 3, 4, 4, 4], [2] * 5])


def test_a_calibration_that_follows_a_change_is_pointed_out():
    economy = EXACT.replace(saving=Target("k", 0.15, frees="beta"))
    with pytest.warns(ModelWarning, match=r"also changes planner\.beta.*hold_calibration"):
        assert economy.transition(parameters={"alpha": 0.3})["k"][300] == pytest.approx(0.15)
    beta = economy.parameters["planner.beta"]
    end = economy.hold_calibration().transition(parameters={"alpha": 0.3})["k"][300]
    assert end == pytest.approx((0.3 * beta) ** (1 / 0.7))


def test_a_peg_suspends_the_rule_or_finds_the_shocks_that_keep_it():
    economy, shocks, pegs = floored(), {"e": 0.004}, {"rate": {2: 0.01, 3: 0.012}}
    pegged = economy.transition(shocks, 60, pegs=pegs)
    off_rule = pegged["rate"] - 0.01 - 1.5 * pegged["inflation"]
    assert_allclose(pegged["rate"].loc[2:3], [0.01, 0.012])
    assert list(off_rule.index[off_rule.abs() > 1e-12]) == [2, 3]
    for freed in ("rule", "toy: rule", "u"):
        path = economy.transition(shocks, 60, pegs=pegs, frees={"rate": freed})
        assert_allclose(path, pegged, atol=1e-13)
    assert path.attrs["shocks"]["u"] == pytest.approx(off_rule.loc[2:3].to_dict())
    assert_allclose(economy.transition(path.attrs["shocks"], 60), pegged, atol=1e-13)


def test_a_peg_outlasts_a_surprise():
    path = floored().transition({"e": {3: 0.004}}, 60, surprise=True, pegs={"rate": [0.01] * 5})
    assert_allclose(path["rate"][:5], 0.01)
    assert_allclose(path["gap"][:2], 0, atol=1e-14)
    assert_allclose(path[2:40], floored().transition({"e": 0.004}, 60, pegs={"rate": [0.01] * 3})[:38], atol=1e-13)


def test_a_slack_limit_gives_the_optimum_that_direct_maximisation_finds():
    income = np.array([1.5, 1, 0.9, 1.3] + [1] * 16)
    path = BORROWING.transition({"e": income - 1}, 20)

    def loss(debt):
        return -(0.95 ** np.arange(20)) @ np.log(income + debt - 1.02 * np.append(0.5, debt[:-1]))

    best = minimize(loss, np.full(20, 0.5), bounds=[(None, 0.5)] * 20, method="SLSQP", tol=1e-15)
    assert_allclose(path["debt"], best.x, atol=1e-6)
    assert (path["debt"] < 0.499).sum() > 4


@given(st.lists(st.floats(-0.7, 2), min_size=1, max_size=8), st.booleans())
def test_complementarity_holds_for_any_incomes(shocks, surprise):
    path = BORROWING.transition({"e": shocks}, 80, surprise=surprise)
    room, multiplier = 0.5 - path["debt"], path["tightness"]
    assert min(room.min(), multiplier.min()) > -1e-10
    assert (room * multiplier).abs().max() < 1e-12
    assert BORROWING.audit(path).balanced


@pytest.mark.parametrize("binding", [True, "tightness", ["debt limit"], ["borrower: debt limit"]])
def test_a_limit_can_be_forced_to_bind(binding):
    path = BORROWING.transition({"e": 0.5}, 10, binding=binding)
    assert_allclose(path["debt"], 0.5)
    assert path["tightness"][1] == pytest.approx(1 / 1.49 - 0.95 * 1.02 / 0.99)


def test_the_zero_lower_bound_agrees_with_backward_induction():
    path = floored().transition({"e": -0.025}, 120)
    gap = inflation = 0.0
    for period in range(120, 0, -1):
        at_zero = gap + inflation + 0.01 - 0.025 * 0.8 ** (period - 1)
        rate = max(0, (0.01 + 1.5 * (0.99 * inflation + 0.1 * at_zero)) / 1.15)
        gap = at_zero - rate
        inflation = 0.99 * inflation + 0.1 * gap
        assert_allclose(path.loc[period, ["gap", "inflation", "rate"]], [gap, inflation, rate], atol=1e-12)
    assert (path["rate"].abs() < 1e-15).sum() >= 4


def test_floors_and_ceilings_nest_and_may_keep_an_equation_defined():
    def rules(v):
        return {
            "x": Eq(v.x, 1 + v.e),
            "band": Eq(v.y, minimum(2, maximum(maximum(v.x, 0.5), v.y[-1] - 1))),
            "root": Eq(v.z, log(maximum(v.x, 0.01)) + abs(v.e)),
            "tie": Eq(v.w, maximum(v.x, 1)),
        }

    path = typed(rules, x=1.0, y=1.0, z=0.0, w=1.0).transition({"e": [4, -3, -3, 0.5]}, 5)
    assert_allclose(path["y"], [2, 1, 0.5, 1.5, 1])
    assert_allclose(path["z"], np.log([5, 0.01, 0.01, 1.5, 1]) + np.array([4, 3, 3, 0.5, 0]), atol=1e-12)
    assert_allclose(path["w"], [5, 1, 1, 1.5, 1])


def test_under_a_unit_root_the_path_ends_in_another_steady_state():
    def rules(v):
        return {"smoothing": Eq(1 / v.c, 1 / v.c[1]), "budget": Eq(v.c + v.b, 1 + v.e + 1.05 * v.b[-1])}

    with pytest.warns(ModelWarning, match="Nothing pins down"):
        path = typed(rules, c=1.0, b=0.0).transition({"e": [0, 1.0]}, 10)
    assert_allclose(path["c"], 1 + 0.05 / 1.05**2)


def test_a_short_horizon_draws_a_warning_whose_advice_is_enough():
    with pytest.warns(
        ModelWarning, match=r"not reached its steady state after 10 periods: \w+ is still away"
    ) as caught:
        growth().transition({"e": -0.3}, 10)
    assert caught[0].filename == __file__
    enough = int(re.search(r"periods=(\d+)", str(caught[0].message))[1])
    assert enough <= 150
    growth().transition({"e": -0.3}, enough)
    with pytest.warns(ModelWarning, match="not reached its steady state"):
        growth().transition({"e": {295: -0.3}})
    with pytest.warns(ModelWarning, match="not reached its steady state after 3 periods"):
        BORROWING.transition({"e": 2.0}, 3)
    with pytest.warns(ModelWarning, match="never settle"):
        typed(lambda v: {"x": Eq(v.x, v.e - v.x[-1])}, x=0.0).transition({"e": 1.0}, 20)


def test_a_linear_ending_needs_fewer_periods():
    economy, shocks = growth(), {"e": -0.3}
    exact = economy.transition(shocks)[:50]
    with pytest.warns(ModelWarning, match="not reached its steady state"):
        cut = economy.transition(shocks, 50)
    error = np.abs(economy.transition(shocks, 50, ending="linear") - exact).max().max()
    assert error < np.abs(cut - exact).max().max() / 100
    with pytest.warns(ModelWarning, match="not reached its steady state"):
        economy.transition(shocks, 10, ending="linear")
    with pytest.warns(ModelWarning, match="not reached its steady state"):
        floored().transition({"e": -0.02}, 20, ending="linear", pegs={"rate": {20: 0.01}})


@pytest.mark.parametrize(
    ("rule", "blame"),
    [
        (lambda v: Eq(v.y, sqrt(v.x)), "is undefined"),
        (lambda v: Eq(v.y**2, v.x), "cannot be met"),
        (lambda v: Eq(exp(v.y - 1), v.x), ""),
        (lambda v: Eq(v.y, v.x + 2 * minimum(v.y, 0)), "neither bind nor be slack"),
    ],
)
@pytest.mark.parametrize("surprise", [False, True])
def test_a_path_that_does_not_exist_is_an_error_with_period_and_equation(rule, blame, surprise):
    economy = typed(lambda v: {"x": Eq(v.x, 1 + v.e), "hard": rule(v)}, x=1.0, y=1.0)
    with pytest.raises(PathError, match=rf"'toy: hard' in period 7 .*{blame}.* (49|50)\.\d% of the disturbance"):
        economy.transition({"e": {2: 0.5, 7: -2.0}}, 20, surprise=surprise)


def test_a_path_keeps_to_its_branch_and_says_when_it_cannot():
    economy = typed(lambda v: {"bend": Eq(v.y * (1 - v.y) ** 2, v.e)}, y=0.0)
    assert economy.transition({"e": 0.148}, 2)["y"][1] == pytest.approx(min(np.roots([1, -2, 1, -0.148])))
    with pytest.warns(ModelWarning, match=r"followed to 4% .* one of several"):
        y = economy.transition({"e": 4.0}, 2)["y"][1]
    assert y * (1 - y) ** 2 == pytest.approx(4)


def test_equations_that_contradict_each_other_are_named_together():
    economy = typed(lambda v: {"x": Eq(v.x, 1 + v.e), "hard": Eq(maximum(v.y, 0), v.x)}, x=1.0, y=1.0)
    with pytest.raises(PathError, match="'toy: x' in period 7 is redundant or contradicts 'toy: hard'"):
        economy.transition({"e": {7: -2.0}}, 20)


def test_no_path_crosses_the_pole_of_marginal_utility():
    with pytest.raises(PathError, match=r"'borrower: choice of c' in period 3"):
        BORROWING.transition({"e": {3: -1.5}}, 10, binding=True)


def test_a_peg_that_nothing_can_meet_is_an_error():
    with pytest.raises(PathError, match=r"'toy: natural rate' in period 2 is redundant or contradicts"):
        floored().transition(periods=40, pegs={"natural": {2: 0.02}}, frees={"natural": "u"})


def test_the_audit_along_a_path_finds_what_the_linear_one_cannot():
    economy = BORROWING.with_parameters({"slip": 0.1})
    assert economy.audit().balanced
    audit = economy.audit(economy.transition({"e": {4: -0.2}}, 30))
    assert {leak.name for leak in audit.leaks} == {"lender", "loans"}
    assert "+0.004 in period 4 of the path" in str(audit)


def test_the_audit_knows_how_a_path_began_and_reads_the_table_itself():
    path = BORROWING.transition({"e": {9: 0.1}}, 30, initial={"debt": 0.1}, parameters={"limit": {3: 0.4}})
    assert "along the path" in str(BORROWING.audit(path))
    assert BORROWING.audit(path.head(2)).balanced
    path.loc[5, "c"] += 0.01
    assert "in period 5" in str(BORROWING.audit(path))
    for other in (path.tail(5), path[["c"]], BORROWING.solve().irf("e"), {"e": [0.1]}):
        with pytest.raises(ModelError, match=r"takes a path|does not show"):
            BORROWING.audit(other)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"shocks": {"ee": [1]}}, "no shock 'ee'. Did you mean 'e'"),
        ({"shocks": [0.1]}, "shocks must be a dict"),
        ({"shocks": {"e": [0, np.nan]}}, "e in period 2 must be a finite number"),
        ({"shocks": {"e": "0.1"}}, "must be a finite number"),
        ({"shocks": {"e": [[0.1]]}}, "must be a finite number"),
        ({"shocks": {"e": [0] * 6}, "periods": 5}, "period 6, but the periods are 1 to 5"),
        ({"shocks": {"e": {0: 0.1}}}, "period 0"),
        ({"periods": 0}, "periods must be a whole number"),
        ({"periods": 10**9}, "too many"),
        ({"ending": "soon"}, "'steady' or 'linear'"),
        ({"surprise": 1}, "True, False or a list"),
        ({"surprise": ["x"]}, "no shock 'x'"),
        ({"binding": ["limit"]}, "no inequality 'limit'.*planner: resources"),
        ({"initial": {"c": 1.0}}, "no effect. The states are: k, z"),
        ({"initial": {"k": None}}, "initial value of k must be"),
        ({"pegs": {"c": [0.4]}}, "No single rule sets c.*planner: resources"),
        ({"pegs": {"z": [0.1]}, "frees": {"c": "e"}}, "'c', which is not pegged"),
        ({"pegs": {"c": [0.4]}, "frees": {"c": "tecnology"}}, "no shock or equation.*planner: technology"),
        ({"pegs": {"c": [0.4], "k": [0.2]}, "frees": {"c": "e", "k": "e"}}, "pegs of c and k free the same"),
        ({"pegs": {"z": [0.1], "k": [0.2]}, "frees": {"k": "technology"}}, "pegs of z and k free the same"),
        ({"shocks": {"e": 0.1}, "pegs": {"c": [0.4]}, "frees": {"c": "e"}}, "also given"),
    ],
)
def test_a_bad_request_is_named(request_, message):
    with pytest.raises(ModelError, match=message):
        EXACT.transition(**request_)


def test_new_parameters_must_leave_a_steady_state_with_a_unique_solution():
    with pytest.raises(ParameterError, match="gamma"):
        EXACT.transition(parameters={"gamma": 1.0})
    with pytest.raises(SteadyStateError, match="With the parameters of period 2"):
        typed(lambda v: {"x": Eq(v.x**2, v.a)}, x=1.0).transition(parameters={"a": [1, -1]})
    with pytest.raises(DeterminacyError, match="With the new parameters"):
        typed(lambda v: {"x": Eq(v.x, v.a / 2 * v.x[1])}, x=0.0).transition(parameters={"a": 3})


def test_a_jacobian_that_is_singular_by_its_pattern_is_reported():
    """SuperLU alone crashes the process on some of these."""
    random = np.random.default_rng(0)
    for _ in range(150):
        width, periods = random.integers(4, 7), random.integers(3, 30)
        band = (random.random((3, width, width)) < 0.4) * random.normal(size=(3, width, width))
        band[:, :2] = 0
        band[1, :2, -1] = 1, 2  # two equations in one variable
        matrix = sum(np.kron(np.eye(periods, k=date - 1), block) for date, block in enumerate(band))
        ones = np.ones((periods, width))
        assert Linearised(csc_array(matrix), ones, ones).solver() is None
