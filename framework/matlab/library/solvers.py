"""Root finders, minimisers and integrals.

A root is found to full precision, whatever the options ask for. A point at which a function is complex counts as one
at which it is undefined, so a search steps back from it.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from framework.matlab.errors import MatlabError, Raised, Unsolved
from framework.matlab.library.dogleg import Residuals, dogleg
from framework.matlab.library.registry import command, function
from framework.matlab.limits import spend
from framework.matlab.values import EMPTY, Matrix, Partial, Unavailable, Value, number, numbers, plain, shape, text
from framework.matlab.workspace import Workspace

_OUTPUT = Partial(message="")  # counts of iterations would differ from MATLAB's


@function("optimset optimoptions")
def optimset(*given: Value) -> Value:
    """Earlier options or the name of a solver may come first. Names ignore case."""
    options: dict[str, Value] = {}
    while given and (type(given[0]) is not str or len(given) % 2):
        options |= given[0] if isinstance(given[0], dict) else {}
        given = given[1:]
    return options | {text(name): value for name, value in zip(given[::2], given[1::2], strict=True)}


@function("optimget")
def optimget(options: Value, name: Value, default: Value = EMPTY) -> Value:
    return next((x for key, x in options.items() if key.lower() == text(name).lower()), default)


def _option(options: Value, names: str, default: float) -> float:
    found = [x for name, x in options.items() if name.lower() in names.split()] if isinstance(options, dict) else []
    return found[-1] if found and type(found[-1]) is float else default


class Problem:
    """The user's function as one of a flat real vector. It is called with the shape of the starting point."""

    def __init__(self, space: Workspace, body: Value, size: tuple[int, ...], extra: Sequence[Value]) -> None:
        self.space, self.body, self.size, self.extra = space, body, size, extra
        if type(body) is str and not body.strip().isidentifier() and not body.startswith("@"):
            self.body = f"@(x) {body}"

    def shaped(self, x: Matrix) -> Value:
        return plain(np.array(x, float).reshape(self.size, order="F"))

    def value(self, x: Matrix) -> Value:
        spend(100)
        self.space.interpreter.searching += 1
        try:
            return self.space.interpreter.call(self.space, self.body, [self.shaped(x), *self.extra])[0]
        finally:
            self.space.interpreter.searching -= 1

    def root(self, x: Matrix, solved: bool, solver: str) -> Value:
        """Where a search fails, code may look at its flag but not go on with its result, unless in another search."""
        if solved or self.space.interpreter.searching or len(self(x)) > len(x):
            return self.shaped(x)
        return Unavailable(Unsolved(f"{solver} found no solution from its starting point."))

    def __call__(self, x: Matrix) -> Matrix:
        return _real(self.value(x))

    def single(self, x: Matrix | float) -> float:
        if len(found := self(np.asarray(x))) != 1:
            raise Raised(f"The function must give one number, not {len(found)}.")
        return float(found[0])


def _real(value: Value) -> Matrix:
    found = numbers(value).ravel("F")
    return np.where(found.imag == 0, found.real, math.nan) if found.dtype.kind == "c" else found


