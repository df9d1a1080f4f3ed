"""A term's ordinary troubles, through the commands and real Otter: odd machines, copying, edits and late work."""

import csv
import json
import shutil
import zipfile

import pytest

from relmo.course import problem
from relmo.course.solvers import solution_code
from relmo.teach import cli
from relmo.teach.collect import notebook as reading
from relmo.teach.grade import gradescope

COURSE, PROBLEMS = "AE 401", ["curtis-7.7b", "four-probes", "write-no-drift"]
NO_DRIFT = """\
def answer_3(x, y, vx, e, f, omega):
    rho = 1 + e * np.cos(f)
    return -(1 + 1 / rho) * omega * x - e * np.sin(f) / rho * (vx - omega * y)"""
WORKING = """\
def period_of(height):  # seconds for a lap
    return 2 * np.pi * np.sqrt((6378 + height) ** 3 / 398600)
def coast(start, height, laps):
    rate = 2 * np.pi / period_of(height)
    angle = rate * laps * period_of(height)
    return [(4 - 3 * np.cos(angle)) * start, 6 * (np.sin(angle) - angle) * start]
print(np.linalg.norm(coast(1.0, 300, 0.25)))"""


def value(number, id):
    answer = problem(PROBLEMS[number - 1], id, COURSE).answer
    return answer if isinstance(answer, float) else answer.tolist()


COLAB = "from google.colab import drive\ndrive.mount('/content/drive')\n"
LAPTOP = "%load_ext nb_black\n%matplotlib tk\nimport sys\nsys.stdout.encoding.lower()\n"
SOLVER = problem(PROBLEMS[2])._definition.solver
# What each student changes in a right notebook, then the score of its three problems and its status.
CASES = {
    "colab": ({"setup": COLAB + "{}", 1: "%matplotlib widget\n{}"}, "3", "ok"),
    "laptop": ({1: LAPTOP + "{}", 3: "%%black\n{}"}, "3", "ok"),
    "setup": ({"setup": "1 / 0\n{}"}, "", "setup failed"),
    "package": ({1: "import pykep\nanswer_1 = pykep.MU_EARTH"}, "", "own machine"),
    "order": ({1: "answer_1 = later", 3: "{}\nlater = 1", "saved": 1}, "2", "out of order"),
    "probes": ({2: "for k in 1, 2, 3, 4:\n    problem_2.check(k)\nanswer_2 = 9"}, "2", "ok"),
    "search": ({2: "answer_2 = next(k for k in (8, 9, 1, 2, 3, 4) if problem_2.check(k))"}, "3", "tried options"),
    "bank": ({3: f"from {SOLVER.__module__} import {SOLVER.__name__} as answer_3"}, "3", "reads the answer"),
    "spelt": ({1: "answer_1, = [getattr(p, 'ans' + 'wer') for p in [problem_1]]"}, "3", "reads the answer"),
    "pasted": ({3: f"{solution_code(SOLVER)}\nanswer_3 = {SOLVER.__name__}"}, "3", "published solution"),
    "friend": ({1: WORKING + "\n{}"}, "3", "alike"),
    "copier": ({1: WORKING + "\n{}"}, "3", "alike"),
    "dict": ({3: NO_DRIFT.replace("return ", "return dict(vy=") + ")"}, "2", "unread answer"),
    "practice": ({1: "problem('curtis-7.18').solution()\n{}"}, "3", "ok"),
    "late": ({1: "answer_1 = 1"}, "2", "ok"),
}  # fmt: skip


def relmo(*words):
    return cli.main(list(map(str, words)))


def solved(folder, id, changes):
    notebook = json.loads((folder / f"hw1/handouts/hw1-{id}.ipynb").read_bytes())
    cells = notebook["cells"]
    cells[1]["source"] = changes.get("setup", "{}").replace("{}", cells[1]["source"])
    for n, right in (1, f"answer_1 = {value(1, id)}"), (2, f"answer_2 = {value(2, id)}"), (3, NO_DRIFT):
        cells[4 * n]["source"] = changes.get(n, "{}").replace("{}", right)
        if changes.get("saved") == n:
            cells[4 * n + 1]["outputs"] = [{"output_type": "stream", "name": "stdout", "text": "Correct."}]
    cells[-1]["source"] = f"<b>{id}</b> thinks that lower is faster."
    return json.dumps(notebook)


def name_of(id):
    number = list(CASES).index(id)
    return f"{id}student_{'LATE_' * (id == 'late')}{700 + number}_{900 + number}_hw1.ipynb"


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("term")
    rows = [f'"{id}, Student",{700 + k},{id},u{k},S1,' for k, id in enumerate(CASES)]
    (folder / "canvas.csv").write_text(
        "\n".join(["Student,ID,SIS User ID,SIS Login ID,Section,hw1 (5)", *rows])
    )
    (folder / "why.md").write_text("Why does $x$ matter?")
    options = "--points", "1,1,1,2", "--course", COURSE, "--out", folder / "hw1"
    assert relmo("assign", folder / "canvas.csv", *PROBLEMS, folder / "why.md", *options) == 0
    (folder / "in").mkdir()
    for id, (changes, *_) in CASES.items():
        (folder / "in" / name_of(id)).write_text(solved(folder, id, changes))
    assert relmo("grade", folder / "hw1", folder / "in") == 0
    return folder


