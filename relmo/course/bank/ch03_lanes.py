"""Problems for chapter 3: the centre, its height and its drift."""

from typing import Any

import numpy as np
from numpy.linalg import solve

from relmo.course.definition import define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _starting_lane_slips(depth: float) -> dict[str, Any]:
    def height(x: float = -depth, y0: float = 1, drift: float = np.pi) -> Any:
        return solve(np.array([[7, 4], [-6 * drift, -3 * drift]]), np.array([x, -y0]))[0]

    return {
        "The goal is below the target, so its x is negative.": height(x=depth),
        "The chaser starts ahead, so y₀ is positive.": height(y0=-1),
        "The starting lead, d, has been left out of y.": height(y0=0),
        "That would bring it to the target itself. The goal is below.": height(x=0),
        "Half an orbit is nt = π. In the drift, nt is not 180.": height(drift=180),
        "Half an orbit is nt = π, and not 2π.": height(drift=2 * np.pi),
        "That is the other unknown, ẏ₀/n. Give the height.": 1 / (3 * np.pi) - 2 * height(),
        "That takes it to be on a circular orbit. After the burn, its speed is an unknown too.": 2
        / (3 * np.pi),
        "That takes it to start at rest. Keep the terms in ẏ₀, and use both equations.": -depth / 7,
    }


@define(
    "curtis-7.11",
    chapter=3,
    difficulty="challenge",
    title="Which lane to start from?",
    statement="""A chaser is a distance $d$ ahead of a target on a circular orbit, and an unknown height
    $x₀$ above it. A burn leaves it moving parallel to the $y$ axis, at an unknown speed. Half an orbit
    later it is to be straight below the target, at {depth}. What must $x₀$ be, as a multiple of $d$?""",
    given={"depth": Given(1, "", (0.2, 4, 0.01), ("the same distance d", "a depth of {}d"))},
    asks=[Ask("x₀ ÷ d")],
    hint="""At $nt = π$, write the equations for $x$ and $y$. They are linear in the two unknowns, $x₀$ and
    $ẏ₀/n$.""",
    slips=_starting_lane_slips,
    sketch="ahead_to_below",
)
def starting_lane(depth: float) -> Any:
    r"""Take $d = 1$ and $n = 1$, so that $y₀ = 1$ and $ẋ₀ = 0$. After half an orbit the sine is 0 and the cosine
    is −1. Then the blocks [for position](3#cw-rr) and [for velocity](3#cw-rv) give

    $$\begin{aligned} x &= 7x₀ + 4ẏ₀ = «-depth», \\ y &= 1 − 6πx₀ − 3πẏ₀ = 0. \end{aligned}$$

    The second says that $ẏ₀ = 1/(3π) − 2x₀$. Put that into the first:

    $$x₀ = «depth» + \frac{4}{3π} = «x0».$$

    So it starts $«x0»\,d$ up, with $ẏ₀ = «1 / (3 * nt) - 2 * x0»\,nd$. As a check,
    it goes from the top of its ellipse to the bottom,
    so the centre is halfway between, at $x_c = «(x0 - depth) / 2»\,d$. In half an orbit that centre drifts by
    $−3πx_c/2 = «-1.5 * np.pi * (x0 - depth) / 2»\,d$, which just undoes the lead.
    """
    y0, nt = 1, np.pi
    x0 = depth + 4 * y0 / (3 * nt)
    return x0


def _lane_slips(radius: float, height: float) -> dict[str, Any]:
    nx = np.sqrt(398600 / radius**3) * height * 1000
    return {
        "That is the plain difference of the two orbital speeds. Subtract ω × δr as well.": nx / 2,
        "A speed has no sign.": -1.5 * nx,
        "That is the frame's turning alone. The higher orbit is also slower.": nx,
        "That is the speed for no drift, round a 2:1 ellipse. This neighbour is on a circle.": 2 * nx,
        "That is the drift of a chaser let go at rest. This one is on a circular orbit.": 6 * nx,
        "That is its speed about Earth. Give its speed in the station's frame.": 1000
        * np.sqrt(398600 / (radius + height)),
        "The radius is measured from Earth's centre already. Do not add Earth's.": 1.5
        * nx
        * (radius / (radius + 6378)) ** 1.5,
    }


