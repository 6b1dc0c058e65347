"""DSGE models composed from sectors that derive their own first-order conditions.

    import sectorwise as sw

    economy = sw.assemblies.new_keynesian().replace(pricing=sw.sectors.Rotemberg())
    economy.solve().irf("e_productivity")

`sw.sectors` is the library of sectors and `sw.assemblies` holds whole economies. Every public name of the framework
stands here directly: `sw.Economy`, `sw.Sector`, `sw.read_mod`, `sw.Beta`. Each is loaded when it is first used.
"""

# ruff: noqa: F403
from typing import TYPE_CHECKING

from sectorwise import _names, _packages

__version__ = "0.1.0"

_packages.install()

if TYPE_CHECKING:  # what an editor sees
    from attrs import frozen as frozen

    import assemblies as assemblies
    import sectors as sectors
    from framework import *
    from framework.data import *
    from framework.dynare import *
    from framework.estimation import *
    from framework.policy import *
    from framework.report import *
    from framework.report.policy import *
    from framework.testing import *
else:

    def __getattr__(name: str) -> object:
        found = globals()[name] = _names.load(name)
        return found

    def __dir__() -> list[str]:
        return [*_names.public(), "__version__"]
