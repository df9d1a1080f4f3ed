"""Problems for chapter 9: reaching a target with tangent burns."""

from typing import Any

import numpy as np
from numpy.linalg import norm

import relmo
from relmo import EARTH, Burn, ClohessyWiltshire, Orbit, TwoBody, YamanakaAnkersen
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

_N = Orbit.circular(altitude=400).mean_motion


def _hohmann_slips(depth: float, behind: float) -> dict[str, Any]:
    (wait, cost), lead = hohmann(depth, behind), 0.75 * np.pi * depth
    closing = 90 * _N * depth  # km a minute
    return {
        "The transfer itself closes part of the gap, so it must start sooner.": [behind / closing, 0],
        "The chaser does not keep its closing speed in the transfer. It gains less as it rises.": [
            (behind - 2 * lead) / closing,
            0,
        ],
        "That is the time until it arrives. Give the wait before the first burn. Or else: The transfer "
        "must start behind the station, and not ahead of it.": [
            wait + np.pi / _N / 60,
            0,
        ],
        "That has the gap closing at nd. A lower orbit is both faster and shorter.": [1.5 * wait, 0],
        "That has the gap closing at nd/2, the difference of the speeds. A lower orbit is shorter too.": [
            3 * wait,
            0,
        ],
        "That has the gap closing at 3nd, which is twice a circular neighbour's speed.": [wait / 2, 0],
        "That is the first burn alone. Add the second burn.": [0, cost / 2],
        "Each burn is twice too large. A forward burn raises the far side of the orbit by 4Δv/n.": [
            0,
            2 * cost,
        ],
        "That is the chaser's speed in the station's frame. Rising takes away most of that for nothing.": [
            0,
            3 * cost,
        ],
        "That counts the chaser's drift as part of the first burn. It has that speed already.": [0, 4 * cost],
    }


@define(
    "wait-for-hohmann",
    chapter=9,
    difficulty="standard",
    title="Wait for the moment",
    statement="""A station is on a circular orbit 400 km up. A chaser on a circular orbit {depth} lower
    is {behind} behind it. In the Clohessy–Wiltshire model, how long must it wait before a half-orbit
    rendezvous with two tangent burns (a Hohmann transfer) can start, and what do those cost?""",
    given={"depth": Given(2, "km", (1, 3, 0.05)), "behind": Given(15, "km", (10, 25, 0.5))},
    asks=[Ask("wait", "min"), Ask("total Δv", "m/s")],
    hint="Find how far behind it must start, and how fast the gap is closing.",
    slips=_hohmann_slips,
)
def hohmann(depth: float, behind: float) -> Any:
    r"""The station has $n = «n»$ rad/s. At a depth $d = «d»$ km, [a circular neighbour](3#circular-neighbour)
    gains on it at $\tfrac32 nd = «1000 * closing»$ m/s.

    A tangent burn is along $y$, and its effect adds to that drift. At $nt = π$,
    [the radial solution](3#cw-x) has it raise the chaser by $4Δv/n$, so $Δv = nd/4 = «1000 * dv»$ m/s.
    [The along-track solution](3#cw-y) has it lose $3πΔv/n$, so in the transfer the chaser gains

    $$\tfrac32 πd - \tfrac34 πd = «lead» \text{ km}.$$

    It must start that far behind, and so waits for

    $$\begin{aligned} t &= \frac{«behind» - «lead»}{«closing»} \text{ s} \\
    &= «wait» \text{ s} = «answer[0]» \text{ min}. \end{aligned}$$

    It arrives with $ẏ = \tfrac32 nd - 7Δv = -nd/4$, so the second burn equals the first, and the total is
    $nd/2 = «answer[1]»$ m/s. That is just the difference between the two circular speeds, as it should be for a small
    Hohmann transfer.
    """
    n, d = np.sqrt(EARTH.mu / (EARTH.radius + 400) ** 3), depth
    closing = 1.5 * n * d
    dv = n * d / 4
    lead = 0.75 * np.pi * d
    wait = (behind - lead) / closing
    return wait / 60, 1000 * 2 * dv


def _short_slips(depth: float, degrees: float) -> dict[str, Any]:
    (dv, behind, alpha), nt = short_transfer(depth, degrees), np.radians(degrees)
    k, drift, sin, cos = dv / 1000 / _N, 1.5 * depth * nt, np.sin(nt), np.cos(nt)
    return {
        "That is for Hohmann's half orbit. This transfer is shorter.": [
            250 * _N * depth,
            0.75 * np.pi * depth,
            0,
        ],
        "That is ẏ just after the burn. Take away the drift that the chaser had already.": [
            dv + 1500 * _N * depth,
            0,
            0,
        ],
        "The 2 of the radial solution's term 2(1 − cos nt)ẏ₀/n is left out.": [2 * dv, 2 * behind - drift, 0],
        "That is the lower orbit's drift alone. The burn moves the chaser along-track too.": [0, drift, 0],
        "That is the burn's effect alone. The lower orbit's drift carries on beneath it.": [
            0,
            behind - drift,
            0,
        ],
        "The term −3nt is left out of the burn's effect on y.": [0, drift + 4 * sin * k, 0],
        "That is y at the burn. Give the distance behind, which is positive.": [0, -behind, 0],
        "That is the angle from straight up. The station's velocity is along y.": [0, 0, 90 - alpha],
        "That is the obtuse angle. Give the one below 90°.": [0, 0, 180 - alpha],
        "The lower orbit's drift is left out of ẏ on arrival.": [
            0,
            0,
            np.degrees(np.arctan(2 * sin / (3 - 4 * cos))),
        ],
        "The 2 is left out of ẋ on arrival. Differentiate x again.": [0, 0, 180 - degrees],
    }


