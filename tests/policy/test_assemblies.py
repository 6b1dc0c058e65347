"""Ramsey policy and welfare in the shipped economies."""

import re

import numpy as np
import pytest
from attrs import frozen

from assemblies import new_keynesian, oil_banking
from framework import Eq, WiringError, steady
from framework.policy import Ramsey
from sectors import MonetaryRule
from tests.support import needs_dynare, reference_mod, run_dynare

BETA, CALVO, ELASTICITY = 0.99, 0.75, 6


@pytest.fixture(scope="module")
def planned():
    return new_keynesian().replace(monetary=Ramsey("household", instrument="policy_rate"))


def test_the_planner_keeps_prices_stable_through_productivity_shocks(planned):
    assert planned.steady_state()["inflation"] == pytest.approx(1, abs=1e-12)
    response = planned.solve().irf("e_productivity")
    assert response[["inflation", "output_gap"]].abs().max(axis=None) < 1e-10
    assert response["output"][1] == pytest.approx(1)
    assert planned.audit().balanced


def test_a_cost_push_gives_the_textbook_price_level_rule(planned):
    # Galí, chapter 5, with a subsidy that undoes the markup. Output, the welfare-relevant gap here, is -ε p.
    slope = (1 - CALVO) * (1 - BETA * CALVO) / CALVO
    kappa, rho = 2 * slope, 0.5
    a = 1 / (1 + BETA + kappa * ELASTICITY)
    delta = (1 - np.sqrt(1 - 4 * BETA * a**2)) / (2 * a * BETA)
    push = slope * rho ** np.arange(40)
    prices = np.convolve(delta ** np.arange(40), delta / (1 - delta * BETA * rho) * push)[:40]
    response = planned.with_parameters({"home_markup_ss": 5 / 6}).solve().irf("e_markup")
    assert response["inflation"].cumsum().tolist() == pytest.approx(prices, abs=1e-10)
    assert response["output"].tolist() == pytest.approx(-ELASTICITY * prices, abs=1e-10)


NEW_KEYNESIAN = """
var output hours inflation policy_rate wage reset cost revenue dispersion productivity markup;
varexo e_productivity e_markup;
model;
hours*output = wage;
1/output = 0.99*(1 + policy_rate)/(output(+1)*inflation(+1));
output*dispersion = productivity*hours;
cost = markup*wage/productivity + 0.99*0.75*inflation(+1)^6*cost(+1);
revenue = 1 + 0.99*0.75*inflation(+1)^5*revenue(+1);
reset = 6/5*cost/revenue;
1 = 0.25*reset^(-5) + 0.75*inflation^5;
dispersion = 0.25*reset^(-6) + 0.75*inflation^6*dispersion(-1);
log(productivity) = 0.9*log(productivity(-1)) + e_productivity;
log(markup) = 0.5*log(markup(-1)) + e_markup;
end;
initval;
output = sqrt(5/6); hours = output; inflation = 1; policy_rate = 1/0.99 - 1; wage = 5/6; reset = 1;
revenue = 1/(1 - 0.99*0.75); cost = 5/6*revenue; dispersion = 1; productivity = 1; markup = 1;
end;
shocks; var e_productivity; stderr 0.01; var e_markup; stderr 0.01; end;
planner_objective log(output) - hours^2/2;
ramsey_model(planner_discount=0.99, instruments=(policy_rate));
stoch_simul(order=1, irf=20, nograph, noprint, irf_plot_threshold=0);
irfs = oo_.irfs;
stoch_simul(order=2, irf=0, pruning, nograph, noprint);
"""


@needs_dynare
def test_the_planner_matches_dynares_ramsey_model(planned, tmp_path):
    theirs = run_dynare(tmp_path, NEW_KEYNESIAN, irfs="irfs", mean="oo_.mean(1:5)")
    names = ["output", "hours", "inflation", "policy_rate", "wage"]
    for shock in ("e_productivity", "e_markup"):
        expected = np.transpose([theirs["irfs"][f"{name}_{shock}"] for name in names])
        response = planned.solve().irf(shock, periods=20, units="level")[names].to_numpy()
        assert response == pytest.approx(expected, abs=1e-11)
    assert planned.solve(order=2).mean()[names].to_numpy() == pytest.approx(theirs["mean"], abs=1e-11)


