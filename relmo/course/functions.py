"""Judge a student's function, by comparing it with the solver on arguments that they have not seen."""

import copy
import inspect
import sys
from ast import literal_eval
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from types import FrameType
from typing import Any

import numpy as np

from relmo.course import guesses
from relmo.course.definition import Definition
from relmo.course.feedback import Feedback, Wrong, as_parts
from relmo.course.personal import Draw
from relmo.course.rubric import Rule, judge, named_rules, plain_rules

TRIALS = 8


def trial_arguments(definition: Definition, draw: Draw, k: int) -> tuple[Any, ...]:
    """The arguments for trial number ``k``, which are the same each time for one student."""
    assert definition.trial
    return definition.trial(lambda name, low, high: draw.between(f"{name} {k}", low, high))


def example(definition: Definition, arguments: tuple[Any, ...]) -> str:
    """A case on which to test a function: the arguments as Python, with the solver's results in comments.

    The arguments are rounded to as few digits as leave the results within a thousandth. Empty if they are not numbers.
    """

    def results(values: Any) -> list[Any]:
        return as_parts(definition.solver(*copy.deepcopy(values)), definition.asks)

    def written(value: Any, digits: int) -> str:
        if np.ndim(value) == 0:
            return f"{value:z.{digits}g}"
        return "[" + (",\n    " if np.ndim(value) > 1 else ", ").join(written(v, digits) for v in value) + "]"

    if not all(isinstance(value, int | float | np.number | np.ndarray) for value in arguments):
        return ""
    right = results(arguments)
    for digits in 4, 7, 10, 17:
        texts = [written(value, digits) for value in arguments]
        parts = results([np.array(v, float) if np.ndim(v) else v for v in map(literal_eval, texts)])
        if all(np.abs(a - b).max() <= 1e-3 * np.abs(b).max() for a, b in zip(parts, right, strict=True)):
            break
    names = inspect.signature(definition.solver).parameters
    lines = [
        f"{name} = {f'np.array({text})' if '[' in text else text}"
        for name, text in zip(names, texts, strict=False)
    ]
    for ask, part in zip(definition.asks, parts, strict=True):
        lines.append(f"# {ask.name}: {written(part.squeeze(), 6)} {ask.unit}".rstrip())
    return "\n".join(lines)


def _require_function(function: Any, definition: Definition) -> None:
    if not callable(function):
        takes = ", ".join(inspect.signature(definition.solver).parameters)
        raise Wrong(f"Give the function itself, which takes ({takes}), and not a value from it.")


def simulate(function: Any, definition: Definition, draw: Draw) -> Feedback:
    """Judge a function by the problem's simulation. An exception in the function reaches that as `Wrong`."""
    assert definition.simulation
    _require_function(function, definition)
    without_relmo = definition.without_relmo
    verdict = definition.simulation(
        lambda *arguments: _call(function, arguments, without_relmo), draw.between
    )
    return replace(verdict, message=f"{'Correct' if verdict else 'Not correct'}. {verdict.message}".strip())


def check_function(function: Any, definition: Definition, draw: Draw, guess: bool = True) -> None:
    """Raise `Wrong` with the first fault. A part of the result earns its share only if right on every trial."""
    _require_function(function, definition)
    faults: list[Wrong] = []
    for k in range(TRIALS):
        arguments = trial_arguments(definition, draw, k)
        try:
            result = _call(function, copy.deepcopy(arguments), definition.without_relmo)
        except Wrong as reason:
            faults.append(reason)
            break
        try:
            _judge(result, definition, arguments, explain=not faults, guess=guess)
        except Wrong as reason:
            words = f"Your function's result is wrong on trial {k + 1} of {TRIALS}. {reason}"
            faults.append(Wrong(words, reason.parts))
            if not any(reason.parts):
                break
    if faults:
        parts = tuple(all(part) for part in zip(*(fault.parts for fault in faults), strict=False))
        raise Wrong(
            str(faults[0]).removesuffix("" if parts == faults[0].parts else " The rest is right."), parts
        )


def _call(function: Callable[..., Any], arguments: tuple[Any, ...], without_relmo: bool) -> Any:
    """Call the student's function. Raise `Wrong` if it fails, or if it uses relmo where that is forbidden."""
    try:
        with _calls_to_relmo(without_relmo) as called:
            result = function(*arguments)
    except (Exception, SystemExit) as error:
        raise Wrong(f"Your function raised {type(error).__name__}: {error!s:.200}") from None
    if called:
        raise Wrong(f"This one is to be written without relmo, and your function calls its {called[0]}.")
    return result


@contextmanager
def _calls_to_relmo(watching: bool) -> Iterator[list[str]]:
    """Yield a list that gets the name of the first library function to be called inside the block.

    A profiling hook sees the call, so it makes no difference how the function was imported or renamed.
    """
    called: list[str] = []

    def watch(frame: FrameType, event: str, _: object) -> None:
        package, part, *_rest = f"{frame.f_globals.get('__name__')}.".split(".")
        if event == "call" and not called and package == "relmo" and part not in ("course", "teach"):
            called.append(frame.f_code.co_qualname.removesuffix(".__init__"))

    usual = sys.getprofile()
    if watching:
        sys.setprofile(watch)
    try:
        yield called
    finally:
        if watching:
            sys.setprofile(usual if callable(usual) else None)


def _judge(result: Any, d: Definition, arguments: tuple[Any, ...], explain: bool, guess: bool) -> None:
    """Judge one trial's result. ``explain`` asks for a diagnosis, and ``guess`` allows the slow search for one."""
    got, right = as_parts(result, d.asks), as_parts(d.solver(*copy.deepcopy(arguments)), d.asks)
    slips = d.slips(*copy.deepcopy(arguments)) if d.slips else {}
    named = named_rules({words: as_parts(wrong, d.asks) for words, wrong in slips.items()}, d.tolerance)

    def others() -> list[Rule]:
        if not explain:
            return []
        guessed = guesses.mistaken_steps(d, arguments, {}) if guess else ()
        return [*plain_rules(right, d.asks, d.tolerance), *guessed]

    judge(got, right, d.asks, d.tolerance, named, others)
