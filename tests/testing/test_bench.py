import pickle

import numpy as np
import pytest
from attrs import frozen

from framework import (
    DeterminacyError,
    Eq,
    ModelError,
    Problem,
    Sector,
    SteadyStateError,
    WiringError,
    given,
    log,
    parameter,
    proceeds,
    steady,
    variable,
)
from framework.modelling import conditions as derivation
from framework.testing import Bench
from sectors import AR1
from tests.growth import Firm, Household

FIRM = Bench(Firm(alpha=0.4), {"capital": 0.2, "productivity": 1.0})
HOUSEHOLD = Bench(Household(), {"rental_rate": 1.02, "profits": 0.4})


def test_residuals_take_a_value_for_every_date_or_for_one():
    values = {"consumption": 0.5, "capital": 0.2, "marginal_utility": 2.0, "marginal_utility[1]": 2.5}
    found = HOUSEHOLD.residuals(values | {"capital[-1]": 0.3, "rental_rate[1]": 1.1})
    assert found.tolist() == pytest.approx([0, 0.96 * 2.5 * 1.1 - 2, 0.7 - 1.02 * 0.3 - 0.4])
    assert list(found.index[:2]) == ["choice of consumption", "choice of capital"]


def test_steady_state_with_inputs_held():
    assert FIRM.steady_state().rental_rate == pytest.approx(0.4 * 0.2**-0.6, rel=1e-12)
    changed = FIRM.holding({"alpha": 0.5, "capital": 0.25})
    assert changed.steady_state().rental_rate == pytest.approx(1.0, rel=1e-12)
    assert (changed.sector.alpha, changed.inputs["capital"], FIRM.inputs["capital"]) == (0.5, 0.25, 0.2)


def test_another_closure_turns_a_price_into_a_demand():
    bench = Bench(Firm(alpha=0.5), {"rental_rate": 0.25, "productivity": 1.0}, free=["capital"])
    assert bench.steady_state().capital == pytest.approx(4, rel=1e-12)


def test_response_is_nonlinear_and_keeps_its_timing():
    path = FIRM.response({"capital": [0.4], "productivity": [1.0, 1.5]}, periods=3)
    assert path.output.tolist() == pytest.approx([0.2**0.4, 1.5 * 0.4**0.4, 0.2**0.4], rel=1e-10)
    assert list(path.index) == [1, 2, 3]


def test_a_saver_spreads_a_foreseen_windfall_over_all_periods():
    with pytest.raises(SteadyStateError):
        HOUSEHOLD.steady_state()
    bench = HOUSEHOLD.calibrated({"capital": 0.2}, frees=["rental_rate"])
    assert bench.inputs["rental_rate"] == pytest.approx(1 / 0.96, rel=1e-12)
    rest = bench.steady_state()
    assert rest.capital == pytest.approx(0.2, rel=1e-10)
    path = bench.response({"profits": [0.4, 0.4, 0.5]}, periods=30)
    np.testing.assert_allclose(path.consumption - rest.consumption, (1 - 0.96) * 0.96**2 * 0.1, rtol=1e-7)


def test_a_parameter_can_be_calibrated():
    assert HOUSEHOLD.calibrated({"capital": 0.2}, frees="beta").sector.beta == pytest.approx(1 / 1.02, rel=1e-12)


def test_response_to_the_sectors_own_shock():
    path = Bench(AR1("oil", rho=0.5)).response({"e_oil": [0.4]}, periods=3)
    np.testing.assert_allclose(np.log(path.oil), [0.4, 0.2, 0.1], rtol=1e-9)


def test_checks_pass_with_and_without_a_steady_state():
    for bench in (FIRM, HOUSEHOLD):
        assert bench.check_conditions().abs().max() < 1e-9
        assert bench.check_payments().sum() == pytest.approx(0, abs=1e-12)


def test_a_fault_in_the_derivation_is_caught(monkeypatch):
    monkeypatch.setattr(derivation, "_compounded", lambda discount, periods: 1)
    monkeypatch.setattr(derivation, "_summed", derivation._summed.__wrapped__)  # past the cache
    with pytest.raises(AssertionError, match=r"changing capital \("):
        Bench(Household(), HOUSEHOLD.inputs).check_conditions()


@frozen
class TypedIn(Household):
    lead: int = 1

    def problem(self):
        return None

    def equations(self):
        c, k, price = self.consumption, self.capital, self.marginal_utility
        return {
            "marginal utility": Eq(price, 1 / c),
            "Euler": Eq(price, self.beta * price[1] * self.rental_rate[self.lead]),
            "budget": Eq(c + k, self.rental_rate * k[-1] + self.profits),
        }


