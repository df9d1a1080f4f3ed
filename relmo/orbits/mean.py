"""Brouwer's first-order theory of J₂: the secular drift of the mean elements, and the periodic terms added to it.

A *mean state* is the position and velocity that the mean elements would give on a plain ellipse.
Working with states, and not with elements, leaves nothing singular at e = 0 or i = 0.

Everything here takes one component at a time, and accepts complex numbers, so that it can be
differentiated exactly by a complex step.

References
----------
D. Brouwer, "Solution of the Problem of Artificial Satellite Theory Without Drag", *Astronomical Journal* 64,
378–397, 1959. It is known to us only as others cite it.
"""

import numpy as np

from relmo._arrays import Array, Values, anywhere, cross, difference, dot
from relmo._checks import ConvergenceError
from relmo.orbits import kepler
from relmo.orbits.body import Body
from relmo.orbits.complex_step import arctan, plain, sin_cos, sqrt


def long_period_weight(state: Values) -> Values:
    """How much of the long-period term to use: 1, fading to 0 near the critical inclination.

    The term divides by 1 − 5 cos²i. Where that is small, the term's period is years, so over days it can be
    left out. A gradual fade keeps the map from mean to osculating states one to one, which a switch would not.
    The weight is a real number, held fixed for an orbit: its steep slope must not enter the derivatives
    that make the state transition matrix.
    """
    normal = cross(state[:3], state[3:])
    weight = np.clip((abs(1 - 5 * normal[2] ** 2 / dot(normal, normal)) - 0.2) / 0.1, 0, 1)
    return weight if np.ndim(weight) else float(weight)


def _periodic_terms(state: Values, body: Body, weight: float) -> list[Values]:
    """Osculating minus mean state, to first order: J₂ (−∂W/∂v, ∂W/∂r).

    W is Brouwer's generating function, which chapter 8 displays. ``weight`` scales its long-period term.
    """
    position, velocity = state[:3], state[3:]
    normal = cross(position, velocity)
    r, h = sqrt(dot(position, position)), sqrt(dot(normal, normal))
    per_r, per_h, per_mu = (
        1 / r,
        1 / h,
        1 / body.mu,
    )  # a product of complex arrays is far quicker than a quotient
    i, k = [c * per_r for c in position], [c * per_h for c in normal]
    j = cross(k, i)
    climb, speed = dot(velocity, i), h * per_r

    # W = μ² R² / h³ · B, and B depends only on these four. Below, by_x is ∂B/∂x.
    ec, es = h * speed * per_mu - 1, h * climb * per_mu  # e cos f and e sin f
    su, cu = i[2], j[2]  # sin i sin u and sin i cos u
    rho, eta, tilt = 1 + ec, sqrt(1 - ec * ec - es * es), su * su + cu * cu
    per_rho, beta = 1 / rho, 1 / (1 + eta)
    sin2, cos2 = 2 * su * cu, cu * cu - su * su  # sin²i times sin 2u and cos 2u
    lead = 2 * arctan(es / (rho + eta)) + eta * es * per_rho + es  # f − M + e sin f, with no jump of 2π
    flat = 0.5 - 0.75 * tilt
    slow, slow_by_tilt = 0.0, 0.0
    if anywhere(weight):
        per_critical = 1 / (5 * tilt - 4)
        slow, slow_by_tilt = weight / 32 * (15 * tilt - 14) * per_critical, weight * 10 / 32 * per_critical**2
    e_cos2, e_sin2 = ec * ec - es * es, 2 * ec * es  # e² times cos 2f and sin 2f
    apse = sin2 * e_cos2 - cos2 * e_sin2  # e² sin²i sin 2g
    by_sin2, by_cos2 = 3 / 8 + 0.5 * ec - slow * e_cos2, slow * e_sin2 - 0.25 * es
    b = flat * lead + sin2 * by_sin2 + cos2 * by_cos2

    by_ec = 0.5 * sin2 - flat * es * (beta + eta * per_rho**2) - 2 * slow * (sin2 * ec - cos2 * es)
    by_es = flat * (1 + ec * beta + 2 * eta * per_rho) - 0.25 * cos2 + 2 * slow * (sin2 * es + cos2 * ec)
    by_tilt = -0.75 * lead - slow_by_tilt * apse
    by_su = 2 * (su * (by_tilt - by_cos2) + cu * by_sin2)
    by_cu = 2 * (cu * (by_tilt + by_cos2) + su * by_sin2)
    by_h = (2 * rho * by_ec + es * by_es - 3 * b) * per_h

    # The chain rule gives the changes of position (shift) and velocity (push), along the LVLH axes i, j and k.
    shift = -per_mu * by_es * h, -by_h * r, -by_cu * k[2] * r * per_h
    push = (
        by_h * speed - by_ec * rho * per_r,
        (by_es * rho + by_su * cu - by_cu * su) * per_r - by_h * climb,
        k[2] * (by_su * per_r - by_cu * climb * per_h),
    )
    size = body.j2 * (body.mu * body.radius) ** 2 * per_h * per_h * per_h
    return [size * dot(axes, part) for part in (shift, push) for axes in zip(i, j, k, strict=True)]


