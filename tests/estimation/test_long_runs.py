"""Stored runs, kills, and equal draws wherever the work is done."""

import json
import operator
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_info, threadpool_limits

import assemblies
from framework import ModelError
from framework.estimation import Normal, read_run, samplers
from framework.estimation.run import Options, run
from framework.estimation.sampling.workers import Workers
from tests.estimation.known import Conjugate, Peaked, estimate
from tests.support import ROOT

CHAINS = {"draws": 2500, "warmup": 300, "seed": 3}
METROPOLIS = CHAINS | {"sampler": "metropolis"}
PARTICLES = {"sampler": "smc", "particles": 200, "seed": 3}
VERSION_1, VERSION_2 = (Path(__file__).parent / f"run_version_{number}" for number in (1, 2))


@pytest.fixture(scope="module")
def unbroken():
    results = [estimate(Conjugate(), **options) for options in (CHAINS, METROPOLIS, PARTICLES)]
    return {result.sampler: result for result in results}


def same(first, second):
    return first.draws.equals(second.draws) and first.log_data_density == second.log_data_density


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Stalling(Conjugate):
    """Once the file `trigger` exists, it leaves its process id in `folder` and hangs for as long as that is there."""

    def __init__(self, trigger, folder):
        self.trigger, self.folder = trigger, Path(folder)

    def __call__(self, x):
        if os.path.exists(self.trigger) and self.folder.exists():  # noqa: PTH110
            (self.folder / str(os.getpid())).touch()
            wait_for(lambda: not self.folder.exists())
        return super().__call__(x)


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("options", "trigger"),
    [
        (CHAINS, "explorer-2-0.npz"),
        (CHAINS, "chain-0/draws-000000.npz"),
        (METROPOLIS, "chain-0/draws-000000.npz"),
        (PARTICLES, "stage-0001.npz"),
    ],
)
def test_a_killed_run_resumes_to_the_draws_of_an_unbroken_one(tmp_path, unbroken, options, trigger):
    psutil = pytest.importorskip("psutil")
    out, stalled = tmp_path / "run", tmp_path / "stalled"
    stalled.mkdir()
    script = (
        "from tests.estimation.test_long_runs import Stalling, estimate\n"
        f"estimate(Stalling({str(out / trigger)!r}, {str(stalled)!r}), out={str(out)!r}, workers=2, **{options!r})"
    )
    process = subprocess.Popen([sys.executable, "-c", script], cwd=ROOT)
    try:
        wait_for(lambda: any(stalled.iterdir()) or process.poll() is not None)
        workers = psutil.Process(process.pid).children()
    finally:
        process.kill()
    assert process.wait() == -signal.SIGKILL
    assert len(workers) == 2
    wait_for(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))

    kept = (out / trigger).stat().st_mtime_ns
    resumed = estimate(Conjugate(), out=out, **options)
    assert same(resumed, unbroken[resumed.sampler])
    assert same(read_run(out), resumed)
    assert not trigger.startswith("chain") or (out / trigger).stat().st_mtime_ns == kept


@pytest.mark.parametrize("sampler", ["mixture", "metropolis"])
def test_a_run_extends_shortens_and_repairs_itself_with_its_own_sampler(tmp_path, unbroken, sampler):
    estimate(Conjugate(), out=tmp_path, sampler=sampler, **CHAINS | {"draws": 1234, "chains": 1})
    assert same(estimate(Conjugate(), out=tmp_path, **CHAINS | {"warmup": None}), unbroken[sampler])
    before = contents(tmp_path)
    assert len(estimate(Conjugate(), out=tmp_path, **CHAINS | {"draws": 1100}).draws) == 2200
    assert before.items() <= contents(tmp_path).items()

    damaged = bytearray(before[tmp_path / "chain-0/draws-000001.npz"])
    damaged[5000] ^= 1
    (tmp_path / "chain-0/draws-000001.npz").write_bytes(damaged)
    (tmp_path / "chain-1/draws-000002.npz").write_bytes(b"")
    assert read_run(tmp_path).draws.equals(unbroken[sampler].draws.query("draw < 1000"))
    (tmp_path / "mode.json").write_text("{")
    assert same(estimate(Conjugate(), out=tmp_path, **CHAINS), unbroken[sampler])


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("chain-0/draws-000000.npz", lambda path: np.savez(path, accepted=np.ones(1000))),
        ("chain-0/draws-000000.npz", lambda path: shutil.copy(path.parents[1] / "chain-1" / path.name, path)),
        ("stage-0001.npz", lambda path: np.savez(path, stage=1)),
        ("mode.json", lambda path: path.write_text(json.dumps(json.loads(path.read_text()) | {"point": [1]}))),
        ("peaks.json", lambda path: path.write_text('{"peaks": [{"centre": 1}]}')),
        ("mixture.npz", lambda path: np.savez(path, weights=[1])),
        ("density-2x300.json", lambda path: path.write_text('{"harmonic_mean": 3}')),
    ],
)
def test_a_file_that_opens_but_holds_something_else_is_computed_again(tmp_path, name, damage):
    options = {"draws": 300, "warmup": 100, "starts": 1, "out": tmp_path}
    whole = estimate(Conjugate(), **options)
    damage(tmp_path / name)
    assert same(estimate(Conjugate(), **options), whole)


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(ModelError, match="notes is a file"):
        estimate(Conjugate(), out=tmp_path / "notes" / "run")


