"""A problem and its worked solution as HTML, the same in a notebook and on a page."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable
from html import escape
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

import relmo
from relmo.course import sketches
from relmo.course.definition import Definition
from relmo.notebook.page import Output, stylesheet


def _paragraphs(text: str) -> str:
    marked = re.sub(r"`([^`]*)`", r"<code>\1</code>", escape(text))
    return "".join(f"<p>{' '.join(part.split())}</p>" for part in marked.split("\n\n"))


def _box(body: str) -> str:
    return f'<div class="relmo-problem tex2jax_ignore mathjax_ignore">{body}</div>'


def statement(definition: Definition, text: str, heading: bool) -> str:
    task, form = text.rsplit("\n\n", 1)
    names = f" · given: {', '.join(definition.given)}" if definition.given else ""
    body = (
        (f"<h4>{escape(definition.title)}</h4>" if heading else "")
        + f'<p class="relmo-tag">{escape(definition.id)} · {definition.difficulty}{names}</p>'
        + _paragraphs(task)
        + (getattr(sketches, definition.sketch)().html if definition.sketch else "")
        + _paragraphs(form)
        + (
            f"<details><summary>Hint</summary>{_paragraphs(definition.hint)}</details>"
            if definition.hint
            else ""
        )
    )
    return (stylesheet() if heading else "") + _box(body)


def solution_code(solver: Callable[..., Any]) -> str:
    """The solver as a student would write it: with its imports, and no decorator, annotations or docstring."""
    source = textwrap.dedent(inspect.getsource(solver))
    function = ast.parse(source).body[0]
    assert isinstance(function, ast.FunctionDef)
    used = {node.id for line in function.body for node in ast.walk(line) if isinstance(node, ast.Name)}
    lines = [line for name, line in (("np", "import numpy as np"), ("relmo", "import relmo")) if name in used]
    for module, names in (("numpy.linalg", {"norm", "solve"}), ("relmo", relmo.__all__)):
        if wanted := sorted(used.intersection(names)):
            lines.append(f"from {module} import {', '.join(wanted)}")
    arguments = ", ".join(argument.arg for argument in function.args.args)
    first = function.body[0]
    body = source.splitlines()[first.end_lineno if ast.get_docstring(function) else first.lineno - 1 :]
    return "\n".join([*lines, "", f"def {function.name}({arguments}):", *body]).lstrip()


def solution(definition: Definition, result: str) -> Output:
    reasoning, code = inspect.getdoc(definition.solver) or "", solution_code(definition.solver)
    body = (
        _paragraphs(reasoning)
        + highlight(code, PythonLexer(), HtmlFormatter())
        + (_paragraphs(result) if result else "")
    )
    return Output(
        _box(f"<details><summary>Worked solution</summary>{body}</details>"),
        f"{reasoning}\n\n{code}\n\n{result}",
    )
