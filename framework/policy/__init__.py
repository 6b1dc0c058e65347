"""Choosing a policy: losses for optimal simple rules, welfare, the Ramsey planner and discretion."""

from framework.policy.discretion import Discretion
from framework.policy.losses import SquaredPath, Variances
from framework.policy.ramsey import Ramsey
from framework.policy.rules import Optimum
from framework.policy.welfare import Welfare

__all__ = ["Discretion", "Optimum", "Ramsey", "SquaredPath", "Variances", "Welfare"]
