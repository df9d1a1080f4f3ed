"""Problems for chapters 1 and 2: the turning frame, and linearizing."""

from typing import Any

import numpy as np
from numpy.linalg import norm

import relmo
from relmo import CURTIS_EARTH, Orbit
from relmo.course.definition import Sampler, define
from relmo.course.feedback import Ask
from relmo.course.personal import Given

MU = CURTIS_EARTH.mu
NO_TURNING = (
    "That is the plain difference of the two velocities. The frame turns, so subtract ω × δr as well."
)
NO_FRAME_TERMS = "That is gravity alone. Add the Coriolis and centrifugal terms of the turning frame."


def _frame_ignored(target_altitude: float, chaser_altitude: float) -> dict[str, Any]:
    R, r = 6378 + target_altitude, 6378 + chaser_altitude
    position, velocity = [-R, r, 0], [-np.sqrt(MU / r), -np.sqrt(MU / R), 0]
    return {
        NO_TURNING: [position, velocity, [0, 0, 0]],
        NO_FRAME_TERMS: [position, [0, 0, 0], [MU / R**2, -MU / r**2, 0]],
    }


@define(
    "curtis-7.1",
    chapter=1,
    difficulty="standard",
    title="A quarter of a turn ahead",
    statement="""Two spacecraft go the same way round Earth, on circular orbits in one plane through the
    poles. The target, A, is {target_altitude} up and is crossing the equator northward. At that moment
    the chaser, B, is {chaser_altitude} above the North Pole. What position, velocity and acceleration
    does A's crew see B to have?""",
    given={
        "target_altitude": Given(300, "km", (300, 900, 5)),
        "chaser_altitude": Given(250, "km", (180, 280, 2)),
    },
    asks=[Ask("position", "km", 3), Ask("velocity", "km/s", 3), Ask("acceleration", "km/s²", 3)],
    tolerance=0.002,
    hint="Write all four inertial vectors along A's axes at this instant. B's velocity then points along −x.",
    slips=_frame_ignored,
    sketch="quarter_ahead",
)
def quarter_ahead(target_altitude: float, chaser_altitude: float) -> Any:
    """Use A's axes at this instant as the inertial ones, so that no rotation is needed. A is on the x
    axis and moves along y. B is on the y axis and moves along −x. A's orbit is a circle, so the Euler
    term is zero.

    The result has a simple reading. In A's frame B creeps round Earth's centre at the small difference
    between the two angular rates, and its acceleration is just the centripetal one of that slow circle.
    """
    mu, R, r = 398600, 6378 + target_altitude, 6378 + chaser_altitude
    omega = np.array([0, 0, np.sqrt(mu / R**3)])
    dr = np.array([-R, r, 0])
    dv = np.array([-np.sqrt(mu / r), -np.sqrt(mu / R), 0]) - np.cross(omega, dr)
    gravity = np.array([mu / R**2, -mu / r**2, 0])  # B's minus A's
    da = gravity - 2 * np.cross(omega, dv) - np.cross(omega, np.cross(omega, dr))
    return dr, dv, da


@define(
    "curtis-7.2",
    chapter=1,
    difficulty="standard",
    title="Passing underneath",
    statement="""A target, A, circles Earth at a radius of {target_radius}. A chaser, B, on a circle of radius
    {chaser_radius} in the same plane, is overtaking it and is straight below. How fast does the
    target's crew see it move, and what radial acceleration do they see?""",
    given={
        "target_radius": Given(8000, "km", (7600, 12000, 20)),
        "chaser_radius": Given(7000, "km", (6700, 7300, 10)),
    },
    asks=[Ask("speed", "km/s"), Ask("radial acceleration", "m/s²")],
    hint="Everything is along x or y. The frame's ω × δr points backward here, since δr points down.",
    slips=lambda target_radius, chaser_radius: {
        NO_TURNING: [np.sqrt(MU / chaser_radius) - np.sqrt(MU / target_radius), 0],
        NO_FRAME_TERMS: [0, 1000 * MU * (target_radius**-2 - chaser_radius**-2)],
    },
    sketch="straight_below",
)
def underneath(target_radius: float, chaser_radius: float) -> Any:
    """With δr = x î, the term ω × δr is ωx ĵ. The Coriolis term then adds 2ω times the relative speed
    to the radial acceleration, and the centrifugal term adds ω²x. The total is negative: the chaser's
    path curves toward Earth.
    """
    mu, R, r = 398600, target_radius, chaser_radius
    omega, x = np.sqrt(mu / R**3), r - R
    vy = np.sqrt(mu / r) - np.sqrt(mu / R) - omega * x
    ax = mu / R**2 - mu / r**2 + 2 * omega * vy + omega**2 * x
    return vy, ax * 1000


