"""Problems for chapters 10 and 11: least fuel, and safety."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

import relmo
from relmo import Burn, ClohessyWiltshire, Orbit, TwoBody
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown, require_arrival, require_budget
from relmo.course.feedback import Ask, Wrong
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)


@define(
    "cross-track-cost",
    chapter=10,
    difficulty="warm-up",
    title="Stop the swing",
    statement="""A chaser matches its target's circular orbit, 400 km up, except across it: it is at z =
    {z}, and is moving toward +z at {speed}. With as much time as you like, what is the least fuel that
    stops the swing, and how long is it until the first moment at which one burn of that size does it?""",
    given={"z": Given(1.5, "km", (0.5, 4, 0.05)), "speed": Given(1, "m/s", (0.5, 3, 0.1))},
    asks=[Ask("Δv", "m/s"), Ask("wait", "min")],
    hint="A burn cannot change z. Draw the swing as a circle in the plane of nz and ż.",
    slips=lambda z, speed: {"Stopping it now leaves it off to one side, and it swings again.": [speed, 0]},
)
def stop_swing(z: float, speed: float) -> Any:
    """The point (nz, ż) goes round a circle, and a burn moves it along the ż axis. That shrinks the
    circle fastest when z = 0, where one burn as large as the radius ends the swing. The primer is a
    cosine that peaks there.
    """
    n = Orbit.circular(altitude=400).mean_motion
    angle = np.pi - np.arctan2(1000 * n * z, speed)
    return np.hypot(1000 * n * z, speed), angle / n / 60


@define(
    "primer-peak",
    chapter=10,
    difficulty="standard",
    title="Put a plan on trial",
    statement="""A chaser is at rest {below} below a station and {behind} behind it. The station's orbit
    is a circle 400 km up. The chaser plans a two-burn rendezvous of {orbits} of an orbit. In the
    Clohessy–Wiltshire model, what is the length of that plan's primer vector halfway through the flight?""",
    given={
        "below": Given(1, "km", (0.5, 2, 0.05)),
        "behind": Given(3, "km", (1, 6, 0.1)),
        "orbits": Given(0.8, "", (0.6, 0.9, 0.005)),
    },
    asks=[Ask("length of the primer")],
    hint="The primer must be a unit vector along each burn, which fixes the six prices. If your answer is "
    "above 1, a third burn would help.",
)
def halfway_primer(below: float, behind: float, orbits: float) -> Any:
    """The primer obeys the same equations as a relative position. So finding it is one more aiming
    problem: start at the first burn's direction, and arrive at the second's.
    """
    model = ClohessyWiltshire(Orbit.circular(altitude=400))
    tof = orbits * model.target.period
    first, second = relmo.two_impulse(model, [-below, -behind, 0, 0, 0, 0], tof).burns
    p0, p1 = first.dv / first.size, second.dv / second.size
    half, whole = model.stm([tof / 2, tof])
    rate = solve(whole[:3, 3:], p1 - whole[:3, :3] @ p0)
    return norm(half[:3, :3] @ p0 + half[:3, 3:] @ rate)


def _fly_thrifty(burns: list[Burn], height: float, ahead: float) -> str:
    n, h = STATION.mean_motion, height / 1000
    plan = flown(TwoBody(STATION), [h, ahead / 1000, 0, 0, -2 * n * h, 0], burns, until=3 * STATION.period)
    require_arrival(plan, 5, 5)
    return require_budget(plan, 1.01 * n * height / 2, "Which burns shrink the loop at the full rate?")


@define(
    "design-thrifty",
    chapter=10,
    difficulty="challenge",
    title="Down to the bound",
    statement="""A chaser is at the top of a 2:1 ellipse that does not drift, {height} above a station
    and {ahead} ahead of it. The station's orbit is a circle 400 km up. No burn of size Δv can change
    the ellipse's half-height by more than 2Δv/n, which gives a lower bound on the fuel. Within three
    orbits, get to within 5 m and 5 mm/s of the station in `TwoBody`, for no more than 1% above that
    bound.""",
    given={"height": Given(150, "m", (100, 200, 2)), "ahead": Given(80, "m", (20, 120, 2))},
    hint="Use along-track burns only: backward at the bottom of the loop and forward at the top. Three of "
    "them, half an orbit apart, leave one freedom with which to close the gap.",
    flight=_fly_thrifty,
)
def thrifty(height: float, ahead: float) -> Any:
    """Burn forward by a at the top, backward by b at the bottom, and forward by c at the next top. To
    end with no drift, b = a + c. To remove the loop, a + b + c must be n/2 times the half-height, which
    is the bound. In the two half orbits the centre drifts by −1.5Ta and then by +1.5Tc, and that must
    cancel the lead. `optimal_rendezvous` finds a plan of the same cost.
    """
    station = Orbit.circular(altitude=400)
    n, T = station.mean_motion, station.period
    b, difference = n * height / 1000 / 4, ahead / 1000 / (1.5 * T)
    a, c = (b + difference) / 2, (b - difference) / 2
    return [Burn(0, [0, a, 0]), Burn(T / 2, [0, -b, 0]), Burn(T, [0, c, 0])]


