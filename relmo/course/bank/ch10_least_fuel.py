"""Problems for chapter 10: plans that spend the least fuel."""

from typing import Any

import numpy as np

from relmo import Burn, ClohessyWiltshire, Orbit, Plan, TwoBody
from relmo.course.definition import Sampler, define, successor
from relmo.course.designs import flown, require_arrival, require_budget, suits
from relmo.course.feedback import Ask
from relmo.course.flown_paths import View
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)
N, T = STATION.mean_motion, STATION.period


def _swing_slips(z: float, speed: float) -> dict[str, Any]:
    nz = 1000 * N * z
    phase, minute = np.arctan2(nz, speed), 60 * N
    return {
        "Stopping it now leaves it off to one side, and it swings again.": [speed, 0],
        "That is the swing that z alone would cause. The present speed adds to it.": [nz, 0],
        "nz and ż are at right angles on the circle, so they add as squares.": [nz + speed, 0],
        "That is how long ago it crossed the plane. It is now moving away.": [0, phase / minute],
        "That is the wait for the far end of the swing, where no burn can end it.": [
            0,
            (np.pi / 2 - phase) / minute,
        ],
        "A quarter of an orbit is the wait from the far end. It has yet to get there.": [0, T / 240],
        "Half an orbit is the wait from one crossing to the next. Some of it has gone.": [0, T / 120],
        "It crosses the plane twice an orbit, and that is the second time.": [
            0,
            (2 * np.pi - phase) / minute,
        ],
        "That is the wait if z and ż change places. Check the ratio in your arctangent.": [
            0,
            (np.pi / 2 + phase) / minute,
        ],
    }


@define(
    "cross-track-cost",
    chapter=10,
    difficulty="warm-up",
    title="Stop the swing",
    statement="""A chaser matches its target's circular orbit, 400 km up, except across it: it is at $z$ =
    {z}, and is moving toward $+z$ at {speed}. With as much time as you like, what is the least fuel that
    stops the swing, and how long is it until the first moment at which one burn of that size does it?""",
    given={"z": Given(1.5, "km", (0.5, 4, 0.05)), "speed": Given(1, "m/s", (0.5, 3, 0.1))},
    asks=[Ask("Δv", "m/s"), Ask("wait", "min")],
    hint="A burn cannot change $z$. Draw the swing as a circle in the plane of $nz$ and $ż$.",
    slips=_swing_slips,
)
def stop_swing(z: float, speed: float) -> Any:
    r"""At 400 km, $n = «n»$ rad/s, so $nz₀ = «nz»$ m/s. By [the cross-track solution](3#cw-z), the point
    $(nz, ż)$ goes round a circle:

    $$\begin{aligned} nz &= R\sin(nt + φ), \\ R &= \sqrt{«nz»^2 + «speed»^2} \\ &= «R» \text{ m/s}, \\
    φ &= \arctan(«nz»/«speed») \\ &= «phase» \text{ rad}. \end{aligned}$$

    A burn moves the point by its own size, so nothing less than $R$ can bring it to the centre. It moves
    it along the $ż$ axis, so one burn will do only when $z = 0$. That is next at

    $$t = \frac{π - φ}{n} = «wait:.0f» \text{ s} = «wait / 60» \text{ min}.$$

    The chaser is still moving outward, so the wait should lie between a quarter and a half of an orbit. It
    is «n * wait / (2 * np.pi):.2f» of one.
    """
    n = Orbit.circular(altitude=400).mean_motion
    nz = 1000 * n * z
    R, phase = np.hypot(nz, speed), np.arctan2(nz, speed)
    wait = (np.pi - phase) / n
    return R, wait / 60


successor(
    "cross-track-cost",
    "cross-track-cost-2",
    given={"z": Given(1.5, "km", (1.5, 4, 0.05)), "speed": Given(1, "m/s", (0.8, 1.5, 0.05))},
)


