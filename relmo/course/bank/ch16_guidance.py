"""Problems for chapter 16: steady thrust, feedback, and contact."""

from typing import Any

import numpy as np

from relmo import Burn, ClohessyWiltshire, Orbit
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown, require_budget
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)


def _hover_slips(mass: float, below: float, behind: float, across: float) -> dict[str, Any]:
    k, right = mass * STATION.mean_motion**2, hover(mass, below, behind, across)
    return {
        "That is the force that the orbit puts on the chaser. The thrust must oppose it.": -right,
        "Below the station x is negative, and the chaser tends to fall. Check the sign in x.": right
        * [-1, 1, 1],
        "The chaser is pulled back toward the plane, so the thrust must point away from it.": right
        * [1, 1, -1],
        "Gravity's gradient gives only 2n²x. The turning frame adds another n²x.": right * [2 / 3, 1, 1],
        "The radial term has a factor of 3.": right * [1 / 3, 1, 1],
        "A point off the plane needs thrust too.": right * [1, 1, 0],
        "Every point of the V-bar is at rest for free, so y needs no thrust.": np.array(
            [right[0], -k * behind, right[2]]
        ),
        "That is the acceleration. Multiply by the mass.": right / mass,
    }


@define(
    "hover-force",
    chapter=16,
    difficulty="warm-up",
    title="The price of keeping still",
    statement="""A cargo ship of {mass} must hold still {below} below a station, {behind} behind it, and at $z$
    = {across}. The station's orbit is a circle 400 km up. In the Clohessy–Wiltshire model, what steady force
    must the ship's thrusters give?""",
    given={
        "mass": Given(12_000, "kg", (7000, 20_000, 100)),
        "below": Given(250, "m", (150, 350, 10)),
        "behind": Given(400, "m", (300, 600, 10)),
        "across": Given(120, "m", (80, 140, 5)),
    },
    asks=[Ask("force", "N", 3)],
    hint="Put zero for every velocity and acceleration in the equations of motion. The thrust makes up what is left.",
    slips=_hover_slips,
)
def hover(mass: float, below: float, behind: float, across: float) -> Any:
    r"""Here $x = «x»$ m, $z = «z»$ m and $n^2 = «n**2»$ s⁻². [Holding a point](16#hover-thrust) takes

    $$\begin{aligned} a_x &= -3n^2x = «a[0]» \text{ m/s}^2, \\ a_z &= n^2z = «a[2]» \text{ m/s}^2, \end{aligned}$$

    and nothing in $y$, however far behind the ship is. Times «mass» kg, the force is $«answer»$ N.

    The signs make sense. The ship is too slow for an orbit so low, and must be held up. It must also be held
    out from the plane, through which any free orbit passes. The force is small, but it costs
    «3600 * np.linalg.norm(a):.2g» m/s in each hour.
    """
    n, x, z = Orbit.circular(altitude=400).mean_motion, -below, across
    a = np.array([-3 * n**2 * x, 0, n**2 * z])
    return mass * a


def _glide_slips(distance: float, first: float, last: float) -> dict[str, Any]:
    (t, lift), tg = glide(distance, first, last), distance / (first - last)
    return {
        "The speed falls steadily with distance, and not with time. Most of the time is spent going slowly.": (
            2 * distance / (first + last),
            0,
        ),
        "That is at the first speed all the way. The chaser slows.": (distance / first, 0),
        "That is at the contact speed all the way. The chaser starts faster.": (distance / last, 0),
        "That is the time constant. The approach lasts several of them.": (tg, 0),
        "The slope is the fall in speed over the distance, and the speed does not fall to zero.": (
            distance / first * np.log(first / last),
            0,
        ),
        "The logarithm is the natural one.": (t / np.log(10), 0),
        "The Coriolis term has a factor of 2.": (0, lift / 2),
        "The Coriolis term shrinks with the speed. Integrate it over the approach.": (
            0,
            lift * first * t / distance,
        ),
    }


