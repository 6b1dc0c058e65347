"""Equations as LaTeX and as SymPy objects.

SymPy's own printer is not used: it cannot break a long equation into lines, it orders terms by their spelling and not
as economists write them, and it would add its import to every report.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import symengine as se

from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Objective
from framework.modelling.notation import Notation, upright
from framework.modelling.symbols import CONSTANT, DATED, EXTERNAL, ONE, Tree

_RELATIONS = {"Equality": "=", "Unequality": r"\ne", "LessThan": r"\le", "StrictLessThan": "<"}
_RELATIONS |= {"And": r"\wedge", "Or": r"\vee"}
_OPERATORS = {"log", "exp", "max", "min", "sin", "cos", "tan", "sinh", "cosh", "tanh"}


class Piece(NamedTuple):
    """TeX that stays on one line. `width` is a guess, in letters; `tall` asks for large brackets."""

    tex: str
    width: float
    tall: bool = False
    fresh: bool = False  # starts a line


Run = list[Piece]  # a formula, which may be broken before any piece


class Typesetter:
    """Writes formulas as lines of LaTeX about `width` letters long."""

    def __init__(self, notation: Notation, width: float = 80) -> None:
        self.notation, self.width = notation, width
        self._runs: dict[Tree, Run] = {}

    def equation(self, equation: Equation) -> list[str]:
        """An equation, with the expectation on whatever is not known at t."""
        return self._lines(self._related(equation, "="))

    def constraint(self, constraint: Equation, multiplier: Tree, in_each_state: bool = False) -> list[str]:
        """A constraint as it was stated, followed by its multiplier."""
        relation = self._related(constraint, "=" if constraint.multiplier is None else r"\le", not in_each_state)
        return self._lines([*relation, *_after(r"\qquad ", 4, self._bracketed(self._run(multiplier), "[]"))])

    def definition(self, tex: str, tree: Tree) -> list[str]:
        return self._lines(_after(tex + " = ", 10, self._run(tree)))

    def listing(self, trees: Sequence[Tree]) -> list[str]:
        return self._lines(self._listed(trees))

    def objective(self, objective: Objective) -> list[str]:
        """max E_0 Σ β^t u. A discount factor that is no parameter is written D_{0,t}."""
        payoff = -objective.payoff if objective.minimised else objective.payoff
        verb, discount = r"\min\;" if objective.minimised else r"\max\;", objective.discount
        if discount is None:
            body = _after(verb, 5, self._sum(payoff, expected=True))
            return self._lines(
                body if objective.value is None else [*self._run(objective.value), *_after("{}=", 3, body)]
            )
        weight = _joined(self._raised(discount, Piece("t", 1))).tex if is_constant(discount) else r"\mathcal{D}_{0,t}"
        if objective.staggering:
            weight = _joined(self._raised(objective.staggering.keeps, Piece("t", 1))).tex + r"\, " + weight
        body = self._bracketed(self._run(payoff), "[]") if payoff.is_Add else self._factor(payoff)
        return self._lines(_after(verb + rf"\mathbb{{E}}_0 \sum_{{t=0}}^{{\infty}} {weight}\, ", 18, body))

    def expression(self, tree: Tree) -> list[str]:
        return self._lines(self._run(tree))

    def _related(self, equation: Equation, relation: str, expected: bool = True) -> Run:
        left, right = (self._sum(side, expected=expected) for side in (equation.left, equation.right))
        first, *rest = _after(f"{{}}{relation} ", 3, right)
        split = _width(left) > self.width / 3 and _width([*left, first, *rest]) > self.width >= _width(left)
        return [*left, first._replace(fresh=split), *rest]

    def _listed(self, trees: Sequence[Tree]) -> Run:
        runs = [self._run(tree) for tree in trees]
        closed = ([*rest, last._replace(tex=last.tex + r",\;", width=last.width + 1.5)] for *rest, last in runs[:-1])
        return [piece for run in (*closed, runs[-1]) for piece in run]

    def _lines(self, run: Run) -> list[str]:
        lines: list[Run] = [[]]
        for piece in run:
            if lines[-1] and (piece.fresh or _width([*lines[-1], piece]) > self.width):
                lines.append([])
            lines[-1].append(piece)
        return [_joined(line).tex for line in lines]

    def _fitted(self, run: Run) -> Run:
        """One piece, if that leaves room on a line for the brackets and signs around it."""
        return [_joined(run)] if _width(run) <= 0.75 * self.width else run

    def _run(self, tree: Tree) -> Run:
        if tree not in self._runs:
            self._runs[tree] = self._fitted(self._written(tree))
        return self._runs[tree]

    def _written(self, tree: Tree) -> Run:
        kind = type(tree).__name__
        if tree.is_Symbol:
            symbol = self.notation.symbol(symbols.atom(tree))
            return [Piece(str(symbol), symbol.width + 0.5)]
        if tree.is_Add or symbols.is_negative(tree):
            return self._sum(tree)
        if not tree.args:
            return [_number(tree)]
        if tree.is_Mul or (tree.is_Pow and _below(tree)):
            return self._product(symbols.factors(tree))
        if tree.is_Pow:
            return self._power(*tree.args)
        if isinstance(tree, se.FunctionSymbol) and tree.get_name() == symbols.ISOELASTIC:
            return self._run(symbols.smooth(tree))
        if kind in _RELATIONS:
            first, *rest = map(self._run, tree.args)
            return [*first, *(piece for side in rest for piece in _after(f"{{}}{_RELATIONS[kind]} ", 3, side))]
        if kind == "Piecewise":
            return self._cases(tree.args)
        if kind == "Abs":
            return self._bracketed(self._run(tree.args[0]), "||")
        return self._call(kind.lower(), tree.args)

    def _sum(self, tree: Tree, *, expected: bool = False) -> Run:
        def order(term: Tree) -> tuple[Any, ...]:
            atoms = symbols.atoms(term)
            shocked = any(a.name in self.notation.shocks for a in atoms)
            return shocked, symbols.is_negative(term), bool(atoms), _looks_ahead(term), len(atoms), str(term)

        run: Run = []
        for term in sorted(_summands(tree), key=order):
            negative = symbols.is_negative(term)
            size = -term if negative else term
            body = self._expected(size) if expected and _looks_ahead(size) else self._run(size)
            sign = ("{}- " if run else "-") if negative else "{}+ " if run else ""
            run += _after(sign, 3 if sign else 0, body)
        return run

    def _expected(self, term: Tree) -> Run:
        """A term as what is known at t, times the expectation of the rest."""
        known = [factor for factor in symbols.factors(term) if not _looks_ahead(factor)]
        unknown = se.Mul(*(factor for factor in symbols.factors(term) if _looks_ahead(factor)))
        inside = self._run(unknown) if unknown.is_Symbol else self._bracketed(self._run(unknown), "[]")
        outside = self._product(known) if known else []
        return self._fitted([*outside, *_after(r"\,\mathbb{E}_t " if known else r"\mathbb{E}_t ", 3, inside)])

    def _product(self, factors: Sequence[Tree]) -> Run:
        above = [factor for factor in factors if not _below(factor) and not factor.is_Rational]
        below = [1 / factor for factor in factors if _below(factor)]
        for ratio in (factor for factor in factors if factor.is_Rational):
            top, bottom = ratio.as_numer_denom()
            above, below = above + [top] * (top != 1), below + [bottom] * (bottom != 1)
        if not below:
            return self._multiplied(above)
        # What would make a fraction tall, or lie over mere constants, stands beside it: κ/2 (x - 1)^2.
        steady = all(map(is_constant, below))
        beside = [x for x in above if any(piece.tall for piece in self._run(x)) or (steady and not is_constant(x))]
        if beside and (len(beside) < len(above) or any(piece.tall for x in beside for piece in self._run(x))):
            fraction = self._fraction([x for x in above if x not in beside], below)
            return self._fitted([*fraction, *_after(r"\,", 0.5, self._multiplied(beside))])
        return self._fraction(above, below)

    def _fraction(self, above: Sequence[Tree], below: Sequence[Tree]) -> Run:
        top, bottom = (self._run(part[0]) if len(part) == 1 else self._multiplied(part) for part in (above, below))
        if len(top) == len(bottom) == 1:
            return [Piece(rf"\frac{{{top[0].tex}}}{{{bottom[0].tex}}}", max(_width(top), _width(bottom)) + 1, True)]
        return [*self._multiplied(above), *_after(r"\Big/", 2, self._bracketed(bottom))]

    def _multiplied(self, factors: Sequence[Tree]) -> Run:
        def order(factor: Tree) -> tuple[Any, ...]:
            base = factor.args[0] if factor.is_Pow else factor
            varies = any(a.kind != CONSTANT for a in symbols.atoms(base))
            return not factor.is_Number, varies, not base.is_Symbol, len(factor.free_symbols), str(factor)

        runs = [self._factor(factor) for factor in sorted(factors, key=order) or [ONE]]
        for n in range(1, len(runs)):
            runs[n] = _after(r"\cdot " if runs[n][0].tex[0].isdigit() else r"\,", 0.5, runs[n])
        return self._fitted([piece for run in runs for piece in run])

    def _factor(self, tree: Tree) -> Run:
        loose = tree.is_Add or symbols.is_negative(tree) or type(tree).__name__ in _RELATIONS
        return self._bracketed(self._run(tree)) if loose else self._run(tree)

    def _power(self, base: Tree, exponent: Tree) -> Run:
        if base == se.E:
            return self._call("exp", [exponent])
        inner, power = self._run(base), self._run(exponent)
        if exponent == ONE / 2 and len(inner) == 1:
            return [Piece(rf"\sqrt{{{inner[0].tex}}}", inner[0].width + 2, inner[0].tall)]
        if _width(power) > 0.5 * self.width:
            return self._call("pow", [base, exponent])
        return self._raised(base, _joined(power))

    def _raised(self, base: Tree, power: Piece) -> Run:
        inner = self._run(base)
        plain = (base.is_Symbol and "^" not in inner[0].tex) or (base.is_Integer and base.is_positive)
        *run, last = inner if plain else self._bracketed(inner)
        return [*run, Piece(f"{last.tex}^{{{power.tex}}}", last.width + 0.75 * power.width, last.tall or power.tall)]

    def _call(self, name: str, arguments: Sequence[Tree]) -> Run:
        operator = rf"\{name} " if name in _OPERATORS else self.notation.spell(name)
        return _after(operator, len(name), self._bracketed(self._fitted(self._listed(arguments))))

    def _cases(self, args: Sequence[Tree]) -> Run:
        otherwise, when = (Piece(self.notation.spell(word) + r"\;", len(word) + 1) for word in ("otherwise", "if"))
        rows = [
            (self._run(value), [otherwise] if condition == se.true else [when, *self._run(condition)])
            for value, condition in zip(args[::2], args[1::2], strict=True)
        ]
        width = sum(max(map(_width, column)) for column in zip(*rows, strict=True)) + 4
        if width > 0.75 * self.width:
            spaced = ([*value, *_after(r"\quad ", 2, test)] for value, test in rows)
            return self._bracketed([p for n, row in enumerate(spaced) for p in _after(r";\quad " * bool(n), 2, row)])
        body = r" \\ ".join(f"{{{_joined(value).tex}}} & {_joined(test).tex}" for value, test in rows)
        return [Piece(rf"\begin{{cases}} {body} \end{{cases}}", width, True)]

    def _bracketed(self, run: Run, pair: str = "()") -> Run:
        """Brackets that stretch cannot span lines, so a broken formula gets fixed large ones."""
        sizes = (r"\Bigl", r"\Bigr") if len(run) > 1 else (r"\left", r"\right") if run[0].tall else ("", "")
        *rest, last = _after(sizes[0] + pair[0], 1, run)
        return [*rest, last._replace(tex=last.tex + sizes[1] + pair[1], width=last.width + 1)]


def is_constant(tree: Tree) -> bool:
    return all(a.kind not in (DATED, EXTERNAL) for a in symbols.atoms(tree))


def aligned(lines: Sequence[str]) -> str:
    """The lines of a formula as one."""
    return lines[0] if len(lines) == 1 else r"\begin{aligned} & " + r" \\ & \quad ".join(lines) + r" \end{aligned}"


def _width(run: Iterable[Piece]) -> float:
    return sum(piece.width for piece in run)


def _joined(run: Run) -> Piece:
    return Piece(" ".join(piece.tex for piece in run), _width(run), any(piece.tall for piece in run))


def _after(tex: str, width: float, run: Run) -> Run:
    """`run`, with `tex` tied to its start."""
    first, *rest = run
    return [first._replace(tex=tex + first.tex, width=width + first.width), *rest]


def _summands(tree: Tree) -> list[Tree]:
    """The terms of a sum, with -(a + b) as -a and -b."""
    found = []
    for term in symbols.terms(tree):
        found += [-inner for inner in _summands(-term)] if term.is_Mul and (-term).is_Add else [term]
    return found


def _below(factor: Tree) -> bool:
    """Whether it belongs in a denominator."""
    return bool(factor.is_Pow and factor.args[1].is_Number and factor.args[1].is_negative and factor.args[0] != se.E)


def _looks_ahead(tree: Tree) -> bool:
    return any(a.date > 0 for a in symbols.atoms(tree))


def _number(tree: Tree) -> Piece:
    if tree.is_Rational and not tree.is_Integer:
        return Piece(r"\frac{{{}}}{{{}}}".format(*tree.as_numer_denom()), len(str(tree)), True)
    if not isinstance(tree, se.RealDouble):
        return Piece({"E": "e", "pi": r"\pi", "oo": r"\infty"}.get(str(tree), str(tree)), len(str(tree)))
    digits, _, scale = f"{float(tree):.12g}".partition("e")
    return Piece(rf"{digits} \times 10^{{{int(scale)}}}" if scale else digits, len(digits) + 6 * bool(scale))


class Conditions(dict[str, Any]):
    """SymPy equations by label, typeset in a notebook. A lag is the symbol `capital[-1]`."""

    latex: dict[str, str]

    def __repr__(self) -> str:
        return "\n".join(f"{label}:\n    {equation.lhs} = {equation.rhs}" for label, equation in self.items())

    def _repr_latex_(self) -> str:
        rows = (rf"& {upright(label)}: && {line}" for label, line in self.latex.items())
        return "$$\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}$$"


def conditions(block: Block) -> Conditions:
    """One sector's equations by label, with its own parameters under their bare names."""
    return _conditions({e.label: e for e in block.equations}, [block], block.key + ".")


def all_conditions(blocks: Sequence[Block], keys: Sequence[str]) -> Conditions:
    """The equations of the sectors `keys` by "sector: label", with parameters under their full names."""
    equations: dict[str, Equation] = {}
    for number, equation in enumerate((e for block in blocks for e in block.equations), 1):
        if equation.sector in keys:
            equations[f"{equation} ({number})" if str(equation) in equations else str(equation)] = equation
    return _conditions(equations, blocks, "")


def _conditions(equations: dict[str, Equation], blocks: Sequence[Block], prefix: str) -> Conditions:
    import sympy

    def readable(tree: Tree) -> Any:
        return symbols.substitute(tree, lambda a: se.Symbol(str(a).removeprefix(prefix)))._sympy_()

    typesetter = Typesetter(Notation(blocks))
    result = Conditions(
        {label: sympy.Eq(readable(e.left), readable(e.right), evaluate=False) for label, e in equations.items()}
    )
    result.latex = {label: aligned(typesetter.equation(e)) for label, e in equations.items()}
    return result
