"""The national accounts and the sectors' balance sheets, for any economy whose sectors state them."""

from typing import TYPE_CHECKING

from framework.economy import Economy, equilibrium_of
from framework.report.page import Page
from framework.solution.national_accounts import has_national_accounts

if TYPE_CHECKING:
    from pandas import DataFrame

HEADINGS = {"spending": "By spending", "income": "By income", "claims": "Claims", "other assets": "Other assets"}


def add_national_accounts(page: Page, economy: Economy) -> None:
    if has_national_accounts(equilibrium_of(economy).system):
        table = economy.national_accounts()
        shown = table[["total"]].assign(percent=100 * table["total"] / table["total"].iloc[-1])
        caption = (
            "Steady-state amounts in consumption goods, derived from the sectors' payments. The CSV file has each "
            "sector's part."
        )
        _add(page, "national accounts", table, shown.rename(columns={"percent": "percent of GDP"}), caption)
    if not (sheets := economy.balance_sheets()).empty:
        caption = "Steady-state stocks. What a sector owns is positive, and what it owes is negative."
        _add(page, "balance sheets", sheets, sheets, caption)


def _add(page: Page, name: str, table: "DataFrame", shown: "DataFrame", caption: str) -> None:
    rows: list[list[object] | str] = []
    for group, part in shown.groupby(level=0, sort=False):
        rows += [HEADINGS.get(group, "Total")]
        rows += [[item, *(amount or None for amount in row)] for (_, item), *row in part.itertuples(name=None)]
    page.rows(["item", *shown.columns], rows, title=name.capitalize(), caption=caption, file=page.csv(name, table))
