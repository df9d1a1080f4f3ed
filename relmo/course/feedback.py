"""Reading an answer, judging it, and naming the likely slip without giving the answer away."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from relmo._arrays import Array
from relmo._checks import as_number


@dataclass(frozen=True, repr=False)
class Feedback:
    """The verdict on an answer: whether it is ``correct``, and a ``message`` for the student.

    Where the problem asks for several things, ``parts`` says which of them are right.
    """

    correct: bool
    message: str
    parts: tuple[bool, ...] = ()

    @property
    def share(self) -> float:
        """How much of the answer is right, from 0 to 1."""
        return 1.0 if self.correct else sum(self.parts) / max(len(self.parts), 1)

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        colour = "#009e73" if self.correct else "#d98700"
        style = f"border-left: 4px solid {colour}; padding: 0.3em 0.7em"
        return f'<p class="tex2jax_ignore mathjax_ignore" style="{style}">{escape(self.message)}</p>'


class Wrong(Exception):
    """Raised inside a check, with the reason that the answer is not correct."""

    def __init__(self, reason: str, parts: Sequence[bool] = ()) -> None:
        super().__init__(reason)
        self.parts = tuple(parts)


@dataclass(frozen=True)
class Ask:
    """One thing that a problem asks for: a number, or a vector of ``size`` components."""

    name: str
    unit: str = ""
    size: int = 1

    def __str__(self) -> str:
        shape = {1: "", 2: " [x, y]", 3: " [x, y, z]"}.get(self.size, f" ({self.size} numbers)")
        return f"{self.name}{shape}" + (f" in {self.unit}" if self.unit else "")


def _flatten(value: Any, units: Iterator[str], depth: int = 0) -> Iterator[float]:
    """The numbers in a value. ``units`` yields the unit of each in turn, for those that carry their own."""
    if value is None or value is Ellipsis:
        raise Wrong("There is no answer here yet, or a part of it is missing. Put your value in place of it.")
    if isinstance(value, str | bytes):
        raise Wrong("That is text. Give numbers, without quotes or units.")
    if hasattr(type(value), "unit") or hasattr(type(value), "units"):
        for item in value if np.ndim(value) else ():
            yield from _flatten(item, units, depth + 1)
        if not np.ndim(value):
            try:
                yield as_number(value, "The answer", next(units, ""))
            except ValueError:
                raise Wrong(
                    "Its unit is not of the kind asked for. Give plain numbers, in the units asked."
                ) from None
        return
    if not isinstance(value, list | tuple | np.generic) and hasattr(value, "__array__"):
        with suppress(Exception):  # a SymPy matrix, a pandas series or the like
            value = np.asarray(value)[()]
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        if depth > 4:
            raise Wrong("That is nested too deeply to be an answer.")
        for item in value:
            yield from _flatten(item, units, depth + 1)
        return
    try:
        if isinstance(value, bool | np.bool_) or np.iscomplexobj(value):
            raise TypeError
        number = float(value)
    except Exception:
        raise Wrong(f"Expected a real number, and got something of type {type(value).__name__}.") from None
    if not math.isfinite(number):
        raise Wrong(
            "It holds NaN or infinity. Look for a division by zero, or the root of a negative number."
        )
    next(units, "")
    yield number


def as_parts(answer: Any, asks: Sequence[Ask]) -> list[Array]:
    """One array for each thing asked. How the numbers are nested does not matter, only their order."""
    sizes = [ask.size for ask in asks]
    units = (ask.unit for ask in asks for _ in range(ask.size))
    numbers = np.array(list(itertools.islice(_flatten(answer, units), 1000)))
    if len(numbers) != sum(sizes):
        wanted = "one number" if sum(sizes) == 1 else f"{sum(sizes)} numbers"
        raise Wrong(f"Expected {wanted} ({'; '.join(map(str, asks))}), and got {len(numbers)}.")
    return np.split(numbers, np.cumsum(sizes)[:-1])


def _close(got: Array, right: Array, tolerance: float) -> bool:
    # A component that is zero, or tiny beside the others, is judged against the whole vector.
    return bool(
        np.all(np.abs(got - right) <= tolerance * np.maximum(np.abs(right), 0.1 * np.linalg.norm(right)))
    )


def judge(answer: Any, right: Any, asks: Sequence[Ask], tolerance: float, slips: Mapping[str, Any]) -> None:
    """Raise `Wrong` unless the answer is right. ``slips`` maps a diagnosis to the answer it would give."""
    got, wanted = as_parts(answer, asks), as_parts(right, asks)
    faults, parts = [], [_close(*pair, tolerance) for pair in zip(got, wanted, strict=True)]
    for k, ask in enumerate(asks):
        if not parts[k]:
            known = {text: as_parts(value, asks)[k] for text, value in slips.items()}
            others = [part for j, part in enumerate(wanted) if j != k and len(part) == ask.size]
            reason = _diagnose(got[k], wanted[k], ask.unit, tolerance, known, others)
            faults.append(f"For {ask.name}: {reason}" if len(asks) > 1 else reason)
    if faults:
        raise Wrong(" ".join(faults) + (" The rest is right." if len(faults) < len(asks) else ""), parts)


def _unit_slips(unit: str) -> dict[float, str]:
    """What the answer would be multiplied by, and why."""
    if unit.startswith("deg"):
        return {np.pi / 180: "That looks like radians, and the problem asks for degrees."}
    if unit.startswith("rad"):
        return {180 / np.pi: "That looks like degrees, and the problem asks for radians."}
    if unit in ("s", "min", "h"):
        return dict.fromkeys(
            [60, 1 / 60, 3600, 1 / 3600], f"Check the unit of time: the problem asks for {unit}."
        )
    other = {"km": "m", "m": "km", "mm": "m"}.get(unit.split("/")[0])
    if other is None:
        return dict.fromkeys(
            [1000, 1 / 1000], "It is out by a power of ten. Are metres and kilometres mixed?"
        )
    mistaken, factor = other + unit.lstrip("km"), 1000 if unit.startswith("km") else 1 / 1000
    return {
        factor: f"Check the unit: that looks like {mistaken}, and the problem asks for {unit}.",
        1 / factor: f"Check the unit: the problem asks for {unit}, and a conversion has gone the wrong way.",
    }


def _diagnose(
    got: Array, right: Array, unit: str, tolerance: float, known: Mapping[str, Array], others: Sequence[Array]
) -> str:
    loose = max(tolerance, 0.01)
    for text, value in known.items():
        if value.any() and _close(got, value, tolerance):  # a zero means that the slip is not about this part
            return text
    for factor, text in _unit_slips(unit).items():
        if _close(got, factor * right, loose):
            return text
    if _close(np.abs(got), np.abs(right), tolerance):
        return "Check the signs: x is up, y is forward, and a relative quantity is chaser minus target."
    if len(got) > 1 and _close(np.sort(np.abs(got)), np.sort(np.abs(right)), tolerance):
        return "The axes look swapped. The order is x (radial), y (along-track), z (cross-track)."
    if any(_close(got, other, loose) for other in others):
        return "That belongs in another place. Check the order of your answers."
    if _close(got, right, 4 * tolerance):
        return (
            "Close, but not close enough. Keep more digits until the end, and check for a small missing term."
        )
    if _close(got, right, 0.01):
        digits = -np.log10(np.abs(got - right).max() / np.abs(right).max())
        return f"About {digits:.0f} digits are right, and more are needed. Is a series cut short, or a digit lost?"
    return "It does not match a slip that we know. Open the hint, and check your units and each step."
