"""Every page of the built site, offline, on a phone."""

import pytest
from playwright.sync_api import expect

from relmo.notebook.style import RC
from tests.book import CHAPTERS, PAGES


@pytest.mark.sampled(3)
@pytest.mark.parametrize("name", sorted(PAGES))
def test_a_page_works_on_a_phone(visit, name):
    page = visit(name, width=375, whole=True, has_touch=True)
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    page.evaluate("window.MathJax?.startup?.promise")

    assert page.locator("article .math:not(:has(mjx-container))").count() == 0, "an equation was not typeset"
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").all_text_contents() == []
    prose = page.locator("article p:not(.cell p)").all_inner_texts()
    assert [text for text in prose if "$" in text or "{eq}" in text] == []
    assert page.locator(".cell_output .stderr, .cell_output .traceback").count() == 0

    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    spilling = """[...document.querySelectorAll('article :is(p, figure, svg, input, table, pre, .math)')]
        .filter(e => e.getBoundingClientRect().right > 376)
        .filter(e => !e.closest('.relmo-table, .pst-scrollable-table-container'))
        .map(e => e.textContent.slice(0, 60))"""
    assert page.evaluate(spilling) == []

    ticks = """[...document.querySelectorAll('article svg.relmo-picture:not(.relmo-problem *)')]
        .filter(svg => svg.checkVisibility()).map(svg => svg.clientWidth / svg.viewBox.baseVal.width)"""
    assert all(scale * RC["xtick.labelsize"] >= 11 for scale in page.evaluate(ticks))
    for player in page.locator("relmo-player").all():
        before, time = player.locator("svg").inner_html(), player.get_by_role("slider", name="Time")
        time.fill("170" if time.input_value() != "170" else "330")
        assert player.locator("svg").inner_html() != before and "NaN" not in player.inner_html()

    sliders = page.locator(".relmo-explorer input").all()
    assert sliders or name not in CHAPTERS
    for slider in sliders:
        picture = slider.locator("xpath=ancestor::figure").locator("svg .relmo-moving")
        before, value = picture.inner_html(), slider.input_value()
        slider.press("Home" if value == slider.get_attribute("max") else "End")
        assert picture.inner_html() != before
        assert slider.get_attribute("aria-label") and slider.get_attribute("aria-valuetext")
        slider.fill(value)

    page.evaluate("window.scrollTo(0, 0)")
    link = page.locator(".bd-sidebar-primary a.reference").first
    expect(link).not_to_be_in_viewport()
    page.locator(".bd-header-article .primary-toggle").tap()
    expect(link).to_be_in_viewport()


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("words", "found"),
    [
        ("primer vector", "The least fuel"),
        ("Wronskian", "Parabolas and hyperbolas"),
        ("two_impulse", "two_impulse"),
    ],
)
def test_search_finds_things(visit, words, found):
    page = visit("search")
    page.locator("main input[name=q]").first.fill(words)
    page.keyboard.press("Enter")
    expect(page.locator("#search-results")).to_contain_text(found, timeout=60_000)
    expect(page.locator("#search-results p.context").first).to_be_visible(timeout=60_000)
    assert "\\" not in page.locator("#search-results").inner_text()
