"""Problems for chapter 5: the two changes of variable."""

from typing import Any

import numpy as np

from relmo import EARTH
from relmo.course.definition import define, successor
from relmo.course.feedback import Ask
from relmo.course.personal import Given


def _scaled_slips(anomaly: float, e: float, height: float, rate: float) -> dict[str, Any]:
    f, nu = np.radians(anomaly), np.sqrt(EARTH.mu / 9000**3)
    rho, vx = 1 + e * np.cos(f), rate / 1000
    first, second = vx / (nu * rho), -e * np.sin(f) * height
    return {
        "The term from the change in ρ is missing.": [0, first],
        "Degrees went into a sine or cosine that expects radians.": scaled(
            np.degrees(anomaly), e, height, rate
        ),
        "The product rule gives ρ′ times x itself, and not times x̃.": [0, first + rho * second],
        "Check the sign of ρ′: past perigee, ρ is falling.": [0, first - second],
        "That divides by ρ. The scaled coordinate is ρ times x.": [height / rho, 0],
        "Your first term is x′. The product rule multiplies it by ρ.": [0, first / rho + second],
        "That is x′, before any scaling. Differentiate the product ρx.": [0, first / rho],
        "The anomaly turns at νρ², and not at ν.": [0, first * rho**2 + second],
        "The rate is in m/s and the lengths are in km. Convert it first.": [0, 1000 * first + second],
        "The rate is per second. Divide it by df/dt to make it per radian.": [0, rho * vx + second],
        "The mean motion is not ν. Use p in ν = √(μ/p³), and not a.": [0, first / (1 - e**2) ** 1.5 + second],
    }


@define(
    "scaled-state",
    chapter=5,
    difficulty="warm-up",
    title="Into the scaled variables",
    statement="""A target is {anomaly} past perigee, on an Earth orbit with $p$ = 9000 km and $e$ = {e}. A chaser
    is {height} above it, and is rising at {rate} in its frame. Find the scaled radial coordinate $x̃$,
    and its derivative with respect to the true anomaly.""",
    given={
        "anomaly": Given(60, "deg", (20, 150, 1)),
        "e": Given(0.25, "", (0.1, 0.3, 0.01)),
        "height": Given(2, "km", (0.5, 3, 0.1)),
        "rate": Given(3, "m/s", (2, 6, 0.1)),
    },
    asks=[Ask("x̃", "km"), Ask("x̃′", "km")],
    hint="$x̃ = ρx$, and $ρ$ changes with $f$ too, so use the product rule.",
    slips=_scaled_slips,
)
def scaled(anomaly: float, e: float, height: float, rate: float) -> Any:
    r"""Here $ρ = 1 + e cos f = «rho»$, so [the scaling](5#scaling) gives $x̃ = «rho» × «x» = «rho * x»$ km.

    For the derivative we need $ν = √(μ/p³) = «nu»$ rad/s, and $ẋ = «vx»$ km/s. Since $df/dt = νρ²$ and
    $ρ′ = −e sin f$, [the product rule](5#scaled-velocity) gives

    $$\begin{aligned} x̃′ &= \frac{ẋ}{νρ} - e sin f\; x \\
    &= «vx / (nu * rho)» - «e * np.sin(f)» × «x» \\ &= «answer[1]» \text{ km}. \end{aligned}$$

    A radian has no unit, so $x̃′$ is a length. The second term is rightly negative: the target is climbing, so
    the same height is a shrinking share of its radius.
    """
    f, nu = np.radians(anomaly), np.sqrt(EARTH.mu / 9000**3)
    x, vx = height, rate / 1000
    rho = 1 + e * np.cos(f)
    return rho * x, vx / (nu * rho) - e * np.sin(f) * x


successor(  # avoids f near 90°, where ρ = 1 and mistaking x for x̃ would pass
    "scaled-state",
    "scaled-state-2",
    given={
        "anomaly": Given(40, "deg", (33, 47, 1)),
        "e": Given(0.3, "", (0.3, 0.39, 0.01)),
        "height": Given(2, "km", (2, 2.8, 0.1)),
        "rate": Given(5, "m/s", (4, 7, 0.1)),
    },
)


