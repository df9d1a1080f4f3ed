"""A folder of submissions becomes a grade sheet and a page of feedback for each student."""

import os
import zipfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from threading import Event

from relmo.teach.assignment import AUTOGRADER, Assignment
from relmo.teach.output import new_folder, progress, write_csv
from relmo.teach.report import report
from relmo.teach.runner import Limits, Result, run_otter
from relmo.teach.submissions import Note, Submission, collect, unpacked

_FOR_THE_INSTRUCTOR = {"another id", "reads the answer", "unverified"}  # a suspicion is not feedback


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def grade(folder: Path, submitted: Path, out: Path, limits: Limits, jobs: int, force: bool) -> list[str]:
    """Write grades.csv, report.html and feedback/ in `out`. Returns the lines to print."""
    assignment = Assignment.load(folder)
    if not zipfile.is_zipfile(folder / AUTOGRADER):
        raise ValueError(f"{folder / AUTOGRADER} is missing or damaged. Run the same `relmo assign` again.")
    sheet: list[list[object]] = [
        ["student", "name", *assignment.problems, "total", "possible", "status", "notes", "file"]
    ]
    remarks = []
    with unpacked(submitted) as found, new_folder(out, "grade", "grades.csv", force) as draft:
        submissions = collect(assignment, found)
        results = _run_all(folder / AUTOGRADER, submissions, limits, jobs)
        (draft / "feedback").mkdir()
        seen: Counter[str] = Counter()
        for submission, result in zip(submissions, results, strict=True):
            known = {status for status, _ in submission.notes}
            notes = submission.notes + [note for note in result.notes if note[0] not in known]
            status = "; ".join(dict.fromkeys(status for status, _ in notes)) or "ok"
            scores = [result.marks[name][0] for name in assignment.problems] if result.marks else []
            cells = [f"{score:g}" for score in [*scores, sum(scores)]]
            student = submission.student
            sheet.append(
                [
                    *((student.id, student.name) if student else ("", "")),
                    *(cells if scores else [""] * (len(assignment.problems) + 1)),
                    f"{assignment.possible:g}",
                    status,
                    " ".join(text for _, text in notes)[:1000],
                    submission.file,
                ]
            )
            if notes:
                remarks.append(f"  {student.id if student else submission.file}: {status}")
            if student:
                stem = assignment.stem(student)
                seen[stem] += 1
                page = (
                    draft / "feedback" / (f"{stem}.txt" if seen[stem] == 1 else f"{stem} ({seen[stem]}).txt")
                )
                page.write_text(_feedback(assignment, submission, result, notes), "utf-8", "replace")
        write_csv(draft / "grades.csv", sheet)
        graded = [(one, result) for one, result in zip(submissions, results, strict=True) if result.marks]
        flagged = sum(bool(one.notes or result.notes) for one, result in graded)
        page_of_bars = report(assignment, [result.marks for _, result in graded], flagged)
        (draft / "report.html").write_text(page_of_bars, "utf-8", "replace")
    handed_in, trusted = sum(bool(one.file) for one in submissions), sum(one.trusted for one, _ in graded)
    lines = [
        f"Graded {len(graded)} of {handed_in} notebooks. Wrote grades.csv, report.html and feedback in {out}."
    ]
    if trusted:
        lines.append(
            f"No course system says who uploaded {trusted} of them, so their own names and ids were trusted."
        )
    return [*lines, *(["These rows need a look:", *remarks] if remarks else [])]


def _run_all(autograder: Path, submissions: list[Submission], limits: Limits, jobs: int) -> list[Result]:
    cancelled = Event()

    def run(submission: Submission) -> Result:
        if submission.student is None or submission.code is None:
            return Result()
        try:
            return run_otter(
                autograder,
                submission.code,
                submission.student.id,
                limits,
                cancelled,
                submission.beside,
                submission.saved,
            )
        except Exception as error:  # a notebook can do anything to the files of its own run
            return Result(notes=[("crashed", f"Grading failed ({type(error).__name__}: {error!s:.200}).")])

    pool = ThreadPoolExecutor(jobs)  # each thread only waits for a process
    try:
        futures = [pool.submit(run, submission) for submission in submissions]
        for _ in progress(as_completed(futures), "Grading", len(futures)):
            pass
        return [future.result() for future in futures]
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def _feedback(assignment: Assignment, submission: Submission, result: Result, notes: list[Note]) -> str:
    assert submission.student is not None
    who = (
        f"{submission.student.name} ({submission.student.id})"
        if submission.student.name
        else submission.student.id
    )
    total = sum(score for score, _ in result.marks.values())
    heading = [f"{assignment.course}: {assignment.name}", who, submission.file]
    parts = ["\n".join(filter(None, heading))]
    parts.append(f"Total: {total:g} of {assignment.possible:g}" if result.marks else "Not graded.")
    for number, name in enumerate(assignment.problems if result.marks else [], start=1):
        score, advice = result.marks[name]
        parts.append(f"Problem {number} ({name}): {score:g} of {assignment.worth(name):g}\n{advice}")
    parts += [text for status, text in notes if status not in _FOR_THE_INSTRUCTOR]
    return "\n\n".join(parts) + "\n"
