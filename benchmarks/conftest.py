"""`pytest benchmarks` races sectorwise against Dynare on the same work, and ends with the table of docs/speed.md."""

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

import pytest

# Before NumPy loads, and for Octave and every other child.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

TABLES = pytest.StashKey[dict[tuple[str, ...], list[tuple[str, ...]]]]()


@pytest.fixture
def show(request):
    """Add a row, given as {heading: cell}, to the table that has those headings."""
    tables = request.config.stash.setdefault(TABLES, {})
    return lambda row: tables.setdefault(tuple(row), []).append(tuple(row.values()))


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    for headings, rows in config.stash.get(TABLES, {}).items():
        terminalreporter.line("")
        for cells in (headings, ["---"] * len(headings), *rows):
            terminalreporter.line(f"| {' | '.join(cells)} |")
    if TABLES in config.stash:
        terminalreporter.line(f"\n{_setting()}")


def _setting():
    listed = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listed.read_text()) if listed.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "Numba", "SymEngine"))
    script = "evalc('dynare'); printf('Dynare %s on Octave %s with %s', dynare_version(), version(), version('-blas'))"
    try:
        dynare = subprocess.run(["octave", "--eval", script], capture_output=True, text=True).stdout
    except FileNotFoundError:
        dynare = "No Dynare"
    return (
        f"{named[1] if named else platform.processor()}, {os.cpu_count()} cores, {platform.system()}. "
        f"Python {platform.python_version()}, {packages}. {dynare}."
    )
