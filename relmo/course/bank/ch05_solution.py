"""Problems for chapter 5: coasting and rendezvous on an ellipse."""

from typing import Any

import numpy as np
from numpy.linalg import solve

from relmo import EARTH, Burn, ClohessyWiltshire, Orbit, Plan, TwoBody, YamanakaAnkersen
from relmo.course.definition import define, successor
from relmo.course.designs import flown, require_arrival, require_budget, suits
from relmo.course.feedback import Ask
from relmo.course.flown_paths import View
from relmo.course.personal import Given

CIRCLE = "That is what Clohessy–Wiltshire gives, and this orbit is an ellipse."


def _radial_slips(e: float, anomaly: float, push: float) -> dict[str, Any]:
    right = radial_push(e, anomaly, push)
    # The option that a student picks after reversing the height, the along-track part, or both.
    height, track, both = {1: (2, 3, 4), 2: (1, 4, 3), 3: (4, 1, 2), 4: (3, 2, 1)}[right]
    return {
        "That is so on a circle, where a radial push is square to the velocity. Is it square here?": 5,
        "The along-track part is right. Is the orbit higher or lower at that place on it?": height,
        "Check the along-track part. Does the push add energy, and does more energy make it early or late?": track,
        "Both parts are reversed. Is the satellite climbing or sinking, and does the push add to that? And remember "
        "that more energy means a longer period, and so a later return.": both,
    }


