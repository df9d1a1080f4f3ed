"""What `relmo grade` does: collect the submissions, grade them, and export the results."""

import zipfile
from pathlib import Path

from relmo.teach.assign.assignment import AUTOGRADER, Assignment
from relmo.teach.collect.archives import unpacked
from relmo.teach.collect.submissions import collect
from relmo.teach.export.results import Row, status, write_results
from relmo.teach.grade.batch import run_all
from relmo.teach.grade.runner import Limits
from relmo.teach.output import new_folder


def grade(folder: Path, submitted: Path, out: Path, limits: Limits, jobs: int, force: bool) -> list[str]:
    """Write grades.csv, report.html and feedback/ in `out`. Returns the lines to print."""
    assignment = Assignment.load(folder)
    if not zipfile.is_zipfile(folder / AUTOGRADER):
        raise ValueError(f"{folder / AUTOGRADER} is missing or damaged. Run the same `relmo assign` again.")
    with unpacked(submitted) as found, new_folder(out, "grade", "grades.csv", force) as draft:
        submissions = collect(assignment, found)
        results = run_all(folder / AUTOGRADER, submissions, limits, jobs)
        rows = list(zip(submissions, results, strict=True))
        write_results(assignment, rows, draft)
    return _summary(rows, out)


def _summary(rows: list[Row], out: Path) -> list[str]:
    graded = [submission for submission, result in rows if result.marks]
    handed_in = sum(bool(submission.file) for submission, _ in rows)
    lines = [
        f"Graded {len(graded)} of {handed_in} notebooks. Wrote grades.csv, report.html and feedback in {out}."
    ]
    if trusted := sum(submission.trusted for submission in graded):
        lines.append(
            f"No course system says who uploaded {trusted} of them, so their own names and ids were trusted."
        )
    flagged = [
        f"  {submission.student.id if submission.student else submission.file}: {status(submission, result)}"
        for submission, result in rows
        if submission.notes or result.notes
    ]
    return [*lines, *(["These rows need a look:", *flagged] if flagged else [])]
