"""Problems for chapter 12: phasing, and when to leave a coelliptic orbit."""

from typing import Any

import numpy as np

from relmo import EARTH, Orbit
from relmo.course.definition import define
from relmo.course.feedback import Ask
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)


def _wait_slips(altitude: float, lead: float, final: float) -> dict[str, Any]:
    R, a, n = STATION.a, EARTH.radius + altitude, STATION.mean_motion
    right, nc, hours = (
        phasing_wait(altitude, lead, final),
        n * (R / a) ** 1.5,
        np.radians(lead - final) / 3600,
    )
    return {
        "That is the first-order rule, which is too rough so far down. Use the two mean motions.": hours
        / (1.5 * n * (R - a) / R),
        "The wait ends before the chaser draws level. Only part of the lead is to be gained.": right
        * lead
        / (lead - final),
        "The station moves too. The lead shrinks at the difference of the two rates.": hours / nc,
        "The chaser's path is shorter as well as faster. Compare angular rates, and not speeds.": hours
        / ((nc * a - n * R) / R),
        "That is the time to gain a whole lap.": right * 360 / (lead - final),
        "That is the number of the station's orbits. Turn it into hours.": right * 3600 / STATION.period,
        "The lower orbit is the faster, so the chaser need not go the long way round.": right
        * (360 / (lead - final) - 1),
        "The gain in one of the station's orbits has been paired with the chaser's period.": right * n / nc,
    }


@define(
    "phasing-wait",
    chapter=12,
    difficulty="warm-up",
    title="How long in the low orbit?",
    statement="""A cargo ship is on a circle {altitude} up. A station on a circle 400 km up, in the same plane,
    leads it by {lead}. The ship will start to climb when the lead is {final}. How long must it wait? Use the exact
    mean motions.""",
    given={
        "altitude": Given(220, "km", (200, 250, 5)),
        "lead": Given(75, "deg", (40, 130, 1)),
        "final": Given(8, "deg", (6, 10, 1)),
    },
    asks=[Ask("wait", "h")],
    hint="Find each mean motion from its radius. The lead shrinks at their difference.",
    slips=_wait_slips,
)
def phasing_wait(altitude: float, lead: float, final: float) -> Any:
    r"""The radii are $R = «R:.1f»$ km and $a = «a:.1f»$ km. Their [mean motions](12#phase-rate) nearly cancel, so
    keep six figures:

    $$\begin{aligned} n &= \sqrt{μ/R^3} = «n:.6g» \text{ rad/s}, \\
    n_c &= \sqrt{μ/a^3} = «nc:.6g» \text{ rad/s}. \end{aligned}$$

    The ship must gain $«lead - final»°$, so [the wait](12#phasing-wait) is

    $$\begin{aligned} t_w &= \frac{\phi_0 - \phi_1}{n_c - n} = \frac{«gain»}{«nc - n»} \\
    &= «wait:.0f» \text{ s} = «answer» \text{ h}. \end{aligned}$$

    As a check, [the first-order rule](12#phase-gain) gives $«540 * (R - a) / R:.3g»°$ in each of the station's
    orbits, and so «gain / (1.5 * n * (R - a) / R) / 3600:.3g» h. That is a few per cent too long.
    """
    R, a = EARTH.radius + 400, EARTH.radius + altitude
    n, nc = np.sqrt(EARTH.mu / R**3), np.sqrt(EARTH.mu / a**3)
    gain = np.radians(lead - final)
    wait = gain / (nc - n)
    return wait / 3600


def _overshoot_slips(**given: float) -> dict[str, Any]:
    reasons = {
        1: "Down there the station never catches you, and you must gain the rest of a lap. Another way is sooner.",
        2: "The station does catch you there, but another way is sooner. Divide each angle to go by its own rate.",
        3: "The ellipse's mean rate is set by its semi-major axis, and not by its apogee. Another way is sooner.",
    }
    return {words: option for option, words in reasons.items() if option != overshoot(**given)}


