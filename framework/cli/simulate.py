"""sectorwise simulate"""

from argparse import ArgumentParser, Namespace

from framework.cli.arguments import add_economy, add_json, add_order, add_out, add_variables, load_economy, solved
from framework.cli.output import print_frame, print_json
from framework.errors import ModelError
from framework.files import write_whole
from framework.report.responses import chosen
from framework.report.text import csv_pieces


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    parser.add_argument("--periods", metavar="N", type=int, default=200, help="(default: 200)")
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="the same seed, the same history (default: 0)")
    parser.add_argument("--burn", metavar="N", type=int, default=0, help="periods to drop at the start (default: 0)")
    add_variables(parser, "all")
    add_order(parser)
    add_out(parser, "write this CSV file instead of printing a table", "FILE")
    add_json(parser)


def run(args: Namespace) -> None:
    if args.out and args.out.suffix.lower() in (".xlsx", ".xls", ".mat", ".json"):
        raise ModelError(f"--out writes CSV, so name the file {args.out.with_suffix('.csv')}.")
    economy = load_economy(args)
    names = chosen(economy, args.variables, economy.variables)
    history = solved(args, economy).simulate(args.periods, seed=args.seed, burn=args.burn)[names]
    written = args.out and write_whole(args.out, csv_pieces(history))
    if args.json:
        print_json({name: history[name].to_numpy() for name in names})
    elif written:
        print(written)
    else:
        print_frame(history)
