"""How a problem is defined: once, as a decorator on its solver.

The solver takes the given values by name and returns the answer. Its docstring and its body are
the worked solution that students see, so write both for them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from relmo.course.feedback import Ask
from relmo.course.personal import Given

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


BANK: dict[str, Definition] = {}


def define(id: str, **details: Any) -> Callable[[Solver], Solver]:
    def register(solver: Solver) -> Solver:
        if id in BANK:
            raise ValueError(f"The problem {id!r} is defined twice.")
        BANK[id] = Definition(id=id, solver=solver, **details)
        return solver

    return register
