"""Problems for chapter 13: steering by differential drag."""

from typing import Any

import numpy as np

from relmo import EARTH
from relmo.course.definition import define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _drag_slips(altitude: float, density: float, target: float, chaser: float, days: float) -> dict[str, Any]:
    right = np.array(drag_drift(altitude, density, target, chaser, days))
    (da, y), difference = right, 1 / chaser - 1 / target
    return {
        "The chaser has the more drag, so it loses energy and sinks.": [-da, 0],
        "The chaser is slowed, but that lowers it, and a lower orbit is a faster one.": [0, -y],
        "That is ½Dt², as on a straight road. In orbit the drift comes from the change in height.": [
            0,
            -y / 3,
        ],
        "That has the size of ½Dt², as on a straight road. The change in height drives a larger drift.": [
            0,
            y / 3,
        ],
        "That uses the final δa for the whole time. It grows steadily from zero.": [0, 2 * y],
        "A change of speed Δv along the track changes a by 2Δv/n.": [da / 2, 0],
        "That is the chaser's own drag. The target has drag too, and only the difference counts.": right
        / (chaser * difference),
        "Both are slowed, so subtract the two drags.": right * (1 / chaser + 1 / target) / difference,
        "Subtract the reciprocals of the two coefficients, and not the coefficients themselves.": right
        / ((target - chaser) * difference),
        "The drag is ½ρV²/B, and the half has been lost.": 2 * right,
        "A larger ballistic coefficient means less drag. Take chaser minus target.": -right,
    }


@define(
    "drag-drift",
    chapter=13,
    title="Turned broadside",
    statement="""Two CubeSats start together on a circle {altitude} up, where the air's density is {density}
    $× 10⁻¹³$ kg/m³. The target's ballistic coefficient is {target}. The chaser turns broadside, which makes its own
    {chaser}. What are the chaser's $aδa$ and $aδλ$ after {days}, with their signs? Take the air to be still and its
    density constant.""",
    given={
        "altitude": Given(510, "km", (480, 540, 5)),
        "density": Given(6, "", (4, 9, 0.2)),
        "target": Given(72, "kg/m²", (70, 84, 2)),
        "chaser": Given(20, "kg/m²", (15, 21, 1)),
        "days": Given(5, "days", (3, 9, 1)),
    },
    asks=[Ask("aδa", "m"), Ask("aδλ", "km")],
    hint="Find the difference $D$ between the two decelerations, in SI units, with $V = na$. It lowers the chaser at "
    "a steady rate, and the height sets the rate of drift.",
    slips=_drag_slips,
)
def drag_drift(altitude: float, density: float, target: float, chaser: float, days: float) -> Any:
    r"""With $a = «a»$ km we have $n = «n»$ rad/s and $V = na = «V»$ m/s. [The differential
    drag](13#differential-drag) is

    $$\begin{aligned} D &= \tfrac12\,ρV^2\left(\frac1{«chaser»} - \frac1{«target»}\right) \\
    &= «D» \text{ m/s}^2. \end{aligned}$$

    After $t = «t»$ s, [the drift under drag](13#drag-drift) gives

    $$\begin{aligned} aδa &= -2Dt/n = «da» \text{ m}, \\ aδλ &= \tfrac32\,Dt^2 = «answer[1]» \text{ km}. \end{aligned}$$

    The one with more drag is lower, and ahead. As a check, on average it was «-da / 2» m lower, and a drift of
    $\tfrac32 nt$ times that is the same «-0.75 * da * n * t / 1000» km. The real density may differ several times
    over, and both answers with it.
    """
    a = EARTH.radius + altitude
    n = np.sqrt(EARTH.mu / a**3)
    rho, V, t = density * 1e-13, 1000 * n * a, days * 86400
    D = rho * V**2 / 2 * (1 / chaser - 1 / target)
    da, y = -2 * D * t / n, 3 / 2 * D * t**2
    return da, y / 1000


def _phasing_slips(gap: float, drag: float, share: float) -> dict[str, Any]:
    right, k = np.array(weak_brake(gap, drag, share)), share / 100
    even = np.sqrt(1000 * gap / (3e-6 * drag)) / 86400
    return {
        "That is the plan for two equal legs. A weaker second leg takes longer, and covers more of the gap.": [
            even,
            2 * even,
        ],
        "That covers half the gap in the first leg. The legs must make equal changes in δa, not in δλ.": [
            even,
            even * (1 + 1 / np.sqrt(k)),
        ],
        "That covers the whole gap in the first leg. The chaser goes on gaining while it is being stopped.": np.sqrt(
            1 + 1 / k
        )
        * right,
        "That uses ½Dt², as on a straight road. In orbit the drift is three times as large.": np.sqrt(3)
        * right,
        "That has the second leg the shorter. With less drag it needs longer to undo δa.": [
            right[0] / np.sqrt(k),
            0,
        ],
        "That is the second leg alone. Add the first.": [0, right[0] / k],
        "The second leg is the longer, so the whole is more than twice the first.": [0, 2 * right[0]],
    }


@define(
    "uneven-phasing",
    chapter=13,
    difficulty="challenge",
    title="Phasing with a weak brake",
    trains="derivation",
    statement="""Two CubeSats start together, and the chaser must end {gap} ahead, with no drift. First it turns
    broadside, for a differential drag of $D$ = {drag}. Then it turns edge-on and the target turns instead. But the
    target must keep its panels near the Sun, so the reversed drag is only {share} of $D$. Derive the time at which
    they should swap. When is that, and how long does the whole move take?""",
    given={
        "gap": Given(2000, "km", (1000, 4000, 50)),
        "drag": Given(0.6, "µm/s²", (0.3, 0.9, 0.02)),
        "share": Given(40, "%", (36, 46, 2)),
    },
    asks=[Ask("time of the swap", "days"), Ask("whole time", "days")],
    hint="Sketch the rate of drift against time. It rises at $3D$, and must fall back to zero. The gap is the area "
    "under it.",
    slips=_phasing_slips,
)
def weak_brake(gap: float, drag: float, share: float) -> Any:
    r"""By [the drift under drag](13#drag-drift), the chaser gains at the rate $3Dt₁$ when they swap, at $t₁$. With
    $k = «k»$, the reversed drag takes that away at $3kD$, which needs a further $t₁/k$. The rate is a triangle against
    time, and its area is the gap:

    $$Y = \tfrac12 × 3Dt_1 × t_1\left(1 + \frac1k\right).$$

    With $Y = «Y»$ m and $D = «D»$ m/s²,

    $$\begin{aligned} t_1 &= \sqrt{\frac{2Y}{3D\,(1 + 1/k)}} \\ &= «t1» \text{ s} = «answer[0]» \text{ days}, \\
    t_f &= «1 + 1 / k»\,t_1 = «answer[1]» \text{ days}. \end{aligned}$$

    As a check, $k = 1$ gives [the chapter's time](13#drag-phasing), here
    «2 * np.sqrt(Y / (3 * D)) / 86400:.3g» days. With a weak brake you must swap sooner, and you finish later.
    """
    Y, D, k = 1000 * gap, drag * 1e-6, share / 100
    t1 = np.sqrt(2 * Y / (3 * D * (1 + 1 / k)))
    t2 = t1 / k
    return t1 / 86400, (t1 + t2) / 86400
