"""Slopes that SymEngine would write as 0/0."""

import numpy as np
import pytest
import symengine as se

from framework.system.function import Function, differentiate

A, B, X = se.symbols("a b x")
SLOTS = {X: 0, A: 1, B: 2}


@pytest.mark.parametrize(("base", "square"), [(A * X, 9), (X / A, 1 / 9), (-X, 1)])
@pytest.mark.parametrize("x", [0.0, 0.7])
def test_a_power_of_a_product_has_slopes_at_zero(base, square, x):
    first = differentiate([base**B], {X: 0})[2]
    second = differentiate(first, {X: 0})[2]
    assert Function(first + second, SLOTS)(np.array([x, 3, 2])) == pytest.approx([2 * square * x, 2 * square])
