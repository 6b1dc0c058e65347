"""What `read_mod` takes from beyond a file's first computing command: writes into its path, priors and weights."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from framework.dynare import plans, priors
from framework.dynare.keywords import COMPUTING
from framework.dynare.plans import Plan
from framework.dynare.source import Fault
from framework.dynare.statements import Statement
from framework.errors import ModelError

if TYPE_CHECKING:
    from framework.dynare.reading import Reader

FILTERING = ("estimation", "calib_smoother")  # the first of these in a file gives the options of its estimation
FOR_ESTIMATION = (*priors.BLOCKS, "observation_trends", "heteroskedastic_shocks", "filter_initial_state")


def look_ahead(reader: Reader, command: Statement, later: Sequence[Statement], plan: Plan | Fault) -> Plan | Fault:
    """Follow the script, without computing, for as long as it has something to tell. Gives the plan as it then is."""
    keywords = [each.whole.text if each.whole.text == "perfect_foresight_solver" else each.keyword for each in later]
    using = next((word for word in FILTERING if word in (command.keyword, *keywords)), None)
    estimated = command.keyword == "estimation"  # priors that come after it are another estimation's
    planning, lost = command.keyword == "perfect_foresight_setup", None
    for statement, keyword in zip(later[: _reach(keywords, command.keyword, using)], keywords, strict=False):
        planning &= keyword != "perfect_foresight_solver"
        try:
            if keyword in FOR_ESTIMATION and estimated:
                continue
            if planning and isinstance(plan, Plan) and plans.WRITES.match(statement.whole.text):
                plan.write(statement.whole, reader.script)
            elif planning and (keyword == "=" or "set_param_value" in statement.whole.text):
                raise Fault(statement.at, "A parameter changes between the setup and the solver: use run_mod.")
            elif lost and keyword in priors.BLOCKS:
                reader.read_priors(statement, late=True)
            elif keyword in COMPUTING:
                reader.take_options(statement)
            elif not lost or keyword in FOR_ESTIMATION:
                reader.follow(statement)
            if keyword == using != command.keyword and not estimated:
                reader.estimated.read_command(statement, reader.script.options)
                estimated = using == "estimation"
        except (Fault, ModelError) as error:
            fault = error if isinstance(error, Fault) else Fault(statement.at, str(error))
            plan, lost = fault if planning else plan, lost or fault
    if lost and "estimation" in keywords:
        caveat = f"Values that the file sets from line {reader.line(lost.at)} on are not followed. {lost.message}"
        reader.estimated.caveats.append(caveat)
    return plan


def _reach(keywords: list[str], first: str, using: str | None) -> int:
    """How many of the later statements matter."""
    places = [keywords.index(word) for word in ("optim_weights", "perfect_foresight_solver") if word in keywords]
    if using and using != first:
        places.append(keywords.index(using))
    if using != "estimation":
        places += [number for number, word in enumerate(keywords) if word in FOR_ESTIMATION]
    return max(places, default=-1) + 1
