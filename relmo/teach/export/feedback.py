"""The page of feedback that goes back to one student, as plain text."""

from relmo.teach.assign.assignment import Assignment
from relmo.teach.collect.owners import Note
from relmo.teach.collect.submissions import Submission
from relmo.teach.grade.runner import Result

_FOR_THE_INSTRUCTOR = {"another id", "reads the answer", "unverified"}  # suspicions, which students never see


def feedback_page(assignment: Assignment, submission: Submission, result: Result, notes: list[Note]) -> str:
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
