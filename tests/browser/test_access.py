"""axe-core on every page, in both themes, with every fold open."""

import pytest

from tests.book import PAGES, ROOT

AXE = ROOT / "node_modules/axe-core/axe.min.js"

# A fold fades in. Axe skips its text at the start of the fade, and finds it faint in the middle.
FAULTS = """async () => {
    document.querySelectorAll("article details").forEach((fold) => { fold.open = true; });
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    document.getAnimations().forEach((animation) => animation.finish());
    const { violations } = await axe.run(document, { resultTypes: ["violations"] });
    return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html.slice(0, 150)}`));
}"""

pytestmark = pytest.mark.exhaustive


def faults(page):
    assert AXE.is_file(), "axe-core is not installed. Run: npm ci"
    page.add_script_tag(path=AXE)
    return page.evaluate(FAULTS)


@pytest.mark.parametrize("name", [*PAGES, "search", "genindex"])
def test_axe_finds_no_fault(visit, name):
    for theme, width in ("light", 1280), ("dark", 375):
        page = visit(name, width=width, color_scheme=theme, whole=True)
        assert page.locator("html").get_attribute("data-theme") == theme
        assert faults(page) == []


@pytest.mark.parametrize("moment", [0, 0.5])
def test_only_faint_text_is_found_in_a_fold_however_far_it_has_faded_in(visit, moment):
    page = visit("book/reference/choosing", whole=True)
    page.add_style_tag(
        content=f"details[open] > * {{ animation: collapsed-fade-in 1000s {-1000 * moment}s !important; }}"
    )
    page.locator("details.hide pre span.kn").first.evaluate("word => word.style.color = '#ddd'")
    (fault,) = faults(page)
    assert fault.startswith('color-contrast: <span class="kn"')
