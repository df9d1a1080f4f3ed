"""Problems for chapter 8: the steady drift that J₂ gives one orbit, and which way it takes two."""

from typing import Any

import numpy as np

from relmo import EARTH
from relmo.course.definition import define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given

CONSTANTS = "Take $μ$ = 398,600 km³/s², $R_E$ = 6378 km and $J₂$ = 0.0010826."


def _node_slips(altitude: float, inclination: float) -> dict[str, Any]:
    right, i, a = node_rate(altitude, inclination), np.radians(inclination), EARTH.radius + altitude
    ratio, c = EARTH.radius / a, np.cos(i)
    return {
        "Degrees went into a cosine that expects radians.": node_rate(altitude, np.degrees(inclination)),
        "Check the sign: on an eastward orbit the node moves west.": -right,
        "That has sin i. The node's rate has cos i, and vanishes on a polar orbit.": right * np.tan(i),
        "That has cos²i. The node's rate has the first power.": right * c,
        "That is the rate of the perigee. Use the formula for Ω.": right * (1 - 5 * c**2) / (2 * c),
        "That is half the rate. The ¾ belongs to the perigee and the anomaly, and not to the node.": right
        / 2,
        "J₂ stands in place of ε. The bulge weakens with height, by (R_E/a)².": right / ratio**2,
        "The ratio R_E/a in ε has not been squared.": right / ratio,
        "The ratio in ε is upside down. Earth's radius goes on top.": right / ratio**4,
        "The mean motion is that at Earth's surface. Find it from the orbit's radius.": right / ratio**1.5,
        "That is the turn in one orbit. Give the turn in a day.": right
        * np.sqrt(a**3 / EARTH.mu)
        * np.pi
        / 43_200,
    }


@define(
    "node-drift",
    chapter=8,
    difficulty="warm-up",
    title="The turning plane",
    statement="""A satellite's mean orbit is a circle {altitude} up, inclined at {inclination}. How fast
    does its ascending node move? Count eastward as positive. """
    + CONSTANTS,
    given={"altitude": Given(420, "km", (300, 1500, 10)), "inclination": Given(51.6, "deg", (15, 75, 0.5))},
    asks=[Ask("rate of the node", "deg/day")],
    hint="On a circle $p = a$, so $ε = J₂(R_E/a)²$. A day is 86,400 s.",
    slips=_node_slips,
)
def node_rate(altitude: float, inclination: float) -> Any:
    r"""The orbit's radius is $a = «a»$ km, so its mean motion is $n = √(μ/a³) = «n»$ rad/s. On a circle $p = a$,
    and $ε = J₂(R_E/a)² = «eps»$. The first of [the steady rates](8#secular-rates) is then

    $$\begin{aligned} \dot Ω &= -\tfrac32\,εn\cos i \\
    &= -1.5 × «eps * n:p» × «np.cos(i)» \\
    &= «rate» \text{ rad/s}. \end{aligned}$$

    Multiply by $180°/π$ and by 86,400 s, and it is «answer» degrees a day. The sign is right: the node of an
    eastward orbit moves west. It takes «-360 / answer:.0f» days to go once round, or some
    «-n / rate:.0f» orbits, as befits a force that is a thousandth of gravity.
    """
    a, i = EARTH.radius + altitude, np.radians(inclination)
    n = np.sqrt(EARTH.mu / a**3)
    eps = EARTH.j2 * (EARTH.radius / a) ** 2
    rate = -1.5 * eps * n * np.cos(i)
    return np.degrees(rate) * 86_400


successor(
    "node-drift",
    "node-drift-2",
    given={"altitude": Given(420, "km", (300, 1500, 10)), "inclination": Given(51.6, "deg", (48, 68, 0.5))},
)


def _parting_slips(inclination: float, tilt: float) -> dict[str, Any]:
    right = parting(inclination, tilt) - 1
    return {
        "The slide is right, and the node is not. Ask how −cos i changes as i grows, and not what sign it has.": 1
        + (right ^ 1),
        "The node is right, and the slide is not. Mind the signs of δi and of sin 2i, which changes at 90°.": 1
        + (right ^ 2),
        "Both are the wrong way round. Take each difference as chaser minus target, with the sign of δi.": 1
        + (right ^ 3),
    }


