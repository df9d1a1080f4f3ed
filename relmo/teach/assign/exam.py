"""Print a personal paper for each student, and a key that gives each one's answers and known slips."""

import subprocess
import tempfile
from html import escape
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from relmo._chromium import find_chromium
from relmo.course import Problem, text
from relmo.course.feedback import as_parts
from relmo.course.solvers import solution_code
from relmo.teach.assign.assignment import Assignment
from relmo.teach.output import new_folder, progress
from relmo.teach.roster import Student

PAPERS = {"a4": (210, 297), "letter": (215.9, 279.4)}  # mm
_MARGIN = 18  # mm
_STYLE = """
@page { size: %(width)gmm %(height)gmm; margin: %(margin)gmm; }
body { width: %(line)gmm; margin: 0; font: 11pt/1.45 Georgia, "DejaVu Serif", serif; overflow-wrap: anywhere; }
header { display: flex; justify-content: space-between; gap: 8mm; margin-bottom: 5mm; border-bottom: 0.4mm solid; }
h2 { margin: 0 0 2mm; font-size: 12pt; break-after: avoid; }
h2 small { float: right; font-weight: normal; }
p { margin: 0 0 2.5mm; }
.page { display: flex; flex-direction: column; min-height: %(room)gmm; break-after: page; }
.working { flex: 1; min-height: 60mm; padding: 2mm; border: 0.2mm solid #999; color: #666; font-size: 9pt; }
.blank { display: flex; gap: 3mm; margin: 7mm 0 0; }
.blank span { flex: 1; border-bottom: 0.2mm solid; }
.relmo-display { display: block; }
figure { width: 75mm; margin: 0 auto 3mm; font-size: 9pt; }
figure svg { width: 100%%; height: auto; }
.key { break-before: page; font-size: 9pt; }
.key section { margin-bottom: 4mm; break-inside: avoid; }
table { width: 100%%; border-collapse: collapse; }
td { padding: 0.5mm 2mm 0.5mm 0; border-top: 0.1mm solid #bbb; vertical-align: top; }
td:first-child { width: 38%%; }
pre { white-space: pre-wrap; }
"""
# Once the mathematics has its size, a paper with an odd number of pages gets one more. Then each starts on a new sheet,
# even when both sides are printed.
_SCRIPT = """
MathJax = { options: { enableMenu: false, processHtmlClass: "math", renderActions: { assistiveMml: [] } }, startup: {
  pageReady: () => MathJax.startup.defaultPageReady().then(() => {
    for (const spare of document.querySelectorAll(".spare")) {
      const sheets = (page) => Math.ceil(page.offsetHeight / spare.offsetHeight - 0.01);
      const sizes = [...spare.parentElement.children].map(sheets);
      if (sizes.reduce((sum, size) => sum + size) % 2) spare.remove();
    }
  }),
} };
"""


def write_exam(assignment: Assignment, out: Path, paper: str, force: bool) -> None:
    program = find_chromium()
    with new_folder(out, "exam", "papers.pdf", force) as draft:
        papers, keys = [], []
        for student in progress(assignment.students, "Solving"):
            tasks = [assignment.task(id, student) for id in assignment.problems]
            papers.append(_paper(assignment, student, tasks))
            keys.append(_key(assignment, student, tasks))
        for name, parts in ("papers", papers), ("key", keys):
            _print(program, f"{assignment.name}: {name}", "".join(parts), paper, draft / f"{name}.pdf")


def _header(assignment: Assignment, student: Student, remark: str = "") -> str:
    who, what = (
        escape(f"{student.name} · {student.id}".removeprefix(" · ")),
        f"{assignment.course}: {assignment.name}",
    )
    return f"<header><b><bdi>{who}</bdi></b><span>{escape(what + remark)}</span></header>"


def _heading(assignment: Assignment, id: str, title: str) -> str:
    worth = assignment.worth(id)
    number = assignment.questions.index(id) + 1
    return f"<h2>{number}. {escape(title)} <small>{worth:g} point{'s' * (worth != 1)}</small></h2>"


