"""What can be checked in the book without a browser."""

import ast
import builtins
import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

import relmo.course
import relmo.notebook
from tests.book import CHAPTERS, NOTEBOOKS, PAGES, ROOT, built, cells


def test_every_notebook_is_in_the_table_of_contents():
    copies = {".ipynb_checkpoints", ".backups"}
    found = [path for path in (ROOT / "book").rglob("*.ipynb") if copies.isdisjoint(path.parts)]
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
            elif name.endswith(".show"):
                prose += " " + " ".join(arg.value for arg in node.args if isinstance(arg, ast.Constant))
    assert [phrase for phrase in phrases if phrase not in " ".join(prose.split())] == []


@pytest.mark.parametrize("page", PAGES)
def test_a_page_is_built_and_weighs_at_most_2_mb(page):
    assert built(page).stat().st_size <= 2_000_000


@pytest.mark.parametrize("page", CHAPTERS)
def test_a_chapter_has_an_explorer_a_player_and_a_symbolic_check_but_no_script(page):
    source = "\n".join(cell.source for cell in cells(page))
    assert "nb.explore(" in source and "nb.vanishes(" in source and "nb.Player" in source
    assert not re.search("<script|%%javascript", source)
    assert not re.search(r"^\s*assert ", source, re.M), "a reader who changes a number would be stopped"


@pytest.mark.parametrize("page", CHAPTERS)
def test_the_code_that_is_printed_uses_no_name_from_a_cell_that_is_not(page):
    known = set(dir(builtins))
    for cell in cells(page):
        tags = set(cell.metadata.get("tags", []))
        if cell.cell_type == "code" and ("printed" in tags or not tags):
            nodes = list(ast.walk(ast.parse(cell.source)))
            names = [node for node in nodes if isinstance(node, ast.Name)]
            known |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
            known |= {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
            known |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ExceptHandler)}
            known |= {node.arg for node in nodes if isinstance(node, ast.arg)}
            assert {node.id for node in names} <= known, cell.source


@cache
def soup(path):
    """The page, less the strokes of its pictures, which are most of its tags."""
    return BeautifulSoup(re.sub(r"</?(g|path|use)\b[^>]*>", "", path.read_text("utf-8")), "html.parser")


@cache
def anchors(path):
    return {tag["id"] for tag in soup(path).find_all(id=True)}


@pytest.mark.sampled(5)
@pytest.mark.parametrize("page", PAGES)
def test_no_link_inside_the_book_is_broken(page):
    for link in {a["href"] for a in soup(built(page)).select("a[href]")}:
        url = urlsplit(link)
        if not url.scheme:
            target = (built(page).parent / unquote(url.path)).resolve() if url.path else built(page)
            assert not link.startswith("/") and target.is_file(), link
            assert not url.fragment or unquote(url.fragment) in anchors(target), link


@pytest.mark.parametrize("number", range(1, len(CHAPTERS) + 1))
def test_figures_are_numbered_in_order_and_the_prose_refers_to_them(number):
    page = soup(built(CHAPTERS[number - 1]))
    captions = [caption.text.split(". ")[0] for caption in page.select("article figure figcaption")]
    assert captions == [f"Figure {number}.{k + 1}" for k in range(len(page.select("article figure")))]
    assert set(captions) <= {link.text for link in page.select("article p a")}


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_another_pages_equation_is_cited_by_a_link_that_bears_its_number(page):
    prose = "\n".join(cell.source for cell in cells(page) if cell.cell_type == "markdown")
    assert set(re.findall(r"\{eq\}`(.*?)`", prose)) <= set(re.findall(r"\$\$ \((.*?)\)", prose))
    for number, home, anchor in re.findall(r"\[(\(\d+\.\d+\))\]\((\S+)\.ipynb#(equation-[\w-]+)\)", prose):
        assert number in soup((built(page).parent / f"{home}.html").resolve()).find(id=anchor).span.text


@pytest.mark.parametrize("page", CHAPTERS)
def test_predictions_and_audits_are_folded(page):
    prose = "\n".join(cell.source for cell in cells(page) if cell.cell_type == "markdown")
    assert prose.count("{dropdown}") >= prose.count("**Predict") > 0
    for audit in soup(built(page)).select(".relmo-published"):
        assert audit.select("details:not([open]) table") and audit.p.text != audit.p.b.text + " "


@pytest.mark.sampled(5)
@pytest.mark.parametrize("page", NOTEBOOKS)
def test_a_notebook_can_be_downloaded_as_it_is_stored(page):
    link = soup(built(page)).select_one("a.btn-download-source-button")["href"]
    assert (built(page).parent / link).read_bytes() == (ROOT / f"{page}.ipynb").read_bytes()
    assert not any(cell.get("outputs") for cell in cells(page))


def test_the_page_of_published_numbers_has_every_chapters_tables():
    in_chapters = [str(table) for page in CHAPTERS for table in soup(built(page)).select(".relmo-published")]
    gathered = soup(built("book/reference/published")).select(".relmo-published")
    assert [str(table) for table in gathered] == in_chapters != []


@pytest.mark.parametrize("module", [relmo, relmo.course, relmo.notebook], ids=lambda module: module.__name__)
def test_the_api_page_has_every_public_name(module):
    page = soup(built("book/reference/api"))
    names = [name for name in module.__all__ if not name.isupper()]
    assert [name for name in names if not page.find(id=f"{module.__name__}.{name}")] == []
