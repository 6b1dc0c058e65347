"""steady, resid and check."""

import re

import numpy as np

from framework.dynare.job import Command, Job, Tables
from framework.economy.economy import Economy, equilibrium_of
from framework.errors import warn
from framework.modelling.block import Equation
from framework.modelling.symbols import DATED, atoms
from framework.solution import labelled
from framework.solution.perturbation.first_order import NoUniqueSolution, equilibrate, pencil, solve_first_order
from framework.system.function import Function
from framework.system.linear import Linearisation
from framework.system.static import Statics


def steady(job: Job, command: Command) -> Tables:
    script = job.script
    # Formulas may read what they set, so the economy is the one from before they run.
    if script.declarations.recipe is not None:
        script.unchecked |= command.options.on("nocheck")
        economy = job.economy(command)
        script.run(command.statement)
    else:
        script.run(command.statement)
        economy = job.economy(command)
    settle(job, economy)
    return {"steady_state": economy.steady_state().to_frame("value")}


def settle(job: Job, economy: Economy) -> None:
    """Move the script's variables to the economy's steady state."""
    found = equilibrium_of(economy)
    job.script.settled(dict(zip(found.system.names, found.point[found.system.offset :].tolist(), strict=True)))
    job.script.rests = True
    job.keep_economy()


def resid(job: Job, command: Command) -> Tables:
    """Each static equation's left side less its right, where the variables stand."""
    job.script.levels()
    model = job.equilibrium(command).model
    statics = model.system.derived(Statics)
    with np.errstate(all="ignore"):
        point = statics.start(model.values)
        residuals = Function([model.system.at_rest(e.residual) for e in statics.equations], model.system.slots)(point)
        stand_ins = [e.static is not None and not job.script.unchecked for e in statics.equations]
        residuals = np.where(stand_ins, statics.whole.residuals(point), residuals)
    job.script.follow_recipe()
    job.keep_economy()
    rows = {}
    for equation, residual in zip(statics.equations, residuals, strict=True):
        if number := re.match(r"equation (\d+),", equation.label):
            rows[int(number[1])] = -residual if _is_turned(equation) else residual
    return {"residuals": labelled.table([rows[n] for n in sorted(rows)], sorted(rows), ["residual"], ("equation", ""))}


def _is_turned(equation: Equation) -> bool:
    """An equation that goes with a floor is held with its sides exchanged."""
    distance = equation.multiplier
    return distance is not None and any(distance.diff(a.symbol) == 1 for a in atoms(distance) if a.kind == DATED)


def check(job: Job, command: Command) -> Tables:
    """The eigenvalues, and whether the Blanchard-Kahn conditions hold. As in Dynare, it is no error if they do not."""
    from scipy.linalg import eigvals

    found = job.equilibrium(command)
    linear, point = found.system.derived(Linearisation), found.point
    try:
        solve_first_order(found.system, point)
        job.notes.append("The Blanchard-Kahn conditions hold: there is one stable solution.")
    except NoUniqueSolution as error:
        if error.verdict == "singular":
            found.rule  # noqa: B018 (its error names the equations)
        warn(str(error) if "Blanchard-Kahn" in str(error) else f"The Blanchard-Kahn conditions fail. {error}")
    matrices = linear.matrices(linear.entries(point))[:3]
    rows, columns = equilibrate(np.abs(matrices).sum(axis=0))
    lead, now, lag = (rows[:, None] * matrix * columns for matrix in matrices)
    later, earlier = pencil(lead, now, lag, linear.forward, linear.states)
    roots = eigvals(earlier, later) if len(later) else np.zeros(0, complex)
    roots = roots[np.argsort(np.abs(roots), kind="stable")]
    values = np.column_stack([np.abs(roots), roots.real, roots.imag])
    return {
        "eigenvalues": labelled.table(
            values, range(1, len(roots) + 1), ["modulus", "real", "imaginary"], ("number", "")
        )
    }
