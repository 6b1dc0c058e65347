"""New processes of this tree beside those of the first release, which is taken from git. It needs no Dynare.

The two sides take turns, so that both meet the same machine. Only a disagreement in what they give fails.
"""

import compileall
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.test_speed import in_words, timed
from tests.support import ROOT

RELEASE = "e35704d"
COMMAND = "import sys; from framework.cli import main; sys.exit(main())"
RESPONSES = "from assemblies import oil_banking; print(oil_banking().solve().irf('e_oil').to_json(double_precision=15))"


@pytest.fixture(scope="module")
def trees(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    archive = folder / "source.tar"
    if not shutil.which("git") or subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=ROOT).returncode:
        pytest.skip(f"needs a git checkout with the commit {RELEASE}")
    subprocess.run(["tar", "xf", archive], cwd=folder, check=True)
    for tree in (folder, ROOT):
        for package in ("framework", "sectors", "assemblies"):
            compileall.compile_dir(tree / package, quiet=1)
    return folder, ROOT


@pytest.fixture
def race(trees, show):
    def race(work, rounds, arguments):
        """What each side printed. `python -c` takes the packages from the folder that it runs in."""
        runs = [
            [timed([sys.executable, "-c", *arguments(side)], tree) for side, tree in enumerate(trees)]
            for _ in range(rounds)
        ]
        seconds = np.array([[each for each, _ in pair] for pair in runs])
        then, now = np.median(seconds, axis=0)
        ratio = np.median(seconds[:, 1] / seconds[:, 0])
        show({"Work": work, "First release": in_words(then), "Now": in_words(now), "Share of its time": f"{ratio:.2f}"})
        return [printed for _, printed in runs[0]]

    return race


def test_report(race, tmp_path):
    race("`sectorwise run oil_banking`", 3, lambda side: [COMMAND, "run", "oil_banking", "--out", tmp_path / str(side)])
    then, now = ({path.relative_to(tmp_path / side) for path in (tmp_path / side).rglob("*")} for side in "01")
    assert len(then) > 40
    assert then <= now


def test_responses_by_command(race):
    words = ["irf", "oil_banking", "--shock", "e_oil", "--json"]
    then, now = map(json.loads, race(f"`sectorwise {' '.join(words)}`", 11, lambda _: [COMMAND, *words]))
    assert now == {name: pytest.approx(path, abs=1e-9) for name, path in then.items()}


def test_responses_in_python(race):
    then, now = map(json.loads, race("Import, compose, solve and `irf` in Python", 11, lambda _: [RESPONSES]))
    assert now == {name: pytest.approx(path, abs=1e-9) for name, path in then.items()}
