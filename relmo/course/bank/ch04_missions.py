"""Problems for chapter 4: whole missions, from what is known to the burns."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

import relmo
from relmo import CURTIS_EARTH, Burn, ClohessyWiltshire, Orbit, Plan, TwoBody
from relmo.course.bank import ch04_slips as slip
from relmo.course.definition import define, successor
from relmo.course.designs import flown, require_arrival, require_budget, suits
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

_GEOSTATIONARY = ClohessyWiltshire(Orbit.circular(radius=42164, body=CURTIS_EARTH))


def _knocked_slips(below: float, ahead: float, since: float, back: float) -> dict[str, Any]:
    out, home = _GEOSTATIONARY.stm([since * 3600, back * 3600])
    r = 1000 * np.array([-below, ahead, 0])
    kick = solve(out[:3, 3:], r)

    def found(r: Any) -> Any:
        return np.concatenate([r, out[3:, 3:] @ solve(out[:3, 3:], r)])

    def cost(state: Any) -> float:
        return slip.cost(*slip.right_burns(home, state))

    slips = slip.wrong_costs(home, found(r), back * 3600)
    return slips | {
        "The satellite is not at rest when it is found. The impact left it moving.": slips.pop(
            slip.NOT_A_BURN
        ),
        "Below is negative x, and ahead is positive y. One of them has the wrong sign.": cost(
            found(r * [-1, 1, 1])
        ),
        "The kick was used as the present velocity. It has changed since: apply Φvv.": cost(np.r_[r, kick]),
        "The present velocity was taken as distance ÷ time, but the path has curved.": cost(
            np.r_[r, r / since / 3600]
        ),
        "The kick from the debris has been counted. It used no fuel.": cost(found(r)) + norm(kick),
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
    hint="""You are not told its velocity, but you know that it left the origin, and when. So $Φ_rv$ gives the kick,
    and $Φ_vv$ what has become of it.""",
    slips=_knocked_slips,
)
def knocked(below: float, ahead: float, since: float, back: float) -> Any:
    r"""This is two aiming problems in the plane, with $n = √(μ/R³) = «n»$ rad/s. The satellite is found at
    $\mathbf r = «r»$ m.

    First find the kick. The satellite left the origin $nt = «n * 3600 * since»$ rad ago, so
    [the aim](4#aim) is $Φ_rv \mathbf v = \mathbf r$. With [that block](3#cw-rv) in seconds,

    $$«rv_out» \mathbf v = «r[:, None]».$$

    The kick was $«kick:.3f»$ m/s, and $Φ_vv$ has [turned it](4#arrive) into $«now:.3f»$ m/s.

    The return takes $nt = «nt»$ rad. From rest the satellite would end at $Φ_rr \mathbf r$, and the departure
    velocity must cancel that:

    $$«rv» \mathbf v = «-miss[:, None]».$$

    So it leaves with $«depart:.3f»$ m/s, and arrives with $«arrive:.3f»$ m/s. [The burns](4#two-burns) are

    $$\begin{aligned} Δ\mathbf v₁ &= «depart - now:.3f», \\ Δ\mathbf v₂ &= «-arrive:.3f». \end{aligned}$$

    Their sizes add to $«norm(depart - now)» + «norm(arrive)» = «answer»$ m/s. As a check, $ẏ + 2nx$
    [cannot change in a coast](3#cw-first-integral). It is «depart[1] + 2 * n * r[0]:.3f» m/s as the satellite
    sets out, and that is its $ẏ$ on arrival, where $x = 0$.
    """

    def blocks(nt: float) -> tuple:
        s, c = np.sin(nt), np.cos(nt)
        rr = np.array([[4 - 3 * c, 0], [6 * (s - nt), 1]])
        rv = np.array([[s, 2 * (1 - c)], [2 * (c - 1), 4 * s - 3 * nt]]) / n
        vr = np.array([[3 * s, 0], [6 * (c - 1), 0]]) * n
        vv = np.array([[c, 2 * s], [-2 * s, 4 * c - 3]])
        return rr, rv, vr, vv

    mu, radius = 398_600, 42_164
    n, r = np.sqrt(mu / radius**3), 1000 * np.array([-below, ahead])
    _, rv_out, _, vv_out = blocks(n * 3600 * since)
    kick = solve(rv_out, r)
    now = vv_out @ kick
    nt = n * 3600 * back
    rr, rv, vr, vv = blocks(nt)
    miss = rr @ r
    depart = solve(rv, -miss)
    arrive = vr @ r + vv @ depart
    return norm(depart - now) + norm(arrive)


# In these ranges neither a wrong sign nor a straight line costs the same as the right return.
successor(
    "curtis-7.15",
    "curtis-7.15b",
    given={
        "below": Given(10, "km", (4, 19, 0.5)),
        "ahead": Given(10, "km", (20, 30, 0.5)),
        "since": Given(2, "h", (1.5, 3, 0.25)),
        "back": Given(6, "h", (7, 9, 0.25)),
    },
)


def _elements_slips(arglat: float, inclination: float, hours: float) -> dict[str, Any]:
    station = Orbit.circular(altitude=245, inc=np.pi / 6, arglat=np.radians(arglat), body=CURTIS_EARTH)
    inc, argp, f = np.radians([inclination, 60, 40])
    ship = Orbit.from_elements(rp=6628, e=30 / 13286, inc=inc, argp=argp, true_anomaly=f, body=CURTIS_EARTH)
    start = 1000 * relmo.to_lvlh(station.state(), ship.state())
    phi = ClohessyWiltshire(station).stm(hours * 3600)
    turning = np.r_[0, 0, 0, np.cross([0, 0, station.mean_motion], start[:3])]
    misread = {
        "The relative velocity lacks its ω × δr term.": start + turning,
        "The term ω × δr was added to the relative velocity. Subtract it.": start + 2 * turning,
    }
    return slip.wrong_costs(phi, start, hours * 3600) | {
        words: slip.cost(*slip.right_burns(phi, state)) for words, state in misread.items()
    }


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
    r"""The ship's orbit has radii of «low» km and «high» km, so $e = «e»$. Turn each set of elements into an
    inertial state, subtract, and resolve along the station's axes. [The relative velocity](1#relative-velocity)
    also loses $ω × δr$, where $ω = n = «station.mean_motion»$ rad/s. In km and m/s,

    $$\begin{aligned} \mathbf r₀ &= «r0:.2f», \\ \mathbf v₀^- &= «1000 * v0:.2f». \end{aligned}$$

    The flight lasts $nt = «station.mean_motion * 3600 * hours»$ rad. From rest the ship would end at
    $Φ_rr \mathbf r₀ = «miss:.2f»$ km. [Aim](4#aim) to cancel that, and find
    [the arrival velocity](4#arrive), in m/s:

    $$\begin{aligned} \mathbf v₀^+ &= -Φ_rv^{-1}\,Φ_rr\,\mathbf r₀ \\ &= «1000 * depart:.2f», \\
    \mathbf v_f^- &= Φ_vr\,\mathbf r₀ + Φ_vv\,\mathbf v₀^+ \\ &= «1000 * arrive:.2f». \end{aligned}$$

    [The first burn](4#two-burns) is $«1000 * (depart - v0):.2f»$ m/s, and the second cancels the arrival velocity.
    Their sizes add to $«1000 * norm(depart - v0)» + «1000 * norm(arrive)» = «answer»$ m/s.

    As a check on the start, the ship is 100° past the node, and so $«100 - arglat»°$ ahead of the station. That is
    «(100 - arglat) * deg * station.a:.0f» km of orbit, close to our $y₀$. It is far for a linear model: fly the plan
    in `TwoBody` and see.
    """
    deg, earth = np.pi / 180, CURTIS_EARTH
    station = Orbit.circular(altitude=245, inc=30 * deg, raan=40 * deg, arglat=arglat * deg, body=earth)
    low, high = 6378 + 250, 6378 + 280
    e, inc = (high - low) / (high + low), inclination * deg
    ship = Orbit.from_elements(
        rp=low, e=e, inc=inc, raan=40 * deg, argp=60 * deg, true_anomaly=40 * deg, body=earth
    )
    r0, v0 = np.split(relmo.to_lvlh(station.state(), ship.state()), 2)
    phi = ClohessyWiltshire(station).stm(3600 * hours)
    rr, rv, vr, vv = phi[:3, :3], phi[:3, 3:], phi[3:, :3], phi[3:, 3:]
    miss = rr @ r0
    depart = solve(rv, -miss)
    arrive = vr @ r0 + vv @ depart
    return 1000 * (norm(depart - v0) + norm(arrive))


# These ranges avoid one hour, where the two burns are almost parallel and adding them as vectors would pass.
successor(
    "curtis-7.16",
    "curtis-7.16b",
    given={
        "arglat": Given(99, "deg", (99, 99.34, 0.02)),
        "inclination": Given(30.1, "deg", (30.05, 30.18, 0.01)),
        "hours": Given(1.1, "h", (1.05, 1.11, 0.01)),
    },
)


def _why_it_misses(plan: Plan, behind: float, aside: float) -> str:
    linear = ClohessyWiltshire(plan.model.target)
    if suits(plan, linear):
        return "A linear plan is not accurate enough from this far. Shoot."
    misread = {
        "Your burns suit a ship with no cross-track offset, and this one has one.": [0, -behind, 0],
        "Your burns suit a ship on the −z side. Check the sign of z.": [0, -behind, -aside],
        "Your burns suit a ship that is ahead. Check the sign: behind is negative y.": [0, behind, aside],
        "Your burns suit a ship on the opposite side. The state is ship minus station.": [0, behind, -aside],
        "Your burns suit a ship that is below. Behind is along y, the second axis.": [-behind, 0, aside],
    }
    for words, place in misread.items():
        if any(suits(plan, model, [*place, 0, 0, 0]) for model in (plan.model, linear)):
            return words
    for unit, seconds in ("minutes", 60), ("hours", 3600):
        if plan.burns[-1].time * seconds <= 7200:
            later = [Burn(burn.time * seconds, burn.dv) for burn in plan.burns]
            if Plan(plan.model, plan.state, later).miss_distance < plan.miss_distance / 10:
                return f"Your times look like {unit}. Give them in seconds."
    close = plan.miss_distance < 0.1  # km: rounding a burn to three figures can miss by this much
    return "That is close. Keep five figures in each burn, and if you are shooting, go round again." * close


def _fly_delivery(burns: list[Burn], behind: float, aside: float, budget: float) -> str:
    plan = flown(
        TwoBody(Orbit.circular(altitude=400)),
        [0, -behind, aside, 0, 0, 0],
        burns,
        until=2 * 3600,
        view=View(goal=(0, 0, 0), within=0.005),
    )
    there, left, last = plan.miss_distance <= 0.005, plan.miss[3:], plan.burns[-1].dv
    if there and norm(left - 2 * last) < norm(left) / 10:
        raise Wrong(
            "The ship arrives, but the last burn doubles its velocity. Reverse it, to cancel that velocity."
        )
    require_arrival(plan, 5, 5, "" if there else _why_it_misses(plan, behind, aside))
    return require_budget(plan, budget, "Plot the cost against the time of flight.")


@define(
    "design-delivery",
    chapter=4,
    difficulty="challenge",
    title="Deliver the cargo",
    statement="""A ship is at rest in the frame of a station, {behind} behind it and {aside} toward $+z$.
    The station's orbit is a circle 400 km up. Within two hours, bring the ship to within 5 m and 5 mm/s
    of the station, in `TwoBody`.""",
    given={"behind": Given(30, "km", (20, 50, 0.5)), "aside": Given(2, "km", (1, 4, 0.1))},
    hint="Choose the time with `transfer_cost` and a linear model. Then solve that one transfer exactly.",
    flight=_fly_delivery,
    budget=lambda behind, aside: behind / 8 + 2 * aside,
)
def delivery(behind: float, aside: float) -> Any:
    r"""The along-track gap is cheap to close in about one orbit, $T = «station.period:.0f»$ s. But there
    $\sin nt = 0$, which is [a singular time](4#singular-times) for the cross-track offset, since

    $$ż₀ = -n z₀\,\frac{\cos nt}{\sin nt} .$$

    So price [the two burns](4#two-burns) in the linear model, for times 200 s apart. The best compromise is
    «best» s, or «best / station.period:.2f» orbits, for «1000 * costs.min():.2f» m/s.

    Flown exactly, that linear plan misses by «relmo.two_impulse(linear, start, best).fly(exact).miss_distance:.2f»
    km. So shoot: correct [the aim](4#aim) by $-Φ_rv^{-1}$ times the miss, and repeat. The burns settle, in m/s, at

    $$\begin{aligned} Δ\mathbf v₁ &= «1000 * answer[0].dv:.3f», \\ Δ\mathbf v₂ &= «1000 * answer[1].dv:.3f».
    \end{aligned}$$

    They cost «1000 * plan.total_dv:.2f» m/s. That is the usual pattern: the linear model is a good guide to the
    cost, and a poor one to the last kilometre.
    """
    station, start = Orbit.circular(altitude=400), [0, -behind, aside, 0, 0, 0]
    linear, exact = ClohessyWiltshire(station), TwoBody(station)
    times = np.linspace(1000, 7200, 32)
    costs = relmo.transfer_cost(linear, start, times)
    best = times[costs.argmin()]
    plan = relmo.two_impulse(exact, start, best)
    return plan.burns
