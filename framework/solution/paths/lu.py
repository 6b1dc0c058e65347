"""Sparse LU factors of a matrix that may be singular. SciPy's `splu` can crash the process on such a matrix."""

from typing import Any

import numpy as np

from framework.system.function import Indices


def sparse_lu(matrix: Any, pivots: Indices, shift: float = 1e-18, **options: Any) -> Any:
    """SuperLU's factors, or a RuntimeError if a pivot is zero. The entries of each row are at most about one.

    `pivots` gives each row a column of its own, where about `shift` is added, so that the pattern of the matrix is
    never singular. The incomplete factorisation gets past a pivot that still cancels, and is complete as it may drop
    nothing. Neither measure alone prevents the crash.
    """
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spilu

    entries, rows = matrix.tocoo(), np.arange(len(pivots))
    values = np.append(entries.data, shift * np.random.default_rng(0).uniform(0.5, 1, len(rows)))
    places = np.append(entries.row, rows).astype(np.int32), np.append(entries.col, pivots).astype(np.int32)
    shifted = csc_array((values, places), shape=entries.shape)
    return spilu(shifted, drop_tol=0, drop_rule="basic", diag_pivot_thresh=1, **options)
