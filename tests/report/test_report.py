import csv
import pickle
import re
import shutil
import subprocess
import warnings
from base64 import b64decode
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from attrs import evolve, frozen

from assemblies import oil_banking
from framework import DeterminacyError, Economy, Eq, ModelError, ModelWarning, Sector, Target, shock, variable
from framework.report import Experiment, write_latex, write_report
from framework.report.changes import Changes
from framework.report.figures import overlay, rendered
from framework.report.folder import write_together
from framework.report.page import Page
from framework.report.tables import parameters
from sectors import AR1, TaylorRule
from tests.growth import Firm, growth
from tests.report.cases import FORMULA, MARKUP, PERSIAN, TEX, awkward, studied
from tests.support import reference


def table(folder, name, **options):
    return pd.read_csv(folder / "tables" / f"{name}.csv", **{"index_col": 0} | options)


def words(page):
    return " ".join(unescape(re.sub("<[^>]*>", "", page.read_text(encoding="utf-8"))).split())


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_flagships_tables_match_dynare(flagship):
    stored, levels = reference("oil_banking"), table(flagship, "steady_state").value
    response, moments = table(flagship, "irf_e_oil"), table(flagship, "moments")
    for name in ("output", "investment", "broad_money"):
        level = stored["steady_state"][name]
        assert levels[name] == pytest.approx(level, rel=1e-8)
        expected = 100 * np.array(stored["irf"]["e_oil"][name]) / level
        assert response[name].to_numpy()[: len(expected)] == pytest.approx(expected, abs=1e-5)
        assert moments["std"][name] == pytest.approx(100 * stored["std"][name] / level, rel=1e-6)


def test_the_flagship_has_every_part(flagship):
    text = words(flagship / "report.html")
    assert "does not apply" not in text
    assert "differs from the one" not in text
    assert "sides of this balance sheet" not in text
    assert table(flagship, "parameters").provenance.notna().all()
    assert table(flagship, "payments").sum(axis=1).abs().max() < 1e-12
    assert table(flagship, "claims").filter(like="verdict").eq("agrees").sum().tolist() == [28, 20]
    assert "Of 34 claims: agrees, 28;" in text and "per quarter: agrees, 20; sign agrees, 12; differs, 2." in text
    cut = table(flagship, "experiment_reserve_ratio_cut_by_10", index_col=1)
    assert cut["1"][["output", "inflation", "interbank_rate"]].tolist() == pytest.approx([0.35, 1.14, -1.76], abs=0.006)
    html = (flagship / "report.html").read_text(encoding="utf-8")
    links = set(re.findall('href="((?:tables|figures)/[^"]*)"', html))
    assert {"figures/payments.pdf", "tables/balance_sheet_central_bank.csv"} <= links
    assert all((flagship / link).stat().st_size for link in links)


def test_a_study_is_computed_from_the_economy(small):
    doubled = table(small, "experiment_doubled", index_col=1)
    assert doubled.loc["output", ["1", "2"]].tolist() == pytest.approx([2, 2 * (0.9 + 0.4)])
    assert doubled.loc["rental_rate", ["unit", "1"]].tolist() == ["percentage points a year", pytest.approx(8)]
    assert table(small, "experiment_persistence")["3"].to_dict() == pytest.approx(
        {"rho = 0.5": 0.25, "rho = 0.9": 0.81}
    )
    assert table(small, "ratios").share["capital"] == pytest.approx(0.4 * 0.96)
    total = table(small, "balance_sheet_household").loc["Total"]
    assert total["amount held"] == pytest.approx(total["amount owed"]) == pytest.approx((0.4 * 0.96) ** (1 / 0.6))
    assert table(small, "claims").fitted.tolist() == [True, False, False]
    text = words(small / "report.html")
    assert "Of 3 claims: agrees, 2; differs, 1." in text
    assert "fitted to 1 of these claims" in text


def test_a_study_can_be_pickled_and_checks_its_experiments():
    assert pickle.loads(pickle.dumps(studied())).sectors["study"] == studied().sectors["study"]
    with pytest.raises(ModelError, match="exactly one of a shock and paths"):
        Experiment("Nothing")


