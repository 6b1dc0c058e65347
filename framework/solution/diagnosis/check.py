"""The check of an economy: its structure, steady state, eigenvalues and accounts."""

import warnings
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

from attrs import asdict, frozen

from framework.errors import ModelError, ModelWarning
from framework.modelling.wiring import Member, wire
from framework.solution.audit import audit, verdict
from framework.solution.diagnosis.determinacy import unit_roots
from framework.solution.diagnosis.leaks import likely_causes
from framework.solution.equilibrium import Equilibrium
from framework.solution.steady.plausibility import reservations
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


def check(equilibrium: Equilibrium, members: Mapping[str, Member]) -> Check:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        return Check((*_structure(equilibrium, members), *_solution(equilibrium)))


def _structure(equilibrium: Equilibrium, members: Mapping[str, Member]) -> Iterator[Finding]:
    system = equilibrium.system
    sizes = {"variable": len(system.variables), "shock": len(system.shocks), "target": len(system.targets)}
    counts = "{}, {} and {}".format(*(f"{size} {noun}{'s' * (size != 1)}" for noun, size in sizes.items()))
    yield Finding("structure", "ok", f"{counts}. Every name has one owner, and every variable an equation.")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        wire(members)
    yield from (Finding("structure", "warning", str(w.message)) for w in caught if w.category is ModelWarning)


def _solution(equilibrium: Equilibrium) -> Iterator[Finding]:
    system = equilibrium.system
    try:
        point = equilibrium.point
    except ModelError as error:
        yield Finding("steady state", "error", str(error))
        return
    yield Finding("steady state", "ok", "It was found, within all bounds and requirements.")
    yield from (Finding("steady state", "warning", text) for text in reservations(system, point))
    try:
        rule = equilibrium.rule
    except ModelError as error:
        yield Finding("determinacy", "error", str(error))
        accounts = verdict(system, point, [], "in the steady state")
    else:
        count = len(system.derived(Linearisation).forward)
        text = (
            "The solution is unique. The Blanchard-Kahn conditions hold, with "
            f"{count} unstable eigenvalues for {count} forward-looking variables."
        )
        largest = "".join(f" The largest stable eigenvalue has modulus {z:.4g}." for z in equilibrium.solve().roots[:1])
        yield Finding("determinacy", "ok", text + largest)
        try:
            shock_factor(system, point)
            if text := unit_roots(system, point, rule):
                yield Finding("unit roots", "warning", text)
        except ModelError as error:
            yield Finding("shocks", "error", str(error))
        accounts = audit(system, point, rule)
    hints = [] if accounts.balanced else likely_causes(system, point, accounts)
    yield Finding("payments", "ok" if accounts.balanced else "error", "\n".join([repr(accounts), *hints]))
