"""What `sectorwise estimate` makes of arguments that pull against each other."""

import json

import pytest

from framework.cli import main
from tests.estimation.small import simulated

ECONOMY = """
from framework.estimation import Beta, Estimation, Normal
from tests.estimation.small import ECONOMY
economy = ECONOMY.replace(estimation=Estimation({"rho": Beta(0.7, 0.1), "phi": Normal(1.5, 0.1)}, ["gap"]))
"""


@pytest.fixture
def estimate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "carrying.py").write_text(ECONOMY)
    (tmp_path / "tables").mkdir()
    simulated(20).to_csv("tables/data.csv")
    return lambda more: main(f"estimate carrying.py --data tables/data.csv --sampler mode --starts 1 {more}".split())


def test_full_and_bare_names_are_one_parameter(estimate, capsys):
    assert estimate("--fix model.phi --prior model.rho=beta:0.6,0.1 --json") == 0
    parameters = json.loads(capsys.readouterr().out)["parameters"]
    assert {name: row["prior_mean"] for name, row in parameters.items()} == {"model.rho": 0.6}


def test_arguments_that_do_not_do_what_they_seem_to_are_warned_of(estimate, capsys):
    assert estimate("--set phi=1.6 --draws 100 --json") == 0
    printed = capsys.readouterr()
    assert "add --fix phi" in json.loads(printed.out)["notes"][0]
    assert "makes no use of --draws" in printed.err
    assert estimate("--set phi=1.6 --fix phi") == 0
    assert "warning" not in capsys.readouterr().err.replace("warning: Without Numba", "")


def test_the_report_never_replaces_the_data(estimate, tmp_path, capsys):
    before = (tmp_path / "tables/data.csv").read_bytes()
    assert estimate("--out .") == 2
    assert "Move that file" in capsys.readouterr().err
    assert (tmp_path / "tables/data.csv").read_bytes() == before
