"""The largest .mod file that the reader takes, far above published ones. Its MATLAB has `framework.matlab.limits`."""

CHARACTERS = 4_000_000  # of all the files together, and of their text once macros are expanded
NESTING = 150  # operators and calls within one another, in an expression with its model-local variables put in
TERMS = 2_000_000  # names and operators in the model block, with its model-local variables put in
SHIFT = 1_000  # periods of a lead or lag
PERIODS = 1_000_000  # that the known paths of all shocks span together
ROUNDS = 1_000  # of a MATLAB loop that holds statements of Dynare's
UNROLLED = 10_000  # statements that such loops run in all
NAMES = 50_000  # declared
VARIABLES = 20_000  # counting one more for each period of a variable's longest lead and lag
MACRO_STEPS = 500_000  # directives run, operations done and elements made
MACRO_NESTING = 40  # includes, conditions and loops within one another; also arrays, and MATLAB's loops
