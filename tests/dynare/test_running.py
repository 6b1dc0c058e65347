"""`run_mod`: each command against a closed form, and what is refused. test_generated.py compares with Dynare."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from framework import ModelWarning
from framework.dynare import keywords, manual
from framework.dynare.commands import COMMANDS
from scripts import dynare_commands

pytestmark = pytest.mark.filterwarnings("error")

PAIR = """var y w; varexo e u; parameters r m; r = 0.9; m = 0;
model; y = m + r*(y(-1) - m) + e; w = m + 0.5*(w(-1) - m) + u; end;
shocks; var e; stderr 0.5; var u; stderr 0.4; end;
"""
GROWTH = """var c k; varexo a; parameters al be de; al = 0.3; be = 0.96; de = 0.1;
model; 1/c = be/c(+1)*(al*exp(a(+1))*k^(al-1) + 1 - de); c + k = exp(a)*k(-1)^al + (1-de)*k(-1); end;
initval; k = 3; c = 1; end; shocks; var a; stderr 0.2; end;
"""


def test_each_command_is_a_step_under_the_values_at_its_line(steps):
    found = steps(PAIR + "resid;\nsteady; check;\nstoch_simul(irf=3) y;\nm = 2; r = 0.7;\nstoch_simul;")
    assert [(step.command, step.line) for step in found] == [
        ("resid", 4), ("steady", 5), ("check", 5), ("stoch_simul", 6), ("stoch_simul", 8)
    ]  # fmt: skip
    assert_allclose(found[2].tables["eigenvalues"].modulus, [0.5, 0.9])
    first, second = found[3].tables, found[4].tables
    assert list(first["irf"]) == [("e", "y"), ("u", "y")]
    assert_allclose(first["irf"]["e", "y"].loc[[1, 2, 3]], [0.5, 0.45, 0.405])
    assert_allclose(second["irf"]["e", "y"], [0.5, 0.35, 0.245])  # irf=3 is still in force
    assert_allclose(second["moments"].loc["y", ["mean", "std"]], [2, 0.5 / np.sqrt(0.51)])
    assert second["decision_rule"].loc["y[-1]", "y"] == pytest.approx(0.7)
    assert [step.economy.parameters["r"] for step in found[3:]] == [0.9, 0.7]


def test_a_loop_gives_steps_in_each_round_and_later_lines_read_their_results(steps):
    text = """stoch_simul(irf=2) w y;
        for x = [0.2 0.4 0.6 0.8]
            if x == 0.4
                continue
            elseif x > 0.7
                break
            end
            set_param_value('r', x)
            [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_);
        end
        size = oo_.irfs.y_e(2) + sqrt(oo_.var(2, 2)) + info;
        shocks; var e; stderr size; end;
        stoch_simul;"""
    responses = [step.tables["irf"]["e", "y"][2] for step in steps(PAIR + text)]
    assert responses == pytest.approx([0.45, 0.1, 0.3, 0.6 * (0.3 + 0.625)])


def test_resid_is_each_left_side_less_its_right(steps):
    text = "var y i; model; y = 2 + 0.5*y(-1); [mcp='i>0'] i = y; end; initval; y = 1; i = 3; end; resid;"
    assert steps(text)[0].tables["residuals"].residual.to_dict() == {1: -1.5, 2: 2}


def test_the_default_order_is_two_at_every_command(steps):
    means = [step.tables["moments"]["mean"]["k"] for step in steps(GROWTH + "stoch_simul(order=1); stoch_simul;")]
    assert means == pytest.approx([2.92082215, 3.047952165])  # Dynare 5.3


def test_correlated_shocks_are_made_orthogonal_in_their_order(steps):
    irf = steps(PAIR + "shocks; corr e, u = 0.6; end;\nset_shock_stderr_value('e', 0.5)\nstoch_simul;")[0].tables["irf"]
    assert_allclose(irf.loc[1], [0.5, 0.24, 0, 0.32], atol=1e-12)


def test_filters_and_logs(steps):
    assert steps(PAIR + "stoch_simul(hp_filter=1600);")[0].tables["moments"]["std"]["y"] == pytest.approx(0.6416730165)
    whole = steps(PAIR + "stoch_simul(bandpass_filter=[2 512]);")[0].tables["moments"].variance["w"]
    assert whole == pytest.approx(0.16 / 0.75 - 0.16 / 0.25 / 512)  # all but frequency zero
    logs = steps(PAIR + "m = 4; stoch_simul(loglinear);")[0].tables
    assert [logs["irf"]["e", "y"][1], logs["moments"]["mean"]["y"]] == pytest.approx([0.125, np.log(4)])


@pytest.mark.parametrize("options", ["order=1", "order=2", "order=2, pruning"])
def test_simulated_moments_come_near_the_theoretical_ones(steps, options):
    exact, drawn = steps(GROWTH + f"stoch_simul({options}); stoch_simul({options}, periods=30000, drop=50);")
    assert len(drawn.tables["simulation"]) == 30_000
    assert_allclose(drawn.tables["moments"]["mean"], exact.tables["moments"]["mean"], rtol=0.015)
    assert_allclose(drawn.tables["moments"]["std"], exact.tables["moments"]["std"], rtol=0.06)


def test_a_simulation_that_explodes_leaves_the_other_tables(steps):
    text = "var y; varexo e; model; y = 0.9*y(-1) + y(-1)^2 + e; end; shocks; var e = 1; end; stoch_simul(periods=200);"
    with pytest.warns(ModelWarning, match="explodes"):
        assert list(steps(text)[0].tables) == ["steady_state", "decision_rule", "irf"]


def test_a_filter_is_switched_off_by_zero(steps):
    step = steps(PAIR + "stoch_simul(hp_filter=1600); stoch_simul(hp_filter=0);")[-1]
    assert step.tables["moments"].variance["w"] == pytest.approx(0.16 / 0.75)


def test_rows_of_gaps_count_towards_first_obs(steps):
    text = PAIR + "varobs y w; calib_smoother(datafile=d, first_obs=2);"
    smoothed = steps(text, {"d.csv": "y,w\nNaN,NaN\n1,2\n3,4\n"})[0].tables["smoothed_variables"]
    assert_allclose(smoothed, [[1, 2], [3, 4]])


def test_osr_weighs_a_covariance_once_and_leaves_its_coefficient(steps):
    text = """var pi x u; varexo e; parameters f; f = 1;
        model(linear); pi = 0.99*pi(+1) + 0.1*x + u; x = -f*pi; u = 0.5*u(-1) + e; end; shocks; var e = 1; end;
        optim_weights; pi 1; x 0.25; pi, x 0.2; end; osr_params f;"""
    best, later = steps(text + "osr; steady;")
    assert best.tables["optimal_parameters"].value["f"] == pytest.approx(0.301 / 0.2725, abs=1e-5)
    assert later.economy.parameters["f"] == best.tables["optimal_parameters"].value["f"]
    assert steps(text + "osr_params_bounds; f, 0, 1.05; end; osr;")[0].economy.parameters["f"] == pytest.approx(1.05)


@pytest.mark.parametrize("instruments", ["k", "k, c"])
def test_a_planners_welfare(steps, instruments):
    """With full depreciation the value function is known, and it is linear in log capital."""
    text = f"""var c k; varexo e; model; c + k = exp(e)*k(-1)^0.3; end; planner_objective log(c);
        ramsey_model(instruments=({instruments}), planner_discount=0.9);
        initval; k = 0.27^(1/0.7); c = k^0.3 - k; end; shocks; var e; stderr 0.1; end;
        histval; k(0) = 1.01*0.27^(1/0.7); end; stoch_simul; evaluate_planner_objective;"""
    welfare, resting = steps(text)[-1].tables["welfare"].value, np.log(0.73 * 0.27 ** (3 / 7)) / 0.1
    assert welfare["unconditional"] == pytest.approx(resting)
    assert welfare["conditional"] == pytest.approx(resting + 0.3 / 0.73 * np.log(1.01), abs=1e-6)


def test_forecasts_start_from_histval_and_meet_their_conditions(steps):
    text = """histval; y(0) = 1; end; stoch_simul(order=1); forecast(periods=3, conf_sig=0.95);
        conditional_forecast_paths; var y; periods 2; values 2; end;
        conditional_forecast(parameter_set=calibration, controlled_varexo=(e), periods=3);"""
    free, held = (step.tables for step in steps(PAIR + text)[1:])
    y = free["forecast"]["y"]
    assert_allclose(y["mean"], [0.9, 0.81, 0.729])
    assert_allclose(y.upper - y["mean"], 1.959964 * 0.5 * np.sqrt(np.cumsum([1, 0.81, 0.81**2])), rtol=1e-6)
    assert_allclose(held["conditional_forecast"]["y", "mean"], [0.9, 2, 1.8])
    assert_allclose(held["controlled_shocks"].e, [0, 1.19, 0])


def test_a_forecast_foresees_varexo_det(steps):
    text = """var y; varexo e; varexo_det g; model(linear); y = 0.5*y(+1) + g + e; end;
        shocks; var e = 1; var g; periods 2; values 1; end; stoch_simul; forecast(periods=3);"""
    assert_allclose(steps(text)[-1].tables["forecast"]["y", "mean"], [0.5, 1, 0], atol=1e-12)


SAMPLE = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)).cumsum(axis=0) / 3, columns=["y", "w"])
DATA = {"d.csv": SAMPLE.to_csv(index=False)}
PRIORS = PAIR + "varobs y w; estimated_params; r, beta_pdf, 0.6, 0.2; end;\n"


def log_posterior(r, y):
    from scipy.stats import beta, norm

    first = norm.logpdf(y[0], 0, 0.5 / np.sqrt(1 - r**2))
    return beta.logpdf(r, 3, 2) + first + norm.logpdf(y[1:, None], r * y[:-1, None], 0.5).sum(axis=0)


def test_an_estimation_on_its_own_sample_and_the_steps_after_it(steps):
    text = """estimation(datafile=d, first_obs=3, nobs=20, mh_replic=3000, mh_nblocks=1, forecast=2, bayesian_irf,
        irf=2, sub_draws=20, moments_varendo);
        shock_groups; all = e, u; end; shock_decomposition(parameter_set=posterior_mode, use_shock_groups) y;
        smoother2histval; forecast(periods=1); stoch_simul(periods=0); identification;"""
    estimated, parts, _, ahead, later, identified = steps(PRIORS + text, DATA)
    y, grid = SAMPLE.y.to_numpy()[2:22], np.linspace(0.001, 0.999, 5000)
    heights = log_posterior(grid, y)
    mode, mean = grid[heights.argmax()], np.average(grid, weights=np.exp(heights))
    assert estimated.tables["mode"]["mode"]["r"] == pytest.approx(mode, abs=3e-4)
    assert estimated.tables["posterior"]["mean"]["r"] == pytest.approx(mean, abs=0.02)
    assert estimated.tables["irf"]["e", "y"][2] == pytest.approx(0.5 * mean, abs=0.04)
    assert_allclose(parts.tables["smoothed_shocks"].e[1:], y[1:] - mode * y[:-1], atol=1e-3)
    assert_allclose(parts.tables["shock_decomposition"]["y"][["all", "initial state"]].sum(axis=1), y)
    assert ahead.tables["forecast"]["y", "mean"][1] == pytest.approx(mode * y[-1], abs=1e-3)
    assert later.economy.parameters["r"] == pytest.approx(estimated.tables["posterior"]["mean"]["r"])
    assert identified.tables["identification"].identified.all()


@pytest.mark.parametrize("names", [None, ["r", "SE_e"]])
def test_a_mode_file_is_read_by_its_names_or_else_in_dynares_order(steps, tmp_path, names):
    from scipy.io import savemat

    order = slice(None) if names else slice(None, None, -1)
    stored = {"xparam1": np.array([0.8, 0.3])[order, None], "hh": np.diag(np.array([100.0, 400])[order])}
    savemat(tmp_path / "old.mat", stored | ({"parameter_names": np.array(names, dtype=object)} if names else {}))
    text = "estimated_params; stderr e, gamma_pdf, 1, 0.5; end;"
    text += "estimation(datafile=d, mode_file=old, mode_compute=0, mh_replic=0);"
    mode = steps(PRIORS + text, DATA)[0].tables["mode"]
    assert_allclose(mode.loc[["r", "e.std"]], [[0.8, 0.1], [0.3, 0.05]])


def test_a_range_of_a_sheet_and_the_dates_of_the_data_command(steps, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        SAMPLE[["w"]].to_excel(book, sheet_name="other")
        SAMPLE.to_excel(book, sheet_name="ours", startrow=2, startcol=1)
    text = "varobs y w; calib_smoother(datafile=book, xls_sheet=ours, xls_range=C3:D13);"
    assert_allclose(steps(PAIR + text)[0].tables["smoothed_variables"], SAMPLE[:10])
    text = "varobs y w; set_time(2000Q1); data(file='d.csv', first_obs=2001Q2, last_obs=2002Q1); calib_smoother;"
    assert_allclose(steps(PAIR + text, DATA)[0].tables["smoothed_variables"], SAMPLE[5:9])


def test_an_economy_that_was_read_is_estimated_as_its_file_then_stands(read):
    text = PRIORS + "stoch_simul;\nset_param_value('m', 1)\noptions_.presample = 2;\ndata(file=d, nobs=20); estimation;"
    economy, options = read(text), {"sampler": "mode", "starts": 1, "workers": 1}
    plain = read(PRIORS + "m = 1; estimation(presample=2);").estimate(SAMPLE[:20], **options)
    assert economy.parameters["m"] == 0
    assert economy.estimate(SAMPLE, **options).mode.log_posterior == pytest.approx(plain.mode.log_posterior)


@pytest.mark.parametrize(
    ("lines", "refused", "words"),
    [
        ("stoch_simul(partial_information); steady;", [1, 0], "option partial_information"),
        ("stoch_simul(partial_information); stoch_simul;", [1, 1], "option partial_information"),
        ("stoch_simul(hp_filtr=1600); stoch_simul;", [1, 0], "Did you mean 'hp_filter'"),
        ("stoch_simul(irf=x); steady;", [1, 0], "irf takes one number"),
        ("stoch_simul nobody; steady;", [1, 0], "'nobody' is not declared"),
        ("stoch_simul(qz_criterium=0.8); steady;", [1, 0], "counts as explosive"),
        ("stoch_simul(loglinear); steady;", [1, 0], "above zero"),
        ("extended_path(periods=3); stoch_simul;", [1, 0], "extended_path is not followed"),
        ("steady; initval_file(filename=x); steady;", [0, 1, 1], "initval_file is not followed"),
        ("steady;\noptions_.risky_steadystate = 1;\nstoch_simul;", [0, 1], "options_.risky_steadystate"),
        ("steady;\noptions_.loglinear = rand > 0.5;\nstoch_simul;", [0, 1], "option loglinear"),
        ("steady;\nmy_script\nstoch_simul;", [0, 1], "my_script"),
        ("if rand > 0.5\nstoch_simul;\nend\nsteady;", [1, 0], "could change the answer"),
        ("perfect_foresight_setup(periods=9); endval; e = 1; end; perfect_foresight_solver;", [0, 1], "Repeat"),
        ("estimation(datafile=d, mh_replic=9999999, forecast=2, mh_conf_sig=2, conf_sig=2);", [1], "conf_sig"),
        ("optim_weights; y 1; end; osr_params r; osr_params_bounds; r, 1, 0; end; osr;", [1], "lower bound"),
        ("estimation(datafile=d, lik_init=2, prefilter=1);", [1], "together with prefilter"),
        ("while 1\nsteady;\nend", [1], "`while` loop"),
        ("for i = 1:999\nfor j = 1:999\nr = 0.5;\nend\nend\nsteady;", [1], "limit"),
        ("x = stoch_simul(other, options_, oo_, [])", [1], "only on M_"),
        ("r = 2; stoch_simul; r = 0.5; stoch_simul;", [1, 0], "explosive"),
        ("estimation(datafile=absent); stoch_simul; r = 0.5; stoch_simul;", [1, 1, 0], "absent.m|was refused"),
        ("estimation(datafile=d, dsge_var); steady;", [1, 1], "option dsge_var"),
        ("estimation(datafile=d, nobs=[20:30]);", [1], "Recursive"),
        ("calib_smoother(datafile=d, nobs=31);", [1], "has 30"),
        ("calib_smoother(datafile='../d.csv');", [1], "outside the model's folder"),
        ("heteroskedastic_shocks; end; calib_smoother(datafile=d); steady;", [1, 1, 0], "heteroskedastic_shocks"),
        ("perfect_foresight_setup(periods=9); perfect_foresight_solver(linear_approximation);", [0, 1], "linear_app"),
    ],
)
def test_what_is_not_followed_refuses_its_step_and_names_itself(steps, lines, refused, words):
    with pytest.warns(ModelWarning, match="Refused"):
        found = steps(PRIORS + lines, DATA)
    assert [int(step.refusal is not None) for step in found] == refused
    assert all(re.search(words, step.refusal) and not step.tables for step in found if step.refusal)


def test_restrictions_on_the_prior_refuse_the_estimation(steps):
    with pytest.warns(ModelWarning, match="model_prior_restrictions.m"):
        assert steps(PRIORS + "estimation(datafile=d);", DATA | {"model_prior_restrictions.m": ""})[0].refusal


def test_every_command_has_one_place_in_the_table():
    places = [*manual.FOLLOWED, *manual.HARMLESS, *manual.NOT_FOLLOWED]
    assert len(places) == len(set(places))
    assert set(places) >= keywords.COMMANDS | keywords.BLOCKS
    assert set(COMMANDS) <= set(manual.FOLLOWED)
    assert dynare_commands.tables() in dynare_commands.PAGE.read_text("utf-8")


def test_the_table_has_every_command_and_option_of_the_installed_manual():
    page = Path("/usr/share/doc/dynare/dynare-manual.html/the-model-file.html")
    if not page.exists():
        pytest.skip("Dynare's manual is not installed")
    missing, command = [], ""
    for kind, terms in re.findall(r'<dl class="([^"]*)">\s*((?:<dt.*?</dt>\s*)+)', page.read_text("utf-8"), re.DOTALL):
        for term in re.findall(r"<dt.*?</dt>", terms, re.DOTALL):
            name = re.match(r"(?:[\w/ ]*: )?\s*([\w.]*)", html.unescape(re.sub("<[^>]+>", "", term)).strip())[1]
            if re.search("comm|block", kind) and name.islower():
                command = name
                missing += [name] * (
                    name not in {*manual.FOLLOWED, *manual.HARMLESS, *manual.NOT_FOLLOWED, *manual.MATLAB}
                )
            elif "option" in kind and name.islower() and command in manual.FOLLOWED:
                missing += [f"{command}({name})"] * (name not in manual.FOLLOWED[command].known)
    assert missing == []
