"""Each race checks that both sides give the same numbers, and records the best CPU time of each.

Only a disagreement in the numbers fails, since a ratio also depends on what else the machine is doing.
"""

import json
import os
import re
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from assemblies import oil_banking, open_oil
from examples.regions import regions
from framework.data import read_table
from framework.dynare import write_mod
from tests.estimation.cases import CONTEXT, LOG_LIKELIHOOD, LOG_POSTERIOR, oil, smets_wouters, smets_wouters_reference
from tests.support import ROOT, needs_dynare, outside, reference_mod, run_dynare


def cpu():
    """Seconds of this process and of its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


pytestmark = [needs_dynare, pytest.mark.benchmark(timer=cpu)]


def in_words(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


@pytest.fixture
def record(benchmark, show):
    def record(work, dynare, *, per=1):
        ours = benchmark.stats.stats.min / per
        benchmark.extra_info.update(dynare=dynare, ours=ours)
        ratio = f"{dynare / ours:.3g}"
        show({"Work": work, "Dynare": in_words(dynare), "sectorwise": in_words(ours), "Times as fast": ratio})

    return record


def best_of(rounds, statement, before=""):
    """Octave code that leaves the best CPU time of `statement` in `best`."""
    return (
        f"verbatim;\nbest = Inf;\nfor round_ = 1:{rounds}\n{before}\nstarted = cputime;\n{statement}\n"
        "best = min(best, cputime - started);\nend\nend;\n"
    )


def timed(command, folder):
    """The CPU time of a new process, and what it printed."""
    started, environment = cpu(), os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-2000:] + run.stderr[-2000:]
    return cpu() - started, run.stdout


def in_turns(benchmark, ours, folder, rounds):
    """Run Dynare on economy.mod before each round of `ours`. Gives its best time and its impulse responses."""
    times = []

    def dynare():
        times.append(timed(["octave", "--eval", "dynare economy.mod nolog"], folder)[0])

    benchmark.pedantic(ours, setup=dynare, rounds=rounds)
    return min(times), loadmat(folder / "economy/Output/economy_results.mat", simplify_cells=True)["oo_"]["irfs"]


@pytest.mark.parametrize(
    ("make", "work"),
    [
        (smets_wouters, "Smets-Wouters likelihood with re-solve, 230 quarters"),
        (lambda: smets_wouters().with_gaps(), "The same with 5% of the data missing"),
        (oil, "oil_banking likelihood with new steady state and re-solve, 100 quarters with gaps"),
    ],
    ids=["smets_wouters", "with_gaps", "oil_banking"],
)
def test_likelihood(benchmark, record, tmp_path, make, work):
    case = make()
    likelihood = case.economy.likelihood(case.data, case.names)
    vectors = likelihood.values * (1 + 0.01 * np.random.default_rng(0).uniform(-1, 1, (10, len(case.names))))
    sizes_first = np.argsort([not name.endswith(".std") for name in case.names], kind="stable")
    savemat(tmp_path / "vectors.mat", {"vectors": vectors[:, sizes_first].T})
    each = "for k = 1:10, x = vectors(:, k);"
    text = case.for_dynare(tmp_path) + "verbatim;\nload vectors.mat;\nend;\n"
    text += best_of(10, f"{each} {LOG_POSTERIOR}; end")
    # For the check, Dynare must not switch to a steady gain, which it does by default once the gain settles to 1e-6.
    text += f"verbatim;\noptions_.riccati_tol = 0;\n{each} values(k) = {LOG_LIKELIHOOD}; end\nend;\n"
    dynare = run_dynare(tmp_path, text, best="best", values="values")

    values = benchmark.pedantic(lambda: [likelihood(vector) for vector in vectors], rounds=200, warmup_rounds=1)
    assert values == pytest.approx(dynare["values"], abs=1e-6)
    record(work, dynare["best"] / len(vectors), per=len(vectors))


def _likelihood_of(case):
    return case.economy.likelihood(case.data, case.names)


def _open_oil():
    economy, data = open_oil(), read_table(outside("data/iran_annual.csv")).loc["1974":"2016"]
    return economy.likelihood(data, economy.estimation.priors.names, observables=economy.estimation.observables)


@pytest.mark.parametrize(
    ("make", "title"),
    [
        (lambda: _likelihood_of(smets_wouters()), "Smets-Wouters"),
        (lambda: _likelihood_of(smets_wouters().with_gaps()), "The same with gaps"),
        (lambda: _likelihood_of(oil()), "oil_banking"),
        (_open_oil, "open_oil on Iran's data"),
    ],
    ids=["smets_wouters", "with_gaps", "oil_banking", "open_oil"],
)
def test_gradient(show, make, title):
    """The two calls take turns, so that both meet the same machine."""
    likelihood = make()
    vectors = likelihood.values * (1 - 0.01 * np.random.default_rng(0).random((10, len(likelihood.names))))
    assert likelihood.value_and_gradient(vectors[0])[0] == pytest.approx(likelihood(vectors[0]), abs=1e-8)

    def seconds(call):
        started = time.process_time()
        for vector in vectors:
            call(vector)
        return (time.process_time() - started) / len(vectors)

    value, both = np.min([(seconds(likelihood), seconds(likelihood.value_and_gradient)) for _ in range(60)], axis=0)
    cells = {"Value": in_words(value), "Value and gradient": in_words(both), "Ratio": f"{both / value:.2f}"}
    show({"Likelihood": title, "Parameters": str(len(likelihood.names)), **cells})


def test_metropolis_hastings(benchmark, record, tmp_path):
    """Ours is a whole `estimate` from a known mode, warm-up and data density included. Dynare's is the sampler."""
    case, theirs, warmup, draws = smets_wouters(), 100, 5000, 95_000
    prepare = f"""verbatim;
        height = {LOG_POSTERIOR};
        options_.mh_replic = {theirs}; options_.mh_nblck = 1;
        [sampler, options_, bayestopt_] = check_posterior_sampler_options([], options_, bounds, bayestopt_);
        sampler.invhess = diag((0.02 * x) .^ 2);
        [sampler, options_, bayestopt_] = check_posterior_sampler_options(sampler, options_, bounds, bayestopt_);\nend;
    """
    sample = f"posterior_sampler('dsge_likelihood', sampler.proposal_distribution, x, sampler, bounds, {CONTEXT}, oo_);"
    dynare = run_dynare(
        tmp_path, case.for_dynare(tmp_path) + prepare + best_of(3, sample), best="best", height="height"
    )

    settings = {"presample": 0, "initial": "stationary", "progress": False}
    peak = case.economy.estimate(case.data, sampler="mode", starts=1, workers=1, **settings)
    vector = np.array([smets_wouters_reference()["parameters"][name] for name in peak.priors.names])
    assert peak.likelihood(vector) + peak.priors.log_density(vector) == pytest.approx(dynare["height"], abs=1e-6)

    options = {"sampler": "metropolis", "chains": 1, "workers": 1, "warmup": warmup, "draws": draws, "mode": peak.mode}
    benchmark.pedantic(case.economy.estimate, (case.data,), {"out": tmp_path / "run", **options, **settings})
    work = "Smets-Wouters Metropolis-Hastings draw, priors and saving included"
    record(work, dynare["best"] / theirs, per=warmup + draws)


