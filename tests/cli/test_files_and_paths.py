"""`sectorwise run FILE.mod` and `sectorwise path`."""

import json

import pandas as pd
import pytest

import assemblies
from framework.cli import main
from tests.support import outside

MODEL = """var y p; varexo e; parameters r; r = 0.5;
@#ifndef size
@#define size = 2
@#endif
model; y = r*y(-1) + e; p = 0.5*p(+1) + y; end; shocks; var e; stderr @{size}; end;
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_run_reports_the_steps_in_order_and_fails_if_one_is_refused(folder, capsys):
    lines = "stoch_simul(irf=2);\nextended_path(periods=2);\nr = 0.1;\nstoch_simul;\ndisp('<b>')"
    (folder / "m.mod").write_text(MODEL + lines)
    assert main(["run", "m.mod", "--set", "r=0.8", "-D", "size=3"]) == 2
    assert "Refused: extended_path, line 7" in capsys.readouterr().err
    saved = [pd.read_csv(folder / "out/m/tables" / name).y.tolist() for name in ("irf_e.csv", "irf_e_2.csv")]
    assert saved == [pytest.approx([3, 2.4]), pytest.approx([3, 0.3])]
    page = (folder / "out/m/report.html").read_text("utf-8")
    assert page.index("stoch_simul, line 6") < page.index("stoch_simul, line 9")
    assert "&lt;b&gt;" in page


def test_a_file_that_computes_nothing_gets_the_usual_report(folder):
    (folder / "m.mod").write_text(MODEL + "steady;")
    assert main(["run", "m.mod"]) == 0
    assert pd.read_csv(folder / "out/m/tables/irf_e.csv").y[0] == pytest.approx(2)


def test_path_follows_a_file_and_the_flags(folder, capsys):
    (folder / "m.mod").write_text(
        MODEL + "shocks; var e; periods 2; values 1; end; endval; p = 8; end; simul(periods=2);"
    )
    assert main(["path", "m.mod", "--initial", "y=4", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"y": pytest.approx([2, 2]), "p": pytest.approx([5, 6])}


def test_path_takes_any_economy(folder):
    economy = assemblies.rbc()
    assert main(["path", "rbc", "--shock", f"{economy.shocks[0]}=0,0.01", "--out", "path.csv"]) == 0
    expected = economy.transition({economy.shocks[0]: [0, 0.01]})
    assert pd.read_csv("path.csv").output.tolist() == pytest.approx(expected.output.tolist())
    assert main(["path", "rbc"]) == 2


def test_optimize_takes_a_files_own_weights(folder, capsys):
    (folder / "m.mod").write_text(MODEL + "optim_weights; y 1; end; osr_params r; osr;")
    assert main(["optimize", "m.mod", "--over", "r=-0.5,0.9", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["coefficients"]["r"] == pytest.approx(0, abs=1e-4)


def test_smets_and_wouters_runs_unedited(folder):
    assert main(["run", str(outside("DSGE_mod/Smets_Wouters_2007/Smets_Wouters_2007.mod")), "--out", "."]) == 0
    assert len(pd.read_csv("tables/posterior.csv")) == 36
    assert len(pd.read_csv("tables/shock_decomposition.csv")) == 230
