"""Problems for chapter 3: coasting near a circular orbit."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

from relmo import Burn, Orbit, TwoBody
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown, require_budget
from relmo.course.feedback import Ask, Wrong
from relmo.course.personal import Given

STRAIGHT = (
    "That is motion in a straight line. In orbit the path bends, so use the Clohessy–Wiltshire solution."
)


@define(
    "curtis-7.5",
    chapter=3,
    difficulty="warm-up",
    title="A spring with a steady push",
    statement="""The radial equation is a spring with a constant force, so practise on one. A quantity
    obeys ẍ + 9x = {force}. At t = 0 it has the value {x0} and the rate {v0}. Find both at t = {t}.""",
    given={
        "force": Given(10, "", (4, 20, 1)),
        "x0": Given(5, "", (3, 9, 0.5)),
        "v0": Given(-3, "", (-6, -1, 0.5)),
        "t": Given(1.2, "", (0.7, 2, 0.05)),
    },
    asks=[Ask("x"), Ask("its rate")],
    hint="It swings at 3 radians per unit of time, about the point at which the spring balances the force.",
    slips=lambda force, x0, v0, t: {
        "Your sine and cosine took degrees. The angle 3t is in radians.": spring(
            force, x0, v0, np.radians(t)
        ),
        "The steady force has been left out. It moves the centre of the swing.": spring(0, x0, v0, t),
    },
)
def spring(force: float, x0: float, v0: float, t: float) -> Any:
    """The solution is a centre plus C cos 3t + S sin 3t. The centre is the force over 9, and the start
    fixes C and S.
    """
    centre = force / 9
    C, S = x0 - centre, v0 / 3
    cos, sin = np.cos(3 * t), np.sin(3 * t)
    return centre + C * cos + S * sin, 3 * (S * cos - C * sin)


@define(
    "curtis-7.6",
    chapter=3,
    difficulty="standard",
    title="A coupled pair",
    statement="""The equations ẍ + 10x + 2ẏ = 0 and ÿ + 3ẋ = 0 are built like Clohessy and Wiltshire's,
    with other coefficients. Start from x = {x0}, y = {y0}, ẋ = {vx0} and ẏ = {vy0}, and find where the
    point is at t = {t}.""",
    given={
        "x0": Given(1, "", (0.5, 3, 0.5)),
        "y0": Given(2, "", (1, 6, 1)),
        "vx0": Given(-3, "", (-5, -1, 0.5)),
        "vy0": Given(4, "", (2, 7, 0.5)),
        "t": Given(5, "", (3.5, 5.5, 0.1)),
    },
    asks=[Ask("x"), Ask("y")],
    hint="Integrate the second equation once, and use it to remove ẏ from the first.",
    slips=lambda t, **given: {"Your sine and cosine took degrees.": coupled(t=np.radians(t), **given)},
)
def coupled(x0: float, y0: float, vx0: float, vy0: float, t: float) -> Any:
    """The second equation says that ẏ + 3x is a constant, K. The first is then ẍ + 4x = −2K: a spring
    of rate 2 about the centre −K/2. Integrating ẏ = K − 3x gives y, with a steady drift, just as in
    orbit.
    """
    K = vy0 + 3 * x0
    centre = -K / 2
    C, S = x0 - centre, vx0 / 2
    x = centre + C * np.cos(2 * t) + S * np.sin(2 * t)
    y = y0 + (K - 3 * centre) * t - 1.5 * (C * np.sin(2 * t) + S * (1 - np.cos(2 * t)))
    return x, y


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
    hint="Find n from the period, and then use the top row of blocks, Φrr and Φrv. Keep to km and s.",
    slips=lambda period, height, speed, minutes: {STRAIGHT: np.hypot(height, speed * minutes * 0.06)},
)
def released(period: float, height: float, speed: float, minutes: float) -> Any:
    r"""The mean motion is $n = 2π/T = «n»$ rad/s, so in «minutes» min the station turns through $nt = «nt»$ rad.
    Only $x₀ = «height»$ km and $ẏ₀ = «vy»$ km/s are not zero, and $ẏ₀/n = «vy / n»$ km. So two terms are left in
    [the radial solution](3#cw-x), and two in [the along-track one](3#cw-y):

    $$\begin{aligned} x &= (4 - 3\cos nt)\,x₀ + 2(1 - \cos nt)\,ẏ₀/n \\
    &= «4 - 3 * np.cos(nt)» × «height» + «2 * (1 - np.cos(nt))» × «vy / n» \\
    &= «x» \text{ km}, \\[4pt]
    y &= 6(\sin nt - nt)\,x₀ + (4\sin nt - 3nt)\,ẏ₀/n \\
    &= «6 * (np.sin(nt) - nt)» × «height» + «4 * np.sin(nt) - 3 * nt:p» × «vy / n» \\
    &= «y» \text{ km}. \end{aligned}$$

    The distance is $√(x² + y²) = «answer»$ km. Does that make sense? In a straight line the satellite would be
    «vy * 60 * minutes:.3g» km ahead, and no higher. The Coriolis term has turned its forward speed into a climb.
    """
    n, vy = 2 * np.pi / (60 * period), speed / 1000
    nt = n * 60 * minutes
    x = (4 - 3 * np.cos(nt)) * height + 2 * (1 - np.cos(nt)) * vy / n
    y = 6 * (np.sin(nt) - nt) * height + (4 * np.sin(nt) - 3 * nt) * vy / n
    return np.hypot(x, y)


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
    hint="On the same orbit it starts at rest in the frame, so after the burn ẏ₀ is minus the burn.",
    slips=lambda lead, period, burn, minutes: {
        "The burn is backward, so ẏ₀ is negative.": braking(lead, period, -burn, minutes),
        STRAIGHT: [abs(lead - burn * minutes * 0.06), burn],
    },
)
def braking(lead: float, period: float, burn: float, minutes: float) -> Any:
    """The lead just adds to y, and the rest is one column of Φrv and of Φvv. The chaser ends up moving
    faster than its burn: it has dropped into a quicker lane.
    """
    n, vy0 = 2 * np.pi / (3600 * period), -burn / 1000
    nt = n * 60 * minutes
    x, y = 2 * (1 - np.cos(nt)) * vy0 / n, lead + (4 * np.sin(nt) - 3 * nt) * vy0 / n
    vx, vy = 2 * np.sin(nt) * vy0, (4 * np.cos(nt) - 3) * vy0
    return np.hypot(x, y), 1000 * np.hypot(vx, vy)


@define(
    "curtis-7.9",
    chapter=3,
    difficulty="standard",
    title="Part of the way in",
    statement="""A chaser sets out from (x, y) = (d, πd), with the relative velocity (πnd/16, −{back}
    nd), where n is the mean motion of the target's circular orbit. How far from the target is it after
    {orbits}, as a multiple of d?""",
    given={
        "back": Given(1.75, "", (1.4, 2.1, 0.01)),
        "orbits": Given(0.25, "", (0.1, 0.35, 0.01), ("a quarter of an orbit", "{} of an orbit")),
    },
    asks=[Ask("distance ÷ d")],
    hint="Work in units in which d = 1 and n = 1. One orbit is then a time of 2π.",
    sketch="entering",
)
def part_way(back: float, orbits: float) -> Any:
    """The equations are linear, so d scales out, and n only sets the unit of time. Find the centre and
    the two amplitudes.
    """
    x0, y0, vx0, vy0, t = 1, np.pi, np.pi / 16, -back, 2 * np.pi * orbits
    xc, yc = 4 * x0 + 2 * vy0, y0 - 2 * vx0
    C, S = x0 - xc, vx0
    x = xc + C * np.cos(t) + S * np.sin(t)
    y = yc - 1.5 * xc * t + 2 * S * np.cos(t) - 2 * C * np.sin(t)
    return np.hypot(x, y)


@define(
    "curtis-7.10",
    chapter=3,
    difficulty="warm-up",
    title="Faster than you threw it",
    statement="""You throw a ball from a station on a circular orbit, at the speed v, {angle}. How fast
    do you see it moving {orbits} later, as a multiple of v?""",
    given={
        "angle": Given(0, "deg", (0, 70, 1), ("straight ahead", "forward and {} upward")),
        "orbits": Given(0.5, "", (0.15, 0.6, 0.01), ("half an orbit", "{} of an orbit")),
    },
    asks=[Ask("speed ÷ v")],
    hint="It starts at the origin, so only Φvv matters.",
    slips=lambda angle, orbits: {"In the turning frame, the speed does not stay the same.": 1},
)
def thrown(angle: float, orbits: float) -> Any:
    """Thrown straight ahead, after half an orbit the ball is at the top of its arch. There the drift,
    3v, and the motion round the ellipse, 4v, both point backward and add up.
    """
    s, c = np.sin(2 * np.pi * orbits), np.cos(2 * np.pi * orbits)
    throw = [np.sin(np.radians(angle)), np.cos(np.radians(angle))]
    return norm(np.array([[c, 2 * s], [-2 * s, 4 * c - 3]]) @ throw)


@define(
    "curtis-7.11",
    chapter=3,
    difficulty="challenge",
    title="Which lane to start from?",
    statement="""A chaser is a distance d ahead of a target on a circular orbit, and an unknown height
    x₀ above it. A burn leaves it moving parallel to the y axis, at an unknown speed. Half an orbit
    later it is to be straight below the target, at {depth}. What must x₀ be, as a multiple of d?""",
    given={"depth": Given(1, "", (0.2, 4, 0.01), ("the same distance d", "a depth of {}d"))},
    asks=[Ask("x₀ ÷ d")],
    hint="At nt = π, write the equations for x and y. They are linear in the two unknowns, x₀ and ẏ₀/n.",
    sketch="ahead_to_below",
)
def starting_lane(depth: float) -> Any:
    """Take d = 1 and n = 1. After half an orbit, x = 7x₀ + 4ẏ₀ and y = 1 − 6πx₀ − 3πẏ₀. Set these to
    minus the depth and to zero.
    """
    x0, _ = solve(np.array([[7, 4], [-6 * np.pi, -3 * np.pi]]), [-depth, -1])
    return x0


@define(
    "curtis-7.18",
    chapter=3,
    difficulty="warm-up",
    title="The lane above",
    statement="""A station's circular orbit has a radius of {radius}. A spacecraft on a circular orbit
    in the same plane passes {height} above it. How fast does it go by, in the station's frame?""",
    given={"radius": Given(6600, "km", (6600, 8000, 20)), "height": Given(5, "km", (1, 15, 0.1))},
    asks=[Ask("speed", "m/s")],
    hint="A circular neighbour has no 2:1 ellipse, only the drift.",
    slips=lambda radius, height: {
        "That is the plain difference of the two orbital speeds. Subtract ω × δr as well.": lane_speed(
            radius, height
        )
        / 3,
        "A speed has no sign.": -lane_speed(radius, height),
    },
    sketch="overhead",
)
def lane_speed(radius: float, height: float) -> Any:
    """A neighbour on a circular orbit moves at ẏ = −(3/2)nx, so this one goes backward."""
    n = np.sqrt(398600 / radius**3)
    return 1.5 * n * height * 1000