@define(
    "turn-rate",
    chapter=1,
    difficulty="warm-up",
    title="How fast does the frame turn?",
    statement="""A target's orbit has a perigee radius of {perigee} and an eccentricity of {e}. How fast
    is its frame turning when its true anomaly is {anomaly}?""",
    given={
        "perigee": Given(7000, "km", (6700, 9000, 50)),
        "e": Given(0.3, "", (0.1, 0.6, 0.01)),
        "anomaly": Given(40, "deg", (10, 70, 1)),
    },
    asks=[Ask("turn rate", "deg/min")],
    hint="ω = h/R², where h = √(μp), p = r_perigee (1 + e) and R = p/(1 + e cos f).",
    slips=lambda perigee, e, anomaly: {
        "That is the mean motion. On an ellipse the frame's rate changes.": 60
        * np.degrees(np.sqrt(MU * ((1 - e) / perigee) ** 3)),
        "That is per second, and the problem asks per minute.": turn_rate(perigee, e, anomaly) / 60,
        "Degrees went into a cosine that expects radians.": turn_rate(perigee, e, np.degrees(anomaly)),
    },
)
def turn_rate(perigee: float, e: float, anomaly: float) -> Any:
    """The frame keeps x pointing along the radius, so it turns as fast as the radius does, at h/R²."""
    p = perigee * (1 + e)
    radius = p / (1 + e * np.cos(np.radians(anomaly)))
    return np.degrees(np.sqrt(398600 * p) / radius**2) * 60


def _two_spacecraft(pick: Sampler) -> tuple[Any, ...]:
    angles = {name: pick(name, 0.3, 2.8) for name in ("inc", "raan", "argp", "true_anomaly")}
    target = Orbit.from_elements(rp=pick("rp", 6800, 9000), e=pick("e", 0.05, 0.5), **angles).state()  # type: ignore[arg-type]
    return target, target + np.repeat([50, 0.05], 3) * [pick(f"offset {k}", -1, 1) for k in range(6)]


def _unturned(target: Any, chaser: Any) -> dict[str, Any]:
    state = relmo.to_lvlh(target, chaser)
    omega = [0, 0, norm(np.cross(target[:3], target[3:])) / norm(target[:3]) ** 2]
    return {
        NO_TURNING: [state[:3], state[3:] + np.cross(omega, state[:3])],
        "That is still in inertial axes. Multiply by Q.": chaser - target,
    }


@define(
    "write-to-lvlh",
    chapter=1,
    difficulty="standard",
    title="Write the conversion",
    statement="""Without calling `relmo`, turn two inertial states into a relative one. Each argument is
    a NumPy array of six numbers, in km and km/s. The target's orbit may be tilted and eccentric.""",
    asks=[Ask("relative position", "km", 3), Ask("relative velocity", "km/s", 3)],
    tolerance=1e-5,
    hint="On an ellipse, ĵ is not along the velocity. Get it from k̂ × î.",
    trial=_two_spacecraft,
    slips=_unturned,
)
def to_lvlh(target: Any, chaser: Any) -> Any:
    """Build the three axes from R and h, subtract the turning of the frame, and rotate both vectors."""
    R, V = target[:3], target[3:]
    h = np.cross(R, V)
    i, k = R / norm(R), h / norm(h)
    Q = np.array([i, np.cross(k, i), k])
    dr = chaser[:3] - R
    dv = chaser[3:] - V - np.cross(h / (R @ R), dr)
    return np.concatenate([Q @ dr, Q @ dv])


@define(
    "curtis-7.3",
    chapter=2,
    difficulty="standard",
    title="Linearize a square root",
    statement="""For a vector R and a small change δr in it, find an estimate of √|R + δr| − √|R| that
    is linear in δr. The bars mean length. Then test it, in any unit of length, with R = ({rx}, {ry},
    {rz}): first for δr = (1, −1, {dz}) divided by 100, and then for δr = (1, −1, {dz}) itself. In each
    case divide your estimate by the true value.""",
    given={
        "rx": Given(3, "", (2.5, 4, 0.1)),
        "ry": Given(4, "", (3, 5, 0.1)),
        "rz": Given(5, "", (3, 5.5, 0.1)),
        "dz": Given(3, "", (2.5, 4, 0.1)),
    },
    asks=[Ask("ratio for the small δr"), Ask("ratio for the large δr")],
    tolerance=5e-4,
    hint="To first order, |R + δr|² = |R|²(1 + 2R·δr/|R|²). Take the fourth root, by the binomial rule.",
    slips=lambda **given: {
        "That is the true value over the estimate. Turn it over.": 1 / np.array(square_root(**given))
    },
)
def square_root(rx: float, ry: float, rz: float, dz: float) -> Any:
    """The binomial rule with the power ¼ gives the estimate R·δr / (2|R|^(3/2)). With a step a hundred times
    smaller, the ratio is some fifty times nearer 1: the relative error of a linear estimate is about
    proportional to the step.
    """
    R, ratios = np.array([rx, ry, rz]), []
    for dr in np.array([1, -1, dz]) / 100, np.array([1, -1, dz]):
        estimate = R @ dr / (2 * norm(R) ** 1.5)
        ratios.append(estimate / (np.sqrt(norm(R + dr)) - np.sqrt(norm(R))))
    return ratios


