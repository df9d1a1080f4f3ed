"""Brings the problem pages, their index and the table of problem numbers up to date with the bank.

The book's build does this first. To do it alone: python -m book._ext.relmo_problems

Each problem has four cells on its chapter's page: a heading, the statement, an answer to fill in, and the solution.
Only those are written. Students type into these same files in JupyterLab, so a page is edited in place: prose, added
cells and typed answers stay. A page that has been worked in is left alone unless its list of problems has changed.
Before anything on a page is replaced or removed, the page is copied to book/problems/.backups.
"""

from __future__ import annotations

import copy
import itertools
import json
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from relmo.course import Problem, problem
from relmo.course.definition import BANK, latest, numbered

if TYPE_CHECKING:
    from sphinx.application import Sphinx

ROOT = Path(__file__).resolve().parents[2]
_NUMBERS = "relmo/course/book_numbers.py"
_STATEMENT = re.compile(r"""^p(\d+) = problem\(\s*(["'])(.*?)\2""", re.M)
_BLANK_ANSWER = re.compile(r"(answer =|def answer\(.*\):\n    return) \.\.\.  # .*\n+p\d+\.check\(answer\)")
_INTRODUCTION = """# Problems for chapter {chapter}

These go with [{title}](../chapters/{name}.ipynb){stop} Unless a problem gives its own, use the constants of \
`relmo.EARTH`: μ = 398,600.4418 km³/s², a radius of 6378.137 km, and J₂ = 0.0010826269.

Try each before you open its hint. \
Type a number in its box, or your code in its editor, and the page will [check it](index.ipynb) \
and say what went wrong. As always, $x$ is up, $y$ is forward and $z$ is across."""

_INSTALLED = """try:
    import relmo
except ImportError:
    raise SystemExit(
        "relmo is not installed here. Run this in a new cell, and then start again: "
        "the %pip line on the front page of the book"
    ) from None"""

Cells = list[NotebookNode]


class PageError(Exception):
    """The pages cannot be derived. Nothing has been written."""


def _read(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, 4)
    except (OSError, ValueError, AttributeError, AssertionError, nbformat.ValidationError) as error:
        raise PageError(f"{path} cannot be read as a notebook. Mend or restore it. ({error})") from None


def _chapter_titles(root: Path) -> dict[str, str]:
    """Each chapter's title by the name of its file, in the order of the table of contents."""
    parts = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))["parts"]
    titles = {}
    for page in (entry["file"] for part in parts for entry in part["chapters"]):
        if page.startswith("book/chapters/"):
            path = root / f"{page.removesuffix('.ipynb')}.ipynb"
            prose = "\n".join(cell.source for cell in _read(path).cells if cell.cell_type == "markdown")
            if not (title := re.search(r"^# (.+)", prose, re.M)):
                raise PageError(f"{path} has no title. Begin it with a line such as '# Docking'.")
            titles[path.stem] = title[1].strip()
    return titles


def _code(source: str, tag: str) -> NotebookNode:
    return new_code_cell(source, metadata={"tags": [tag]})


def _new_page(chapter: int, name: str, title: str) -> NotebookNode:
    stop = "" if title.endswith(("?", "!")) else "."
    cells = [
        new_markdown_cell(_INTRODUCTION.format(chapter=chapter, name=name, title=title, stop=stop)),
        _code(_INSTALLED, "remove-cell"),
        _code("import numpy as np\n\nimport relmo\nfrom relmo.course import problem", "remove-input"),
    ]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel, "language_info": {"name": "python"}})


def _sources(k: int, task: Problem) -> dict[str, str]:
    """The text of the four cells of the problem in place ``k``, by their roles."""
    gap = "\n\n\n" if task.kind == "function" else "\n\n"
    return {
        "heading": f"## {task.number} {task.title}",
        "statement": f'p{k} = problem("{task.id}")\np{k}.without_heading()',
        "answer": f"{task.template()}{gap}p{k}.check(answer)",
        "solution": f"p{k}.solution()",
    }


