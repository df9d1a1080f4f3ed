"""Guess the cause of a wrong answer that matches none of the problem's listed slips.

The problem is solved again many times, each time with one common mistake. Each result becomes a `Rule`.
"""

import copy
import itertools
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from relmo._arrays import Array
from relmo._checks import trusted
from relmo.course.definition import BANK, Definition
from relmo.course.feedback import as_parts
from relmo.course.rubric import GIVEN, STEP, Rule, rule
from relmo.course.solvers import miswritten
from relmo.orbits.body import EARTH

_MOST_WAYS = 4  # if more mistakes than this give the same answer, no guess is offered
_MOST_LINES = 300_000  # lines that an instructor's solver may run, as mistaken values can make it loop

# For each unit: the factor by which a mistake in effect multiplies the value, and the words for that mistake.
_MISREAD: dict[str, dict[float, str]] = {
    "deg": {
        180 / math.pi: "were used as radians, without converting its degrees",
        math.pi / 180: "were converted to radians, and then given to a calculator set to degrees",
    },
    "rad": {math.pi / 180: "were used as degrees"},
    "%": {100: "were used as it stands, and not divided by 100"},
    "km": {1 / 1000: "were left in km beside lengths in metres", 1000: "were put in metres beside lengths in km"},
    "m": {1000: "were left in metres beside lengths in km", 1 / 1000: "were put in km beside lengths in metres"},
    "km/s": {1 / 1000: "were left in km/s beside lengths in metres", 1000: "were put in m/s beside lengths in km"},
    "m/s": {1000: "were left in m/s beside lengths in km", 1 / 1000: "were put in km/s beside lengths in metres"},
    "cm/s": {100: "were used as m/s", 1 / 10: "were used as mm/s"},
    "mm/s": {1000: "were used as m/s", 1 / 1000: "were put in km/s beside lengths in metres"},
    "s": {60: "were used as minutes"},
    "min": {1 / 60: "were left in minutes, where seconds are needed", 60: "were used as hours"},
    "h": {1 / 3600: "were left in hours, where seconds are needed", 1 / 60: "were used as minutes"},
    "days": {1 / 86_400: "were left in days, where seconds are needed", 1 / 24: "were used as hours"},
}  # fmt: skip


def mistaken_givens(definition: Definition, given: Mapping[str, float]) -> Iterator[Rule]:
    """Yield rules for one given value in the wrong unit, with the wrong sign, left out, or swapped with another."""
    units = {name: value.unit for name, value in definition.given.items()}
    called = {}
    for name, value in given.items():
        number, unit = (
            f"{value:.10g}".replace("-", "−"),
            {"deg": "°", "°": "°", "%": "%"}.get(units[name], f" {units[name]}"),
        )
        called[name] = f"the given {number}{unit}" if units[name] else f"the given {number} ({name})"
    changes: list[tuple[str, dict[str, float]]] = []
    for name, value in given.items():
        ways = {value * factor: how for factor, how in _MISREAD.get(units[name], {}).items()}
        if "altitude" in name:
            ways[value - EARTH.radius] = "were used as a radius, without adding Earth's"
        elif units[name] == "km" and value > EARTH.radius:
            ways[value + EARTH.radius] = "were taken for an altitude, when it is measured from Earth's centre"
        if name in ("orbits", "laps"):
            ways[value / math.tau] = "were used as the angle nt, without multiplying by 2π"
        if units[name] not in ("s", "min", "h", "days") and name not in ("orbits", "laps"):
            ways[0] = "were left out"
            if not (name == "e" or "altitude" in name or (units[name] == "km" and value > EARTH.radius)):
                ways[-value] = "had the wrong sign"
        changes += [(f"{called[name]} {how}", {name: new}) for new, how in ways.items() if new != value]
    for one, other in itertools.combinations(given, 2):
        if units[one] == units[other] != "" and given[one] != given[other]:
            swapped = {one: given[other], other: given[one]}
            changes.append((f"{called[one]} and {called[other]} had changed places", swapped))
    tried = (
        (how, _attempt(definition, definition.solver, (), {**given, **change})) for how, change in changes
    )
    return _rules(GIVEN, tried)


def mistaken_steps(
    definition: Definition, arguments: tuple[Any, ...], given: Mapping[str, float]
) -> Iterator[Rule]:
    """Yield rules for one term of the solver dropped or miswritten.

    The messages quote the solver, so this is done only for the book's problems, whose solvers are public.
    """
    solvers = miswritten(definition.solver) if definition.id in BANK else ()
    return _rules(STEP, ((how, _attempt(definition, solver, arguments, given)) for how, solver in solvers))


def _rules(rank: int, tried: Iterable[tuple[str, list[Array | None] | None]]) -> Iterator[Rule]:
    """Yield one rule for each distinct wrong answer. If several mistakes give that answer, its message lists them."""
    found: dict[str, tuple[list[str], list[Array | None]]] = {}
    for how, parts in tried:
        if parts:
            digits = " ".join(f"{v:z.5g}" for part in parts if part is not None for v in part)
            found.setdefault(digits, ([], parts))[0].append(how)
    for ways, parts in found.values():
        if len(ways := list(dict.fromkeys(ways))) <= _MOST_WAYS:
            yield rule(rank, f"A guess: you would get that if {'; or if '.join(ways)}.", parts)


def _attempt(
    definition: Definition, solver: Callable[..., Any], arguments: tuple[Any, ...], given: Mapping[str, float]
) -> list[Array | None] | None:
    """Run a solver and return its answer's parts, or None if the mistake makes it fail, overflow or run too long."""
    lines = itertools.count()

    def impatient(*_: object) -> Any:
        if next(lines) > _MOST_LINES:
            raise TimeoutError
        return impatient

    usual = sys.gettrace()
    try:
        with trusted(), warnings.catch_warnings(action="ignore"):
            if definition.id not in BANK:
                sys.settrace(impatient)
            parts = as_parts(solver(*copy.deepcopy(arguments), **given), definition.asks)
    except Exception:
        return None
    finally:
        sys.settrace(usual)
    if max(abs(part).max() for part in parts) > 1e100:
        return None
    return [None if ask.choice else part for part, ask in zip(parts, definition.asks, strict=True)]
