"""Adding features to an economy and taking them out.

An economy remembers the one that it set out from, and what was added and removed since. Each change starts again from
there, so the order of adding does not matter and `without` undoes `add` exactly. `replace` makes a new starting point.
"""

from collections.abc import Sequence
from contextlib import suppress
from warnings import catch_warnings, simplefilter

from framework.economy.composition import Composition, Lineage, emitted_for
from framework.errors import ModelError, WiringError, listing, nearest
from framework.modelling.features import Feature, Kind, known_features, rework
from framework.modelling.plan import Plan


def features_of(economy: Composition) -> tuple[str, ...]:
    plan = Plan(economy.members)
    return tuple(name for name, kind in _kinds(economy).items() if kind.is_in(plan))


def add(economy: Composition, features: Sequence[object]) -> Composition:
    lineage = economy.lineage
    origin, added = lineage.origin or economy, {each.name: each for each in lineage.added}
    for each in features:
        if not isinstance(each, Feature):
            name = each if isinstance(each, str) else getattr(each, "__name__", "banking")
            raise WiringError(
                f"add takes features, as in add(features.{name}()), but got {each!r}. For a sector, use replace."
            )
        there = each.kind.is_in(Plan(economy.members)) and each.kind.is_in(Plan(origin.members))
        if there or each.name in added or each.name in _footprints(economy):
            raise WiringError(
                f"The economy already has {each.name}. Change it with with_parameters, or take it out first with "
                f"without({each.name!r})."
            )
        added[each.name] = each
    return _rebuilt(economy, origin, lineage.removed, list(added.values())) if features else economy


def without(economy: Composition, names: Sequence[object]) -> Composition:
    wanted = [getattr(getattr(each, "kind", None), "name", each) for each in names]
    present = features_of(economy)
    for name in wanted:
        if name not in present:
            raise WiringError(
                f"The economy has no feature {name!r}.{nearest(name, present)} "
                f"It has: {listing(present, 40) or 'none'}."
            )
    lineage = economy.lineage
    origin, added = lineage.origin or economy, [each for each in lineage.added if each.name not in wanted]
    native = [name for name in features_of(origin) if name in wanted and name not in lineage.removed]
    new = _rebuilt(economy, origin, (*lineage.removed, *native), added)
    # What is still there is a prerequisite of something that was added. That has to go with it.
    left = [name for name in features_of(new) if name in wanted]
    return _rebuilt(new, new, left, []) if left else new


def _footprints(economy: Composition) -> dict[str, Kind]:
    plan = Plan(economy.members)
    return {each.feature.name: each.kind for each in economy.lineage.footprints if each.kind.is_in(plan)}


def _kinds(economy: Composition) -> dict[str, Kind]:
    known = {name: function.kind for name, function in known_features().items()}  # type: ignore[attr-defined]
    return known | {each.name: each.kind for each in economy.lineage.added} | _footprints(economy)


def _rebuilt(now: Composition, origin: Composition, removed: Sequence[str], added: Sequence[Feature]) -> Composition:
    """`origin`, at the parameter values of `now`, less some features and with others."""
    origin = origin.with_changes_of(now)
    if not (removed or added):
        return origin

    def calibrated(name: str) -> float | None:
        with suppress(ModelError), catch_warnings():
            simplefilter("ignore")  # they concern the economy that is being left behind
            return float(origin.equilibrium.point[origin.model.system.parameter(name)])
        return None

    plan, kinds = Plan(origin.stated_members(), calibrated), _kinds(origin) if removed else {}
    plan._emitted |= origin.model.system.derived(emitted_for)
    footprints = rework(plan, [kinds[name] for name in removed], added)
    kept = [each for each in origin.lineage.footprints if each.feature.name not in removed]
    lineage = Lineage(origin, tuple(removed), tuple(added), (*kept, *footprints), tuple(plan._notes))
    return Composition.of(plan.members, lineage=lineage, emitted=plan._emitted).with_changes_of(now)
