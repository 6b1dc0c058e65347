"""Choosing a policy: losses for optimal simple rules, welfare, the Ramsey planner and discretion."""

from typing import TYPE_CHECKING

from framework.lazy import on_first_use

if TYPE_CHECKING:
    from framework.policy.discretion import Discretion
    from framework.policy.losses import SquaredPath, Variances
    from framework.policy.ramsey import Ramsey
    from framework.policy.rules import Optimum
    from framework.policy.welfare import Welfare
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Discretion", "Optimum", "Ramsey", "SquaredPath", "Variances", "Welfare"]
