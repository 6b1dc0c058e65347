# For editors. At run time, _packages.py supplies this module.
# ruff: noqa: F403
from assemblies import *
