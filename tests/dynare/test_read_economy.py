"""What is read is an ordinary economy."""

import math
import pickle
import random
from pathlib import Path

import numpy as np
import pytest
from attrs import frozen

from benchmarks import mod_corpus, mod_fuzz
from framework import Eq, ModelError, ModelWarning, Scalar, Sector, given, parameter, shock, variable
from framework.dynare import read_mod
from framework.estimation import Beta, Flat, Gamma, InverseGamma, Normal, Observable, Uniform
from tests.support import PAPERS, REFERENCES, needs_dynare, outside, reference, run_dynare

FILES = Path(__file__).parent / "files"
KEYNESIAN = """
var x pi i; varexo demand e_rate; parameters beta kappa phi;
beta = 0.99; kappa = 0.1; phi = 1.5;
model(linear);
x = x(+1) - (i - pi(+1)) + demand;
[name='Phillips curve, eq. 2'] pi = beta*pi(+1) + kappa*x + 0.3*pi(-1) - 0.3*pi;
[name='rule'] i = phi*pi + e_rate;
end;
shocks; var demand; stderr 1; var e_rate; stderr 0.25; end;
"""


@frozen
class Smoothing(Sector):
    phi: Scalar = parameter(2.0)

    i = variable()
    pi = given()
    e_rate = shock(std=0.5)

    def equations(self):
        return {"rule": Eq(self.i, 0.7 * self.i[-1] + self.phi * self.pi + self.e_rate)}


def test_a_tagged_equation_gives_way_to_a_sector(read):
    economy = read(KEYNESIAN)
    assert list(economy.sectors) == ["model", "Phillips curve, eq 2", "rule", "file"]
    swapped = economy.replace(rule=Smoothing()).with_parameters({"phi": 3, "kappa": 0.2})
    edited = read(KEYNESIAN.replace("phi*pi", "0.7*i(-1) + 3*pi").replace("0.25", "0.5") + "kappa = 0.2;")
    for name in economy.shocks:
        found, expected = (each.solve().irf(name, units="level") for each in (swapped, edited))
        np.testing.assert_allclose(found[expected.columns], expected, atol=1e-12)
    with pytest.raises(ModelError, match="4 equations for 3 variables"):
        economy.replace(another=Smoothing())


def test_values_are_reached_by_bare_name_and_survive_a_pickle(read):
    economy = pickle.loads(pickle.dumps(read(KEYNESIAN).with_parameters({"phi": 2, "demand.std": 0.4})))
    edited = read(KEYNESIAN + "phi = 2; shocks; var demand = 0.16; end;")
    np.testing.assert_allclose(economy.solve().std(), edited.solve().std())
    assert economy.sectors["model"].block.parameters[-1].value == 2


@pytest.mark.filterwarnings("ignore::framework.ModelWarning")  # of the unit root
@pytest.mark.parametrize("instruments", ["instruments=(x), ", ""])
def test_ramsey_model_keeps_the_price_level_stationary(read, instruments):
    """Under commitment the targeting rule is x = -(κ/λ) p (Galí 2015, chapter 5)."""
    economy = read(f"""
        var x pi p; varexo u; parameters beta; beta = 0.99;
        model; pi = beta*pi(+1) + 0.1*x + u; p = p(-1) + pi; end;
        planner_objective pi^2 + 0.25*x^2;
        ramsey_model({instruments}planner_discount=beta);
        shocks; var u = 1; end;""")
    path = economy.solve().irf("u", units="level")
    assert path["p"].iloc[0] > 0.5
    np.testing.assert_allclose(path["x"], -0.4 * path["p"], atol=1e-10)


def test_values_that_solve_the_equations_to_dynares_tolerance_are_kept(read):
    economy = read("""
        var c b; varexo e; model; 1/c = 0.99*1.010101/c(+1); c + b = 1.010101*b(-1) + exp(e); end;
        initval; c = 1.010101; b = 1; end;""")
    with pytest.warns(ModelWarning):
        assert economy.steady_state().to_dict() == {"c": 1.010101, "b": 1}


PRIORS = """
varobs x pi;
shocks; var x; stderr 0.1; end;
estimated_params;
phi, 1.4, 1, 3, GAMMA_PDF, 1.5, 0.25, 1;
kappa, Beta_Pdf, 0.1, 0.05, , 0.5, 0.3;
beta, 0.9;
stderr demand, , , , inv_gamma_pdf, 0.1, inf;
stderr pi, uniform_pdf, , , 0, 2*2;
corr e_rate, demand, normal_pdf, 0, 0.3, -1, 1;
end;
estimated_params_init(use_calibration); beta, 0.95; end;
estimated_params_bounds; beta, 0.5, 1; end;
estimation(datafile=series, presample=4, lik_init=2, optim=('MaxIter', 200));
"""