@define(
    "short-of-hohmann",
    chapter=9,
    difficulty="standard",
    trains="derivation",
    title="Sooner than Hohmann",
    statement="""A station is on a circular orbit 400 km up, and a chaser is catching up on a circular orbit {depth}
    lower. It is to reach the station with one tangent burn, in the time that the station takes to go {degrees} round
    Earth. In the Clohessy–Wiltshire model, where a tangent burn is along $y$, derive the size of that burn, and how
    far behind the station it must be made. A second burn stops the chaser on arrival. What is the acute angle between
    that burn and the line of the station's velocity?""",
    given={"depth": Given(2, "km", (1, 4, 0.1)), "degrees": Given(120, "deg", (100, 135, 1))},
    asks=[Ask("first Δv", "m/s"), Ask("distance behind", "km"), Ask("angle", "deg")],
    hint="The motion is the lower orbit's steady drift, plus the effect of the burn alone. Set $x = 0$ to find the "
    "burn, and then $y = 0$ to find the start.",
    slips=_short_slips,
)
def short_transfer(depth: float, degrees: float) -> Any:
    r"""The model is linear, so add the burn's effect, from [the radial](3#cw-x) and
    [the along-track solution](3#cw-y), to the drift of an orbit at a depth $d$. Starting a distance $b$ behind,

    $$\begin{aligned} x &= -d + 2(1 - \cos nt)\,Δv/n, \\
    y &= -b + \tfrac32 d\,nt \\ &\qquad + (4\sin nt - 3nt)\,Δv/n. \end{aligned}$$

    Both must vanish at $nt = «nt»$ rad. With $n = «n»$ rad/s and $d = «d»$ km, they give in turn

    $$\begin{aligned} Δv &= \frac{nd}{2(1 - \cos nt)} = «answer[0]» \text{ m/s}, \\[4pt]
    b &= «1.5 * d * nt» + «4 * np.sin(nt) - 3 * nt:p» × «dv / n» \\ &= «b» \text{ km}. \end{aligned}$$

    Differentiate, and put in $nd = 2(1 - \cos nt)\,Δv$. On arrival $ẋ = 2Δv\sin nt = «1000 * vx»$ m/s and
    $ẏ = Δv\cos nt = «1000 * vy»$ m/s. The second burn cancels both, so its angle from the $y$ axis has

    $$\tan α = 2\,|\tan nt|, \qquad α = «answer[2]»°.$$

    So the second burn is [tangent](9#tangency) only where $\sin nt = 0$. At $nt = π$ our formulas give $nd/4$ and
    $3πd/4$: the bitangent transfer is Hohmann's.
    """
    n, d = np.sqrt(EARTH.mu / (EARTH.radius + 400) ** 3), depth
    nt = np.radians(degrees)
    dv = n * d / (2 * (1 - np.cos(nt)))
    b = 1.5 * d * nt + (4 * np.sin(nt) - 3 * nt) * dv / n
    vx = 2 * np.sin(nt) * dv
    vy = 1.5 * n * d + (4 * np.cos(nt) - 3) * dv
    return 1000 * dv, b, np.degrees(np.arctan(abs(vx / vy)))


