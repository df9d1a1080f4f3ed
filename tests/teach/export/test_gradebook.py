"""An exported gradebook comes back in its system's form, with the right grades and no others touched."""

import re

import pytest

from relmo.teach.assign.assignment import Assignment
from relmo.teach.export import gradebook
from relmo.teach.pipeline import totals
from relmo.teach.roster import Student

CLASS = [Student("007", "Zoë Núñez", ("zn",)), Student("008", "Student Two"), Student("009", "Student Three")]
GRADES = """\
student,name,sag,curtis-7.1,total,possible,status,notes,file
007,Zoë Núñez,1,0.5,1.5,2,ok,,Participant_31_assignsubmission_file/a.ipynb
008,Student Two,1,1,2,2,another id,,Participant_32_assignsubmission_file/a.ipynb
009,Student Three,,,,2,missing,,
"""
CANVAS = """\
Student,ID,SIS User ID,Section,Quiz (70),hw1 (71),Current Score
    Points Possible,,,,5.00,2.00,(read only)
"Núñez, Zoë",41,007,A,4.00,,80
"Two, Student",42,008,A,3.00,,60
"Three, Student",43,009,A,,1.00,50
"Student, Test",49,,A,,,
"""
FOR_CANVAS = """\
Student,ID,SIS User ID,Section,hw1 (71)
Points Possible,,,,2.00
"Núñez, Zoë",41,007,A,1.5
"Two, Student",42,008,A,2
"""


def fill(assignment, grades, *rest):
    return gradebook.fill(assignment, totals(assignment, grades), grades, *rest)


@pytest.fixture
def filled(tmp_path):
    def filled(export, grades=GRADES, students=CLASS, column=None, encoding="utf-8"):
        (tmp_path / "export").write_text(export, encoding)
        (tmp_path / "grades.csv").write_text(grades, "utf-8-sig")
        homework = Assignment("hw1", "AE 401", ["sag", "curtis-7.1"], students)
        lines = fill(homework, tmp_path / "grades.csv", tmp_path / "export", tmp_path / "out", column, True)
        return (tmp_path / "out").read_text(encoding), "\n".join(lines)

    return filled


FORMS = {
    "canvas": (CANVAS, FOR_CANVAS),
    "canvas with split names": (
        "LastName,FirstName,ID,SIS User ID,Section,hw1 (71)\nPoints Possible,,,,,2.00\n"
        "Núñez,Zoë,41,007,A,\nTwo,Student,42,008,A,\n",
        FOR_CANVAS,
    ),
    "canvas with decimal commas": (
        "Student;ID;Section;HW 1 (71)\nPoints Possible;;;2,00\nNúñez, Zoë;41;A;\n",
        "Student;ID;Section;HW 1 (71)\nPoints Possible;;;2,00\nNúñez, Zoë;41;A;1,5\n",
    ),
    "moodle": (
        "First name,Last name,ID number,Department,Quiz: Q (Real),Assignment: hw1 (Real)\nZoë,Núñez,007,,4,-\n",
        "First name,Last name,ID number,Assignment: hw1 (Real)\nZoë,Núñez,007,1.5\n",
    ),
    "blind moodle worksheet": (
        "Identifier,Status,Grade,Maximum Grade,Last modified (grade),Feedback comments\n"
        "Participant 32,Submitted,,2.00,-,Good\nParticipant 31,Submitted,,2.00,-,\n",
        "Identifier,Maximum Grade,Last modified (grade),Grade,Feedback comments\n"
        "Participant 32,2.00,-,2,Good<br><br>\nParticipant 31,2.00,-,1.5,\n",
    ),
    "brightspace": (
        "OrgDefinedId,Last Name,First Name,hw1 Points Grade <Numeric MaxPoints:2 Weight:5>,End-of-Line Indicator\n"
        "#007,Núñez,Zoë,,#\n",
        "OrgDefinedId,hw1 Points Grade,End-of-Line Indicator\n#007,1.5,#\n",
    ),
    "brightspace with no column yet": (
        "Username,Email,End-of-Line Indicator\n#zn,zn@example.edu,#\n",
        "Username,hw1 Points Grade,End-of-Line Indicator\n#zn,1.5,#\n",
    ),
}


@pytest.mark.parametrize("system", FORMS)
def test_the_sheet_has_its_systems_form(filled, system):
    assert re.sub("AE 401: hw1<br>.*Total: .*", "", filled(FORMS[system][0])[0]) == FORMS[system][1]


def test_blackboard_gets_back_its_own_encoding_and_separator(filled):
    heading = "hw1 [Total Pts: 2 Score] |71"
    export = f"Last Name\tUsername\tAvailability\t{heading}\nNúñez\tzn\tYes\tNeeds Grading\n"
    assert filled(export, encoding="utf-16")[0] == f"Last Name\tUsername\t{heading}\nNúñez\tzn\t1.5\n"


