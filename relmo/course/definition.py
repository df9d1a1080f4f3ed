"""How a problem is defined: once, as a decorator on its solver.

The solver takes the given values by name and returns the answer. Its docstring and its body are
the worked solution that students see, so write both for them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from relmo.course.feedback import Ask
from relmo.course.personal import Given, normalize

Solver = TypeVar("Solver", bound=Callable[..., Any])
Sampler = Callable[[str, float, float], float]  # a name and a range, to a number in that range


@dataclass(frozen=True, kw_only=True)
class Definition:
    id: str
    chapter: int
    difficulty: Literal["warm-up", "standard", "challenge"]
    title: str
    statement: str  # plain text. {name} becomes a given value with its unit, and `backticks` mark code.
    hint: str
    solver: Callable[..., Any]
    given: Mapping[str, Given] = field(default_factory=dict)
    asks: Sequence[Ask] = ()
    tolerance: float = 0.01
    # From the solver's arguments, to {diagnosis: the wrong answer that the slip would give}.
    slips: Callable[..., Mapping[str, Any]] | None = None
    # For "write a function": the solver is that function, and this makes one set of arguments for it.
    trial: Callable[[Sampler], tuple[Any, ...]] | None = None
    # For "design the burns": takes the burns and the given values, flies them, and raises Wrong or reports.
    flight: Callable[..., str] | None = None
    budget: Callable[..., float] | None = (
        None  # m/s, from the given values. It is stated, and passed to flight.
    )
    sketch: str = ""  # the name of a drawing in relmo.course.sketches


BANK: dict[str, Definition] = {}  # the book's
OWN: dict[str, Definition] = {}  # everyone else's
_FOUND: ContextVar[dict[str, Definition] | None] = ContextVar("found", default=None)


@contextmanager
def collecting() -> Iterator[dict[str, Definition]]:
    """The problems that are defined inside this block, each of which must have an id of its own."""
    found: dict[str, Definition] = {}
    token = _FOUND.set(found)
    try:
        yield found
    finally:
        _FOUND.reset(token)


def define(id: str, **details: Any) -> Callable[[Solver], Solver]:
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
