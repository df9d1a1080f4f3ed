"""Read a roster: find the header row and the column of ids, and return the students."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

from relmo.course.personal import normalize
from relmo.teach.roster.course_systems import (
    ANY_ID,
    ANY_NAME,
    EMAILS,
    FIRST_NAMES,
    LAST_NAMES,
    LOGINS,
    NAMES,
    NUMBERS,
    OTHER,
    STAFF,
    System,
    letters,
    system_of,
)
from relmo.teach.roster.spreadsheets import Row, Table, cell_at, readings
from relmo.teach.roster.stable_ids import continued, former_column
from relmo.teach.roster.students import Student

_SPOILED = re.compile(r"\d([.,]\d+)?E\+\d+|\d{4}-\d\d-\d\d \d\d:.*|#[A-Z/0]+[!?]|#N/A", re.IGNORECASE)


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    remarks: list[str]  # the choices made in reading it, to print for the instructor


@dataclass(frozen=True)
class Sheet:
    """A roster or gradebook, split into its header, its students' rows and its other rows."""

    table: Table
    system: System
    header: list[str]
    keys: list[str]  # the headings, reduced by `letters`
    rows: list[Row]
    extras: list[tuple[Row, str]]  # the rows that hold no student, each with the reason

    def under(self, cells: list[str], headings: Container[str], but: int | None = None) -> list[str]:
        """Return the row's non-empty cells whose column has one of these headings, except for column `but`."""
        pairs = enumerate(zip(self.keys, cells, strict=False))
        return [" ".join(cell.split()) for at, (key, cell) in pairs if key in headings and cell and at != but]

    def name(self, cells: list[str], but: int | None = None) -> str:
        whole, first, last = (self.under(cells, kind, but)[:1] for kind in (NAMES, FIRST_NAMES, LAST_NAMES))
        if whole and first and not last and first[0] not in whole[0]:  # as under "Name" and "Vorname"
            return f"{first[0]} {whole[0]}"
        return " ".join(whole or first + last)

    def unmarked(self, text: str) -> str:
        """Remove the character that the system writes before an id, such as Brightspace's #."""
        return text if _SPOILED.fullmatch(text) else text.removeprefix(self.system.id_mark).strip()


def read_roster(path: Path, id_column: str | None = None, earlier: list[Student] | None = None) -> Roster:
    """The students in a CSV, TSV or xlsx file, or in a bare list of ids.

    `id_column` is a heading, or a column's number counted from 1. Whoever is among `earlier`, the students
    of an assignment that is being set again, keeps the id that they have there.
    """
    try:
        return _read(read_sheet(path, id_column), id_column, earlier or [])
    except ValueError as error:
        raise ValueError(f"Cannot read the roster {path}: {error}") from None


def read_sheet(path: Path, id_column: str | None = None) -> Sheet:
    table = _best(readings(path), id_column)
    at = _header(table, id_column)
    header = [] if at is None else table.rows[at][1]
    sheet = Sheet(table, system_of(header), header, list(map(letters, header)), [], [])
    for row in table.rows if at is None else [row for row in table.rows[at + 1 :] if row[1] != header]:
        if reason := _no_student(sheet, row[1]):
            sheet.extras.append((row, reason))
        else:
            sheet.rows.append(row)
    if not sheet.rows:
        raise ValueError("it has a header, but no students below it.")
    return sheet


def _no_student(sheet: Sheet, cells: list[str]) -> str:
    """Return the reason that a row is not a student's, or "" if it is one."""
    system, words = sheet.system, set(map(letters, cells))
    ids = set(map(letters, sheet.under(cells, ANY_ID)))
    label = (words & system.labels and ids <= system.labels) or words & OTHER.labels
    names = [sheet.name(cells), *sheet.under(cells, LOGINS)]
    dummy = system.dummy and any(re.fullmatch(system.dummy, letters(text)) for text in names)
    if label or dummy or (system.name and system.labels and not ids and not any(names)):
        return f"which is {system.name or 'the gradebook'}'s own and not a student"
    roles = sheet.under(cells, {"role", "roles"})
    return f"whose role is {roles[0]!r}" if roles and letters(roles[0]) in STAFF else ""