def test_flagged_replaced_excused_and_absent_students_are_all_named(filled):
    export = (
        CANVAS.replace("4.00,,", "4.00,EX,").replace("3.00,,", "3.00,0.50,") + "Late Joiner,44,010,A,,,\n"
    )
    sheet, said = filled(export)
    assert sheet.splitlines()[2:] == ['"Two, Student",42,008,A,2']
    assert "008 (Student Two): another id; 2 replaces the gradebook's 0.50" in said
    assert "007 (Zoë Núñez): the gradebook has 'EX'" in said
    assert "009 (Student Three): no total (missing)" in said
    assert "row 7 of the gradebook, 'Late Joiner'" in said


@pytest.mark.parametrize(
    ("most", "mark"), [("10", "7.5"), ("1E+01", "7.5"), ('"1,000.00"', "750"), ('"10,00"', '"7,5"')]
)
def test_another_maximum_is_scaled_to_and_said(filled, most, mark):
    sheet, said = filled(CANVAS.replace("2.00", most))
    assert f"007,A,{mark}\n" in sheet
    assert "every total is scaled" in said


def test_grades_that_a_spreadsheet_saved_again_give_the_same_sheet(filled):
    assert filled(CANVAS, GRADES.replace(",", ";").replace(".5", ",5").replace("\n00", "\n"))[0] == FOR_CANVAS


def test_a_total_that_was_not_updated_with_its_problem_is_named(filled):
    assert "the problems add up to 2" in filled(CANVAS, GRADES.replace("1,0.5,", "1,1,"))[1]


@pytest.mark.parametrize("ids", [("41", "42"), ("#007", "#008"), ("7", "8")])
def test_ids_that_release_0_1_read_still_find_their_rows(filled, ids):
    students = [Student(old, student.name) for old, student in zip(ids, CLASS, strict=False)]
    sheet, said = filled(CANVAS, GRADES.replace("007", ids[0]).replace("008", ids[1]), students)
    assert sheet == FOR_CANVAS
    assert "by name alone" not in said


def test_duplicates_namesakes_and_ids_that_lost_their_zeros_are_not_guessed(filled):
    sheet, said = filled(CANVAS, GRADES + "007,Zoë Núñez,0,0,0,2,duplicate,,b.ipynb\n")
    assert "007" not in sheet and "rows 2 and 5" in said

    export = "Student,ID,Section,hw1 (71)\nZoë Núñez,41,A,\nZoë Núñez,44,A,\nStudent Two,42,A,\n"
    sheet, said = filled(export)
    assert "Zoë" not in sheet and "007 (Zoë Núñez): more than one row" in said

    sheet, said = filled(CANVAS, GRADES.replace("007,Zoë Núñez", "7,"), [*CLASS, Student("7")])
    assert "007" not in sheet and "could be '007' and '7'" in said


def test_a_namesake_with_another_id_gets_no_grade(filled):
    assert "Zoë" not in filled(CANVAS.replace("41,007", "44,010"))[0]


def test_a_name_stays_text(filled):
    assert "\n'=1+1,41,007" in filled(CANVAS.replace('"Núñez, Zoë"', "=1+1"))[0]


def test_a_column_is_chosen_by_its_title_or_its_heading(filled):
    export = CANVAS.replace("hw1 (", "Week 1 (")
    for column in ("week 1", "Week 1 (71)"):
        assert filled(export, column=column)[0] == FOR_CANVAS.replace("hw1 (", "Week 1 (")


@pytest.mark.parametrize(
    ("export", "grades", "cause"),
    [
        (CANVAS.replace("hw1", "hw10"), GRADES, r"no column .* 'Quiz \(70\)', 'hw10 \(71\)'\."),
        (CANVAS.replace("Quiz", "hw1"), GRADES, "more than one column"),
        (CANVAS.replace("2.00", "0"), GRADES, "out of '0'"),
        ("Username,Student ID,hw1 [Total Pts: 2 Letter] |71\nzn,007,", GRADES, "no column of points"),
        ("Last Name,First Name,Email Address\nNúñez,Zoë,zn@example.edu", GRADES, "Classroom imports no"),
        ("id,name\n007,Zoë", GRADES, "none that we know"),
        ("Student,ID,Section,hw1 (71)\nA Visitor,1,A,", GRADES, "no grade to put"),
        (CANVAS, GRADES.replace("1.5", "good"), "row 2, 'good', is not a number"),
        (CANVAS, GRADES.replace("1.5,2", "1.5,3"), "row 2 is out of 3"),
        (CANVAS, GRADES.replace("sag", "other"), "another assignment"),
        (CANVAS, CANVAS, "lacks the columns"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_doubt_stops_it_with_the_cause_and_writes_nothing(filled, tmp_path, export, grades, cause):
    with pytest.raises(ValueError, match=cause):
        filled(export, grades)
    assert not (tmp_path / "out").exists()


def test_neither_input_nor_an_earlier_sheet_is_replaced(filled, tmp_path):
    filled(CANVAS)
    homework = Assignment("hw1", "AE 401", ["sag", "curtis-7.1"], CLASS)
    inputs = (tmp_path / "grades.csv", tmp_path / "export")
    assert "hw1-canvas.csv" in fill(homework, *inputs, None, None, False)[0]
    with pytest.raises(ValueError, match="already exists"):
        fill(homework, *inputs, None, None, False)
    for path in inputs:
        with pytest.raises(ValueError, match="being read"):
            fill(homework, *inputs, path, None, True)
