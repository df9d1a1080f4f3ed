"""A course system's download says who uploaded each notebook, and a row is "ok" only if that is right."""

import io
import json
import zipfile

import pytest

from relmo.teach.assign.assignment import Assignment
from relmo.teach.collect.archives import unpacked
from relmo.teach.collect.submissions import collect
from relmo.teach.roster import Student

CLASS = [
    Student("k17", "Zoë Núñez", ("4410", "z_n", "zoe@example.edu")),
    Student("k18", "Two, Student", ("4411", "n", "two@example.edu")),
]
MANIFEST = "submission_80:\n  :submitters:\n  - :name: Z N\n    :sid: ''\n    :email: Zoe@example.edu\n"
BY_ZOE = {
    "canvas": "nunezzoe_4410_901_{}",
    "canvas, late": "nunezzoe_LATE_4410_901_{}",
    "moodle": "Zoë Núñez_31_assignsubmission_file_/{}",
    "moodle, flat": "Zoë Núñez_31_assignsubmission_file_{}",
    "blackboard": "Week_1_z_n_attempt_2027-02-03-09-30-00_{}",
    "brightspace": "88-12 - Zoë Núñez - Feb 3, 2027 930 AM/{}",
    "brightspace, flat, with the id": "88-12 - k17 Zoë Núñez - 3 February 2027 0930 - {}",
    "gradescope": "export/submission_80/{}",
    "classroom": "Zoë Núñez - {}",
}


def notebook(student, typed=None):
    """A hand-out, or with `typed` the whole class's notebook."""
    stamp = {"format": 1, "course": "AE 401", "problems": ["sag"], "student": student}
    cell = {"cell_type": "code", "source": f"student = {typed or repr(student)}  # yours\n"}
    return json.dumps({"cells": [cell], "metadata": {"relmo": stamp}})


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture
def rows(tmp_path):
    def rows(files, students=CLASS):
        path = tmp_path / "download.zip"
        path.write_bytes(zipped({"export/submission_metadata.yml": MANIFEST, **files}))
        with unpacked(path) as folder:
            found = collect(Assignment("hw1", "AE 401", ["sag"], students), folder)
            for row in found:
                row.beside = {name: file.read_text() for name, file in row.beside.items()}
        return found

    return rows


def brief(rows):
    return [(r.student and r.student.id, *(status for status, _ in r.notes)) for r in rows if r.file]


@pytest.mark.parametrize("system", BY_ZOE)
def test_honest_work_is_ok_and_a_copy_is_on_the_uploaders_row(rows, system):
    honest = rows({BY_ZOE[system].format("hw1-k17.ipynb"): notebook("k17")})
    assert (brief(honest), honest[0].trusted) == ([("k17",)], system == "classroom")
    assert brief(rows({BY_ZOE[system].format("hw1-k18.ipynb"): notebook("k18")})) == [("k17", "another id")]


@pytest.mark.parametrize("system", BY_ZOE)
@pytest.mark.parametrize(
    "chosen",
    [
        "k18.ipynb",
        "twostudent_4411_902_a.ipynb",
        "Student Two_32_assignsubmission_file_a.ipynb",
        "x_n_attempt_2027-02-03-09-30-00_a.ipynb",
        "89-12 - Student Two - Feb 3, 2027 930 AM - a.ipynb",
        "Student Two - a.ipynb",
    ],
)
def test_a_chosen_name_does_not_pass_for_a_prefix(rows, system, chosen):
    files = {BY_ZOE[system].format(chosen): notebook("k18")}
    assert brief(rows(files)) == [("k17", "another id")]
    assert len(brief(rows(files, [Student("k17"), Student("k18", "", ("4411",))]))[0]) > 1


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("anon_Qp7Lm_901_{}", "Canvas hides"),
        ("anon_44110_901_{}", "Canvas hides"),
        ("Participant_31_assignsubmission_file/{}", "Moodle hides"),
        ("Teilnehmer/in_31_assignsubmission_file/{}", "Moodle names the uploader 'in'"),
        ("Team 3_31_assignsubmission_file/{}", "'Team 3'"),
        ("visitor_4499_901_{}", "'visitor'"),
        ("Week 1_visitor_attempt_2027-02-03-09-30-00_{}", "'visitor'"),
        ("A Visitor - {}", "'A Visitor'"),
        ("submission_80/{}", "submission_metadata.yml is missing"),
    ],
)
def test_an_unknown_uploader_is_flagged_with_what_was_believed_and_graded(rows, name, doubt):
    row = rows({name.format("hw1-k18.ipynb"): notebook("k18")})[1]
    ((status, text),) = row.notes
    assert (status, row.code is not None, row.trusted) == ("unverified", True, False)
    assert doubt in text and "'k18', from the file's name" in text


