"""Whose notebook is this? Renamed, borrowed, doubled and damaged files each get the right row."""

import json

import pytest

from relmo.teach.assign.assignment import Assignment
from relmo.teach.assign.handout import handout
from relmo.teach.collect.submissions import collect
from relmo.teach.grade.kernel.session import whose
from relmo.teach.roster import Student

STUDENTS = [
    Student("007", "Oné, Student", ("501",)),
    Student("008", "Student Two", ("502",)),
    Student("008-1", "Same Name"),
    Student("0080", "Same Name"),
]
HOMEWORK = Assignment("hw1", "AE 401", ["curtis-7.12"], STUDENTS)


def notebook(student, code="", stamped=True, **stamp):
    content = handout(HOMEWORK, Student(student))
    content["cells"][-2]["source"] = code
    content["metadata"]["relmo"].update(stamp)
    return json.dumps(content if stamped else {**content, "metadata": {}})


@pytest.fixture
def rows(tmp_path):
    def rows(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(content, "utf-8")
        return [
            (row.student and row.student.id, [status for status, _ in row.notes], row.code is not None)
            for row in collect(HOMEWORK, tmp_path)
            if row.file
        ]

    return rows


@pytest.mark.parametrize(
    ("name", "student"),
    [
        ("hw1-007.ipynb", "007"),
        ("HW1-007 (1).ipynb.txt", "007"),
        ("hw1-0080.ipynb", "0080"),
        ("007/homework.ipynb", "007"),
        ("homework 007 final.ipynb", "007"),
        ("onestudent_501_9001_final.ipynb", "007"),
        ("newsurname_LATE_502_9002_final-1.ipynb", "008"),
        ("Student Oné_31_assignsubmission_file_/final.ipynb", "007"),
        ("Student Two_32_assignsubmission_file_final.ipynb", "008"),
    ],
)
def test_even_a_corrupt_file_is_matched_by_its_name(rows, name, student):
    assert rows({name: '{"cells": ['}) == [(student, ["corrupt"], False)]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("Untitled.ipynb", notebook("007"), ("007", [], True)),
        ("Untitled.ipynb", "\ufeff" + notebook("007", stamped=False), ("007", [], True)),
        ("hw1-008-1.ipynb", notebook("008"), ("008", [], True)),
        ("hw1-008-1.ipynb", notebook("008-1"), ("008-1", [], True)),
        ("Same Name_33_assignsubmission_file_a.ipynb", notebook("0080"), ("0080", ["unverified"], True)),
        ("twostudent_502_9002_hw1-007.ipynb", notebook("007"), ("008", ["another id"], True)),
        ("hw1-008.ipynb", notebook("007"), ("008", ["another id"], True)),
        ("hw1-008.ipynb", notebook("008", "student = '007'"), ("008", ["another id"], True)),
        ("hw1-999.ipynb", notebook("999"), (None, ["unknown student"], False)),
        ("hw2-007.ipynb", notebook("007", problems=["curtis-7.1"]), ("007", ["wrong assignment"], True)),
        ("hw1-007.ipynb", notebook("007", format=99), ("007", ["newer format"], False)),
        (
            "hw1-007.ipynb",
            notebook("007", "answer_1 = problem_1.answer"),
            ("007", ["reads the answer"], True),
        ),
        (
            "hw1-007.ipynb",
            notebook("007", "task = problem(chosen, student, course)\nprint(task.slips)"),
            ("007", ["reads the answer"], True),
        ),
        ("hw1-007.ipynb", notebook("007", "mine.answer = slips = 3  # problem_1.slips"), ("007", [], True)),
        ("hw1-007.ipynb", "[]", ("007", ["corrupt"], False)),
    ],
    ids=lambda value: value if str(value).endswith(".ipynb") else "",
)
def test_the_name_and_the_contents_are_weighed_together(rows, name, content, expected):
    assert rows({name: content}) == [expected]


def test_both_of_a_doubled_submission_are_graded_but_a_checkpoint_is_not_one(rows):
    names = [
        "hw1-007.ipynb",
        "hw1-007 (1).ipynb",
        ".ipynb_checkpoints/hw1-007.ipynb",
        "__MACOSX/hw1-007.ipynb",
    ]
    assert rows(dict.fromkeys(names, notebook("007"))) == [("007", ["duplicate"], True)] * 2


def test_a_student_who_sent_only_a_pdf_is_missing_and_the_row_says_why(tmp_path):
    (tmp_path / "hw1-007.pdf").touch()
    with pytest.raises(ValueError, match="holds no notebooks"):
        collect(HOMEWORK, tmp_path)
    (tmp_path / "hw1-008.ipynb").write_text(notebook("008"))
    assert collect(HOMEWORK, tmp_path)[0].notes == [("missing", "No notebook was found, only hw1-007.pdf.")]


def test_a_gradescope_account_is_found_by_id_email_or_login():
    accounts = [["007", "one@example.edu"], ["ab12", "007"]]
    uploaders = ["007", "One@Example.edu", "ab12@example.edu", "nobody@example.edu"]
    assert [whose(accounts, [name]) for name in uploaders] == ["007", "007", "ab12", None]
