"""Problems for chapter 14: a velocity from positions, when to believe a filter, and a burn that reveals the range."""

from typing import Any

import numpy as np

from relmo import Burn, ClohessyWiltshire, Orbit
from relmo.course.definition import define
from relmo.course.designs import flown, require_budget
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)


def _velocity_slips(
    place: float, speed: float, seconds: float, sensor: float, innovation: float
) -> dict[str, Any]:
    moved, shared, V, N = (
        place**2 + (speed * seconds / 100) ** 2,
        seconds * speed**2 / 1e4,
        speed**2 / 1e4,
        sensor**2,
    )

    def result(S: float) -> Any:
        return 100 * shared / S * innovation, 100 * np.sqrt(abs(V - shared**2 / S))

    return {
        "The innovation's variance includes the sensor's own.": result(moved),
        "Predict first. The error in velocity has added to the position's variance.": (
            result(place**2 + N)[0],
            0,
        ),
        "That blames the whole innovation on the velocity. The start and the sensor may be wrong too.": (
            100 * innovation / seconds,
            0,
        ),
        "That uses the position's gain. The velocity has its own, from the corner of P.": (
            100 * moved / (moved + N) * innovation / seconds,
            speed * np.sqrt(N / (moved + N)),
        ),
        "That is the variance, in (cm/s)². Take its square root.": (0, result(moved + N)[1] ** 2),
        "The reading narrows the velocity too, since the two errors are correlated.": (0, speed),
    }


@define(
    "velocity-from-position",
    chapter=14,
    title="A speed from one reading",
    statement="""A filter follows one axis, with no orbit and no process noise. Its errors in position and velocity
    are independent, with standard deviations of {place} and {speed}. After {seconds}, a sensor that is good to
    {sensor} reads {innovation} more than the predicted position. By how much does the estimated velocity rise, and
    what is its new standard deviation?""",
    given={
        "place": Given(0.5, "m", (0.4, 0.7, 0.02)),
        "speed": Given(3, "cm/s", (2.6, 4, 0.1)),
        "seconds": Given(20, "s", (18, 26, 1)),
        "sensor": Given(0.3, "m", (0.28, 0.4, 0.02)),
        "innovation": Given(0.8, "m", (0.5, 1.2, 0.02)),
    },
    asks=[Ask("rise", "cm/s"), Ask("standard deviation", "cm/s")],
    hint="Predict the 2 × 2 covariance first. The entry off its diagonal is what carries the reading to the velocity.",
    slips=_velocity_slips,
)
def speed_update(place: float, speed: float, seconds: float, sensor: float, innovation: float) -> Any:
    r"""In metres and seconds, [the prediction](14#kalman-predict) gives

    $$P^- = Φ P Φ^{\mathsf T} = «P».$$

    So [the innovation's variance](14#innovation-covariance) is $S = «P[0, 0]» + «sensor**2» = «S»$ m². The second
    row of [the gain](14#kalman-gain) is $«P[1, 0]»/«S» = «gain»$ s⁻¹, and the velocity rises by that times the
    innovation, which is «answer[0]» cm/s. Its variance falls by $K_2^2S$, which leaves a standard deviation of
    «answer[1]» cm/s.

    As a check, blaming the whole innovation on the velocity would give «100 * innovation / seconds» cm/s. The filter
    gives less, since the start and the sensor may also be at fault.
    """
    step = np.array([[1, seconds], [0, 1]])
    P = step @ np.diag([place, speed / 100]) ** 2 @ step.T
    S = P[0, 0] + sensor**2
    gain = P[1, 0] / S
    return 100 * gain * innovation, 100 * np.sqrt(P[1, 1] - gain**2 * S)


def _gate_slips(**given: float) -> dict[str, Any]:
    reasons = {
        1: "Another is more surprising. Judge each against its own S, which is the sum of two variances.",
        2: "That filter expected to be far out. Its own variance belongs in S too.",
        3: "That sensor is a poor one, so its large innovation was to be expected.",
    }
    return {words: option for option, words in reasons.items() if option != least_likely(**given)}


