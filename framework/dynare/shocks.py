"""The shocks blocks: a covariance matrix that builds up block by block, and known paths."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from framework.dynare import limits
from framework.dynare.declarations import SHOCK, VARIABLE, Declarations
from framework.dynare.matlab import Unknown
from framework.dynare.options import Options
from framework.dynare.source import Fault, Passage
from framework.dynare.statements import Statement, opening_word
from framework.dynare.syntax import Node, number, parse

Pair = tuple[str, str]


class Announcement(NamedTuple):
    """An entry with `periods`. `how` is "values", "add", "multiply", "resting" or "initial": the last two multiply."""

    shock: str
    how: str
    values: dict[int, float] | Unknown
    learnt_in: int  # 0 for a surprise in each period, as OccBin takes them


class Shocks:
    """Sizes of shocks and of measurement errors, which go by the name of the observed variable."""

    def __init__(self, declarations: Declarations, value: Callable[[Node], float]) -> None:
        self.declarations, self.value = declarations, value
        self.stds: dict[str, float] = {}
        self.covariances: dict[Pair, tuple[float, int]] = {}
        self.stated: dict[Pair, float] = {}  # correlations as given, for shocks that have no size yet
        self.announced: list[Announcement] = []
        self.unknown: Unknown | None = None  # why the sizes are not known, after an estimation that was refused
        self._periods = 0.0

    def read(self, block: Statement, vector: Callable[[Node], list[float]]) -> list[Passage]:
        """Take in a block, and give the entries whose values only MATLAB knows and that shape no equation."""
        options = Options(block.options()[0])
        learnt_in = 0 if "surprise" in options else options.whole("learnt_in", 1, least=1)
        if "overwrite" in options:
            self.announced = [each for each in self.announced if each.learnt_in != learnt_in]
            if block.keyword == "shocks" and learnt_in == 1:
                self.stds, self.covariances, self.stated = {}, {}, {}
        if not self.announced:
            self._periods = 0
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
                how = opening_word(block.entries[len(block.entries) - len(entries) - 1])[0]
                if block.keyword == "mshocks":
                    how = "initial" if "relative_to_initval" in options else "resting"
                try:
                    path: dict[int, float] | Unknown = self.path(periods, values, vector)
                except Unknown as unknown:
                    path = unknown
                    skipped.append(entry)
                self.announced.append(Announcement(name, how, path, learnt_in))
            else:
                raise Fault(entry.position(), "Syntax error: `stderr`, or `periods` and `values`, must follow this.")
        # Dynare turns correlations into covariances at the end of their block, with the sizes then in force.
        for pair, correlation, at in correlations:
            self.correlate({pair: correlation}, at)
        return skipped

    def levels(
        self, resting: Mapping[str, float], initial: Mapping[str, float], known_in: int
    ) -> dict[str, dict[int, float]]:
        """The shocks' paths as they are expected in a period, or the surprises for period 0. Entries apply in order."""
        paths: dict[str, dict[int, float]] = {}
        for name, how, values, learnt_in in sorted(self.announced, key=lambda each: each.learnt_in):
            if learnt_in > known_in or (known_in and not learnt_in):
                continue
            if isinstance(values, Unknown):
                raise Unknown(*values.args)
            path = paths.setdefault(name, {})
            for period, x in values.items():
                old = path.get(period, resting[name])
                scale = {"values": 1, "initial": initial.get(name, resting[name])}.get(how, old)
                scale = resting[name] if how == "resting" and learnt_in > 1 else scale
                path[period] = old + x if how == "add" else scale * x
        return paths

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

    def correlate(self, correlations: Mapping[Pair, float], at: int) -> None:
        """Set correlations, at the sizes that are in force."""
        for pair, correlation in correlations.items():
            self.covariances[pair] = correlation * self._scale(pair), at
            self.stated[pair] = correlation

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

    def path(self, spans: Passage, numbers: Passage, vector: Callable[[Node], list[float]]) -> dict[int, float]:
        """Of `periods 1 3:4; values 1 (x);`, where x is a number or has one for each period of its range."""
        periods, values = parse(spans, "periods"), parse(numbers, "values")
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
            dates, given = range(int(first), int(last) + 1), vector(value)
            if len(given) not in (1, len(dates)):
                raise Fault(value.at, f"There are {len(given)} values for {len(dates)} periods.")
            path.update(zip(dates, given * (len(dates) // len(given)), strict=True))
        return path
