"""Tells the notebooks that they are being built, and links what their outputs need on a page."""

import os
from importlib.resources import files

from sphinx.application import Sphinx
from sphinx.config import Config


def _add_static_files(app: Sphinx, config: Config) -> None:
    config.html_static_path += [
        str(files("relmo") / "notebook" / "static"),
        "book/_static",
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ["RELMO_BUILDING_BOOK"] = "1"  # the kernels inherit it
    app.connect("config-inited", _add_static_files)
    app.add_css_file("relmo.css")
    app.add_css_file("book.css")
    app.add_js_file("explorer.js")
    return {"parallel_read_safe": True}