def test_another_runs_folder_is_refused_untouched(tmp_path):
    def attempt(likelihood=Conjugate(), priors=Conjugate.priors, data=np.array([[1.0], [np.nan]]), **options):  # noqa: B008
        options = {"draws": 20, "warmup": 20, "starts": 1, "workers": 1, "out": tmp_path} | options
        return run(likelihood, priors, Options(**options), data=data)

    attempt()
    before = contents(tmp_path)
    rivals = {
        r"seed \(0 there\)": {"seed": 1},
        "sampler": {"sampler": "smc"},
        "thin": {"thin": 2},
        "warmup": {"warmup": 30},
        "priors": {"priors": Conjugate.priors | {"a": Normal(0, 1.001)}},
        "data": {"data": np.array([[1.000001], [np.nan]])},
        "economy": {"likelihood": lambda x: Conjugate()(x) + 1e-3 * x[0]},
        "mode": {"mode": estimate(Conjugate(), sampler="mode", starts=2).mode},
    }
    for difference, change in rivals.items():
        with pytest.raises(ModelError, match=f"another run, which differs in its {difference}"):
            attempt(**change)
    assert contents(tmp_path) == before

    manifest = json.loads(before[tmp_path / "run.json"])
    for text, reason in [(json.dumps(manifest | {"version": 3}), "version 3"), ("[]", "not a run"), ("", "damaged")]:
        (tmp_path / "run.json").write_text(text)
        with pytest.raises(ModelError, match=reason):
            attempt()
    (tmp_path / "run.json").unlink()
    with pytest.raises(ModelError, match=r"no run\.json"):
        attempt()


def test_an_earlier_mode_saves_the_search_and_a_foreign_one_is_refused(unbroken):
    mode = unbroken["mixture"].mode
    assert same(estimate(Conjugate(), mode=mode, **CHAINS), unbroken["mixture"])
    with pytest.raises(ModelError, match="other data"):
        run(lambda x: 2 * Conjugate()(x), Conjugate.priors, Options(mode=mode, workers=1))


def test_format_version_1_is_read_and_continued(tmp_path):
    stored = read_run(VERSION_1 / "chains")
    assert stored.priors == Conjugate.priors
    assert stored.draws.shape == (100, 5)
    assert stored.mode.values["share"] == pytest.approx(10 / 12, abs=1e-4)
    with pytest.raises(ModelError, match="holds no economy"):
        _ = stored.likelihood
    shutil.copytree(VERSION_1, tmp_path, dirs_exist_ok=True)
    longer = estimate(Conjugate(), out=tmp_path / "chains", draws=2000, thin=20)
    assert longer.draws.query("draw < 50").equals(stored.draws)
    assert (longer.sampler, len(longer.peaks)) == ("metropolis", 1)
    np.testing.assert_allclose(longer.mean, Conjugate().moments()[0], atol=0.2)
    particles = estimate(Conjugate(), out=tmp_path / "particles", sampler="smc", particles=40)
    assert same(particles, read_run(VERSION_1 / "particles"))


