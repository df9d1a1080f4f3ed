"""Problems for chapter 11: how far small errors carry a chaser."""

from typing import Any

import numpy as np

from relmo import ClohessyWiltshire, Orbit
from relmo.course.definition import Sampler, define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given

STATION = Orbit.circular(altitude=400)


def _spread_slips(position: float, velocity: float, orbits: float) -> dict[str, Any]:
    t, nx, vy = orbits * STATION.period, STATION.mean_motion * position, velocity / 1000
    right = spread(position, velocity, orbits)
    return {
        "Independent errors add as squares, and not directly.": 3 * t * (2 * nx + vy),
        "An error in height causes a drift too.": 3 * t * vy,
        "An error in speed causes a drift too.": 6 * t * nx,
        "The same error acts in every orbit, so the spread grows with their number, and not with its root.": right
        / np.sqrt(orbits),
        "That is the spread after one orbit. The drift goes on.": right / orbits,
        "That is the variance. Take its square root.": right**2,
        "An error in ẏ changes the period, and drifts three times as fast as a straight line would.": t
        * np.hypot(6 * nx, vy),
        "A drift of 1.5nx is for a circular orbit. An error in x alone puts the centre at 4x.": t
        * np.hypot(1.5 * nx, 3 * vy),
    }


@define(
    "along-track-spread",
    chapter=11,
    difficulty="standard",
    title="Where will it be tomorrow?",
    statement="""A chaser is believed to be at rest on the $y$ axis of a station, whose orbit is a circle
    400 km up. Its $x$ and its $ẏ$ have independent errors, with standard deviations of {position} and
    {velocity}. What is the standard deviation of its $y$ after {orbits} orbits?""",
    given={
        "position": Given(2, "m", (0.5, 5, 0.1)),
        "velocity": Given(3, "mm/s", (1, 8, 0.1)),
        "orbits": Given(15, "", (5, 20, 1)),
    },
    asks=[Ask("standard deviation", "m")],
    hint="After whole orbits only the drift is left. Independent errors add as squares.",
    slips=_spread_slips,
)
def spread(position: float, velocity: float, orbits: float) -> Any:
    r"""After whole orbits only [the drift](3#cw-drift) is left, so $y = -3t(ẏ₀ + 2nx₀)$. Here $n = «n»$ rad/s
    and $t = «orbits»T = «t»$ s. The errors are independent, so [the covariance](11#covariance) has just two terms:

    $$\begin{aligned} σ_y^2 &= (6nt\,σ_x)^2 + (3t\,σ_v)^2 \\ &= («from_x» \text{ m})^2 + («from_vy» \text{ m})^2, \\
    σ_y &= «answer» \text{ m}. \end{aligned}$$

    That is more than either part and less than their sum, as it must be. A metre of error in height does as
    much harm as «2000 * n:.2g» mm/s in speed.
    """
    station = Orbit.circular(altitude=400)
    n, t = station.mean_motion, orbits * station.period
    from_x, from_vy = 6 * n * t * position, 3 * t * velocity / 1000
    return np.hypot(from_x, from_vy)


successor(
    "along-track-spread",
    "along-track-spread-2",
    given={
        "position": Given(2, "m", (1, 3, 0.1)),
        "velocity": Given(3, "mm/s", (2.5, 6, 0.1)),
        "orbits": Given(15, "", (5, 20, 1)),
    },
)


def _blame_slips(**given: float) -> dict[str, Any]:
    reasons = {
        1: "An error in size lies along the burn, and only its along-track part starts a drift. Another is larger.",
        2: "An error in pointing lies across the burn. Take its along-track part, with the angle in radians.",
        3: "An error in height drifts as an error of 2nx in ẏ does. Compare that with the burn's two.",
    }
    return {words: option for option, words in reasons.items() if option != worst_error(**given)}


