"""One student's notebook: their statements and empty answers, with no solution and no need of Otter."""

import html
import re
from typing import Any

from relmo.course import problem
from relmo.teach.assignment import FORMAT, Assignment, answer_name
from relmo.teach.roster import Student

_INSTRUCTIONS = """\
The numbers in these problems are your own. Run the next cell first, and leave it as it is.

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


def handout(assignment: Assignment, student: Student) -> dict[str, Any]:
    """The notebook, ready for `json.dump`."""
    who = f"{student.name} ({student.id})" if student.name else student.id
    title = f"# {_literal(assignment.name)}\n\n{_literal(assignment.course)} · {_literal(who)}"
    cells = [
        _markdown(f"{title}\n\n{_INSTRUCTIONS}"),
        _code(_SETUP.format(student=student.id, course=assignment.course)),
    ]
    for number, problem_id in enumerate(assignment.problems, start=1):
        task = problem(problem_id, student=student.id, course=assignment.course)
        name, answer = f"problem_{number}", answer_name(number)
        cells += [
            _markdown(f"## Problem {number}"),
            _code(
                f"{name} = problem({problem_id!r}, student=student, course=course)\n{name}",
                shown=f"{task.title}\n\n{task.statement}",
            ),
            _code(task.template(answer)),
            _code(f"{name}.check({answer})"),
        ]
    return {
        "cells": [{"id": f"cell-{index:02}", **cell} for index, cell in enumerate(cells)],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
            "relmo": {
                "format": FORMAT,
                "course": assignment.course,
                "problems": assignment.problems,
                "student": student.id,
            },
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }


def _literal(text: str) -> str:
    """Text that Markdown, HTML and MathJax all leave alone."""
    escaped = re.sub(r"[\\`*_\[\]<>&#|~${}]", lambda mark: f"&#{ord(mark[0])};", " ".join(text.split()))
    return re.sub(r"&#(36|92);", r"<span>\g<0></span>", escaped)  # MathJax pairs no marks across a tag


def _markdown(source: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "metadata": {}, "source": source}


def _code(source: str, shown: str = "") -> dict[str, Any]:
    """A code cell. What is `shown` can be read before the cell is run, and in a preview with no kernel."""
    paragraphs = "".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in shown.split("\n\n"))
    output = {"output_type": "display_data", "metadata": {}}
    outputs = [{**output, "data": {"text/plain": shown, "text/html": paragraphs}}] if shown else []
    return {
        "cell_type": "code",
        "execution_count": None,
        "metadata": {},
        "outputs": outputs,
        "source": source,
    }
