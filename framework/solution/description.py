"""An economy as one table of its names, and as its equations."""

import math
from typing import TYPE_CHECKING

from framework.errors import ModelError, ParameterError, SteadyStateError, listing, nearest, warn
from framework.modelling.block import in_words
from framework.solution.equilibrium import Equilibrium

if TYPE_CHECKING:
    from pandas import DataFrame

    from framework.modelling.typeset import Conditions


def equations(equilibrium: Equilibrium, sector: str | None) -> "Conditions":
    from framework.modelling.typeset import all_conditions

    blocks = equilibrium.system.blocks
    keys = list(dict.fromkeys(equation.sector for equation in equilibrium.system.stated))
    if sector is not None and sector not in keys:
        raise ModelError(f"No sector {sector!r} has equations.{nearest(sector, keys)} These do: {listing(keys, 30)}.")
    return all_conditions(blocks, keys if sector is None else [sector])


def describe(equilibrium: Equilibrium) -> "DataFrame":
    import pandas as pd

    system = equilibrium.system
    try:
        point = equilibrium.point.tolist()
    except (SteadyStateError, ParameterError):
        warn("There is no steady state yet, so the values that depend on it are left out. economy.check() says why.")
        values = zip(system.parameters, equilibrium.model.values, strict=True)
        point = [math.nan if p.name in system.calibrated else x for p, x in values] + [math.nan] * len(system.names)
    rows = [
        (v.name, "variable", v.label or in_words(v.name), v.unit, level, system.owner[v.name])
        for v, level in zip(system.variables, point[system.offset :], strict=False)
        if not v.hidden
    ]
    rows += [
        (shock.name, "shock", shock.label or "Shock", "standard deviation", point[slot], system.owner[shock.name])
        for shock, slot in zip(system.shocks, system.std_slots, strict=True)
    ]
    for parameter, value in zip(system.parameters, point, strict=False):
        if not parameter.hidden:
            kind = "calibrated parameter" if parameter.name in system.calibrated else "parameter"
            rows.append((parameter.name, kind, parameter.label, "", value, system.parameter_owner[parameter.name]))
    return pd.DataFrame(rows, columns=["name", "kind", "label", "unit", "value", "owner"]).set_index("name")