def _power_slips(power: float, e: float, anomaly: float) -> dict[str, Any]:
    f, k, (a, b) = np.radians(anomaly), power, other_power(power, e, anomaly)
    rho = 1 + e * np.cos(f)
    g = -e * np.sin(f) / rho
    return {
        "That is for k = 1. With another power, the terms do not cancel.": [0, 1],
        "Check the sign of ρ′: past perigee, ρ is falling.": [-a, 0],
        "The term in z′ is missing. It comes from the change in the turn rate.": [
            -2 * k * g,
            b + 2 * k * g**2,
        ],
        "Divide through by ρ, so that u″ stands alone.": [a * rho, b * rho],
        "The term in ρ″ is missing from the second derivative.": [0, k * (k - 1) * g**2 + 1 / rho],
        "Check the sign of ρ″, which is −e cos f.": [0, b - 2 * k * e * np.cos(f) / rho],
        "The terms in the square of ρ′ are missing.": [0, b - k * (k - 1) * g**2],
        "That multiplies u by the power of ρ to get z. It should divide.": other_power(-k, e, anomaly),
        "The middle term of a product's second derivative has a factor of 2.": [(2 - k) * g, 0],
    }


@define(
    "another-power",
    chapter=5,
    trains="derivation",
    title="Why that power?",
    statement="""With the true anomaly as the clock, the cross-track equation is $ρz″ + 2ρ′z′ + z = 0$. The chapter
    multiplies $z$ by $ρ$. Try another power instead, $u = ρ^k z$, and bring the equation to the form
    $u″ + au′ + bu = 0$. Evaluate $a$ and $b$ for $k$ = {power} and $e$ = {e}, at {anomaly} past perigee.""",
    given={
        "power": Given(3, "", (3, 6, 0.5)),
        "e": Given(0.5, "", (0.4, 0.7, 0.01)),
        "anomaly": Given(50, "deg", (35, 70, 1)),
    },
    asks=[Ask("a"), Ask("b")],
    hint="Differentiate $z = ρ^(−k) u$ twice. It helps to give $ρ′/ρ$ a letter. Check your result with $k = 1$.",
    slips=_power_slips,
)
def other_power(power: float, e: float, anomaly: float) -> Any:
    r"""Write $g = ρ′/ρ$. From [the definition of ρ](5#rho), $ρ′ = −e sin f$ and $ρ″ = −e cos f$. Differentiate
    $z = ρ^(−k) u$ twice:

    $$\begin{aligned} ρ^k z′ &= u′ - kgu, \\ ρ^k z″ &= u″ - 2kgu′ \\ &\quad + [k(k + 1)g² - kρ″/ρ]\,u. \end{aligned}$$

    Put these into $z″ + 2gz′ + z/ρ = 0$, and collect the terms. Here $ρ = «rho»$ and $g = «g»$, so

    $$\begin{aligned} a &= 2(1 - k)\,g = «a», \\ b &= k(k - 1)\,g² + \frac{1 + ke cos f}{ρ} \\
    &= «k * (k - 1) * g**2» + «(1 + k * e * np.cos(f)) / rho» = «b». \end{aligned}$$

    As a check, $k = 1$ gives $a = 0$ and $b = 1$ at every anomaly, which is the third
    [Tschauner–Hempel equation](5#tschauner-hempel). No other power removes the term in $u′$.
    """
    f, k = np.radians(anomaly), power
    rho = 1 + e * np.cos(f)
    g = -e * np.sin(f) / rho
    a = 2 * (1 - k) * g
    b = k * (k - 1) * g**2 + (1 + k * e * np.cos(f)) / rho
    return a, b


