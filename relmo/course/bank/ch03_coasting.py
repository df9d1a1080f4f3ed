"""Problems for chapter 3: where a coast near a circular orbit leads."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo._arrays import Array
from relmo.course.definition import define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given

STRAIGHT = (
    "That is motion in a straight line. In orbit the path bends, so use the Clohessy–Wiltshire solution."
)
DEGREES = "Your sine and cosine took degrees. The angle nt is in radians."
NO_DRIFT = "The terms in nt itself are missing from y. They are the drift."
PER_PERIOD = "The mean motion is 2π/T, and not 1/T."
TRANSPOSED = "Rows and columns have changed places. A row of Φ is an effect, and a column a cause."


def _matrix(angle: float, nt: float) -> Array:
    """Φ for (x, y, ẋ/n, ẏ/n). Its sines and cosines take ``angle``, which is nt unless there is a slip."""
    s, c = np.sin(angle), np.cos(angle)
    return np.array(
        [
            [4 - 3 * c, 0, s, 2 * (1 - c)],
            [6 * (s - nt), 1, 2 * (c - 1), 4 * s - 3 * nt],
            [3 * s, 0, c, 2 * s],
            [6 * (c - 1), 0, -2 * s, 4 * c - 3],
        ]
    )


def _released_slips(period: float, height: float, speed: float, minutes: float) -> dict[str, Any]:
    nt, lever = 2 * np.pi * minutes / period, speed * 0.06 * period / (2 * np.pi)

    def distance(angle: float = nt, nt: float = nt, x0: float = height, lever: float = lever) -> Any:
        return norm(_matrix(angle, nt)[:2] @ [x0, 0, 0, lever])

    return {
        STRAIGHT: np.hypot(height, speed * minutes * 0.06),
        DEGREES: distance(np.radians(nt)),
        NO_DRIFT: distance(nt=0),
        PER_PERIOD: distance(minutes / period, minutes / period, lever=2 * np.pi * lever),
        "The speed is in m/s and the height in km. Put the speed in km/s.": distance(lever=1000 * lever),
        "The starting height has been left out. Add Φrr times the position.": distance(x0=0),
        "The starting speed has been left out, or not divided by n.": distance(lever=0),
        "The terms outside the sine and cosine need nt in radians too.": distance(nt=np.degrees(nt)),
        "The speed is forward, so it is ẏ₀. It multiplies the second column of Φrv, and not the first.": norm(
            _matrix(nt, nt)[:2] @ [height, 0, lever, 0]
        ),
        "Straight above is along x. The height is x₀, and not y₀.": norm(
            _matrix(nt, nt)[:2] @ [0, height, 0, lever]
        ),
        "That is the height alone. The distance needs y as well.": _matrix(nt, nt)[0] @ [height, 0, 0, lever],
    }


@define(
    "curtis-7.7",
    chapter=3,
    difficulty="warm-up",
    title="Released overhead",
    statement="""A station goes round its circular orbit in {period}. A satellite is {height} straight
    above it, and is moving forward at {speed} in the station's frame. How far apart are they after
    {minutes}?""",
    given={
        "period": Given(90, "min", (90, 120, 1)),
        "height": Given(1, "km", (0.5, 3, 0.1)),
        "speed": Given(10, "m/s", (3, 15, 0.5)),
        "minutes": Given(15, "min", (10, 30, 1)),
    },
    asks=[Ask("distance", "km")],
    hint="Find $n$ from the period, and then use the top row of blocks, $Φ_rr$ and $Φ_rv$. Keep to km and s.",
    slips=_released_slips,
)
def released(period: float, height: float, speed: float, minutes: float) -> Any:
    r"""The mean motion is $n = 2π/T = «n»$ rad/s, so in «minutes» min the station turns through $nt = «nt»$ rad.
    Only $x₀ = «height»$ km and $ẏ₀ = «vy0»$ km/s are not zero, and $ẏ₀/n = «vy0 / n»$ km. So we need the first
    column of [the block for position](3#cw-rr), and the second of [the block for velocity](3#cw-rv). With
    $s = sin nt = «s»$ and $c = cos nt = «c»$,

    $$\begin{aligned} x &= (4 - 3c)\,x₀ + 2(1 - c)\,ẏ₀/n \\
    &= «(4 - 3 * c) * height» + «2 * (1 - c) * vy0 / n» \\
    &= «x» \text{ km}, \\[4pt]
    y &= 6(s - nt)\,x₀ + (4s - 3nt)\,ẏ₀/n \\
    &= «6 * (s - nt) * height» + «(4 * s - 3 * nt) * vy0 / n:p» \\
    &= «y» \text{ km}. \end{aligned}$$

    The distance is $√(x² + y²) = «answer»$ km. Does that make sense? In a straight line the satellite would be
    «vy0 * 60 * minutes:.3g» km ahead, and no higher. The Coriolis term has turned its forward speed into a
    climb«", and the climb into a backward drift" if y < 0 else ""».
    """
    n = 2 * np.pi / (60 * period)
    vy0 = speed / 1000
    nt = n * 60 * minutes
    s, c = np.sin(nt), np.cos(nt)
    x = (4 - 3 * c) * height + 2 * (1 - c) * vy0 / n
    y = 6 * (s - nt) * height + (4 * s - 3 * nt) * vy0 / n
    return np.hypot(x, y)


# The time is late enough that leaving out y, or throwing upward by mistake, changes the distance.
successor(
    "curtis-7.7",
    "curtis-7.7b",
    given={
        "period": Given(90, "min", (90, 96, 1)),
        "height": Given(1, "km", (1, 3, 0.1)),
        "speed": Given(10, "m/s", (3, 10, 0.5)),
        "minutes": Given(15, "min", (34, 38, 1)),
    },
)


def _braking_slips(lead: float, period: float, burn: float, minutes: float) -> dict[str, Any]:
    nt, lever = 2 * np.pi * minutes / (60 * period), burn * 3.6 * period / (2 * np.pi)

    def after(angle: float = nt, nt: float = nt, y0: float = lead, lever: float = lever) -> Any:
        state = _matrix(angle, nt) @ [0, y0, 0, -lever]
        return norm(state[:2]), norm(state[2:]) * burn / abs(lever)

    return {
        "The burn is backward, so ẏ₀ is negative.": (after(lever=-lever)[0], 0),
        STRAIGHT: (abs(lead - burn * minutes * 0.06), burn),
        DEGREES: after(np.radians(nt)),
        PER_PERIOD: after(nt / (2 * np.pi), nt / (2 * np.pi), lever=2 * np.pi * lever),
        NO_DRIFT: (after(nt=0)[0], 0),
        "That is the along-track part alone. Add the radial part, as squares.": np.abs(
            _matrix(nt, nt)[1::2] @ [0, lead, 0, -lever] * [1, burn / lever]
        ),
        "Here x is radial and y is along-track, so the lead and the burn both belong to y.": (
            norm((radial := _matrix(nt, nt) @ [lead, 0, -lever, 0])[:2]),
            norm(radial[2:]) * burn / lever,
        ),
        "The starting lead has been left out of y. Add Φrr times the position.": (after(y0=0)[0], 0),
        "The burn is in m/s and the lead in km. Put the burn in km/s.": (after(lever=1000 * lever)[0], 0),
    }


@define(
    "curtis-7.8",
    chapter=3,
    difficulty="standard",
    title="Braking in front",
    statement="""A chaser leads its target by {lead} on one circular orbit, whose period is {period}. It
    brakes, losing {burn}. After {minutes}, how far from the target is it, and how fast is it moving in
    the target's frame?""",
    given={
        "lead": Given(6, "km", (2, 12, 0.5)),
        "period": Given(2, "h", (1.5, 3, 0.1)),
        "burn": Given(3, "m/s", (1, 6, 0.1)),
        "minutes": Given(30, "min", (20, 45, 1)),
    },
    asks=[Ask("distance", "km"), Ask("speed", "m/s")],
    hint="On the same orbit it starts at rest in the frame, so after the burn $ẏ₀$ is minus the burn.",
    slips=_braking_slips,
)
def braking(lead: float, period: float, burn: float, minutes: float) -> Any:
    r"""On the target's own orbit the chaser is at rest in the frame, so the burn leaves $y₀ = «lead»$ km and
    $ẏ₀ = «vy0»$ km/s. The mean motion is $n = «n»$ rad/s, so $ẏ₀/n = «vy0 / n»$ km and $nt = «nt»$ rad. Take the
    second column of each of [the four blocks](3#blocks), with $s = sin nt = «round(s, 12)»$ and
    $c = cos nt = «round(c, 12)»$:

    $$\begin{aligned} x &= 2(1 − c)\,ẏ₀/n = «x» \text{ km}, \\
    y &= y₀ + (4s − 3nt)\,ẏ₀/n \\ &= «lead» + «y - lead:p» = «y» \text{ km}, \\
    ẋ &= 2s\,ẏ₀ = «round(1000 * vx, 12)» \text{ m/s}, \\
    ẏ &= (4c − 3)\,ẏ₀ = «1000 * vy» \text{ m/s}. \end{aligned}$$

    The distance is $√(x² + y²) = «answer[0]»$ km, and the speed is $√(ẋ² + ẏ²) = «answer[1]»$ m/s.

    That is faster than the burn itself, because the chaser has dropped toward the quicker lanes. As a check,
    $ẏ + 2nx$ is «1000 * (vy + 2 * n * x)» m/s, just as it was after the burn.
    """
    n = 2 * np.pi / (3600 * period)
    vy0 = -burn / 1000
    nt = n * 60 * minutes
    s, c = np.sin(nt), np.cos(nt)
    x = 2 * (1 - c) * vy0 / n
    y = lead + (4 * s - 3 * nt) * vy0 / n
    vx = 2 * s * vy0
    vy = (4 * c - 3) * vy0
    return np.hypot(x, y), 1000 * np.hypot(vx, vy)


