"""The scripts that write into docs/."""

import runpy

import pytest

import sectors
from tests.support import ROOT


def test_the_catalogue_is_current_and_complete():
    script = runpy.run_path(str(ROOT / "scripts" / "catalogue.py"))
    text = script["catalogue"]()
    classes = [name for name in sectors.__all__ if isinstance(getattr(sectors, name), type)]
    assert [name for name in classes if f"### {name}\n" not in text and f"| {name} |" not in text] == []
    current = script["PAGE"].read_text(encoding="utf-8") == text
    assert current, "docs/catalogue.md is out of date. Run: python scripts/catalogue.py"


def test_the_readme_figure_shows_the_three_closures():
    output = runpy.run_path(str(ROOT / "scripts" / "readme_figure.py"))["figure"]().axes[0]
    assert [line.get_ydata()[0] for line in output.lines[:3]] == pytest.approx([0.35, 0.52, -0.03], abs=0.006)