def _four_chasers(pick: Sampler) -> tuple[Any, ...]:
    """Trial arguments for four chasers: two cross the orbit plane before the deadline, and two do not.

    They cover both sides of the plane, and motion both toward it and away from it.
    """
    n, side = pick("n", 7e-4, 1.15e-3), np.sign(pick("side", -1, 1)) or 1
    crossing = np.array([0.3, 1.1, 1.9, 2.7]) + pick("crossing", 0, 0.15)
    deadline = np.array([1.0, 0.5, 2.6, 1.9]) + pick("deadline", 0, 0.15)
    radius = side * np.array([1, -1, -1, 1]) * [pick(f"radius {k}", 0.002, 0.003) for k in range(4)]
    return radius * np.sin(crossing) / n, -radius * np.cos(crossing), n, deadline / n


def _deadline_slips(z: Any, vz: Any, n: float, tof: Any) -> dict[str, Any]:
    one, first, last = np.hypot(n * z, vz), -n * z / np.tan(n * tof) - vz, n * z / np.sin(n * tof)
    two, in_time = abs(first) + abs(last), np.arctan2(n * z, -vz) % np.pi <= n * tof
    return {
        "One burn will do only if the chaser crosses the plane before its deadline.": one,
        "Two burns are wasteful for a chaser that crosses the plane in time by itself.": two,
        "Heading for the plane is not the test. Find when each chaser crosses it.": np.where(
            z * vz < 0, one, two
        ),
        "The burn that stops the chaser at the deadline has been left out.": np.where(
            in_time, one, abs(first)
        ),
        "The first burn is the velocity you need minus the one you have.": np.where(
            in_time, one, abs(first + vz) + abs(last)
        ),
        "Add the sizes of the burns. Opposite burns do not refund each other.": np.where(
            in_time, one, abs(first + last)
        ),
        "Separate burns add directly, and not as squares.": np.where(in_time, one, np.hypot(first, last)),
    }


@define(
    "write-swing-cost",
    chapter=10,
    title="Stop the swing, by a deadline",
    statement="""Four chasers match a target's circular orbit, of mean motion `n` in rad/s, except across it.
    The arrays `z` and `vz` hold their offsets and rates, in km and km/s. The array `tof` holds their
    deadlines, in s, each less than half an orbit away. Without `relmo`, find the least fuel with which each
    can be at rest at the target by its deadline, in the Clohessy–Wiltshire model.""",
    asks=[Ask("the costs", "km/s", 4)],
    tolerance=1e-3,
    hint="""Recall the shape of everything that 1 m/s can do. A job leaves it through an arc, which is one
    burn, or through a flat side, which is a burn now and another at the deadline.""",
    trial=_four_chasers,
    slips=_deadline_slips,
)
def swing_cost(z: Any, vz: Any, n: float, tof: Any) -> Any:
    r"""In [the fuel problem](10#fuel-problem) for $(nz, ż)$, there are two cases. If the chaser crosses the
    plane in time, one burn there costs $√(n²z² + ż²)$, and no plan can cost less. With under half an orbit
    it crosses at most once, so the test is whether [the free swing](3#cw-z) ends on the other side.

    Otherwise the job leaves the shape through a flat side, whose ends are a burn now and a burn at the
    deadline. With $θ = nt_f$, the chaser must leave at $-nz/\tan θ$, and arrives at $-nz/\sin θ$:

    $$Δv = \left|\frac{nz}{\tan θ} + ż\right| + \left|\frac{nz}{\sin θ}\right|.$$

    Take a chaser with $nz = «1000 * nz[1]»$ m/s, $ż = «1000 * vz[1]»$ m/s and $θ = «theta[1]»$ rad. Left
    alone it goes from $z = «z[1]»$ km to «z_end[1]» km, on the same side. So it pays

    $$«1000 * abs(first[1])» + «1000 * abs(last[1])» = «1000 * answer[1]» \text{ m/s}.$$

    With time to wait it would pay «1000 * one[1]» m/s. Hurrying costs more, as it must.
    """
    nz, theta = n * z, n * tof
    z_end = z * np.cos(theta) + vz / n * np.sin(theta)
    one = np.hypot(nz, vz)
    first, last = -nz / np.tan(theta) - vz, nz / np.sin(theta)
    return np.where(z * z_end <= 0, one, abs(first) + abs(last))