def test_typed_conditions_are_checked_against_a_problem():
    problem = Household().problem()
    assert Bench(TypedIn(), HOUSEHOLD.inputs).check_conditions(problem).abs().max() < 1e-9
    with pytest.raises(AssertionError, match="changing capital"):  # right in every steady state
        Bench(TypedIn(lead=0), HOUSEHOLD.inputs).check_conditions(problem)


@pytest.mark.parametrize(
    "rent",
    [
        lambda h: 0,
        lambda h: h.rental_rate * h.capital,
        lambda h: h.capital[-1] * h.marginal_utility[-1] / (h.beta * h.marginal_utility),
    ],
    ids=["left out", "misdated", "right only under perfect foresight"],
)
def test_wrong_payments_are_caught(rent):
    class Leaky(Household):
        def payments(self):
            return super().payments() | {"rent": rent(self)}

    with pytest.raises(AssertionError, match=r"Leaky sum to .* rent .* goods"):
        Bench(Leaky(), HOUSEHOLD.inputs).check_payments()


@frozen
class Owner(Sector):
    share: float = parameter(0.5)
    spending = variable()
    dividends = proceeds("dividends")
    gift = given(default=0.0)
    price = given()

    def equations(self):
        return {"spending": Eq(self.spending, self.share * (self.dividends + self.gift) / steady(self.price))}

    def payments(self):
        return {"dividends": self.dividends + self.gift, "goods": -self.price * self.spending / self.share}


def test_proceeds_defaults_renamed_and_tied_names_are_inputs():
    owner = Owner(names={"share": "firm.share", "price": "cpi"})
    bench = Bench(owner, {"dividends": 2.0, "cpi": 4.0, "firm.share": 0.25})
    assert bench.steady_state().spending == pytest.approx(0.125)
    assert bench.holding({"gift": 2.0}).steady_state().spending == pytest.approx(0.25)
    assert bench.residuals({"spending": 0.0, "steady(cpi)": 1.0}).item() == pytest.approx(-0.5)


def test_vary_keeps_other_inputs_still():
    bench = Bench(Owner(), {"dividends": 2.0, "price": 4.0})
    assert bench.check_payments(vary=["dividends", "gift"]).sum() == pytest.approx(0, abs=1e-12)
    with pytest.raises(AssertionError):
        bench.check_payments()


def test_a_sector_that_explodes_alone_says_so():
    class Debt(Sector):
        debt = variable()
        deficit = given()

        def equations(self):
            return {"budget": Eq(self.debt, 1.05 * self.debt[-1] + self.deficit)}

    with pytest.raises(DeterminacyError, match="explosive"):
        Bench(Debt(), {"deficit": -0.1}).response({"deficit": [0.0]})


def test_a_bench_can_be_pickled():
    assert pickle.loads(pickle.dumps(FIRM)).steady_state().equals(FIRM.steady_state())


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda: Bench(Firm), WiringError, r"Did you mean Firm\(\)"),
        (lambda: Bench(Firm(), {"capital": 1}), WiringError, "needs a level .* productivity"),
        (lambda: Bench(Firm(), {"captal": 1}), WiringError, "Did you mean 'capital'"),
        (lambda: Bench(Firm(), {"capital": np.nan}), ModelError, "finite"),
        (lambda: Bench(Firm(), FIRM.inputs | {"output": 1}), WiringError, "holds output and frees none"),
        (lambda: Bench(Firm(), FIRM.inputs, free=["capital"]), WiringError, "both held and free"),
        (lambda: FIRM.holding({"alpa": 0.3}), WiringError, "Did you mean 'alpha'"),
        (lambda: FIRM.holding({"alpha": 3}), ModelError, "below 1"),
        (lambda: FIRM.residuals({"output": 1}), ModelError, "need a value for profits, rental_rate"),
        (lambda: FIRM.residuals({"outpt[1]": 1}), WiringError, "Did you mean 'output'"),
        (lambda: FIRM.residuals(FIRM.steady_state().to_dict() | {"capital": -1}), ModelError, "undefined"),
        (lambda: FIRM.response({"output": [1]}), WiringError, "neither held nor a shock"),
        (lambda: FIRM.response({"capital": [np.inf]}), ModelError, "finite"),
        (lambda: FIRM.calibrated({"output": 1}, frees=[]), WiringError, "Each target frees one"),
        (lambda: FIRM.check_payments(vary=["output"]), WiringError, "no input 'output'"),
        (lambda: Bench(AR1("x")).check_payments(), ModelError, "no payments"),
        (lambda: Bench(AR1("x")).check_conditions(), ModelError, "no problem"),
        (
            lambda: FIRM.check_conditions(Problem(maximize=log(Household.consumption), choose=[Firm.output])),
            WiringError,
            "neither owns nor reads",
        ),
    ],
)
def test_mistakes_are_named(mistake, error, words):
    with pytest.raises(error, match=words):
        mistake()
