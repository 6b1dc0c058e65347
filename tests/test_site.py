"""The built manual, opened as files in a browser with no network."""

import shutil
from urllib.parse import urlparse

import pytest

from tests.support import ROOT

SITE = ROOT / "site"
pytestmark = [
    pytest.mark.skipif(not (SITE / "index.html").exists(), reason="the site is not built: run `mkdocs build`"),
    pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed"),
]
TERMS = {
    "impulse response": {"solving"},
    "Blanchard-Kahn": {"solving", "diagnosis"},
    "eigenvalue": {"solving"},
    "policy function": {"solving"},
    "Bayesian": {"estimation"},
    "MCMC": {"estimation"},
    "burn-in": {"estimation"},
    "HPD": {"estimation"},
    "marginal likelihood": {"estimation"},
    "shock decomposition": {"after-estimation"},
    "occasionally binding": {"occasionally-binding"},
    "بلانچارد": {"fa"},
}


@pytest.fixture(scope="module")
def page():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, faults = browser.new_context(offline=True, viewport={"width": 1400, "height": 900}).new_page(), []
        page.on("requestfailed", lambda request: faults.append(f"{request.failure} {request.url}"))
        page.on("pageerror", faults.append)
        yield page
        browser.close()
    assert [fault for fault in faults if "ERR_ABORTED" not in str(fault)] == []  # leaving a page aborts its requests


def test_a_search_for_the_fields_words_leads_first_to_the_right_page(page):
    page.goto((SITE / "index.html").as_uri())
    found = {}
    for term in TERMS:
        page.fill(".md-search__input", "")
        page.keyboard.press("End")
        page.wait_for_selector(".md-search-result__link", state="detached")
        page.fill(".md-search__input", term)
        page.keyboard.press("End")
        address = page.wait_for_selector(".md-search-result__link").get_attribute("href")
        found[term] = urlparse(address).path.rpartition("/")[2].removesuffix(".html")
    assert {term: name for term, name in found.items() if name not in TERMS[term]} == {}


@pytest.mark.parametrize(("name", "font"), [("writing-sectors", "Manual Math"), ("fa", "Manual Persian")])
def test_the_sites_own_fonts_load(page, name, font):
    page.goto((SITE / f"{name}.html").as_uri())
    loaded = "document.fonts.ready.then(all => [...all].filter(font => font.status == 'loaded').map(f => f.family))"
    assert font in [family.strip('"') for family in page.evaluate(loaded)]


def test_no_formula_is_left_as_latex():
    pages = {path.name: path.read_text("utf-8") for path in SITE.rglob("*.html")}
    assert "<math" in pages["catalogue.html"]
    assert [name for name, html in pages.items() if "$<code>" in html or ">\\" in html.partition("<math")[2]] == []
