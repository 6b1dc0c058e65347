"""For the reports of an economy that has a steady state only once some of its inequalities are slack."""

import copy

from framework.economy.economy import Economy, equilibrium_of


def with_slack(economy: Economy) -> Economy:
    """The same members, with the steady state and equations that `solve(occasionally_binding=True)` starts from."""
    composition = copy.copy(economy._composition)
    composition.equilibrium = equilibrium_of(economy).with_slack()
    composition.model = composition.equilibrium.model
    return economy._of(composition)
