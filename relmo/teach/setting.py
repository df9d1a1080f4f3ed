"""Setting an assignment: the hand-outs and the autograder, and the key."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from relmo.teach.assignment import AUTOGRADER, RECORD, Assignment
from relmo.teach.autograder import write_autograder
from relmo.teach.handout import handout
from relmo.teach.output import file_stem, new_file, new_folder, progress, write_csv
from relmo.teach.wheel import write_wheel

CLASS = "class"  # the folder that holds the one notebook for everybody, and the wheel


def write_assignment(assignment: Assignment, out: Path, force: bool, one_notebook: bool = False) -> None:
    with new_folder(out, "assign", RECORD, force) as draft:
        if one_notebook:
            _save(handout(assignment, None), draft / CLASS / f"{file_stem(assignment.name)}.ipynb")
            write_wheel(draft / CLASS)
        for student in progress([] if one_notebook else assignment.students, "Hand-outs"):
            _save(handout(assignment, student), draft / "handouts" / f"{assignment.stem(student)}.ipynb")
        write_autograder(assignment, draft / AUTOGRADER)
        assignment.save(draft)


def _save(notebook: dict[str, Any], path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n")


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
