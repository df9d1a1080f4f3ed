"""Problems for chapters 5 to 7: ellipses, motion that repeats, and open orbits."""

from typing import Any

import numpy as np
from numpy.linalg import norm

import relmo
from relmo import EARTH, Burn, ClohessyWiltshire, Orbit, TwoBody, YamanakaAnkersen
from relmo._display import distance_text
from relmo.course.definition import Sampler, define
from relmo.course.designs import flown, require_arrival, require_budget, suits
from relmo.course.feedback import Ask, Wrong
from relmo.course.personal import Given

CIRCLE = "That is what Clohessy–Wiltshire gives, and this orbit is an ellipse."


@define(
    "scaled-state",
    chapter=5,
    difficulty="warm-up",
    title="Into the scaled variables",
    statement="""A target is {anomaly} past perigee, on an orbit with p = 9000 km and e = {e}. A chaser
    is {height} above it, and is rising at {rate} in its frame. Find the scaled radial coordinate x̃,
    and its derivative with respect to the true anomaly.""",
    given={
        "anomaly": Given(60, "deg", (20, 150, 1)),
        "e": Given(0.25, "", (0.1, 0.3, 0.01)),
        "height": Given(2, "km", (0.5, 3, 0.1)),
        "rate": Given(3, "m/s", (2, 6, 0.1)),
    },
    asks=[Ask("x̃", "km"), Ask("x̃′", "km")],
    hint="x̃ = ρx, and ρ changes with f too, so use the product rule.",
    slips=lambda anomaly, e, height, rate: {
        "The term from the change in ρ is missing.": scaled(anomaly, e, 0, rate),
        "Degrees went into a sine or cosine that expects radians.": scaled(
            np.degrees(anomaly), e, height, rate
        ),
    },
)
def scaled(anomaly: float, e: float, height: float, rate: float) -> Any:
    """Since df/dt = νρ², we have x̃′ = ρẋ/(νρ²) + ρ′x, with ρ′ = −e sin f. A radian has no unit, so x̃′
    is a length.
    """
    f, nu = np.radians(anomaly), np.sqrt(EARTH.mu / 9000**3)
    rho = 1 + e * np.cos(f)
    return rho * height, rate / 1000 / (nu * rho) - e * np.sin(f) * height


def _coast_slips(e: float, push: float) -> dict[str, Any]:
    orbit = Orbit.from_elements(rp=7000, e=e)
    return {
        CIRCLE: -3 * orbit.period * push / 1000,
        "That is the scaled ỹ. Divide by ρ.": pushed(e, push) * (1 + e),
        "That is for a push at apogee.": -3 * orbit.period * push / 1000 * (1 - e) / (1 + e),
    }


@define(
    "push-at-perigee",
    chapter=5,
    difficulty="standard",
    title="A push at perigee",
    statement="""As a satellite passes its perigee, at a radius of 7000 km on an orbit with e = {e}, it
    pushes a probe forward at {push}. In the linear model, where is the probe along-track when the
    satellite is next at perigee?""",
    given={"e": Given(0.3, "", (0.1, 0.6, 0.01)), "push": Given(0.2, "m/s", (0.05, 0.5, 0.01))},
    asks=[Ask("y", "km")],
    hint="After a whole orbit only the drift is left. Find K₄ from the last row of the inverse matrix, "
    "and use L = νT.",
    slips=_coast_slips,
)
def pushed(e: float, push: float) -> Any:
    """At perigee ρ = 1 + e, and the scaled start has only ỹ′ = ẏ/(νρ). So K₄ = ρẏ/(ν(1 − e²)). After
    one period ỹ = −3K₄ρ²νT, and dividing by ρ gives y = −3Tẏ(1 + e)/(1 − e). That is the circle's
    answer, magnified: a push counts for more where the orbit is fast.
    """
    period = Orbit.from_elements(rp=7000, e=e).period
    return -3 * period * push / 1000 * (1 + e) / (1 - e)


