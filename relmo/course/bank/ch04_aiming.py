"""Problems for chapter 4: aiming with Φrv, and the times at which that fails."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

from relmo import CURTIS_EARTH, ClohessyWiltshire, Orbit, YamanakaAnkersen
from relmo.course.bank import ch04_slips as slip
from relmo.course.definition import Sampler, define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _rv(nt: float) -> Any:
    """The in-plane 2 × 2 block of nΦrv."""
    s, c = np.sin(nt), np.cos(nt)
    return np.array([[s, 2 * (1 - c)], [2 * (c - 1), 4 * s - 3 * nt]])


def _overhead_slips(orbits: float) -> dict[str, Any]:
    nt = 2 * np.pi * orbits
    s, c, rv, right = np.sin(nt), np.cos(nt), _rv(nt), overhead(orbits)
    adrift, lane = np.array([4 - 3 * c, 6 * (s - nt)]), np.array([0, -1.5])
    arrival = np.array([[3 * s, c, 2 * s], [6 * (c - 1), -2 * s, 4 * c - 3]]) @ [1, *right]
    return {
        "That is the burn. The problem asks for the velocity just after it.": right - lane,
        "The old velocity has been added. The aim gives the whole velocity after the burn.": right + lane,
        "That is the velocity on arrival. The problem asks for the one at departure.": arrival,
        "Both signs are reversed. Above is positive x, and the aim must cancel Φrr r₀.": -right,
        slip.NO_DRIFT: solve(rv, [-1, 0]),
        slip.TRANSPOSED: solve(rv.T, -adrift),
        slip.STRAIGHT: [-1 / nt, 0],
        "Φrr r₀ lacks its y part. From rest, a chaser above drifts along-track.": solve(rv, [-adrift[0], 0]),
        "That multiplies by Φrv. To aim you need its inverse: solve the two equations.": -rv @ adrift,
        "That is in units of d/T. One nd is 2π times d/T.": 2 * np.pi * right,
    }


@define(
    "curtis-7.17",
    chapter=4,
    difficulty="standard",
    title="From straight overhead",
    statement="""A chaser on a circular orbit is passing a small height $d$ directly above its target,
    whose mean motion is $n$. What must its relative velocity be just after a burn, if it is to hit the
    target {orbits} later?""",
    given={"orbits": Given(0.5, "", (0.15, 0.75, 0.002), ("half an orbit", "{} of an orbit"))},
    asks=[Ask("departure velocity ÷ nd", "", 2)],
    hint="""The motion is planar, so use the upper-left 2 × 2 corners of $Φ_rr$ and $Φ_rv$. The old velocity
    does not matter.""",
    slips=_overhead_slips,
    sketch="overhead",
)
def overhead(orbits: float) -> Any:
    r"""Measure lengths in $d$ and speeds in $nd$, so that the chaser starts at $(1, 0)$. The flight lasts
    $nt = «nt»$ rad, with $s = \sin nt = «s:.4f»$ and $c = \cos nt = «c:.4f»$. From rest,
    [the first block](3#cw-rr) would carry the chaser to

    $$\begin{aligned} x &= 4 - 3c = «x», \\ y &= 6(s - nt) = «y». \end{aligned}$$

    [To aim](4#aim) is to cancel that miss, by way of [the second block](3#cw-rv):

    $$\begin{bmatrix} s & 2(1 - c) \\ 2(c - 1) & 4s - 3nt \end{bmatrix}
    \begin{bmatrix} ẋ₀ \\ ẏ₀ \end{bmatrix} = -\begin{bmatrix} x \\ y \end{bmatrix},$$

    $$«rv» \begin{bmatrix} ẋ₀ \\ ẏ₀ \end{bmatrix} = «np.array([[-x], [-y]])».$$

    So the velocity is $«answer»\,nd$. As a check, the new path swings about
    [a centre](3#cw-constants) at $x_c = 4 + 2ẏ₀ = «4 + 2 * answer[1]:.3f»$, by
    «np.hypot(3 + 2 * answer[1], answer[0]):.3f» each way. So it does reach down to the target's height.
    """
    nt = 2 * np.pi * orbits
    s, c = np.sin(nt), np.cos(nt)
    x, y = 4 - 3 * c, 6 * (s - nt)  # where it would end from rest
    rv = np.array([[s, 2 * (1 - c)], [2 * (c - 1), 4 * s - 3 * nt]])
    return solve(rv, [-x, -y])


def _three_axis_slips(radius: float, offset: float, speed: float, degrees: float) -> dict[str, Any]:
    station = Orbit.circular(radius=radius, body=CURTIS_EARTH)
    tof, start = degrees / 360 * station.period, np.array([*[1000 * offset] * 3, 0, 0, speed])
    return slip.wrong_costs(ClohessyWiltshire(station).stm(tof), start, tof)


@define(
    "curtis-7.12",
    chapter=4,
    difficulty="standard",
    title="In from three directions",
    statement="""A chaser is {offset} from a station along each of the three axes, all positive, and its
    only relative velocity is {speed} along $z$. The station's orbit is a circle of radius {radius}. What
    does it cost to rendezvous in two burns, while the station travels {degrees} round its orbit?""",
    given={
        "radius": Given(6600, "km", (6600, 7600, 20)),
        "offset": Given(1, "km", (0.5, 3, 0.1)),
        "speed": Given(5, "m/s", (2, 9, 0.5)),
        "degrees": Given(120, "deg", (70, 140, 1)),
    },
    asks=[Ask("total Δv", "m/s")],
    hint="Solve $Φ_rv v = −Φ_rr r₀$ for the departure velocity. The first burn is not that velocity.",
    slips=_three_axis_slips,
)
def three_axes(radius: float, offset: float, speed: float, degrees: float) -> Any:
    r"""The mean motion is $n = √(μ/R³) = «n»$ rad/s, and $nt = «nt»$ rad, so $s = \sin nt = «s:.4f»$ and
    $c = \cos nt = «c:.4f»$. Work in metres. From rest, [the first block](3#cw-rr) would carry the chaser to

    $$\begin{aligned} x &= (4 - 3c)\,x₀ = «x» \text{ m}, \\ y &= 6(s - nt)\,x₀ + y₀ = «y» \text{ m}, \\
    z &= c\,z₀ = «z:.1f» \text{ m}. \end{aligned}$$

    [The departure velocity](4#aim) must cancel that miss. In the plane, with $Φ_rv$ in seconds,

    $$«rv» \begin{bmatrix} ẋ₀ \\ ẏ₀ \end{bmatrix} = -\begin{bmatrix} x \\ y \end{bmatrix},$$

    and across it, $ż₀ = -nz/s$. That gives $«np.array([vx0, vy0, vz0]):.3f»$ m/s. The chaser
    [arrives](4#arrive) with

    $$\begin{aligned} ẋ &= 3ns\,x₀ + c\,ẋ₀ + 2s\,ẏ₀, \\ ẏ &= 6n(c - 1)\,x₀ - 2s\,ẋ₀ + (4c - 3)\,ẏ₀, \\
    ż &= -ns\,z₀ + c\,ż₀ = -nz₀/s. \end{aligned}$$

    [Each burn](4#two-burns) is the velocity wanted less the velocity in hand:

    $$\begin{aligned} Δ\mathbf v₁ &= «first:.3f», \\ Δ\mathbf v₂ &= «second:.3f». \end{aligned}$$

    Their sizes add to $«norm(first)» + «norm(second)» = «answer»$ m/s. As a check, $ẏ + 2nx$
    [cannot change in a coast](3#cw-first-integral). It is «vy0 + 2 * n * x0:.3f» m/s at departure, and on
    arrival, where $x = 0$, it is $ẏ = «vy:.3f»$ m/s.
    """
    mu, nt = 398_600, np.radians(degrees)
    n, s, c = np.sqrt(mu / radius**3), np.sin(nt), np.cos(nt)
    x0 = y0 = z0 = 1000 * offset
    x = (4 - 3 * c) * x0  # where it would end from rest
    y = 6 * (s - nt) * x0 + y0
    z = c * z0
    rv = np.array([[s, 2 * (1 - c)], [2 * (c - 1), 4 * s - 3 * nt]]) / n
    vx0, vy0 = solve(rv, [-x, -y])
    vz0 = -n * z / s
    vx = 3 * n * s * x0 + c * vx0 + 2 * s * vy0
    vy = 6 * n * (c - 1) * x0 - 2 * s * vx0 + (4 * c - 3) * vy0
    vz = -n * z0 / s
    first, second = np.array([vx0, vy0, vz0 - speed]), -np.array([vx, vy, vz])
    return norm(first) + norm(second)


# These ranges avoid 90° and slow chasers, where mishandling the velocity before the burn can give the right cost.
successor(
    "curtis-7.12",
    "curtis-7.12b",
    given={
        "radius": Given(6600, "km", (6600, 7600, 20)),
        "offset": Given(1, "km", (0.5, 1.3, 0.1)),
        "speed": Given(5, "m/s", (8, 16, 0.5)),
        "degrees": Given(120, "deg", (120, 140, 1)),
    },
)


def _a_transfer(pick: Sampler) -> tuple[Any, ...]:
    orbit = Orbit.from_elements(rp=7000, e=pick("e", 0, 0.4), true_anomaly=pick("f", 0, 6))
    state = np.repeat([5, 0.005], 3) * [pick(f"state {k}", -1, 1) for k in range(6)]
    return YamanakaAnkersen(orbit).stm(pick("tof", 600, 1800)), state


def _planner_slips(phi: Any, state: Any) -> dict[str, Any]:
    first, second = slip.right_burns(phi, state)
    swapped = np.block([[phi[:3, :3], phi[3:, :3]], [phi[:3, 3:], phi[3:, 3:]]])
    return slip.wrong_burns(phi, state) | {
        "That is the arrival velocity. The second burn must cancel it.": (first, -second),
        "The second burn is not the first reversed. Find the arrival velocity, and cancel it.": (
            first,
            -first,
        ),
        "The blocks Φrv and Φvr have changed places. Φrv is at the upper right.": slip.right_burns(
            swapped, state
        ),
    }


@define(
    "write-two-burns",
    chapter=4,
    difficulty="standard",
    title="Write the planner",
    statement="""Without calling `relmo`, find the two burns that bring a chaser to rest at its target.
    You are given the 6 × 6 transition matrix for the time of flight, which may come from any linear
    model, and the relative state before the first burn.""",
    asks=[Ask("first burn", "km/s", 3), Ask("second burn", "km/s", 3)],
    tolerance=1e-5,
    hint="Cut the matrix into its four blocks, $Φ_rr$, $Φ_rv$, $Φ_vr$ and $Φ_vv$, and use `np.linalg.solve`.",
    trial=_a_transfer,
    slips=_planner_slips,
)
def two_burns(phi: Any, state: Any) -> Any:
    r"""Cut the matrix into [its four blocks](3#blocks). The top row must end at the origin, which
    [fixes the departure velocity](4#aim), and the bottom row then gives [the velocity on arrival](4#arrive):

    $$\begin{aligned} \mathbf v₀^+ &= -Φ_rv^{-1}\,Φ_rr\,\mathbf r₀, \\
    \mathbf v_f^- &= Φ_vr\,\mathbf r₀ + Φ_vv\,\mathbf v₀^+ . \end{aligned}$$

    [Each burn](4#two-burns) is the velocity that you want, minus the velocity that you have:

    $$Δ\mathbf v₁ = \mathbf v₀^+ - \mathbf v₀^-, \quad Δ\mathbf v₂ = -\mathbf v_f^- .$$

    Take one trial, which starts at $«r0:.3f»$ km. From rest the chaser would end at $«miss:.3f»$ km. In m/s,

    $$\begin{aligned} \mathbf v₀^- &= «1000 * v0:.3f», \\ \mathbf v₀^+ &= «1000 * depart:.3f», \\
    Δ\mathbf v₁ &= «1000 * answer[0]:.3f», \\ Δ\mathbf v₂ &= «1000 * answer[1]:.3f». \end{aligned}$$

    As a check, the departure velocity moves the arrival point by $«rv @ depart:.3f»$ km, which just cancels
    the miss.
    """
    rr, rv, vr, vv = phi[:3, :3], phi[:3, 3:], phi[3:, :3], phi[3:, 3:]
    r0, v0 = state[:3], state[3:]
    miss = rr @ r0
    depart = solve(rv, -miss)
    arrive = vr @ r0 + vv @ depart
    return depart - v0, -arrive


def _counting_slips(above: float, aside: float, orbits: float) -> dict[str, Any]:
    singular = "Exactly one burn works only if Φrv has an inverse. Look at its determinant at this time."
    regular = "That can happen only at a singular time. Work out this factor of the determinant: is it zero?"
    reachable = "Singular does not always mean impossible. Where does the chaser end with no burn at all?"
    fixed = (
        "At a singular time there is a coordinate that no burn can change. Does it end at the goal's value?"
    )
    slips: dict[str, list[int]] = {}
    for part, right in enumerate(how_many(above, aside, orbits)):
        wrong = {1: {2: regular, 3: regular}, 2: {1: singular, 3: reachable}, 3: {1: singular, 2: fixed}}
        for option, words in wrong[right].items():
            claim = ("one", "many", "none")[option - 1]
            slips.setdefault(f"You say {claim}. {words}", [0, 0])[part] = option
    return slips


@define(
    "how-many-transfers",
    chapter=4,
    difficulty="standard",
    trains="judgement",
    title="One way, many or none?",
    statement="""A chaser is at rest 2 km behind a station that is on a circular orbit, with $x$ = {above} and
    $z$ = {aside}. It is to burn now, and reach the station exactly {orbits} later. In the Clohessy–Wiltshire
    model, how many choices of $(ẋ₀, ẏ₀)$ bring it to $x = y = 0$ on time? And how many choices of $ż₀$ bring it
    to $z = 0$? For each, give the number of an option.

    1. Exactly one.

    2. Infinitely many.

    3. None.""",
    given={
        "above": Given(0, "km", (0, 0.5, 0.5)),
        "aside": Given(0.5, "km", (0, 0.5, 0.5)),
        "orbits": Given(1, "", (0.5, 1, 0.25), ("one orbit", "{} of an orbit")),
    },
    asks=[Ask("option in the plane", choice=True), Ask("option across it", choice=True)],
    hint="""Find each factor of the determinant of $Φ_rv$. Where one is zero, ask which coordinate no burn can
    change, and what value that coordinate takes anyway.""",
    slips=_counting_slips,
)
def how_many(above: float, aside: float, orbits: float) -> Any:
    r"""Here $x₀ = «above»$ km, $z₀ = «aside»$ km and $nt = «nt»$ rad.
    The [determinant](4#singular-times) of $Φ_rv$ has a factor for each motion:

    $$\begin{aligned} 8 - 8\cos nt - 3nt\sin nt &= «round(in_plane, 9)», \\
    \sin nt &= «round(across, 9)». \end{aligned}$$

    The first is for the plane. «"It is not zero, so the two equations for the aim have exactly one solution."
    if plane == 1 else "It is zero, and after a whole orbit the chaser is back at its starting height, whatever
    the burn."» «["", "That is the station's height, so it only remains to close the gap. The along-track part of the
    burn does so, and any radial part will do.", "That is not the station's height, so no burn will
    do."][plane - 1]» The answer is option «plane».

    The second is for the motion [across the plane](3#cw-z), in which

    $$z = z₀\cos nt + (ż₀/n)\sin nt .$$

    «"The factor is not zero, so exactly one cross-track velocity brings the chaser to the plane on time." if
    cross == 1 else "The factor is zero, so the burn has no say in where the chaser ends."» With no burn it would
    end at $z = «round(z, 9)»$ km«[".", ", which is the goal, so every burn will do.", ", which is not the goal, so
    no burn will do."][cross - 1]» The answer is option «cross».

    That fits the picture: across the plane the chaser is a pendulum, and whatever push you give it, half a swing
    later it is at the mirror image of its start, and a whole swing later it is back where it began.
    """
    nt = 2 * np.pi * orbits
    in_plane, across = 8 - 8 * np.cos(nt) - 3 * nt * np.sin(nt), np.sin(nt)
    x, z = (4 - 3 * np.cos(nt)) * above, np.cos(nt) * aside  # with no burn
    plane = 1 if abs(in_plane) > 1e-9 else 2 if x == 0 else 3
    cross = 1 if abs(across) > 1e-9 else 2 if z == 0 else 3
    return plane, cross


def _shooting_slips(period: float, degrees: float, high: float, long: float) -> dict[str, Any]:
    n, nt, miss = 2 * np.pi / (60 * period), np.radians(degrees), 1000 * np.array([high, long])
    (a, b), (c, d) = rv = _rv(nt)
    det, right = one_shot(period, degrees, high, long)
    summed = a * d + b * c
    return {
        "That would double the miss. The correction must cancel it.": (0, -right),
        "The determinant is ad − bc, and here bc is itself negative.": (summed, right * det / summed),
        "The determinant lacks the product of the two entries that couple x and y.": (
            a * d,
            right * det / (a * d),
        ),
        "That is the whole 3 × 3 determinant. Leave out its cross-track factor.": (det * a, [0, 0]),
        "In the inverse, the entries off the diagonal change sign and stay in place.": (
            0,
            -n * solve(rv.T, miss),
        ),
        "In the inverse, the entries on the diagonal change places.": (0, -n * solve([[d, b], [c, a]], miss)),
        "The inverse has not been divided by the determinant.": (0, right * det),
        "Each axis was corrected alone. A push along either one moves both x and y.": (0, -n * miss / [a, d]),
        "That multiplies by Φrv. To undo a miss you need its inverse.": (0, -n * rv @ miss),
        slip.STRAIGHT: (0, -n * miss / nt),
    }


@define(
    "one-shot",
    chapter=4,
    difficulty="standard",
    trains="derivation",
    title="One round of shooting",
    statement="""A station goes round its circular orbit in {period}. A transfer to it is planned to last while
    the station travels {degrees}. Flown in an exact model, the plan ends {high} above the station and {long} ahead
    of it. Invert the in-plane, 2 × 2 corner of the Clohessy–Wiltshire $Φ_rv$ by hand, as a formula in $nt$. What is
    $D$, the determinant of that corner of $nΦ_rv$? And what does one round of shooting add to the first burn?""",
    given={
        "period": Given(92, "min", (90, 110, 1)),
        "degrees": Given(240, "deg", (205, 300, 1)),
        "high": Given(120, "m", (80, 200, 5)),
        "long": Given(900, "m", (600, 1500, 20)),
    },
    asks=[Ask("D"), Ask("correction", "mm/s", 2)],
    hint="""A small change in the departure velocity moves the arrival point by $Φ_rv$ times that change. You want
    it to move by minus the miss. Use $sin² nt + cos² nt = 1$ to tidy $D$.""",
    slips=_shooting_slips,
)
def one_shot(period: float, degrees: float, high: float, long: float) -> Any:
    r"""Write $s = \sin nt$ and $c = \cos nt$. The corner of [the block](3#cw-rv) is

    $$nΦ_rv = \begin{bmatrix} s & 2(1 - c) \\ 2(c - 1) & 4s - 3nt \end{bmatrix}.$$

    Its determinant is the in-plane factor of [the whole one](4#singular-times), since $s² + c² = 1$:

    $$\begin{aligned} D &= s(4s - 3nt) + 4(1 - c)² \\ &= 8 - 8c - 3nt\,s. \end{aligned}$$

    To invert it, exchange the entries on the diagonal, change the signs of the others, and divide by $D$:

    $$Φ_rv^{-1} = \frac nD \begin{bmatrix} 4s - 3nt & 2(c - 1) \\ 2(1 - c) & s \end{bmatrix}.$$

    Here $n = «n»$ rad/s and $nt = «nt»$ rad, so $s = «s:.4f»$, $c = «c:.4f»$ and $D = «D»$. As in
    [aiming](4#aim), the correction is minus this inverse times the miss:

    $$-\frac nD «adjugate» «miss[:, None]» \text{ m}.$$

    That is $«answer[1]»$ mm/s. As a check, multiply it by $Φ_rv$. It moves the arrival point by
    $«np.array([[s, 2 * (1 - c)], [2 * (c - 1), 4 * s - 3 * nt]]) @ answer[1] / n / 1000»$ m, which undoes the miss.
    """
    n, nt = 2 * np.pi / (60 * period), np.radians(degrees)
    s, c = np.sin(nt), np.cos(nt)
    D = 8 - 8 * c - 3 * nt * s
    adjugate = np.array([[4 * s - 3 * nt, 2 * (c - 1)], [2 * (1 - c), s]])
    miss = np.array([high, long])
    correction = -n / D * adjugate @ miss
    return D, 1000 * correction
