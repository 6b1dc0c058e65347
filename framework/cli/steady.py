"""sectorwise steady"""

from argparse import ArgumentParser, Namespace

from framework.cli.arguments import add_economy, add_json, add_variables, load_economy
from framework.cli.output import print_json, print_table
from framework.economy import equilibrium_of
from framework.report.responses import chosen, labels


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add_variables(parser, "all")
    add_json(parser)


def run(args: Namespace) -> None:
    economy = load_economy(args)
    system, point, described = equilibrium_of(economy).system, equilibrium_of(economy).point, labels(economy)
    names = chosen(economy, args.variables, economy.variables)
    levels = {name: float(point[system.offset + system.index[name]]) for name in names}
    if args.json:
        return print_json(levels)
    print_table(["variable", "steady state", ""], [[name, x, described[name]] for name, x in levels.items()], digits=7)
    calibrated = [
        [p.name, float(x), system.calibrated[p.name]]
        for p, x in zip(system.parameters, point, strict=False)
        if p.name in system.calibrated and not p.hidden
    ]
    if calibrated and args.variables is None:
        print_table(["calibrated parameter", "value", "set by"], calibrated, digits=7)
    return None
