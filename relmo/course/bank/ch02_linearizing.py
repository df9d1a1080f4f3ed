"""Problems for chapter 2: keeping the first order, the tide, and the linear equations."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo import CURTIS_EARTH
from relmo.course.definition import Sampler, define
from relmo.course.feedback import Ask
from relmo.course.personal import Given

MU = CURTIS_EARTH.mu


def _radius_slips(a: float, e: float, f: float) -> dict[str, Any]:
    swing = e * np.cos(f)
    return {
        "That is the exact radius, and not its linearization.": a * (1 - e * e) / (1 + swing),
        "Check the sign: the radius is least at perigee.": a * (1 + swing),
        "Dividing by 1 + e cos f is still not linear in e.": a / (1 + swing),
        "The factor 1 − e² is still there. Its e² is of second order.": a * (1 - e * e) * (1 - swing),
        "That keeps the terms in e² as well. Stop at the first power.": a * (1 - swing - e * e + swing**2),
        "That drops the term in e too. Keep the first power.": a,
        "That is only the change in the radius. Keep the constant term as well.": -a * swing,
        "f is in radians already.": a * (1 - e * np.cos(np.radians(f))),
        "1 − e² is 1 to first order, and not 1 − 2e.": a * (1 - 2 * e - swing),
    }


@define(
    "curtis-7.4",
    chapter=2,
    difficulty="warm-up",
    title="A nearly circular orbit",
    statement="""On an ellipse the radius is $a(1 − e²)/(1 + e cos f)$, with $f$ in radians. Keep only what
    is of first order in $e$.""",
    asks=[Ask("the linearized radius", "km")],
    tolerance=1e-6,
    hint="Drop $e²$, and use $1/(1 + ε) ≈ 1 − ε$.",
    trial=lambda pick: (pick("a", 7000, 40000), pick("e", 0.02, 0.1), pick("f", 0.2, 1.3)),
    slips=_radius_slips,
)
def linear_radius(a: float, e: float, f: float) -> Any:
    r"""Use the binomial rule that gave [the tide](2#tide), $(1 + ε)^k ≈ 1 + kε$, with $ε = e cos f$ and $k = -1$.
    The $e²$ in the numerator is of second order, so it goes:

    $$\begin{aligned} r &= a(1 - e²)(1 + e cos f)^{-1} \\ &≈ a(1 - e cos f). \end{aligned}$$

    With $a = «a:.0f»$ km, $e = «e»$ and $f = «f»$, we have $e cos f = «e * np.cos(f)»$, and $r ≈ «answer:.0f»$ km.

    The exact radius is «a * (1 - e**2) / (1 + e * np.cos(f)):.0f» km. The difference should be of second order, and
    it is less than $ae² = «a * e**2:.3g»$ km. So a small eccentricity is a swing of $ae$ either side of a circle, once
    per orbit.
    """
    return a * (1 - e * np.cos(f))


def _sag_slips(altitude: float, allowed: float) -> dict[str, Any]:
    R, sag = 6378 + altitude, allowed / 1000
    return {
        "R is the radius, and not the altitude.": np.sqrt(2 * altitude * sag),
        "R is the orbit's radius, and not Earth's. Add the altitude.": np.sqrt(2 * 6378 * sag),
        "Metres and kilometres are mixed under the root.": np.sqrt(2 * R * allowed),
        "That takes the sag as y²/R. It is half of that.": np.sqrt(R * sag),
        "The 2 is on the wrong side. Multiply the sag by 2R.": np.sqrt(R * sag / 2),
        "That is y². Take the square root.": 2 * R * sag,
        "That is the whole chord, from behind the target to ahead of it. Give the distance one way.": np.sqrt(
            8 * R * sag
        ),
    }


@define(
    "sag",
    chapter=2,
    difficulty="warm-up",
    title="How far will the model carry?",
    statement="""A chaser drifts steadily along-track from a target on a circular orbit {altitude} up.
    You will trust the linear model until the orbit's curve, which it ignores, amounts to {allowed}. How
    far can the chaser go? Take Earth's radius as 6378 km.""",
    given={"altitude": Given(400, "km", (300, 20000, 50)), "allowed": Given(10, "m", (2, 200, 1))},
    asks=[Ask("distance", "km")],
    hint="The sag is $y²/2R$, where $R$ is measured from Earth's centre.",
    slips=_sag_slips,
)
def reach(altitude: float, allowed: float) -> Any:
    r"""The orbit's radius is $R = 6378 + «altitude» = «R»$ km. Set [the sag](2#sag), $y²/2R$, equal to
    $s = «sag»$ km, and solve for $y$:

    $$\begin{aligned} y &= √(2Rs) \\ &= \sqrt{2 × «R» × «sag»} \\ &= «answer» \text{ km}. \end{aligned}$$

    As a check, Pythagoras puts the circle $R - √(R² - y²) = «1000 * (R - np.sqrt(R**2 - answer**2))»$ m below the
    $y$ axis there. Because of the square, ten times the allowance buys only about three times the distance.
    """
    R, sag = 6378 + altitude, allowed / 1000
    return np.sqrt(2 * R * sag)


