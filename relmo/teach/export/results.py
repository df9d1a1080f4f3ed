"""Write the grades folder: grades.csv, its record, each student's feedback, and the pages for the instructor."""

import shutil
from collections import Counter
from datetime import datetime
from itertools import count
from pathlib import Path

from relmo.teach.export.feedback import feedback_page
from relmo.teach.export.report import report, written_answers
from relmo.teach.export.rows import Row, mark_of
from relmo.teach.export.sheet import GRADES, RECORD, Sheet
from relmo.teach.output import write_csv


def write_results(sheet: Sheet, folder: Path) -> None:
    assignment, rows = sheet.assignment, sheet.kept()
    for row in sheet.rows:
        row.shown = {}
    for row in rows:
        row.shown = sheet.cells(row)
    header = list(dict.fromkeys([*sheet.cells(Row("")), *(key for row in rows for key in row.shown)]))
    write_csv(folder / GRADES, [header, *([row.shown.get(key, "") for key in header] for row in rows)])
    (folder / RECORD).write_text(sheet.record(), "utf-8")

    write_feedback(sheet, folder)
    graded = [
        (row, mark_of(row, assignment, sheet.policy))
        for row in rows
        if row.marks.keys() >= {*assignment.problems}
    ]
    marks = [
        {name: (mark.scores[name] or 0, row.marks[name][1]) for name in assignment.problems}
        for row, mark in graded
    ]
    page = report(assignment, marks, sum(bool(mark.notes) for _, mark in graded))
    (folder / "report.html").write_text(page, "utf-8", "replace")
    if assignment.written:
        answers = [(row.student, row.written, row.edits) for row in rows if row.student and row.file]
        (folder / "written.html").write_text(written_answers(assignment, answers), "utf-8", "replace")


def write_feedback(sheet: Sheet, folder: Path) -> None:
    (folder / "feedback").mkdir()
    students, seen = {one.id: one for one in sheet.assignment.students}, Counter[str]()
    for row in sheet.kept():
        if row.student in students:
            seen[stem := sheet.assignment.stem(students[row.student])] += 1
            name = f"{stem}.txt" if seen[stem] == 1 else f"{stem} ({seen[stem]}).txt"
            (folder / "feedback" / name).write_text(feedback_page(sheet, row), "utf-8", "replace")


def keep_a_copy(folder: Path, draft: Path) -> Path | None:
    """Copy each file in `folder` that `draft` will replace with something else. Returns where the copies are."""
    names = [path.relative_to(draft) for path in draft.rglob("*") if path.is_file()]
    changed = [
        n for n in names if (folder / n).is_file() and (folder / n).read_bytes() != (draft / n).read_bytes()
    ]
    if not changed:
        return None
    stamp = f"{datetime.now():%Y-%m-%d-%H%M%S}"
    places = (folder / "earlier" / (stamp + f"-{k}" * (k > 1)) for k in count(1))
    home = next(place for place in places if not place.exists())
    for name in {*changed, Path(GRADES), Path(RECORD)}:  # those two belong together
        if (folder / name).is_file():
            (home / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(folder / name, home / name)
    return home
