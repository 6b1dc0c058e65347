"""sectorwise irf. It must start fast, so it works on arrays and never imports pandas."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, cast

import numpy as np

from framework.cli.arguments import (
    add_economy,
    add_json,
    add_order,
    add_response,
    add_units,
    add_variables,
    load_economy,
    shown_variables,
    solved,
)
from framework.cli.output import print_json, print_table
from framework.errors import ModelError
from framework.system.function import Array

if TYPE_CHECKING:
    from framework.solution.piecewise.solution import PiecewiseSolution


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add_response(parser, periods=40)
    add_units(parser, "percent")
    add_variables(parser, "the headline ones if there are any; with --json, all")
    add_order(parser)
    parser.add_argument("--trend", action="store_true", help="of the growing levels, if the economy declares a trend")
    add_json(parser)


def run(args: Namespace) -> None:
    economy = load_economy(args)
    variables, shocks = economy.variables, economy.shocks if args.shock is None else [args.shock]
    if not shocks:
        raise ModelError("This economy has no shocks.")
    if args.json and len(shocks) > 1:
        raise ModelError(f"--json needs --shock. The shocks are: {', '.join(shocks)}.")
    names = shown_variables(args, economy)
    solution = solved(args, economy)
    columns, units = [variables.index(name) for name in names], solution._unit_names(args.units)
    for shock in shocks:
        response = solution._irf(shock, args.size, args.periods, args.units, trend=args.trend)[:, columns]
        if args.json:
            print_json(dict(zip(names, response.T, strict=True)))
            continue
        size = solution._std(shock) if args.size is None else args.size
        response[abs(response) < 1e-13 * abs(response).max()] = 0  # rounding error
        rows: list[list[object]] = [["", *(units[name] for name in names)]] * (args.units == "percent")
        rows += [[period, *row] for period, row in enumerate(response.tolist(), start=1)]
        start = "stochastic steady state" if args.order == 3 else "steady state"
        print_table(["period", *names], rows, f"Deviations from the {start} after {shock} = {size:g}")
        if args.occasionally_binding:
            piecewise = cast("PiecewiseSolution", solution)
            spans = map(_spans, piecewise._impulse(shock, args.size, args.periods, args.units)[1].T)
            print_table(["constraint", "binds in periods"], [*zip(piecewise.constraints, spans, strict=True)])


def _spans(flags: Array) -> str:
    """The periods in which a flag is set, as "1-4, 7"."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return ", ".join(f"{start + 1}-{end}" if end > start + 1 else str(end) for start, end in edges) or "none"
