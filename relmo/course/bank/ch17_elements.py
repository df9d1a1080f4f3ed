"""Problems for chapter 17: what a burn does to the elements, and the least fuel that can change them."""

from typing import Any

import numpy as np

from relmo import Burn, ClohessyWiltshire, Orbit
from relmo.course.definition import Sampler, define
from relmo.course.designs import flown, require_arrival, require_budget
from relmo.course.feedback import Ask
from relmo.course.flown_paths import View
from relmo.course.personal import Given

RADAR = Orbit.circular(altitude=514)


def _climb_slips(altitude: float, depth: float) -> dict[str, Any]:
    right = climb(altitude, depth)
    return {
        "A forward burn raises the semi-major axis by 2Δv/n, so there is a factor of ½.": 2 * right,
        "That is one of the two burns. Half of the far side's rise, 4Δv/n, goes into the semi-major axis.": right
        / 2,
        "That is the speed of the drift, 3n/2 times the depth. The question is the cost of the climb.": 3
        * right,
    }


@define(
    "least-climb",
    chapter=17,
    difficulty="warm-up",
    title="The price of a climb",
    statement="""A station is on a circle {altitude} up. A cargo ship is on a circle {depth} below it, in the same
    plane. By Gauss's equations, with the station's mean motion, what is the least total Δv with which the ship can
    reach the station's orbit?""",
    given={"altitude": Given(410, "km", (350, 500, 5)), "depth": Given(40, "km", (20, 70, 0.5))},
    asks=[Ask("Δv", "m/s")],
    hint="Which component of a burn changes the semi-major axis, and by how much?",
    slips=_climb_slips,
)
def climb(altitude: float, depth: float) -> Any:
    r"""The station has $n = «n»$ rad/s. By [Gauss's equations](17#gauss), only along-track burns change the
    semi-major axis, each by $2Δv/n$. To climb a height $d$, they must add up to

    $$Δv = \tfrac12\,n\,d = «answer» \text{ m/s}.$$

    Two equal burns, half an orbit apart, do it and leave the orbit round. As a check, that is close to the difference
    of the two circular speeds, as it should be for a small climb.
    """
    n = Orbit.circular(altitude=altitude).mean_motion
    return 1000 * n * depth / 2


def _burn_slips(up: float, forward: float, place: float) -> dict[str, Any]:
    da, dl, _ = one_burn(up, forward, place)
    return {
        "A forward burn raises the semi-major axis by 2Δv/n. The far side rises by twice that.": (
            2 * da,
            0,
            0,
        ),
        "An upward burn makes δλ jump backward, since y itself cannot jump.": (0, -dl, 0),
        "The upward burn moves δe too, at right angles to the forward one.": (
            0,
            0,
            one_burn(0, forward, place)[2],
        ),
        "An upward burn moves δe a quarter turn behind the place of the burn, and not ahead.": (
            0,
            0,
            one_burn(-up, forward, place)[2],
        ),
    }


@define(
    "elements-of-a-burn",
    chapter=17,
    title="One burn, in elements",
    trains="derivation",
    statement="""A chaser sits on its target, on a circle 514 km up. At $ū$ = {place} it burns {up} upward and
    {forward} forward. Use the fact that its position does not jump, and find its relative elements just afterwards,
    each multiplied by $a$.""",
    given={
        "up": Given(30, "mm/s", (20, 45, 1)),
        "forward": Given(40, "mm/s", (25, 60, 1)),
        "place": Given(35, "°", (25, 65, 5)),
    },
    asks=[Ask("a·δa", "m"), Ask("a·δλ", "m"), Ask("the part of a·δe toward the node", "m")],
    hint="Set $x$ and $y$ to zero in the formulas for the motion, and their rates to the two parts of the burn.",
    slips=_burn_slips,
)
def one_burn(up: float, forward: float, place: float) -> Any:
    r"""Here $n = «n»$ rad/s. With $x = y = 0$, [the motion in elements](13#element-motion) gives
    $δa = δ\mathbf e·\hat{\mathbf i}$ and $δλ = 2\,δ\mathbf e·\hat{\mathbf j}$. Its rates then give
    [Gauss's equations](17#gauss):

    $$\begin{aligned} a\,δa &= 2Δv_y/n = «answer[0]» \text{ m}, \\
    a\,δλ &= -2Δv_x/n = «answer[1]» \text{ m}, \\
    a\,δe_x &= (2Δv_y\cos ū + Δv_x\sin ū)/n \\ &= «answer[2]» \text{ m}. \end{aligned}$$

    The signs are right: an upward burn starts a loop whose centre is behind the target.
    """
    n, u = Orbit.circular(altitude=514).mean_motion, np.radians(place)
    vx, vy = up / 1000, forward / 1000
    return 2 * vy / n, -2 * vx / n, (2 * vy * np.cos(u) + vx * np.sin(u)) / n