def test_a_planner_for_households_who_discount_differently_needs_its_own_discount():
    with pytest.raises(WiringError, match="Say which factor"):
        oil_banking().replace(monetary=Ramsey({"savers": 1, "borrowers": 1}, instrument="policy_rate"))


RECURSIONS = """
savers = (consumption_patient^(1 - sigma_c) - 1)/(1 - sigma_c)
    + money_weight_patient*(cash_weight*log(cash_patient) + (1 - cash_weight)*log(deposits))
    - labour_weight_patient*hours_patient^(1 + sigma_n)/(1 + sigma_n) + beta_patient*savers(+1);
borrowers = (consumption_impatient^(1 - sigma_c) - 1)/(1 - sigma_c) + money_weight_impatient*log(cash_impatient)
    - labour_weight_impatient*hours_impatient^(1 + sigma_n)/(1 + sigma_n) + beta_impatient*borrowers(+1);
"""


@frozen
class InterestRule(MonetaryRule):
    def equations(self):
        return {"rule": Eq(self.policy_rate, steady(self.policy_rate) + 1.5 * (self.inflation - self.inflation_ss))}


@pytest.fixture(scope="module")
def closures():
    economy = oil_banking()
    strict = economy.replace(monetary=economy.sectors["monetary"].strict())
    return {"penalty": economy, "strict": strict, "interest": economy.replace(monetary=InterestRule())}


@needs_dynare
@pytest.mark.parametrize(
    ("closure", "edits"),
    [
        ("penalty", {}),
        ("strict", {"interbank_rate = interbank_rate_ss": "overdraft = 0"}),
        (
            "interest",
            {
                "interbank_rate = interbank_rate_ss": "interbank_rate = interbank_rate_ss + 1.5*(inflation - 1.045)",
                "base_target = base_target": "overdraft = 0",
            },
        ),
    ],
    ids=["penalty", "strict", "interest"],
)
def test_welfare_of_savers_and_borrowers_matches_recursions_written_for_dynare(closures, closure, edits, tmp_path):
    resting = re.sub(r"= (.*?) \+ (beta_\w+)\*\w+\(\+1\);", r"= (\1)/(1 - \2);", RECURSIONS, flags=re.DOTALL)
    text = "var savers borrowers;\n" + reference_mod("oil_banking")
    for start, equation in edits.items():
        text = re.sub(f"^{start}.*?;", equation + ";", text, count=1, flags=re.MULTILINE)
    for opening, more in (("model;", RECURSIONS), ("steady_state_model;", resting)):
        end = text.index("\nend;", text.index("\n" + opening))
        text = text[:end] + more + text[end:]
    theirs = run_dynare(
        tmp_path,
        text + "stoch_simul(order=2, irf=0, nograph, noprint) savers borrowers;",
        steady_state="oo_.dr.ys(1:2)",
        conditional="oo_.dr.ys(1:2) + oo_.dr.ghs2(oo_.dr.inv_order_var(1:2))/2",
        unconditional="oo_.mean",
    )
    welfare = closures[closure].welfare()
    for kind, expected in theirs.items():
        assert welfare[kind].to_numpy() == pytest.approx(expected, abs=1e-10)


def test_the_interbank_closures_rank_as_documented(closures):
    gains = closures["penalty"].compare_welfare(closures)
    assert gains["steady_state"].abs().max() < 1e-9
    documented = [[0, 0], [0, 0], [0.16, 0.24], [0.84, 0.74], [-0.44, -0.62], [-0.05, -0.98]]
    assert gains[["conditional", "unconditional"]].to_numpy() == pytest.approx(np.array(documented), abs=0.005)
