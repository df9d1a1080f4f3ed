"""The build executes a notebook again when its code or relmo has changed, and not when only its text has."""

import runpy
from types import SimpleNamespace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx.errors import ExtensionError

import relmo
from tests.book import ROOT

RUNNING = runpy.run_path(str(ROOT / "book/_ext/relmo_running.py"))
COUNT = "with open('runs', 'a') as file:\n    file.write('x')"


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Builds a book of one page on a library of one file, and says how often the page has been executed."""
    page, library = tmp_path / "page.ipynb", tmp_path / "library" / "__init__.py"
    library.parent.mkdir()
    monkeypatch.setattr(relmo, "__file__", str(library))
    config = SimpleNamespace(nb_execution_timeout=120)
    app = SimpleNamespace(config=config, srcdir=tmp_path, outdir=tmp_path / "_build/html")
    env = SimpleNamespace(found_docs={"page"}, doc2path=lambda _: page)

    def run(text="Words.", code=COUNT, physics="mu = 1"):
        before = page.exists() and page.read_text()
        cells = [new_markdown_cell(text, id="a"), new_code_cell(code, id="b")]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
        nbformat.write(new_notebook(cells=cells, metadata=kernel), page)
        library.write_text(physics)
        RUNNING["_choose_cache"](app, config)
        edited = ["page"] if page.read_text() != before else []
        RUNNING["_execute"](app, env, RUNNING["_outdated"](app, env) or edited)
        return len((tmp_path / "runs").read_text())

    return run


def test_only_a_change_of_code_or_of_the_library_executes_a_notebook_again(build):
    assert build() == 1
    assert build(text="Other words.") == 1
    assert build(text="Other words.", physics="mu = 2") == 2
    assert build(code=COUNT + " ", physics="mu = 2") == 3


def test_a_cell_that_fails_stops_the_build_and_names_its_page(build):
    with pytest.raises(ExtensionError, match=r"(?s)page\.ipynb failed.*ZeroDivisionError"):
        build(code="1 / 0")
