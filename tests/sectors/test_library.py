"""What holds for the whole library."""

import ast
from pathlib import Path

import pytest

import assemblies
import sectors
from framework.economy import equilibrium_of
from tests.assemblies.translation import shipped

BASES = {"Finance", "Financing", "ForeignReserves", "Input", "Market", "MonetaryRule", "Position", "Utility"}


def test_every_class_has_a_unit_test():
    trees = [ast.parse(path.read_text()) for path in Path(__file__).parent.glob("test_*.py")]
    used = {node.id for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)}
    assert {name for name in sectors.__all__ if isinstance(getattr(sectors, name), type)} - used == BASES


@pytest.mark.parametrize("name", assemblies.__all__)
def test_every_variable_has_a_label_and_a_unit(name):
    assert [
        v.name for v in equilibrium_of(shipped(name)).system.variables if not (v.label and (v.unit or v.hidden))
    ] == []
