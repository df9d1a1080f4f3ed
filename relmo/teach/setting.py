"""Setting an assignment: the hand-outs and the autograder, and the key."""

import json
from collections.abc import Iterator
from pathlib import Path

from relmo.course import problem
from relmo.teach.assignment import AUTOGRADER, RECORD, Assignment
from relmo.teach.autograder import write_autograder
from relmo.teach.handout import handout
from relmo.teach.output import new_file, new_folder, progress, write_csv


def write_assignment(assignment: Assignment, out: Path, force: bool) -> None:
    with new_folder(out, "assign", RECORD, force) as draft:
        (draft / "handouts").mkdir()
        for student in progress(assignment.students, "Hand-outs"):
            text = json.dumps(handout(assignment, student), indent=1, ensure_ascii=False) + "\n"
            with (draft / "handouts" / f"{assignment.stem(student)}.ipynb").open(
                "x", encoding="utf-8"
            ) as file:
                file.write(text)
        write_autograder(assignment, draft / AUTOGRADER)
        assignment.save(draft)


def write_key(assignment: Assignment, out: Path, force: bool) -> None:
    with new_file(out, force) as draft:
        write_csv(draft, _key_rows(assignment))


def _key_rows(assignment: Assignment) -> Iterator[list[str]]:
    yield ["student", "name", "problem", "given", "answer"]
    for student in progress(assignment.students, "Solving"):
        for problem_id in assignment.problems:
            task = problem(problem_id, student=student.id, course=assignment.course)
            given = [
                f"{name} = {value:.12g} {task.units[name]}".strip() for name, value in task.given.items()
            ]
            yield [student.id, student.name, problem_id, "; ".join(given), task.answer_text]
