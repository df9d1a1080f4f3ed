"""The instructor's pages: bar charts of the scores and commonest mistakes, and the written answers. No script."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape

from relmo.teach.assign.assignment import Assignment

Marks = Mapping[str, tuple[float, str]]  # points and feedback, by problem
_MOST_SLIPS = 5
_BLANK = re.compile(r"There is no answer here yet|was never set|with between 1 and \d+ burns")
_STYLE = """
:root { color-scheme: light dark; }
body { max-width: 46rem; margin: 2rem auto; padding: 0 1rem; font: 1rem/1.45 system-ui, sans-serif; }
h2 { margin: 2rem 0 0.2rem; font-size: 1.15rem; }
small { font-weight: normal; opacity: 0.75; }
ul { margin: 0; padding: 0; list-style: none; }
li { display: grid; grid-template-columns: 1fr auto; gap: 0.15rem 1rem; margin: 0.6rem 0; overflow-wrap: anywhere; }
li b { font-variant-numeric: tabular-nums; white-space: nowrap; }
svg { grid-column: 1 / 3; width: 100%; height: 0.7rem; background: #8a8f9833; }
h3 { margin: 1rem 0 0; padding-top: 0.5rem; border-top: 1px solid #8a8f98; font-size: 1rem; }
blockquote, .answer { margin: 0.3rem 0; white-space: pre-wrap; overflow-wrap: anywhere; }
section { break-inside: avoid; }
"""


def slips_in(message: str) -> set[str]:
    """Split one feedback message into its diagnoses, removing the numbers that differ between students."""
    if _BLANK.search(message):
        return {"No answer."}
    message = re.sub(r"^Not correct\. |Your function's result is wrong on trial \d+ of \d+\. ", "", message)
    message = re.sub(r"(?<=the given )−?\d[\d.]*(?:e[−+]\d+)?", "…", message)
    message = re.sub(r"\d[\d,.]* (?:[km]?m/s|[km]?m|s)\b", "…", message.removesuffix(" The rest is right."))
    return {part.strip()[:300] for part in re.split(r"(?<=[.?]) (?=For [^:.]{1,60}: )", message)}


def _bar(words: str, share: float, figure: str, colour: str) -> str:
    return (
        f"<li><span>{escape(words)}</span><b>{figure}</b><svg aria-hidden='true'>"
        f"<rect width='{100 * share:.1f}%' height='100%' fill='{colour}'/></svg></li>"
    )


def report(assignment: Assignment, graded: Sequence[Marks], flagged: int) -> str:
    scores, sections, count = [], [], len(graded)
    for number, name in enumerate(assignment.problems if graded else [], start=1):
        title, worth = f"{number}. {assignment.task(name).title}", assignment.worth(name)
        wrong = [marks[name][1] for marks in graded if not marks[name][1].startswith("Correct")]
        mean = sum(marks[name][0] for marks in graded) / count
        share = mean / worth if worth else 1 - len(wrong) / count
        scores.append(_bar(title, share, f"{mean:.3g} of {worth:g} ({share:.0%})", "#009e73"))

        slips = Counter(slip for message in wrong for slip in sorted(slips_in(message))).most_common()
        bars = [_bar(slip, n / count, f"{n} of {count}", "#d98700") for slip, n in slips[:_MOST_SLIPS]]
        more = f"<p>There are {len(slips) - _MOST_SLIPS} rarer messages.</p>" * (len(slips) > _MOST_SLIPS)
        sections.append(
            f"<section><h2>{escape(title)} <small>{escape(name)}</small></h2>"
            f"<p>{count - len(wrong)} of {count} wholly right.</p><ul>{''.join(bars)}</ul>{more}</section>"
        )
    caveat = f" Those with a note in grades.csv ({flagged}) are counted here as they were marked."
    return _page(
        assignment,
        f"<p>Notebooks graded: {count}.{caveat if flagged else ''}</p>"
        f"<h2>Mean score</h2><ul>{''.join(scores)}</ul>{''.join(sections)}",
    )


def written_answers(
    assignment: Assignment, rows: Sequence[tuple[str, Mapping[str, str], Mapping[str, str]]]
) -> str:
    """Everyone's answers, one question at a time. Each row is a student's id, their answers, and their marks so far."""
    parts = [
        "<p>Put each mark in the question's column of grades.csv. The students are in the same order there.</p>"
    ]
    for id, question in assignment.written.items():
        parts.append(
            f"<h2>{escape(id)} <small>out of {assignment.worth(id):g}</small></h2>"
            f"<blockquote>{escape(question)}</blockquote>"
        )
        for student, answers, marks in rows:
            answer = answers.get(id, "[The notebook could not be read.]") or "[No answer.]"
            parts.append(
                f"<section><h3>{escape(student)} <small>{escape(marks.get(id, 'not marked'))}</small></h3>"
                f"<p class='answer'>{escape(answer)}</p></section>"
            )
    return _page(assignment, "".join(parts))


def _page(assignment: Assignment, body: str) -> str:
    heading = escape(f"{assignment.course}: {assignment.name}")
    return (
        "<!doctype html><html lang='en'><meta charset='utf-8'>"
        "<meta name='viewport' content='width=device-width, initial-scale=1'>"
        f"<title>{heading}</title><style>{_STYLE}</style><main><h1>{heading}</h1>{body}</main></html>\n"
    )
