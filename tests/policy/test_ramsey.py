import pickle

import numpy as np
import pytest
from attrs import frozen

from framework import Economy, Eq, ModelError, Sector, SteadyStateError, Target, Twin, given, log, variable
from framework.policy import Ramsey
from sectors import read
from tests.policy.economies import BETA, KAPPA, Curves, linear, sticky
from tests.support import needs_dynare, run_dynare

WEIGHT = 0.05
QUADRATIC = Ramsey(-(read("inflation") ** 2) - WEIGHT * read("gap") ** 2, instrument="rate", discount="beta")
PLANNER = Ramsey("household", instrument="rate")


@pytest.mark.parametrize("rho", [0, 0.8])
def test_commitment_gives_the_textbook_price_level_rule(rho):
    # Galí, chapter 5: p(t) = δ p(t-1) + δ u(t)/(1 - δβρ), and the gap is -(κ/λ) p(t).
    a = WEIGHT / (WEIGHT * (1 + BETA) + KAPPA**2)
    delta = (1 - np.sqrt(1 - 4 * BETA * a**2)) / (2 * a * BETA)
    prices = np.convolve(delta ** np.arange(20), delta / (1 - delta * BETA * rho) * rho ** np.arange(20))[:20]
    response = linear(rho=rho).replace(monetary=QUADRATIC).solve().irf("e_push", periods=20)
    assert response["inflation"].cumsum().tolist() == pytest.approx(prices, abs=1e-10)
    assert response["gap"].tolist() == pytest.approx(-KAPPA / WEIGHT * prices, abs=1e-10)


@pytest.mark.parametrize("costless", [1.0, 1.03])
def test_the_planner_finds_the_inflation_that_costs_nothing(costless):
    # The rule that it replaces aims at 1.01, and the steady state is distorted by the markup.
    steady = sticky(costless=costless).replace(monetary=PLANNER).steady_state()
    assert steady[["inflation", "rate"]].tolist() == pytest.approx([costless, costless / 0.99 - 1], abs=1e-10)


def test_the_steady_state_follows_later_changes_and_targets():
    economy = sticky().replace(monetary=PLANNER, hours_ss=Target("hours", 0.5, frees="chi"))
    steady = economy.with_parameters({"costless": 0.995, "beta": 0.9}).steady_state()
    assert steady[["inflation", "hours"]].tolist() == pytest.approx([0.995, 0.5], abs=1e-10)
    assert economy.hold_calibration().steady_state()["hours"] == pytest.approx(0.5)


def test_the_instrument_keeps_its_units_and_the_multipliers_stay_hidden():
    economy = pickle.loads(pickle.dumps(sticky().replace(monetary=PLANNER)))
    assert set(economy.variables) == set(sticky().variables)
    assert economy.solve().irf("e_markup").attrs["units"]["rate"] == "points"


def test_a_planner_can_be_there_from_the_start():
    members = dict(sticky().sectors)
    for instrument in ("rate", {"rate": variable(guess=0.05, rate=True)}):
        economy = Economy(**members | {"monetary": Ramsey("household", instrument=instrument)})
        assert economy.steady_state()["inflation"] == pytest.approx(1, abs=1e-10)


def test_no_rule_beats_the_planner_when_the_steady_state_is_efficient():
    efficient = {"target": 1, "pressure.mean": 5 / 6}
    planned = sticky(**efficient).replace(monetary=PLANNER)
    rules = {str(phi): sticky(**efficient, phi=phi) for phi in (1.5, 5, 50)}
    assert (planned.compare_welfare(rules)["conditional"] < -1e-5).all()


def test_a_twin_is_beyond_the_planners_reach():
    @frozen
    class Fixed(Sector):
        rate = variable(guess=0.01)
        inflation = given()

        def equations(self):
            return {"rule": Eq(log(1 + self.rate), -log(0.99) + 2 * log(self.inflation))}

    economy = sticky().replace(monetary=PLANNER)
    twinned = economy.replace(flexible=Twin("_flex", monetary=Fixed()))
    expected = economy.solve().irf("e_markup")
    assert twinned.solve().irf("e_markup")[expected.columns].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-9)