@define(
    "curtis-7.18",
    chapter=3,
    difficulty="warm-up",
    title="The lane above",
    statement="""A station's circular orbit has a radius of {radius}. A spacecraft on a circular orbit
    in the same plane passes {height} above it. How fast does it go by, in the station's frame?""",
    given={"radius": Given(6600, "km", (6600, 8000, 20)), "height": Given(5, "km", (1, 15, 0.1))},
    asks=[Ask("speed", "m/s")],
    hint="A circular neighbour has no 2:1 ellipse, only the drift. Take $μ$ = 398,600 km³/s².",
    slips=_lane_slips,
    sketch="overhead",
)
def lane_speed(radius: float, height: float) -> Any:
    r"""The station's mean motion is $n = √(μ/R³) = «n»$ rad/s.
    [A neighbour on a circular orbit](3#circular-neighbour) has only the drift:

    $$\begin{aligned} ẏ &= −\tfrac32 nx \\ &= −1.5 × «n» × «height» \text{ km/s} \\
    &= «-answer» \text{ m/s}. \end{aligned}$$

    It goes by backward, at «answer» m/s. As a check, its orbital speed is lower than the station's by
    «1000 * (np.sqrt(398600 / radius) - np.sqrt(398600 / (radius + height))):.3g» m/s, and the turning frame carries
    the point at its height forward at $nx = «1000 * n * height:.3g»$ m/s. Those two make up the answer.
    """
    mu = 398600
    n = np.sqrt(mu / radius**3)
    return 1.5 * n * height * 1000


def _farthest_slips(**given: float) -> dict[str, Any]:
    reasons = {
        1: "The one at rest does drift, but another drifts faster. Compare the heights of their centres.",
        2: "The one thrown forward loses 3TΔv an orbit, but another drifts faster. Find each centre's height.",
        3: "Its centre is only at its own depth. At rest, or after a throw, the centre is not where the probe is.",
        4: "An upward throw does not raise the centre, so that probe is back after every orbit.",
    }
    right = farthest(**given)
    return {words: option for option, words in reasons.items() if option != right}


