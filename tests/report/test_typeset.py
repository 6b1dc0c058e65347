"""What is typeset must mean what is solved, so the LaTeX is read back and evaluated."""

import math
import random
import re

import pytest
import symengine as se
from hypothesis import given
from hypothesis import strategies as st

import assemblies
from framework.economy import equilibrium_of
from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Parameter, Shock, Variable
from framework.modelling.notation import Notation, Symbol
from framework.modelling.symbols import Atom, constant, dated
from framework.modelling.typeset import Typesetter
from framework.report.mathml import mathml, spelt
from framework.report.outline import Outline
from tests.growth import Household, growth

a, b, x, y = constant("a"), constant("b"), dated("x"), dated("y")
LETTERS = Block("s", variables=(Variable("x"), Variable("y")), parameters=(Parameter("a", 1), Parameter("b", 1)))


class Numbers(Notation):
    """Writes each symbol as the name of a random number."""

    def __init__(self):
        super().__init__([])
        self.atoms, self.values, self.random = {}, {}, random.Random(0)

    def symbol(self, atom):
        name = self.atoms.setdefault(atom.symbol, f"v{len(self.atoms)}")
        self.values.setdefault(name, self.random.uniform(0.3, 0.9))
        return Symbol(name, width=6)

    def read(self, lines):
        """The value of LaTeX, with an expectation as the identity."""
        text = re.sub(r"\\(left|right|Bigl|Bigr|Big)\b|\\mathbb\{E\}_t|\{\}", "", " ".join(lines))
        for old, new in {r",\;": ",", r"\,": "*", r"\cdot": "*", r"\times": "*", "[": "(", "]": ")"}.items():
            text = text.replace(old, new)
        while "{" in text:
            before = text
            text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", text)
            text = re.sub(r"\^\{([^{}]*)\}", r"**(\1)", text)
            text = re.sub(r"\\(?:mathrm\{(\w+)\}|(sqrt)\{([^{}]*)\})", lambda m: m[1] or f"sqrt({m[3]})", text)
            assert text != before, text
        return eval(text.replace("\\", ""), vars(math) | {"pow": pow} | self.values)

    def value(self, tree):
        numbers = {symbol: self.values[name] for symbol, name in self.atoms.items()}
        return complex(symbols.smooth(tree).subs(numbers).n())


@pytest.mark.parametrize("name", assemblies.__all__)
def test_every_shipped_equation_means_what_is_solved(name):
    notation = Numbers()
    for width in (30, 90):
        for equation in equilibrium_of(getattr(assemblies, name)()).system.stated:
            left, right = " ".join(Typesetter(notation, width).equation(equation)).split("{}=")
            assert notation.read([left]) == pytest.approx(notation.value(equation.left), rel=1e-9), equation
            assert notation.read([right]) == pytest.approx(notation.value(equation.right), rel=1e-9), equation


def _combined(trees):
    operations = [
        lambda p, q: p + q,
        lambda p, q: p - q,
        lambda p, q: p * q,
        lambda p, q: -(p + a) * q,
        lambda p, q: p / (q**2 + b),
        lambda p, q: (p**2 + a) ** (-b) * q,
        lambda p, q: se.sqrt(p**2 + b) / (3 * y) - 1.5e-7 * q,
        lambda p, q: se.log(p**2 + a) ** 2 * se.exp(-1 / (q**2 + 1)),
    ]
    return st.builds(lambda f, p, q: f(p, q), st.sampled_from(operations), trees, trees)


LEAVES = st.sampled_from([a, b, x, y, dated("x", 1), dated("y", -1), se.Integer(-2), se.Rational(2, 3), se.Float(0.25)])


@given(st.recursive(LEAVES, _combined, max_leaves=10), st.sampled_from([20, 45, 200]))
def test_any_formula_means_what_it_was_at_any_width(tree, width):
    notation = Numbers()
    lines = Typesetter(notation, width).equation(Equation("s", "e", y, tree))
    assert notation.read([" ".join(lines).split("{}=")[1]]) == pytest.approx(notation.value(tree), rel=1e-9, abs=1e-12)
    assert all(line.count(r"\left") == line.count(r"\right") and line.count("{") == line.count("}") for line in lines)


def written(tree):
    return "".join(Typesetter(Notation([LETTERS])).equation(Equation("s", "e", y, tree))).replace(" ", "")


