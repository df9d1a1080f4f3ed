"""Problems for chapter 6: the linear condition for motion that repeats."""

from typing import Any

import numpy as np

from relmo import EARTH
from relmo.course.bank.ch05_solution import CIRCLE
from relmo.course.definition import define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _repeat_slips(perigee: float, e: float, depth: float) -> dict[str, Any]:
    vy = closing_speed(perigee, e, depth)
    per_turn = vy * (1 - e) ** 1.5 / np.sqrt(1 + e)  # the answer if the mean motion n is used in place of ω
    return {
        CIRCLE: per_turn * 2 * (1 + e) / (2 + e),
        "The rate in the condition is the turn rate at perigee, and not the mean motion.": per_turn,
        "The factor is 2 only on a circle.": vy * 2 * (1 + e) / (2 + e),
        "The target is faster at perigee than a circular orbit there. Use ω = h/R².": vy / np.sqrt(1 + e),
        "The turn rate is νρ², and not ν.": vy / (1 + e) ** 2,
        "The chaser is below, so x is negative.": -vy,
        "That is its inertial speed less the target's. In the turning frame there is also ωx.": vy / (2 + e),
    }


@define(
    "repeat-from-perigee",
    chapter=6,
    difficulty="warm-up",
    title="The speed that closes the loop",
    statement="""A target is at perigee, at a radius of {perigee} on an Earth orbit with $e$ = {e}. A chaser is
    {depth} straight below it. What along-track relative velocity makes the chaser's motion repeat?""",
    given={
        "perigee": Given(7200, "km", (6700, 9000, 50)),
        "e": Given(0.2, "", (0.1, 0.7, 0.01)),
        "depth": Given(500, "m", (100, 1500, 10)),
    },
    asks=[Ask("ẏ", "m/s")],
    hint="$Y′ = −X(2 + e)/(1 + e)$. Turn the derivative into one with respect to time.",
    slips=_repeat_slips,
)
def closing_speed(perigee: float, e: float, depth: float) -> Any:
    r"""The angular momentum is $h = √(μR(1 + e)) = «h»$ km²/s, so at perigee the frame turns at
    $ω = h/R² = «omega»$ rad/s. Multiply [the condition](6#periodic-at-perigee) by $Rω$, and put in $x = «x»$ m:

    $$\begin{aligned} ẏ &= -\frac{2 + e}{1 + e}\,ωx \\ &= -«(2 + e) / (1 + e)» × «omega» × «x:p» \\
    &= «answer» \text{ m/s}. \end{aligned}$$

    The sign is right. A chaser that is lower has less potential energy, and must make it up in speed.
    """
    x, R = -depth, perigee
    h = np.sqrt(EARTH.mu * R * (1 + e))
    omega = h / R**2
    return -(2 + e) / (1 + e) * omega * x


def _rule_slips(e: float, anomaly: float, height: float) -> dict[str, Any]:
    return {
        "That rule matches the energies only on a circle. Compare 2n with what the condition needs here.": 3,
        "It is the other way. Is the chaser faster or slower than the condition asks? Mind the sign of x, and "
        "remember that more energy means a longer period.": 3 - circles_rule(e, anomaly, height),
    }