def test_parts_that_no_longer_apply_are_reported_and_the_rest_goes_on(tmp_path):
    renamed = evolve(Firm(alpha=0.4), names={"output": "gdp", "productivity": "tfp"})
    economy = studied().replace(firm=renamed, technology=AR1("tfp")).with_parameters({"beta": 0.9})
    with pytest.warns(ModelWarning, match="does not apply") as caught:
        text = words(write_report(economy, tmp_path))
    assert len(caught) == 5
    assert "differs from the one that is shipped" in text
    assert "household.beta is 0.9 in place of 0.96." in text
    assert "“Doubled” does not apply to this economy. There is no shock 'e_productivity'." in text
    assert "“Household” does not apply to this economy. There is no variable 'output'." in text
    assert table(tmp_path, "claims").claim.tolist() == ["Profits are positive"]


def test_provenance_does_not_outlive_a_change():
    def provenance(economy):
        return parameters(economy, Changes(economy)).provenance

    assert provenance(studied())[["firm.alpha", "e_productivity.std"]].tolist() == ["textbook", "assumed"]
    assert provenance(studied().replace(firm=Firm(alpha=0.3)))["firm.alpha"] == "changed from 0.4"
    targeted = studied().replace(ratio=Target("capital", 0.3, per="output", frees="beta"))
    assert provenance(targeted)["household.beta"] == "calibrated to ratio"
    swapped = oil_banking().replace(monetary=TaylorRule())
    assert provenance(swapped)["monetary.rho_rate"] == "came with the new sector"
    assert "monetary is TaylorRule in place of PenaltySchedule." in list(Changes(swapped).sentences())
    assert not list(Changes(oil_banking()).sentences())


@frozen
class Walk(Sector):
    level = variable(guess=1)
    still = variable(guess=0)
    e = shock(std=0.1)

    def equations(self):
        return {"walk": Eq(self.level, self.level[-1] + self.e), "still": Eq(self.still, 0)}