# These ranges avoid the times at which a forward and a backward burn end at the same distance.
successor(
    "curtis-7.8",
    "curtis-7.8b",
    given={
        "lead": Given(6, "km", (8, 14, 0.5)),
        "period": Given(2, "h", (1.6, 2, 0.1)),
        "burn": Given(3, "m/s", (1.5, 3, 0.1)),
        "minutes": Given(30, "min", (28, 35, 1)),
    },
)


def _part_way_slips(back: float, orbits: float) -> dict[str, Any]:
    nt, start = 2 * np.pi * orbits, np.array([1, np.pi, np.pi / 16, -back])
    phi = _matrix(nt, nt)[:2]
    return {
        "That is y alone. The distance needs x as well.": abs(phi[1] @ start),
        "That is x alone. The distance needs y as well.": abs(phi[0] @ start),
        DEGREES: norm(_matrix(np.radians(nt), nt)[:2] @ start),
        NO_DRIFT: norm(_matrix(nt, 0)[:2] @ start),
        "The along-track velocity is backward, so ẏ₀ is negative.": norm(phi @ (start * [1, 1, 1, -1])),
        "The starting velocity has been left out. Add Φrv times it.": norm(phi @ (start * [1, 1, 0, 0])),
        "The starting position has been left out. Add Φrr times it.": norm(phi @ (start * [0, 0, 1, 1])),
        "The radial velocity has been left out. It changes both x and y.": norm(phi @ (start * [1, 1, 0, 1])),
        "The axes have changed places: x is radial, and comes first.": norm(phi @ start[[1, 0, 3, 2]]),
        TRANSPOSED: norm(phi[:, :2].T @ start[:2] + phi[:, 2:].T @ start[2:]),
        STRAIGHT: norm(start[:2] + nt * start[2:]),
    }


