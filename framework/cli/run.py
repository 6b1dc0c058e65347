"""sectorwise run"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from framework.cli.arguments import add_economy, add_out, add_variables, load_economy
from framework.cli.loading import as_text, economy_name
from framework.dynare import ModFile
from framework.economy import equilibrium_of
from framework.report import write_report


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add_out(parser, "the folder of the report (default: out/ECONOMY)")
    add_variables(parser, "the headline ones")


def run(args: Namespace) -> None:
    economy, name = load_economy(args), economy_name(args.economy)
    notes = [str(file) for file in [equilibrium_of(economy).attached(ModFile)] if file]
    if args.set:
        notes += ["Set on the command line: " + ", ".join(f"{key} = {value:.10g}" for key, value in args.set) + "."]
    print(
        write_report(economy, args.out or Path("out", name), title=as_text(name), variables=args.variables, notes=notes)
    )
