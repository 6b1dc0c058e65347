"""The call that checks an economy, and the diagnosis that its errors carry."""

import warnings
from collections.abc import Iterator
from functools import cached_property, partial
from html import escape
from typing import Any

from attrs import asdict, frozen

from framework.economy.solving import Solving
from framework.errors import DeterminacyError, ModelError, ModelWarning, SteadyStateError
from framework.modelling.wiring import wire
from framework.solution.audit import verdict
from framework.solution.diagnosis.determinacy import no_unique_solution, unit_roots
from framework.solution.diagnosis.leaks import likely_causes
from framework.solution.diagnosis.steady import no_steady_state
from framework.solution.diagnosis.wording import diagnosed
from framework.solution.perturbation.first_order import FirstOrder
from framework.solution.steady.reservations import reservations
from framework.system.function import Array
from framework.system.linear import Linearisation
from framework.system.model import shock_factor


@frozen
class Finding:
    """What a check found on one topic."""

    topic: str  # "structure", "steady state", "determinacy", "unit roots", "shocks" or "payments"
    severity: str  # "ok", "warning" or "error"
    text: str


@frozen(repr=False)
class Check:
    """All that is wrong with an economy, or deserves a look. An error's text is that of its exception."""

    findings: tuple[Finding, ...]

    @property
    def ok(self) -> bool:
        """Whether the economy has a unique solution and its accounts close."""
        return all(finding.severity != "error" for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, "findings": [asdict(finding) for finding in self.findings]}

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return "\n".join(f"{f.topic.capitalize()}: {f.severity}\n{f.text}\n" for f in self.findings).rstrip()

    def _repr_html_(self) -> str:
        cell = '<td style="text-align: left; vertical-align: top; white-space: pre-wrap">{}</td>'
        rows = ("".join(cell.format(escape(x)) for x in (f.topic, f.severity, f.text)) for f in self.findings)
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


class Diagnosing(Solving):
    def check(self) -> Check:
        """Examine the structure, the steady state, the roots and the accounts. A fault is reported, not raised."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            return Check((*self._structure(), *self._solution()))

    @cached_property
    def _point(self) -> Array:
        with diagnosed(SteadyStateError, partial(no_steady_state, self._model)):
            return super()._point

    @cached_property
    def _rule(self) -> FirstOrder:
        with diagnosed(DeterminacyError, partial(no_unique_solution, self._model, self._point)):
            return super()._rule

    def _structure(self) -> Iterator[Finding]:
        system = self._model.system
        counts = f"{len(system.variables)} variables, {len(system.shocks)} shocks and {len(system.targets)} targets"
        yield Finding("structure", "ok", f"{counts}. Every name has one owner, and every variable an equation.")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            wire(self._members)
        yield from (Finding("structure", "warning", str(w.message)) for w in caught if w.category is ModelWarning)

    def _solution(self) -> Iterator[Finding]:
        system = self._model.system
        try:
            point = self._point
        except ModelError as error:
            yield Finding("steady state", "error", str(error))
            return
        yield Finding("steady state", "ok", "It was found, within all bounds and requirements.")
        yield from (Finding("steady state", "warning", text) for text in reservations(system, point))
        try:
            rule = self._rule
        except ModelError as error:
            yield Finding("determinacy", "error", str(error))
            audit = verdict(system, point, [], "in the steady state")
        else:
            count = len(system.derived(Linearisation).forward)
            text = f"The solution is unique: {count} unstable roots for {count} forward-looking variables."
            largest = "".join(f" The largest stable root is {root:.4g}." for root in self.solve().roots[:1])
            yield Finding("determinacy", "ok", text + largest)
            try:
                shock_factor(system, point)
                if text := unit_roots(system, point, rule):
                    yield Finding("unit roots", "warning", text)
            except ModelError as error:
                yield Finding("shocks", "error", str(error))
            audit = self.audit()
        hints = [] if audit.balanced else likely_causes(system, point, audit)
        yield Finding("payments", "ok" if audit.balanced else "error", "\n".join([repr(audit), *hints]))
