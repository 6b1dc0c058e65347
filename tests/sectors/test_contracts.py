"""The default contract, the banker's choice of leverage and export demand."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import lognorm

from framework import SteadyStateError
from sectors import ExportDemand, LeveragedBank
from sectors.firms.entrepreneurs import DefaultContract
from tests.sectors.benches import checked

SAFE = 1.01
INPUTS = {"tobin_q": 1.0, "delta": 0.025, "policy_rate": SAFE - 1, "inflation": 1.0, "rental_rate": 0.04}


def test_no_other_contract_on_which_the_lender_breaks_even_leaves_the_entrepreneur_more():
    state = checked(DefaultContract(), INPUTS).steady_state()
    luck, gross = lognorm(0.28, scale=np.exp(-(0.28**2) / 2)), state["return_on_capital"]
    nodes, weights = np.polynomial.legendre.leggauss(60)

    def shares(cutoff):
        omega = cutoff * (nodes + 1) / 2
        seized = cutoff / 2 * weights @ (omega * luck.pdf(omega))
        return 1 - cutoff * luck.sf(cutoff) - seized, cutoff * luck.sf(cutoff) + 0.88 * seized

    def loss(leverage):
        cutoff = brentq(lambda x: shares(x)[1] * gross * leverage - SAFE * (leverage - 1), 0.05, 0.9, xtol=1e-14)
        return -shares(cutoff)[0] * gross * leverage

    best = minimize_scalar(loss, bounds=(1.5, 2.5), options={"xatol": 1e-7}).x
    assert state["capital"] / state["net_worth"] == approx(best, rel=1e-5)


def test_more_risk_means_less_leverage():
    bench = checked(DefaultContract(), INPUTS)
    calm, risky = bench.steady_state(), bench.holding({"risk": 0.35}).steady_state()
    assert risky["capital"] / risky["net_worth"] < calm["capital"] / calm["net_worth"]


def test_a_contract_without_defaults_is_refused():
    with pytest.raises(SteadyStateError, match="degenerates"):
        checked(DefaultContract(), INPUTS | {"rental_rate": 0.035 + 1e-11}).steady_state()


def test_a_banker_chooses_leverage():
    inputs = {"real_rate": 1 / 0.99, "tobin_q": 1.0, "discount_factor": 0.99, "bank_loans": 4.0}
    bank = checked(LeveragedBank(survival=0.95), inputs, free={"return_on_capital": 1.015})
    assert list(bank.check_conditions().index) == ["leverage"]
    assert bank.holding({"divertible_share": 0.5}).steady_state()["spread"] > bank.steady_state()["spread"]


def test_export_demand_has_its_elasticity():
    for elasticity in (0.5, 1, 3):
        buyers = checked(ExportDemand(eta_x=elasticity), {"export_price": 1.2, "foreign_output": 2.0})
        assert buyers.steady_state()["exports"] == approx(0.15 * 1.2**-elasticity * 2)
