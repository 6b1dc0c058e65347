"""An interpreter for the part of MATLAB that models and their data depend on. Nothing is executed or written.

Text becomes `tokens`, then a tree (`parser`), then Python closures (`expressions`, `statements`) that work on `values`
in a `workspace`. They can call the user's own functions and those of `library`, and nothing else.
"""

from framework.matlab.errors import Exhausted, MatlabError, Raised
from framework.matlab.folder import Folder
from framework.matlab.interpreter import Interpreter

__all__ = ["Exhausted", "Folder", "Interpreter", "MatlabError", "Raised"]
