"""What a .mod file says about filtering, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from framework.dynare import read_mod, run_mod, write_mod

PAIR = "var x z; varexo e u; model(linear); x = e; z = u; end; shocks; var e = 1; var u = 1; {} end; varobs x z;"
DATA = pd.DataFrame({"x": [1, -2, 0.5, 3], "z": [0.4, -1, 1.2, 0.3]})


@pytest.mark.parametrize(("entry", "covariance"), [("var e, u = 0.5;", 0.5), ("corr e, u = 0.5;", 1.0)])
def test_what_the_file_gives_is_held_while_a_size_moves(read, tmp_path, entry, covariance):
    economy = read(PAIR.format(entry))
    write_mod(economy, tmp_path / "written.mod")
    expected = multivariate_normal(cov=[[4, covariance], [covariance, 1]]).logpdf(DATA).sum()
    for each in (economy, read((tmp_path / "written.mod").read_text())):
        assert each.likelihood(DATA, ["e.std"])([2.0]) == pytest.approx(expected)


@pytest.mark.parametrize(("declared", "means"), [("varexo_det", [0.5, 1, 0]), ("varexo", [0, 0, 0])])
def test_a_forecast_foresees_the_path_of_a_deterministic_shock(read, declared, means):
    economy = read(f"""var y; varexo e; {declared} g; model(linear); y = 0.5*y(+1) + g + e; end;
        shocks; var e = 1; var g; periods 2; values 1; end; varobs y; stoch_simul(order=1);""")
    assert economy.forecast(pd.DataFrame({"y": [0.0, 0.0]}), 3)["y", "mean"].tolist() == pytest.approx(means)


def test_a_demeaned_series_takes_a_name_that_is_free(read):
    economy = read("""var x x_obs; varexo e; model(linear); x = e; x_obs = 100*x; end; shocks; var e = 1; end;
        varobs x; estimated_params; stderr x, 0.1; end; estimation(datafile=d, prefilter=1);""")
    assert economy.estimation.priors.names == ("x_obs_.error",)
    assert economy.smooth(DATA).variables["x_obs"].tolist() == pytest.approx(100 * (DATA["x"] - DATA["x"].mean()))


def test_a_trend_is_written_and_read_again(read, tmp_path):
    economy = read("""var x; varexo e; parameters g; g = 0.25; model(linear); x = 0.5*x(-1) + e; end;
        shocks; var e = 1; end; varobs x; observation_trends; x (2*g); end;""")
    write_mod(economy, tmp_path / "written.mod")
    again = read((tmp_path / "written.mod").read_text())
    assert again.smooth(pd.DataFrame({"x": 0.5 * np.arange(1, 5)})).shocks["e"].tolist() == pytest.approx([0] * 4)


def test_a_run_counts_empty_rows_at_both_ends(steps):
    text = """var x; varexo e; model(linear); x = 0.5*x(-1) + e; end; shocks; var e = 1; end; varobs x;
        estimation(datafile='d.csv', mode_compute=0, forecast=1);
        estimated_params; stderr e, 1; end; estimation(datafile='d.csv', forecast=1);"""
    smoother, estimate = steps(text, {"d.csv": "x\nNaN\n2\n4\nNaN\n"})
    for step in (smoother, estimate):
        assert step.tables["smoothed_variables"]["x"].to_dict() == pytest.approx({1: 1, 2: 2, 3: 4, 4: 2})
    assert estimate.tables["forecast"]["x", "mean"].tolist() == pytest.approx([1])


def test_a_deterministic_shock_has_no_part_in_decompositions(steps):
    text = """var x; varexo_det g; varexo e; model(linear); x = 0.5*x(-1) + g + e; end; shocks; var e = 1; end;
        varobs x; stoch_simul(conditional_variance_decomposition=2); identification;
        shock_decomposition(datafile='d.csv', parameter_set=calibration); smoother2histval; forecast(periods=1);"""
    tables = {name: x for step in steps(text, {"d.csv": "x\n2\n4\n"}) for name, x in step.tables.items()}
    for name in ("variance_decomposition", "conditional_variance_decomposition", "smoothed_shocks"):
        assert list(tables[name]) == ["e"]
    assert list(tables["shock_decomposition"]["x"]) == ["e", "initial state"]
    assert tables["identification"].identified.to_dict() == {"e.std": True}
    assert tables["forecast"]["x", "mean"].tolist() == pytest.approx([2])


def test_an_option_line_is_listed_as_skipped_only_if_it_has_no_effect(written):
    lines = ["options_.irf = 3", "options_.ar = 2", "options_.nograph = 1", "options_.presample = 1"]
    text = PAIR.format("") + "".join(f"\n{line};" for line in lines) + "\nstoch_simul(ar=1);"
    (step,) = run = run_mod(written(text, ()))
    assert len(step.tables["irf"]) == 3
    assert [each.text for each in run.skipped] == lines[1:]
    economy = read_mod(written(text + "estimation;", ()))
    assert economy.estimation.presample == 1
    assert [each.text for each in economy.sectors["file"].skipped if each.reason == "MATLAB"] == lines[:3]
