"""After a feature has come or gone: clear away what refers to names that are no more, and processes that drive nothing.

Only names that the economy had count as gone. A name that it never had is a mistake, which wiring reports.
"""

from collections.abc import Mapping
from typing import Any

import symengine as se
from attrs import evolve, fields

from framework.modelling import symbols
from framework.modelling.calibration import Constant, Correlation, Target
from framework.modelling.definition import Definition
from framework.modelling.expressions import Expression, steady
from framework.modelling.loose_ends import influential
from framework.modelling.part import Part, family
from framework.modelling.plan import Plan, Work
from framework.modelling.sector import Sector
from framework.modelling.survey import Survey, mentioned
from framework.modelling.trends import Trend
from framework.modelling.twin import Twin


def prune(plan: Plan, work: Work, before: Mapping[str, Any]) -> None:
    """Bring the members of `plan`, which were those `before`, to a state in which nothing dangles."""
    earlier = Survey(work.survey.emitted)
    had = _names(before, earlier)
    while _mend(plan, work, had - _names(plan.members, work.survey)) or _drop_idle(plan, work, before, earlier):
        pass


def _names(members: Mapping[str, Any], survey: Survey) -> set[str]:
    names: set[str] = set()
    for key, member in members.items():
        owned, parameters = survey.outline(key, member)
        names |= owned | parameters | {f"{key}.{name}" for name in parameters}
    suffixes = [member.suffix for member in members.values() if isinstance(member, Twin)]
    return names | {name + suffix for name in names for suffix in suffixes}


def _mend(plan: Plan, work: Work, gone: set[str]) -> bool:
    """Whether anything had to change."""
    start = dict(plan.members)
    for key, member in start.items():
        if isinstance(member, Correlation) and {member.first, member.second} & gone:
            plan.drop(key)
        elif isinstance(member, Twin) and (left := [k for k, x in member.swaps.items() if k not in start and not x]):
            plan.members[key] = Twin(member.suffix, **{k: x for k, x in member.swaps.items() if k not in left})
        elif isinstance(member, Trend) and member.follows.keys() & gone:
            plan.members[key] = evolve(member, follows={k: x for k, x in member.follows.items() if k not in gone})
        elif isinstance(member, Target) and {member.frees, *mentioned(member)} & gone:
            _mend_target(plan, work, key, gone)
        elif isinstance(member, Definition) and mentioned(member.equals) & gone:
            _mend_definition(plan, key, gone)
        elif isinstance(member, Sector) and gone:
            _mend_sector(plan, work.survey, key, gone)
    return len(start) != len(plan.members) or any(plan.members.get(key) is not old for key, old in start.items())


def _at_one(plan: Plan, x: Expression, gone: set[str]) -> Expression:
    """A price or an index that is gone counts as one, if the sectors that read it take it so."""
    inputs = (pair for part in plan.parts(Part) for pair in part.declarations().items())
    ones = gone & {name for name, declared in inputs if declared.default == 1}
    return Expression(symbols.substitute(x.tree, lambda a: symbols.ONE if a.name in ones else None))


def _mend_target(plan: Plan, work: Work, key: str, gone: set[str]) -> None:
    target = plan.members[key]
    sides = {name: getattr(target, name) for name in ("of", "value", "per")}
    mended = evolve(
        target, **{n: _at_one(plan, steady(x), gone) for n, x in sides.items() if isinstance(x, Expression)}
    )
    if {target.frees, *mentioned(mended)} & gone:
        work.hold(plan, key)
    else:
        plan.members[key] = mended


def _mend_definition(plan: Plan, key: str, gone: set[str]) -> None:
    """A sum of goods loses the terms that are gone. Anything else loses its meaning."""
    definition = plan.members[key]
    terms = symbols.terms(se.expand(_at_one(plan, definition.equals, gone).tree))
    kept = [term for term in terms if not mentioned(Expression(term)) & gone]
    if (len(kept) == len(terms) or (kept and "goods" in definition.unit)) and se.Add(*kept).free_symbols:
        plan.members[key] = evolve(definition, equals=Expression(se.Add(*kept)))
    else:
        del plan.members[key]


def _mend_sector(plan: Plan, survey: Survey, key: str, gone: set[str]) -> None:
    """It loses the parts and terms that need what is gone. If it needs that itself, wiring will say so."""
    sector = plan.members[key]
    block = survey.block(key, sector)
    if not (missing := gone.intersection(block.reads()) - block.defaults.keys()):
        return

    def needs(item: object) -> bool:
        parts = list(family(item)) if isinstance(item, Part) else []
        inputs = {p.names.get(n, n) for p in parts for n, d in p.declarations().items() if not d.describes}
        return any(sector.names.get(name, name) in missing for name in inputs | mentioned(item))

    tuples = {a.alias: held for a in fields(type(sector)) if isinstance(held := getattr(sector, a.name), tuple)}
    if changes := {
        name: tuple(x for x in held if not needs(x)) for name, held in tuples.items() if any(map(needs, held))
    }:
        plan.change(key, **changes)
    elif key not in influential(survey.blocks(plan.members)):
        del plan.members[key]


def _drop_idle(plan: Plan, work: Work, before: Mapping[str, Any], earlier: Survey) -> bool:
    """Drop the processes and numbers that moved something before, and now do not. Whether there were any."""
    blocks = work.survey.blocks(plan.members)
    read, moving = {name for block in blocks for name in block.reads()}, influential(blocks)
    idle = [b.key for b in blocks if b.shocks and b.key not in moving and b.key in before]
    idle += [key for key, m in plan.members.items() if isinstance(m, Constant) and key not in read]
    if not idle:
        return False
    blocks = earlier.blocks(before)
    mattered = influential(blocks) | {name for block in blocks for name in block.reads()}
    idle = [key for key in idle if key in mattered]
    for key in idle:
        del plan.members[key]
    return bool(idle)