def test_format_version_2_is_read_and_continued(tmp_path):
    stored, problem = read_run(VERSION_2), Peaked((0.3,))
    assert stored.priors["b0"].std == pytest.approx(1.2)
    assert stored.draws.shape == (100, 2)
    np.testing.assert_allclose(stored.peaks["share"], [0.7, 0.3], atol=0.01)
    shutil.copytree(VERSION_2, tmp_path, dirs_exist_ok=True)
    problem.priors["b0"] = stats.norm(0, 1.2)
    longer = estimate(problem, out=tmp_path, draws=1200, thin=20)
    assert longer.draws.query("draw < 50").equals(stored.draws)
    assert longer.log_data_density["bridge"] == pytest.approx(0, abs=0.02)


def test_memory_does_not_grow_with_the_draws(monkeypatch):
    def peak(draws):
        tracemalloc.start()
        found = run(lambda x: 0.0, priors, Options(draws=draws, warmup=0, chains=1, mode=mode, workers=1))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size, found

    monkeypatch.setattr(samplers, "OVERVIEW", 100)
    priors = {f"p{n}": Normal(0, 1) for n in range(30)}
    mode = run(lambda x: 0.0, priors, Options(sampler="mode", starts=1)).mode
    (short, _), (long, found) = peak(2000), peak(6000)
    assert long - short < 0.1 * 4000 * 30 * 8
    assert len(found.draws) == 6000
    np.testing.assert_allclose(found.mean, found.draws.iloc[::60].mean())


def blas_threads(shared, item):
    return os.getpid(), {library["num_threads"] for library in threadpool_info()}


def die(shared, item):
    os._exit(1)


@pytest.mark.parametrize("threaded", [False, True], ids=["alone", "beside a thread"])
def test_local_processes_give_the_same_draws_on_one_blas_thread(unbroken, threaded):
    done = threading.Event()
    if threaded:  # as in a notebook, where forking is unsafe
        threading.Thread(target=done.wait).start()
    try:
        assert same(estimate(Conjugate(), workers=2, **CHAINS), unbroken["mixture"])
        with threadpool_limits(2):
            before = threadpool_info()
            with Workers(2, None) as pool:
                for process, threads in pool.map(blas_threads, range(4)):
                    assert process != os.getpid()
                    assert threads <= {1}
                with pytest.raises(ModelError, match="workers were lost"):
                    pool.map(die, [0])
            assert threadpool_info() == before
    finally:
        done.set()


def test_an_economys_likelihood_has_the_same_last_digits_here_and_on_a_cluster():
    economy = assemblies.fiscal_monetary()
    likelihood = economy.likelihood(economy.solve().simulate(20, seed=1)[["output", "inflation"]], ["alpha", "beta"])
    points = likelihood.values * np.random.default_rng(0).uniform(0.99, 1, (10, 2))
    sent = pickle.loads(pickle.dumps(likelihood))
    with Workers(1, likelihood) as pool:
        assert pool.map(operator.call, points) == [sent(point) for point in points]


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_dask_cluster_gives_the_same_draws_after_losing_a_worker(tmp_path, unbroken, monkeypatch):
    distributed = pytest.importorskip("distributed")
    out, stalled, victims = tmp_path / "run", tmp_path / "stalled", []
    stalled.mkdir()

    def kill_a_busy_worker():
        wait_for(lambda: any(stalled.iterdir()))
        victims.append(next(int(file.name) for file in stalled.iterdir() if int(file.name) in processes))
        os.kill(victims[0], signal.SIGKILL)
        stalled.rename(tmp_path / "released")

    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "local_directory": str(tmp_path)}
    settings |= {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(silence_logs=100, **settings) as cluster:
        processes = {nanny.pid for nanny in cluster.workers.values()}
        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        problem = Stalling(out / "chain-0/draws-000000.npz", stalled)
        found = estimate(problem, out=out, workers=cluster.scheduler_address, **CHAINS)
        killer.join()
        assert victims
        assert same(found, unbroken["mixture"])
        with distributed.Client(cluster) as client:
            assert same(estimate(Conjugate(), workers=client, **PARTICLES), unbroken["smc"])
        address = cluster.scheduler_address
    monkeypatch.setattr("framework.estimation.sampling.workers._CONNECT_SECONDS", 0.2)
    with pytest.raises(ModelError, match="No Dask scheduler answers"):
        estimate(Conjugate(), workers=address)
