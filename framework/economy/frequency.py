"""An economy at another frequency."""

from attrs import evolve

from framework import estimation
from framework.economy.composition import Composition
from framework.errors import WiringError, listing, warn
from framework.modelling.calibration import HeldCalibration
from framework.modelling.component import Component, Frequency
from framework.modelling.periods import FREQUENCIES, converted
from framework.modelling.sector import Sector
from framework.modelling.trends import Trend


def at_frequency(economy: Composition, periods_per_year: int) -> Composition:
    """Convert each parameter that says how it depends on the period, and warn of all that stay as they are."""
    frequency, before = Frequency(periods_per_year), economy.equilibrium.periods_per_year
    if before is None:
        raise WiringError("The economy does not say how long its period is. Give it frequency=Frequency(4) first.")
    if before == periods_per_year:
        return economy
    if economy.equilibrium.attached(HeldCalibration):
        raise WiringError(
            "The held levels and calibrated values belong to the old period, and the targets that would convert them "
            "are gone. Call at_frequency first, and hold_calibration after it."
        )
    growth = {f"{member.growth}_ss" for member in economy.members.values() if isinstance(member, Trend)}
    system, values = economy.model.system, {}
    unknown: list[str] = []
    timeless: list[str] = []
    for parameter, value in zip(system.parameters, map(float, economy.model.values), strict=True):
        period = "factor" if {parameter.alias, parameter.name.rpartition(".")[2]} & growth else parameter.period
        new = period and converted(value, period, before, periods_per_year)
        if new is not None and parameter.bounds.admits(new):
            values[parameter.name] = new
        elif not (parameter.hidden or parameter.name in system.calibrated):
            (unknown if period or parameter.name.endswith(".std") else timeless).append(parameter.name)
    members = {}
    for key, member in economy.stated_members().items():
        member = member.with_values(key, values) if isinstance(member, Component) else member
        member = evolve(member, stated_for=None) if isinstance(member, Sector) else member
        members[key] = frequency if isinstance(member, Frequency) else member
    priors = " Its priors are unchanged too." if economy.equilibrium.attached(estimation.Estimation) else ""
    warn(
        f"The economy is now {FREQUENCIES[periods_per_year]}, and {len(values)} parameters were converted. "
        f"These cannot be, and keep their {FREQUENCIES[before]} values: {listing(unknown, 200) or 'none'}. "
        f"These are taken not to depend on the period: {listing(timeless, 200) or 'none'}.{priors}"
    )
    changes = economy.changes | {name: x for name, x in values.items() if name not in system.calibrated}
    return Composition.of(members, changes, lineage=economy.lineage.new_start())