def _timing_slips(lead: float, depth: float) -> dict[str, Any]:
    right = mean_time(lead, depth)
    return {
        "The lead drifts at 3n/2 times δa. You have left out the 3/2.": 1.5 * right,
        "The lead drifts at 3n/2 times δa, and not at 3n.": right / 2,
        "That is the whole time for a steady climb. The mean time of its burns is half of that.": 2 * right,
        "The lead must be in radians.": np.degrees(right),
    }


@define(
    "when-to-climb",
    chapter=17,
    title="When to climb",
    statement="""A station on a circle 420 km up leads a crew ship by {lead}. The ship's semi-major axis is {depth}
    less than the station's. It will climb to the station with forward burns only. In the linear model, what must the
    mean time of those burns be, weighted by their sizes?""",
    given={"lead": Given(22, "°", (12, 40, 0.5)), "depth": Given(180, "km", (140, 210, 2))},
    asks=[Ask("the mean time", "min")],
    hint="It is as if the ship waited in its low orbit, and then climbed all at once.",
    slips=_timing_slips,
)
def mean_time(lead: float, depth: float) -> Any:
    r"""The station has $a = «a:.0f»$ km and $n = «n»$ rad/s. So $δa_0 = «da»$ and $δλ_0 = «dl»$. By
    [the mean time of the burns](17#mean-burn-time),

    $$\bar t = \frac{δλ_0}{\tfrac32\,n\,δa_0} = «answer» \text{ min}.$$

    As a check, the ship gains «-540 * da:.1f»° in each orbit of 93 minutes, and has «lead»° to make up.
    """
    orbit = Orbit.circular(altitude=420)
    a, n = orbit.a, orbit.mean_motion
    da, dl = -depth / a, -np.radians(lead)
    return dl / (1.5 * n * da) / 60


def _bound_slips(height: float, along: float, across: float) -> dict[str, Any]:
    half, swing = 500 * RADAR.mean_motion, np.hypot(along, across)
    return {
        "One burn can change both elements, so the two costs do not add.": half * (height + swing),
        "That pays only for δa. The change of δe is the larger.": half * height,
        "That is the cost with radial burns. Along-track burns move δe twice as far.": 2 * half * swing,
        "The change of δe is a vector. Take its length, and not the sum of its parts.": half
        * (along + across),
        "The two changes are not at right angles. One burn can serve both.": half * np.hypot(height, swing),
    }


@define(
    "least-reshaping",
    chapter=17,
    title="Can it be done for less?",
    trains="judgement",
    statement="""On a circle 514 km up, a formation's $a δa$ must grow by {height}, and its $a δ𝐞$ must change by
    ({along}, {across}). A colleague plans to pay for the first change, and then for the second. There is plenty of
    time, and the lead does not matter. What is the least that the job can really cost?""",
    given={
        "height": Given(210, "m", (170, 240, 10)),
        "along": Given(340, "m", (310, 600, 2)),
        "across": Given(250, "m", (220, 300, 2)),
    },
    asks=[Ask("Δv", "mm/s")],
    hint="What does one along-track burn do to each of the two? Which change needs the more?",
    slips=_bound_slips,
)
def least_reshaping(height: float, along: float, across: float) -> Any:
    r"""The eccentricity vector must move by $«swing»$ m, which is more than the «height» m of height. So by
    [the bound](17#element-bound),

    $$Δv = \tfrac12\,n × «swing» \text{ m} = «answer» \text{ mm/s}.$$

    It can be reached. Burn forward where the change of $δ\mathbf e$ points, and backward half an orbit later, with
    the forward burn the larger by «500 * n * height:.0f» mm/s. That difference buys the height for nothing.
    """
    n = Orbit.circular(altitude=514).mean_motion
    swing = np.hypot(along, across)
    return 1000 * n / 2 * max(height, swing)


def _a_change(pick: Sampler) -> tuple[Any, ...]:
    return (
        pick("rate", 0.0009, 0.0012),
        pick("height", 0.03, 0.1),
        pick("lead", 0.3, 0.9),
        pick("swing", 0.3, 0.8),
    )


def _three_slips(n: float, height: float, lead: float, swing: float) -> dict[str, Any]:
    right = three_burns(n, height, lead, swing)
    return {
        "A forward burn makes the chaser drift backward. Check the sign of the lead.": three_burns(
            n, height, -lead, swing
        ),
        "The burns must add up to n/2 times the change of height, and not to zero.": three_burns(
            n, 0, lead, swing
        ),
        "The middle burn is a backward one, so it is negative.": (right[0], -right[1], right[2]),
        "The first burn has a whole orbit in which to drift, and the last has none.": right[::-1],
    }


