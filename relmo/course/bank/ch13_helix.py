"""Problems for chapter 13: choosing a helix, entering it, and holding it against J₂."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo import EARTH, Burn, ClohessyWiltshire, Orbit
from relmo._display import distance_text
from relmo.course.bank.ch08_drift import CONSTANTS
from relmo.course.definition import define
from relmo.course.designs import flown, require_budget
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

TARGET = Orbit.circular(altitude=514)


def _choice_slips(**given: float) -> dict[str, Any]:
    reasons = {
        1: "Parallel vectors give the shorter one's length, however long the other is. Another option gives more.",
        2: "Those vectors are the longest, but they are perpendicular, so x and z pass through zero together.",
        3: "Opposite vectors are as good as parallel ones, and give the shorter one's length. Another gives more.",
        4: "Slanted vectors give less than either length. Work out how much less, and compare again.",
    }
    return {words: option for option, words in reasons.items() if option != safest(**given)}


@define(
    "safest-formation",
    chapter=13,
    title="Which would you fly?",
    trains="judgement",
    statement="""Four formations are proposed, each with $δa = 0$. You cannot trust the along-track position at all.
    Which keeps the chaser farthest from the target's line of flight, at its nearest?

    1. $aδ𝐞$ = (0, {first}) and $aδ𝐢$ = (0, 900 m).

    2. $aδ𝐞$ = (1000 m, 0) and $aδ𝐢$ = (0, 1000 m).

    3. $aδ𝐞$ = (0, 600 m) and $aδ𝐢$ = (0, {third}).

    4. $aδ𝐞$ = ({fourth}, {fourth}) and $aδ𝐢$ = (0, 500 m).""",
    given={
        "first": Given(220, "m", (180, 300, 40)),
        "third": Given(-280, "m", (-320, -200, 40)),
        "fourth": Given(300, "m", (300, 500, 200)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="Only $x$ and $z$ can be trusted. Three of the four need no arithmetic.",
    slips=_choice_slips,
)
def safest(first: float, third: float, fourth: float) -> Any:
    r"""[The least separation](13#least-separation) is the shorter vector's length if the two lie along one line,
    whichever way they point. So option 1 has «d[0]:.0f» m and option 3 has «d[2]:.0f» m. In option 2 the dot product
    is zero, and so is the separation. For option 4, in metres,

    $$\begin{aligned} d_{\min} &= \frac{2 × «fourth» × 500}{«norm(e[3] + i[3])» + «norm(e[3] - i[3])»} \\
    &= «d[3]:.0f» \text{ m}. \end{aligned}$$

    The safest is option «answer». As a check, none has more than its shorter vector's length: when the longer swing
    passes through zero, only the shorter is left.
    """
    e = np.array([[0, first], [1000, 0], [0, 600], [fourth, fourth]])
    i = np.array([[0, 900], [0, 1000], [0, third], [0, 500]])
    d = 2 * abs(np.sum(e * i, axis=1)) / (norm(e + i, axis=1) + norm(e - i, axis=1))
    return 1 + int(np.argmax(d))


def _upkeep_slips(altitude: float, inclination: float, size: float) -> dict[str, Any]:
    right = np.array(upkeep(altitude, inclination, size))
    cos, cost, a = np.cos(np.radians(inclination)), right[1], EARTH.radius + altitude
    factors = {
        "The rate begins with 3/4. It is the node's rate that has 3/2.": 2,
        "That is the rate at which the node turns. The vector δe turns with the perigee.": -2
        * cos
        / (5 * cos**2 - 1),
        "The term 5cos²i is small here, but it is not negligible.": 1 / (1 - 5 * cos**2),
        "The cosine of the inclination must be squared.": (5 * cos - 1) / (5 * cos**2 - 1),
        "The factor in the rate is 5cos²i − 1, and that has a sine in it.": (4 - 5 * cos**2)
        / (5 * cos**2 - 1),
        "J₂ must be multiplied by the square of Earth's radius over a.": (a / EARTH.radius) ** 2,
    }
    return {words: right * [factor, abs(factor)] for words, factor in factors.items()} | {
        "Near a polar orbit the vector turns backward. Keep the sign of 5cos²i − 1.": [-right[0], 0],
        "That is the cost with radial burns. Along-track burns move δe twice as far.": [0, 2 * cost],
        "That is the cost of one day. The problem asks for a year.": [0, cost / 365.25],
        "A cost is the sum of the burns' sizes, and is positive whichever way the vector turns.": [0, -cost],
        "In the cost, the angle turned must be in radians.": [0, np.degrees(cost)],
    }


@define(
    "helix-upkeep",
    chapter=13,
    title="The rent on a helix",
    statement="""A pair flies {altitude} up, on nearly circular orbits inclined at {inclination}. The length of $aδ𝐞$
    is {size}. At what rate does $J₂$ turn that vector, counting from $δe_x$ toward $δe_y$ as positive? And what does
    it cost to hold it still for a year of 365.25 days, with frequent along-track burns? """
    + CONSTANTS,
    given={
        "altitude": Given(514, "km", (480, 800, 2)),
        "inclination": Given(97.4, "deg", (97, 101, 0.1)),
        "size": Given(400, "m", (200, 600, 10)),
    },
    asks=[Ask("rate", "deg/day"), Ask("Δv in a year", "m/s")],
    hint="The vector turns as the perigee does. Find how far its tip would travel in a year. An along-track burn "
    "moves the tip by $2Δv/n$.",
    slips=_upkeep_slips,
)
def upkeep(altitude: float, inclination: float, size: float) -> Any:
    r"""With $a = «a»$ km we have $n = «n»$ rad/s and $ε = J₂(R_E/a)² = «eps»$. [The vector turns](13#vector-turn) at

    $$\begin{aligned} \dot g &= \tfrac34\,nε\,(5\cos^2 i - 1) \\ &= \tfrac34\,nε × «5 * np.cos(i)**2 - 1:p» \\
    &= «rate» \text{ rad/s}, \end{aligned}$$

    which is «answer[0]» degrees a day. In a year that is «angle» rad, so the tip of $aδ𝐞$ would travel
    «size * angle:.0f» m. [Pushing it back](13#holding-cost) costs

    $$\begin{aligned} Δv &= \tfrac12\,n × «size * angle:.0f» \text{ m} \\ &= «answer[1]» \text{ m/s}. \end{aligned}$$

    As a check, the chapter's GRACE pair is lower and nearer the pole, and its vector turns at a similar
    $-3.9°$ a day.
    """
    a, i = EARTH.radius + altitude, np.radians(inclination)
    n = np.sqrt(EARTH.mu / a**3)
    eps = EARTH.j2 * (EARTH.radius / a) ** 2
    rate = 3 / 4 * n * eps * (5 * np.cos(i) ** 2 - 1)
    daily = rate * 86400
    angle = abs(daily) * 365.25
    return np.degrees(daily), n * size * angle / 2


def _neglect_slips(radial: float, across: float, rate: float, limit: float) -> dict[str, Any]:
    right = days_of_safety(radial, across, rate, limit)

    def days(cos: float) -> Any:
        return np.degrees(np.arccos(cos)) / rate

    return {
        "By then the vectors are perpendicular, and there is no separation at all. The limit comes sooner.": 90
        / rate,
        "That uses the distance at the moment when z = 0. The tilted loop comes nearer at another moment.": days(
            limit / radial
        ),
        "That uses the distance at the moment when x = 0. The tilted loop comes nearer at another moment.": days(
            limit / across
        ),
        "The squares of both semi-axes add to A² + B². Take d² off to find the longer one.": days(
            limit * np.hypot(radial, across) / (radial * across)
        ),
        "The separation does not fall at a steady rate. Find the angle at which it meets the limit.": 90
        * (1 - limit / radial)
        / rate,
        "That is the time from the limit until the vectors are perpendicular. They start parallel.": 90 / rate
        - right,
        "The angle is in radians and the rate in degrees. Convert one of them.": np.radians(right),
        "That is the angle turned, in degrees. Divide it by the rate.": right * rate,
        "Only δe turns. The angle between the vectors grows at the given rate, and not at twice it.": right
        / 2,
    }


@define(
    "neglected-helix",
    chapter=13,
    difficulty="challenge",
    title="How long can you leave it?",
    trains="derivation",
    statement="""A helix has $δa = 0$ and parallel vectors: $aδ𝐞$ of length $A$ = {radial}, and $aδ𝐢$ of length
    $B$ = {across}. Its thrusters fail. Now $J₂$ turns $δ𝐞$ at {rate}, while $δ𝐢$ stays still. Derive the angle between
    the vectors at which the least separation from the line of flight has fallen to $d$. How long have the operators
    got, if $d$ = {limit}?""",
    given={
        "radial": Given(350, "m", (340, 400, 5)),
        "across": Given(450, "m", (420, 500, 10)),
        "rate": Given(3.5, "deg/day", (2.8, 3.9, 0.1)),
        "limit": Given(150, "m", (160, 190, 10)),
    },
    asks=[Ask("time", "days")],
    hint="Seen along the track, the path is an ellipse. Show that its semi-axes have the product $AB cos ψ$, where $ψ$ "
    "is the angle between the vectors, and that their squares add to $A² + B²$.",
    slips=_neglect_slips,
)
def days_of_safety(radial: float, across: float, rate: float, limit: float) -> Any:
    r"""Let $p$ and $q$ be the lengths of $a(δ𝐞 + δ𝐢)$ and $a(δ𝐞 - δ𝐢)$, and $ψ$ the angle between the vectors. By the
    cosine rule, $p²$ and $q²$ are $A² + B² ± 2AB\cos ψ$. So [the least separation](13#least-separation) is

    $$d = \frac{2AB\cos ψ}{p + q} = \frac{p - q}{2}.$$

    Put $L = (p + q)/2$, which is the greatest separation. Then $Ld = AB\cos ψ$ and $d² + L² = A² + B²$. At the limit,

    $$\begin{aligned} L &= \sqrt{A^2 + B^2 - d^2} = «L» \text{ m}, \\
    \cos ψ &= \frac{«d» × «L»}{«A» × «B»} = «np.cos(psi)». \end{aligned}$$

    So $ψ = «np.degrees(psi)»°$, which takes «answer» days. As a check, $d = A$ gives $L = B$ and $ψ = 0$, as at the
    start. And $d = 0$ gives $90°$, which would take «90 / rate:.3g» days.
    """
    A, B, d = radial, across, limit
    L = np.sqrt(A**2 + B**2 - d**2)
    psi = np.arccos(d * L / (A * B))
    return np.degrees(psi) / rate


def _require_vector(name: str, got: Any, wanted: Any, advice: str) -> None:
    if norm(got - wanted) <= 5:
        return
    if norm(got) < 5:
        advice = f"Your burns leave it unchanged, or undo each other. {advice}"
    elif norm(got + wanted) < 10:
        advice = "It points the opposite way. Reverse the burns that make it, or move them by half an orbit."
    elif abs(norm(got) - norm(wanted)) < 5:
        advice = "Its length is right. Its direction is set by where in the orbit you burn."
    raise Wrong(f"Your {name} ends as ({got[0]:z.0f}, {got[1]:z.0f}) m. {advice}")


def _fly_helix(burns: list[Burn], radial: float, across: float, budget: float) -> str:
    plan = flown(
        ClohessyWiltshire(TARGET),
        [0, -1, 0, 0, 0, 0],
        burns,
        until=2 * TARGET.period,
        most=4,
        view=View(until=max(burn.time for burn in burns) + TARGET.period, keep_out=0.15),
    )
    n = TARGET.mean_motion
    u = n * np.array([burn.time for burn in burns])
    dx, dy, dz = 1000 * np.array([burn.dv for burn in burns]).T / n
    toward, behind = np.array([np.cos(u), np.sin(u)]), np.array([np.sin(u), -np.cos(u)])
    if abs(da := 2 * dy.sum()) > 1:
        raise Wrong(
            f"Your aδa ends as {da:.3g} m, so the chaser drifts. The along-track parts of the burns must add to zero."
        )
    _require_vector(
        "aδe",
        2 * toward @ dy + behind @ dx,
        np.array([0, radial]),
        "Each along-track burn moves it by 2Δv/n, along (cos ū, sin ū).",
    )
    _require_vector(
        "aδi",
        toward @ dz,
        np.array([0, -across]),
        "Each cross-track burn moves it by Δv/n, along (cos ū, sin ū).",
    )
    time, distance = plan.closest_approach()
    if distance < 0.15:
        raise Wrong(
            f"The helix is right, but on the way the chaser comes within {distance_text(distance)} of the target, "
            f"at t = {time:.0f} s. Drift away from it, or open the cross-track swing sooner."
        )
    radial_burns = np.abs(dx).sum() > 0.1 * radial
    return require_budget(
        plan,
        budget,
        "A radial burn moves δe only half as far as an along-track one."
        if radial_burns
        else "Burn only where the whole of each burn moves a vector the way that you want.",
    )


@define(
    "design-helix",
    chapter=13,
    difficulty="challenge",
    title="Into the helix",
    statement="""A target on a circle 514 km up crosses its ascending node at $t = 0$. You are at rest 1 km behind
    it. Within two orbits and four burns, enter a helix with $aδ𝐞$ = (0, {radial}), and with $aδ𝐢$ pointing the
    opposite way, of length {across}. Each vector must be right to 5 m, and $aδa$ within 1 m of zero. Any $δλ$ will do,
    but stay 150 m clear of the target. The model is `ClohessyWiltshire`.""",
    given={"radial": Given(300, "m", (200, 400, 5)), "across": Given(500, "m", (300, 700, 10))},
    hint="Write the elements in terms of the state, and see what a burn at $ū = nt$ does to each. An along-track burn "
    "is the cheap way to move $δ𝐞$, but it changes $δa$ too. Where would a second one undo that, and add to $δ𝐞$?",
    flight=_fly_helix,
    budget=lambda radial, across: 1.05 * TARGET.mean_motion * (radial / 2 + across),
)
def enter_helix(radial: float, across: float) -> Any:
    r"""A burn changes the velocity and leaves the position. Put that into [the motion in
    elements](13#element-motion) and its rate. With $\hat{\mathbf i} = (\cos ū, \sin ū)$, the changes are

    $$\begin{aligned} Δ(aδa) &= 2Δv_y/n, \\ Δ(aδ\mathbf e) &= 2\,\hat{\mathbf i}\,Δv_y/n, \\
    Δ(aδ\mathbf i) &= \hat{\mathbf i}\,Δv_z/n. \end{aligned}$$

    Both vectors must lie along $(0, ±1)$, so burn at $ū = 90°$ and $270°$, which are «T / 4:.1f» s and
    «3 * T / 4:.1f» s. Speed up at the first and slow down at the second: the changes in $δa$ cancel, and those in $δ𝐞$
    add. One cross-track burn at the first makes $δ𝐢$. With $n = «n»$ rad/s,

    $$\begin{aligned} Δv_y &= ±\tfrac14\,n × «radial» = ±«1000 * vy» \text{ m/s}, \\
    Δv_z &= -n × «across» = «1000 * vz» \text{ m/s}. \end{aligned}$$

    Made together, the first two cost less than apart, and the total is «1000 * (np.hypot(vy, vz) + vy)» m/s. Check the
    safety: between the burns you are above the target and fall back, away from it. Afterward the vectors lie along one
    line, and keep you «min(radial, across)» m from its track.
    """
    target = Orbit.circular(altitude=514)
    n, T = target.mean_motion, target.period
    vy, vz = n * radial / 4000, -n * across / 1000
    return [Burn(T / 4, [0, vy, vz]), Burn(3 * T / 4, [0, -vy, 0])]
