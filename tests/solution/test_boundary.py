"""The two ends of a nonlinear path, for users' own sectors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from framework import DeterminacyError, Eq, ModelError, ModelWarning, PathError, SteadyStateError, exp
from tests.solution.toy_economies import typed

pytestmark = pytest.mark.filterwarnings("error")


def test_each_lag_of_a_variable_and_of_a_shock_has_its_own_initial_value():
    economy = typed(lambda v: {"x": Eq(v.x, 1 + 0.5 * v.x[-1] - 0.2 * v.x[-3] + v.e[-2])}, x=1)
    path = economy.transition(periods=60, initial={"x": {0: 3, -2: 5}, "e": {-1: 0.7}})
    levels = [5, 1 / 0.7, 3]  # period -1 is left at the steady state
    for shock in (0.7, 0, 0, 0):
        levels.append(1 + 0.5 * levels[-1] - 0.2 * levels[-3] + shock)
    assert_allclose(path.x[:4], levels[3:])


def test_a_terminal_condition_holds_for_every_later_period():
    """The long lead is nonlinear in a variable that is still within the path."""
    economy = typed(lambda v: {"z": Eq(v.z, 0.9 * v.z[-1]), "p": Eq(v.p, 0.1 * exp(v.p[3] * v.z))}, z=0, p=0.1)
    path = economy.transition(periods=4, initial={"z": 1}, terminal={"p": 2})
    z = 0.9 ** np.arange(1, 5)
    last = 0.1 * np.exp(2 * z[1:])
    assert_allclose(path.p, [0.1 * np.exp(last[-1] * z[0]), *last])


def test_a_problem_with_a_finite_horizon_needs_no_steady_state():
    """A cake of size one is eaten in five periods, with a constant drift that rules out any rest."""
    economy = typed(lambda v: {"s": Eq(v.s, v.s[-1] - v.c), "c": Eq(v.c[1], v.c - 0.01)}, s=1, c=0.2)
    path = economy.transition(periods=5, initial={"s": 1}, terminal={"c": 0.17})
    assert_allclose(path.c, [0.22, 0.21, 0.2, 0.19, 0.18])
    assert path.s[5] == pytest.approx(0, abs=1e-12)
    with pytest.raises(SteadyStateError):
        economy.transition(periods=5, initial={"s": 1})


def test_every_plan_after_a_surprise_ends_in_the_same_period():
    economy = typed(lambda v: {"p": Eq(v.p, v.e + 0.5 * v.p[1])}, p=0)
    path = economy.transition({"e": {3: 1}}, 4, surprise=True, terminal={"p": 16})
    assert_allclose(path.p, [1, 2, 5, 8])


def test_equations_without_a_lead_may_grow():
    economy = typed(
        lambda v: {"z": Eq(v.z, 1.25 * v.z[-1]), "k": Eq(v.k, 0.9 * v.k[-1] + (v.z * v.k[-1]) ** 0.5)}, z=1, k=1
    )
    path, capital = economy.transition(periods=150, initial={"z": 1, "k": 1}), 1
    for period in range(1, 151):
        capital = 0.9 * capital + (1.25**period * capital) ** 0.5
    assert path.k[150] == pytest.approx(capital, rel=1e-9)


def test_only_a_given_end_picks_one_of_many_paths():
    economy = typed(lambda v: {"p": Eq(v.p, v.e + 2 * v.p[1])}, p=0)
    with pytest.raises(DeterminacyError):
        economy.transition({"e": {3: 1}}, 5)
    with pytest.warns(ModelWarning, match="Only its terminal condition"):
        assert_allclose(economy.transition({"e": {3: 1}}, 5, terminal={"p": 0}).p, [4, 2, 1, 0, 0])


def test_an_equation_without_a_slope_is_named():
    economy = typed(lambda v: {"x": Eq(v.x, 0.5 * v.x[-1] + v.e), "idle": Eq(0 * v.p[1] + v.x, v.x)}, x=0, p=0)
    with pytest.warns(ModelWarning, match="Nothing pins down"), pytest.raises(PathError, match="idle"):
        economy.transition(periods=5, initial={"x": 1})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"initial": {"x": {1: 2}}}, "its periods are 0, -1"),
        ({"initial": {"x": {0: "2"}}}, "finite number"),
        ({"terminal": {"x": 2}}, "No equation reads a later value of x"),
        ({"terminal": {"q": 2}}, "no variable 'q'"),
        ({"terminal": {"p": 2}, "ending": "linear"}, "one end"),
    ],
)
def test_conditions_that_make_no_sense_are_refused(options, words):
    economy = typed(lambda v: {"x": Eq(v.x, 0.5 * v.x[-1]), "p": Eq(v.p, v.x + 0.5 * v.p[1])}, x=0, p=0)
    with pytest.raises(ModelError, match=words):
        economy.transition(**options)
