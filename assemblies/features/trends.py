"""Balanced growth."""

from assemblies.features.closure import feature
from framework import Plan, Quarterly, Trend


@feature(Trend, stage=1000)
def growth(plan: Plan, *, rate: float = Quarterly(1.002)) -> None:
    """Output grows by the gross `rate` in each period, while hours and relative prices stay where they are.

    Every parameter that has to grow with it does so, and the economy is detrended.
    """
    plan.add(trend=Trend("trend_level", rate, follows={"output": 1, "hours": 0}, scales="as needed"))
