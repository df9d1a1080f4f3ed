"""Kepler's equation in universal variables: one form for every conic, which stays accurate near e = 1.

Units here make μ = 1. With periapsis radius q and alpha = 1/a, the time since periapsis is

    tau = q chi + e U3(chi)

where chi is the universal anomaly: E √a on an ellipse, H √(−a) on a hyperbola. On an ellipse the
functions U1, U2, U3 are sin E, 1 − cos E and E − sin E, divided by alpha to the powers 1/2, 1 and 3/2.
On a parabola they are chi, chi²/2 and chi³/6. The radius is q + e U2.

References
----------
H. D. Curtis, *Orbital Mechanics for Engineering Students*, 3rd edition, Butterworth-Heinemann, 2014, chapter 3,
for universal variables and the Lagrange coefficients. In his Stumpff functions, U2 = chi² C and U3 = chi³ S.

S. Mikkola, "A Cubic Approximation for Kepler's Equation", *Celestial Mechanics* 40, 329–334, 1987, for the
starting value. That paper, and that chapter of Curtis, are known to us only as others cite them.
"""

import math
from collections.abc import Callable

import numpy as np

from relmo._arrays import Array, Values, blockwise, choose, cross, dot, math_for

_U3_SERIES = [(-1) ** k / math.factorial(2 * k + 3) for k in range(6)]  # to rounding, for |z| < 0.2


def polynomial(coefficients: list[float], x: Values) -> Values:
    """Horner's rule, lowest power first. In place, it takes half the time of NumPy's ``polyval``."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    return total + coefficients[0]


def _per_conic(
    function: Callable[..., tuple[Values, ...]], alpha: Values, *rest: Values
) -> tuple[Values, ...]:
    """Call ``function(sign of alpha, alpha, *rest)`` once for each kind of conic that is present."""
    signs = np.sign(alpha)
    if signs.ndim == 0:
        return function(float(signs), alpha, *rest)
    if signs.min() == signs.max():
        return function(signs.flat[0], alpha, *rest)
    signs, *arrays = np.broadcast_arrays(signs, alpha, *rest)
    merged = None
    for sign in np.unique(signs):
        parts = function(sign, *(array[signs == sign] for array in arrays))
        if merged is None:
            merged = np.empty((len(parts), *signs.shape))
        merged[:, signs == sign] = parts
    assert merged is not None
    return tuple(merged)


def _universal_functions(sign: float, alpha: Values, chi: Values) -> tuple[Values, Values, Values]:
    """U1, U2 and U3, for one kind of conic. ``sign`` is that of alpha."""
    square = chi * chi
    if sign == 0:
        return chi, square / 2, square * chi / 6
    m = math_for(alpha, chi)
    root = m.sqrt(sign * alpha)
    half = (root / 2) * chi
    if sign > 0:  # tan(E/2) gives both sin E and 1 − cos E, the latter without cancellation
        tangent = m.tan(half) / root
        u1 = 2 * tangent / (1 + alpha * tangent * tangent)
        u2 = u1 * tangent
    else:
        sine = m.sinh(half) / root
        u2 = 2 * sine * sine
        u1 = 2 * sine * m.sqrt(1 - (alpha / 2) * u2)
    z = alpha * square
    u3 = choose(abs(z) < 0.2, square * chi * polynomial(_U3_SERIES, z), (chi - u1) / alpha)
    return u1, u2, u3


def _solve(sign: float, alpha: Values, q: Values, e: Values, tau: Values) -> tuple[Values, ...]:
    """`solve` for one kind of conic. On an ellipse, whole periods are removed first and added back at the end."""
    m = math_for(alpha, q, e, tau)
    root = m.sqrt(sign * alpha)
    turns = 0.0
    if sign > 0:
        period = 2 * math.pi / root**3
        turns = m.rint(tau / period)
        tau = tau - turns * period

    # A start good to 0.2%, from Mikkola's cubic 3 q s + (4e + 1/2) s³ = tau, with s = sin(E/3) √a.
    a, b = q / (4 * e + 0.5), tau / (8 * e + 1)
    w = m.cbrt(abs(b) + m.sqrt(b * b + a * a * a)) ** 2
    s = 2 * b / (w + a + a * a / w)
    x = (sign * alpha) * s * s
    if sign > 0:
        s = s * (1 - 0.078 / (1 + e) * x * x)
        chi = alpha * tau + e * s * (3 - 4 * alpha * s * s)
    elif sign < 0:
        s = s * (1 + 0.071 / e * x * x / ((1 + 0.45 * x) * (1 + 4 * x)))
        chi = 3 / root * m.asinh(root * s)
    else:
        chi = 3 * s

    # One step of Halley's method reduces the error to 1e-7, and one of Newton's to rounding error.
    u1, u2, u3 = _universal_functions(sign, alpha, chi)
    residual, radius = q * chi + e * u3 - tau, q + e * u2
    chi = chi - residual / (radius - (e / 2) * residual * u1 / radius)
    u1, u2, u3 = _universal_functions(sign, alpha, chi)
    step = (tau - q * chi - e * u3) / (q + e * u2)
    chi = chi + step
    if sign > 0:
        chi = chi + turns * (2 * math.pi / root)
    return chi, u1 + (1 - alpha * u2) * step, u2 + u1 * step


def solve(alpha: Values, q: Values, e: Values, tau: Values) -> tuple[Values, ...]:
    """The universal anomaly chi at time ``tau`` from periapsis, and U1 and U2 there."""
    return _per_conic(_solve, alpha, q, e, tau)


def _anomaly_of_state(
    sign: float, alpha: Values, e: Values, r: Values, r_dot_v: Values
) -> tuple[Values, Values]:
    """The universal anomaly of a state, and U3 there."""
    root = np.sqrt(sign * alpha)
    if sign > 0:
        chi = np.arctan2(root * r_dot_v, 1 - alpha * r) / root
    else:
        chi = np.arcsinh(root * r_dot_v / e) / root if sign < 0 else r_dot_v
    return chi, _universal_functions(sign, alpha, chi)[2]


def advance(state: Values, t: Values, mu: float) -> list[Values]:
    """Two-body motion for a time ``t``, by Lagrange's coefficients, one component at a time."""
    root_mu = math.sqrt(mu)
    r, v = state[:3], state[3:] / root_mu
    r0, sigma, h = np.sqrt(dot(r, r)), dot(r, v), cross(r, v)
    alpha, p = 2 / r0 - dot(v, v), dot(h, h)
    e = np.hypot(p / r0 - 1, np.sqrt(p) * sigma / r0)
    q = p / (1 + e)

    chi0, u3 = _per_conic(_anomaly_of_state, alpha, e, r0, sigma)
    chi, _, u2 = solve(alpha, q, e, q * chi0 + e * u3 + root_mu * t)
    radius = q + e * u2
    u1, u2, _ = _per_conic(_universal_functions, alpha, choose(t == 0, 0.0, chi - chi0))
    f, g = 1 - u2 / r0, r0 * u1 + sigma * u2
    f_dot, g_dot = -root_mu * u1 / (radius * r0), root_mu * (1 - u2 / radius)
    return [f * r[i] + g * v[i] for i in range(3)] + [f_dot * r[i] + g_dot * v[i] for i in range(3)]


