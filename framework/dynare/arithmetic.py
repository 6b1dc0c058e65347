"""Arithmetic on single numbers, as MATLAB does it: 1/0 is infinite, and what has no real value is NaN."""

import math
import operator
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from framework.dynare.keywords import words

Function = Callable[..., float]


def _normal_cdf(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return 0.5 * math.erfc((mean - x) / (std * math.sqrt(2)))


def _normal_pdf(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return math.exp(-0.5 * ((x - mean) / std) ** 2) / (std * math.sqrt(2 * math.pi))


def _test(holds: Function) -> Function:
    """NaN may stand for a complex number, which MATLAB would compare by its real part. So it decides nothing."""
    return lambda a, b: math.nan if math.isnan(a) or math.isnan(b) else holds(a, b)


ORDERS: dict[str, Function] = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
OPERATORS: dict[str, Function] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": np.divide,
    "^": np.power,
    **{sign: _test(holds) for sign, holds in ORDERS.items()},
    "==": _test(operator.eq),
    **dict.fromkeys(["!=", "~="], _test(operator.ne)),
    **dict.fromkeys(["&", "&&"], _test(lambda a, b: bool(a and b))),
    **dict.fromkeys(["|", "||"], _test(lambda a, b: bool(a or b))),
}

NUMPY = words("exp log log10 log2 log1p expm1 sqrt cbrt abs sign floor ceil trunc sin cos tan sinh cosh tanh real")
MATH = words("asin acos atan asinh acosh atanh erf erfc gamma lgamma")

# Each function with the numbers of arguments that it takes.
FUNCTIONS: dict[str, tuple[Function, tuple[int, ...]]] = {
    **{name: (getattr(np, name), (1,)) for name in sorted(NUMPY)},
    **{name: (getattr(math, name), (1,)) for name in sorted(MATH)},
    "ln": (np.log, (1,)),
    "fix": (np.trunc, (1,)),
    "gammaln": (math.lgamma, (1,)),
    "round": (lambda x: math.copysign(math.floor(abs(x) + 0.5), x), (1,)),
    "max": (np.maximum, (2,)),
    "min": (np.minimum, (2,)),
    "mod": (lambda a, b: a % b if b else a, (2,)),
    "rem": (math.fmod, (2,)),
    "factorial": (lambda n: math.gamma(n + 1), (1,)),
    "double": (float, (1,)),
    "nthroot": (lambda x, n: math.copysign(abs(x) ** (1 / n), x) if x >= 0 or n % 2 == 1 else math.nan, (2,)),
    "power": (np.power, (2,)),
    "inv": (lambda x: np.divide(1, x), (1,)),
    "normcdf": (_normal_cdf, (1, 3)),
    "normpdf": (_normal_pdf, (1, 3)),
    "norminv": (lambda p, mean=0.0, std=1.0: NormalDist(mean, std).inv_cdf(p), (1, 3)),
    "logncdf": (lambda x, *moments: _normal_cdf(math.log(x), *moments), (1, 3)),
    "lognpdf": (lambda x, *moments: _normal_pdf(math.log(x), *moments) / x, (1, 3)),
    "logninv": (lambda p, mean=0.0, std=1.0: math.exp(NormalDist(mean, std).inv_cdf(p)), (1, 3)),
}

# Dynare's own functions, whose names ignore case. The others are MATLAB's.
BUILT_IN = words("exp log ln log10 sqrt cbrt abs sign sin cos tan asin acos atan max min normcdf normpdf erf")


def function_name(written: str) -> str:
    return written.lower() if written.lower() in BUILT_IN else written


def compute(function: Function, *arguments: float) -> float:
    try:
        with np.errstate(all="ignore"):
            return float(function(*arguments))
    except (ArithmeticError, ValueError):
        return math.nan
