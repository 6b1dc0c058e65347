from itertools import product

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

from framework import Economy, Eq, ModelError, ModelWarning, Problem, SteadyStateError, Target, exp, log, sqrt, steady
from framework import variable as declare
from framework.economy import equilibrium_of
from framework.solution.steady.steady_state import move_steady_state
from sectors import AR1
from tests.growth import growth
from tests.sketch import model, positive, sketch

GROWTH = growth()


@pytest.mark.filterwarnings("error::framework.ModelWarning")
@for_all(st.floats(0.05, 0.9), st.floats(0.3, 0.999), st.floats(-4, 4))
def test_it_is_found_far_from_the_guesses(alpha, beta, scale):
    rest = GROWTH.with_parameters({"alpha": alpha, "beta": beta, "mean": 10**scale}).steady_state()
    capital = (alpha * beta * 10**scale) ** (1 / (1 - alpha))
    assert [rest.capital / capital, rest.profits * alpha * beta / capital] == pytest.approx([1, 1 - alpha], rel=1e-9)


def ramsey(owns, level=1.0, sigma=3.0):
    """A growth model whose quantities are all proportional to `level`."""

    def problem(s):
        budget = s.c + s.k <= s.a * s.k[-1] ** 0.3 * level**0.7 + 0.9 * s.k[-1]
        utility = s.c ** (1 - sigma) / (1 - sigma)
        return Problem(maximize=utility, discount=0.95, choose=[s.c, s.k], subject_to={s.price: budget})

    return Economy(planner=sketch(owns, reads="a", problem=problem), technology=AR1("a"))


CAPITAL = (0.3 / (1 / 0.95 - 0.9)) ** (1 / 0.7)


def test_it_is_found_without_any_guess_or_bound():
    assert ramsey("c k price").steady_state().k == pytest.approx(CAPITAL, rel=1e-11)


@pytest.mark.parametrize(
    ("kind", "level"), [("bounded", 1e-9), ("bounded", 1e5), *product(["guessed", "both"], [1e-9, 1e-4, 1e5, 1e12])]
)
def test_units_do_not_matter(level, kind):
    guesses = {"c": level, "k": 2 * level, "price": 0.5 * level**-3}
    owns = {x: declare(guess=1.0 if kind == "bounded" else y, positive=kind != "guessed") for x, y in guesses.items()}
    solution, plain = ramsey(owns, level).solve(), ramsey("c k price").solve()
    units = np.array([level, level, level**-3, 1])
    np.testing.assert_allclose(solution.steady_state / units, plain.steady_state, rtol=1e-10)
    np.testing.assert_allclose(solution.irf("e_a", units="level") / units, plain.irf("e_a", units="level"), atol=1e-11)
    np.testing.assert_allclose(solution.std() / units, plain.std(), rtol=1e-9)
    if kind != "guessed":
        np.testing.assert_allclose(solution.irf("e_a"), plain.irf("e_a"), atol=1e-9)
        np.testing.assert_allclose(solution.correlation(), plain.correlation(), atol=1e-9)


def test_a_tiny_value_is_not_mistaken_for_zero():
    economy = model("x y", lambda s: [Eq(s.x, 1e-20), Eq(s.y, 1e20 * s.x)])
    assert economy.steady_state().y == pytest.approx(1)


@pytest.mark.parametrize("size", [1.0, 1e-18])
def test_a_contradiction_is_not_lost_in_small_units(size):
    owns = {"price": positive(size), "debt": 0.0}
    economy = model(owns, lambda s: [Eq(s.price, size), Eq(s.price, 0.9 * 1.05 * s.price[1] + s.debt - s.debt[-1])])
    with pytest.raises(SteadyStateError):
        economy.steady_state()


def test_a_slack_inequality_is_not_lost_in_small_units():
    def problem(s):
        limits = {s.m: s.x <= 3, s.n: s.y <= 1}
        return Problem(maximize=-1e-15 * ((s.x - 2) ** 2 + (s.y - 2) ** 2), choose=[s.x, s.y], subject_to=limits)

    with pytest.raises(SteadyStateError, match="does not bind"):
        model("x y m n", problem=problem).solve()


@pytest.mark.parametrize(
    "equation",
    [
        lambda s: Eq(exp(s.x), 0),
        lambda s: Eq(1 / s.x, 0),
        lambda s: Eq(s.x**2, -1e-8),
        lambda s: Eq(s.x, s.x[-1] + 1e-6),
        lambda s: Eq(s.x, s.one * s.x[-1] + 1e-6),
        lambda s: Eq(sqrt(s.x**2 + 1), s.x),
        lambda s: Eq(s.x, log(-s.one)),
        lambda s: Eq(s.x, 1 / (1 - s.one)),
        lambda s: Eq(s.x, (-s.one) ** 0.5),
    ],
)
@pytest.mark.parametrize("declared", [None, positive()], ids=["free", "positive"])
def test_no_point_is_returned_where_there_is_none(equation, declared):
    with pytest.raises(SteadyStateError):
        model({"x": declared}, lambda s: [equation(s)], one=1.0).steady_state()


