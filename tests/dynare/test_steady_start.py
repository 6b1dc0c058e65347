"""Which of several steady states a file has. The figures are Dynare 5.3's, or closed forms."""

import warnings

import pytest

from framework import ModelWarning
from framework.dynare.steady_start import nonlinear_start
from framework.economy import equilibrium_of

pytestmark = pytest.mark.filterwarnings("ignore:Nothing pins down")


@pytest.mark.parametrize(
    ("equations", "start", "root"),
    [
        ("x^3 - 3*x + y = 0.5*(x(-1)-x)*.1+e; y = 0.2*x^2+.1*y(-1)-.5;", "x=0.83; y=-0.78;", -0.184759),
        ("sin(x)+.1*x = .05*(x(-1)-x)+e; y^2=x^2+1;", "x=1.92; y=2.58;", 5.679208),
    ],
)
def test_the_root_is_the_one_that_dynare_reaches(read, equations, start, root):
    economy = read(f"var x y; varexo e; model; {equations} end; initval; {start} end;")
    assert economy.steady_state()["x"] == pytest.approx(root, abs=1e-5)


def test_a_linear_model_with_a_unit_root_rests_nearest_to_initval(read):
    """With two helpers each for m and p, 3m² + 3p² + q² is least, subject to m = p + 4 and q = m + p + 1."""
    economy = read("""
        var p pi m q; varexo e;
        model(linear); p = p(-1) + pi; pi = 0.5*pi(+1) + e; m = 0.5*m(-3) + 0.5*p(+2) + 2; q = m + p(-2) + 1; end;""")
    assert economy.steady_state().to_dict() == pytest.approx({"p": -2.2, "pi": 0, "m": 1.8, "q": 0.6})


def test_a_nominal_level_stays_at_its_guess(read):
    economy = read("""
        var m g p; varexo e; model; m = g*m(-1); log(g) = 0.5*log(g(-1)) + e; m/p = 2; end;
        initval; m = 90; g = 1.1; p = 50; end;""")
    assert economy.steady_state().to_dict() == pytest.approx({"m": 90, "g": 1, "p": 45})


@pytest.mark.parametrize("block", ["initval", "steady_state_model"])
@pytest.mark.parametrize("root", ["beta*R", "0.99*1.010101"])
def test_a_rounded_unit_root_does_not_send_the_steady_state_to_zero(read, block, root):
    economy = read(f"""
        var c; varexo e; parameters beta R; beta = 0.99; R = 1.010101;
        model; c = {root}*c(-1) + e; end; {block}; c = 2; end;""")
    with pytest.warns(ModelWarning, match="kept, as in Dynare"):
        assert economy.steady_state()["c"] == 2
        assert economy.with_parameters({"e.std": 1}).steady_state()["c"] == 2


def test_tiny_terms_do_not_pass_for_a_solution(read):
    economy = read("var c r; model; c = 8000; c^-2 = 0.99*r*c(+1)^-2; end; initval; c = 8000; r = 1; end;")
    assert economy.steady_state()["r"] == pytest.approx(1 / 0.99)


@pytest.mark.parametrize("block", ["initval", "steady_state_model"])
def test_rounding_does_not_pass_for_a_steady_state_level(read, block):
    economy = read(f"var y; varexo e; model; y = 0.1 + 0.2 - 0.3 + e; end; {block}; y = 0.1 + 0.2 - 0.3; end; steady;")
    assert economy.solve().irf("e", size=0.01)["y"].iloc[0] == pytest.approx(1)


def test_a_tiny_guess_is_still_the_start(read):
    economy = read("var y; model; log(y) = -40; end; initval; y = 4e-18; end;")
    assert economy.steady_state()["y"] == pytest.approx(4.248354255e-18, rel=1e-9, abs=0)


def test_the_slope_of_a_power_at_zero(read):
    economy = read("var y z; varexo e; parameters a b; a = 3; b = 1; model; y = (a*z)^b; z = 0.5*z(-1) + e; end;")
    assert economy.solve().irf("e", size=1, units="level")["y"].iloc[0] == pytest.approx(3)


def test_nocheck_as_an_option(read):
    economy = read("var y; model; y = 1; end; steady_state_model; y = 2; end;\noptions_.steadystate.nocheck = 1;")
    assert economy.steady_state()["y"] == 2


def test_options_on_the_first_line(read):
    text = """// --+ options: nostrict, -Dlevel=2 -Dnames=["a","b"] +--
        @#ifndef level
        @#define level = 1
        @#endif
        var y unused; model; y = @{level} + @{length(names)} + e; end;"""
    economy = read(text)
    assert (economy.steady_state().to_dict(), economy.shocks) == ({"y": 4}, ("e",))
    assert [skipped.text for skipped in economy.sectors["file"].skipped] == ["unused", "e"]
    assert read(text, defines={"level": 3}).steady_state()["y"] == 5


@pytest.mark.parametrize("last", ["x = log(b)", "b = exp(x)", "x = 1/b", "x = (a - 0.3)/b"])
def test_the_logarithm_of_a_zero_is_warned_of(read, last):
    text = "var u b x; parameters a; a = {}; model; u = 0.5*u(-1) + a/2; b = u - 0.3; {}; end; initval; b = 1; end;"
    with pytest.warns(ModelWarning, match="Rounding error decides the steady state of x = "):
        read(text.format("0.3 + 3e-14", last)).steady_state()
    with warnings.catch_warnings(action="error"):  # a small value that is known exactly is no fault
        read(text.format("0.3 + 3e-14", last).replace("u - 0.3", "u/1e12")).steady_state()


@pytest.mark.parametrize("capital", [20, 25, 28, 31])
def test_an_economy_that_collapses_to_zero_is_no_steady_state(read, capital):
    economy = read(f"""var c k y tfp; varexo e; model; 1/c = 0.99/c(+1)*(0.33*y(+1)/k + 0.975); y = tfp*k(-1)^0.33;
        c + k = y + 0.975*k(-1); tfp = 0.9*tfp(-1) + e; end; initval; c = 2; k = {capital}; y = 3; tfp = 1; end;""")
    model = equilibrium_of(economy).model
    assert nonlinear_start(model)[model.system.offset :].tolist() == [2, capital, 3, 1]
