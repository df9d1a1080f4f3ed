"""Problems for chapter 3: the method that solves the Clohessy–Wiltshire equations, on other equations."""

from typing import Any

import numpy as np

from relmo.course.definition import BANK, define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _spring_slips(force: float, x0: float, v0: float, t: float) -> dict[str, Any]:
    def swing(centre: float, C: float, S: float, rate: float = 3, angle: float = 3 * t) -> Any:
        cos, sin = np.cos(angle), np.sin(angle)
        return centre + C * cos + S * sin, rate * (S * cos - C * sin)

    xc, C, S = force / 9, x0 - force / 9, v0 / 3
    return {
        "Your sine and cosine took degrees. The angle 3t is in radians.": swing(
            xc, C, S, angle=np.radians(3 * t)
        ),
        "The steady force has been left out. It moves the centre of the swing.": swing(0, x0, S),
        "The 9 is the square of the rate of the swing, and not the rate.": swing(xc, C, v0 / 9, 9, 9 * t),
        "The centre is not the force itself. Put a constant x into the equation to find it.": swing(
            force, x0 - force, S
        ),
        "The constants were fitted before the centre was added. Fit the whole solution to the start.": swing(
            xc, x0, S
        ),
        "The sine's coefficient is not the starting rate. Differentiating sin 3t brings out a 3.": swing(
            xc, C, v0
        ),
        "The centre is on the wrong side. It is where the spring balances the force.": swing(-xc, x0 + xc, S),
    }


@define(
    "curtis-7.5",
    chapter=3,
    difficulty="warm-up",
    title="A spring with a steady push",
    statement="""The radial equation is a spring with a constant force, so practise on one. A quantity
    obeys $ẍ + 9x$ = {force}. At $t = 0$ it has the value {x0} and the rate {v0}. Find both at $t$ = {t}.""",
    given={
        "force": Given(10, "", (4, 20, 1)),
        "x0": Given(5, "", (3, 9, 0.5)),
        "v0": Given(-3, "", (-6, -1, 0.5)),
        "t": Given(1.2, "", (0.7, 2, 0.05)),
    },
    asks=[Ask("x"), Ask("its rate")],
    hint="It swings at 3 radians per unit of time, about the point at which the spring balances the force.",
    slips=_spring_slips,
)
def spring(force: float, x0: float, v0: float, t: float) -> Any:
    r"""The spring balances the force at $x_c = «force»/9 = «xc»$, and swings about that centre at the rate
    $√9 = 3$. So the solution has the form of [the radial one](3#cw-x):

    $$\begin{aligned} x &= x_c + C cos 3t + S sin 3t, \\ ẋ &= 3S cos 3t − 3C sin 3t. \end{aligned}$$

    At $t = 0$ these give $C = x₀ − x_c = «C»$ and $S = ẋ₀/3 = «S»$. At $t = «t»$ the angle is «3 * t» rad,
    whose cosine is «c» and whose sine is «s». Then

    $$\begin{aligned} x &= «xc» + «C * c:p» + «S * s:p» \\ &= «x», \\
    ẋ &= «3 * S * c» − «3 * C * s:p» \\ &= «v». \end{aligned}$$

    As a check, a spring keeps its energy. The sum $ẋ² + 9(x − x_c)²$ was «v0**2 + 9 * C**2» at the start,
    and is «v**2 + 9 * (x - xc)**2» now.
    """
    xc = force / 9
    C = x0 - xc
    S = v0 / 3
    c, s = np.cos(3 * t), np.sin(3 * t)
    x = xc + C * c + S * s
    v = 3 * (S * c - C * s)
    return x, v


