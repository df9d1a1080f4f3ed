"""An instructor's own problems, points, the notebook for the whole class, and the page of bars."""

import csv
import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from relmo.course import problem
from relmo.course.definition import BANK
from relmo.teach import cli
from relmo.teach.assign.assignment import Assignment
from relmo.teach.export.report import report, slips_in
from tests.book import ROOT
from tests.reference import MU, RADIUS

GUIDE = (ROOT / "book/reference/instructors.md").read_text("utf-8")
MINE = re.search(r"`mine.py`:\n\n```python\n(.*?)```", GUIDE, re.S)[1]


def assign(*more):
    return cli.main(["assign", "roster.csv", *more, "--course", "c", "--out", "hw"])


def lead(given):
    return 3 * 6.283185 * ((RADIUS + given["altitude"]) ** 3 / MU) ** 0.5 * given["speed"] / 100


@pytest.fixture(autouse=True)
def in_a_folder_with_the_guides_problem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roster.csv").write_text("id\n001\n002\n003\n")
    Path("mine.py").write_text(MINE, "utf-8")


def test_the_guides_problem_is_set_checked_by_the_student_and_graded_with_points_and_part_marks():
    options = ["--points", "2,3", "--part-marks", "--one-notebook"]
    assert assign("mine.py", "curtis-7.8", *options) == 0
    Path("mine.py").unlink()
    text = Path("hw/class/hw.ipynb").read_text("utf-8")
    assert "period" not in text and "001" not in re.sub(r"[\w+/=]{12,}|cell-\d+", "", text)
    (wheel,) = Path("hw/class").glob("*.whl")
    assert f"%pip install {wheel.name}" in text

    Path("in").mkdir()
    for student, factor in ("001", 1), ("002", 1 / 3):
        distance, speed = problem("curtis-7.8", student, "c").answer
        notebook = nbformat.reads(text.replace('student = \\"\\"', f'student = \\"{student}\\"'), 4)
        answers = f"answer_1 = {factor * lead(problem('lost-toolbag', student, 'c').given)}"
        answers += f"\nanswer_2 = [{distance}, {factor * speed}]\nprint(problem_1.check(answer_1))"
        notebook.cells.append(nbformat.v4.new_code_cell(answers))
        nbformat.write(notebook, f"in/hw ({student[-1]}).ipynb")
    script = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    from_the_wheel = f"import sys; sys.path.insert(0, {str(wheel)!r})\n{script}\nprint(relmo.__file__)"
    printed = subprocess.check_output([sys.executable, "-c", from_the_wheel], text=True)
    assert "numbers for 002" in printed and "straight line" in printed and wheel.name in printed

    assert cli.main(["key", "hw"]) == 0 and cli.main(["grade", "hw", "in"]) == 0
    with open("hw/grades/grades.csv", encoding="utf-8-sig") as file:
        rows = [row[2:7] for row in csv.reader(file)]
    assert rows[1:] == [
        ["2", "3", "5", "5", "ok"],
        ["0", "1.5", "1.5", "5", "ok"],
        ["", "", "", "5", "missing"],
    ]
    page = BeautifulSoup(Path("hw/grades/report.html").read_bytes(), "html.parser")
    assert [bar["width"] for bar in page.select("rect")] == ["50.0%", "75.0%", "50.0%", "50.0%"]
    assert "straight line" in page.section.text


