"""Problems for chapter 9: which way a tangent burn points, and what it does to the period."""

from typing import Any

import numpy as np

from relmo import EARTH
from relmo._arrays import Array
from relmo.course.bank.ch04_slips import merged
from relmo.course.definition import define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _component_slips(anomaly: float, e: float, burn: float) -> dict[str, Any]:
    f, (degrees, radial) = np.radians(anomaly), along_velocity(anomaly, e, burn)
    climb, level, gamma = e * np.sin(f), 1 + e * np.cos(f), np.radians(degrees)

    def leaning(angle: float) -> list[float]:
        return [90 - np.degrees(angle), burn * np.sin(angle)]

    return {
        "That is the angle from the horizontal. γ is measured from straight up.": [90 - degrees, 0],
        "That is the level part of the burn. γ is measured from straight up, so use its cosine.": [
            0,
            burn * np.sin(gamma),
        ],
        "That is a sinking spacecraft's. After perigee it climbs, so γ is below 90°.": [
            180 - degrees,
            -radial,
        ],
        "The level speed goes as 1 + e cos f, and that divisor is left out.": leaning(np.arctan(climb)),
        "The level speed goes as 1 + e cos f, with a plus sign.": leaning(np.arctan(climb / (2 - level))),
        "The ratio of the two speeds is a tangent. Take its arctangent.": leaning(climb / level),
        "The sine and cosine of f have changed places. At perigee the climb must vanish.": leaning(
            np.arctan((level - 1) / (1 + climb))
        ),
        "That takes the whole burn as its level part. It is the hypotenuse.": [0, burn * climb / level],
    }


@define(
    "tangent-components",
    chapter=9,
    difficulty="warm-up",
    title="Along the velocity",
    statement="""A spacecraft is {anomaly} past perigee on an orbit with $e$ = {e}. It speeds up by
    {burn}, with a tangent burn. What are its flight-direction angle, and the radial part of that burn?""",
    given={
        "anomaly": Given(100, "deg", (40, 150, 1)),
        "e": Given(0.4, "", (0.15, 0.7, 0.01)),
        "burn": Given(2, "m/s", (0.5, 5, 0.1)),
    },
    asks=[Ask("γ", "deg"), Ask("radial Δv", "m/s")],
    tolerance=0.005,
    hint="The radial and level parts of the velocity are in the ratio $e sin f$ to $1 + e cos f$.",
    slips=_component_slips,
)
def along_velocity(anomaly: float, e: float, burn: float) -> Any:
    r"""At $f = «anomaly»°$ the radial and level speeds are in the ratio of $e\sin f = «climb»$ to
    $1 + e\cos f = «level»$. So [the flight-direction angle](9#flight-direction) is

    $$\begin{aligned} γ &= 90° - \arctan\frac{«climb»}{«level»} \\
    &= 90° - «90 - answer[0]:.2f»° = «answer[0]:.2f»°. \end{aligned}$$

    It is measured from straight up, and a tangent burn points the same way. Its radial part is

    $$\begin{aligned} Δv_x &= Δv\cos γ = «burn» × «np.cos(gamma)» \\ &= «answer[1]» \text{ m/s}. \end{aligned}$$

    Between perigee and apogee the spacecraft climbs, so $γ$ should be below $90°$ and the burn should have an upward
    part. Both are so.
    """
    f = np.radians(anomaly)
    climb, level = e * np.sin(f), 1 + e * np.cos(f)
    gamma = np.pi / 2 - np.arctan(climb / level)
    return np.degrees(gamma), burn * np.cos(gamma)


successor(
    "tangent-components",
    "tangent-components-2",
    given={
        "anomaly": Given(100, "deg", (100, 145, 1)),
        "e": Given(0.4, "", (0.35, 0.62, 0.01)),
        "burn": Given(2, "m/s", (0.5, 5, 0.1)),
    },
)


def _pointing_slips(e: float, anomaly: float, y: float) -> dict[str, Any]:
    right = pointing(e, anomaly, y) - 1
    return {
        "The level part is right, and the radial part is not. Are you climbing or sinking? A braking burn points "
        "against the velocity in both parts.": 1 + (right ^ 1),
        "That burn is not along the line of your velocity. Decide first whether you need a longer period or a "
        "shorter one, and then whether you are climbing.": 1 + (right ^ 2),
        "That burn is tangent, but widens the gap. Speeding up lengthens the period, and so brings you back "
        "later.": 1 + (right ^ 3),
    }


