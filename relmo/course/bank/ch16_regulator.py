"""Problems for chapter 16: working out a regulator's gain."""

from typing import Any

import numpy as np
from numpy.linalg import solve

from relmo.course.definition import Sampler, define
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _scalar_slips(seconds: float, response: float) -> dict[str, Any]:
    U = response**2
    X, F = one_gain(seconds, response)
    return {
        "That looks only one step ahead. Go on until the cost-to-go stops changing.": (
            1 + U / (U + seconds**2),
            seconds / (U + seconds**2),
        ),
        "That is the limit for very short steps. These are too long for it.": (
            response / seconds,
            1 / response,
        ),
        "That is the chapter's example, whose two prices are equal. Here U is τ².": (1.618, 0.618 / seconds),
        "The price of the speed is the square of the given time.": one_gain(seconds, np.sqrt(response)),
        "That is the quadratic's other root. A cost cannot be negative.": (1 - X, 0),
        "The gain's denominator has the term G²X as well as U.": (0, seconds * X / U),
        "That is the share of the error removed in one step. Divide by the step's length.": (0, F * seconds),
    }


@define(
    "one-number-regulator",
    chapter=16,
    title="A regulator on paper",
    trains="derivation",
    statement="""Every {seconds}, a robot arm chooses a speed $v$ at which to move for the next step. So its error $s$
    becomes $s + vΔt$. Each step costs $s² + (τv)²$, with $τ$ = {response}, and there is no last step. The least
    cost-to-go is $Xs²$, and the best law is $v = −Fs$. Derive $X$ and $F$.""",
    given={"seconds": Given(10, "s", (8, 14, 0.5)), "response": Given(25, "s", (18, 45, 1))},
    asks=[Ask("X"), Ask("F", "1/s")],
    hint="Minimize over one step, with the unknown $X$ for all that follows. Then ask that the result be $Xs²$ again.",
    slips=_scalar_slips,
)
def one_gain(seconds: float, response: float) -> Any:
    r"""Here $Φ = W = 1$, $G = «G»$ s and $U = τ^2 = «U»$ s². [The gain](16#lqr-gain) is $F = GX/(U + G^2X)$. Put that
    into [the Riccati equation](16#riccati), and it simplifies to

    $$X = 1 + \frac{UX}{U + G^2X}.$$

    Multiply out, and $X^2 - X - U/G^2 = 0$. A cost is positive, so

    $$X = \tfrac12\left(1 + \sqrt{1 + 4U/G^2}\right) = «X»,$$

    and $F = «answer[1]»$ s⁻¹. As a check, with $U = G = 1$ this is the chapter's 1.618. And $F$ is a little under
    $1/τ = «1 / response»$ s⁻¹, which is its limit for very short steps.
    """
    G, U = seconds, response**2
    X = (1 + np.sqrt(1 + 4 * U / G**2)) / 2
    return X, G * X / (U + G**2 * X)


def _an_axis(pick: Sampler) -> tuple[Any, ...]:
    dt, n = pick("step", 8, 20), pick("rate", 0.001, 0.01)
    phi = np.array([[np.cos(n * dt), np.sin(n * dt) / n], [-n * np.sin(n * dt), np.cos(n * dt)]])
    G = dt / 2 * (phi + np.eye(2))[:, 1:]
    return phi, G, np.diag([1, pick("speed", 50, 400)]), np.array([[pick("response", 20, 60) ** 4]])


def _recursion_slips(phi: Any, G: Any, W: Any, U: Any) -> dict[str, Any]:
    def gain(passes: int = 200, thrust: float = 1, ahead: float = 1, last: Any = phi) -> Any:
        X = W
        for _ in range(passes):
            F = solve(U + G.T @ X @ G, G.T @ X @ phi)
            found = solve(U + ahead * G.T @ X @ G, G.T @ X @ last)
            X = W + thrust * F.T @ U @ F + (phi - G @ F).T @ X @ (phi - G @ F)
        return found[0]

    return {
        "That looks only one step ahead. Repeat until X has settled.": gain(passes=1),
        "The cost-to-go includes the price of the thrust, FᵀUF.": gain(thrust=0),
        "The matrix to invert has the term GᵀXG as well as U.": gain(ahead=0),
        "The gain ends with Φ, since the thrust acts on the state one step later.": gain(last=np.eye(2)),
        "The law is a = −Fs, so F itself has no minus sign.": -gain(),
    }


@define(
    "write-regulator",
    chapter=16,
    title="Find the gain",
    statement="""A chaser's cross-track position and velocity step forward by the 2 × 2 matrix `phi`, and one thrust
    acts on them through the 2 × 1 matrix `G`. The prices are `W`, which is 2 × 2, and `U`, which is 1 × 1. Without
    `relmo`, find the two entries of the regulator's gain $F$.""",
    asks=[Ask("the gain on position", "1/s²"), Ask("the gain on velocity", "1/s")],
    tolerance=1e-3,
    hint="Start from $X = W$. Find $F$, then the new $X$, and repeat a few hundred times.",
    trial=_an_axis,
    slips=_recursion_slips,
)
def riccati_gain(phi: Any, G: Any, W: Any, U: Any) -> Any:
    r"""Take a step of «phi[0, 1]:.1f» s, and $U = «U[0, 0]»$ s⁴. Start from $X = W$, and apply
    [the gain](16#lqr-gain) and [the new cost-to-go](16#riccati) in turn. They settle at

    $$X = «X», \quad F = «F[0]».$$

    As a check, $U^{1/4}$ is a response time of «U[0, 0] ** 0.25:.0f» s, so a spring and damper would have gains near
    «U[0, 0] ** -0.5» s⁻² and «2**0.5 * U[0, 0] ** -0.25» s⁻¹. Ours are lower, since a step is not short beside that
    time, and a full push would be out of date before it ended.
    """
    X = W
    for _ in range(200):
        F = solve(U + G.T @ X @ G, G.T @ X @ phi)
        X = W + F.T @ U @ F + (phi - G @ F).T @ X @ (phi - G @ F)
    return F[0]
