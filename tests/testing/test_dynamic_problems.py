"""The bench accepts the right conditions for each kind of problem, and rejects the usual slips."""

import pytest

import assemblies
from framework import (
    Eq,
    ModelWarning,
    Problem,
    Staggered,
    WiringError,
    exp,
    expect,
    in_each_state,
    individual,
    isoelastic,
    log,
    steady,
)
from framework.testing import Bench
from tests.sketch import model, positive, sketch


def assert_only_the_first_passes(problem, owns, inputs, right, *wrong):
    reads = " ".join(inputs)
    derived = Bench(sketch(owns, reads=reads, problem=problem), inputs)
    assert derived.check_conditions().abs().max() < 1e-7
    typed = sketch(owns, right, reads=reads)
    assert Bench(typed, inputs).check_conditions(problem(typed)).abs().max() < 1e-7
    for equations in wrong:
        typed = sketch(owns, equations, reads=reads)
        with pytest.raises(AssertionError, match="would gain"):
            Bench(typed, inputs).check_conditions(problem(typed))


def test_an_inner_expectation():
    def payoff(s):
        return (0.1 * s.c**0.5 + 0.9 * expect(s.v[1] ** -9) ** (-0.5 / 9)) ** 2

    def budget(s):
        return Eq(s.c + s.k, s.a * s.k[-1] ** 0.3)

    def problem(s):
        return Problem(maximize=payoff(s), value=s.v, choose=[s.c, s.k], subject_to={s.price: budget(s)})

    def conditions(aversion):
        def equations(s):
            risk = (s.v[1] / expect(s.v[1] ** -9) ** (-1 / 9)) ** (0.5 - aversion)
            euler = Eq(1, 0.9 * (s.c[1] / s.c) ** -0.5 * risk * 0.3 * s.a[1] * s.k**-0.7)
            return [euler, budget(s), Eq(s.v, payoff(s)), Eq(s.price, 0.1 * (s.v / s.c) ** 0.5)]

        return equations

    owns = {"c": positive(0.4), "k": positive(0.15), "v": positive(0.4), "price": positive(0.1)}
    assert_only_the_first_passes(problem, owns, {"a": 1.0}, conditions(10), conditions(0.5))


def test_a_value_in_a_constraint():
    def payoff(s):
        return s.a * s.k**0.5 - 0.1 * s.k[-1] + 0.9 * s.v[1]

    def problem(s):
        return Problem(maximize=payoff(s), value=s.v, choose=[s.k], subject_to={s.mu: 4 * s.k <= s.v})

    def conditions(later):
        def equations(s):
            slope = 0.5 * s.a * s.k**-0.5 - 0.09 * (1 + later * s.mu[1])
            return [Eq((1 + s.mu) * slope, 4 * s.mu), Eq(s.v, payoff(s)), Eq(4 * s.k, s.v)]

        return equations

    owns = {"k": positive(4), "v": positive(16), "mu": positive(0.05)}
    assert_only_the_first_passes(problem, owns, {"a": 1.0}, conditions(1), conditions(0))


def test_a_choice_for_each_state():
    """Insurance: spend a given wealth on next period's goods in each state."""

    def budget(s):
        return Eq(s.price[1] * s.c[1], s.wealth)

    def problem(s):
        return Problem(maximize=log(s.c[1]), choose=[in_each_state(s.c[1])], subject_to={s.mu: budget(s)})

    def right(s):
        return [Eq(1 / s.c, s.mu[-1] * s.price), budget(s)]

    def only_on_average(s):
        return [Eq(1 / s.c[1], s.mu * s.price[1]), budget(s)]

    owns = {"c": positive(), "mu": positive()}
    assert_only_the_first_passes(problem, owns, {"price": 0.9, "wealth": 1.0}, right, only_on_average)


def seller(s, profit=lambda p, s: (p - s.cost) * p**-4, **options):
    p = individual("price")
    prices = Staggered(p, reset=s.reset, keeps=0.7, drift=1 / s.inflation)
    return Problem(**{"maximize": profit(p, s), "discount": 0.99, "choose": [prices]} | options)