def test_a_bare_economy_with_a_unit_root_or_without_shocks(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        assert "undefined" in words(write_report(Economy(walk=Walk()), tmp_path))
        assert np.isnan(table(tmp_path, "moments")["std"]["level"])
        quiet = write_report(Economy(walk=Walk()).with_parameters({"e.std": 0}), tmp_path)
    assert "no responses and no moments" in words(quiet)
    assert not (tmp_path / "tables" / "moments.csv").exists()


def test_text_stays_text_in_csv(odd):
    cells = set()
    for path in (odd / "tables").iterdir():
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells |= {cell for row in csv.reader(file) for cell in row}
    assert {MARKUP, PERSIAN, TEX, "'" + FORMULA} <= cells
    assert not [cell for cell in cells if cell.startswith("=")]
    assert [path.name for path in odd.parent.iterdir()] == [odd.name]


def test_text_stays_text_in_figures(odd):
    for image in re.findall('svg\\+xml;base64,([^"]*)', (odd / "report.html").read_text(encoding="utf-8")):
        assert not [e for e in ElementTree.fromstring(b64decode(image)).iter() if e.tag.endswith(("img", "script"))]
    path = pd.DataFrame({r"$\nonsense{$": [1.0, 2.0], PERSIAN: [0.0, 1.0]})
    figure = overlay({"_hidden $": path, "--><b>$x$": path})
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_hidden $", "--><b>$x$"]
    assert ElementTree.fromstring(rendered(figure, "svg")).tag.endswith("svg")


def test_no_text_leaves_a_figure():
    long = "BORROWING OF THE COMMERCIAL BANKS from the central bank, in real terms"
    path = pd.DataFrame(
        {f"{long} {n}": np.linspace(-1, 1, 9) * scale for n, scale in enumerate([1e-7, 2e-4, 0.3, 3e7] * 2)}
    )
    figure = overlay({long: path, "b": path / 2}, units=dict.fromkeys(path, long))
    rendered(figure, "svg")
    drawn, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    assert 0 <= drawn.x0 < drawn.x1 <= width
    assert 0 <= drawn.y0 < drawn.y1 <= height


def test_text_stays_text_in_latex(odd):
    latex = (odd / "model.tex").read_text(encoding="utf-8")
    assert not re.search(r"\\(input|href)", latex)
    assert r"\textbackslash{}input\{x\} \$a\_b\$ 5\% \#1 \& " in latex
    assert rf"\text{{{PERSIAN}}}" in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("build", [oil_banking, awkward])
def test_latex_compiles_and_fits_the_page(build, tmp_path):
    path = write_latex(build(), tmp_path / "model.tex")
    path.write_text(path.read_text(encoding="utf-8").replace(PERSIAN, "Persian needs xelatex"), encoding="utf-8")
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", path.name], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout[-2000:]
    assert build is awkward or b"Overfull \\hbox" not in run.stdout


def test_an_economy_that_does_not_solve_leaves_the_earlier_report(small):
    before = contents(small)
    with pytest.raises(DeterminacyError):
        write_report(oil_banking().with_parameters({"tax_debt": 0.05}), small)
    assert contents(small) == before


OLD = {"report.html": b"old", "tables/kept.csv": b"old", "tables/stale.csv": b"old"}
NEW = {"report.html": b"new", "tables/kept.csv": b"new", "figures/added.svg": b"new"}


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
@pytest.mark.parametrize("method, step", [("write_bytes", 2), *(("replace", step) for step in range(8))])
def test_an_interruption_at_any_step_leaves_the_earlier_files(tmp_path, monkeypatch, method, step, failure):
    write_together(tmp_path, OLD, "report")
    before, calls, real = contents(tmp_path), iter(range(99)), getattr(Path, method)

    def failing(*arguments):
        done = real(*arguments)
        if next(calls) == step:
            raise failure
        return done

    monkeypatch.setattr(Path, method, failing)
    with pytest.raises((KeyboardInterrupt, ModelError)):
        write_together(tmp_path, NEW, "report")
    assert contents(tmp_path) == before


def test_a_new_report_removes_only_the_files_of_the_last(tmp_path):
    out = tmp_path / "out"
    write_together(out, OLD, "report")
    for mine in (out / "tables" / "mine.csv", tmp_path / "outside"):
        mine.write_bytes(b"mine")
    record = out / ".report.json"
    record.write_text(record.read_text().replace('"files": [', '"files": ["../outside", '))
    write_together(out, NEW, "report")
    left = {name.as_posix(): content for name, content in contents(out).items() if name.suffix != ".json"}
    assert left == NEW | {"tables/mine.csv": b"mine"}
    assert (tmp_path / "outside").exists()


def test_a_wide_table_is_shown_in_parts_and_saved_whole(tmp_path):
    frame = pd.DataFrame(np.arange(60.0).reshape(2, 30) + 1000.5, ["a", "b"], [f"column{n}" for n in range(30)])
    page = Page("Title")
    page.table("wide", frame)
    html = page.write(tmp_path).read_text(encoding="utf-8")
    assert html.count("<table") == html.count("<td>a</td>") > 1
    assert re.findall(r"column\d+", html) == list(frame.columns)
    assert table(tmp_path, "wide").equals(frame)


def test_the_same_economy_gives_the_same_bytes(tmp_path):
    for name in "ab":
        write_report(growth(), tmp_path / name, variables=["output"])
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_a_users_own_file_in_the_way_of_a_report_is_kept(tmp_path):
    (tmp_path / "data.csv").write_text("mine")
    (tmp_path / "data.kept.csv").write_text("also mine")
    with pytest.warns(ModelWarning, match=r"kept as data\.kept1\.csv"):
        write_together(tmp_path, {"data.csv": b"first"}, "report")
    write_together(tmp_path, {"data.csv": b"second"}, "report")
    found = {path.name: path.read_text() for path in tmp_path.glob("*.csv")}
    assert found == {"data.csv": "second", "data.kept.csv": "also mine", "data.kept1.csv": "mine"}
