"""Chapter 16's final project: guidance from kilometres out to contact."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

from relmo import ClohessyWiltshire, Orbit
from relmo._arrays import Array
from relmo.course import docking
from relmo.course.definition import Sampler, define
from relmo.course.docking_verdict import CASES, judge_guidance


def _first_call(pick: Sampler) -> tuple[float, Array, dict[str, Any]]:
    """Arguments for the worked solution: the first measurement of a case that the student is not marked on."""
    return 0.0, docking.measure(docking.draw_case(pick, CASES).start), {}


@define(
    "project-docking",
    chapter=16,
    difficulty="challenge",
    title="Final project: bring it in",
    statement="""Write the guidance that docks a chaser, from its measurements alone. The station is at the origin,
        on `relmo.Orbit.circular(altitude=400)` inclined at 51.6°, and somewhere along it that you are not told.
        Both spacecraft feel $J₂$. The chaser is a point, and the port is at $y = −5$ m on the $y$ axis.

        *The start.* Four cases are flown, one after another. Two start 2 to 3 km behind, and two as far ahead,
        with $x$ and $z$ within 200 m of zero. Each part of the velocity is within 0.05 m/s of
        $(0, −1.5nx, 0)$, where $n$ is the station's mean motion.

        *What you get.* Your function is called at `t` = 0, 10, 20, … s. `measurement` is the array
        $(d, α, β)$ for that instant, which you must not change: the range $d$ from the origin in km, and the
        bearings `arctan2(x, -y)` and `arcsin(z / d)` in radians. Their errors are independent and Gaussian, with
        standard deviations of 0.2 m, 0.2° and 0.2°. `memory` is a dictionary, empty at the start of each case,
        that keeps whatever you put in it from one call to the next.

        *What you return.* The thrust, as an acceleration along $x$, $y$ and $z$, which acts exactly for the next
        10 s. Any part beyond ±2 mm/s², which is `2e-6` km/s², is cut to that.

        *The rules.* Come within 200 m of the origin only inside the corridor, a cone of half-angle 5° about the
        $−y$ axis with its tip at the origin. Reach $y = −5$ m there within 90 minutes, closing at 0.05 to 0.10 m/s,
        at most 0.04 m/s sideways and at most 0.10 m off centre. Spend at most 7 m/s, adding the sizes of the
        $Δv$ on the three axes. The rules hold between calls too, and every case must keep them all.""",
    hint="""Build it in three parts, and fly it after each, to see what is still wrong. Start a Kalman
        filter from the first measurement, and coast until it knows the velocity. Then take most of an hour over a
        Clohessy–Wiltshire path to a point on the corridor's axis, outside the sphere. Last, follow a glideslope.
        One regulator can hold the chaser to both. Cut the thrust to the limit yourself, so that the filter predicts
        with what really acts, and remember that $α$ jumps by $2π$ dead ahead.""",
    asks=docking.ASKS,
    trial=_first_call,
    simulation=judge_guidance,
)
def guidance(t: float, measurement: Array, memory: dict[str, Any]) -> Array:
    r"""*Where am I?* Turn the first [range and bearings](14#range-bearing) into a position. If they are
    $d = «d»$ km, $α = «alpha»$ and $β = «beta»$, then
    $$\begin{aligned} x &= d\cos β\sin α = «x»\text{ km}, \\ y &= −d\cos β\cos α = «y»\text{ km}, \\
    z &= d\sin β = «z»\text{ km}. \end{aligned}$$
    An error of 0.2° is «1000 * d * np.radians(0.2):.1f» m there, so the difference of two such positions gives a
    velocity that is out by about «1000 * d * np.radians(0.2) * 2**0.5 / dt:.1f» m/s. That is like the speeds
    of the flight itself, so filter. Start with 20 m and 0.5 m/s of doubt. At each call
    [update](14#kalman-update), with the difference in $α$ wrapped, choose the thrust, and
    [predict](14#kalman-predict) with the thrust after its limit.
    A random push of 0.03 mm/s² in $Q$ stands for the $J₂$ that the model lacks. Coast for the first «listen» s.

    *To the gate.* Aim to be at rest «1000 * gate» m behind the station at «arrive» s. By the
    [step with thrust](14#thrust-step), $M$ steps must make up what coasting would miss:
    $$\sum_{k=0}^{M-1} Φ^{M-1-k}G\,\mathbf a_k = \mathbf s_{\text{gate}} − Φ^M\hat{\mathbf s}.$$
    These are six equations in $3M = «3 * (arrive - listen) / dt»$ unknowns, and the pseudo-inverse gives the gentlest
    solution. It dips below to catch up, or climbs to fall back, and so from ahead it passes over the sphere.

    *Down the corridor.* Follow the [glideslope](16#glideslope) with $v_f = «1e3 * v_f»$ m/s, the middle of what is
    allowed, and $t_g = «t_g»$ s. It needs the [steady thrust](16#steady-thrust)
    $$\mathbf a_{\text{ref}} = (−2nẏ,\ −v/t_g,\ 0).$$
    On both legs [the law](16#docking-law) adds $−F(\hat{\mathbf s} − \mathbf s_{\text{ref}})$, with the
    [regulator's gain](16#lqr-gain) for a response time of $t_c = «t_c»$ s.

    *Does it fit?* The glideslope starts at «1e3 * (v_f + (gate - port) / t_g):.2f» m/s, where the radial thrust is
    «2e6 * n * (v_f + (gate - port) / t_g):.1f» mm/s², inside the limit. Its [time of flight](16#glideslope-time) is
    «t_g * np.log(1 + (gate - port) / (v_f * t_g)):.0f» s, and a little more to gather speed, so contact comes about
    ten minutes before the time is up.
    """
    dt, limit, port = 10, 2e-6, 0.005
    listen, arrive, gate = 200, 3400, 0.3  # s, s and km
    v_f, t_g, t_c = 7.5e-5, 600, 60.0  # km/s, s and s
    N = np.diag([0.0002, np.radians(0.2), np.radians(0.2)]) ** 2
    d, alpha, beta = measurement
    if not memory:  # the first call: the model, the regulator, and a first fix
        model = ClohessyWiltshire(Orbit.circular(altitude=400))
        phi = model.stm(dt)
        G = dt / 2 * (phi + np.eye(6))[:, 3:]
        W, U = np.diag([1.0, 1, 1, 0, 0, 0]), t_c**4 * np.eye(3)
        X = W
        for _ in range(300):  # the Riccati recursion, until it has settled
            F = solve(U + G.T @ X @ G, G.T @ X @ phi)
            X = W + F.T @ U @ F + (phi - G @ F).T @ X @ (phi - G @ F)
        fix = d * np.array([np.cos(beta) * np.sin(alpha), -np.cos(beta) * np.cos(alpha), np.sin(beta)])
        s, P = np.r_[fix, 0, 0, 0], np.diag(np.repeat([0.02, 5e-4], 3) ** 2)
        memory.update(model=model, phi=phi, G=G, F=F, s=s, P=P)
    model, phi, G, F, s, P = (memory[name] for name in ("model", "phi", "G", "F", "s", "P"))
    n = model.target.mean_motion

    # Correct the estimate with this measurement.
    x, y, z = s[:3]
    r, level = norm(s[:3]), np.hypot(x, y)
    H = np.zeros((3, 6))
    H[0, :3] = s[:3] / r
    H[1, :2] = -y / level**2, x / level**2
    H[2, :3] = np.array([-x * z, -y * z, level**2]) / (level * r**2)
    innovation = measurement - np.array([r, np.arctan2(x, -y), np.arcsin(z / r)])
    innovation[1] = (innovation[1] + np.pi) % (2 * np.pi) - np.pi  # α jumps by 2π dead ahead
    K = solve(H @ P @ H.T + N, H @ P).T
    keep = np.eye(6) - K @ H
    s, P = s + K @ innovation, keep @ P @ keep.T + K @ N @ K.T

    if t == listen:  # plan the gentlest thrust that reaches the gate at rest
        effects = np.hstack(model.stm(arrive - dt - np.arange(t, arrive, dt)) @ G)
        miss = np.array([0, -gate, 0, 0, 0, 0]) - model.stm(arrive - t) @ s
        memory.update(s_ref=s, plan=list((np.linalg.pinv(effects) @ miss).reshape(-1, 3)))
    if t < listen:
        s_ref, a_ref = s, np.zeros(3)
    elif t < arrive:
        s_ref, a_ref = memory["s_ref"], memory["plan"].pop(0)
        memory["s_ref"] = phi @ s_ref + G @ a_ref
    else:  # the glideslope
        v = v_f + (-port - s[1]) / t_g
        s_ref, a_ref = np.array([0, s[1], 0, 0, v, 0]), np.array([-2 * n * s[4], -v / t_g, 0])
    a = np.clip(a_ref - F @ (s - s_ref), -limit, limit)

    # Predict the next state, with the thrust that will really act.
    memory.update(s=phi @ s + G @ a, P=phi @ P @ phi.T + 3e-8**2 * G @ G.T)
    return a
