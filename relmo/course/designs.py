"""The checks that design problems share. The answer to one is a list of burns, which is judged by flying it.

Each problem's ``flight`` function, in the bank, calls these with its own limits. A check that fails raises `Wrong`.
"""

import math
from typing import Any

from relmo._arrays import length
from relmo._display import distance_text
from relmo.course.feedback import Ask, Wrong, as_parts
from relmo.course.flown_paths import View, record
from relmo.models.base import Model
from relmo.planning.plan import Burn, Plan

FORM = "a list of relmo.Burn(time, [dvx, dvy, dvz]), in s and km/s"
_PARTS = Ask("time", "s"), Ask("Δv", "km/s", 3)


def as_burns(answer: Any) -> list[Burn]:
    """Read an answer as burns. It may be a Plan's burns, one Burn, or a list of Burns or of (time, dv) pairs."""
    answer = answer.burns if isinstance(answer, Plan) else [answer] if isinstance(answer, Burn) else answer
    if not isinstance(answer, list | tuple) or not 1 <= len(answer) <= 20:
        raise Wrong(f"Give {FORM}, with between 1 and 20 burns in it.")
    try:
        parts = [as_parts((b.time, b.dv) if isinstance(b, Burn) else b, _PARTS) for b in answer]
    except Wrong as reason:
        raise Wrong(f"Give {FORM}. In one of your burns: {reason}") from None
    burns = [Burn(time[0], dv) for time, dv in parts]
    total = sum(burn.size for burn in burns)
    if max(burn.size for burn in burns) > 0.1 or total > 0.2:
        raise Wrong(
            f"Those burns are enormous: {total:.4g} km/s in all. If you worked in m/s, divide by 1000. "
            "If not, try other times: a transfer costs this much if it is very quick, or near a singular time."
        )
    return burns


def flown(
    model: Model,
    start: Any,
    burns: list[Burn],
    until: float,
    most: int = 20,
    final: Any = None,
    view: View | None = None,
) -> Plan:
    """The plan that ends with the last burn. There may be ``most`` burns, at times from 0 to ``until`` s.

    ``view`` says what a workbench draws with the path.
    """
    if len(burns) > most:
        raise Wrong(f"You may use at most {most} burn{'s' * (most > 1)}, and have used {len(burns)}.")
    until = math.ceil(until)  # a time that is rounded up to the second is still in time
    if not all(0 <= burn.time <= until * (1 + 1e-6) for burn in burns):
        raise Wrong(f"Burn times must be {f'between 0 and {until:.0f} s' if until else '0'}.")
    plan = Plan(model, start, burns, final=final)
    record(plan, view or View())
    return plan


def suits(plan: Plan, model: Model, start: Any = None) -> bool:
    """Whether the burns seem planned for this other model or start: with it, they miss by under a tenth as much."""
    other = Plan(model, plan.state if start is None else start, plan.burns, final=plan.final)
    return other.miss_distance < plan.miss_distance / 10


def require_arrival(plan: Plan, metres: float, mm_per_s: float, advice: str = "") -> None:
    """Require the plan to end within this distance and speed of its goal. ``advice`` explains a miss."""
    miss = plan.miss
    if len(plan.burns) == 1 and length(miss[:3]) * 1000 > metres:
        raise Wrong(
            "The flight is judged at its last burn, and you have only one. Is the second burn forgotten?"
        )
    if length(miss[:3]) * 1000 > metres:
        raise Wrong(
            f"At the last burn the chaser is {distance_text(length(miss[:3]))} from its goal. {advice}".strip()
        )
    if length(miss[3:]) * 1e6 > mm_per_s:
        raise Wrong(
            f"The chaser arrives, but its velocity is {length(miss[3:]) * 1000:.3g} m/s out. Check the last burn."
        )


def require_budget(plan: Plan, metres_per_second: float, advice: str = "") -> str:
    """Require the total Δv to be within the budget, and return a sentence that gives the cost."""
    spent = plan.total_dv * 1000
    if spent > metres_per_second * (1 + 1e-12):  # burns that add up to the budget may round to just over it
        raise Wrong(f"It works, but costs {spent:.4g} m/s, which is over the budget. {advice}".strip())
    return f"It costs {spent:.4g} m/s."
