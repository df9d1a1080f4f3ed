"""Problems for chapter 2: scaling and adding solutions, and the matrix that does both."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

from relmo import Burn, ClohessyWiltshire, Orbit, TwoBody
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given


def _bolt_slips(below: float, speed: float) -> dict[str, Any]:
    first, second = np.array([25, -11]), np.array([43, -5])
    a, b = -below / 10, speed / 2
    right = a * first + b * (second - first)
    return {
        "The second bolt had the offset as well as the push. Subtract the first, to find the push alone.": (
            a * first + b * second
        ),
        "The third bolt starts below, so the offset's share is negative.": right - 2 * a * first,
        "That is the offset's share alone. Add the push's.": a * first,
        "That is the push's share alone. Add the offset's.": b * (second - first),
        "The push's share has the wrong sign. It is the second bolt minus the first.": 2 * a * first - right,
        "The known push was 2 cm/s, and not 1. Scale by the ratio of the two.": 2 * right - a * first,
        "The ratio of the pushes is upside down. A harder push has a larger effect.": (
            a * first + (second - first) / b
        ),
        "The ratio of the heights is upside down. A larger offset has a larger effect.": (
            first / a + b * (second - first)
        ),
        "Both ratios are upside down. Divide the third bolt's start by the known one.": (
            first / a + (second - first) / b
        ),
        "Scaling the second bolt scales its height too. Treat the offset and the push separately.": b
        * second,
        "The first bolt's end already includes its start. Do not add the start again.": right
        - np.array([below, 0]),
    }


@define(
    "third-bolt",
    chapter=2,
    difficulty="standard",
    title="Where is the third bolt?",
    statement="""Three bolts are let go together, close enough to a station for the linear model to hold. The first
    starts 10 m above the station, at rest in its frame. The second starts there too, but moving forward at 2 cm/s.
    Some time later the first is at $(x, y) = (25, −11)$ m, and the second is at $(43, −5)$ m.

    The third started {below} *below* the station, moving forward at {speed}. Where is it now? You need to know nothing
    about the orbit.""",
    given={"below": Given(15, "m", (12, 30, 1)), "speed": Given(8, "cm/s", (7, 14, 0.5))},
    asks=[Ask("position", "m", 2)],
    hint="Solutions can be scaled, added and subtracted. What would the push have done without the offset?",
    slips=_bolt_slips,
)
def third_bolt(below: float, speed: float) -> Any:
    r"""[One matrix](2#transition) carries all three bolts, so whatever sum of the first two starts makes the third
    start, the same sum of their ends makes its end.

    The first bolt shows what 10 m of height does. The second minus the first shows what a push of 2 cm/s does
    alone: it adds «push» m. The third bolt has $-«below»/10 = «heights»$ of that height, and $«speed»/2 = «pushes»$
    of that push. In metres,

    $$\begin{aligned} (x,\ y) &= «heights» × «first» \\ &\quad + «pushes» × «push» \\
    &= «heights * first» + «pushes * push» \\ &= «answer». \end{aligned}$$

    As a check, the same recipe with one height and one push gives back the second bolt. And the third has ended
    ahead, as a bolt that starts low and is pushed forward should at first.
    """
    first, second = np.array([25, -11]), np.array([43, -5])
    push = second - first
    heights, pushes = -below / 10, speed / 2
    return heights * first + pushes * push


def _aim_slips(target: Orbit, behind: float, t: float) -> dict[str, Any]:
    start, model = np.array([0, -behind, 0, 0, 0, 0]), TwoBody(target)
    ends = model.propagate(start + 1e-6 * np.eye(6)[[2, 3, 4]], t)[:, :2]
    coast, effect = ends[0], (ends[1:] - ends[0]).T / 1e-6
    circles = {
        name: ClohessyWiltshire(Orbit.circular(radius=radius)).stm(t)[:2]
        for name, radius in (("period", target.a), ("perigee radius", target.rp))
    }
    return {
        "That aims straight at the target. The tide and the turning frame bend the path.": [0, behind / t],
        "That would cancel the starting gap. But the chaser drifts even with no burn: cancel where it would end.": (
            solve(effect, -start[:2])
        ),
        "The burn has the wrong sign. Its effect must cancel the miss.": solve(effect, coast),
        "The matrix looks transposed. Each trial's effect is a column.": solve(effect.T, -coast),
        "Each part of the burn moves both x and y. Solve for the two together.": -coast / np.diag(effect),
    } | {
        f"That would suit a circular orbit with this {name}. The target's is an ellipse.": solve(
            phi[:, 3:5], -phi @ start
        )
        for name, phi in circles.items()
    }


def _fly_aim(burns: list[Burn], perigee: float, e: float, behind: float, minutes: float) -> str:
    target, t = Orbit.from_elements(rp=perigee, e=e), 60 * minutes
    model = TwoBody(target)
    dv = (
        flown(
            model,
            [0, -behind, 0, 0, 0, 0],
            burns,
            until=0,
            most=1,
            view=View(until=t, goal=(0, 0, 0), within=0.005),
        )
        .burns[0]
        .dv
    )
    end = model.propagate([0, -behind, 0, *dv], t)[:3]
    miss = f"After {minutes:g} min the chaser is {distance_text(float(norm(end)))} from the target."
    if norm(end) <= 0.005:
        return miss
    if norm(end[:2]) <= 0.005:
        raise Wrong(f"{miss} No cross-track burn is needed.")
    slips = _aim_slips(target, behind, t)
    nearest = min(slips, key=lambda words: float(norm(dv[:2] - slips[words])))
    fits = norm(dv[:2] - slips[nearest]) < 0.01 * norm(dv[:2])
    raise Wrong(f"{miss} {nearest}" if fits else miss)


@define(
    "design-test-shots",
    chapter=2,
    difficulty="challenge",
    title="Aim with test shots",
    statement="""A target is at perigee of an orbit with a perigee radius of {perigee} and an eccentricity of {e}. A
    chaser is at rest in its frame, {behind} behind it on the $y$ axis. With one burn at $t = 0$, make the chaser be
    within 5 m of the target {minutes} later. It need not stop there.

    The burn is flown in `TwoBody`. You could search for it, but three trial flights on a computer are
    enough.""",
    given={
        "perigee": Given(7000, "km", (6800, 8000, 50)),
        "e": Given(0.2, "", (0.1, 0.3, 0.01)),
        "behind": Given(1, "km", (0.5, 1.5, 0.05)),
        "minutes": Given(25, "min", (15, 35, 1)),
    },
    hint="""Fly once with no burn, once with a small burn up, and once with a small burn forward. The differences
    are two columns of $Φ$. What mixture of them cancels the first flight's miss?""",
    flight=_fly_aim,
)
def aim(perigee: float, e: float, behind: float, minutes: float) -> Any:
    r"""So close to the target, [the end is linear in the start](2#transition). So it is where the chaser would have
    coasted to, plus an effect in proportion to each part of the burn. Fly three trials for «t» s, and note $(x,\ y)$
    in metres:

    $$\begin{array}{ll} \text{no burn} & «1000 * coast:.1f» \\ \text{0.1 m/s up} & «1000 * up:.1f» \\
    \text{0.1 m/s forward} & «1000 * forward:.1f» \end{array}$$

    Subtract the first from the others, and divide by 0.1 m/s. That gives two columns of $Φ$, in seconds. The burn
    must cancel the coast's miss:

    $$«effect:.0f» \begin{bmatrix} Δẋ \\ Δẏ \end{bmatrix} = «-1000 * coast[:, None]:.1f».$$

    So $Δẋ = «1000 * vx»$ m/s and $Δẏ = «1000 * vy»$ m/s.

    The radial part makes sense. Moving forward lifts a chaser, by the Coriolis term, so it has to aim low. The miss
    that remains comes from the terms that linearizing drops.
    """
    model, t = TwoBody(Orbit.from_elements(rp=perigee, e=e)), 60 * minutes
    shot = 1e-4  # km/s
    starts = [[0, -behind, 0, vx, vy, 0] for vx, vy in [(0, 0), (shot, 0), (0, shot)]]
    coast, up, forward = model.propagate(starts, t)[:, :2]
    effect = np.column_stack([up - coast, forward - coast]) / shot
    vx, vy = solve(effect, -coast)
    return [Burn(0, [vx, vy, 0])]