def _tide_slip(x: float, y: float) -> dict[str, Any]:
    if x >= y:
        words = "The bolt is no more ahead than above, and along the radius the tide stretches."
    elif 2 * x**2 > y**2:
        words = "The bolt is more ahead than above, but the stretch is twice as strong as the squeeze."
    elif y < 2 * x:
        words = (
            "The stretch, 2x, is the larger part of the tide. But how much of each part lies along the line?"
        )
    else:
        words = "The tide stretches only along the radius. Across it, it squeezes, and that wins here."
    return {words: -tide_along(x, y)}


@define(
    "stretch-or-squeeze",
    chapter=2,
    difficulty="warm-up",
    trains="judgement",
    title="Stretched or squeezed?",
    statement="""A bolt is {x} above a station and {y} ahead of it. At this instant the two have the same inertial
    velocity, so only the tide can change the distance between them. Does it begin to draw them apart, or together?
    Answer +1 for apart and −1 for together.""",
    given={"x": Given(30, "m", (20, 40, 1)), "y": Given(50, "m", (25, 65, 2))},
    asks=[Ask("the sign", choice=True)],
    hint="Distance is the same in every frame, so stay in the inertial one. Take the part of the tide along $δr$.",
    slips=_tide_slip,
)
def tide_along(x: float, y: float) -> Any:
    r"""A distance is the same in every frame, so the turning of the axes can be left out. The two start with no
    difference in velocity, and what counts is the part of [the tide](2#tide) along the line between them. That has the
    sign of its dot product with $δ\mathbf r$:

    $$\frac{μ}{R³}(2x, -y) · (x,\ y) = \frac{μ}{R³}(2x² - y²).$$

    Here $2x² = «stretch»$ m² and $y² = «squeeze»$ m². The «"stretch" if answer > 0 else "squeeze"» wins, and they
    are drawn «"apart" if answer > 0 else "together"»: the answer is «"+1" if answer > 0 else "−1"».

    As a check, the tide stretches a vertical line and squeezes a level one. The two balance where $y = √2\,x$, at
    54.74° from the vertical, and this bolt is at «np.degrees(np.arctan2(y, x)):.2f»°.
    """
    stretch, squeeze = 2 * x**2, y**2
    return np.sign(stretch - squeeze)


def _root_slips(rx: float, ry: float, rz: float, dz: float) -> dict[str, Any]:
    right, R, step = np.array(square_root(rx, ry, rz, dz)), np.array([rx, ry, rz]), np.array([1, -1, dz])
    length = norm(R)
    return {
        "That is the true value over the estimate. Turn it over.": 1 / right,
        "The estimate is twice too large. √|R| is the fourth root of R·R, so the power is ¼.": 2 * right,
        "The estimate is half what it should be. The square of |R + δr| holds 2R·δr.": right / 2,
        "That estimates the change in |R|, and not in its square root.": right * 2 * np.sqrt(length),
        "That uses the whole length of δr. Only its part along R changes |R|, to first order.": (
            right * norm(step) * length / (R @ step)
        ),
        "The factor √|R| in front of the bracket has been lost.": right / np.sqrt(length),
        "The part of δr along R is R·δr/|R|. The division by |R| has been lost.": right * length,
        "That compares the two roots themselves. Compare the changes in the root.": [
            (np.sqrt(length) + R @ dr / (2 * length**1.5)) / np.sqrt(norm(R + dr))
            for dr in (step / 100, step)
        ],
        "That is the relative error. The problem asks for the ratio itself.": 1 - right,
    }


