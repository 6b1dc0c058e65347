"""Functions that work element by element, and constants."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from framework.matlab.errors import MatlabError
from framework.matlab.library.registry import function, functions, words
from framework.matlab.limits import spend
from framework.matlab.operators import operate, paired, unary
from framework.matlab.values import Matrix, Value, logical, numbers, plain


def _elementwise(on_arrays: Callable[..., Any], quick: Callable[[float], float] | None, value: Value) -> Value:
    if type(value) is float and quick:
        try:
            return quick(value)
        except (ArithmeticError, ValueError):  # the result is infinite or complex
            pass
    array = numbers(value)
    spend(30 + array.size // 2)
    result = on_arrays(array)
    if array.dtype.kind == "f" and (np.isnan(result) & np.isfinite(array)).any():
        result = on_arrays(array.astype(complex))
    return plain(result)


for _name in words("exp log log10 log2 log1p expm1 sqrt sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh"):
    function(_name, 3)(partial(_elementwise, getattr(np, _name), getattr(math, _name)))
for _name in words("isnan isinf isfinite"):
    function(_name, 3)(partial(_elementwise, getattr(np, _name), getattr(math, _name)))
for _name in words("real imag"):
    function(_name, 3)(partial(_elementwise, getattr(np, _name), attrgetter(_name)))
for _name in words("sign floor ceil conj angle"):
    function(_name, 3)(partial(_elementwise, getattr(np, _name), None))
function("abs", 3)(partial(_elementwise, np.abs, abs))
function("fix", 3)(partial(_elementwise, np.trunc, None))


def _real(body: Callable[..., Any], cost: int = 1, quick: Callable[..., float] | None = None) -> Callable[..., Value]:
    """A function of real arrays, which takes SciPy's special functions first."""

    def call(*values: Value) -> Value:
        if quick and all(type(value) is float for value in values):
            with suppress(ArithmeticError, ValueError):
                return quick(*values)
        from scipy import special

        spend(80)
        arrays = paired(*values)
        if any(array.dtype.kind == "c" for array in arrays):
            return plain(sum(arrays) * complex(math.nan, math.nan))  # a solver must step back from here
        spend(cost * np.broadcast(*arrays).size)
        return plain(body(special, *arrays))

    return call


def _rounded(x: Matrix) -> Matrix:
    return np.trunc(x) + np.sign(x) * (np.abs(x - np.trunc(x)) >= 0.5)


def _remainder(x: Matrix, y: Matrix, down: Callable[[Matrix], Matrix]) -> Matrix:
    """A quotient that is whole but for rounding leaves nothing: mod(0.3, 0.1) is 0."""
    quotient = x / y
    whole = (y % 1 != 0) & (np.abs(quotient - np.rint(quotient)) <= np.finfo(float).eps * np.abs(quotient))
    return np.where(whole, 0.0, x - down(quotient) * y)


def _density(x: Matrix, mean: Any = 0.0, std: Any = 1.0) -> Matrix:
    return np.exp(-0.5 * ((x - mean) / _positive(std)) ** 2) / (std * math.sqrt(2 * math.pi))


def _positive(std: Any) -> Matrix:
    return np.where(std > 0, std, math.nan)


def _root(x: Matrix, n: Matrix) -> Matrix:
    if ((x < 0) & (n % 2 != 1)).any():
        raise MatlabError("nthroot of a negative number needs an odd degree.")
    return np.sign(x) * np.abs(x) ** (1 / n)


_REAL: dict[str, Callable[..., Any]] = {
    "round": lambda s, x, digits=0: _rounded(x * 10.0**digits) / 10.0**digits,
    "mod": lambda s, x, y: np.where(y == 0, x, _remainder(x, y, np.floor)),
    "rem": lambda s, x, y: _remainder(x, y, np.trunc),
    "nthroot": lambda s, x, n: _root(x, n),
    "cbrt": lambda s, x: np.cbrt(x),
    "hypot": lambda s, x, y: np.hypot(x, y),
    "atan2": lambda s, y, x: np.arctan2(y, x),
    "erf": lambda s, x: s.erf(x),
    "erfc": lambda s, x: s.erfc(x),
    "erfinv": lambda s, x: s.erfinv(x),
    "erfcinv": lambda s, x: s.erfcinv(x),
    "gamma": lambda s, x: s.gamma(x),
    "gammaln lgamma": lambda s, x: s.gammaln(x),
    "factorial": lambda s, x: np.rint(s.gamma(x + 1)),
    "beta": lambda s, a, b: s.beta(a, b),
    "normcdf": lambda s, x, mean=0, std=1: s.ndtr((x - mean) / _positive(std)),
    "normpdf": lambda s, *given: _density(*given),
    "norminv": lambda s, p, mean=0, std=1: mean + _positive(std) * s.ndtri(p),
    "logncdf": lambda s, x, mean=0, std=1: s.ndtr((np.log(np.maximum(x, 0)) - mean) / _positive(std)),
    "lognpdf": lambda s, x, *moments: np.where(x <= 0, 0.0, _density(np.log(x), *moments) / x),
    "logninv": lambda s, p, mean=0, std=1: np.exp(mean + _positive(std) * s.ndtri(p)),
}
_SLOW: dict[str, Callable[..., Any]] = {
    "gammainc": lambda s, x, a: s.gammainc(a, x),
    "gamcdf": lambda s, x, a, b=1: s.gammainc(a, np.maximum(x, 0) / b),
    "betainc betacdf": lambda s, x, a, b: s.betainc(a, b, np.clip(x, 0, 1)),
}


# The same for single numbers, since models of default risk call these in their innermost searches.
def _score(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return (x - mean) / std if std > 0 else math.nan


def _single_density(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return math.exp(-(_score(x, mean, std) ** 2) / 2) / (std * math.sqrt(2 * math.pi))


_QUICK: dict[str, Callable[..., float]] = {
    "erf": math.erf,
    "erfc": math.erfc,
    "normcdf": lambda *given: math.erfc(-_score(*given) / math.sqrt(2)) / 2,
    "normpdf": _single_density,
    "logncdf": lambda x, *moments: _QUICK["normcdf"](math.log(x), *moments),
    "lognpdf": lambda x, *moments: _QUICK["normpdf"](math.log(x), *moments) / x,
}
functions({names: _real(body, 1, _QUICK.get(names)) for names, body in _REAL.items()}, 15)
functions({names: _real(body, 50) for names, body in _SLOW.items()})

_SIGNS = "plus + minus - times .* rdivide ./ mtimes * mrdivide / mldivide \\ power .^ mpower ^ eq == ne ~= lt < le <= "
_SIGNS += "gt > ge >= and & or |"
functions({name: partial(operate, sign) for name, sign in zip(words(_SIGNS)[::2], words(_SIGNS)[1::2], strict=True)})
functions(
    {
        "not": partial(unary, "~"),
        "xor": lambda a, b: operate("~=", logical(a), logical(b)),
        "double full sparse": lambda x: plain(numbers(x)),
        "logical": lambda x: plain(logical(x)),
        "pi": lambda: math.pi,
        "e": lambda: math.e,
        "i j": lambda: 1j,
        "eps": lambda *x: plain(np.spacing(np.abs(numbers(*x or [1.0])))),
        "realmax": lambda: float(np.finfo(float).max),
        "realmin": lambda: float(np.finfo(float).tiny),
    },
    10,
)
