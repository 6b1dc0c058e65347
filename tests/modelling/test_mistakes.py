"""What a newcomer gets wrong, and what the message says."""

import math

import numpy as np
import pytest
from attrs import define, frozen

from framework import (
    Correlation,
    Economy,
    Eq,
    Expression,
    Frequency,
    ModelWarning,
    ParameterError,
    Problem,
    Sector,
    Target,
    Twin,
    WiringError,
    given,
    individual,
    log,
    parameter,
    shock,
    steady,
    variable,
)
from sectors import AR1, Capital
from tests.growth import Firm, Household, growth
from tests.sketch import model, sketch


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        (lambda s: s.x == s.y, "must be Eq"),
        (lambda s: s.x == 1, "Write equations as Eq"),
        (lambda s: s.x - 1, "must be Eq"),
        (lambda s: s.x <= 1, "inequality belongs in a Problem"),
        (lambda s: Eq(s.x, s.x(-1)), r"square brackets: write x\[-1\]"),
        (lambda s: Eq(s.x, s.x[0.5]), "whole number"),
        (lambda s: Eq(s.x, s.x[-1001]), "the limit is 1000"),
        (lambda s: Eq(s.x, s.y ^ 2), r"\*\*"),
        (lambda s: Eq(s.x, 2 ^ s.y), r"\*\*"),
        (lambda s: Eq(s.x, math.log(s.y)), "log and exp from framework"),
        (lambda s: Eq(s.x, np.log(s.y)), "log and exp from framework"),
        (lambda s: Eq(s.x, max(s.y, 0)), "maximum and minimum"),
        (lambda s: Eq(s.x, 1 if s.rho > 0 else 2), "not known while equations are written"),
        (lambda s: Eq(s.x, 1 if s.rho else 2), "plain field"),
        (lambda s: Eq(s.x, "y + 1"), "Expected a finite number"),
        (lambda s: Eq(s.x, math.nan), "Expected a finite number"),
        (lambda s: Eq(s.x, s.y / 0), "'x' is undefined"),
        (lambda s: Eq(s.x, log(-1) * s.y), "'x' is undefined"),
        (lambda s: Eq(s.x, s.roh), "has no 'roh'. Did you mean 'rho'"),
    ],
)
def test_a_slip_in_an_equation(equation, words):
    with pytest.raises(WiringError, match=words) as caught:
        Economy(mine=sketch("x", lambda s: [equation(s)], reads="y", rho=0.5), y=1.0)
    assert "mine" in str(caught.value)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (lambda s: Problem(choose=[s.x]), "exactly one of maximize and minimize"),
        (lambda s: Problem(maximize=s.x, choose=s.x), "a list as choose"),
        (lambda s: Problem(maximize=s.x, choose=[]), "chooses nothing"),
        (lambda s: Problem(maximize=s.x, choose=[s.x, s.x]), "twice"),
        (lambda s: Problem(maximize=s.x, choose=[2 * s.x]), "single variable"),
        (lambda s: Problem(maximize=s.x, choose=[s.beta]), "single variable"),
        (lambda s: Problem(maximize=s.y, choose=[s.x]), "nothing decides it"),
        (lambda s: Problem(maximize=log(s.x[-1]), choose=[s.x]), r"only at another date.*discount"),
        (lambda s: Problem(maximize=s.x, choose=[s.x], subject_to=[s.x <= 1]), "a dict"),
        (lambda s: Problem(maximize=s.x, choose=[s.x], subject_to={s.y: s.x == s.y}), "never a == b"),
        (lambda s: Problem(maximize=s.x, choose=[s.x], subject_to={s.y: 0 <= s.x <= 1}), "chained"),
        (lambda s: Problem(maximize=s.x, choose=[s.x], subject_to={"m": s.x <= 1}), "keyed by its multiplier"),
        (lambda s: Problem(maximize=s.x, choose=[s.x], subject_to={1: s.x <= 1}), "keyed by its multiplier"),
        (lambda s: Problem(maximize=log(s.x), discount=s.x, choose=[s.x]), "depends on the choice x"),
        (lambda s: Problem(maximize=log(s.x) + s.y, value=s.y, choose=[s.x]), r"as y\[1\]"),
        (lambda s: Problem(maximize=log(individual("p")) - s.x, choose=[individual("p")]), "symmetry"),
        (lambda s: Problem(maximize=log(s.x) - s.x, choose=[s.x], symmetry={s.x: 1, s.y: s.x, s.beta: 1}), "single"),
        (lambda s: Problem(maximize=log(s.x) - s.e, choose=[s.e]), "shock"),
        (lambda s: {"maximize": s.x}, "must return a Problem"),
    ],
)
def test_a_slip_in_a_problem(problem, words):
    with pytest.raises(WiringError, match=words) as caught:
        Economy(mine=sketch("x", problem=problem, reads="y", shocks="e", beta=0.9), y=1.0)
    assert "mine" in str(caught.value)