def propagate(state: Array, t: Array, mu: float) -> Array:
    """Inertial states, shape (..., 6), after times ``t`` of two-body motion."""
    return blockwise(lambda state, t: advance(state, t[0], mu), state, t[..., None])


def centre(e_cos: Values, e_sin: Values) -> Values:
    """The equation of the centre, f − M, on an ellipse, from e cos f and e sin f. It has no jump of 2π."""
    rho, eta = 1 + e_cos, np.sqrt(1 - e_cos * e_cos - e_sin * e_sin)
    return 2 * np.arctan2(e_sin, rho + eta) + eta * e_sin / rho


def time_from_periapsis(e: float, f: Values) -> Values:
    """The integral of df / (1 + e cos f)² from 0 to ``f``: time, in units of √(p³/μ)."""
    alpha = (1 - e) * (1 + e)
    root = math.sqrt(abs(alpha))
    turns = np.rint(f / (2 * np.pi))
    half = np.tan(f / 2 - np.pi * turns) / (1 + e)
    if alpha > 0:
        chi = 2 * (np.arctan(root * half) + np.pi * turns) / root
    else:
        chi = 2 * np.arctanh(root * half) / root if alpha < 0 else 2 * half
    return chi / (1 + e) + e * _universal_functions(np.sign(alpha), alpha, chi)[2]


def anomaly(e: float, tau: Values) -> tuple[Values, Values, Values, Values]:
    """The inverse of `time_from_periapsis`: cos f, sin f, rho = 1 + e cos f, and chi in units of √p."""
    q = 1 / (1 + e)
    chi, u1, u2 = solve((1 - e) * (1 + e), q, e, tau)
    rho = 1 / (q + e * u2)
    return (q - u2) * rho, u1 * rho, rho, chi
