"""sectorwise irf. It must start fast, so it works on arrays and never imports pandas."""

from argparse import ArgumentParser, Namespace

from framework.cli.arguments import (
    add_economy,
    add_json,
    add_order,
    add_response,
    add_units,
    add_variables,
    load_economy,
    shown_variables,
)
from framework.cli.output import print_json, print_table
from framework.economy import equilibrium_of
from framework.errors import ModelError


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add_response(parser, periods=40)
    add_units(parser, "percent")
    add_variables(parser, "the headline ones if there are any; with --json, all")
    add_order(parser)
    add_json(parser)


def run(args: Namespace) -> None:
    economy = load_economy(args)
    variables, shocks = economy.variables, economy.shocks if args.shock is None else [args.shock]
    if not shocks:
        raise ModelError("This economy has no shocks.")
    if args.json and len(shocks) > 1:
        raise ModelError(f"--json needs --shock. The shocks are: {', '.join(shocks)}.")
    names = shown_variables(args, economy)
    system, solution = equilibrium_of(economy).system, economy.solve(args.order)
    columns, units = [variables.index(name) for name in names], solution._unit_names(args.units)
    for shock in shocks:
        response = solution._irf(shock, args.size, args.periods, args.units)[:, columns]
        if args.json:
            print_json(dict(zip(names, response.T, strict=True)))
            continue
        size = equilibrium_of(economy).point[system.std_slots[system.shock(shock)]] if args.size is None else args.size
        response[abs(response) < 1e-13 * abs(response).max()] = 0  # rounding error
        rows = [["", *(units[name] for name in names)]] * (args.units == "percent")
        rows += [[period, *row] for period, row in enumerate(response.tolist(), start=1)]
        print_table(["period", *names], rows, f"Deviations from the steady state after {shock} = {size:g}")
