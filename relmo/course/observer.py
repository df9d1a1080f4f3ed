"""A hook through which the grader learns which problems a notebook creates, and which answers it checks.

No observer is installed in a student's own session. This module imports nothing else from relmo, because the
grader also copies it into the package of release 0.1.
"""

from typing import Any, Protocol


class Observer(Protocol):
    """What a `Problem` notifies. Each method's ``problem`` is that `Problem`."""

    def created(self, problem: Any) -> None:
        """Called when a problem has been constructed."""

    def checked(self, problem: Any, answer: Any, feedback: Any) -> None:
        """Called by `Problem.check`, with the `Feedback` that it is about to return."""

    def revealed(self, problem: Any, how: str) -> None:
        """Called when a problem's answer or solution is asked for. ``how`` is the attribute's name."""


_observer: Observer | None = None


def install(observer: Observer | None) -> None:
    """Have every problem in this process notify ``observer``. None removes it.

    While one is installed, `Problem.check` does not guess at the cause of a wrong answer. Guessing is slow, and
    nobody reads a notebook's output while it is being graded.
    """
    global _observer
    _observer = observer


def current() -> Observer | None:
    return _observer


def reveal(problem: Any, how: str) -> None:
    if _observer:
        _observer.revealed(problem, how)
