import re
from pathlib import Path

import numpy as np
import pytest
from attrs import frozen

import assemblies
from framework import (
    Correlation,
    Economy,
    Eq,
    ModelError,
    Scalar,
    Sector,
    exp,
    isoelastic,
    maximum,
    minimum,
    normal_cdf,
    parameter,
    shock,
    sqrt,
    steady,
    variable,
)
from framework.cli import main
from framework.dynare import read_mod, write_mod
from tests.growth import growth
from tests.support import PAPERS, needs_dynare, run_dynare

FILES = Path(__file__).parent / "files"
SHIPPED = [*PAPERS, "rbc", "new_keynesian"]
pytestmark = pytest.mark.filterwarnings("ignore::framework.ModelWarning")


@frozen
class Awkward(Sector):
    """Its words hold @{macros}, */ and 'quotes'.

    @#error "and directives"
    """

    zeros: Scalar = parameter(1 / 3)
    order: Scalar = parameter(1.0)
    end: Scalar = parameter(-2.0)

    state = variable(guess=1.0, label="Tobin's q; 100% // @{x}\nنرخ بهره", symbol="q'$")
    kinked = variable()
    utility = variable()
    far = variable()
    e = shock(std=0.1)
    news = shock(std=0.2)
    idle = shock(std=0.3)

    def equations(self):
        x = self.state
        kinks = maximum(x, 0.5) * minimum(x[-1], 2) + abs(x - 3) + normal_cdf(x) - steady(x) ** 2 / sqrt(x)
        powers = (x**self.end) ** self.zeros - x**-self.zeros + (-x) ** 2 / (x * x[-1]) + self.end**2 * 1e-17
        return {
            "it's ] a; law": Eq(x, x[-1] ** self.zeros * exp(self.e + self.news[-2])),
            "kinks": Eq(self.kinked, kinks + powers),
            "utility": Eq(self.utility, isoelastic(x, self.order) + isoelastic(2 * x, 3 * self.order)),
            "far": Eq(self.far, exp(x[3]) * x[-3]),
        }


def awkward():
    names = {"state": "model", "kinked": "β", "utility": "تورم", "far": "model_", "e": "LOG"}
    return Economy(**{"a 'sector'": Awkward(names=names)}, link=Correlation("LOG", "news", 0.4))


def responses(economy, periods=40):
    """Shocks by periods by variables."""
    solution = economy.solve()
    return np.array([solution.irf(name, periods=periods, units="level") for name in economy.shocks])


def assert_same_responses(found, expected, tolerance):
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_allclose(one, other, atol=tolerance * np.abs(other).max() + 1e-14)


def exported(economy, folder, commands=None):
    text = write_mod(economy, folder / "export.mod").read_text(encoding="utf-8")
    return text if commands is None else re.sub(r"stoch_simul\(.*", commands, text)


@pytest.mark.parametrize("name", SHIPPED)
def test_an_assembly_reads_back_to_the_same(name, tmp_path):
    economy = getattr(assemblies, name)()
    back = read_mod(write_mod(economy, tmp_path / "export.mod"))
    assert (back.variables, back.shocks) == (economy.variables, economy.shocks)
    np.testing.assert_allclose(back.steady_state(), economy.steady_state(), rtol=1e-10, atol=1e-12)
    assert_same_responses(responses(back), responses(economy), 1e-9)


@needs_dynare
@pytest.mark.parametrize("name", SHIPPED)
def test_an_assembly_runs_unchanged_in_dynare(name, tmp_path):
    economy = getattr(assemblies, name)()
    found = run_dynare(tmp_path, exported(economy, tmp_path), steady="oo_.steady_state", irfs="oo_.irfs")
    np.testing.assert_allclose(found["steady"][: len(economy.variables)], economy.steady_state(), rtol=1e-12)
    sized = [number for number, e in enumerate(economy.shocks) if economy.parameters[f"{e}.std"]]
    theirs = [np.transpose([found["irfs"][f"{x}_{economy.shocks[n]}"] for x in economy.variables]) for n in sized]
    assert_same_responses(theirs, responses(economy)[sized], 1e-7)