def test_two_chains(show):
    """By the clock, so this needs two idle cores."""
    case, settings = smets_wouters(), {"presample": 0, "initial": "stationary", "progress": False}
    mode = case.economy.estimate(case.data, sampler="mode", starts=1, workers=1, **settings).mode

    def rate(chains):
        started, options = time.perf_counter(), {"chains": chains, "workers": chains, "warmup": 5000, "draws": 95_000}
        assert len(case.economy.estimate(case.data, sampler="metropolis", mode=mode, **options, **settings).draws)
        return chains * 100_000 / (time.perf_counter() - started)

    one, two = rate(1), rate(2)
    show({"Draws a second, one chain": f"{one:,.0f}", "Two chains": f"{two:,.0f}", "Ratio": f"{two / one:.2f}"})


def by_name(dynare, key, names):
    """The rows of one of Dynare's results for the variables that both sides have, and their names."""
    shared = [name for name in dynare["names"] if name in names]
    return dynare[key][[list(dynare["names"]).index(name) for name in shared]], shared


def test_second_order(benchmark, record, tmp_path):
    """From a new parameter value to the solution, steady state included."""
    economy = oil_banking()
    text = (
        reference_mod("oil_banking", {"alpha": 0.41}) + "stoch_simul(order=2, irf=0, ar=0, nodecomposition, noprint);\n"
    )
    text += best_of(10, "[dr, info] = resol(0, M_, options_, oo_);")
    dynare = run_dynare(tmp_path, text, best="best", mean="oo_.mean", names="M_.endo_names")

    solution = benchmark.pedantic(lambda: economy.with_parameters({"alpha": 0.41}).solve(2), rounds=20, warmup_rounds=1)
    expected, names = by_name(dynare, "mean", economy.variables)
    assert solution.mean()[names].to_numpy() == pytest.approx(expected, rel=1e-6, abs=1e-8)
    record("oil_banking at second order, with new steady state", dynare["best"])


