"""A report draws each figure in the panels of the one before."""

import pandas as pd
import pytest

from framework.report.figures import overlay, rendered
from framework.report.frames import with_light_frames

LEVELS = pd.DataFrame({"a": [100.0, 101, 102], "b": [0.0, 0, 0]})
RESPONSES = pd.DataFrame({"a": [1e-3, -2e-3, 0, 0], "b": [5.0, 4, 3, 2]})


@pytest.mark.parametrize(
    ("before", "after", "reused"),
    [
        ({"": LEVELS}, {"": RESPONSES}, True),
        ({"": RESPONSES}, {"": LEVELS}, True),
        ({"": LEVELS[["a"]]}, {"": RESPONSES}, False),
        ({"x": LEVELS, "y": RESPONSES}, {"": RESPONSES}, False),
    ],
)
def test_a_spent_figure_leaves_no_trace(before, after, reused):
    spent = with_light_frames(overlay(before))
    figure = overlay(after, spent=spent)
    assert (figure is spent) == reused
    assert rendered(with_light_frames(figure), "svg") == rendered(with_light_frames(overlay(after)), "svg")
