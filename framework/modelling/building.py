"""Put features into a plan and take them out, and close the economy afterwards."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any
from warnings import catch_warnings, simplefilter

from attrs import fields_dict

from framework.modelling.features import Feature, Footprint, Kind, fixed_defaults, kind_of, nudged
from framework.modelling.markets import cleared
from framework.modelling.part import family, parameters_of
from framework.modelling.periods import from_quarterly
from framework.modelling.plan import Plan, Work
from framework.modelling.pruning import prune
from framework.modelling.sector import Sector


def reworked(members: Mapping[str, Any], work: Work, removed: Sequence[Kind], added: Sequence[Feature]) -> Plan:
    """Take features out and put others in, then close the economy and clear away what is left dangling."""
    plan = _built(members, work, removed, added)
    _finish(plan, work, [*removed, *map(kind_of, added)], members)
    return plan


def options_without_effect(
    members: Mapping[str, Any],
    start: Callable[[], Work],
    removed: Sequence[Kind],
    added: Sequence[Feature],
    of: Feature,
) -> list[str]:
    """The options that were given to one of the `added` features, and on which no member depends."""

    def outcome(variant: Feature) -> dict[str, Any]:
        plan = _built(members, work := start(), removed, [variant if each is of else each for each in added])
        work.take_offered_targets(plan)
        return plan.members

    found, variants = [], dict(nudged(of))
    with catch_warnings():
        simplefilter("ignore")  # they have been given once
        as_asked = outcome(of) if variants else {}
        for name, variant in variants.items():
            with suppress(Exception):  # a value that is refused has an effect
                found += [name] * (outcome(variant) == as_asked)
    return found


def unconverted(plan: Plan, brought: Footprint) -> list[str]:
    """The parameters of a feature's sectors that depend on the period, but stand at defaults that do not follow it."""
    found, fixed = [], fixed_defaults(brought.feature)
    for key, member in plan.members.items():
        if key in brought.keys and isinstance(member, Sector) and member._stated_for != plan.periods_per_year:
            for part in family(member):
                for name, described in parameters_of(part).items():
                    value, default = getattr(part, name), fields_dict(type(part))[name].default
                    if value in (default, *fixed) and from_quarterly(value, described.period or "unknown", 1) != value:
                        found.append(f"{key}.{name}")
    return found


def assembled(base: Mapping[str, Any], features: Iterable[Feature]) -> dict[str, Any]:
    """Build features into a base that need not stand alone, for an economy that brings all its targets itself."""
    work, features = Work(), list(features)
    work.build_all(plan := Plan(base, work), features)
    _close(plan, map(kind_of, features))
    return plan.members


def _built(members: Mapping[str, Any], work: Work, removed: Sequence[Kind], added: Sequence[Feature]) -> Plan:
    plan = Plan(members, work)
    for kind in sorted(removed, key=lambda kind: (-kind.stage, kind.name)):
        if kind.is_in(plan):
            work.remove(plan, kind)
    if removed and added:
        _finish(plan, work, removed, members)
    work.build_all(plan, added)
    return plan


def _close(plan: Plan, kinds: Iterable[Kind]) -> None:
    for closure in dict.fromkeys(kind.closure for kind in kinds if kind.closure):
        closure(plan)


def _finish(plan: Plan, work: Work, kinds: Iterable[Kind], before: Mapping[str, Any]) -> None:
    _close(plan, kinds)
    plan.members = cleared(plan.members)
    prune(plan, work, before)
    work.take_offered_targets(plan)
