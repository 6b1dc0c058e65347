"""The installed command, in a process of its own."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

COMMAND = shutil.which("sectorwise", path=sysconfig.get_path("scripts"))
ECONOMY = """
from framework import Economy
from sectors import AR1
economy = Economy(process=AR1("تولید", rho=0.5, std=0.01))
"""

pytestmark = pytest.mark.skipif(not COMMAND, reason="the command is not installed beside this Python")


def sectorwise(*arguments, cwd=None, **environment):
    return subprocess.run([COMMAND, *arguments], cwd=cwd, env=os.environ | environment, capture_output=True)


def test_irf_imports_no_heavy_library():
    run = sectorwise("irf", "oil_banking", "--shock", "e_oil", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.decode().splitlines()}
    assert run.returncode == 0
    assert "symengine" in imported
    assert not imported & {"pandas", "scipy", "sympy", "matplotlib", "jinja2", "numba", "rich", "lark", "latex2mathml"}


@pytest.mark.parametrize("on_path", [False, True])
def test_a_users_files_do_not_hide_our_packages(tmp_path, on_path):
    # Nothing can help if framework.py is on PYTHONPATH, as the command itself is imported from framework.
    for name in ["sectors", "assemblies"] + ["framework", "numpy", "pandas"] * (not on_path):
        (tmp_path / f"{name}.py").write_text("raise RuntimeError('fooled')")
    (tmp_path / "neighbour.py").write_text("BETA = 0.5")
    (tmp_path / "mine.py").write_text(
        "import assemblies, framework, sectors, neighbour\n"
        "economy = assemblies.rbc().with_parameters({'beta': neighbour.BETA})"
    )
    environment = {"PYTHONPATH": "."} if on_path else {}
    run = sectorwise("list", "mine.py", "--json", cwd=tmp_path, **environment)
    assert json.loads(run.stdout or "null")["parameters"]["household.beta"]["value"] == 0.5, run.stderr


def test_the_economy_itself_may_be_in_sectors_py(tmp_path):
    (tmp_path / "sectors.py").write_text(ECONOMY, encoding="utf-8")
    assert json.loads(sectorwise("steady", "sectors.py", "--json", cwd=tmp_path).stdout) == {"تولید": 1}
    (tmp_path / "mine.py").write_text("from sectors import economy")
    run = sectorwise("steady", "mine.py", cwd=tmp_path)
    assert run.returncode == 2
    assert b"to import your sectors.py, rename it" in run.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="the locale is set as on Unix")
def test_persian_paths_on_a_console_that_is_not_utf8(tmp_path):
    file, out = tmp_path / "پوشه من" / "مدل نو.py", tmp_path / "گزارش نو"
    file.parent.mkdir()
    file.write_text(ECONOMY, encoding="utf-8")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    run = sectorwise("run", file, "--out", out, **plain)
    assert run.returncode == 0, run.stderr
    assert "<h1>مدل نو</h1>" in (out / "report.html").read_text(encoding="utf-8")
    run = sectorwise("irf", file, "--shock", "e_تولید", "--variables", "تولید", **plain)
    assert "تولید".encode() in run.stdout, run.stderr  # redirected output is UTF-8


def test_a_reader_that_stops_early_is_no_error():
    command = [COMMAND, "irf", "rbc", "--periods", "5000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0