def test_the_expectation_covers_all_that_is_unknown_and_nothing_else():
    assert written(a * x * dated("x", 1) / dated("y", 1) + b) == (
        r"y_{t}{}=b{}+a\,x_{t}\,\mathbb{E}_t\left[\frac{x_{t+1}}{y_{t+1}}\right]"
    )
    assert written(se.log(dated("x", 1))) == r"y_{t}{}=\mathbb{E}_t[\log(x_{t+1})]"


def test_kinks_and_cases_are_typeset():
    assert r"\max(" in written(se.Max(x, a))
    assert "|x_{t}|" in written(se.Abs(x))
    cases = written(se.Piecewise((x, x < a), (b, True)))
    assert r"\begin{cases}{x_{t}}&\mathrm{if}\;x_{t}{}<a\\{b}&\mathrm{otherwise}" in cases


def test_names_that_share_a_symbol_are_told_apart():
    variables = (Variable("consumption_patient", symbol="c"), Variable("consumption", symbol="c"), Variable("pi_core"))
    parameters = (Parameter("oil.rho", 1), Parameter("tax.rho", 1), Parameter("firm.beta", 1, symbol=r"\beta^{f}"))
    notation = Notation([Block("s", variables=variables, parameters=parameters, shocks=(Shock("e_oil", 1),))])
    assert str(notation.symbol(Atom("v", "consumption_patient", -1))) == r"c_{\mathrm{patient},t-1}"
    assert str(notation.symbol(Atom("s", "consumption"))) == r"\overline{c}"
    assert str(notation.symbol(Atom("v", "pi_core"))) == r"\pi_{\mathrm{core},t}"
    assert str(notation.symbol(Atom("v", "e_oil"))) == r"\varepsilon_{\mathrm{oil},t}"
    assert str(notation.symbol(Atom("p", "tax.rho"))) == r"\rho_{\mathrm{tax}}"


@pytest.mark.parametrize(
    "symbol, tex",
    [(r"{\hat y}", r"\hat{y}_{t}"), ("R^k_d", "R_{d,t}^{k}"), ("π", r"\pi_{t}"), ("r-r^*", "{( r - r^{*} )}_{t}")],
)
def test_a_date_joins_a_users_symbol(symbol, tex):
    assert str(Notation([Block("s", variables=(Variable("x", symbol=symbol),))]).symbol(Atom("v", "x"))) == tex


@pytest.mark.parametrize("name", assemblies.__all__)
def test_no_two_names_of_an_economy_look_alike(name):
    system = equilibrium_of(getattr(assemblies, name)()).system
    atoms = symbols.atoms(*(equation.residual for equation in system.stated))
    notation = Notation(system.blocks)
    assert len({str(notation.symbol(atom)) for atom in atoms}) == len(atoms)


@pytest.mark.parametrize(
    "symbol", [r"\input{x}", "{x", "x}", "x^", "x_a_b", r"\hat", "$x$", "x%", "{}", "<b>", "x" * 999]
)
def test_a_symbol_that_is_not_plain_tex_gives_way_to_the_name(symbol):
    notation = Notation([Block("s", variables=(Variable("wage", symbol=symbol),))])
    assert str(notation.symbol(Atom("v", "wage"))) == r"{\mathrm{wage}}_{t}"


@given(
    st.lists(st.sampled_from([*"xy1{}_^' ,(|", r"\hat", r"\pi", r"\frac", r"\mathrm", r"\bar", r"\log"]), max_size=7)
)
def test_any_symbol_can_be_turned_into_mathml(tokens):
    notation = Notation([Block("s", variables=(Variable("wage", symbol=" ".join(tokens)),))], spelt)
    assert "<mi>t</mi>" in mathml(str(notation.symbol(Atom("v", "wage"))))


def test_an_equation_too_long_to_read_says_so():
    long = Equation("s", "long", y, se.Add(*(dated("x", -n) ** 2 for n in range(2000))))
    (chapter,) = Outline([Block("s", variables=(Variable("y"),), equations=(long,))], 80).chapters()
    assert "long" in chapter.conditions[0].lines[0]
    assert len(chapter.conditions[0].lines) == 1


def test_sectors_economies_and_solutions_display_in_a_notebook():
    assert r"\beta \,\mathbb{E}_t" in Household()._repr_latex_()
    economy = growth()
    assert ">consumption, capital, marginal_utility<" in economy._repr_html_()
    assert f">{economy.steady_state()['capital']:.6g}<" in economy.solve()._repr_html_()
