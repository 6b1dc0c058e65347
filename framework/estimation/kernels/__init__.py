"""The likelihood's inner loops, compiled by Numba. They know arrays only, so one cache serves every model.

A kernel answers only where it can vouch for its answer. Everything else goes to its plain twin, which also does all
the work where Numba is missing. Importing this package does not import Numba; importing its modules does.
"""

from importlib import import_module


def available() -> bool:
    """Whether Numba is installed and works with this NumPy."""
    try:
        return not import_module("numba").config.DISABLE_JIT
    except (ImportError, OSError):
        return False


def speed_advice() -> str | None:
    """What to install for a fast likelihood, or None if it is there."""
    if available():
        return None
    return (
        "Without Numba the likelihood is 6 to 60 times slower. "
        'For speed, run in the sectorwise folder: pip install ".[fast]"'
    )
