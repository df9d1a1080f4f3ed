"""A problem for chapter 12: designing a terminal phase."""

from typing import Any

import numpy as np

from relmo import Burn, ClohessyWiltshire, Orbit, Plan, TwoBody, lambert
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown, require_arrival, require_budget, suits
from relmo.course.feedback import Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)
HOLD = [0, -1, 0, 0, 0, 0]


def _start(depth: float, phase: float) -> Any:
    """The relative state of a chaser on a lower circle, so many degrees behind."""
    r, phi = STATION.a - depth, np.radians(phase)
    closing = np.sqrt(STATION.body.mu / r) - STATION.mean_motion * r
    return [r * np.cos(phi) - STATION.a, -r * np.sin(phi), 0, closing * np.sin(phi), closing * np.cos(phi), 0]


def _advice(plan: Plan, depth: float, phase: float) -> str:
    """The likeliest reason that a plan misses."""
    model, linear, first = plan.model, ClohessyWiltshire(STATION), plan.burns[0]
    lane = [-depth, -STATION.a * np.radians(phase), 0, 0, 1.5 * STATION.mean_motion * depth, 0]
    if np.linalg.norm(plan.trajectory(plan.t_end)[:3]) < 0.1:
        return "That is the station itself. Stop 1 km behind it."
    at_burn = model.propagate(plan.state, first.time)
    if any(
        suits(plan, linear, start) for start in (plan.state, lane, linear.propagate(at_burn, 0, first.time))
    ):
        return "Those burns suit the Clohessy–Wiltshire model, which does not hold so far out."
    if suits(plan, model, lane):
        return "The start is on a circle, which curves away below the y axis: x is not just minus the depth."
    x, y = at_burn[:2]
    cos, sin = np.array([STATION.a + x, y]) / np.hypot(STATION.a + x, y)
    turned = Burn(first.time, np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) @ first.dv)
    if Plan(model, plan.state, [turned, *plan.burns[1:]], final=HOLD).miss_distance < plan.miss_distance / 10:
        return (
            "The first burn is in the chaser's own axes. Turn it through the phase angle, into the station's."
        )
    if first.time > 0 and suits(plan, model, model.propagate(plan.state, 0, first.time)):
        return "The chaser moves while it waits. Aim from where it is at the first burn."
    return ""


def _fly_terminal_phase(burns: list[Burn], depth: float, phase: float, budget: float) -> str:
    plan = flown(
        TwoBody(STATION),
        _start(depth, phase),
        burns,
        until=3 * STATION.period,
        most=4,
        final=HOLD,
        view=View(goal=tuple(HOLD[:3]), within=0.05, keep_out=0.5),
    )
    require_arrival(plan, 50, 50, _advice(plan, depth, phase) if plan.miss_distance > 0.05 else "")
    time, distance = plan.closest_approach()
    if distance < 0.5:
        raise Wrong(
            f"The chaser comes within {distance_text(distance)} of the station, at t = {time:.0f} s. A transfer "
            "of about half an orbit overshoots, and backs in to its goal. Try one that arrives from below."
        )
    return require_budget(
        plan, budget, "Let the lower orbit close the gap for nothing, and map cost against wait."
    )


@define(
    "design-terminal-phase",
    chapter=12,
    difficulty="challenge",
    title="Your own terminal phase",
    statement="""A station's orbit is a circle 400 km up. At $t = 0$ you are in its plane, on a circle {depth} lower,
    and it leads you by {phase}. Within three of its orbits and four burns, come to rest at $y = −1$ km on its $y$ axis,
    to within 50 m and 5 cm/s in `TwoBody`. Stay at least 500 m from it on the way. Give each burn in the station's
    axes.""",
    given={"depth": Given(25, "km", (20, 30, 1)), "phase": Given(2.5, "deg", (2, 3, 0.05))},
    hint="""Wait for the elevation that Apollo used, and then solve Lambert's problem. Before you try a Hohmann
    transfer, look at the last few kilometres of its path. `two_impulse` takes the state to end in as `final`, and
    the time of the first burn as `t0`.""",
    flight=_fly_terminal_phase,
    budget=lambda depth, phase: 750 * STATION.mean_motion * depth,
)
def terminal_phase(depth: float, phase: float) -> Any:
    r"""A Hohmann transfer is the cheapest, but its top is slower than the station. It overshoots, and backs in to the
    goal right past the station. So borrow Apollo's plan, which arrives from below. At [an
    elevation](12#elevation) of $26.6°$ the phase angle is $«np.degrees(phi)»°$, and [the
    wait](12#phasing-wait) for that is

    $$\begin{aligned} t_w &= \frac{«np.radians(phase) - phi» \text{ rad}}{«nc - n» \text{ rad/s}} \\
    &= «wait:.1f» \text{ s}. \end{aligned}$$

    Allow $130°$ of travel, or «tof:.1f» s. In the station's axes at the first burn, held still, the chaser is at
    $«r1[:2]:.2f»$ km, and the goal will be at $«r2[:2]:.2f»$ km. [Lambert's problem](12#lagrange-time) gives the arc
    between them. Take the circle's velocity from [its first velocity](12#lambert-velocities), and its last
    velocity from
    the goal's. Turn the second burn through $130°$, into the station's axes on arrival:

    $$\begin{aligned} Δ\mathbf v_1 &= «1000 * first» \text{ m/s}, \\
    Δ\mathbf v_2 &= «1000 * second» \text{ m/s}. \end{aligned}$$

    As a check, the total is «1000 * (np.linalg.norm(first) + np.linalg.norm(second)):.3g» m/s, somewhat more
    than Hohmann's
    $nd/2 = «500 * n * depth:.3g»$ m/s. So it should be, for a quicker climb.
    """
    station = Orbit.circular(altitude=400)
    R, n, r = station.a, station.mean_motion, station.a - depth
    nc, eps, theta = n * (R / r) ** 1.5, np.radians(26.6), np.radians(130)
    phi = np.arccos(r / R * np.cos(eps)) - eps
    wait, tof = (np.radians(phase) - phi) / (nc - n), theta / n
    turn = np.array([[np.cos(theta), -np.sin(theta), 0], [np.sin(theta), np.cos(theta), 0], [0, 0, 1]])
    r1, r2 = r * np.array([np.cos(phi), -np.sin(phi), 0]), turn @ [R, -1, 0]
    (arc,) = lambert(r1, r2, tof)
    first = arc.v1 - nc * r * np.array([np.sin(phi), np.cos(phi), 0])
    second = n * np.array([1, R, 0]) - turn.T @ arc.v2  # the goal turns with the station's axes
    return [Burn(wait, first), Burn(wait + tof, second)]