@pytest.fixture
def folder(graded, tmp_path, monkeypatch):
    shutil.copytree(graded, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def sheet(folder):
    with (folder / "hw1/grades/grades.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def edit(folder, **changes):
    """Save the sheet as a spreadsheet would, with semicolons and in another order."""
    rows = [row | changes.get(id, {}) for id, row in sheet(folder).items()]
    with (folder / "hw1/grades/grades.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=";")
        writer.writeheader()
        writer.writerows(rows[::-1])


def page(folder, id):
    return (folder / f"hw1/grades/feedback/hw1-{id}.txt").read_text("utf-8")


@pytest.mark.parametrize("id", CASES)
def test_each_trouble_gets_its_score_and_its_status(graded, id):
    row, (_, score, status) = sheet(graded)[id], CASES[id]
    assert (f"{sum(float(row[name]) for name in PROBLEMS):g}" if row[PROBLEMS[0]] else "") == score, row
    found = set(row["status"].split("; ")) - {"to mark"}
    assert status in found or (status == "ok" and not found), row
    assert row["total"] == ""  # the written question is not marked yet
    if status in ("tried options", "reads the answer", "published solution", "alike"):
        assert page(graded, id).strip().endswith("(why): not marked yet")


def test_written_answers_are_gathered_as_text(graded):
    html = (graded / "hw1/grades/written.html").read_text("utf-8")
    assert "&lt;b&gt;colab&lt;/b&gt; thinks" in html and html.count("lower is faster") == len(CASES)


def test_edits_outlast_a_regrade_and_reach_the_feedback_and_the_gradebook(folder, capsys):
    raised = {PROBLEMS[0]: "0,5", "why": "2", "comment": "=Good working.", "why comment": "Just so."}
    edit(folder, late=raised, colab={"why": "1"}, setup={"total": "4"})
    (folder / "mended.ipynb").write_text(solved(folder, "dict", {}))
    assert relmo("grade", "hw1", "mended.ipynb", "--late-penalty", "20%") == 0
    assert "Late: late." in capsys.readouterr().out
    rows = sheet(folder)
    assert [rows[id]["total"] for id in ("late", "colab", "setup")] == ["3.6", "4", "4"]
    assert rows["dict"][PROBLEMS[2]] == "1" and "alike" in rows["friend"]["status"]
    assert [
        ";0,5;" in path.read_text("utf-8") for path in folder.glob("hw1/grades/earlier/*/grades.csv")
    ] == [True]
    for words in "Total: 3.6 of 5", "0.5 of 1", "\n=Good working.", "Just so.", "late penalty of 0.9":
        assert words in page(folder, "late")

    (folder / "again").mkdir()
    shutil.copy(folder / "in" / name_of("late"), folder / "again")
    assert relmo("grade", "hw1", "again") == 1
    assert relmo("grade", "hw1", "again", "--force", "--extension", "late") == 0
    assert sheet(folder) == rows | {
        "late": rows["late"] | {"total": "4.5", "penalty": "", "extension": "yes"}
    }
    assert "extension covers that" in page(folder, "late")

    edit(folder, colab={"why": "2"}, late={PROBLEMS[0]: ""})  # an emptied cell goes back to the grader's mark
    assert relmo("gradebook", "hw1", "canvas.csv") == relmo("feedback", "hw1", "in", "--out", "back.zip") == 0
    exported = {
        row[2]: row[-1]
        for row in csv.reader((folder / "hw1/grades/hw1-canvas.csv").read_text().splitlines()[1:])
    }
    assert exported == {"colab": "5", "setup": "4", "late": "4"} and "Total: 5 of 5" in page(folder, "colab")
    with zipfile.ZipFile(folder / "back.zip") as archive:
        assert len(archive.namelist()) == 3 and b"Total: 5 of 5" in archive.read(
            "colabstudent_700_900_feedback.txt"
        )


def test_a_daily_penalty_waits_for_the_days_if_the_system_does_not_give_them(folder):
    edit(folder, late={"why": "2"})
    assert relmo("grade", "hw1", "--late-penalty", "10%/day") == 0
    assert (sheet(folder)["late"]["total"], sheet(folder)["late"]["status"]) == ("", "late")
    edit(folder, late={"late": "2.1", "extension": "1"})
    assert relmo("grade", "hw1") == 0 and sheet(folder)["late"]["total"] == "3.2"


def test_a_cell_that_is_no_number_stops_it_and_changes_nothing(folder, capsys):
    edit(folder, colab={"why": "two"})
    before = (folder / "hw1/grades/grades.csv").read_bytes()
    assert relmo("grade", "hw1") == 1 and "'two', is not a number" in capsys.readouterr().err
    assert (folder / "hw1/grades/grades.csv").read_bytes() == before


def test_blackboard_gives_times_and_attempts_and_takes_comments(folder):
    (folder / "bb").mkdir()
    for day, changes in ("01", {1: "answer_1 = 1"}), ("03", {}):
        (folder / f"bb/hw1_u0_attempt_2026-10-{day}-09-30-00_hw1.ipynb").write_text(
            solved(folder, "colab", changes)
        )
    shutil.rmtree(folder / "hw1/grades")
    assert relmo("grade", "hw1", "bb", "--latest", "--due", "2026-10-01", "--late-penalty", "10/day") == 0
    edit(folder, colab={"why": "2", "comment": "<i>Good"})
    header = "Last Name,First Name,Username,Student ID,Last Access,hw1 [Total Pts: 5] |5,Feedback to Learner"
    (folder / "bb.csv").write_text(f"{header}\ncolab,Student,u0,colab,,Needs Grading(5.00),Seen.\n")
    assert relmo("gradebook", "hw1", "bb.csv", "--out", "up.csv") == 0
    *_, mark, comment = list(csv.reader((folder / "up.csv").read_text().splitlines()))[1]
    assert (
        mark == "4"
        and comment.startswith("Seen.<br>")
        and "&lt;i&gt;Good" in comment
        and "1.4 days late" in comment
    )


def test_moodle_takes_feedback_back_under_its_own_names(folder):
    (upload := folder / "moodle/Student colab_371_assignsubmission_file").mkdir(parents=True)
    shutil.copy(folder / "in" / name_of("colab"), upload / "hw1.ipynb")
    edit(folder, colab={"why": "2"})
    assert relmo("feedback", "hw1", "moodle", "--out", "back.zip") == 0
    assert zipfile.ZipFile(folder / "back.zip").namelist() == [
        "Student colab_371_assignsubmission_file_feedback.txt"
    ]
    (folder / "m.csv").write_text(
        "Identifier,Full name,Grade,Maximum grade,Feedback comments\nParticipant 371,Student colab,,5,\n"
    )
    assert relmo("gradebook", "hw1", "m.csv", "--out", "up.csv") == 0
    assert "Total: 5 of 5" in (folder / "up.csv").read_text()


def test_a_released_sheet_keeps_its_edits_through_a_regrade(folder):
    """Such a sheet has no record. Its feedback pages tell the grader's marks from the instructor's."""
    edit(folder, late={PROBLEMS[0]: "1", "why": "1", "total": "4"}, dict={"why": "1", "total": "3"})
    (folder / "hw1/grades/record.json").unlink()
    for id in "late", "dict":
        (folder / "one.ipynb").write_text(solved(folder, id, {1: "answer_1 = 1"} if id == "late" else {}))
        assert relmo("grade", "hw1", "one.ipynb") == 0
        assert sheet(folder)[id]["total"] == "4"
    assert sheet(folder)["bank"][PROBLEMS[2]] == "1" and "reads the answer" in sheet(folder)["bank"]["status"]
    assert "asks" not in page(folder, "bank")


def test_a_huge_notebook_is_flagged_without_being_read(folder):
    with (folder / "huge.ipynb").open("wb") as file:
        file.truncate(reading.LARGEST + 1)
    assert reading.read_notebook(folder / "huge.ipynb", COURSE, PROBLEMS).notes[0][0] == "too large"


def test_on_gradescope_our_memory_limit_is_inside_the_containers(tmp_path, monkeypatch):
    monkeypatch.setattr(gradescope, "_CONTAINER", [tmp_path / "memory.max"])
    for text, limit in ("max", 2e9), ("768000000\n", 0.8 * 768e6):
        (tmp_path / "memory.max").write_text(text)
        assert gradescope._limits().memory == limit


OWN = """
from relmo.course import Ask, Given, define
@define("mine", title="T", statement="{a}", given={"a": Given(1, "", (2, 9, 1))}, asks=[Ask("x")])
def solve(a):
    return 2 * a
"""


def test_an_own_problem_that_is_corrected_remakes_the_key_and_one_that_never_ends_is_named(
    folder, capsys, monkeypatch
):
    def assign(body):
        (folder / "mine.py").write_text(OWN.replace("return 2 * a", body))
        return relmo("assign", "canvas.csv", "mine.py", "--course", COURSE, "--out", "own", "--force")

    assert assign("return 2 * a") == relmo("key", "own") == 0
    old = (folder / "own/key.csv").read_bytes()
    assert assign("return 3 * a") == 0
    assert (folder / "own/key.csv").read_bytes() != old == (folder / "own/key-earlier-1.csv").read_bytes()
    monkeypatch.setattr("relmo.teach.assign.own_problems.PATIENCE", 1.0)
    assert assign("while True: pass") == 1 and "mine, for colab" in capsys.readouterr().err


def test_a_hand_out_shows_its_hint_and_mathematics_before_it_is_run(graded):
    cells = json.loads((graded / "hw1/handouts/hw1-colab.ipynb").read_bytes())["cells"]
    shown = cells[11]["outputs"][0]["data"]["text/markdown"]
    assert "<summary>Hint" in shown and "$" in shown and "\\(" not in shown
