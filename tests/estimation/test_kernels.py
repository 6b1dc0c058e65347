"""Each compiled kernel against NumPy, SciPy or its plain twin, and the cache that keeps them."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import solve_discrete_lyapunov

from framework.estimation.state_space import StateSpace

pytest.importorskip("numba")

from framework.estimation.kernels import algebra, doubling, filters, scores

seeds, sizes = st.integers(0, 2**32), st.integers(0, 21)


def with_radius(rng, n, radius):
    a = rng.normal(size=(n, n))
    return a * radius / np.abs(np.linalg.eigvals(a)).max(initial=1e-300) if n else a


@given(seeds, sizes, sizes, st.integers(0, 41))
def test_product_of_any_shape_and_layout_writes_only_its_own_entries(seed, rows, inner, columns):
    rng = np.random.default_rng(seed)
    a, b, c = rng.normal(size=(rows, inner)), rng.normal(size=(inner, columns)), rng.normal(size=(rows, columns))
    for left, right in (a, b), (np.asfortranarray(a), b), (a, np.asfortranarray(b)):
        frame = np.zeros((rows + 8, columns + 16))
        algebra.multiply(frame[4:, 8:], left, right, c, True)
        assert frame == pytest.approx(np.pad(a @ b + c, [(4, 4), (8, 8)]), abs=1e-12)


@given(seeds, sizes, sizes)
def test_linear_systems(seed, n, sides):
    rng = np.random.default_rng(seed)
    m = rng.permutation(np.eye(n)) * 3 + rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.3)
    right, system = rng.normal(size=(n, sides)), algebra.padded(n, n + sides)
    system[:, : n + sides] = np.hstack([m, right])
    assert algebra.solve(system, np.zeros(n)) == pytest.approx(np.linalg.slogdet(m)[1])
    assert m @ system[:, n : n + sides] == pytest.approx(right, abs=1e-9)
    rows, columns = np.tile(np.nonzero(m), 2)  # entries at one place add up
    for regular, x in (
        algebra.solve_sparse(rows, columns, m[rows, columns] / 2, right, 0),
        algebra.solve_dense(m, right, 0),
    ):
        assert regular and m @ x == pytest.approx(right, abs=1e-9)


@pytest.mark.parametrize("entry", [0.0, 1e-13, np.nan, np.inf])
def test_a_singular_system_is_reported(entry):
    system = algebra.padded(2, 3)
    system[:, :2] = np.diag([1, entry])
    assert np.isnan(algebra.solve(system, np.full(2, 1e-12)))


@given(seeds, st.integers(1, 21), st.sampled_from([0.1, 0.9, 0.9999, 1.0, 1.001]))
def test_lyapunov_and_roots(seed, n, radius):
    rng = np.random.default_rng(seed)
    a, b = with_radius(rng, n, radius), rng.normal(size=(n, 2))
    converged, p = algebra.lyapunov(a, b @ b.T)
    assert converged == (radius < 1)
    assert algebra.roots_within(a, 1 + 1e-6) == (radius <= 1)
    if converged:
        assert p == pytest.approx(solve_discrete_lyapunov(a, b @ b.T, "direct"), abs=1e-9 * p.max())


@given(seeds, st.integers(1, 10), st.sampled_from([0.5, 0.999, 1.0, 1.01]), st.sampled_from([0.5, 0.999, 1.01]))
def test_doubling_finds_a_planted_rule_only_if_it_is_the_one_stable_rule(seed, n, stable, forward):
    """(I - F L^-1)(I - P L) y = e has the roots of P and the reciprocal roots of F."""
    rng = np.random.default_rng(seed)
    p, f = with_radius(rng, n, stable), with_radius(rng, n, forward)
    if stable > 1 and forward > 1:
        f /= 2
    system = rng.normal(size=(n, n)) @ np.hstack([np.eye(n) + f @ p, -p, -f, -np.eye(n)])
    rows, columns = (index.copy() for index in np.nonzero(system))
    for guess in np.zeros((n, n)), p + rng.normal(size=(n, n)) / 100:
        every = np.arange(n)
        proven, rule = doubling.first_order(system[rows, columns], rows, columns, every, every, n, n, guess, 1 + 1e-6)
        if stable * forward < 0.9:  # it may decline where a stable and an unstable root nearly meet
            assert proven == (stable <= 1 and forward < 1)
        if proven:
            assert stable <= 1 and forward < 1
            assert rule == pytest.approx(np.hstack([p, np.eye(n)]), abs=1e-8)


def filter_inputs(rng, states, series, shocks, radius, noise):
    w = np.vstack([rng.normal(size=(series, states)), with_radius(rng, states, radius)])
    impact = np.vstack([np.eye(series, shocks) * 3, np.zeros((states, shocks))]) + rng.normal(size=(len(w), shocks)) / 3
    names, every = tuple(map(str, range(len(w)))), np.arange(len(w))
    space = StateSpace(names, (), 0.0 * every, w, impact, np.eye(shocks), every[series:], every[:series], noise)
    v = impact @ impact.T + np.diag(np.r_[noise, np.zeros(states)])
    p = algebra.lyapunov(w[series:], v[series:, series:])[1]
    return space, w, v, w @ p @ w.T + v


@given(seeds, sizes, st.integers(1, 9), st.integers(0, 3), st.sampled_from([0.5, 0.9999]), st.integers(0, 3))
def test_kalman_filter_in_both_forms(seed, states, series, extra, radius, presample):
    rng = np.random.default_rng(seed)
    noise = rng.random(series) * (rng.random(series) < 0.3)
    space, w, v, first = filter_inputs(rng, states, series, series + extra, radius, noise)
    y = np.where(rng.random((25, series)) < 0.2, np.nan, rng.normal(size=(25, series)))
    expected = space.log_likelihood(y, presample)
    assert filters.kalman(w, v, first, y, presample) == pytest.approx(expected, abs=1e-7)
    roots = space.disturbance_root(), space.first_root()
    assert filters.square_root(w, *roots, y, presample, space.floors(roots[1])) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("states", "series", "means", "periods"),
    [(0, 2, 1, 9), (1, 1, 2, 9), (3, 9, 3, 20), (13, 3, 1, 20), (20, 5, 2, 400)],
)
def test_the_filter_run_backwards(states, series, means, periods):
    rng = np.random.default_rng(states)
    space, w, v, first = filter_inputs(rng, states, series, series + 1, 0.999, np.zeros(series))
    y = np.where(rng.random((periods, series)) < 0.3, np.nan, rng.normal(size=(periods, series)))
    run = space.filter(y)._replace(means=rng.normal(size=(len(w), means)))
    *_, pivots, beliefs = filters.forward(w, v, first, run.means, y, 2, True)
    found = scores.backward(w, pivots, beliefs, y, 2, np.zeros(beliefs.shape[1:]))
    for ours, expected in zip(found, run.scores(2), strict=True):
        assert ours == pytest.approx(expected, abs=1e-8 * np.abs(expected).max(initial=0))


def test_inversion_filter_is_exact_or_declines():
    rng, answered = np.random.default_rng(0), 0
    for _ in range(100):
        states, series, periods = rng.integers([0, 1, 4], [20, 9, 70])
        space, w, v, first = filter_inputs(rng, states, series, series, rng.choice([0.5, 0.99]), np.zeros(series))
        y, presample = rng.normal(size=(periods, series)), rng.integers(3)
        value = filters.inversion(w, v, first, y, presample)
        if not np.isnan(value):
            answered += 1
            assert value == pytest.approx(space.log_likelihood(y, presample), abs=1e-7)
    assert 30 < answered < 100


PROBE = """
from framework.estimation.kernels.cache import kernel

def double(x):
    return 2 * x

def use():
    compiled = kernel("f8(f8)")(double)
    assert compiled(21.0) == 42.0
    return "loaded" if compiled.stats.cache_hits else "compiled"
"""


def test_the_cache_serves_a_later_run_and_its_faults_cost_only_time(tmp_path, monkeypatch):
    import numba

    (tmp_path / "probe.py").write_text(PROBE)
    folder = tmp_path / "cache"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", "import probe; print(probe.use())"]
    assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip() == "compiled"

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(folder))
    monkeypatch.syspath_prepend(tmp_path)
    from probe import use

    assert use() == "loaded"
    (file,) = folder.rglob("*.kernel")
    whole = file.read_bytes()
    middle = len(whole) // 2
    for damaged in b"", whole[:middle], whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]:
        file.write_bytes(damaged)
        assert [use(), use()] == ["compiled", "loaded"]

    file.unlink()
    file.mkdir()  # can be neither read nor replaced, even by root
    assert [use(), use()] == ["compiled", "compiled"]

    def read_only(**_):
        raise PermissionError

    monkeypatch.setattr("tempfile.TemporaryFile", read_only)  # Numba's trial of each folder
    assert use() == "compiled"
