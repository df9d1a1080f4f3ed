"""Problems for chapter 8: the change in mean a that a tilt hides, and how to tune it out."""

from typing import Any

import numpy as np

from relmo import EARTH, Burn, GimAlfriend, Orbit
from relmo._display import distance_text
from relmo.course.bank.ch08_drift import CONSTANTS
from relmo.course.bank.ch08_formations import BARE_J2, DEGREES, SIN_I
from relmo.course.definition import define, successor
from relmo.course.designs import flown
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given


def _slide(a: float, i: float, di: float) -> Any:
    """εa sin 2i δi in metres. Every along-track effect of an inclination difference is a multiple of it."""
    return 1000 * EARTH.j2 * EARTH.radius**2 / a * np.sin(2 * i) * di


def _mismatch_slips(altitude: float, inclination: float, tilt: float, orbits: float) -> dict[str, Any]:
    a, i = EARTH.radius + altitude, np.radians(inclination)
    unit = _slide(a, i, np.radians(tilt))
    da, y = -1.5 * unit, unit * 2 * np.pi * orbits
    right = np.array([da, -3 * y])
    return {
        "The osculating semi-major axes are equal, but the mean ones are not, and J₂ makes the pair drift.": [
            0,
            0,
        ],
        "That is the drift with equal mean semi-major axes. Add the effect of their difference.": [
            0,
            -21 / 4 * y,
        ],
        "That is the effect of δa alone. The difference in inclination causes a drift of its own.": [
            0,
            9 / 4 * y,
        ],
        "That has the steeper orbit's mean a the larger. At the equator each is at the top of its wobble.": [
            -da,
            -30 / 4 * y,
        ],
        "That is the δa that would stop the drift. Find the one that these two satellites have.": [
            -3.5 * unit,
            0,
        ],
        "That is y after one orbit. It grows by as much in each.": [0, -3 * y / orbits],
        DEGREES: np.degrees(right),
        SIN_I: right / (2 * np.cos(i)),
        BARE_J2: right * (a / EARTH.radius) ** 2,
    }


@define(
    "hidden-mismatch",
    chapter=8,
    difficulty="challenge",
    title="The mismatch that you cannot see",
    statement="""Two satellites cross the equator northward at the same moment, on osculating circles
    {altitude} up. The target's inclination is {inclination}, and the chaser's is greater by {tilt}. By
    how much does the chaser's mean semi-major axis exceed the target's? And in the `GimAlfriend` model,
    what is the chaser's $y$ after {orbits} of the target's osculating periods?""",
    given={
        "altitude": Given(600, "km", (400, 1200, 10)),
        "inclination": Given(45, "deg", (25, 65, 1)),
        "tilt": Given(0.005, "deg", (0.002, 0.01, 0.001)),
        "orbits": Given(30, "", (15, 60, 1)),
    },
    asks=[Ask("extra mean a", "m"), Ask("y", "m")],
    hint="Make both with `Orbit.circular`. Then use `mean_elements` for the first part, and the model's "
    "`relative` and `propagate` for the second.",
    slips=_mismatch_slips,
)
def mismatch(altitude: float, inclination: float, tilt: float, orbits: float) -> Any:
    r"""The two have equal energies, but [the averaged potential](8#averaged-potential) depends on $i$, and so their
    mean semi-major axes differ. With $s = εa\sin 2i\;δi = «_slide(a, i, di)»$ m, that difference and
    [the along-track drift](8#j2-drift) are, to first order,

    $$\begin{aligned} δa &= -\tfrac32 s = «-1.5 * _slide(a, i, di):.3g» \text{ m}, \\
    y &= \left(\tfrac94 - \tfrac{21}{4}\right) s\,nt = «-6 * np.pi * _slide(a, i, di) * orbits:.0f» \text{ m}.
    \end{aligned}$$

    The library gives $δa = «answer[0]»$ m and $y = «answer[1]»$ m. Its $y$ differs because the start has
    $ẏ = -na\,δi²/2$, which a linear model takes for a real loss of speed. That adds
    $\tfrac32 a\,δi²\,nt = «3000 * np.pi * a * di**2 * orbits:.3g»$ m.
    """
    a, i, di = EARTH.radius + altitude, np.radians(inclination), np.radians(tilt)
    target, chaser = Orbit.circular(radius=a, inc=i), Orbit.circular(radius=a, inc=i + di)
    da = chaser.mean_elements()[0] - target.mean_elements()[0]
    model = GimAlfriend(target)
    end = model.propagate(model.relative(chaser.state()), orbits * target.period)
    return 1000 * da, 1000 * end[1]


