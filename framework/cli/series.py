"""What `simulate` and `path` share: series by period, which are printed or saved as CSV."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from framework.cli.arguments import add_json, add_out
from framework.cli.output import print_frame, print_json
from framework.errors import ModelError
from framework.files import write_whole
from framework.report.text import csv_pieces

if TYPE_CHECKING:
    from pandas import DataFrame


def add_destination(parser: ArgumentParser) -> None:
    add_out(parser, "write this CSV file instead of printing a table", "FILE")
    add_json(parser)


def check_destination(args: Namespace) -> None:
    """Before the work is done."""
    if args.out and args.out.suffix.lower() in (".xlsx", ".xls", ".mat", ".json"):
        raise ModelError(f"--out writes CSV, so name the file {args.out.with_suffix('.csv')}.")


def deliver(args: Namespace, table: "DataFrame") -> None:
    written = args.out and write_whole(args.out, csv_pieces(table))
    if args.json:
        print_json({name: table[name].to_numpy() for name in table})
    elif written:
        print(written)
    else:
        print_frame(table)
