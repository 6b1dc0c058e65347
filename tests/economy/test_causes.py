"""Common slips, each in several forms. The message names the cause, and is silent about it where it is not one."""

import warnings

import pytest

import sectors
from assemblies import new_keynesian
from framework import Economy, Eq, ModelWarning, PathError
from framework.dynare import read_mod
from tests.sketch import model


@pytest.fixture
def read(tmp_path):
    def read(variables, equations, rest="", options=""):
        text = f"var {variables}; varexo e;\nmodel{options};\n{equations}\nend;\n{rest}"
        (tmp_path / "slip.mod").write_text(text)
        return read_mod(tmp_path / "slip.mod")

    return read


EULER = "1/c = 0.99/c(+1)*(0.33*y(+1)/{k} + 0.975);"
GUESSES = "initval; c=2; k=28; y=3; {} end; steady;"
TEXTBOOK = EULER.format(k="k(+1)") + "y = exp(z)*k^0.33; {law} {process}"
MODERN = EULER.format(k="k") + "y = {tfp}*k(-1)^0.33; c + k = y + 0.975*k(-1); {process}"
LAW, PROCESS = "c + k(+1) = y + 0.975*k;", "z = 0.9*z(-1) + e;"
NEW_KEYNESIAN = "p = 0.99*p(+1) + 0.1*x; x = x(+1) - (i - p(+1) - e); {rule}"


@pytest.mark.parametrize(
    ("law", "process", "stocks"),
    [
        (LAW, PROCESS, "k"),
        ("y - c = k(+1) - 0.975*k;", PROCESS, "k"),
        ("k(+1) = 0.975*k + y - c - 2*(k(+1)/k - 1)^2*k;", PROCESS, "k"),
        (LAW, "z(+1) = 0.9*z + e;", "k z"),
    ],
)
def test_textbook_dating_is_named_with_a_cure_that_works(read, law, process, stocks):
    equations, cure = TEXTBOOK.format(law=law, process=process), f"predetermined_variables {stocks};"
    assert f"`{cure}`" in str(read("c k y z", equations, GUESSES.format("")).check())
    assert read(f"c k y z; {cure[:-1]}", equations, GUESSES.format("")).check().ok


def test_textbook_dating_in_one_equation_or_in_a_sector(read):
    mixed = EULER.format(k="k") + "y = exp(z)*k(-1)^0.33;" + LAW + PROCESS
    text = str(read("c k y z", mixed, GUESSES.format("")).check())
    assert "write k for k(+1), and k(-1) for k, in that equation" in text and "predetermined_variables" not in text
    text = str(model("debt", lambda s: [Eq(s.debt[1], 0.9 * s.debt + 1 + s.e)], shocks="e").check())
    assert "write debt for debt[1], and debt[-1] for debt, everywhere" in text


def test_textbook_dating_under_full_depreciation(read):
    equations = "1/c = 0.99/c(+1)*0.33*y(+1)/k(+1); y = exp(e)*k^0.33; c + k(+1) = y;"
    assert "`predetermined_variables k;`" in str(read("c k y", equations, "initval; c=0.4; k=0.2; y=0.6; end;").check())


def test_a_stock_that_is_both_declared_predetermined_and_lagged(read):
    economy = read("c k y; predetermined_variables k", MODERN.format(tfp="exp(e)", process=""), GUESSES.format(""))
    assert "The timing of k is one period too early" in str(economy.check())


@pytest.mark.parametrize(
    ("variables", "equations"),
    [
        ("p x i", NEW_KEYNESIAN.format(rule="i = 0.5*p;")),
        ("p i", "i = p(+1) + e; i = 0.5*p;"),
        ("p i", "i = p(+1)*exp(e)/0.99; i = p^0.5/0.99;"),
    ],
)
def test_a_passive_rule_is_not_blamed_on_dating(read, variables, equations):
    text = str(read(variables, equations, "initval; p=1; i=1; end;").check())
    assert "indeterminate" in text and "timing" not in text


@pytest.mark.parametrize(
    ("tfp", "process", "guess"),
    [
        ("z", PROCESS, "z=1;"),
        ("z", PROCESS, ""),
        ("(1/z)", PROCESS, "z=1;"),
        ("z^0.67", "z = 1.2*z(-1) - 0.3*z(-2) + e;", "z=2;"),
        ("z", "z = e;", ""),
    ],
)
def test_a_process_that_settles_at_zero_is_named(read, tfp, process, guess):
    text = str(read("c k y z", MODERN.format(tfp=tfp, process=process), GUESSES.format(guess)).check())
    assert "The process z settles at zero" in text and "there is a steady state" in text


