"""Rosters as people save them read alike, and a doubtful one is refused with its rows or columns named."""

import openpyxl
import pytest

from relmo.teach.roster import Student, read_roster

PLAIN = 'Name,Student ID\n"Núñez, Zoë",007\nStudent Two,0120\n'
EXPECTED = [("007", "Núñez, Zoë"), ("0120", "Student Two")]
TABS = "Name\tStudent ID\r\nNúñez, Zoë\t007\r\nStudent Two\t0120\r\n"
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Homework (71)
,,,,,Manual Posting
    Points Possible,,,,,10.00
"Núñez, Zoë",501,007,login1,A,9.5
Student Two,502,0120,login2,A,
"Student, Test",599,,0f3a,A,
"""


@pytest.fixture
def read(tmp_path):
    def read(content, id_column=None):
        path = tmp_path / "roster"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [(student.id, student.name) for student in read_roster(path, id_column).students]

    return read


FORMS = {
    "plain": PLAIN,
    "utf-8 with a mark": PLAIN.encode("utf-8-sig"),
    "utf-16 with tabs": TABS.encode("utf-16"),
    "utf-16 with no mark": TABS.encode("utf-16-be"),
    "windows-1252": PLAIN.encode("cp1252"),
    "old mac line ends": PLAIN.replace("\n", "\r"),
    "separate accents": PLAIN.replace("ë", "e\u0308"),
    "semicolons": TABS.replace("\t", ";"),
    "declared separator": "sep=;\n" + TABS.replace("\t", ";"),
    "title and blank rows": "AE 401; autumn, all sections\n\n" + PLAIN.replace("\n", "\n,\n\n"),
    "title that holds a heading": "Email,office@example.edu\n" + PLAIN,
    "letter case and spaces": ' NAME , student_id \n "Núñez, Zoë" , 007\xa0\nStudent Two,0120,,',
    "header repeated": PLAIN.replace("Student Two", "Name,Student ID\nStudent Two"),
    "zeros kept for excel": PLAIN.replace("007", '="007"'),
    "canvas": CANVAS,
    "canvas reordered": 'SIS User ID,ID,Student\n,,Points Possible\n007,5,"Núñez, Zoë"\n0120,6,Student Two',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_students(read, form):
    assert read(FORMS[form]) == EXPECTED


def test_a_workbook_is_read_as_it_looks(tmp_path, read):
    book = openpyxl.Workbook()
    book.active.append(["Notes for the assistants"])
    sheet = book.create_sheet("Class")
    for row in [["AE 401"], [], ["Name", "ID"], ["Núñez, Zoë", 7], ["Student Two", "0120"], ["=A1", 9.0]]:
        sheet.append(row)
    sheet["B4"].number_format = "000"
    book.save(tmp_path / "book.xlsx")
    assert read((tmp_path / "book.xlsx").read_bytes()) == [*EXPECTED, ("9", "=A1")]

    book.copy_worksheet(sheet).title = "Last year"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(ValueError, match="'Class', 'Last year'"):
        read((tmp_path / "book.xlsx").read_bytes())


@pytest.mark.parametrize(
    ("content", "column", "expected"),
    [
        ("007\n\nab12\n", None, [("007", ""), ("ab12", "")]),
        ("007", None, [("007", "")]),
        ("id\n1001.0\n", None, [("1001", "")]),
        ("First name,Surname,ID number,Email address\nA,B,007,a@example.edu", None, [("007", "A B")]),
        ("Name,Email\nA,a@example.edu", None, [("a@example.edu", "A")]),
        ("ID,SID\n1,007", "sid", [("007", "")]),
        ("A,007\nB,008", "2", [("007", ""), ("008", "")]),
        ("Class list\nKod;Grupp\n007;A", "Kod", [("007", "")]),
        (CANVAS, "SIS Login ID", [("login1", "Núñez, Zoë"), ("login2", "Student Two")]),
    ],
)
def test_the_id_column_is_found_or_chosen(read, content, column, expected):
    assert read(content, column) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id\nab1\n\nx2\n AB1\n", "'ab1' is in rows 2 and 5"),
        ("ID,SID\n1,2\n", "'ID' or 'SID'.*--id-column"),
        ("Kod,Grupp\n007,A\n", "--id-column.*1 'Kod', 2 'Grupp'"),
        ("Kod\n007\n008\n", "row 1, 'Kod', does not look like"),
        ("name,id\nA,1\nB,\n", "no id in row 3"),
        ("id,name\n1,A\n2,B\n2 students\n", "row 4, '2 students', looks like a note"),
        ("name,id\nOne, Student,007\nB,008\n", "row 2 has more cells"),
        ('name,id\n"A,1\nB,2\n', "row 2 has a quotation mark"),
        ("id\n1.23457E+11\n", "row 2 .* spoiled"),
        ("id,name\n1,Студент\n".encode("cp1251"), "line 2 is not text"),
        ("id,name\n1,Zoë\n".encode() + b"2,Zo\xeb\n", "line 3 is not text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", r"old \.xls"),
        ("id,name\n", "no students"),
        ("\n", "empty"),
    ],
)
def test_a_doubtful_roster_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_a_column_that_is_not_there_is_answered_with_those_that_are(read):
    with pytest.raises(ValueError, match=r"no column is called 'Login'.*1 'Name', 2 'Student ID'"):
        read(PLAIN, "Login")


BRIGHTSPACE = """\
OrgDefinedId,Username,Last Name,First Name,Email,End-of-Line Indicator
#k17,#zn,Núñez,Zoë,zn@example.edu,#
"""
ANALYTICS = "Student Name,Student ID,Student SIS ID,Email,Section Name\nZoë Núñez,4410,k17,zn@example.edu,A\n"
EXPORTS = {
    "brightspace": BRIGHTSPACE,
    "canvas analytics": ANALYTICS,
    "canvas with split names": "LastName,FirstName,ID,SIS User ID,SIS Login ID,Section,hw (9)\n"
    "Points Possible,,,,,,3\nNúñez,Zoë,4410,k17,zn,A,\nStudent,Test,4499,,0f3a,A,\n",
    "german moodle": "Vorname,Nachname,ID-Nummer,E-Mail-Adresse\nZoë,Núñez,k17,zn@example.edu\n",
    "german registry": "Name,Vorname,Matrikelnummer\nNúñez,Zoë,k17\n",
    "french moodle": "Prénom,Nom de famille,Numéro d’identification\nZoë,Núñez,k17\n",
    "blackboard": "Last Name,First Name,Username,Student ID,Availability,hw [Total Pts: 3] |9\n"
    "Núñez,Zoë,zn,k17,Yes,\nT_PreviewUser,A,at_previewuser,,Yes,\n",
    "gradescope": "First Name,Last Name,SID,Email,Role\n"
    "Zoë,Núñez,k17,zn@example.edu,Student\nA,T,,at@example.edu,TA\n",
    "classroom": "Last Name,First Name,Email Address,hw\nDate,,,1 Oct\nPoints,,,3\nNúñez,Zoë,k17,\n",
}


@pytest.mark.parametrize("system", EXPORTS)
@pytest.mark.parametrize(("encoding", "separator"), [("utf-8", ","), ("utf-16", "\t"), ("cp1252", ";")])
def test_each_course_system_gives_the_student_and_nobody_else(read, system, encoding, separator):
    header, rest = EXPORTS[system].replace(",", separator).split("\n", 1)
    for spelt in (header, header.upper(), header.lower()):
        assert read(f"{spelt}\n{rest}".encode(encoding)) == [("k17", "Zoë Núñez")]


def workbook(path, value, layout="General"):
    book = openpyxl.Workbook()
    book.active.append(["ID", "Name"])
    book.active.append([value, "Zoë Núñez"])
    book.active["A2"].number_format = layout
    book.save(path)
    return path.read_bytes()


@pytest.mark.parametrize(
    ("layout", "shown"),
    [("00000;@", "00017"), ("[$-409]0000_)", "0017"), ('"k-"000', "k-017"), ("#000", "017"), ("0.00", "17")],
)
def test_a_number_keeps_the_zeros_of_its_format(tmp_path, read, layout, shown):
    assert read(workbook(tmp_path / "book.xlsx", 17, layout)) == [(shown, "Zoë Núñez")]


def test_a_formula_without_its_value_is_not_an_id(tmp_path, read):
    with pytest.raises(ValueError, match=r"row 2 is the formula .* save it again"):
        read(workbook(tmp_path / "book.xlsx", '="k"&C2'))


@pytest.mark.parametrize(("old", "new"), [("#k17", "k17"), ("4410", "k17"), ("17", "00017")])
def test_an_id_that_release_0_1_read_otherwise_is_kept_or_remarked_on(tmp_path, old, new):
    path = tmp_path / "roster"
    workbook(path, 17, "00000;@")
    if old != "17":
        path.write_text(ANALYTICS if old == "4410" else BRIGHTSPACE, "utf-8")
    anew, again = read_roster(path), read_roster(path, earlier=[Student(old, "Zoë Núñez")])
    assert anew.students[0].id == new
    assert f"Release 0.1 read {new!r} as {old!r}" in anew.remarks[-1]
    assert (again.students[0].id, new in again.students[0].aliases) == (old, True)
    assert again.remarks[-1].startswith(f"Kept {old!r} for {new!r}")
    assert read_roster(path, earlier=again.students).students == again.students
    assert read_roster(path, earlier=anew.students).students == anew.students


@pytest.mark.parametrize(
    ("content", "column", "ids", "remark"),
    [
        ("id,name\n7,A One\n9,C New", None, ["007", "9"], "Kept '007' for '7'"),
        ("name,email\nA One,a@example.edu", None, ["007"], "Kept '007' for 'a@example.edu'"),
        ("name,email\nA One,a@example.edu", "email", ["a@example.edu"], "'007' is now 'a@example.edu'"),
        ("id,name\n070,A One", None, ["070"], "'007' is now '070'"),
        ("id,name\n007,A One\n7,C New", None, ["007", "7"], "The ids are from"),
        ("id\nx1", None, ["x1"], "all numbers are new"),
    ],
)
def test_a_second_roster_moves_no_id_in_silence(tmp_path, content, column, ids, remark):
    (tmp_path / "roster").write_text(content)
    roster = read_roster(tmp_path / "roster", column, [Student("007", "A One", ("a@example.edu",))])
    assert [student.id for student in roster.students] == ids
    assert remark in roster.remarks[-1]