def _node_slips(e: float, anomaly: float, speed: float) -> dict[str, Any]:
    c, s, root = np.cos(np.radians(anomaly)), np.sin(np.radians(anomaly)), np.sqrt(1 - e**2)
    cost = speed * root * s / (1 + e * c)
    return {
        "That is the cost of stopping now. Burns farther from Earth have more leverage.": speed,
        "That is one burn where the planes next cross. Two burns elsewhere cost less.": speed
        * (1 - e * c)
        / (1 + e * c),
        "That compares whole speeds at the two crossings. Only the level speed is turned.": (
            speed * np.sqrt((1 + e**2 - 2 * e * c) / (1 + e**2 + 2 * e * c))
        ),
        "That rule is for a chaser that starts at perigee, so that the planes cross at apogee.": speed
        * (1 - e)
        / (1 + e),
        "A burn at apogee turns the plane about the wrong line, and cannot do this job.": speed
        * (1 - e)
        / (1 + e * c),
        "Along the minor axis the shape reaches as far as b, and not a.": cost * root,
        "Only the job's part across the flat side sets the cost. Resolve it along the minor axis.": cost / s,
        "The job is the present distance times ż, and that distance is not p.": speed * root * s,
    }


@define(
    "turn-the-plane",
    chapter=10,
    difficulty="challenge",
    title="Neither here nor there",
    statement="""A target's orbit has $e$ = {e}. At a true anomaly of {anomaly}, a chaser is alongside it,
    with $z = 0$, and is sliding across at $ż$ = {speed}. It has one whole orbit, and any number of burns, in
    which to end its cross-track motion. In the linear model, what is the least fuel that will do?""",
    given={
        "e": Given(0.7, "", (0.6, 0.8, 0.01)),
        "anomaly": Given(75, "deg", (70, 80, 1)),
        "speed": Given(2, "m/s", (1, 5, 0.1)),
    },
    asks=[Ask("Δv", "m/s")],
    hint="""A cross-track burn at the position $r$ changes the angular momentum by $r × Δv$. So what 1 m/s
    can do is a copy of the orbit and of its mirror image through Earth's centre, with the dents filled in.
    Where does the job leave that shape?""",
    slips=_node_slips,
)
def turn_plane(e: float, anomaly: float, speed: float) -> Any:
    r"""A cross-track burn $Δv_k$ at $\mathbf r_k$ tilts the angular momentum by $\mathbf r_k × Δv_k\,\hat{\mathbf z}$.
    To undo the present tilt, [the fuel problem](10#fuel-problem) asks for

    $$\sum_k Δv_k\,\mathbf r_k = -ż\,\mathbf r_0 .$$

    Take the part of that along the minor axis. No point of the orbit is farther than $b = p/√(1 - e²)$
    from the major axis, so we have [a bound](10#fuel-bound):

    $$\sum_k |Δv_k| \ge ż\,\frac{r_0\sin f}{b}.$$

    It is met by burns at the two ends of the minor axis, in opposite directions, provided that a mixture of
    them can also do the part along the major axis. That needs $|\cos f| \le e$, and here $\cos f = «np.cos(f):.3f»$.
    In units of $p$, $r_0 = 1/(1 + e\cos f) = «r»$ and $b = «b»$, so

    $$\begin{aligned} Δv &= «speed» × \frac{«r» × «np.sin(f)»}{«b»} \\ &= «answer» \text{ m/s}. \end{aligned}$$

    That beats stopping now, for «speed» m/s. It also beats waiting until the planes next cross, for
    «speed * r * (1 - e * np.cos(f))» m/s, because both burns are made where the leverage across the major
    axis is greatest.
    """
    f = np.radians(anomaly)
    r = 1 / (1 + e * np.cos(f))  # lengths are in units of p
    b = 1 / np.sqrt(1 - e**2)
    return speed * r * np.sin(f) / b


