"""Read grades.csv back from a spreadsheet, and take the totals from a sheet that has no record beside it."""

import math
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from relmo.teach.assign.assignment import Assignment
from relmo.teach.roster.course_systems import letters
from relmo.teach.roster.spreadsheets import cell_at, readings
from relmo.teach.roster.students import Directory, Student, listed


@dataclass(frozen=True)
class Total:
    points: float
    file: str
    doubts: list[str]
    feedback: str = ""


@dataclass(frozen=True)
class Totals:
    graded: dict[Student, Total]
    ungraded: dict[Student, str]  # the reason that each of these students has no total
    nobodys: list[str]  # a message for each row that matches no single student


def number(text: str) -> float | None:
    """Parse a number that has a decimal point or a decimal comma. Returns None if the text is not a number."""
    match = re.fullmatch(
        r"'?(-?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d\d?)?)", unicodedata.normalize("NFKC", text)
    )
    return float(match[1].replace(",", ".")) if match else None


def read_totals(assignment: Assignment, path: Path) -> Totals:
    if not path.is_file():
        raise ValueError(f"There is no {path}. Run `relmo grade` first, or name the sheet with --grades.")
    try:
        return _read(assignment, read_table(path))
    except ValueError as error:
        raise ValueError(f"Cannot read the grades {path}: {error}") from None


def read_table(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Each row's number, and its cells under their headings. Of two columns with one heading, the first counts."""
    for table in readings(path):
        for at, (_, header) in enumerate(table.rows):
            if not {"student", "total"} <= set(map(letters, header)):
                continue
            rows = [row for row in table.rows[at + 1 :] if row[1] != header]
            for place, cells in rows:
                if re.search(r"\.ipynb", "".join(cells[len(header) :]), re.IGNORECASE):
                    raise ValueError(
                        f"row {place} has more cells than the header. Quote a cell that has a comma."
                    )
            columns = {
                k: name
                for k, name in enumerate(header)
                if name and letters(name) not in map(letters, header[:k])
            }
            return [
                (place, {name: cell_at(cells, k) for k, name in columns.items()}) for place, cells in rows
            ]
    raise ValueError("it lacks the columns 'student' and 'total', which `relmo grade` writes.")


def _read(assignment: Assignment, rows: list[tuple[int, dict[str, str]]]) -> Totals:
    directory = Directory(assignment.students)
    found: defaultdict[Student, list[tuple[int, Total]]] = defaultdict(list)
    statuses, nobodys = {}, []
    for at, cells in rows:
        row = defaultdict(str, {letters(name): text for name, text in cells.items()})
        if absent := [name for name in assignment.questions if letters(name) not in row]:
            raise ValueError(f"it has no column {absent[0]!r}. Is it from another assignment?")
        fitting = whose(directory, row["student"], row["name"])
        if len(fitting) != 1:
            why = f"could be {listed(fitting)}" if fitting else "is no student's"
            nobodys.append(f"row {at} of the grades, {row['student'] or row['file']!r}: it {why}")
            continue
        (student,) = fitting
        statuses[student] = row["status"]
        if row["total"]:
            found[student].append((at, _total(assignment, at, row)))

    graded, ungraded = {}, {}
    for student in assignment.students:
        if len(found[student]) == 1:
            graded[student] = found[student][0][1]
        elif found[student]:
            places = " and ".join(str(at) for at, _ in found[student])
            ungraded[student] = f"rows {places} of the grades each have a total. Delete all but one"
        elif student in statuses:
            ungraded[student] = f"no total ({statuses[student] or 'no status'})"
        else:
            ungraded[student] = "no row in the grades"
    return Totals(graded, ungraded, nobodys)


def whose(directory: Directory, identifier: str, name: str) -> set[Student]:
    """Find the students that a row could belong to, using the name where the id is ambiguous.

    A spreadsheet turns 007 into 7, which may be another student's id, and a long id into 1.23457E+11.
    """
    named, near = directory.named(name), directory.nearly(identifier)
    if re.fullmatch(r"[\d.,]+E\+\d+", identifier, re.IGNORECASE):
        return named
    if len(near) > 1 and not identifier.isdecimal():
        near = directory.exactly(identifier) or directory.exactly(identifier.removeprefix("'")) or near
    elif len(near) > 1 and identifier.startswith("0"):
        near = directory.exactly(identifier) or near
    return (near & named) or near


def _total(assignment: Assignment, at: int, row: dict[str, str]) -> Total:
    points, possible = number(row["total"]), number(row["possible"])
    if points is None:
        raise ValueError(f"the total in row {at}, {row['total']!r}, is not a number.")
    if possible is not None and not math.isclose(possible, assignment.possible, rel_tol=1e-5):
        raise ValueError(
            f"row {at} is out of {possible:g}, and the assignment is worth {assignment.possible:g}. "
            "If its points have changed, grade it again."
        )
    doubts = [] if letters(row["status"]) in ("ok", "") else [row["status"]]
    parts = [number(row[letters(name)]) for name in assignment.questions]
    added = sum(part or 0 for part in parts)
    if any(part is not None for part in parts) and abs(added - points) > 0.005 * len(parts):
        doubts.append(f"the total of {points:g} is used, though the problems add up to {added:g}")
    if not 0 <= points <= assignment.possible * (1 + 1e-5):
        doubts.append(f"the total of {points:g} is outside 0 to {assignment.possible:g}")
    return Total(points, row["file"], doubts)
