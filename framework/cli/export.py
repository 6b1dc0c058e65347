"""`sectorwise export`: an economy as a Dynare file, or its equations and parameters as LaTeX."""

import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from framework.cli.arguments import add_economy, add_occasionally_binding, add_out, load_economy
from framework.cli.loading import economy_name
from framework.economy import Economy
from framework.errors import ModelError, warn

SUFFIXES = {"mod": ".mod", "latex": ".tex"}
FORMATS = {"mod": "mod", "dynare": "mod", "latex": "latex", "tex": "latex"}


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    parser.add_argument("--format", choices=FORMATS, help="(default: latex if --out ends in .tex, otherwise mod)")
    add_out(parser, "the file to write, or a folder to write it in (default: print it)", "PATH")
    add_occasionally_binding(parser, "write the constraints for Dynare's OccBin")


def run(args: Namespace) -> None:
    implied = FORMATS.get(args.out.suffix.lower()[1:]) if args.out and not args.out.is_dir() else None
    chosen = FORMATS[args.format] if args.format else implied or "mod"
    if implied not in (None, chosen):
        raise ModelError(f"--format {args.format} does not go with a file named {args.out.name}.")
    if args.occasionally_binding and chosen != "mod":
        raise ModelError("--occasionally-binding is for a .mod file.")
    economy, name = load_economy(args), economy_name(args.economy) + SUFFIXES[chosen]
    if args.out is None:
        with tempfile.TemporaryDirectory() as folder:
            print(_write(economy, chosen, Path(folder) / name, args).read_text(encoding="utf-8"), end="")
        return
    target = args.out / name if args.out.is_dir() or not args.out.suffix else args.out
    if target.exists() and Path(args.economy).expanduser().resolve() == target.resolve():
        raise ModelError(f"{target} is the file that was read, and it would be lost. Give --out another name.")
    print(f"Wrote {_write(economy, chosen, target, args)}")
    if chosen == "mod" and not (target.stem.isascii() and target.stem.isidentifier() and target.suffix == ".mod"):
        warn("Dynare runs only NAME.mod, with a NAME made of letters, digits and underscores.")


def _write(economy: Economy, chosen: str, path: Path, args: Namespace) -> Path:
    if chosen == "latex":
        from framework.report import write_latex

        return write_latex(economy, path)
    from framework.dynare import write_mod

    return write_mod(economy, path, occasionally_binding=args.occasionally_binding)
