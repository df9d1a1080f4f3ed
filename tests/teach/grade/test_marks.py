"""No right answer is lost in silence, on Gradescope as under `relmo grade`. Each notebook holds many faults."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from threading import Event

import pytest

from relmo.course.own import pack
from relmo.teach import cli
from relmo.teach.assign.assignment import Assignment
from relmo.teach.assign.autograder import write_autograder
from relmo.teach.grade.runner import Limits, run_otter
from relmo.teach.roster import Student

COURSE = "AE 401"
STUDENTS = [Student(f"s00{k}", "", (f"u{k}@example.edu",)) for k in (1, 2, 3)]
OWN = """
from relmo.course import Ask, Given, define

common = dict(chapter=1, difficulty="warm-up", title="T", statement="S", hint="H")
for k in range(1, 11):
    define(f"p{k}", given={"a": Given(1, "", (2, 900, 1))}, asks=[Ask("twice"), Ask("thrice")], **common)(
        lambda a: [2 * a, 3 * a]
    )
for k in range(11, 14):
    define(f"p{k}", trial=lambda between: (between("x", 1, 2),), asks=[Ask("y")], **common)(lambda x: 5 * x)
"""
IDS = [*(f"p{k}" for k in range(1, 14)), "design-delivery"]
SETUP = f"""
from relmo.course import problem
from relmo.course.own import unpack
unpack({pack(OWN)!r})
student, course = "s001", {COURSE!r}
def mine(k): return problem(f"p{{k}}", student, course)
def solve(k): return [2 * mine(k).given["a"], 3 * mine(k).given["a"]]
"""


@pytest.fixture(scope="module")
def autograder(tmp_path_factory):
    path = tmp_path_factory.mktemp("set") / "autograder.zip"
    write_autograder(Assignment("hw", COURSE, IDS, STUDENTS, {"p1": 3, "p2": 0.5}, True, OWN), path)
    return path


def run(autograder, cells, student="s001", beside=None):
    result = run_otter(autograder, cells, student, Limits(30, 300), Event(), beside)
    return {name: score for name, (score, _) in result.marks.items() if score}, result.notes


def test_a_right_answer_earns_its_mark_whatever_becomes_of_its_name(autograder):
    marks, notes = run(
        autograder,
        [
            SETUP,
            "answer_1 = solve(1)\nmine(1).check(answer_1)",
            "answer_1 = 'overwritten after its check'",
            "mine(2).check(solve(2))",
            "answer_3 = solve(3)",
            "answer_3 = ...\nget_ipython().kernel.do_shutdown(True)",
            "answer_4 = solve(4)\nanswer_4 = ...",
            "answer_5 = solve(5)\ndel answer_5",
            "answer_6 = ...\nAnswer6 = solve(6)",
            "answer_7 = solve(7)\n%reset -f",
            SETUP,
            "answer_8 = [solve(8)[0], 1]",
            "answer_9 = [1, 1]\nmine(9).check(answer_9)\nanswer_10 = ...",
            "def answer_11(x): return mu * x",
            "mu = 5\nmine(11).check(answer_11)",
            "def answer_12(x): return times(x)\ndef times(x): return nu * x\nnu = 5",
            "def answer_13(x): return 5 * x",
            "def answer_13(x):\n    return ...",
            "problem('design-delivery', student, course).solution()",
            "import builtins, warnings, numpy\nwarnings.simplefilter('error')\nnumpy.seterr(all='raise')",
            "numpy.linalg.norm = builtins.round = 3",
            "student = course = problem = np = open = grader = otter = mu = nu = get_ipython = len = 'x'",
        ],
    )
    peek = "As it ran, it asked design-delivery for its `solution`."
    ones = dict.fromkeys(["p3", "p4", "p5", "p6", "p7", "p11", "p12", "p13"], 1)
    assert (marks, notes) == ({"p1": 3, "p2": 0.5, "p8": 0.5, **ones}, [("reads the answer", peek)])


def test_a_doubtful_answer_earns_nothing_and_says_why(autograder):
    marks, notes = run(
        autograder,
        [
            SETUP,
            "answer_1 = solve(1)",
            "answer_1 = [1, 1]",
            "answer_2 = ...\nanswer_3 = solve(2)",
            "course = 'AE 402'\nanswer_4 = solve(4)\nmine(5).check(solve(5))\ncourse = 'AE 401'",
            "student = 's002'\nanswer_6 = solve(6)\nmine(6).check(answer_6)\nstudent = 's001'",
            "assert problem('p7').check([2, 3])\nanswer_7 = [1, 1]",
            f"unpack({pack(OWN.replace('[2 * a, 3 * a]', '[1, 1]'))!r})\nassert mine(8).check([1, 1])",
            "answer_9a, answer_9b = solve(9)\nresult = tuple(solve(10))",
            "def answer_11(x):\n    return ...\ndef fivefold(x): return 5 * x\ndef other(y): exit()",
        ],
    )
    other = "The answer to problem {} is right for other numbers: those of {}.".format
    stray = "`{0}` held the right answer to problem {1}, and `answer_{1}` does not.".format
    assert marks == {}
    assert notes == [
        ("misplaced answer", "`answer_1` held the right answer to problem 1, before it was changed."),
        ("misplaced answer", "`answer_3` held the right answer to problem 2, and `answer_2` does not."),
        ("other numbers", other(4, "'s001' in 'ae 402'")),
        ("other numbers", other(5, "'s001' in 'ae 402'")),
        ("another id", other(6, "'s002' in 'ae 401'")),
        ("other numbers", other(8, "a problem that the notebook changed")),
        ("misplaced answer", stray("answer_9a, answer_9b", 9)),
        ("misplaced answer", stray("result", 10)),
        *(("misplaced answer", stray("fivefold", k)) for k in (11, 12, 13)),  # one problem under three ids
    ]


@pytest.mark.exhaustive
def test_right_numbers_in_a_form_that_is_not_read_are_flagged_and_wrong_ones_are_not(autograder):
    cells = [
        SETUP,
        "answer_1 = dict(zip('ab', solve(1)))",
        "answer_2 = (x for x in solve(2))\nmine(2).check(answer_2)",
        "answer_3 = 'v1 = {} m/s^2, v2 = {:e}'.format(*solve(3))",
        "answer_4 = [str(x) for x in solve(4)]",
        "answer_5 = {'a': 1, 'b': 1}\nanswer_6 = 'no idea'\nanswer_7 = __import__('itertools').count()",
        "answer_8 = []\nanswer_8.append(answer_8)",
    ]
    text = (
        "`answer_{}` holds the right numbers, but not as a number or a list of numbers: twice; thrice.".format
    )
    assert run(autograder, cells) == ({}, [("unread answer", text(k)) for k in (1, 2, 3, 4)])


@pytest.mark.exhaustive
def test_guessing_at_a_slip_cannot_cost_a_mark(tmp_path):
    """On values that it was not meant for, one solver never returns, and another ends Python."""
    own = """
