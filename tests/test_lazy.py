"""Packages that load their names on first use give what they would give if they loaded all at once."""

import pkgutil
import subprocess
import sys
from importlib import import_module

import pytest

from tests.support import ROOT


def printed(program):
    return subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("name", ["sectors", "assemblies.features", "framework.policy", "framework.report"])
def test_no_module_hides_a_public_name(name):
    package = import_module(name)
    assert not {module.name for module in pkgutil.iter_modules(package.__path__)} & set(package.__all__)
    assert all(hasattr(package, each) for each in package.__all__)


def test_inner_modules_are_reached_from_the_package():
    assert printed("import sectors; print(sectors.banks.loans.Loans is sectors.Loans)") == "True\n"


def test_a_first_response_loads_no_other_analysis():
    loaded = printed("import sys, assemblies; assemblies.rbc().solve(); print(*sys.modules)").split()
    assert not [
        name for name in loaded if any(word in name for word in ("piecewise", "third_order", "ramsey", "priors"))
    ]