@define(
    "which-to-doubt",
    chapter=14,
    title="Which reading would you doubt?",
    trains="judgement",
    statement="""Three chasers each take one reading of range. Each line gives the innovation, and then the standard
    deviations of the predicted range and of the sensor. Which reading is the strongest sign of a fault?

    1. {first}, with 0.3 m and 0.4 m.

    2. {second}, with 2.4 m and 0.7 m.

    3. {third}, with 0.5 m and 1.2 m.""",
    given={
        "first": Given(2.1, "m", (1.1, 2.1, 0.5)),
        "second": Given(7, "m", (7, 11.5, 4.5)),
        "third": Given(4.7, "m", (3.2, 6.2, 1.5)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="The largest innovation need not be the most surprising. Find the NIS of each.",
    slips=_gate_slips,
)
def least_likely(first: float, second: float, third: float) -> Any:
    r"""Each filter expects an innovation whose variance is [the sum](14#innovation-covariance) of its own and the
    sensor's: $S = «S»$ m². The NIS is the innovation squared over $S$:

    $$\text{NIS} = «nis:.1f».$$

    The largest is that of option «answer». As a check, one reading's NIS should average 1, and passes 9 only three
    times in a thousand. So this one is a reading to gate out, or a sign that the filter has diverged.
    """
    S = np.array([0.3**2 + 0.4**2, 2.4**2 + 0.7**2, 0.5**2 + 1.2**2])
    nis = np.array([first, second, third]) ** 2 / S
    return 1 + int(np.argmax(nis))


def _fly_sidestep(burns: list[Burn], behind: float, minutes: float, angle: float, budget: float) -> str:
    t = 60 * minutes
    plan = flown(
        ClohessyWiltshire(STATION), [0, -behind, 0, 0, 0, 0], burns, until=0, most=1, view=View(until=t)
    )
    x, y, z = plan.trajectory(t)[:3]
    if (turn := np.degrees(np.arctan2(np.hypot(x, z), -y))) < angle:
        advice = "Only the part of the displacement across the line of sight counts."
        raise Wrong(f"The bearing turns by {turn:.3f}°, which is too little. {advice}")
    cost = require_budget(
        plan, budget, "Compare how far each direction of burn has moved you sideways by then."
    )
    return f"The bearing turns by {turn:.2f}°. {cost}"


@define(
    "design-sidestep",
    chapter=14,
    difficulty="challenge",
    title="Buy the range cheaply",
    statement="""You are at rest on the V-bar, about {behind} behind a station on a circle 400 km up, and have only a
    camera. Make one burn, at $t = 0$, so that after {minutes} the line of sight has turned by at least {angle}, in any
    direction. Use the Clohessy–Wiltshire model.""",
    given={
        "behind": Given(4, "km", (3, 6, 0.1)),
        "minutes": Given(35, "min", (30, 40, 1)),
        "angle": Given(2, "deg", (1.5, 3, 0.1)),
    },
    hint="""The obvious sidestep is up, or across. But look at the top row of $Φ_rv$: which push has lifted you the
    most by then?""",
    flight=_fly_sidestep,
    budget=lambda **given: 1040 * sidestep(**given)[0].size,
)
def sidestep(behind: float, minutes: float, angle: float) -> Any:
    r"""[The range shows](14#range-from-burn) only through the displacement across the line of sight, which lies along
    $y$. By [the solution](3#cw-rv), after $nt = «STATION.mean_motion * 60 * minutes»$ rad a unit burn has moved you

    $$\begin{aligned} \text{upward burn:}\quad x &= \sin nt/n = «phi[0, 3]:.0f»\text{ s}, \\
    \text{forward burn:}\quad x &= 2(1 - \cos nt)/n = «phi[0, 4]:.0f»\text{ s}. \end{aligned}$$

    A cross-track burn does as little as an upward one. So the best sidestep is mostly an along-track burn. Go the
    way that lowers you, since that also brings you nearer, where the same displacement makes a larger angle.

    The line of sight has turned by $α$ when $x = -y\tan α$. That is linear in the burn, so the least burn lies along
    its gradient, and is $«1000 * dv:.3f»$ m/s with a little to spare. As a check, an upward burn would need about
    «1000 * behind * slope / phi[0, 3]:.2f» m/s.
    """
    model = ClohessyWiltshire(Orbit.circular(altitude=400))
    phi = model.stm(60 * minutes)
    slope = np.tan(np.radians(angle))
    gradient = phi[0, 3:] - slope * phi[1, 3:]
    dv = -1.005 * behind * slope * gradient / (gradient @ gradient)
    return [Burn(0, dv)]