@pytest.mark.parametrize(
    "name",
    [
        "hw1-k17",
        "hw1_2027_2_final",
        "AE 401 - hw1",
        "k17 - Copy",
        "week_1_2_all/a",
        "k17/twostudent_4411_9_a",
    ],
)
def test_a_plain_name_is_ok_and_marked_as_trusted(rows, name):
    found = rows({f"{name}.ipynb": notebook("k17")})
    assert (brief(found), found[0].trusted) == ([("k17",)], True)


@pytest.mark.parametrize("name", ["hw1_k17", "Zoe Nunez homework", "Zoe Nunez/hw1", "z_n/hw1-k18"])
def test_a_plain_name_that_disagrees_with_the_id_inside_is_flagged(rows, name):
    assert brief(rows({f"{name}.ipynb": notebook("k18")})) == [("k17", "another id")]


@pytest.mark.parametrize(
    ("name", "typed", "expected"),
    [
        ("hw1", "12", ("12",)),
        ("hw1-1", "' 12 '", ("12",)),
        ("bb_51_9_hw1-1", "'12'", ("12",)),
        ("hw1", "7", ("007", "mistyped id")),  # its checks used the numbers of "7"
        ("hw1", "'21'", (None, "unknown student")),
        ("hw1", "''", (None, "unknown student")),
        ("bb_51_9_hw1", "'21'", ("12", "mistyped id")),
        ("bb_51_9_hw1", "''", ("12", "no id")),
        ("bb_51_9_hw1", "1", ("12", "another id")),
    ],
)
def test_the_id_typed_into_the_class_notebook_is_weighed(rows, name, typed, expected):
    students = [Student("1", "A A"), Student("12", "B B"), Student("007", "C C")]
    assert brief(rows({f"{name}.ipynb": notebook("", typed)}, students)) == [expected]


def test_ids_that_release_0_1_read_still_find_their_uploaders(rows):
    students = [Student("#k17", "", ("#z_n",)), Student("4411"), Student("7")]
    files = {
        BY_ZOE["blackboard"].format("a.ipynb"): notebook("#k17"),
        "canvas/twostudent_4411_9_a.ipynb": notebook("4411"),
        "export/submission_80/a.ipynb": notebook("7"),
        "export/submission_metadata.yml": MANIFEST.replace("''", "00007"),
    }
    assert brief(rows(files, students)) == [("#k17",), ("4411",), ("7",)]
    assert brief(rows({"k17.ipynb": notebook("4411")}, students)) == [("#k17", "another id")]


def test_attempts_come_in_order_of_time_each_with_its_own_files(rows):
    early, late = (f"88-12 - Zoë Núñez - Feb 3, 2027 {time}/" for time in ("111 AM", "1005 AM"))
    files = {f"{late}a.ipynb": notebook("k17"), f"{early}a.ipynb": notebook("k17"), f"{late}w.py": "new"}
    first, second, _ = rows(files)
    assert (first.beside, second.beside) == ({}, {"w.py": "new"})
    assert first.notes[0][1].endswith("an earlier one, of 2027-02-03 01:11.")
    assert second.notes[0][1].endswith("the latest, of 2027-02-03 10:05.")


