"""What a sector declares in its class body: parameters, variables, inputs and shocks."""

import math
from typing import Any

from attrs import NOTHING, Attribute, field

from framework.errors import WiringError
from framework.modelling import symbols
from framework.modelling.block import Bounds, Parameter, Shock, Variable
from framework.modelling.expressions import Expression
from framework.numbers import is_number

PARAMETER = "sectorwise.parameter"  # the key of a parameter's description in its field's metadata


def bounds(above: float | None, below: float | None, at_least: float | None, at_most: float | None) -> Bounds:
    ends = {"above": above, "below": below, "at_least": at_least, "at_most": at_most}
    return Bounds(**{word: float(end) for word, end in ends.items() if end is not None})


def parameter(
    default: float | None = None,
    *,
    above: float | None = None,
    below: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
    plausible: tuple[float, float] | None = None,
    label: str = "",
    symbol: str = "",
) -> Any:
    """A number that can change without deriving anything again. Without a default it must be given.

    `above` and `below` are strict bounds. A calibrated value outside `plausible` draws a warning. `symbol` is TeX.
    """
    low, high = plausible or (-math.inf, math.inf)
    limits = bounds(above, below, at_least, at_most)
    description = Parameter("", math.nan, limits, label, symbol, Bounds(at_least=low, at_most=high))

    def validate(sector: object, attribute: "Attribute[Any]", value: object) -> None:
        limits.check(f"{attribute.name} of {type(sector).__name__}", value)

    value: Any = NOTHING if default is None else default
    return field(default=value, validator=validate, kw_only=True, metadata={PARAMETER: description})


class Declaration:
    """A class attribute that reads as the symbol of its own name."""

    name = ""

    def __init__(self, describes: Variable | Shock | None, default: float | None = None) -> None:
        self.describes = describes  # None for an input
        self.default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, part: Any, owner: type) -> Expression:
        return Expression(symbols.dated(self.name)) if part is None else part.read(self.name)


def variable(
    *,
    guess: float | None = None,
    positive: bool = False,
    below: float | None = None,
    label: str = "",
    unit: str = "",
    symbol: str = "",
    rate: bool = False,
    stock: bool = False,
) -> Declaration:
    """A variable that this sector owns, and for which it emits one equation.

    `guess`, `positive` and `below` concern the steady state. Without a guess it starts from the equation that
    defines it. A `rate` is reported in points, not percent. A `stock` that is never lagged draws a warning.
    """
    limits = bounds(0 if positive else None, below, None, None)
    guess = None if guess is None else limits.check("guess of a variable", guess)
    return Declaration(Variable("", guess, limits, label, unit, symbol, rate, stock))


def proceeds(market: str, *, label: str = "", unit: str = "", symbol: str = "") -> Declaration:
    """A variable equal to whatever the other sectors pay into `market`, net: dividends, say.

    The economy writes its equation, so a sector that is swapped in or out changes nothing in the recipient.
    """
    return Declaration(Variable("", label=label, unit=unit, symbol=symbol, market=market))


def given(*, default: float | None = None) -> Declaration:
    """An input: the variable, shock or parameter of this name, whoever owns it. `default` serves if nobody does."""
    return Declaration(None, None if default is None else Bounds().check("default of an input", default))


def shock(*, std: float | str, label: str = "", symbol: str = "") -> Declaration:
    """A normal innovation with mean zero. `std` is a number, or the name of a plain field that holds it."""
    if isinstance(std, str):
        return Declaration(Shock("", math.nan, label, symbol, source=std))
    if not is_number(std):
        raise WiringError("shock(std=...) takes a number, which becomes the parameter 'NAME.std', or a field's name.")
    return Declaration(Shock("", std, label, symbol))
