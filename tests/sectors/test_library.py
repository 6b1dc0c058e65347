"""What holds for the whole library."""

import ast
from pathlib import Path

import pytest

import assemblies
import sectors
from framework import Eq, given, variable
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


def test_a_part_may_call_its_own_names_as_the_accounts_call_their_methods():
    class Land(sectors.Position):
        real_assets = variable()

        def equations(self, discount_factor):
            return {"land": Eq(self.real_assets, 1)}

    class Orders(sectors.Input):
        final_demand = given()

        def combine(self, rest):
            return self.final_demand * rest

    assert "land" in sectors.Household(holds=Land()).conditions()
    assert "final_demand" in str(sectors.Firm(inputs=Orders()).conditions())
