"""`relmo problems`, `assign` and `key`: what they write, and what they refuse to spoil."""

import csv
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from markdown_it import MarkdownIt

from relmo.course import problem, problem_ids
from relmo.teach import cli
from relmo.teach.assign import folder
from relmo.teach.assign.assignment import Assignment
from relmo.teach.assign.handout import handout
from relmo.teach.roster import Student

FORMAT_1 = Path(__file__).parents[1] / "format-1"
AWKWARD = ["007", "../x", "=SUM(A1)", "a\"b'c\\", "x", "CON", "zoë", "zoe"]


def assign(*more):
    return cli.main(["assign", "roster.csv", "curtis-7.12", "--course", "AE 401", "--out", "hw1", *more])


def sheet(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.fixture(autouse=True)
def in_a_folder_with_a_roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roster.csv").write_text("id\n001\n002\n003\n")


def test_the_bank_is_listed_without_the_instructors_tools_and_the_rest_say_how_to_get_them():
    script = """
import sys
sys.modules.update(dict.fromkeys(["otter", "openpyxl", "tqdm", "psutil"]))
from relmo.teach.cli import main
assert main(["problems"]) == 0
sys.exit(main(["grade", "hw1", "submissions"]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, errors="replace")
    rows = [line.split()[:3] for line in done.stdout.splitlines()[1:]]
    offered = [task for task in map(problem, problem_ids()) if not task.superseded_by]
    assert rows == [[task.id, str(task.chapter), task.difficulty] for task in offered]
    assert done.returncode == 1 and 'pip install ".[teach]"' in done.stderr and "Traceback" not in done.stderr


def test_a_handout_of_the_whole_bank_is_valid_runs_and_earns_nothing():
    notebook = handout(Assignment("hw1", "AE 401", problem_ids(), []), Student("007"))
    nbformat.validate(notebook)
    names = {}
    for cell in notebook["cells"]:
        exec(cell["source"] if cell["cell_type"] == "code" else "", names)
    text = json.dumps(notebook, ensure_ascii=False)
    assert "otter" not in text.lower()
    for number, name in enumerate(problem_ids(), start=1):
        task = problem(name, student="007", course="AE 401")
        assert names[f"problem_{number}"].given == task.given
        assert json.dumps(task.statement, ensure_ascii=False)[1:-1] in text
        assert task.answer_text not in text
        assert not task.check(names[f"answer_{number}"]).correct


def test_awkward_ids_stay_text_in_file_names_notebooks_and_the_key():
    with open("roster.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["id", "name"], *([id, "@name"] for id in AWKWARD)])
    assert assign() == 0 and cli.main(["key", "hw1"]) == 0
    assert {path.parent for path in Path().rglob("*.ipynb")} == {Path("hw1/handouts")}
    found = []
    for path in Path("hw1/handouts").iterdir():
        names = {}
        exec(nbformat.read(path, 4).cells[1].source, names)
        found.append(names["student"])
    assert sorted(found) == sorted(AWKWARD)
    rows = sheet("hw1/key.csv")[1:]
    assert [row[:2] for row in rows] == [["'" + id if id[0] == "=" else id, "'@name"] for id in AWKWARD]
    assert [row[4] for row in rows] == [problem("curtis-7.12", id, "AE 401").answer_text for id in AWKWARD]


def test_a_name_is_not_markup():
    notebook = handout(Assignment("hw1", "AE 401", [], []), Student("7", "<b>*A*</b> [x](y)\n# `B`"))
    page = MarkdownIt().render(notebook["cells"][0]["source"])
    assert "&lt;b&gt;*A*&lt;/b&gt; [x](y) # `B` (7)" in page


def test_the_zip_carries_relmo_and_never_asks_for_it_by_name():
    assert assign() == 0
    with zipfile.ZipFile("hw1/autograder.zip") as archive:
        assert {"setup.sh", "run_autograder", "relmo/course/bank/__init__.py"} <= set(archive.namelist())
        installs = (archive.read("environment.yml") + archive.read("setup.sh")).decode()
    assert "scipy" in installs and "relmo" not in installs


def test_nothing_is_overwritten_unless_told(capsys):
    assert assign() == 0 and cli.main(["key", "hw1"]) == 0
    before = snapshot()
    Path("roster.csv").write_text("id\n009\n")
    assert assign() == 1 and cli.main(["key", "hw1"]) == 1
    assert capsys.readouterr().err.count("--force") == 2
    assert {path for path, content in snapshot().items() if before.get(path) != content} == {
        Path("roster.csv")
    }


def test_a_file_that_is_in_the_way_is_kept_even_if_the_command_never_ran_there():
    Path("hw1").mkdir()
    Path("hw1/autograder.zip").write_text("mine")
    before = snapshot()
    assert assign() == 1 and snapshot() == before


def test_force_removes_only_its_own_untouched_files():
    assert assign() == 0
    Path("hw1/handouts/notes.txt").write_text("mine")
    Path("hw1/handouts/hw1-002.ipynb").write_text("edited")
    Path("roster.csv").write_text("id\n001\n004\n")
    assert assign("--force") == 0
    names = sorted(path.name for path in Path("hw1/handouts").iterdir())
    assert names == ["hw1-001.ipynb", "hw1-002.ipynb", "hw1-004.ipynb", "notes.txt"]


@pytest.mark.parametrize("again", [False, True])
def test_an_interruption_while_writing_leaves_things_as_they_were(monkeypatch, again):
    def interrupt(*_):
        raise KeyboardInterrupt

    assert not again or assign("--name", "earlier") == 0
    before = snapshot()
    monkeypatch.setattr(folder, "write_autograder", interrupt)
    assert assign("--force") == 130 and snapshot() == before


@pytest.mark.parametrize("failing", [2, 9])
def test_a_failure_while_replacing_puts_the_old_files_back(monkeypatch, failing):
    assert assign("--name", "earlier") == 0
    before, calls, replace = snapshot(), [], Path.replace

    def locked(source, destination):
        calls.append(source)
        if len(calls) == failing:
            raise PermissionError(13, "Open in another program", str(source))
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", locked)
    assert assign("--force") == 1 and snapshot() == before


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("assign roster.csv curtis-7.122 --course c --out hw1", "Did you mean 'curtis-7.12'"),
        ("assign roster.csv curtis-7.1 CURTIS-7.1 --course c --out hw1", "curtis-7.1 more than once"),
        ("assign absent.csv curtis-7.1 --course c --out hw1", "absent.csv"),
        ("assign roster.csv curtis-7.1 --course c --out roster.csv --force", "is a file"),
        ("key .", "no assignment.json"),
        ("problems --chapter 99", "Choose from 1, 2"),
    ],
)
def test_a_slip_gets_its_cause_and_writes_nothing(capsys, command, cause):
    before = snapshot()
    assert cli.main(command.split()) == 1
    assert cause in capsys.readouterr().err and snapshot() == before


def test_an_assignment_in_format_1_gives_the_key_that_it_always_did():
    assert cli.main(["key", str(FORMAT_1), "--out", "key.csv"]) == 0
    assert sheet("key.csv") == sheet(FORMAT_1 / "key.csv")


@pytest.mark.parametrize(
    ("change", "cause"), [({"format": 99}, "format 99, and"), ({"students": [{}]}, "is damaged")]
)
def test_a_newer_or_damaged_assignment_is_refused(capsys, change, cause):
    record = shutil.copytree(FORMAT_1, Path("hw1")) / "assignment.json"
    record.write_text(json.dumps(json.loads(record.read_bytes()) | change))
    assert cli.main(["key", "hw1", "--force"]) == 1 and cause in capsys.readouterr().err