@define(
    "glideslope-cost",
    chapter=16,
    title="Down the glideslope",
    statement="""A chaser is on the V-bar, {distance} behind the port of a station whose orbit is a circle 400 km
    up. It is closing at {first}. It will follow a glideslope, on which its speed falls linearly with the
    distance, to {last} at contact. How long will that take? And how much $Δv$ must its radial thrusters give,
    to keep it on the V-bar?""",
    given={
        "distance": Given(200, "m", (120, 300, 5)),
        "first": Given(0.4, "m/s", (0.3, 0.5, 0.01)),
        "last": Given(0.07, "m/s", (0.06, 0.09, 0.005)),
    },
    asks=[Ask("time", "s"), Ask("the size of the radial Δv", "m/s")],
    hint="The two speeds fix $t_g$. On the V-bar the radial thrust has only one term, and it is easy to integrate.",
    slips=_glide_slips,
)
def glide(distance: float, first: float, last: float) -> Any:
    r"""[The glideslope](16#glideslope) loses «first - last» m/s in «distance» m, so $t_g = «tg»$ s. [Its
    time](16#glideslope-time) is

    $$\begin{aligned} t_f &= t_g\ln(1 + D_0/(v_f\,t_g)) \\
    &= «tg» × «np.log(first / last)» = «answer[0]» \text{ s}. \end{aligned}$$

    With $x = 0$ all the way, [the radial thrust](16#steady-thrust) is $a_x = -2nẏ$, which points down. Its integral
    depends only on the distance covered. With $n = «n»$ rad/s,

    $$Δv = 2nD_0 = «answer[1]» \text{ m/s}.$$

    So going slowly saves none of it. As a check, the time lies between «distance / first:.0f» s at the first
    speed and «distance / last:.0f» s at the last.
    """
    n, tg = Orbit.circular(altitude=400).mean_motion, distance / (first - last)
    return tg * np.log(first / last), 2 * n * distance


def _droop_slips(below: float, gain: float) -> dict[str, Any]:
    k, n2 = gain * 1e-6, STATION.mean_motion**2
    return {
        "That uses the pull at the goal. It is stronger where the chaser settles.": -3 * n2 * below / k,
        "The orbit pushes the chaser away from the station's height, and not toward it.": 3
        * n2
        * below
        / (k + 3 * n2),
        "That is its x. The problem asks for x less the goal's.": -k * below / (k - 3 * n2),
        "The radial term has a factor of 3.": -n2 * below / (k - n2),
        "Gravity's gradient gives only 2n²x. The turning frame adds another n²x.": -2
        * n2
        * below
        / (k - 2 * n2),
        "This regulator gives no thrust at the goal, and it takes thrust to stay there.": 0,
    }


@define(
    "regulator-droop",
    chapter=16,
    title="The regulator that falls short",
    statement="""A regulator should hold a chaser {below} below a station, whose orbit is a circle 400 km up.
    Its designer has left out the reference thrust, so the thrust is only $−F$ times the error in the state. The
    chaser comes to rest all the same. The radial acceleration commanded is then {gain} for each metre of error
    in $x$, and the other errors are zero. What is the error in $x$, taken as the chaser's less the goal's?""",
    given={"below": Given(200, "m", (100, 300, 5)), "gain": Given(40, "µm/s²", (25, 70, 1))},
    asks=[Ask("error", "m")],
    hint="At rest, the thrust commanded must be the thrust that holds the point where the chaser really is.",
    slips=_droop_slips,
)
def droop(below: float, gain: float) -> Any:
    r"""Call the error $ε$, the goal $x_g = «goal»$ m, and the gain $k = «k»$ s⁻². Without its first term, [the
    law](16#docking-law) commands $a_x = -kε$. At rest, that must be [the thrust that holds](16#hover-thrust) the
    chaser where it is:

    $$-kε = -3n^2(x_g + ε).$$

    With $3n^2 = «pull»$ s⁻²,

    $$ε = \frac{3n^2x_g}{k - 3n^2} = «answer» \text{ m}.$$

    The sign is right: the chaser sags below its goal, until the error is large enough to call for the thrust
    that it needs. A larger gain shrinks the error, and the reference thrust removes it.
    """
    n, goal, k = Orbit.circular(altitude=400).mean_motion, -below, gain / 1e6
    pull = 3 * n**2
    return pull * goal / (k - pull)


