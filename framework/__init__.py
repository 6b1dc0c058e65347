"""Write sectors, compose economies, and solve and estimate them. This package knows no economics."""

from framework.economy import Economy
from framework.errors import (
    DataError,
    DeterminacyError,
    ModelError,
    ModelWarning,
    ParameterError,
    PathError,
    SteadyStateError,
    WiringError,
)
from framework.modelling.calibration import Constant, Correlation, Target
from framework.modelling.component import Frequency
from framework.modelling.declarations import Declaration, given, parameter, proceeds, shock, variable
from framework.modelling.expressions import (
    Eq,
    Expression,
    Inequality,
    Relation,
    Scalar,
    exp,
    expect,
    external,
    individual,
    isoelastic,
    log,
    maximum,
    minimum,
    normal_cdf,
    sqrt,
    steady,
)
from framework.modelling.features import Feature, Quarterly
from framework.modelling.part import Part
from framework.modelling.plan import Plan
from framework.modelling.problem import Problem, in_each_state
from framework.modelling.sector import Sector
from framework.modelling.staggered import Staggered
from framework.modelling.trends import Trend
from framework.modelling.twin import Twin
from framework.solution.solution import Solution

__all__ = [
    "Constant",
    "Correlation",
    "DataError",
    "Declaration",
    "DeterminacyError",
    "Economy",
    "Eq",
    "Expression",
    "Feature",
    "Frequency",
    "Inequality",
    "ModelError",
    "ModelWarning",
    "ParameterError",
    "Part",
    "PathError",
    "Plan",
    "Problem",
    "Quarterly",
    "Relation",
    "Scalar",
    "Sector",
    "Solution",
    "Staggered",
    "SteadyStateError",
    "Target",
    "Trend",
    "Twin",
    "WiringError",
    "exp",
    "expect",
    "external",
    "given",
    "in_each_state",
    "individual",
    "isoelastic",
    "log",
    "maximum",
    "minimum",
    "normal_cdf",
    "parameter",
    "proceeds",
    "shock",
    "sqrt",
    "steady",
    "variable",
]
