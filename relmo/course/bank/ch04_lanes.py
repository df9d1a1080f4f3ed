"""Problems for chapter 4: transfers along a circular orbit and between neighbouring ones, for paper."""

from typing import Any

import numpy as np

from relmo.course.bank import ch04_slips as slip
from relmo.course.definition import define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _hop_slips(share: float, laps: float) -> dict[str, Any]:
    factors = {
        slip.ONE_BURN: 1 / 2,
        "Each burn was taken as gap ÷ time. In orbit, the drift is not the speed of the burn.": 3,
        "That is one burn of gap ÷ time. Use the drift per orbit, and count the second burn too.": 3 / 2,
        "The drift was taken as 1.5 times the burn. That 1.5 multiplies n times a height, and not a speed.": 2,
        "The gap was closed in a single orbit. Share it among all the orbits.": laps,
        "The whole gap was closed, and only a part of it is to be.": 100 / share,
        "That is in units of nd. One nd is 2π times d/T.": 1 / (2 * np.pi),
        "The two burns were added as vectors, and cancelled. Each uses fuel, so add their sizes.": 0,
    }
    right = whole_orbits(share, laps)
    # Drop any slip whose factor is 1 (with one orbit, or the whole gap), since it gives the right answer.
    return slip.merged({words: k * right for words, k in factors.items() if abs(k - 1) > 0.015})


@define(
    "curtis-7.14",
    chapter=4,
    difficulty="warm-up",
    title="A hop of whole orbits",
    statement="""A chaser is at rest a distance $d$ ahead of its target, on the same circular orbit of
    period $T$. Using only along-track burns, it is to close {share} and be at rest again, in exactly
    {laps}. What does that cost?""",
    given={
        "share": Given(100, "%", (30, 100, 1), ("the gap", "{} of the gap")),
        "laps": Given(1, "", (1, 4, 1), ("one orbit", "{} orbits")),
    },
    asks=[Ask("total Δv ÷ (d/T)")],
    hint="$Φ_rv$ has no inverse at whole orbits, but you do not need one. Use the drift per orbit.",
    slips=_hop_slips,
)
def whole_orbits(share: float, laps: float) -> Any:
    r"""The chaser starts at $x₀ = 0$, so after a burn $ẏ₀$ its [drift](3#cw-drift) is $-3Tẏ₀$ in each orbit. In
    $N = «laps»$ of them it must move by $-«gap»\,d$:

    $$\begin{aligned} -3NT\,ẏ₀ &= -«gap»\,d, \\ ẏ₀ &= \frac{«gap»}{3 × «laps»}\,\frac dT = «vy0»\,\frac dT .
    \end{aligned}$$

    Each whole orbit brings it back to its starting height with the same velocity. So
    [the second burn](4#two-burns) is the first reversed, and the two cost $«answer»\,d/T$.

    The sign makes sense. The target is behind, and yet the first burn is forward: it lifts the chaser to a
    larger, slower orbit, and the target catches up.
    """
    gap = share / 100
    vy0 = gap / (3 * laps)
    return 2 * vy0


def _descent_slips(orbits: float) -> dict[str, Any]:
    nt, tau = 2 * np.pi * orbits, 2 * np.pi
    s, c, (y0, vy) = np.sin(nt), np.cos(nt), coming_down(orbits)
    vy0 = -(4 - 3 * c) / (2 * (1 - c))

    def flown(vy0: float) -> tuple[float, float]:
        return -6 * (s - nt) - (4 * s - 3 * nt) * vy0, (6 * (c - 1) + (4 * c - 3) * vy0) * tau

    slips = {
        "That is in units of nd. One nd is 2π times d/T.": (0, vy / tau),
        "That is the velocity at departure. The problem asks for the one on arrival.": (0, vy0 * tau),
        "That is the first burn. The problem asks for the velocity on arrival.": (0, (vy0 + 1.5) * tau),
        "That is the burn that stops the chaser, which is minus the velocity asked for.": (0, -vy),
        "That is how far the chaser moves along-track. It must start as far the other way.": (-y0, 0),
        "That is the drift of the old circular orbit. The burn changes it.": (1.5 * nt, -1.5 * tau),
        "The old velocity has been added to ẏ₀, which is already the whole velocity.": flown(vy0 - 1.5),
        slip.BURN_FLOWN: flown(vy0 + 1.5),
        slip.NO_VR: (0, (4 * c - 3) * vy0 * tau),
        "The equation for y lacks its term in x₀. Height alone causes a drift.": (-(4 * s - 3 * nt) * vy0, 0),
    }
    return slip.merged(slips)


