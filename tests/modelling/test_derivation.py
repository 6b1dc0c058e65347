"""Derived conditions against direct numerical maximisation, in which no multiplier or derivative is ever written."""

import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar

from framework import Economy, Eq, Problem, SteadyStateError, exp, external, individual, isoelastic, log, maximum
from framework.testing import Bench
from tests.sketch import positive, sketch

ALPHA, BETA, DELTA = 0.35, 0.85, 0.3
HORIZON, SHOWN = 60, 12
NEWS = [1.0, 1.15, 0.9, 1.05]


def maximiser(objective, start):
    """A trust region on the objective, differenced by complex steps. It takes a matrix with one plan in each row."""
    size = len(start)

    def gradient(x):
        return -objective(x + 1e-30j * np.eye(size)).imag * 1e30

    def hessian(x):
        return np.array([gradient(x + 1e-6 * step) - gradient(x - 1e-6 * step) for step in np.eye(size)]) / 2e-6

    found = minimize(lambda x: -objective(x[None])[0], start, jac=gradient, hess=hessian, method="trust-exact").x
    for _ in range(3):  # late periods weigh too little for the optimiser to see
        found = found - np.linalg.solve(hessian(found), gradient(found))
    assert np.linalg.eigvalsh(hessian(found))[0] > 0
    return found


class Plan:
    """Paths over the horizon, at rest before and after: `plan(-1)` is the lag."""

    def __init__(self, values, rest):
        self.padded = np.pad(np.atleast_2d(values), ((0, 0), (4, 8)), constant_values=rest)

    def __call__(self, date=0):
        return self.padded[:, 4 + date : 8 + HORIZON + date]


PRODUCTIVITY = Plan(NEWS + [1.0] * (HORIZON - len(NEWS)), 1.0)
DISCOUNTING = BETA ** np.arange(HORIZON + 4)


def planner(problem, equations=None, reads="a", **owns):
    owns = {"c": positive(0.6), "k": positive(0.5), "price": positive(1.5)} | owns
    return Bench(sketch(owns, equations, reads=reads, problem=problem, beta=BETA), dict.fromkeys(reads.split(), 1.0))


def assert_optimal(bench, lifetime, paths=None):
    """The bench's path of capital is the one that maximises `lifetime`."""
    rest = bench.steady_state().k
    best = maximiser(lambda plans: lifetime(Plan(plans, rest)), np.full(HORIZON, rest))
    path = bench.response(paths or {"a": NEWS}, periods=SHOWN)
    assert np.abs(path.k / rest - 1).max() > 0.01
    np.testing.assert_allclose(path.k, best[:SHOWN], rtol=1e-7)
    assert bench.check_conditions().abs().max() < 1e-8


def resources(s):
    return s.c + s.k <= s.a * s.k[-1] ** ALPHA + (1 - DELTA) * s.k[-1]


def consumption(k, date=0):
    return PRODUCTIVITY(date) * k(date - 1) ** ALPHA + (1 - DELTA) * k(date - 1) - k(date)


def test_time_to_build():
    def problem(s):
        budget = s.c + s.k <= s.a * s.k[-2] ** ALPHA + (1 - DELTA) * s.k[-1]
        return Problem(maximize=log(s.c), discount=s.beta, choose=[s.c, s.k], subject_to={s.price: budget})

    def lifetime(k):
        return np.log(PRODUCTIVITY() * k(-2) ** ALPHA + (1 - DELTA) * k(-1) - k()) @ DISCOUNTING

    assert_optimal(planner(problem), lifetime)


def test_habit_over_two_periods():
    def problem(s):
        utility = log(s.c - 0.3 * s.c[-1] - 0.2 * s.c[-2])
        return Problem(maximize=utility, discount=s.beta, choose=[s.c, s.k], subject_to={s.price: resources(s)})

    def lifetime(k):
        return np.log(consumption(k) - 0.3 * consumption(k, -1) - 0.2 * consumption(k, -2)) @ DISCOUNTING

    assert_optimal(planner(problem), lifetime)


def test_multiplicative_bellman_equation():
    def problem(s):
        payoff = s.c ** (1 - s.beta) * s.v[1] ** s.beta
        return Problem(maximize=payoff, value=s.v, choose=[s.c, s.k], subject_to={s.price: resources(s)})

    assert_optimal(planner(problem, v=positive(0.6)), lambda k: np.prod(consumption(k) ** (0.15 * DISCOUNTING), axis=1))