@define(
    "curtis-7.9",
    chapter=3,
    difficulty="standard",
    title="Part of the way in",
    statement="""A chaser sets out from $(x, y) = (d, πd)$, with the relative velocity ($πnd/16$, −{back}
    $nd$), where $n$ is the mean motion of the target's circular orbit. How far from the target is it after
    {orbits}, as a multiple of $d$?""",
    given={
        "back": Given(1.75, "", (1.4, 2.1, 0.01)),
        "orbits": Given(0.25, "", (0.1, 0.35, 0.01), ("a quarter of an orbit", "{} of an orbit")),
    },
    asks=[Ask("distance ÷ d")],
    hint="Work in units in which $d = 1$ and $n = 1$. One orbit is then a time of $2π$.",
    slips=_part_way_slips,
    sketch="entering",
)
def part_way(back: float, orbits: float) -> Any:
    r"""The equations are linear, so $d$ scales out, and $n$ only sets the unit of time. Take both to be 1. Then
    [the four constants](3#cw-constants) are

    $$\begin{aligned} x_c &= 4 − 2 × «back» = «xc», \\ y_c &= π − 2π/16 = «yc», \\
    C &= 1 − x_c = «C», \\ S &= π/16 = «S». \end{aligned}$$

    At $nt = «nt»$ rad the cosine is $c = «round(c, 12)»$ and the sine is $s = «s»$. Put them into
    [the radial solution](3#cw-x) and [the along-track one](3#cw-y):

    $$\begin{aligned} x &= x_c + Cc + Ss = «x», \\ y &= y_c − \tfrac32 x_c\,nt + 2Sc − 2Cs \\
    &= «yc» − «1.5 * xc * nt:p» + «y - yc + 1.5 * xc * nt:p» \\ &= «y». \end{aligned}$$

    The distance is $√(x² + y²) = «answer»\,d$. It began as $3.297\,d$, and a chaser that is ahead and moving
    backward should indeed have come closer.
    """
    x0, y0, vx0, vy0 = 1, np.pi, np.pi / 16, -back
    nt = 2 * np.pi * orbits
    xc = 4 * x0 + 2 * vy0
    yc = y0 - 2 * vx0
    C, S = x0 - xc, vx0
    s, c = np.sin(nt), np.cos(nt)
    x = xc + C * c + S * s
    y = yc - 1.5 * xc * nt + 2 * S * c - 2 * C * s
    return np.hypot(x, y)


