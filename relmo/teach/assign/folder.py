"""Write an assignment's folder: the hand-outs, the autograder zip and assignment.json."""

import json
from pathlib import Path
from typing import Any

from relmo.teach.assign.assignment import AUTOGRADER, RECORD, Assignment
from relmo.teach.assign.autograder import write_autograder
from relmo.teach.assign.handout import handout
from relmo.teach.output import file_stem, new_folder, progress
from relmo.teach.wheel import write_wheel

CLASS = "class"  # with --one-notebook, the folder for the class's notebook and relmo's wheel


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
