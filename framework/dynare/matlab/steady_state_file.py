"""NAME_steadystate.m: a function from the parameters to the steady state, which may also set parameters."""

import copy
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from framework.dynare.matlab.evaluation import Unknown
from framework.dynare.matlab.session import Session
from framework.dynare.matlab.structures import FUNCTIONS, STRUCTURES, changed, column, default_options, reads_rows
from framework.dynare.source import ModFileError
from framework.errors import SteadyStateError, listing, warn
from framework.matlab import Exhausted, Interpreter, MatlabError, Raised
from framework.matlab.errors import Unsolved
from framework.matlab.indexing import field
from framework.matlab.values import Partial, Value, is_true, numbers
from framework.modelling.block import Procedure
from framework.modelling.symbols import Tree, constant, dated
from framework.system.function import Array

NUDGE = 1e-7  # of a parameter, to see whether the file passes it on or sets it


class SteadyStateFile:
    """Maps the parameters, the starting values and the shocks' levels, in a row, to the parameters and the variables.

    Since Dynare 4.6 the file is [ys, params, check] = f(ys, exo, M_, options_). Before, it was [ys, check] =
    f(ys, exo) and wrote into the global M_. Every run starts from what the .mod file's lines had left when this was
    made, so no result depends on an earlier one.
    """

    def __init__(self, session: Session, file: str, values: Mapping[str, float | Unknown]) -> None:
        interpreter, names = session.interpreter, session.names
        self.names, self.file = names, file
        self.folder, self.saved, self.globals = interpreter.folder, dict(interpreter.saved), dict(interpreter.globals)
        self.variables = {x: session.base.held(x) for x in (*session.base.unavailable, *session.base.variables)}
        self.added = {name: Partial(fields) for name, fields in session.added.items()}
        given = [values[name] for name in (*names.parameters, *names.variables, *names.shocks)]
        for value in given:
            if isinstance(value, Unknown):
                raise Unknown(*value.args)
        self.values = np.array(given)
        self._last: tuple[bytes, Array] | None = None

    def results(self) -> dict[str, float]:
        """The parameters and the variables, from the values that the script has given them."""
        return dict(zip((*self.names.parameters, *self.names.variables), self(self.values).tolist(), strict=True))

    def procedure(self, levels: Sequence[Tree], instruments: Collection[str]) -> Procedure:
        """As part of an economy. `levels` holds the symbols of the shocks' levels."""
        outputs = (*map(constant, self.names.parameters), *map(dated, self.names.variables))
        if instruments:
            self._require_independence(instruments)
        return Procedure(self, (*outputs, *levels), tuple(self.values), outputs, tuple(map(constant, self.sets())))

    def _require_independence(self, instruments: Collection[str]) -> None:
        count, nudged = len(self.names.parameters), self.values.copy()
        nudged[[count + self.names.variables.index(name) for name in instruments]] += 1e-4
        first, second = self(self.values)[:count], self._attempt(nudged)[:count]
        if moving := np.array(self.names.parameters)[~np.isclose(first, second, 1e-10, 1e-13, True)].tolist():
            raise ModFileError(
                f"{self.file} would move {listing(moving)} with the planner's instrument. Fix its value."
            )

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_last": None}

    def __repr__(self) -> str:
        return self.file

    def __call__(self, values: Array) -> Array:
        if (last := self._last) is None or last[0] != values.tobytes():
            last = self._last = values.tobytes(), self._attempt(values)
        return last[1].copy()

    def _attempt(self, values: Array) -> Array:
        interpreter = Interpreter(copy.copy(self.folder), FUNCTIONS)
        try:
            with interpreter.running():
                return self._run(interpreter, values)
        except (MatlabError, Unknown) as error:
            text = error.message if isinstance(error, Unknown) else str(error)
            text = text if isinstance(error, MatlabError) and error.file else f"{self.file}: {text}"
            text += "".join(f" Before that, {doubt}." for doubt in interpreter.doubts[-1:])
            if isinstance(error, Raised | Exhausted | Unsolved):  # at other parameters it may work
                raise SteadyStateError(text) from None
            if self._last:  # a search over parameters takes any error for a point without a solution
                warn(f"At some values of the parameters the steady state is not known. {text}")
            raise ModFileError(f"{text} Write that part in another way, or give guesses in initval instead.") from None

    def _run(self, interpreter: Interpreter, values: Array) -> Array:
        names = self.names
        parameters, start, shocks = np.split(values, np.cumsum([len(names.parameters), len(names.variables)]))
        found = interpreter.find(self.file.removesuffix(".m"))
        if not found or not (function := found[1]) or not function.outputs:
            raise MatlabError("It must be a function that gives ys.")
        new = len(function.outputs) > 2 and not function.outputs[1].lower().startswith(("check", "info"))
        model = self._prepare(interpreter, parameters, as_rows=reads_rows(self.folder.text(self.file)))
        given = [column(start), column(shocks), model, interpreter.globals["options_"]][: len(function.inputs)]
        wanted = min(len(function.outputs), 3 if new else 2)
        results = interpreter.call(interpreter.base, self.file.removesuffix(".m"), given, wanted)
        if wanted > 1 and is_true(results[-1]):
            raise Raised(f"It finds no steady state: it sets {function.outputs[wanted - 1]} to a failure.")
        after = interpreter.globals["M_"]
        if written := {"", "Sigma_e", "Correlation_matrix", "H"} & set(changed(model, after)):
            raise MatlabError(f"It writes into Dynare's own M_.{min(written)}, which is not followed.")
        updated = _vector(results[1] if new else field(after, "params"), names.parameters, "parameters")
        variables = _vector(results[0], names.variables, "variables")
        lost = [
            name for name, x, old in zip(names.parameters, updated, parameters, strict=True) if x != x and old == old
        ]
        if lost := lost + [name for name, x in zip(names.variables, variables, strict=True) if x != x]:
            raise Raised(f"It gives no real value for {listing(lost)}.")
        return np.concatenate([updated, variables])

    def _prepare(self, interpreter: Interpreter, parameters: Array, *, as_rows: bool) -> Partial:
        """Restore the workspace. The copy of a parameter in it follows, if the parameter has been changed since."""
        names = self.names
        interpreter.saved, interpreter.globals = dict(self.saved), dict(self.globals)
        interpreter.absent = {*names.parameters, *names.variables}
        for name, value in self.variables.items():
            interpreter.base.set(name, value)
        interpreter.base.shared |= {*STRUCTURES, *self.globals}
        for name, value, old in zip(names.parameters, parameters.tolist(), self.values.tolist(), strict=False):
            if value != old and value == value:
                interpreter.base.set(name, value)
        model = Partial(names.structure(as_rows=as_rows) | self.added["M_"], params=column(parameters))
        options = Partial(default_options() | self.added["options_"])
        interpreter.globals |= self.added | {"M_": model, "options_": options}
        return model

    def sets(self) -> list[str]:
        """The parameters that the file sets: those that it changes, and those that it puts back if they are nudged.

        Whole numbers may be switches, so they are nudged apart from the others.
        """
        count = len(self.names.parameters)
        given, first = self.values[:count], self(self.values)[:count]
        found = ~np.isclose(first, given, rtol=1e-12, atol=0, equal_nan=True)
        whole, sizes = given % 1 == 0, NUDGE * np.where(given == 0, 1, -given) * np.linspace(1, 2, count)
        for group in (~whole, whole):
            nudged = given + np.where(group & ~found, sizes, 0)
            try:
                second = self._attempt(np.r_[nudged, self.values[count:]])[:count]
            except (SteadyStateError, ModFileError):
                continue
            moved = ~np.isclose(second, nudged, rtol=1e-12, atol=0, equal_nan=True)
            found |= moved & group & np.isclose(second, first, rtol=1e-3, atol=1e-5)
        return [name for name, is_set in zip(self.names.parameters, found, strict=True) if is_set]


def _vector(value: Value, names: tuple[str, ...], kind: str) -> Array:
    """A file may add Dynare's auxiliary variables at the end."""
    if len(vector := numbers(value).ravel("F")) < len(names):
        raise Raised(f"It gives {len(vector)} values for {len(names)} {kind}.")
    return np.where(vector.imag == 0, vector.real, np.nan)[: len(names)]
