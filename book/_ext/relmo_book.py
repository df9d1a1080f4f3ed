"""Tells the notebooks that they are being built, links what their outputs need, and gathers their tables."""

import os
import sys
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError, SphinxParallelError
from sphinx.util.docutils import SphinxDirective

import relmo
from relmo.teach.sockets import use_socket_files

_STATIC = Path(relmo.__file__).parent / "notebook" / "static"
PUBLISHED_PAGE = "book/reference/published"


class PublishedNumbers(SphinxDirective):
    """Repeats a chapter's tables of printed against computed values, exactly as that chapter made them."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [nodes.container(published_in=f"book/chapters/{self.arguments[0]}")]


def _copy_tables(app: Sphinx, doctree: nodes.document, _: str) -> None:
    for place in doctree.findall(
        lambda node: isinstance(node, nodes.container) and "published_in" in node
    ):
        assert isinstance(place, nodes.container)
        outputs = app.env.get_doctree(place["published_in"]).findall(nodes.raw)
        tables = [
            raw.deepcopy() for raw in outputs if "relmo-published" in raw.astext()
        ]
        if not tables:
            raise ExtensionError(
                f"{place['published_in']} has no table of printed values."
            )
        place.extend(tables)


def _rewrite_published_page(_: Sphinx, env: BuildEnvironment) -> list[str]:
    return [PUBLISHED_PAGE]  # any chapter may have changed


def _add_static_files(_: Sphinx, config: Config) -> None:
    config.html_static_path += [
        str(_STATIC),
        "book/_static",
    ]


def _execute_in_parallel(app: Sphinx) -> None:
    """jupyter-book has no flag for this. On Windows, Sphinx ignores it."""
    app.parallel = min(os.cpu_count() or 1, 4)
    use_socket_files()
    for name in (
        "sphinx_multitoc_numbering",
        "sphinx-mathjax-offline",
        "sphinx_jupyterbook_latex",
    ):
        app.extensions[
            name
        ].parallel_read_safe = (
            True  # they keep no state while reading, but do not say so
        )


def _each_script_once(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    """Jupyter Book declares Thebe's constants twice, which is an error in every browser's console."""
    scripts = context.get("script_files", [])
    scripts[:] = {
        (script.filename or "", script.attributes.get("body")): script for script in scripts
    }.values()


def _say_which_cell_failed(_: Sphinx, error: Exception | None) -> None:
    """From a parallel process, Sphinx would report only the notebook's name."""
    if isinstance(error, SphinxParallelError):
        cell = error.traceback.partition("CellExecutionError: ")[2]
        print(
            cell.partition("The above exception")[0] or error.traceback, file=sys.stderr
        )


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ["RELMO_BUILDING_BOOK"] = "1"  # the kernels inherit it
    app.setup_extension("relmo_links")
    app.setup_extension("relmo_downloads")
    app.connect("builder-inited", _execute_in_parallel)
    app.connect("config-inited", _add_static_files)
    app.connect("env-updated", _rewrite_published_page)
    app.connect("doctree-resolved", _copy_tables)
    app.connect("html-page-context", _each_script_once, priority=900)
    app.connect("build-finished", _say_which_cell_failed)
    app.add_directive("published-numbers", PublishedNumbers)
    app.add_css_file("relmo.css")
    app.add_css_file("motion.css")
    app.add_css_file("book.css")
    for script in sorted(
        path.name for path in _STATIC.iterdir() if path.suffix == ".js"
    ):
        app.add_js_file(script)
    app.add_js_file("book.js")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
