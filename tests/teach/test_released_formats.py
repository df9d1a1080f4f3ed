"""What earlier releases wrote still opens, and earns the same marks.

The release of format 2 wrote the files in format-2/. Only the notebook's three answers were filled in afterwards.
"""

import csv
import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from threading import Event

import pytest

from relmo.course import problem
from relmo.teach import cli
from relmo.teach.assign.assignment import Assignment
from relmo.teach.assign.autograder import write_autograder
from relmo.teach.grade.runner import Limits, run_otter
from tests.book import ROOT

FORMAT_2 = Path(__file__).with_name("format-2")
RELEASES = {1: "54ff1da", 2: "1c3e177"}  # the commit that released each format


def sheet(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_an_assignment_in_format_2_gives_the_key_that_it_always_did(tmp_path):
    assert cli.main(["key", str(FORMAT_2), "--out", str(tmp_path / "key.csv")]) == 0
    assert sheet(tmp_path / "key.csv") == sheet(FORMAT_2 / "key.csv")


def test_a_handout_in_format_2_earns_the_marks_that_it_always_did(tmp_path):
    shutil.copy(FORMAT_2 / "assignment.json", tmp_path)
    write_autograder(Assignment.load(tmp_path), tmp_path / "autograder.zip")
    (tmp_path / "submitted").mkdir()
    shutil.copy(FORMAT_2 / "hw2-007.ipynb.json", tmp_path / "submitted/hw2-007.ipynb")
    assert cli.main(["grade", str(tmp_path), str(tmp_path / "submitted")]) == 0
    released = sheet(FORMAT_2 / "grades.csv")  # new columns come only after these
    assert [row[: len(released[0])] for row in sheet(tmp_path / "grades/grades.csv")] == released


def test_a_grade_sheet_in_format_2_fills_a_gradebook(tmp_path):
    exported, out = tmp_path / "exported.csv", tmp_path / "filled.csv"
    exported.write_text("Student,ID,SIS User ID,Section,hw2 (9)\nPoints Possible,,,,6\nStudent 7,55,007,A,\n")
    arguments = [FORMAT_2, exported, "--grades", FORMAT_2 / "grades.csv", "--out", out]
    assert cli.main(["gradebook", *map(str, arguments)]) == 0
    assert sheet(out)[-1] == ["Student 7", "55", "007", "A", "4.5"]


def released_zip(commit, problems, folder):
    """Run `relmo assign` as it was at that commit. Its zip holds a whole release, so it is too big to store."""
    command = ["git", "-C", ROOT, "archive", "--format=zip", commit, "relmo"]
    archive = shutil.which("git") and subprocess.run(command, capture_output=True).stdout
    if not archive:
        pytest.skip(f"needs a clone whose history has {commit}")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    (folder / "roster.csv").write_text("id\n007\n008\n")
    assign = ["assign", "roster.csv", *problems, "--course", "AE 401", "--out", "hw"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    subprocess.run(
        [sys.executable, "-m", "relmo.course.cli", *assign], cwd=folder, env=environment, check=True
    )
    return folder / "hw/autograder.zip"


@pytest.mark.parametrize("format", [1, pytest.param(2, marks=pytest.mark.exhaustive)])
def test_a_released_zip_is_graded_with_its_own_bank(tmp_path, format):
    ids = ["curtis-7.7", "curtis-7.12", "curtis-7.10", "design-delivery"]
    autograder = released_zip(RELEASES[format], ids, tmp_path)
    first, second = (problem(id, "007", "AE 401").answer for id in ids[:2])
    cells = [
        "from relmo.course import problem, problem_ids\n"
        f"assert ('curtis-7.12b' in problem_ids()) == {format > 1}",
        f"problem('curtis-7.7', '007', 'AE 401').check({first})",  # checked, and never stored
        f"import sympy\nanswer2 = sympy.Matrix([{second}])",
        "answer_3 = problem('curtis-7.10', '008', 'AE 401').answer",
        "problem('design-delivery', '007', 'AE 401').solution()",  # which checks its own answer
    ]
    result = run_otter(autograder, cells, "007", Limits(30, 300), Event())
    assert [score for score, _ in result.marks.values()] == [1, 1, 0, 0]
    assert result.notes == [
        ("reads the answer", "As it ran, it asked curtis-7.10 for its `answer`."),
        ("another id", "The answer to problem 3 is right for other numbers: those of '008' in 'ae 401'."),
    ]


def test_the_released_front_page_can_still_import_the_wheels_name():
    from relmo.teach.wheel import NAME

    assert NAME.startswith("relmo-") and NAME.endswith("-py3-none-any.whl")
