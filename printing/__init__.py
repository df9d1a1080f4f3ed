"""The printed edition: the built site's pages, bound into one PDF by Chromium."""

import re
from pathlib import Path

PDF = "relmo-book.pdf"


def link_pdf(site: Path) -> None:
    """Make the front page link the PDF if there is one, and not if there is none."""
    front = site / "book" / "intro.html"
    link = f'There is also <a href="../{PDF}">a printed edition, as a PDF</a>.' * (site / PDF).exists()
    front.write_text(
        re.sub(r"(<!--pdf-->).*(<!--/pdf-->)", rf"\1{link}\2", front.read_text("utf-8")), "utf-8"
    )