@define(
    "curtis-7.13",
    chapter=4,
    difficulty="standard",
    title="Down from the lane above",
    statement="""A chaser is on a circular orbit a small height $d$ above a station's, whose period is $T$.
    It makes an along-track burn and reaches the station {orbits} later. How far ahead of
    the station must it be when it burns, and what is its along-track velocity as it arrives?""",
    given={"orbits": Given(0.5, "", (0.15, 0.65, 0.002), ("half an orbit", "{} of an orbit"))},
    asks=[Ask("y₀ ÷ d"), Ask("arrival ẏ ÷ (d/T)")],
    hint="With $ẋ₀ = 0$, the equation for $x$ alone fixes $ẏ₀$. Then the equation for $y$ gives $y₀$.",
    slips=_descent_slips,
    sketch="upper_lane",
)
def coming_down(orbits: float) -> Any:
    r"""Measure lengths in $d$ and speeds in $nd$, so that $x₀ = 1$ and $ẋ₀ = 0$. The flight lasts $nt = «nt»$ rad,
    with $s = \sin nt = «s:.4f»$ and $c = \cos nt = «c:.4f»$. [On arrival](4#aim), both $x$ and $y$ are zero:

    $$\begin{aligned} 0 &= (4 - 3c) + 2(1 - c)\,ẏ₀, \\ 0 &= 6(s - nt) + y₀ + (4s - 3nt)\,ẏ₀ . \end{aligned}$$

    The first line gives $ẏ₀ = -«4 - 3 * c»/«2 * (1 - c)» = «vy0»$. The second then gives

    $$\begin{aligned} y₀ &= «-6 * (s - nt)» - «4 * s - 3 * nt:p» × «vy0:p» \\ &= «y0». \end{aligned}$$

    The [arrival velocity](4#arrive) is

    $$ẏ = 6(c - 1) + (4c - 3)\,ẏ₀ = «vy».$$

    That is in units of $nd = 2πd/T$, so it is $«answer[1]»\,d/T$.

    As a check, $ẏ + 2nx$ [cannot change in a coast](3#cw-first-integral), so a descent of $d$ must add $2nd$ to
    $ẏ$, as it has. And $y₀$ is positive, as it should be: the upper lane is slower, so the chaser sets out ahead.
    """
    nt = 2 * np.pi * orbits
    s, c = np.sin(nt), np.cos(nt)
    vy0 = -(4 - 3 * c) / (2 * (1 - c))
    y0 = -6 * (s - nt) - (4 * s - 3 * nt) * vy0
    vy = round(6 * (c - 1) + (4 * c - 3) * vy0, 12)  # exactly zero at a quarter of an orbit
    return y0, 2 * np.pi * vy


# This range avoids a quarter of an orbit, where the arrival ẏ is zero and a wrong unit or sign would pass.
successor(
    "curtis-7.13",
    "curtis-7.13b",
    given={"orbits": Given(0.5, "", (0.3, 0.65, 0.001), ("half an orbit", "{} of an orbit"))},
)