def _new_cell(role: str, source: str) -> NotebookNode:
    """The site shows the outputs of the statement and the solution, and has answer boxes in place of the answer."""
    if role == "heading":
        return new_markdown_cell(source)
    return _code(source, "remove-cell" if role == "answer" else "remove-input")


def _find_cells(cells: Cells, chapter: int, k: int) -> dict[str, NotebookNode]:
    """Those of a problem's four cells that are on the page, by their roles."""
    found: dict[str, NotebookNode] = {}
    for cell in cells:
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "markdown" and cell.source.startswith(f"## {chapter}.{k} "):
            found.setdefault("heading", cell)
        elif "remove-input" in tags and (match := _STATEMENT.search(cell.source)) and int(match[1]) == k:
            found.setdefault("statement", cell)
        elif "remove-cell" in tags and re.search(rf"\bp{k}\.check\(", cell.source):
            found.setdefault("answer", cell)
        elif "remove-input" in tags and re.search(rf"\bp{k}\.solution\(", cell.source):
            found.setdefault("solution", cell)
    return found


def _listed(cells: Cells) -> dict[int, str]:
    """The id of the problem that each of the page's statement cells shows, by its place."""
    statements = [cell.source for cell in cells if "remove-input" in cell.metadata.get("tags", [])]
    return {int(match[1]): match[3] for match in map(_STATEMENT.search, statements) if match}


def _worked_in(cells: Cells) -> bool:
    """Whether someone has run the page and saved it, or typed an answer."""
    return any(
        cell.get("outputs")
        or cell.get("execution_count")
        or (re.search(r"\bp\d+\.check\(", cell.source) and not _BLANK_ANSWER.fullmatch(cell.source))
        for cell in cells
    )


def _refresh(role: str, cell: NotebookNode, new: str, task: Problem) -> None:
    """Update the part of a cell that comes from the bank, and keep whatever was typed around it."""
    source = cell.source
    if role == "heading":
        cell.source = "\n".join([new, *source.split("\n")[1:]])
    elif role == "statement" and (match := _STATEMENT.search(source)):
        cell.source = source[: match.start(3)] + task.id + source[match.end(3) :]
    elif role == "answer" and _BLANK_ANSWER.fullmatch(source):
        cell.source = new
    if cell.source != source and cell.cell_type == "code":
        cell.outputs, cell.execution_count = [], None


def _position(cells: Cells, cell: NotebookNode) -> int:
    return next(index for index, other in enumerate(cells) if other is cell)


def _next_section(cells: Cells, start: int) -> int:
    """The index of the first cell from ``start`` on that opens a section, or the end of the page."""
    opens = (index for index in range(start, len(cells)) if cells[index].source.startswith("## "))
    return next((index for index in opens if cells[index].cell_type == "markdown"), len(cells))


def _update_page(cells: Cells, chapter: int) -> None:
    current = {k: problem(latest(id)) for k, id in numbered(chapter).items()}
    tasks = {k: task for k, task in current.items() if task.chapter == chapter}
    listed = _listed(cells)
    if _worked_in(cells) and listed == {k: task.id for k, task in tasks.items()}:
        return

    for k in listed.keys() - tasks.keys():
        for role, cell in _find_cells(cells, chapter, k).items():
            if role == "heading" and (prose := cell.source.partition("\n")[2].strip()):
                cell.source = prose
            else:
                del cells[_position(cells, cell)]

    end = 0  # the index just after the last cell that was dealt with
    for k, task in tasks.items():
        found = _find_cells(cells, chapter, k)
        if found:
            end = min(_position(cells, cell) for cell in found.values())
        elif end or listed:
            end = _next_section(cells, end)  # after any cells that were added to the previous problem
        else:
            end = len(cells)
        for role, new in _sources(k, task).items():
            if role in found:
                _refresh(role, found[role], new, task)
            else:
                found[role] = _new_cell(role, new)
                cells.insert(end, found[role])
            end = _position(cells, found[role]) + 1


