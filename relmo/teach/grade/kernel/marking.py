"""Mark a notebook's answers.

Marks come only from the grader's own `Problem` objects, built with this student's numbers. The notebook's objects
are not trusted, since it may have used another id or redefined a problem.
"""

import json
import os
import pickle
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from relmo._time_limit import Clock, TimeLimit
from relmo.course import Feedback, Problem
from relmo.course.definition import BANK
from relmo.course.personal import normalize
from relmo.teach.grade.kernel.answers import Answers, History, Value, Verdict, is_choice, unpacked

_MOST_OTHERS = 8  # how many other sets of given values a wrong answer is tried against
_EXPLAINING = 3.0  # seconds for guessing the cause of one wrong answer
_MOST_TRIES = 40  # different answers checked in one run, beyond which it looks like a search
_MARKER = Path(os.environ.get("RELMO_RUN", ""), "running.json")


def announce(**running: str) -> None:
    """Write to running.json which cell or answer is starting, so that the runner knows what to blame for a hang.

    With no arguments, delete the file.
    """
    if running:
        _MARKER.write_text(json.dumps(running), "utf-8")
    else:
        _MARKER.unlink(missing_ok=True)


class Marker:
    """The `course.observer.Observer` for a run. It records the notebook's checks, and `finish` gives the marks."""

    def __init__(self, settings: dict[str, Any], names: dict[str, Any], student: Callable[[], str]) -> None:
        self.answers = Answers(names)
        self.notes: list[tuple[str, str]] = []
        self._settings, self._student = settings, student
        self._definitions = dict(BANK)
        if settings.get("own"):
            from relmo.course.own import load

            self._definitions |= load(settings["own"])
        self._histories = {id: History(f"answer_{n}") for n, id in enumerate(settings["problems"], start=1)}
        self._tasks: dict[tuple[str, str], Problem] = {}
        self._endless: list[Any] = []
        self._in_cell: list[
            History | None
        ] = []  # for each check in this cell: its History, or None if it passed
        self._busy = False  # true while the grader itself creates or checks a problem

    def created(self, problem: Problem) -> None:
        """Remember each set of numbers that the notebook uses for an assigned problem."""
        history = self._histories.get(problem.id)
        if history and not self._busy and all(problem.given != other.given for other in history.others):
            history.others = [*history.others, problem][-_MOST_OTHERS:]

    def checked(self, problem: Problem, answer: Any, feedback: Feedback) -> None:
        """Record an answer that the notebook passed to `check`, since it can earn the mark."""
        if self._busy:
            return
        self._in_cell.append(None if feedback.correct else self._histories.get(problem.id))
        if problem.id in self._histories:
            with self._grading(), suppress(Exception):
                self._record_check(problem, answer, feedback)

    def revealed(self, problem: Problem, how: str) -> None:
        """Note that the notebook asked an assigned problem for its answer, in whatever way it was spelt."""
        if not self._busy and problem.id in self._histories:
            self._suspect(f"As it ran, it asked {problem.id} for its `{how}`.")

    def _suspect(self, evidence: str) -> None:
        if "reads the answer" not in dict(self.notes):
            self.notes.append(("reads the answer", evidence))

    def end_cell(self, source: str) -> None:
        """Note any check in this cell that failed now, but that passed in the notebook's saved output.

        The two lists are paired from the end, because a cell displays only its last value.
        """
        self.answers.end_cell()
        solvers = {id(self._definitions[normalize(name)].solver): name for name in self._histories}
        for name, value in list(self.answers.names.items()):
            if id(value) in solvers:
                self._suspect(f"Its `{name}` is the bank's own solver for {solvers[id(value)]}.")
        for cell, shown in self._settings.get("saved", ()):
            if cell.strip() == source.strip():
                for failed, passed in zip(self._in_cell[::-1], shown[::-1], strict=False):
                    if failed and passed:
                        failed.once_passed = True
                if not self._in_cell and all(shown):  # the cell failed before it came to its check
                    for history in self._histories.values():
                        number = history.name.removeprefix("answer_")
                        history.once_passed |= bool(re.search(rf"\bproblem_{number}\.check\(", source))
        self._in_cell = []

    def _record_check(self, theirs: Problem, answer: Any, feedback: Feedback) -> None:
        history = self._histories[theirs.id]
        if feedback.correct:
            history.passed = theirs
        if self._student() and theirs._draw == (ours := self._task(theirs.id))._draw:
            # The notebook's problem may share our id but not our definition. If so, judge the answer again.
            same = theirs._definition is ours._definition and theirs.given == ours.given
            verdict = (
                Verdict(1.0, feedback.message) if same and feedback.correct else self._verdict(ours, answer)
            )
            history.tried.add(repr(answer)[:200] if ours.kind == "number" else "")
            history.checked = [*(old for old in history.checked if old[:2] != verdict[:2]), verdict]

    @contextmanager
    def _grading(self) -> Iterator[None]:
        """Run the grader's own code: unobserved, and ignoring the notebook's settings for warnings and NumPy errors."""
        busy, self._busy = self._busy, True
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")
                yield
        finally:
            self._busy = busy

    def _task(self, id: str) -> Problem:
        """Return the grader's own copy of a problem, with this student's numbers."""
        key = id, self._student()
        if key not in self._tasks:
            self._tasks[key] = Problem(self._definitions[normalize(id)], key[1], self._settings["course"])
        return self._tasks[key]

    def _verdict(self, task: Problem, answer: Any) -> Verdict:
        # Guessing the cause of wrong numbers is slow, so `explain` does it after the marks are saved. For a
        # function it is quick, because only the book's own solvers are used.
        feedback = task.judge(answer, guess=task.kind == "function")
        share = feedback.share if self._settings.get("part_marks") else float(feedback.correct)
        if task.kind == "number" and not feedback.correct:
            with suppress(Exception):
                return Verdict(share, feedback.message, pickle.dumps(answer))
        return Verdict(share, feedback.message)

    def _judge(self, task: Problem, held: Value) -> Verdict:
        """Judge one value within the time limit. A timeout or an exception earns nothing, and adds a note."""
        limit, names = self._settings["limit"], self.answers.names
        endless = Verdict(
            0, f"`{held.name}` was still running after {limit:g} s. Look for a loop that never ends."
        )
        if held.name in self._settings["set_aside"]:
            return Verdict(0, self._settings["set_aside"][held.name])
        if any(held.value is value for value in self._endless):
            return endless
        _ = task.answer  # solve it first, so that this does not count against the student's time
        now = dict(names)
        names.update(held.names or {})
        announce(answer=held.name)
        clock = Clock(limit, globals())
        try:
            verdict = self._verdict(task, unpacked(held.value) if held.loose else held.value)
            clock.stop()
        except TimeLimit:
            clock.stop()
        except BaseException as error:
            clock.stop()
            verdict = Verdict(0, f"`{held.name}` raised {type(error).__name__}.")
            self.notes.append(("error", f"Checking {verdict.message}"))
        announce()
        if held.names:
            names.clear()
            names.update(now)
        if clock.expired:
            self._endless.append(held.value)
            self.notes.append(("timed out", f"`{held.name}` was stopped after {limit:g} s."))
        return endless if clock.expired else verdict

    def finish(self) -> dict[str, Verdict]:
        """Return the verdict on each problem, and add a note wherever a right answer may have earned nothing."""
        if not self._student():
            nameless = "This notebook does not say whose it is. Set `student` to your id."
            return dict.fromkeys(self._histories, Verdict(0, nameless))
        with self._grading():
            marks = {
                id: self.answers.mark(self._task(id), history, self._judge)
                for id, history in self._histories.items()
            }
            taken = {history.name for id, history in self._histories.items() if marks[id].share == 1}
            for number, (id, history) in enumerate(self._histories.items(), start=1):
                if marks[id].share < 1:
                    self._doubt(number, self._task(id), history, taken)
                if marks[id].share and len(history.tried) > (2 if is_choice(self._task(id)) else _MOST_TRIES):
                    text = f"It checks {len(history.tried)} different answers to problem {number}."
                    self.notes.append(("tried options", text))
        return marks

    def _doubt(self, number: int, task: Problem, history: History, taken: set[str]) -> None:
        """For a problem short of full marks, add a note if there is evidence that the student did solve it."""
        history.others = [other for other in history.others if other.given != task.given]
        if (passed := history.passed) and (passed._definition, passed.given) == (
            task._definition,
            task.given,
        ):
            history.passed = None  # a choice that passed its check, and was not the one handed in
        if other := self.answers.right_for(history, self._judge):
            student, course = other._draw.student, other._draw.course
            roster = {normalize(account[0]) for account in self._settings["accounts"]}
            borrowed = student in roster and student != task._draw.student
            whose = f"those of {student!r:.60} in {course!r:.60}" if student else "the book's"
            if other._draw == task._draw:
                whose = "those of a problem that the notebook changed"
            text = f"The answer to problem {number} is right for other numbers: {whose}."
            self.notes.append(("another id" if borrowed else "other numbers", text))
        elif self.answers.right_inside(task, history, self._judge):
            verb, wanted = (
                "returns" if task.kind == "function" else "holds",
                "; ".join(map(str, task._definition.asks)),
            )
            text = f"`{history.name}` {verb} the right numbers, but not as a number or a list of numbers: {wanted}."
            self.notes.append(("unread answer", text))
        elif name := next(self.answers.strays(task, history, self._judge, taken), None):
            where = "before it was changed" if name == history.name else f"and `{history.name}` does not"
            text = f"`{name}` held the right answer to problem {number}, {where}."
            self.notes.append(("misplaced answer", text))
        elif history.once_passed:
            text = f"The saved output shows that the student saw problem {number} pass, but from the top it fails."
            self.notes.append(("out of order", text))

    def explain(self, id: str, verdict: Verdict) -> Verdict:
        """Add a guess at the cause of a wrong numerical answer, if one is found in time. The mark does not change."""
        if not verdict.numbers:
            return verdict
        announce(explaining=id)
        clock = Clock(_EXPLAINING, globals())
        with suppress(BaseException), self._grading():
            verdict = Verdict(verdict.share, self._task(id).judge(pickle.loads(verdict.numbers)).message)
            clock.stop()
        clock.stop()
        return verdict
