import pickle

import numpy as np
import pytest
from attrs import evolve, frozen
from numpy.testing import assert_allclose

import assemblies
from framework import Economy, Eq, ModelError, ModelWarning, PathError, Target, maximum, minimum, steady, variable
from framework.data import hp_cycle
from framework.testing import Bench
from tests.solution.toy_economies import Planner, borrowing, floored, growth, typed


def solved(economy):
    return economy.solve(occasionally_binding=True)


def corridor():
    """A floor and a ceiling on a smoothed rate, and a cap on how far an expected gap counts."""

    def rules(v):
        return {
            "demand": Eq(v.gap, 0.6 * minimum(v.gap[1], 0.05) + 0.2 * v.gap[-1] - 0.3 * v.rate + v.x),
            "rule": Eq(v.rate, minimum(maximum(0.5 * v.rate[-1] + v.gap + 0.1 * v.u, -0.1), 0.15)),
            "mood": Eq(v.x, 0.7 * v.x[-1] + 0.4 * v.e),
        }

    return typed(rules, gap=0.0, rate=0.0, x=0.0)


@pytest.mark.parametrize(("make", "size"), [(floored, 0.008), (corridor, 0.3)])
@pytest.mark.parametrize("seed", range(3))
def test_where_the_pieces_are_linear_the_path_is_the_exact_one(make, size, seed):
    draws = size * np.random.default_rng(seed).normal(-0.3, 1, (2, 8))
    shocks = {"e": draws[0], "u": draws[1]}
    solution = solved(make())
    history = solution.simulate(30, shocks=shocks)
    assert solution.binding(history).any(axis=None)
    assert_allclose(history, make().transition(shocks, 200, surprise=True)[:30], atol=1e-9)


def test_a_borrowing_limit_goes_slack_in_good_times_only():
    solution = solved(borrowing())
    assert solution.constraints == ("borrower: budget", "borrower: debt limit")
    good, bad = solution.irf("e", 0.1, 8, "level"), solution.irf("e", -0.1, 8, "level")
    assert_allclose(bad, borrowing().solve().irf("e", -0.1, 8, "level"), atol=1e-15)
    slack = ~solution.binding(good)["borrower: debt limit"]
    assert slack.tolist() == [True] * 2 + [False] * 6
    assert good.attrs["binding"]["borrower: debt limit"] == (3, 4, 5, 6, 7, 8)
    assert ((good + solution.steady_state)["tightness"][slack] == 0).all()
    assert (good["debt"][slack] < 0).all()


def test_a_floor_binds_where_it_is_met_even_if_that_is_the_steady_state():
    for floor, expected in ((-0.1, [True, False]), (0.1, [True, True])):
        rules = lambda v: {"x": Eq(v.x, v.e), "y": Eq(v.y, maximum(v.x, v.a)), "z": Eq(v.z, minimum(v.x, 0.15))}  # noqa: E731
        solution = solved(typed(rules, x=0.0, y=0.0, z=0.0).with_parameters({"a": floor}))
        binding = solution.binding(solution.simulate(3, shocks={"e": [-0.2, 0.0, 0.2]}))
        assert binding["toy: y"].tolist() == [*expected, False]
        assert binding["toy: z"].tolist() == [False, False, True]


def test_the_moments_are_those_of_a_censored_normal_and_of_the_sample():
    from scipy.stats import norm

    solution = solved(typed(lambda v: {"x": Eq(v.x, v.e), "y": Eq(v.y, maximum(v.x, -0.05))}, x=0.0, y=0.0))
    assert solution.binding()["toy: y"].mean() == pytest.approx(norm.cdf(-0.5), abs=0.015)
    assert solution.mean()["y"] == pytest.approx(0.1 * norm.pdf(0.5) - 0.05 * norm.cdf(-0.5), abs=0.003)
    short, history = solution.sampled(300, seed=4, burn=7), solution.simulate(300, seed=4, burn=7)
    assert_allclose(short.std(), history.std(ddof=0))
    assert_allclose(short.correlation(), history.corr())
    assert_allclose(pickle.loads(pickle.dumps(short)).std(hp=1600), hp_cycle(history).std(ddof=0))


def test_a_response_after_other_shocks_is_the_difference_of_two_histories():
    solution = solved(floored())
    calm, struck = (solution.simulate(11, shocks={"e": [-0.015, size]}) for size in (0, 0.002))
    assert_allclose(solution.irf("e", 0.002, 10, "level", after={"e": [-0.015]}), (struck - calm)[1:], atol=1e-15)


def test_without_constraints_it_is_the_first_order_solution():
    economy = typed(lambda v: {"x": Eq(v.x, 0.5 * v.x[-1] + v.e)}, x=0.0)
    assert_allclose(solved(economy).simulate(20), economy.solve().simulate(20))
    assert solved(economy).binding(solved(economy).irf("e")).shape == (40, 0)


