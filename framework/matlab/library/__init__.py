"""The functions that MATLAB code can call, besides its own. Each module enters some in `LIBRARY`."""

from framework.matlab.library import algebra, arrays, elementary, files, language, solvers, structures, text
from framework.matlab.library.registry import IDLE, LIBRARY, Builtin, plainly

__all__ = ["IDLE", "LIBRARY", "Builtin", "plainly"]
__all__ += ["algebra", "arrays", "elementary", "files", "language", "solvers", "structures", "text"]
