"""Reports in a real browser that has no network."""

import shutil
from contextlib import contextmanager

import pytest

from assemblies import oil_banking
from framework.economy import equilibrium_of
from tests.report.cases import FORMULA, MARKUP, PERSIAN, TEX

# Whatever needs a scroll bar, or reaches beyond the page.
CLIPPED = """() => [document.documentElement, ...document.querySelectorAll('.formula, .scroll, .label, figure')]
    .filter(e => e.scrollWidth > e.clientWidth + 1 || (e.matches('.formula') && e.scrollHeight > e.clientHeight + 1))
    .map(e => e.outerHTML.slice(0, 200))"""
STACKED = """() => [...document.querySelectorAll('mfrac')].map(f =>
    f.children[0].getBoundingClientRect().bottom <= f.children[1].getBoundingClientRect().top)"""


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@contextmanager
def opened(browser, report, folder, width=1100):
    """The page alone in another folder, with everything unfolded. It must ask for nothing and complain of nothing."""
    address, faults = shutil.copy(report / "report.html", folder / "alone.html").as_uri(), []
    with browser.new_context(offline=True, viewport={"width": width, "height": 900}) as context:
        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, faults.append)
        page.on("request", lambda r: r.url == address or r.url.startswith("data:") or faults.append(r.url))
        page.goto(address)
        page.evaluate("() => { document.querySelectorAll('details').forEach(d => d.open = true) }")
        page.evaluate("() => document.fonts.ready.then(() => null)")
        yield page
    assert not faults


def test_the_flagship_is_typeset_and_nothing_is_clipped(browser, flagship, tmp_path):
    with opened(browser, flagship, tmp_path) as page:
        assert page.evaluate("() => [...document.fonts].map(font => font.status)") == ["loaded"]
        numbers = [text for text in page.locator(".tag").all_inner_texts() if text]
        assert numbers == [f"({n + 1})" for n in range(len(equilibrium_of(oil_banking()).system.stated))]
        assert "\\" not in "".join(page.locator("math").all_text_contents())
        fractions = page.evaluate(STACKED)
        assert len(fractions) > 50
        assert all(fractions)
        assert page.evaluate("() => [...document.images].map(image => image.naturalWidth > 0)") == [True] * 11
        assert page.evaluate(CLIPPED) == []
        missing = "() => [...document.querySelectorAll('a[href^=\"#\"]')].filter(a => !document.querySelector(a.hash))"
        assert page.evaluate(missing) == []


def test_on_a_phone_only_tables_and_formulas_scroll(browser, small, tmp_path):
    with opened(browser, small, tmp_path, width=390) as page:
        assert page.evaluate("() => document.documentElement.scrollWidth") <= 390


def test_text_stays_text(browser, odd, tmp_path):
    with opened(browser, odd, tmp_path) as page:
        assert page.title() == page.inner_text("h1") == MARKUP
        assert page.locator("script, img:not([src^='data:image/svg'])").count() == 0
        for selector in ("td", "mtext"):
            texts = {text.replace("\xa0", " ") for text in page.locator(selector).all_text_contents()}
            assert {MARKUP, FORMULA, PERSIAN, TEX} <= texts
        assert page.evaluate("() => [...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate(CLIPPED) == []
