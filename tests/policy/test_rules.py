import pickle

import numpy as np
import pytest

from framework import DeterminacyError, ModelError, ModelWarning, ParameterError, Target
from framework.policy import SquaredPath, Variances
from framework.policy.minimisation import descend
from tests.policy.economies import BETA, KAPPA, linear, sticky

DUAL = Variances({"inflation": 1, "gap": 0.05})


def responses(phi, rho=0.0):
    """Inflation and the gap per unit of cost push under i = φπ."""
    inflation = (1 - rho) / ((1 - BETA * rho) * (1 - rho) + KAPPA * (phi - rho))
    return inflation, -(phi - rho) / (1 - rho) * inflation


def test_variances_match_the_closed_form():
    inflation, gap = responses(1.5, rho=0.6)
    assert linear(rho=0.6).loss(DUAL) == pytest.approx((inflation**2 + 0.05 * gap**2) / (1 - 0.36), rel=1e-12)
    in_levels = Variances(DUAL.weights, units="level")
    assert linear().loss(in_levels) == pytest.approx(linear().loss(DUAL) / 1e4)


@pytest.mark.parametrize(("discount", "periods"), [(1, None), (0.9, None), (0.9, 3)])
def test_the_squared_path_is_a_geometric_sum(discount, periods):
    loss = SquaredPath({"inflation": 2}, "e_push", size=-0.03, discount=discount, periods=periods)
    ratio = discount * 0.36
    expected = 2 * (3 * responses(1.5, 0.6)[0]) ** 2 * (1 - ratio ** (periods or np.inf)) / (1 - ratio)
    assert linear(rho=0.6).loss(loss) == pytest.approx(expected, rel=1e-12)


def test_an_interior_optimum_is_the_textbook_one():
    # With white-noise cost pushes the best rule sets gap = -(κ/λ) inflation.
    best = linear().optimize(DUAL, {"phi_inflation": (0, 10)})
    assert best.coefficients["phi_inflation"] == pytest.approx(KAPPA / 0.05, rel=1e-4)
    assert best.loss == pytest.approx(0.05 / (0.05 + KAPPA**2), rel=1e-9)
    assert best.economy.loss(DUAL) == pytest.approx(best.loss)
    assert best.initial_loss == pytest.approx(linear().loss(DUAL))
    assert (best.on_bound, best.on_edge, best.notes) == ({}, (), ())
    assert len(best.searches) == 4
    assert pickle.loads(pickle.dumps(best)).loss == best.loss


def test_it_says_which_coefficients_are_on_a_bound_or_idle():
    best = linear().optimize(DUAL, {"phi_inflation": (1.1, 3), "phi_gap": (0, 1), "unused": (0, 1)})
    assert best.on_bound == {"phi_inflation": "upper", "phi_gap": "lower"}
    assert best.coefficients.tolist()[:2] == [3, 0]
    assert "phi_inflation lies on its upper bound, 3." in str(best)
    assert "does not depend on unused" in str(best)


def test_the_search_stays_in_the_determinate_region_and_starts_outside_it():
    best = linear(phi_inflation=0.5).optimize(Variances({"inflation": 1, "gap": 1}), {"phi_inflation": (0, 3)})
    assert best.coefficients["phi_inflation"] == pytest.approx(1, abs=1e-4)  # unconstrained, it would be κ
    assert best.on_edge == ("phi_inflation",)
    assert best.initial_loss == np.inf
    best.economy.solve()


def test_a_descent_slides_along_a_slanted_edge():
    def cost(x):
        return float((x - 0.1) @ (x - 0.1)) if x[0] + 2 * x[1] >= 1.3 else np.inf

    assert descend(cost, np.array([0.95, 0.3]), 1.0) == pytest.approx([0.3, 0.5], abs=2e-3)


def test_the_same_seed_gives_the_same_rule():
    first, second = (linear(rho=0.5).optimize(DUAL, {"phi_inflation": (0, 9), "phi_gap": (0, 1)}) for _ in range(2))
    assert first.coefficients.equals(second.coefficients)


def test_a_calibration_that_follows_the_rule_draws_a_warning():
    economy = sticky().replace(hours_ss=Target("hours", 1.0, frees="chi"))
    with pytest.warns(ModelWarning, match="household.chi changed too.*hold_calibration"):
        economy.optimize(Variances("inflation"), {"target": (1.0, 1.02)}, starts=1)