def _fly_ellipse(burns: list[Burn], e: float, behind: float, budget: float) -> str:
    orbit, start = Orbit.from_elements(rp=7000, e=e, true_anomaly=1), [0, -behind, 0, 0, 0, 0]
    plan = flown(TwoBody(orbit), start, burns, until=3000)
    circular = suits(plan, ClohessyWiltshire(orbit))
    require_arrival(
        plan, 5, 10, "The plan suits Clohessy–Wiltshire, and this orbit is an ellipse." * circular
    )
    return require_budget(plan, budget, "Take more of the time that you are allowed." * (plan.t_end < 2900))


@define(
    "design-ellipse-rendezvous",
    chapter=5,
    difficulty="standard",
    title="Catch a climbing target",
    statement="""At t = 0 a target is 1 radian past perigee, on an orbit with a perigee radius of 7000
    km and e = {e}. You are at rest in its frame, {behind} behind. Within 3000 s, get to within 5 m and
    1 cm/s of it, in `TwoBody`.""",
    given={"e": Given(0.2, "", (0.1, 0.4, 0.01)), "behind": Given(1.5, "km", (0.5, 2.5, 0.05))},
    hint="Give the target's orbit its true anomaly, and choose a model that knows about it.",
    flight=_fly_ellipse,
    budget=lambda e, behind: 1.5 * behind,
)
def climbing_target(e: float, behind: float) -> Any:
    """From this close the linear error is under a few metres, so no shooting is needed, so long as the
    matrix is the ellipse's.
    """
    target = Orbit.from_elements(rp=7000, e=e, true_anomaly=1)
    return relmo.two_impulse(YamanakaAnkersen(target), [0, -behind, 0, 0, 0, 0], 3000).burns


def _repeat_slips(perigee: float, e: float, depth: float) -> dict[str, Any]:
    orbit = Orbit.from_elements(rp=perigee, e=e)
    return {
        CIRCLE: 2 * orbit.mean_motion * depth,
        "The rate in the condition is the turn rate at perigee, and not the mean motion.": (2 + e)
        / (1 + e)
        * orbit.mean_motion
        * depth,
        "The factor is 2 only on a circle.": 2 * orbit.h / perigee**2 * depth,
    }


@define(
    "repeat-from-perigee",
    chapter=6,
    difficulty="warm-up",
    title="The speed that closes the loop",
    statement="""A target is at perigee, at a radius of {perigee} on an orbit with e = {e}. A chaser is
    {depth} straight below it. What along-track relative velocity makes the chaser's motion repeat?""",
    given={
        "perigee": Given(7200, "km", (6700, 9000, 50)),
        "e": Given(0.2, "", (0.1, 0.7, 0.01)),
        "depth": Given(500, "m", (100, 1500, 10)),
    },
    asks=[Ask("ẏ", "m/s")],
    hint="Y′ = −X(2 + e)/(1 + e). Turn the derivative into one with respect to time.",
    slips=_repeat_slips,
)
def closing_speed(perigee: float, e: float, depth: float) -> Any:
    """At perigee ẏ = −ωx(2 + e)/(1 + e), with ω = h/R². The chaser is below, so x is negative and it
    must move forward.
    """
    omega = np.sqrt(EARTH.mu * perigee * (1 + e)) / perigee**2
    return omega * depth * (2 + e) / (1 + e)


