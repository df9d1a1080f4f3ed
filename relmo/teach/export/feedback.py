"""The feedback that goes back to the students: a page of plain text for each, and a zip of them for a course system."""

import math
import zipfile
from pathlib import Path

from relmo.teach.collect.owners import for_students
from relmo.teach.collect.submissions import Submission
from relmo.teach.export.rows import Mark, Row, lateness_text, mark_of
from relmo.teach.export.sheet import Sheet
from relmo.teach.output import new_file


def feedback_page(sheet: Sheet, row: Row) -> str:
    assignment, mark = sheet.assignment, mark_of(row, sheet.assignment, sheet.policy)
    name = next(one.name for one in assignment.students if one.id == row.student)
    heading = [
        f"{assignment.course}: {assignment.name}",
        f"{name} ({row.student})" if name else row.student,
        row.file,
    ]
    begun = any(score is not None for score in mark.scores.values())
    waiting = "There is no total yet." if begun else "Not graded."
    parts = ["\n".join(filter(None, heading))]
    parts += [waiting if mark.total is None else f"Total: {mark.total:g} of {assignment.possible:g}"]
    parts += ["Your instructor set this total." * bool(row.edits.get("total")), _lateness(sheet, row, mark)]
    parts.append(row.edits.get("comment", ""))
    for number, question in enumerate(assignment.questions if begun else [], start=1):
        score, (own, advice) = mark.scores[question], row.marks.get(question, (None, ""))
        if own is not None and score != own:
            advice = f"Your instructor set this mark. The automatic check said: {advice}"
        earned = "not marked yet" if score is None else f"{score:g} of {assignment.worth(question):g}"
        lines = [f"Problem {number} ({question}): {earned}", advice, row.edits.get(f"{question} comment", "")]
        parts.append("\n".join(filter(None, lines)))
    parts += [text for _, text in for_students(row.notes)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _lateness(sheet: Sheet, row: Row, mark: Mark) -> str:
    if not mark.late:
        return f"A penalty of {mark.penalty:g} was taken off." if mark.penalty else ""
    text = (
        "It was handed in late."
        if mark.late == math.inf
        else f"It was handed in {lateness_text(mark.late)} late."
    )
    if mark.excused and not mark.penalty:
        return f"{text} Your extension covers that, so there is no penalty."
    if "extension" in row.edits:
        text += " Your extension has been allowed for."
    if not mark.penalty:
        return text
    rule = f", at {sheet.policy.percent:g}%{' a day' * sheet.policy.daily}" * ("penalty" not in row.edits)
    return f"{text} A late penalty of {mark.penalty:g} was taken off{rule}."


def write_zip(sheet: Sheet, submissions: list[Submission], out: Path, force: bool) -> list[str]:
    """One page for each student in a download, named as its course system takes it back. Returns the lines to print."""
    pages, left, how = {}, [], set()
    for submission in (each for each in submissions if each.file):
        rows = [row for row in sheet.kept() if submission.student and row.student == submission.student.id]
        rows = [row for row in rows if row.file == submission.file] or rows
        if not submission.student or len(rows) != 1:
            left.append(f"  {submission.file}: it has {'more than one' if rows else 'no'} row in the grades")
        elif mark_of(rows[0], sheet.assignment, sheet.policy).total is None:
            left.append(f"  {submission.student.id}: there is no total yet")
        else:
            upload, name = submission.upload, f"{sheet.assignment.stem(submission.student)}.txt"
            if upload and upload.form.returns:
                name = f"{upload.prefix.removesuffix('_')}_feedback.txt"
                how.add(upload.form.returns)
            pages[submission.student.id] = name, feedback_page(sheet, rows[0])
    if not pages:
        raise ValueError(
            "\n".join(["No notebook in this download has a mark. Run `relmo grade` on it first.", *left])
        )
    with new_file(out, force) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, page in pages.values():
            archive.writestr(name, page.encode("utf-8-sig", "replace"))
    how = how or {
        "Only Canvas and Moodle take feedback back as a zip, so these pages are named by student id."
    }
    return [
        f"Wrote {out}, with feedback for {len(pages)} students.",
        *(["Left out:", *left] if left else []),
        *how,
    ]
