"""The final project is assigned and graded like any problem, within the grader's usual limits."""

import csv
import re

import nbformat
import pytest

from relmo.course import problem
from relmo.course.solvers import solution_code
from relmo.teach import cli


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.exhaustive
def test_the_project_is_assigned_keyed_and_graded(tmp_path):
    roster, out, submitted = tmp_path / "roster.csv", tmp_path / "final", tmp_path / "submitted"
    roster.write_text("id,name\n001,Docks\n002,Drifts\n")
    assert cli.main(["assign", str(roster), "project-docking", "--course", "AE 401", "--out", str(out)]) == 0
    assert cli.main(["key", str(out)]) == 0
    assert (out / "key.csv").read_text("utf-8-sig").count("judged by what it does") == 2

    solution = solution_code(problem("project-docking").answer).replace("def guidance", "def answer_1")
    submitted.mkdir()
    for student, code in ("001", solution), ("002", "def answer_1(*_):\n    return [0, 0, 0]"):
        notebook = nbformat.read(out / f"handouts/final-{student}.ipynb", 4)
        (blank,) = [cell for cell in notebook.cells if cell.source.startswith("def answer_1")]
        blank.source = re.sub(r"def answer_1.*\n.*", lambda _, code=code: code, blank.source)
        notebook.cells.append(nbformat.v4.new_code_cell("import sys\nassert 'matplotlib' not in sys.modules"))
        nbformat.write(notebook, submitted / f"final-{student}.ipynb")
    assert cli.main(["grade", str(out), str(submitted)]) == 0

    grades = [(row["project-docking"], row["status"]) for row in rows(out / "grades/grades.csv")]
    assert grades == [("1", "published solution"), ("0", "ok")]
    pages = [path.read_text("utf-8") for path in sorted((out / "grades/feedback").iterdir())]
    assert "passes 4 of 4" in pages[0] and "never thrusts" in pages[1]
