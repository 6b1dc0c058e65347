"""The payments audit: every sector's receipts and outlays sum to zero, and so do every market's.

One of these sums is imposed by no equation. That it vanishes too is Walras' law.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.errors import listing
from framework.modelling import symbols
from framework.modelling.symbols import DATED
from framework.solution import labelled
from framework.solution.perturbation.first_order import FirstOrder
from framework.system.function import Array
from framework.system.history import column
from framework.system.shapes import Shapes
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame

TOLERANCE = 1e-9  # of a sum, against the largest payment
PLAIN = 1e-6  # the same, for a leak that no rounding explains


@frozen
class Leak:
    """A sum of payments that is not zero."""

    account: str  # "sector" or "market"
    name: str
    parties: tuple[str, ...]  # a sector's markets, or a market's sectors
    size: float
    where: str

    def __str__(self) -> str:
        parties = "Its markets" if self.account == "sector" else "Its sectors"
        return (
            f"The {self.account} {self.name!r} leaks {self.size:+.3g} {self.where}. "
            f"{parties}: {listing(self.parties, 20)}."
        )


class Ledger:
    """Every payment of a system: who receives it, in which market, and its expression."""

    def __init__(self, system: System) -> None:
        entries = [(block.key, *payment) for block in system.blocks for payment in block.payments.items()]
        self.sectors, self.markets, self.trees = ([entry[part] for entry in entries] for part in range(3))
        self.atoms = [a for a in symbols.atoms(*self.trees) if a.kind == DATED]
        shapes = Shapes(self.trees, system.slots, {a.symbol: n for n, a in enumerate(self.atoms)}, system.at_rest)
        self.at_rest, self.slopes = shapes.values(), shapes.slopes()
        self.reach = max((abs(a.date) for a in self.atoms), default=0)
        # Sectors and markets by payments: 1 where the payment belongs to the account.
        self.accounts = np.vstack(
            [np.array(own) == np.array(sorted(set(own)))[:, None] for own in (self.sectors, self.markets)], dtype=float
        )
        self._dates = np.array([a.date for a in self.atoms], dtype=np.intp)
        self._places = np.array([column(system, a.name) for a in self.atoms], dtype=np.intp)

    def response(self, point: Array, rule: FirstOrder, impulse: Array, periods: int) -> tuple[Array, float]:
        """The first-order change in each payment after shocks in period 1, and the scale to judge their sums by."""
        slopes = np.zeros((len(self.atoms), len(self.trees)))
        slopes[self.slopes.columns, self.slopes.rows] = self.slopes(point)
        shocks = np.zeros((periods + self.reach, len(impulse)))
        shocks[0] = impulse
        history = np.pad(np.hstack([rule.path(shocks), shocks]), ((self.reach, 0), (0, 0)))
        moves = history[self.reach + np.arange(periods)[:, None] + self._dates, self._places]
        # A shock may move no payment at all, so the scale has a floor in the steady state's.
        floor = 1e-3 * impulse.max(initial=0) * size_of(self.at_rest(point))
        return moves @ slopes, max(size_of(np.abs(moves) @ np.abs(slopes)), floor)

    def sums(self, flows: Array, scale: float, where: str) -> Iterator[tuple[float, Leak]]:
        """Each account's largest sum over `flows` (periods by payments), and its size against `scale`.

        `where` describes the flows, with {} for the period.
        """
        for account, own, other in (("sector", self.sectors, self.markets), ("market", self.markets, self.sectors)):
            entries: dict[str, list[int]] = {}
            for number, name in enumerate(own):
                entries.setdefault(name, []).append(number)
            for name, numbers in entries.items():
                total = np.nan_to_num(flows[:, numbers].sum(axis=1), nan=np.inf, posinf=np.inf, neginf=-np.inf)
                period = int(np.abs(total).argmax())
                parties = tuple(other[number] for number in numbers)
                leak = Leak(account, name, parties, float(total[period]), where.replace("{}", str(period + 1), 1))
                yield (abs(leak.size) / scale if leak.size else 0.0), leak


@frozen(eq=False, repr=False)
class Audit:
    """Whether the accounts close. Its text names each leak."""

    table: "DataFrame"  # steady-state receipts, markets by sectors
    leaks: tuple[Leak, ...]
    largest: float  # the largest sum, against the largest payment
    _checked: str

    @property
    def balanced(self) -> bool:
        return not self.leaks

    def __repr__(self) -> str:
        if self.table.empty:
            return "No sector states its payments, so there is nothing to audit."
        if self.leaks:
            return "\n".join(["The accounts do not close.", *map(str, self.leaks)])
        markets, sectors = self.table.shape
        return f"The accounts of {sectors} sectors in {markets} markets close to {self.largest:.0e}, {self._checked}."


def verdict(system: System, point: Array, sums: Sequence[tuple[float, Leak]], checked: str) -> Audit:
    """The audit of the steady state and of `sums`. An account that leaks is named once, where it first does."""
    ledger = system.derived(Ledger)
    resting = ledger.at_rest(point)
    sums = [*ledger.sums(resting[None], size_of(resting), "in the steady state"), *sums]
    leaks: dict[tuple[str, str], Leak] = {}
    for size, leak in sums:
        if not size <= TOLERANCE:
            leaks.setdefault((leak.account, leak.name), leak)
    markets, sectors = ({name: n for n, name in enumerate(dict.fromkeys(x))} for x in (ledger.markets, ledger.sectors))
    values = np.zeros((len(markets), len(sectors)))
    values[[markets[name] for name in ledger.markets], [sectors[name] for name in ledger.sectors]] = resting
    table = labelled.table(values, list(markets), list(sectors), ("market", "sector"))
    return Audit(table, tuple(leaks.values()), max((size for size, _ in sums), default=0.0), checked)


def size_of(flows: Array) -> float:
    """The largest finite payment, or one if there is none."""
    return float(np.abs(flows[np.isfinite(flows)]).max(initial=0)) or 1.0


def audit(system: System, point: Array, rule: FirstOrder) -> Audit:
    """Check the steady state, and the first-order response to every shock.

    A linear response that is zero for as many periods as there are states stays zero, so that many are checked.
    """
    ledger = system.derived(Ledger)
    impulses = np.diag(_sizes(system, point))
    sums: list[tuple[float, Leak]] = []
    for name, number in system.shock_index.items():
        flows, scale = ledger.response(point, rule, impulses[number], len(rule.states) + ledger.reach + 2)
        sums += ledger.sums(flows, scale, "in period {} after " + name)
    return verdict(system, point, sums, "in the steady state and along every response")


def plainly_leaks(system: System, point: Array, rule: FirstOrder) -> bool:
    """A glance that is cheap enough for every solution: at the steady state, and just after all shocks at once."""
    if not any(block.payments for block in system.blocks):
        return False
    ledger = system.derived(Ledger)
    resting = ledger.at_rest(point)
    impulse = _sizes(system, point) * np.linspace(1, 0.5, len(system.shocks))  # unequal, so that leaks do not cancel
    flows, scale = ledger.response(point, rule, impulse, ledger.reach + 2)
    return not np.abs(ledger.accounts @ np.vstack([resting / size_of(resting), flows / scale]).T).max() <= PLAIN


def _sizes(system: System, point: Array) -> Array:
    """A shock that is switched off is audited too."""
    std = point[system.std_slots]
    return np.where(std > 0, std, 1.0)