def test_bellman_equation_whose_patience_depends_on_the_choice():
    def problem(s):
        payoff = -1 / s.c + s.beta * exp(-0.1 * s.c) * s.v[1]
        return Problem(maximize=payoff, value=s.v, choose=[s.c, s.k], subject_to={s.price: resources(s)})

    bench = planner(problem, v=-8.0)
    final = bench.steady_state().v

    def lifetime(k):
        value = final
        for c in consumption(k).T[::-1]:
            value = -1 / c + BETA * np.exp(-0.1 * c) * value
        return value

    assert_optimal(bench, lifetime)


def test_discount_factor_given_as_a_definition():
    def problem(s):
        factor = s.beta * s.taste[1] / s.taste
        return Problem(maximize=log(s.c), discount=factor, choose=[s.c, s.k], subject_to={s.price: resources(s)})

    weights = DISCOUNTING * Plan([1.1, 0.9] + [1.0] * (HORIZON - 2), 1.0)()[0]
    paths = {"a": NEWS, "taste": [1.1, 0.9]}
    assert_optimal(planner(problem, reads="a taste"), lambda k: np.log(consumption(k)) @ weights, paths)


def test_definition_used_at_a_lag_in_a_constraint():
    def problem(s):
        output = s.a * s.k[-1] ** ALPHA
        budget = s.c + s.k <= 0.6 * output + 0.4 * output[-1] + (1 - DELTA) * s.k[-1]
        return Problem(maximize=log(s.c), discount=s.beta, choose=[s.c, s.k], subject_to={s.price: budget})

    def lifetime(k):
        income = 0.6 * PRODUCTIVITY() * k(-1) ** ALPHA + 0.4 * PRODUCTIVITY(-1) * k(-2) ** ALPHA
        return np.log(income + (1 - DELTA) * k(-1) - k()) @ DISCOUNTING

    assert_optimal(planner(problem), lifetime)


def test_stochastic_discount_factor_over_two_periods():
    def problem(s):
        return Problem(maximize=s.a * s.k[-2] ** ALPHA - s.k, discount=s.beta * s.m[1], choose=[s.k])

    bench = Bench(sketch({"k": positive(0.2)}, reads="a m", problem=problem, beta=BETA), {"a": 1.0, "m": 1.0})
    factors = [1.0, 1.1, 0.85, 1.05]
    weights = DISCOUNTING * np.cumprod(factors + [1.0] * HORIZON)
    assert_optimal(bench, lambda k: (PRODUCTIVITY() * k(-2) ** ALPHA - k()) @ weights, {"a": NEWS, "m": factors})


def test_two_sectors_of_one_class_keep_their_multipliers_apart():
    def problem(s):
        budget = s.x + s.p * s.y <= s.income
        return Problem(maximize=log(s.x) + log(s.y + 1), choose=[s.x, s.y], subject_to={s.price: budget})

    def buyer(income):
        return sketch({"x": positive(), "y": 1.0, "price": positive()}, reads="p", problem=problem, income=income)

    rest = Economy(firm=buyer(5.0), foreign=buyer(9.0).suffixed("_f", keep=("p",)), p=2.0).steady_state()

    def best(income):
        found = minimize_scalar(lambda y: -np.log((income - 2 * y) * (y + 1)), bounds=(0, 2), options={"xatol": 1e-9})
        return -found.fun

    for name, income in (("price", 5.0), ("price_f", 9.0)):  # the value of relaxing the budget
        assert rest[name] == pytest.approx((best(income + 1e-3) - best(income - 1e-3)) / 2e-3, rel=1e-6)


def test_an_externality_is_taken_as_given():
    """The equilibrium is a fixed point: the best reply to everyone's habit is that same path."""

    def problem(s):
        utility = log(s.c - 0.5 * external(s.c[-1]))
        return Problem(maximize=utility, discount=s.beta, choose=[s.c, s.k], subject_to={s.price: resources(s)})

    bench = planner(problem)
    others = Plan(bench.response({"a": NEWS}, periods=HORIZON).c.to_numpy(), bench.steady_state().c)
    assert_optimal(bench, lambda k: np.log(consumption(k) - 0.5 * others(-1)) @ DISCOUNTING)