@define(
    "which-way-to-point",
    chapter=9,
    difficulty="warm-up",
    trains="judgement",
    title="Which way does the burn point?",
    statement="""You and your target are on the very same ellipse, with $e$ = {e}. Your true anomaly is {anomaly},
    and in the target's frame you are at $y$ = {y}. You make one small tangent burn now, so as to meet the target
    when you next come back to this point of the orbit. Which way does the change of velocity point?

    1. Forward and up.

    2. Forward and down.

    3. Backward and up.

    4. Backward and down.""",
    given={
        "e": Given(0.3, "", (0.2, 0.5, 0.05)),
        "anomaly": Given(255, "deg", (15, 345, 30)),
        "y": Given(-2.5, "km", (-4.5, 4.5, 1)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="Must your next lap take more time than the target's, or less? And which way does your velocity lean?",
    slips=_pointing_slips,
)
def pointing(e: float, anomaly: float, y: float) -> Any:
    r"""You are «abs(y)» km «"ahead of" if faster else "behind"» the target, so it passes this point
    «"after" if faster else "before"» you do. To meet it here, your next lap must be
    «"longer" if faster else "shorter"» than its own. That takes «"more" if faster else "less"» energy, so you
    «"speed up" if faster else "brake"».

    The velocity's lean comes from [the flight-direction angle](9#flight-direction):

    $$\begin{aligned} γ &= 90° - \arctan\frac{e\sin f}{1 + e\cos f} \\
    &= 90° - \arctan\frac{«e * np.sin(f):.3f»}{«1 + e * np.cos(f):.3f»} = «np.degrees(gamma):.1f»°. \end{aligned}$$

    So you are «"climbing" if climbing else "sinking"», and the velocity points forward and
    «"up" if climbing else "down"». The burn points «"along" if faster else "against"» it, which is option «answer».
    As on a circle, it points away from the target that you mean to reach.
    """
    f = np.radians(anomaly)
    gamma = np.pi / 2 - np.arctan(e * np.sin(f) / (1 + e * np.cos(f)))
    faster, climbing = y > 0, gamma < np.pi / 2
    return (1 if climbing else 2) if faster else (4 if climbing else 3)


def _tangency_slips(
    radius: float, climb: float, omega: float, position: Array, velocity: Array, dv: Array
) -> dict[str, Any]:
    right, none = tangency(radius, climb, omega, position, velocity, dv), np.zeros(2)
    speed = np.hypot(*(velocity + omega * np.array([-position[1], radius + position[0]]) + [climb, 0]))

    def given(position: Array, velocity: Array, climb: float = climb, radius: float = radius) -> Any:
        return tangency(radius, climb, omega, position, velocity, dv)

    return {
        "That uses the target's velocity. A first burn must lie along the chaser's.": given(none, none),
        "The term ω × δr is left out of the chaser's inertial velocity.": given(none, velocity),
        "The term ω × δr has the wrong sign. It is (−ωy, ωx).": given(-position, velocity),
        "The relative velocity is left out of the chaser's inertial velocity.": given(position, none),
        "The target's climb is left out of its velocity.": given(position, velocity, climb=0),
        "That uses the relative velocity. A tangent burn is along the inertial one.": given(
            none, velocity, 0, 0
        ),
        "That takes the velocity to be along the y axis, as it is only on a circle.": given(none, none, 0),
        "The cross product is the other way round: Δvx sin γ − Δvy cos γ.": -right,
        "That is the cosine of the angle, from a dot product. F is its sine.": np.sqrt(1 - right**2),
        "That is the angle itself. F is its sine.": np.arcsin(right),
        "Divide by the size of the burn.": right * np.hypot(*dv),
        "Divide by the chaser's speed too, to make its velocity a unit vector.": right * speed,
    }


@define(
    "write-tangency",
    chapter=9,
    difficulty="standard",
    title="Write the test for tangency",
    statement="""A target is at `radius` (km) from Earth's centre and is rising at `climb` (km/s). Its frame turns at
    `omega` (rad/s). A chaser in its plane has the relative `position` and `velocity`, and makes the burn `dv`. Each of
    those three is an array of an $x$ and a $y$ part, in km or km/s. Without `relmo`, find the chapter's $F$, with
    its sign: the sine of the angle between the burn and the chaser's inertial velocity just before it.""",
    asks=[Ask("F")],
    tolerance=1e-5,
    hint="In the target's axes its own velocity is `climb` upward and $ωR$ forward. The chaser's is "
    "$V + ω × δr + δv$.",
    trial=lambda pick: (
        pick("radius", 8000, 10000),
        pick("climb", 0.5, 2),
        pick("omega", 6e-4, 8e-4),
        np.array([pick("x", 5, 20), pick("y", -60, -20)]),
        np.array([pick("vx", 0.005, 0.01), pick("vy", -0.03, -0.01)]),
        np.array([pick("dvx", -0.004, -0.001), pick("dvy", 0.002, 0.006)]),
    ),
    slips=_tangency_slips,
)
def tangency(radius: float, climb: float, omega: float, position: Array, velocity: Array, dv: Array) -> Any:
    r"""Turn [the relative velocity](1#relative-velocity) round, and the chaser's inertial velocity is
    $\mathbf V + \boldsymbol\omega × δ\mathbf r + δ\mathbf v$. In the target's axes its parts are

    $$\begin{aligned} v_x &= \dot R - ωy + ẋ, \\ v_y &= ω\,(R + x) + ẏ. \end{aligned}$$

    Divided by the speed $v$ they are $\cos γ$ and $\sin γ$, so [the test for tangency](9#tangency) is

    $$F = \frac{Δv_x\,v_y - Δv_y\,v_x}{|Δ\mathbf v|\;v}.$$

    Try $R = «radius»$ km, $\dot R = «climb»$ km/s and $ω = «omega»$ rad/s, with the chaser at «position» km and
    moving at «1000 * velocity» m/s. Then $v_x = «up»$ km/s, $v_y = «level»$ km/s and $v = «speed»$ km/s. For a burn
    of «1000 * dv» m/s,

    $$F = \frac{«1000 * cross»}{«1000 * size» × «speed»} = «answer».$$

    The sign is right: this burn dips below the velocity, and $α$ counts upward from it. A burn along
    $(v_x, v_y)$, or against it, must give zero.
    """
    (x, y), (vx, vy) = position, velocity
    up = climb - omega * y + vx
    level = omega * (radius + x) + vy
    speed, size = np.hypot(up, level), np.hypot(dv[0], dv[1])
    cross = dv[0] * level - dv[1] * up
    return cross / (size * speed)


def _lap_slips(e: float, anomaly: float, ahead: float, laps: float) -> dict[str, Any]:
    right, f = laps_later(e, anomaly, ahead, laps), np.radians(anomaly)
    fast = 1 + 2 * e * np.cos(f) + e**2  # v² ÷ μ/p
    slips = {
        "That is the rule for a circle, gap ÷ 3t. On an ellipse the speed at the burn matters.": right
        * fast
        / (1 - e**2),
        "That uses the level speed, h/R. A tangent burn works with the whole speed.": right
        * fast
        / (1 + e * np.cos(f)) ** 2,
        "That uses the speed at perigee. Find the speed where the burn is made.": right * fast / (1 + e) ** 2,
        "The lead in time is the distance over the speed here, and not over the mean speed na.": right
        * np.sqrt(fast / (1 - e**2)),
        "That closes the gap in one lap. Share it among them all.": right * laps,
        "The period goes as a^(3/2), and the 3/2 has been left out.": 1.5 * right,
        "That is gap ÷ time, as if you flew in a straight line. Work with the period.": 3
        * right
        * fast
        / (1 - e**2),
        "That counts a second burn too, or has lost the 2 of the energy, −μ/2a.": 2 * right,
        "The period is that of a circle at the perigee radius. Find it from a.": right / (1 - e) ** 1.5,
        "Check the sign: to let the target catch up you need a longer period, and so more speed.": -right,
    }
    return merged(slips)


@define(
    "laps-later",
    chapter=9,
    difficulty="challenge",
    title="Let it catch up",
    statement="""You and your target are on the very same ellipse, with a perigee radius of 8000 km and $e$ = {e}.
    You are {anomaly} past perigee, and {ahead} ahead of the target, measured along the path. With one tangent burn
    now, you want to meet it at this same point after {laps} laps. To first order, what change of speed do you need?
    Count speeding up as positive, ignore $J₂$, and take $μ$ = 398,600 km³/s².""",
    given={
        "e": Given(0.35, "", (0.3, 0.5, 0.01)),
        "anomaly": Given(60, "deg", (45, 75, 1)),
        "ahead": Given(12, "km", (5, 25, 0.5)),
        "laps": Given(3, "", (2, 5, 1)),
    },
    asks=[Ask("Δv", "m/s")],
    hint="Turn your lead into a time. Then go from the burn to the energy, from the energy to $a$, and from $a$ to "
    "the period.",
    slips=_lap_slips,
)
def laps_later(e: float, anomaly: float, ahead: float, laps: float) -> Any:
    r"""The orbit has $a = «a»$ km and a period of $T = «T»$ s. Here its radius is $R = «R»$ km, so the speed is
    $v = √(2μ/R - μ/a) = «v»$ km/s. You lead by $«ahead»/«v» = «lead»$ s, and each of your «laps» laps must take
    $δT = «dT»$ s longer than the target's.

    A burn that is [tangent](9#tangency) changes the energy, $-μ/2a$, by $v\,Δv$. And $T$ goes as $a^{3/2}$, so

    $$\frac{δT}{T} = \frac32\,\frac{δa}{a} = \frac{3av\,Δv}{μ}.$$

    Solve that for the burn:

    $$\begin{aligned} Δv &= \frac{μ}{3av}\,\frac{δT}{T} \\
    &= «EARTH.mu / (3 * a * v)» × «dT / T:p» \text{ km/s} \\ &= «answer» \text{ m/s}. \end{aligned}$$

    On a circle $v² = μ/a$, and this becomes the familiar gap ÷ $3t$, which would be
    «1000 * ahead / (3 * laps * T):.3g» m/s. Yours is less, because a burn does more where you are moving fast. When
    you meet, the opposite burn puts you back on the target's orbit, so this transfer is bitangent.
    """
    a, p = 8000 / (1 - e), 8000 * (1 + e)
    T = 2 * np.pi * np.sqrt(a**3 / EARTH.mu)
    R = p / (1 + e * np.cos(np.radians(anomaly)))
    v = np.sqrt(EARTH.mu * (2 / R - 1 / a))
    lead = ahead / v
    dT = lead / laps
    return 1000 * EARTH.mu / (3 * a * v) * dT / T
