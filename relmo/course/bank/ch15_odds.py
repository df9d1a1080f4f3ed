"""Problems for chapter 15: the probability of a collision, and what it hides."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

from relmo.course.definition import Sampler, define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _odds_slips(m1: float, m2: float, own: float, long: float, short: float, size: float) -> dict[str, Any]:
    R, s1, s2 = size + 1, np.hypot(long, own), np.hypot(short, own)
    d2 = (m1 / s1) ** 2 + (m2 / s2) ** 2
    right, peak = np.array(odds(m1, m2, own, long, short, size)), R**2 / (2 * s1 * s2)
    return {
        "The two touch when their centres are within the sum of their radii.": right * (size / R) ** 2,
        "Radii add directly. It is the errors that add as squares.": right * (size**2 + 1) / R**2,
        "The satellite's own errors count too. Add the two covariances.": odds(m1, m2, 0, long, short, size),
        "Add the variances, and not the standard deviations.": odds(m1, m2, 0, long + own, short + own, size),
        "The π of the disc's area cancels the π of the density.": right * np.pi,
        "That is the density times the radius squared. The disc's area has a π in it.": right / np.pi,
        "That is for a predicted miss of zero. The density is lower at the disc.": (peak, 0),
        "The density of a Gaussian in a plane has 2π beneath it. The 2 is missing.": 2 * right,
        "That is the greatest for any miss. Keep the miss, and scale the covariance.": (0, peak),
        "The exponent is −d²/2. The half is missing.": (peak * np.exp(-d2), 0),
        "The exponent holds the square of d.": (peak * np.exp(-np.sqrt(d2) / 2), 0),
        "The greatest probability has d² beneath it, and not d.": (0, right[1] * np.sqrt(d2)),
    }


@define(
    "odds-of-a-hit",
    chapter=15,
    title="One in how many?",
    statement="""A satellite fits in a sphere of radius {size}, and a piece of debris in one of radius 1 m. In
    the encounter plane, the debris's position has independent errors along two axes, with standard deviations
    of {long} and {short}. The predicted miss along those axes is {m1} and {m2}. The satellite's own error is
    {own} on each axis. What is the probability of a collision? If the combined covariance might be wrong by any
    factor, how great could it be?""",
    given={
        "m1": Given(600, "m", (500, 700, 10)),
        "m2": Given(210, "m", (200, 240, 5)),
        "own": Given(50, "m", (45, 60, 1)),
        "long": Given(700, "m", (650, 800, 10)),
        "short": Given(90, "m", (80, 100, 2)),
        "size": Given(4, "m", (3, 6, 0.5)),
    },
    asks=[Ask("probability"), Ask("greatest probability")],
    hint="""Add the radii, and add the variances. The disc is so small that the density is nearly the same all
    over it. A small number may be written as 1.23e-6.""",
    slips=_odds_slips,
)
def odds(m1: float, m2: float, own: float, long: float, short: float, size: float) -> Any:
    r"""The combined radius is $R_c = «R»$ m. [The covariances add](15#encounter-covariance), which gives
    $σ₁ = «sigma1»$ m and $σ₂ = «sigma2»$ m. Both are far larger than $R_c$, so [the disc is
    small](15#small-disc):

    $$\begin{aligned} d^2 &= «m1 / sigma1»^2 + «m2 / sigma2»^2 = «d2», \\
    P_c &= \frac{R_c^2}{2σ_1σ_2}\,\mathrm e^{-d^2/2} \\ &= «peak» × «np.exp(-d2 / 2)» \\ &= «answer[0]». \end{aligned}$$

    That is one in «1 / answer[0]:.2g». It would be [greatest](15#greatest-probability) if every standard deviation
    were $d/√2 = «np.sqrt(d2 / 2):.3g»$ times as large:

    $$P_{\max} = \frac{R_c^2}{\mathrm e\,σ_1σ_2\,d^2} = «answer[1]».$$

    As a check, the second answer is the larger, by a factor of «answer[1] / answer[0]:.2g».
    """
    R = size + 1
    sigma1, sigma2 = np.hypot(long, own), np.hypot(short, own)
    d2 = (m1 / sigma1) ** 2 + (m2 / sigma2) ** 2
    peak = R**2 / (2 * sigma1 * sigma2)
    return peak * np.exp(-d2 / 2), 2 * peak / (np.e * d2)


def _tracking_slips(**given: float) -> dict[str, Any]:
    reasons = {
        1: "Better knowledge need not lower it. A smaller cloud is denser, while it still covers the disc.",
        2: "A smaller cloud is denser, but it may draw back from the disc. Where is the probability greatest?",
        3: "There is a peak, but does σ pass through it? Find the σ at which the probability is greatest.",
        4: "The probability vanishes for a very small σ and for a very large one. Between them is a peak, and no dip.",
    }
    return {words: option for option, words in reasons.items() if option != tracking(**given)}


@define(
    "better-tracking",
    chapter=15,
    title="What will better tracking show?",
    trains="judgement",
    statement="""A warning gives a miss of {miss} and a combined radius of 10 m. The combined error in the
    encounter plane has a standard deviation of {before} on each axis. Over the next days, tracking will bring
    that steadily down to {after}. If the predicted miss stays as it is, what will the probability of collision
    do?

    1. Fall all the way.

    2. Rise all the way.

    3. Rise, and then fall.

    4. Fall, and then rise.""",
    given={
        "miss": Given(500, "m", (150, 850, 350)),
        "before": Given(480, "m", (420, 490, 10)),
        "after": Given(200, "m", (160, 280, 10)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="Which standard deviation makes the probability greatest for this miss? Does the tracking pass it?",
    slips=_tracking_slips,
)
def tracking(miss: float, before: float, after: float) -> Any:
    r"""With the same $σ$ on both axes and a miss $m$, [the probability](15#small-disc) is

    $$P_c = \frac{R_c^2}{2σ^2}\,\mathrm e^{-m^2/2σ^2}.$$

    It has [one peak](15#greatest-probability), at $σ = m/√2 = «peak:.0f»$ m. Going from «before» m to «after»
    m, $σ$ «("starts below the peak and moves away", "stays above the peak and moves toward it", "passes through
    the peak")[answer - 1]», so the answer is option «answer». As a check, put in the numbers:

    $$\begin{aligned} \text{at first,}\quad & «P[0]:.3g», \\ \text{at last,}\quad & «P[1]:.3g», \\
    \text{at the peak,}\quad & «P[2]:.3g». \end{aligned}$$

    While $σ$ is above the peak, a low probability says only that little is known.
    """
    peak = miss / np.sqrt(2)
    sigma = np.array([before, after, peak])
    P = 10**2 / (2 * sigma**2) * np.exp(-(miss**2) / (2 * sigma**2))
    return 3 if after < peak < before else 1 if P[1] < P[0] else 2


def _a_conjunction(pick: Sampler) -> tuple[Any, ...]:
    turn = pick("turn", 0.4, 1.1)
    v_rel = 15 * np.sin(turn) * np.array([pick("climb", -0.1, 0.1), -np.sin(turn), np.cos(turn)])
    dr = np.array([pick("x", 0.1, 0.2), pick("y", 0.4, 0.8), pick("z", -0.2, 0.2)]) - v_rel * pick(
        "t", 0.02, 0.05
    )
    root = np.diag([pick("σx", 0.1, 0.2), pick("σy", 0.8, 1.5), pick("σz", 0.15, 0.3)])
    root[1, 0] = pick("lean", -0.9, -0.5)
    return dr, v_rel, root @ root.T, pick("radius", 0.001, 0.002)


def _plane_slips(dr: Any, v_rel: Any, P: Any, radius: float) -> dict[str, Any]:
    first = np.cross(v_rel, np.cross(dr, v_rel))
    Pi = np.array([axis / norm(axis) for axis in (first, np.cross(v_rel, first))])
    m, C = Pi @ dr, Pi @ P @ Pi.T

    def result(m: Any, C: Any) -> Any:
        d2 = m @ solve(C, m)
        return np.sqrt(d2), radius**2 / (2 * np.sqrt(np.linalg.det(C))) * np.exp(-d2 / 2)

    d, probability = result(m, C)
    return {
        "The part of dr along the velocity is no miss. Project it away.": result(m * norm(dr) / norm(m), C),
        "The errors along your two axes are correlated. Keep the terms off the diagonal.": result(
            m, np.diag(np.diag(C))
        ),
        "The errors in P are correlated. Keep the terms off its diagonal.": result(
            m, Pi @ np.diag(np.diag(P)) @ Pi.T
        ),
        "The encounter plane is normal to v_rel. It is not the plane of x and z.": result(
            dr[::2], P[::2, ::2]
        ),
        "Project the covariance, and then invert it. The other order slices the ellipsoid.": result(
            m, np.linalg.inv(Pi @ np.linalg.inv(P) @ Pi.T)
        ),
        "That is d². Take its square root.": (d**2, 0),
        "The product σ₁σ₂ is the square root of the determinant.": (
            0,
            probability / np.sqrt(np.linalg.det(C)),
        ),
    }


@define(
    "write-encounter-plane",
    chapter=15,
    title="Into the encounter plane",
    statement="""Shortly before a fast encounter, the relative position is `dr`, in km, and the relative
    velocity is `v_rel`, in km/s. The combined covariance of position is `P`, a 3 × 3 array in km². All three
    are in the same axes. The combined `radius`, in km, is small beside the errors. Without `relmo`, find the
    Mahalanobis distance $d$ in the encounter plane, and the probability of collision.""",
    asks=[Ask("the distance d"), Ask("the probability")],
    hint="""Any two unit vectors at right angles to `v_rel` and to each other will do. You need no principal axes:
    $σ₁σ₂$ is the root of a determinant.""",
    trial=_a_conjunction,
    slips=_plane_slips,
)
def in_the_plane(dr: Any, v_rel: Any, P: Any, radius: float) -> Any:
    r"""Take $δ\mathbf r = «1000 * dr:.0f»$ m, $\mathbf v_{\rm rel} = «v_rel:.2f»$ km/s and
    $R_c = «1000 * radius:.3g»$ m. One axis of the plane can be along $δ\mathbf r × \mathbf v_{\rm rel}$, and
    the other at right angles to that and to $\mathbf v_{\rm rel}$. They are the rows of

    $$\Pi = «Pi:.3f».$$

    [The miss](15#encounter-miss) is $\mathbf m = \Pi\,δ\mathbf r = «1000 * m:.0f»$ m, and [its
    covariance](15#encounter-covariance) is

    $$\begin{aligned} C &= \Pi P\Pi^{\mathsf T} \\ &= «1e6 * C:.0f» \text{ m}^2. \end{aligned}$$

    In any axes, $d^2 = \mathbf m^{\mathsf T}C^{-1}\mathbf m = «d2»$ and $σ₁σ₂ = \sqrt{\det C} = «1e6 * area»$
    m². So $d = «answer[0]»$, and for [a small disc](15#small-disc)

    $$P_c = \frac{R_c^2 \mathrm e^{-d^2/2}}{2\sqrt{\det C}} = «answer[1]».$$

    As a check, add any multiple of $\mathbf v_{\rm rel}$ to $δ\mathbf r$. That is the same encounter at another
    moment, and nothing changes.
    """
    second = np.cross(dr, v_rel)
    first = np.cross(v_rel, second)
    Pi = np.array([first / norm(first), second / norm(second)])
    m, C = Pi @ dr, Pi @ P @ Pi.T
    d2, area = m @ solve(C, m), np.sqrt(np.linalg.det(C))
    return np.sqrt(d2), radius**2 / (2 * area) * np.exp(-d2 / 2)


def _needle_slips(radius: float, sigma: float, along: float, across: float) -> dict[str, Any]:
    right, half = needle(radius, sigma, along, across), np.sqrt(radius**2 - across**2)
    return {
        "The needle does not pass through the disc's centre. It cuts a shorter chord.": right * radius / half,
        "That counts half of the chord.": right / 2,
        "The half-chord, the offset and the radius make a right triangle.": right * (radius - across) / half,
        "The radius is the hypotenuse, so the half-chord is shorter than it.": right
        * np.hypot(radius, across)
        / half,
        "That is for a disc at the needle's middle. The density is lower where it is.": right
        * np.exp((along / sigma) ** 2 / 2),
        "The exponent is −m₁²/2σ₁². The half is missing.": right * np.exp(-((along / sigma) ** 2) / 2),
        "Along one axis, the density has √(2π) beneath it, and not 2π.": right / np.sqrt(2 * np.pi),
        "The density needs its factor of 1/√(2π).": right * np.sqrt(2 * np.pi),
    }


@define(
    "needle-thin",
    chapter=15,
    difficulty="challenge",
    title="A needle through the disc",
    trains="derivation",
    statement="""In an encounter plane, the error along one axis has $σ₁$ = {sigma}. Along the other it is only
    centimetres, so the formula for a small disc fails. Go back to the integral, and derive its limit as $σ₂$
    goes to zero, with $R_c$ still small beside $σ₁$. What is the probability if $R_c$ = {radius}, and the predicted
    miss has $m₁$ = {along} and $m₂$ = {across}?""",
    given={
        "radius": Given(12, "m", (11, 13, 0.5)),
        "sigma": Given(800, "m", (600, 900, 10)),
        "along": Given(500, "m", (300, 700, 10)),
        "across": Given(7, "m", (6, 8.5, 0.5)),
    },
    asks=[Ask("probability")],
    hint="All the probability lies on one line. How much of it is inside the disc, and how dense is it there?",
    slips=_needle_slips,
)
def needle(radius: float, sigma: float, along: float, across: float) -> Any:
    r"""In principal axes, the density in [the integral](15#collision-integral) is a product of two bells. As
    $σ₂$ shrinks, the second keeps an area of 1, all of it at $ξ₂ = m₂$. That line cuts the disc in a chord, of
    half-length $h = \sqrt{R_c^2 - m_2^2} = «h»$ m. What is left is

    $$P_c = \int_{-h}^{h} \frac{\mathrm e^{-(ξ_1 - m_1)^2/2σ_1^2}}{\sqrt{2π}\,σ_1}\,dξ_1.$$

    The chord is short beside $σ₁$, so use the density at its middle, which is «d» standard deviations out:

    $$\begin{aligned} P_c &≈ \frac{2h}{\sqrt{2π}\,σ_1}\,\mathrm e^{-m_1^2/2σ_1^2} \\
    &= «2 * h» × «density» \\ &= «answer». \end{aligned}$$

    As a check, this falls to zero as $m₂$ reaches $R_c$, where the needle only grazes the disc. [The formula for
    a small disc](15#small-disc) would give next to nothing for any such miss, since it looks only at the disc's
    centre.
    """
    h, d = np.sqrt(radius**2 - across**2), along / sigma
    density = np.exp(-(d**2) / 2) / (np.sqrt(2 * np.pi) * sigma)
    return 2 * h * density
