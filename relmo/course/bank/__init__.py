"""The problems, in modules named for their chapters."""

import difflib
import importlib
import pkgutil

from relmo.course.book_numbers import NUMBERS
from relmo.course.definition import BANK, OWN, latest, place
from relmo.course.personal import normalize
from relmo.course.problems import Problem

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")


def problem_ids() -> list[str]:
    """The id of every problem, in the book's order. Those that are superseded come before their successors."""
    return sorted(BANK, key=lambda id: (BANK[id].chapter, place(id), not BANK[id].superseded_by))


def problem(id: str, student: object = None, course: str = "") -> Problem:
    """A problem from the bank.

    Parameters
    ----------
    id : str
        One of `problem_ids`, such as ``"curtis-7.12b"``, or a number that it has had in the book, such as ``"4.12"``.
    student, course : str, optional
        With a student's id, the numbers are that student's own in that course, on any machine and in
        any release. Letter case and surrounding spaces do not matter.

    Examples
    --------
    >>> from relmo.course import problem
    >>> task = problem("curtis-7.12b")
    >>> task.check(0.00621)
    Not correct. Check the unit: that looks like km/s, and the problem asks for m/s.
    >>> task.check(6.21)
    Correct.
    """
    key, known = normalize(id), OWN | BANK
    if key not in known and key in NUMBERS:
        key = latest(NUMBERS[key])
    if key not in known:
        near = difflib.get_close_matches(key, known, n=3, cutoff=0.4)
        advice = f"Did you mean {' or '.join(map(repr, near))}? " if near else ""
        raise ValueError(
            f"There is no problem {id!r}. {advice}`relmo problems` or problem_ids() lists them all."
        )
    return Problem(known[key], student, course)
