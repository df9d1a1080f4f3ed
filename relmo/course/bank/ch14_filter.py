"""Problems for chapter 14: finding out where you are."""

from typing import Any

import numpy as np
from numpy.linalg import norm

from relmo import Orbit
from relmo.course.definition import Sampler, define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _blend_slips(surprise: float, prediction: float, sensor: float) -> dict[str, Any]:
    P, N = prediction**2, sensor**2
    K, by_sigma = P / (P + N), prediction / (prediction + sensor)
    return {
        "The weights are the wrong way round. The less sure the prediction, the farther it moves.": (
            (1 - K) * surprise,
            np.sqrt(K * P),
        ),
        "The gain is made of variances, and not of standard deviations.": (
            by_sigma * surprise,
            (1 - by_sigma) * prediction,
        ),
        "The gain is made of variances. With standard deviations in it, the new error comes out wrong too.": (
            0,
            np.sqrt(1 - by_sigma) * prediction,
        ),
        "That is a plain average, which trusts the two alike.": (surprise / 2, np.sqrt(P + N) / 2),
        "That trusts the sensor alone. The prediction is worth something too.": (surprise, sensor),
        "That is the variance. Take its square root.": (0, (1 - K) * P),
        "It is the variance that shrinks by 1 − K, and not the standard deviation.": (
            0,
            (1 - K) * prediction,
        ),
        "That is the spread of their difference. Two opinions together are surer than either.": (
            0,
            np.sqrt(P + N),
        ),
    }


@define(
    "weigh-a-measurement",
    chapter=14,
    difficulty="warm-up",
    title="Whom do you believe?",
    statement="""A filter predicts a chaser's $y$ with a standard deviation of {prediction}. A sensor, whose own
    error is independent and has a standard deviation of {sensor}, reads {surprise} more than the prediction. By
    how much should the estimate rise, and what is its new standard deviation?""",
    given={
        "surprise": Given(7, "m", (4, 9, 0.1)),
        "prediction": Given(5, "m", (4.8, 6.4, 0.1)),
        "sensor": Given(2.4, "m", (1.9, 2.6, 0.1)),
    },
    asks=[Ask("rise", "m"), Ask("standard deviation", "m")],
    hint="Square the two standard deviations first. The gain is the prediction's share of their sum.",
    slips=_blend_slips,
)
def blend(surprise: float, prediction: float, sensor: float) -> Any:
    r"""The variances are $P^- = «P»$ m² and $N = «N»$ m². [The best blend](14#blend) has

    $$\begin{aligned} K &= \frac{«P»}{«P» + «N»} = «K», \\
    \hat y^+ - \hat y^- &= K × «surprise» = «answer[0]» \text{ m}, \\
    P^+ &= (1 - K)P^- = «(1 - K) * P» \text{ m}^2. \end{aligned}$$

    So the new standard deviation is «answer[1]» m. As a check, the estimate has moved most of the way to the
    sensor, which is the surer of the two. And it is now surer than the sensor's «sensor» m.
    """
    P, N = prediction**2, sensor**2
    K = P / (P + N)
    return K * surprise, np.sqrt((1 - K) * P)


def _ranging_slips(burn: float, minutes: float, angle: float) -> dict[str, Any]:
    n, t, slope = Orbit.circular(altitude=400).mean_motion, 60 * minutes, np.tan(np.radians(angle))
    x, back = burn / n * np.sin(n * t), 2 * burn / n * (1 - np.cos(n * t))
    return {
        "That is how far behind you are at the second sighting. The burn has also carried you backward.": x
        / slope,
        "A burn upward carries you backward, and not forward.": x / slope + back,
        "That is the range at the second sighting. The problem asks where you began.": np.hypot(x, x / slope),
        "You do not rise in a straight line for so long. Use the Clohessy–Wiltshire solution.": burn
        * t
        / slope,
        "The rise slows as you go. It is a sine of nt, and not speed times time.": burn * t / slope - back,
        "That is how far you have risen. Use the angle to turn it into a distance along-track.": x,
    }


