"""Problems for chapters 8 and 9: J₂, and tangent burns."""

from typing import Any

import numpy as np
from numpy.linalg import norm

import relmo
from relmo import EARTH, Burn, Orbit, TwoBody, YamanakaAnkersen
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown
from relmo.course.feedback import Ask, Wrong
from relmo.course.personal import Given


@define(
    "node-drift",
    chapter=8,
    difficulty="warm-up",
    title="The turning plane",
    statement="""A satellite's mean orbit is a circle {altitude} up, inclined at {inclination}. How fast
    does its ascending node move? Count eastward as positive.""",
    given={"altitude": Given(420, "km", (300, 1500, 10)), "inclination": Given(51.6, "deg", (15, 75, 0.5))},
    asks=[Ask("rate of the node", "deg/day")],
    hint="On a circle p = a, so ε = J₂(R_E/a)². A day is 86,400 s.",
    slips=lambda altitude, inclination: {
        "Degrees went into a cosine that expects radians.": node_rate(altitude, np.degrees(inclination)),
        "Check the sign: on an eastward orbit the node moves west.": -node_rate(altitude, inclination),
    },
)
def node_rate(altitude: float, inclination: float) -> Any:
    """The rate is −(3/2)εn cos i. Past 90° of inclination it changes sign, and near 98° it can keep
    pace with the Sun.
    """
    a = EARTH.radius + altitude
    small, n = EARTH.j2 * (EARTH.radius / a) ** 2, np.sqrt(EARTH.mu / a**3)
    return np.degrees(-1.5 * small * n * np.cos(np.radians(inclination))) * 86_400


@define(
    "tilted-formation",
    chapter=8,
    difficulty="standard",
    title="The price of a tilt",
    statement="""Two satellites have circular mean orbits {altitude} up, with equal mean semi-major
    axes. The target's inclination is {inclination}, and the chaser's is greater by {tilt}. How far does
    the chaser drift along-track in a day? And what extra mean semi-major axis would stop that? Count
    forward and larger as positive.""",
    given={
        "altitude": Given(600, "km", (400, 1200, 10)),
        "inclination": Given(40, "deg", (20, 70, 1)),
        "tilt": Given(0.01, "deg", (0.003, 0.03, 0.001)),
    },
    asks=[Ask("drift in a day", "m"), Ask("extra a", "m")],
    hint="Use the two terms of the chapter's formula for ẏ, with δi in radians.",
    slips=lambda altitude, inclination, tilt: {
        "The difference in inclination is in degrees, and the formula needs radians.": tilted(
            altitude, inclination, np.degrees(tilt)
        )
    },
)
def tilted(altitude: float, inclination: float, tilt: float) -> Any:
    """The steeper orbit feels less of the bulge's extra pull, and falls behind. Lowering it by a few
    metres speeds it up by as much.
    """
    a = EARTH.radius + altitude
    small, n = EARTH.j2 * (EARTH.radius / a) ** 2, np.sqrt(EARTH.mu / a**3)
    speed = -21 / 4 * small * n * a * np.sin(2 * np.radians(inclination)) * np.radians(tilt) * 1000
    return speed * 86_400, speed / (1.5 * n)


@define(
    "hidden-mismatch",
    chapter=8,
    difficulty="challenge",
    title="The mismatch that you cannot see",
    statement="""Two satellites cross the equator northward at the same moment, on osculating circles
    {altitude} up. The target's inclination is {inclination}, and the chaser's is greater by {tilt}. By
    how much does the chaser's mean semi-major axis exceed the target's? And in the `GimAlfriend` model,
    what is the chaser's y after {orbits} of the target's osculating periods?""",
    given={
        "altitude": Given(600, "km", (400, 1200, 10)),
        "inclination": Given(45, "deg", (25, 65, 1)),
        "tilt": Given(0.005, "deg", (0.002, 0.01, 0.001)),
        "orbits": Given(30, "", (15, 60, 1)),
    },
    asks=[Ask("extra mean a", "m"), Ask("y", "m")],
    hint="Make both with `Orbit.circular`. Then use `mean_elements` for the first part, and `to_lvlh` and "
    "`propagate` for the second.",
)
def mismatch(altitude: float, inclination: float, tilt: float, orbits: float) -> Any:
    """At the equator each satellite is at the top of its wobble, whose height grows with sin²i. So the
    steeper orbit has the smaller mean a, and gains. The difference in inclination itself makes it lose,
    by more. Without J₂ there would be no drift at all.
    """
    target = Orbit.circular(altitude=altitude, inc=np.radians(inclination))
    chaser = Orbit.circular(altitude=altitude, inc=np.radians(inclination + tilt))
    extra = chaser.mean_elements()[0] - target.mean_elements()[0]
    start = relmo.to_lvlh(target.state(), chaser.state())
    end = relmo.GimAlfriend(target).propagate(start, orbits * target.period)
    return 1000 * extra, 1000 * end[1]


