"""python -m printing: make the PDF from the built site, and link it from the front page."""

import io
import sys
from pathlib import Path

from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader

from printing import PDF, link_pdf
from printing.binding import bind
from relmo._chromium import find_chromium

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_build" / "html"
_WIDTH = 605  # pixels: the 160 mm that print.css leaves between the margins

# Shrinks each equation or table that is too wide, and returns whatever is still over the margin.
_FIT = """(width) => {
    const over = (part) => Math.max(part.scrollWidth, part.getBoundingClientRect().width);
    const room = (part) => part.closest(".math, .relmo-table, article").clientWidth - (part.rows ? 0 : 45);
    const wide = [...document.querySelectorAll("mjx-container[display] > mjx-math, table")]
        .map((part) => [part, room(part) / over(part)])
        .filter(([, share]) => share < 1);
    for (const [part, share] of wide) part.style.zoom = share;
    return [...document.querySelectorAll("mjx-math, table, pre, p, svg.relmo-picture")]
        .filter((part) => part.getBoundingClientRect().right > width + 2 || part.scrollWidth > width + 2)
        .map((part) => `${part.closest("[id]").id}: ${part.tagName}`);
}"""


def _print(page: Page) -> tuple[bytes, dict[str, int]]:
    """The PDF, and the page on which each link's destination fell."""
    pdf = page.pdf(prefer_css_page_size=True, print_background=True, outline=True, tagged=True)
    reader = PdfReader(io.BytesIO(pdf))
    places = reader.named_destinations.items()
    return pdf, {
        name.lstrip("/"): (reader.get_destination_page_number(place) or 0) + 1 for name, place in places
    }


def main() -> None:
    try:
        program = find_chromium()
    except FileNotFoundError as error:
        sys.exit(f"The PDF is printed by a browser. {error}")
    if "--check" in sys.argv:
        return
    source = ROOT / "_build" / "print.html"
    source.write_text(bind(ROOT, SITE), "utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": _WIDTH, "height": 900})
        page.emulate_media(media="print")
        page.goto(source.as_uri(), timeout=0)
        page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready)")
        if spilling := page.evaluate(_FIT, _WIDTH):
            sys.exit("These would run off the page:\n" + "\n".join(spilling))
        # Print once to learn the page numbers, fill them in, and print again. Each number has a fixed width,
        # so the layout should not change. The comparison below checks that.
        _, numbers = _print(page)
        page.locator("[data-page]").evaluate_all(
            "(all, pages) => all.forEach((one) => one.textContent = pages[one.dataset.page])", numbers
        )
        pdf, final = _print(page)
        browser.close()
    if final != numbers:
        sys.exit(
            "The page numbers moved when they were filled in. Look for a [data-page] with no fixed width."
        )
    (SITE / PDF).write_bytes(pdf)
    link_pdf(SITE)
    print(f"Wrote {SITE / PDF}: {len(PdfReader(SITE / PDF).pages)} pages, {len(pdf) / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
