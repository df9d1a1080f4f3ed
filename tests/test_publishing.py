"""What the build adds for the web: the runtime, the links to notebooks, and the line that installs relmo."""

import shutil
import sys

import pytest
from sphinx.errors import ExtensionError

from tests.book import NOTEBOOKS, ROOT, cells


@pytest.fixture
def extensions(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "book" / "_ext")
    for name in "RELMO_REPOSITORY_URL", "RELMO_SITE_URL", "RELMO_BRANCH":
        monkeypatch.delenv(name, raising=False)
    import relmo_notebooks
    import relmo_runtime

    return relmo_notebooks, relmo_runtime


def test_colab_binder_and_the_exact_line_appear_only_when_the_addresses_are_known(extensions, monkeypatch):
    links = extensions[0].links
    assert "https:" not in links("book/chapters/01-a", "../../")
    monkeypatch.setenv("RELMO_REPOSITORY_URL", "https://github.com/owner/book.git")
    html = links("book/chapters/01-a", "../../")
    assert "colab.research.google.com/github/owner/book/blob/main/book/chapters/01-a.ipynb" in html
    assert "mybinder.org/v2/gh/owner/book/main?labpath=book%2Fchapters%2F01-a.ipynb" in html
    assert "%pip install git+https://github.com/owner/book@main" in html
    monkeypatch.setenv("RELMO_SITE_URL", "https://example.org/book/")
    assert "%pip install https://example.org/book/relmo-" in links("book/chapters/01-a", "../../")
    monkeypatch.setenv("RELMO_REPOSITORY_URL", "git@github.com:owner/book")
    with pytest.raises(ExtensionError, match="RELMO_REPOSITORY_URL"):
        links("book/chapters/01-a", "../../")


def test_without_npm_the_fetch_says_so_and_leaves_nothing_half_made(extensions, monkeypatch, tmp_path):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    for _ in range(2):
        with pytest.raises(extensions[1].Unavailable, match="npm is not installed"):
            extensions[1].fetch(ROOT / "book" / "_runtime", tmp_path)


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_a_notebook_with_no_relmo_says_how_to_install_it(page, monkeypatch):
    first = next(cell.source for cell in cells(page) if cell.cell_type == "code")
    monkeypatch.setitem(sys.modules, "relmo", None)
    with pytest.raises(SystemExit, match="%pip"):
        exec(first, {})
