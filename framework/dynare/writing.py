"""From an economy to a .mod file that Dynare runs as it stands."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import symengine as se

from framework.dynare import writing_priors
from framework.dynare.members import UNCHECKED
from framework.dynare.naming import comment, one_line, quoted, safe_names, tex, wrapped
from framework.dynare.printing import Printer, number
from framework.dynare.source import ModFileError
from framework.dynare.writing_occbin import OccBinWriter
from framework.economy import equilibrium_of
from framework.economy.economy import Economy
from framework.estimation import Estimation, Observable
from framework.estimation.covariances import Covariance
from framework.files import write_whole
from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Parameter, Shock, Variable
from framework.modelling.symbols import CONSTANT, DATED, RESTING, Tree, constant, dated
from framework.solution.perturbation.linear_quadratic import (
    DiscretionBlock,
    LinearQuadratic,
    discretion_in,
    refuse_discretion,
)
from framework.system.function import Function

LARGE = 300  # variables


def write_mod(economy: Economy, path: str | os.PathLike[str], *, occasionally_binding: bool = False) -> Path:
    """Write the economy as a Dynare file, with its steady state, its shocks and any priors.

    Calibrated parameters are written as the numbers that they now have. Nothing is written if there is no steady state.
    With `occasionally_binding` the file is for OccBin, which takes up to two constraints.
    """
    if not isinstance(economy, Economy) or not isinstance(path, str | os.PathLike):
        raise ModFileError(f"write_mod takes an economy and a path, but got {economy!r} and {path!r}.")
    return write_whole(path, mod_text(economy, occasionally_binding))


def mod_text(economy: Economy, occasionally_binding: bool = False) -> str:
    writer = Writer(economy, occasionally_binding)
    parts = [writer.header(), writer.declarations(), writer.values(), writer.model(), writer.steady_state()]
    parts += [writer.shocks(), writing_priors.observables(writer.attached, writer.system, writer.printer)]
    parts += [writing_priors.priors(writer.attached, writer.system, writer.printer), writer.commands()]
    return "\n\n".join(text for part in parts if (text := "\n".join(part))) + "\n"


def _is_auxiliary(item: Variable | Shock | Parameter) -> bool:
    """Such variables are declared last, so that the others have the places that they have in results."""
    return isinstance(item, Variable) and item.hidden and item.unit == "auxiliary"


class Writer:
    """Each method gives the lines of one part of the file."""

    def __init__(self, economy: Economy, occasionally_binding: bool) -> None:
        found = equilibrium_of(economy).with_slack() if occasionally_binding else equilibrium_of(economy)
        self.system, self.point, self.planner = found.system, found.point, discretion_in(found.system)
        self.attached = equilibrium_of(economy).attached(Estimation) or Estimation()
        self.unchecked = any(parameter.name.endswith(UNCHECKED) for parameter in self.system.parameters)
        trees = [x for e in self.system.stated for x in (e.left, e.right, e.multiplier, self._twin(e)) if x is not None]
        self.read = {(atom.kind, atom.name) for atom in symbols.atoms(*trees)}
        self.parameters = {
            block.key: [p for p in block.parameters if self._belongs(p, block)] for block in self.system.blocks
        }
        named: tuple[Variable | Shock | Observable, ...] = (
            *self.system.variables,
            *self.system.shocks,
            *self.attached.observables,
        )
        self.names, self.parameter_names = safe_names(
            list(dict.fromkeys(item.name for item in named)),
            [parameter.name for group in self.parameters.values() for parameter in group],
        )
        self.printer = Printer(self.names, self.parameter_names, self._value)
        self.occbin = None
        if occasionally_binding:
            refuse_discretion(self.system, "A file for OccBin")
            self.occbin = OccBinWriter(self.system, self.point, {*self.names.values(), *self.parameter_names.values()})

    def _belongs(self, parameter: Parameter, block: Block) -> bool:
        """A target's value, a correlation or a step of a formula would be a parameter that changes nothing."""
        idle = parameter.hidden or bool(block.targets or block.correlations)
        return (CONSTANT, parameter.name) in self.read or not idle

    def _twin(self, equation: Equation) -> Tree | None:
        return None if equation.static is None or self.unchecked else self.system.at_rest(equation.static)

    def _value(self, tree: Tree) -> float:
        if tree in self.system.slots:
            return float(self.point[self.system.slots[tree]])
        return float(Function([self.system.at_rest(tree)], self.system.slots)(self.point)[0])

    def header(self) -> Iterator[str]:
        system = self.system
        if any((DATED, shock.name) not in self.read for shock in system.shocks):
            yield "// --+ options: nostrict +--"
            yield "// The line above lets Dynare accept a shock that no equation has."
        yield from comment(
            f"Written by sectorwise: {len(system.variables)} variables and {len(system.shocks)} shocks. "
            "Stocks are dated at the end of the period."
        )
        if renamed := [f"{new} is {old}" for old, new in self.names.items() if old != new]:
            yield from comment(f"Renamed for Dynare: {'; '.join(renamed)}.")

    def declarations(self) -> Iterator[str]:
        blocks = self.system.blocks
        own: dict[str, list[Variable | Shock | Parameter]] = {
            block.key: [v for v in block.variables if not _is_auxiliary(v)] for block in blocks
        }
        sections: list[tuple[str, dict[str, str], dict[str, list[Variable | Shock | Parameter]]]] = [
            ("var", self.names, own | {"auxiliary variables": [*filter(_is_auxiliary, self.system.variables)]}),
            ("varexo", self.names, {block.key: [*block.shocks] for block in blocks}),
            ("parameters", self.parameter_names, {key: [*group] for key, group in self.parameters.items()}),
        ]
        for keyword, names, groups in (section for section in sections if any(section[2].values())):
            yield keyword if keyword == "var" else "\n" + keyword
            for key, items in (group for group in groups.items() if group[1]):
                yield f"    // {one_line(key)}"
                for item in items:
                    symbol = [tex(item.symbol)] * bool(item.symbol.strip("$ "))
                    tags = [f"long_name={quoted(item.label)}"] * (one_line(item.label) not in ("", item.name))
                    tags += ["auxiliary='true'"] * _is_auxiliary(item)
                    label = [f"({', '.join(tags)})"] * bool(tags)
                    yield "    " + " ".join([names[item.name], *symbol, *label])
            yield ";"
        yield from self.occbin.declarations() if self.occbin else ()

    def values(self) -> Iterator[str]:
        if any(name in self.parameter_names for name in self.system.calibrated):
            yield "// A calibrated parameter is a plain number here: it does not follow when another one is changed."
        for key, group in (group for group in self.parameters.items() if group[1]):
            yield f"// {one_line(key)}"
            for parameter in group:
                name, value = self.parameter_names[parameter.name], self._value(constant(parameter.name))
                setter = self.system.calibrated.get(parameter.name)
                note = f"  // calibrated by {one_line(setter)}" if setter else ""
                yield f"// {name} needs no value" if math.isnan(value) else f"{name} = {number(value)};{note}"

    def model(self) -> Iterator[str]:
        yield "model;"
        rows = {id(equation): row for row, equation in enumerate(self.system.stated)}
        for block in (block for block in self.system.blocks if block.equations):
            named = block.title == "TaggedEquation"
            if not named:
                yield ""
                yield from comment(f"{block.key} ({block.title}). {block.description.partition(chr(10) * 2)[0]}")
            for equation in block.equations[self.planner.instruments if block is self.planner else 0 :]:
                name, row = block.key if named else str(equation), rows[id(equation)]
                if self.occbin and row in self.occbin.found.residuals:
                    yield from self.occbin.equation(row, lambda tree: self.printer(self._plain(tree)), name)
                else:
                    yield from self._equation(equation, name)
        yield from self.occbin.margin_equations(lambda tree: self.printer(self._plain(tree))) if self.occbin else ()
        yield "\nend;"

    def _equation(self, equation: Equation, name: str) -> Iterator[str]:
        left, right, tags = self._plain(equation.left), self._plain(equation.right), f"name={quoted(name)}"
        written = f"{self.printer(left)} = {self.printer(right)};"
        if equation.multiplier is not None:
            if bound := self._bound(equation.multiplier):
                tags += f", mcp='{bound}'"
                written = f"{self.printer(right)} = {self.printer(left)};" if ">" in bound else written
            else:  # at a tie Dynare follows the second argument, so the constraint binds
                written = f"min({self.printer(self._plain(equation.multiplier))}, {self.printer(right - left)}) = 0;"
        twin = self._twin(equation)
        yield f"[{tags}]" if twin is None else f"[{tags}, dynamic]"
        yield from wrapped(written)
        if twin is not None:
            yield f"[name={quoted(name + ', in the steady state')}, static]\n{self.printer(twin)} = 0;"

    def _plain(self, tree: Tree) -> Tree:
        """Dynare refuses STEADY_STATE of a shock, which is zero."""
        shocks = self.system.shock_index
        return symbols.substitute(tree, lambda a: symbols.ZERO if a.kind == RESTING and a.name in shocks else None)

    def _bound(self, multiplier: Tree) -> str:
        """`multiplier >= 0` as a bound on one variable, if it is one."""
        atoms = symbols.atoms(multiplier)
        if len(atoms) != 1 or atoms[0].symbol != dated(atoms[0].name) or atoms[0].name not in self.system.index:
            return ""
        slope = se.diff(multiplier, atoms[0].symbol)
        if not slope.is_Number:
            return ""
        limit = -float(multiplier.xreplace({atoms[0].symbol: symbols.ZERO})) / float(slope)
        return f"{self.names[atoms[0].name]} {'>' if slope > 0 else '<'} {number(limit)}"

    def steady_state(self) -> Iterator[str]:
        if self.unchecked:
            yield "// As given, whether or not it solves the equations.\nsteady_state_model;"
        elif self.planner:
            yield "// The steady state at these values of the parameters.\nsteady_state_model;"
        else:
            yield "// The steady state. Dynare keeps it, and starts from it if a parameter is changed.\ninitval;"
        for variable in self.system.variables:
            yield f"{self.names[variable.name]} = {number(self._value(dated(variable.name)))};"
        yield from self.occbin.steady_state() if self.occbin else ()
        yield "end;"

    def shocks(self) -> Iterator[str]:
        sizes = [(self.names[shock.name], self._value(constant(f"{shock.name}.std"))) for shock in self.system.shocks]
        lines = [f"var {name}; stderr {number(std)};" for name, std in sizes if not math.isnan(std)]
        for block in self.system.blocks:
            for first, second, value in block.correlations:
                word = "corr"
                if block.title == Covariance.__name__:
                    word, value = "var", value * constant(f"{first}.std") * constant(f"{second}.std")
                lines.append(f"{word} {self.names[first]}, {self.names[second]} = {number(self._value(value))};")
        yield from ["shocks;", *lines, "end;"] if lines else []

    def _discretion(self, planner: DiscretionBlock) -> Iterator[str]:
        problem, names = LinearQuadratic(self.system, self.point), self.system.names
        gaps = {n: dated(names[n]) for n in np.flatnonzero(problem.weights.any(axis=0))}
        loss = se.Add(*(problem.weights[a, b] * gaps[a] * gaps[b] for a in gaps for b in gaps))
        yield "// Dynare reads the variables of this loss as deviations from the steady state."
        yield from wrapped(f"planner_objective {self.printer(loss)};")
        instruments = ", ".join(self.names[x.name] for x in planner.variables[: planner.instruments])
        yield f"discretionary_policy(instruments=({instruments}), planner_discount={number(problem.discount)},"
        yield "    discretionary_tol=1e-12, order=1, irf=40, nograph);"

    def commands(self) -> Iterator[str]:
        if self.planner:
            yield from self._discretion(self.planner)
            return
        yield "steady(nocheck);" if self.unchecked else "steady;"
        if self.occbin:
            sizes = {self.names[x.name]: self._value(constant(f"{x.name}.std")) for x in self.system.shocks}
            yield from self.occbin.commands(*next(((name, x) for name, x in sizes.items() if x > 0), ("", 0.0)))
            return
        if not any(atom.date for equation in self.system.stated for atom in symbols.atoms(equation.residual)):
            return  # Dynare does not simulate a static model
        large = len(self.system.variables) > LARGE
        yield (
            f"// check and the tables of stoch_simul are left out, as they are slow beyond {LARGE} variables."
            if large
            else "check;"
        )
        if any(equation.multiplier is not None for equation in self.system.stated):
            yield "// Inequalities bind here. perfect_foresight_solver(lmmcp) lets those with an mcp tag go slack."
            yield "// For OccBin, export with occasionally_binding=True, or with --occasionally-binding."
        if self.system.shocks:
            yield f"stoch_simul(order=1, irf=40, nograph{', nomoments, nofunctions' * large});"