def _coupled_slips(x0: float, y0: float, vx0: float, vy0: float, t: float) -> dict[str, Any]:
    def solved(K: float, xc: float, rate: float = 2, unit: float = 1, C: float | None = None) -> Any:
        C, S = x0 - xc if C is None else C, vx0 / rate
        c, s = np.cos(rate * t * unit), np.sin(rate * t * unit)
        return xc + C * c + S * s, y0 + (K - 3 * xc) * t - 3 * (C * s + S * (1 - c)) / rate

    K = vy0 + 3 * x0
    y = solved(K, -K / 2)[1]
    return {
        "Your sine and cosine took degrees. The angle is in radians.": solved(K, -K / 2, unit=np.pi / 180),
        "The constant of integration is not ẏ₀ alone. It is the starting value of ẏ + 3x.": solved(
            vy0, -vy0 / 2
        ),
        "Integrating the second equation leaves a constant. Find it from the start.": solved(0, 0),
        "The spring's stiffness is not 10. Removing ẏ changes it.": solved(K, -K / 5, np.sqrt(10)),
        "Check the sign of the term in x when you put ẏ into the first equation.": solved(K, -K / 8, 4),
        "The centre is on the wrong side. The constant changes sign as it crosses the equation.": solved(
            K, K / 2
        ),
        "The centre is the steady force divided by the stiffness. Divide it.": solved(K, -2 * K),
        "The cosine's coefficient is the start's distance from the centre, and not x₀.": solved(
            K, -K / 2, C=x0
        ),
        "The starting value, y₀, has been left out of y.": (0, y - y0),
        "The steady drift is missing from y. The constant part of ẏ integrates too.": (0, y - 2.5 * K * t),
    }


@define(
    "curtis-7.6",
    chapter=3,
    difficulty="standard",
    trains="derivation",
    title="A coupled pair",
    statement="""The equations $ẍ + 10x + 2ẏ = 0$ and $ÿ + 3ẋ = 0$ are built like Clohessy and Wiltshire's,
    with other coefficients. Start from $x$ = {x0}, $y$ = {y0}, $ẋ$ = {vx0} and $ẏ$ = {vy0}, and find where the
    point is at $t$ = {t}.""",
    given={
        "x0": Given(1, "", (0.5, 3, 0.5)),
        "y0": Given(2, "", (1, 6, 1)),
        "vx0": Given(-3, "", (-5, -1, 0.5)),
        "vy0": Given(4, "", (2, 7, 0.5)),
        "t": Given(5, "", (3.5, 5.5, 0.1)),
    },
    asks=[Ask("x"), Ask("y")],
    hint="Integrate the second equation once, and use it to remove $ẏ$ from the first.",
    slips=_coupled_slips,
)
def coupled(x0: float, y0: float, vx0: float, vy0: float, t: float) -> Any:
    r"""As with [the first integral in orbit](3#cw-first-integral), the second equation says that $ẏ + 3x$ never
    changes. It starts as $K = «vy0» + 3 × «x0» = «K»$. Put $ẏ = K − 3x$ into the first equation:

    $$ẍ + 4x = −2K.$$

    This is a spring of rate 2 about $x_c = −K/2 = «xc»$. The start gives $C = x₀ − x_c = «C»$ and
    $S = ẋ₀/2 = «S»$. At $2t = «2 * t»$ rad the cosine is $c = «c»$ and the sine is $s = «s»$, so

    $$x = x_c + Cc + Ss = «x».$$

    Now integrate $ẏ = K − 3x$ from 0 to $t$:

    $$\begin{aligned} y &= y₀ + (K − 3x_c)\,t \\ &\quad − \tfrac32 [Cs + S(1 − c)] \\
    &= «y0» + «drift» × «t» − «swing:p» \\ &= «y». \end{aligned}$$

    Just as in orbit, $x$ only swings while $y$ drifts: the steady term, «drift * t», is the largest of the three.
    """
    K = vy0 + 3 * x0
    xc = -K / 2
    C = x0 - xc
    S = vx0 / 2
    c, s = np.cos(2 * t), np.sin(2 * t)
    x = xc + C * c + S * s
    drift = K - 3 * xc
    swing = 3 * (C * s + S * (1 - c)) / 2
    y = y0 + drift * t - swing
    return x, y


# y0 is large enough, compared with the drift, that leaving it out gives a wrong answer.
successor("curtis-7.6", "curtis-7.6b", given={**BANK["curtis-7.6"].given, "y0": Given(2, "", (4, 9, 1))})


