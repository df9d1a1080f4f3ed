"""Write the answer key: each student's given values and answers, as CSV."""

from collections.abc import Iterator
from pathlib import Path

from relmo.teach.assign.assignment import Assignment
from relmo.teach.output import new_file, progress, write_csv


def write_key(assignment: Assignment, out: Path, force: bool) -> None:
    with new_file(out, force) as draft:
        write_csv(draft, _key_rows(assignment))


def _key_rows(assignment: Assignment) -> Iterator[list[str]]:
    yield ["student", "name", "problem", "given", "answer"]
    for student in progress(assignment.students, "Solving"):
        for problem_id in assignment.problems:
            task = assignment.task(problem_id, student)
            given = [
                f"{name} = {value:.12g} {task.units[name]}".strip() for name, value in task.given.items()
            ]
            yield [student.id, student.name, problem_id, "; ".join(given), task.answer_text]
