"""Problems for chapter 7: the integrals, and where each fails."""

from typing import Any

import numpy as np

from relmo import EARTH
from relmo.course.definition import Sampler, define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _parabolic_slips(anomaly: float) -> dict[str, Any]:
    G, (J, K, L) = np.tan(np.radians(anomaly) / 2), parabolic(anomaly)
    return {
        "G is the tangent of half the anomaly.": parabolic(2 * anomaly - 1e-6),
        "Degrees went into a tangent that expects radians.": parabolic(np.degrees(anomaly)),
        "The term in G⁵ is subtracted, since cos f holds 1 − G².": [G / 4 + G**5 / 20, 0, 0],
        "Both terms of K are positive, as its integrand is.": [0, G**3 / 6 - G**5 / 10, 0],
        "That is only the first term. Integrate the whole polynomial in G.": [G / 4, G**3 / 6, G / 2],
        "That is Dang's D, which on a parabola is 3L.": [0, 0, 3 * L],
        "A factor of 2 is lost: 1/ρ is half of 1 + G².": [0, 0, 2 * L],
        "That is the integrand in G. Now integrate it.": [0, 0, (1 + G**2) / 2],
        "J and K have changed places. J is the one with cos f.": [K, J, 0],
    }


@define(
    "parabolic-integrals",
    chapter=7,
    difficulty="warm-up",
    title="Three integrals on a parabola",
    statement="""A target on a parabola has gone {anomaly} past perigee. Evaluate Carter's $J$ and $K$, and
    Yamanaka and Ankersen's $L$, each from perigee.""",
    given={"anomaly": Given(75, "deg", (30, 100, 0.25))},
    asks=[Ask("J"), Ask("K"), Ask("L")],
    hint="With $G = tan(f/2)$, $ρ = 2/(1 + G²)$ and $df = ρ dG$. Dang's $D = 2(1 − e²)J + 3eL$ gives a check on $L$.",
    slips=_parabolic_slips,
)
def parabolic(anomaly: float) -> Any:
    r"""With $G = tan(f/2) = «G»$, each integrand becomes a polynomial in $G$. The chapter
    [gives the first two](7#parabolic-integrals). For the third, $df/ρ² = ½(1 + G²)\,dG$. So

    $$\begin{aligned} J &= G/4 - G⁵/20 \\ &= «G / 4» - «G**5 / 20» = «answer[0]», \\
    K &= G³/6 + G⁵/10 \\ &= «G**3 / 6» + «G**5 / 10» \\ &= «answer[1]», \\
    L &= G/2 + G³/6 \\ &= «G / 2» + «G**3 / 6» = «answer[2]». \end{aligned}$$

    The last is Barker's equation for the time on a parabola. As a check, at $e = 1$ [the bridge](7#dang-bridge) says
    that $D = 3L$, and indeed $D = (1 + ρ) sin f/ρ² = «(2 + np.cos(f)) * np.sin(f) / (1 + np.cos(f))**2»$.
    """
    f = np.radians(anomaly)
    G = np.tan(f / 2)
    return G / 4 - G**5 / 20, G**3 / 6 + G**5 / 10, G / 2 + G**3 / 6


successor(  # avoids small angles, where G⁵ is negligible, and 90°, where every power of G is 1
    "parabolic-integrals", "parabolic-integrals-2", given={"anomaly": Given(75, "deg", (55, 87, 0.2))}
)


def _form_slips(e: float, anomaly: float) -> dict[str, Any]:
    lawden, carter, ya = sound_forms(e, anomaly)
    return {
        "Look at the denominator of I. Is sin f zero anywhere on this arc?": [-lawden, 0, 0],
        "Look at what S₃ divides by. Is that zero on this orbit?": [0, -carter, 0],
        "Look at the Wronskian of their two solutions. Is it zero on this orbit? Its sign does not matter.": [
            0,
            0,
            -ya,
        ],
    }


