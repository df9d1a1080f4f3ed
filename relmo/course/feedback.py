"""What a problem asks for (`Ask`), how an answer is read as numbers, and the verdict on it (`Feedback`)."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from relmo._arrays import Array
from relmo._checks import as_number


@dataclass(frozen=True, repr=False)
class Feedback:
    """The verdict on an answer: whether it is ``correct``, and a ``message`` for the student.

    Where the problem asks for several things, ``parts`` says which of them are right.
    ``details`` makes the HTML that a notebook shows under the message, and is called only then. ``sketch``
    gives a flown path as plain data, for the workbench on a built page to draw.
    """

    correct: bool
    message: str
    parts: tuple[bool, ...] = ()
    details: Callable[[], str] | None = field(default=None, compare=False)
    sketch: Callable[[], list[dict[str, Any]]] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        # An instructor's simulation may pass NumPy's booleans, which `__bool__` is not allowed to return.
        object.__setattr__(self, "correct", bool(self.correct))
        object.__setattr__(self, "parts", tuple(map(bool, self.parts)))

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
        style = f"border-left: 4px solid {colour}; padding: 0.3em 0.7em; white-space: pre-line"
        message = f'<p class="tex2jax_ignore mathjax_ignore" style="{style}">{escape(self.message)}</p>'
        return message + (self.details() if self.details else "")


class Wrong(Exception):
    """Raised inside a check, with the reason that the answer is not correct."""

    def __init__(self, reason: str, parts: Sequence[bool] = ()) -> None:
        super().__init__(reason)
        self.parts = tuple(parts)


@dataclass(frozen=True)
class Ask:
    """One thing that a problem asks for: a number, or a vector of ``size`` components.

    With ``choice`` it is a sign or the number of an option, so a wrong one is not blamed on units or arithmetic.
    """

    name: str
    unit: str = ""
    size: int = 1
    choice: bool = False

    def __str__(self) -> str:
        shape = {1: "", 2: " [x, y]", 3: " [x, y, z]"}.get(self.size, f" ({self.size} numbers)")
        return f"{self.name}{shape}" + (f" in {self.unit}" if self.unit else "")


def _flatten(value: Any, units: Iterator[str], depth: int = 0) -> Iterator[float]:
    """Yield the numbers in a nested value. An Astropy or Pint quantity is converted to the next of ``units``."""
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
