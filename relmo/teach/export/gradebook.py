"""Fill in the gradebook that a course system exported, so that it can be imported again.

The result holds one column of grades, and only the students who have a grade. So importing it changes nothing
else, however old the export is.
"""

import csv
import re
from collections import defaultdict
from dataclasses import dataclass
from html import escape
from pathlib import Path

from relmo.course.personal import normalize
from relmo.teach.assign.assignment import Assignment
from relmo.teach.collect.uploads import prefixes
from relmo.teach.export.totals import Totals, number
from relmo.teach.output import file_stem, inert, new_file
from relmo.teach.roster.course_systems import (
    ANY_ID,
    ANY_NAME,
    FIRST_NAMES,
    LAST_NAMES,
    NAMES,
    SYSTEMS,
    Import,
    letters,
)
from relmo.teach.roster.reader import Sheet, read_sheet
from relmo.teach.roster.spreadsheets import cell_at
from relmo.teach.roster.students import Directory, Student

# Placeholders for a missing grade, reduced by `letters`. Blackboard adds the last attempt's: Needs Grading(5.00).
_UNGRADED = re.compile(r"((needsgrading|inprogress)\d*)?")


@dataclass(frozen=True)
class _Column:
    at: int | None  # its index in the export, or None if the import will create it
    heading: str
    most: str = ""  # its maximum, as the export gives it

    def held(self, cells: list[str]) -> str:
        return "" if self.at is None else cell_at(cells, self.at)


def fill(
    assignment: Assignment,
    totals: Totals,
    grades: Path,
    exported: Path,
    out: Path | None,
    column: str | None,
    force: bool,
) -> list[str]:
    """Write the sheet to import, beside `grades` unless `out` is given. Returns the lines to print."""
    try:
        sheet = read_sheet(exported)
        form = _form(sheet)
        target = _column(sheet, form, column or assignment.name, bool(column))
        scale, scaling = _scale(target, assignment.possible)
    except ValueError as error:
        raise ValueError(f"Cannot fill in the gradebook {exported}: {error}") from None
    places, matching = _places(sheet, form, assignment.students, totals)

    separator = sheet.table.separator if sheet.table.separator in set(form.separators) else ","
    samples = [target.most, *(target.held(cells) for _, cells in sheet.rows)]
    comma = any(re.fullmatch(r"\d+,\d\d?(\d\d+)?", text) for text in samples)
    comma = comma and (separator == sheet.table.separator or form.same_encoding or bool(form.ticket))
    marks, feedback, left, doubts = {}, {}, [], []
    for student in assignment.students:
        who = f"{student.id} ({student.name})" if student.name else student.id
        total, rows = totals.graded.get(student), places[student]
        held = target.held(sheet.rows[rows[0]][1]) if rows else ""
        if total is None:
            left.append(f"{who}: {totals.ungraded[student]}")
        elif len(rows) != 1:
            left.append(f"{who}: {'more than one' if rows else 'no'} row of the gradebook is clearly theirs")
        elif number(held) is None and not _UNGRADED.fullmatch(letters(held)):
            left.append(f"{who}: the gradebook has {held!r} for them, which stays")
        else:
            mark = f"{total.points * scale:.4f}".rstrip("0").rstrip(".")
            marks[rows[0]] = mark.replace(".", ",") if comma else mark
            feedback[rows[0]] = total.feedback
            changed = number(held) is not None and abs((number(held) or 0) - float(mark)) > 0.005
            if notes := [*total.doubts, *([f"{mark} replaces the gradebook's {held}"] if changed else [])]:
                doubts.append(f"{who}: {'; '.join(notes)}")
    left += totals.nobodys
    theirs = {at for rows in places.values() for at in rows}
    for at, (row, cells) in enumerate(sheet.rows):
        if at not in theirs:
            label = sheet.name(cells) or " ".join(sheet.under(cells, ANY_ID)[:1] or cells[:1])
            left.append(f"row {row} of the gradebook, {label!r}: it is not clearly anyone on the roster")
    if not marks:
        raise ValueError("\n  ".join([f"There is no grade to put in {exported}:", *left]))

    ending = "xls" if separator == "\t" else "csv"  # as Blackboard names its own
    out = out or grades.with_name(
        f"{file_stem(assignment.name)}-{'-'.join(sheet.system.name.lower().split())}.{ending}"
    )
    if out.exists() and any(map(out.samefile, (grades, exported))):
        raise ValueError(f"{out} is one of the files being read. Choose another --out.")
    encoding = _encoding(sheet, exported) if form.same_encoding else "utf-8"
    with new_file(out, force) as draft, draft.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(
            [cell if number(cell) is not None or cell == "-" else inert(cell) for cell in row]
            for row in _rows(sheet, form, target, marks, feedback, assignment.possible, comma)
        )
    return [
        f"Wrote {out}, with {len(marks)} of {len(assignment.students)} students' grades under {target.heading!r}.",
        *scaling,
        *matching,
        *_section("These are in it, and need a look:", doubts),
        *_section("These are left out, so the import leaves their grades as they are:", left),
        form.how,
    ]


