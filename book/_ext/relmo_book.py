"""The book's Sphinx extension: adds our scripts and styles, copies the published tables, and loads the rest."""

import sys
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util.docutils import SphinxDirective

import relmo

_STATIC = Path(relmo.__file__).parent / "notebook" / "static"


class PublishedNumbers(SphinxDirective):
    """Repeats a chapter's tables of printed against computed values, exactly as that chapter made them."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [nodes.container(published_in=f"book/chapters/{self.arguments[0]}")]


def _copy_tables(app: Sphinx, doctree: nodes.document, _: str) -> None:
    for place in doctree.findall(lambda node: isinstance(node, nodes.container) and "published_in" in node):
        assert isinstance(place, nodes.container)
        outputs = app.env.get_doctree(place["published_in"]).findall(nodes.raw)
        tables = [raw.deepcopy() for raw in outputs if "relmo-published" in raw.astext()]
        if not tables:
            raise ExtensionError(f"{place['published_in']} has no table of printed values.")
        place.extend(tables)


def _write_every_page(_: Sphinx, env: BuildEnvironment) -> list[str]:
    """Write unchanged pages too, since a page may repeat another's tables or cite its equations."""
    return list(env.found_docs)


def _add_static_files(_: Sphinx, config: Config) -> None:
    config.html_static_path += [str(_STATIC), "book/_static"]


def _each_script_once(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    """Jupyter Book declares Thebe's constants twice, which is an error in every browser's console."""
    scripts = context.get("script_files", [])
    scripts[:] = {
        (script.filename or "", script.attributes.get("body")): script for script in scripts
    }.values()


def setup(app: Sphinx) -> dict[str, bool]:
    sys.path.append(str(app.srcdir))  # so that the package `printing` can be imported
    app.setup_extension("relmo_problems")
    app.setup_extension("relmo_running")
    app.setup_extension("relmo_links")
    app.setup_extension("relmo_models")
    app.setup_extension("relmo_downloads")
    app.setup_extension("relmo_runtime")
    app.setup_extension("relmo_notebooks")
    app.setup_extension("relmo_places")
    app.setup_extension("relmo_moved")
    app.connect("config-inited", _add_static_files)
    app.connect("env-updated", _write_every_page)
    app.connect("doctree-resolved", _copy_tables)
    app.connect("html-page-context", _each_script_once, priority=900)
    app.add_directive("published-numbers", PublishedNumbers)
    app.add_css_file("relmo.css")
    app.add_css_file("motion.css")
    app.add_css_file("book.css")
    app.add_css_file("workbench.css")
    for script in sorted(path.name for path in _STATIC.iterdir() if path.suffix == ".js"):
        app.add_js_file(script)
    for script in "book.js", "search.js", "sketch.js", "workbench.js":
        app.add_js_file(script)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