def _drag_slips(period: float, drag: float, orbits: float) -> dict[str, Any]:
    L, nt = drag * 1e-6 * (60 * period / (2 * np.pi)) ** 2, 2 * np.pi * orbits
    x, y = dragged(period, drag, orbits)
    s, c = np.sin(np.radians(nt)), np.cos(np.radians(nt))
    return {
        "That is braking in a straight line. In orbit the Coriolis terms act too.": (0, -L * nt**2 / 2),
        "It is not zero. The drag moves the foil along-track, and the Coriolis term turns that motion.": (
            0,
            0,
        ),
        "That is for a forward push. Drag acts backward.": (-x, -y),
        "That is the steady part alone. Add the swing that lets it start from rest.": (
            -2 * L * nt,
            1.5 * L * nt**2,
        ),
        "In y, the drag's own term is missing. Integrate both terms of ẏ.": (0, y + L * nt**2 / 2),
        "Your y is not zero at t = 0. Keep the lower limit when you integrate the sine.": (0, y + 4 * L),
        "The mean motion is 2π/T, and not 1/T.": (x * 4 * np.pi**2, y * 4 * np.pi**2),
        "Your sine and cosine took degrees. The angle nt is in radians.": (
            -2 * L * (nt - s),
            L * (1.5 * nt**2 - 4 * (1 - c)),
        ),
    }


@define(
    "brake-and-overtake",
    chapter=3,
    difficulty="challenge",
    trains="derivation",
    title="Held back, it pulls ahead",
    statement="""A sheet of foil is let go from a station whose circular orbit takes {period}. It starts at the
    origin, at rest. The thin air slows it more than it slows the station, by a steady $D$ = {drag}, so the
    along-track equation becomes $ÿ = −2nẋ − D$. The radial one is unchanged. Solve them as the chapter solves
    the equations without drag. Where is the foil after {orbits} of an orbit?""",
    given={
        "period": Given(92, "min", (90, 98, 1)),
        "drag": Given(20, "µm/s²", (8, 60, 1)),
        "orbits": Given(0.75, "", (0.6, 0.85, 0.01)),
    },
    asks=[Ask("x", "m"), Ask("y", "m")],
    hint="""Now $ẏ + 2nx$ is not constant, but falls steadily. The radial equation becomes a spring whose
    centre sinks at a steady rate. A micrometre is $10⁻⁶$ m.""",
    slips=_drag_slips,
)
def dragged(period: float, drag: float, orbits: float) -> Any:
    r"""Integrate the along-track equation once, from rest. In place of [the first integral](3#cw-first-integral)
    we get $ẏ = −2nx − Dt$. Put that into [the radial equation](3#cw-equations):

    $$ẍ + n²x = −2nDt.$$

    One solution is $x = −2Dt/n$. Add the sine that makes $ẋ₀ = 0$, and then integrate $ẏ$ from 0 to $t$. With
    $L = D/n²$,

    $$\begin{aligned} x &= −2L\,(nt − sin nt), \\ y &= L\,[\tfrac32 (nt)² − 4(1 − cos nt)]. \end{aligned}$$

    Here $n = «n»$ rad/s, $L = «L»$ m and $nt = «nt»$ rad, so

    $$\begin{aligned} x &= −2 × «L» × «x / (-2 * L)» = «x» \text{ m}, \\
    y &= «L» × «y / L» = «y» \text{ m}. \end{aligned}$$

    In a straight line the foil would be «L * nt**2 / 2:.0f» m behind. In orbit it sinks into faster lanes, and its
    steady term is three times as large and forward: the same factor of −3 as for a burn.
    """
    n = 2 * np.pi / (60 * period)
    nt = 2 * np.pi * orbits
    D = drag / 1e6
    L = D / n**2
    x = -2 * L * (nt - np.sin(nt))
    y = L * (1.5 * nt**2 - 4 * (1 - np.cos(nt)))
    return x, y