def _fly_loop(burns: list[Burn], altitude: float, behind: float, budget: float) -> str:
    station, d = Orbit.circular(altitude=altitude), behind / 1000
    plan = flown(TwoBody(station), [0, -d, 0, 0, 0, 0], burns, until=0, most=1)
    path = plan.trajectory(np.linspace(0, station.period, 73))[:, :3]
    if (gap := norm(path[-1] - path[0])) > 0.02 * d:
        raise Wrong(
            f"After an orbit the camera is {distance_text(float(gap))} from its start. Which burns cause no drift?"
        )
    if abs(path[36, 1] - d) > 0.02 * d:
        raise Wrong(
            "The path closes, but its far end is not in the right place. Where does your burn put the centre?"
        )
    return require_budget(plan, budget, "No cross-track motion is needed.")


@define(
    "design-inspection-loop",
    chapter=3,
    difficulty="challenge",
    title="Once round the station",
    statement="""A camera is at rest {behind} behind a station, which is on a circular orbit {altitude}
    up. With one burn at t = 0, send it round the station. Half an orbit later it must be as far ahead
    as it is now behind, and after a whole orbit back at its start, each to within 2% of that distance.
     The burn is flown in `TwoBody`.""",
    given={"altitude": Given(400, "km", (300, 1200, 10)), "behind": Given(200, "m", (80, 600, 5))},
    hint="The centre of the 2:1 ellipse must sit on the station: x_c = 0 and y_c = 0.",
    flight=_fly_loop,
    budget=lambda altitude, behind: 0.51 * Orbit.circular(altitude=altitude).mean_motion * behind,
)
def inspection_loop(altitude: float, behind: float) -> Any:
    """For no drift, ẏ₀ must stay zero. The centre is at y₀ − 2ẋ₀/n, so to put it on the station we need
    ẋ₀ = n y₀/2: a burn straight down. The camera passes under the station at half its starting
    distance, and comes back over the top.
    """
    n = Orbit.circular(altitude=altitude).mean_motion
    return [Burn(0, [-n * behind / 1000 / 2, 0, 0])]
