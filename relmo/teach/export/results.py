"""Write the results of grading: grades.csv, a feedback page for each student, and report.html."""

from collections import Counter
from pathlib import Path

from relmo.teach.assign.assignment import Assignment
from relmo.teach.collect.owners import Note
from relmo.teach.collect.submissions import Submission
from relmo.teach.export.feedback import feedback_page
from relmo.teach.export.report import report
from relmo.teach.grade.runner import Result
from relmo.teach.output import write_csv

Row = tuple[Submission, Result]


def write_results(assignment: Assignment, rows: list[Row], folder: Path) -> None:
    header = ["student", "name", *assignment.problems, "total", "possible", "status", "notes", "file"]
    write_csv(folder / "grades.csv", [header, *(_cells(assignment, *row) for row in rows)])
    _write_feedback(assignment, rows, folder / "feedback")
    graded = [(submission, result) for submission, result in rows if result.marks]
    flagged = sum(bool(_notes(*row)) for row in graded)
    page = report(assignment, [result.marks for _, result in graded], flagged)
    (folder / "report.html").write_text(page, "utf-8", "replace")


def status(submission: Submission, result: Result) -> str:
    """The grade sheet's status column: each kind of note once, or "ok" if there are none."""
    return "; ".join(dict.fromkeys(kind for kind, _ in _notes(submission, result))) or "ok"


def _notes(submission: Submission, result: Result) -> list[Note]:
    """The notes made while collecting the file, then those of any other kind made while running it."""
    known = {kind for kind, _ in submission.notes}
    return submission.notes + [note for note in result.notes if note[0] not in known]


def _cells(assignment: Assignment, submission: Submission, result: Result) -> list[str]:
    scores = [result.marks[name][0] for name in assignment.problems] if result.marks else []
    blanks = [""] * (len(assignment.problems) + 1)
    student = submission.student
    return [
        *((student.id, student.name) if student else ("", "")),
        *([f"{score:g}" for score in [*scores, sum(scores)]] if scores else blanks),
        f"{assignment.possible:g}",
        status(submission, result),
        " ".join(text for _, text in _notes(submission, result))[:1000],
        submission.file,
    ]


def _write_feedback(assignment: Assignment, rows: list[Row], folder: Path) -> None:
    folder.mkdir()
    seen: Counter[str] = Counter()
    for submission, result in rows:
        if submission.student:
            stem = assignment.stem(submission.student)
            seen[stem] += 1
            name = f"{stem}.txt" if seen[stem] == 1 else f"{stem} ({seen[stem]}).txt"
            page = feedback_page(assignment, submission, result, _notes(submission, result))
            (folder / name).write_text(page, "utf-8", "replace")