def test_a_group_is_graded_with_the_numbers_in_its_notebook_whatever_the_order(rows):
    people = ["  - :sid: k17\n", "  - :sid: k18\n"]
    for order in (people, people[::-1]):
        manifest = "submission_80:\n  :submitters:\n" + "".join(order)
        found = rows(
            {"export/submission_80/a.ipynb": notebook("k18"), "export/submission_metadata.yml": manifest}
        )
        assert [(row.notes[0][0], bool(row.code)) for row in found] == [("group", False), ("group", True)]


def test_a_login_is_not_taken_for_a_classmates_that_it_ends_with(rows):
    name = "Week_1_{}_attempt_2027-02-03-09-30-00_a.ipynb".format
    files = {name("z_n"): notebook("k17"), name("visitor_n"): notebook("k18")}
    assert brief(rows(files)) == [("k17",), ("k18", "unverified")]


def test_a_plain_name_with_two_students_in_it_is_flagged(rows):
    assert brief(rows({"k17_hw1-k18.ipynb": notebook("k18")})) == [("k18", "unverified")]
    assert brief(rows({"AE 401 hw1.ipynb": notebook("402")}, [Student("401"), Student("402")])) == [("402",)]


def test_blackboards_receipt_names_an_uploader_whose_login_the_roster_lacks(rows):
    prefix = "Week 1_zz_attempt_2027-02-03-09-30-00"
    found = rows({f"{prefix}_a.ipynb": notebook("k17"), f"{prefix}.txt": "Name: Zoë Núñez (zz)\n"})
    assert (brief(found), found[0].beside) == ([("k17",)], {})


@pytest.mark.parametrize("form", [*BY_ZOE.values(), "k17/{}"])
def test_a_notebook_gets_its_uploaders_files_and_nobody_elses(rows, form):
    files = {form.format("a.ipynb"): notebook("k17"), form.format("working.py"): "mine", "loose.py": ""}
    files |= {"twostudent_4411_9_a.ipynb": notebook("k18"), "twostudent_4411_10_working-1.py": "theirs"}
    mine, theirs = rows(files)
    assert mine.beside == {"working.py": "mine"}
    assert theirs.beside == {"working-1.py": "theirs", "working.py": "theirs"}


def test_a_students_zip_is_opened_and_a_damaged_one_costs_nobody_else(rows):
    own = zipped({"work/a.ipynb": notebook("k17"), "work/data/x.csv": "1", "__MACOSX/work/a.ipynb": ""})
    mine, theirs = rows({"nunezzoe_4410_9_work.zip": own, "twostudent_4411_9_work.zip": own[:40]})
    assert (mine.notes, mine.beside) == ([], {"data/x.csv": "1"})
    assert theirs.notes == [("missing", "No notebook was found, only twostudent_4411_9_work.zip.")]


@pytest.mark.parametrize("encoding", ["utf-8", "cp850", "cp1252"])
def test_names_in_a_zip_are_decoded_and_stay_inside_the_folder(tmp_path, encoding):
    name = "Zoë Núñez".encode(encoding)
    data = zipped({"X" * len(name): "", "../../up.py": "", "/a\\b?.py": ""})
    (tmp_path / "a.zip").write_bytes(data.replace(b"X" * len(name), name))
    with unpacked(tmp_path / "a.zip") as folder:
        found = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert found == {"Zoë Núñez", "up.py", "a/b_.py"}
    assert not folder.exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [("cut.zip", "Cannot unpack"), ("a.ipynb", "not a folder or a zip"), ("no", "does not exist")],
)
def test_what_is_no_download_is_refused_with_the_cause(tmp_path, name, cause):
    (tmp_path / "cut.zip").write_bytes(zipped({"a.ipynb": "{}"})[:50])
    (tmp_path / "a.ipynb").write_text("{}")
    with pytest.raises(ValueError, match=cause), unpacked(tmp_path / name):
        pass
