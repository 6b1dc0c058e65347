from framework.testing import Bench
from sectors import Household, Preferences

BETA = 0.98
TASTES = Preferences(sigma=2, inv_frisch=1.5)


def checked(sector, inputs, free=()):
    """The sector on a bench, once its conditions solve its problem and its payments sum to zero."""
    bench = Bench(sector, inputs, free=free)
    if sector.problem():
        bench.check_conditions()
    if sector.payments():
        bench.check_payments()
    return bench


def household(*holds, free=(), preferences=TASTES, **inputs):
    return checked(Household(beta=BETA, preferences=preferences, holds=holds), {"wage": 0.8} | inputs, free)