def test_in_oil_banking_the_multiplier_is_never_negative_and_the_linearised_limit_holds():
    solution = solved(assemblies.oil_banking())
    history = solution.simulate(10_000)
    relative, binds = history / solution.steady_state - 1, solution.binding(history)["borrowers: loan limit"]
    room = relative["wage"] + relative["hours_impatient"] - relative["loans_households"]
    assert history["loan_limit_multiplier"].min() == 0 == history["loan_limit_multiplier"][~binds].max()
    assert room[~binds].min() > 0
    assert room[binds].abs().max() < 1e-12
    assert 1 - binds.mean() == pytest.approx(0.298, abs=0.001)


@frozen
class Irreversible(Planner):
    """Investment cannot fall below a share of its steady state."""

    regret = variable(guess=0.1, positive=True)

    def problem(self):
        plain, investment = super().problem(), self.k - (1 - self.delta) * self.k[-1]
        floor = (investment >= 0.975 * self.delta * steady(self.k)).named("irreversibility")
        return evolve(plain, subject_to={**plain.subject_to, self.regret: floor})


def irreversible():
    return Economy(planner=Irreversible(delta=0.1, sigma=2.0)).with_parameters({"e.std": 0.02, "u.std": 0.0})


def test_an_inequality_that_is_slack_in_the_steady_state_comes_to_bind():
    solution, free = solved(irreversible()), Economy(planner=Planner(delta=0.1, sigma=2.0)).solve()
    assert_allclose(solution.irf("e", 0.04)[list(free.variables)], free.irf("e", 0.04), atol=1e-10)
    history = solution.simulate(30, shocks={"e": -0.04})
    binds, capital = solution.binding(history)["planner: irreversibility"], solution.steady_state["k"]
    investment = history["k"] - 0.9 * history["k"].shift(fill_value=capital)
    assert binds[1] and not binds[30]
    assert_allclose(investment[binds], 0.0975 * capital)
    assert (history["regret"][binds] > 0).all() and (history["regret"][~binds].abs() < 1e-15).all()


@pytest.mark.filterwarnings("error")
def test_an_economy_with_a_slack_inequality_is_described_calibrated_and_tested():
    economy = irreversible().replace(size=Target("k", 4, frees="delta"))
    solution = solved(economy)
    rest, delta = solution.steady_state, solution.parameters["planner.delta"]
    assert rest["k"] == pytest.approx(4) and abs(delta - 0.1) > 1e-3
    assert_allclose(economy.describe()["value"][rest.index], rest)
    assert economy.parameters["planner.delta"] == economy.sectors["planner"].delta == delta
    assert economy.hold_calibration().parameters["planner.delta"] == delta
    bench = Bench.within(economy, "planner")
    assert_allclose(bench.steady_state()[rest.index], rest, atol=1e-10)
    assert bench.holding({"delta": 0.05}).steady_state()["regret"] == 0
    bench.check_conditions()


def test_the_warning_of_a_violated_constraint_says_how_to_respect_it():
    with pytest.warns(ModelWarning, match=r"solve\(occasionally_binding=True\)"):
        borrowing().solve().irf("e", 0.1)
    with pytest.raises(ModelError, match=r"meant to be slack in the steady state, use solve\(occasionally"):
        irreversible().solve()


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (lambda v: maximum(2 * v.x, -1) + v.e, "the regimes cycle, as 'toy: x' can neither bind nor be slack in that"),
        (lambda v: maximum(v.x - 1, 0.5 * v.x) - v.e, "the equations have no unique solution once 'toy: x' changes"),
        (lambda v: minimum(1.5 * v.x[-1] + 1, 0.5 * v.x[-1]) + v.e, "'toy: x' does not return .* within 512 periods"),
    ],
)
def test_no_solution_names_the_period_and_the_constraint(rule, reason):
    solution = solved(typed(lambda v: {"x": Eq(v.x, rule(v))}, x=0.0))
    with pytest.raises(PathError, match=f"in period 3: {reason}"):
        solution.simulate(5, shocks={"e": {3: 5.0 if "cycle" in reason else -5.0}})


def test_bad_requests_are_refused():
    with pytest.raises(ModelError, match="not at order 2"):
        floored().solve(2, occasionally_binding=True)
    with pytest.raises(ModelError, match="not strictly within one regime of 'toy: y'"):
        solved(typed(lambda v: {"x": Eq(v.x, v.e), "y": Eq(v.y, maximum(v.x, 0))}, x=0.0, y=0.0)).irf("e")
    with pytest.raises(ModelError, match="shocks interact"):
        solved(growth()).variance_decomposition()
    with pytest.raises(ModelError, match="binding takes a table"):
        solved(floored()).binding(growth().solve().irf("e"))