def _section(title: str, lines: list[str]) -> list[str]:
    return [title, *(f"  {line}" for line in lines)] if lines else []


def _encoding(sheet: Sheet, exported: Path) -> str:
    encoding = sheet.table.encoding or "UTF-8"
    return (
        "utf-8-sig" if encoding == "UTF-8" and exported.read_bytes().startswith(b"\xef\xbb\xbf") else encoding
    )


def _form(sheet: Sheet) -> Import:
    """Return the import format of the system that exported this sheet, or raise ValueError with advice."""
    form = sheet.system.imports
    if isinstance(form, Import):
        return form
    if form:
        raise ValueError(f"it looks like a list from {sheet.system.name}. {form}")
    names = ", ".join(system.name for system in SYSTEMS if isinstance(system.imports, Import))
    raise ValueError(f"its header is none that we know ({names}). Export it again, with the students' ids.")


def _column(sheet: Sheet, form: Import, wanted: str, chosen: bool) -> _Column:
    """Find the column of points to fill. `chosen` is true if the instructor named it with --column."""
    maxima = next((cells for (_, cells), _ in sheet.extras if _is_maxima(form, cells)), [])
    columns = {}
    for at, heading in enumerate(sheet.header):
        match = re.fullmatch(form.column, " ".join(heading.split()), re.IGNORECASE)
        if match and letters(cell_at(maxima, at)) != "readonly":
            own = {text for _, cells in sheet.rows for text in sheet.under(cells, form.most_column)}
            if len(own) > 1:
                raise ValueError(f"its rows have different maxima: {' and '.join(sorted(own))}.")
            most = match.groupdict().get("most") or cell_at(maxima, at) or "".join(own)
            columns[_Column(at, form.heading.format(heading=heading, title=match["title"]), most)] = match[
                "title"
            ]
    if not columns and form.new and (chosen or not any(letters(wanted) in key for key in sheet.keys)):
        return _Column(None, form.new.format(title=wanted))
    if not columns:
        raise ValueError(f"it has no column of points. Make one in {sheet.system.name}, and export it again.")
    if form.most_column and len(columns) == 1:
        return next(iter(columns))
    found: list[_Column] = []
    for spell in (normalize, letters):
        found = found or [
            column
            for column, title in columns.items()
            if spell(wanted) in (spell(title), spell(column.heading), spell(column.held(sheet.header)))
        ]
    if len(found) == 1:
        return found[0]
    raise ValueError(
        f"{'more than one' if found else 'no'} column of points is called {wanted!r}. "
        f"Give --column one of these: {', '.join(repr(column.heading) for column in found or columns)}. "
        f"Or make the column in {sheet.system.name}, and export it again."
    )


def _is_maxima(form: Import, cells: list[str]) -> bool:
    return bool(form.most_row) and letters(form.most_row) in map(letters, cells)


def _scale(column: _Column, possible: float) -> tuple[float, list[str]]:
    """Return the factor that scales our totals to the column's maximum, and remarks to print."""
    if column.at is None:
        return 1, [f"The export has no column of points, so this one is new. Make it worth {possible:g}."]
    if not column.most:
        return 1, [f"The export does not give that column's maximum. Check that it is {possible:g}."]
    most = number(re.sub(r"(?<=[1-9]),(?=\d{3}(\.\d+)?$)|\.(?=\d{3},)", "", column.most))  # as in 1,000.00
    if most == possible:
        return 1, []
    if not most or not possible:
        raise ValueError(
            f"{column.heading!r} is out of {column.most!r}, and the assignment is out of {possible:g}. "
            "Give the column its points, and export it again."
        )
    return most / possible, [
        f"That column is out of {most:g} and the assignment is out of {possible:g}, so every total is scaled "
        f"by {most:g}/{possible:g}. If you do not want that, change the column's maximum and export it again."
    ]


