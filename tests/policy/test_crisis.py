from collections import Counter

import attrs
import pytest

from assemblies import credit_policy
from assemblies.studies.crisis import (
    BOUNDS,
    SHOCK,
    SIZE,
    THREE_GOALS,
    crisis_claims,
    crisis_paths,
    crisis_table,
    crisis_welfare,
    regimes,
)
from framework import log, steady
from framework.policy import SquaredPath, Welfare
from sectors import deviation, read
from tests.support import needs_dynare, reference_mod, run_dynare

# From the hand-written reference model: the five coefficients, both losses, the output trough and the peak spread.
EXPECTED = {
    "A": ([0.24, 1.47, 0.22, 0, 0], [0.3664, 1.0014], [-0.73, 0.61]),
    "B": ([0, 5, 2, 0, 0], [0.0102, 0.3662], [-0.51, 0.46]),
    "C": ([0, 5, 2, -5, 0], [0.0646, 0.1919], [-0.42, 0.29]),
    "D": ([0, 5, 2, 0, 100], [0.0042, 0.0105], [-0.46, 0.02]),
}


@pytest.fixture(scope="module")
def economy():
    return credit_policy()


def test_the_optimised_regimes_match_the_reference(economy):
    table = crisis_table(economy)
    for (_, row), (coefficients, losses, extremes) in zip(table.iterrows(), EXPECTED.values(), strict=True):
        assert row[list(BOUNDS)].tolist() == pytest.approx(coefficients, abs=1e-9)
        assert row[["L1", "L2"]].tolist() == pytest.approx(losses, rel=0.01)
        assert row[["output trough", "peak spread"]].tolist() == pytest.approx(extremes, abs=0.005)
    assert table["on a bound"].tolist() == ["", "3 of 3", "4 of 4", "3 of 3"]


def test_the_figure_has_a_line_for_each_regime(economy):
    paths = crisis_paths(economy)
    assert [label[0] for label in paths] == list("ABCD")
    assert [path["credit_share"][1] for path in paths.values()] == pytest.approx([0, 0, 0, 2.3], abs=0.05)


def test_the_verdicts_are_those_of_the_reference(economy):
    verdicts = [claim.verdict for claim in crisis_claims(economy)]
    assert Counter(verdicts) == {"agrees": 17, "sign agrees": 4, "differs": 8}
    assert "".join(verdict[0] for verdict in verdicts) == "aaaaaaddaassaddsdaddaaasaaaad"


def test_credit_policy_raises_welfare_only_while_it_is_cheap(economy):
    def gain(cost):
        a, d = (regimes(economy)[letter].with_parameters({"credit_cost": cost}) for letter in "AD")
        return crisis_welfare(d) - crisis_welfare(a)

    assert gain(0.0014) > 0 > gain(0.0016)


def test_welfare_is_judged_at_the_shipped_cost_where_credit_policy_is_worst(economy):
    *_, claim = crisis_claims(economy)
    assert "0.0016" in claim.model and list(claim.verdict_if.values()) == ["sign agrees"]
    assert crisis_table(economy)["welfare"].round(2).tolist() == [-15.71, -15.32, -14.89, -15.74]


def test_first_order_welfare_is_the_odd_part_of_second_order_welfare(economy):
    worse, better = (-economy.loss(Welfare(shock=SHOCK, size=size)) for size in (SIZE, -SIZE))
    levels = economy.steady_state()
    in_utility = crisis_welfare(economy) / 100 * levels["consumption"] * levels["marginal_utility"]
    assert in_utility == pytest.approx((worse - better) / 2, rel=1e-7)


def test_other_credit_policies_match_the_reference(economy):
    credit = regimes(economy)["D"]
    losses = [credit.with_parameters(x).loss(THREE_GOALS) for x in ({"credit_response": 10}, {"credit_cost": 0.16})]
    assert losses == pytest.approx([0.057, 2.25], rel=0.01)


@pytest.mark.filterwarnings("ignore:.*a plausible value")
def test_verdicts_follow_the_economy(economy):
    # With leverage below one there is no financial accelerator, and the spread falls in a crisis.
    claims = crisis_claims(economy.with_parameters({"leverage_ss": 0.76}))
    assert next(claim for claim in claims if claim.paper == "is deepened by the friction").verdict == "differs"


@pytest.mark.parametrize(
    ("key", "equals", "losses"),
    [
        ("gap", log(read("marginal_cost") / steady("marginal_cost")), [1.114, 0.337, 0.260, 0.010]),
        ("stability", deviation(read("spread")) - deviation(read("spread"))[-1], [0.822, 0.275, 0.096, 0.005]),
    ],
    ids=["markup proxy", "change in spread"],
)
def test_other_measures_of_the_gaps_match_the_reference(economy, key, equals, losses):
    other = economy.replace(**{key: attrs.evolve(economy.sectors[key], equals=equals)})
    assert [each.loss(THREE_GOALS) for each in regimes(other).values()] == pytest.approx(losses, abs=6e-4)


def test_the_search_finds_the_lower_of_two_corners(economy):
    # With output measured from its steady state, (5, 2, 100) is a local minimum with a wide basin, at 2.166.
    loss = SquaredPath({"inflation": 1, "output": 0.5, "stability_gap": 1}, SHOCK, size=SIZE)
    bounds = {name: BOUNDS[name] for name in ("phi_inflation", "phi_output", "credit_response")}
    best = economy.with_parameters({"rho_rate": 0}).optimize(loss, bounds)
    assert best.coefficients.tolist() == [1.01, 2, 100]
    assert best.loss == pytest.approx(2.139, abs=5e-4)
    assert "ended at a higher loss" in best.notes[-1]


@needs_dynare
def test_dynare_gives_the_same_loss_under_credit_policy(economy, tmp_path):
    text = reference_mod("credit_policy", dict(zip(BOUNDS, EXPECTED["D"][0], strict=True)))
    text += "shocks(overwrite); var e_capital_quality; stderr 0.009; end;"
    text += "stoch_simul(order=1, irf=0, nograph, noprint) inflation output_gap stability_gap;"
    variances = run_dynare(tmp_path, text, variances="diag(oo_.var)")["variances"]
    assert regimes(economy)["D"].loss(THREE_GOALS) == pytest.approx(1e4 * variances @ [1, 0.5, 1], rel=1e-7)
