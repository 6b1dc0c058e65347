"""The scripts that write into docs/."""

import runpy
import subprocess
import sys

import sectors
from tests.support import ROOT


def test_the_catalogue_is_current_and_complete():
    script = runpy.run_path(str(ROOT / "scripts" / "catalogue.py"))
    text = script["catalogue"]()
    classes = [name for name in sectors.__all__ if isinstance(getattr(sectors, name), type)]
    assert [name for name in classes if f"### {name}\n" not in text and f"| {name} |" not in text] == []
    current = script["PAGE"].read_text(encoding="utf-8") == text
    assert current, "docs/catalogue.md is out of date. Run: python scripts/catalogue.py"


def test_the_readme_shows_the_present_output_of_its_first_example():
    """In a process of its own, because the script sets the options of pandas and Matplotlib."""
    check = "from scripts.readme_figure import README, current; assert current()[0] == README.read_text('utf-8')"
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT).returncode == 0, "Run scripts/readme_figure.py"
