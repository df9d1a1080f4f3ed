"""Links each page to its notebook, and to Colab and Binder if the build knows where the repository is.

RELMO_REPOSITORY_URL names it on GitHub, and RELMO_BRANCH its branch, by default main. RELMO_SITE_URL is where the site
will be served, which gives the exact line that installs relmo.
"""

import os
import re
from html import escape
from pathlib import Path
from urllib.parse import quote

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from relmo_runtime import WHEEL

_ADVICE = "the %pip line on the front page of the book"  # in the first code cell of every notebook


def _address(variable: str, pattern: str, example: str) -> re.Match[str] | None:
    if not (text := os.environ.get(variable, "").strip()):
        return None
    if not (match := re.fullmatch(pattern, text)):
        raise ExtensionError(f"{variable} is {text!r}. It should look like {example}.")
    return match


def repository() -> str:
    """The repository as owner/name, or empty."""
    pattern = r"https://github\.com/([\w.-]+/[\w.-]+?)(?:\.git)?/?"
    match = _address("RELMO_REPOSITORY_URL", pattern, "https://github.com/OWNER/NAME")
    return match[1] if match else ""


def _branch() -> str:
    return quote(os.environ.get("RELMO_BRANCH") or "main", safe="")


def install_line() -> str:
    """The line that installs relmo in a notebook, or empty if neither address is known."""
    if site := _address("RELMO_SITE_URL", r"(https?://[\w.:~%/-]+?)/?", "https://OWNER.github.io/NAME"):
        return f"%pip install {site[1]}/{WHEEL}"
    return f"%pip install git+https://github.com/{repository()}@{_branch()}" if repository() else ""


def links(page: str, root: str) -> str:
    """The HTML at the top of a page. ``root`` leads from the page to the top of the site."""
    ways = [f'<a href="{root}_sources/{page}.ipynb" download>Download this page as a notebook</a>']
    if name := repository():
        colab = f"https://colab.research.google.com/github/{name}/blob/{_branch()}/{page}.ipynb"
        binder = f"https://mybinder.org/v2/gh/{name}/{_branch()}?labpath={quote(page, safe='')}.ipynb"
        ways += [f'<a href="{colab}">Open in Colab</a>', f'<a href="{binder}">Open in Binder</a>']
    how = (
        '<details class="relmo-install"><summary>Install relmo</summary><p>Run this in a cell of the notebook'
        + (
            ""
            if install_line()
            else f'<span>, after saving <a href="{root}{WHEEL}" download>the wheel</a> beside it</span>'
        )
        + f":</p><pre><code>{escape(install_line() or f'%pip install {WHEEL}')}</code></pre></details>"
    )
    return f'<div class="relmo-notebook">{"".join(ways)}{how}</div>'


def _add_to_page(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if not re.search(r"/(chapters|problems)/\d|/reference/files", page):
        return
    section = next(iter(doctree.findall(nodes.section)))
    section.insert(1, nodes.raw("", links(page, "../" * page.count("/")), format="html"))
    if "/problems/" in page:
        pad = (
            '<aside class="relmo-scratch" aria-label="Scratch pad"><p><b>Scratch pad.</b> Python, with NumPy and '
            '<code>relmo</code>, for working out any answer on this page.</p><div class="relmo-workbench" '
            'data-name="the scratch pad"><pre>import numpy as np\nimport relmo\n\n'
            "print(relmo.Orbit.circular(altitude=400).period)</pre></div></aside>"
        )
        first = next(k for k, child in enumerate(section.children) if isinstance(child, nodes.section))
        section.insert(first, nodes.raw("", pad, format="html"))


def _give_the_line(app: Sphinx, error: Exception | None) -> None:
    """Put the exact line into the notebooks that the site offers."""
    if error or not (line := install_line()):
        return
    for path in (Path(app.outdir) / "_sources").rglob("*.ipynb"):
        source = Path(app.srcdir) / path.relative_to(Path(app.outdir) / "_sources")
        if source.is_file():
            path.write_text(source.read_text("utf-8").replace(_ADVICE, line), "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    install_line(), repository()  # a malformed address stops the build before it has begun
    app.connect("doctree-resolved", _add_to_page)
    app.connect("build-finished", _give_the_line)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