def test_a_shock_that_multiplies_is_named_and_a_process_in_logs_is_not(read):
    assert "Is exp(e) meant?" in str(read("c k y", MODERN.format(tfp="e", process=""), GUESSES.format("")).check())
    broken = MODERN.format(tfp="exp(z)", process=PROCESS + "w^2 = -y;")
    text = str(read("c k y z w", broken, GUESSES.format("z=0.1; w=1;")).check())
    assert "No steady state" in text and "zero" not in text


@pytest.mark.parametrize(
    ("wrong", "right", "shock"),
    [
        ("[mcp='i>0'] 4*p + x = 0;", "[mcp='i>0'] 0 = 4*p + x;", -0.03),
        ("[mcp='i>0'] 0.01 + 1.5*p = i;", "[mcp='i>0'] i = 0.01 + 1.5*p;", -0.03),
        ("[mcp='i<0.02'] 1.5*p = i - 0.01;", "[mcp='i<0.02'] i - 0.01 = 1.5*p;", 0.03),
    ],
)
def test_reversed_sides_of_a_complementarity_are_named(read, wrong, right, shock):
    def path(rule):
        equations = NEW_KEYNESIAN.format(rule=rule).replace("- e", "- e - 0.01")
        return read("p x i", equations, "initval; i=0.01; end; steady;").transition({"e": [shock] * 3}, 40)

    assert path(right)["i"].iloc[0] == pytest.approx(0.02 * (shock > 0), abs=1e-9)
    with pytest.raises(PathError, match=r"sides of 'model: equation 3.*seem to be reversed"):
        path(wrong)


@pytest.mark.parametrize("pricing", [sectors.Calvo(), sectors.Rotemberg()])
def test_a_twins_closed_forms_do_not_hide_that_inflation_is_free(pricing):
    rule = sectors.TaylorRule(phi_inflation=0, responds=[sectors.Response("inflation", coefficient=1.5)])
    with pytest.warns(ModelWarning, match="Nothing pins down the steady state of .*inflation.*Taylor rule"):
        new_keynesian().replace(monetary=rule, pricing=pricing).steady_state()


def calvo_economy(rule, **members):
    household = sectors.Household(holds=[sectors.Ownership(), sectors.NominalBond()])
    members = {"technology": sectors.AR1("productivity"), "output_gap": 0.0, "inflation_ss": 1.0} | members
    return Economy(household=household, firm=sectors.Firm(), pricing=sectors.Calvo(), monetary=rule, **members)


@pytest.mark.parametrize("members", [{}, {"walk": sectors.AR1("walk", rho=1)}, {"inflation_ss": 1.01}])
def test_steady_inflation_that_nothing_pins_down_under_calvo(members):
    lagged = sectors.Response(sectors.read("inflation")[-1], coefficient=1.5)
    with pytest.warns(ModelWarning, match="Nothing pins down the steady state of .*inflation") as caught:
        calvo_economy(sectors.TaylorRule(phi_inflation=0, responds=[lagged]), **members).steady_state()
    names, _, equations = str(caught[-1].message).partition("Look at")
    assert "walk" not in names and "'monetary: " in equations
    with warnings.catch_warnings(action="ignore"):
        warnings.filterwarnings("error", "Nothing pins down")
        calvo_economy(sectors.TaylorRule(), **members).steady_state()


@pytest.mark.parametrize("term", ["x*x(-1)", "x^2", "exp(x) - 1", "x*e", "2*(x + x/(1 + y(+1)))", "max(x, -1)"])
def test_a_linear_model_that_is_not_linear_says_so(read, term):
    for tag in ("", "[name='rule']"):
        with pytest.warns(ModelWarning, match=r"says model\(linear\), but .* equation 2"):
            economy = read("x y", f"x = 0.5*x(-1) + e; {tag} y = x + {term};", options="(linear)")
        assert "model(linear)" in str(economy.check())


@pytest.mark.filterwarnings("error")
def test_coefficients_of_a_linear_model_may_be_anything(read):
    equations = "# b = exp(a)/(1 + a^2); x = a^2*x(-1) + e; y = b*(x - a*(x(+1) + 1))/a + exp(steady_state(x))*x;"
    assert read("x y; parameters a; a = 0.5", equations, options="(linear)").check().ok
