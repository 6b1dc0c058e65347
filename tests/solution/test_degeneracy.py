"""A steady state at the edge of a constraint is named as that."""

import pytest

from framework import DeterminacyError, Economy, Eq, ModelWarning, Problem, log
from tests.sketch import positive, sketch


def borrower(beta, relation=lambda s: s.debt <= 0.2):
    def problem(s):
        limits = {s.price: Eq(s.c + s.debt[-1] / 0.96, s.scale + s.debt), s.mu: relation(s).named("loan limit")}
        return Problem(maximize=log(s.c), discount=s.beta, choose=[s.c, s.debt], subject_to=limits)

    owns = {"c": positive(), "debt": 0.1, "price": positive(), "mu": 0.1}
    return Economy(agent=sketch(owns, problem=problem, beta=beta, scale=1.0))


def test_an_inequality_with_a_zero_multiplier_draws_a_warning():
    with pytest.warns(ModelWarning, match="degenerate: the multiplier of 'agent: loan limit'"):
        borrower(0.96 - 1e-14).solve()


@pytest.mark.filterwarnings("error")
def test_a_multiplier_that_is_small_only_in_its_units_draws_none():
    assert borrower(0.9).with_parameters({"scale": 1e9}).steady_state()["mu"] < 1e-9


@pytest.mark.filterwarnings("ignore::framework.ModelWarning")
@pytest.mark.parametrize(("binding", "words"), [(lambda a, b: a <= b, "positive multiplier"), (Eq, "likely cause")])
def test_it_is_named_before_any_count_of_roots(binding, words):
    """Only the multiplier's share decides between two inputs that are perfect substitutes."""

    def problem(s):
        payoff = log(s.x + s.y) - (s.x + s.y) + s.gain * s.x
        return Problem(maximize=payoff, choose=[s.x, s.y], subject_to={s.mu: binding(s.x**2 + s.y**2, 0.5)})

    agent = sketch({"x": positive(0.5), "y": positive(0.5), "mu": 0.0}, problem=problem, gain=0.0)
    with pytest.raises(DeterminacyError, match=f"^The steady state is degenerate(.|\n)*{words}"):
        Economy(agent=agent).solve()