def _thrifty_advice(plan: Plan) -> str:
    """The likeliest reason that a plan misses."""
    backward = [Burn(burn.time, -burn.dv) for burn in plan.burns]
    if Plan(plan.model, plan.state, backward).miss_distance < plan.miss_distance / 10:
        return "Every burn looks reversed. At the top of the loop, it is a forward burn that shrinks it."
    for start, advice in (
        (
            plan.state * [1, 0, 1, 1, 1, 1],
            "The lead has been left out. Share the burns unequally, so that a drift closes it.",
        ),
        (
            plan.state * [1, -1, 1, 1, 1, 1],
            "Those burns suit a start behind the station, and you start ahead.",
        ),
        (
            plan.state * [1, 1, 1, 1, 0, 1],
            "Those burns suit a start at rest. A loop that does not drift has ẏ = −2nx.",
        ),
        (
            plan.state * [1, 1, 1, 1, 0.75, 1],
            "Those burns suit a circular orbit. A loop that does not drift has ẏ = −2nx.",
        ),
    ):
        if suits(plan, ClohessyWiltshire(STATION), start):
            return advice
    return "Follow the centre of the loop, and its size, through each burn."


def _fly_thrifty(burns: list[Burn], height: float, ahead: float) -> str:
    h = height / 1000
    plan = flown(
        TwoBody(STATION),
        [h, ahead / 1000, 0, 0, -2 * N * h, 0],
        burns,
        until=3 * T,
        view=View(goal=(0, 0, 0), within=0.005),
    )
    require_arrival(plan, 5, 5, _thrifty_advice(plan) if plan.miss_distance > 0.005 else "")
    if sum(abs(burn.dv[1]) for burn in burns) < 0.98 * plan.total_dv:
        advice = "Only an along-track burn shrinks the loop at the full rate. A radial one does half as well."
    else:
        advice = "A burn shrinks the loop at the full rate only if it is forward at the top, or backward at the bottom."
    return require_budget(plan, 1.01 * N * height / 2, advice)


@define(
    "design-thrifty",
    chapter=10,
    difficulty="challenge",
    title="Down to the bound",
    statement="""A chaser is at the top of a 2:1 ellipse that does not drift, {height} above a station
    and {ahead} ahead of it. The station's orbit is a circle 400 km up. No burn of size $Δv$ can change
    the ellipse's half-height by more than $2Δv/n$, which gives a lower bound on the fuel. Within three
    orbits, get to within 5 m and 5 mm/s of the station in `TwoBody`, for no more than 1% above that
    bound.""",
    given={"height": Given(150, "m", (100, 200, 2)), "ahead": Given(80, "m", (20, 120, 2))},
    hint="Use along-track burns only: backward at the bottom of the loop and forward at the top. Three of "
    "them, half an orbit apart, leave one freedom with which to close the gap.",
    flight=_fly_thrifty,
)
def thrifty(height: float, ahead: float) -> Any:
    r"""The half-height is $A = «height»$ m, so the bound is $nA/2 = «2e6 * b»$ mm/s. To meet it, every burn must
    shrink the loop at the full rate. Burn forward by $a$ at the top, backward by $b$ at the bottom, and forward
    by $c$ at the next top.

    To remove the loop, $a + b + c = nA/2$. To end with no drift, $b = a + c$. By [the drift
    formula](3#cw-drift), the centre moves by $-1.5Ta$ in the first half orbit and by $+1.5Tc$ in the second,
    and together those must cancel the lead. With $T = «T:.1f»$ s,

    $$\begin{aligned} a + c &= b = \frac{nA}{4} = «1e6 * b» \text{ mm/s}, \\
    a - c &= \frac{«ahead» \text{ m}}{1.5T} = «1e6 * difference» \text{ mm/s}. \end{aligned}$$

    So $a = «1e6 * a»$ mm/s and $c = «1e6 * c»$ mm/s. Both are positive, so no burn works against the others,
    and the three add up to the bound. The first is the larger, as it should be: a chaser that is ahead must
    spend some time higher up.
    """
    station = Orbit.circular(altitude=400)
    n, T = station.mean_motion, station.period
    b, difference = n * height / 1000 / 4, ahead / 1000 / (1.5 * T)
    a, c = (b + difference) / 2, (b - difference) / 2
    return [Burn(0, [0, a, 0]), Burn(T / 2, [0, -b, 0]), Burn(T, [0, c, 0])]
