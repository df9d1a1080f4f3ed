"""What a release promises about each problem, pinned in two files beside this one.

Before a release, pin the problems that are new in it: python -m tests.course.pins
That only adds lines. A pinned line is never changed, since handed-out assignments depend on it.
"""

import json
from pathlib import Path

from relmo.course import problem, problem_ids

HERE = Path(__file__).parent


def personal_numbers(id):
    return [problem(id, student, "AE 401").given for student in ("007", "Zoë")]


def heading(id):
    """The problem's number, and its title, from which its anchor on the page is made."""
    task = problem(id)
    return [task.number, task.title]


PINS = {"personal_numbers.json": personal_numbers, "released_numbers.json": heading}


def pinned(name, folder=HERE):
    return json.loads((folder / name).read_text("utf-8"))


def pin_new_problems(folder=HERE):
    for name, value in PINS.items():
        old = pinned(name, folder)
        new = {id: value(id) for id in problem_ids() if id not in old}
        lines = [f' "{id}": {json.dumps(entry, ensure_ascii=False)}' for id, entry in (old | new).items()]
        (folder / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")
        print(f"{name}: pinned {', '.join(new) or 'nothing new'}")


if __name__ == "__main__":
    pin_new_problems()
