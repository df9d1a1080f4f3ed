"""Problems for chapter 7: flying in company on a parabola or a hyperbola."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

from relmo import EARTH, Burn, Dang, Orbit, TwoBody
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given


def _flyby_slips(e: float, aside: float, anomaly: float) -> dict[str, Any]:
    z, cos = flyby(e, aside, anomaly), np.cos(np.radians(anomaly))
    rho = 1 + e * cos
    return {
        "That is a circle's swing. Scale by ρ at the start, and unscale at the end.": aside * cos,
        "That is the scaled z̃. Divide by ρ.": z * rho,
        "The start was not scaled. Multiply it by ρ at perigee.": z / (1 + e),
        "The scaling is upside down: z̃ is ρ times z.": aside * cos * rho / (1 + e),
        "The offset does not only stretch with the radius. It swings too, as cos f.": z / cos,
        "The probes' planes meet at f = 90°, so by now they have changed sides.": -z,
        "Degrees went into a cosine that expects radians.": flyby(e, aside, np.degrees(anomaly)),
        "With no velocity at the start, the wave is a cosine and not a sine.": z
        * np.tan(np.radians(anomaly)),
    }


@define(
    "flyby-swing",
    chapter=7,
    difficulty="standard",
    title="Side by side through a flyby",
    statement="""Two probes pass Earth on hyperbolas with $e$ = {e}. At perigee one is {aside} to the side
    of the other, toward $+z$, with no relative velocity. In the linear model, what is its $z$ when the true
    anomaly has reached {anomaly}?""",
    given={
        "e": Given(1.5, "", (1.1, 1.8, 0.01)),
        "aside": Given(3, "km", (1, 8, 0.1)),
        "anomaly": Given(110, "deg", (98, 115, 1)),
    },
    asks=[Ask("z", "km")],
    hint="On every conic the scaled coordinate $z̃ = ρz$ is a plain sine wave in $f$.",
    slips=_flyby_slips,
)
def flyby(e: float, aside: float, anomaly: float) -> Any:
    r"""The third [Tschauner–Hempel equation](5#tschauner-hempel), $z̃″ = −z̃$, holds on every conic. At perigee
    $z̃ = (1 + e)z₀ = «(1 + e) * z0»$ km and $z̃′ = 0$, so $z̃$ follows $cos f$. At the end $ρ = 1 + e cos f = «rho»$, and

    $$\begin{aligned} z &= (1 + e)\,z₀ cos f/ρ \\ &= «(1 + e) * z0» × «np.cos(f):p»/«rho» \\
    &= «answer» \text{ km}. \end{aligned}$$

    The sign is right: the probes cross at $f = 90°$, where their two planes meet. After that $ρ$ shrinks toward zero
    at the asymptote, $f = «np.degrees(np.arccos(-1 / e)):.0f»°$, and they part without limit.
    """
    f, z0 = np.radians(anomaly), aside
    rho = 1 + e * np.cos(f)
    return (1 + e) * z0 * np.cos(f) / rho


def _file_slips(e: float, lead: float, anomaly: float) -> dict[str, Any]:
    (x, y, far), rho = single_file(e, lead, anomaly), 1 + e * np.cos(np.radians(anomaly))
    at_perigee = y * (1 + e) / rho
    return {
        "The y axis is level, and the probes are climbing. Only part of the gap lies along it.": [
            0,
            np.hypot(x, y),
            0,
        ],
        "That is not zero. The probes are climbing as well as moving forward, and never come to rest.": [
            0,
            0,
            0,
        ],
        "The gap in time stays the same, but the gap in distance follows the speed.": [
            0,
            at_perigee,
            at_perigee,
        ],
        "That is still scaled. Divide by ρ.": [x * rho, y * rho, 0],
        "The probes are climbing, so the one in front is higher.": [-x, 0, 0],
        "The radial and along-track parts have changed places.": [y, x, 0],
        "The 10,000 km is the perigee radius. Find p from it.": np.array([x, y, far]) * np.sqrt(1 + e),
        "At the asymptote sin f is not 1. Find the anomaly there from ρ = 0.": [
            0,
            0,
            far * e / np.sqrt(e**2 - 1),
        ],
    }


@define(
    "single-file-flyby",
    chapter=7,
    title="In single file",
    statement="""Two probes follow the very same hyperbola past Earth, with a perigee radius of 10,000 km and
    $e$ = {e}. The chaser passes each point {lead} before the target does. To first order, where is it in the target's
    frame when the target is {anomaly} past perigee? And how far apart are they in the end, long after the flyby?""",
    given={
        "e": Given(1.5, "", (1.2, 2.2, 0.02)),
        "lead": Given(2, "s", (0.5, 4, 0.1)),
        "anomaly": Given(50, "deg", (30, 58, 1)),
    },
    asks=[Ask("x", "km"), Ask("y", "km"), Ask("final distance", "km")],
    hint="This is the motion that gave $φ₁$. The offset is the target's velocity, multiplied by the lead in time.",
    slips=_file_slips,
)
def single_file(e: float, lead: float, anomaly: float) -> Any:
    r"""The chaser is where the target will be in $τ = «lead»$ s, so its offset is $τ$ times the target's velocity.
    With $p = «p»$ km and [the radius](5#rho) $R = p/ρ$, that velocity is $√(μ/p)\,(e sin f, ρ)$. Here
    $τ√(μ/p) = «scale»$ km, so

    $$\begin{aligned} x &= «scale» × «e * np.sin(f)» = «answer[0]» \text{ km}, \\
    y &= «scale» × «rho» = «answer[1]» \text{ km}. \end{aligned}$$

    As a check, $x̃ = ρx$ is a multiple of $ρ sin f$, which is the first solution of
    [the radial equation](7#conic-radial).

    At the asymptote $ρ = 0$, so $cos f = −1/e$ and $e sin f = √(e² − 1)$. Then $y = 0$, and the distance is

    $$«scale» × «np.sqrt(e**2 - 1)» = «answer[2]» \text{ km}.$$

    The leader ends straight overhead, since both are flying straight away from Earth. They are closer than the
    «scale * (1 + e)» km of perigee, because they have slowed.
    """
    f, p = np.radians(anomaly), 10_000 * (1 + e)
    rho = 1 + e * np.cos(f)
    scale = lead * np.sqrt(EARTH.mu / p)
    return scale * e * np.sin(f), scale * rho, scale * np.sqrt(e**2 - 1)


def _overhead_fault(capsule: Orbit, start: Any, dv: Any, goal: Any) -> str:
    when = float(capsule.time_at(0))
    phi = Dang(capsule).stm(when)
    outbound = Dang(Orbit.from_elements(rp=8000, e=1)).stm(when)

    def burn(phi: Any = phi, start: Any = start, goal: Any = goal) -> Any:
        return solve(phi[:3, 3:], goal - phi[:3, :3] @ start)

    suspects = {
        "The burn suits the plane alone. The cross-track offset needs its own part.": burn() * [1, 1, 0],
        "The burn suits a start ahead of the capsule. Behind is negative y.": burn(start=start * [1, -1, 1]),
        "The burn suits a start toward −z.": burn(start=start * [1, 1, -1]),
        "The burn aims at the capsule itself, and not above it.": burn(goal=0 * goal),
        "The burn aims below the capsule. Up is positive x.": burn(goal=-goal),
        "The burn aims ahead of the capsule. Up is the x axis.": burn(goal=np.roll(goal, 1)),
        "The burn suits a capsule that starts at perigee. Give it its true anomaly.": burn(outbound),
        "The burn suits a straight line, but the frame turns and the tide pulls.": (goal - start) / when,
        "The burn leaves out where the start would coast to, which is Φrr times it.": solve(
            phi[:3, 3:], goal - start
        ),
        "The burn is reversed.": -burn(),
    }
    words = min(suspects, key=lambda words: float(norm(dv - suspects[words])))
    if norm(dv - burn()) < min(0.02 * norm(dv), norm(dv - suspects[words])):
        return "It is close. Keep more digits, in the time to perigee and in the burn."
    return (
        words if norm(dv - suspects[words]) < 0.02 * norm(dv) else "Check the time to perigee, and the model."
    )


def _fly_overhead(burns: list[Burn], behind: float, height: float) -> str:
    capsule = Orbit.from_elements(rp=8000, e=1, true_anomaly=-np.pi / 2)
    start, goal = np.array([0, -behind, 1]), np.array([height, 0, 0])
    plan = flown(
        TwoBody(capsule),
        [*start, 0, 0, 0],
        burns,
        until=0,
        most=1,
        view=View(until=float(capsule.time_at(0)), goal=(height, 0, 0), within=0.02),
    )
    miss = float(norm(plan.trajectory(capsule.time_at(0))[:3] - goal))
    if miss > 0.02:
        advice = _overhead_fault(capsule, start, burns[0].dv, goal)
        raise Wrong(f"At perigee you are {distance_text(miss)} from the place. {advice}")
    return (
        f"At perigee you are {distance_text(miss)} from the place. It costs {1000 * plan.total_dv:.4g} m/s."
    )


@define(
    "design-overhead-at-perigee",
    chapter=7,
    title="A photograph at perigee",
    statement="""A capsule is falling toward Earth on a parabola, with a perigee radius of 8000 km. At $t = 0$ its true
    anomaly is −90°. You are at rest in its frame, {behind} back along the $y$ axis and 1 km toward $+z$. You are to
    photograph it against the ground, from {height} straight above it, at the moment of its perigee. Make one burn
    at $t = 0$, so that `TwoBody` finds you within 20 m of that place then. You need not stop there.""",
    given={"behind": Given(3, "km", (1.5, 5, 0.1)), "height": Given(1, "km", (0.5, 2, 0.05))},
    hint="On a parabola $L = νt$ is a polynomial in $tan(f/2)$, which gives the time. Then you need the top two blocks "
    "of a matrix that holds at $e = 1$.",
    flight=_fly_overhead,
)
def overhead(behind: float, height: float) -> Any:
    r"""First find the time. Here $p$ = 16,000 km, so $ν = «nu»$ rad/s. With $G = tan(f/2)$, a parabola has
    $L = G/2 + G³/6$, which goes from $−2/3$ to 0. So [the time](5#time-integral) is $t = 2/(3ν) = «t:.1f»$ s.

    Yamanaka and Ankersen's matrix fails at $e = 1$, so use [Dang's](7#dang-matrix). Left alone, you would coast from
    $r₀ = «r0»$ km to $Φ_rr r₀ = «coast:.3g»$ km. The burn must make up the rest of the way to $r = «goal»$ km:

    $$\begin{aligned} Φ_rv &= «phi[:3, 3:]» \text{ s}, \\ Δv &= Φ_rv^{-1}(r - Φ_rr r₀) \\
    &= «1000 * dv» \text{ m/s}. \end{aligned}$$

    Check the cross-track part by hand. A quarter of a turn later, [the sine wave](5#tschauner-hempel) has
    $z̃ = z̃₀′$, so that must be zero. At the start $ρ = 1$ and $sin f = −1$, so $z̃₀′ = ż₀/ν + z₀$, and
    $ż₀ = −νz₀ = «-1000 * nu»$ m/s.
    """
    nu = np.sqrt(EARTH.mu / 16_000**3)
    t = 2 / (3 * nu)
    phi = Dang(Orbit.from_elements(rp=8000, e=1, true_anomaly=-np.pi / 2)).stm(t)
    r0, goal = np.array([0, -behind, 1]), np.array([height, 0, 0])
    coast = phi[:3, :3] @ r0
    dv = solve(phi[:3, 3:], goal - coast)
    return [Burn(0, dv)]