@define(
    "worst-error",
    chapter=11,
    title="Which would you mend first?",
    trains="judgement",
    statement="""Near a station whose orbit is a circle 400 km up, a chaser burns {burn}, aimed {angle} above
    the forward direction. There are three independent errors, with these standard deviations. Which adds
    most to the spread in $y$, one orbit later?

    1. The burn's size, {size}.

    2. The burn's pointing, {pointing} about each axis.

    3. The chaser's height $x$ at the burn, {height}.""",
    given={
        "burn": Given(0.8, "m/s", (0.4, 1.2, 0.4)),
        "angle": Given(70, "deg", (20, 70, 25)),
        "size": Given(3, "%", (1, 3, 1)),
        "pointing": Given(1, "deg", (0.5, 1.5, 0.5)),
        "height": Given(4, "m", (1, 7, 3)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="After a whole orbit only the drift is left. What does each error add to $ẏ₀ + 2nx₀$?",
    slips=_blame_slips,
)
def worst_error(burn: float, angle: float, size: float, pointing: float, height: float) -> Any:
    r"""After one orbit only [the drift](3#cw-drift) is left, which is $-3T(ẏ₀ + 2nx₀)$. Of [a burn's
    errors](11#burn-covariance), that in size lies along it and that in pointing across it. With the burn at
    $α = «angle»°$, and $σ_θ = «np.radians(pointing)»$ rad, the three add to the bracket:

    $$\begin{aligned} σ_s\,Δv\cos α &= «1000 * errors[0]:.3g» \text{ mm/s}, \\
    σ_θ\,Δv\sin α &= «1000 * errors[1]:.3g» \text{ mm/s}, \\
    2n\,σ_x &= «1000 * errors[2]:.3g» \text{ mm/s}. \end{aligned}$$

    The largest is option «answer», which alone spreads $y$ by «3 * station.period * max(errors):.0f» m. As a
    check, try a radial burn, with $α = 90°$. Its size then does not matter, since a radial burn of any size
    brings the chaser back in one orbit.
    """
    station, alpha = Orbit.circular(altitude=400), np.radians(angle)
    errors = [
        size / 100 * burn * np.cos(alpha),
        np.radians(pointing) * burn * np.sin(alpha),
        2 * station.mean_motion * height,
    ]
    return 1 + int(np.argmax(errors))


def _a_burn(pick: Sampler) -> tuple[Any, ...]:
    dv = np.array([pick("x", 0.5, 1), pick("y", -1, -0.5), pick("z", 0.3, 0.8)]) / 1000
    dv *= [np.sign(pick("up", -1, 1)) or 1, 1, 1]
    return (
        dv,
        pick("size", 0.02, 0.04),
        pick("pointing", 0.005, 0.015),
        pick("n", 9e-4, 1.15e-3),
        pick("t", 800, 2400),
    )


def _burn_slips(dv: Any, size: float, pointing: float, n: float, t: float) -> dict[str, Any]:
    radius = (STATION.body.mu / n**2) ** (1 / 3)
    rv = ClohessyWiltshire(Orbit.circular(radius=radius)).stm(t)[:3, 3:]
    along, every_way = np.outer(dv, dv), dv @ dv * np.eye(3)
    across = every_way - along
    P = size**2 * along + pointing**2 * across

    def carried(P: Any, phi: Any = rv) -> Any:
        return np.sqrt(np.diag(phi @ P @ phi.T))

    return {
        "An error in pointing lies across the burn, and has no part along it.": carried(
            P + pointing**2 * along
        ),
        "The error in pointing has been left out.": carried(size**2 * along),
        "The error in size has been left out.": carried(pointing**2 * across),
        "A covariance holds the squares of the standard deviations.": carried(
            size * along + pointing * across
        ),
        "The components of the burn's error are correlated. Keep the terms off the diagonal.": carried(
            np.diag(np.diag(P))
        ),
        "The transpose is on the wrong side. A covariance is carried as ΦPΦᵀ.": carried(P, rv.T),
        "Those are variances. Take their square roots.": carried(P) ** 2,
        "Errors do not coast in straight lines. Carry them with Φrv.": carried(P, t * np.eye(3)),
        "Carry the covariance, and not the standard deviations themselves.": abs(rv @ np.sqrt(np.diag(P))),
    }


@define(
    "write-burn-spread",
    chapter=11,
    title="The spread from one burn",
    statement="""A chaser whose state is known exactly makes the burn `dv`, an array in km/s, near a circular
    orbit of mean motion `n`, in rad/s. The burn's errors are small and independent. Their standard deviations
    are `size`, as a share of the burn, and `pointing`, in radians about each axis. Without `relmo`, find the
    standard deviations of the chaser's position `t` seconds later, in the Clohessy–Wiltshire model.""",
    asks=[Ask("the standard deviations", "km", 3)],
    tolerance=1e-3,
    hint="Build the burn's 3 × 3 covariance. Only one block of $Φ$ turns a velocity into a position.",
    trial=_a_burn,
    slips=_burn_slips,
)
def burn_spread(dv: Any, size: float, pointing: float, n: float, t: float) -> Any:
    r"""Take $Δ\mathbf v = «1000 * dv:.3g»$ m/s, $σ_s = «size:.3g»$ and $σ_θ = «pointing:.3g»$ rad. [The burn's
    covariance](11#burn-covariance) has a part along it and a part across it. In (mm/s)², their sum is

    $$P_v = «1e12 * P:.1f».$$

    The position starts with no error, so of [the whole product](11#covariance) only $Φ_rv P_v Φ_rv^{\mathsf T}$
    is needed. With $n = «n»$ rad/s and $t = «t:.0f»$ s, [that block](3#cw-rv) is, in seconds,

    $$Φ_rv = «rv:.0f».$$

    The roots of the product's diagonal are $«1000 * answer:.3g»$ m. As a check, $z$ is coupled to nothing, so
    its spread is just $«abs(rv[2, 2]):.0f» × «1e6 * np.sqrt(P[2, 2]):.3g»$ mm, which agrees.
    """
    along = np.outer(dv, dv)
    across = dv @ dv * np.eye(3) - along
    P = size**2 * along + pointing**2 * across
    nt = n * t
    s, c = np.sin(nt), np.cos(nt)
    rv = np.array([[s, 2 * (1 - c), 0], [2 * (c - 1), 4 * s - 3 * nt, 0], [0, 0, s]]) / n
    return np.sqrt(np.diag(rv @ P @ rv.T))
