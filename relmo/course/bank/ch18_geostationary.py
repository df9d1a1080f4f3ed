"""Problems for chapter 18: sunlight in high orbit."""

from typing import Any

import numpy as np

from relmo import Burn, ClohessyWiltshire, Orbit
from relmo._arrays import Array
from relmo.course.definition import define
from relmo.course.designs import flown, require_arrival, require_budget, suits
from relmo.course.feedback import Ask
from relmo.course.flown_paths import View
from relmo.course.personal import Given

GEO = Orbit.circular(radius=42_164)


def _push_slips(area: float, mass: float, client: float) -> dict[str, Any]:
    right, light = light_gap(area, mass, client), 4540 * 1.3
    return {
        "That is the push on the servicer alone. Only the difference moves one relative to the other.": light
        * area
        / mass,
        "That is the push on the client alone. Subtract the servicer's.": light * client,
        "Both are pushed the same way, so subtract the two pushes.": light * (client + area / mass),
        "Multiply by the coefficient of 1.3.": right / 1.3,
    }


@define(
    "sunlight-gap",
    chapter=18,
    difficulty="warm-up",
    title="A push of light",
    statement="""A servicer of {mass} shows {area} to the Sun. Its client shows {client} for each kilogram. Both
    have a coefficient of 1.3, and sunlight's pressure is 4.54 µN/m². By how much does the client's acceleration
    exceed the servicer's?""",
    given={
        "area": Given(30, "m²", (20, 34, 0.5)),
        "mass": Given(2300, "kg", (2200, 2600, 50)),
        "client": Given(0.045, "m²", (0.04, 0.06, 0.0005)),
    },
    asks=[Ask("the difference", "nm/s²")],
    hint="Find each one's area for each kilogram first.",
    slips=_push_slips,
)
def light_gap(area: float, mass: float, client: float) -> Any:
    r"""The servicer has $A/m = «ratio»$ m²/kg. By [the cannonball model](18#solar-pressure), the difference is

    $$\begin{aligned} a_s &= 1.3 × 4.54 × 10^{-6} × («client» - «ratio») \text{ m/s}^2 \\
    &= «answer» \text{ nm/s}^2. \end{aligned}$$

    That looks like nothing. But in free space it would part them by «answer * 86_400**2 / 2e9:.0f» m in a day.
    """
    ratio = area / mass
    return 1e9 * 1.3 * 4.54e-6 * (client - ratio)


def _resonance_slips(push: float, days: float) -> dict[str, Any]:
    right = growing_loop(push, days)
    return {
        "That counts only the along-track part of the push. The radial part adds half as much again.": right
        * 2
        / 3,
        "That counts only the radial part of the push. The along-track part does twice as much.": right / 3,
        "The mean of sin² over an orbit is ½.": 2 * right,
        "That is the distance in free space. In orbit the growth is linear in time.": push
        * (days * 86_400) ** 2
        / 2e9,
    }


@define(
    "growing-loop",
    chapter=18,
    title="The loop that grows",
    trains="derivation",
    statement="""Two geostationary satellites, at a radius of 42,164 km, start together. Sunlight pushes one harder by
    {push}, in a fixed direction in the orbit's plane. Average Gauss's equation for $δ𝐞$ over one orbit, to find its
    mean rate of change. At that rate, how long is $a δ𝐞$ after {days}?""",
    given={"push": Given(80, "nm/s²", (40, 140, 1)), "days": Given(5, "days", (3, 12, 1))},
    asks=[Ask("a δe", "m")],
    hint="Let the push $a_s$ be along the line $ū = 0$. Then its upward part is $a_s cos ū$, and its forward part "
    "$−a_s sin ū$.",
    slips=_resonance_slips,
)
def growing_loop(push: float, days: float) -> Any:
    r"""Put $a_s\cos ū\,dt$ and $-a_s\sin ū\,dt$ into [Gauss's equations](17#gauss), as the upward and forward
    burns:

    $$na\,\frac{d\,δ\mathbf e}{dt} = -a_s\,(\sin ū\cos ū,\ 1 + \sin^2ū).$$

    Over an orbit the first part averages to 0, and the second to $3/2$. So the vector grows at right angles to the
    push, at $3a_s/(2n)$. With $n = «n»$ rad/s that is «86_400 * rate:.1f» m a day, and «answer» m in all. As a
    check, the radial swing in [the chapter's solution](18#sunlit-drift) has the same size, $\tfrac32\,θa_s/n^2$.
    """
    n = Orbit.circular(radius=42_164).mean_motion
    rate = 1.5 * push * 1e-9 / n
    return rate * days * 86_400


def _range_slips(push: float, radius: float) -> dict[str, Any]:
    right = crossover(push, radius)
    return {
        "The tide is the slope of μ/r², which has a factor of 2.": 2 * right,
        "The Moon is nearer to the satellite than to Earth's centre. Subtract the orbit's radius.": (
            right * (384_400 / (384_400 - radius)) ** 3
        ),
        "That is where Earth's tide equals the push. The question is about the Moon's.": push
        * 1e-12
        * radius**3
        / 797_201,
    }


