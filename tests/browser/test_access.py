"""axe-core on every page, in both themes, with every fold open."""

import pytest

from tests.book import PAGES, ROOT

AXE = ROOT / "node_modules/axe-core/axe.min.js"
FAULTS = """async () => {
    const { violations } = await axe.run(document, { resultTypes: ["violations"] });
    return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html.slice(0, 150)}`));
}"""

pytestmark = pytest.mark.exhaustive


@pytest.mark.parametrize("name", [*PAGES, "search", "genindex"])
def test_axe_finds_no_fault(visit, name):
    assert AXE.is_file(), "axe-core is not installed. Run: npm ci"
    for theme, width in ("light", 1280), ("dark", 375):
        page = visit(name, width=width, color_scheme=theme, whole=True)
        page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
        page.evaluate("window.MathJax?.startup?.promise")
        page.add_script_tag(path=AXE)
        assert page.locator("html").get_attribute("data-theme") == theme
        assert page.evaluate(FAULTS) == []
