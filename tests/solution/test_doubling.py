"""Doubling against QZ: the same rule where there is one, and silence where there is none."""

import numpy as np
import pytest

from assemblies import oil_banking
from framework.economy import equilibrium_of
from framework.errors import DeterminacyError
from framework.estimation import kernels
from framework.solution.perturbation.doubling import by_doubling
from framework.solution.perturbation.first_order import by_either, by_qz
from framework.system.linear import Linearisation

UNIT = 1 + 1e-6


def in_numpy(a, b, c, d, forward, states):
    return by_doubling(a[:, forward], b, c[:, states], d, forward, states, UNIT)


def in_numba(a, b, c, d, forward, states):
    if not kernels.available():
        pytest.skip("Numba is not installed")
    from framework.estimation.kernels.doubling import first_order

    system = np.hstack([b, c[:, states], a[:, forward], d])
    rows, columns = (index.copy() for index in np.nonzero(system))
    guess = np.random.default_rng(0).normal(size=(len(forward), len(states))) / 10
    proven, rule = first_order(system[rows, columns], rows, columns, states, forward, *d.shape, guess, UNIT)
    return rule if proven else None


def arguments(*matrices):
    a, b, c, d = (np.array(matrix, dtype=float) for matrix in matrices)
    return a, b, c, d, np.flatnonzero(a.any(axis=0)), np.flatnonzero(c.any(axis=0))


def in_qz(*system):
    try:
        rule = by_qz(*system)
    except DeterminacyError:
        return None
    return np.hstack([rule.transition, rule.impact])


solvers = pytest.mark.parametrize("solver", [in_numpy, in_numba])


@solvers
def test_random_sparse_systems(solver):
    """Many of them have a singular current-period block, and some are singular altogether."""
    rng, solvable, solved = np.random.default_rng(0), 0, 0
    for _ in range(400):
        n = rng.integers(1, 9)
        a, b, c = rng.normal(size=(3, n, n)) * (rng.random((3, n, n)) < 0.2)
        system = arguments(a, b + np.diag(rng.random(n) < 0.8), c, rng.normal(size=(n, 2)))
        expected, rule = in_qz(*system), solver(*system)
        solvable, solved = solvable + (expected is not None), solved + (rule is not None)
        if rule is not None:
            assert rule == pytest.approx(expected, rel=1e-7, abs=1e-9)
    assert solved > 0.9 * solvable > 100


@solvers
@pytest.mark.parametrize(
    "system",
    [
        # The second equation is a third of the first, but for rounding.
        (np.zeros((2, 2)), [[0.3, 0.7], [0.1, 0.7 / 3]], [[-0.1, 0], [-0.1 / 3, 0]], [[3], [1]]),
        # The second equation is the first, a period later.
        ([[0, 0], [1, 0.3]], [[1, 0.3], [-0.7, -0.21]], [[-0.7, -0.21], [0, 0]], [[1], [0]]),
        # The count of roots is right, but the explosive one belongs to the state.
        ([[0, 0], [0, -2]], np.eye(2), [[-2, 0], [0, 0]], np.eye(2)),
        # A forward unit root.
        ([[-1]], [[1]], [[0]], [[1]]),
    ],
)
def test_no_answer_without_a_unique_solution(solver, system):
    assert solver(*arguments(*system)) is None


@solvers
def test_a_double_unit_root_and_a_variable_that_appears_only_with_a_lead_and_a_lag(solver):
    trend = arguments(np.zeros((2, 2)), np.eye(2), [[-1, -1], [0, -1]], -np.eye(2))
    assert solver(*trend) == pytest.approx(np.array([[1, 1, 1, 0], [0, 1, 0, 1]]))
    # x = y(-1) + e and E x(+1) = x/2: y has no column in B.
    planned = arguments([[0, 0], [1, 0]], [[1, 0], [-0.5, 0]], [[0, -1], [0, 0]], [[-1], [0]])
    assert solver(*planned) == pytest.approx(np.array([[1, 1], [0.5, 0.5]]))


def test_the_units_of_variables_and_equations_do_not_matter():
    economy, rng = oil_banking(), np.random.default_rng(0)
    linear, expected = equilibrium_of(economy).system.derived(Linearisation), equilibrium_of(economy).rule
    *square, shock = linear.matrices(linear.entries(equilibrium_of(economy).point))
    for _ in range(10):
        rows, units = 10 ** (rng.uniform(-12, 12, (2, linear.size)) * (rng.random((2, linear.size)) < rng.random()))
        scaled = [rows[:, None] * matrix * units for matrix in square]
        rule = by_either(*scaled, rows[:, None] * shock, linear.forward, linear.states)
        assert units[:, None] * rule.impact == pytest.approx(expected.impact, abs=1e-8)
        assert units[:, None] * rule.transition / units[linear.states] == pytest.approx(expected.transition, abs=1e-8)


def rank_failure(rng):
    """An explosive backward block beside an indeterminate forward one: the count of roots is right, in vain."""
    a, b, c = np.zeros((6, 6)), np.eye(6), np.zeros((6, 6))
    c[:3, :3] = np.diag([-rng.choice([1, 0.9]), -rng.choice([1, 0.5]), rng.choice([-1, 1]) * rng.uniform(1.1, 9)])
    c[1, 2], b[3, :3] = rng.normal(), 30 * rng.normal(size=3)
    a[4, 4], a[5, 5] = -rng.choice([1, 1.5, 3]), -rng.choice([0, 0.5])
    b[4:, :3] = rng.normal(size=(2, 3)) * rng.integers(2)
    mixed = np.eye(6) + rng.normal(size=(6, 6)) * rng.integers(2)
    units = 10 ** (rng.uniform(-8, 8, 6) * rng.integers(2))
    return arguments(*(mixed @ matrix * units for matrix in (a, b, c)), np.ones((6, 1)))


@solvers
def test_no_answer_where_the_rank_condition_fails(solver):
    """Rounding couples the two blocks, and the coupled system has a stable rule with entries of 1e16."""
    rng = np.random.default_rng(0)
    assert sum(solver(*rank_failure(rng)) is not None for _ in range(500)) == 0
