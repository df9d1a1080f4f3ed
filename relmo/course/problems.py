"""One problem, with one student's numbers."""

import copy
import inspect
import warnings
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from relmo.course import guesses, observer, text
from relmo.course.definition import BANK, Definition, place
from relmo.course.designs import FORM, as_burns
from relmo.course.feedback import Feedback, Wrong, as_parts
from relmo.course.flown_paths import design_panels, recording
from relmo.course.functions import check_function, example, simulate, trial_arguments
from relmo.course.personal import Draw, normalize
from relmo.course.rubric import Rule, judge, named_rules, plain_rules
from relmo.course.solvers import working
from relmo.orbits.body import EARTH


class Problem:
    """A problem from the bank. Get one from `relmo.course.problem`.

    Attributes
    ----------
    id : str
    title : str
    hint : str
    chapter : int
    difficulty : {"warm-up", "standard", "challenge"}
    kind : {"number", "function", "design"}
        Whether the answer is numbers, a function that you write, or burns that you choose.
    units : dict
        The unit of each given value.
    superseded_by : str or None
        The id of the problem that replaces this one, whose numbers could let a wrong method pass.
    """

    def __init__(self, definition: Definition, student: object = None, course: str = "") -> None:
        if student is not None and not normalize(student):
            raise ValueError("student is blank. Give an id, or leave it out to get the book's numbers.")
        self._definition = d = definition
        self.id, self.title, self.chapter, self.difficulty = d.id, d.title, d.chapter, d.difficulty
        self.hint, self.superseded_by = text.plain(d.hint), d.superseded_by
        self.kind = "function" if d.trial else "design" if d.flight else "number"
        self.units = {name: given.unit for name, given in d.given.items()}
        self._draw = Draw(normalize(course or ""), "" if student is None else normalize(student), d.id)
        self._given = {
            name: self._draw.on_grid(name, *g.personal)
            if student is not None and g.personal
            else float(g.value)
            for name, g in d.given.items()
        }
        if watching := observer.current():
            watching.created(self)

    @property
    def given(self) -> dict[str, float]:
        """The given values by name, in the units that the statement shows."""
        return dict(self._given)

    @property
    def number(self) -> str:
        """Its number in the book, such as "3.2", which never changes once released. Empty for your own problems."""
        return f"{self.chapter}.{place(self.id)}" if self.id in BANK else ""

    @property
    def statement(self) -> str:
        """The problem in plain text, with its numbers and the form of its answer."""
        return text.plain("\n\n".join(self._wording))

    @property
    def _wording(self) -> tuple[str, str]:
        """The task, and the form of its answer, with their markup."""
        d, texts = self._definition, {}
        for name, value in self._given.items():
            unit = self.units[name]
            texts[name] = f"{value:.10g}".replace("-", "−") + {"deg": "°", "°": "°", "%": "%", "": ""}.get(
                unit, f" {unit}"
            )
            if words := d.given[name].words:
                texts[name] = words[0] if value == d.given[name].value else words[1].format(texts[name])
        asked = "; ".join(map(str, d.asks))
        form = {
            "number": f"Answer with {'a list of: ' if len(d.asks) > 1 else ''}{asked}.",
            "function": f"Answer with a function of `({self._arguments})` that returns {asked}. It will be tried on "
            "inputs that you have not seen.",
            "design": f"Answer with {FORM}. They are flown about `relmo.EARTH`.",
        }[self.kind]
        if d.budget:
            form = f"You may spend {self._budget:g} m/s. {form}"
        if self.kind == "number" and d.tolerance < 0.005:
            form += f" Give {4 if d.tolerance >= 5e-4 else 5} significant figures."
        return text.reflow(d.statement).format(**texts), form

    @property
    def _on_paper(self) -> str:
        """The form of the answer to a function or a design, for a reader who has no workbench."""
        d = self._definition
        if self.kind == "function":
            form = f"Write a function of `({self._arguments})` that returns: {'; '.join(map(str, d.asks))}."
            return form + " The solution has a case to test it on." * (not d.simulation)
        spend = f"You may spend {self._budget:g} m/s. " if d.budget else ""
        return (
            f"{spend}Give each burn's time, and its three components in the target's axes. Take Earth's μ as "
            f"{EARTH.mu:,} km³/s², and its radius as {EARTH.radius} km."
        )

    @property
    def _budget(self) -> float | None:
        budget = self._definition.budget
        return None if budget is None else float(f"{budget(**self._given):.3g}")

    @property
    def _arguments(self) -> str:
        return ", ".join(inspect.signature(self._definition.solver).parameters)

    def template(self, name: str = "answer") -> str:
        """Python source for an empty answer called ``name``."""
        asked = FORM if self.kind == "design" else "; ".join(map(str, self._definition.asks))
        if self.kind == "function":
            return f"def {name}({self._arguments}):\n    return ...  # {asked}"
        return f"{name} = ...  # {asked}"

    @cached_property
    def _answer(self) -> Any:
        solver = self._definition.solver
        if self.kind == "function":
            return solver
        answer = solver(**self._given)
        if self.kind == "design":
            return list(answer)
        try:
            parts = as_parts(answer, self._definition.asks)
        except Wrong as reason:
            raise ValueError(
                f"The solver of {self.id} does not return what its asks list. {reason}"
            ) from None
        if len({len(part) for part in parts}) > 1:
            return np.concatenate(parts)
        return np.array(answer, dtype=float) if np.ndim(answer) else float(answer)

    @property
    def answer(self) -> Any:
        """A right answer, which is a number or an array, a function, or a list of `relmo.Burn`."""
        observer.reveal(self, "answer")
        return copy.copy(self._answer)

    @property
    def answer_text(self) -> str:
        """The answer on one line, with its units."""
        observer.reveal(self, "answer_text")
        if self.kind == "function":
            return f"a function, judged by what it {'does' if self._definition.simulation else 'returns'}"
        if self.kind == "design":
            return "for example " + "; ".join(map(repr, self._answer))
        asks, texts = self._definition.asks, []
        for ask, part in zip(asks, as_parts(self._answer, asks), strict=True):
            numbers = ", ".join(f"{v if abs(v) > 1e-9 * np.abs(part).max() else 0:.5g}" for v in part)
            texts.append(f"{ask.name} = {numbers if ask.size == 1 else f'[{numbers}]'} {ask.unit}".rstrip())
        return "; ".join(texts)

    @property
    def slips(self) -> dict[str, Any]:
        """For a problem of numbers, the wrong answer that each known slip gives, under its diagnosis."""
        slips = self._definition.slips
        return dict(slips(**self._given)) if slips and self.kind == "number" else {}

    @cached_property
    def _named(self) -> list[Rule]:
        """The rules for the slips that the problem's author listed."""
        d = self._definition
        return named_rules(
            {words: as_parts(wrong, d.asks) for words, wrong in self.slips.items()}, d.tolerance
        )

    @cached_property
    def _plain(self) -> list[Rule]:
        """The rules for mistakes that any answer can have, such as a wrong unit or sign."""
        d = self._definition
        return list(plain_rules(as_parts(self._answer, d.asks), d.asks, d.tolerance))

    @cached_property
    def _guessed(self) -> list[Rule]:
        """Those rules, plus the slow ones that come from solving again with one mistake."""
        d = self._definition
        return [
            *self._plain,
            *guesses.mistaken_givens(d, self._given),
            *guesses.mistaken_steps(d, (), self._given),
        ]

    def check(self, answer: Any) -> Feedback:
        """Judge an answer. A wrong one, however malformed, gets a message and never an exception."""
        watching = observer.current()
        feedback = self.judge(answer, guess=watching is None)
        if watching:
            watching.checked(self, answer, feedback)
        return feedback

    def judge(self, answer: Any, *, guess: bool = True) -> Feedback:
        """The same verdict as `check`, for use by tools: the grader does not count it as a student's attempt.

        ``guess=False`` skips the slow search for the cause of a wrong answer, which solves the problem again
        with one mistake at a time. That can change the message, but never whether the answer is correct.
        """
        d, remark, sketch = self._definition, "", None
        try:
            with warnings.catch_warnings(), recording() as flights:
                warnings.simplefilter("ignore")  # a wrong answer can put a spacecraft anywhere
                if d.flight:
                    sketch = partial(design_panels, flights)
                    remark = self._check_design(as_burns(answer), d.flight)
                elif d.simulation:
                    return simulate(answer, d, self._draw)
                elif d.trial:
                    check_function(answer, d, self._draw, guess)
                else:
                    got, right = as_parts(answer, d.asks), as_parts(self._answer, d.asks)
                    judge(
                        got,
                        right,
                        d.asks,
                        d.tolerance,
                        self._named,
                        lambda: self._guessed if guess else self._plain,
                    )
        except Wrong as reason:
            return Feedback(False, f"Not correct. {reason}", reason.parts, sketch=sketch)
        return Feedback(True, f"Correct. {remark}".strip(), sketch=sketch)

    def _check_design(self, burns: Any, flight: Callable[..., str]) -> str:
        try:
            return flight(burns, **self._given, **({"budget": self._budget} if self._budget else {}))
        except (ValueError, RuntimeError) as error:
            raise Wrong(f"Those burns could not be flown: {error}") from None

    def solution(self) -> object:
        """The worked solution, folded away. Its working and its code are run on this problem's numbers."""
        from relmo.course.display import solution  # loads Matplotlib, which grading does without

        observer.reveal(self, "solution")
        d = self._definition
        arguments = trial_arguments(d, self._draw, 0) if d.trial else ()
        result = "" if self.kind == "function" else f"{self.answer_text}. "
        result += self.judge(self.answer).message.removeprefix("Correct. ") if self.kind == "design" else ""
        case = example(d, arguments) if d.trial and not d.simulation else ""
        return solution(d, working(d.solver, arguments, {} if d.trial else self._given), result, case)

    def __repr__(self) -> str:
        return f"{self.title} ({self.id}, {self.difficulty})\n\n{self.statement}"

    def _repr_html_(self) -> str:
        from relmo.course.display import statement

        return statement(self._definition, *self._wording, heading=True)

    def without_heading(self) -> object:
        """The problem as a cell's output, for a page that has its own headings. On the site it can be answered."""
        from relmo.course.display import Output, answer_boxes, statement, workbench

        d, boxes = self._definition, ""
        if self.kind == "number":
            boxes = answer_boxes(d, as_parts(self._answer, d.asks), lambda: [*self._named, *self._guessed])
        bench = "" if self.kind == "number" else workbench(d, self.template(), self._on_paper)
        return Output(statement(d, *self._wording, heading=False, boxes=boxes, bench=bench), self.statement)
