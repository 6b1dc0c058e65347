"""What Dynare itself offers to MATLAB code: M_, options_ and oo_, as far as models read them, and a few functions."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Self

import numpy as np
from attrs import frozen

from framework.data.matlab_files import SPREADSHEETS
from framework.dynare.declarations import PARAMETER, SHOCK, VARIABLE, Declarations
from framework.matlab import Raised
from framework.matlab.indexing import assigned, field, part
from framework.matlab.library import plainly
from framework.matlab.library.solvers import csolve
from framework.matlab.values import EMPTY, Partial, Value, cell, padded, plain, text, texts
from framework.matlab.workspace import Workspace

STRUCTURES = ("M_", "oo_", "options_", "estim_params_")


@frozen
class Names:
    """Those that the file declares, in its order. Dynare's auxiliary variables are left out."""

    model: str
    parameters: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    shocks: tuple[str, ...] = ()

    @classmethod
    def of(cls, model: str, declarations: Declarations) -> Self:
        return cls(model, *(tuple(declarations.of_kind(kind)) for kind in (PARAMETER, VARIABLE, SHOCK)))

    def structure(self, *, as_rows: bool = False) -> Partial:
        """M_ without its `params`. Up to Dynare 4.5, names were the rows of a character matrix and not cells."""
        found = Partial(fname=self.model, dname=self.model, orig_endo_nbr=float(len(self.variables)))
        found |= {"aux_vars": EMPTY}
        for kind, names in (("param", self.parameters), ("endo", self.variables), ("exo", self.shocks)):
            found |= {f"{kind}_nbr": float(len(names)), f"{kind}_names": padded(names) if as_rows else cell(names)}
        return found


@lru_cache(maxsize=16)
def reads_rows(code: str) -> bool:
    """Whether code takes the names in M_ for rows of characters."""
    code = re.sub(r"(?m)^[ \t]*%.*", "", code)
    cells = re.search(r"_names\s*\{|cell2mat\s*\(\s*M_", code)
    return bool(re.search(r"_names\s*\([^()]*,\s*:\s*\)", code)) and not cells


def column(values: Sequence[float] | np.ndarray) -> Value:
    return plain(np.array(values, float)[:, None])


def default_options() -> Partial:
    """Those that steady-state files pass on to their solvers."""
    tolerance = float(np.finfo(float).eps)
    found = Partial(solve_tolf=tolerance ** (1 / 3), solve_tolx=tolerance ** (2 / 3), solve_algo=4.0, debug=False)
    return Partial(found, steady=Partial(maxit=50.0), dynatol=Partial(f=1e-5, x=1e-5), bytecode=False, block=False)


def changed(before: Mapping[str, Value], after: Value) -> list[str]:
    """The fields that code has assigned. Values are never changed in place, so the others are the same objects."""
    if not isinstance(after, Partial):
        return [""]
    return [name for name in {**before, **after} if before.get(name) is not after.get(name)]


def _place(model: Value, name: Value) -> list[Value]:
    names = [each.rstrip() for each in texts(field(model, "param_names"))]
    if (name := text(name).rstrip()) not in names:
        raise Raised(f"There is no parameter {name[:40]!r}.")
    return [names.index(name) + 1.0]


def _get_param_by_name(space: Workspace, wanted: int, name: Value) -> Value:
    model = space.interpreter.shared("M_")
    return part(field(model, "params"), _place(model, name))


def _set_param_value(space: Workspace, wanted: int, name: Value, value: Value) -> None:
    model = space.interpreter.shared("M_")
    space.interpreter.globals["M_"] = assigned(model, [(".", ["params"]), ("(", _place(model, name))], value)
    space.interpreter.base.set(text(name).rstrip(), value)


def _dynare_solve(space: Workspace, wanted: int, body: Value, start: Value, *more: Value) -> Value:
    """Up to Dynare 5 the options come third. From Dynare 6 on, three numbers stand before them."""
    extra = more[1:] if isinstance(more[0], dict) else more[4:]
    x, code = csolve(space, wanted, body, start, 0.0, 1e-6, 0.0, *extra)
    return x, bool(code), x if code else space.interpreter.call(space, body, [x, *extra])[0]


FUNCTIONS = SPREADSHEETS | {
    body.__name__[1:]: plainly(body.__name__[1:], body, aware=True)
    for body in (_get_param_by_name, _set_param_value, _dynare_solve)
}
FUNCTIONS["add_auxiliary_variables_to_steadystate"] = lambda space, wanted, arguments: arguments[:1]
