"""What several tests need: the stored references, outside data and live Dynare."""

import json
import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
REFERENCES = ROOT / "tests" / "references"
PAPERS = ("oil_banking", "liquidity_channels", "fiscal_monetary", "credit_policy", "open_oil")
# The environment variable that names the folder of each kind of outside file. docs/architecture.md describes them.
OUTSIDE = {"data": "SECTORWISE_DATA", "dynare": "DYNARE_ANSWERS", "DSGE_mod": "DSGE_MOD", "mmb-rep": "MMB_REP"}

needs_dynare = pytest.mark.skipif(
    not (shutil.which("octave") and shutil.which("dynare-preprocessor")),
    reason="Dynare and Octave are not installed",
)


def outside(relative):
    """A file that may not be redistributed, as "KIND/name". Skips unless the kind's variable leads to it."""
    kind, _, name = relative.partition("/")
    folder = os.environ.get(OUTSIDE[kind])
    if not (folder and (path := Path(folder).expanduser() / name).exists()):
        pytest.skip(f"set {OUTSIDE[kind]} to a folder that holds {name or kind}")
    return path


@cache
def reference(name):
    """Dynare 5.3's stored results for one of the five economies."""
    return json.loads((REFERENCES / f"{name}.json").read_text())


def reference_mod(name, values=None):
    """The text of a reference file up to its first command, with some parameters changed."""
    text = re.split(r"^steady;", (REFERENCES / f"{name}.mod").read_text(), flags=re.MULTILINE)[0]
    return text + "".join(f"{key} = {value!r};\n" for key, value in (values or {}).items())


def run_dynare(folder, text, **wanted):
    """Run a .mod text in `folder` and return the Octave expressions in `wanted`, as arrays and dicts.

    Numbers pass through a MAT-file, so they keep full precision.
    """
    from scipy.io import loadmat

    (folder / "economy.mod").write_text(text, encoding="utf-8")
    collect = "".join(f"wanted.{key} = {expression};" for key, expression in wanted.items())
    script = f"dynare economy.mod nograph nolog; {collect} save('-v7', 'wanted.mat', 'wanted');"
    run = subprocess.run(["octave", "--eval", script], cwd=folder, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    return loadmat(folder / "wanted.mat", simplify_cells=True)["wanted"]
