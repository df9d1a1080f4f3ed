"""What can be checked in the book without a browser."""

import ast
import re

import pytest

from tests.book import CHAPTERS, NOTEBOOKS, PAGES, ROOT, built, cells


def test_every_notebook_is_in_the_table_of_contents():
    found = [path for path in (ROOT / "book").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
    assert {path.relative_to(ROOT).with_suffix("").as_posix() for path in found} == set(NOTEBOOKS)


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_each_checked_phrase_is_really_in_the_text(page):
    prose = " ".join(cell.source for cell in cells(page) if cell.cell_type == "markdown")
    phrases = []
    for cell in cells(page):
        for node in ast.walk(ast.parse(cell.source)) if cell.cell_type == "code" else []:
            name = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
            if name == "nb.quoted":
                phrases += [key.value for key in node.args[0].keys]
            elif name == "nb.show" and isinstance(node.args[1], ast.Constant):
                prose += " " + node.args[1].value
    assert [phrase for phrase in phrases if phrase not in " ".join(prose.split())] == []


@pytest.mark.parametrize("page", PAGES)
def test_a_page_is_built_and_weighs_at_most_2_mb(page):
    assert built(page).stat().st_size <= 2_000_000


@pytest.mark.parametrize("page", CHAPTERS)
def test_a_chapter_has_an_explorer_and_a_symbolic_check_but_no_script(page):
    source = "\n".join(cell.source for cell in cells(page))
    assert "nb.explore(" in source and "nb.vanishes(" in source
    assert not re.search("<script|%%javascript", source)