@define(
    "curtis-7.4",
    chapter=2,
    difficulty="warm-up",
    title="A nearly circular orbit",
    statement="""On an ellipse the radius is a(1 − e²)/(1 + e cos f), with f in radians. Keep only what
    is of first order in e.""",
    asks=[Ask("the linearized radius", "km")],
    tolerance=1e-6,
    hint="Drop e², and use 1/(1 + ε) ≈ 1 − ε.",
    trial=lambda pick: (pick("a", 7000, 40000), pick("e", 0.02, 0.1), pick("f", 0.2, 1.3)),
    slips=lambda a, e, f: {
        "That is the exact radius, and not its linearization.": a * (1 - e * e) / (1 + e * np.cos(f)),
        "Check the sign: the radius is least at perigee.": a * (1 + e * np.cos(f)),
        "Dividing by 1 + e cos f is still not linear in e.": a / (1 + e * np.cos(f)),
    },
)
def linear_radius(a: float, e: float, f: float) -> Any:
    """The numerator is a, to first order, and the denominator becomes a factor 1 − e cos f. So a small
    eccentricity is a swing of ae either side of a circle, once per orbit.
    """
    return a * (1 - e * np.cos(f))


@define(
    "sag",
    chapter=2,
    difficulty="warm-up",
    title="How far will the model carry?",
    statement="""A chaser drifts steadily along-track from a target on a circular orbit {altitude} up.
    You will trust the linear model until the orbit's curve, which it ignores, amounts to {allowed}. How
    far can the chaser go?""",
    given={"altitude": Given(400, "km", (300, 20000, 50)), "allowed": Given(10, "m", (2, 200, 1))},
    asks=[Ask("distance", "km")],
    hint="The sag is y²/2R, where R is measured from Earth's centre.",
    slips=lambda altitude, allowed: {
        "R is the radius, and not the altitude.": np.sqrt(2 * altitude * allowed / 1000),
        "Metres and kilometres are mixed under the root.": np.sqrt(2 * (6378 + altitude) * allowed),
    },
)
def reach(altitude: float, allowed: float) -> Any:
    """Solve y²/2R for y. Because of the square, ten times the tolerance buys only three times the
    distance.
    """
    return np.sqrt(2 * (6378 + altitude) * allowed / 1000)


def _on_an_ellipse(pick: Sampler) -> tuple[Any, ...]:
    state = np.repeat([2, 0.002], 3) * [pick(f"state {k}", -1, 1) for k in range(6)]
    radius = pick("R", 7000, 12000)
    return state, radius, pick("climb", 0.5, 1.5), np.sqrt(MU * radius) * pick("h", 1, 1.15)


@define(
    "write-linear-equations",
    chapter=2,
    difficulty="standard",
    title="Write the linear equations",
    statement="""Find a chaser's relative acceleration in the linear model, from its relative state and
    from the target's radius (km), rate of climb (km/s) and angular momentum (km²/s). Take μ as 398600
    km³/s².""",
    asks=[Ask("acceleration", "km/s²", 3)],
    tolerance=1e-4,
    hint="You need ω = h/R², and its rate, which is −2ω times the rate of climb over R.",
    trial=_on_an_ellipse,
    slips=lambda state, radius, climb, h: {
        "The Euler term is missing: on an ellipse, ω changes.": linear_acceleration(state, radius, 0, h),
        "The Euler term has the wrong sign: ω falls as the target climbs.": linear_acceleration(
            state, radius, -climb, h
        ),
        NO_FRAME_TERMS: linear_acceleration(state, radius, climb, 0),
    },
)
def linear_acceleration(state: Any, radius: float, climb: float, h: float) -> Any:
    """The tide, plus the centrifugal, Euler and Coriolis terms."""
    x, y, z, vx, vy, _ = state
    tide, w = 398600 / radius**3, h / radius**2
    w_dot = -2 * w * climb / radius
    ax = (w**2 + 2 * tide) * x + w_dot * y + 2 * w * vy
    ay = (w**2 - tide) * y - w_dot * x - 2 * w * vx
    return np.array([ax, ay, -tide * z])
