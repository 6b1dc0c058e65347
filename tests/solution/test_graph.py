"""Matching and components against SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, structural_rank

from framework.system.graph import components, matching


@given(st.integers(0, 2**32), st.integers(1, 40), st.floats(0, 4))
def test_random_patterns(seed, size, links_per_row):
    pattern = np.random.default_rng(seed).random((size, size)) < links_per_row / size
    links = [np.flatnonzero(row).tolist() for row in pattern]

    columns = matching(links)
    assert sorted(columns) == list(range(size))
    assert pattern[range(size), columns].sum() == structural_rank(csr_array(pattern))

    found = components(links)
    count, labels = connected_components(csr_array(pattern), connection="strong")
    assert sorted(found) == sorted(np.flatnonzero(labels == label).tolist() for label in range(count))
    place = {node: number for number, nodes in enumerate(found) for node in nodes}
    assert all(place[needed] <= place[node] for node in range(size) for needed in links[node])


def test_a_long_chain_needs_no_recursion():
    assert components([[node + 1] for node in range(5000)] + [[]]) == [[node] for node in range(5000, -1, -1)]
