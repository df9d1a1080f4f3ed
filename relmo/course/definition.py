"""How a problem is defined: once, as a decorator on its solver.

The solver takes the given values by name and returns the answer. Its docstring is the working that students
see, and its body the code beneath that, so write both for them. `text.py` gives the markup.
"""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from relmo.course.book_numbers import NUMBERS
from relmo.course.feedback import Ask, Feedback
from relmo.course.personal import Given, normalize

LEVELS = ("warm-up", "standard", "challenge")
_COLUMNS = ("student", "name", "total", "possible", "status", "notes", "file")
Solver = TypeVar("Solver", bound=Callable[..., Any])
Sampler = Callable[[str, float, float], float]  # pick(name, low, high) returns a number in that range


@dataclass(frozen=True, kw_only=True)
class Definition:
    id: str
    chapter: int = 0
    difficulty: Literal["warm-up", "standard", "challenge"] = "standard"
    title: str
    statement: str  # {name} becomes a given value with its unit
    hint: str = ""
    solver: Callable[..., Any]
    given: Mapping[str, Given] = field(default_factory=dict)
    asks: Sequence[Ask] = ()
    tolerance: float = 0.01
    # The likely mistakes ("slips"). Takes the solver's arguments, and returns {diagnosis: the wrong answer}.
    slips: Callable[..., Mapping[str, Any]] | None = None
    # For "write a function": the solver is that function, and this makes one set of arguments for it.
    trial: Callable[[Sampler], tuple[Any, ...]] | None = None
    # For a function that is judged by what it does: takes it and a Sampler, runs it, and gives the verdict.
    # The trial then only makes the arguments for the working.
    simulation: Callable[[Callable[..., Any], Sampler], Feedback] | None = None
    # For "design the burns": takes the burns and the given values, flies them, and raises Wrong or reports.
    flight: Callable[..., str] | None = None
    # For a design: takes the given values and returns the Δv allowed, in m/s. It is stated, and passed to flight.
    budget: Callable[..., float] | None = None
    sketch: str = ""  # the name of a drawing in relmo.course.sketches
    trains: Literal["", "judgement", "derivation"] = ""
    superseded_by: str | None = None

    @property
    def without_relmo(self) -> bool:
        """Whether the statement forbids the library."""
        return bool(re.search(r"without\s+(\w+\s+)?`?relmo\b", self.statement, re.IGNORECASE))

    def __post_init__(self) -> None:
        if fault := self._fault():
            raise ValueError(f"The problem {self.id!r} cannot be set: {fault}.")

    def _fault(self) -> str:
        """What is wrong with this definition, or an empty string if nothing is."""
        if (
            not re.fullmatch(r"[a-z0-9][a-z0-9._-]*", self.id)
            or self.id.endswith(".py")
            or self.id in _COLUMNS
        ):
            return (
                "its id must be letters, digits, dots and hyphens, and not the name of a column of grades.csv"
            )
        if self.difficulty not in LEVELS:
            return f"its difficulty must be one of {', '.join(LEVELS)}"
        if not all(isinstance(given, Given) for given in self.given.values()):
            return 'each given value must be a Given, such as Given(400, "km", (300, 900, 10))'
        if not self.flight and not (
            isinstance(self.asks, Sequence) and self.asks and all(isinstance(ask, Ask) for ask in self.asks)
        ):
            return 'asks must be a list of what is asked, such as [Ask("distance", "km")]'
        if not 0 < self.tolerance < 1:
            return f"its tolerance is a share of the answer, such as 0.01; got {self.tolerance}"
        if self.slips is not None and not callable(self.slips):
            return "slips must be a function of the given values, which returns {diagnosis: wrong answer}"
        if self.simulation and not self.trial:
            return "with a simulation it needs a trial too, to make the arguments for its working"
        try:
            self.statement.format(**dict.fromkeys(self.given, ""))
        except (KeyError, IndexError, ValueError) as error:
            return f"its statement has braces that name no given value ({error}). Write other braces twice"
        try:
            if not self.trial:
                inspect.signature(self.solver).bind(**self.given)
        except TypeError as error:
            return f"its solver must take the given values {list(self.given)} by name ({error})"
        return ""


