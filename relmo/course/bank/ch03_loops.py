"""Problems for chapter 3: one burn that puts a chaser on a loop round its target."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo import Burn, ClohessyWiltshire, Orbit, TwoBody
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown, require_budget
from relmo.course.feedback import Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given


def _named(ratio: float, slips: dict[float, str], otherwise: str) -> str:
    """The diagnosis whose factor is within 3% of ``ratio``, which is the student's value over the right one."""
    return next((words for factor, words in slips.items() if abs(ratio / factor - 1) < 0.03), otherwise)


def _wrong_rate(station: Orbit, altitude: float) -> dict[float, str]:
    return {
        1 / (2 * np.pi): "The mean motion is 2π/T, and not 1/T.",
        (station.p / altitude) ** 1.5: "The mean motion needs the orbit's radius, and not its altitude.",
        1e-3: "The burn is a thousand times too small. Was it converted to km/s twice?",
    }


def _fly_loop(burns: list[Burn], altitude: float, behind: float, budget: float) -> str:
    station, d = Orbit.circular(altitude=altitude), behind / 1000
    plan = flown(
        TwoBody(station),
        [0, -d, 0, 0, 0, 0],
        burns,
        until=0,
        most=1,
        view=View(until=station.period, goal=(0, d, 0), within=0.02 * d),
    )
    start, far, end = plan.trajectory(np.array([0, 0.5, 1]) * station.period)[:, :3]
    down, along, across = burns[0].dv * [-1, 1, 1] / (station.mean_motion * d / 2)
    if abs(across) > 10 * np.hypot(down, along):
        raise Wrong("A cross-track burn only starts a sideways swing. The order is x (radial), y, z.")
    slips = _wrong_rate(station, altitude) | {
        2: "The burn is twice too large. An upward or downward push moves the centre by 2Δv/n.",
        0.5: "The burn is half what it should be. The camera starts a whole half-length from the centre.",
    }
    if (gap := norm(end - start)) > 0.02 * d:
        advice = "Which burns cause no drift?"
        if abs(along) < 1e-3 * abs(down):
            advice = _named(down, slips, "The burn is far too large. Check its units.")
        raise Wrong(f"After an orbit the camera is {distance_text(float(gap))} from its start. {advice}")
    if abs(far[1] - d) > 0.02 * d:
        advice = _named(down, slips, "Where does your burn put the centre?")
        if down < 0:
            advice = "An upward burn moves the centre backward, away from the station."
        raise Wrong(f"The path closes, but its far end is not in the right place. {advice}")
    return require_budget(plan, budget, "No cross-track motion is needed.")


@define(
    "design-inspection-loop",
    chapter=3,
    difficulty="challenge",
    title="Once round the station",
    statement="""A camera is at rest {behind} behind a station, which is on a circular orbit {altitude}
    up. With one burn at $t = 0$, send it round the station. Half an orbit later it must be as far ahead
    as it is now behind, and after a whole orbit back at its start, each to within 2% of that distance.
    The burn is flown in `TwoBody`.""",
    given={"altitude": Given(400, "km", (300, 1200, 10)), "behind": Given(200, "m", (80, 600, 5))},
    hint="The centre of the 2:1 ellipse must sit on the station: $x_c = 0$ and $y_c = 0$.",
    flight=_fly_loop,
    budget=lambda altitude, behind: 0.51 * Orbit.circular(altitude=altitude).mean_motion * behind,
)
def inspection_loop(altitude: float, behind: float) -> Any:
    r"""The centre must sit on the station. With $x₀ = 0$ and $y₀ = «-behind»$ m, [the constants](3#cw-constants) say

    $$\begin{aligned} x_c &= 2ẏ₀/n = 0, \\ y_c &= y₀ − 2ẋ₀/n = 0. \end{aligned}$$

    So the burn has no along-track part. At an altitude of «altitude» km, $n = «n»$ rad/s, and

    $$ẋ₀ = ny₀/2 = «1000 * vx0» \text{ m/s}.$$

    The burn is straight down. That makes sense, since a 2:1 ellipse runs forward along the bottom: the camera
    passes «behind / 2» m under the station, and comes back over the top.
    """
    n = Orbit.circular(altitude=altitude).mean_motion
    y0 = -behind / 1000
    vx0 = n * y0 / 2
    return [Burn(0, [vx0, 0, 0])]


