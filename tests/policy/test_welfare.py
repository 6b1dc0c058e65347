import numpy as np
import pytest
from attrs import frozen

from framework import Economy, ModelError, ModelWarning, Problem, Sector, Target, Twin, given, log, parameter, variable
from framework.policy import Welfare
from sectors import AR1
from tests.policy.economies import Consumer, endowment, linear, sticky

BETA, RHO, STD = 0.95, 0.8, 0.02
VARIANCE = STD**2 / (1 - RHO**2)  # of log income
DISCOUNTED = VARIANCE * (1 / (1 - BETA) - 1 / (1 - BETA * RHO**2))  # Σ β^t var_0(log income_t)


def test_power_utility_matches_its_expansion():
    # u = z + (1 - γ) z²/2 in z = log c.
    welfare = endowment(gamma=4).welfare().loc["household"]
    assert welfare.tolist() == pytest.approx([0, -1.5 * DISCOUNTED, -1.5 * VARIANCE / (1 - BETA)], abs=1e-12)


def test_the_gain_from_ending_fluctuations_is_lucas_formula():
    economy = endowment(gamma=4)
    gain = economy.compare_welfare({"calm": economy.with_parameters({"e_income.std": 0})}).loc["calm", "household"]
    # (1 + g)^(1-γ) (1 + (1 - γ)² v/2) = 1
    expected = [100 * ((1 + 4.5 * v) ** (1 / 3) - 1) for v in (0, DISCOUNTED * (1 - BETA), VARIANCE)]
    assert gain.tolist() == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("tastes", [{}, {"gamma": 3, "habit": 0.6}])
def test_a_tenth_more_income_is_worth_a_tenth_of_consumption(tastes):
    economy = endowment(**tastes)
    gain = economy.compare_welfare({"richer": economy.with_parameters({"mean": 1.1})}).iloc[0]
    assert gain[["steady_state", "unconditional"]].tolist() == pytest.approx([10, 10])


def test_conditional_welfare_counts_the_transition():
    # Log income closes its gap at the rate ρ, so only part of the rise is enjoyed at first.
    gain = endowment().compare_welfare({"richer": endowment(mean=1.01)}).iloc[0]
    share = 1 - RHO * (1 - BETA) / (1 - BETA * RHO)
    assert gain["conditional"] == pytest.approx(100 * (1.01**share - 1), rel=1e-4)


def test_welfare_after_a_shock_adds_its_discounted_path():
    economy, z = endowment(gamma=4), -0.05
    change = z / (1 - BETA * RHO) - 1.5 * z**2 / (1 - BETA * RHO**2)
    assert economy.loss(Welfare()) - economy.loss(Welfare(shock="e_income", size=z)) == pytest.approx(change)


def test_each_household_type_has_its_own_row_and_a_twin_has_none():
    economy = Economy(
        rich=Consumer(gamma=2).suffixed("_rich"),
        poor=Consumer(gamma=5, beta=0.9).suffixed("_poor"),
        first=AR1("income_rich"),
        second=AR1("income_poor"),
    )
    table = economy.compare_welfare({"transfer": economy.with_parameters({"first.mean": 0.98, "second.mean": 1.3})})
    assert table.loc["transfer", "unconditional"].to_dict() == pytest.approx({"rich": -2, "poor": 30})
    with pytest.raises(ModelError, match="several households"):
        economy.loss(Welfare())
    assert economy.loss(Welfare({"poor": 2})) == pytest.approx(-2 * economy.welfare().loc["poor", "conditional"])

    twinned = sticky().replace(flexible=Twin("_flex", sellers=sticky().sectors["sellers"]))
    assert twinned.welfare().index.tolist() == ["household"]
    assert twinned.welfare("household_flex").to_numpy() == pytest.approx(sticky().welfare().to_numpy())


@frozen
class Recursive(Sector):
    """A Bellman equation that is not linear in the value, over a good that is not called consumption."""

    gamma: float = parameter(10.0)

    food = variable(guess=1, positive=True)
    price = variable(guess=0.1)
    value = variable(guess=1, positive=True)
    income = given()

    def problem(self):
        payoff = (1 - BETA) * log(self.food) + BETA * self.value[1] - self.gamma * (self.value[1] - 1) ** 2 / 1000
        return Problem(
            maximize=payoff, value=self.value, choose=[self.food], subject_to={self.price: self.food <= self.income}
        )


def test_a_bellman_equation_is_its_own_welfare():
    economy = Economy(household=Recursive(), income=AR1("income", mean=3.0))
    with pytest.raises(ModelError, match="households="):
        economy.welfare()
    welfare = economy.welfare({"household": "food"}).loc["household"]
    assert welfare["unconditional"] == pytest.approx(economy.solve(order=2).mean()["value"], rel=1e-12)
    gain = economy.compare_welfare({"richer": economy.with_parameters({"mean": 3.3})}, {"household": "food"})
    assert gain["unconditional"].item() == pytest.approx(10)


def test_the_best_inflation_target_is_near_stable_prices():
    best = sticky(**{"e_markup.std": 0, "e_productivity.std": 0}).optimize(Welfare(), {"target": (0.99, 1.02)})
    targets = np.linspace(0.999, 1.002, 31)
    steady = [sticky(target=target).steady_state() for target in targets]
    utility = [np.log(each["consumption"]) - each["hours"] ** 2 / 2 for each in steady]
    assert best.coefficients["target"] == pytest.approx(targets[np.argmax(utility)], abs=1e-4)


def test_welfare_wants_a_hawk_when_only_productivity_moves():
    best = sticky(target=1, **{"e_markup.std": 0}).optimize(Welfare(), {"phi": (0, 8)}, starts=2)
    assert best.on_bound == {"phi": "upper"}


def test_changed_preferences_are_refused():
    economy = sticky().replace(hours_ss=Target("hours", 1.0, frees="chi"))
    with pytest.raises(ModelError, match=r"household.chi is .* hold_calibration"):
        economy.compare_welfare({"lower": economy.with_parameters({"target": 1})})
    with pytest.raises(ModelError, match="hold_calibration"):
        economy.optimize(Welfare(), {"target": (1, 1.02)})
    lower = economy.hold_calibration().with_parameters({"target": 1})
    assert (economy.compare_welfare({"lower": lower}) > 0).all(axis=None)


def test_a_unit_root_leaves_only_conditional_welfare():
    economy = endowment(gamma=2, rho=1)
    with pytest.warns(ModelWarning, match="unit root"):
        welfare = economy.welfare().loc["household"]
    assert welfare["conditional"] == pytest.approx(-(STD**2) / 2 * BETA / (1 - BETA) ** 2)
    assert np.isnan(welfare["unconditional"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: linear().welfare(), "has none"),
        (lambda: endowment().welfare("househld"), "Did you mean 'household'"),
        (lambda: endowment().welfare({"household": "income"}), "not on 'income'"),
        (lambda: endowment(beta=1.01).welfare(), "infinite"),
        (lambda: endowment().compare_welfare(endowment()), "dict from labels"),
        (lambda: endowment().compare_welfare({"bolder": endowment(gamma=2)}), "other preferences in 'bolder'"),
    ],
)
def test_bad_requests_name_their_cause(call, message):
    with pytest.raises(ModelError, match=message):
        call()
