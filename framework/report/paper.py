"""The parts of a report that come from a study: balance sheets, experiments, tables and claims."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd

from framework.economy import Economy
from framework.errors import ModelError, ModelWarning, listing, warn
from framework.report import tables
from framework.report.page import Page
from framework.report.responses import drawing, for_drawing, headline
from framework.report.study import Claim, Experiment, Study
from framework.report.text import is_number, shown


@contextmanager
def part(page: Page, title: str) -> Iterator[None]:
    """Run one part of a report. Its warnings go on the page, and so does its failure, while the rest goes on."""
    failure = ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        try:
            yield
        except ModelError as error:
            failure = str(error)
        except Exception as error:  # a study's function was written for the shipped economy, and may meet any other
            failure = f"It needs {error}." if isinstance(error, KeyError) else f"{type(error).__name__}: {error}"
    if remarks := list(dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, ModelWarning))):
        page.add("remarks", title=title, items=remarks)
    if failure:
        message = f"“{title}” does not apply to this economy. {failure}"
        page.note(message)
        warn(message.replace("“", '"').replace("”", '"'))


def add_balance_sheets(page: Page, economy: Economy, study: Study) -> None:
    for sheet in study.balance_sheets:
        with part(page, sheet.title):
            table = tables.balance_sheet(economy, sheet)
            page.table(
                f"balance sheet {sheet.title}", table, title=f"Balance sheet: {sheet.title}", caption=sheet.caption
            )
            _, assets, _, liabilities = table.iloc[-1]
            if abs(assets - liabilities) > 1e-8 * max(abs(assets), abs(liabilities)):
                page.note(f"The two sides of this balance sheet differ by {assets - liabilities:.4g}.")


def add_experiments(page: Page, economy: Economy, study: Study) -> None:
    for experiment in study.experiments:
        with part(page, experiment.title):
            paths, wanted = experiment_paths(economy, experiment), experiment.variables or headline(economy)
            name = f"experiment {experiment.title}"
            page.figure(name, drawing(paths, [economy]), title=experiment.title, caption=experiment.caption)
            page.csv(name, long_form(paths, "path"))
            if missing := [v for v in wanted if all(v not in path.columns for path in paths.values())]:
                page.note(f"This economy has no {listing(missing)}, which the figure would show.")
    for table in study.tables:
        with part(page, table.title):
            page.table(table.title, table.compute(economy), title=table.title, caption=table.caption)


def experiment_paths(economy: Economy, experiment: Experiment) -> dict[str, pd.DataFrame]:
    """What an experiment draws, by label."""
    if experiment.paths:
        paths = experiment.paths(economy)
    else:
        shock = str(experiment.shock)
        paths = {shock: economy.solve().irf(shock, experiment.size, experiment.periods)}
    wanted = experiment.variables or headline(economy)
    cut = {str(label): path.iloc[: experiment.periods] for label, path in paths.items()}
    drawn = {label: for_drawing(economy, path, wanted, experiment.unit) for label, path in cut.items()}
    if all(path.empty for path in drawn.values()):
        raise ModelError(f"It has none of the variables {listing(wanted)}.")
    return drawn


def long_form(paths: Mapping[str, pd.DataFrame], axis: str) -> pd.DataFrame:
    """The numbers behind a figure: a row for each path and variable, with its unit and a column for each period."""
    rows = {
        (label, name): {"unit": path.attrs["units"][name], **path[name].to_dict()}
        for label, path in paths.items()
        for name in path.columns
    }
    return pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows, names=[axis, "variable"]))


def add_claims(page: Page, economy: Economy, study: Study) -> None:
    claims: list[Claim] = []
    for number, judge in enumerate(study.claims, start=1):
        with part(page, getattr(judge, "__name__", f"claims {number}").replace("_", " ").strip()):
            claims += list(judge(economy))
    if not claims:
        return
    readings = dict.fromkeys(reading for claim in claims for reading in claim.verdict_if)
    others = (f" If {r}: {_tally(c.verdict_if.get(r, c.verdict) for c in claims)}." for r in readings)
    page.text(f"Of {len(claims)} claims: {_tally(claim.verdict for claim in claims)}." + "".join(others))
    if fitted := sum(bool(claim.fitted) for claim in claims):
        page.note(
            f"Parameters were fitted to {fitted} of these claims, which are marked. "
            "Where those agree, that is no independent evidence for the model."
        )
    rows: list[Any] = []
    for group in dict.fromkeys(claim.group for claim in claims):
        rows += [group] * bool(group) + [_row(claim) for claim in claims if claim.group == group]
    file = page.csv("claims", tables.claims(claims))
    header, title = ["claim", "paper", "model", "verdict", ""], "The paper's claims beside the model's figures"
    page.rows(header, rows, title=title, caption=study.claims_rule, file=file)


def _tally(verdicts: Iterable[str]) -> str:
    return "; ".join(f"{verdict}, {count}" for verdict, count in Counter(verdicts).most_common())


def _row(claim: Claim) -> list[str]:
    figures = (_signed(figure) if is_number(figure) else shown(figure) for figure in (claim.paper, claim.model))
    marks = ["headline"] * bool(claim.headline) + ["fitted"] * bool(claim.fitted)
    others = (f" ({other} if {reading})" for reading, other in claim.verdict_if.items() if other != claim.verdict)
    return [claim.claim, *figures, claim.verdict + "".join(others), ",\xa0".join(marks)]


def _signed(figure: Any) -> str:
    return ("+" if figure > 0 else "") + shown(float(figure), 3).replace("-", "−")