def test_nonlinear_path(benchmark, record, tmp_path):
    """Dynare runs with `model(bytecode)`, which is about 30 times quicker here than its default."""
    economy = oil_banking()
    text = reference_mod("oil_banking").replace("\nmodel;", "\nmodel(bytecode);")
    text += "steady;\nshocks;\nvar e_oil; periods 1 3; values -0.1 -0.1;\nend;\n"
    text += "perfect_foresight_setup(periods=300);\noptions_.noprint = true;\n"
    text += best_of(15, "perfect_foresight_solver;", before="perfect_foresight_setup;")
    dynare = run_dynare(tmp_path, text, best="best", path="oo_.endo_simul(:, 2:301)", names="M_.endo_names")

    path = benchmark.pedantic(economy.transition, ({"e_oil": [-0.1, 0, -0.1]}, 300), rounds=15, warmup_rounds=1)
    expected, names = by_name(dynare, "path", economy.variables)
    levels = path[names].to_numpy().T
    assert levels == pytest.approx(expected, abs=1e-5)  # Dynare's own tolerance
    record("oil_banking nonlinear path, 300 periods, against `model(bytecode)`", dynare["best"])


def test_new_process(benchmark, record, tmp_path):
    """Both sides give 40 periods of responses to every shock. Dynare skips its moments, and prints nothing."""
    text = reference_mod("oil_banking") + "stoch_simul(order=1, irf=40, nograph, nomoments, noprint);\n"
    (tmp_path / "economy.mod").write_text(text)
    command = [Path(sys.executable).with_name("sectorwise"), "irf", "oil_banking"]
    best, responses = in_turns(benchmark, lambda: timed(command, tmp_path), tmp_path, 6)
    ours = json.loads(timed([*command, "--shock", "e_oil", "--units", "level", "--json"], tmp_path)[1])
    for name in ("output", "inflation", "deposits"):
        assert ours[name] == pytest.approx(responses[f"{name}_e_oil"], rel=1e-6, abs=1e-10)
    record("New process to printed responses, `sectorwise irf oil_banking`", best)


STAGES = """
import json, sys, time
from examples.regions import regions
from framework.system.linear import Linearisation
from framework.economy import equilibrium_of
from framework.system.static import Statics

clock = [time.process_time()]
economy = regions(int(sys.argv[1]))
clock.append(time.process_time())
equilibrium_of(economy).system.derived(Statics).blocks, equilibrium_of(economy).system.derived(Linearisation)
clock.append(time.process_time())
equilibrium_of(economy).point
clock.append(time.process_time())
solution = economy.solve()
clock.append(time.process_time())
print(json.dumps({
    "seconds": [later - earlier for earlier, later in zip(clock, clock[1:])],
    "output": solution.irf("e_productivity_1", units="level")["output_2"].tolist(),
    "peak": [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")],
}))
"""


def test_regions(benchmark, record, show, tmp_path):
    """A new process on each side. Dynare's file starts from the solved steady state, and asks for one response."""

    def solved(count):
        return json.loads(timed([sys.executable, "-c", STAGES, str(count)], ROOT)[1])

    write_mod(regions(40), tmp_path / "economy.mod")
    text = re.split(r"^steady;", (tmp_path / "economy.mod").read_text(), flags=re.MULTILINE)[0]
    text += "stoch_simul(order=1, irf=40, irf_shocks=(e_productivity_1), nograph, nomoments, noprint) output_2;\n"
    (tmp_path / "economy.mod").write_text(text)
    runs = {count: [solved(count) for _ in range(3)] for count in (4, 12)} | {40: []}
    best, responses = in_turns(benchmark, lambda: runs[40].append(solved(40)), tmp_path, 4)
    assert runs[40][0]["output"] == pytest.approx(responses["output_2_e_productivity_1"], rel=1e-6, abs=1e-12)
    record("New process to responses, 1,001 equations in 40 regions", best)
    for count, each in runs.items():
        seconds = np.min([run["seconds"] for run in each], axis=0)
        stages = dict(zip(("Compose", "Derive", "Steady state", "Solve"), map(in_words, seconds), strict=True))
        show({"Equations": f"{25 * count + 1:,}", **stages, "Peak memory": f"{int(each[0]['peak'][0]) >> 10} MB"})
