"""An adapter that gives the `Problem` of release 0.1 the two things that today's grader needs.

They are the `judge` method and the calls to an observer. `grade/format_1.py` applies it to zips of format 1.
"""

import inspect
from typing import Any

from relmo.course import observer


def observable(released: Any) -> type:
    """A subclass of `released`, which is the `Problem` class of release 0.1."""

    class Problem(released):
        def __init__(self, definition: Any, student: object = None, course: str = "") -> None:
            super().__init__(definition, student, course)
            self._unobserved = released(definition, student, course)
            if watching := observer.current():
                watching.created(self)

        def check(self, answer: Any) -> Any:
            feedback = super().check(answer)
            if watching := observer.current():
                watching.checked(self, answer, feedback)
            return feedback

        def judge(self, answer: Any, *, guess: bool = True) -> Any:
            """Check without notifying the observer. That release never guesses, so `guess` has no effect."""
            return super().check(_as_lists(answer))

        def solution(self) -> object:
            # That release's worked solution calls `check` on its own answer, which must earn the student nothing.
            return self._unobserved.solution()

    return Problem


def _as_lists(answer: Any) -> Any:
    """Convert SymPy matrices and pandas series to lists, which release 0.1 can read."""
    if type(answer) in (list, tuple):
        return type(answer)(map(_as_lists, answer))
    if type(answer).__module__.startswith(("sympy.", "pandas")) and hasattr(answer, "tolist"):
        return answer.tolist()
    return (lambda *arguments: _as_lists(answer(*arguments))) if inspect.isfunction(answer) else answer