def hidden(altitude: float, inclination: float, tilt: float, orbits: float) -> Any:
    r"""The two are at one place with one speed, so their energies are equal. In mean elements the energy is
    $-μ/2a + \bar U_2$, with [the averaged potential](8#averaged-potential) $\bar U_2$. Its change must be zero:

    $$\frac{μ}{2a²}\,δa + \frac{3μ}{4a}\,ε\sin 2i\;δi = 0.$$

    Here $ε = «eps»$, $\sin 2i = «np.sin(2 * i)»$ and $a\,δi = «1000 * a * di»$ m. Call their product $s = «s»$ m.
    Then $δa = -\tfrac32 s = «da»$ m. Put that into [the along-track drift](8#j2-drift), for $nt = «nt»$ rad:

    $$\begin{aligned} y &= \left(-\tfrac32\,δa - \tfrac{21}{4}\,s\right) nt \\
    &= («-1.5 * da» - «21 / 4 * s») × «nt» \\ &= «y» \text{ m}. \end{aligned}$$

    The sign of $δa$ makes sense. On the equator each satellite is at the top of its wobble, which is taller on the
    steeper orbit. So that one has the smaller mean $a$, and gains by it. Its inclination makes it lose, by more.
    """
    a, i, di = EARTH.radius + altitude, np.radians(inclination), np.radians(tilt)
    eps = EARTH.j2 * (EARTH.radius / a) ** 2
    s = 1000 * eps * a * np.sin(2 * i) * di
    da, nt = -1.5 * s, 2 * np.pi * orbits
    y = (-1.5 * da - 21 / 4 * s) * nt
    return da, y


def _hidden_slips(altitude: float, inclination: float, tilt: float, orbits: float) -> dict[str, Any]:
    y = hidden(altitude, inclination, tilt, orbits)[1]
    artefact = 3000 * np.pi * (EARTH.radius + altitude) * np.radians(tilt) ** 2 * orbits
    return _mismatch_slips(altitude, inclination, tilt, orbits) | {
        "That looks like a linear model run from the exact start, whose ẏ has a part in δi². The model takes it for a "
        "real loss of speed. Work to first order in δi, or fly TwoBodyJ2.": [0, y + artefact]
    }


successor(
    "hidden-mismatch",
    "hidden-mismatch-2",
    solver=hidden,
    slips=_hidden_slips,
    trains="derivation",
    statement="""Two satellites cross the equator northward at the same place and moment, on osculating circles
    {altitude} up. The target's inclination is {inclination}, and the chaser's is greater by {tilt}. To first order
    in $J₂$ and in $δi$, by how much does the chaser's mean semi-major axis exceed the target's? And what is the
    chaser's $y$ after {orbits} orbits? """
    + CONSTANTS,
    hint="Their energies are equal. In mean elements the energy is $−μ/2a$ plus the averaged potential, which "
    "depends on $i$. Then use both terms of the formula for $ẏ$.",
    given={
        "altitude": Given(600, "km", (400, 1200, 10)),
        "inclination": Given(45, "deg", (25, 55, 1)),
        "tilt": Given(0.005, "deg", (0.004, 0.012, 0.001)),
        "orbits": Given(30, "", (15, 60, 1)),
    },
)

# Diagnoses, keyed by the student's along-track burn divided by the one that stops the drift.
_MISTUNED = {
    0: "A burn across the track changes the inclination, and J₂ turns that into a drift. Add a part along the track.",
    -1: "The along-track part has the wrong sign, and doubles the drift.",
    7 / 4: "The tilt itself changes the mean a, and that has been left out. The along-track part adds to it.",
    -7 / 4: "The along-track part has the wrong sign. And the tilt itself changes the mean a.",
    3 / 4: "That part is as large as the change in mean a that the tilt causes. Cancel the whole drift.",
    -3 / 4: "That makes the mean semi-major axes equal, which is not enough when the inclinations differ.",
    2: "The along-track part is twice too large. It changes a by 2Δv/n.",
    7 / 2: "An along-track burn changes a by 2Δv/n. And the tilt itself changes the mean a.",
}


