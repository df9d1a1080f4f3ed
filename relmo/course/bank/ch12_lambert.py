"""Problems for chapter 12: Lambert's problem."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo import EARTH
from relmo.course.definition import Sampler, define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _triangle(r1: float, r2: float, angle: float) -> tuple[float, float]:
    """The chord and the semiperimeter."""
    c = np.sqrt(r1**2 + r2**2 - 2 * r1 * r2 * np.cos(np.radians(angle)))
    return c, (r1 + r2 + c) / 2


def _two_times_slips(r1: float, r2: float, angle: float, a: float) -> dict[str, Any]:
    c, s = _triangle(r1, r2, angle)
    alpha, beta = 2 * np.arcsin(np.sqrt(np.array([s, s - c]) / (2 * a)))
    both, unit = np.array([alpha, 2 * np.pi - alpha]), np.sqrt(a**3 / EARTH.mu) / 60
    quick, slow = two_times(r1, r2, angle, a)

    def minutes(alpha: Any, beta: float) -> Any:
        return unit * ((alpha - np.sin(alpha)) - (beta - np.sin(beta)))

    return {
        "The term in β is subtracted. It is added only when the arc turns through more than 180°.": minutes(
            both, -beta
        ),
        "The term in β has been left out.": minutes(both, 0),
        "The arcsines give α/2 and β/2. Double them.": minutes(
            np.array([alpha / 2, 2 * np.pi - alpha / 2]), beta / 2
        ),
        "Those formulas give the squares of the sines. Take the roots first.": minutes(
            np.array([0, 2 * np.pi]) + np.array([2, -2]) * np.arcsin(s / (2 * a)),
            2 * np.arcsin((s - c) / (2 * a)),
        ),
        "The sines have been left out, as if the motion were at a steady rate.": unit * (both - beta),
        "That is the rest of the same ellipse, which goes the long way round. The slow arc is on another.": [
            0,
            2 * np.pi * unit - quick,
        ],
        "That is the quick arc with a whole revolution added. The slow arc has another α.": [
            0,
            2 * np.pi * unit + quick,
        ],
        "It is α/2 that has a second value, π − α/2. So α becomes 2π − α.": [0, minutes(np.pi - alpha, beta)],
        "Give the shorter time first.": [slow, quick],
    }


@define(
    "lambert-two-times",
    chapter=12,
    title="One size, two ellipses",
    statement="""Two points are {r1} and {r2} from Earth's centre, and {angle} apart as seen from it. Two
    ellipses with a semi-major axis of {a} lead from the first to the second through that angle, with no whole
    revolution. How long does each take? Treat Earth as a point.""",
    given={
        "r1": Given(7000, "km", (6800, 7400, 50)),
        "r2": Given(9000, "km", (8500, 9500, 50)),
        "angle": Given(65, "deg", (55, 75, 1)),
        "a": Given(8800, "km", (8600, 9400, 100)),
    },
    asks=[Ask("the shorter time", "min"), Ask("the longer time", "min")],
    tolerance=0.005,
    hint="Find the chord and the semiperimeter. Two angles $α/2$ between 0 and $π$ have the same sine.",
    slips=_two_times_slips,
)
def two_times(r1: float, r2: float, angle: float, a: float) -> Any:
    r"""By the law of cosines, [the triangle](12#lambert-triangle) has the chord $c = «c»$ km, and so $s = «s:.0f»$ km.
    [Lagrange's angles](12#lambert-angles) are

    $$\begin{aligned} α &= 2\arcsin\sqrt{«s / (2 * a)»} = «alpha», \\
    β &= 2\arcsin\sqrt{«(s - c) / (2 * a)»} = «beta», \end{aligned}$$

    in radians. The other ellipse has $2π - α = «other»$ in place of $α$, and the same $β$. With $N = 0$ and
    $\sqrt{a^3/μ} = «unit»$ min, [the times](12#lagrange-time) are

    $$\begin{aligned} «unit»\,(«alpha - np.sin(alpha)» - «lower») &= «quick» \text{ min}, \\
    «unit»\,(«other - np.sin(other)» - «lower») &= «slow» \text{ min}. \end{aligned}$$

    As a check, both are less than the period, «2 * np.pi * unit» min. They do not add up to it, because they
    are arcs of
    different ellipses: the slow one climbs far out and falls back.
    """
    c = np.sqrt(r1**2 + r2**2 - 2 * r1 * r2 * np.cos(np.radians(angle)))
    s = (r1 + r2 + c) / 2
    alpha = 2 * np.arcsin(np.sqrt(s / (2 * a)))
    beta = 2 * np.arcsin(np.sqrt((s - c) / (2 * a)))
    other = 2 * np.pi - alpha
    unit = np.sqrt(a**3 / EARTH.mu) / 60
    lower = beta - np.sin(beta)
    quick = unit * (alpha - np.sin(alpha) - lower)
    slow = unit * (other - np.sin(other) - lower)
    return [quick, slow]


def _least_energy_slips(r1: float, r2: float, angle: float) -> dict[str, Any]:
    (c, s), mu, theta = _triangle(r1, r2, angle), EARTH.mu, np.radians(angle)
    a = s / 2
    circle, speed = np.sqrt(mu / r1), np.sqrt(mu * (2 / r1 - 1 / a))
    forward = np.sqrt(mu / (s - c) / 2 - mu / (2 * s)) * r2 * np.sin(theta) / c
    upward = np.sqrt(speed**2 - forward**2)
    return {
        "That is the Hohmann ellipse, which is the least only for points 180° apart.": [
            (r1 + r2) / 2,
            np.sqrt(mu * (2 / r1 - 2 / (r1 + r2))) - circle,
        ],
        "That is the semiperimeter. How small can a be, if sin²(α/2) may not pass 1?": [s, 0],
        "The semiperimeter is half the sum of all three sides, the chord among them.": [(r1 + r2) / 4, 0],
        "The chord is the straight line between the points, and not an arc.": [
            (r1 + r2) * (1 + theta / 2) / 4,
            0,
        ],
        "That is the difference of the speeds. The burn turns the velocity too: subtract vectors.": [
            0,
            abs(speed - circle),
        ],
        "That is the speed on the arc. The circle already gives the chaser a velocity.": [0, speed],
        "That is only the burn's upward part.": [0, upward],
        "That is only the burn's horizontal part.": [0, abs(forward - circle)],
        "The burn's two parts are at right angles, and add as squares.": [0, upward + abs(forward - circle)],
        "The circle's velocity is to be subtracted, and not added.": [0, np.hypot(upward, forward + circle)],
    }


@define(
    "lambert-least-energy",
    chapter=12,
    title="Least energy is not least fuel",
    statement="""A chaser is on a circle of radius {r1} about Earth. It must pass through a point in its plane,
    {angle} ahead of it and {r2} from the centre. What is the least semi-major axis of any ellipse that will take it
    there? How large a burn, made now, puts it on that ellipse, going forward?""",
    given={
        "r1": Given(6800, "km", (6700, 7000, 20)),
        "r2": Given(7600, "km", (7400, 8000, 20)),
        "angle": Given(80, "deg", (65, 95, 1)),
    },
    asks=[Ask("semi-major axis", "km"), Ask("Δv", "km/s")],
    hint="A sine cannot pass 1. What are $α$ and $A$ on the smallest ellipse?",
    slips=_least_energy_slips,
)
def least_energy(r1: float, r2: float, angle: float) -> Any:
    r"""Take axes up and forward at the chaser. The chord is then $(«up:.0f», «forward:.0f»)$ km, so [the
    triangle](12#lambert-triangle) has $c = «c:.0f»$ km and $s = «s:.0f»$ km. [The angle](12#lambert-angles) $α$ exists
    only if $s/2a ≤ 1$, so the least ellipse has

    $$a = s/2 = «a» \text{ km}, \quad α = π.$$

    In [the velocity](12#lambert-velocities), that makes $A = 0$. With $β = «beta»$ rad, $B = «B»$ km/s, and

    $$\begin{aligned} \mathbf v_1 &= B\,(\hat{\mathbf c} + \hat{\mathbf r}_1) \\
    &= («vx», «vy») \text{ km/s}. \end{aligned}$$

    The circle's velocity is $\sqrt{μ/r_1} = «circle»$ km/s, all forward, so

    $$\begin{aligned} Δv &= \sqrt{«vx»^2 + «vy - circle:p»^2} \\ &= «answer[1]» \text{ km/s}. \end{aligned}$$

    As a check, the vis-viva equation gives the speed «np.sqrt(EARTH.mu * (2 / r1 - 1 / a))» km/s, which is the
    length of
    $\mathbf v_1$. The burn is huge, because this ellipse leaves in quite another direction than the circle.
    """
    theta = np.radians(angle)
    up, forward = r2 * np.cos(theta) - r1, r2 * np.sin(theta)
    c = np.hypot(up, forward)
    s = (r1 + r2 + c) / 2
    a = s / 2
    beta = 2 * np.arcsin(np.sqrt((s - c) / (2 * a)))
    B = np.sqrt(EARTH.mu / (4 * a)) / np.tan(beta / 2)
    vx, vy = B * (up / c + 1), B * forward / c
    circle = np.sqrt(EARTH.mu / r1)
    return [a, np.hypot(vx, vy - circle)]


def _two_places(pick: Sampler) -> tuple[Any, ...]:
    mu, tilt, start = pick("mu", 3e5, 5e5), pick("tilt", 0.3, 2.8), pick("start", 0, 6.28)
    r1, r2 = (
        size * np.array([np.cos(u), np.sin(u) * np.cos(tilt), np.sin(u) * np.sin(tilt)])
        for size, u in (
            (pick("r1", 7000, 8000), start),
            (pick("r2", 9000, 12_000), start + pick("turn", 1, 2.5)),
        )
    )
    s = (norm(r1) + norm(r2) + norm(r2 - r1)) / 2
    # The time is a share of the minimum-energy ellipse's period. A parabola takes less than 0.3 of that period,
    # so every trial has an elliptic answer.
    return r1, r2, pick("share", 0.3, 1.1) * 2 * np.pi * np.sqrt((s / 2) ** 3 / mu), mu


def _solver_slips(r1: Any, r2: Any, tof: float, mu: float) -> dict[str, Any]:
    right, chord, up = np.array(departures(r1, r2, tof, mu)), (r2 - r1) / norm(r2 - r1), r1 / norm(r1)
    along, radial = np.linalg.lstsq(np.column_stack([chord, up]), right.T)[0][..., None]  # B + A and B − A
    same = np.zeros(3)
    return {
        "That is the velocity on arrival.": along * chord - radial * r2 / norm(r2),
        "That is the other ellipse of the same size. Check on which side of π your α must lie.": (
            radial * chord + along * up
        ),
        "The long way is another orbit, and not the short one flown backward.": [same, -right[0]],
        "That is the short way again. The long way has a negative β.": [same, right[0]],
        "The long way's β is negative in B too.": [same, -radial[1] * chord - along[1] * up],
        "The part along r₁ has the wrong sign.": along * chord - radial * up,
        "The chord points from r₁ to r₂.": radial * up - along * chord,
        "The part along r₁ has been left out.": along * chord,
        "The two directions must be unit vectors.": along * (r2 - r1) + radial * r1,
        "A and B have 4a under the root.": 2 * right,
    }


@define(
    "write-lambert",
    chapter=12,
    difficulty="challenge",
    title="Both ways round",
    statement="""Without `relmo`, find the two velocities with which to leave `r1` so as to reach `r2` after `tof`
    seconds, with no whole revolution. The short way turns through less than 180°, and the long way through more. The
    positions are inertial arrays in km, and `mu` is in km³/s². Both arcs will be ellipses, and the body is a point.""",
    asks=[Ask("the short way's velocity", "km/s", 3), Ask("the long way's velocity", "km/s", 3)],
    tolerance=1e-3,
    hint="""Both ways share one triangle, and differ in the sign of $β$. Each needs its own search for $α$, between 0
    and $2π$, which bisection can do: the time rises with $α$.""",
    trial=_two_places,
    slips=_solver_slips,
)
def departures(r1: Any, r2: Any, tof: float, mu: float) -> Any:
    r"""Take $\mathbf r_1 = «r1:.0f»$ km, $\mathbf r_2 = «r2:.0f»$ km, $t_f = «tof:.0f»$ s and $μ = «mu:.0f»$ km³/s².
    [The triangle](12#lambert-triangle) has $c = «c:.0f»$ km and $s = «s:.0f»$ km. Turn [the
    angles](12#lambert-angles) round, so that $α$ decides the rest, with the minus sign for the long way:

    $$\begin{aligned} a &= \frac{s}{2\sin^2(α/2)}, \\
    \sin\frac β2 &= \pm\sqrt{\frac{s - c}{2a}}. \end{aligned}$$

    Search [Lagrange's equation](12#lagrange-time) once with each sign. The long way has $α = «alpha»$,
    $a = «a:.0f»$ km and $β = «beta»$. In [its velocity](12#lambert-velocities), $A = «A»$ km/s and $B = «B»$ km/s:

    $$\begin{aligned} \mathbf v_1 &= «B + A»\,\hat{\mathbf c} + «B - A:p»\,\hat{\mathbf r}_1 \\
    &= «answer[1]:.3f» \text{ km/s}. \end{aligned}$$

    The same steps give $«answer[0]:.3f»$ km/s for the short way. As a check, the long way's speed is
    «norm(answer[1])» km/s, and the vis-viva equation gives «np.sqrt(mu * (2 / norm(r1) - 1 / a))» km/s.
    """
    c = norm(r2 - r1)
    s = (norm(r1) + norm(r2) + c) / 2

    def ellipse(alpha: float, sign: int) -> tuple[float, float]:
        a = s / (2 * np.sin(alpha / 2) ** 2)
        return a, sign * 2 * np.arcsin(np.sqrt((s - c) / (2 * a)))

    def lateness(alpha: float, sign: int) -> float:
        a, beta = ellipse(alpha, sign)
        return float(np.sqrt(a**3 / mu) * (alpha - np.sin(alpha) - (beta - np.sin(beta))) - tof)

    velocities = []
    for sign in 1, -1:
        low, high = 0.001, 2 * np.pi - 0.001
        for _ in range(50):  # bisection
            alpha = (low + high) / 2
            low, high = (low, alpha) if lateness(alpha, sign) > 0 else (alpha, high)
        a, beta = ellipse(alpha, sign)
        A = np.sqrt(mu / (4 * a)) / np.tan(alpha / 2)
        B = np.sqrt(mu / (4 * a)) / np.tan(beta / 2)
        velocities.append((B + A) * (r2 - r1) / c + (B - A) * r1 / norm(r1))
    return velocities
