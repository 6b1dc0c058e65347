"""The shipped economies beyond first order, against Dynare on files that were written without this library."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import assemblies
from framework import ModelWarning
from sectors import TaylorRuleWithFloor
from tests.support import PAPERS, needs_dynare, reference, reference_mod, run_dynare

OIL_COLLAPSE = {"e_oil": [-0.25, 0, 0, -0.10]}

NEW_KEYNESIAN = """
var output inflation policy_rate wage price_dispersion reset_price calvo_cost calvo_revenue productivity;
varexo e_productivity;
model;
1 = 0.99*output/output(+1)*(1 + policy_rate)/inflation(+1);
wage = output^2*price_dispersion/productivity;
calvo_cost = output*wage/productivity + 0.75*0.99*output/output(+1)*inflation(+1)^6*calvo_cost(+1);
calvo_revenue = output + 0.75*0.99*output/output(+1)*inflation(+1)^5*calvo_revenue(+1);
reset_price = 1.2*calvo_cost/calvo_revenue;
1 = 0.75*inflation^5 + 0.25*reset_price^(-5);
price_dispersion = 0.25*reset_price^(-6) + 0.75*inflation^6*price_dispersion(-1);
policy_rate = max(0, inflation^1.5*(output/productivity/sqrt(5/6))^0.125/0.99 - 1);
log(productivity) = 0.9*log(productivity(-1)) + e_productivity;
end;
steady_state_model;
output = sqrt(5/6); inflation = 1; policy_rate = 1/0.99 - 1; wage = 5/6; price_dispersion = 1; reset_price = 1;
calvo_revenue = output/(1 - 0.75*0.99); calvo_cost = wage*calvo_revenue; productivity = 1;
end;
"""


@cache
def economy_of(name):
    return getattr(assemblies, name)()


def shared_variables(name):
    return list(next(iter(reference(name)["irf"].values())))


def dynare_path(folder, text, shocks):
    dated = "".join(
        f"var {name}; periods {' '.join(str(t + 1) for t in range(len(values)))}; values {' '.join(map(str, values))};"
        for name, values in shocks.items()
    )
    commands = f"""steady; shocks(overwrite); {dated} end;
        perfect_foresight_setup(periods=300); perfect_foresight_solver(noprint, tolf=1e-11, tolx=1e-11);"""
    wanted = {"path": "oo_.endo_simul", "names": "M_.endo_names", "found": "oo_.deterministic_simulation.status"}
    found = run_dynare(folder, text.replace("\nmodel;", "\nmodel(bytecode);") + commands, **wanted)
    assert found["found"]
    return pd.DataFrame(found["path"].T[1:-1], range(1, 301), found["names"])


@needs_dynare
@pytest.mark.parametrize("name", PAPERS)
def test_second_order_means_match_dynare(name, tmp_path):
    text = reference_mod(name) + "steady; stoch_simul(order=2, irf=0, ar=0, nodecomposition, noprint);"
    found = run_dynare(tmp_path, text, mean="oo_.mean", rest="oo_.dr.ys", names="M_.endo_names")
    mean, rest = (pd.Series(found[key], found["names"])[shared_variables(name)] for key in ("mean", "rest"))
    error = economy_of(name).solve(order=2).mean()[mean.index] - mean
    assert np.abs(error.to_numpy()).max() < 1e-8 * (mean - rest).abs().max()


@needs_dynare
@pytest.mark.parametrize("name", PAPERS)
def test_nonlinear_paths_match_dynare_and_their_accounts_close(name, tmp_path):
    economy, names = economy_of(name), shared_variables(name)
    shocks = {shock: [std, 0, -std / 2] for shock, std in reference(name)["shock_std"].items()}
    path = economy.transition(shocks, binding=True)
    assert economy.audit(path).balanced
    theirs = dynare_path(tmp_path, reference_mod(name), shocks)
    assert_allclose(path[names], theirs[names], rtol=0, atol=1e-7)


@needs_dynare
def test_the_zero_lower_bound_matches_dynare(tmp_path):
    economy = assemblies.new_keynesian().replace(monetary=TaylorRuleWithFloor(phi_inflation=1.5, phi_output=0.125))
    shocks = {"e_productivity": [0.08, 0, 0.04]}
    path, theirs = economy.transition(shocks), dynare_path(tmp_path, NEW_KEYNESIAN, shocks)
    assert (theirs["policy_rate"].abs() < 1e-12).sum() >= 4
    assert_allclose(path[theirs.columns], theirs, rtol=0, atol=1e-9)


@needs_dynare
def test_a_slack_loan_limit_matches_dynare(tmp_path):
    binds = "loans_households = loan_to_income*wage*hours_impatient;"
    either = "0 = min(loan_limit_multiplier, loan_to_income*wage*hours_impatient - loans_households);"
    theirs = dynare_path(tmp_path, reference_mod("oil_banking").replace(binds, either, 1), OIL_COLLAPSE)
    names = shared_variables("oil_banking")
    assert_allclose(economy_of("oil_banking").transition(OIL_COLLAPSE)[names], theirs[names], rtol=0, atol=1e-9)


def test_an_oil_collapse_makes_the_loan_limit_slack():
    economy = economy_of("oil_banking")
    assert economy.transition(OIL_COLLAPSE, binding=True)["loan_limit_multiplier"].min() < -0.01
    path = economy.transition(OIL_COLLAPSE)
    share = economy.parameters.filter(like="loan_to_income").item()
    room = share * path["wage"] * path["hours_impatient"] - path["loans_households"]
    multiplier = path["loan_limit_multiplier"]
    assert min(multiplier.min(), room.min()) > -1e-14
    assert (multiplier * room).abs().max() < 1e-14
    assert list(room.index[room > 1e-9]) == [1]
    assert economy.audit(path).balanced


def test_a_linear_simulation_of_oil_banking_warns_of_the_loan_limit():
    with pytest.warns(ModelWarning, match="loan_limit_multiplier"):
        economy_of("oil_banking").solve().simulate()


def test_a_permanent_cut_in_the_default_share():
    economy = economy_of("open_oil")
    path = economy.hold_calibration(reference_levels=True).transition(parameters={"bad_loans.mean": 0.108})
    before, after = economy.steady_state(), path.loc[300]
    assert_allclose(100 * (after - before)[["loan_rate", "inflation"]], [-0.70, -0.22], atol=0.005)
    assert_allclose(100 * (after / before - 1)[["exports", "investment", "output"]], [0.52, 0.87, 0.34], atol=0.005)
