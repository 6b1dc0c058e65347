"""sectorwise equations"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

import symengine as se

from framework.cli.arguments import add_economy, add_json, load_economy
from framework.cli.loading import as_text
from framework.cli.output import print_json
from framework.economy import equilibrium_of
from framework.errors import ModelError, nearest
from framework.modelling import symbols
from framework.modelling.block import Block, Equation
from framework.report import latex
from framework.report.outline import Outline, sectors_of
from framework.report.text import printable


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    parser.add_argument(
        "--sector", metavar="KEY", type=as_text, action="append", help="only this sector; may be repeated"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--latex", action="store_true", help="print LaTeX, for a document that loads amsmath and amssymb")
    add_json(form)


def run(args: Namespace) -> None:
    blocks = equilibrium_of(load_economy(args)).system.blocks
    known = {block.key: block for block in sectors_of(blocks)}
    for key in args.sector or ():
        if key not in known:
            raise ModelError(f"There is no sector {key!r}.{nearest(key, known)}")
    sectors = [known[key] for key in args.sector or known]
    if args.latex:
        print(latex.equations(Outline(blocks, latex.WIDTH), args.sector))
    elif args.json:
        print_json({block.key: {e.label: _equation(block, e) for e in block.equations} for block in sectors})
    else:
        print(printable("\n\n".join("\n".join(_lines(block)) for block in sectors)))


def _lines(block: Block) -> Iterator[str]:
    yield f"{block.key} ({block.title})"
    problems = (("", block.objective), *block.objective.facing) if block.objective else ()
    for whose, problem in problems:
        verb, payoff = ("minimises", -problem.payoff) if problem.minimised else ("maximises", problem.payoff)
        yield f"  {whose} {verb} {_text(block, payoff)}" if whose else f"  {verb} {_text(block, payoff)}"
        if problem.discount is not None:
            yield f"  discounted by {_text(block, problem.discount)}"
        yield "  choosing " + ", ".join(_text(block, choice) for choice in problem.choices)
        if problem.contingent:
            yield "  in each state: " + ", ".join(_text(block, choice) for choice in problem.contingent)
        if lasting := problem.staggering:
            yield f"  kept with probability {_text(block, lasting.keeps)}, drifting by {_text(block, lasting.drift)}"
    for equation in block.equations:
        yield f"  {equation.label}{' (derived)' * equation.derived}:\n      {_equation(block, equation)}"


def _equation(block: Block, equation: Equation) -> str:
    return f"{_text(block, equation.left)} = {_text(block, equation.right)}"


def _text(block: Block, tree: symbols.Tree) -> str:
    """As a sector would write it: its own parameters go by their bare names."""

    def written(a: symbols.Atom) -> symbols.Tree:
        return se.Symbol(f"external({a})" if a.kind == symbols.EXTERNAL else str(a).removeprefix(block.key + "."))

    return str(symbols.substitute(tree, written))