@define(
    "which-form-fails",
    chapter=7,
    difficulty="warm-up",
    trains="judgement",
    title="Which program breaks?",
    statement="""Three programs find a chaser's in-plane motion, each from one solution just as it is written, with no
    special cases. The first integrates Lawden's $I$ along the arc. The second integrates $J$, for Carter's solution
    of 1990. The third uses Yamanaka and Ankersen's matrix, with $L$ from the time.

    The target's orbit has $e$ = {e}. The arc starts at a true anomaly of {anomaly}, and goes on for 50°. For each
    program, answer +1 if it works and −1 if it breaks.""",
    given={"e": Given(1, "", (0, 1.5, 0.5)), "anomaly": Given(15, "deg", (-65, 15, 20))},
    asks=[Ask("Lawden", choice=True), Ask("Carter", choice=True), Ask("Yamanaka–Ankersen", choice=True)],
    hint="Each form divides by something. One of the three divisors depends on the arc, and two on the orbit.",
    slips=_form_slips,
)
def sound_forms(e: float, anomaly: float) -> Any:
    r"""Look for each form's divisor. Lawden's integrand is $1/(ρ sin f)²$, and the arc from $«anomaly»°$ to
    $«anomaly + 50»°$ «"passes" if crosses else "does not pass"» through perigee, where $sin f = 0$. So the first
    program «"breaks" if crosses else "works"».

    Carter's [along-track integral](7#carter-integrals) $S₃$ divides by $e$, which is «e» here. So the second
    «"breaks" if e == 0 else "works"».

    The third must invert a matrix, and so divides by [the Wronskian](5#wronskian):

    $$φ₁φ₂′ - φ₁′φ₂ = e² - 1 = «e**2 - 1».$$

    So it «"breaks" if e == 1 else "works"». The answer is $«answer»$. Any such failure belongs to a formula and not
    to the motion: the Tschauner–Hempel equations are smooth along the whole arc, and `Dang` follows them.
    """
    crosses = anomaly < 0 < anomaly + 50
    return (-1 if crosses else 1), (-1 if e == 0 else 1), (-1 if e == 1 else 1)


def _fifth_slips(e: float, anomaly: float) -> dict[str, Any]:
    f, (J, N) = np.radians(anomaly), fifth(e, anomaly)
    L, rho = N + e * J, 1 + e * np.cos(f)

    def having(D: float, L: float) -> Any:
        J = (D - 3 * e * L) / (2 * (1 - e**2))
        return J, L - e * J

    D, root = (1 + rho) * np.sin(f) / rho**2, np.sqrt(e**2 - 1)
    sinh = root * np.sin(f) / rho
    return {
        "Since 1 = ρ − e cos f, the term in J is subtracted.": [0, L + e * J],
        "On a hyperbola 1 − e² is negative. Keep its sign.": [-J, L + e * J],
        "The term in J needs its factor e.": [0, L - J],
        "That is L, the integral of 1/ρ².": [0, L],
        "That is the parabola's J, and this orbit is a hyperbola.": [parabolic(anomaly)[0], 0],
        "L is the time multiplied by ν, and not the anomaly.": having(D, f),
        "L needs its divisor, the power of e² − 1.": having(D, L * (e**2 - 1) ** 1.5),
        "That has sinh H in place of H. Take the inverse sinh.": having(D, (e - 1) * sinh / root**3),
        "The second formula gives sinh H, and not H. Do not take its sinh again.": having(
            D, (e * np.sinh(sinh) - sinh) / root**3
        ),
        "D has ρ² beneath it.": having(D * rho, L),
    }


