import json

import numpy as np
import pytest
from matplotlib.colors import to_hex

from framework import ModelError
from framework.cli import main
from framework.policy import Variances
from framework.report.policy import determinacy_figure, frontier_figure
from tests.policy.economies import linear


@pytest.fixture
def optimize(tmp_path, capsys):
    source = tmp_path / "small.py"
    source.write_text("from tests.policy.economies import linear, sticky\ncurves, prices = linear(), sticky()\n")

    def run(arguments, *more, economy="curves"):
        status = main(["optimize", f"{source}:{economy}", *arguments.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return run


def test_json_gives_the_textbook_coefficient(optimize):
    status, out, _ = optimize("--over phi_inflation=0,10 --loss inflation,gap=0.05 --set kappa=0.1 --json")
    result = json.loads(out)
    assert (status, result["on_bound"]) == (0, {})
    assert result["coefficients"]["phi_inflation"] == pytest.approx(2, rel=1e-4)


def test_text_says_that_the_optimum_is_on_a_bound(optimize):
    options = "--over phi=1.1,4 --welfare --starts 1 --set e_markup.std=0 --set target=1"
    status, out, _ = optimize(options, economy="prices")
    assert status == 0
    assert "phi lies on its upper bound, 4." in out


def test_a_map_needs_no_loss(optimize):
    options = "--over phi_inflation=0.5,2 --over phi_gap=0,1 --map --points 2"
    assert json.loads(optimize(options, "--json")[1])["map"]["verdicts"] == [["indeterminate", "unique"]] * 2
    assert "1  i ." in optimize(options)[1]


def test_the_report_has_every_figure(optimize, tmp_path):
    options = "--over phi_inflation=0,5 --over phi_gap=0,1 --loss inflation --against gap --shock e_push --map"
    status, *_ = optimize(
        options, "--points", 3, "--starts", 1, "--set", "phi_inflation=0.5", "--out", tmp_path / "out"
    )
    assert status == 0
    figures = {path.stem for path in (tmp_path / "out" / "figures").glob("*.pdf")}
    assert figures == {"optimal_responses", "frontier", "determinacy"}
    assert "lies on its upper bound" in (tmp_path / "out" / "optimize.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--over phi_gap=0,1", "needs --loss, --welfare or --map"),
        ("--over phi_gap=1 --loss gap", "two bounds"),
        ("--over phi_gap=0,1 --over phi_gap=0,2 --loss gap", "twice"),
        ("--over phi_gap=0,1 --loss gap,gap=2", "twice"),
        ("--over phi_gap=0,1 --loss gap --size 2", "--size needs --shock"),
        ("--over phi_gap=0,1 --loss gap --unconditional", "needs --welfare"),
        ("--over phi_gap=0,1 --loss gap=nan", "Weights are"),
        ("--over phi_gap=0,1 --welfare", "has none"),
        ("--over phi_gap=0,1 --map", "two parameters"),
    ],
)
def test_a_mistake_exits_with_a_message(optimize, options, message):
    status, out, error = optimize(options)
    assert (status, out) == (2, "")
    assert message in error


def test_the_map_shades_each_region_as_its_legend_says():
    table = linear().determinacy_map({"phi_inflation": (0.5, 2), "rho": (0, 2)}, points=2)
    figure = determinacy_figure(table, marks={"Far away": (9, 9)})
    mesh, (legend,) = figure.axes[0].collections[0], figure.legends
    key = {to_hex(patch.get_facecolor()): patch.get_label().lower() for patch in legend.get_patches()}
    drawn = [key[to_hex(colour)] for colour in mesh.to_rgba(mesh.get_array()).reshape(-1, 4)]
    assert drawn == table.to_numpy().ravel().tolist()
    assert [line.get_xydata().tolist() for line in figure.axes[0].lines] == [[[1.5, 0]]]


def test_the_frontier_figure_draws_the_table_and_the_present_rule():
    losses = Variances("inflation"), Variances("gap")
    table = linear().frontier(*losses, {"phi_inflation": (1.1, 5)}, points=3)
    axes = frontier_figure(table).axes[0]
    assert np.array_equal(axes.lines[0].get_xydata(), table[["first", "second"]])
    assert axes.lines[1].get_xydata()[0] == pytest.approx([linear().loss(loss) for loss in losses])
    assert axes.get_ylabel() == "var(gap)"
    with pytest.raises(ModelError, match="determinacy_map"):
        determinacy_figure(table)
