"""Judge a numerical answer against the right one, and diagnose it from a table of known wrong answers.

Each wrong answer in the table is a `Rule`. A *slip* is a mistake that the problem's author listed. A *guess* is
one that `guesses.py` found, by solving the problem again with one thing wrong. The table is plain data, so a web
page can embed it. The page's answers.js applies it as `judge` does here, and a browser test checks that they agree.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from relmo._arrays import Array
from relmo.course.feedback import Ask, Wrong

SLACK = 7e-4  # the relative error allowed for rounded constants and steps, when digits are compared
UNKNOWN = "It does not match a slip that we know. Open the hint, and check your units and each step."
# The ranks of diagnosis, most reliable first: a listed slip; a wrong unit, sign or order; a misread given value;
# a miswritten step; a stray factor; too few correct digits.
NAMED, PLAIN, GIVEN, STEP, FACTOR, NEAR = range(6)


class Rule(NamedTuple):
    """A wrong answer and its diagnosis.

    ``values`` has a list of numbers for each part of the answer, or None for a part that the mistake does not affect.
    """

    rank: int
    message: str
    values: list[list[float] | None]
    within: float  # relative tolerance. With 0, as in a guess, every part must match to the digits typed.
    ignoring: Literal["", "signs", "order"] = ""


def rule(rank: int, message: str, parts: Iterable[Array | None], within: float = 0, **more: Any) -> Rule:
    values = [None if part is None else [float(f"{v:.12g}") for v in part] for part in parts]
    return Rule(rank, message, values, within, **more)


def unknown(asks: Sequence[Ask]) -> str:
    """What to say of a wrong answer that no rule explains. It gives no advice that cannot apply."""
    if all(ask.choice for ask in asks):
        return "Answer with one of the choices that the problem offers. The hint says how to compare them."
    return UNKNOWN if any(ask.unit for ask in asks) else UNKNOWN.replace("your units and ", "")


def _sizes(values: Sequence[float]) -> list[float]:
    """The scale for each component's error: its own size, or a tenth of the vector's length if that is more."""
    whole = 0.1 * math.sqrt(sum(v * v for v in values))
    return [max(abs(v), whole) or 1e-7 for v in values]


def _misfit(got: Sequence[float], values: Sequence[float]) -> float:
    """The largest relative error among the components."""
    return max(abs(g - v) / size for g, v, size in zip(got, values, _sizes(values), strict=True))


def _rounding(number: float, fewest: int) -> float:
    """Half a unit in a number's last significant figure, assuming that it has at least ``fewest`` figures."""
    mantissa, exponent = f"{abs(number):.14e}".split("e")
    figures = max(len(mantissa.replace(".", "").rstrip("0")), fewest)
    return float(f"5e{int(exponent) - figures}") if number else 0


def _rounds_from(got: Sequence[float], values: Sequence[float], slack: float, fewest: int = 3) -> bool:
    """Whether ``got`` could be ``values`` rounded, allowing a further relative error of ``slack``."""
    pairs = zip(got, values, _sizes(values), strict=True)
    return all(abs(g - v) <= _rounding(g, fewest) + slack * size for g, v, size in pairs)


def judge(
    got: Sequence[Array],
    right: Sequence[Array],
    asks: Sequence[Ask],
    tolerance: float,
    named: Sequence[Rule],
    others: Callable[[], Sequence[Rule]],
) -> None:
    """Raise `Wrong`, with the best diagnosis of each wrong part, unless every part of the answer is right.

    The author's slips, ``named``, can make an answer wrong. The rules from ``others`` only explain a wrong
    answer. They are slow to make, so it is not called for a right one.
    """
    answer, slack = [part.tolist() for part in got], min(SLACK, tolerance)

    def is_right(k: int) -> bool:
        wanted = right[k].tolist()
        if _misfit(answer[k], wanted) > tolerance:
            return False
        # Within the tolerance, a number is still wrong if its digits are a known slip's and not the answer's.
        slips = (values for rule in named if (values := rule.values[k]))
        return _rounds_from(answer[k], wanted, slack, 1) or not any(
            _rounds_from(answer[k], values, slack) for values in slips
        )

    parts = [is_right(k) for k in range(len(asks))]
    if all(parts):
        return
    wrong = [k for k, part in enumerate(parts) if not part]
    best: dict[int, tuple[tuple[float, ...], str]] = {}
    for candidate in (*named, *others()):
        fits = _fits(answer, candidate, slack)
        explained = [k for k in wrong if k in fits]
        # A mistake is an unlikely cause if it would also have changed a part that the student got right.
        unlikely = any(parts[k] and values and k not in fits for k, values in enumerate(candidate.values))
        for k in explained:
            loose, misfit = fits[k]
            score = loose, unlikely, candidate.rank, -len(explained), misfit if candidate.rank == NAMED else 0
            if k not in best or score < best[k][0]:
                best[k] = score, candidate.message
    reasons = [best[k][1] if k in best else unknown(asks) for k in wrong]
    if len(asks) == 1 or (len(wrong) > 1 and len(set(reasons)) == 1):
        reasons = reasons[:1]
    else:
        reasons = [f"For {asks[k].name}: {reason}" for k, reason in zip(wrong, reasons, strict=True)]
    raise Wrong(" ".join(reasons) + " The rest is right." * any(parts), parts)


