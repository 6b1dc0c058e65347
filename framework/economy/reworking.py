"""Adding features to an economy and taking them out.

An economy remembers the one that it set out from, and what was added and removed since. Each change starts again from
there, so the order of adding does not matter and `without` undoes `add` exactly. `replace` makes a new starting point.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any
from warnings import catch_warnings, simplefilter

from framework.economy.composition import Composition, Lineage, emitted_for
from framework.errors import ModelError, WiringError, listing, nearest, warn
from framework.modelling.building import options_without_effect, reworked, unconverted
from framework.modelling.features import Feature, installed_features, is_feature, kind_of
from framework.modelling.periods import FREQUENCIES
from framework.modelling.plan import Plan, Work
from framework.modelling.survey import Survey


def features_of(economy: Composition) -> tuple[str, ...]:
    return tuple(_present(economy))


def add(economy: Composition, features: Sequence[object]) -> Composition:
    lineage = economy.lineage
    origin, added = lineage.origin or economy, {each.name: each for each in lineage.added}
    for each in features:
        if not isinstance(each, Feature):
            name = each if isinstance(each, str) else getattr(each, "__name__", "banking")
            raise WiringError(
                f"add takes features, as in add(features.{name}()), but got {each!r}. For a sector, use replace."
            )
        # One that came only as a prerequisite may be asked for with options of its own.
        if each.name in added or (_has(economy, each) and _has(origin, each)):
            raise WiringError(
                f"The economy already has {each.name}. Change it with with_parameters, or take it out first with "
                f"without({each.name!r})."
            )
        added[each.name] = each
    return _rebuilt(economy, origin, lineage.removed, list(added.values())) if features else economy


def without(economy: Composition, features: Sequence[Any]) -> Composition:
    """Each is a name, or else a feature itself, which the economy need not have been given through `add`."""
    wanted = [kind_of(each).name if is_feature(each) else each for each in features]
    given = [each for each in features if is_feature(each)]
    present = list(_present(economy, given))
    for name in wanted:
        if name not in present:
            raise WiringError(
                f"The economy has no feature {name!r}.{nearest(name, present)} "
                f"It has: {listing(present, 40) or 'none'}."
            )
    lineage = economy.lineage
    origin, added = lineage.origin or economy, [each for each in lineage.added if each.name not in wanted]
    native = {name: each for name, each in _present(origin, given).items() if name in wanted}
    new = _rebuilt(economy, origin, native | dict(lineage.removed), added)
    # What is still there is a prerequisite of something that was added. That has to go with it.
    left = {name: each for name, each in _present(new, given).items() if name in wanted}
    return _rebuilt(new, new, left, []) if left else new


def _work(economy: Composition) -> Work:
    return Work(footprints=dict(economy.lineage.footprints))


def _has(economy: Composition, feature: Any) -> bool:
    return Plan(economy.members, _work(economy)).has(feature)


def _present(economy: Composition, given: Sequence[Any] = ()) -> dict[str, Any]:
    """Its features by name, among those that are installed, that were built into it, or that are `given`."""
    built = {name: footprint.feature for name, footprint in economy.lineage.footprints.items()}
    known: dict[str, Any] = installed_features() | built | {kind_of(each).name: each for each in given}
    plan = Plan(economy.members, _work(economy))
    return {name: known[name] for name in sorted(known, key=lambda x: kind_of(known[x]).place) if plan.has(known[name])}


def _rebuilt(now: Composition, origin: Composition, removed: Mapping[str, Any], added: list[Feature]) -> Composition:
    """`origin`, at the parameter values of `now`, less some features and with others."""
    moved, lineage = origin.with_changes_of(now), now.lineage
    if moved is not origin and lineage.origin is origin:
        # Features take some values from their host. Those that are there must not follow the host's later changes.
        now = _with_values_pinned(now, _built(now, moved, lineage.removed, list(lineage.added)))
    return _built(now, moved, removed, added) if removed or added else moved


def _with_values_pinned(economy: Composition, other: Composition) -> Composition:
    """With each value that is another in `other` counted as changed, so that it outlasts building again."""
    system = economy.model.system
    theirs = dict(zip((p.name for p in other.model.system.parameters), other.model.values, strict=True))
    own = zip((p.name for p in system.parameters), map(float, economy.model.values), strict=True)
    return economy.with_parameters(
        {name: x for name, x in own if abs(theirs.get(name, x) - x) > 0 and name not in system.calibrated}
    )


def _built(now: Composition, origin: Composition, removed: Mapping[str, Any], added: list[Feature]) -> Composition:
    def calibrated(name: str) -> float | None:
        with suppress(ModelError), catch_warnings():
            simplefilter("ignore")  # they concern the economy that is being left behind
            return float(origin.equilibrium.with_slack().point[origin.model.system.parameter(name)])
        return None

    def start() -> Work:
        return Work(Survey(origin.model.system.derived(emitted_for)), calibrated, dict(origin.lineage.footprints))

    members, work = origin.stated_members(), start()
    kinds = [work.recognised(kind_of(each)) for each in removed.values()]
    plan = reworked(members, work, kinds, added)
    for feature in (each for each in added if not any(each is earlier for earlier in now.lineage.added)):
        if idle := options_without_effect(members, start, kinds, added, feature):
            warn(
                f"{feature!r} makes no use of {listing(idle)} here: the economy has its own sector or target for that, "
                "or lacks what it concerns. To change what is there, use with_parameters or replace."
            )
        own = plan.periods_per_year != 4 and feature.name not in installed_features()
        if own and feature.name in work.footprints and (same := unconverted(plan, work.footprints[feature.name])):
            warn(
                f"This economy is {FREQUENCIES[plan.periods_per_year]}, but {feature!r} leaves {listing(same)} at "
                "defaults that are the same at every frequency. Pass them from options with a Quarterly default, or "
                f"give their sector stated_for={plan.periods_per_year} if they are meant for this frequency."
            )
    lineage = Lineage(origin, removed, tuple(added), work.footprints, tuple(work.notes))
    return Composition.of(plan.members, lineage=lineage, emitted=work.survey.emitted).with_changes_of(now)
