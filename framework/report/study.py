"""How an assembly describes its paper, for the report. It adds no equation and imports nothing heavy.

The functions in a study take the economy. Define them at module level, so that the economy can still be pickled.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from framework.economy import Economy
from framework.errors import ModelError
from framework.modelling.component import Attachment
from framework.modelling.expressions import Expression

if TYPE_CHECKING:
    from pandas import DataFrame

Claims = Callable[[Economy], Iterable["Claim"]]


def _several(items: Any) -> tuple[Any, ...]:
    """One item or many, as a tuple."""
    return (items,) if isinstance(items, str) or not isinstance(items, Iterable) else tuple(items)


def _by_name(provenance: Mapping[Any, str]) -> dict[str, str]:
    return {name: text for names, text in provenance.items() for name in _several(names)}


@frozen
class Experiment:
    """One figure: the response to `shock`, or the overlay of the paths that `paths(economy)` gives by label.

    `size` is in the shock's own units, one standard deviation by default. Each path is a DataFrame of periods by
    variables, drawn as it stands and in `unit`; without one, in the units that `irf` left on it. `variables` are the
    panels, by default the study's headline variables.
    """

    title: str
    shock: str | None = None
    size: float | None = field(default=None, kw_only=True)
    paths: Callable[[Economy], Mapping[str, "DataFrame"]] | None = field(default=None, kw_only=True)
    variables: tuple[str, ...] = field(default=(), converter=_several, kw_only=True)
    periods: int = field(default=20, kw_only=True)
    unit: str = field(default="", kw_only=True)
    caption: str = field(default="", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if (self.shock is None) == (self.paths is None):
            raise ModelError(f"The experiment {self.title!r} takes exactly one of a shock and paths.")


@frozen
class BalanceSheet:
    """Steady-state stocks: names of variables, or by label a name or an expression in `steady("name")`."""

    title: str
    assets: Mapping[str, str | Expression] | Iterable[str] = field(kw_only=True, hash=False)
    liabilities: Mapping[str, str | Expression] | Iterable[str] = field(kw_only=True, hash=False)
    caption: str = field(default="", kw_only=True)


@frozen
class Table:
    """A further table, which `compute(economy)` gives as a DataFrame."""

    title: str
    compute: Callable[[Economy], "DataFrame"]
    caption: str = field(default="", kw_only=True)


@frozen
class Claim:
    """What the paper says beside what the model gives. `fitted` marks a claim that parameters were chosen to meet.

    Where the paper can be read in another way, `verdict_if` gives the verdict under each such reading, as in
    {"rates are per quarter": "differs"}. The report then counts the verdicts under each.
    """

    group: str
    claim: str
    paper: str | float
    model: str | float
    verdict: str  # any words; those that begin with "agrees", "sign agrees" and "differs" are coloured
    headline: bool = field(default=False, kw_only=True)
    fitted: bool = field(default=False, kw_only=True)
    verdict_if: Mapping[str, str] = field(factory=dict, kw_only=True, hash=False)


@frozen
class Study(Attachment):
    """The paper behind an economy: `Economy(..., study=Study("Title", ...))`.

    `shipped` is the assembly's own function, against which the report finds what has been changed since.
    `provenance` is text by parameter name, or by a tuple of names. The responses of the `annualised` rates are
    multiplied by the periods in a year. `claims` are functions that each yield `Claim`s, judged by `claims_rule`.
    """

    title: str
    citation: str = field(default="", kw_only=True)
    summary: str = field(default="", kw_only=True)
    shipped: Callable[[], Economy] | None = field(default=None, kw_only=True)
    provenance: Mapping[str, str] = field(factory=dict, converter=_by_name, kw_only=True, hash=False, repr=False)
    headline: tuple[str, ...] = field(default=(), converter=_several, kw_only=True)
    annualised: tuple[str, ...] = field(default=(), converter=_several, kw_only=True)
    balance_sheets: tuple[BalanceSheet, ...] = field(default=(), converter=_several, kw_only=True, repr=False)
    experiments: tuple[Experiment, ...] = field(default=(), converter=_several, kw_only=True, repr=False)
    tables: tuple[Table, ...] = field(default=(), converter=_several, kw_only=True, repr=False)
    claims: tuple[Claims, ...] = field(default=(), converter=_several, kw_only=True, repr=False)
    claims_rule: str = field(default="", kw_only=True, repr=False)