def _fits(answer: Sequence[Sequence[float]], candidate: Rule, slack: float) -> dict[int, tuple[bool, float]]:
    """For each part that a rule matches: whether some digit differs from the rule's, and the relative error."""
    fits = {}
    for k, (got, values) in enumerate(zip(answer, candidate.values, strict=True)):
        if values is None:
            continue
        if candidate.ignoring:
            got, values = [abs(g) for g in got], [abs(v) for v in values]
        if candidate.ignoring == "order":
            got, values = sorted(got), sorted(values)
        misfit = _misfit(got, values)
        every_digit = candidate.rank != NEAR and _rounds_from(got, values, slack)
        if every_digit or misfit <= candidate.within:
            fits[k] = not every_digit, misfit
        elif not candidate.within:
            return {}
    return fits


def named_rules(slips: Mapping[str, Sequence[Array]], tolerance: float) -> list[Rule]:
    """Rules for the author's slips. A zero part means that the slip does not affect it, unless all are zero."""
    rules = []
    for message, parts in slips.items():
        about = [part if part.any() else None for part in parts] if any(map(np.any, parts)) else parts
        rules.append(rule(NAMED, message, about, tolerance))
    return rules


def plain_rules(right: Sequence[Array], asks: Sequence[Ask], tolerance: float) -> Iterator[Rule]:
    """Rules for mistakes that suit any problem: a wrong unit, sign, order or factor, or too few digits."""
    loose = max(tolerance, 0.01)
    for k, (part, ask) in enumerate(zip(right, asks, strict=True)):
        if ask.choice:
            continue

        def only(values: Array, k: int = k) -> list[Array | None]:
            return [values if j == k else None for j in range(len(right))]

        for factor, text in _unit_slips(ask.unit).items():
            yield rule(PLAIN, text, only(factor * part), loose)
        signs = "Check the signs: x is up, y is forward, and a relative quantity is chaser minus target."
        if ask.unit.partition("/")[0] not in ("km", "m", "cm", "mm", "N"):
            signs = "The size is right. Check the sign."
        yield rule(PLAIN, signs, only(part), tolerance, ignoring="signs")
        if ask.size > 1:
            swapped = "The axes look swapped. The order is x (radial), y (along-track), z (cross-track)."
            yield rule(PLAIN, swapped, only(part), tolerance, ignoring="order")
        for j, other in enumerate(right):
            if j != k and len(other) == ask.size:
                yield rule(
                    PLAIN,
                    "That belongs in another place. Check the order of your answers.",
                    only(other),
                    loose,
                )
        for factors, text in _FACTORS.items():
            for factor in factors:
                yield rule(FACTOR, text, only(factor * part))
        close = (
            "Close, but not close enough. Keep more digits until the end, and check for a small missing term."
        )
        yield rule(NEAR, close, only(part), 4 * tolerance)
        for digits in range(int(-math.log10(4 * tolerance)), 1, -1):
            text = f"About {digits} digits are right, and more are needed. Is a series cut short, or a digit lost?"
            yield rule(NEAR, text, only(part), 10.0**-digits)


_FACTORS = {
    (2, 1 / 2): "Perhaps a factor of 2 has been lost or gained.",
    (math.tau, 1 / math.tau): "Perhaps a factor of 2π has been lost or gained: one orbit is 2π radians.",
    (10, 1 / 10, 100, 1 / 100, 1e6, 1e-6): "Perhaps it is out by a power of ten. Check each unit.",
}
_OTHER_TIMES = {
    "ms": (1000, 1 / 1000),
    **dict.fromkeys(["s", "min", "h"], (60, 1 / 60, 3600, 1 / 3600)),
    "days": (24, 1440, 86_400),
}


def _unit_slips(unit: str) -> dict[float, str]:
    """For each likely mistake of unit, the factor that it puts on the answer, and its diagnosis."""
    time = {"min": 60, "h": 3600, "day": 86_400}.get(unit.partition("/")[2])
    per_second = (
        {1 / time: f"That looks like a rate per second, and the problem asks for {unit}."} if time else {}
    )
    if unit.startswith("deg"):
        both = (
            {np.pi / 180 / time: f"That looks like rad/s, and the problem asks for {unit}."} if time else {}
        )
        return {np.pi / 180: "That looks like radians, and the problem asks for degrees."} | per_second | both
    if unit.startswith("rad"):
        return {180 / np.pi: "That looks like degrees, and the problem asks for radians."} | per_second
    if unit in _OTHER_TIMES:
        return dict.fromkeys(_OTHER_TIMES[unit], f"Check the unit of time: the problem asks for {unit}.")
    if not unit:
        return {100: "That looks like a percentage. Give the plain number."}
    other = {"km": "m", "m": "km", "mm": "m"}.get(unit.split("/")[0])
    if other is None:
        return dict.fromkeys(
            [1000, 1 / 1000], "It is out by a power of ten. Are metres and kilometres mixed?"
        )
    mistaken, factor = other + unit.lstrip("km"), 1000 if unit.startswith("km") else 1 / 1000
    return per_second | {
        factor: f"Check the unit: that looks like {mistaken}, and the problem asks for {unit}.",
        1 / factor: f"Check the unit: the problem asks for {unit}, and a conversion has gone the wrong way.",
    }