@define(
    "write-no-drift",
    chapter=6,
    difficulty="standard",
    title="No drift, from anywhere",
    statement="""Without calling `relmo`, find the ẏ that gives a chaser its target's energy, to first
    order. You are given the chaser's x and y (km) and ẋ (km/s), and the target's eccentricity, true
    anomaly (radians) and present turn rate (rad/s).""",
    asks=[Ask("ẏ", "km/s")],
    tolerance=1e-5,
    hint="Away from perigee and apogee the target is climbing or sinking, so ẋ and y matter too.",
    trial=lambda pick: (
        pick("x", 1, 2),
        pick("y", -1, 1),
        pick("vx", -5e-4, 5e-4),
        pick("e", 0.1, 0.6),
        pick("f", 0.5, 2.6),
        pick("w", 6e-4, 1.2e-3),
    ),
    slips=lambda x, y, vx, e, f, omega: {
        CIRCLE: -2 * omega * x,
        "The term with e sin f is missing.": no_drift(x, 0, 0, e, f, omega),
        "That holds only at perigee.": no_drift(x, y, vx, e, 0, omega),
        "The chaser's inertial radial velocity needs its ω × δr term.": no_drift(x, 0, vx, e, f, omega),
    },
)
def no_drift(x: float, y: float, vx: float, e: float, f: float, omega: float) -> Any:
    """Set the first-order difference in energy to zero, and solve for ẏ."""
    rho = 1 + e * np.cos(f)
    return -(1 + 1 / rho) * omega * x - e * np.sin(f) / rho * (vx - omega * y)


def _fly_parked(burns: list[Burn], e: float, height: float, budget: float) -> str:
    orbit = Orbit.from_elements(rp=7000, e=e, true_anomaly=2)
    plan = flown(TwoBody(orbit), [height, 0, 0, 0, 0, 0], burns, until=0, most=1)
    first, last = plan.trajectory([0, 10 * orbit.period])[:, :3]
    if (gap := float(norm(last - first))) > 0.01:
        linear = (
            norm(np.diff(plan.fly(YamanakaAnkersen(orbit)).trajectory([0, orbit.period])[:, :3], axis=0))
            < gap / 50
        )
        advice = (
            "It repeats to first order only. Match the energy exactly."
            if linear
            else "The energy is very nearly right. Was the burn rounded?"
            if gap < 1e-3 * 30 * orbit.period * plan.total_dv  # the drift from 0.1% of the burn
            else "Compare the two energies."
        )
        raise Wrong(f"After ten orbits the chaser is {distance_text(gap)} from its start. {advice}")
    return require_budget(plan, budget, "Change only the speed.")


@define(
    "design-parked",
    chapter=6,
    difficulty="standard",
    title="Stay for ten orbits",
    statement="""A target is 2 radians past perigee, on an orbit with a perigee radius of 7000 km and e
    = {e}. You are {height} above it, at rest in its frame. Make one burn at t = 0, so that ten periods
    later `TwoBody` finds you within 10 m of where you started. Ten orbits magnify any rounding, so
    pass the burn as it was computed, or give 7 significant figures.""",
    given={"e": Given(0.3, "", (0.1, 0.5, 0.01)), "height": Given(12, "km", (8, 20, 0.1))},
    hint="At this size the linear condition is not enough. The vis-viva equation is exact.",
    flight=_fly_parked,
    budget=lambda e, height: 3 * height,
)
def parked(e: float, height: float) -> Any:
    """Equal periods need equal semi-major axes, so the chaser needs the speed that vis-viva asks for at
    its own radius. Any direction will do. We make nearly all of the change along-track, in a whole
    number of mm/s, and the rest with a tiny radial push. Then the burn survives being written down.
    """
    target = Orbit.from_elements(rp=7000, e=e, true_anomaly=2)
    r, v = np.split(relmo.from_lvlh(target.state(), [height, 0, 0, 0, 0, 0]), 2)
    speed = np.sqrt(EARTH.mu * (2 / norm(r) - 1 / target.a))
    up, forward = r @ v / norm(r), norm(np.cross(r, v)) / norm(r)
    dvy = round(np.sqrt(speed**2 - up**2) - forward, 6)
    dvx = np.sqrt(speed**2 - (forward + dvy) ** 2) - up
    return [Burn(0, [dvx, dvy, 0])]


