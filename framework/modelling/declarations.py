"""What a sector declares in its class body: parameters, variables, inputs and shocks."""

import math
from typing import Any

from attrs import NOTHING, Attribute, field, frozen

from framework.errors import WiringError
from framework.modelling import symbols
from framework.modelling.block import Bounds, Parameter, Shock, Variable
from framework.modelling.expressions import Expression
from framework.modelling.periods import Period, checked_period
from framework.numbers import is_number

PARAMETER = "sectorwise.parameter"  # the key of a parameter's description in its field's metadata


def bounds(above: float | None, below: float | None, at_least: float | None, at_most: float | None) -> Bounds:
    ends = {"above": above, "below": below, "at_least": at_least, "at_most": at_most}
    return Bounds(**{word: float(end) for word, end in ends.items() if end is not None})


_ANY = Bounds()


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
    period: Period | None = None,
    optional: bool = False,
) -> Any:
    """A number that can change without deriving anything again. Without a default it must be given.

    `above` and `below` are strict bounds. A calibrated value outside `plausible` draws a warning. `symbol` is TeX.
    `period` says how it changes with the length of a period, for `Economy.at_frequency`: as a "factor" (a discount
    factor, a persistence), a "rate" (a share of a stock that goes each period), a "flow" over a stock, a "stock" over a
    flow, or in a way that is "unknown". An `optional` parameter exists only if it is given, and is None otherwise.
    """
    limits = bounds(above, below, at_least, at_most)
    description = Parameter("", math.nan, limits, label, symbol, _range(plausible), period=checked_period(period))

    def validate(sector: object, attribute: "Attribute[Any]", value: object) -> None:
        if not (optional and value is None):
            limits.check(f"{attribute.name} of {type(sector).__name__}", value)

    value: Any = NOTHING if default is None and not optional else default
    return field(default=value, validator=validate, kw_only=True, metadata={PARAMETER: description})


@frozen
class Role:
    """How a name bears on other sectors. `variable` and `given` explain each field."""

    adds_up: bool = False
    private: bool = False
    clears: str = ""
    by_share: str = ""
    paid: bool = False
    means: str = ""

    def __bool__(self) -> bool:
        return self != Role()


class Declaration:
    """A class attribute that reads as the symbol of its own name."""

    name = ""

    def __init__(
        self, describes: Variable | Shock | None, default: float | None = None, role: Role | None = None
    ) -> None:
        self.describes = describes  # None for an input
        self.default = default
        self._role = role or Role()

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
    consumed: bool = False,
    normal: float | None = None,
    plausible: tuple[float, float] | None = None,
    adds_up: bool = False,
    private: bool = False,
    clears: str = "",
    by_share: str = "",
) -> Declaration:
    """A variable that this sector owns, and for which it emits one equation.

    `guess`, `positive` and `below` concern the steady state. Without a guess it starts from the equation that
    defines it. A `rate` is reported in points, not percent. A `stock` that is never lagged draws a warning.
    Welfare gains are stated in percent of what is `consumed`. A steady state away from `normal`, or outside
    `plausible`, draws a warning.

    The last four let several sectors own it. A quantity that `adds_up` then gets a total. A `private` variable, such
    as a multiplier, is each sector's own. A price that `clears` the market for the named input is the same for all.
    Where that would leave the sectors' quantities undetermined, `by_share` names the quantity that goes with this
    price, or the price that goes with this quantity, and each sector takes its `share` of the market.
    """
    limits = bounds(0 if positive else None, below, None, None)
    guess = None if guess is None else limits.check("guess of a variable", guess)
    described = Variable(
        "",
        guess,
        limits,
        label,
        unit,
        symbol,
        rate,
        stock,
        consumed=consumed,
        normal=normal,
        plausible=_range(plausible),
    )
    return Declaration(described, role=Role(adds_up, private, clears, by_share))


def _range(ends: tuple[float, float] | None) -> Bounds:
    return Bounds(at_least=ends[0], at_most=ends[1]) if ends else _ANY


def proceeds(market: str, *, label: str = "", unit: str = "", symbol: str = "") -> Declaration:
    """A variable equal to whatever the other sectors pay into `market`, net: dividends, say.

    The economy writes its equation, so a sector that is swapped in or out changes nothing in the recipient.
    """
    return Declaration(Variable("", label=label, unit=unit, symbol=symbol, market=market), role=Role(adds_up=True))


def role_of(declaration: Declaration) -> Role:
    return declaration._role


def given(*, default: float | None = None, paid: bool = False, means: str = "") -> Declaration:
    """An input: the variable, shock or parameter of this name, whoever owns it. `default` serves if nobody does.

    An input that must be `paid` for draws a warning if it is in nobody's payments. So does a swap for a sector to which
    the same input `means` something else.
    """
    default = None if default is None else Bounds().check("default of an input", default)
    return Declaration(None, default, Role(paid=paid, means=means))


def shock(*, std: float | str, label: str = "", symbol: str = "") -> Declaration:
    """A normal innovation with mean zero. `std` is a number, or the name of a plain field that holds it."""
    if isinstance(std, str):
        return Declaration(Shock("", math.nan, label, symbol, source=std))
    if not is_number(std):
        raise WiringError("shock(std=...) takes a number, which becomes the parameter 'NAME.std', or a field's name.")
    return Declaration(Shock("", std, label, symbol))
