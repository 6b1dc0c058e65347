import json

import numpy as np
import pandas as pd
import pytest

from framework.cli import main
from framework.data import read_table
from framework.estimation import Beta, InverseGamma, Observable, Uniform
from tests.estimation.small import ECONOMY, MOD, simulated

PRIORS = {"rho": Beta(0.7, 0.1), "e_cost.std": InverseGamma(0.005, 1), "phi": Uniform(0.5, 2.5)}
OBSERVABLES = [Observable("output", source="تولید", log=True, growth=True), Observable("inflation", source="cpi")]
STATED = (
    "--observe output=تولید:log,growth --observe inflation=cpi --prior rho=beta:0.7,0.1 "
    "--prior e_cost.std=inverse_gamma:0.005,1 --prior phi=uniform(0.5,2.5) --workers 1 --starts 1"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An economy in a file, and its data as a spreadsheet in Iran would save them."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small_economy.py").write_text("from tests.estimation.small import ECONOMY as economy")
    table = simulated(60)[["output", "inflation"]].set_axis(["تولید", "cpi"], axis=1)
    text = table.set_axis(table.index - 2400).to_csv(sep=";", decimal=",")
    (tmp_path / "data.csv").write_text(f"Accounts\n{text}Source: none\n", encoding="utf-16")
    return tmp_path


def estimate(arguments, economy="small_economy.py"):
    return main(["estimate", economy, "--data", "data.csv", *arguments.split()])


def test_the_command_gives_the_calls_posterior_and_a_whole_report(folder, capsys):
    assert estimate(f"{STATED} --from 1391 --to 1403Q2 --draws 400 --out run --variables output --json") == 0
    printed = json.loads(capsys.readouterr().out)
    data = read_table("data.csv").iloc[4:-6]
    posterior = ECONOMY.estimate(data, priors=PRIORS, observables=OBSERVABLES, draws=400, starts=1, workers=1)
    assert {name: row["mean"] for name, row in printed["parameters"].items()} == pytest.approx(dict(posterior.mean))

    page = (folder / "run" / "report.html").read_text(encoding="utf-8")
    assert "Left out" not in page
    for text in (
        "1391Q1 to 1403Q2",
        "locally identified",
        "fail when phi is low",
        "Brooks-Gelman",
        "Responses to e_cost",
    ):
        assert text in page
    table = {path.stem: pd.read_csv(path, index_col=0) for path in (folder / "run" / "tables").iterdir()}
    np.testing.assert_allclose(table["smoothed_variables"].output_obs[1:], np.log(data["تولید"]).diff()[1:], atol=1e-10)
    np.testing.assert_allclose(table["smoothed_variables"].output[1:], data["تولید"][1:])
    deviation = 100 * (table["smoothed_detrended"].output / 2 - 1)
    np.testing.assert_allclose(table["decomposition_output"].sum(axis=1), deviation, atol=1e-9)
    np.testing.assert_allclose(table["forecast"]["output 95%"], posterior.forecast().output["95%"])
    assert table["forecast"].index[0] == "1403Q3"


def test_a_mod_file_brings_its_priors_and_keeps_its_units_and_its_text(folder, capsys):
    declared = MOD.replace("var gap inflation", "var gap inflation (long_name='<script>$x')")
    (folder / "small.mod").write_text(f"{declared} varobs inflation; estimated_params; rho, beta_pdf, 0.7, 0.1; end;")
    assert estimate("--observe inflation=cpi --sampler mode --workers 1 --out run", "small.mod") == 0
    assert "Log marginal likelihood (laplace)" in capsys.readouterr().out
    page = (folder / "run" / "report.html").read_text(encoding="utf-8")
    assert "own units" in page
    assert "no chains" in page
    assert "<script>$x" not in page
    assert "Left out" not in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "carries no priors"),
        ("--prior rho=beta:0.7,0.1", "no variable 'تولید'"),
        ("--prior rho=beta:0.7", "needs a mean and a standard deviation"),
        ("--prior rho=beta:0.7,5", "impossible"),
        ("--prior rho=bta:0.7,0.1", "one of normal, beta"),
        (f"{STATED} --observe rate=cpi:lg", "Did you mean 'log'"),
        (f"{STATED} --observe rate=cpi:hp", "`hp` is the smoothing"),
        (f"{STATED} --fix rho", "--fix rho"),
        (f"{STATED} --from 1990", "run from 1390Q1 to 1404Q4"),
        (f"{STATED} --to soon", "periods such as 1390Q1"),
        (f"{STATED} --variables outptu", "Did you mean 'output'"),
        (f"{STATED} --forecast 0", "periods to forecast"),
        (f"{STATED} --decimal .", "--missing '"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(folder, capsys, arguments, message):
    assert estimate(f"{arguments} --out run") == 2
    assert message in capsys.readouterr().err
    assert not (folder / "run").exists()
