"""Put features into a plan and take them out, and close the economy afterwards."""

from collections.abc import Iterable, Mapping
from typing import Any

from framework.modelling.features import Feature, Kind, kind_of
from framework.modelling.markets import cleared
from framework.modelling.plan import Plan, Work
from framework.modelling.pruning import prune


def reworked(members: Mapping[str, Any], work: Work, removed: Iterable[Kind], added: Iterable[Feature]) -> Plan:
    """Take features out and put others in, then close the economy and clear away what is left dangling."""
    plan, removed, added = Plan(members, work), list(removed), list(added)
    for kind in sorted(removed, key=lambda kind: (-kind.stage, kind.name)):
        if kind.is_in(plan):
            work.remove(plan, kind)
    if removed and added:
        _finish(plan, work, removed, members)
    work.build_all(plan, added)
    _finish(plan, work, [*removed, *map(kind_of, added)], members)
    return plan


def assembled(base: Mapping[str, Any], features: Iterable[Feature]) -> dict[str, Any]:
    """Build features into a base that need not stand alone, for an economy that brings all its targets itself."""
    work, features = Work(), list(features)
    work.build_all(plan := Plan(base, work), features)
    _close(plan, map(kind_of, features))
    return plan.members


def _close(plan: Plan, kinds: Iterable[Kind]) -> None:
    for closure in dict.fromkeys(kind.closure for kind in kinds if kind.closure):
        closure(plan)


def _finish(plan: Plan, work: Work, kinds: Iterable[Kind], before: Mapping[str, Any]) -> None:
    _close(plan, kinds)
    plan.members = cleared(plan.members)
    prune(plan, work, before)
    work.take_offered_targets(plan)
