"""Third order, occasionally binding constraints and discretion, on the command line and in reports."""

import json
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from framework.cli import main
from tests.policy.economies import linear
from tests.solution.test_piecewise import irreversible, solved
from tests.solution.test_third_order import volatile

LIMITED = irreversible()  # one economy for all commands, as the search for its slack steady state is slow
FILES = {
    "risky": "from tests.solution.test_third_order import volatile\neconomy = volatile()",
    "limited": f"from {__name__} import LIMITED as economy",
    "ruled": "from tests.policy.economies import linear\neconomy = linear(rho=0.5)",
    "planned": "from tests.policy.test_discretion import inertial\neconomy = inertial()",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(f"{name}.py").write_text(text)

    def called(line, status=0):
        returned, printed = main(line.split()), capsys.readouterr()
        assert returned == status, printed.err
        return json.loads(printed.out) if "--json" in line else printed.out + printed.err

    return called


def test_third_order(run):
    solution = volatile().solve(3)
    assert_allclose(run("irf risky.py --order 3 --shock u --json")["p"], solution.irf("u")["p"])
    assert run("moments risky.py --order 3 --json")["std"]["p"] == pytest.approx(solution.std()["p"])
    run("run risky.py --order 3 --out out --variables p")
    table = pd.read_csv("out/tables/the_effect_of_risk.csv", index_col=0)
    assert table.loc["p", "stochastic steady state"] == pytest.approx(1.005)


def test_occasionally_binding_constraints(run):
    solution, name = solved(LIMITED), "planner: irreversibility"
    last = solution.irf("e", -0.04).attrs["binding"][name][-1]
    assert f"{name}  1-{last}" in run("irf limited.py --occasionally-binding --shock e --size=-0.04")
    assert_allclose(run("simulate limited.py --occasionally-binding --json")["c"], solution.simulate()["c"])
    share = run("moments limited.py --occasionally-binding --json")["binding"][name]
    assert share == solution.binding()[name].mean()
    assert "occbin_constraints" in run("export limited.py --occasionally-binding")
    run("run limited.py --occasionally-binding --out out --variables c")
    assert pd.read_csv("out/tables/binding.csv", index_col=0).loc[name, "binds, percent"] == pytest.approx(100 * share)
    assert Path("out/figures/rise_and_fall_e.svg").exists()


def test_a_comparison_lets_constraints_bind(run):
    Path("floor.mod").write_text("""var x y; varexo e; parameters floor; floor = -1;
        model; x = 0.5*x(-1) + e; y = max(x, floor); end; shocks; var e; stderr 0.01; end;""")
    line = "compare floor.mod --occasionally-binding --vary floor=-1,-3 --size -4 --periods 4 --units level --json"
    paths = [each["y"] for each in run(line)["responses"]["e"].values()]
    assert_allclose(paths, [[-1, -1, -1, -0.5], [-3, -2, -1, -0.5]])


def test_discretion(run):
    bounds, line = {"phi_inflation": (1.01, 5)}, "optimize ruled.py --loss inflation,gap=0.25 --compare rate"
    table = linear(rho=0.5).compare_policies(
        {"inflation": 1, "gap": 0.25}, instrument="rate", discount=0.99, bounds=bounds
    )
    printed = run(f"{line} --discount 0.99 --over phi_inflation=1.01,5 --json --out out")["policies"]
    assert {policy: row["loss"] for policy, row in printed.items()} == pytest.approx(table["loss"].to_dict())
    assert list(pd.read_csv("out/tables/policies.csv", index_col=0).index) == list(table.index)
    assert "needs --loss and --discount" in run(line, 2)
    assert "under discretion" in Path(run("run planned.py --out out --variables pi").strip()).read_text()
