"""The public interface is for keeps: every line of public_interface.txt must go on working."""

import runpy
import subprocess
import sys

from tests.support import ROOT

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "reference.py"))
PINNED = ROOT / "tests" / "public_interface.txt"


def offered():
    return [*(f"{entry.group}: {entry.call}" for entry in SCRIPT["entries"]()), *SCRIPT["flags"]()]


def test_names_signatures_and_flags_are_as_pinned():
    """Add lines for what is new. A line may change only by gaining an optional keyword, and is never removed."""
    assert offered() == PINNED.read_text("utf-8").splitlines()


def test_the_reference_page_is_current():
    assert SCRIPT["PAGE"].read_text("utf-8") == SCRIPT["page"](), "Run: python scripts/reference.py"


def test_importing_and_composing_load_no_heavy_package():
    heavy = {"pandas", "scipy", "sympy", "matplotlib", "numba", "arviz", "dask", "rich", "lark", "jinja2"}
    code = "import sys, assemblies; assemblies.open_oil(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT)
    assert heavy & set(loaded.stdout.split()) == set()