def _fly_swing(burns: list[Burn], altitude: float, inclination: float, swing: float) -> str:
    i = np.radians(inclination)
    orbit = Orbit.circular(altitude=altitude, inc=i)
    dv = (
        flown(
            model := GimAlfriend(orbit),
            [0, -0.5, 0, 0, 0, 0],
            burns,
            until=0,
            most=1,
            view=View(until=30 * orbit.period),
        )
        .burns[0]
        .dv
    )
    # y is a steady drift plus an oscillation, so |y| is greatest in the first orbit or the last.
    lap = np.linspace(0, 1, 49)
    path = model.propagate([0, -0.5, 0, *dv], np.r_[lap, lap + 29] * orbit.period)
    reach, stray = np.abs(path[:49, 2]).max(), np.abs(path[:, 1] + 0.5).max()
    if abs(1000 * reach / swing - 1) > 0.02:
        raise Wrong(
            f"The greatest |z| in the first orbit is {distance_text(reach)}. A burn across the track gives a "
            "swing of Δv/n to each side."
        )
    if stray <= 0.015:
        return f"It swings {distance_text(reach)} to each side, and y stays within {distance_text(stray)}."
    share = -dv[1] / (EARTH.j2 * (EARTH.radius / orbit.a) ** 2 * np.sin(2 * i) * dv[2])
    advice = next(
        (words for wrong, words in _MISTUNED.items() if abs(share - wrong) < 0.03),
        "Check the along-track part of the burn, which sets the drift.",
    )
    if 4 * abs(dv[0]) / orbit.mean_motion > 0.01:
        advice = "The radial part of the burn makes y swing to and fro. You do not need one."
    raise Wrong(f"The swing is right, but y strays {distance_text(stray)} from its start. {advice}")


@define(
    "design-steady-swing",
    chapter=8,
    difficulty="challenge",
    title="Swing without sliding",
    statement="""A target crosses the equator northward at $t = 0$, on an osculating circle {altitude} up that is
    inclined at {inclination}. You are at rest in its frame, 500 m behind it, and want to see it from both sides.
    Make one burn at $t = 0$, so that your greatest $|z|$ in the first orbit is {swing}, to within 2%, and your $y$
    stays within 15 m of its starting value for 30 orbits. The model is `GimAlfriend`.""",
    given={
        "altitude": Given(600, "km", (400, 1000, 10)),
        "inclination": Given(50, "deg", (30, 60, 1)),
        "swing": Given(500, "m", (300, 900, 10)),
    },
    hint="A burn across the track, made at the node, changes the inclination. As in "
    "*The mismatch that you cannot see*, that changes the mean $a$ too. A very small burn "
    "along the track can cancel both drifts.",
    flight=_fly_swing,
)
def steady_swing(altitude: float, inclination: float, swing: float) -> Any:
    r"""With $a = «a»$ km we have $n = «n»$ rad/s and $ε = «eps»$. [The cross-track motion](3#cw-z) reaches
    $Δv_z/n$, so we need $Δv_z = «1000 * vz»$ m/s, to either side. At the node that tilts the orbit by
    $δi = Δv_z/na$.

    The tilt leaves the energy as it was, but changes [the averaged potential](8#averaged-potential), so the mean $a$
    changes by $-\tfrac32 εa\sin 2i\;δi$. A burn along the track changes it by $2Δv_y/n$. Together they must make
    [the mismatch that stops the drift](8#j2-match):

    $$\frac{2Δv_y}{n} - \tfrac32\,εa\sin 2i\;δi = -\tfrac72\,εa\sin 2i\;δi.$$

    Since $na\,δi = Δv_z$, that leaves

    $$\begin{aligned} Δv_y &= -ε\sin 2i\;Δv_z \\
    &= -«eps» × «np.sin(2 * i)» × «1000 * vz» \\ &= «1000 * vy» \text{ m/s}. \end{aligned}$$

    It is tiny, but without it you would slide «-180_000 * np.pi * vy / n:.0f» m back in 30 orbits. Its sign is right:
    the steeper orbit falls behind, and braking puts you on a faster one.
    """
    a, i = EARTH.radius + altitude, np.radians(inclination)
    n = np.sqrt(EARTH.mu / a**3)
    eps = EARTH.j2 * (EARTH.radius / a) ** 2
    vz = n * swing / 1000
    vy = -eps * np.sin(2 * i) * vz
    return [Burn(0, [0, vy, vz])]