@define(
    "write-secular-rates",
    chapter=8,
    difficulty="standard",
    title="Write the drift",
    statement="""From a mean semi-major axis (km), eccentricity and inclination (radians), find the
    three steady rates that J₂ causes. Take the constants from `relmo.EARTH`.""",
    asks=[
        Ask("rate of the node", "rad/s"),
        Ask("rate of the perigee", "rad/s"),
        Ask("rate of the mean anomaly less n", "rad/s"),
    ],
    tolerance=1e-4,
    hint="The small number ε has the semi-latus rectum in it, and not a.",
    trial=lambda pick: (pick("a", 12000, 26000), pick("e", 0.1, 0.4), pick("i", 0.1, 0.8)),
    slips=lambda a, e, inclination: {
        "ε is J₂(R_E/p)², with p and not a.": np.array(secular_rates(a, e, inclination)) * (1 - e * e) ** 2
    },
)
def secular_rates(a: float, e: float, inclination: float) -> Any:
    """All three share the factor (3/4)εn."""
    p, c = a * (1 - e**2), np.cos(inclination)
    rate = 0.75 * EARTH.j2 * (EARTH.radius / p) ** 2 * np.sqrt(EARTH.mu / a**3)
    return -2 * rate * c, rate * (5 * c**2 - 1), rate * np.sqrt(1 - e**2) * (3 * c**2 - 1)


@define(
    "tangent-components",
    chapter=9,
    difficulty="warm-up",
    title="Along the velocity",
    statement="""A spacecraft is {anomaly} past perigee on an orbit with e = {e}. It speeds up by
    {burn}, with a tangent burn. What are its flight-direction angle, and the radial part of that burn?""",
    given={
        "anomaly": Given(100, "deg", (40, 150, 1)),
        "e": Given(0.4, "", (0.15, 0.7, 0.01)),
        "burn": Given(2, "m/s", (0.5, 5, 0.1)),
    },
    asks=[Ask("γ", "deg"), Ask("radial Δv", "m/s")],
    tolerance=0.005,
    hint="The radial and level parts of the velocity are in the ratio e sin f to 1 + e cos f.",
    slips=lambda anomaly, e, burn: {
        "That uses the angle from the horizontal. γ is measured from straight up.": [
            90 - along_velocity(anomaly, e, burn)[0],
            np.sqrt(burn**2 - along_velocity(anomaly, e, burn)[1] ** 2),
        ]
    },
)
def along_velocity(anomaly: float, e: float, burn: float) -> Any:
    """The spacecraft is climbing, so γ is below 90°, and a tangent burn has an upward part, cos γ of
    its size.
    """
    f = np.radians(anomaly)
    gamma = np.pi / 2 - np.arctan(e * np.sin(f) / (1 + e * np.cos(f)))
    return np.degrees(gamma), burn * np.cos(gamma)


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
    slips=lambda depth, behind: {
        "The transfer itself closes part of the gap, so it must start sooner.": [
            behind / (90 * Orbit.circular(altitude=400).mean_motion * depth),
            0,
        ],
        "That is the first burn alone. Add the second burn.": np.array(hohmann(depth, behind)) / [1, 2],
    },
)
def hohmann(depth: float, behind: float) -> Any:
    """A forward burn of nd/4 raises the far side of the orbit by d. In the half orbit that follows, the
    chaser gains 3πd/4 on the station, so that is where it must start. Until then it closes at 1.5nd. A
    second burn of nd/4 makes the orbit circular again.
    """
    n = Orbit.circular(altitude=400).mean_motion
    wait = (behind - 0.75 * np.pi * depth) / (1.5 * n * depth)
    return wait / 60, 1000 * n * depth / 2


def _fly_intercept(burns: list[Burn], e: float, behind: float) -> str:
    orbit, start = Orbit.from_elements(rp=8000, e=e, true_anomaly=0.5), [0.2, -behind, 0, 0, 0, 0]
    plan = flown(TwoBody(orbit), start, burns, until=0, most=1)
    velocity = relmo.from_lvlh(orbit.state(), start)[3:]
    burn = relmo.from_lvlh(orbit.state(), plan.trajectory(0))[3:] - velocity
    if norm(np.cross(burn, velocity)) > np.radians(0.5) * norm(burn) * norm(velocity):
        raise Wrong(
            "The burn is not along the inertial velocity. The target is climbing, so that is not the y axis."
        )
    _, distance = relmo.closest_approach(plan.model, plan.trajectory(0), orbit.period)
    if distance > 0.03:
        raise Wrong(f"The burn is tangent, but the chaser comes no nearer than {distance_text(distance)}.")
    return f"It passes within {distance_text(distance)}."


@define(
    "design-interception",
    chapter=9,
    difficulty="challenge",
    title="Intercept with one tangent burn",
    statement="""A target is 0.5 radians past perigee, on an orbit with a perigee radius of 8000 km and
    e = {e}. You are at rest in its frame, 200 m above it and {behind} behind. At t = 0 make one burn,
    within half a degree of the line of your inertial velocity, that takes you to within 30 m of the
    target during the next period, in `TwoBody`.""",
    given={"e": Given(0.2, "", (0.1, 0.25, 0.01)), "behind": Given(1.5, "km", (0.5, 2, 0.05))},
    hint="You need only the first burn of a plan whose first burn is tangent. There may be several.",
    flight=_fly_intercept,
)
def interception(e: float, behind: float) -> Any:
    """Each zero of F₁ gives a tangent burn that hits the target. We take the smallest, since a very
    short transfer needs a huge one, and drop the plan's second burn.
    """
    target = Orbit.from_elements(rp=8000, e=e, true_anomaly=0.5)
    plans = relmo.tangent_rendezvous(YamanakaAnkersen(target), [0.2, -behind, 0, 0, 0, 0], "first")
    return [min((plan.burns[0] for plan in plans), key=lambda burn: burn.size)]