@define(
    "four-probes",
    chapter=3,
    difficulty="standard",
    trains="judgement",
    title="Which one gets away?",
    statement="""Four probes coast near a station whose circular orbit takes 100 min. Each starts at $y = 0$.
    In the Clohessy–Wiltshire model, which is farthest from the station after ten orbits?

    1. One let go at rest in the station's frame, {height} above it.

    2. One thrown forward from the station at {forward}.

    3. One on a circular orbit {depth} below it.

    4. One thrown straight up from the station at {upward}.""",
    given={
        "height": Given(80, "m", (20, 80, 30)),
        "forward": Given(9, "cm/s", (3, 15, 6)),
        "depth": Given(240, "m", (130, 350, 110)),
        "upward": Given(100, "cm/s", (50, 200, 10)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="After whole orbits, only the drift is left. It depends on one number: the height of the centre.",
    slips=_farthest_slips,
)
def farthest(height: float, forward: float, depth: float, upward: float) -> Any:
    r"""After whole orbits each probe is back at the same place on its ellipse, so only [the drift](3#cw-drift) counts.
    It is $−3πx_c$ an orbit, and [the centre's height](3#cw-constants) is

    $$x_c = 4x₀ + 2ẏ₀/n,$$

    with $1/n = «1 / n»$ s. On a circular orbit the probe is its own centre. The upward throw, «upward» cm/s, does
    not enter at all. So in metres, with $Δy$ for ten orbits,

    $$\begin{array}{crr} \text{probe} & x_c & Δy \\ \hline
    1 & «xc[0]:.0f» & «y[0]:.0f» \\ 2 & «xc[1]:.0f» & «y[1]:.0f» \\
    3 & «xc[2]:.0f» & «y[2]:.0f» \\ 4 & 0 & 0 \end{array}$$

    Probe «answer» is farthest, «abs(y).max() / 1000:.1f» km «"ahead" if y[answer - 1] > 0 else "behind"». The signs
    are right: the high centres fall behind, and the low one pulls ahead. The hardest throw gets nowhere.
    """
    n = 2 * np.pi / 6000
    xc = np.array([4 * height, 2 * (forward / 100) / n, -depth, 0])
    y = -3 * np.pi * xc * 10
    return np.argmax(abs(y)) + 1


def _shape_slips(x0: float, y0: float, vx0: float, vy0: float, n: float) -> dict[str, Any]:
    xc, _, b, drift = coast_shape(x0, y0, vx0, vy0, n)
    S = vx0 / n
    return {
        "The centre is not where the chaser starts. The velocity moves it.": (x0, y0, 0, 0),
        "A velocity must be divided by n before it is added to a length.": (
            4 * x0 + 2 * vy0,
            y0 - 2 * vx0,
            0,
            0,
        ),
        "An upward velocity puts the centre behind the start, and not ahead.": (0, y0 + 2 * S, 0, 0),
        "That is the half-length along-track, or the whole height. Give half the height.": (0, 0, 2 * b, 0),
        "The cosine's coefficient is x₀ − x_c, and not x₀.": (0, 0, np.hypot(x0, S), 0),
        "The ellipse's size needs S as well as C.": (0, 0, abs(x0 - xc), 0),
        "C and S are a quarter of a turn apart, so they add as squares.": (0, 0, abs(x0 - xc) + abs(S), 0),
        "That is the drift's speed. Multiply it by the period.": (0, 0, 0, -1.5 * n * xc),
        "The drift depends on the height of the centre, and not of the start.": (0, 0, 0, -3 * np.pi * x0),
        "A centre above the target drifts backward, which is negative.": (0, 0, 0, -drift),
    }


@define(
    "write-coast-shape",
    chapter=3,
    difficulty="standard",
    title="Read the path from the state",
    statement="""Every coast in the plane of a circular orbit is a 2:1 ellipse about a drifting centre. Without
    `relmo`, write a function that describes it. It takes the starting position in km, the starting velocity in
    km/s and the mean motion in rad/s. It returns where the centre is at $t = 0$, the ellipse's half-height, and
    how far the centre moves forward in one orbit.""",
    asks=[Ask("centre's x", "km"), Ask("centre's y", "km"), Ask("half-height", "km"), Ask("drift", "km")],
    tolerance=1e-4,
    hint="Find the four constants $x_c$, $y_c$, $C$ and $S$. Nothing needs to be propagated.",
    trial=lambda pick: (
        pick("x", -2, 2),
        pick("y", -8, 8),
        pick("vx", -0.003, 0.003),
        pick("vy", -0.003, 0.003),
        pick("n", 5e-4, 1.15e-3),
    ),
    slips=_shape_slips,
)
def coast_shape(x0: float, y0: float, vx0: float, vy0: float, n: float) -> Any:
    r"""The centre is the part of [the solution](3#cw-x) with no sine or cosine. The rest of $x$ is
    $C cos nt + S sin nt$, which swings by $b = √(C² + S²)$. Setting $t = 0$ gives [the constants](3#cw-constants).

    For example, start at «[x0, y0]» km, with $ẋ₀ = «1000 * vx0»$ m/s, $ẏ₀ = «1000 * vy0»$ m/s and $n = «n»$ rad/s:

    $$\begin{aligned} x_c &= 4x₀ + 2ẏ₀/n = «xc» \text{ km}, \\ y_c &= y₀ − 2ẋ₀/n = «yc» \text{ km}, \\
    C &= x₀ − x_c = «C» \text{ km}, \\ S &= ẋ₀/n = «S» \text{ km}. \end{aligned}$$

    So $b = «b»$ km, and [the drift](3#cw-drift) is $−3πx_c = «drift»$ km an orbit. The sign is right: this centre is
    «"above the target, and falls behind" if xc > 0 else "below the target, and pulls ahead"». A good test of your
    function is a circular neighbour, $ẋ₀ = 0$ and $ẏ₀ = −3nx₀/2$, for which $b$ must be zero.
    """
    xc = 4 * x0 + 2 * vy0 / n
    yc = y0 - 2 * vx0 / n
    C = x0 - xc
    S = vx0 / n
    b = np.sqrt(C**2 + S**2)
    drift = -3 * np.pi * xc
    return xc, yc, b, drift
