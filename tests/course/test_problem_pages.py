"""One `@define` adds a problem: its number and its cells follow, and nothing that was released or typed is lost."""

import runpy
import shutil
from dataclasses import replace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from book._ext import relmo_problems as pages
from relmo.course import Ask, Given, definition, problem
from relmo.course.definition import BANK, Definition, numbered, successor
from tests.book import CHAPTERS, ROOT
from tests.course import pins

PAGE = "book/problems/04-two-burns.ipynb"
TABLE = "relmo/course/book_numbers.py"
NEXT = max(numbered(4)) + 1


@pytest.fixture
def book(tmp_path):
    """A copy of the book's files. The bank is put back afterwards."""
    shutil.copytree(ROOT / "book/problems", tmp_path / "book/problems", ignore=shutil.ignore_patterns(".*"))
    for name in "_toc.yml", TABLE, *(f"{chapter}.ipynb" for chapter in CHAPTERS):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    saved = [(table, dict(table)) for table in (BANK, definition.NUMBERS)]
    yield tmp_path
    for table, entries in saved:
        table.clear()
        table.update(entries)


def twice(x):
    return 2 * x


def add(id, chapter=4):
    """Define a warm-up ahead of every other problem, as the bank's first module would."""
    others = dict(BANK)
    BANK.clear()
    BANK[id] = Definition(
        id=id,
        chapter=chapter,
        difficulty="warm-up",
        title=id.title(),
        statement="Double {x}.",
        given={"x": Given(2, "km", (1, 9, 1))},
        asks=[Ask("twice", "km")],
        solver=twice,
    )
    BANK.update(others)


def update(book):
    """Update the files, and load the new table of numbers as the next process would."""
    pages.update(book)
    definition.NUMBERS.clear()
    definition.NUMBERS.update(runpy.run_path(book / TABLE)["NUMBERS"])
    assert pages.stale(book) == []


def cells(book, page=PAGE):
    return nbformat.read(book / page, 4).cells


def cell(notebook, text):
    return next(cell for cell in notebook.cells if text in cell.source)


def work_in(book):
    notebook = nbformat.read(book / PAGE, 4)
    answer = cell(notebook, "p3.check")
    answer.source, answer.execution_count = "answer = 6.21\n\np3.check(answer)", 4
    answer.outputs = [new_output("stream", text="Correct.")]
    cell(notebook, "p3 = ").source = 'p3 = problem("curtis-7.12b", student="007")\np3.without_heading()'
    cell(notebook, "## 4.3 ").source += "\n\nAsk about this one."
    notebook.cells.remove(cell(notebook, "p1.solution"))
    notebook.cells.append(new_code_cell("scratch = 1"))
    nbformat.write(notebook, book / PAGE)
    return (book / PAGE).read_bytes()


def test_no_committed_page_is_stale():
    assert pages.stale() == [], "Run: python -m book._ext.relmo_problems"


@pytest.mark.parametrize("name", pins.PINS)
def test_released_problems_keep_their_personal_numbers_book_numbers_and_titles(name):
    released = pins.pinned(name)
    now = {id: pins.PINS[name](id) for id in released}
    if name == "released_numbers.json":
        for id, (
            number,
            _,
        ) in released.items():  # one that moved to another chapter is found by its old number
            assert problem(number).id == definition.latest(id)
            if number.startswith("14.") and now[id][0].startswith("16."):
                now[id][0] = number
    assert now == released != {}


def test_a_release_pins_new_problems_and_changes_no_old_line(book):
    for name in pins.PINS:
        shutil.copy(pins.HERE / name, book)
    add("fixture")
    BANK["sag"] = replace(BANK["sag"], title="Changed", given=dict.fromkeys(BANK["sag"].given, Given(1)))
    pins.pin_new_problems(book)
    for name in pins.PINS:
        assert all(pins.pinned(name, book)[id] == entry for id, entry in pins.pinned(name).items())
    assert pins.pinned("released_numbers.json", book)["fixture"] == [f"4.{NEXT}", "Fixture"]
    assert [list(given) for given in pins.pinned("personal_numbers.json", book)["fixture"]] == [["x"], ["x"]]


def test_a_new_warm_up_goes_last_and_removing_it_restores_the_files(book):
    before = cells(book)
    add("fixture")
    assert problem("fixture").number == f"4.{NEXT}" and problem("design-delivery").number == "4.12"
    assert pages.stale(book) == [TABLE, PAGE]
    update(book)
    assert cells(book)[:-4] == before and not (book / "book/problems/.backups").exists()
    heading, *code = [cell.source for cell in cells(book)[-4:]]
    names = {"problem": problem}
    exec("\n".join(code), names)
    assert heading == f"## 4.{NEXT} Fixture" and names[f"p{NEXT}"].check(4).correct
    del BANK["fixture"]
    update(book)
    assert all((book / name).read_text("utf-8") == (ROOT / name).read_text("utf-8") for name in (TABLE, PAGE))


