"""The MATLAB in and beside a .mod file, as `framework.matlab` follows it."""

from framework.dynare.matlab.evaluation import Held, Unknown, evaluate
from framework.dynare.matlab.lines import Matlab

__all__ = ["Held", "Matlab", "Unknown", "evaluate"]