@define(
    "write-three-burns",
    chapter=17,
    title="Three burns",
    statement="""A chaser with $δa = 0$ makes three along-track burns, half an orbit apart, on a circle of mean motion
    `n`, in rad/s. The first is where the wanted change of $δ𝐞$ points. Just after the last, $a δa$ must have changed by
    `height`, $a δλ$ by `lead`, and $a δ𝐞$ by a vector of length `swing`, all in km. Return the three sizes, counted
    positive forward.""",
    asks=[Ask("the first burn", "km/s"), Ask("the second burn", "km/s"), Ask("the third burn", "km/s")],
    tolerance=1e-4,
    hint="Write one linear equation for each of the three changes.",
    trial=_a_change,
    slips=_three_slips,
)
def three_burns(n: float, height: float, lead: float, swing: float) -> Any:
    r"""Take $n = «n»$ rad/s, so that half an orbit is «half:.0f» s. The burns have two, one and no half orbits in
    which to drift. So [the three conditions](17#three-burns) are

    $$\begin{aligned} v_1 - v_2 + v_3 &= «n * swing / 2», \\ v_1 + v_2 + v_3 &= «n * height / 2», \\
    2v_1 + v_2 &= «-lead / 3 / half», \end{aligned}$$

    in km/s. Their solution is $«1e6 * np.array(answer):.1f»$ mm/s. If the signs run forward, backward,
    forward, the sizes add up to the first line, and the bound is reached.
    """
    half = np.pi / n
    v2 = n * (height - swing) / 4
    v1 = (-lead / (3 * half) - v2) / 2
    return v1, v2, n * height / 2 - v1 - v2


def _on_a_loop(swing: complex, lead: float, t: float) -> Any:
    """The state at ``t`` on a loop with this a δe, as a complex number, and this a δλ, in m."""
    n = RADAR.mean_motion
    seen = swing * np.exp(-1j * n * t)  # its parts along p and q
    return np.array([-seen.real, lead - 2 * seen.imag, 0, -n * seen.imag, 2 * n * seen.real, 0]) / 1000


def _fly_to_new_loop(burns: list[Burn], size: float, lead: float, budget: float) -> str:
    goal = _on_a_loop(1j * size, lead, max(burn.time for burn in burns))
    view = View(until=3 * RADAR.period)
    plan = flown(ClohessyWiltshire(RADAR), _on_a_loop(300, 0, 0), burns, 2 * RADAR.period, 6, goal, view)
    require_arrival(plan, 5, 3, "Check the places of the burns, and the sign of the drift between them.")
    return "You are on the new loop. " + require_budget(
        plan, budget, "Does every burn move δe straight at its goal?"
    )


@define(
    "design-new-loop",
    chapter=17,
    difficulty="challenge",
    title="Re-form the loop",
    statement="""On a circle 514 km up, a chaser has $a δ𝐞$ = (300 m, 0), and its other relative elements are zero.
    At $t = 0$, $ū = 0$. Within two orbits, and with at most six burns, give it $a δ𝐞$ = (0, {size}), $a δλ$ = {lead}
    and $δa = 0$. After your last burn it must be within 5 m and 3 mm/s of that motion. The model is
    `ClohessyWiltshire`.""",
    given={"size": Given(450, "m", (350, 600, 5)), "lead": Given(400, "m", (200, 700, 20))},
    hint="Find the direction in which $δ𝐞$ must move. Burn along-track there, and at half orbits after.",
    flight=_fly_to_new_loop,
    budget=lambda size, lead: 1.02 * RADAR.mean_motion / 2 * np.hypot(300, size),
)
def new_loop(size: float, lead: float) -> Any:
    r"""The change of $a\,δ\mathbf e$ is $(-300, «size»)$ m. It is «1000 * swing:.1f» m long, and points at
    $ū = «np.degrees(u):.1f»°$, which the chaser reaches at «u / n:.0f» s. Burn then, and half an orbit and one orbit
    later. With no change of $δa$, [the three conditions](17#three-burns) give

    $$\begin{aligned} v_2 &= -\tfrac14\,n\,a\,|Δδ\mathbf e| = «1e6 * v2:.1f» \text{ mm/s}, \\
    v_1 &= -\frac{a\,Δδλ}{3T} - \frac{v_2}2 = «1e6 * v1:.1f» \text{ mm/s}, \\
    v_3 &= -v_1 - v_2 = «-1e6 * (v1 + v2):.1f» \text{ mm/s}. \end{aligned}$$

    The signs run forward, backward, forward, so this reaches [the bound](17#element-bound).
    """
    orbit = Orbit.circular(altitude=514)
    n, T = orbit.mean_motion, orbit.period
    swing, u = np.hypot(-300, size) / 1000, np.arctan2(size, -300)
    v2 = -n * swing / 4
    v1 = -lead / 1000 / (3 * T) - v2 / 2
    return [Burn(u / n + k * T / 2, [0, v, 0]) for k, v in enumerate([v1, v2, -v1 - v2])]
