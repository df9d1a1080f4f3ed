"""Links to equations and figures, written so that they work in a notebook too."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError


def _as_roles(_app: Sphinx, _page: str, source: list[str]) -> None:
    """Turn plain links to another chapter's equations into {eq} roles, which Sphinx numbers and checks.

    Notebooks use the plain link because JupyterLab resolves a role only within one notebook.
    """
    source[0] = re.sub(r"\[\(\d+\.\d+\)\]\([\w./-]+\.ipynb#equation-([\w-]+)\)", r"{eq}`\1`", source[0])


def _link_figures(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Each "Figure 4.2" in the prose leads to that figure."""
    chapters = {int(name.split("/")[-1][:2]): name for name in app.env.found_docs if "/chapters/" in name}
    for text in list(doctree.findall(nodes.Text)):
        if not isinstance(text.parent, nodes.paragraph):
            continue
        pieces: list[nodes.Node] = []
        for piece in re.split(r"(Figure \d+\.\d+)", text):
            if number := re.fullmatch(r"Figure (\d+)\.(\d+)", piece):
                address = app.builder.get_relative_uri(page, chapters[int(number[1])])
                pieces.append(
                    nodes.reference(
                        "", piece, refuri=f"{address}#figure-{number[1]}-{number[2]}", internal=True
                    )
                )
            else:
                pieces.append(nodes.Text(piece))
        if len(pieces) > 1:
            text.parent.replace(text, pieces)


def _link_equations(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Link the equations that worked solutions cite by label. Their numbers are known only once all pages are read."""
    equations = app.env.domaindata["math"]["objects"]

    def link(match: re.Match[str]) -> str:
        label, words, chapter = match.groups()
        home, anchor = equations.get(label, [""])[0], f"equation-{label}"
        if f"/{int(chapter):02}-" not in home:
            raise ExtensionError(f"{page}: chapter {chapter} has no equation {label!r}.")
        number = ".".join(map(str, app.env.toc_fignumbers[home]["displaymath"][anchor]))
        address = app.builder.get_relative_uri(page, home)
        return f'<a href="{address}#{anchor}">{words} ({number})</a>'

    for raw in doctree.findall(nodes.raw):
        if "data-equation" in (html := raw.astext()):
            pattern = r'<span data-equation="([\w-]+)">(.*?) \(chapter (\d+)\)</span>'
            raw[:] = [nodes.Text(re.sub(pattern, link, html))]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _as_roles)
    app.connect("doctree-resolved", _link_figures)
    app.connect("doctree-resolved", _link_equations)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
