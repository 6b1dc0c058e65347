"""The papers' claims and the variants of each economy, against figures from the reference files run in Dynare."""

from collections import Counter

import numpy as np
import pytest
from attrs import evolve

from assemblies.studies import banking, credit_policy, fiscal_monetary, liquidity_channels, oil_banking, open_oil
from framework.economy import equilibrium_of
from framework.report import Study
from tests.assemblies.translation import shipped
from tests.support import PAPERS


def assert_prints_as(frame, rows):
    """Each figure, rounded as it is printed in `rows`, is that figure."""
    for (label, found), row in zip(frame.iterrows(), rows, strict=True):
        for value, text in zip(found, row.split(), strict=False):
            digits = len(text.partition(".")[2])
            assert round(value, digits) == float(text), (label, value, text)


def counts(claims):
    tally = Counter(claim.verdict for claim in claims)
    return tally["agrees"], tally["sign agrees"], tally["differs"]


def test_the_interbank_closures():
    closures = oil_banking.closures(shipped("oil_banking"))
    assert closures["Solution"].tolist() == ["unique", "unique", "unique", "not unique"]
    assert_prints_as(
        closures[:3], ["0.35 1.14 -1.76 -6.7 -2.6", "0.52 1.84 -2.11 -1.4 -0.8", "-0.03 -0.48 -0.75 -19.3 -6.8"]
    )


def test_the_readings_of_the_overdraft_shock():
    rows = [
        "-0.11 2.7 3.2 10.0 7.1",
        "-0.56 -2.9 0.0 2.1 2.8",
        "-0.33 -0.8 1.3 4.8 4.6",
        "-0.49 0.0 2.4 1.4 3.8",
        "-0.10 0.9 1.4 12.0 6.9",
        "0.44 3.2 0.8 10.4 3.9",
        "-0.17 -0.4 1.3 -7.4 -1.6",
    ]
    assert_prints_as(liquidity_channels.readings(shipped("liquidity_channels")), rows)


def test_the_ways_to_pay_for_spending():
    rows = ["0.032 0.005 -1.834 0.055", "0.184 0.833 -0.376 0.320", "0.384 2.076 1.635 0.668"]
    assert_prints_as(fiscal_monetary.financing(shipped("fiscal_monetary"))[1:], rows)


def test_the_other_shocks_of_the_open_economy():
    rows = [
        "2.27 -1.80 -1.01 1.01 -1.83",
        "0.38 0.77 0.58 -0.74 0.70",
        "0.63 -0.87 1.11 -0.59 -0.42",
        "0.35 0.89 -0.97 1.07 3.08",
    ]
    assert_prints_as(open_oil.other_shocks(shipped("open_oil")), rows)


@pytest.mark.parametrize(
    ("name", "expected", "fitted"),
    [
        ("oil_banking", (28, 4, 2), 34),
        ("liquidity_channels", (25, 8, 7), 40),
        ("fiscal_monetary", (10, 6, 8), 0),
        ("open_oil", (3, 15, 8), 11),
    ],
)
def test_the_tally_of_verdicts(name, expected, fitted):
    economy = shipped(name)
    claims = [claim for compute in equilibrium_of(economy).attached(Study).claims for claim in compute(economy)]
    assert counts(claims) == expected
    assert sum(claim.fitted for claim in claims) == fitted


@pytest.mark.parametrize(("name", "expected"), [("oil_banking", (20, 12, 2)), ("liquidity_channels", (19, 14, 7))])
def test_the_tally_if_rates_are_per_quarter(name, expected):
    economy = shipped(name)
    claims = [claim for compute in equilibrium_of(economy).attached(Study).claims for claim in compute(economy)]
    assert counts(evolve(c, verdict=c.verdict_if.get(banking.PER_QUARTER, c.verdict)) for c in claims) == expected


def test_the_moment_of_inflation_is_not_annualised():
    claims = liquidity_channels.moment_claims(shipped("liquidity_channels"))
    assert next(claim.model for claim in claims if claim.claim == "Inflation") == "0.015"


@pytest.mark.filterwarnings("ignore::framework.ModelWarning")
def test_verdicts_follow_the_parameters():
    accommodating = list(fiscal_monetary.claims(shipped("fiscal_monetary").with_parameters({"accommodation": 2.18})))
    assert counts(accommodating) == (17, 3, 4)
    assert sum(claim.fitted for claim in accommodating) == 4
    banks = shipped("credit_policy")
    assert counts(credit_policy.shock_claims(banks)) == (30, 6, 8)
    assert counts(credit_policy.shock_claims(banks.with_parameters({"leverage_ss": 0.76}))) == (39, 2, 3)


@pytest.mark.parametrize("name", PAPERS)
def test_every_parameter_has_a_provenance_or_a_target(name):
    system = equilibrium_of(shipped(name)).system
    described = [system.parameter_index.find(key) for key in equilibrium_of(shipped(name)).attached(Study).provenance]
    assert sorted([*described, *system.calibrated]) == sorted(parameter.name for parameter in system.parameters)


def test_the_two_channels_are_scaled_to_the_same_growth_of_money():
    peaks = [
        paths["broad_money"][:4].max() for paths in liquidity_channels.channels(shipped("liquidity_channels")).values()
    ]
    np.testing.assert_allclose(peaks, 5)