@define(
    "range-from-a-burn",
    chapter=14,
    title="A rangefinder made of one burn",
    statement="""You are at rest on the V-bar, behind a station whose orbit is a circle 400 km up. You have only a
    camera, so you cannot tell how far behind. You burn {burn} straight up. After {minutes}, the station is
    {angle} below your $y$ axis, which you keep parallel to the station's. In the Clohessy–Wiltshire model, how
    far behind were you at the burn?""",
    given={
        "burn": Given(0.1, "m/s", (0.06, 0.2, 0.005)),
        "minutes": Given(18, "min", (16, 22, 1)),
        "angle": Given(4, "deg", (3, 6, 0.1)),
    },
    asks=[Ask("distance", "m")],
    hint="""Without the burn you would have stayed put, so you know your whole displacement in metres. It has a part
    in $x$ and a part in $y$. Draw the triangle.""",
    slips=_ranging_slips,
)
def ranging(burn: float, minutes: float, angle: float) -> Any:
    r"""[Bearings alone give no scale](14#scale-ambiguity), but the burn's effect is known in metres. With
    $ẋ₀/n = «burn / n»$ m and $nt = «nt»$ rad, [the solution](3#cw-rv) gives

    $$\begin{aligned} x &= \frac{ẋ_0}{n}\sin nt = «x» \text{ m}, \\
    Δy &= -\frac{2ẋ_0}{n}(1 - \cos nt) = «-back» \text{ m}. \end{aligned}$$

    [The bearing](14#range-bearing) has $\tan α = -x/y$, so you are now $«x» / \tan «angle»° = «behind»$ m
    behind. The burn added «back» m of that, so you began «answer» m behind.

    As a check, [the rough rule](14#range-from-burn) gives a range of $x/α = «x / alpha:.0f»$ m at the second
    sighting. Twice the burn and twice the distance would have looked just the same, so the range is only as
    good as the burn.
    """
    n, alpha = Orbit.circular(altitude=400).mean_motion, np.radians(angle)
    nt = n * 60 * minutes
    x, back = burn / n * np.sin(nt), 2 * burn / n * (1 - np.cos(nt))
    behind = x / np.tan(alpha)
    return behind - back


def _a_ranging(pick: Sampler) -> tuple[Any, ...]:
    position = np.array([pick("x", 0.2, 0.5), pick("y", -1.2, -0.6), pick("z", -0.4, -0.2)])
    state = np.r_[position, np.array([pick(f"v{axis}", -1, 1) for axis in "xyz"]) / 1000]
    root = np.array([[pick(f"P{i}{j}", -0.4, 0.4) + (i == j) for j in range(6)] for i in range(6)])
    root[3:, :3] += np.eye(3)
    root *= np.repeat([0.02, 2e-5], 3)[:, None]
    return state, root @ root.T, norm(position) + pick("surprise", 0.01, 0.04), pick("sigma", 0.008, 0.015)


def _update_slips(state: Any, P: Any, measured: float, sigma: float) -> dict[str, Any]:
    d = norm(state[:3])
    H = np.r_[state[:3] / d, 0, 0, 0]

    def result(H: Any = H, P: Any = P, N: float = sigma**2, surprise: float = measured - d) -> Any:
        K = P @ H / (H @ P @ H + N)
        return K[:3] * surprise, K[3:] * surprise, np.sqrt(np.diag(P - np.outer(K, H @ P)))[:3]

    dr, dv, spread = result()
    none = np.zeros(3)
    return {
        "The sensor's variance is the square of sigma.": result(N=sigma),
        "The sensor's noise has been left out of the gain.": result(N=0),
        "The innovation is the measured range less the predicted one.": (-dr, -dv, none),
        "Keep the terms off P's diagonal. They are how a range corrects the velocity.": result(
            P=np.diag(np.diag(P))
        ),
        "The range depends on x and z too. Its slopes are the unit vector along the position.": result(
            H=-np.eye(6)[1]
        ),
        "That is the new state. Return only the change.": (state[:3] + dr, state[3:] + dv, none),
        "Those are variances. Take their square roots.": (none, none, spread**2),
        "Those are from before the measurement. Update P too.": (none, none, np.sqrt(np.diag(P))[:3]),
    }


