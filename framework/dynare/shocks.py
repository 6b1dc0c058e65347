"""The shocks blocks: a covariance matrix that builds up block by block, and known paths."""

import math
from collections.abc import Callable

from framework.dynare import limits
from framework.dynare.declarations import SHOCK, VARIABLE, Declarations
from framework.dynare.matlab import Unknown
from framework.dynare.source import Fault, Passage
from framework.dynare.statements import Statement, opening_word
from framework.dynare.syntax import Node, number, parse

Pair = tuple[str, str]


class Shocks:
    """Sizes of shocks and of measurement errors, which go by the name of the observed variable."""

    def __init__(self, declarations: Declarations, value: Callable[[Node], float]) -> None:
        self.declarations, self.value = declarations, value
        self.stds: dict[str, float] = {}
        self.covariances: dict[Pair, tuple[float, int]] = {}
        self.stated: dict[Pair, float] = {}  # correlations as given, for shocks that have no size yet
        self.paths: dict[str, dict[int, float]] = {}
        self._periods = 0.0

    def read(self, block: Statement, levels: Callable[[Node], float]) -> list[Passage]:
        """Take in a block, and give the entries whose values only MATLAB knows and that shape no equation."""
        options, _ = block.options()
        known = "surprise" not in options and "learnt_in" not in options
        if "overwrite" in options and known:
            self.paths.clear()
            if block.keyword == "shocks":
                self.stds, self.covariances, self.stated = {}, {}, {}
        correlations, skipped = [], []
        entries = list(reversed(block.entries))

        def following(*words: str) -> Passage | None:
            return opening_word(entries.pop())[1] if entries and opening_word(entries[-1])[0] in words else None

        while entries:
            entry = entries.pop()
            word, rest = opening_word(entry)
            if word not in ("var", "corr"):
                raise Fault(entry.position(), "Syntax error: an entry of a shocks block starts with var or corr.")
            first, second, given = parse(rest, "variance").parts
            name = self._name(first)
            if second and given and word == "corr":
                correlations.append((self._pair(first, second), self.value(given), first.at))
            elif second and given:
                self.covariances[self._pair(first, second)] = self.value(given), first.at
                self.stated.pop(self._pair(first, second), None)
            elif second or word == "corr":
                raise Fault(entry.position(), f"Syntax error: write {word} NAME, NAME = VALUE;")
            elif given:
                self.stds[name] = self._root(self.value(given), given.at)
            elif std := following("stderr"):
                self.stds[name] = abs(self.value(parse(std)))
            elif (periods := following("periods")) and (values := following("values", "add", "multiply")):
                try:
                    scale = levels(first) if block.keyword == "mshocks" else 1.0
                    path = self._path(parse(periods, "periods"), parse(values, "values"), scale)
                    self.paths.setdefault(name, {}).update(path if known else {})
                except Unknown:
                    skipped.append(entry)
            else:
                raise Fault(entry.position(), "Syntax error: `stderr`, or `periods` and `values`, must follow this.")
        # Dynare turns correlations into covariances at the end of their block, with the sizes then in force.
        for pair, correlation, at in correlations:
            self.covariances[pair] = correlation * self._scale(pair), at
            self.stated[pair] = correlation
        return skipped

    def read_matrix(self, statement: Statement) -> None:
        """The old `Sigma_e = [...]`, which is the upper or lower triangle of the covariance matrix."""
        rows = [[self.value(entry) for entry in row.parts] for row in parse(statement.rest, "matrix").parts]
        names = self.declarations.of_kind(SHOCK)
        lengths, rising = [len(row) for row in rows], list(range(1, len(names) + 1))
        if lengths not in (rising, rising[::-1]):
            raise Fault(statement.at, f"Sigma_e must be a triangle with a row for each of the {len(names)} shocks.")
        self.covariances, self.stated = {}, {}
        for i, row in enumerate(rows):
            for j, entry in enumerate(row, start=0 if lengths == rising else i):
                if i == j:
                    self.stds[names[i]] = self._root(entry, statement.at)
                else:
                    self.covariances[min(names[i], names[j]), max(names[i], names[j])] = entry, statement.at

    def correlations(self) -> dict[Pair, float]:
        found = {}
        for pair, (covariance, at) in self.covariances.items():
            scale = self._scale(pair)
            if abs(covariance) > scale * (1 + 1e-9):
                raise Fault(at, f"The correlation of {pair[0]} and {pair[1]} comes out beyond 1 in absolute value.")
            correlation = covariance / scale if scale > 0 else self.stated.get(pair, covariance)
            if correlation:
                found[pair] = math.copysign(1, correlation) if abs(correlation) > 1 else correlation
        return found

    def _scale(self, pair: Pair) -> float:
        return self.stds.get(pair[0], 0.0) * self.stds.get(pair[1], 0.0)

    def _name(self, node: Node) -> str:
        return self.declarations.expect(node, SHOCK, *[VARIABLE] * (node.word in self.declarations.observed))

    def _pair(self, first: Node, second: Node) -> Pair:
        one, other = sorted([self._name(first), self._name(second)])
        if one == other or self.declarations.kind(one) != self.declarations.kind(other):
            raise Fault(second.at, "A covariance is between two shocks, or between two observed variables.")
        return one, other

    @staticmethod
    def _root(variance: float, at: int) -> float:
        if variance < 0:
            raise Fault(at, f"This variance is negative: {variance:g}.")
        return math.sqrt(variance)

    def _path(self, periods: Node, values: Node, scale: float) -> dict[int, float]:
        if len(periods.parts) != len(values.parts):
            raise Fault(values.at, f"There are {len(periods.parts)} periods or ranges and {len(values.parts)} values.")
        path: dict[int, float] = {}
        reached = 1.0
        for span, value in zip(periods.parts, values.parts, strict=True):
            first, last = number(span.parts[0]), number(span.parts[1] or span.parts[0])
            if not (first.is_integer() and last.is_integer() and first <= last):
                raise Fault(span.at, "Periods are whole numbers, and a range of them rises.")
            self._periods += last - first + 1 + max(first - reached, 0)
            reached = max(reached, last + 1)
            if self._periods > limits.PERIODS:
                raise Fault(span.at, f"The known shocks span more than the limit of {limits.PERIODS:,} periods in all.")
            path.update(dict.fromkeys(range(int(first), int(last) + 1), scale * self.value(value)))
        return path