def _limit_slips(**given: float) -> dict[str, Any]:
    reasons = {
        1: "Count the standard deviations from the mean speed down to 50 mm/s. Another limit is broken more often.",
        2: "Another limit is broken more often. Count standard deviations, and ask which limits have two sides.",
        3: "Divide the limit on sideways speed by its standard deviation. Another limit is broken more often.",
        4: "Divide the limit on the offset by its standard deviation. Another limit is broken more often.",
    }
    return {words: option for option, words in reasons.items() if option != weakest(**given)}


@define(
    "weakest-limit",
    chapter=16,
    title="Why does it fail to dock?",
    trains="judgement",
    statement="""In many simulated dockings, all in the orbit's plane, the closing speed at contact has a mean
    of {aim} and a standard deviation of {closing}. The sideways speed and the offset from the port's centre
    have means of zero, and standard deviations of {sideways} and {offset}. All are Gaussian. Each of these
    breaks the docking standard. Which happens most often?

    1. Closing at less than 50 mm/s.

    2. Closing at more than 100 mm/s.

    3. Moving sideways at more than 40 mm/s.

    4. Touching more than 100 mm from the centre.""",
    given={
        "aim": Given(85, "mm/s", (65, 85, 20)),
        "closing": Given(9, "mm/s", (5, 9, 4)),
        "sideways": Given(23, "mm/s", (12, 23, 11)),
        "offset": Given(40, "mm", (20, 40, 20)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="The limits are in different units. Measure each margin in its own standard deviations. Then ask on how "
    "many sides each limit can be broken.",
    slips=_limit_slips,
)
def weakest(aim: float, closing: float, sideways: float, offset: float) -> Any:
    r"""As in [testing a filter](14#filter-consistency), measure each margin in its own standard deviations:

    $$\begin{aligned} \text{too slow:}\quad & («aim» - 50)/«closing» = «margins[0]:.2f», \\
    \text{too fast:}\quad & (100 - «aim»)/«closing» = «margins[1]:.2f», \\
    \text{sideways:}\quad & 40/«sideways» = «margins[2]:.2f», \\
    \text{off centre:}\quad & 100/«offset» = «margins[3]:.2f». \end{aligned}$$

    A margin $k$ is passed on one side with the chance $\tfrac12\,\mathrm{erfc}(k/√2)$. The last two limits can be
    broken on either side, which doubles theirs. So the four fail in «percent[0]:.2g»%, «percent[1]:.2g»%,
    «percent[2]:.2g»% and «percent[3]:.2g»% of runs, and the commonest is option «answer». As a check, a Gaussian
    passes 2 standard deviations on one side in 2.3% of runs, and 3 in only 0.13%. Aiming
    [the glideslope](16#glideslope) at 75 mm/s would widen the nearer margin in speed for nothing.
    """
    from math import erfc, sqrt

    margins = np.array([(aim - 50) / closing, (100 - aim) / closing, 40 / sideways, 100 / offset])
    sides = np.array([1, 1, 2, 2])
    percent = 100 * sides * np.array([erfc(k / sqrt(2)) for k in margins]) / 2
    return 1 + int(np.argmax(percent))


def _fly_to_port(burns: list[Burn], distance: float, across: float, budget: float) -> str:
    start = np.array([0, -distance, across, 0, 0, 0]) / 1000
    plan = flown(
        ClohessyWiltshire(STATION),
        start,
        burns,
        until=1800,
        most=8,
        view=View(until=min(1800, 2 * max(300, *(burn.time for burn in burns))), corridor=0.001),
    )
    times = np.union1d(np.arange(0, 1801, 2), [burn.time for burn in burns])
    x, y, z = 1000 * plan.trajectory(times)[:, :3].T
    arrived, outside = np.flatnonzero(y >= 0), np.flatnonzero(np.hypot(x, z) > 1)
    if outside.size and not (arrived.size and arrived[0] <= outside[0]):
        k = outside[0]
        advice = "Moving forward lifts you, so aim down, and in shorter hops." if x[k] > abs(z[k]) else ""
        advice = "A long hop dips too far. Use more of them." if -x[k] > abs(z[k]) else advice
        advice = "You are moving away: the port is toward +y." if y[k] < -distance - 1 else advice
        raise Wrong(
            f"You leave the corridor at t = {times[k]:.0f} s, {-y[k]:.1f} m from the port. {advice}".strip()
        )
    if not arrived.size:
        raise Wrong(f"After 30 minutes you are still {-y[-1]:.3g} m short. Do not stop: coast into the port.")
    # y is a straight line for a millisecond.
    fine = np.linspace(times[arrived[0] - 1], times[arrived[0]], 2001)
    k = np.argmax((along := plan.trajectory(fine)[:, 1]) >= 0)
    t = np.interp(0, along[k - 1 : k + 1], fine[k - 1 : k + 1])
    # Burns at contact or after it come too late to soften it.
    x, _, z, vx, vy, vz = 1000 * plan.trajectory(t - 0.01)
    if not 0.05 <= vy <= 0.1:
        raise Wrong(f"You touch at {vy:.4g} m/s, which is too {'fast' if vy > 0.1 else 'slow to latch'}.")
    if (offset := np.hypot(x, z)) > 0.1:
        advice = "Steer across the plane too." if abs(z) > abs(x) else "Aim the last hop at the port."
        raise Wrong(f"You touch {distance_text(offset / 1000)} off centre. {advice}")
    if (sideways := np.hypot(vx, vz)) > 0.04:
        raise Wrong(f"You touch while moving sideways at {sideways:.3g} m/s. Make the last hop shorter.")
    cost = require_budget(plan, budget, "Do you stop between hops, or go faster than you need?")
    return f"Contact at t = {t:.0f} s, at {vy:.3f} m/s. {cost}"


@define(
    "design-contact",
    chapter=16,
    difficulty="challenge",
    title="Docking by pulses",
    statement="""Your thrusters give only pulses. You are at rest {distance} behind a port, with $x = 0$ and $z$
    = {across}. The port is at the origin, on a circular orbit 400 km up. With at most eight burns, coast into
    it within 30 minutes, and stay within 1 m of the $y$ axis all the way. At contact, when $y$ first reaches
    zero, you must be closing at 0.05 to 0.10 m/s, moving sideways at 0.04 m/s or less, and within 0.10 m of the
    centre. The model is `ClohessyWiltshire`.""",
    given={"distance": Given(60, "m", (40, 80, 0.5)), "across": Given(0.5, "m", (0.2, 0.6, 0.02))},
    hint="""Cut the straight line to the port into equal hops, and aim each at the next point. Do not stop between
    them, and make no burn at the end.""",
    flight=_fly_to_port,
    budget=lambda distance, across: 0.1 + 2 * STATION.mean_motion * distance,
)
def pulses(distance: float, across: float) -> Any:
    r"""Close at $v = 0.075$ m/s, the middle of the range, which takes «distance / 0.075:.0f» s. [Steady
    thrust](16#steady-thrust) would push down at $2nv$ all the way. Without it you curve upward, with that
    acceleration. So a hop that lasts $τ$ dips by about $nvτ²/4$, and ends with $ẋ ≈ nvτ$. Six hops have
    $τ = «tau:.1f»$ s, and

    $$\begin{aligned} nvτ^2/4 &= «orbit.mean_motion * 0.075 * tau**2 / 4:.2f» \text{ m}, \\
    nvτ &= «orbit.mean_motion * 0.075 * tau:.4f» \text{ m/s}. \end{aligned}$$

    Both are inside the limits. Put the hops' ends evenly along the line to the port, and aim each with [the
    solution](3#cw-rv):

    $$\mathbf v^+ = Φ_rv^{-1}(\mathbf r_{k+1} - Φ_rr\,\mathbf r_k).$$

    The first burn is $«1e6 * burns[0].dv:.1f»$ mm/s, and each later one is about «1e6 * burns[1].size:.1f»
    mm/s, downward. As a check, steady thrust would give $2nvτ = «150 * orbit.mean_motion * tau:.1f»$ mm/s in
    the time of one hop.
    """
    orbit, tau = Orbit.circular(altitude=400), distance / 0.075 / 6
    phi = ClohessyWiltshire(orbit).stm(tau)
    points = np.linspace([0, -distance / 1000, across / 1000], [0, 0, 0], 7)
    burns, v = [], np.zeros(3)
    for k in range(6):
        aimed = np.linalg.solve(phi[:3, 3:], points[k + 1] - phi[:3, :3] @ points[k])
        burns.append(Burn(k * tau, aimed - v))
        v = phi[3:] @ np.r_[points[k], aimed]
    return burns
