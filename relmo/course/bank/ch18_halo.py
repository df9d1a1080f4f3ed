"""Problems for chapter 18: three bodies, and the halo orbit."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo.course.definition import Sampler, define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _a_place(pick: Sampler) -> tuple[Any, ...]:
    r = np.array([pick("x", 5e3, 2e4), pick("y", -2e4, -5e3), pick("z", -7e4, -2e4)])
    angle = pick("angle", 0.3, 1.2)
    return r, -384_400 * np.array([np.cos(angle), np.sin(angle), 0]), pick("mu", 3e5, 4e5)


def _tide_slips(r: Any, other: Any, mu: float) -> dict[str, Any]:
    direct, origin = mu * (other - r) / norm(other - r) ** 3, mu * other / norm(other) ** 3
    return {
        "That is the pull on the spacecraft. The origin is pulled too, so subtract that.": direct,
        "The pull on the origin must be subtracted, and not added.": direct + origin,
        "The pull points from the spacecraft toward the other body.": origin - direct,
        "That is the tide's linear form, which holds only very near the origin.": (
            mu * (3 * other * (other @ r) / (other @ other) - r) / norm(other) ** 3
        ),
    }


@define(
    "write-third-body",
    chapter=18,
    title="A third body",
    statement="""Positions are measured in km from the Moon's centre, in axes that do not turn. A spacecraft is at `r`,
    and a body with the gravitational parameter `mu` is at `other`. Without `relmo`, return the acceleration that this
    body adds to the spacecraft's motion in those axes.""",
    asks=[Ask("the acceleration", "km/s²", 3)],
    tolerance=1e-4,
    hint="The Moon falls toward that body too.",
    trial=_a_place,
    slips=_tide_slips,
)
def third_body(r: Any, other: Any, mu: float) -> Any:
    r"""Take a spacecraft «norm(r):.0f» km from the Moon. The other body pulls it at «1e6 * norm(direct):.3f» mm/s²,
    and pulls the Moon at «1e6 * norm(origin):.3f» mm/s². [The difference](18#third-body) of the two vectors is

    $$\mathbf a_E = «1e6 * answer:.3f» \text{ mm/s}^2.$$

    As a check, it is far smaller than either pull. Its $z$ part points back toward the plane of the Moon's orbit, since
    a tide squeezes across the line to its source.
    """
    direct = mu * (other - r) / norm(other - r) ** 3
    origin = mu * other / norm(other) ** 3
    return direct - origin


def _calm_slips(distance: float, share: float) -> dict[str, Any]:
    right = straight_for(distance, share)
    return {
        "The error grows as the square of the time, so take a square root.": right * np.sqrt(share / 100),
        "That is the local time scale itself. The error is small for only a part of it.": right
        / np.sqrt(share / 100),
        "The time scale is 1/n, and not the period.": 2 * np.pi * right,
        "A steady push moves it by ½ft². You have left out the ½.": right / np.sqrt(2),
        "The tide has a factor of 2, which cancels the ½ of ½ft².": np.sqrt(2) * right,
    }


@define(
    "straight-for-how-long",
    chapter=18,
    title="Straight for how long?",
    statement="""A station is {distance} from the Moon's centre, where $μ$ = 4,902.8 km³/s². Count only the Moon's tide,
    at its strongest, and take it as steady. For how long can you treat a nearby chaser's motion as a straight line,
    if the error may be {share} of its distance from the station?""",
    given={"distance": Given(30_000, "km", (15_000, 45_000, 200)), "share": Given(1, "%", (0.5, 2, 0.1))},
    asks=[Ask("the time", "min")],
    hint="Find the local time scale first.",
    slips=_calm_slips,
)
def straight_for(distance: float, share: float) -> Any:
    r"""[The local time scale](18#local-time) is $τ = «tau / 3600»$ h, and the error's share is $(t/τ)^2$. So

    $$t = τ\sqrt{«share / 100»} = «answer» \text{ min}.$$

    As a check, 400 km above Earth $τ$ is 15 minutes, and the same rule gives only a minute or two.
    """
    tau = np.sqrt(distance**3 / 4902.8)
    return tau * np.sqrt(share / 100) / 60


def _parking_slips(**given: float) -> dict[str, Any]:
    right = nearest_calm(**given)
    return {
        f"At option {k} the drift is {'too large' if k < right else 'small enough, but a nearer place also serves'}. "
        "The drift falls as the cube of the distance from the Moon.": k
        for k in range(1, 5)
        if k != right
    }


@define(
    "where-to-park",
    chapter=18,
    title="Where to park",
    trains="judgement",
    statement="""A crew must leave their ship parked {gap} from a station on the halo orbit, with its engine off, for
    {wait}. It may drift by no more than {allowed}. Estimate the drift from the Moon's tide alone, taken as steady and
    at its strongest, with $μ$ = 4,902.8 km³/s². Which is the nearest distance from the Moon that will do?

    1. 8,000 km.

    2. 16,000 km.

    3. 32,000 km.

    4. 64,000 km.""",
    given={
        "gap": Given(100, "m", (100, 120, 20)),
        "wait": Given(60, "min", (20, 60, 40)),
        "allowed": Given(0.5, "m", (0.1, 2.1, 0.4)),
    },
    asks=[Ask("the option's number", choice=True)],
    hint="Each option is twice as far as the last. What does that do to the tide?",
    slips=_parking_slips,
)
def nearest_calm(gap: float, wait: float, allowed: float) -> Any:
    r"""By [the local time scale](18#local-time), the drift is $d\,t^2μ/r^3$. At the four distances that is

    $$«drifts:.3f» \text{ m}.$$

    The first that is within «allowed» m is option «answer». As a check, each is an eighth of the one before. A real
    plan would check it with the transition matrix, since the distance changes as the crew wait.
    """
    drifts = gap * (60 * wait) ** 2 * 4902.8 / np.array([8e3, 16e3, 32e3, 64e3]) ** 3
    return 1 + int(np.argmax(drifts <= allowed))