@define(
    "moon-or-light",
    chapter=18,
    title="The Moon, or the light?",
    statement="""Two satellites are on a circle of radius {radius}. The Moon is straight above them, 384,400 km from
    Earth's centre, and its $μ$ is 4,902.8 km³/s². Sunlight pushes one harder than the other by {push}. How far apart
    must they be, along the line to the Moon, for its tide between them to be as large?""",
    given={"push": Given(50, "nm/s²", (20, 90, 1)), "radius": Given(42_000, "km", (26_000, 44_000, 1000))},
    asks=[Ask("the separation", "km")],
    hint="The tide grows with the separation, and the push of light does not.",
    slips=_range_slips,
)
def crossover(push: float, radius: float) -> Any:
    r"""The Moon is $r = «r:.0f»$ km away. Set [its tide](18#tide-size) equal to the push:

    $$d = \frac{a_s\,r^3}{2μ} = «answer» \text{ km}.$$

    So in any close approach the light wins by far. Yet the Moon pulls each satellite hundreds of times harder than the
    light pushes it. It just pulls both alike.
    """
    r, a_s = 384_400 - radius, push * 1e-12
    return a_s * r**3 / (2 * 4902.8)


class _Sunlit(ClohessyWiltshire):
    """Clohessy–Wiltshire motion, with a steady push on the chaser in the direction that is up at t = 0."""

    def __init__(self, push: float) -> None:
        super().__init__(GEO)
        self.push = push

    def _drift(self, t: Array) -> Array:
        """Equation (18.3) and its rates: the motion of a chaser that starts at rest on the target."""
        n = GEO.mean_motion
        a, s, c = n * t, np.sin(n * t), np.cos(n * t)
        x, y = 1.5 * a * s + 2 * c - 2, 3 * a * (1 + c) - 6 * s
        rates = n * (1.5 * a * c - s / 2), 3 * n * (1 - c - a * s)
        return self.push / n**2 * np.stack([x, y, 0 * x, *rates, 0 * x], axis=-1)

    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        return super()._propagate(state - self._drift(t0), t, t0) + self._drift(t)


def _fly_in_sunlight(burns: list[Burn], behind: float, push: float, budget: float) -> str:
    start, hold = [0, -behind / 1000, 0, 0, 0, 0], [0, -0.08, 0, 0, 0, 0]
    plan = flown(
        _Sunlit(push * 1e-12), start, burns, GEO.period / 2, 4, hold, View(goal=hold[:3], within=0.002)
    )
    dark = suits(plan, ClohessyWiltshire(GEO))
    advice = (
        "Those burns would work in the dark. Aim off by the drift." if dark else "Check the drift's sign."
    )
    require_arrival(plan, 2, 0.2, advice)
    return "You are at the hold. " + require_budget(plan, budget, "A slower hop is cheaper.")


@define(
    "design-sunlit-hop",
    chapter=18,
    difficulty="challenge",
    title="Service call",
    statement="""You are at rest {behind} behind a geostationary satellite, at a radius of 42,164 km. It is local
    noon. Relative to the satellite, sunlight pushes you toward the Sun at {push}. Within half an orbit, and with at
    most four burns, come to rest 80 m behind it, to within 2 m and 0.2 mm/s. The model is `ClohessyWiltshire` plus
    that push, with the Sun fixed in the orbit's plane and no shadow.""",
    given={"behind": Given(600, "m", (400, 900, 10)), "push": Given(100, "nm/s²", (60, 140, 5))},
    hint="The drift adds to your coast. So aim the coast at the goal less the drift, in velocity as well as position.",
    flight=_fly_in_sunlight,
    budget=lambda behind, push: 1.3 * sum(1000 * burn.size for burn in sunlit_hop(behind, push)),
)
def sunlit_hop(behind: float, push: float) -> Any:
    r"""Take half an orbit, which is «t:.0f» s. The scale of [the drift](18#sunlit-drift) is
    $a_s/n^2 = «1000 * k:.2f»$ m. At $θ = π$ the drift and its rate are

    $$\begin{aligned} (x, y) &= (-4, 0)\,a_s/n^2, \\ (\dot x, \dot y) &= (-\tfrac32π, 6)\,a_s/n. \end{aligned}$$

    Subtract those from the goal, and aim at what is left with [the usual matrix](3#cw-rv). The burns are
    $«1e6 * first:.2f»$ and $«1e6 * second:.2f»$ mm/s, upward and forward. As a check, the first has a forward part of
    $a_s/n$, which raises the far side of the orbit by the $4a_s/n^2$ that the light takes away.
    """
    orbit = Orbit.circular(radius=42_164)
    n, t = orbit.mean_motion, orbit.period / 2
    k = push * 1e-12 / n**2
    aim = np.array([0, -0.08, 0, 0]) - k * np.array([-4, 0, -1.5 * np.pi * n, 6 * n])
    phi = ClohessyWiltshire(orbit).stm(t)[np.ix_([0, 1, 3, 4], [0, 1, 3, 4])]
    start = np.array([0, -behind / 1000])
    first = np.linalg.solve(phi[:2, 2:], aim[:2] - phi[:2, :2] @ start)
    second = aim[2:] - phi[2:] @ np.r_[start, first]
    return [Burn(0, [*first, 0]), Burn(t, [*second, 0])]