def test_a_staggered_choice():
    inputs = {"cost": 0.7, "inflation": 1.01}
    derived = sketch({"reset": positive()}, reads="cost inflation", problem=seller)
    assert Bench(derived, inputs).check_conditions().abs().max() < 1e-7

    def typed(power):
        def equations(s):
            return [
                Eq(s.reset, 4 / 3 * s.n / s.d),
                Eq(s.n, s.cost + 0.693 * s.inflation[1] ** power * s.n[1]),
                Eq(s.d, 1 + 0.693 * s.inflation[1] ** 3 * s.d[1]),
            ]

        sector = sketch({"reset": positive(), "n": positive(2), "d": positive(3)}, equations, reads="cost inflation")
        return Bench(sector, inputs).check_conditions(seller(sector))

    assert typed(4).abs().max() < 1e-7
    with pytest.raises(AssertionError, match="would gain"):
        typed(3)


def test_a_staggered_wage_with_rising_disutility_and_a_shared_elasticity():
    def problem(s):
        w = individual("wage")
        hours = w ** -steady(s.theta)
        wages = Staggered(w, reset=s.wage, keeps=s.stay, drift=1 / s.inflation)
        return Problem(maximize=w * hours - isoelastic(hours, -s.phi), discount=0.99, choose=[wages])

    union = sketch({"wage": positive()}, reads="theta stay inflation", problem=problem, phi=2.0)
    bench = Bench(union, {"theta": 4, "stay": 0.7, "inflation": 1.0})
    assert bench.check_conditions().abs().max() < 1e-7
    assert bench.steady_state()["wage"] == pytest.approx((4 / 3) ** (1 / 9))


@pytest.mark.parametrize(
    "payoff",
    [
        lambda s: log(s.c - 0.3 * expect(s.c[1])[-1]),
        lambda s: log(s.c) + 0.1 * log(expect(s.c[1] * expect(s.c[1] ** -3)[1] ** -0.2)),
        lambda s: log(s.c) - 0.01 * log(expect(s.c[1] ** -5 * exp(s.a[1] * s.k))),
    ],
)
def test_expectations_that_are_dated_nested_or_of_products(payoff):
    def problem(s):
        budget = {s.price: Eq(s.c + s.k, s.a * s.k[-1] ** 0.3)}
        return Problem(maximize=payoff(s), discount=0.9, choose=[s.c, s.k], subject_to=budget)

    owns = {"c": positive(0.4), "k": positive(0.15), "price": positive(2)}
    assert Bench(sketch(owns, reads="a", problem=problem), {"a": 1.0}).check_conditions().abs().max() < 1e-7


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (lambda s: seller(s, lambda p, s: p * exp(-p)), "only for sums of its powers"),
        (lambda s: seller(s, lambda p, s: (p - 1) * p**-s.cost), "constant exponents"),
        (lambda s: seller(s, lambda p, s: p**2), "nothing decides it"),
        (lambda s: seller(s, lambda p, s: p - p[-1] * p), "without a lead or a lag"),
        (lambda s: seller(s, lambda p, s: p - expect((p + s.cost[1]) ** 2)), "inside expect"),
        (lambda s: seller(s, discount=None), "has a discount"),
        (lambda s: Problem(maximize=log(s.reset), choose=[in_each_state(s.reset)]), "of the next period"),
        (lambda s: Problem(maximize=log(s.reset) + s.reset**3, choose=[s.reset]).best_choice(), "in one place"),
    ],
)
def test_slips_are_named(problem, words):
    with pytest.raises(WiringError, match=words):
        model("reset", reads="cost inflation", problem=problem)


def test_a_contract_that_is_not_marked_as_one_draws_a_warning():
    def problem(s):
        return Problem(maximize=log(s.c[1]), choose=[s.c[1]], subject_to={s.mu[1]: Eq(s.c[1], 1)})

    with pytest.warns(ModelWarning, match=r"write in_each_state\(c\[1\]\)"):
        sketch("c mu", problem=problem).conditions()


@pytest.mark.parametrize(
    ("name", "key"), [("smets_wouters", "unions"), ("recursive_utility", "household"), ("gertler_karadi", "bank")]
)
def test_a_sector_with_hidden_variables_is_taken_from_its_economy(name, key):
    assert Bench.within(getattr(assemblies, name)(), key).check_conditions().abs().max() < 1e-6
