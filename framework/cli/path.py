"""sectorwise path"""

from argparse import ArgumentParser, Namespace
from copy import copy
from itertools import count
from typing import Any

from framework.cli.arguments import add_economy, add_variables, load_economy, settings
from framework.cli.loading import as_text
from framework.cli.series import add_destination, check_destination, deliver
from framework.dynare import ModFile
from framework.economy import equilibrium_of
from framework.errors import ModelError
from framework.report.responses import chosen

LISTS = {
    "shock": "a shock's values in periods 1, 2, ..., such as e_oil=-0.25,0,0.1",
    "change": "a parameter's values from period 1 on; it keeps the last",
    "peg": "the levels at which a variable is held in periods 1, 2, ...",
    "initial": "a variable's levels in periods 0, -1, ...; one level holds for them all",
}


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add = parser.add_argument
    for option, about in LISTS.items():
        add(f"--{option}", metavar="NAME=X,...", type=settings, action="append", default=[], help=about)
    about = "a variable's level after the last period (default: the steady state)"
    add("--terminal", metavar="NAME=X", type=settings, action="append", default=[], help=about)
    add("--periods", metavar="N", type=int, help="(default: those of a .mod file, or 300)")
    about = "this shock is learnt only when it strikes; may be repeated"
    add("--surprise", metavar="NAME", type=as_text, action="append", default=[], help=about)
    add("--ending", choices=("steady", "linear"), default="steady", help="after the last period (default: steady)")
    add_variables(parser, "all")
    add_destination(parser)


def run(args: Namespace) -> None:
    check_destination(args)
    given = {option: dict(getattr(args, option)) for option in (*LISTS, "terminal")}
    for option, values in given.items():
        if len(values) < len(getattr(args, option)):
            raise ModelError(f"--{option} gives a name twice.")
    if any(len(levels) != 1 for levels in given["terminal"].values()):
        raise ModelError("--terminal takes one level for each variable.")
    economy = load_economy(args)
    names, file = chosen(economy, args.variables, economy.variables), equilibrium_of(economy).attached(ModFile)
    if not file and not any(given.values()):
        raise ModelError("Nothing moves the economy. Give --shock, --change, --peg, --initial or --terminal.")
    initial: Any = copy(file.initial) if file else {}
    initial.update({name: x[0] if len(x) == 1 else dict(zip(count(0, -1), x)) for name, x in given["initial"].items()})
    path = economy.transition(
        {**(file.shocks if file else {}), **given["shock"]},
        (file and file.periods) or 300 if args.periods is None else args.periods,
        surprise=args.surprise,
        parameters=given["change"],
        initial=initial,
        terminal={name: levels[0] for name, levels in given["terminal"].items()} or None,
        pegs=given["peg"],
        ending=args.ending,
    )[names]
    deliver(args, path)