def _update_index(cells: Cells, titles: dict[str, str]) -> None:
    """Rewrite the list of chapters in the cell that draws the progress bars."""
    rows = "".join(
        f'        "{name}": {json.dumps(title, ensure_ascii=False)},\n' for name, title in titles.items()
    )
    for cell in cells:
        if cell.cell_type == "code":
            call = r"^progress\(\n    \{\n.*?^    \}\n\)"
            cell.source, count = re.subn(
                call, lambda _: f"progress(\n    {{\n{rows}    }}\n)", cell.source, flags=re.M | re.S
            )
            if count:
                return
    raise PageError("book/problems/index.ipynb has lost its cell that calls progress({...}). Restore it.")


def _changes(root: Path) -> Iterator[tuple[Path, str, bool]]:
    """Each file that is out of date, its new text, and whether to back it up first."""
    titles = _chapter_titles(root)
    chapters = range(1, len(titles) + 1)
    for definition in BANK.values():
        if definition.chapter not in chapters:
            raise PageError(
                f"The problem {definition.id!r} has chapter={definition.chapter}, and _toc.yml lists chapters 1 "
                f"to {len(titles)}. Give its @define one of those, or list the new chapter."
            )

    old = (root / _NUMBERS).read_text("utf-8")
    rows = "".join(f'    "{c}.{k}": "{id}",\n' for c in chapters for k, id in numbered(c).items())
    new = f"{old.partition('NUMBERS = {')[0]}NUMBERS = {{\n{rows}}}\n"
    if new != old:
        yield root / _NUMBERS, new, False

    for chapter, name in [*enumerate(titles, 1), (0, "index")]:
        path = root / "book" / "problems" / f"{name}.ipynb"
        missing = bool(chapter) and not path.exists()
        page = _new_page(chapter, name, titles[name]) if missing else _read(path)
        before = [] if missing else copy.deepcopy(page.cells)
        if chapter:
            _update_page(page.cells, chapter)
        else:
            _update_index(page.cells, titles)
        if page.cells != before:
            back_up = _worked_in(before) or any(cell not in page.cells for cell in before)
            yield path, nbformat.writes(page) + "\n", back_up


def stale(root: Path = ROOT) -> list[str]:
    """The files that `update` would write."""
    return [path.relative_to(root).as_posix() for path, _, _ in _changes(root)]


def _back_up(path: Path) -> Path:
    folder = path.parent / ".backups"
    folder.mkdir(exist_ok=True)
    (folder / ".gitignore").write_text("*\n")
    names = (folder / f"{path.stem}-{count}.ipynb" for count in itertools.count(1))
    return Path(shutil.copy2(path, next(name for name in names if not name.exists())))


def update(root: Path = ROOT) -> None:
    """Write the files that are out of date, and say which they were."""
    for path, text, back_up in list(_changes(root)):  # a list, so that any error comes before the first write
        note = f". The page as it was is in {_back_up(path).relative_to(root).as_posix()}" if back_up else ""
        draft = path.with_name(f".{path.name}.draft")
        draft.write_text(text, "utf-8", newline="\n")
        draft.replace(path)
        print(f"Updated {path.relative_to(root).as_posix()}{note}", flush=True)


def setup(app: Sphinx) -> dict[str, bool]:
    from sphinx.errors import ExtensionError

    def before_reading(*_: object) -> None:
        try:
            update(Path(app.srcdir))
        except PageError as error:
            raise ExtensionError(str(error)) from None

    # Early: other handlers of this event look for the pages, and take a digest of relmo's files.
    app.connect("config-inited", before_reading, priority=100)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


if __name__ == "__main__":
    try:
        update()
    except PageError as error:
        sys.exit(str(error))