@pytest.mark.parametrize(("typed", "words"), [(" 001", "numbers for"), (1, "STOP"), ("OO1", "STOP")])
def test_the_class_notebook_catches_a_mistyped_id(capsys, typed, words):
    assert assign("curtis-7.7", "--one-notebook") == 0
    setup = nbformat.read("hw/class/hw.ipynb", 4).cells[1].source
    with pytest.raises(ValueError, match="Type your student id"):
        exec(setup, {})
    exec(setup.replace('""', repr(typed), 1), {})
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            "    return 3",
            "    assert speed != {speed}\n    return 3",
            r"lost-toolbag: line 22: AssertionError.*\n.*002 \(",
        ),
        ("* speed", "* np.sqrt(-speed)", "NaN"),
        ("* speed", "* np.array([1, 2])", "does not return what its asks list"),
        ("* speed", "* np.exp(np.random.rand() * 99)", "own answer is refused"),
        ("* speed", "* len(open('roster.csv').read())", "FileNotFoundError"),
        ("def lead(altitude, speed)", "def lead(altitude, v)", "must take the given values"),
        ("{{altitude}} up", "{{height}} up", "name no given value"),
        ('"lost-toolbag"', '"sag"', "already has"),
        ("import Orbit", "import", "mine.py, line 1: SyntaxError"),
        ("(350, 600, 5)", "(600, 350, 5)", "low, high, step"),
        ("hint=", "clue=", "clue"),
    ],
)
def test_a_faulty_problem_is_named_and_nothing_is_written(capsys, old, new, cause):
    assert assign("mine.py") == 0
    speed = problem("lost-toolbag", "002", "c").given["speed"]
    Path("mine.py").write_text(
        MINE.replace(old.format(), new.format(speed=speed)) + "import numpy as np", "utf-8"
    )
    before = Path("hw/assignment.json").read_bytes()
    assert assign("mine.py", "--force") == 1 and Path("hw/assignment.json").read_bytes() == before
    assert re.search(cause, capsys.readouterr().err)


def test_a_slip_that_would_pass_is_pointed_out(capsys):
    Path("mine.py").write_text(MINE.replace("/ 3", "/ 1.0003"), "utf-16")
    assert assign("mine.py") == 0 and "so near the answer" in capsys.readouterr().out


@pytest.mark.parametrize("points", ["2", "1,5,2", "sag=2", "2,curtis-7.8=1", "a,b", "nan,1", "1,-1"])
def test_points_that_do_not_fit_are_refused(capsys, points):
    assert assign("curtis-7.7", "curtis-7.8", "--points", points) == 1 and "points" in capsys.readouterr().err


def test_points_can_name_only_the_exceptions():
    assert assign("curtis-7.7", "curtis-7.8", "--points", "Curtis-7.8=2.5") == 0
    assert Assignment.load(Path("hw")).possible == 3.5
    assert "Problem 2 (2.5 points)" in json.dumps(nbformat.read("hw/handouts/hw-001.ipynb", 4))


def test_a_problem_that_has_a_successor_is_unlisted_and_can_still_be_set(capsys, monkeypatch):
    monkeypatch.setitem(BANK, "curtis-7.12", replace(BANK["curtis-7.12"], superseded_by="curtis-7.14"))
    assert cli.main(["problems"]) == 0 and not re.search(r"(?m)^curtis-7.12 ", capsys.readouterr().out)
    assert assign("curtis-7.12") == 0 and "use curtis-7.14" in capsys.readouterr().out


def test_a_guess_is_one_slip_whatever_the_students_numbers():
    guess = "Not correct. A guess: you would get that if the given {} were left out.".format
    assert slips_in(guess("−12.5°")) == slips_in(guess("40°")) != slips_in(guess("40 min"))


def test_the_report_groups_like_slips_and_keeps_students_text_as_text():
    misses = [
        f"Not correct. At the last burn the chaser is {far} from its goal."
        for far in ("1,204.50 km", "3.0 m")
    ]
    messages = [*misses, "Not correct. Your function raised E: <script>alert(1)</script>", "Correct."]
    graded = [{"design-delivery": (text == "Correct.", text)} for text in messages]
    page = BeautifulSoup(report(Assignment("<b>", "c", ["design-delivery"], []), graded, 0), "html.parser")
    assert [figure.text for figure in page.section.select("b")] == ["2 of 4", "1 of 4"]
    assert page.script is None and "<script>alert" in page.section.text and page.h1.text == "c: <b>"