# In these ranges the drift is never zero, and leaving out the radial velocity always changes the distance.
successor(
    "curtis-7.9",
    "curtis-7.9b",
    given={
        "back": Given(1.75, "", (1.76, 1.94, 0.01)),
        "orbits": Given(0.25, "", (0.17, 0.26, 0.01), ("a quarter of an orbit", "{} of an orbit")),
    },
)


def _thrown_slips(angle: float, orbits: float) -> dict[str, Any]:
    nt, throw = 2 * np.pi * orbits, np.array([np.sin(np.radians(angle)), np.cos(np.radians(angle))])
    phi = _matrix(nt, nt)
    vv = phi[2:, 2:]
    return {
        "In the turning frame, the speed does not stay the same.": 1,
        "That is Φrv, which gives the position. The velocity comes from Φvv.": norm(phi[:2, 2:] @ throw),
        DEGREES: norm(_matrix(np.radians(nt), nt)[2:, 2:] @ throw),
        "The throw's parts have changed places. The forward one is ẏ₀, and comes second.": norm(
            vv @ throw[::-1]
        ),
        TRANSPOSED: norm(vv.T @ throw),
        "The angle nt is 2π times the number of orbits.": norm(_matrix(orbits, orbits)[2:, 2:] @ throw),
        "The entry of Φvv for ẏ is 4c − 3. It is Φrr that has 4 − 3c.": norm(
            [vv[0] @ throw, [vv[1, 0], phi[0, 0]] @ throw]
        ),
        "The throw has an upward part too. Resolve it along x and y.": norm(vv[:, 1]),
        "That is the along-track part alone. The speed needs ẋ as well.": abs(vv[1] @ throw),
    }


@define(
    "curtis-7.10",
    chapter=3,
    difficulty="warm-up",
    title="Faster than you threw it",
    statement="""You throw a ball from a station on a circular orbit, at the speed $v$, {angle}. How fast
    do you see it moving {orbits} later, as a multiple of $v$?""",
    given={
        "angle": Given(0, "deg", (0, 70, 1), ("straight ahead", "forward and {} upward")),
        "orbits": Given(0.5, "", (0.15, 0.6, 0.01), ("half an orbit", "{} of an orbit")),
    },
    asks=[Ask("speed ÷ v")],
    hint="It starts at the origin, so only $Φ_vv$ matters.",
    slips=_thrown_slips,
)
def thrown(angle: float, orbits: float) -> Any:
    r"""The ball starts at the origin, so of [the four blocks](3#blocks) only $Φ_vv$ acts. In units of $v$, the throw
    is $ẋ₀ = sin «angle»° = «vx0»$ and $ẏ₀ = cos «angle»° = «vy0»$. At $nt = «nt»$ rad,
    $s = sin nt = «round(s, 12)»$ and
    $c = cos nt = «round(c, 12)»$, so

    $$\begin{aligned} ẋ &= c\,ẋ₀ + 2s\,ẏ₀ = «round(vx, 12)», \\
    ẏ &= −2s\,ẋ₀ + (4c − 3)\,ẏ₀ \\ &= «vy». \end{aligned}$$

    The speed is $√(ẋ² + ẏ²) = «answer»\,v$. As a check, $ẏ$ is a steady drift of $−3ẏ₀ = «-3 * vy0»$, plus the
    motion round the 2:1 ellipse. That part is now «vy + 3 * vy0», and its size can never pass
    $2√(ẋ₀² + 4ẏ₀²) = «2 * np.hypot(vx0, 2 * vy0)»$.
    """
    vx0, vy0 = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    nt = 2 * np.pi * orbits
    s, c = np.sin(nt), np.cos(nt)
    vx = c * vx0 + 2 * s * vy0
    vy = -2 * s * vx0 + (4 * c - 3) * vy0
    return np.hypot(vx, vy)


# These ranges avoid half an orbit and a throw straight ahead, where most errors in Φvv leave the speed unchanged.
successor(
    "curtis-7.10",
    "curtis-7.10b",
    given={
        "angle": Given(30, "deg", (28, 42, 0.5), ("forward and 30° upward", "forward and {} upward")),
        "orbits": Given(0.8, "", (0.8, 0.83, 0.005), ("0.8 of an orbit", "{} of an orbit")),
    },
)
