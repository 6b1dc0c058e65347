"""The commands, called in this process."""

import json
import shutil
import sys
from importlib.metadata import EntryPoint

import numpy as np
import pandas as pd
import pytest

import assemblies
from framework.cli import command, loading, main
from tests.support import REFERENCES, ROOT, reference

WALK = "var x y; varexo e; model; x = x(-1) + e; y = e; end; shocks; var e; stderr 2; end; stoch_simul(order=1);"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    shutil.copy(ROOT / "tests" / "growth.py", "growth.py")
    (tmp_path / "walk.mod").write_text(WALK)
    return tmp_path


@pytest.fixture
def run(capsys):
    def called(line, status=0):
        returned, printed = main(line.split() if isinstance(line, str) else line), capsys.readouterr()
        assert returned == status, printed.err
        return printed

    return called


@pytest.fixture
def as_json(run):
    return lambda line, status=0: json.loads(run(line + " --json", status).out, parse_constant=pytest.fail)


def test_irf_matches_dynare(as_json):
    printed = as_json("irf oil_banking --shock e_oil --units level")
    stored = reference("oil_banking")["irf"]["e_oil"]
    scale = np.abs(list(stored.values())).max()
    for name, path in stored.items():
        assert printed[name][: len(path)] == pytest.approx(path, abs=1e-6 * scale)


def test_irf_takes_a_size_periods_and_settings(as_json, run):
    line = "irf growth.py --size -2e-2 --periods 2 --set rho=0.5 --set firm.alpha=0.3 --variables output"
    assert as_json(line) == {"output": pytest.approx([-2, -1.6])}
    assert run(line).out.split()[-4:] == ["1", "-2", "2", "-1.6"]
    assert as_json(line + " --order 2")["output"][0] == pytest.approx(100 * (-0.02 + 0.02**2 / 2))


def test_steady(as_json, run):
    assert as_json("steady growth.py --set beta=0.9")["capital"] == pytest.approx((0.4 * 0.9) ** (1 / 0.6))
    assert "household.labour_weight" in run("steady rbc").out


def test_moments(as_json, run):
    printed = as_json("moments growth.py --lags 2")
    assert printed["std"]["productivity"] == pytest.approx(0.01 / np.sqrt(1 - 0.81))
    assert printed["autocorrelation"]["productivity"] == pytest.approx([0.9, 0.81])
    assert printed["correlation"]["output"]["capital"] == pytest.approx(1)
    assert printed["variance_decomposition"]["output"] == {"e_productivity": pytest.approx(100)}
    assert "HP-filtered with weight 1600" in run("moments growth.py --hp 1600").out
    assert as_json("moments growth.py --order 2")["mean"]["productivity"] == pytest.approx(1 + 0.01**2 / (1 - 0.81) / 2)


def test_an_undefined_moment_is_null(as_json, run):
    printed = as_json("moments walk.mod --lags 1")
    assert printed["std"] == {"x": None, "y": pytest.approx(2)}
    assert printed["autocorrelation"]["x"] == [None]
    text = run("moments walk.mod")
    assert "undefined" in text.out
    assert "warning: A unit root" in text.err
    assert "Skipped:" in text.err


def test_simulate_is_seeded_and_saves_every_digit(as_json, run):
    line = "simulate growth.py --periods 5 --seed 3"
    run(line + " --out new/history.csv")
    saved = pd.read_csv("new/history.csv", index_col=0, dtype=str).map(float)
    assert saved.to_dict("list") == as_json(line) != as_json(line + "1")


def test_equations(as_json, run):
    left, right = as_json("equations growth.py")["household"]["choice of capital"].split(" = ")
    assert (set(left.split("*")), right) == ({"beta", "marginal_utility[1]", "rental_rate[1]"}, "marginal_utility")
    assert "maximises log(consumption)" in run("equations growth.py").out
    latex = run("equations growth.py --latex --sector firm").out
    assert latex.count(r"\begin{align}") == 3
    assert "household" not in latex


def test_check(as_json, run):
    assert "close" in run("check growth.py").out
    assert as_json("check growth.py")["ok"]
    findings = as_json("check new_keynesian --set phi_inflation=0.5", 2)["findings"]
    assert [finding["topic"] for finding in findings if finding["severity"] == "error"] == ["determinacy"]


def test_check_gives_json_for_an_economy_that_cannot_be_wired(as_json, folder):
    (folder / "loose.py").write_text("from tests.growth import *\neconomy = Economy(firm=Firm())")
    (finding,) = as_json("check loose.py", 2)["findings"]
    assert "reads 'capital', which no sector owns" in finding["text"]


def test_compare(as_json, run, folder):
    line = "compare growth.py --vary rho=0.5,0.9 --variables productivity --periods 2"
    printed = as_json(line + " --out both")
    assert printed["responses"]["e_productivity"]["rho = 0.5"] == {"productivity": pytest.approx([1, 0.5])}
    assert printed["moments"]["autocorrelation"]["rho = 0.9"] == {"productivity": pytest.approx(0.9)}
    assert (folder / "both" / "comparison.html").exists()
    assert run("compare rbc new_keynesian").out.splitlines()[1].split() == ["variable", "rbc", "new_keynesian"]


