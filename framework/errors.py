"""What can go wrong with a model, and the wording that the messages share."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType

_OURS = ("framework", "sectors", "assemblies", "sectorwise", "functools")  # and what stands between their frames


class ModelError(Exception):
    """A mistake in a model, its data or a request. The message names the cause."""


class WiringError(ModelError):
    """The sectors do not fit together: a name is missing or doubled, or a count is wrong."""


class ParameterError(ModelError):
    """A parameter is unknown, has no value or lies outside its bounds."""


class SteadyStateError(ModelError):
    """No admissible steady state was found."""


class DeterminacyError(ModelError):
    """The linearised economy has no unique stable solution."""


class PathError(ModelError):
    """No nonlinear path was found. The message names the period and the equation."""


class DataError(ModelError):
    """A table cannot be read, or does not suit the model."""


class ModelWarning(UserWarning):
    """The result stands, but something about it deserves a look."""


def warn(message: str) -> None:
    """A ModelWarning that points at the user's own line, however deep in the library it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _OURS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)


def nearest(name: object, known: Iterable[str]) -> str:
    """A sentence that suggests the known name closest to a mistyped one, or nothing."""
    matches = get_close_matches(str(name), list(known), n=1)
    return f" Did you mean {matches[0]!r}?" if matches else ""


def listing(items: Iterable[object], limit: int = 8) -> str:
    """The first few items, for a message."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - limit} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + rest


def optional(module: str, extra: str, feature: str) -> ModuleType:
    """Import a package that comes with an extra, or say what to install."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ModelError(
            f'{feature} needs {module.partition(".")[0]}. In the sectorwise folder, run: pip install ".[{extra}]"'
        ) from error