def _climb_slips(degrees: float) -> dict[str, Any]:
    s, c = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    vy0 = (4 - 3 * c) / (2 * (1 - c))

    def stop(vy0: float, x0: float = -1) -> Any:
        return -np.array([3 * s * x0 + 2 * s * vy0, 6 * (c - 1) * x0 + (4 * c - 3) * vy0])

    first, second = np.array([0, vy0 - 1.5]), stop(vy0)
    return slip.wrong_sums(first, second) | {
        slip.NOT_A_BURN: vy0 + np.hypot(*second),
        "The old velocity has the wrong sign. A lower orbit moves forward.": vy0 + 1.5 + np.hypot(*second),
        "The radial part of the stopping burn is left out. The chaser arrives climbing.": first[1]
        + abs(second[1]),
        slip.TWICE: slip.cost(first, first),
        slip.NO_VR: slip.cost(first, stop(vy0, 0)),
        slip.BURN_FLOWN: slip.cost(first, stop(vy0 - 1.5)),
        "That is a Hohmann transfer, which takes half an orbit. This climb is quicker.": 0.5,
    }


@define(
    "curtis-7.19",
    chapter=4,
    difficulty="challenge",
    title="A quick climb",
    statement="""A chaser is on a circular orbit a small depth $d$ below a station's, whose mean motion is
    $n$. At just the right distance behind, it makes an along-track burn that brings it to the station
    while the station travels {degrees}, and there it stops. What do the two burns cost?""",
    given={"degrees": Given(45, "deg", (30, 110, 0.25))},
    asks=[Ask("total Δv ÷ nd")],
    hint="""Before the burn it is moving, at $+1.5nd$. You never need the distance behind, since $y₀$ affects
    only $y$.""",
    slips=_climb_slips,
    sketch="lower_lane",
)
def quick_climb(degrees: float) -> Any:
    r"""Measure lengths in $d$ and speeds in $nd$, so that $x₀ = -1$ and $ẋ₀ = 0$. Here $s = \sin nt = «s:.4f»$ and
    $c = \cos nt = «c:.4f»$. [Reaching](4#aim) $x = 0$ on time fixes the departure velocity:

    $$\begin{aligned} 0 &= -(4 - 3c) + 2(1 - c)\,ẏ₀, \\ ẏ₀ &= «4 - 3 * c»/«2 * (1 - c)» = «vy0». \end{aligned}$$

    On [its circular orbit](3#circular-neighbour) the chaser already has $ẏ = 1.5$, so the first burn is
    «first». It [arrives](4#arrive) with

    $$\begin{aligned} ẋ &= -3s + 2s\,ẏ₀ = «vx», \\ ẏ &= -6(c - 1) + (4c - 3)\,ẏ₀ = «round(vy, 9)». \end{aligned}$$

    The second burn cancels both, and its size is $√(ẋ² + ẏ²) = «second»$. The total is $«answer»\,nd$.

    Does that make sense? A Hohmann transfer makes the same climb in half an orbit for $0.5\,nd$. Hurrying costs
    «answer / 0.5:.1f» times as much, partly because the chaser arrives still climbing.
    """
    nt, x0 = np.radians(degrees), -1
    s, c = np.sin(nt), np.cos(nt)
    vy0 = -(4 - 3 * c) * x0 / (2 * (1 - c))
    vx = 3 * s * x0 + 2 * s * vy0
    vy = 6 * (c - 1) * x0 + (4 * c - 3) * vy0
    first, second = abs(vy0 + 1.5 * x0), np.hypot(vx, vy)
    return first + second


# This range avoids 90°, where the stopping burn is all radial and adding its components directly would pass.
successor("curtis-7.19", "curtis-7.19b", given={"degrees": Given(45, "deg", (30, 54, 0.1))})


