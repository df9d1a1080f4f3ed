"""From shares to points and totals: in grades.csv, in a student's feedback, on Gradescope, and read back."""

import csv
import json

import pytest

from relmo.teach.assign.assignment import Assignment
from relmo.teach.export.results import write_results
from relmo.teach.export.rows import Row
from relmo.teach.export.sheet import Sheet
from relmo.teach.export.totals import number, read_totals
from relmo.teach.grade import gradescope
from relmo.teach.grade.runner import Result, _parse
from relmo.teach.roster import Student

ANN, BEN = Student("007", "Ann Lee"), Student("7", "Ben Roy")
POINTS = {"a": 3, "c": 0.1}
OWN = """
from relmo.course import Ask, define

for id in "abc":
    define(id, title="T", statement="S", asks=[Ask("x")])(lambda: 1)
"""
HOMEWORK = Assignment("hw", "c", ["a", "b", "c"], [ANN, BEN], POINTS, True, OWN)
HEADER = "student,name,a,b,c,total,possible,status,notes,file\n"


def result(**shares):
    marks = {name: (share, "Correct." if share == 1 else "Not correct.") for name, share in shares.items()}
    return _parse({"marks": marks, "notes": []}, POINTS)


def scores(result):
    return {name: score for name, (score, _) in result.marks.items()}


def test_a_score_is_the_share_of_the_problems_points_which_are_1_unless_set():
    assert scores(result(a=0.5, b=0.25, c=1)) == {"a": 1.5, "b": 0.25, "c": 0.1}
    assert scores(result(a=0, b=1 / 3)) == {"a": 0, "b": 0.3333333333}
    assert HOMEWORK.possible == 4.1


def test_the_sheet_and_the_feedback_add_up_the_scores_and_leave_the_ungraded_blank(tmp_path):
    rows = [Row(ANN.id, "a.ipynb", result(c=1, b=0, a=0.5).marks), Row(BEN.id), Row("", "stray.ipynb")]
    write_results(Sheet(HOMEWORK, rows), tmp_path)
    sheet = list(csv.reader((tmp_path / "grades.csv").read_text("utf-8-sig").splitlines()))
    assert [row[1:8] for row in sheet[1:]] == [
        ["Ann Lee", "1.5", "0", "0.1", "1.6", "4.1", "ok"],
        ["Ben Roy", "", "", "", "", "4.1", "ok"],
        ["", "", "", "", "", "4.1", "ok"],
    ]
    ann, ben = ((tmp_path / f"feedback/hw-{id}.txt").read_text("utf-8") for id in ("007", "7"))
    assert "Total: 1.6 of 4.1" in ann and "Problem 1 (a): 1.5 of 3" in ann and "Not graded." in ben
    totals = read_totals(HOMEWORK, tmp_path / "grades.csv")
    assert (totals.graded[ANN].points, totals.graded[ANN].doubts, list(totals.ungraded)) == (1.6, [], [BEN])


@pytest.fixture
def on_gradescope(tmp_path, monkeypatch):
    """Grades an upload of notebooks whose runs give these results. Returns each problem's line of the report."""

    def on_gradescope(*results):
        def run_for(source, code, uploaders, *rest):
            on_gradescope.uploaders = uploaders
            return results[int(code[0])]

        settings = {"problems": HOMEWORK.problems, "points": POINTS, "course": "c"}
        (tmp_path / "submission").mkdir()
        (tmp_path / "submission/notes.txt").write_text("")
        for k in range(len(results)):
            cells = [{"cell_type": "code", "source": str(k)}]
            (tmp_path / f"submission/{k}.ipynb").write_text(json.dumps({"cells": cells}))
        monkeypatch.setattr(gradescope, "read_settings", lambda _: settings)
        monkeypatch.setattr(gradescope, "run_for", run_for)
        gradescope.main(str(tmp_path))
        tests = json.loads((tmp_path / "results/results.json").read_bytes())["tests"]
        return [(test["score"], test["max_score"], test["status"]) for test in tests]

    return on_gradescope


def test_on_gradescope_the_notebook_with_the_most_points_counts(on_gradescope):
    report = on_gradescope(result(a=0, b=1, c=1), result(a=0.5, b=0, c=1), Result())
    assert report == [(1.5, 3, "failed"), (0, 1, "failed"), (0.1, 0.1, "passed")]


@pytest.mark.parametrize("results", [[], [Result()]], ids=["no notebook", "crashed"])
def test_on_gradescope_what_is_not_graded_scores_zero(on_gradescope, results):
    assert on_gradescope(*results) == [(0, 3, "failed"), (0, 1, "failed"), (0, 0.1, "failed")]