@define(
    "a-fifth-integral",
    chapter=7,
    trains="derivation",
    title="One more integral, for nothing",
    statement="""Let $N$ be the integral of $1/ρ³$ with respect to $f$, from perigee. Write it in terms of $J$ and
    $L$. Then, with no numerical integration, evaluate $J$ and $N$ at {anomaly} past perigee on a hyperbola with
    $e$ = {e}.

    Kepler's equation there gives $L = (e sinh H − H)/(e² − 1)^(3/2)$, where $sinh H = √(e² − 1) sin f/ρ$.""",
    given={"e": Given(2, "", (1.7, 2.8, 0.02)), "anomaly": Given(80, "deg", (50, 84, 1))},
    asks=[Ask("J"), Ask("N")],
    hint="Do as Dang did for $D$: write the numerator, which is 1, as a multiple of $ρ$ and a multiple of $cos f$.",
    slips=_fifth_slips,
)
def fifth(e: float, anomaly: float) -> Any:
    r"""Since $1 = ρ − e cos f$, the integrand splits into two that we know:

    $$\frac1{ρ³} = \frac1{ρ²} - e\,\frac{cos f}{ρ³},$$

    and so $N = L − eJ$. Here $ρ = «rho»$ and $H = «H»$, which gives $L = «L:.5g»$.
    [Dang's function](7#dang-d) is $D = (1 + ρ) sin f/ρ² = «D:.5g»$. Then [the bridge](7#dang-j) gives

    $$\begin{aligned} J &= \frac{D - 3eL}{2(1 - e²)} = \frac{«D - 3 * e * L»}{«2 * (1 - e**2)»} \\ &= «J», \\
    N &= «L» - «e» × «J:p» \\ &= «answer[1]». \end{aligned}$$

    As a check, $L/N = «L / answer[1]:.3g»$ is an average of $ρ$ along the arc. It lies between the «1 + e» of
    perigee and the «rho:.3g» of the end, as it must.
    """
    f = np.radians(anomaly)
    rho = 1 + e * np.cos(f)
    H = np.arcsinh(np.sqrt(e**2 - 1) * np.sin(f) / rho)
    L = (e * np.sinh(H) - H) / (e**2 - 1) ** 1.5
    D = (1 + rho) * np.sin(f) / rho**2
    J = (D - 3 * e * L) / (2 * (1 - e**2))
    return J, L - e * J


def _clock_slips(excess: float, late: float) -> dict[str, Any]:
    error = clock_error(excess, late)
    return {
        "There are two signs to keep: L is subtracted, and on a hyperbola 1 − e² is negative.": -error,
        "Near e = 1, 1 − e² is twice 1 − e, and the formula has a 2 of its own.": 2 * error,
        "That is the error in L. Follow it through the formula for J.": error * 4e-6 * excess / 3,
        "That is the error in the numerator. Now divide by 2(1 − e²).": -error * 4e-6 * excess,
        "L is the time multiplied by ν.": error / np.sqrt(EARTH.mu / 20_000**3),
        "The time is in milliseconds, and ν is per second.": 1000 * error,
        "Use p in ν = √(μ/p³), and not the perigee radius.": error * 2**1.5,
    }


@define(
    "clock-near-a-parabola",
    chapter=7,
    title="A clock beside the parabola",
    statement="""A probe passes Earth on a hyperbola with $p$ = 20,000 km, whose eccentricity exceeds 1 by only
    {excess} millionths. A program finds Carter's $J$ from Dang's $D$ and the time since perigee. It has the true
    anomaly exactly, but its time is too large by {late}. What is its $J$, less the true one?""",
    given={"excess": Given(4, "", (2, 9, 0.25)), "late": Given(5, "ms", (2, 12, 0.25))},
    asks=[Ask("error in J")],
    hint="$D$ depends only on the anomaly, so the whole error comes through $L = νt$.",
    slips=_clock_slips,
)
def clock_error(excess: float, late: float) -> Any:
    r"""With $ν = √(μ/p³) = «nu»$ rad/s, the error in $L = νt$ is $δL = «dL»$. There is none in $D$. So
    [the formula for J](7#dang-j) is out by

    $$\begin{aligned} δJ &= \frac{-3e\,δL}{2(1 - e²)} = \frac{«-3 * e * dL»}{«2 * (1 - e**2)»} \\
    &= «answer». \end{aligned}$$

    After perigee a parabola's $J$ is never more than 0.2, so a few milliseconds have ruined it. The error in $L$
    has been magnified «answer / dL:.2g» times. Rounding error is magnified in the same way, which is why
    [the series](7#j-series) is used here. It needs no clock.
    """
    e, nu = 1 + excess / 1e6, np.sqrt(EARTH.mu / 20_000**3)
    dL = nu * late / 1000
    return -3 * e * dL / (2 * (1 - e**2))


