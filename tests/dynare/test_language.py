"""Small files whose answers are known in closed form."""

import math

import numpy as np
import pytest
from scipy import stats

from framework import ModelError, ParameterError
from framework.dynare import ModFileError, limits, read_mod


def response(economy, shock, variable, periods=4):
    return economy.solve().irf(shock, size=1, periods=periods, units="level")[variable].to_list()


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("2^-3^2", 2**-9),
        ("2*-3", -6),
        ("8/4/2 - 1 - 1", -1),
        (".5 + 1. + 1d-2 + 1.E1", 11.51),
        ("(1 < 2) + (2 <= 1) + (1 == 2 < 3) + (1 != 1)", 2),
        ("EXP(1) + Ln(1) + log10(100) + cbrt(-8) + sign(-3)*abs(-2)", math.e - 2),
        ("normcdf(1, 0.5, 2) + normpdf(1)", stats.norm.cdf(0.25) + stats.norm.pdf(1)),
        ("logncdf(2, 0.1, 0.3) + norminv(0.01)", stats.lognorm.cdf(2, 0.3, scale=math.exp(0.1)) + stats.norm.ppf(0.01)),
        ("max(1, 2) - min(1, 2) + erf(0.3)", 1 + math.erf(0.3)),
    ],
)
def test_expressions_in_assignments_and_in_the_model(read, calibrated, expression, value):
    assert calibrated(f"a = {expression};") == pytest.approx(value, rel=1e-14)
    symbolic = expression.replace("(1,", "(one,").replace("(2,", "(2*one,").replace("(0.01", "(one/100")
    economy = read(f"var y; parameters one; one = 1; model; y = {symbolic}; end;")
    assert economy.steady_state()["y"] == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("probability", [1e-7, 0.0075, 0.5, 0.8, 1 - 1e-7])
def test_the_normal_quantile_follows_its_parameter(read, probability):
    economy = read("var y; parameters p q; model; y = q; end; steady_state_model; q = norminv(p, 1, 2); end;")
    found = economy.with_parameters({"p": probability}).steady_state()["y"]
    assert found == pytest.approx(stats.norm.ppf(probability, 1, 2), abs=1e-8)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, newline):
    text = "// Galí … /*\nvar y $y;\\%$ (long_name='Café // au; lait'); % */\nmodel; /* y = 1;\n */ y = 2; end;"
    economy = read(text.replace("\n", newline).encode(encoding))
    (variable,) = economy.sectors["model"].block.variables
    assert (variable.label, variable.symbol, economy.steady_state()["y"]) == ("Café // au; lait", "y;\\%", 2)


def test_any_name_is_a_name(read):
    names = ["lambda", "Lambda", "del", "in", "is", "I", "E", "S", "pi", "gamma", "e", "oo", "__class__", "self"]
    equations = "".join(f"{name} = {number};" for number, name in enumerate(names))
    steady = read(f"var {', '.join(names)}; model; {equations} end;").steady_state()
    assert steady.to_dict() == {name: number for number, name in enumerate(names)}


def test_assignments_run_once_and_stop_at_the_first_computing_command(read):
    text = "var y; parameters a b; a = 1; b = 2*a; a = 5; model; y = a + b; end; b = b + 1; simul; a = 0;"
    assert read(text).parameters.to_dict() == {"a": 5, "b": 3}


def test_parameters_may_be_unset_until_they_are_needed(read):
    economy = read(
        "var y; parameters a b c d; c = 2*b; model; #unused = b; y = a; end; steady_state_model; d = c; end;"
    )
    with pytest.raises(ParameterError, match=r"need a value for a\."):
        economy.solve()
    assert economy.with_parameters({"a": 3}).steady_state()["y"] == 3


def test_timing(read):
    economy = read("""
        var k used late ahead stale change; varexo e; predetermined_variables k;
        model(linear);
        k(+1) = 0.5*k + e; used = k; late = e(-2) + e(1); ahead = k (+4); stale = EXPECTATION(-2)(k(+1));
        change = diff(used);
        end;""")
    expected = {
        "k": [1, 0.5, 0.25, 0.125],
        "used": [0, 1, 0.5, 0.25],
        "late": [0, 0, 1, 0],
        "ahead": [1 / 8, 1 / 16, 1 / 32, 1 / 64],
        "stale": [0, 0, 0.25, 0.125],
        "change": [0, 1, -0.5, -0.25],
    }
    assert economy.variables == tuple(expected)
    for variable, path in expected.items():
        assert response(economy, "e", variable) == pytest.approx(path, abs=1e-12), variable


def test_the_steady_state_operator_is_a_constant_in_the_dynamics(read):
    economy = read("var y gap; varexo e; model; y = 3 + e; gap = y - steady_state(y^2)/3; end;")
    assert economy.steady_state()["gap"] == pytest.approx(0)
    assert response(economy, "e", "gap", 1) == pytest.approx([1])


def test_at_a_tie_max_and_min_follow_their_second_argument(read):
    economy = read("var a b; varexo e; model; a = max(e, 2*e) + min(0, e); b = max(2*e, e) + min(e, 0); end;")
    assert response(economy, "e", "a", 1) + response(economy, "e", "b", 1) == pytest.approx([3, 1])