@define(
    "write-range-update",
    chapter=14,
    title="One range, six corrections",
    statement="""A filter predicts the relative `state`, six numbers in km and km/s, with the 6 × 6 covariance
    `P`. A laser then gives the range alone, as `measured`, with a standard deviation of `sigma`, both in km.
    Without `relmo`, make one Kalman update. Find what it adds to the position and to the velocity, and the new
    standard deviations of $x$, $y$ and $z$.""",
    asks=[
        Ask("position change", "km", 3),
        Ask("velocity change", "km/s", 3),
        Ask("deviations", "km", 3),
    ],
    tolerance=1e-3,
    hint="With one measurement, $H$ is a single row, and the matrix to invert is a single number.",
    trial=_a_ranging,
    slips=_update_slips,
)
def range_update(state: Any, P: Any, measured: float, sigma: float) -> Any:
    r"""Take a predicted position of $«1000 * state[:3]:.0f»$ m, whose range is $d = «1000 * d:.1f»$ m. The laser
    reads «1000 * (measured - d):.1f» m more, with $σ = «1000 * sigma:.1f»$ m. Only the first row of [the
    slopes](14#measurement-slopes) is needed:

    $$H = «H:.2g».$$

    So [the gain](14#kalman-gain) is the column $PH^{\mathsf T}$, divided by the number

    $$HPH^{\mathsf T} + σ^2 = «1e6 * S» \text{ m}^2.$$

    [The update](14#kalman-update) adds $«1000 * answer[0]:.3g»$ m and $«1e6 * answer[1]:.3g»$ mm/s. The laser
    saw no velocity, but $P$ says which errors in velocity go with an error in range. The standard deviations
    fall from $«1000 * np.sqrt(np.diag(P))[:3]:.1f»$ m to $«1000 * answer[2]:.1f»$ m.

    As a check, the estimated range moves by a share $HK = «H @ K:.2f»$ of the innovation, which lies between 0 and 1.
    """
    d = norm(state[:3])
    H = np.r_[state[:3] / d, 0, 0, 0]
    S = H @ P @ H + sigma**2
    K = P @ H / S
    change, kept = K * (measured - d), np.eye(6) - np.outer(K, H)
    after = kept @ P @ kept.T + sigma**2 * np.outer(K, K)
    return change[:3], change[3:], np.sqrt(np.diag(after))[:3]


def _settled_slips(wander: float, sensor: float) -> dict[str, Any]:
    Q, N = wander**2, sensor**2
    P = settled(wander, sensor) ** 2
    return {
        "That is just before a measurement. Make the update too.": np.sqrt(P + Q),
        "That is the variance. Take its square root.": P,
        "That holds only if Q is tiny beside N. Solve the quadratic in full.": np.sqrt(wander * sensor),
        "That is one step from perfect knowledge. The old error is carried forward too.": np.sqrt(
            Q * N / (Q + N)
        ),
        "That is after the second measurement. It goes on falling for a while.": np.sqrt(
            (N + Q) * N / (2 * N + Q)
        ),
        "That adds the two errors. A measurement makes the variance smaller, and not larger.": np.sqrt(Q + N),
        "Q and N are variances. Square the two standard deviations.": settled(wander**0.5, sensor**0.5) ** 2,
        "That is one measurement's worth. The filter remembers earlier ones too.": sensor,
    }


@define(
    "settled-filter",
    chapter=14,
    difficulty="challenge",
    title="As good as it gets",
    trains="derivation",
    statement="""A filter tracks one coordinate, with $Φ = 1$. In each step, unknown forces move that coordinate
    by a random amount, whose standard deviation is {wander}. Then a sensor measures it, with a standard
    deviation of {sensor}. In time the filter's variance repeats from step to step. Derive its value. What is
    the standard deviation then, just after a measurement?""",
    given={"wander": Given(12, "mm", (8, 16, 0.2)), "sensor": Given(50, "mm", (36, 80, 1))},
    asks=[Ask("standard deviation", "mm")],
    hint="Start with a variance $P$, predict, and update. Ask that the result be $P$ again.",
    slips=_settled_slips,
)
def settled(wander: float, sensor: float) -> Any:
    r"""Here $Q = «Q»$ mm² and $N = «N»$ mm². [Predicting](14#kalman-predict) turns $P$ into $P + Q$, and [the
    update](14#blend) must bring that back to $P$:

    $$P = \frac{(P + Q)\,N}{P + Q + N}.$$

    So $P^2 + QP - QN = 0$, and the positive root is

    $$\begin{aligned} P &= \tfrac12\left(\sqrt{Q^2 + 4QN} - Q\right) \\ &= «P» \text{ mm}^2. \end{aligned}$$

    The standard deviation is «answer» mm, as good as the average of «N / P:.1f» readings of something that
    keeps still. As a check, $P$ goes to zero with $Q$. A filter that is told of no unknown forces grows ever
    surer, and in the end stops listening.
    """
    Q, N = wander**2, sensor**2
    P = (np.sqrt(Q**2 + 4 * Q * N) - Q) / 2
    return np.sqrt(P)