@define(
    "launched-early",
    chapter=12,
    title="Launched too early",
    trains="judgement",
    statement="""You are on a circle 220 km up, and {ahead} *ahead* of a station whose orbit is a circle 400 km
    up, in the same plane. Which brings you level with it soonest? Judge by the mean motions, and ignore the
    time taken to change orbit.

    1. Stay where you are.

    2. Move to a circle {circle} up.

    3. Raise your apogee to {apogee} up, and leave your perigee where it is.""",
    given={
        "ahead": Given(40, "deg", (40, 160, 40)),
        "circle": Given(450, "km", (420, 480, 30)),
        "apogee": Given(640, "km", (640, 800, 80)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="For each, find the semi-major axis. Which spacecraft then gains, and through what angle must it gain?",
    slips=_overshoot_slips,
)
def overshoot(ahead: float, circle: float, apogee: float) -> Any:
    r"""Only the semi-major axis sets [the gain in each orbit](12#phase-gain) of the station. The ellipse's is that of
    a circle $(220 + «apogee»)/2 = «heights[2]»$ km up. With $R = «R:.0f»$ km, the three gains are

    $$\begin{aligned} &360°\left[(R/a)^{3/2} - 1\right] \\
    &\quad = «gains[0]:.3g»°,\ «gains[1]:.3g»°,\ «gains[2]:.3g»°. \end{aligned}$$

    On the low circle you pull away, and must gain $«360 - ahead»°$ to come up from behind. On the other two you
    need only lose $«ahead»°$. The [waits](12#phasing-wait), in orbits, are

    $$\begin{aligned} «360 - ahead» / «gains[0]:.3g» &= «waits[0]:.3g», \\
    «ahead» / «-gains[1]:.3g» &= «waits[1]:.3g», \\ «ahead» / «-gains[2]:.3g» &= «waits[2]:.3g». \end{aligned}$$

    Option «answer» is the soonest. As a check, a gain is positive only where $a < R$. Soonest need not be
    best, since fuel spent in climbing above the station is spent again in coming down.
    """
    heights = np.array([220, circle, (220 + apogee) / 2])
    R, a = EARTH.radius + 400, EARTH.radius + heights
    gains = 360 * ((R / a) ** 1.5 - 1)
    waits = np.where(gains > 0, 360 - ahead, -ahead) / gains
    return 1 + int(np.argmin(waits))


def _sighting_slips(height: float, depth: float, elevation: float) -> dict[str, Any]:
    R, eps = 1737.4 + height, np.radians(elevation)
    phase, distance = sighting(height, depth, elevation)
    flat, theirs = depth / np.tan(eps), eps - np.arccos(R / (R - depth) * np.cos(eps))
    return {
        "That takes the two orbits for straight lines. Use the triangle with a corner at the Moon's centre.": [
            np.degrees(flat / R),
            depth / np.sin(eps),
        ],
        "That measures the elevation from the target's horizontal. The crew measure it from their own.": [
            np.degrees(theirs),
            (R - depth) * np.sin(theirs) / np.cos(eps),
        ],
        "That is φ + El. Take the elevation off.": [phase + elevation, 0],
        "That is the distance along the orbit. The range is the straight line, which also climbs.": [
            0,
            R * np.radians(phase),
        ],
        "In the law of sines, the angle at the lander is opposite the longer radius, which is the target's.": [
            0,
            distance * (R - depth) / R,
        ],
        "That is the horizontal part of the range.": [0, distance * np.cos(eps)],
        "The elevation is measured from the horizontal, and not from the vertical.": sighting(
            height, depth, 90 - elevation
        ),
        "That uses Earth's radius. These orbits are about the Moon.": sighting(
            height + EARTH.radius - 1737.4, depth, elevation
        ),
        "The height has been used as a radius. Add the Moon's.": sighting(height - 1737.4, depth, elevation),
    }


@define(
    "elevation-cue",
    chapter=12,
    title="What the window tells you",
    statement="""A command module circles the Moon, whose radius is 1737.4 km, at a height of {height}. A lander
    follows in the same plane, on a circle {depth} lower. Its crew see the command module ahead, {elevation} above
    their own horizontal. What is the phase angle, and what range should their radar show?""",
    given={
        "height": Given(120, "km", (90, 150, 5)),
        "depth": Given(32, "km", (26, 40, 1)),
        "elevation": Given(20, "deg", (15, 24, 0.5)),
    },
    asks=[Ask("phase angle", "deg"), Ask("range", "km")],
    tolerance=0.005,
    hint="Draw the triangle of the two spacecraft and the Moon's centre. Its angle at the lander is $90° + El$.",
    slips=_sighting_slips,
)
def sighting(height: float, depth: float, elevation: float) -> Any:
    r"""The radii are $R = «R:.1f»$ km and $R - d = «r:.1f»$ km. The triangle with the Moon's centre has the angle
    $\phi$ there, and $90° + El$ at the lander. The law of sines gives [the phase angle](12#elevation):

    $$\begin{aligned} \cos(\phi + El) &= \frac{«r:.1f»}{«R:.1f»}\cos «elevation»° \\ &= «np.cos(phi + eps):.6f», \\
    \phi &= «np.degrees(phi + eps):.3f»° - «elevation»° \\ &= «answer[0]»°. \end{aligned}$$

    The same law gives the side that faces $\phi$, which is the range:

    $$\frac{R\sin\phi}{\cos El} = «distance» \text{ km}.$$

    As a check, straight and parallel paths would give $d/\sin El = «depth / np.sin(eps)»$ km. The true range is
    less, because the upper orbit bends down to meet the line of sight.
    """
    R, eps = 1737.4 + height, np.radians(elevation)
    r = R - depth
    phi = np.arccos(r / R * np.cos(eps)) - eps
    distance = R * np.sin(phi) / np.cos(eps)
    return [np.degrees(phi), distance]


def _line_of_sight_slips(depth: float, travel: float) -> dict[str, Any]:
    tau, unit = np.radians(travel), 1000 * STATION.mean_motion * depth
    s, c = np.sin(tau), np.cos(tau)
    inverse = np.linalg.inv([[s, 2 * (1 - c)], [2 * (c - 1), 4 * s - 3 * tau]])
    slope, still = inverse[:, 1], inverse @ [1, -1.5 * tau]  # the burn is still + slope cot El

    def aligned(base: Any, root: int = 1) -> list[float]:
        k = np.sort(np.roots([slope[0], base[0] - slope[1], -base[1]]).real)[root]
        return [np.degrees(np.arctan2(1, k)), unit * np.hypot(*(base + slope * k))]

    elevation, burn = line_of_sight(depth, travel)
    eps = np.radians(elevation)
    return {
        "That is the other root, with the station nearly overhead. Take the lower elevation.": aligned(
            still, 0
        ),
        "That is Apollo's elevation. Yours depends on your own angle of travel.": [
            26.6,
            unit * np.hypot(*(still + slope / np.tan(np.radians(26.6)))),
        ],
        "That is the angle from the vertical. The root of the quadratic is cot El.": [90 - elevation, 0],
        "That is cot El. Turn it into an angle.": [1 / np.tan(eps), 0],
        "That is only the burn's forward part.": [0, burn * np.cos(eps)],
        "That is only the burn's upward part.": [0, burn * np.sin(eps)],
        "That is the relative speed after the burn. The lower circle already gave part of it.": [
            0,
            np.hypot(burn * np.sin(eps), burn * np.cos(eps) + 1.5 * unit),
        ],
        "That is the first burn of a Hohmann transfer, which is horizontal and takes 180°.": [0, unit / 4],
    }


@define(
    "line-of-sight-burn",
    chapter=12,
    difficulty="challenge",
    title="An elevation of your own",
    trains="derivation",
    statement="""A chaser is on a circle {depth} below a station, whose orbit is a circle 400 km up. It is to burn
    once, and reach the station after {travel} of the station's travel. In the Clohessy–Wiltshire model, derive a
    quadratic in $k = 1/tan El$ for the elevations $El$ at which that burn points straight at the station. What
    is the lower
    of them, and how large is the burn then?""",
    given={"depth": Given(4, "km", (2, 6, 0.1)), "travel": Given(100, "deg", (80, 115, 1))},
    asks=[Ask("elevation", "deg"), Ask("Δv", "m/s")],
    hint="Each part of the burn is linear in $k$. Along the line of sight, $Δv_y = k Δv_x$.",
    slips=_line_of_sight_slips,
)
def line_of_sight(depth: float, travel: float) -> Any:
    r"""Write $k = \cot El$ and $τ = nt_f = «tau»$ rad. Invert the in-plane part of [the block](3#cw-rv) $Φ_rv$, and put
    it into [the burn from a coelliptic orbit](12#coelliptic-burn):

    $$\begin{aligned} Δv_x &= nd\,(P - qk)/D, \\ Δv_y &= nd\,(Q + k\sin τ)/D, \end{aligned}$$

    where

    $$\begin{aligned} q &= 2(1 - \cos τ) = «q», \\ P &= 4\sin τ - 3τ\cos τ = «P», \\
    Q &= q - \tfrac32 τ\sin τ = «Q», \\ D &= 4q - 3τ\sin τ = «D». \end{aligned}$$

    The station is $k$ times as far ahead as it is above, so the burn points at it if $Δv_y = k\,Δv_x$:

    $$qk^2 - (P - \sin τ)\,k + Q = 0.$$

    The larger root, $k = «k»$, is the lower elevation, $El = «answer[0]»°$. With $nd = «1000 * n * depth»$ m/s, the
    burn is «1000 * dvx» m/s up and «1000 * dvy» m/s forward, or «answer[1]» m/s in all. As a check, the ratio of
    those parts is $k$. The depth is not in the quadratic, so one elevation serves a crew who are a little high or low.
    """
    n, tau = Orbit.circular(altitude=400).mean_motion, np.radians(travel)
    q = 2 * (1 - np.cos(tau))
    P = 4 * np.sin(tau) - 3 * tau * np.cos(tau)
    Q = q - 1.5 * tau * np.sin(tau)
    D = 4 * q - 3 * tau * np.sin(tau)
    b = P - np.sin(tau)
    k = (b + np.sqrt(b**2 - 4 * q * Q)) / (2 * q)
    dvx = n * depth * (P - q * k) / D
    dvy = n * depth * (Q + k * np.sin(tau)) / D
    return [np.degrees(np.arctan(1 / k)), 1000 * np.hypot(dvx, dvy)]
