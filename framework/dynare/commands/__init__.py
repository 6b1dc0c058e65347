"""One function for each of Dynare's commands, from the job and the command to its tables by name.

To add one, write the function, name it here, and list its options in `manual.FOLLOWED`.
"""

from collections.abc import Callable

from framework.dynare.commands import (
    estimation,
    forecasting,
    foresight,
    matching,
    occbin,
    policy,
    smoothing,
    steady,
    stochastic,
)
from framework.dynare.job import Command, Job, Tables

COMMANDS: dict[str, Callable[[Job, Command], Tables]] = {
    "steady": steady.steady,
    "resid": steady.resid,
    "check": steady.check,
    "stoch_simul": stochastic.stoch_simul,
    "perfect_foresight_setup": foresight.setup,
    "perfect_foresight_solver": foresight.solver,
    "simul": foresight.simul,
    "perfect_foresight_with_expectation_errors_setup": foresight.setup,
    "perfect_foresight_with_expectation_errors_solver": foresight.expectation_errors,
    "occbin_setup": occbin.setup,
    "occbin_solver": occbin.solver,
    "estimation": estimation.estimation,
    "method_of_moments": matching.method_of_moments,
    "identification": estimation.identification,
    "calib_smoother": smoothing.calib_smoother,
    "shock_decomposition": smoothing.shock_decomposition,
    "smoother2histval": smoothing.smoother2histval,
    "forecast": forecasting.forecast,
    "conditional_forecast": forecasting.conditional_forecast,
    "osr": policy.osr,
    "discretionary_policy": policy.discretionary_policy,
    "ramsey_policy": policy.ramsey_policy,
    "evaluate_planner_objective": policy.evaluate_planner_objective,
}

# Blocks that are kept in `job.blocks`, for the command that needs them.
BLOCKS = ("shock_groups", "conditional_forecast_paths", "matched_moments")
