import pickle

import numpy as np
import pytest

from framework import Economy, Frequency, ModelError, ModelWarning
from framework.report import compare
from sectors import AR1
from tests.growth import growth


def by_persistence(*values):
    return {f"rho {rho}": growth().with_parameters({"rho": rho}) for rho in values}


def test_responses_and_moments_match_the_closed_form():
    comparison = compare(by_persistence(0.5, 0.9), "e_productivity", size=0.02, periods=6)
    for rho in (0.5, 0.9):
        label = f"rho {rho}"
        assert comparison.responses["e_productivity"]["productivity", label].tolist() == pytest.approx(
            2 * rho ** np.arange(6)
        )
        assert comparison.moments["std", label]["productivity"] == pytest.approx(1 / np.sqrt(1 - rho**2))
        assert comparison.moments["autocorrelation", label]["productivity"] == pytest.approx(rho)
    assert pickle.loads(pickle.dumps(comparison)).moments.equals(comparison.moments)


def test_the_figure_overlays_the_economies(tmp_path):
    comparison = compare(by_persistence(0.5, 0.9), variables="productivity", periods=3)
    figure = comparison.plot()
    assert [line.get_ydata()[2] for line in figure.axes[0].lines[:2]] == pytest.approx([0.25, 0.81])
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["rho 0.5", "rho 0.9"]
    assert "One standard deviation in period 1: 0.01." in comparison.write(tmp_path).read_text(encoding="utf-8")
    assert "<img" in comparison._repr_html_()


def test_only_what_is_shared_is_compared():
    other = Economy(technology=AR1("productivity"), taste=AR1("taste"))
    comparison = compare({"growth": growth(), "other": other})
    assert list(comparison.responses) == ["e_productivity"]
    assert list(comparison.moments.index) == ["productivity"]
    with pytest.raises(ModelError, match="In 'growth': There is no shock 'e_taste'"):
        compare({"growth": growth(), "other": other}, "e_taste")
    with pytest.raises(ModelError, match="In 'other': There is no variable 'output'"):
        compare({"growth": growth(), "other": other}, variables=["output"])


def test_unlike_periods_draw_a_warning():
    with pytest.warns(ModelWarning, match="differ in length"):
        compare({"a": growth(frequency=Frequency(1)), "b": growth(frequency=Frequency(4))})


@pytest.mark.parametrize(
    "economies, message",
    [
        ([growth(), growth()], "by label"),
        ({"a": growth()}, "at least two"),
        ({"a": growth(), "b": Economy(taste=AR1("taste"))}, "no variable in common"),
    ],
)
def test_mistakes(economies, message):
    with pytest.raises(ModelError, match=message):
        compare(economies)
