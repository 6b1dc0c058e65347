"""sectorwise run"""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from framework.cli.arguments import add_economy, add_order, add_out, add_variables, load_economy
from framework.cli.command import MISTAKE
from framework.cli.loading import as_text, economy_name
from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError, ParameterError
from framework.report import write_report
from framework.report.responses import chosen
from framework.report.text import printable


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add_out(parser, "the folder of the report (default: out/ECONOMY)")
    add_variables(parser, "the headline ones")
    add_order(parser)
    add = parser.add_argument
    about = "another folder from which a .mod file may read; may be repeated"
    add("--folder", metavar="DIR", type=Path, action="append", default=[], help=about)
    about = "set a macro variable of a .mod file, as Dynare's -D does; may be repeated"
    add("-D", "--define", metavar="NAME=VALUE", type=_definition, action="append", default=[], help=about)
    add("--seed", metavar="N", type=int, default=0, help="of a .mod file's simulations and sampling (default: 0)")


def run(args: Namespace) -> int:
    name, notes = economy_name(args.economy), []
    out, path = args.out or Path("out", name), Path(args.economy).expanduser()
    if args.set:
        notes += ["Set on the command line: " + ", ".join(f"{key} = {value:.10g}" for key, value in args.set) + "."]
    if path.suffix.lower() == ".mod" and path.is_file() and not (args.add or args.without):
        return _run_file(args, path, out, notes)
    economy = load_economy(args)
    if args.folder or args.define:
        raise ModelError(
            "--folder and --define are for a .mod file that is run as it stands, without --add or --without."
        )
    if any(block.from_file for block in equilibrium_of(economy).system.blocks):
        from framework.dynare import ModFile

        notes[:0] = [str(file) for file in [equilibrium_of(economy).attached(ModFile)] if file]
    return _report(args, economy, out, as_text(name), notes)


def _run_file(args: Namespace, path: Path, out: Path, notes: list[str]) -> int:
    """Report the file's steps. If it asks for none, or the command line for a solution, report its economy."""
    from framework.dynare import Step, read_mod, run_mod
    from framework.report.steps import StepsReport

    values, title, steps = dict(args.set), as_text(path.stem), list[Step]()
    if len(values) < len(args.set):
        raise ParameterError("--set gives a parameter twice.")
    nearest = next(folder for folder in (out.absolute(), *out.absolute().parents) if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):  # found out now, and not after hours of sampling
        raise ModelError(f"Cannot write in {out}. Give another folder with --out.")
    reading = {"defines": dict(args.define), "folders": args.folder}
    running = run_mod(path, parameters=values, seed=args.seed, **reading)
    for step in () if args.order > 1 or args.occasionally_binding else running:
        if step.economy and args.variables and not steps:
            chosen(step.economy, args.variables, ())
        if not step.refusal:  # which has warned
            print(f"{step.command}, line {step.line}: {', '.join(step.tables) or 'done'}", file=sys.stderr)
        steps.append(step)
    if not steps:
        economy = read_mod(path, **reading).with_parameters(values)
        print(printable(file := economy.sectors["file"]), file=sys.stderr)
        return _report(args, economy, out, title, [str(file), *notes])
    skipped = list(map(str, running.skipped))
    if skipped:
        print(printable("\n  ".join(["Skipped:", *skipped])), file=sys.stderr)
    print(StepsReport(title, args.variables).built(steps, notes, skipped).write(out))
    if refused := sum(step.refusal is not None for step in steps):
        print(f"sectorwise: {refused} of {len(steps)} steps were refused.", file=sys.stderr)
    return MISTAKE if refused else 0


def _report(args: Namespace, economy: Economy, out: Path, title: str, notes: list[str]) -> int:
    options = {name: getattr(args, name) for name in ("variables", "order", "occasionally_binding")}
    print(write_report(economy, out, title=title, notes=notes, **options))
    return 0


def _definition(text: str) -> tuple[str, object]:
    """A number, true or false, a list in JSON, or else text. A bare name is true."""
    name, sign, value = as_text(text).partition("=")
    try:
        return name, json.loads(value) if sign else True
    except ValueError:
        return name, value
