"""Dynare's .mod files, in and out. Neither direction needs Dynare, Octave or MATLAB."""

from framework.dynare.members import ModFile
from framework.dynare.reading import read_mod
from framework.dynare.running import Step, run_mod
from framework.dynare.source import ModFileError
from framework.dynare.writing import write_mod

__all__ = ["ModFile", "ModFileError", "Step", "read_mod", "run_mod", "write_mod"]