@define(
    "curtis-7.3",
    chapter=2,
    difficulty="standard",
    trains="derivation",
    title="Linearize a square root",
    statement="""For a vector $R$ and a small change $δr$ in it, find an estimate of $√|R + δr| − √|R|$ that
    is linear in $δr$. The bars mean length. Then test it, in any unit of length, with $R$ = ({rx}, {ry},
    {rz}): first for $δr$ = (1, −1, {dz}) divided by 100, and then for $δr$ = (1, −1, {dz}) itself. In each
    case divide your estimate by the true value.""",
    given={
        "rx": Given(3, "", (2.5, 4, 0.1)),
        "ry": Given(4, "", (3, 5, 0.1)),
        "rz": Given(5, "", (3, 5.5, 0.1)),
        "dz": Given(3, "", (2.5, 4, 0.1)),
    },
    asks=[Ask("ratio for the small δr"), Ask("ratio for the large δr")],
    tolerance=5e-4,
    hint="To first order, $|R + δr|² = |R|²(1 + 2R·δr/|R|²)$. Take the fourth root, by the binomial rule.",
    slips=_root_slips,
)
def square_root(rx: float, ry: float, rz: float, dz: float) -> Any:
    r"""Follow the steps that gave [the tide](2#tide). Write $R$ for $|\mathbf R|$, square the length, and drop
    $δr²$. Then use the binomial rule with the power ¼:

    $$\begin{aligned} |\mathbf R + δ\mathbf r|² &≈ R²\left(1 + \frac{2\,\mathbf R · δ\mathbf r}{R²}\right), \\
    \sqrt{|\mathbf R + δ\mathbf r|} &≈ √R\left(1 + \frac{\mathbf R · δ\mathbf r}{2R²}\right). \end{aligned}$$

    So the estimate is $\mathbf R · δ\mathbf r/(2R^{3/2})$. Here $R = «norm(R):.6g»$, and the large step has
    $\mathbf R · δ\mathbf r = «R @ steps[1]»$. The true values come from the two lengths.

    $$\begin{array}{lll} & \text{small} & \text{large} \\
    |\mathbf R + δ\mathbf r| & «lengths[0]:.7g» & «lengths[1]:.6g» \\
    \text{estimate} & «estimate[0]:.5g» & «estimate[1]:.5g» \\ \text{true} & «true[0]:.5g» & «true[1]:.5g» \\
    \text{ratio} & «answer[0]:.4f» & «answer[1]:.4f» \end{array}$$

    As a check, the relative error of a linear estimate should shrink roughly as the step does. A step 100 times
    smaller has brought the ratio «(1 - answer[1]) / (1 - answer[0]):.0f» times nearer to 1.
    """
    R = np.array([rx, ry, rz])
    steps = np.outer([0.01, 1], [1, -1, dz])  # one in each row
    estimate = steps @ R / (2 * norm(R) ** 1.5)
    lengths = norm(R + steps, axis=1)
    true = np.sqrt(lengths) - np.sqrt(norm(R))
    return estimate / true


def _on_an_ellipse(pick: Sampler) -> tuple[Any, ...]:
    state = np.repeat([2, 0.002], 3) * [pick(f"state {k}", -1, 1) for k in range(6)]
    radius = pick("R", 7000, 12000)
    return state, radius, pick("climb", 0.5, 1.5), np.sqrt(MU * radius) * pick("h", 1, 1.15)