def test_on_gradescope_the_uploader_decides_whose_numbers_count(on_gradescope, tmp_path):
    users = [{"sid": 7, "email": "ben@example.edu"}, {"sid": None, "email": "ann@example.edu"}]
    (tmp_path / "submission_metadata.json").write_text(json.dumps({"users": users}))
    (tmp_path / "results").mkdir()
    on_gradescope(result(a=1, b=1, c=1))
    assert on_gradescope.uploaders == [["7", "ben@example.edu"], ["ann@example.edu"]]


def test_on_gradescope_a_run_that_is_cut_short_still_leaves_a_report(on_gradescope, tmp_path):
    with pytest.raises(AttributeError):
        on_gradescope(None)
    tests = json.loads((tmp_path / "results/results.json").read_bytes())["tests"]
    assert [test["score"] for test in tests] == [0, 0, 0]


@pytest.fixture
def read(tmp_path):
    def read(*rows, header=HEADER, assignment=HOMEWORK):
        (tmp_path / "grades.csv").write_text(header + "\n".join(rows), "utf-8")
        return read_totals(assignment, tmp_path / "grades.csv")

    return read


def points(totals):
    return {student: total.points for student, total in totals.graded.items()}


def test_a_total_is_read_with_a_decimal_point_or_comma():
    readable = {"1.5": 1.5, "1,5": 1.5, "'-2": -2, ",5": 0.5, "1E-2": 0.01, "３": 3, "0": 0}
    assert {text: number(text) for text in readable} == readable
    assert [number(text) for text in ("", "1,000.5", "nan", "3/4")] == [None] * 4


@pytest.mark.parametrize(
    ("parts", "total", "doubted"),
    [
        ("1,1,0", 2.0149, False),  # each problem may have been rounded to two places
        ("1,1,0", 2.0151, True),
        ("1,1,0", 1.9849, True),
        ("1,,", 1, False),
        ("1,,", 2, True),
        (",,", 0, False),
        (",,", -0.001, True),
        (",,", 4.10004, False),
        (",,", 4.100042, True),
    ],
)
def test_an_edited_total_is_used_and_is_doubted_if_it_does_not_add_up(read, parts, total, doubted):
    found = read(f"007,Ann Lee,{parts},{total},4.1,ok,,").graded[ANN]
    assert (found.points, bool(found.doubts)) == (total, doubted)


def test_a_sheet_out_of_another_maximum_is_refused(read):
    assert points(read("007,,,,,1,4.10004,ok,,")) == points(read("007,,,,,1")) == {ANN: 1}
    with pytest.raises(ValueError, match="is out of"):
        read("007,,,,,1,4.100042,ok,,")


@pytest.mark.parametrize(
    ("row", "header", "cause"),
    [
        ("007,,,,,one,4.1,ok,,", HEADER, "not a number"),
        ("007,Lee, Ann,1,1,0,2,,ok,,a.ipynb", HEADER, "more cells"),
        ("007,1,1,2", "student,a,b,total\n", "no column 'c'"),
        ("007,1,1,0", "student,a,b,c\n", "lacks the columns"),
    ],
)
def test_a_sheet_that_could_give_a_wrong_total_is_refused(read, row, header, cause):
    with pytest.raises(ValueError, match=cause):
        read(row, header=header)


def test_a_sheet_may_gain_a_title_columns_and_repeated_headers(read):
    header = "student,a,b,c,total,total\n"
    rows = "007,,,,1,9,a remark", header.strip(), "'7,,,,2,9"
    assert points(read(*rows, header=f"Grades,for,the,first,home,work\n{header}")) == {ANN: 1, BEN: 2}
    assert points(read("007,,,,1", header="student,a,b,c,total\n")) == {ANN: 1}


def test_a_student_with_no_row_is_listed_as_ungraded(read):
    assert list(read("007,,,,,1").ungraded) == [BEN]


def test_an_id_that_begins_with_an_apostrophe_keeps_its_own_total(read):
    other = Student("'7")
    homework = Assignment("hw", "c", HOMEWORK.problems, [BEN, other], POINTS)
    assert points(read("'7,,,,,1", assignment=homework)) == {other: 1}


def test_a_student_with_two_totals_gets_neither(read):
    totals = read("007,,,,,1", "007,,,,,2", "'7,,,,,", "'7,,,,,3")
    assert points(totals) == {BEN: 3} and list(totals.ungraded) == [ANN]


@pytest.mark.parametrize(
    ("id", "name", "whose"),
    [
        ("007", "Ben Roy", ANN),
        ("'007", "", ANN),
        ("7", "Ann Lee", ANN),
        ("7", "Ben Roy", BEN),
        ("7", "", None),
        ("07", "Ben Roy", BEN),
        ("'07", "Ben Roy", BEN),
        ("1.2E+11", "Ben Roy", BEN),
        ("8", "Ben Roy", None),
    ],
)
def test_a_total_goes_to_a_student_only_if_the_row_is_surely_theirs(read, id, name, whose):
    assert points(read(f"{id},{name},,,,1")) == ({whose: 1} if whose else {})