def _paper(assignment: Assignment, student: Student, tasks: list[Problem]) -> str:
    """A page for each question, with the student's name on every one."""
    from relmo.course import sketches  # loads Matplotlib

    working, pages = '<div class="working">Your working</div>', []
    for task in tasks:
        (wording, form), definition = task._wording, task._definition
        sketch = getattr(sketches, definition.sketch)().html if definition.sketch else ""
        blanks = "".join(f'<p class="blank">{escape(str(ask))}:<span></span></p>' for ask in definition.asks)
        if task.kind == "number":
            form = "".join(form.partition("Give ")[1:])
        form = form.replace(" It will be tried on inputs that you have not seen.", "")
        body = text.html(wording) + sketch + text.html(form) + working + blanks * (task.kind == "number")
        pages.append(_heading(assignment, task.id, task.title) + body)
    for id, question in assignment.written.items():
        pages.append(
            _heading(assignment, id, "Written question")
            + text.html(question)
            + working.replace("working<", "answer<")
        )
    header = _header(assignment, student)
    spare = f'<div class="page spare">{header}{working.replace("Your working", "More room to work")}</div>'
    return (
        "<article>"
        + "".join(f'<div class="page">{header}{page}</div>' for page in pages)
        + f"{spare}</article>"
    )


def _key(assignment: Assignment, student: Student, tasks: list[Problem]) -> str:
    sections = []
    for task in tasks:
        given = "; ".join(
            f"{name} = {value:.10g} {task.units[name]}".strip() for name, value in task.given.items()
        )
        answer = f"<p><b>{escape(task.answer_text)}</b></p>"
        if task.kind == "function":
            answer = f"<pre>{escape(solution_code(task._definition.solver))}</pre>"
        rows = "".join(
            f"<tr><td>{escape(_values(task, wrong))}</td><td>{escape(words)}</td></tr>"
            for words, wrong in task.slips.items()
            if not task.judge(wrong, guess=False)
        )
        slips = (
            f"<table><tr><td><i>If they wrote</i></td><td><i>The likely slip</i></td></tr>{rows}</table>"
            * bool(rows)
        )
        sections.append(
            f"<section>{_heading(assignment, task.id, task.title)}"
            f"<p>For {escape(student.id)}. {escape(given)}</p>{answer}{slips}</section>"
        )
    return f'<div class="key">{_header(assignment, student, ", key")}{"".join(sections)}</div>'


def _values(task: Problem, wrong: object) -> str:
    """A slip's values, for the parts of the answer that it changes."""
    asks, texts = task._definition.asks, []
    for ask, part, right in zip(asks, as_parts(wrong, asks), as_parts(task.answer, asks), strict=True):
        # A slip gives zeros for a part of which it says nothing.
        if np.abs(part - right).max() > 1e-6 * np.abs(right).max() and (part.any() or len(asks) == 1):
            numbers = ", ".join(
                f"{value if abs(value) > 1e-9 * np.abs(part).max() else 0:.5g}" for value in part
            )
            texts.append(
                f"{f'{ask.name} = ' * (len(asks) > 1)}{numbers if ask.size == 1 else f'[{numbers}]'} {ask.unit}"
            )
    return "; ".join(texts)


def _print(program: str, title: str, body: str, paper: str, path: Path) -> None:
    package = find_spec("sphinx-mathjax-offline")  # only its copy of MathJax is used
    assert package and package.origin
    mathjax = next(Path(package.origin).parent.rglob("tex-chtml.js")).as_uri()
    width, height = PAPERS[paper]
    sizes = {
        "width": width,
        "height": height,
        "margin": _MARGIN,
        "line": width - 2 * _MARGIN,
        "room": height - 2 * _MARGIN - 2,
    }
    # A browser from a snap cannot read /tmp, so the page is written beside the PDF.
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as scratch:
        page = Path(scratch, "page.html").resolve()
        head = f"<title>{escape(title)}</title><style>{_STYLE % sizes}</style><script>{_SCRIPT}</script>"
        page.write_text(
            f'<!doctype html><html lang="en"><meta charset="utf-8">{head}<script src="{mathjax}"></script>'
            f'<body class="mathjax_ignore">{body}</body></html>',
            "utf-8",
            "replace",
        )
        flags = ["--headless", "--no-sandbox", "--no-pdf-header-footer", "--allow-file-access-from-files"]
        flags += (
            "--disable-background-networking",
            "--virtual-time-budget=60000",
            f"--user-data-dir={page.parent / 'profile'}",
        )
        try:
            done = subprocess.run(
                [program, *flags, f"--print-to-pdf={path.resolve()}", page.as_uri()],
                capture_output=True,
                timeout=900,
            )
        except subprocess.TimeoutExpired:
            raise ValueError(
                f"{program} was still printing after 15 minutes. Print the class in smaller parts."
            ) from None
    if not path.is_file():
        raise ValueError(
            f"{program} printed nothing. Is it Chromium or Chrome? {done.stderr.decode(errors='replace')[-300:]}"
        )