def test_steady_state_model_sets_parameters_that_follow_their_inputs(read):
    economy = read("""
        var y z w; varexo e; parameters a target scale; a = 99; target = 2; scale = 3;
        model; y = a*exp(e); z = scale; w = w(-1); end;
        initval; w = 7; end;
        steady_state_model; t = target; t = t^2; y = 1; y = t*y; a = y; scale = 2*scale; z = scale; end;""")
    assert economy.steady_state().to_dict() == {"y": 4, "z": 6, "w": 7}
    assert response(economy.with_parameters({"target": 3}), "e", "y", 1) == pytest.approx([9])


def test_initval_chooses_the_root_and_sets_the_level_of_a_shock(read):
    text = "var y; varexo x; model; y^2 = x; end; initval; x = 4; y = {}x/3; end;"
    assert [read(text.format(sign)).steady_state()["y"] for sign in "+-"] == pytest.approx([2, -2])
    assert read(text.format("")).with_parameters({"x.level": 9}).steady_state()["y"] == pytest.approx(3)


def test_later_lines_see_the_result_of_steady(read):
    economy = read("""
        var y; varexo x; parameters half; model; log(y) = x; end;
        initval; x = 1; y = 1; end; steady;
        half = y/2;
        endval; x = 2; end; steady;""")
    assert economy.parameters["half"] == pytest.approx(math.e / 2)
    assert economy.sectors["file"].initial == pytest.approx({"y": math.e})
    assert economy.steady_state()["y"] == pytest.approx(math.e**2)


def test_a_homotopy_ends_at_its_final_values(read):
    text = "var y; parameters a; a = 1; model; y^3 = a; end; initval; y = 1; end; homotopy_setup; a, 27; end; steady{};"
    assert read(text.format("(homotopy_mode=1)")).steady_state()["y"] == pytest.approx(3)
    assert read(text.format("")).steady_state()["y"] == pytest.approx(1)


def test_nocheck_linearises_where_it_is_told(read):
    economy = read("var y; varexo e; model; y^2 = 1 + e; end; steady_state_model; y = 2; end; steady(nocheck);")
    assert (economy.steady_state()["y"], *response(economy, "e", "y", 1)) == pytest.approx((2, 0.25))


def test_static_and_occbin_tags(read):
    economy = read("""
        var p r; varexo e;
        model; [dynamic] p = p(-1) + e; [static] p = 5;
        [name='rule', relax='floor'] r = 2*p; [name='rule', bind='floor'] r = 0; end;""")
    assert economy.steady_state().to_dict() == pytest.approx({"p": 5, "r": 10})


def test_declarations_on_the_fly_and_changes_of_type(read):
    economy = read("""
        var b; parameters z; change_type(parameters) b; change_type(var) z;
        model; [endogenous='y']; y = a|p*b + u|x; z = w|e; end; model; w = 2*y; end;
        a = 2; b = 3;""")
    assert economy.steady_state().to_dict() == pytest.approx({"z": 12, "y": 6, "w": 12})


def test_a_long_chain_of_model_local_constants(read):
    chain = "".join(f"#c{n + 1} = c{n}/2 + sqrt(c{n}*c{n})/2 + 1;" for n in range(200))
    economy = read(f"var y; parameters c0; c0 = 1; model; {chain} y = c200; end;")
    assert economy.with_parameters({"c0": 2}).steady_state()["y"] == pytest.approx(202)


@pytest.mark.parametrize(
    ("blocks", "covariance"),
    [
        ("", [[0, 0], [0, 0]]),
        ("shocks; var e = 4; var u; stderr -3; end;", [[4, 0], [0, 9]]),
        ("shocks; corr u, e = 0.5; var e = 4; var u = 9; end;", [[4, 3], [3, 9]]),
        ("shocks; var e = 4; var u = 9; var e, u = -1; end; shocks; var e = 1; end;", [[1, -1], [-1, 9]]),
        ("shocks; var e = 1; var u = 1; corr e, u = 0.5; end; shocks; var e = 4; end;", [[4, 0.5], [0.5, 1]]),
        ("shocks; var e = 1; var u = 1; corr e, u = 0.5; end; shocks(overwrite); var u = 9; end;", [[0, 0], [0, 9]]),
        ("size = 2\nSHOCKS; VAR e; STDERR size^2; END;", [[16, 0], [0, 0]]),
        ("Sigma_e = [4 (2/2); 9];", [[4, 1], [1, 9]]),
        ("Sigma_e = [4; -1, 9];", [[4, -1], [-1, 9]]),
    ],
)
def test_the_covariance_of_shocks(read, blocks, covariance):
    economy = read("var a b both; varexo e u; model; a = e; b = u; both = e + u; end;\n" + blocks)
    expected = [covariance[0][0], covariance[1][1], np.sum(covariance)]
    assert (economy.solve().std() ** 2).to_list() == pytest.approx(expected)


