"""`import sectorwise as sw` gives all that a user needs: lazily, typed, and beside the user's own files."""

import ast
import os
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

import assemblies
import sectors
import sectorwise as sw
from sectorwise._names import FRAMEWORK
from tests.support import ROOT


def run(code, folder=ROOT):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=folder, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def tree_of(package):
    return ast.parse(Path(find_spec(package).origin).read_bytes())


def test_every_public_name_is_the_one_that_its_package_gives():
    for package in map(import_module, FRAMEWORK):
        assert [name for name in package.__all__ if getattr(sw, name) is not getattr(package, name)] == []
        assert set(package.__all__) <= set(dir(sw)) & set(sw.__all__)
    assert sw.sectors is sectors and sw.assemblies is assemblies
    assert import_module("sectorwise.sectors.pricing.setters").Calvo is sectors.Calvo


def test_an_editor_sees_every_name():
    """It follows the starred imports, and finds there only what a statement binds."""
    starred = [
        n.module for n in ast.walk(tree_of("sectorwise")) if isinstance(n, ast.ImportFrom) and n.names[0].name == "*"
    ]
    assert sorted(starred) == sorted(FRAMEWORK)
    for package in (*FRAMEWORK, "sectors", "assemblies"):
        nodes = list(ast.walk(tree_of(package)))
        inner = {id(x) for node in nodes if isinstance(node, ast.FunctionDef) for x in ast.walk(node) if x is not node}
        bound = {
            getattr(node, "asname", None) or getattr(node, "name", None) or node.id
            for node in nodes
            if id(node) not in inner and isinstance(node, ast.alias | ast.FunctionDef | ast.ClassDef | ast.Name)
        }
        assert set(import_module(package).__all__) - bound == set(), f"Import them in {package}, if TYPE_CHECKING."


def test_a_mistaken_name_is_shown_its_place():
    with pytest.raises(AttributeError, match=r"sectorwise\.sectors\.Calvo"):
        _ = sw.Calvo
    with pytest.raises(ModuleNotFoundError):
        import_module("sectorwise.sectors.nothing")


def test_nothing_is_loaded_before_it_is_used():
    code = "import sys, sectorwise as sw; dir(sw); print(*sys.modules); sw.Beta, sw.sectors; print('|', *sys.modules)"
    loaded = run(code)
    assert {"framework", "numpy"} & set(loaded[: loaded.index("|")]) == set()
    assert {"pandas", "scipy", "lark", "matplotlib"} & set(loaded) == set()


@pytest.mark.parametrize("first", ["sectorwise", "sectors"])
def test_a_users_own_sectors_and_assemblies_stay_theirs(tmp_path, first):
    (tmp_path / "sectors.py").write_text("import sectorwise as sw\n@sw.frozen\nclass Mine(sw.sectors.Calvo): pass")
    (tmp_path / "assemblies.py").write_text("mine = True")
    code = f"""import {first}, pickle, sectors, assemblies, sectorwise as sw
from sectorwise.sectors import Calvo
economy = sw.assemblies.new_keynesian().replace(pricing=sectors.Mine(calvo=0.5))
assert assemblies.mine and issubclass(sectors.Mine, Calvo) and isinstance(economy, sw.Economy)
[getattr(package, name) for package in (sw.sectors, sw.assemblies) for name in package.__all__]
print(pickle.loads(pickle.dumps(economy)).solve().irf("e_productivity")["output"][1])"""
    expected = assemblies.new_keynesian().with_parameters({"calvo": 0.5}).solve().irf("e_productivity")["output"][1]
    assert float(run(code, tmp_path)[0]) == pytest.approx(expected, rel=1e-9)


def test_a_users_own_framework_gives_way_or_is_named(tmp_path):
    (tmp_path / "framework.py").write_text("mine = True")
    assert run("import sectorwise as sw; print(sw.assemblies.rbc().shocks[0])", tmp_path) == ["e_productivity"]
    with pytest.raises(AssertionError, match=r"Rename .*framework\.py"):
        run("import framework, sectorwise", tmp_path)