def osculating(mean: Values, body: Body, weight: float) -> list[Values]:
    """The osculating state that belongs to a mean state.

    Two refinements change it only at second order in J₂, but on eccentric orbits they reduce the along-track
    drift that second-order errors cause. The periodic terms are evaluated halfway between the mean and the
    osculating state. The speed is then scaled so that the osculating energy equals the mean Hamiltonian.
    """
    halfway = [s + 0.5 * w for s, w in zip(mean, _periodic_terms(mean, body, weight), strict=True)]
    true = [s + w for s, w in zip(mean, _periodic_terms(halfway, body, weight), strict=True)]

    # Minus twice the energy is `binding` for the mean state, and `well` − v² for the osculating one.
    mu, bulge = body.mu, body.j2 * body.radius**2
    normal = cross(mean[:3], mean[3:])
    per_h2 = 1 / dot(normal, normal)
    binding = 2 * mu / sqrt(dot(mean[:3], mean[:3])) - dot(mean[3:], mean[3:])  # μ/a
    ratio = binding * per_h2
    binding = binding + bulge / 2 * mu * ratio * sqrt(ratio) * (3 * normal[2] ** 2 * per_h2 - 1)
    per_r2 = 1 / dot(true[:3], true[:3])
    well = mu * sqrt(per_r2) * (2 + bulge * per_r2 * (1 - 3 * true[2] ** 2 * per_r2))
    trim = sqrt((well - binding) / dot(true[3:], true[3:]))
    return true[:3] + [trim * v for v in true[3:]]


def mean_state(state: Array, body: Body) -> Array:
    """The inverse of `osculating`, by iteration, for an array with the six components on its first axis."""
    scale = np.sqrt([dot(state[:3], state[:3])] * 3 + [dot(state[3:], state[3:])] * 3)
    mean = state
    with np.errstate(invalid="ignore"):
        for _ in range(100):
            error = np.array(difference(osculating(mean, body, long_period_weight(mean)), state))
            mean = mean - error
            if np.all(np.abs(error) < 1e-13 * scale):
                return mean
    raise ConvergenceError(
        f"This orbit has no mean elements: with j2 = {body.j2:g} it is too near a parabola, or dips too "
        "far into the body, for J₂ to be a small effect. Use TwoBodyJ2 or Linearized(target, j2=True)."
    )


def drift(mean: Values, t: Values, body: Body) -> list[Values]:
    """A mean state after a time ``t``, under the secular rates of mean anomaly, argument of perigee and node.

    These are an advance along the ellipse, a rotation about the orbit normal, and a rotation about the pole.
    """
    position, velocity = mean[:3], mean[3:]
    normal = cross(position, velocity)
    r0, h = sqrt(dot(position, position)), sqrt(dot(normal, normal))
    a, p, cos_i = 1 / (2 / r0 - dot(velocity, velocity) / body.mu), h * h / body.mu, normal[2] / h
    n = sqrt(body.mu / (a * a * a))
    bulge = 0.75 * body.j2 * (body.radius / p) ** 2 * n
    advance = (n + bulge * sqrt(p / a) * (3 * cos_i**2 - 1)) * t
    perigee_turn, node_turn = bulge * (5 * cos_i**2 - 1) * t, -2 * bulge * cos_i * t

    # Kepler's equation for the change in E. The solver takes real numbers only, so one Newton step
    # in complex arithmetic follows, to restore the imaginary part that complex-step derivatives need.
    ec, es = 1 - r0 / a, dot(position, velocity) / (n * a * a)  # e cos E and e sin E
    e, start = np.hypot(ec.real, es.real), np.arctan2(es.real, ec.real)
    change = plain(kepler.solve(1.0, 1 - e, e, start - es.real + advance.real)[0] - start)
    sin, cos = sin_cos(change)
    step = (advance - change + ec * sin - es * (1 - cos)) / (1 - ec * cos + es * sin)
    sin, cos = sin + cos * step, cos - sin * step
    a_over_r = 1 / (1 - ec * cos + es * sin)
    f, g = 1 - a / r0 * (1 - cos), r0 / (a * n) * sin + es / n * (1 - cos)
    f_dot, g_dot = -n * a / r0 * sin * a_over_r, 1 - a_over_r * (1 - cos)

    # Turn the position and the velocity about the normal, and then about the pole.
    (sin_perigee, cos_perigee), (sin_node, cos_node) = sin_cos(perigee_turn), sin_cos(node_turn)
    axis = [c / h for c in normal]
    result = []
    for of_position, of_velocity in ((f, g), (f_dot, g_dot)):
        vector = [of_position * x + of_velocity * v for x, v in zip(position, velocity, strict=True)]
        x, y, z = (
            cos_perigee * u + sin_perigee * w for u, w in zip(vector, cross(axis, vector), strict=True)
        )
        result += [cos_node * x - sin_node * y, sin_node * x + cos_node * y, z]
    return result
