"""The national accounts and the sectors' balance sheets, derived from their payments.

A sector's value added is its final demand plus its net receipts in the markets for products. Those markets clear, so
GDP by spending, which is the sum of final demand, equals GDP by income, which is the sum of value added.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING

import symengine as se

from framework.errors import ModelError
from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.symbols import DATED, Tree
from framework.solution import labelled
from framework.system.function import Array, Function
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame

USES = ("consumption", "investment", "government purchases", "exports", "imports")
ROUNDING = 1e-12  # of the largest entry

Entries = dict[tuple[str, str], dict[str, float]]  # by row, then by sector


def has_national_accounts(system: System) -> bool:
    return any(block.final_demand for block in system.blocks)


def national_accounts(system: System, point: Array) -> "DataFrame":
    """GDP by spending and by income in the steady state, by sector and in total."""
    if not has_national_accounts(system):
        raise ModelError("No sector states its final_demand(), so the economy has no national accounts.")
    kinds = _kinds(system)
    spending: Entries = defaultdict(dict, {("spending", use): {} for use in USES})
    income: Entries = defaultdict(dict, {("income", kind): {} for kind in ("wages", "rent", "operating surplus")})
    for block in _own(system):
        demand, receipts = (_at_rest(system, point, trees) for trees in (block.final_demand, block.payments))
        by_kind = {kind: [x for market, x in receipts.items() if kinds.get(market) == kind] for kind in kinds.values()}
        added = sum(demand.values()) + sum(by_kind.get("product", []))
        business = any(x > 0 for x in by_kind.get("product", [])) or any(x < 0 for x in by_kind.get("profits", []))
        if added < 0 and not business:  # it buys products and makes none
            demand["other spending"], added = -added, 0.0
        paid = {kind: -sum(min(x, 0) for x in by_kind.get(kind, [])) for kind in ("wages", "rent")}
        for use, amount in demand.items():
            spending["spending", use][block.key] = amount
        for kind, amount in (paid | {"operating surplus": added - sum(paid.values())}).items():
            income["income", kind][block.key] = amount
    table = _table(_with_sum(spending, ("spending", "GDP")) | _with_sum(income, ("income", "GDP")), "approach")
    return table.assign(total=table.sum(axis=1))


def balance_sheets(system: System, point: Array) -> "DataFrame":
    """What each sector owns (positive) and owes (negative) in the steady state, and its net worth."""
    kinds = _kinds(system)
    entries: Entries = defaultdict(dict)
    for block in _own(system):
        claims = {m: x for m, paid in block.payments.items() if m not in kinds and (x := _position(paid)) != 0}
        stated = [symbols.atoms(value) for value in block.real_assets.values()]  # a house is traded, but is no claim
        claims = {market: value for market, value in claims.items() if symbols.atoms(value) not in stated}
        for group, trees in (("claims", claims), ("other assets", block.real_assets)):
            for item, value in _at_rest(system, point, trees).items():
                entries[group, item][block.key] = value
    ordered = dict(sorted(entries.items(), key=lambda pair: pair[0][0]))
    return _table(_with_sum(ordered, ("total", "net worth")), "group")


def _position(payment: Tree) -> Tree:
    """A payment R x(-1) - p x, in which a stock is redeemed and bought again, shows an asset worth p x."""
    pairs = ({a.symbol, symbols.dated(a.name, -1)} for a in symbols.atoms(payment) if a.kind == DATED and not a.date)
    if not any(
        pair <= payment.free_symbols and not any(pair & payment.diff(x).free_symbols for x in pair) for pair in pairs
    ):
        return symbols.ZERO
    terms = symbols.terms(se.expand(payment))
    return -se.Add(*(term for term in terms if all(a.date >= 0 for a in symbols.atoms(term))))


def _own(system: System) -> list[Block]:
    return [block for block in system.blocks if not block.in_twin]


def _kinds(system: System) -> dict[str, str]:
    return {market: kind for block in system.blocks for market, kind in block.market_kinds.items()}


def _at_rest(system: System, point: Array, trees: Mapping[str, Tree]) -> dict[str, float]:
    values = Function([system.at_rest(tree) for tree in trees.values()], system.slots)(point) if trees else ()
    return dict(zip(trees, map(float, values), strict=True))


def _with_sum(entries: Entries, row: tuple[str, str]) -> Entries:
    sums: dict[str, float] = defaultdict(float)
    for amounts in entries.values():
        for sector, amount in amounts.items():
            sums[sector] += amount
    return {**entries, row: sums}


def _table(entries: Entries, level: str) -> "DataFrame":
    """Without the rows and the sectors that hold nothing."""
    import pandas as pd

    least = ROUNDING * max((abs(x) for amounts in entries.values() for x in amounts.values()), default=0)
    rows = {
        row: kept for row, amounts in entries.items() if (kept := {k: x for k, x in amounts.items() if abs(x) > least})
    }
    sectors = list(dict.fromkeys(sector for amounts in rows.values() for sector in amounts))
    values = [[amounts.get(sector, 0.0) for sector in sectors] for amounts in rows.values()]
    table = labelled.table(values or None, range(len(rows)), sectors, ("item", "sector"))
    return table.set_axis(pd.MultiIndex.from_tuples(list(rows), names=[level, "item"]))