@pytest.mark.parametrize("before", ["", "stoch_simul;"])
def test_priors_and_observables_are_attached(read, before):
    economy = read(KEYNESIAN + before + PRIORS.replace("shocks; var x; stderr 0.1; end;", "", bool(before)))
    estimation = economy.sectors["estimation"]
    assert dict(estimation.priors) == {
        "phi": Gamma(1.5, 0.25, shift=1, lower=1, upper=3, start=1.4),
        "kappa": Beta(0.1, 0.05, support=(0, 0.5), start=0.1),
        "beta": Flat(lower=0.5, upper=1, start=0.95),
        "demand.std": InverseGamma(0.1, math.inf, start=1),
        "pi.error": Uniform(0, 4),
        "corr(demand,e_rate)": Normal(0, 0.3, lower=-1, upper=1, start=0),
    }
    assert estimation.observables == (Observable("x", error=None if before else 0.1), Observable("pi"))
    assert (estimation.presample, estimation.initial, economy.parameters["phi"]) == (4, "wide", 1.5)
    assert "datafile=series (pass the data" in str(economy.sectors["file"])


@pytest.mark.parametrize(
    "lines",
    [
        "estimated_params; phi, beta_pdf, 2, 0.1; end;",
        "filter_initial_state; x(0) = kappa; end;",
        "shocks; var x = 1; var pi = 1; corr x, pi = 0.5; end;",
        "stoch_simul; phi = oo_.mean(1); estimated_params; kappa, normal_pdf, phi, 1; end;",
    ],
)
def test_an_estimation_that_cannot_be_honoured_is_left_off(read, lines):
    economy = read(KEYNESIAN + "varobs x pi;" + lines)
    assert "estimation" not in economy.sectors
    assert "no estimation is attached" in str(economy.sectors["file"])


@pytest.mark.parametrize(
    ("second", "names"),
    [("; kappa, 1;", ["phi", "beta", "kappa"]), ("(overwrite); kappa, 1;", ["kappa"]), ("; phi, 2;", ["phi"])],
)
def test_blocks_of_priors_are_joined_unless_the_later_one_replaces(read, second, names):
    economy = read(KEYNESIAN + f"estimated_params; phi, 1; beta, 0.9; end; estimated_params{second} end;")
    assert list(economy.estimation.priors) == names
    assert ("a later block replaces it" in str(economy.sectors["file"])) == ("beta" not in names)


@pytest.mark.parametrize("name", PAPERS)
def test_the_reference_files_give_dynares_stored_results(name):
    solution, stored = read_mod(REFERENCES / f"{name}.mod").solve(), reference(name)
    for variable_, level in stored["steady_state"].items():
        assert solution.steady_state[variable_] == pytest.approx(level, rel=1e-8, abs=1e-9)
    for shock_, paths in stored["irf"].items():
        found, expected = solution.irf(shock_, periods=20, units="level")[list(paths)], np.array(list(paths.values())).T
        np.testing.assert_allclose(found, expected, atol=1e-7 * np.abs(expected).max())


@needs_dynare
def test_the_sample_files_match_dynare(capsys):
    assert mod_corpus.main([str(FILES), "--dynare"]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == "3 matches"


@needs_dynare
def test_a_known_path_with_a_bound_matches_dynare(tmp_path):
    economy = read_mod(FILES / "lower_bound.mod")
    expected = run_dynare(tmp_path, (FILES / "lower_bound.mod").read_text(), path="oo_.endo_simul")["path"]
    found = economy.transition(economy.sectors["file"].shocks, periods=30)
    assert found["i"].iloc[0] == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(found, expected.T[:30], atol=1e-6)


def test_the_corpus_script_tells_a_wrong_number():
    answer = {"steady_state": {"i": 1.0}, "response": {"natural": {"x": [1 / 1.15]}}}
    assert mod_corpus.judge(FILES / "lower_bound.mod", answer, [1])[0] == "matches"
    answer["response"]["natural"]["x"][0] *= 1.0002
    assert mod_corpus.judge(FILES / "lower_bound.mod", answer, [1])[0] == "WRONG"


def test_the_published_collection(capsys):
    assert mod_corpus.main([str(outside("DSGE_mod")), "--reference", str(outside("dynare/dsge_mod.json"))]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == "44 matches, 8 refused"


def test_damaged_files_end_in_an_economy_or_a_model_error(read):
    rng, texts, economies = random.Random(1), [path.read_text() for path in sorted(FILES.glob("*.mod"))], 0
    for _ in range(120):
        try:
            economies += bool(read(mod_fuzz.mutate(rng.choice(texts), rng)))
        except ModelError as error:
            assert str(error)
    assert 12 < economies < 108
