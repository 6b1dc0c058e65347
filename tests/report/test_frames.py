"""The light frames of a report's figures against Matplotlib's own axes."""

import re

import numpy as np
import pandas as pd
import pytest

from framework.report.figures import overlay, rendered
from framework.report.frames import with_light_frames


def texts(figure):
    found = re.findall(r"<!-- (.*?) -->\s*<g [^>]*translate\((\S+) (\S+)\)", rendered(figure, "svg").decode())
    return sorted((text, round(float(x)), float(y)) for text, x, y in found)


@pytest.mark.parametrize("periods", [1, 40])
def test_every_label_stands_where_matplotlib_puts_it(periods):
    wave = np.cos(np.arange(periods) / 3)
    path = pd.DataFrame({"tiny": 1e-7 * wave, "level": 1e6 + wave, "flat": 0 * wave, "gaps": np.nan * wave})
    paths = {"one": path, "other": 1.1 * path}
    light, usual = texts(with_light_frames(overlay(paths))), texts(overlay(paths))
    assert len(usual) > 20
    assert [text for text, *_ in light] == [text for text, *_ in usual]
    places = [np.array([place for _, *place in each]) for each in (light, usual)]
    assert places[0] == pytest.approx(places[1], abs=1)  # a point: Matplotlib's releases differ in a font's ascent
