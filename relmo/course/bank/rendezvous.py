"""Problems for chapter 4: two burns."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

import relmo
from relmo import CURTIS_EARTH, Burn, ClohessyWiltshire, Orbit, TwoBody, YamanakaAnkersen
from relmo.course.definition import Sampler, define
from relmo.course.designs import flown, require_arrival, require_budget, suits
from relmo.course.feedback import Ask
from relmo.course.personal import Given

ONE_BURN = "That is the first burn alone. Add the second burn, which stops the chaser."
NOT_A_BURN = "The first burn is the departure velocity minus the velocity that the chaser already has."


def _slips(orbit: Orbit, start: Any, tof: float) -> dict[str, Any]:
    first, second = (b.dv * 1000 for b in relmo.two_impulse(ClohessyWiltshire(orbit), start, tof).burns)
    return {
        ONE_BURN: norm(first),
        NOT_A_BURN: norm(first + np.array(start[3:]) * 1000) + norm(second),
        "Add the sizes of the burns, and not the vectors.": norm(first + second),
    }


def _three_axis_slips(radius: float, offset: float, speed: float, degrees: float) -> dict[str, Any]:
    station = Orbit.circular(radius=radius, body=CURTIS_EARTH)
    return _slips(station, [offset, offset, offset, 0, 0, speed / 1000], degrees / 360 * station.period)


@define(
    "curtis-7.12",
    chapter=4,
    difficulty="standard",
    title="In from three directions",
    statement="""A chaser is {offset} from a station along each of the three axes, all positive, and its
    only relative velocity is {speed} along z. The station's orbit is a circle of radius {radius}. What
    does it cost to rendezvous in two burns, while the station travels {degrees} round its orbit?""",
    given={
        "radius": Given(6600, "km", (6600, 7600, 20)),
        "offset": Given(1, "km", (0.5, 3, 0.1)),
        "speed": Given(5, "m/s", (2, 9, 0.5)),
        "degrees": Given(120, "deg", (70, 140, 1)),
    },
    asks=[Ask("total Δv", "m/s")],
    hint="Solve Φrv v = −Φrr r₀ for the departure velocity. The first burn is not that velocity.",
    slips=_three_axis_slips,
)
def three_axes(radius: float, offset: float, speed: float, degrees: float) -> Any:
    """The top row of blocks gives the departure velocity that ends at the origin, and the bottom row
    the velocity on arrival. The first burn is the departure velocity less the one that the chaser has.
    Its cross-track part is large, because the chaser is moving away from the station's plane. The
    second burn cancels the arrival velocity. The cost is the sum of their sizes.
    """
    station = Orbit.circular(radius=radius, body=CURTIS_EARTH)
    phi = ClohessyWiltshire(station).stm(degrees / 360 * station.period)
    r0, v0 = np.full(3, offset), np.array([0, 0, speed / 1000])
    depart = solve(phi[:3, 3:], -phi[:3, :3] @ r0)
    arrive = phi[3:, :3] @ r0 + phi[3:, 3:] @ depart
    return 1000 * (norm(depart - v0) + norm(arrive))


@define(
    "curtis-7.13",
    chapter=4,
    difficulty="standard",
    title="Down from the lane above",
    statement="""A chaser is on a circular orbit a small height d above a station's, whose period is T.
    It makes an along-track burn and reaches the station {orbits} later. How far ahead of
    the station must it be when it burns, and what is its along-track velocity as it arrives?""",
    given={"orbits": Given(0.5, "", (0.15, 0.65, 0.002), ("half an orbit", "{} of an orbit"))},
    asks=[Ask("y₀ ÷ d"), Ask("arrival ẏ ÷ (d/T)")],
    hint="With ẋ₀ = 0, the equation for x alone fixes ẏ₀. Then the equation for y gives y₀.",
    slips=lambda orbits: {
        "That is in units of nd. One nd is 2π times d/T.": np.array(coming_down(orbits)) / [1, 2 * np.pi]
    },
    sketch="upper_lane",
)
def coming_down(orbits: float) -> Any:
    """Take d = 1 and n = 1, so that T = 2π. For half an orbit this is a Hohmann transfer: ẏ₀ = −7/4,
    the lead is 3π/4, and the chaser arrives from behind, moving forward.
    """
    t = 2 * np.pi * orbits
    s, c = np.sin(t), np.cos(t)
    vy0 = -(4 - 3 * c) / (2 * (1 - c))
    y0 = -6 * (s - t) - (4 * s - 3 * t) * vy0
    return y0, (6 * (c - 1) + (4 * c - 3) * vy0) * 2 * np.pi


@define(
    "curtis-7.14",
    chapter=4,
    difficulty="warm-up",
    title="A hop of whole orbits",
    statement="""A chaser is at rest a distance d ahead of its target, on the same circular orbit of
    period T. Using only along-track burns, it is to close {share} and be at rest again, in exactly
    {laps}. What does that cost?""",
    given={
        "share": Given(100, "%", (30, 100, 1), ("the gap", "{} of the gap")),
        "laps": Given(1, "", (1, 4, 1), ("one orbit", "{} orbits")),
    },
    asks=[Ask("total Δv ÷ (d/T)")],
    hint="Φrv has no inverse at whole orbits, but you do not need one. Use the drift per orbit.",
    slips=lambda share, laps: {ONE_BURN: whole_orbits(share, laps) / 2},
)
def whole_orbits(share: float, laps: float) -> Any:
    """A forward burn Δv moves the chaser back by 3TΔv in each orbit, and returns it to its starting
    height with the same velocity. So the second burn is the first reversed.
    """
    burn = share / 100 / (3 * laps)
    return 2 * burn


def _knocked_slips(below: float, ahead: float, since: float, back: float) -> dict[str, Any]:
    orbit = Orbit.circular(radius=42164, body=CURTIS_EARTH)
    phi, r = ClohessyWiltshire(orbit).stm(since * 3600), [-below, ahead, 0]
    slips = _slips(orbit, [*r, *phi[3:, 3:] @ solve(phi[:3, 3:], r)], back * 3600)
    return {
        "The satellite is not at rest when it is found. The impact left it moving.": slips.pop(NOT_A_BURN),
        **slips,
    }


@define(
    "curtis-7.15",
    chapter=4,
    difficulty="challenge",
    title="Knocked out of its slot",
    statement="""Debris hits a geostationary satellite (orbit radius 42,164 km), which survives. After
    {since} it has wandered {below} below its slot and {ahead} ahead. Its operators at once begin a
    two-burn return, to take {back}. What does the return cost?""",
    given={
        "below": Given(10, "km", (4, 20, 0.5)),
        "ahead": Given(10, "km", (4, 20, 0.5)),
        "since": Given(2, "h", (1.5, 4, 0.25)),
        "back": Given(6, "h", (4, 9, 0.25)),
    },
    asks=[Ask("total Δv", "m/s")],
    hint="You are not told its velocity, but you know that it left the origin, and when.",
    slips=_knocked_slips,
)
def knocked(below: float, ahead: float, since: float, back: float) -> Any:
    """This is two aiming problems. The first finds the kick that would carry the satellite from its
    slot to where it was found, and so its present velocity. The second is an ordinary rendezvous with
    the empty slot.
    """
    model = ClohessyWiltshire(Orbit.circular(radius=42164, body=CURTIS_EARTH))
    out, home = model.stm([since * 3600, back * 3600])
    r = np.array([-below, ahead, 0])
    velocity = out[3:, 3:] @ solve(out[:3, 3:], r)
    depart = solve(home[:3, 3:], -home[:3, :3] @ r)
    arrive = home[3:, :3] @ r + home[3:, 3:] @ depart
    return 1000 * (norm(depart - velocity) + norm(arrive))


def _elements_slips(arglat: float, inclination: float, hours: float) -> dict[str, Any]:
    station = Orbit.circular(altitude=245, inc=np.pi / 6, arglat=np.radians(arglat), body=CURTIS_EARTH)
    inc, argp, f = np.radians([inclination, 60, 40])
    ship = Orbit.from_elements(rp=6628, e=30 / 13286, inc=inc, argp=argp, true_anomaly=f, body=CURTIS_EARTH)
    start = relmo.to_lvlh(station.state(), ship.state())
    unturned = start + np.r_[0, 0, 0, np.cross([0, 0, station.mean_motion], start[:3])]
    cost = relmo.transfer_cost(ClohessyWiltshire(station), unturned, hours * 3600) * 1000
    return {"The relative velocity lacks its ω × δr term.": cost, **_slips(station, start, hours * 3600)}


@define(
    "curtis-7.16",
    chapter=4,
    difficulty="challenge",
    title="From the elements to the bill",
    statement="""A station is on a circular orbit 245 km up, inclined at 30°, and is {arglat} past its
    ascending node. A ship's orbit has the same node (at 40° of right ascension), an inclination of
    {inclination}, altitudes of 250 km and 280 km, and an argument of perigee of 60°. The ship is 40°
    past perigee. In the Clohessy–Wiltshire model, what does a two-burn rendezvous of {hours} cost?""",
    given={
        "arglat": Given(99, "deg", (98.6, 99.3, 0.02)),
        "inclination": Given(30.1, "deg", (30.05, 30.3, 0.01)),
        "hours": Given(1, "h", (0.95, 1.25, 0.01)),
    },
    asks=[Ask("total Δv", "m/s")],
    hint="Follow Example 7.4: elements to inertial states, those to a relative state, and then two burns.",
    slips=_elements_slips,
)
def from_elements(arglat: float, inclination: float, hours: float) -> Any:
    """The ship starts about a degree ahead of the station, which is over 100 km. That is far for a
    linear model: fly the plan in `TwoBody` and see. To draw the path, pass the plan to
    `relmo.notebook.draw_plan`.
    """
    deg, earth = np.pi / 180, CURTIS_EARTH
    station = Orbit.circular(altitude=245, inc=30 * deg, raan=40 * deg, arglat=arglat * deg, body=earth)
    low, high = 6378 + 250, 6378 + 280
    e, inc = (high - low) / (high + low), inclination * deg
    ship = Orbit.from_elements(
        rp=low, e=e, inc=inc, raan=40 * deg, argp=60 * deg, true_anomaly=40 * deg, body=earth
    )
    start = relmo.to_lvlh(station.state(), ship.state())
    plan = relmo.two_impulse(ClohessyWiltshire(station), start, hours * 3600)
    return plan.total_dv * 1000


@define(
    "curtis-7.17",
    chapter=4,
    difficulty="standard",
    title="From straight overhead",
    statement="""A chaser on a circular orbit is passing a small height d directly above its target,
    whose mean motion is n. What must its relative velocity be just after a burn, if it is to hit the
    target {orbits} later?""",
    given={"orbits": Given(0.5, "", (0.15, 0.75, 0.002), ("half an orbit", "{} of an orbit"))},
    asks=[Ask("departure velocity ÷ nd", "", 2)],
    hint="The motion is planar, so use the upper-left 2 × 2 corners of the blocks. The old velocity does not matter.",
    slips=lambda orbits: {
        "That is the burn. The problem asks for the velocity just after it.": overhead(orbits)
        + np.array([0, 1.5])
    },
    sketch="overhead",
)
def overhead(orbits: float) -> Any:
    """Take d = 1 and n = 1, and solve Φrv v = −Φrr (1, 0). At half an orbit the answer is (−3π/16, −7/4)."""
    t = 2 * np.pi * orbits
    s, c = np.sin(t), np.cos(t)
    rv = [[s, 2 * (1 - c)], [2 * (c - 1), 4 * s - 3 * t]]
    return solve(rv, [3 * c - 4, 6 * (t - s)])


@define(
    "curtis-7.19",
    chapter=4,
    difficulty="challenge",
    title="A quick climb",
    statement="""A chaser is on a circular orbit a small depth d below a station's, whose mean motion is
    n. At just the right distance behind, it makes an along-track burn that brings it to the station
    while the station travels {degrees}, and there it stops. What do the two burns cost?""",
    given={"degrees": Given(45, "deg", (30, 110, 0.25))},
    asks=[Ask("total Δv ÷ nd")],
    hint="Before the burn it is moving, at +1.5nd. You never need the distance behind, since y₀ affects only y.",
    slips=lambda degrees: {
        ONE_BURN: (4 - 3 * np.cos(np.radians(degrees))) / (2 - 2 * np.cos(np.radians(degrees))) - 1.5,
        NOT_A_BURN: quick_climb(degrees) + 1.5,
    },
    sketch="lower_lane",
)
def quick_climb(degrees: float) -> Any:
    """Take d = 1 and n = 1. With ẋ₀ = 0, reaching x = 0 on time fixes ẏ₀. The starting y is whatever
    makes y = 0 on arrival, and it does not enter the cost.
    """
    s, c = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    vy0 = (4 - 3 * c) / (2 * (1 - c))
    arrive = [-3 * s + 2 * s * vy0, -6 * (c - 1) + (4 * c - 3) * vy0]
    return abs(vy0 - 1.5) + norm(arrive)


@define(
    "curtis-7.20",
    chapter=4,
    difficulty="challenge",
    title="Changing lanes",
    statement="""A chaser on a circular orbit is passing a height d directly above its target, whose
    mean motion is n. Half an orbit later it is to be directly below the target, on a circular orbit at
    {depth}. What do the two burns cost?""",
    given={"depth": Given(1, "", (0.3, 5, 0.01), ("the same distance", "a depth of {}d"))},
    asks=[Ask("total Δv ÷ nd")],
    hint="It is at rest at neither end: on a circular orbit, ẏ = −1.5nx.",
    slips=lambda depth: {ONE_BURN: changing_lanes(depth) / 2},
    sketch="changing_lanes",
)
def changing_lanes(depth: float) -> Any:
    """Take d = 1 and n = 1. At half an orbit, x = 7 + 4ẏ₀ and y = −6π − 4ẋ₀ − 3πẏ₀, and the arrival
    velocity is (−ẋ₀, −12 − 7ẏ₀). For equal heights both burns are along-track, and this is a Hohmann
    transfer.
    """
    vy0 = (-depth - 7) / 4
    vx0 = -(6 * np.pi + 3 * np.pi * vy0) / 4
    first, second = [vx0, vy0 + 1.5], [vx0, 1.5 * depth + 12 + 7 * vy0]
    return norm(first) + norm(second)


def _a_transfer(pick: Sampler) -> tuple[Any, ...]:
    orbit = Orbit.from_elements(rp=7000, e=pick("e", 0, 0.4), true_anomaly=pick("f", 0, 6))
    state = np.repeat([5, 0.005], 3) * [pick(f"state {k}", -1, 1) for k in range(6)]
    return YamanakaAnkersen(orbit).stm(pick("tof", 600, 1800)), state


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
    hint="Cut the matrix into its four blocks, and use `np.linalg.solve`.",
    trial=_a_transfer,
    slips=lambda phi, state: {NOT_A_BURN: two_burns(phi, state * [1, 1, 1, 0, 0, 0])},
)
def two_burns(phi: Any, state: Any) -> Any:
    """Each burn is the velocity that you want, minus the velocity that you have."""
    r0, v0 = state[:3], state[3:]
    depart = solve(phi[:3, 3:], -phi[:3, :3] @ r0)
    arrive = phi[3:, :3] @ r0 + phi[3:, 3:] @ depart
    return depart - v0, -arrive


def _fly_delivery(burns: list[Burn], behind: float, aside: float, budget: float) -> str:
    station = Orbit.circular(altitude=400)
    plan = flown(TwoBody(station), [0, -behind, aside, 0, 0, 0], burns, until=2 * 3600)
    linear = ClohessyWiltshire(station)
    shoot = "A linear plan is not accurate enough from this far. Shoot."
    misread = {
        "Your burns suit a ship with no cross-track offset, and this one has one.": [0, -behind, 0],
        "Your burns suit a ship on the −z side. Check the sign of z.": [0, -behind, -aside],
        "Your burns suit a ship that is ahead. Check the sign: behind is negative y.": [0, behind, aside],
    }
    advice = [shoot] * suits(plan, linear) + [
        words
        for words, place in misread.items()
        if any(suits(plan, model, [*place, 0, 0, 0]) for model in (plan.model, linear))
    ]
    require_arrival(plan, 5, 5, advice[0] if advice else "")
    return require_budget(plan, budget, "Plot the cost against the time of flight.")


@define(
    "design-delivery",
    chapter=4,
    difficulty="challenge",
    title="Deliver the cargo",
    statement="""A ship is at rest in the frame of a station, {behind} behind it and {aside} toward +z.
    The station's orbit is a circle 400 km up. Within two hours, bring the ship to within 5 m and 5 mm/s
    of the station, in `TwoBody`.""",
    given={"behind": Given(30, "km", (20, 50, 0.5)), "aside": Given(2, "km", (1, 4, 0.1))},
    hint="Choose the time with `transfer_cost` and a linear model. Then solve that one transfer exactly.",
    flight=_fly_delivery,
    budget=lambda behind, aside: behind / 8 + 2 * aside,
)
def delivery(behind: float, aside: float) -> Any:
    """Closing the along-track gap is cheapest near a whole orbit, but the cross-track offset makes that
    time singular. The cost curve finds the compromise. A linear plan would miss by kilometres,
    so we finish by shooting.
    """
    station, start = Orbit.circular(altitude=400), [0, -behind, aside, 0, 0, 0]
    times = np.linspace(1000, 7200, 32)
    best = times[relmo.transfer_cost(ClohessyWiltshire(station), start, times).argmin()]
    return relmo.two_impulse(TwoBody(station), start, best).burns