def _swing_slips(z0: float, vz0: float, e: float, nu: float, f0: float, f: float) -> dict[str, Any]:
    rho0, rho, (z, vz) = 1 + e * np.cos(f0), 1 + e * np.cos(f), swing(z0, vz0, e, nu, f0, f)
    slope = (vz / nu - e * np.sin(f) * rho * z) / rho
    unturned = swing(z0, vz0 + nu * rho0 * e * np.sin(f0) * z0, e, nu, f0, f)
    return {
        "That is a circle's swing. Scale by ρ first, and unscale after.": swing(z0, vz0, 0, nu, f0, f),
        "That is still scaled. Turn z̃ and z̃′ back into z and ż.": [rho * z, slope],
        "In scaling the start, the term from the change in ρ is missing.": unturned,
        "The term from the change in ρ is missing, both in scaling the rate and in unscaling it.": [
            unturned[0],
            unturned[1] - nu * e * np.sin(f) * rho * unturned[0],
        ],
        "In unscaling the rate, the term from the change in ρ is missing.": [0, nu * rho * slope],
        "In unscaling the rate, e sin f multiplies z̃, and not z.": [
            0,
            nu * (rho * slope + e * np.sin(f) * z),
        ],
        "Unscale with ρ at the end, and not at the start.": [
            z * rho / rho0,
            nu * (rho0 * slope + e * np.sin(f) * rho * z),
        ],
        "Unscale with ρ and sin f at the end, and not at the start.": [
            z * rho / rho0,
            nu * (rho0 * slope + e * np.sin(f0) * rho * z),
        ],
        "That starts from perigee. The sine wave's angle is f − f₀.": swing(z0, vz0, e, nu, 0, f),
    }


@define(
    "write-cross-track-swing",
    chapter=5,
    title="Scale, swing, unscale",
    statement="""Without calling `relmo`, carry a chaser's cross-track motion round an ellipse, in the linear model.
    You are given its $z₀$ (km) and $ż₀$ (km/s) at the true anomaly $f₀$, the target's eccentricity, and
    $ν = √(μ/p³)$ (rad/s). Find $z$ and $ż$ at the true anomaly $f$. Angles are in radians.""",
    asks=[Ask("z", "km"), Ask("ż", "km/s")],
    tolerance=1e-6,
    hint="There are three steps, and only the middle one is a sine wave. The first uses $ρ$ at $f₀$, and the last "
    "uses it at $f$.",
    trial=lambda pick: (
        pick("z", 1, 3),
        pick("vz", -2e-3, 2e-3),
        pick("e", 0.1, 0.7),
        pick("nu", 3e-4, 8e-4),
        pick("f0", 0.3, 2.6),
        pick("f", 3.4, 9),
    ),
    slips=_swing_slips,
)
def swing(z0: float, vz0: float, e: float, nu: float, f0: float, f: float) -> Any:
    r"""Take $z₀ = «z0»$ km, $ż₀ = «vz0»$ km/s, $e = «e»$ and $ν = «nu»$ rad/s, from $f₀ = «f0»$ to $f = «f»$. First
    [scale the start](5#scaled-velocity), with $ρ₀ = «rho0»$:

    $$\begin{aligned} z̃₀ &= ρ₀z₀ = «Z0» \text{ km}, \\
    z̃₀′ &= \frac{ż₀}{νρ₀} - e sin f₀\; z₀ \\ &= «dZ0» \text{ km}. \end{aligned}$$

    The third [Tschauner–Hempel equation](5#tschauner-hempel) is $z̃″ = −z̃$. So, with $θ = f − f₀ = «theta»$,

    $$\begin{aligned} z̃ &= z̃₀ cos θ + z̃₀′ sin θ = «Z», \\ z̃′ &= z̃₀′ cos θ - z̃₀ sin θ = «dZ», \end{aligned}$$

    both in km. Then unscale, with $ρ = «rho»$:

    $$\begin{aligned} z &= z̃/ρ = «answer[0]» \text{ km}, \\
    ż &= ν(ρz̃′ + e sin f\; z̃) \\ &= «answer[1]» \text{ km/s}. \end{aligned}$$

    As a check, $f = f₀$ gives back the start, and $e = 0$ gives the circle's sine wave.
    """
    rho0, rho, theta = 1 + e * np.cos(f0), 1 + e * np.cos(f), f - f0
    Z0 = rho0 * z0
    dZ0 = vz0 / (nu * rho0) - e * np.sin(f0) * z0
    Z = Z0 * np.cos(theta) + dZ0 * np.sin(theta)
    dZ = dZ0 * np.cos(theta) - Z0 * np.sin(theta)
    return Z / rho, nu * (rho * dZ + e * np.sin(f) * Z)