def _lane_slips(depth: float) -> dict[str, Any]:
    def burns(before: float = -1.5, after: float = 1.5 * depth, x: float = -depth) -> tuple[Any, Any]:
        vy0 = (x - 7) / 4
        vx0 = -(6 * np.pi + 3 * np.pi * vy0) / 4
        return np.array([vx0, vy0 - before]), np.array([vx0, after + 12 + 7 * vy0])

    sums = slip.wrong_sums(*burns())
    slips = {
        "That is one burn alone. The second burn, which joins the lower orbit, costs fuel too.": sums[
            slip.ONE_BURN
        ],
        slip.SQUARES: sums[slip.SQUARES],
    }
    wrong = {
        "The second burn brings it to rest. It must leave it on a circular orbit, which moves.": burns(
            after=0
        ),
        "The chaser was taken to start at rest. On a circular orbit above, it is moving.": burns(before=0),
        "The chaser was taken to be at rest at both ends. A circular neighbour moves.": burns(0, 0),
        "The old velocity has the wrong sign. A higher orbit moves backward.": burns(before=1.5),
        "The final velocity has the wrong sign. A lower orbit moves forward.": burns(after=-1.5 * depth),
        "Both circular velocities have the wrong sign. Lower is faster.": burns(1.5, -1.5 * depth),
        "A circular neighbour moves at −1.5nx. The rule −2nx is for a closed ellipse.": burns(-2, 2 * depth),
    }
    if depth != 1:  # at a depth of 1 the burns have no radial parts, so these slips do not apply
        radial = "The radial parts are left out. A Hohmann transfer would not end directly below the target."
        slips |= {radial: (1 + depth) / 2, slip.COMPONENTS: sums[slip.COMPONENTS]}
    return slip.merged(slips | {words: slip.cost(*pair) for words, pair in wrong.items()})


@define(
    "curtis-7.20",
    chapter=4,
    difficulty="challenge",
    title="Changing lanes",
    statement="""A chaser on a circular orbit is passing a height $d$ directly above its target, whose
    mean motion is $n$. Half an orbit later it is to be directly below the target, on a circular orbit at
    {depth}. What do the two burns cost?""",
    given={"depth": Given(1, "", (0.3, 5, 0.01), ("the same distance", "a depth of {}d"))},
    asks=[Ask("total Δv ÷ nd")],
    hint="It is at rest at neither end: on a circular orbit, $ẏ = −1.5nx$.",
    slips=_lane_slips,
    sketch="changing_lanes",
)
def changing_lanes(depth: float) -> Any:
    r"""Measure lengths in $d$ and speeds in $nd$. The chaser goes from $(1, 0)$ to $(«x», 0)$. At half an orbit
    $\sin nt = 0$ and $\cos nt = -1$, so [the aim](4#aim) is

    $$\begin{aligned} «x» &= 7 + 4ẏ₀, \\ 0 &= -6π - 4ẋ₀ - 3πẏ₀ . \end{aligned}$$

    That gives $ẏ₀ = «vy0»$ and $ẋ₀ = «round(vx0, 9)»$. The chaser [arrives](4#arrive) with
    $ẋ = -ẋ₀$ and $ẏ = -12 - 7ẏ₀ = «vy»$.

    A [circular neighbour](3#circular-neighbour) has $ẏ = -1.5x$, which is $-1.5$ before the first burn and
    «after» after the second. [Each burn](4#two-burns) is the velocity wanted less the velocity in hand:

    $$\begin{aligned} Δ\mathbf v₁ &= «np.array([vx0, vy0 - before])», \\
    Δ\mathbf v₂ &= «np.array([-vx, after - vy])». \end{aligned}$$

    Each has a size of «first», so the total is $«answer»\,nd$.

    As a check, a Hohmann transfer through a height of $«1 + depth»\,d$ costs half of $n$ times that height, or
    $«(1 + depth) / 2»\,nd$, and our along-track parts add up to just that. «"Between equal heights it ends directly
    below the target, so nothing more is needed." if depth == 1 else "The radial parts are the price of ending
    directly below the target."»
    """
    x0, x = 1, -depth
    vy0 = (x - 7 * x0) / 4
    vx0 = -(6 * np.pi * x0 + 3 * np.pi * vy0) / 4
    vx, vy = -vx0, -12 * x0 - 7 * vy0
    before, after = -1.5 * x0, -1.5 * x
    first, second = np.hypot(vx0, vy0 - before), np.hypot(vx, after - vy)
    return first + second


# This range avoids depths near d, where the radial parts are so small that leaving them out would pass.
successor(
    "curtis-7.20",
    "curtis-7.20b",
    given={"depth": Given(1, "", (1.5, 5, 0.01), ("the same distance", "a depth of {}d"))},
)