def _equation_slips(state: Any, radius: float, climb: float, h: float) -> dict[str, Any]:
    x, y, z, vx, vy, _ = state
    omega, circular = h / radius**2, np.sqrt(MU * radius)
    shape = np.array([2 * x, -y, -z])
    tide, centrifugal = MU / radius**3 * shape, omega**2 * np.array([x, y, 0])
    coriolis, euler = 2 * omega * np.array([vy, -vx, 0]), -2 * omega * climb / radius * np.array([y, -x, 0])
    right = tide + centrifugal + coriolis + euler
    return {
        "The Euler term is missing: on an ellipse, ω changes.": right - euler,
        "The Euler term has the wrong sign: ω falls as the target climbs.": right - 2 * euler,
        "The rate of ω has lost its factor of 2. Differentiate h/R².": right - euler / 2,
        "R·V is R times the rate of climb, so the rate of ω divides the climb by R, and not by R².": (
            right - euler + euler / radius
        ),
        "The rate of ω needs the climb divided by R.": right - euler + euler * radius,
        "That is gravity alone. Add the Coriolis, centrifugal and Euler terms of the turning frame.": tide,
        "The tide is missing. Those are the frame's terms alone.": right - tide,
        "The Coriolis term is missing.": right - coriolis,
        "The Coriolis term has the wrong sign. Moving forward lifts the chaser.": right - 2 * coriolis,
        "The centrifugal term is missing.": right - centrifugal,
        "The centrifugal term acts only in the orbit's plane. It has no z part.": right
        + np.array([0, 0, omega**2 * z]),
        "That puts ω² for μ/R³ in the tide. They are equal only on a circle.": right
        - tide
        + omega**2 * shape,
        "That takes ω as √(μ/R³), which holds only on a circle. Use h/R².": linear_acceleration(
            state, radius, climb, circular
        ),
        "That takes ω as V/R. Part of the speed is climb, which does not turn the radius.": linear_acceleration(
            state, radius, climb, np.hypot(h, radius * climb)
        ),
        "Those are the equations for a circle. Here ω is h/R², and it changes.": linear_acceleration(
            state, radius, 0, circular
        ),
        "Those are the equations for a circle. Here μ/R³ is not ω², and ω changes.": (
            omega**2 * shape + centrifugal + coriolis
        ),
    }


@define(
    "write-linear-equations",
    chapter=2,
    difficulty="standard",
    title="Write the linear equations",
    statement="""Find a chaser's relative acceleration in the linear model, from its relative state (six
    numbers, in km and km/s) and from the target's radius (km), rate of climb (km/s) and angular momentum
    (km²/s). Take $μ$ as 398,600 km³/s².""",
    asks=[Ask("acceleration", "km/s²", 3)],
    tolerance=1e-4,
    hint="You need $ω = h/R²$, and its rate, which is $−2ω$ times the rate of climb over $R$.",
    trial=_on_an_ellipse,
    slips=_equation_slips,
)
def linear_acceleration(state: Any, radius: float, climb: float, h: float) -> Any:
    r"""[The linear equations](2#linear-equations) need three coefficients, all of them the target's. Take
    $R = «radius:.0f»$ km, $Ṙ = «climb»$ km/s and $h = «h»$ km²/s:

    $$\begin{aligned} μ/R³ &= «tide» \text{ s}^{-2}, \\ ω = h/R² &= «omega» \text{ s}^{-1}, \\
    ω̇ = -2ωṘ/R &= «omega_dot» \text{ s}^{-2}. \end{aligned}$$

    Put a chaser at «state[:3]:.3f» km, moving at «1000 * state[3:]:.3f» m/s. In mm/s²,

    $$\begin{aligned} ẍ &= (ω² + 2μ/R³)x + ω̇y + 2ωẏ \\
    &= «1e6 * (omega**2 + 2 * tide) * x:.3f» + «1e6 * omega_dot * y:p.3f» + «2e6 * omega * vy:p.3f» \\
    &= «1e6 * ax:.3f», \\[4pt] ÿ &= (ω² - μ/R³)y - ω̇x - 2ωẋ \\
    &= «1e6 * (omega**2 - tide) * y:.3f» - «1e6 * omega_dot * x:p.3f» - «2e6 * omega * vx:p.3f» \\
    &= «1e6 * ay:.3f», \\[4pt] z̈ &= -(μ/R³)z = «1e6 * az:.3f». \end{aligned}$$

    The function returns these in km/s², which makes them a million times smaller. To check yours, give it a circle,
    with $Ṙ = 0$ and $h = √(μR)$. A chaser at rest on the $y$ axis must then have no acceleration.
    """
    x, y, z, vx, vy, _ = state
    tide = 398600 / radius**3
    omega = h / radius**2
    omega_dot = -2 * omega * climb / radius
    ax = (omega**2 + 2 * tide) * x + omega_dot * y + 2 * omega * vy
    ay = (omega**2 - tide) * y - omega_dot * x - 2 * omega * vx
    az = -tide * z
    return np.array([ax, ay, az])
