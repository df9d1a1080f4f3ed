"""Finding the students in a roster: which row is the header, and which column holds the ids."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from relmo.course.personal import normalize
from relmo.teach.tables import Row, Table, readings

# Headings, as `letters` spells them. The ids come from the first of the three kinds that the roster has.
_NUMBERS = {"id", "ids", "sid", "uid", "idnumber", "userid", "sisuserid", "sisid", "orgdefinedid"}
_NUMBERS |= {"studentid", "studentids", "studentnumber", "studentno", "studentidnumber", "universityid"}
_NUMBERS |= {"matriculationnumber", "matrikelnummer", "matricule", "matricula"}
_LOGINS = {"username", "login", "loginid", "sisloginid", "netid"}
_EMAILS = {"email", "emailaddress", "mail"}
_ID_KINDS = (_NUMBERS, _LOGINS, _EMAILS)
_ANY_ID = _NUMBERS | _LOGINS | _EMAILS
_NAMES = {"name", "fullname", "studentname", "student", "students"}
_FIRST_NAMES = {"firstname", "givenname", "first", "forename"}
_LAST_NAMES = {"lastname", "familyname", "last", "surname"}
_CANVAS_IDS = ("sisuserid", "sisloginid", "id")


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    aliases: tuple[str, ...] = ()  # what Canvas or Gradescope may know them by: an email, a login, a number


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    remarks: list[str]  # each choice made in reading it, for the instructor to see


def letters(text: str) -> str:
    """Only the letters and digits of a text, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def read_roster(path: Path, id_column: str | None = None, earlier: list[Student] | None = None) -> Roster:
    """The students in a CSV, TSV or xlsx file, or in a bare list of ids.

    `id_column` is a heading, or a column's number counted from 1.
    """
    try:
        return _read(_best(readings(path), id_column), id_column)
    except ValueError as error:
        raise ValueError(f"Cannot read the roster {path}: {error}") from None


def _header(table: Table, id_column: str | None) -> int | None:
    """Where the header is among the rows. Whatever is above it is a title."""
    keys = [[letters(cell) for cell in cells] for _, cells in table.rows]
    wanted = [{letters(id_column)}] if id_column and not id_column.isdecimal() else []
    for headings in [*wanted, _ANY_ID, _NAMES | _FIRST_NAMES | _LAST_NAMES]:
        found = [at for at, row in enumerate(keys) if headings.intersection(row) - {""}]
        if found:
            # A title can hold a heading too, as in "Email: ...", but it is narrower than the header.
            return max(found[:2], key=lambda at: len(_ANY_ID.union(_NAMES, headings).intersection(keys[at])))
    return None


def _best(tables: list[Table], id_column: str | None) -> Table:
    tables = [table for table in tables if table.rows]
    if not tables:
        raise ValueError("it is empty.")
    headed = [(len(t.rows[at][1]), t) for t in tables if (at := _header(t, id_column)) is not None]
    candidates = [table for _, table in headed] or tables
    if len(candidates) > 1 and candidates[0].sheet:
        sheets = ", ".join(repr(table.sheet) for table in candidates)
        raise ValueError(f"the sheets {sheets} could each be the roster. Save the one you mean by itself.")
    if headed:
        return max(headed, key=lambda pair: pair[0])[1]
    return max(tables, key=lambda table: sum(len(cells) > 1 for _, cells in table.rows))


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _read(table: Table, id_column: str | None) -> Roster:
    at = _header(table, id_column)
    header = [] if at is None else table.rows[at][1]
    keys = [letters(cell) for cell in header]
    rows = table.rows if at is None else [row for row in table.rows[at + 1 :] if row[1] != header]
    remarks = []
    canvas = {"student", "id"} <= set(keys) and not {"sisuserid", "sisloginid", "section"}.isdisjoint(keys)
    kept = []
    for number, cells in rows:
        under = dict(zip(keys, map(letters, cells), strict=False))
        dummy = under.get("student") in ("studenttest", "teststudent")
        nobody = not any(under.get(key) for key in ("student", *_CANVAS_IDS))  # as in "Manual Posting"
        if "pointspossible" in under.values() or (canvas and (dummy or nobody)):
            remarks.append(f"Left out row {number}, which is Canvas's own and not a student.")
        else:
            kept.append((number, cells))
    if not kept:
        raise ValueError("it has a header, but no students below it.")

    column = _chosen(id_column, header, kept) if id_column else _guessed(header, kept, canvas)
    _check_rows(kept, column, header)
    if header:
        remarks.insert(0, f"The ids are from the column {_cell(header, column)!r}.")
    if table.encoding == "Windows-1252":
        remarks.append('Read as Windows-1252. If accents look wrong, save the roster as "CSV UTF-8".')
    return Roster([_student(cells, column, keys) for _, cells in kept], remarks)


