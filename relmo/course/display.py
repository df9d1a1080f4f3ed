"""A problem, its answer boxes and its worked solution as HTML."""

import re
from collections.abc import Callable, Mapping, Sequence
from html import escape

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from relmo._arrays import Array
from relmo.course import rubric, sketches, text
from relmo.course.definition import BANK, Definition
from relmo.course.solvers import solution_code
from relmo.notebook.page import Output, building_book, json_script, stylesheet


def _box(body: str) -> str:
    return f'<div class="relmo-problem tex2jax_ignore mathjax_ignore">{body}</div>'


def statement(
    definition: Definition, task: str, form: str, heading: bool, boxes: str = "", bench: str = ""
) -> str:
    """The problem as HTML. ``task`` is the question, and ``form`` says what form the answer takes."""
    tags = [definition.difficulty, definition.trains, definition.id]
    if definition.given and not building_book():
        tags.append(f"given: {', '.join(definition.given)}")
    if boxes:  # their labels name what is asked, so keep only the sentence on significant figures
        asked, give, figures = form.partition("Give ")
        on_paper = re.sub("with( a list of:)?", "with:", asked, count=1)
        boxes += f'<p class="relmo-asked">{escape(on_paper)}</p>'
        form = give + figures
    body = (
        (f"<h3>{escape(definition.title)}</h3>" if heading else "")
        + f'<p class="relmo-tag">{escape(" · ".join(filter(None, tags)))}</p>'
        + text.html(task)
        + (getattr(sketches, definition.sketch)().html if definition.sketch else "")
        + (
            f'<div class="relmo-on-screen">{text.html(form)}</div>'
            if bench
            else text.html(form)
            if form
            else ""
        )
        + boxes
        + bench
        + (
            f"<details><summary>Hint</summary>{text.html(definition.hint)}</details>"
            if definition.hint
            else ""
        )
    )
    return (stylesheet() if heading else "") + _box(body)


def answer_boxes(
    definition: Definition, right: Sequence[Array], rules: Callable[[], list[rubric.Rule]]
) -> str:
    """The answer form for the built site, which static/answers.js checks. Empty in a notebook, which has `check`."""
    if not building_book():
        return ""
    fields = []
    for ask in definition.asks:
        for part in {1: [""], 2: "xy", 3: "xyz"}.get(ask.size, range(1, ask.size + 1)):
            name = escape(f"{ask.name}, {part}" if part else ask.name)
            fields.append(
                f'<label><span>{name}</span> <input type="text" autocomplete="off" autocapitalize="off" '
                f'spellcheck="false" data-name="{name}"> <span>{escape(ask.unit)}</span></label>'
            )
    table = {
        "asks": [{"name": ask.name, "unit": ask.unit} for ask in definition.asks],
        "right": [part.tolist() for part in right],
        "tolerance": definition.tolerance,
        "slack": min(rubric.SLACK, definition.tolerance),
        "ranks": {"named": rubric.NAMED, "near": rubric.NEAR},
        "unknown": rubric.unknown(definition.asks),
        "rules": rules(),
    }
    return (
        f'<form class="relmo-answer" data-problem="{escape(definition.id)}" '
        f'aria-label="Your answer to: {escape(definition.title)}">{"".join(fields)}'
        '<button type="submit" disabled>Check</button>'
        '<span class="relmo-solved" hidden>✓ solved</span><output></output>'
        f"{json_script(table)}</form>"
    )


def workbench(definition: Definition, template: str, on_paper: str) -> str:
    """The starting code, which the built site turns into an editor, and its words for print. Empty in a notebook."""
    if not building_book():
        return ""
    code = "import numpy as np\n" + "import relmo\n" * (not definition.without_relmo) + f"\n{template}\n"
    return (
        f'<div class="relmo-workbench" data-problem="{escape(definition.id)}" data-name="{escape(definition.title)}">'
        f"<pre>{escape(code)}</pre></div>"
    ) + text.html(on_paper).replace("<p>", '<p class="relmo-asked">')


def progress(pages: Mapping[str, str]) -> Output:
    """A progress bar for each chapter. ``pages`` maps each problem page's file name to its chapter's title."""
    rows = []
    for chapter, (page, title) in enumerate(pages.items(), 1):
        ids = [d.id for d in BANK.values() if d.chapter == chapter and not d.superseded_by]
        link = f'<a href="{page}.{"html" if building_book() else "ipynb"}">{chapter}. {escape(title)}</a>'
        bar = f'<progress max="{len(ids)}" value="0" aria-label="Solved in chapter {chapter}"></progress>'
        count = f'<span class="relmo-count">0 of {len(ids)}</span>'
        rows.append(f'<li data-problems="{" ".join(ids)}">{link}{(bar + count) * building_book()}</li>')
    forget = '<button type="button">Forget my progress</button>' * building_book()
    return Output(
        f'<div class="relmo-progress"><ol>{"".join(rows)}</ol>{forget}</div>', "\n".join(pages.values())
    )


def solution(definition: Definition, working: str, result: str, case: str = "") -> Output:
    code, signed = solution_code(definition.solver), re.sub(r"(?<!\w)-(?=\d)", "−", result)
    body = (
        (text.html(working) if working else "")
        + (f'<p class="relmo-result"><b>Answer:</b> {escape(signed)}</p>' if result else "")
        + (
            f"<p>A case to test yours on:</p>{highlight(case, PythonLexer(), HtmlFormatter())}"
            if case
            else ""
        )
        + f"<details><summary>The same in code</summary>{highlight(code, PythonLexer(), HtmlFormatter())}</details>"
    )
    return Output(
        _box(f"<details><summary>Worked solution</summary>{body}</details>"),
        f"{text.plain(working)}\n\n{result or case}\n\n{code}",
    )
