"""The five economies against the same economies written by hand for Dynare."""

import pickle
import warnings

import numpy as np
import pytest

from framework import ModelWarning, SteadyStateError
from framework.dynare import read_mod
from framework.economy import equilibrium_of
from framework.solution.steady.steady_state import solve_blocks
from framework.system.static import Statics
from tests.assemblies.translation import inputs, shipped, translated, with_reference_variables
from tests.support import PAPERS, REFERENCES, needs_dynare, reference, reference_mod, run_dynare

TOLERANCE = 1e-6


def complete(name):
    banking = name in ("oil_banking", "liquidity_channels")
    return with_reference_variables(shipped(name)) if banking else shipped(name)


@pytest.mark.parametrize("name", PAPERS)
def test_responses_match_the_stored_reference(name):
    solution, stored = shipped(name).solve(), reference(name)
    assert set(shipped(name).shocks) == set(stored["irf"])
    for shock, paths in stored["irf"].items():
        expected = np.array(list(paths.values())).T
        found = solution.irf(shock, periods=20, units="level")[list(paths)].to_numpy()
        assert np.abs(found - expected).max() <= TOLERANCE * np.abs(expected).max(), shock


@pytest.mark.parametrize("name", PAPERS)
def test_steady_state_and_standard_deviations_match_the_stored_reference(name):
    solution, stored = complete(name).solve(), reference(name)
    shared = [variable for variable in stored["steady_state"] if variable in solution.steady_state]
    if name in ("oil_banking", "liquidity_channels", "fiscal_monetary"):
        assert set(stored["steady_state"]) - set(shared) == {"walras_residual"}
    for key, found in (("steady_state", solution.steady_state), ("std", solution.std())):
        expected = [stored[key][variable] for variable in shared]
        np.testing.assert_allclose(found[shared], expected, rtol=TOLERANCE, atol=1e-9, err_msg=key)


@pytest.mark.parametrize("name", PAPERS)
def test_inputs_have_the_values_of_the_reference(name):
    values = shipped(name).parameters
    index = equilibrium_of(shipped(name)).system.parameter_index
    for key, value in translated(name, inputs(name, reference(name))).items():
        assert values[index.find(key)] == pytest.approx(value, rel=1e-9), key


@pytest.mark.parametrize("name", [*PAPERS, "rbc", "new_keynesian"])
def test_accounts_close_and_the_economy_survives_pickling(name):
    audit = pickle.loads(pickle.dumps(shipped(name))).audit()
    assert audit.balanced, audit
    assert audit.largest < 1e-9
    assert audit.table.shape[1] >= 3


def moved(name, random, spread):
    """Every input moved by up to `spread`. Discount factors and gross rates move through their net rates."""
    values = {}
    for key, value in inputs(name, reference(name)).items():
        factor = 1 + random.uniform(-spread, spread)
        net = key.startswith("beta") or key in ("inflation_ss", "pi_ss", "pi_foreign_ss", "spread_ss")
        values[key] = 1 + (value - 1) * factor if net else value * factor
        if key.startswith("rho"):
            values[key] = min(values[key], 0.99)
    return values


# Terms that are switched off by default, so that moving by a percentage would never test them.
SWITCHED_ON = {
    "oil_banking": {"iota": 0.3, "interbank_spread": 0.002},
    "liquidity_channels": {"iota": 0.5, "interbank_spread": -0.002},
    "fiscal_monetary": {"accommodation": 2.18},
    "credit_policy": {"phi_spread": -1.0, "credit_response": 10.0, "inflation_ss": 1.02},
    "open_oil": {},
}


@needs_dynare
@pytest.mark.filterwarnings("ignore::framework.ModelWarning")
@pytest.mark.parametrize(("name", "seed"), [(name, 0) for name in PAPERS] + [("oil_banking", 1), ("oil_banking", 2)])
def test_live_dynare_agrees_at_other_parameter_values(name, seed, tmp_path):
    values = moved(name, np.random.default_rng(seed), 0.04) | SWITCHED_ON[name]
    text = reference_mod(name, values) + "steady; stoch_simul(order=1, irf=20, nograph, noprint, nomoments);"
    dynare = run_dynare(tmp_path, text, names="M_.endo_names", steady="oo_.steady_state", irfs="oo_.irfs")
    solution = complete(name).with_parameters(translated(name, values)).solve()
    shared = [variable for variable in dynare["names"] if variable in solution.steady_state]
    steady = dict(zip(dynare["names"], dynare["steady"], strict=True))
    np.testing.assert_allclose(solution.steady_state[shared], [steady[v] for v in shared], rtol=1e-8, atol=1e-10)
    for shock in reference(name)["irf"]:
        expected = np.array([dynare["irfs"].get(f"{variable}_{shock}", np.zeros(20)) for variable in shared]).T
        found = solution.irf(shock, periods=20, units="level")[shared].to_numpy()
        assert np.abs(found - expected).max() <= TOLERANCE * np.abs(expected).max(), shock


def test_the_steady_state_is_found_from_guesses_wherever_the_recipe_has_one():
    """The reference's closed-form recipe says which draws have an admissible steady state, and what it is."""
    economy, recipe = shipped("oil_banking"), read_mod(REFERENCES / "oil_banking.mod")
    positive = [
        v.name for v in equilibrium_of(economy).system.variables if v.bounds.above == 0 and v.name in recipe.variables
    ]
    statics = equilibrium_of(economy).system.derived(Statics)
    random, tried, found = np.random.default_rng(0), 0, 0
    warnings.simplefilter("ignore", ModelWarning)
    while tried < 200:
        values = moved("oil_banking", random, 0.1)
        try:
            written = recipe.with_parameters(values)
            expected = written.steady_state()
        except SteadyStateError:
            continue
        derived = written.parameters[["delta", "cash_weight", "money_weight_patient", "working_capital_share"]]
        if min(*expected[[*positive, "loan_limit_multiplier"]], *derived, 1 - derived["cash_weight"]) <= 0:
            continue
        tried += 1
        changed = economy.with_parameters(translated("oil_banking", values))
        np.testing.assert_allclose(changed.steady_state()[positive], expected[positive], rtol=1e-8)
        # That was carried over from the shipped values. This starts from the sectors' guesses alone.
        point = statics.start(equilibrium_of(changed).model.values)
        if solve_blocks(statics, point) is None:
            np.testing.assert_allclose(
                point[statics.whole.slots], equilibrium_of(changed).point[statics.whole.slots], atol=1e-7
            )
            found += 1
    print(f"found in {found} of {tried} draws")
    assert found >= 195


def test_a_twin_shares_the_steady_state_where_a_second_one_exists():
    for values in ({"leverage_ss": 0.76}, {"rho_rate": 0, "phi_inflation": 5, "phi_output": 2}):
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            steady = shipped("credit_policy").with_parameters(values).steady_state()
        assert steady["inflation"] == pytest.approx(1)
        assert steady[["output", "output_flex"]].tolist() == pytest.approx([1.0329, 1.0329], abs=5e-5)


def test_an_implausible_calibrated_value_draws_a_warning():
    with pytest.warns(ModelWarning, match="working_capital_share"):
        shipped("oil_banking").with_parameters({"elasticity": 3.5}).steady_state()


def test_trend_inflation_below_the_discount_factor_is_refused():
    with pytest.raises(SteadyStateError):
        shipped("fiscal_monetary").with_parameters({"taxes_to_spending": 0.6}).steady_state()
