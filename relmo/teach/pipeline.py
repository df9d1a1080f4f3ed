"""What `relmo grade`, `feedback` and `gradebook` do: collect, grade, merge with the grades so far, and export."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

from relmo.teach.assign.assignment import AUTOGRADER, Assignment
from relmo.teach.collect.archives import unpacked
from relmo.teach.collect.notebook import NAME
from relmo.teach.collect.submissions import Submission, alone, collect
from relmo.teach.export.feedback import feedback_page, write_zip
from relmo.teach.export.results import keep_a_copy, write_feedback, write_results
from relmo.teach.export.rows import Row, days, mark_of, status
from relmo.teach.export.sheet import GRADES, RECORD, Sheet
from relmo.teach.export.totals import Total, Totals, read_totals
from relmo.teach.grade.batch import run_all
from relmo.teach.grade.runner import Limits, Result
from relmo.teach.output import new_folder
from relmo.teach.roster.students import Directory


def grade(
    folder: Path,
    submitted: Path | None,
    out: Path,
    limits: Limits,
    jobs: int,
    force: bool,
    policy: dict[str, Any] | None = None,
    extensions: list[str] | None = None,
) -> list[str]:
    """Grade a download or one notebook into `out`, or with neither, only apply the edits. Returns the lines to print.

    `policy` holds the fields of `Policy` that are to change. Each of `extensions` is ID or ID=DAYS.
    """
    assignment = Assignment.load(folder)
    if not is_zipfile(folder / AUTOGRADER):
        raise ValueError(f"{folder / AUTOGRADER} is missing or damaged. Run the same `relmo assign` again.")
    granted = dict(_extension(assignment, text) for text in extensions or [])
    one = submitted is not None and bool(NAME.search(submitted.name)) and not submitted.is_dir()
    begun = (out / GRADES).exists() or (out / RECORD).exists()
    if begun and submitted and not (one or force):
        raise ValueError(
            f"{out} already exists. Add --force to grade the class again: your edits are kept, and so is a copy of the "
            "sheet. Or name one notebook."
        )
    if not (begun or submitted):
        raise ValueError(f"There are no grades in {out} yet. Name the submissions to grade.")
    Sheet.open(assignment, out / GRADES)  # a fault in the sheet is reported before the slow work
    with _saving(out, force or begun) as (draft, copies):
        pairs: list[tuple[Submission, Result]] = []
        if submitted:
            with alone(submitted, Directory(assignment.students)) if one else unpacked(submitted) as found:
                submissions = collect(assignment, found)
                if one and (lost := [each for each in submissions if each.student is None]):
                    raise ValueError(f"{submitted}: {lost[0].notes[0][1]}")
                if (
                    one
                    and begun
                    and (bad := [each for each in submissions if each.file and each.code is None])
                ):
                    raise ValueError(f"{submitted}: {bad[0].notes[-1][1]} The grades are unchanged.")
                pairs = list(
                    zip(submissions, run_all(folder / AUTOGRADER, submissions, limits, jobs), strict=True)
                )
        sheet = Sheet.open(assignment, out / GRADES)  # again, since it may have been edited meanwhile
        sheet.policy = replace(sheet.policy, **(policy or {}))
        if submitted:
            sheet.merge([_row(*pair) for pair in pairs], whole_class=not one)
        for row in sheet.rows:
            row.edits |= {"extension": granted[row.student]} if row.student in granted else {}
        write_results(sheet, draft)
    return [*_summary(sheet, pairs, out), *copies]


@contextmanager
def _saving(out: Path, force: bool) -> Iterator[tuple[Path, list[str]]]:
    """Yield a folder to fill, and a list that then gets the line on where the files that it replaced are kept."""
    lines: list[str] = []
    with new_folder(out, "grade", GRADES, force) as draft:
        yield draft, lines
        if force and (home := keep_a_copy(out, draft)):
            lines.append(f"What this replaced is kept in {home}.")


def _extension(assignment: Assignment, text: str) -> tuple[str, str]:
    who, _, length = text.partition("=")
    found = Directory(assignment.students).account(who.strip())
    if len(found) != 1 or days(length or "yes") is None:
        raise ValueError(f"--extension takes a student's id from the roster, as ID or ID=DAYS; got {text!r}.")
    return next(iter(found)).id, length or "yes"


def _row(submission: Submission, result: Result) -> Row:
    """The notes are those made while collecting the file, then those of any other kind made while running it."""
    known, upload = {kind for kind, _ in submission.notes}, submission.upload
    return Row(
        submission.student.id if submission.student else "",
        submission.file,
        result.marks,
        submission.notes + [note for note in result.notes if note[0] not in known],
        late=bool(upload and upload.late),
        uploaded=upload.when.isoformat() if upload and upload.when else "",
        earlier=submission.earlier,
        work=submission.work,
        written=submission.written,
    )


def _summary(sheet: Sheet, pairs: list[tuple[Submission, Result]], out: Path) -> list[str]:
    graded = [submission for submission, result in pairs if result.marks]
    handed_in = sum(bool(submission.file) for submission, _ in pairs)
    lines = [
        f"Graded {len(graded)} of {handed_in} notebooks. " * bool(pairs)
        + f"Wrote grades.csv, report.html and feedback in {out}."
    ]
    if trusted := sum(submission.trusted for submission in graded):
        lines.append(
            f"No course system says who uploaded {trusted} of them, so their own names and ids were trusted."
        )
    marks = [(row, mark_of(row, sheet.assignment, sheet.policy)) for row in sheet.kept()]
    if late := [row.student or row.file for row, mark in marks if mark.late]:
        rule = "" if sheet.policy.percent else " No penalty is set: see --late-penalty."
        lines.append(f"Late: {', '.join(late)}.{rule}")
    if sheet.policy.due and (untimed := sum(bool(row.file and not row.uploaded) for row, _ in marks)):
        lines.append(f"The download gives no time for {untimed} of them, so --due cannot apply to those.")
    if waiting := sum("to mark" in dict(mark.notes) for _, mark in marks):
        lines.append(
            f"{waiting} have written answers to mark. Read written.html, and put the marks in grades.csv."
        )
    if deleted := [row.student or row.file for row in sheet.rows if row.deleted]:
        lines.append(
            f"Rows that you deleted stay out: {', '.join(deleted)}. Grade a notebook alone to bring it back."
        )
    flagged = [
        f"  {row.student or row.file}: {status(mark.notes)}"
        for row, mark in marks
        if dict(mark.notes).keys() - {"to mark"}
    ]
    return [*lines, *sheet.remarks, *(["These rows need a look:", *flagged] if flagged else [])]


def _up_to_date(assignment: Assignment, grades: Path) -> Sheet:
    """The grades with their edits. The pages of feedback are brought into line, and the sheet is left as it is."""
    if not grades.is_file():
        raise ValueError(f"There is no {grades}. Run `relmo grade` first, or name the sheet with --grades.")
    sheet = Sheet.open(assignment, grades)
    if grades.with_name(RECORD).is_file():
        with tempfile.TemporaryDirectory() as scratch:
            write_feedback(sheet, Path(scratch))
            if keep_a_copy(grades.parent, Path(scratch)):
                shutil.copytree(Path(scratch, "feedback"), grades.with_name("feedback"), dirs_exist_ok=True)
    return sheet


def return_feedback(folder: Path, download: Path, grades: Path, out: Path, force: bool) -> list[str]:
    assignment = Assignment.load(folder)
    if out.exists() and download.exists() and out.samefile(download):
        raise ValueError(f"{out} is the download itself. Choose another --out.")
    with unpacked(download) as found:
        return write_zip(_up_to_date(assignment, grades), collect(assignment, found), out, force)


def totals(assignment: Assignment, grades: Path) -> Totals:
    """Each student's total and feedback. A sheet with no record beside it is taken as it stands."""
    if not grades.with_name(RECORD).is_file():
        found = read_totals(assignment, grades)
        with suppress(ValueError):
            sheet = Sheet.open(assignment, grades)
            for student, total in found.graded.items():
                for row in (row for row in sheet.rows if (row.student, row.file) == (student.id, total.file)):
                    if mark_of(row, assignment, sheet.policy).total != total.points:
                        row.edits["total"] = f"{total.points:g}"
                    found.graded[student] = replace(total, feedback=feedback_page(sheet, row))
        return found
    sheet, found = _up_to_date(assignment, grades), Totals({}, {}, [])
    for student in assignment.students:
        marks = [
            (row, mark_of(row, assignment, sheet.policy)) for row in sheet.kept() if row.student == student.id
        ]
        match [(row, mark, mark.total) for row, mark in marks if mark.total is not None]:
            case [(row, mark, points)]:
                doubts = [status(mark.notes)] * bool(mark.notes)
                for name, score in [*mark.scores.items(), ("total", points)]:
                    most = assignment.possible if name == "total" else assignment.worth(name)
                    doubts += (
                        [f"the {name} of {score:g} is outside 0 to {most:g}"]
                        if score and not 0 <= score <= most * (1 + 1e-5)
                        else []
                    )
                found.graded[student] = Total(points, row.file, doubts, feedback_page(sheet, row))
            case []:
                found.ungraded[student] = (
                    f"no total ({status(marks[0][1].notes)})" if marks else "no row in the grades"
                )
            case _:
                found.ungraded[student] = (
                    "several rows each have a total. Delete all but one, or grade with --latest"
                )
    found.nobodys.extend(f"{row.file!r}: it is no student's" for row in sheet.kept() if not row.student)
    return found
