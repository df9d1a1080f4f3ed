"""An adapter that gives the `Problem` of releases 0.1 and 0.2 what today's grader needs.

That is the `judge` method, and the calls to an observer. `grade/earlier_zips.py` applies it.
"""

import copy
import inspect
from typing import Any

from relmo.course import observer


def observable(released: Any) -> type:
    """A subclass of `released`, which is the `Problem` class of an earlier release."""

    class Problem(released):
        def __init__(self, definition: Any, student: object = None, course: str = "") -> None:
            super().__init__(definition, student, course)
            self._unobserved = released(definition, student, course)
            if watching := observer.current():
                watching.created(self)

        def check(self, answer: Any) -> Any:
            feedback = self.judge(answer, guess=False)
            if watching := observer.current():
                watching.checked(self, answer, feedback)
            return feedback

        def judge(self, answer: Any, *, guess: bool = True) -> Any:
            """Check without notifying the observer. Release 0.2 has no switch for its guesses, so it is given none."""
            if guess or self.kind != "number" or not hasattr(released, "_guessed"):
                return self._unobserved.check(_as_lists(answer))
            quick = copy.copy(self._unobserved)
            vars(quick)["_guessed"] = []
            return quick.check(_as_lists(answer))

        @property
        def answer(self) -> Any:
            observer.reveal(self, "answer")
            return self._unobserved.answer

        def solution(self) -> object:
            # That release's worked solution calls `check` on its own answer, which must earn the student nothing.
            observer.reveal(self, "solution")
            return self._unobserved.solution()

    return Problem


def _as_lists(answer: Any) -> Any:
    """Convert SymPy matrices and pandas series to lists, which release 0.1 can read."""
    if type(answer) in (list, tuple):
        return type(answer)(map(_as_lists, answer))
    if type(answer).__module__.startswith(("sympy.", "pandas")) and hasattr(answer, "tolist"):
        return answer.tolist()
    return (lambda *arguments: _as_lists(answer(*arguments))) if inspect.isfunction(answer) else answer
