"""Every answer that a notebook gives while it runs, and the mark that they earn.

The last value of `answer_n` is not the whole story: a student may reset the kernel, reuse a name or misspell one.
A mark is given only by the grader's own problem, with this student's numbers. This module is also run beside
the bank of a format 1 zip, so it relies on nothing that release 0.1 lacks.
"""

import copy
import difflib
import inspect
import pickle
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from relmo.course import Problem

_LARGEST = 100_000  # bytes. Anything bigger is no answer, and is not kept.
_MOST_VARIABLES = 200  # that are searched for an answer that was left blank
_NUMBER = re.compile(
    r"(?<![\w^.])(?<!\^-)[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
)  # not the 2 of v2 or of s^2


class Verdict(NamedTuple):
    share: float  # of the problem's points
    message: str
    numbers: bytes = b""  # a wrong answer to a problem of numbers, pickled, so that it can be explained later


@dataclass(frozen=True)
class Value:
    """What a variable held at some moment."""

    name: str
    value: Any
    names: dict[str, Any] | None = None  # for a function, the notebook's variables at that moment
    loose: bool = False  # whether to judge what `unpacked` finds in it


@dataclass
class History:
    """What the notebook did about one problem."""

    name: str  # of its answer
    checked: list[Verdict] = field(default_factory=list)  # the grader's verdicts on what went to `check`
    others: list[Problem] = field(default_factory=list)  # this problem, made with other numbers
    passed: Problem | None = None  # one of those, whose check said that an answer was correct
    once_passed: bool = False  # whether a check that fails now is "Correct" in the saved output


Judge = Callable[[Problem, Value], Verdict]


def is_blank(value: Any) -> bool:
    """Whether this is no answer at all, as in the hand-out's empty cell or function."""
    code = getattr(value, "__code__", None) if callable(value) else None
    if code is not None:
        return ... in code.co_consts and len(code.co_code) <= len((lambda: ...).__code__.co_code)
    return value is None or value is ...


def unpacked(value: Any, depth: int = 0) -> Any:
    """The numbers in text, a dict, a generator or the like, none of which `check` reads."""
    if isinstance(value, str):
        return [float(number) for number in _NUMBER.findall(value.replace("−", "-"))]
    if isinstance(value, Iterable) and not hasattr(value, "__array__") and depth < 3:
        items = value.values() if isinstance(value, Mapping) else value
        return [unpacked(item, depth + 1) for item in islice(items, 20)]
    return value


def number_in(name: str) -> int | None:
    """The problem that a variable seems to answer: 1 for `Answer1` or `anwser_1`, and 0 for a bare `answer`."""
    match = re.fullmatch(r"(?:my|final)?([a-z]{3,8})(\d{0,3})", name.lower().replace("_", ""))
    if match and (match[1] == "ans" or difflib.get_close_matches(match[1], ["answer"], cutoff=0.8)):
        return int(match[2] or 0)
    return None


class Answers:
    """The values that the notebook's answers have held, oldest first."""

    def __init__(self, names: dict[str, Any]) -> None:
        self.names = names
        self.values: list[Value] = []
        self._latest: dict[str, object] = {}
        self._settled = 0  # how many of the values come from cells that have ended

    def look(self) -> None:
        """Keep whatever has changed since the last look."""
        for name, value in list(self.names.items()):
            with suppress(Exception):  # a value can be anything
                if number_in(name) is None or is_blank(value):
                    continue
                if callable(value):
                    if self._latest.get(name) is not value:
                        self._latest[name] = value
                        self.values.append(Value(name, value, dict(self.names)))
                elif len(state := pickle.dumps(value)) < _LARGEST and self._latest.get(name) != state:
                    self._latest[name] = state
                    self.values.append(Value(name, copy.deepcopy(value)))

    def end_cell(self) -> None:
        """A function goes with the variables that the rest of its cell set."""
        self.look()
        for held in self.values[self._settled :]:
            if held.names:
                held.names.update(self.names)
        self._settled = len(self.values)

    def _held(self, name: str) -> list[Value]:
        """A variable's values, newest first, beginning with what it holds now."""
        now = [] if is_blank(self.names.get(name)) else [Value(name, self.names[name])]
        return now + [held for held in reversed(self.values) if held.name == name]

    def _given(self, history: History) -> list[Value]:
        """The answer that the student meant: the last under its own name, or else under one very like it."""
        alike = [held.name for held in self.values if number_in(held.name) == number_in(history.name)]
        values = self._held(history.name) or (self._held(alike[-1]) if alike else [])
        # A function is tried as things stand, and then as they stood when it was defined.
        return values[:1] + [held for held in values[1:2] if held.names and held.value is values[0].value]

    def mark(self, task: Problem, history: History, judge: Judge) -> Verdict:
        """The best verdict on the answer that was meant, and on all that the notebook checked."""
        verdicts = []
        for held in self._given(history):
            verdicts.append(judge(task, held))
            if verdicts[-1].share == 1:
                break
        verdicts += reversed(history.checked)
        if not verdicts and history.name in self.names:
            verdicts = [judge(task, Value(history.name, self.names[history.name]))]
        missing = f"`{history.name}` was never set. Its cell is missing, or did not run to the end."
        return max(verdicts, key=lambda verdict: verdict.share, default=Verdict(0, missing))

    def right_for(self, history: History, judge: Judge) -> Problem | None:
        """The same problem with other numbers, if the notebook answered that."""
        given = self._given(history)[:1]
        others = (other for other in history.others if other.kind != "function")
        if history.passed and (history.passed._draw.student or not given):  # the book's may be for practice
            return history.passed
        return next((other for other in others for held in given if judge(other, held).share == 1), None)

    def right_inside(self, task: Problem, history: History, judge: Judge) -> bool:
        """Whether the answer holds the right numbers, in a form that is not read."""
        given = self._given(history) if task.kind == "number" else []
        return any(judge(task, Value(held.name, held.value, loose=True)).share == 1 for held in given)

    def strays(self, task: Problem, history: History, judge: Judge, taken: set[str]) -> Iterator[str]:
        """The variables that held the right answer at some time, and were not taken for an answer."""
        tried = [held.value for held in self._given(history)]
        for held in [*reversed(self.values), *([] if tried else self._variables(task, history))]:
            fresh = not callable(held.value) or all(held.value is not value for value in tried)
            fits = callable(held.value) == (task.kind == "function")
            if held.name not in taken and fresh and fits and judge(task, held).share == 1:
                yield held.name

    def _variables(self, task: Problem, history: History) -> list[Value]:
        """What the notebook ends with that has the form of an answer, whatever its name."""
        names = {name: value for name, value in self.names.items() if not re.match(r"_|In$", name)}
        if task.kind == "function":  # only one with the same arguments is worth the risk of calling
            wanted = list(inspect.signature(task.answer).parameters)
            own = (Value(*pair) for pair in names.items() if inspect.isfunction(pair[1]))
            return [
                held
                for held in own
                if held.value.__globals__ is self.names
                and list(inspect.signature(held.value).parameters) == wanted
            ]
        found = [
            Value(name, value)
            for name, value in names.items()
            if isinstance(value, float | list | tuple | np.ndarray) or name.lower().startswith("ans")
        ]
        parts = sorted(name for name in names if re.fullmatch(rf"{history.name}_?[a-z]\w*", name))
        together = [Value(", ".join(parts), [names[name] for name in parts])] * (len(parts) > 1)
        return found[-_MOST_VARIABLES:] + together