def _fly_intercept(burns: list[Burn], e: float, behind: float) -> str:
    orbit, start = Orbit.from_elements(rp=8000, e=e, true_anomaly=0.5), np.array([0.2, -behind, 0, 0, 0, 0])
    if len(burns) == 2:
        raise Wrong(
            "You may use at most 1 burn. An interception does not stop, so drop the plan's second burn."
        )
    dv = (
        flown(
            exact := TwoBody(orbit),
            start,
            burns,
            until=0,
            most=1,
            view=View(until=orbit.period, goal=(0, 0, 0), within=0.03),
        )
        .burns[0]
        .dv
    )
    radius, turn = norm(orbit.state()[:3]), orbit.h / norm(orbit.state()[:3]) ** 2
    climb = orbit.state()[:3] @ orbit.state()[3:] / radius
    velocity = np.array([climb + turn * behind, turn * (radius + 0.2), 0])

    def along(line: Any) -> bool:
        return bool(norm(np.cross(dv, line)) <= np.sin(np.radians(0.5)) * norm(dv) * norm(line))

    def nearest(model: Any, dv: Any) -> float:
        return relmo.closest_approach(model, [*start[:3], *dv], orbit.period)[1]

    if not dv.any():
        raise Wrong("That burn is zero, and without one the chaser drifts away.")
    if not along(velocity):
        lines = {
            "The target is climbing, so that is not the y axis.": [0, 1, 0],
            "Its radial part has the wrong sign: after perigee the velocity leans up.": velocity * [-1, 1, 0],
            "Its x and y parts look swapped: γ is measured from straight up.": velocity[[1, 0, 2]],
            "It looks to be in inertial axes. Give it in the target's.": orbit.state()[3:],
        }
        advice = next(
            (words for words, line in lines.items() if along(line)),
            "Only a few times of flight make the first burn tangent: the zeros of F₁.",
        )
        raise Wrong(f"The burn is not along the inertial velocity. {advice}")
    if (distance := nearest(exact, dv)) <= 0.03:
        return f"It passes within {distance_text(distance)}."
    advice = "Check its size, and that its time of flight is within one period."
    if nearest(exact, -dv) <= 0.03:
        advice = "The opposite burn would work. Check its sign."
    elif nearest(ClohessyWiltshire(orbit), dv) <= 0.03:
        advice = "It would work in the Clohessy–Wiltshire model, but this orbit is an ellipse."
    raise Wrong(
        f"The burn is tangent, but the chaser comes no nearer than {distance_text(distance)}. {advice}"
    )


@define(
    "design-interception",
    chapter=9,
    difficulty="challenge",
    title="Intercept with one tangent burn",
    statement="""A target is 0.5 radians past perigee, on an orbit with a perigee radius of 8000 km and
    $e$ = {e}. You are at rest in its frame, 200 m above it and {behind} behind. At $t = 0$ make one burn,
    within half a degree of the line of your inertial velocity, that takes you to within 30 m of the
    target during the next period, in `TwoBody`.""",
    given={"e": Given(0.2, "", (0.1, 0.25, 0.01)), "behind": Given(1.5, "km", (0.5, 2, 0.05))},
    hint="You need only the first burn of a plan whose first burn is tangent. There may be several.",
    flight=_fly_intercept,
)
def interception(e: float, behind: float) -> Any:
    r"""Your velocity points along $\hat{\mathbf v} = «np.sign(dv[1]) * dv[:2] / norm(dv)»$, which leans up because
    you are climbing. With no burn you would coast to some point $\mathbf r(t)$. A tangent burn of size $s$ moves
    that point, and we want it at the target:

    $$\mathbf r(t) + s\,Φ_{rv}(t)\,\hat{\mathbf v} = \mathbf 0.$$

    That can be solved only when the two vectors are in line, where $F₁$, [the test for tangency](9#tangency), is
    zero. The orbit is an ellipse, so we search with [Yamanaka and Ankersen's matrix](5#ya-chain). If there are
    several zeros we take the smallest burn, since a very short transfer needs a huge one.
    It has $t = «plan.tof:.0f»$ s, or
    «plan.tof / target.period:.3f» periods, when

    $$\begin{aligned} \mathbf r &= «1000 * model.propagate(start, plan.tof)[:2]» \text{ m}, \\
    Φ_{rv}\hat{\mathbf v} &= «model.stm(plan.tof)[:2, 3:] @ dv * np.sign(dv[1]) / norm(dv)» \text{ s}. \end{aligned}$$

    Either part gives $s = «1000 * np.sign(dv[1]) * norm(dv)»$ m/s, which checks that they are in line. The burn is
    $s\hat{\mathbf v}$.
    «"It brakes: you have ground to make up, and a lower orbit is a faster one."
    if dv[1] < 0 else "It drives you forward at the target."»
    """
    target = Orbit.from_elements(rp=8000, e=e, true_anomaly=0.5)
    model, start = YamanakaAnkersen(target), [0.2, -behind, 0, 0, 0, 0]
    velocity = model.inertial(start)[3:]
    r, v = target.state().reshape(2, 3)
    heading = np.array(
        [velocity @ r / norm(r), velocity @ np.cross(np.cross(r, v), r) / (target.h * norm(r)), 0]
    )

    def test(t: float | np.ndarray) -> np.ndarray:
        return np.cross(model.propagate(start, t)[..., :3], model.stm(t)[..., :3, 3:] @ heading)[..., 2]

    grid, plans = np.linspace(1, target.period, 2000), []
    for k in np.flatnonzero(np.diff(np.sign(test(grid)))):
        early, late = grid[k : k + 2]
        for _ in range(40):  # bisection
            t = (early + late) / 2
            early, late = (t, late) if test(t) * test(early) > 0 else (early, t)
        effect = model.stm(t)[:3, 3:] @ heading
        size = -model.propagate(start, t)[:3] @ effect / (effect @ effect)
        plans.append(relmo.Plan(model, start, [Burn(0, size * heading)], t_end=t))
    plan = min(plans, key=lambda plan: plan.burns[0].size)
    dv = plan.burns[0].dv
    return [Burn(0, dv)]