@define(
    "which-way-it-parts",
    chapter=8,
    difficulty="warm-up",
    trains="judgement",
    title="Which way does it come apart?",
    statement="""Two satellites start side by side on circular mean orbits, with the same mean semi-major axis and
    the same node. The target's inclination is {inclination}, and the chaser's minus the target's is {tilt}.
    Without a calculator, say what $J₂$ has done after a few days.

    1. The chaser is ahead, and its node is east of the target's.

    2. The chaser is ahead, and its node is west of the target's.

    3. The chaser is behind, and its node is east of the target's.

    4. The chaser is behind, and its node is west of the target's.""",
    given={
        "inclination": Given(115, "deg", (25, 155, 10)),
        "tilt": Given(0.015, "deg", (-0.025, 0.025, 0.01)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="Only signs matter. One comes from the formula for $ẏ$, and the other from the slope of the node's rate "
    "against $i$.",
    slips=_parting_slips,
)
def parting(inclination: float, tilt: float) -> Any:
    r"""With $δa = 0$, [the along-track drift](8#j2-drift) has one term. For the nodes, differentiate
    [the rate](8#secular-rates) $\dot Ω = -\tfrac32 εn\cos i$:

    $$\begin{aligned} ẏ &= -\tfrac{21}{4}\,εna\sin 2i\;δi, \\
    δ\dot Ω &= +\tfrac32\,εn\sin i\;δi. \end{aligned}$$

    Here $δi = «tilt»°$ is «"positive" if tilt > 0 else "negative"», and $\sin 2i = «np.sin(2 * i):.2f»$. So $ẏ$ is
    «"positive, and the chaser moves ahead" if ahead else "negative, and the chaser falls behind"». Since $\sin i$ is
    positive on every tilted orbit, $δ\dot Ω$ has the sign of $δi$, and the chaser's node moves to the
    «"east" if east else "west"» of the target's. That is option «answer».

    As a check, the orbit that lies nearer the equator's plane feels more of the belt's extra pull, and so goes round
    faster. Here that is the «"chaser's" if ahead else "target's"».
    """
    i = np.radians(inclination)
    ahead = -np.sin(2 * i) * tilt > 0
    east = np.sin(i) * tilt > 0
    return (1 if east else 2) if ahead else (3 if east else 4)


def _secular_slips(a: float, e: float, inclination: float) -> dict[str, Any]:
    right, eta = np.array(secular_rates(a, e, inclination)), np.sqrt(1 - e**2)
    node, perigee, anomaly = right
    n, c, s = np.sqrt(EARTH.mu / a**3), np.cos(inclination), np.sin(inclination)
    rate = -node / (2 * c)
    return {
        "ε is J₂(R_E/p)², with p and not a.": right * eta**4,
        "The semi-latus rectum is a(1 − e²), with no square root.": right * eta**2,
        "That has the perigee radius for p. The semi-latus rectum is a(1 − e²).": right * (1 + e) ** 2,
        "The mean motion comes from a, and not from p.": right / eta**3,
        "The ratio R_E/p in ε has not been squared.": right * a * eta**2 / EARTH.radius,
        "The inclination is in radians already. Do not convert it.": secular_rates(
            a, e, np.radians(inclination)
        ),
        "The factor η = √(1 − e²) is left out of the mean anomaly's rate.": [0, 0, anomaly / eta],
        "η is √(1 − e²), and its square root has been lost.": [0, 0, anomaly * eta],
        "That is the whole rate of the mean anomaly. Take n away.": [0, 0, anomaly + n],
        "Only the mean anomaly's rate has the factor η.": [node * eta, perigee * eta, 0],
        "Check the sign: on an eastward orbit the node moves west.": [-node, 0, 0],
        "The ¾ belongs to the other two rates. The node's factor is twice that.": [node / 2, 0, 0],
        "That has sin i where cos i belongs.": rate * np.array([-2 * s, 5 * s**2 - 1, eta * (3 * s**2 - 1)]),
    }


@define(
    "write-secular-rates",
    chapter=8,
    difficulty="standard",
    title="Write the drift",
    statement="""From a mean semi-major axis (km), eccentricity and inclination (radians), find the
    three steady rates that $J₂$ causes. Take the constants from `relmo.EARTH`.""",
    asks=[
        Ask("rate of the node", "rad/s"),
        Ask("rate of the perigee", "rad/s"),
        Ask("rate of the mean anomaly less n", "rad/s"),
    ],
    tolerance=1e-4,
    hint="The small number $ε$ has the semi-latus rectum in it, and not $a$.",
    trial=lambda pick: (pick("a", 12000, 26000), pick("e", 0.1, 0.4), pick("i", 0.1, 0.8)),
    slips=_secular_slips,
)
def secular_rates(a: float, e: float, inclination: float) -> Any:
    r"""All three of [the steady rates](8#secular-rates) share the factor $k = ¾εn$, where $ε = J₂(R_E/p)²$ and
    $p = a(1 − e²)$. With $η = √(1 − e²)$,

    $$\begin{aligned} \dot Ω &= -2k\cos i, \\
    \dot g &= k\,(5\cos² i - 1), \\
    \dot M - n &= kη\,(3\cos² i - 1). \end{aligned}$$

    Try $a = «a»$ km, $e = «e»$ and $i = «inclination»$ rad. Then $p = «p»$ km, $η = «eta»$, $ε = «eps»$ and
    $n = «n»$ rad/s. So $k = «k»$ rad/s, and with $\cos i = «np.cos(inclination)»$,

    $$\begin{aligned} \dot Ω &= «node» \text{ rad/s}, \\
    \dot g &= «perigee» \text{ rad/s}, \\
    \dot M - n &= «anomaly» \text{ rad/s}. \end{aligned}$$

    The signs suit an eastward orbit below the critical inclination: the node moves west, and the perigee forward.
    Test your function at $i = 63.43°$ too, where the second rate must vanish.
    """
    p, eta = a * (1 - e**2), np.sqrt(1 - e**2)
    n = np.sqrt(EARTH.mu / a**3)
    eps = EARTH.j2 * (EARTH.radius / p) ** 2
    k = 0.75 * eps * n
    node = -2 * k * np.cos(inclination)
    perigee = k * (5 * np.cos(inclination) ** 2 - 1)
    anomaly = k * eta * (3 * np.cos(inclination) ** 2 - 1)
    return node, perigee, anomaly
