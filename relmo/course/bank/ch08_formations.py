"""Problems for chapter 8: how J₂ pulls a formation apart."""

from typing import Any

import numpy as np

from relmo import EARTH
from relmo.course.bank.ch08_drift import CONSTANTS
from relmo.course.definition import define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given

DEGREES = "The difference in inclination is in degrees, and the formula needs radians."
BARE_J2 = "J₂ stands in place of ε. The bulge weakens with height, by (R_E/a)²."
SIN_I = "That has sin i where sin 2i belongs. The derivative of cos²i is −sin 2i."


def _tilted_slips(altitude: float, inclination: float, tilt: float) -> dict[str, Any]:
    right, i = np.array(tilted(altitude, inclination, tilt)), np.radians(inclination)
    a = EARTH.radius + altitude
    n = np.sqrt(EARTH.mu / a**3)
    return {
        DEGREES: np.degrees(right),
        SIN_I: right / (2 * np.cos(i)),
        BARE_J2: right * (a / EARTH.radius) ** 2,
        "The ratio R_E/a in ε has not been squared.": right * a / EARTH.radius,
        "That has sin²i. The formula has the sine of twice the inclination.": right * np.tan(i) / 2,
        "That has 2 sin i. Double the angle, and not its sine.": right / np.cos(i),
        "The node's share is left out. The angle ahead is δu + cos i δΩ.": right * 24 / 21,
        "That counts the mean anomaly alone. The perigee and the node drift too.": right * 9 / 21,
        "The altitude stands for the factor a. Use the orbit's radius.": right * altitude / a,
        "That is the drift in one orbit. Give the drift in a day.": [right[0] * np.pi / n / 43_200, 0],
        "That is the speed of the drift, in m/s. Multiply by the length of a day.": [right[0] / 86_400, 0],
        "That δa would double the drift. A chaser that falls behind needs a faster orbit.": [0, -right[1]],
        "The 3/2 of Kepler's drift, −(3/2)n δa, is left out.": [0, 1.5 * right[1]],
    }


@define(
    "tilted-formation",
    chapter=8,
    difficulty="standard",
    title="The price of a tilt",
    statement="""Two satellites have circular mean orbits {altitude} up, with equal mean semi-major
    axes. The target's inclination is {inclination}, and the chaser's is greater by {tilt}. How far does
    the chaser drift along-track in a day? And what extra mean semi-major axis would stop that? Count
    forward and larger as positive. """
    + CONSTANTS,
    given={
        "altitude": Given(600, "km", (400, 1200, 10)),
        "inclination": Given(40, "deg", (20, 70, 1)),
        "tilt": Given(0.01, "deg", (0.003, 0.03, 0.001)),
    },
    asks=[Ask("drift in a day", "m"), Ask("extra a", "m")],
    hint="Use the two terms of the chapter's formula for $ẏ$, with $δi$ in radians.",
    slips=_tilted_slips,
)
def tilted(altitude: float, inclination: float, tilt: float) -> Any:
    r"""With $a = «a»$ km we have $n = «n»$ rad/s and $ε = J₂(R_E/a)² = «eps»$. The tilt is $δi = «di»$ rad, so
    $a\,δi = «1000 * a * di»$ m. Since $δa = 0$, [the along-track drift](8#j2-drift) is

    $$\begin{aligned} ẏ &= -\tfrac{21}{4}\,εn\sin 2i\;a\,δi \\
    &= -5.25 × «eps * n:p» \\ &\qquad × «np.sin(2 * i)» × «1000 * a * di» \\
    &= «vy» \text{ m/s}. \end{aligned}$$

    In 86,400 s that comes to «answer[0]» m. A difference in $a$ adds $-\tfrac32 n\,δa$ to $ẏ$, and
    [the two cancel](8#j2-match) when

    $$δa = \frac{ẏ}{\tfrac32 n} = «da» \text{ m}.$$

    The signs agree with each other. The steeper orbit feels less of the belt's extra pull, and falls behind. A lower
    orbit is a faster one, and so makes that up.
    """
    a, i, di = EARTH.radius + altitude, np.radians(inclination), np.radians(tilt)
    n = np.sqrt(EARTH.mu / a**3)
    eps = EARTH.j2 * (EARTH.radius / a) ** 2
    vy = -21 / 4 * eps * n * a * np.sin(2 * i) * di * 1000  # m/s
    da = vy / (1.5 * n)
    return vy * 86_400, da


successor(
    "tilted-formation",
    "tilted-formation-2",
    given={
        "altitude": Given(600, "km", (400, 1200, 10)),
        "inclination": Given(40, "deg", (25, 55, 1)),
        "tilt": Given(0.01, "deg", (0.003, 0.03, 0.001)),
    },
)