def test_a_missing_variable():
    with pytest.raises(WiringError, match=r"'firm' \(Firm\) reads 'productivity'.*Did you mean 'productivty'"):
        growth(technology=AR1("productivty"))


def test_a_doubled_variable():
    with pytest.raises(WiringError, match="'output' is owned by both 'firm' and 'other'"):
        growth(other=AR1("output"))


def test_a_wrong_count_is_found_in_the_sector_at_fault():
    @frozen
    class Extra(Firm):
        wage = variable()

    with pytest.raises(WiringError, match=r"'firm' \(Extra\): it owns 4 variables \(.*wage\) but emits 3 equations"):
        growth(firm=Extra())


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: Firm(alpha=1), "alpha of Firm must be above 0 and below 1, but is 1"),
        (lambda: Firm(alpha="0.3"), "finite number"),
        (lambda: Firm(alpha=math.nan), "finite number"),
        (lambda: growth().with_parameters({"beta": 1.2}), "household.beta must be above 0 and below 1"),
        (lambda: growth().with_parameters({"e_productivity.std": -1}), "at least 0"),
        (lambda: growth().with_parameters({"alpah": 0.3}), "Did you mean 'alpha'"),
        (lambda: growth().with_parameters({3: 0.3}), "no parameter 3"),
        (lambda: growth().with_parameters({"alpha": 0.3, "firm.alpha": 0.2}), "same parameter"),
        (lambda: growth().with_parameters([0.3]), "takes a dict"),
        (lambda: growth(oil=AR1("oil")).with_parameters({"rho": 0.3}), "ambiguous: say technology.rho, oil.rho"),
        (lambda: growth(technology=AR1("productivity", std=-1)), "at least 0"),
        (lambda: variable(guess=-1, positive=True), "above 0"),
        (lambda: variable(guess="1"), "finite number"),
        (lambda: given(default="1"), "finite number"),
    ],
)
def test_a_bad_parameter(mistake, words):
    with pytest.raises(ParameterError, match=words):
        mistake()


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"firm": Firm}, r"Did you mean Firm\(\)"),
        ({"firm": "Firm"}, "must be a sector"),
        ({"a.b": 1.0}, "a dot"),
        ({"firm": Firm(names={"outptu": "y"})}, "no 'outptu' to rename. Did you mean 'output'"),
        ({"firm": Firm(markets={"good": "food"})}, "Did you mean 'goods'"),
        ({"firm": Firm(names={"output": "profits"})}, "'firm' owns 'profits' twice"),
        ({"t": Target("outptu", 1, frees="beta")}, "Did you mean 'output'"),
        ({"t": Target("output", 1, frees="bta")}, "Did you mean 'beta'"),
        ({"t": Target("output", 1, frees="capital")}, "must free a parameter"),
        ({"t": Target("output", 1, frees="t")}, "its own value"),
        ({"t": Target("output", 1, frees="beta"), "u": Target("capital", 1, frees="beta")}, "both free"),
        ({"c": Correlation("e_productivity", "e_oil", 0.1)}, "no shock"),
        ({"c": Correlation("e_productivity", "e_productivity", 0.1)}, "two different shocks"),
    ],
)
def test_members_that_do_not_fit(members, words):
    with pytest.raises(WiringError, match=words):
        growth(**members)


def test_replace_refuses_what_would_change_nothing():
    with pytest.raises(WiringError, match="Did you mean 'technology'"):
        growth().replace(technolgy=None)
    with pytest.raises(WiringError, match="use with_parameters"), pytest.warns(ModelWarning):
        growth().replace(alpha=0.3)


def test_a_number_that_nothing_reads_draws_a_warning():
    with pytest.warns(ModelWarning, match=r"Nothing reads 'beta'.*household\.beta"):
        growth(beta=0.5)