def test_symmetry_is_imposed_after_differentiating():
    def problem(s):
        own = individual("price")
        profit = (own - s.a) * (own / s.k) ** -4 / s.k - 2 * (own / own[-1] - 1) ** 2
        return Problem(maximize=profit, discount=s.beta, choose=[own], symmetry={own: s.k})

    bench = Bench(sketch({"k": positive(1.3)}, reads="a", problem=problem, beta=BETA), {"a": 1.0})
    assert bench.steady_state().k == pytest.approx(4 / 3, rel=1e-12)
    others = Plan(bench.response({"a": NEWS}, periods=HORIZON).k.to_numpy(), 4 / 3)()

    def lifetime(p):
        return ((p() - PRODUCTIVITY()) * (p() / others) ** -4 / others - 2 * (p() / p(-1) - 1) ** 2) @ DISCOUNTING

    assert_optimal(bench, lifetime)


def test_a_choice_with_a_lead_binds_the_agent_to_its_promises():
    """Optimal policy under commitment: the output gap falls with the price level (Clarida, Galí and Gertler)."""

    def problem(s):
        phillips = Eq(s.pi, s.beta * s.pi[1] + 0.2 * s.x + s.u)
        return Problem(minimize=s.pi**2 + 0.5 * s.x**2, discount=s.beta, choose=[s.pi, s.x], subject_to={s.m: phillips})

    bench = Bench(sketch("pi x m", reads="u", problem=problem, beta=BETA), {"u": 0.0})
    path = bench.response({"u": [0.01, 0.005]})
    np.testing.assert_allclose(path.x, -0.2 / 0.5 * path.pi.cumsum(), atol=1e-12)
    assert path.pi[1] > 0.005
    assert bench.check_conditions().abs().max() < 1e-8


@pytest.mark.parametrize(
    ("constraint", "sign"),
    [(lambda s: s.x >= 2, 1), (lambda s: 2 <= s.x, 1), (lambda s: Eq(2, s.x), 1), (lambda s: Eq(s.x, 2), -1)],  # noqa: SIM300
)
def test_a_multiplier_is_the_value_of_relaxing_its_constraint(constraint, sign):
    cost = sketch("x m", problem=lambda s: Problem(minimize=s.x**2, choose=[s.x], subject_to={s.m: constraint(s)}))
    assert Economy(cost=cost).steady_state().m == pytest.approx(4 * sign)


def test_an_inequality_that_does_not_bind_is_refused():
    cost = sketch("x m", problem=lambda s: Problem(minimize=s.x**2, choose=[s.x], subject_to={s.m: s.x <= 2}))
    with pytest.raises(SteadyStateError, match=r"'cost: constraint priced by m' does not bind.*-4"):
        Economy(cost=cost).solve()


@pytest.mark.parametrize("sigma", [0.5, 1.0, 2.0])
@pytest.mark.parametrize("curvature", [lambda s: s.sigma, lambda s: 1 / (1 / s.sigma), lambda s: 2 * (s.sigma / 4) * 2])
def test_isoelastic_utility_is_right_at_every_curvature(sigma, curvature):
    """Here the level of utility enters the condition for n, and not only its slope."""

    def problem(s):
        return Problem(maximize=s.n * isoelastic(s.c, curvature(s)) - s.n**2 - s.c**2 / 200, choose=[s.n, s.c])

    rest = Economy(a=sketch({"n": positive(0.5), "c": positive(6.0)}, problem=problem, sigma=sigma)).steady_state()
    utility = np.log(rest.c) if sigma == 1 else (rest.c ** (1 - sigma) - 1) / (1 - sigma)
    assert [rest.n, rest.n * rest.c**-sigma] == pytest.approx([utility / 2, rest.c / 100], rel=1e-10)


@pytest.mark.parametrize(("cap", "best"), [(1.0, 1.5), (3.0, 2.0)])
def test_a_kink_in_the_payoff(cap, best):
    def problem(s):
        return Problem(minimize=(s.x - 2) ** 2 + maximum(s.x - cap, 0) ** 2, choose=[s.x])

    assert Economy(a=sketch("x", problem=problem)).steady_state().x == pytest.approx(best)