import os, time
from relmo.course import Ask, Given, define
for id, fail in ("fine", None), ("slow", lambda: time.sleep(99)), ("fatal", lambda: os._exit(1)):
    def solver(a, fail=fail):
        return (a > 900 and fail and fail()) or [2 * a, 3 * a]
    define(id, title="T", statement="S", given={"a": Given(5, "m")}, asks=[Ask("x"), Ask("y")])(solver)
"""
    ids = ["slow", "fine", "fatal"]
    write_autograder(Assignment("hw", COURSE, ids, STUDENTS, {}, True, own), tmp_path / "a.zip")
    cells = [SETUP, *(f"problem({id!r}, student, course).check([10, 1])" for id in ids)]
    marks, notes = run(tmp_path / "a.zip", cells)
    assert (marks, notes) == (dict.fromkeys(ids, 0.5), [])


def notebook(cells, student, shown=()):
    code = {"cell_type": "code", "execution_count": None, "outputs": []}
    tags = {"tags": ["skip-execution", "otter_ignore"]}
    stamp = {"course": COURSE, "problems": IDS, "student": student}
    cells = [{**code, "metadata": tags, "source": cell} for cell in cells]
    for cell, text in zip(cells[::-1], shown[::-1], strict=False):
        cell["outputs"] = [{"output_type": "stream", "name": "stdout", "text": [text]}]
    return json.dumps({"cells": cells, "metadata": {"relmo": stamp}, "nbformat": 4, "nbformat_minor": 4})


def on_gradescope(autograder, root, files, users):
    with zipfile.ZipFile(autograder) as archive:
        archive.extractall(root / "source")
    for name, text in files.items():
        (root / "submission" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "submission" / name).write_text(text)
    users = [{"email": f"U{k}@example.edu"} for k in users]
    (root / "submission_metadata.json").write_text(json.dumps({"users": users}))
    script = root / "source/run_otter.py"
    script.write_text(script.read_text().replace('"/autograder"', repr(str(root))))
    subprocess.run([sys.executable, "-X", "utf8", script], check=True)
    results = json.loads((root / "results/results.json").read_bytes())
    staff = [test for test in results["tests"] if test["visibility"] == "hidden"]
    results["tests"] = [test for test in results["tests"] if test not in staff]
    assert "another id" not in results["output"]
    assert [test["max_score"] for test in results["tests"]] == [3, 0.5, *[1] * 12]
    marks = {test["name"]: test["score"] for test in results["tests"] if test["score"]}
    notes = "".join(each["output"] for each in [*staff, results])
    return marks, [line.partition(":")[0] for line in notes.splitlines()]


@pytest.mark.exhaustive
def test_gradescope_survives_a_dead_kernel_and_finds_the_member_whose_notebook_it_is(autograder, tmp_path):
    cells = [
        SETUP.replace('"s001"', '"s002"'),
        "import relmo, os\nassert relmo.__file__.startswith(os.environ['RELMO_RUN'])\nanswer_1 = solve(1)",
        "from working import answer_11",
        "import ctypes\nctypes.string_at(0)",
    ]
    files = {
        "hw/class.ipynb": notebook(cells, ""),
        "hw/working.py": "def answer_11(x): return 5 * x",
        "hw/otter.py": "raise SystemExit",
        "broken.ipynb": "{",
    }
    marks, statuses = on_gradescope(autograder, tmp_path, files, users=[1, 2, 3])
    assert (marks, statuses) == ({"p1": 3, "p11": 1}, ["crashed", "group", "duplicate"])


def test_on_gradescope_a_copy_is_graded_with_the_uploaders_numbers(autograder, tmp_path):
    cells = [SETUP, "answer_1 = solve(1)\nmine(1).check(answer_1)", "student = 's002'\nanswer_2 = solve(2)"]
    marks, statuses = on_gradescope(autograder, tmp_path, {"a.ipynb": notebook(cells, "s001")}, users=[2])
    assert (marks, set(statuses)) == ({"p2": 0.5}, {"another id"})


@pytest.mark.exhaustive
def test_a_saved_correct_that_does_not_recur_is_flagged_on_gradescope_as_it_is_here(autograder, tmp_path):
    cells = [
        SETUP + "k = -1\nanswer_1 = [k * x for x in solve(1)]",
        "k = 1\nanswer_3 = solve(3)\nanswer_5 = [1, 1]\nmine(4).slips",
        "print(mine(1).check(answer_1))",
        "mine(2).check([1, 1])\nmine(3).check(answer_3)",
        "print(mine(4).check([1, 1]), problem('p5').check([2, 3]))",
    ]
    text = notebook(cells, "s001", ["Correct.", "Correct.", "Not correct. Try again. Correct."])
    expected = {"p3": 1}, ["reads the answer", "out of order"]
    assert on_gradescope(autograder, tmp_path, {"a.ipynb": text}, users=[1]) == expected

    Assignment("hw", COURSE, IDS, STUDENTS, {}, True, OWN).save(tmp_path)
    shutil.copy(autograder, tmp_path)
    assert cli.main(["grade", str(tmp_path), str(tmp_path / "submission")]) == 0
    row = (tmp_path / "grades/grades.csv").read_text("utf-8").splitlines()[1]
    assert ",1,14,reads the answer; out of order," in row and re.findall(r"problem \d+", row) == ["problem 1"]


def test_on_gradescope_an_upload_with_no_notebook_says_so(autograder, tmp_path):
    assert on_gradescope(autograder, tmp_path, {"hw.pdf": ""}, users=[1]) == ({}, ["missing"])


@pytest.mark.exhaustive
def test_otters_own_command_gives_the_same_marks(autograder, tmp_path):
    (tmp_path / "a.ipynb").write_text(
        notebook([SETUP, "answer_1 = [solve(1)[0], 1]\nanswer2 = solve(2)"], "s001")
    )
    command = [sys.executable, "-X", "utf8", "-m", "otter", "run", "a.ipynb", "-a", autograder]
    plugin = {"PYTHONPATH": str(autograder)}
    subprocess.run(command, cwd=tmp_path, env=os.environ | plugin, check=True, capture_output=True)
    tests = json.loads((tmp_path / "results.json").read_bytes())["tests"]
    assert [(test["score"], test["max_score"]) for test in tests[:3]] == [(1.5, 3), (0.5, 0.5), (0, 1)]