@frozen
class Demand(Curves):
    """The cost push can be offset by a tax."""

    tax = given()

    def equations(self):
        law = Eq(self.push, self.rho * self.push[-1] + self.e_push - self.tax)
        return super().equations() | {"cost push": law}


def test_two_instruments_share_the_work():
    payoff = QUADRATIC.objective - 1e-9 * read("tax") ** 2
    economy = Economy(private=Demand(), policy=Ramsey(payoff, instrument=["rate", "tax"], discount=BETA))
    impact = economy.solve().irf("e_push").loc[1]
    assert impact[["tax", "inflation", "gap"]].tolist() == pytest.approx([1, 0, 0], abs=1e-6)


def test_an_objective_without_a_peak_has_no_steady_state():
    with pytest.raises(SteadyStateError, match=r"planner 'monetary'.*corner"):
        linear().replace(monetary=Ramsey(read("inflation"), instrument="rate", discount=0.9)).steady_state()


@pytest.mark.parametrize(
    ("swap", "message"),
    [
        (lambda: {"monetary": Ramsey("household", instrument="rat")}, "Did you mean 'rate'"),
        (lambda: {"planner": PLANNER}, "owned by both"),
        (lambda: {"monetary": Ramsey("sellers", instrument="rate")}, "no welfare.*household"),
        (lambda: {"monetary": Ramsey(read("hours"), instrument="rate")}, "needs discount"),
        (lambda: {"monetary": Ramsey(read("hour"), instrument="rate", discount=0.9)}, "Did you mean 'hours'"),
        (lambda: {"monetary": Ramsey(read("markup"), instrument="rate", discount=0.9)}, "Nothing in the objective"),
        (lambda: {"monetary": Ramsey("household", instrument="rate", discount=read("wage"))}, "moves 'wage'"),
        (lambda: {"monetary": Ramsey("household", instrument="rate", discount=1.5)}, "at most 1"),
        (lambda: {"monetary": Ramsey("household", instrument=["rate", "rate"])}, "different names"),
        (lambda: {"other": Ramsey("household", instrument={"idle": variable()})}, "'idle' cannot be an instrument"),
    ],
)
def test_bad_swaps_name_their_cause(swap, message):
    with pytest.raises(ModelError, match=message):
        sticky().replace(**swap())


STICKY = """
var consumption hours wage inflation rate productivity markup;
varexo e_productivity e_markup;
model;
hours*consumption = wage;
1/consumption = 0.99*(1 + rate)/(consumption(+1)*inflation(+1));
60*(inflation - 1)*inflation = -5 + 6*markup*wage/productivity + 0.99*consumption/consumption(+1)
    *productivity(+1)*hours(+1)/(productivity*hours)*60*(inflation(+1) - 1)*inflation(+1);
consumption = productivity*hours*(1 - 30*(inflation - 1)^2);
log(productivity) = 0.9*log(productivity(-1)) + e_productivity;
log(markup) = 0.5*log(markup(-1)) + e_markup;
end;
initval;
consumption = sqrt(5/6); hours = sqrt(5/6); wage = 5/6; inflation = 1; rate = 1/0.99 - 1; productivity = 1; markup = 1;
end;
shocks; var e_productivity; stderr 0.01; var e_markup; stderr 0.02; end;
planner_objective log(consumption) - hours^2/2;
ramsey_model(planner_discount=0.99, instruments=(rate));
stoch_simul(order=1, irf=20, nograph, noprint);
irfs = oo_.irfs;
stoch_simul(order=2, irf=0, pruning, nograph, noprint);
"""


@needs_dynare
def test_responses_and_second_order_means_match_dynare(tmp_path):
    theirs = run_dynare(tmp_path, STICKY, irfs="irfs", shift="oo_.mean(1:5) - oo_.steady_state(1:5)")
    economy, names = sticky().replace(monetary=PLANNER), ["consumption", "hours", "wage", "inflation", "rate"]
    response = economy.solve().irf("e_markup", periods=20, units="level")
    for name in names:
        assert response[name].to_numpy() == pytest.approx(theirs["irfs"][f"{name}_e_markup"], abs=1e-10)
    shift = economy.solve(order=2).mean() - economy.steady_state()
    assert shift[names].to_numpy() == pytest.approx(theirs["shift"], abs=1e-10)