BANK: dict[str, Definition] = {}  # the book's problems, by id
OWN: dict[str, Definition] = {}  # problems defined outside the bank, such as an instructor's
_FOUND: ContextVar[dict[str, Definition] | None] = ContextVar("found", default=None)


@contextmanager
def collecting() -> Iterator[dict[str, Definition]]:
    """Collect the problems that are defined inside this block, and refuse two with the same id."""
    found: dict[str, Definition] = {}
    token = _FOUND.set(found)
    try:
        yield found
    finally:
        _FOUND.reset(token)


def define(id: str, **details: Any) -> Callable[[Solver], Solver]:
    """Make a problem of the function below it, which takes the given values by name and returns the answer.

    The function's docstring is the working, in which ``«y»`` becomes the value of its variable ``y``. There, in
    the statement and in the hint, mathematics goes between dollar signs.

    Parameters
    ----------
    id : str
        Part of what fixes each student's numbers, as are the names and ranges of the given values.
    title, statement : str
        In the statement, ``{name}`` becomes a given value with its unit.
        If it says "without `relmo`", that is enforced.
    given : dict of Given
    asks : list of Ask
        What the answer holds, in order. With part marks, each earns an equal share.
    hint : str, optional
    tolerance : float, optional
        The error allowed, as a share of the answer. By default 0.01.
    slips : callable, optional
        Takes the solver's arguments, and returns ``{diagnosis: the wrong answer that it explains}``.
    trial : callable, optional
        Makes it a function to write. It takes ``pick(name, low, high)``, and returns one tuple of arguments.
    simulation : callable, optional
        With ``trial``, judges the function by what it does. It takes the function and ``pick``, and returns
        a `Feedback` or raises `Wrong`.
    flight : callable, optional
        Makes it burns to design. It takes them and the given values, and returns a remark or raises `Wrong`.
    difficulty : {"warm-up", "standard", "challenge"}, optional

    Examples
    --------
    >>> from relmo.course import Ask, Given, define, problem
    >>> @define("lap", title="A lap", statement="How far is it round a circle of radius {r}?",
    ...         given={"r": Given(7000, "km", (6700, 8000, 10))}, asks=[Ask("distance", "km")])
    ... def lap(r):
    ...     return 6.2832 * r
    >>> problem("lap").check(44_000)
    Correct.
    """

    def register(solver: Solver) -> Solver:
        definition, found = Definition(id=normalize(id), solver=solver, **details), _FOUND.get()
        if definition.id in BANK:
            raise ValueError(f"The book already has a problem called {id!r}. Choose another id.")
        if found is not None and found.setdefault(definition.id, definition) is not definition:
            raise ValueError(f"The problem {id!r} is defined twice.")
        in_book = getattr(solver, "__module__", "").startswith("relmo.course.bank.")
        (BANK if in_book else OWN)[definition.id] = definition
        return solver

    return register


def successor(old: str, new: str, **changes: Any) -> None:
    """Replace one of the book's problems by a copy that has a new id and these fields changed.

    The copy takes over the problem's number in the book. The old id still works, with the same personal numbers.
    """
    BANK[new] = replace(BANK[old], id=new, **changes)
    BANK[old] = replace(BANK[old], superseded_by=new)


def latest(id: str) -> str:
    """The id of a problem's newest successor, or its own if it has none."""
    while newer := BANK[id].superseded_by:
        id = newer
    return id


def numbered(chapter: int) -> dict[int, str]:
    """A chapter's problems by their places in it: problem 4.12 is ``numbered(4)[12]``, under its first id.

    Places come from `book_numbers.NUMBERS`. Problems that are not recorded there yet follow, in the order defined.
    A problem that has moved to another chapter stays listed here too, so that its old number is not given out again.
    """
    places = {
        int(number.partition(".")[2]): id
        for number, id in NUMBERS.items()
        if number.startswith(f"{chapter}.") and id in BANK
    }
    listed = {latest(id) for id in places.values()}
    for id in BANK:
        newest = latest(id)
        if BANK[newest].chapter == chapter and newest not in listed:
            places[max(places, default=0) + 1] = id
            listed.add(newest)
    return dict(sorted(places.items()))


def place(id: str) -> int:
    """Where one of the book's problems comes in its chapter, from 1. A successor has its predecessor's place."""
    newest = latest(id)
    return next(k for k, first in numbered(BANK[newest].chapter).items() if latest(first) == newest)
