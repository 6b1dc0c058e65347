import os

# Small matrices run fastest on one thread, and the suite runs in parallel.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile the kernels once, before the workers and their subprocesses would each do so."""
    from framework.estimation import kernels

    if kernels.available():
        import framework.estimation.kernels.fast  # noqa: F401
