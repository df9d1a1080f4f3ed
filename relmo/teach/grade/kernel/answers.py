"""Track the values that a notebook's answer variables hold while it runs, and choose which ones to mark.

The final value of `answer_n` is not enough, because a student may reset the kernel, reuse the name or misspell
it. The judging itself is done by a function that `marking.py` passes in.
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

_LARGEST = 100_000  # bytes when pickled. A larger value cannot be an answer, so it is not copied.
_MOST_VARIABLES = 200  # how many variables to search when an answer was left blank
# A number in text, but not the 2 in "v2" or "s^2".
_NUMBER = re.compile(r"(?<![\w^.])(?<!\^-)[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


class Verdict(NamedTuple):
    """The grader's decision on one answer: how much of the problem's points it earns, and the feedback."""

    share: float  # of the problem's points, from 0 to 1
    message: str
    numbers: bytes = b""  # a wrong numerical answer, pickled, so that its cause can be guessed later


@dataclass(frozen=True)
class Value:
    """A snapshot of one variable."""

    name: str
    value: Any
    names: dict[str, Any] | None = None  # for a function, the notebook's variables at that moment
    loose: bool = False  # whether to judge what `unpacked` finds in it


@dataclass
class History:
    """A record of how the notebook used one assigned problem."""

    name: str  # of the answer variable, such as "answer_1"
    checked: list[Verdict] = field(default_factory=list)  # verdicts on the answers passed to `check`
    others: list[Problem] = field(default_factory=list)  # this problem with each set of given values used
    passed: Problem | None = None  # the last of those whose `check` accepted an answer
    once_passed: bool = False  # whether a check that fails now is "Correct" in the saved output
    tried: set[str] = field(default_factory=set)  # each different answer that was checked


Judge = Callable[[Problem, Value], Verdict]


def is_blank(value: Any) -> bool:
    """Whether this is the hand-out's placeholder: `...`, None, or a function that only returns `...`."""
    code = getattr(value, "__code__", None) if callable(value) else None
    if code is not None:
        return ... in code.co_consts and len(code.co_code) <= len((lambda: ...).__code__.co_code)
    return value is None or value is ...


def is_choice(task: Problem) -> bool:
    """Whether a part of the answer is one of a few options. Release 0.1 had no such problems."""
    return any(getattr(ask, "choice", False) for ask in task._definition.asks)


def unpacked(value: Any, depth: int = 0) -> Any:
    """Extract the numbers from text, a dict, a generator or a similar container that `check` does not accept."""
    if callable(value) and not depth:
        return lambda *arguments: unpacked(value(*arguments), 1)
    if isinstance(value, str):
        return [float(number) for number in _NUMBER.findall(value.replace("−", "-"))]
    if isinstance(value, Iterable) and not hasattr(value, "__array__") and depth < 3:
        items = value.values() if isinstance(value, Mapping) else value
        return [unpacked(item, depth + 1) for item in islice(items, 20)]
    return value


def number_in(name: str) -> int | None:
    """Return the problem number in a name like "answer": 1 for `Answer1` or `anwser_1`, and 0 for `answer`.

    Returns None if the name does not look like an answer's.
    """
    match = re.fullmatch(r"(?:my|final)?([a-z]{3,8})(\d{0,3})", name.lower().replace("_", ""))
    if match and (match[1] == "ans" or difflib.get_close_matches(match[1], ["answer"], cutoff=0.8)):
        return int(match[2] or 0)
    return None


class Answers:
    """The values that the notebook's answer variables have held, oldest first. `names` is its global namespace."""

    def __init__(self, names: dict[str, Any]) -> None:
        self.names = names
        self.values: list[Value] = []
        self._latest: dict[str, object] = {}
        self._settled = 0  # how many of the values come from cells that have ended

    def look(self) -> None:
        """Take a snapshot of each answer variable that has changed since the last call."""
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
        """Take snapshots, and add the cell's final variables to those of each function that it defined.

        A function often uses a constant or a helper that is defined below it in the same cell.
        """
        self.look()
        for held in self.values[self._settled :]:
            if held.names:
                held.names.update(self.names)
        self._settled = len(self.values)

    def _held(self, name: str) -> list[Value]:
        """List a variable's values, newest first, beginning with what it holds now."""
        now = [] if is_blank(self.names.get(name)) else [Value(name, self.names[name])]
        return now + [held for held in reversed(self.values) if held.name == name]

    def _given(self, history: History) -> list[Value]:
        """Return the student's final answer: the last value of `answer_n`, or else of a name very like it."""
        alike = [held.name for held in self.values if number_in(held.name) == number_in(history.name)]
        values = self._held(history.name) or (self._held(alike[-1]) if alike else [])
        # A function is tried twice: with the final global variables, and with those from its own cell.
        return values[:1] + [held for held in values[1:2] if held.names and held.value is values[0].value]

    def mark(self, task: Problem, history: History, judge: Judge) -> Verdict:
        """Return the best verdict among the final answer and everything that the notebook passed to `check`."""
        verdicts = []
        for held in self._given(history):
            verdicts.append(judge(task, held))
            if verdicts[-1].share == 1:
                break
        if not (verdicts and is_choice(task)):  # any option can be found by checking them all
            verdicts += reversed(history.checked)
        if not verdicts and history.name in self.names:
            verdicts = [judge(task, Value(history.name, self.names[history.name]))]
        missing = f"`{history.name}` was never set. Its cell is missing, or did not run to the end."
        return max(verdicts, key=lambda verdict: verdict.share, default=Verdict(0, missing))

    def right_for(self, history: History, judge: Judge) -> Problem | None:
        """If the answer is right for another set of given values that the notebook used, return that problem."""
        given = self._given(history)[:1]
        others = (other for other in history.others if other.kind != "function")
        if history.passed and (history.passed._draw.student or not given):  # the book's may be practice
            return history.passed
        return next((other for other in others for held in given if judge(other, held).share == 1), None)

    def right_inside(self, task: Problem, history: History, judge: Judge) -> bool:
        """Whether the answer holds or returns the right numbers, in text or a container that `check` refuses."""
        given = self._given(history) if task.kind != "design" else []
        return any(
            judge(task, Value(held.name, held.value, held.names, loose=True)).share == 1 for held in given
        )

    def strays(self, task: Problem, history: History, judge: Judge, taken: set[str]) -> Iterator[str]:
        """Yield the names of variables that held the right answer at some time, but earned no mark for it."""
        tried = [held.value for held in self._given(history)]
        for held in [*reversed(self.values), *([] if tried else self._variables(task, history))]:
            fresh = not callable(held.value) or all(held.value is not value for value in tried)
            fits = callable(held.value) == (task.kind == "function")
            if held.name not in taken and fresh and fits and judge(task, held).share == 1:
                yield held.name

    def _variables(self, task: Problem, history: History) -> list[Value]:
        """List the notebook's final variables that have the right type to be the answer, whatever their names."""
        names = {name: value for name, value in self.names.items() if not re.match(r"_|In$", name)}
        if task.kind == "function":  # calling a function is risky, so require the same arguments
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