@define(
    "parabolic-integrals",
    chapter=7,
    difficulty="warm-up",
    title="Three integrals on a parabola",
    statement="""A target on a parabola has gone {anomaly} past perigee. Evaluate Carter's J and K, and
    Yamanaka and Ankersen's L, each from perigee.""",
    given={"anomaly": Given(75, "deg", (30, 100, 0.25))},
    asks=[Ask("J"), Ask("K"), Ask("L")],
    hint="With G = tan(f/2), ρ = 2/(1 + G²) and df = ρ dG. Dang's D = 2(1 − e²)J + 3eL gives a check on L.",
    slips=lambda anomaly: {
        "G is the tangent of half the anomaly.": parabolic(2 * anomaly - 1e-6),
        "Degrees went into a tangent that expects radians.": parabolic(np.degrees(anomaly)),
    },
)
def parabolic(anomaly: float) -> Any:
    """Each integrand becomes a polynomial in G. For L it is (1 + G²)/2, and the result is Barker's
    equation for the time on a parabola.
    """
    G = np.tan(np.radians(anomaly) / 2)
    return G / 4 - G**5 / 20, G**3 / 6 + G**5 / 10, G / 2 + G**3 / 6


@define(
    "flyby-swing",
    chapter=7,
    difficulty="standard",
    title="Side by side through a flyby",
    statement="""Two probes pass Earth on hyperbolas with e = {e}. At perigee one is {aside} to the side
    of the other, toward +z, with no relative velocity. In the linear model, what is its z when the true
    anomaly has reached {anomaly}?""",
    given={
        "e": Given(1.5, "", (1.1, 1.8, 0.01)),
        "aside": Given(3, "km", (1, 8, 0.1)),
        "anomaly": Given(110, "deg", (98, 115, 1)),
    },
    asks=[Ask("z", "km")],
    hint="On every conic the scaled coordinate z̃ = ρz is a plain sine wave in f.",
    slips=lambda e, aside, anomaly: {
        "That is a circle's swing. Scale by ρ at the start, and unscale at the end.": aside
        * np.cos(np.radians(anomaly))
    },
)
def flyby(e: float, aside: float, anomaly: float) -> Any:
    """At perigee z̃ = (1 + e)z and z̃′ = 0, so z̃ follows cos f. The probes cross at f = 90°, where
    their two planes meet. After that ρ shrinks toward the asymptote, and they part without limit.
    """
    cos = np.cos(np.radians(anomaly))
    return (1 + e) * aside * cos / (1 + e * cos)


def _near_parabola(pick: Sampler) -> tuple[Any, ...]:
    gap = 10 ** pick("digits", -15, -2) * np.sign(pick("side", -1, 1))
    return 1 + gap, pick("f", 0.3, 1.6)


@define(
    "write-carter-integral",
    chapter=7,
    difficulty="challenge",
    title="Keep your digits",
    statement="""Evaluate Carter's other integral, K, of sin²f/ρ⁴ from perigee, to ten digits. The
    eccentricity will be within 0.01 of 1, on either side and perhaps very close, and f will be below
    1.6 radians. Try to do it without numerical integration.""",
    asks=[Ask("K")],
    tolerance=1e-10,
    hint="Do for K what the chapter does for J. With G = tan(f/2), ρ = (1 + e)(1 + kG²)/(1 + G²).",
    trial=_near_parabola,
    slips=lambda e, f: {"That is the parabola's value. It needs the corrections in k.": carter(1, f)},
)
def carter(e: float, f: float) -> Any:
    """In G = tan(f/2) the integrand is G²(1 + G²)/(1 + kG²)⁴, times 8/(1 + e)⁴. The series of (1 + kG²)⁻⁴ has
    the coefficients 1, −4, 10, −20, and so on. Here kG² is below 0.006, so ten terms are plenty.
    """
    G, k, n = np.tan(f / 2), (1 - e) / (1 + e), np.arange(10)
    series = (n + 1) * (n + 2) * (n + 3) / 6 * (-k * G**2) ** n
    return 8 / (1 + e) ** 4 * np.sum(series * (G**3 / (2 * n + 3) + G**5 / (2 * n + 5)))
