"""Problems for chapter 6: what the linear condition leaves over, and how to match the energy exactly."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo import EARTH, Burn, Orbit, TwoBody, no_drift_state
from relmo._display import distance_text
from relmo.course.definition import define
from relmo.course.designs import flown, require_budget
from relmo.course.feedback import Ask, Wrong
from relmo.course.flown_paths import View
from relmo.course.personal import Given

_AT_PERIGEE = "That is the condition at perigee, and the target is well past it."


def _parking_fault(orbit: Orbit, height: float, dv: Any) -> str:
    """Why a burn leaves a drift. To first order a burn acts only through its part along the velocity."""
    rho = 1 + orbit.e * np.cos(2)
    omega, along = orbit.h * (rho / orbit.p) ** 2, np.array([orbit.e * np.sin(2) / rho, 1, 0])
    made, exact = dv @ along, parked(orbit.e, height)[0].dv @ along
    linear = no_drift_state(orbit, [height, 0, 0, 0, 0, 0])[4]
    circle = "That is the circle's rule, ẏ = −2nx, and this orbit is an ellipse."
    suspects = [
        (exact, "The energy is very nearly right. Was the burn rounded?"),
        (linear, "It repeats to first order only. Match the energy exactly, and keep every digit."),
        (-2 * orbit.mean_motion * height, circle),
        (-2 * np.sqrt(EARTH.mu / 7000**3) * height, circle),
        (-2 * omega * height, "The factor is 2 only on a circle. Match the energy exactly."),
        (no_drift_state(Orbit.from_elements(rp=7000, e=orbit.e), [height, 0, 0, 0, 0, 0])[4], _AT_PERIGEE),
        (-(2 + orbit.e) / (1 + orbit.e) * omega * height, _AT_PERIGEE),
        (-exact, "The burn goes the wrong way. The chaser has too much energy, so it must slow down."),
        (
            exact + omega * height,
            "At rest in the frame, the chaser is already faster than the target, by ωx.",
        ),
        (-omega * height, "That gives the chaser the target's speed. Put its own radius into vis-viva."),
        (exact / norm(along), "That change of speed is right along the velocity, but the y axis is level."),
    ]
    value, words = min(suspects, key=lambda suspect: abs(made - suspect[0]))
    return words if abs(made - value) < 5e-3 * abs(value) else "Compare the two energies."


def _fly_parked(burns: list[Burn], e: float, height: float, budget: float) -> str:
    orbit = Orbit.from_elements(rp=7000, e=e, true_anomaly=2)
    plan = flown(
        TwoBody(orbit),
        [height, 0, 0, 0, 0, 0],
        burns,
        until=0,
        most=1,
        view=View(until=10 * orbit.period, goal=(height, 0, 0), within=0.01),
    )
    first, last = plan.trajectory([0, 10 * orbit.period])[:, :3]
    if (gap := float(norm(last - first))) > 0.01:
        advice = _parking_fault(orbit, height, burns[0].dv)
        raise Wrong(f"After ten orbits the chaser is {distance_text(gap)} from its start. {advice}")
    return require_budget(plan, budget, "Change only the speed.")


@define(
    "design-parked",
    chapter=6,
    difficulty="standard",
    title="Stay for ten orbits",
    statement="""A target is 2 radians past perigee, on an orbit with a perigee radius of 7000 km and $e$
    = {e}. You are {height} above it, at rest in its frame. Make one burn at $t = 0$, so that ten periods
    later `TwoBody` finds you within 10 m of where you started. Ten orbits magnify any rounding, so
    give at least 7 significant figures.""",
    given={"e": Given(0.3, "", (0.1, 0.5, 0.01)), "height": Given(12, "km", (8, 20, 0.1))},
    hint="At this size the linear condition is not enough. The vis-viva equation is exact.",
    flight=_fly_parked,
    budget=lambda e, height: 3 * height,
)
def parked(e: float, height: float) -> Any:
    r"""Equal periods need equal semi-major axes. The target has $a = «a:.3f»$ km and $R = «R:.3f»$ km, so the
    chaser is at $r = «r:.3f»$ km. There the vis-viva equation asks for the speed

    $$\begin{aligned} v &= √(μ(2/r - 1/a)) \\ &= «1000 * v:.4f» \text{ m/s}. \end{aligned}$$

    At rest in the frame, the chaser climbs with the target at $Ṙ = «1000 * up:.4f»$ m/s, and is carried forward at
    $ωr = «1000 * forward:.4f»$ m/s. A burn along $y$ must therefore be

    $$\begin{aligned} Δv_y &= √(v² - Ṙ²) - ωr \\ &= «1000 * exact:.6f» \text{ m/s}. \end{aligned}$$

    That is an answer. To have one that survives being written to five figures, round it to «1000 * dvy:.3f» m/s,
    and restore the speed with a radial «1e6 * dvx:.3g» mm/s.

    As a check, [the linear condition](6#no-drift) gives «-1000 * (1 + 1 / rho) * forward / r * height:.4f» m/s. It
    is close, but the difference acts for ten orbits.
    """
    a, p, rho = 7000 / (1 - e), 7000 * (1 + e), 1 + e * np.cos(2)
    R, h = p / rho, np.sqrt(EARTH.mu * p)
    r = R + height
    v = np.sqrt(EARTH.mu * (2 / r - 1 / a))
    up, forward = h / p * e * np.sin(2), h / R**2 * r
    exact = np.sqrt(v**2 - up**2) - forward
    dvy = round(exact, 6)
    dvx = np.sqrt(v**2 - (forward + dvy) ** 2) - up
    return [Burn(0, [dvx, dvy, 0])]


def _leftover_slips(e: float, height: float) -> dict[str, Any]:
    (energy, y), rho = leftover(e, height), 1 + e

    def having(kinetic: float, potential: float) -> Any:
        """The answer with other second-order terms, in units of (ωx)²."""
        return np.array([energy, y]) * (kinetic + potential) / (0.5 / rho**2 - 1 / rho)

    return {
        "The kinetic energy has a second-order term too.": having(0, -1 / rho),
        "The potential energy has a second-order term too.": having(0.5 / rho**2, 0),
        "Check the sign of the second-order term of −μ/(R + x).": having(0.5 / rho**2, 1 / rho),
        "The series of 1/(R + x) has no ½ in its second-order term.": having(0.5 / rho**2, -0.5 / rho),
        "The extra inertial speed is ẏ + ωx, and not ẏ alone.": having(0.5 * (1 + 1 / rho) ** 2, -1 / rho),
        "On an ellipse μ/R³ is ω²/ρ, and not ω².": having(0.5 / rho**2, -1),
        "Less energy means a shorter period, so the chaser comes round early.": [0, -y],
        "The time gained is flown at the perigee speed, and not at the mean speed na.": [
            0,
            y * np.sqrt((1 - e) / (1 + e)),
        ],
        "The period goes as the 3/2 power of a.": [0, y / 1.5],
    }


@define(
    "second-order-drift",
    chapter=6,
    difficulty="challenge",
    trains="derivation",
    title="What the condition leaves over",
    statement="""A target is at perigee, at a radius of 7000 km on an Earth orbit with $e$ = {e}. A chaser is
    {height} straight above it, with $ẋ = 0$ and with the $ẏ$ of the linear condition. Carry the chapter's energy
    argument to second order in $x$. What is the chaser's energy per unit mass, less the target's? And where is it
    along-track when the target is next at perigee?""",
    given={"e": Given(0.2, "", (0.15, 0.55, 0.01)), "height": Given(5, "km", (2, 10, 0.1))},
    asks=[Ask("difference in energy", "J/kg"), Ask("y", "m")],
    hint="The chaser's inertial speed exceeds the target's by $ẏ + ωx$. Expand $v²/2 − μ/r$, and then go from energy "
    "to $a$, to the period, and to a distance. One km²/s² is a million J/kg.",
    slips=_leftover_slips,
)
def leftover(e: float, height: float) -> Any:
    r"""At perigee $ρ = «rho»$, the target's speed is $V = «V»$ km/s, and $ω = V/R = «omega»$ rad/s. By
    [the condition](6#periodic-at-perigee), the chaser's extra inertial speed is
    $u = ẏ + ωx = −ωx/ρ$, or «1000 * u» m/s. In $(V + u)²/2 − μ/(R + x)$ the first-order terms cancel, as the
    condition was made to ensure. Those of second order are

    $$\begin{aligned} δE &= \frac{u²}{2} - \frac{μx²}{R³} \\ &= «5e5 * u**2» - «1e6 * mu * x**2 / R**3» \\
    &= «answer[0]» \text{ J/kg}. \end{aligned}$$

    Since $E = −μ/(2a)$ and $T$ goes as $a^(3/2)$, with $a = «a»$ km and $T = «T»$ s,

    $$\begin{aligned} δT &= 3Ta\,δE/μ = «dT» \text{ s}, \\ y &= -V δT = «answer[1]» \text{ m}. \end{aligned}$$

    The chaser has too little energy, so it comes round early and is ahead. Both terms hold $x²$, so a chaser that
    started as far below would drift the same way.
    """
    mu, R, x, rho = EARTH.mu, 7000, height, 1 + e
    V, a = np.sqrt(mu * rho / R), R / (1 - e)
    omega, T = V / R, 2 * np.pi * np.sqrt(a**3 / mu)
    u = -omega * x / rho
    dE = u**2 / 2 - mu * x**2 / R**3
    dT = 3 * T * a * dE / mu
    return 1e6 * dE, -1000 * V * dT
