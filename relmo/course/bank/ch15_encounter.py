"""Problems for chapter 15: two-line elements, the encounter plane, and the dodge."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo import EARTH, Burn, ClohessyWiltshire, Orbit
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown, require_budget
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

SATELLITE = Orbit.circular(altitude=780)


def _two_line_slips(motion: float, digits: float) -> dict[str, Any]:
    e = digits / 1e7

    def heights(rate: float, e: float = e) -> Any:
        return (EARTH.mu / rate**2) ** (1 / 3) * np.array([1 - e, 1 + e]) - EARTH.radius

    n = 2 * np.pi * motion / 86_400
    return {
        "That is a distance from Earth's centre. Subtract Earth's radius.": heights(n) + EARTH.radius,
        "The set counts revolutions, and Kepler's law needs radians.": heights(n / (2 * np.pi)),
        "The day of a two-line set has 86,400 s. It is not the sidereal day.": heights(n * 86_400 / 86_164.1),
        "The point goes before all seven digits, so keep the leading zero.": heights(n, 10 * e),
        "The point goes directly before the seven digits. Add no zero of your own.": heights(n, e / 10),
        "That is the mean altitude. Perigee and apogee lie ae to either side of it.": heights(n, 0),
        "The eccentricity multiplies the semi-major axis, and not the altitude.": heights(n, 0)
        * [1 - e, 1 + e],
    }


@define(
    "read-two-lines",
    chapter=15,
    difficulty="warm-up",
    title="Two fields of a two-line set",
    statement="""In the two-line set of a piece of debris, the mean motion is {motion} revolutions a day. The
    eccentricity's seven digits, which follow an unwritten decimal point, are 0{digits}. To see whose orbits it
    might cross, estimate the altitudes of its perigee and apogee by Kepler's third law. Take
    $μ$ = 398,600 km³/s² and $R_E$ = 6378 km.""",
    given={
        "motion": Given(14.31, "", (14.1, 14.7, 0.01)),
        "digits": Given(204_170, "", (120_000, 280_000, 10)),
    },
    asks=[Ask("perigee altitude", "km"), Ask("apogee altitude", "km")],
    hint="Turn the mean motion into rad/s, with 86,400 s to the day. Then $a³ = μ/n²$.",
    slips=_two_line_slips,
)
def apsides(motion: float, digits: float) -> Any:
    r"""The eccentricity is $e = «e:.7f»$. The mean motion gives the size of the orbit:

    $$\begin{aligned} n &= 2π × «motion» / 86400 \\ &= «n:.6g» \text{ rad/s}, \\
    a &= (μ/n^2)^{1/3} = «a:.1f» \text{ km}. \end{aligned}$$

    The mean altitude is «a - EARTH.radius:.1f» km, and the apsides lie $ae = «a * e:.1f»$ km to either side, at
    «answer[0]:.1f» and «answer[1]:.1f» km. As a check, the period is «1440 / motion:.0f» minutes, as suits a
    low orbit.

    These are mean elements, so the true heights differ by some kilometres. That will do to choose which pairs
    to look at. To find [a miss](15#encounter-miss) of a few hundred metres, give the set to SGP4.
    """
    e = digits / 1e7
    n = 2 * np.pi * motion / 86_400
    a = (EARTH.mu / n**2) ** (1 / 3)
    return a * (1 - e) - EARTH.radius, a * (1 + e) - EARTH.radius


def _miss_slips(x: float, y: float, z: float, vy: float, vz: float) -> dict[str, Any]:
    dr, v_rel = np.array([x, y, z]), np.array([0, vy, vz])
    t, miss = closest(x, y, z, vy, vz)
    return {
        "Check the sign of the time. If the two are closing, the closest approach is still to come.": (
            -t,
            norm(dr - v_rel * t),
        ),
        "That treats the whole range as lying along the velocity. Only a part of it does.": (
            norm(dr) / norm(v_rel),
            norm(dr),
        ),
        "That is for the moment when y = 0. The debris moves in z too.": (-y / vy, norm(dr - v_rel * y / vy)),
        "That is for the moment when z = 0. The debris moves in y too.": (-z / vz, norm(dr - v_rel * z / vz)),
        "That is the part of the offset along the velocity. The miss is the part across it.": (
            t * norm(v_rel),
        )
        * 2,
        "The difference in height is only one part of the miss.": (0, x),
        "The difference in height is a part of the miss too.": (0, np.sqrt(miss**2 - x**2)),
    }


@define(
    "miss-in-the-plane",
    chapter=15,
    title="When, and by how much?",
    statement="""At one step of a search, a piece of debris is at $x$ = {x}, $y$ = {y} and $z$ = {z} from a
    satellite. Its inertial velocity less the satellite's is level, and has parts of {vy} along $y$ and {vz}
    along $z$. Take both paths to be straight. How much later is the closest approach, and how close is it?""",
    given={
        "x": Given(240, "m", (200, 300, 5)),
        "y": Given(1500, "m", (1400, 1700, 10)),
        "z": Given(-600, "m", (-700, -500, 10)),
        "vy": Given(-9, "km/s", (-9.6, -8.4, 0.1)),
        "vz": Given(7.3, "km/s", (7.1, 7.4, 0.1)),
    },
    asks=[Ask("time", "ms"), Ask("miss distance", "m")],
    hint="At the closest approach, the relative position is at right angles to the relative velocity.",
    slips=_miss_slips,
)
def closest(x: float, y: float, z: float, vy: float, vz: float) -> Any:
    r"""A kilometre a second is a metre a millisecond, so work in m and ms. [The closest
    approach](15#encounter-miss) comes when $δ\mathbf r + \mathbf v_{\rm rel}\,t$ is at right angles to
    $\mathbf v_{\rm rel}$:

    $$\begin{aligned} t_{ca} &= -\frac{δ\mathbf r·\mathbf v_{\rm rel}}{v_{\rm rel}^2} \\
    &= \frac{«-(dr @ v_rel)»}{«v_rel @ v_rel»} = «t» \text{ ms}. \end{aligned}$$

    The miss vector is the offset then,

    $$\mathbf m = «miss:.1f» \text{ m},$$

    which lies in the encounter plane and is «answer[1]» m long. As a check, the range at the step was
    «norm(dr)» m, of which «t * norm(v_rel)» m lay along the velocity, and Pythagoras gives the same miss. A search
    that trusted its steps would have reported «norm(dr) / answer[1]:.1f» times as much room as there is.
    """
    dr, v_rel = np.array([x, y, z]), np.array([0, vy, vz])
    t = -(dr @ v_rel) / (v_rel @ v_rel)
    miss = dr + v_rel * t
    return t, norm(miss)


def _dodge_slips(angle: float, miss: float, orbits: float) -> dict[str, Any]:
    theta, right = np.radians(angle), dodge(angle, miss, orbits)
    head_on = right * np.cos(theta / 2)
    return {
        "Part of the shift lies along the relative velocity, and only changes the time of passing.": head_on,
        "That uses the part of the shift along the relative velocity. The miss is the part across it.": head_on
        / np.sin(theta / 2),
        "Project on the plane normal to the relative velocity, and not to the debris's own.": head_on
        / np.sin(theta),
        "The relative velocity bisects an angle. Draw the triangle of velocities.": head_on / -np.cos(theta),
        "Only a part of the shift counts, so the burn must be larger for it, and not smaller.": head_on
        * np.cos(theta / 2),
        "A burn along-track changes the period, and drifts three times as fast as a straight line would.": 3
        * right,
        "That is the burn for one orbit of warning. The drift goes on in every orbit.": orbits * right,
        "That would open the gap in height, half an orbit on. After whole orbits the height is as it was.": 250
        * SATELLITE.mean_motion
        * miss,
    }


@define(
    "dodge-along-track",
    chapter=15,
    title="A day's warning is worth a lot",
    statement="""A satellite's orbit is a circle 780 km up. A piece of debris is predicted to hit it dead
    centre. Both will be flying level at the same speed, with {angle} between their velocities. The satellite
    burns along-track, exactly {orbits} orbits beforehand. In the Clohessy–Wiltshire model, how large a burn
    makes the miss distance {miss}?""",
    given={
        "angle": Given(140, "deg", (126, 150, 1)),
        "miss": Given(600, "m", (400, 1000, 10)),
        "orbits": Given(14, "", (8, 16, 1)),
    },
    asks=[Ask("the burn's size", "mm/s")],
    hint="""After whole orbits the shift is all along-track. Draw the two velocities and their difference. How
    much of the shift lies across that difference?""",
    slips=_dodge_slips,
)
def dodge(angle: float, miss: float, orbits: float) -> Any:
    r"""The period is $T = «T»$ s, so the burn comes $τ = «tau»$ s early. After whole orbits, [the
    shift](15#dodge-shift) has $Δx = 0$ and $Δy = -3τ\,Δv$.

    Only its part in [the encounter plane](15#encounter-miss) counts. The two velocities are equal sides of a
    triangle, with $θ = «angle»°$ between them, and its base is the relative velocity. So the plane is at $θ/2$
    to the satellite's track, and

    $$\begin{aligned} |Δy| &= \frac{«miss» \text{ m}}{\cos «angle / 2»°} = «shift» \text{ m}, \\
    Δv &= \frac{|Δy|}{3τ} = «answer» \text{ mm/s}. \end{aligned}$$

    As a check, the burn grows without limit as $θ$ nears 180°. Arriving late is no escape from something that
    comes head-on along your own track.
    """
    T, theta = Orbit.circular(altitude=780).period, np.radians(angle)
    tau = orbits * T
    shift = miss / np.cos(theta / 2)
    return 1000 * shift / (3 * tau)


def _fly_dodge(burns: list[Burn], warning: float, above: float, clear: float, budget: float) -> str:
    n, T, t = SATELLITE.mean_motion, SATELLITE.period, 60 * warning
    plan = flown(
        ClohessyWiltshire(SATELLITE),
        np.zeros(6),
        burns,
        until=3 * T,
        most=4,
        view=View(until=t, keep_out=clear / 1000, avoid=(above / 1000, 0, 0)),
    )
    (x, y, z, *_), end = 1000 * plan.trajectory(t), 1000 * plan.trajectory(plan.t_end)
    if (miss := np.hypot(x - above, z)) < clear:
        if min(burn.time for burn in burns) >= t:
            advice = "Every burn comes too late. Times are in seconds from now."
        elif np.hypot(x + above, z) >= clear:
            advice = "You have moved up, toward the debris. The other way is shorter."
        elif abs(y) > 10 * np.hypot(x, z):
            advice = "You have moved along-track, which only changes the moment at which it passes."
        else:
            advice = "A burn along-track changes the height most on the far side of the orbit."
        raise Wrong(f"The debris passes {distance_text(miss / 1000)} from you. {advice}")
    if (drift := abs(3 * T * (end[4] + 2 * n * end[0]))) > 20:
        raise Wrong(
            f"The debris misses, but you are left drifting {distance_text(drift / 1000)} in each orbit. "
            "Your along-track burns must add up to nothing."
        )
    cost = require_budget(plan, budget, "Which way of burning, and how long before, moves you farthest in x?")
    return f"The debris passes {miss:.0f} m from you. {cost}"


@define(
    "design-dodge",
    chapter=15,
    difficulty="challenge",
    title="Head-on",
    statement="""Your orbit is a circle 780 km up. In {warning}, a piece of debris will come head-on along the
    $y$ axis, and pass {above} above the place where you would be. With at most four burns, in the next three
    orbits, make it miss by {clear} or more. You must keep your place in a constellation too, so after the last
    burn you may drift no more than 20 m in each orbit. The model is `ClohessyWiltshire`, about your present
    orbit.""",
    given={
        "warning": Given(80, "min", (55, 140, 1)),
        "above": Given(60, "m", (40, 120, 5)),
        "clear": Given(400, "m", (300, 700, 10)),
    },
    hint="The encounter plane holds $x$ and $z$, so a shift in $y$ gains nothing. Is it shorter to go over or under?",
    flight=_fly_dodge,
    budget=lambda warning, above, clear: 0.53 * SATELLITE.mean_motion * (clear - above),
)
def head_on(warning: float, above: float, clear: float) -> Any:
    r"""The relative velocity is along $y$, so only $x$ and $z$ count. A radial or a cross-track burn changes
    those by $Δv/n$ at most. An along-track one [does four times as well](15#dodge-shift), half an orbit later:

    $$Δx = \frac{2Δv}{n}(1 - \cos π) = \frac{4Δv}{n}.$$

    The debris is already «above» m above you, so go down, by «clear - above» m and a metre to spare. With
    $n = «n»$ rad/s,

    $$Δv = -\tfrac14 n × «drop» \text{ m} = «1000 * dv» \text{ m/s}.$$

    Burn at $«60 * warning» - «T / 2:.1f» = «t:.1f»$ s. The smaller orbit gains «-3000 * dv * T:.0f» m in each
    turn, so undo the burn one orbit later, when you are back at your old height. The total is «-2000 * dv» m/s.
    As a check, the two burns add to nothing, so you are on the old circle again, a little ahead.
    """
    orbit = Orbit.circular(altitude=780)
    n, T = orbit.mean_motion, orbit.period
    drop = clear - above + 1
    t, dv = 60 * warning - T / 2, -n * drop / 4 / 1000
    return [Burn(t, [0, dv, 0]), Burn(t + T, [0, -dv, 0])]
