"""Problems for chapter 17: burns that take time."""

from typing import Any

import numpy as np

from relmo import Orbit
from relmo.course.definition import define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _arc_slips(mass: float, thrust: float, impulse: float) -> dict[str, Any]:
    n, plain = Orbit.circular(altitude=514).mean_motion, impulse * mass / thrust
    right = arc_time(mass, thrust, impulse)
    return {
        "That gives the same Δv, but the arc is long, so it moves δe by less.": plain / 60,
        "That is the time from the middle of the burn to its end.": right / 2,
        "Dividing by the efficiency once is not enough: the longer burn is less efficient still.": (
            plain / np.sinc(n * plain / 2 / np.pi) / 60
        ),
        "The formula needs the arcsine, and not the sine.": 2 / n * np.sin(n * plain / 2) / 60,
    }


@define(
    "long-arc",
    chapter=17,
    title="How long to burn",
    statement="""A satellite of {mass}, on a circle 514 km up, has a thruster of {thrust}. A forward impulse of
    {impulse} would move its eccentricity vector just as far as is needed. How long must one spell of forward thrust
    last, to move it as far?""",
    given={
        "mass": Given(500, "kg", (495, 505, 1)),
        "thrust": Given(25, "mN", (24.6, 25.4, 0.2)),
        "impulse": Given(82, "mm/s", (68, 87, 0.2)),
    },
    asks=[Ask("the burn's length", "min")],
    hint="Find the acceleration first. Only the part of each tiny step that lies along the middle one counts.",
    slips=_arc_slips,
)
def arc_time(mass: float, thrust: float, impulse: float) -> Any:
    r"""The acceleration is $a_y = «ay»$ mm/s², and $n = «n»$ rad/s. By [the length of a finite burn](17#burn-time),

    $$τ = \frac2n\arcsin «share» = «answer» \text{ min}.$$

    As a check, $Δv/a_y$ is only «impulse / ay / 60:.1f» min. The burn covers «np.degrees(60 * n * answer):.0f»° of the
    orbit, so a large loss is to be expected.
    """
    n, ay = Orbit.circular(altitude=514).mean_motion, thrust / mass
    share = n * impulse / (2 * ay)
    return 2 / n * np.arcsin(share) / 60


def _fairness_slips(**given: float) -> dict[str, Any]:
    reasons = {
        1: "Find the angle that the burn covers, which is its length times the mean motion.",
        2: "Work out nΔv over twice the acceleration. Is it small, or over 1, or in between?",
        3: "One spell can do the work of any impulse up to twice the acceleration over n. Compare that with this one.",
    }
    return {words: option for option, words in reasons.items() if option != fair_picture(**given)}


@define(
    "impulse-or-not",
    chapter=17,
    title="Is it an impulse?",
    trains="judgement",
    statement="""A satellite on a circle of radius {radius} can accelerate at {acceleration}. Its plan calls for a
    forward impulse of {impulse}, to move its eccentricity vector. Which of these is true?

    1. A burn of the same Δv does the job to within 1%.

    2. That burn falls short by more, but one longer burn does the job.

    3. No single burn can do the job, however long.""",
    given={
        "radius": Given(42_000, "km", (7000, 42_000, 35_000)),
        "acceleration": Given(0.05, "mm/s²", (0.04, 0.06, 0.01)),
        "impulse": Given(600, "mm/s", (60, 600, 540)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="A burn's length matters as an angle of the orbit, and not in seconds.",
    slips=_fairness_slips,
)
def fair_picture(radius: float, acceleration: float, impulse: float) -> Any:
    r"""A burn of the same Δv lasts «impulse / acceleration:.0f» s, and $n = «n»$ rad/s. So half of its angle is

    $$\frac{n\,Δv}{2a_y} = «half».$$

    By [the efficiency of a finite burn](17#finite-burn), the loss is under 1% if that is below 0.245. By
    [the length of the burn](17#burn-time), no single burn will do if it is above 1. So the answer is option «answer».
    The same engine can be an impulse in high orbit, and hopeless in low orbit.
    """
    n = Orbit.circular(radius=radius).mean_motion
    half = n * impulse / (2 * acceleration)
    return 1 if half < 0.245 else 2 if half <= 1 else 3