def _start(value: Value) -> Matrix:
    start = numbers(value).ravel("F")
    if start.dtype.kind == "c" or not start.size:
        raise MatlabError("A search must start from real numbers.")
    spend(500 + start.size**3 // 10)
    return start


def _root(problem: Residuals, start: Matrix, radii: tuple[float, ...], tolerance: float) -> tuple[Matrix, bool]:
    """A search that fails is made again with another first step, as Octave or another solver would take it."""
    ends = []
    for radius in radii:
        x, gap = dogleg(problem, start, radius)
        ends.append((float(np.abs(gap).max(initial=0)) if np.isfinite(gap).all() else math.inf, x))
        if ends[-1][0] <= tolerance:
            return x, True
    return min(ends, key=lambda end: end[0])[1], False


def _least_squares(problem: Residuals, start: Matrix, low: Value = -math.inf, high: Value = math.inf) -> Matrix:
    from scipy.optimize import least_squares

    def paid(x: Matrix) -> Matrix:
        spend(600 + len(found := problem(x)) * len(x))
        return found

    try:
        return least_squares(paid, start, bounds=(low, high), xtol=1e-15, ftol=1e-15, gtol=None, max_nfev=200).x
    except (ValueError, np.linalg.LinAlgError):  # a slope is undefined
        return start


@command("fsolve")
def fsolve(space: Workspace, wanted: int, body: Value, start: Value, options: Value = EMPTY, *extra: Value) -> Value:
    problem = Problem(space, body, shape(start), extra)
    x, solved = _root(problem, _start(start), (1, 0.03), max(_option(options, "tolfun functiontolerance", 0), 1e-6))
    return problem.root(x, solved, "fsolve"), problem.value(x), 1.0 if solved else -2.0, _OUTPUT


@command("csolve")
def csolve(space: Workspace, wanted: int, body: Value, start: Value, *more: Value) -> Value:
    """Sims's solver: csolve(f, x, gradient, tolerance, iterations, ...). Its code of success is 0."""
    problem = Problem(space, body, shape(start), more[3:])
    x, solved = _root(problem, _start(start), (math.inf, 0.1), max(number(more[1]) if len(more) > 1 else 0, 1e-9))
    return problem.root(x, solved, "csolve"), 0.0 if solved else 4.0


@command("lsqnonlin")
def lsqnonlin(space: Workspace, wanted: int, body: Value, start: Value, *more: Value) -> Value:
    problem = Problem(space, body, shape(start), more[3:])
    given = [numbers(each).ravel("F") for each in (*more, EMPTY, EMPTY)[:2]]
    low, high = (each if each.size else sign * math.inf for each, sign in zip(given, (-1, 1), strict=True))
    first = np.clip(_start(start), low, high)
    residuals = problem(x := _least_squares(problem, first, low, high))
    if x is first:
        raise Raised("lsqnonlin met a point at which the function is undefined.")
    return problem.shaped(x), float(residuals @ residuals), problem.value(x), 1.0, _OUTPUT


def _bracket(f: Callable[[float], float], start: float) -> tuple[float, float] | None:
    """Widen an interval around the start by √2 at a time, as MATLAB does, until the sign changes."""
    first, step = f(start), start / 50 or 1 / 50
    if not math.isfinite(first):
        raise Raised("fzero needs a real and finite value at its starting point.")
    ends = {-1: start, 1: start}
    while ends and first and abs(step) < 1e60:
        step *= math.sqrt(2)
        for side in list(ends):
            if not math.isfinite(value := f(x := start + side * step)):
                del ends[side]
            elif (value > 0) != (first > 0) or not value:
                return ends[side], x
            else:
                ends[side] = x
    return None if first else (start, start)


@command("fzero")
def fzero(space: Workspace, wanted: int, body: Value, start: Value, options: Value = EMPTY, *extra: Value) -> Value:
    from scipy.optimize import brentq

    f, given = Problem(space, body, (1, 1), extra).single, _start(start).tolist()
    if (ends := _bracket(f, *given) if len(given) == 1 else given) is None:
        space.interpreter.doubts.append("fzero found no change of sign")
        return math.nan, math.nan, -6.0, _OUTPUT
    low, high = map(f, ends)
    if not low * high <= 0:
        raise Raised("fzero needs real values of opposite signs at the ends of its interval.")
    x = float(brentq(f, *ends, xtol=1e-300, rtol=1e-15, maxiter=2000, disp=False))
    return x, (value := f(x)), 1.0 if abs(value) <= max(abs(low), abs(high)) else -5.0, _OUTPUT


@command("fminsearch")
def fminsearch(
    space: Workspace, wanted: int, body: Value, start: Value, options: Value = EMPTY, *extra: Value
) -> Value:
    """Nelder and Mead's simplex. SciPy takes MATLAB's steps, so here the options hold."""
    from scipy.optimize import fmin

    problem, first = Problem(space, body, shape(start), extra), _start(start)
    rules = {"xtol": _option(options, "tolx", 1e-4), "ftol": _option(options, "tolfun", 1e-4)}
    rules |= {x: _option(options, name, 200 * len(first)) for x, name in (("maxiter",) * 2, ("maxfun", "maxfunevals"))}
    x, least, *_, stopped = fmin(partial(_paid, problem), first, **rules, full_output=True, disp=False)
    return problem.shaped(x), float(least), float(not stopped), _OUTPUT


def _paid(problem: Problem, x: Matrix) -> float:
    spend(200 + np.size(x) ** 2 // 20)
    return problem.single(x)


@command("fmincon", 2000)
def fmincon(space: Workspace, wanted: int, body: Value, start: Value, *more: Value) -> Value:
    """fmincon(f, x, A, b, Aeq, beq, low, high, constraints, options, ...), by sequential quadratic programming."""
    from scipy.optimize import Bounds, minimize

    given = (*more, *[EMPTY] * 7)
    a, b, a_equal, b_equal, low, high = map(numbers, given[:6])
    problem, first = Problem(space, body, shape(start), more[8:]), _start(start)

    def margins(x: Matrix, which: int) -> Matrix:
        """The inequalities (0) or the equalities (1), as SciPy signs them."""
        left, right = ((a, b), (a_equal, b_equal))[which]
        own = EMPTY
        if 0 not in shape(given[6]):
            own = space.interpreter.call(space, given[6], [problem.shaped(x), *problem.extra], 2)[which]
        return np.r_[right.ravel() - left.reshape(-1, len(x)) @ x, -_real(own)]

    kinds = [{"type": kind, "fun": margins, "args": (which,)} for which, kind in enumerate(("ineq", "eq"))]
    found = minimize(
        partial(_paid, problem),
        first,
        method="SLSQP",
        jac="3-point",
        bounds=Bounds(low.ravel("F") if low.size else -math.inf, high.ravel("F") if high.size else math.inf),
        constraints=[each for which, each in enumerate(kinds) if margins(first, which).size],
        options={"ftol": 1e-14, "maxiter": 500},
    )
    if found.status not in (0, 8) or max([*-margins(found.x, 0), *np.abs(margins(found.x, 1)), 0]) > 1e-7:
        raise Raised(f"fmincon finds no minimum ({found.message}).")
    return problem.shaped(found.x), float(found.fun), 1.0, _OUTPUT


@command("fminunc", 2000)
def fminunc(space: Workspace, wanted: int, body: Value, start: Value, *more: Value) -> Value:
    return fmincon(space, wanted, body, start, *[EMPTY] * 7, *more)


@command("fminbnd")
def fminbnd(
    space: Workspace, wanted: int, body: Value, low: Value, high: Value, options: Value = EMPTY, *extra: Value
) -> Value:
    from scipy.optimize import fminbound

    f, tolerance = partial(_paid, Problem(space, body, (1, 1), extra)), _option(options, "tolx", 1e-4)
    x, least, stopped, _ = fminbound(f, number(low), number(high), xtol=tolerance, full_output=True, disp=0)
    return float(x), float(least), float(not stopped), _OUTPUT


@command("integral quad quadl quadgk quadv", 500)
def integral(space: Workspace, wanted: int, body: Value, low: Value, high: Value, *options: Value) -> Value:
    from scipy.integrate import quad

    if any(type(each) is str and each.lower() not in ("abstol", "reltol") for each in options):
        raise TypeError
    problem = Problem(space, body, (1, 1), () if options and type(options[0]) is str else options[2:])
    value, error, *_ = quad(problem.single, number(low), number(high), epsabs=1e-13, epsrel=1e-11, full_output=1)
    if error > 1e-7 * max(abs(value), 1):
        raise MatlabError("This integral does not converge.")
    return float(value)