def _places(
    sheet: Sheet, form: Import, students: list[Student], totals: Totals
) -> tuple[defaultdict[Student, list[int]], list[str]]:
    """Find each student's rows in the gradebook, by id or else by name. Also returns remarks to print."""
    find, system = Directory(students), sheet.system
    # A column of ids is used only if at least one of its values is on the roster.
    columns = [at for at, key in enumerate(sheet.keys) if key in ANY_ID - form.ticket]
    ids = [
        {at: text for at in columns if (text := sheet.unmarked(cell_at(cells, at)))}
        for _, cells in sheet.rows
    ]
    own = {at for at in columns if sheet.keys[at] in system.internal}
    live = {at for row in ids for at, text in row.items() if at not in own and find.account(text)}
    tickets = defaultdict(set)
    for student, total in totals.graded.items():
        said = [found[0].said for found in map(prefixes, Path(total.file).parts) if found]
        for ticket in [one["ticket"] for one in said if one.get("ticket")][:1]:
            tickets[ticket].add(student)

    places: defaultdict[Student, list[int]] = defaultdict(list)
    by_name = 0
    for at, ((_, cells), row) in enumerate(zip(sheet.rows, ids, strict=True)):
        named = find.named(sheet.name(cells))
        known = [find.account(text) for column, text in row.items() if column in live]
        numbered = set().union(*(find.exactly(row[c]) | find.aliased(row[c]) for c in own.intersection(row)))
        uploaded = [tickets[re.sub(r".*\D", "", text)] for text in sheet.under(cells, form.ticket)]
        if any(known):
            fitting = set.intersection(*filter(None, known))
            # Reject a row that has this student's id but a classmate's name.
            fitting = (fitting & named) or (set() if named else fitting)
        elif numbered & named:
            fitting = numbered & named
        elif known:
            fitting = set()
        elif named:
            fitting, by_name = named, by_name + (len(named) == 1)
        else:
            fitting = set().union(*uploaded) or {one for one in numbered if not one.name and not live}
        if len(fitting) == 1:
            places[next(iter(fitting))].append(at)
    remark = f"{by_name} of its rows had no id that the roster has, and were matched by name alone."
    return places, [remark] if by_name else []


def _rows(
    sheet: Sheet,
    form: Import,
    column: _Column,
    marks: dict[int, str],
    feedback: dict[int, str],
    possible: float,
    comma: bool,
) -> list[list[str]]:
    """Build the rows of the sheet to import, with the header first."""
    kept = ANY_ID | ANY_NAME | form.ticket | form.most_column
    if form.before:
        headings = [text for text in form.before if letters(text) in sheet.keys or text in form.always]
        sources = [
            sheet.keys.index(letters(text)) if letters(text) in sheet.keys else None for text in headings
        ]
    else:
        sources = [
            at for at, key in enumerate(sheet.keys) if key in kept or re.match(form.keeps or "$.", key)
        ]
        headings = [sheet.header[at] for at in sources if at is not None]

    def identity(cells: list[str]) -> list[str]:
        split = ", ".join(sheet.under(cells, LAST_NAMES) + sheet.under(cells, FIRST_NAMES))
        return [
            cell_at(cells, at) if at is not None else split if letters(heading) in NAMES else ""
            for heading, at in zip(headings, sources, strict=True)
        ]

    comments = _comment_columns(sheet, form, column)

    def comment(at: int) -> list[str]:
        texts = [_as_comment(cell_at(sheet.rows[at][1], k), feedback[at]) for k in comments[:1]]
        return texts + ["HTML"] * len(comments[1:])

    rows = [[*headings, column.heading, *(sheet.header[k] for k in comments), *form.last[:1]]]
    most = f"{possible:g}" if column.at is None else column.most
    if form.most_row and most:
        most = most if comma or "." in most or number(most) is None else re.sub(r",(?=\d\d?$)", ".", most)
        rows.append([form.most_row, *[""] * (len(headings) - 1), most])
    return rows + [
        [*identity(sheet.rows[at][1]), marks[at], *comment(at), *form.last[1:]] for at in sorted(marks)
    ]


def _comment_columns(sheet: Sheet, form: Import, column: _Column) -> list[int]:
    """The export's column of comments for this grade, and then the one that gives their format, if it has them."""
    found = []
    for pattern in form.comments if column.at is not None else ():
        for at in range((column.at or 0) + 1, len(sheet.header)):
            if re.fullmatch(form.column, sheet.header[at], re.IGNORECASE):
                break  # what follows belongs to another grade
            if re.fullmatch(pattern, sheet.header[at], re.IGNORECASE):
                found.append(at)
                break
        if not found:
            break
    return found


def _as_comment(held: str, feedback: str) -> str:
    """The feedback as HTML, after whatever the instructor had typed there. Our own earlier feedback is replaced."""
    ours = "<br>".join(escape(feedback, quote=False).strip().splitlines())
    theirs = held.partition(ours.partition("<br>")[0])[0].removesuffix("<br><br>") if ours else held
    return "<br><br>".join(filter(None, [theirs, ours]))