@define(
    "circles-rule-on-an-ellipse",
    chapter=6,
    difficulty="warm-up",
    trains="judgement",
    title="The wrong recipe",
    statement="""A target is {anomaly} past perigee, on an orbit with $e$ = {e}. A chaser is at $x$ = {height}, with
    $y = 0$ and $ẋ = 0$. Its pilot uses the circle's rule, $ẏ = −2nx$, where $n$ is the target's mean motion.
    What happens over the next few orbits?

    1. The chaser drifts ahead.

    2. The chaser drifts behind.

    3. Its motion repeats.""",
    given={
        "e": Given(0.2, "", (0.1, 0.3, 0.01)),
        "anomaly": Given(150, "deg", (0, 330, 30)),
        "height": Given(-500, "m", (-900, 900, 200)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="The turn rate is $ω = nρ²/η³$, where $η² = 1 − e²$. Is the true condition's multiple of $nx$ more than 2, "
    "or less?",
    slips=_rule_slips,
)
def circles_rule(e: float, anomaly: float, height: float) -> Any:
    r"""Here $ρ = «rho»$, and the turn rate is $ω = nρ²/η³ = «turn»\,n$. With $y = ẋ = 0$,
    [the condition](6#no-drift) asks for

    $$ẏ = -\left(1 + \frac1ρ\right)ωx = -«needed»\,nx.$$

    The pilot's $−2nx$ differs from that by $«needed - 2:.3g»\,nx$, and $x$ is
    «"positive" if height > 0 else "negative"». So the chaser is too «"fast" if excess > 0 else "slow"». It has
    «"more" if excess > 0 else "less"» energy than the target and a «"longer" if excess > 0 else "shorter"» period,
    and it drifts «"behind" if excess > 0 else "ahead"». That is option «answer».

    As a check, $e = 0$ makes the multiple 2. It is larger near perigee, where the frame turns fast, and smaller near
    apogee, so the same rule errs both ways on one orbit.
    """
    rho = 1 + e * np.cos(np.radians(anomaly))
    turn = rho**2 / (1 - e**2) ** 1.5
    needed = (1 + 1 / rho) * turn
    excess = (needed - 2) * height
    return 2 if excess > 0 else 1


def _loop_slips(e: float, height: float, anomaly: float) -> dict[str, Any]:
    x, y = answer = np.array(on_the_loop(e, height, anomaly))
    rho = 1 + e * np.cos(np.radians(anomaly))
    return {
        "That is the circle's 2:1 ellipse. Here the factor depends on ρ.": [0, y * 2 / (1 + 1 / rho)],
        "The factor is 1 + 1/ρ, and that has 1 + ρ. Or else ỹ has not been divided by ρ.": [0, y * rho],
        "That is still scaled. Divide by ρ.": answer * rho,
        "Unscale with the radius where the target is now, and not at perigee.": answer * rho / (1 + e),
        "The start was not scaled. Multiply it by ρ at perigee.": answer / (1 + e),
        "The factor 1 + 1/ρ changes along the orbit. That is its value at perigee.": [
            0,
            y * (2 + e) / (1 + e) / (1 + 1 / rho),
        ],
        "A chaser that starts above the target sets off backward.": [0, -y],
        "The loop of K₂ starts level with the target. This one starts above it.": [
            x * np.tan(np.radians(anomaly)),
            -y / np.tan(np.radians(anomaly)),
        ],
    }


@define(
    "round-the-loop",
    chapter=6,
    title="The shape of the loop",
    statement="""A target is at perigee, on an orbit with $e$ = {e}. A chaser is {height} straight above it, with
    $ẋ = 0$ and with the $ẏ$ that makes its motion repeat. In the linear model, where is the chaser when the
    target is {anomaly} past perigee?""",
    given={
        "e": Given(0.4, "", (0.25, 0.65, 0.01)),
        "height": Given(2, "km", (0.5, 4, 0.1)),
        "anomaly": Given(130, "deg", (110, 160, 1)),
    },
    asks=[Ask("x", "km"), Ask("y", "km")],
    hint="Of chapter 5's four motions, three repeat. Only one of those starts straight above the target.",
    slips=_loop_slips,
)
def on_the_loop(e: float, height: float, anomaly: float) -> Any:
    r"""Motion that repeats has $K₄ = 0$ in [the general solution](5#ya-solution). At perigee $ẋ = 0$ makes $K₂ = 0$,
    and then $y = 0$ makes $K₁ = 0$. What is left is $x̃ = K₃ρ cos f$, so $K₃ = x₀ = «x0»$ km. Divide by
    $ρ = «rho»$:

    $$\begin{aligned} x &= x₀ cos f = «answer[0]» \text{ km}, \\ y &= -x₀\,(1 + 1/ρ) sin f \\
    &= -«x0» × «1 + 1 / rho» × «np.sin(f)» \\ &= «answer[1]» \text{ km}. \end{aligned}$$

    As a check, at perigee this has $dy/df = −x₀(2 + e)/(1 + e)$, which is
    [the condition](6#periodic-at-perigee). On a circle $y$ would be «-2 * x0 * np.sin(f)» km. The loop is wider
    on the half that is flown around apogee, and narrower on the other.
    """
    f, x0 = np.radians(anomaly), height
    rho = 1 + e * np.cos(f)
    return x0 * np.cos(f), -x0 * (1 + 1 / rho) * np.sin(f)


@define(
    "write-no-drift",
    chapter=6,
    difficulty="standard",
    title="No drift, from anywhere",
    statement="""Without calling `relmo`, find the $ẏ$ that gives a chaser its target's energy, to first
    order. You are given the chaser's $x$ and $y$ (km) and $ẋ$ (km/s), and the target's eccentricity, true
    anomaly (radians) and present turn rate (rad/s).""",
    asks=[Ask("ẏ", "km/s")],
    tolerance=1e-5,
    hint="Away from perigee and apogee the target is climbing or sinking, so $ẋ$ and $y$ matter too.",
    trial=lambda pick: (
        pick("x", 1, 2),
        pick("y", -1, 1),
        pick("vx", -5e-4, 5e-4),
        pick("e", 0.1, 0.6),
        pick("f", 0.5, 2.6),
        pick("w", 6e-4, 1.2e-3),
    ),
    slips=lambda x, y, vx, e, f, omega: {
        CIRCLE: -2 * omega * x,
        "The term with e sin f is missing.": no_drift(x, 0, 0, e, f, omega),
        "That holds only at perigee.": no_drift(x, y, vx, e, 0, omega),
        "The chaser's inertial radial velocity needs its ω × δr term.": no_drift(x, 0, vx, e, f, omega),
        "The radial part of ω × δr is −ωy. Check its sign.": no_drift(x, -y, vx, e, f, omega),
        "The inertial along-track velocity needs its ωx.": no_drift(x, y, vx, e, f, omega) + omega * x,
        "Check the sign of the target's climb, which goes as +e sin f.": no_drift(x, y, vx, e, -f, omega),
        "The anomaly is already in radians.": no_drift(x, y, vx, e, np.radians(f), omega),
        "On an ellipse μ/R³ is ω²/ρ, and not ω².": no_drift(0, y, vx, e, f, omega) - 2 * omega * x,
    },
)
def no_drift(x: float, y: float, vx: float, e: float, f: float, omega: float) -> Any:
    r"""The target's velocity is $(Ṙ, Rω)$, and the chaser's exceeds it by $(ẋ − ωy, ẏ + ωx)$. Set the first-order
    difference in energy to zero:

    $$\begin{aligned} &Ṙ\,(ẋ - ωy) + Rω\,(ẏ + ωx) \\ &\qquad + μx/R² = 0. \end{aligned}$$

    Divide by $Rω$, and use $Ṙ/(Rω) = e sin f/ρ$ and $μ/R³ = ω²/ρ$. That gives [the condition](6#no-drift):

    $$\begin{aligned} ẏ = {}& -(1 + 1/ρ)\,ωx \\ & - \frac{e sin f}{ρ}\,(ẋ - ωy). \end{aligned}$$

    Take $x = «x»$ km, $y = «y»$ km, $ẋ = «vx»$ km/s, $e = «e»$, $f = «f»$ and $ω = «omega»$ rad/s. Then
    $ρ = «rho»$, the two terms are «-1000 * (1 + 1 / rho) * omega * x» and
    «-1000 * e * np.sin(f) / rho * (vx - omega * y)» m/s, and $ẏ = «answer»$ km/s. As a check, $e = 0$ leaves the
    circle's $−2nx$.
    """
    rho = 1 + e * np.cos(f)
    return -(1 + 1 / rho) * omega * x - e * np.sin(f) / rho * (vx - omega * y)


def _trim_slips(e: float, anomaly: float, height: float) -> dict[str, Any]:
    burn, f = np.array(least_trim(e, anomaly, height)), np.radians(anomaly)
    rho = 1 + e * np.cos(f)
    level = burn[1] + burn[0] * e * np.sin(f) / rho
    return {
        "That burn along y does stop the drift, but a smaller one exists. Which way is the target moving?": [
            0,
            level,
        ],
        "The direction is right, but that is the size of the burn along y. Along the velocity, less will do.": burn
        * abs(level)
        / np.hypot(*burn),
        "The chaser has too much energy, so it must slow down.": -burn,
        "The target is climbing, so its velocity has an upward part.": burn * [-1, 1],
        "The factor in the condition is 2 only on a circle.": burn * 2 / (1 + 1 / rho),
        "A chaser at rest in the frame is carried round by it. Its extra speed ωx counts too.": burn
        / (1 + rho),
        "The extra height has potential energy too.": burn * rho / (1 + rho),
        "The turn rate is νρ², and not ν.": burn / rho**2,
    }


@define(
    "least-trim",
    chapter=6,
    title="The smallest burn that stops a drift",
    statement="""A target is {anomaly} past perigee, on an Earth orbit with $p$ = 12,000 km and $e$ = {e}. A chaser is
    {height} straight above it, at rest in its frame. Many burns made now would stop it from drifting. To first
    order, which is the smallest?""",
    given={
        "e": Given(0.5, "", (0.45, 0.7, 0.01)),
        "anomaly": Given(120, "deg", (105, 145, 1)),
        "height": Given(3, "km", (1, 6, 0.1)),
    },
    asks=[Ask("Δv", "m/s", 2)],
    hint="The burn has only to remove some energy, and it changes the energy by $V·Δv$.",
    slips=_trim_slips,
)
def least_trim(e: float, anomaly: float, height: float) -> Any:
    r"""Here $ρ = «rho»$ and $ω = ρ²√(μ/p³) = «omega»$ rad/s. By [the condition](6#no-drift), a burn along $y$ alone
    would have to be

    $$w = -(1 + 1/ρ)\,ωx = «w» \text{ m/s}.$$

    But $ẋ$ enters the condition too. With the slope of the target's path written as $m = e sin f/ρ = «m»$, any burn
    with $m Δv_x + Δv_y = w$ will do. Those burns lie on a line, and its nearest point to zero is

    $$\begin{aligned} Δv &= \frac{w}{1 + m²}\,(m, 1) \\ &= «answer» \text{ m/s}. \end{aligned}$$

    It points straight against the target's velocity, which is how a burn takes away most energy. Its size is
    «np.hypot(*answer)» m/s, or «100 - 100 / np.hypot(1, m):.0f»% less than the burn along $y$.
    """
    f, x = np.radians(anomaly), 1000 * height
    rho = 1 + e * np.cos(f)
    omega = rho**2 * np.sqrt(EARTH.mu / 12_000**3)
    w = -(1 + 1 / rho) * omega * x
    m = e * np.sin(f) / rho
    return w * m / (1 + m**2), w / (1 + m**2)