def test_the_frontier_is_the_textbook_line():
    # Every rule leaves inflation - κ gap = push, so the two standard deviations trade off linearly.
    table = linear().frontier(Variances("inflation"), Variances("gap"), {"phi_inflation": (1.1, 20)}, points=7)
    assert len(table) == 7
    assert (np.sqrt(table["first"]) + KAPPA * np.sqrt(table["second"])).tolist() == pytest.approx([1] * 7)
    assert table["phi_inflation"].iloc[[0, -1]].tolist() == [20, 1.1]
    assert table["first"].is_monotonic_increasing


def test_the_frontier_leaves_out_rules_that_another_beats():
    economy = linear(**{"e_demand.std": 0.02})
    bounds, losses = {"phi_inflation": (1.1, 8), "phi_gap": (0, 3)}, (Variances("inflation"), Variances("gap"))
    found = economy.frontier(*losses, bounds, points=6)[["first", "second"]].to_numpy()
    for phi, psi in np.random.default_rng(0).uniform([1.1, 0], [8, 3], (40, 2)):
        rule = economy.with_parameters({"phi_inflation": phi, "phi_gap": psi})
        assert not (np.array([rule.loss(loss) for loss in losses]) < found).all(axis=1).any()


def test_without_a_trade_off_the_frontier_is_one_rule():
    economy = linear(**{"e_demand.std": 0.01, "e_push.std": 0})
    table = economy.frontier(Variances("inflation"), Variances("gap"), {"phi_inflation": (1.1, 5)})
    assert table["phi_inflation"].tolist() == [5]


def test_the_map_is_the_taylor_principle():
    table = linear().determinacy_map({"phi_inflation": (0.013, 2), "phi_gap": (0, 10)}, points=12)
    holds = KAPPA * (table.columns.to_numpy() - 1) + (1 - BETA) * table.index.to_numpy()[:, None] > 0
    assert (table.to_numpy() == np.where(holds, "unique", "indeterminate")).all()
    assert (table.columns.name, table.index.name) == ("phi_inflation", "phi_gap")


def test_the_map_tells_explosion_and_a_missing_steady_state():
    assert linear().determinacy_map({"phi_inflation": (2, 3), "rho": (0, 2)}, points=2)[2].tolist() == [
        "unique",
        "explosive",
    ]
    table = sticky().determinacy_map({"phi": (1.5, 2), "epsilon": (0.5, 6)}, points=2)
    assert table[2].tolist() == ["no steady state", "unique"]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda e: e.optimize(DUAL, {"phi_inflaton": (1, 2)}), ParameterError, "Did you mean 'phi_inflation'"),
        (lambda e: e.optimize(DUAL, {"phi_gap": (2, 1)}), ParameterError, "lower first"),
        (lambda e: e.optimize(DUAL, {"phi_gap": (0, np.inf)}), ParameterError, "finite"),
        (lambda e: e.optimize(DUAL, {"beta": (0.5, 1)}), ParameterError, "below 1"),
        (lambda e: e.optimize(DUAL, {"phi_gap": (0, 1), "monetary.phi_gap": (0, 1)}), ParameterError, "same"),
        (lambda e: e.optimize(DUAL, ["phi_gap"]), ModelError, "with their bounds"),
        (lambda e: e.optimize(DUAL, {"phi_inflation": (0, 0.9)}), DeterminacyError, "None of .* indeterminate"),
        (lambda e: e.optimize(DUAL, {"phi_gap": (0, 1)}, starts=10**6), ModelError, "limit is 1000"),
        (lambda e: e.optimize({"gap": 1}, {"phi_gap": (0, 1)}), ModelError, "A loss is"),
        (lambda e: e.loss(Variances("gapp")), ModelError, "Did you mean 'gap'"),
        (lambda e: e.loss(Variances({"gap": -1})), ModelError, "none negative"),
        (lambda e: e.loss(Variances("gap", units="pct")), ModelError, "units must be"),
        (lambda e: e.loss(SquaredPath("gap", "e_oil")), ModelError, "no shock"),
        (lambda e: e.loss(SquaredPath("gap", "e_push", discount=1.1)), ModelError, "at most 1"),
        (lambda e: e.with_parameters({"rho": 1}).loss(Variances("push")), ModelError, "unit root"),
        (lambda e: e.frontier(DUAL, DUAL, {"phi_gap": (0, 1)}), ModelError, "two different"),
        (lambda e: e.determinacy_map({"phi_gap": (0, 1)}), ModelError, "two parameters"),
    ],
)
@pytest.mark.filterwarnings("ignore:Nothing pins down")
def test_bad_requests_name_their_cause(call, error, message):
    with pytest.raises(error, match=message):
        call(linear())