def test_adding_or_removing_one_new_problem_does_not_renumber_another(book):
    for id in "fixture-1", "fixture-2":
        add(id)
        update(book)
    assert [problem(id).number for id in ("fixture-1", "fixture-2")] == [f"4.{NEXT}", f"4.{NEXT + 1}"]
    del BANK["fixture-1"]
    update(book)
    assert problem("fixture-2").number == f"4.{NEXT + 1}"


def test_a_successor_takes_its_predecessors_number_and_cells(book):
    work_in(book)
    successor("curtis-7.12b", "curtis-7.12c")
    assert pages.stale(book) == [PAGE]
    update(book)
    assert {problem(f"curtis-7.12{letter}").number for letter in ("", "b", "c")} == {"4.3"}
    source = "\n".join(cell.source for cell in cells(book))
    assert 'p3 = problem("curtis-7.12c", student="007")' in source and "answer = 6.21" in source


def test_a_changed_title_or_form_of_answer_reaches_the_page(book):
    BANK["one-shot"] = replace(BANK["one-shot"], title="Renamed", asks=[Ask("gap", "m")])
    update(book)
    assert {"## 4.6 Renamed", "answer = ...  # gap in m\n\np6.check(answer)"} <= {
        c.source for c in cells(book)
    }


def test_a_page_that_was_worked_in_is_untouched_while_its_problems_are_the_same(book):
    typed = work_in(book)
    add("fixture", chapter=5)
    update(book)
    assert (book / PAGE).read_bytes() == typed


def test_a_students_work_is_kept_and_backed_up_when_the_page_gains_a_problem(book, capsys):
    typed, before = work_in(book), cells(book)
    add("fixture")
    update(book)
    assert [cell for cell in cells(book) if cell in before] == before
    assert cells(book)[-5].source == "scratch = 1"
    assert (book / "book/problems/.backups/04-two-burns-1.ipynb").read_bytes() == typed
    assert ".backups/04-two-burns-1.ipynb" in capsys.readouterr().out
    del BANK["fixture"]
    update(book)  # a second backup does not overwrite the first
    assert (book / "book/problems/.backups/04-two-burns-1.ipynb").read_bytes() == typed


def test_a_new_problem_goes_before_a_closing_section(book):
    notebook = nbformat.read(book / PAGE, 4)
    notebook.cells += [new_markdown_cell("A remark on the last."), new_markdown_cell("## More to try")]
    nbformat.write(notebook, book / PAGE)
    add("fixture")
    update(book)
    assert cells(book)[-6] == notebook.cells[-2] and cells(book)[-1] == notebook.cells[-1]


def test_a_new_chapter_gets_a_page_and_a_moved_problem_keeps_its_old_number_reserved(book):
    new = len(CHAPTERS) + 1
    nbformat.write(
        new_notebook(cells=[new_markdown_cell("# Next")]), book / f"book/chapters/{new}-next.ipynb"
    )
    toc = (book / "_toc.yml").read_text("utf-8")
    entry = f"      - file: book/chapters/{new}-next\n  - caption: Reference"
    (book / "_toc.yml").write_text(toc.replace("  - caption: Reference", entry), "utf-8")
    BANK["design-delivery"] = replace(BANK["design-delivery"], chapter=new)
    add("fixture")
    update(book)
    assert cells(book, f"book/problems/{new}-next.ipynb")[3].source == f"## {new}.1 Deliver the cargo"
    assert f'"{new}-next": "Next"' in cells(book, "book/problems/index.ipynb")[2].source
    assert not any("design-delivery" in cell.source for cell in cells(book))
    assert numbered(4)[12] == "design-delivery" and problem("fixture").number == f"4.{NEXT}"


def test_a_problem_without_a_chapter_is_named(book):
    add("fixture", chapter=0)
    with pytest.raises(pages.PageError, match="'fixture' has chapter=0"):
        pages.update(book)


@pytest.mark.parametrize(
    "text", ["", "<<<<<<< HEAD", "[]", '{"nbformat": 4.0, "cells": [], "metadata": {}}', "{}"]
)
def test_a_damaged_page_is_named_and_nothing_is_written(book, text):
    (book / PAGE).write_text(text)
    add("fixture", chapter=1)
    with pytest.raises(pages.PageError, match=r"04-two-burns\.ipynb cannot be read"):
        pages.update(book)
    assert (book / PAGE).read_text() == text and '"fixture"' not in (book / TABLE).read_text("utf-8")
