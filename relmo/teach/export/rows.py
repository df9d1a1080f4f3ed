"""One row of the grade sheet: what the grader found, what the instructor changed, and the mark that follows.

Every change is an *edit*: the text that the instructor put in one cell of grades.csv. A raised mark, a written
question's mark, a comment, an extension and a waived penalty are all edits, and all outlast a regrade.
"""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from relmo.teach.assign.assignment import Assignment
from relmo.teach.collect.owners import Note
from relmo.teach.export.totals import number

_YES, _NO = ("yes", "y", "x", "true", "late"), ("no", "n", "false", "")


@dataclass
class Policy:
    """The rules for late work and repeated attempts. They are kept with the grades, so they are given only once."""

    due: str = ""  # ISO text, on the clock of the course system's download
    percent: float = 0.0  # of the marks earned
    daily: bool = False  # whether that is for each day or part of one
    latest: bool = False  # whether only a student's latest attempt has a row


@dataclass
class Row:
    student: str  # the id, or "" if the notebook is nobody's
    file: str = ""
    marks: dict[str, tuple[float, str]] = field(default_factory=dict)  # the grader's points and feedback
    notes: list[Note] = field(default_factory=list)
    late: bool = False  # as the course system says
    uploaded: str = ""  # ISO text, if the course system gives the time
    earlier: bool = False  # whether the student is known to have made a later attempt
    work: str = ""  # the student's own code, kept to compare with a notebook that is graded later
    written: dict[str, str] = field(default_factory=dict)  # the answers to written questions
    edits: dict[str, str] = field(default_factory=dict)  # by column
    deleted: bool = False  # whether the instructor took the row out of the sheet
    # Its cells as they were last written, to tell an edit by.
    shown: dict[str, str] = field(default_factory=dict)


class Mark(NamedTuple):
    """What a row comes to. None is a mark that is not known yet."""

    scores: dict[str, float | None]
    late: float | None  # days; infinite if it is late by an unknown time
    excused: bool  # whether an extension covers all of that
    penalty: float | None
    total: float | None
    notes: list[Note]


def days(text: str) -> float | None:
    """A cell of the columns `late` and `extension`, in days. "yes" is infinite, and None means unreadable."""
    word = text.strip().lower()
    found = math.inf if word in _YES else 0.0 if word in _NO else number(re.sub(r"\s*d(ays?)?$", "", word))
    return found if found is None or found >= 0 else None


def _lateness(row: Row, policy: Policy) -> float:
    if "late" in row.edits:
        return days(row.edits["late"]) or 0.0
    if policy.due and row.uploaded:
        gap = datetime.fromisoformat(row.uploaded) - datetime.fromisoformat(policy.due)
        return max(gap.total_seconds() / 86_400, 0.0)
    return math.inf if row.late else 0.0


def mark_of(row: Row, assignment: Assignment, policy: Policy) -> Mark:
    """Apply the edits and the late policy to the grader's marks."""
    edited = {name: number(text) for name, text in row.edits.items()}
    scores = {name: edited.get(name, row.marks.get(name, [None])[0]) for name in assignment.questions}
    late, extension = _lateness(row, policy), days(row.edits.get("extension", "")) or 0.0
    over = 0.0 if extension == math.inf else max(late - extension, 0.0)
    notes = [
        note
        for note in row.notes
        if not (policy.latest and note[0] == "duplicate" and "the latest" in note[1])
    ]
    known = [score for score in scores.values() if score is not None]
    if known and (waiting := [name for name in assignment.written if scores[name] is None]):
        notes.append(("to mark", f"Not yet marked: {', '.join(waiting)}."))

    penalty: float | None = 0.0
    if "penalty" in edited:
        penalty = edited["penalty"]
    elif over == math.inf and policy.percent and (policy.daily or extension):
        penalty = None
        if "total" not in edited:
            notes.append(
                (
                    "late",
                    "It is late, but the course system does not say by how much. Put the days in `late`.",
                )
            )
    elif over and policy.percent:
        share = policy.percent / 100 * (math.ceil(over) if policy.daily else 1)
        penalty = round(min(share, 1) * max(sum(known), 0), 4)
    total = round(sum(known) - penalty, 10) if len(known) == len(scores) and penalty is not None else None
    return Mark(scores, late or None, bool(late and not over), penalty, edited.get("total", total), notes)


def status(notes: list[Note]) -> str:
    """The grade sheet's status column: each kind of note once, or "ok" if there are none."""
    return "; ".join(dict.fromkeys(kind for kind, _ in notes)) or "ok"


def lateness_text(late: float | None) -> str:
    return "" if not late else "yes" if late == math.inf else f"{math.ceil(late * 100) / 100:g} days"


def cells_of(row: Row, name: str, assignment: Assignment, policy: Policy) -> dict[str, str]:
    """The row's cells, by their headings. Columns that the instructor added come last."""
    mark = mark_of(row, assignment, policy)

    def figure(value: float | None) -> str:
        return "" if value is None else f"{value:g}"

    cells = {
        "student": row.student,
        "name": name,
        **{key: figure(score) for key, score in mark.scores.items()},
    }
    cells |= {
        "total": figure(mark.total),
        "possible": figure(assignment.possible),
        "status": status(mark.notes),
    }
    cells |= {"notes": " ".join(text for _, text in mark.notes)[:1000], "file": row.file}
    cells |= {
        "late": lateness_text(mark.late),
        "extension": "",
        "penalty": figure(mark.penalty or None),
        "comment": "",
    }
    cells |= {f"{question} comment": "" for question in assignment.written}
    return cells | {key: text for key, text in row.edits.items() if key not in (*mark.scores, "total")}