def _header(table: Table, id_column: str | None) -> int | None:
    """Return the index of the header row, or None if there is none. Any rows above it are a title."""
    keys = [[letters(cell) for cell in cells] for _, cells in table.rows]
    wanted = [frozenset([letters(id_column)])] if id_column and not id_column.isdecimal() else []
    for headings in [*wanted, ANY_ID, ANY_NAME]:
        found = [at for at, row in enumerate(keys) if headings.intersection(row) - {""}]
        if found:
            # A title can hold a heading too, as in "Email: ...", but it is narrower than the header.
            return max(found[:2], key=lambda at: len(ANY_ID.union(ANY_NAME, headings).intersection(keys[at])))
    return next((at for at, (_, cells) in enumerate(table.rows) if system_of(cells) is not OTHER), None)


def _best(tables: list[Table], id_column: str | None) -> Table:
    """Choose the sheet, or the separator, that looks most like a roster."""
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


def _read(sheet: Sheet, id_column: str | None, earlier: list[Student]) -> Roster:
    header, table = sheet.header, sheet.table
    rows = [(number, [sheet.unmarked(cell) for cell in cells]) for number, cells in sheet.rows]
    column = _chosen(id_column, header, rows) if id_column else _guessed(sheet, rows)
    for number, cells in rows:
        if (number, column) in table.unsaved:
            raise ValueError(
                f"the id in row {number} is the formula {cells[column]!r}, whose value was not saved. "
                "Open the workbook in a spreadsheet, and save it again."
            )
    _check_rows(rows, column, header)
    students = []
    for _, cells in rows:
        aliases = sheet.under(cells, ANY_ID, but=column)
        students.append(Student(cells[column], sheet.name(cells, but=column), tuple(sorted(aliases))))

    was = column if id_column else former_column(sheet.keys, _filled(sheet.rows))
    former = [
        "" if was is None else table.former.get((number, was), cell_at(cells, was))
        for number, cells in sheet.rows
    ]
    if was is None and len(_filled(rows)) == 1:  # a bare list
        former = [table.former.get((number, column), cells[column]) for number, cells in rows]
    students, changes = continued(students, former, earlier, bool(id_column))

    remarks = [f"The ids are from the column {cell_at(header, column)!r}."] if header else []
    remarks += [f"Left out row {number}, {reason}." for (number, _), reason in sheet.extras]
    if table.encoding == "Windows-1252":
        remarks.append('Read as Windows-1252. If accents look wrong, save the roster as "CSV UTF-8".')
    return Roster(students, remarks + changes)


def _filled(rows: list[Row]) -> list[int]:
    return sorted({at for _, cells in rows for at, cell in enumerate(cells) if cell})


def _columns(header: list[str], rows: list[Row]) -> str:
    """List the columns for an error message: each one's number, with its heading or else a sample value."""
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


def _guessed(sheet: Sheet, rows: list[Row]) -> int:
    header, filled = sheet.header, _filled(rows)
    if len(filled) == 1 and sum(map(bool, header)) <= 1:
        return filled[0]
    found: list[int] = []
    for kind in [frozenset([key]) for key in sheet.system.ids] or [NUMBERS, LOGINS, EMAILS]:
        found = found or [at for at in filled if cell_at(sheet.keys, at) in kind]
    if len(found) > 1:  # prefer release 0.1's choice, so that a roster which it read is not refused now
        found = [at for at in found if at == former_column(sheet.keys, filled)] or found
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
    """Raise ValueError if an id is missing, damaged or repeated, or if a title or total would be read as an id."""
    ids = {number: cell_at(cells, column) for number, cells in rows}
    blank = [number for number, text in ids.items() if not text]
    if blank:
        raise ValueError(
            f"there is no id in {_numbers(blank)} (column {cell_at(header, column) or column + 1!r}). "
            "Fill it in, delete the row, or choose another column with --id-column."
        )
    narrowest = min(len(cells) for _, cells in rows)
    for number, cells in rows:
        text = ids[number]
        if header and column > 0 and len(cells) > len(header) >= narrowest:
            raise ValueError(f"row {number} has more cells than the header. Quote a name that has a comma.")
        if _SPOILED.fullmatch(text):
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