def _columns(header: list[str], rows: list[Row]) -> str:
    """The columns by number, each with its heading or else a sample."""
    cells = header or max((cells for _, cells in rows), key=len)
    return ", ".join(f"{number} {cell!r}" for number, cell in enumerate(cells, start=1) if cell)


def _chosen(id_column: str, header: list[str], rows: list[Row]) -> int:
    found = [at for at, cell in enumerate(header) if normalize(cell) == normalize(id_column)]
    found = found or [at for at, cell in enumerate(header) if letters(cell) == letters(id_column) != ""]
    if len(found) == 1:
        return found[0]
    if id_column.isdecimal() and 1 <= int(id_column) <= max(len(cells) for _, cells in rows):
        return int(id_column) - 1
    raise ValueError(
        f"{'more than one' if found else 'no'} column is called {id_column!r}. "
        f"Give --id-column the heading or the number of one of these: {_columns(header, rows)}."
    )


def _guessed(header: list[str], rows: list[Row], canvas: bool) -> int:
    keys = [letters(cell) for cell in header]
    filled = sorted({at for _, cells in rows for at, cell in enumerate(cells) if cell})
    if len(filled) == 1 and sum(map(bool, header)) <= 1:
        return filled[0]
    found: list[int] = []
    for kind in [{key} for key in _CANVAS_IDS] if canvas else _ID_KINDS:
        found = found or [at for at in filled if _cell(keys, at) in kind]
    if len(found) == 1:
        return found[0]
    doubt = " or ".join(repr(header[at]) for at in found)
    raise ValueError(
        f"it is not clear which column holds the ids{f': {doubt}' if found else ''}. "
        f"Give --id-column the heading or the number of one of these: {_columns(header, rows)}."
    )


def _numbers(numbers: list[int]) -> str:
    *others, last = map(str, numbers)
    return f"rows {', '.join(others)} and {last}" if others else f"row {last}"


def _check_rows(rows: list[Row], column: int, header: list[str]) -> None:
    """Stop at anything that would give a student the wrong id, or make a student of a title or a total."""
    ids = {number: _cell(cells, column) for number, cells in rows}
    blank = [number for number, text in ids.items() if not text]
    if blank:
        raise ValueError(
            f"there is no id in {_numbers(blank)} (column {_cell(header, column) or column + 1!r}). "
            "Fill it in, delete the row, or choose another column with --id-column."
        )
    narrowest = min(len(cells) for _, cells in rows)
    for number, cells in rows:
        text = ids[number]
        if header and column > 0 and len(cells) > len(header) >= narrowest:
            raise ValueError(f"row {number} has more cells than the header. Quote a name that has a comma.")
        if re.fullmatch(r"\d[.,]\d+E\+\d+|\d{4}-\d\d-\d\d \d\d:.*|#[A-Z/0]+[!?]|#N/A", text, re.IGNORECASE):
            raise ValueError(
                f"row {number} has the id {text!r}, which a spreadsheet has spoiled. "
                "Format the column as text, and enter the ids again."
            )
        if any(unicodedata.category(mark) == "Cc" for mark in text):
            raise ValueError(f"the id in row {number}, {text!r}, holds a line break or a control character.")

    (top, first), (bottom, last) = next(iter(ids.items())), next(reversed(ids.items()))
    others = list(ids.values())
    if not header and _stands_out(first, others[1:]):
        raise ValueError(
            f"row {top}, {first!r}, does not look like the other ids. If it is a heading, give it to "
            '--id-column. If it is an id, put a row that says "id" above it.'
        )
    alone = sum(map(bool, rows[-1][1])) == 1 and all(sum(map(bool, cells)) > 1 for _, cells in rows[:-1])
    if letters(last) in ("total", "totals") or (alone and _stands_out(last, others[:-1])):
        raise ValueError(f"row {bottom}, {last!r}, looks like a note and not a student. Delete it.")

    places = defaultdict(list)
    for number, text in ids.items():
        places[normalize(text)].append(number)
    repeats = [f"{ids[found[0]]!r} is in {_numbers(found)}" for found in places.values() if len(found) > 1]
    if repeats:
        raise ValueError(f"each id must appear once, whatever its letter case, but {'; '.join(repeats)}.")


def _stands_out(text: str, others: list[str]) -> bool:
    """Whether this is the only entry with a space in it, or the only one without a digit."""
    spaced = " " in text and not any(" " in other for other in others)
    wordy = not re.search(r"\d", text) and all(re.search(r"\d", other) for other in others)
    return bool(others) and (spaced or wordy)


def _student(cells: list[str], column: int, keys: list[str]) -> Student:
    def under(headings: set[str]) -> list[str]:
        pairs = enumerate(zip(keys, cells, strict=False))
        return [
            " ".join(cell.split()) for at, (key, cell) in pairs if key in headings and cell and at != column
        ]

    name = " ".join(under(_NAMES)[:1] or under(_FIRST_NAMES)[:1] + under(_LAST_NAMES)[:1])
    return Student(cells[column], name, tuple(sorted(under(_ANY_ID))))