def test_run_reports_a_mod_file_in_levels(run, folder):
    shutil.copy(REFERENCES / "fiscal_monetary.mod", folder)
    run("run fiscal_monetary.mod --variables output")
    out, stored = folder / "out" / "fiscal_monetary", reference("fiscal_monetary")["irf"]
    for shock, paths in stored.items():
        saved = pd.read_csv(out / "tables" / f"irf_{shock}.csv").output
        assert saved[: len(paths["output"])].tolist() == pytest.approx(paths["output"], abs=1e-8)
    assert "stoch_simul, line" in (out / "report.html").read_text(encoding="utf-8")


def test_list_finds_the_economies_of_other_packages_and_survives_a_broken_one(as_json, run, monkeypatch):
    assert set(assemblies.__all__) <= set(loading.installed())
    offered = {"mine": "tests.report.cases:studied", "broken": "no_such_package:economy"}
    monkeypatch.setattr(loading, "entry_points", lambda group: [EntryPoint(*pair, group) for pair in offered.items()])
    titles = as_json("list")
    assert titles["mine"] == "Growth"
    assert "No module named 'no_such_package'" in titles["broken"]
    assert as_json("list mine --set alpha=0.2")["parameters"]["firm.alpha"]["value"] == 0.2
    assert "e_productivity" in run("list mine").out


def test_a_file_may_print_and_may_hold_several_economies(as_json, run, folder):
    lines = [
        "from tests.growth import growth",
        "print('hello')",
        "one = growth()",
        "two = one.with_parameters({'beta': .5})",
    ]
    (folder / "pair.py").write_text("\n".join([*lines, "if __name__ == '__main__': 1 / 0"]))
    assert as_json("steady pair.py:two")["rental_rate"] == pytest.approx(2)
    assert as_json("steady pair.py:growth") == as_json("steady pair.py:one")
    assert "several economies: one, two" in run("steady pair.py", 2).err


@pytest.mark.parametrize(
    "line, message",
    [
        ("", "usage"),
        ("stedy rbc", "Did you mean 'steady'?"),
        ("steady oil_bankng", "Did you mean 'oil_banking'?"),
        ("steady absent.py", "There is no file absent.py"),
        ("steady absent.mod", "There is no file absent.mod"),
        ("steady growth.py:growht", "Did you mean 'growth'?"),
        ("steady growth.py:Firm", "not Firm"),
        ("steady growth.py --set alpha", "expected a name"),
        ("steady growth.py --set alpha=0,3", "a point for decimals"),
        ("steady growth.py --set alpha=nan", "finite"),
        ("steady growth.py --set alpha=2", "below 1"),
        ("steady growth.py --set alpah=0.3", "Did you mean 'alpha'?"),
        ("steady growth.py --set alpha=0.3 --set alpha=0.2", "twice"),
        ("steady growth.py --variables outptu", "Did you mean 'output'?"),
        ("irf growth.py --shock e", "The shocks are: e_productivity"),
        ("irf new_keynesian --json", "needs --shock"),
        ("irf growth.py --periods 0", "at least 1"),
        ("irf growth.py --periods 999999999999", "too many"),
        ("irf growth.py --size inf", "finite"),
        ("moments growth.py --hp -1", "smoothing weight"),
        ("simulate growth.py --seed -1", "at least 0"),
        ("simulate growth.py --out growth.py/x.csv", "Cannot write"),
        ("run growth.py --variables output --out growth.py", "Cannot write"),
        ("equations growth.py --sector frim", "Did you mean 'firm'?"),
        ("compare growth.py", "--vary"),
        ("compare growth.py growth.py", "named twice"),
        ("compare growth.py --vary alpha=0.2,0.3 --set alpha=0.1", "both"),
    ],
)
def test_a_mistake_exits_with_status_2_and_a_message(run, line, message):
    printed = run(line, 2)
    assert message in printed.err
    assert not printed.out


@pytest.mark.parametrize(
    "text, message",
    [
        ("x = 1", "has no economy"),
        ("x = (", "SyntaxError"),
        ("x = 1\ny = z", "line 2: y = z"),
        ("exit(0)", "SystemExit"),
    ],
)
def test_a_faulty_file_is_reported_at_its_own_line(run, folder, text, message):
    (folder / "faulty.py").write_text(text)
    assert message in run("steady faulty.py", 2).err


@pytest.mark.parametrize("name", command.COMMANDS)
def test_every_command_has_help(run, name):
    assert "--set" in run([name, "--help"]).out
    assert name in run("--help").out


def test_an_interruption_is_no_traceback(run, folder):
    (folder / "slow.py").write_text("raise KeyboardInterrupt")
    assert run("run slow.py", 130).err == "sectorwise: interrupted.\n"


def test_a_history_is_not_saved_as_csv_under_another_format_s_name(run, folder):
    assert "history.csv" in run("simulate rbc --out history.xlsx", 2).err
    assert not (folder / "history.xlsx").exists()


def test_a_bad_setting_names_its_economy_and_still_gives_json(run, as_json):
    assert "In 'rbc'" in run("compare new_keynesian rbc --set calvo=0.5", 2).err
    assert as_json("check rbc --set alpha=2", 2)["ok"] is False