@define(
    "coasting-distance",
    chapter=11,
    difficulty="warm-up",
    title="How far will it coast?",
    statement="""A chaser is creeping along the V-bar toward a station {altitude} up, from behind, at
    {speed}. Its thrusters fail. How much farther forward does it get, before it turns back?""",
    given={"altitude": Given(400, "km", (300, 1500, 10)), "speed": Given(0.08, "m/s", (0.02, 0.2, 0.002))},
    asks=[Ask("distance", "m")],
    hint="With only ẏ₀, the along-track velocity is (4 cos nt − 3)ẏ₀. When is that zero?",
)
def coasting(altitude: float, speed: float) -> Any:
    """It stops gaining when cos nt = 3/4, about a ninth of an orbit later. By then it has gone 0.48
    ẏ₀/n, and has risen by a little more than that.
    """
    n, angle = Orbit.circular(altitude=altitude).mean_motion, np.arccos(0.75)
    return speed / n * (4 * np.sin(angle) - 3 * angle)


@define(
    "along-track-spread",
    chapter=11,
    difficulty="standard",
    title="Where will it be tomorrow?",
    statement="""A chaser is believed to be at rest on the y axis of a station, whose orbit is a circle
    400 km up. Its x and its ẏ have independent errors, with standard deviations of {position} and
    {velocity}. What is the standard deviation of its y after {orbits} orbits?""",
    given={
        "position": Given(2, "m", (0.5, 5, 0.1)),
        "velocity": Given(3, "mm/s", (1, 8, 0.1)),
        "orbits": Given(15, "", (5, 20, 1)),
    },
    asks=[Ask("standard deviation", "m")],
    hint="After whole orbits only the drift is left. Independent errors add as squares.",
    slips=lambda position, velocity, orbits: {
        "Independent errors add as squares, and not directly.": spread(position, 0, orbits)
        + spread(0, velocity, orbits),
        "An error in height causes a drift too.": spread(0, velocity, orbits),
    },
)
def spread(position: float, velocity: float, orbits: float) -> Any:
    """The drift in each orbit is −3T(ẏ₀ + 2nx₀). So a metre of error in height does as much harm as
    about 2 mm/s in speed.
    """
    station = Orbit.circular(altitude=400)
    return 3 * station.period * orbits * np.hypot(velocity / 1000, 2 * station.mean_motion * position)


def _fly_past(burns: list[Burn], behind: float, keep_out: float, budget: float) -> str:
    start, goal = [0, -behind / 1000, 0, 0, 0, 0], [0, behind / 1000, 0, 0, 0, 0]
    plan = flown(TwoBody(STATION), start, burns, until=2 * STATION.period, most=6, final=goal)
    require_arrival(plan, 10, 10)
    verdict = relmo.missed_burns(plan, 3 * STATION.period, keep_out / 1000)
    paths = {"Even if every burn is made": verdict.planned}
    paths |= {f"If burn {number} fails": case for number, case in enumerate(verdict, 1)}
    for when, case in paths.items():
        if case is not None and not case.safe:
            raise Wrong(
                f"{when}, the chaser comes within {distance_text(case.distance)} of the station, "
                f"at t = {case.time:.0f} s."
                if case.distance < keep_out / 1000
                else f"{when}, the chaser hits the ground."
            )
    return require_budget(plan, budget)


@define(
    "design-safe-passage",
    chapter=11,
    difficulty="challenge",
    title="To the other side, safely",
    statement="""You are at rest {behind} behind a station, whose orbit is a circle 400 km up. Within
    two orbits and six burns, come to rest as far ahead of it, to within 10 m and 1 cm/s in `TwoBody`.
    You must stay {keep_out} clear of it, and so must your drift for three orbits if any burn, and all
    later ones, should fail.""",
    given={"behind": Given(400, "m", (280, 490, 1)), "keep_out": Given(250, "m")},
    hint="A radial hop passes under the station at only half your starting distance. What could add "
    "clearance just then, and be back to zero when you arrive?",
    flight=_fly_past,
    budget=lambda behind, keep_out: 2.5 * STATION.mean_motion * behind,
)
def safe_passage(behind: float, keep_out: float) -> Any:
    """A radial hop is free of drift, and a failed stop merely brings you back over the top. Add a
    cross-track swing that peaks as you pass beneath. With a swing of √3/2 times the distance, the path
    is the tilted circle of chapter 3, and you are never any nearer than at the start.
    """
    station = Orbit.circular(altitude=400)
    speed = station.mean_motion * behind / 1000
    dv = [-speed / 2, 0, speed * np.sqrt(3) / 2]
    return [Burn(0, dv), Burn(station.period / 2, dv)]
