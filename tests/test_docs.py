"""Every example in the manual runs, and every link leads somewhere."""

import re
import shlex
import sys
from types import ModuleType

import pytest

from framework.cli import main
from tests.support import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=name_of)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A page's Python blocks share one namespace. Of its shell blocks, the lines that call sectorwise are run."""
    module, text = ModuleType("manual"), page.read_text("utf-8")
    monkeypatch.setitem(sys.modules, "manual", module)
    monkeypatch.chdir(tmp_path)
    for block in BLOCK.finditer(text):
        if block[1] == "python":
            padding = "\n" * text.count("\n", 0, block.start(2))  # so that a traceback gives the page's line
            exec(compile(padding + block[2], str(page), "exec"), vars(module))
            continue
        for line in block[2].replace("\\\n", " ").splitlines():
            if line.startswith("sectorwise "):
                assert not main(shlex.split(line, comments=True)[1:]), line


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`|\$\$.*?\$\$", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    pages = {name_of(page) for page in (*PAGES, *ROOT.glob("docs/notebooks/*.ipynb"))} - {"README.md"}
    assert [page for page in pages if f"({page})" not in readme] == []