def _near_parabola(pick: Sampler) -> tuple[Any, ...]:
    gap = 10 ** pick("digits", -15, -2) * np.sign(pick("side", -1, 1))
    return 1 + gap, pick("f", 0.3, 1.6)


def _carter_slips(e: float, f: float) -> dict[str, Any]:
    K = carter(e, f)
    return {
        "That is the parabola's value. It needs the corrections in k.": carter(1, f),
        "That is J, the integral of cos f/ρ³.": np.sin(f) / (1 + e * np.cos(f)) ** 3 - 3 * e * K,
        "The factor in front is missing. It comes from sin f, df and the 1 + e in ρ.": K * (1 + e) ** 4 / 8,
        "G is the tangent of half the anomaly.": carter(e, 2 * f),
        "The anomaly is already in radians.": carter(e, np.radians(f)),
    }


@define(
    "write-carter-integral",
    chapter=7,
    difficulty="challenge",
    title="Keep your digits",
    statement="""Evaluate Carter's other integral, $K$, of $sin² f/ρ⁴$ from perigee, to ten digits. The
    eccentricity will be within 0.01 of 1, on either side and perhaps very close, and $f$ will be below
    1.6 radians. Try to do it without numerical integration.""",
    asks=[Ask("K")],
    tolerance=1e-10,
    hint="A closed form that divides by $1 − e²$ loses its digits here. "
    "Do for $K$ what the chapter does for $J$. With $G = tan(f/2)$, $ρ = (1 + e)(1 + kG²)/(1 + G²)$.",
    trial=_near_parabola,
    slips=_carter_slips,
)
def carter(e: float, f: float) -> Any:
    r"""Follow [the series for J](7#j-series), with $G = tan(f/2)$ and $k = (1 − e)/(1 + e)$. Since
    $sin f = 2G/(1 + G²)$ and $df = 2\,dG/(1 + G²)$,

    $$K = \frac{8}{(1 + e)⁴}\int_0^G \frac{G² + G⁴}{(1 + kG²)⁴}\,dG.$$

    The series of $(1 + kG²)⁻⁴$ in $−kG²$ has the coefficients $c_n$ = 1, 4, 10, 20, …, which are
    $(n + 1)(n + 2)(n + 3)/6$. Integrate term by term:

    $$\begin{aligned} K = {}& \frac{8}{(1 + e)⁴} \sum_n c_n (-kG²)^n \\
    & × \left(\frac{G³}{2n + 3} + \frac{G⁵}{2n + 5}\right). \end{aligned}$$

    Here $|kG²|$ is below 0.006, so ten terms are plenty. Take $e − 1 = «e - 1»$ and $f = «f»$. Then $G = «G»$ and
    $k = «k»$, the sum begins with «terms[0]» and «terms[1]», and $K = «answer:.11g»$. As a check,
    [the parabola's value](7#parabolic-integrals) is «G**3 / 6 + G**5 / 10:.11g». Nothing divides by $1 − e$, so no
    digits are lost.
    """
    G, k, n = np.tan(f / 2), (1 - e) / (1 + e), np.arange(10)
    c = (n + 1) * (n + 2) * (n + 3) / 6
    terms = c * (-k * G**2) ** n * (G**3 / (2 * n + 3) + G**5 / (2 * n + 5))
    return 8 / (1 + e) ** 4 * np.sum(terms)