@pytest.mark.parametrize(
    "make", [awkward, lambda: read_mod(FILES / "tour.mod"), lambda: read_mod(FILES / "trends.mod")]
)
def test_awkward_economies_read_back_to_the_same(make, tmp_path):
    economy = make()
    back = read_mod(write_mod(economy, tmp_path / "export.mod"))
    shown = len(economy.variables)
    np.testing.assert_allclose(back.steady_state()[:shown], economy.steady_state(), rtol=1e-12, atol=1e-13)
    assert_same_responses(responses(back)[:, :, :shown], responses(economy), 1e-10)
    np.testing.assert_allclose(back.solve(order=2).mean()[:shown], economy.solve(order=2).mean(), rtol=1e-9, atol=1e-12)


@needs_dynare
@pytest.mark.parametrize("make", [awkward, assemblies.rbc])
def test_second_order_means_are_dynares(make, tmp_path):
    economy = make()
    text = exported(economy, tmp_path, "stoch_simul(order=2, irf=0, nograph);")
    found = run_dynare(tmp_path, text, mean="oo_.mean")["mean"][: len(economy.variables)]
    level = economy.steady_state().to_numpy()
    np.testing.assert_allclose(found - level, economy.solve(order=2).mean() - level, rtol=1e-6, atol=1e-10)


@needs_dynare
@pytest.mark.parametrize(
    ("make", "name", "size", "options"),
    [
        (awkward, "news", -1.2, "tolf=1e-12"),
        (assemblies.new_keynesian, "e_productivity", -0.05, "tolf=1e-8"),  # Dynare stalls at 3e-9
        (lambda: read_mod(FILES / "lower_bound.mod"), "natural", -3, "lmmcp"),
    ],
)
def test_perfect_foresight_paths_are_dynares(make, name, size, options, tmp_path):
    economy = make()
    commands = f"shocks; var {name}; periods 2; values {size}; end;"
    commands += f"perfect_foresight_setup(periods=150); perfect_foresight_solver({options});"
    text = exported(economy, tmp_path, commands)
    found = run_dynare(tmp_path, text, path="oo_.endo_simul(1:M_.orig_endo_nbr, M_.maximum_lag + (1:40))")["path"]
    expected = economy.transition({name: [0, size]}, periods=150, binding=options != "lmmcp")
    np.testing.assert_allclose(found.T, expected[:40], rtol=1e-6, atol=1e-7)


def test_the_file_is_grouped_by_sector_with_tags_and_every_digit(tmp_path):
    text = exported(growth().with_parameters({"alpha": 1 / 3}), tmp_path)
    assert "\nalpha = 0.3333333333333333;\n" in text
    assert "// firm (Firm). Rents capital by the period.\n[name='firm: " in text
    assert "[name='firm: production']\noutput = capital(-1)^alpha*productivity;\n" in text
    assert "var e_productivity; stderr 0.01;" in text


def test_names_are_made_safe_and_listed(tmp_path):
    text = exported(awkward(), tmp_path)
    assert read_mod(tmp_path / "export.mod").variables == ("model_2", "beta", "x_", "model_")
    assert "model_2 is model; beta is β" in text


@pytest.mark.parametrize("make", [assemblies.open_oil, lambda: read_mod(FILES / "tour.mod")])
def test_priors_and_observables_carry_over(make, tmp_path):
    economy = make()
    back = read_mod(write_mod(economy, tmp_path / "export.mod"), defines={"estimate": 1})
    ours, theirs = economy.sectors["estimation"], back.sectors["estimation"]
    assert [each.name for each in theirs.observables] == [each.name for each in ours.observables]
    assert len(theirs.priors) >= 3
    assert {repr(prior) for prior in theirs.priors.values()} <= {repr(prior) for prior in ours.priors.values()}


def test_nothing_is_written_without_a_steady_state(read, tmp_path):
    (tmp_path / "kept.mod").write_text("earlier")
    with pytest.raises(ModelError):
        write_mod(read("var y; model; y^2 = -1; end;"), tmp_path / "kept.mod")
    assert (tmp_path / "kept.mod").read_text() == "earlier"


def test_the_export_command(tmp_path, capsys):
    assert main(["export", "rbc", "--set", "alpha=0.25"]) == 0
    assert "\nalpha = 0.25;\n" in capsys.readouterr().out
    assert main(["export", "rbc", "--out", str(tmp_path)]) == 0
    source = tmp_path / "rbc.mod"
    assert main(["export", str(source), "--out", str(tmp_path / "paper.tex")]) == 0
    assert r"\begin{document}" in (tmp_path / "paper.tex").read_text()
    before = source.read_text()
    assert main(["export", str(source), "--out", str(tmp_path)]) == 2
    assert main(["export", "rbc", "--format", "latex", "--out", str(source)]) == 2
    assert source.read_text() == before