def test_known_shocks_are_kept_as_deviations(read):
    economy = read("""
        var y; varexo e u; model; y = e + u; end; initval; u = 2; end;
        shocks; var e; periods 1 3:4; values -1, (1/2); end; mshocks; var u; periods 2; values 1.5; end;""")
    assert economy.sectors["file"].shocks == {"e": (-1, 0, 0.5, 0.5), "u": (0, 1)}


def test_a_path_that_matlab_makes_is_not_given_in_part(read):
    economy = read("var y; varexo e; model; y = e; end;\nx = randn(2, 1)\nshocks; var e; periods 1:2; values (x); end;")
    with pytest.raises(ModFileError, match="come from MATLAB"):
        economy.transition(economy.sectors["file"].shocks)


HEAD = "var y; varexo e u; parameters a;\n"
MODEL = "model; y = e; end; "


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("a = 2^3^2;", 8, "does not chain powers"),
        ("a = 2**3;", 7, r"written a\^b"),
        ("a = (1 + 2;", 11, "bracket is left open"),
        ("a = 1", 1, "no semicolon"),
        ("a = typo;", 5, "'typo' is neither declared nor assigned"),
        ("y = 1;", 1, "'y' is a variable, and a parameter belongs here"),
        ("varexo y;", 8, "already a variable"),
        ("/* a = 1;", 1, "comment is never closed"),
        ("steady stoch_simul;", 8, "semicolon is missing after steady"),
        ("model; y = e;", 1, "never closed by `end;`"),
        ("model; y = e end;", 14, "semicolon is missing before `end`"),
        ("model; y = ee; end;", 12, "'ee' is not declared.*Did you mean 'e'"),
        ("model; y = pi; end;", 12, "'pi' is not declared"),
        ("model; y = a(1 - e); end;", 14, "Is an operator missing"),
        ("model; #x = e; y = x(-1); end;", 20, "takes no lead or lag"),
        ("model; #x = x; y = x; end;", 13, "defined by itself"),
        ("model; y = mine(e); end;", 12, "external function.*Write out its formula"),
        ("model; y = log(e, 2); end;", 12, "log takes 1 argument"),
        ("model; y = e + 1/0; end;", 16, "not a finite real number"),
        ("model; y = e; y = u; end;", 1, "2 equations for 1 variables"),
        ("model; [dynamic] y = e; end;", 8, r"Each \[static\] equation needs"),
        ("model; y = y(-1001); end;", 14, "limit of 1,000 periods"),
        (MODEL + "steady_state_model; y = h; end;", 44, "'h' is no parameter"),
        (MODEL + "shocks; var e = -1; end;", 36, "variance is negative"),
        (MODEL + "shocks; var e = 1; var e, u = 1; end;", 43, "correlation of e and u"),
        (MODEL + "shocks; var e; end;", 28, "`stderr`, or `periods` and `values`"),
        (MODEL + "shocks; var y = 1; end;", 32, "'y' is a variable, and a shock belongs here"),
        (MODEL + "estimated_params; a, 1, beta_pdf; end;", 38, "not the fields"),
        (MODEL + "load_params_and_steady_state('saved');", 20, "Write the values into the file"),
        (MODEL + "discretionary_policy(instruments=(y));", 20, "needs a planner_objective"),
        ("trend_var(growth_factor=a) A; var(deflator=A) k; model; y = e; k = 1; end;", 64, "no balanced growth path"),
    ],
)
def test_a_mistake_is_given_with_its_line_and_column(read, line, column, message):
    with pytest.raises(ModFileError, match=rf"model.mod, line 2, column {column}: .*{message}"):
        read(HEAD + line)


def test_a_missing_semicolon_is_found_on_the_next_line(read):
    with pytest.raises(ModFileError, match="line 3, column 1: .*Is a semicolon missing"):  # noqa: RUF043
        read(HEAD + "a = 1\nmodel; y = e; end;")


@pytest.mark.parametrize(
    "text",
    [
        " " * (limits.CHARACTERS + 1),
        HEAD + "a = " + "-(" * 5000 + "1" + ")" * 5000 + ";",
        HEAD + "model; #x0 = y;" + "".join(f"#x{n + 1} = x{n}*(1 + x{n});" for n in range(40)) + "y = x40; end;",
        HEAD + "model; #x0 = y;" + "".join(f"#x{n + 1} = exp(x{n});" for n in range(400)) + "y = x400; end;",
        "@#for n in 1:30\nvar x@{n}; model; x@{n} = x@{n}(-1000); end;\n@#endfor",
    ],
    ids=["size", "nesting", "terms", "nested definitions", "variables"],
)
def test_limits(read, text):
    with pytest.raises(ModFileError, match=r"limit of|may hold"):
        read(text)


def test_powers_of_powers_stay_small(read):
    with pytest.raises(ModelError):
        read("var y; model; y = " + "(" * 20 + "2*y" + ")^999" * 20 + " + 1; end;").solve()


def test_what_is_no_model_file(tmp_path, read):
    for path in (tmp_path / "absent.mod", tmp_path, "nul\0.mod", None):
        with pytest.raises(ModFileError):
            read_mod(path)
    for content, message in ((b"", "no model block"), (b"\x89PNG\0\xff", "not a text file")):
        with pytest.raises(ModFileError, match=message):
            read(content)
