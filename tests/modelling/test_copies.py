"""Copies of a sector are derived once, and copies of an equation are differentiated once. Neither may show."""

import numpy as np
import pytest
from attrs import evolve, frozen
from hypothesis import given
from hypothesis import strategies as st

import assemblies
from examples.regions import regions
from framework import Economy, Eq, Scalar, Sector, parameter, variable
from framework.economy import equilibrium_of
from framework.modelling import symbols
from framework.modelling.copies import sharing_drafts
from framework.modelling.emission import draft
from framework.system import shapes, sparse
from framework.system.function import Function, differentiate
from framework.system.linear import dynamic_columns

SETTINGS = {"level": 1}


@frozen
class Level(Sector):
    scale: Scalar = parameter(1)
    options: object = None
    x = variable(guess=1)

    def equations(self):
        return {
            "level": Eq(self.x, self.scale * SETTINGS["level"] * np.sum(1 if self.options is None else self.options))
        }


@pytest.mark.parametrize("make", [assemblies.open_oil, assemblies.recursive_utility, assemblies.credit_policy])
def test_a_copy_has_the_block_that_it_would_have_alone(make):
    for key, sector in make().sectors.items():
        if isinstance(sector, Sector):
            with sharing_drafts():
                sector.emit("first")
                copied = sector.emit(key)
            alone = sector.emit(key)
            assert (copied.variables, copied.equations, copied.objective) == (
                alone.variables,
                alone.equations,
                alone.objective,
            )
            assert copied.formulas == alone.formulas and copied.requirements == alone.requirements


def test_only_parameters_and_names_may_differ_between_copies():
    drafts = {}
    for sector in Level(), Level(scale=2), Level().suffixed("_b"):
        draft(sector, "a", drafts)
    assert len(drafts) == 1
    sectors = [Level(), Level(scale=2), *(Level(options=x) for x in (3, (3, 1), np.array([5]), np.array([6])))]
    economy = Economy(**{f"level_{n}": evolve(x, names={"x": f"x{n}"}) for n, x in enumerate(sectors)})
    assert economy.steady_state().tolist() == pytest.approx([1, 2, 3, 4, 5, 6])


def test_the_next_economy_derives_its_sectors_again(monkeypatch):
    sector = Level().suffixed("_a")
    assert Economy(a=sector).steady_state()["x_a"] == pytest.approx(1)
    monkeypatch.setitem(SETTINGS, "level", 7)
    assert Economy(a=sector).steady_state()["x_a"] == pytest.approx(7)


@pytest.mark.parametrize("make", [lambda: regions(3), assemblies.open_oil])
def test_equations_by_shape_give_what_they_give_one_by_one(monkeypatch, make):
    monkeypatch.setattr(shapes, "_MANY", 0)
    monkeypatch.setattr(shapes, "_COPIES", 2)
    found = equilibrium_of(make())
    system, trees = found.system, [equation.residual for equation in found.system.equations]
    points = found.point * np.random.default_rng(0).uniform(0.99, 1, (2, len(found.point)))
    shaped = shapes.Shapes(trees, system.slots, dynamic_columns(system), system.at_rest)
    rows, columns, slopes = differentiate(trees, dynamic_columns(system))
    entries, terms = shaped.slopes(), shaped.terms()
    assert shaped._repeated
    assert (entries.rows.tolist(), entries.columns.tolist(), entries.trees) == (rows.tolist(), columns.tolist(), slopes)

    def plainly(trees):
        return pytest.approx(Function([system.at_rest(tree) for tree in trees], system.slots)(points), abs=1e-10)

    assert entries(points) == plainly(slopes)
    assert shaped.values()(points) == plainly(trees)
    sizes = np.array([np.bincount(terms.rows, np.abs(terms(point))) for point in points])
    assert sizes == plainly([sum(map(abs, symbols.terms(tree))) for tree in trees])


def test_the_methods_for_large_economies_change_no_result(monkeypatch):
    def results():
        economy = regions(2)
        data = economy.solve().simulate(8, seed=0)[["output_1"]].round(4)
        likelihood = economy.likelihood(data, ["firm_2.alpha", "pricing_1.price_cost"])
        return [*likelihood.value_and_gradient(likelihood.values)[1], *economy.solve(2).mean()]

    expected = results()
    monkeypatch.setattr(shapes, "_MANY", 0)
    monkeypatch.setattr(shapes, "_COPIES", 2)
    monkeypatch.setattr(sparse, "SPARSE", 0)
    monkeypatch.setattr("framework.solution.steady.newton.SPARSE", 0)
    assert results() == pytest.approx(expected, rel=1e-7, abs=1e-10)


@given(st.integers(0, 2**32), st.integers(2, 60), st.sampled_from([0, 0.05, 0.5]))
def test_sparse_elimination_solves_or_reports_a_singular_matrix(seed, size, density):
    rng = np.random.default_rng(seed)
    matrix = rng.permutation(np.eye(size)) + rng.normal(size=(size, size)) * (rng.random((size, size)) < density)

    def factorised():
        return sparse.factorised(*np.nonzero(matrix), matrix[np.nonzero(matrix)], size)

    for right in rng.normal(size=size), rng.normal(size=(size, 3)):
        x = factorised()(right)
        assert matrix @ x == pytest.approx(right, abs=1e-11 * np.abs(x).max())
    matrix[0] = matrix[1] * rng.integers(2)
    assert factorised() is None