def test_bounds_choose_among_roots():
    for declared, root in ((positive(0.1), 2), (declare(below=0), -1)):
        assert model({"x": declared}, lambda s: [Eq(s.x**2, s.x + 2)]).steady_state().x == pytest.approx(root)


def test_a_wrong_closed_form_is_only_a_start():
    class Rule(AR1):
        def steady_state(self):
            return {self.read("x"): 7 * self.mean}

    assert Economy(a=Rule("x", mean=2.0)).steady_state().x == pytest.approx(2, rel=1e-13)


def test_continuation_reaches_what_the_guesses_cannot():
    economy = model({"x": 1.0}, lambda s: [Eq(log(s.x - s.a) + log(s.a + 3 - s.x), 0.5)], a=0.0)
    far = economy.with_parameters({"a": 30.0})
    for each in (far, far.replace(other=AR1("z"))):
        assert each.steady_state().x == pytest.approx(economy.steady_state().x + 30, rel=1e-12)


def test_moving_it_agrees_with_finding_it():
    economy = growth(saving=Target("capital", 0.3, per="output", frees="beta"))
    changed = economy.with_parameters({"alpha": 0.7, "mean": 3})
    moved = move_steady_state(
        equilibrium_of(economy).system, equilibrium_of(economy).point, equilibrium_of(changed).model.values
    )
    np.testing.assert_allclose(moved, equilibrium_of(changed).point, rtol=1e-11)


@pytest.mark.parametrize("factored", [False, True])
def test_under_a_unit_root_it_is_one_of_many_and_says_so(factored):
    def equations(s):
        euler = Eq(s.c * (0.93 * s.r - s.c[1] / s.c), 0) if factored else Eq(s.c[1], 0.93 * s.r * s.c)
        return [Eq(s.r, 1 / 0.93), euler, Eq(s.c + s.b, s.r * s.b[-1] + 1)]

    with pytest.warns(ModelWarning, match="Nothing pins down the steady state of (b, c|c, b)"):
        rest = model({"r": 1.0, "c": positive(), "b": 0.5}, equations).steady_state()
    assert rest.c == pytest.approx(1 + (1 / 0.93 - 1) * rest.b, rel=1e-12)


def test_a_level_that_only_a_guess_decides_draws_a_warning():
    economy = model({"x": 3.0}, lambda s: [Eq(s.x, steady(s.x) + s.e)], shocks="e")
    with pytest.warns(ModelWarning, match="Nothing pins down the steady state of x"):
        economy.solve()


def test_a_large_simultaneous_block():
    size = 300
    names = [f"x{n}" for n in range(size)]

    def equations(s):
        x = [s.read(name) for name in names]
        return [Eq(x[n] ** 3, 0.5 * (x[n - 1] + x[(n + 1) % size]) + 6) for n in range(size)]

    np.testing.assert_allclose(model(dict.fromkeys(names, 1.5), equations).steady_state(), 2, rtol=1e-12)


@for_all(st.lists(st.sampled_from([-1e300, -1.0, -0.5, 0.0, 1e-300, 0.3, 0.5, 1.0, 1e300]), min_size=3, max_size=3))
@pytest.mark.filterwarnings("ignore::framework.ModelWarning", "ignore:overflow:RuntimeWarning")
def test_no_nan_is_ever_returned(values):
    economy = WILD.with_parameters(dict(zip("abc", values, strict=True)))
    try:
        solution = economy.solve()
    except ModelError as error:
        assert str(error).startswith(("No steady state", "There is no unique", "A derivative"))
        return
    calls = [lambda s: s.steady_state, lambda s: s.irf("e"), lambda s: s.simulate(5), lambda s: s.std()]
    calls += [lambda s: s.correlation(), lambda s: s.autocorrelation(hp=100), lambda s: s.variance_decomposition()]
    for call in calls:
        try:
            result = call(solution)
        except ModelError as error:
            assert str(error)
        else:
            assert not np.isnan(result.to_numpy()).any()


WILD = model(
    "x y",
    lambda s: [Eq(s.x, s.a * s.x[-1] + s.b * s.e + s.c), Eq(s.y, s.b * s.y[1] + sqrt(s.x + 1) / s.a)],
    shocks="e",
    a=0.5,
    b=0.5,
    c=0.5,
)