def _fanning_slips(altitude: float, inclination: float, tilt: float, days: float) -> dict[str, Any]:
    node, _ = fanning(altitude, inclination, tilt, days)
    a, i = 1000 * (EARTH.radius + altitude), np.radians(inclination)
    old, new = a * np.radians(tilt), a * np.sin(i) * np.radians(node)

    def scaled(factor: float) -> list[float]:
        return [factor * node, np.hypot(old, factor * new)]

    return {
        "Check the sign: the derivative of −cos i is +sin i.": [-node, 0],
        "That has cos i δi. Differentiate the node's rate with respect to i.": scaled(1 / np.tan(i)),
        "That has sin 2i, as the along-track drift does. Differentiate the node's rate.": scaled(
            2 * np.cos(i)
        ),
        "That has ¾ in the node's rate, which is half its true factor.": scaled(1 / 2),
        BARE_J2: scaled((a / 1000 / EARTH.radius) ** 2),
        "That is after one day. The nodes part steadily, for the whole time.": scaled(1 / days),
        "That is how far each node moves. Give the chaser's minus the target's.": [
            -node / np.tan(i) / np.radians(tilt),
            0,
        ],
        "The two swings are a quarter of an orbit out of step, so add them as squares.": [0, old + new],
        "That is the swing from δΩ alone. The one from δi is still there.": [0, new],
        "That is the swing at the start. The difference in the nodes adds to it.": [0, old],
        "The factor sin i is left out of the swing that δΩ causes.": [0, np.hypot(old, new / np.sin(i))],
        "That is from one side to the other. Give the greatest z.": [0, 2 * np.hypot(old, new)],
    }


@define(
    "fanning-planes",
    chapter=8,
    difficulty="standard",
    trains="derivation",
    title="The planes fan apart",
    statement="""Two satellites have circular mean orbits {altitude} up, with the same mean semi-major axis and, at
    first, the same node. The target's inclination is {inclination}, and the chaser's is greater by {tilt}. The
    chapter differentiates the steady rates to find the along-track drift. Do the same across the track, to first
    order in $δi$. After {days}, what is $δΩ$, the chaser's node minus the target's? And what is the greatest $z$
    in one orbit then? """
    + CONSTANTS,
    given={
        "altitude": Given(600, "km", (400, 900, 10)),
        "inclination": Given(35, "deg", (27, 41, 1)),
        "tilt": Given(0.004, "deg", (0.002, 0.008, 0.0005)),
        "days": Given(30, "days", (20, 45, 1)),
    },
    asks=[Ask("δΩ", "deg"), Ask("greatest z", "m")],
    hint="The geometry factor gives $z = a(δi sin u − δΩ sin i cos u)$, and $u$ goes once round in each orbit.",
    slips=_fanning_slips,
)
def fanning(altitude: float, inclination: float, tilt: float, days: float) -> Any:
    r"""Differentiate [the node's rate](8#secular-rates), $\dot Ω = -\tfrac32 εn\cos i$, with respect to $i$. With
    $a = «a»$ km we have $n = «n»$ rad/s and $ε = «eps»$, and the time is $t = «t»$ s. So

    $$\begin{aligned} δΩ &= \tfrac32\,εnt\sin i\;δi \\
    &= 1.5 × «eps * n * t» × «np.sin(i)» × «tilt»° \\
    &= «answer[0]»°. \end{aligned}$$

    The geometry factor of [Gim and Alfriend's matrix](8#gim-alfriend) gives
    $z = a\,(\sin u\;δi - \sin i\cos u\;δΩ)$. A sine and a cosine of the same angle add as the sides of a right
    triangle do. With the angles in radians,

    $$\begin{aligned} z_\text{max} &= \sqrt{(a\,δi)² + (a\sin i\;δΩ)²} \\
    &= \sqrt{«z_tilt»² + «z_node»²} \\ &= «answer[1]» \text{ m}. \end{aligned}$$

    The sign of $δΩ$ is right: both nodes move west, and the steeper orbit's moves more slowly. The swing has grown
    to «answer[1] / z_tilt:.2f» times its first size, and equal inclinations would have prevented that.
    """
    a, i, di = EARTH.radius + altitude, np.radians(inclination), np.radians(tilt)
    n, t = np.sqrt(EARTH.mu / a**3), 86_400 * days
    eps = EARTH.j2 * (EARTH.radius / a) ** 2
    node = 1.5 * eps * n * t * np.sin(i) * di
    z_tilt = 1000 * a * di
    z_node = 1000 * a * np.sin(i) * node
    return np.degrees(node), np.hypot(z_tilt, z_node)
