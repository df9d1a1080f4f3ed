"""The whole way through real Otter: a roster, hand-outs, good and bad submissions, and the grade sheet."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path
from threading import Event

import psutil
import pytest

from relmo.course import problem
from relmo.teach import cli
from relmo.teach.grade.runner import Limits, _supervise, run_otter

COURSE = "AE 401"
PROBLEMS = ["curtis-7.7", "curtis-7.12", "write-no-drift"]
FORMAT_1 = Path(__file__).with_name("format-1")
NO_DRIFT = """\
def answer_3(x, y, vx, e, f, omega):
    rho = 1 + e * np.cos(f)
    return -(1 + 1 / rho) * omega * x - e * np.sin(f) / rho * (vx - omega * y)"""


def right(number, student, factor=1):
    return f"answer_{number} = {factor * problem(PROBLEMS[number - 1], student, COURSE).answer:.4g}"


def filled(folder, student, *cells):
    """A student's hand-out, with these cells at its end."""
    notebook = json.loads((folder / f"hw1/handouts/hw1-{student}.ipynb").read_bytes())
    blank = notebook["cells"][-1]
    notebook["cells"] += [{**blank, "id": f"own-{k}", "source": source} for k, source in enumerate(cells)]
    notebook["metadata"]["kernelspec"]["name"] = "conda-env-on-a-laptop"
    return json.dumps(notebook)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a course")
    rows = [f"00{k},Student {k},s{k}@example.edu" for k in range(1, 8)]
    (folder / "roster.csv").write_text("\n".join(["id,name,email", *rows, "008,=SUM(A1),"]))
    arguments = [str(folder / "roster.csv"), *PROBLEMS, "--course", COURSE, "--out", str(folder / "hw1")]
    assert cli.main(["assign", *arguments]) == 0
    return folder


@pytest.fixture(scope="module")
def grades(folder):
    submissions = {
        "student2_502_9002_hw1-002-1.ipynb": filled(
            folder,
            "002",
            "1 / 0",
            "if True print('a')",
            "exit()",
            "raise ValueError(chr(0xD800))",
            right(1, "002"),
            right(2, "002", factor=1e-3),
            "while True:\n    try: print('again')\n    except Exception: pass",
            NO_DRIFT,
            "import os\nos.chdir('..')\nopen = True",
        ),
        "hw1-003.ipynb": filled(folder, "003"),
        "hw1-004.ipynb": filled(folder, "004")[:500],
        "hw1-005.ipynb": filled(
            folder,
            "005",
            "student = '00' + '1'",
            right(1, "001"),
            right(2, "005"),
            "def answer_3(*arguments):\n    while True: pass",
        ),
        "hw1-006.ipynb": filled(
            folder,
            "006",
            right(1, "006"),
            "while True:\n    try: __import__('time').sleep(9)\n    except: pass",
            right(2, "006"),
            "def answer_3(*arguments):\n    import os\n    os._exit(1)",
        ),
        "hw1-999.ipynb": filled(folder, "008").replace("008", "999"),
    }
    submitted = folder / "submitted"
    submitted.mkdir()
    for name, content in submissions.items():
        (submitted / name).write_text(content)
    shutil.copy(FORMAT_1 / "hw1-007.ipynb.json", submitted / "hw1-007.ipynb")
    assert cli.main(["grade", str(folder / "hw1"), str(submitted), "--cell-timeout", "2"]) == 0
    with (folder / "hw1/grades/grades.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_grade_sheet_is_the_expected_one(grades):
    assert [row[:8] for row in grades] == [
        ["student", "name", *PROBLEMS, "total", "possible", "status"],
        ["001", "Student 1", "", "", "", "", "3", "missing"],
        ["002", "Student 2", "1", "0", "1", "2", "3", "error; timed out"],
        ["003", "Student 3", "0", "0", "0", "0", "3", "ok"],
        ["004", "Student 4", "", "", "", "", "3", "corrupt"],
        ["005", "Student 5", "0", "1", "0", "1", "3", "another id; timed out"],
        ["006", "Student 6", "1", "1", "0", "2", "3", "timed out; crashed"],
        ["007", "Student 7", "1", "1", "1", "3", "3", "ok"],
        ["008", "'=SUM(A1)", "", "", "", "", "3", "missing"],
        ["", "", "", "", "", "", "3", "unknown student"],
    ]
    assert "`while True:` ran for over 2 s and would not stop, and was left out" in grades[6][8]
    assert "`answer_3` ended the Python process" in grades[6][8]
    assert grades[-1][9] == "hw1-999.ipynb"


def test_feedback_names_the_slip_and_the_broken_cells_but_not_the_answer(folder, grades):
    pages = {path.stem[-3:]: path.read_text("utf-8") for path in (folder / "hw1/grades/feedback").iterdir()}
    assert len(pages) == 8
    task = problem("curtis-7.12", "002", COURSE)
    assert f"Problem 2 (curtis-7.12): 0 of 1\n{task.check(task.answer / 1000).message}\n" in pages["002"]
    assert f"{task.answer:.3g}" not in pages["002"]
    for phrase in (
        "Total: 2 of 3",
        "`1 / 0` raised ZeroDivisionError",
        "SyntaxError",
        "`while True:` was stopped",
    ):
        assert phrase in pages["002"]
    assert "loop that never ends" in pages["005"] and "001" not in pages["005"]


@pytest.mark.exhaustive
def test_a_cell_that_exhausts_the_memory_costs_no_other_answer(folder):
    code = ["greedy = []\nwhile True: greedy.append(b'x' * 10**7)", right(1, "001")]
    result = run_otter(folder / "hw1/autograder.zip", code, "001", Limits(30, 300, memory=8e8), Event())
    assert [score for score, _ in result.marks.values()] == [1, 0, 0]
    assert result.notes == [
        ("crashed", "The cell that begins `greedy = []` used over 0.8 GB of memory, and was left out.")
    ]


def test_a_second_grading_is_refused_unless_forced(folder, grades, capsys):
    assert cli.main(["grade", str(folder / "hw1"), str(folder / "submitted")]) == 1
    assert "--force" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("limits", "interrupted", "reason"),
    [
        (Limits(1, notebook=0.1), False, "as a whole was stopped"),
        (Limits(1, notebook=50, memory=1e6), False, "GB of memory"),
        (Limits(1, notebook=50), True, "interrupted"),
    ],
)
def test_a_run_that_is_stopped_takes_its_descendants_with_it(tmp_path, limits, interrupted, reason):
    script = """
import subprocess, sys, time
print(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"], start_new_session=True).pid, flush=True)
time.sleep(60)
"""
    cancelled = Event()
    if interrupted:
        cancelled.set()
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        child = psutil.Process(int(process.stdout.readline()))
        assert reason in _supervise(process, limits, cancelled, tmp_path / "none").what
    _, alive = psutil.wait_procs([child], timeout=1)
    assert all(member.status() == psutil.STATUS_ZOMBIE for member in alive)
