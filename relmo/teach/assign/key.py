"""Write the answer key: each student's given values and answers, as CSV."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

from relmo.teach.assign.assignment import Assignment
from relmo.teach.output import new_file, progress, write_csv


def write_key(assignment: Assignment, out: Path, force: bool) -> None:
    with new_file(out, force) as draft:
        write_csv(draft, _key_rows(assignment))


def remake_key(assignment: Assignment, folder: Path) -> list[str]:
    """Bring an existing key up to date with an assignment that was set again. Returns the lines to print."""
    if not (key := folder / "key.csv").is_file():
        return []
    old = key.read_bytes()
    with new_file(key, force=True) as draft:
        write_csv(draft, _key_rows(assignment))
        if draft.read_bytes() == old:
            return []
        names = (folder / f"key-earlier-{k}.csv" for k in count(1))
        (copy := next(name for name in names if not name.exists())).write_bytes(old)
    return [f"{key} was stale, and has been remade. The old one is {copy}."]


def _key_rows(assignment: Assignment) -> Iterator[list[str]]:
    yield ["student", "name", "problem", "given", "answer"]
    for student in progress(assignment.students, "Solving"):
        for problem_id in assignment.problems:
            task = assignment.task(problem_id, student)
            given = [
                f"{name} = {value:.12g} {task.units[name]}".strip() for name, value in task.given.items()
            ]
            yield [student.id, student.name, problem_id, "; ".join(given), task.answer_text]
