"""Build the notebook for one student, or for the whole class. It holds no solutions, and runs without Otter."""

import re
from typing import Any

import relmo
from relmo.course import Problem, text
from relmo.course.own import pack
from relmo.course.personal import fingerprint
from relmo.teach import wheel
from relmo.teach.assign.assignment import FORMAT, Assignment, answer_name
from relmo.teach.roster import Student

_INSTRUCTIONS = """\
Under each problem is a cell for your answer. Keep the name that it gives the answer, and add as many cells as you
like. The cell after it checks your answer, as often as you want, and names the likely slip in a wrong one.

Your notebook is graded by running it from the top. Before you hand it in, restart the kernel, run all the cells,
and save."""

_SETUP = """\
import numpy as np

import relmo
from relmo.course import problem

student = {student!r}
course = {course!r}"""

UNANSWERED = "*Double-click here, and write your answer.*"
_FOR_ONE = "The numbers in these problems are your own. Run the next cell first, and leave it as it is."
_FOR_ALL = """\
**First, install `relmo`,** unless you have done so for this assignment. It needs Python 3.11 or newer. Put the file
`{wheel}` in the same folder as this notebook, run this line in a new cell, and restart the kernel:

    %pip install {wheel}

**Then type your student id** between the quotes in the next cell, and run it. The numbers in these problems are
made from your id, and only your own will earn marks."""
_CLASS_SETUP = """\
student = ""  # type your id between the quotes

import numpy as np

import relmo
from relmo.course import problem
from relmo.course.personal import sign_in

course = {course!r}
sign_in(student, course, {roster!r})"""


def handout(assignment: Assignment, student: Student | None) -> dict[str, Any]:
    """Return the notebook, ready for `json.dump`. With no student, it asks the reader to type their id."""
    course, title = assignment.course, f"# {_literal(assignment.name)}\n\n{_literal(assignment.course)}"
    if student:
        title += " · " + _literal(f"{student.name} ({student.id})" if student.name else student.id)
        first, setup = _FOR_ONE, _SETUP.format(student=student.id, course=course)
    else:
        roster = "".join(sorted({fingerprint(one.id, course) for one in assignment.students}))
        first, setup = _FOR_ALL.format(wheel=wheel.NAME), _CLASS_SETUP.format(course=course, roster=roster)
    if assignment.own:
        first += f" This set needs `relmo` {relmo.__version__} or later."
        setup += f"\n\nfrom relmo.course.own import unpack\n\nunpack({pack(assignment.own)!r})"
    parts = " Each right part of an answer earns its share of the points." * assignment.part_marks
    cells = [_markdown(f"{title}\n\n{first}\n\n{_INSTRUCTIONS}{parts}"), _code(setup)]
    for number, problem_id in enumerate(assignment.problems, start=1):
        task, worth = assignment.task(problem_id, student), assignment.worth(problem_id)
        points = f" ({worth:g} point{'s' * (worth != 1)})" if assignment.points else ""
        name, answer = f"problem_{number}", answer_name(number)
        cells += [
            _markdown(f"## Problem {number}{points}"),
            _code(
                f"{name} = problem({problem_id!r}, student=student, course=course)\n{name}",
                shown=_unrun(task, personal=bool(student)),
            ),
            _code(task.template(answer)),
            _code(f"{name}.check({answer})"),
        ]
    for number, (id, question) in enumerate(assignment.written.items(), start=len(assignment.problems) + 1):
        worth = assignment.worth(id)
        heading = f"## Problem {number} (written, {worth:g} point{'s' * (worth != 1)})"
        cells += [_markdown(f"{heading}\n\n{question}"), _markdown(UNANSWERED)]
    return {
        "cells": [{"id": f"cell-{index:02}", **cell} for index, cell in enumerate(cells)],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
            "relmo": {
                "format": FORMAT,
                "course": assignment.course,
                "problems": assignment.problems,
                "student": student.id if student else "",
            },
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }


def _unrun(task: Problem, personal: bool) -> dict[str, str]:
    """What a problem's cell shows before it is run. It is Markdown, which Jupyter typesets in an untrusted notebook."""
    wording = (
        "\n\n".join(task._wording) if personal else "Run this cell to see the problem with your own numbers."
    )
    hint = task._definition.hint
    folded = f"\n\n<details><summary>Hint</summary>\n\n{text.markdown(hint)}\n\n</details>" * bool(hint)
    return {
        "text/plain": f"{task.title}\n\n{text.plain(wording)}" + f"\n\nHint: {task.hint}" * bool(hint),
        "text/markdown": f"**{_literal(task.title)}**\n\n{text.markdown(wording)}{folded}",
    }


def _literal(words: str) -> str:
    """Escape text so that Markdown, HTML and MathJax all show it as it is."""
    escaped = re.sub(r"[\\`*_\[\]<>&#|~${}]", lambda mark: f"&#{ord(mark[0])};", " ".join(words.split()))
    return re.sub(r"&#(36|92);", r"<span>\g<0></span>", escaped)  # MathJax pairs no delimiters across a tag


def _markdown(source: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "metadata": {}, "source": source}


def _code(source: str, shown: dict[str, str] | None = None) -> dict[str, Any]:
    """Make a code cell. `shown` is stored as its output, so that it can be read before the cell is run."""
    outputs = [{"output_type": "display_data", "metadata": {}, "data": shown}] if shown else []
    return {
        "cell_type": "code",
        "execution_count": None,
        "metadata": {},
        "outputs": outputs,
        "source": source,
    }
