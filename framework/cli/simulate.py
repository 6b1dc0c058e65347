"""sectorwise simulate"""

from argparse import ArgumentParser, Namespace

from framework.cli.arguments import add_economy, add_order, add_variables, load_economy, solved
from framework.cli.series import add_destination, check_destination, deliver
from framework.report.responses import chosen


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    parser.add_argument("--periods", metavar="N", type=int, default=200, help="(default: 200)")
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="the same seed, the same shocks (default: 0)")
    parser.add_argument(
        "--burn", metavar="N", type=int, default=0, help="periods of burn-in, which are dropped (default: 0)"
    )
    add_variables(parser, "all")
    add_order(parser)
    add_destination(parser)


def run(args: Namespace) -> None:
    check_destination(args)
    economy = load_economy(args)
    names = chosen(economy, args.variables, economy.variables)
    deliver(args, solved(args, economy).simulate(args.periods, seed=args.seed, burn=args.burn)[names])