def _fly_capture(burns: list[Burn], altitude: float, depth: float, behind: float, budget: float) -> str:
    station, h = Orbit.circular(altitude=altitude), depth / 1000
    n = station.mean_motion
    start = [-h, -behind, 0, 0, 1.5 * n * h, 0]
    plan = flown(
        ClohessyWiltshire(station),
        start,
        burns,
        until=6 * 3600,
        most=1,
        view=View(until=burns[0].time + station.period),
    )
    (burn,) = burns
    up, forward, across = burn.dv / (n * h / 2)
    xc = h * (forward - 1)
    yc = -behind + 1.5 * n * h * burn.time - h * up
    if (drift := 3 * np.pi * abs(xc)) > 0.1 * h:
        slips = _wrong_rate(station, altitude) | {
            -1: "A backward burn lowers the centre. It has to rise to the station's height.",
            -3: "That brings it to rest, and at rest below the station it falls away.",
            4: "That is the velocity that it needs. The burn is that, less the velocity that it has.",
            2: "A forward push raises the centre by 2Δv/n, and not by Δv/n.",
            0.5: "That lifts only the far side of the orbit to the station's height. Lift the centre.",
        }
        advice = _named(forward, slips, "What must the height of the centre be?")
        if abs(forward) < 0.1 * np.hypot(up, across):
            advice = "Only an along-track burn changes the height of the centre."
        raise Wrong(f"After the burn it still drifts {distance_text(drift)} an orbit. {advice}")
    if abs(yc) > 0.1 * h:
        slips = {
            3: "The lane's speed is not just the difference of the orbital speeds. The frame turns too.",
            1.5: "The lane's speed is not n times the depth. A lower orbit is also faster.",
            0.75: "Until the burn it moves at the lane's speed, and not at the speed for no drift.",
            1 / 60: "The time should be in seconds.",
        }
        share = burn.time * 1.5 * n * h / behind
        advice = _named(share, slips, "Where should the chaser be when it burns?")
        side = "ahead of" if yc > 0 else "behind"
        raise Wrong(
            f"The drift stops, but the centre is {distance_text(abs(yc))} {side} the station. {advice}"
        )
    return require_budget(plan, budget, "With the right time, an along-track burn is enough.")


@define(
    "design-leave-the-lane",
    chapter=3,
    difficulty="challenge",
    title="Stay for a look",
    statement="""A station is on a circular orbit {altitude} up. An inspector is overtaking it on a circular
    orbit {depth} lower, and at $t = 0$ is {behind} behind. Choose one burn, within six hours, that leaves it
    circling the station. Just after the burn, the centre of its 2:1 ellipse must be no farther ahead of the
    station or behind it than a tenth of the lane's depth, and must drift by no more than that in an orbit. The
    burn is flown in `ClohessyWiltshire`.""",
    given={
        "altitude": Given(400, "km", (300, 900, 10)),
        "depth": Given(300, "m", (200, 600, 10)),
        "behind": Given(2, "km", (1.5, 4, 0.1)),
    },
    hint="""An along-track burn changes $x_c$ and leaves $y_c$ alone. So wait until $y_c$ is right, and then put
    $x_c$ right.""",
    flight=_fly_capture,
    budget=lambda altitude, depth, behind: 0.51 * Orbit.circular(altitude=altitude).mean_motion * depth,
)
def leave_the_lane(altitude: float, depth: float, behind: float) -> Any:
    r"""At this altitude $n = «n»$ rad/s. [In its lane](3#circular-neighbour), at $x = «-depth»$ m, the inspector is its
    own centre, and moves forward at $−3nx/2 = «1000 * lane»$ m/s. An along-track burn does not move the centre
    along-track, so wait until it is straight below the station:

    $$t = \frac{«1000 * behind» \text{ m}}{«1000 * lane» \text{ m/s}} = «t:.0f» \text{ s}.$$

    There is [no drift](3#cw-drift) if $ẏ = −2nx = «1000 * needed»$ m/s. The burn makes up the difference:

    $$\begin{aligned} Δv &= «1000 * needed» − «1000 * lane» \\ &= «1000 * dv» \text{ m/s, forward}. \end{aligned}$$

    It speeds up in order to stop overtaking. As a check, that raises the centre by $2Δv/n = «2000 * dv / n»$ m, which
    is the lane's depth. The inspector then passes «depth» m above and below the station, and «2 * depth» m
    ahead and behind.
    """
    n = Orbit.circular(altitude=altitude).mean_motion
    x = -depth / 1000
    lane = -1.5 * n * x
    t = behind / lane
    needed = -2 * n * x
    dv = needed - lane
    return [Burn(t, [0, dv, 0])]
