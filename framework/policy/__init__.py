"""Choosing a policy: losses for optimal simple rules, welfare, and the Ramsey planner."""

from framework.policy.losses import SquaredPath, Variances
from framework.policy.ramsey import Ramsey
from framework.policy.rules import Optimum
from framework.policy.welfare import Welfare

__all__ = ["Optimum", "Ramsey", "SquaredPath", "Variances", "Welfare"]