@define(
    "radial-push-on-an-ellipse",
    chapter=5,
    difficulty="warm-up",
    trains="judgement",
    title="Will it come back?",
    statement="""A satellite is {anomaly} past perigee, on an orbit with $e$ = {e}. It pushes a probe away along
    the $x$ axis, with $ẋ$ = {push}, where positive is up. In the linear model, where is the probe one period later?

    1. Ahead, and higher.

    2. Ahead, and lower.

    3. Behind, and higher.

    4. Behind, and lower.

    5. Back at the satellite.""",
    given={
        "e": Given(0.3, "", (0.1, 0.6, 0.05)),
        "anomaly": Given(255, "deg", (15, 345, 30)),
        "push": Given(0.25, "m/s", (-0.45, 0.45, 0.1)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="Find the sign of $K₄$. Or ask whether the push makes the probe faster, and so whether it returns to the "
    "place of the push early or late.",
    slips=_radial_slips,
)
def radial_push(e: float, anomaly: float, push: float) -> Any:
    r"""After a whole period only the drift is left. The scaled start has only $x̃′ = ẋ/(νρ)$, so the last row of
    [the inverse matrix](5#ya-inverse) gives $K₄ = eẋ sin f/(νη²)$. Put that and $L = νT$ into
    [the solution](5#ya-solution), and divide by $ρ$:

    $$\begin{aligned} x &= -3Tẋ\,(e sin f)²/η² \\ &= («x:.3g» \text{ m/s})\,T, \\
    y &= -3Tẋ\,ρe sin f/η² \\ &= («y:.3g» \text{ m/s})\,T, \end{aligned}$$

    with $e sin f = «e * np.sin(f):.3g»$, $ρ = «rho:.3g»$ and $η² = «1 - e**2»$. So the probe is
    «"ahead" if y > 0 else "behind"» and «"higher" if x > 0 else "lower"», which is option «answer».

    That makes sense. The satellite is «"climbing" if anomaly < 180 else "sinking"», so the push
    «"takes from" if y > 0 else "adds to"» the speed, and the probe's period is «"shorter" if y > 0 else "longer"».
    It is where the satellite «"will be a moment later" if y > 0 else "was a moment before"». A radial push brings
    it back only where the motion is level: on a circle, or at perigee or apogee.
    """
    f = np.radians(anomaly)
    rho = 1 + e * np.cos(f)
    lag = 3 * push * e * np.sin(f) / (1 - e**2)
    x, y = -lag * e * np.sin(f), -lag * rho  # divided by the period
    return (1 if y > 0 else 3) + (0 if x > 0 else 1)


def _coast_slips(e: float, push: float) -> dict[str, Any]:
    y = pushed(e, push)
    return {
        CIRCLE: y * (1 - e) / (1 + e),
        "That is the scaled ỹ. Divide by ρ.": y * (1 + e),
        "That is for a push at apogee.": y * ((1 - e) / (1 + e)) ** 2,
        "The period comes from the semi-major axis, and not from the perigee radius.": y * (1 - e) ** 1.5,
        "L is νT, which is 2π only on a circle.": y * (1 - e**2) ** 1.5,
        "The printed matrix is η² times the inverse. Divide by η².": y * (1 - e**2),
        "A factor of ρ is missing. The scaled rate is ẏ/(νρ), and the drift in ỹ holds ρ².": y / (1 + e),
        "A forward push lengthens the period, so the probe comes round late.": -y,
    }


@define(
    "push-at-perigee",
    chapter=5,
    difficulty="standard",
    title="A push at perigee",
    statement="""As a satellite passes its perigee, at a radius of 7000 km on an Earth orbit with $e$ = {e}, it
    pushes a probe forward at {push}. In the linear model, where is the probe along-track when the
    satellite is next at perigee?""",
    given={"e": Given(0.3, "", (0.1, 0.6, 0.01)), "push": Given(0.2, "m/s", (0.05, 0.5, 0.01))},
    asks=[Ask("y", "km")],
    hint="After a whole orbit only the drift is left. Find $K₄$ from the last row of the inverse matrix, "
    "and use $L = νT$.",
    slips=_coast_slips,
)
def pushed(e: float, push: float) -> Any:
    r"""The semi-major axis is $a = 7000/(1 − e) = «a»$ km, so the period is $T = «T»$ s. At perigee
    $ρ = 1 + e = «rho»$, and the scaled start has only $ỹ′ = ẏ/(νρ)$. The last row of
    [the inverse matrix](5#ya-inverse) then gives $K₄ = ρẏ/(νη²)$.

    After one period everything in [the solution](5#ya-solution) repeats except the drift, $ỹ = −3K₄ρ²L$, in
    which $L = νT$. Divide by $ρ$:

    $$\begin{aligned} y &= -3Tẏ\,ρ²/η² \\ &= -3 × «T» × «vy» × «rho**2 / (1 - e**2)» \\
    &= «answer» \text{ km}. \end{aligned}$$

    On a circle of the same period it would be $−3Tẏ = «-3 * T * vy»$ km. This is farther behind, because a push
    adds more energy where the orbit is fast, and the same delay is also a longer distance there.
    """
    a, rho, vy = 7000 / (1 - e), 1 + e, push / 1000
    T = 2 * np.pi * np.sqrt(a**3 / EARTH.mu)
    return -3 * T * vy * rho**2 / (1 - e**2)


successor(  # avoids e = 0.1, where η² is within 1% of 1 and leaving it out would pass
    "push-at-perigee",
    "push-at-perigee-2",
    given={"e": Given(0.3, "", (0.2, 0.6, 0.01)), "push": Given(0.2, "m/s", (0.05, 0.5, 0.01))},
)


def _fly_ellipse(burns: list[Burn], e: float, behind: float, budget: float) -> str:
    orbit, start = Orbit.from_elements(rp=7000, e=e, true_anomaly=1), [0, -behind, 0, 0, 0, 0]
    plan, advice = (
        flown(TwoBody(orbit), start, burns, until=3000, view=View(goal=(0, 0, 0), within=0.005)),
        "",
    )
    if plan.miss_distance > 0.005:

        def ellipse(anomaly: float = 1, rp: float = 7000) -> YamanakaAnkersen:
            return YamanakaAnkersen(Orbit.from_elements(rp=rp, e=e, true_anomaly=anomaly))

        circle = "The plan suits Clohessy–Wiltshire, and this orbit is an ellipse."
        size = "The plan suits an orbit of another size. The 7000 km is the radius at perigee."
        suspects: list[tuple[str, Any, Any]] = [
            (
                "The plan suits a start ahead of the target. Behind is negative y.",
                ellipse(),
                np.negative(start),
            ),
            (circle, ClohessyWiltshire(orbit), start),
            (circle, ClohessyWiltshire(Orbit.from_elements(rp=7000, e=0)), start),
            ("The plan suits a target that starts at perigee. Give it its true anomaly.", ellipse(0), start),
            ("The plan suits an anomaly of 1 degree, and it is 1 radian.", ellipse(np.radians(1)), start),
            *((size, ellipse(rp=rp), start) for rp in (7000 * (1 - e), 7000 / (1 + e), 7000 + EARTH.radius)),
        ]
        words, model, state = min(suspects, key=lambda s: Plan(s[1], s[2], burns).miss_distance)
        advice = words * bool(suits(plan, model, state))
    require_arrival(plan, 5, 10, advice)
    hurried = plan.t_end - plan.burns[0].time < 2900
    return require_budget(plan, budget, "Take more of the time that you are allowed." * hurried)


@define(
    "design-ellipse-rendezvous",
    chapter=5,
    difficulty="standard",
    title="Catch a climbing target",
    statement="""At $t = 0$ a target is 1 radian past perigee, on an orbit with a perigee radius of 7000
    km and $e$ = {e}. You are at rest in its frame, {behind} behind. Within 3000 s, get to within 5 m and
    1 cm/s of it, in `TwoBody`.""",
    given={"e": Given(0.2, "", (0.1, 0.4, 0.01)), "behind": Given(1.5, "km", (0.5, 2.5, 0.05))},
    hint="Give the target's orbit its true anomaly, and choose a model that knows about it.",
    flight=_fly_ellipse,
    budget=lambda e, behind: 1.5 * behind,
)
def climbing_target(e: float, behind: float) -> Any:
    r"""The method is chapter 4's, with [the ellipse's matrix](5#ya-chain) in place of the circle's. Take all of
    the 3000 s. In the plane, the two blocks that give the position are

    $$\begin{aligned} Φ_rr &= «phi[:2, :2]», \\ Φ_rv &= «phi[:2, 3:5]» \text{ s}. \end{aligned}$$

    From $r₀ = «r0[:2]»$ km, a chaser left alone would reach $Φ_rr r₀ = «(phi[:3, :3] @ r0)[:2]»$ km. The first
    burn must cancel that, and the second removes the velocity on arrival:

    $$\begin{aligned} Δv₁ &= -Φ_rv^{-1} Φ_rr r₀ \\ &= «1000 * v0[:2]» \text{ m/s}, \\
    Δv₂ &= -Φ_vr r₀ - Φ_vv Δv₁ \\ &= «-1000 * v1[:2]» \text{ m/s}. \end{aligned}$$

    The second column of $Φ_rr$ shows why the circle's matrix fails. There it is $(0, 1)$, since a chaser at rest
    behind the target stays put. On the ellipse it drifts. The linear error is of the order of $y²/R$, or
    «1000 * behind**2 / 7000:.1g» m, so no shooting is needed.
    """
    target = Orbit.from_elements(rp=7000, e=e, true_anomaly=1)
    phi, r0 = YamanakaAnkersen(target).stm(3000), np.array([0, -behind, 0])
    v0 = -solve(phi[:3, 3:], phi[:3, :3] @ r0)
    v1 = phi[3:, :3] @ r0 + phi[3:, 3:] @ v0
    return [Burn(0, v0), Burn(3000, -v1)]


def _apogee_slips(e: float, height: float) -> dict[str, Any]:
    x, y = answer = np.array(at_apogee(e, height))
    return {
        CIRCLE: at_apogee(0, height),
        "That is still scaled. Divide by ρ at apogee.": answer * (1 - e),
        "The start was not scaled. Multiply it by ρ at perigee.": answer / (1 + e),
        "Scale by ρ at perigee, and unscale by ρ at apogee. They are not the same.": answer
        * (1 - e)
        / (1 + e),
        "The printed matrix is η² times the inverse. Divide by η².": answer * (1 - e**2),
        "L is ν times half a period, which is π only on a circle.": [0, y * (1 - e**2) ** 1.5],
        "Apogee comes after half a period, and not a whole one.": [0, 2 * y],
        "At apogee c = ρ cos f is negative.": [x - 6 * (1 + e) * height / (1 - e), 0],
    }


@define(
    "perigee-to-apogee",
    chapter=5,
    difficulty="challenge",
    title="Half an ellipse by hand",
    statement="""A target is at perigee, on an orbit with $e$ = {e}. A chaser is {height} straight above it, at rest
    in its frame. In the linear model, where is the chaser when the target reaches apogee? You are not told the size
    of the orbit, and do not need it.""",
    given={"e": Given(0.3, "", (0.15, 0.55, 0.01)), "height": Given(0.4, "km", (0.2, 1.2, 0.02))},
    asks=[Ask("x", "km"), Ask("y", "km")],
    hint="Scale, find the constants, move on, unscale. At both ends $s = 0$. For $L$, write $ν$ and the period in "
    "terms of $a$ and $e$.",
    slips=_apogee_slips,
)
def at_apogee(e: float, height: float) -> Any:
    r"""At perigee $ρ = c = 1 + e$ and $s = 0$, so the scaled start has only $x̃₀ = «X0»$ km. With $η² = «eta**2»$,
    the first column of [the inverse matrix](5#ya-inverse) gives $K₁ = K₂ = 0$, and

    $$\begin{aligned} K₃ &= -3(1 + e)\,x̃₀/η² = «K3», \\ K₄ &= (3ρ - η²)\,x̃₀/η² = «K4», \end{aligned}$$

    in km. Since $p = aη²$, we have $ν = n/η³$. Half a period is $π/n$, so [the integral](5#time-integral) is
    $L = π/η³ = «L»$. At apogee $ρ = −c = «rho»$ and $s = 0$, and [the solution](5#ya-solution) leaves

    $$\begin{aligned} x &= (2K₄ - ρK₃)/ρ = «answer[0]» \text{ km}, \\
    y &= -3K₄ρL = «answer[1]» \text{ km}. \end{aligned}$$

    With $e = 0$ these become $7x₀$ and $−6πx₀$, as in chapter 3. Here the chaser rises to «answer[0] / height:.3g»
    times its first height, because the extra energy raises a long orbit's far end more.
    """
    eta, rho0, rho = np.sqrt(1 - e**2), 1 + e, 1 - e
    X0 = rho0 * height
    K3 = -3 * (1 + e) * X0 / eta**2
    K4 = (3 * rho0 - eta**2) * X0 / eta**2
    L = np.pi / eta**3
    return (2 * K4 - rho * K3) / rho, -3 * K4 * rho * L