def test_a_default_does_not_hide_a_misspelt_owner():
    rule = sketch({"x": 0.0, "oil_price": given(default=1.0)}, lambda s: [Eq(s.x, s.oil_price)])
    with pytest.warns(ModelWarning, match="no 'oil_price'.*nobody reads 'oil_prices'"):
        Economy(rule=rule, oil=AR1("oil_prices"))


def test_a_class_that_was_not_decorated():
    class Bare(Sector):
        rho = parameter(0.5)
        x = variable()

    with pytest.raises(WiringError, match="frozen"):
        Economy(bare=Bare())


def test_a_default_that_a_subclass_overrides_in_vain():
    with pytest.raises(WiringError, match=r"beta = 0.5.*parameter\(0.5"):

        @frozen
        class Unannotated(Household):
            beta = 0.5

    with pytest.raises(WiringError, match="cannot turn the parameter beta into"):

        @frozen
        class Moody(Household):
            beta = given()

    class Undecorated(Household):
        beta: float = 0.5

    with pytest.raises(WiringError, match=r"beta = 0.5.*attrs.frozen"):
        growth(household=Undecorated())


@pytest.mark.parametrize("decorate", [frozen, define(slots=False, frozen=True)])
def test_an_annotated_declaration(decorate):
    @decorate
    class Annotated(Sector):
        x: Expression = variable()

        def equations(self):
            return {"x": Eq(self.x, 1)}

    with pytest.raises(WiringError, match="without an annotation"):
        Economy(a=Annotated())


def test_a_declaration_without_its_brackets():
    class Uncalled(Sector):
        x = variable

    with pytest.raises(WiringError, match=r"x = variable\(\)"):
        Economy(a=Uncalled())


def test_a_declaration_that_takes_the_name_of_a_method():
    class Clash(Sector):
        payments = variable()

    with pytest.raises(WiringError, match="'payments' is a name that every sector needs"):
        Economy(a=Clash())


def test_a_shock_whose_field_is_missing():
    with pytest.raises(WiringError, match="no field 'size'"):
        model({"x": 0.0, "e": shock(std="size")}, lambda s: [Eq(s.x, s.e)])


def test_any_text_can_be_a_name():
    for name in ("E", "pi", "I", "lambda", "x + 1", "نفت", "v0:x", "__import__('os')", "<1: x>"):
        economy = Economy(a=AR1(name, mean=2.0), b=sketch("y", lambda s, name=name: [Eq(s.y, steady(name))]))
        assert economy.steady_state().to_dict() == pytest.approx({name: 2.0, "y": 2.0})


def test_capital_dated_as_in_a_textbook():
    class Planner(Sector):
        c, k, m = variable(), variable(), variable()

        def problem(self):
            c, k = self.c, self.k
            return Problem(maximize=log(c), discount=0.96, choose=[c, k], subject_to={self.m: c + k[1] <= k**0.3})

    with pytest.warns(ModelWarning, match=r"what was carried over is k\[-1\]"):
        Economy(a=Planner())


def test_a_parameter_cannot_pass_for_the_size_of_a_shock():
    @frozen
    class Noise(Sector):
        size: float = parameter(0.5)
        e = shock(std="size")

    with pytest.raises(WiringError, match="changing size would have no effect"):
        Economy(a=Noise())
    with pytest.raises(WiringError, match="takes a number"):
        shock(std=parameter(0.5))


def test_a_twin_says_that_it_ignores_a_value():
    with pytest.warns(ModelWarning, match="shares firm.alpha with the economy, so its own value of 0.2 is not used"):
        growth(twin=Twin("_2", firm=Firm(alpha=0.2)))
    rest = growth(twin=Twin("_2", firm=Firm(alpha=0.2, names={"alpha": "alpha_2"}))).steady_state()
    assert rest.capital_2 == pytest.approx(0.2 * 0.96 * rest.output_2)


@pytest.mark.parametrize(
    "slip, words",
    [
        (lambda: Twin(Firm()), "suffix of its names first"),
        (lambda: Twin(""), "suffix of its names first"),
        (lambda: Twin("_2", firm=Firm), r"Did you mean Firm\(\)"),
        (lambda: Twin("_2", alpha=0.3), "alpha= must be a sector or None"),
        (lambda: Frequency("quarterly"), "periods in a year"),
        (lambda: growth(capital=Capital()), "goes inside a sector"),
    ],
)
def test_members_with_the_wrong_arguments(slip, words):
    with pytest.raises(WiringError, match=words):
        slip()
