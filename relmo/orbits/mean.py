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

from relmo._arrays import Array, Values, cross, difference, dot, length
from relmo._checks import ConvergenceError
from relmo.orbits import kepler
from relmo.orbits.body import Body


def long_period_weight(state: Array) -> float:
    """How much of the long-period term to use: 1, fading to 0 near the critical inclination.

    The term divides by 1 − 5 cos²i. Where that is small, the term's period is years, so over days it can be
    left out. A gradual fade keeps the map from mean to osculating states one to one, which a switch would not.
    The weight is a real number, held fixed for an orbit: its steep slope must not enter the derivatives
    that make the state transition matrix.
    """
    normal = np.cross(state[:3], state[3:])
    return float(np.clip((abs(1 - 5 * normal[2] ** 2 / (normal @ normal)) - 0.2) / 0.1, 0, 1))


def _periodic_terms(state: Values, body: Body, weight: float) -> list[Values]:
    """Osculating minus mean state, to first order: J₂ (−∂W/∂v, ∂W/∂r).

    W is Brouwer's generating function, which chapter 8 displays. ``weight`` scales its long-period term.
    """
    position, velocity = state[:3], state[3:]
    normal = cross(position, velocity)
    r, h = np.sqrt(dot(position, position)), np.sqrt(dot(normal, normal))
    i, k = [c / r for c in position], [c / h for c in normal]
    j = cross(k, i)
    climb, speed = dot(velocity, i), h / r

    # W = μ² R² / h³ · B, and B depends only on these four. Below, by_x is ∂B/∂x.
    ec, es = h * speed / body.mu - 1, h * climb / body.mu  # e cos f and e sin f
    su, cu = i[2], j[2]  # sin i sin u and sin i cos u
    rho, eta, tilt = 1 + ec, np.sqrt(1 - ec * ec - es * es), su * su + cu * cu
    sin2, cos2 = 2 * su * cu, cu * cu - su * su  # sin²i times sin 2u and cos 2u
    lead = 2 * np.arctan(es / (rho + eta)) + eta * es / rho + es  # f − M + e sin f, with no jump of 2π
    flat = (2 - 3 * tilt) / 4
    slow, slow_by_tilt = 0.0, 0.0
    if weight:
        critical = 5 * tilt - 4
        slow, slow_by_tilt = weight * (15 * tilt - 14) / (32 * critical), weight * 10 / (32 * critical**2)
    apse = sin2 * (ec * ec - es * es) - 2 * cos2 * ec * es  # e² sin²i sin 2g
    by_sin2, by_cos2 = 3 / 8 + ec / 2 - slow * (ec * ec - es * es), 2 * slow * ec * es - es / 4
    b = flat * lead + sin2 * by_sin2 + cos2 * by_cos2

    by_ec = sin2 / 2 - flat * es * (1 / (1 + eta) + eta / rho**2) - 2 * slow * (sin2 * ec - cos2 * es)
    by_es = flat * (1 + ec / (1 + eta) + 2 * eta / rho) - cos2 / 4 + 2 * slow * (sin2 * es + cos2 * ec)
    by_tilt = -0.75 * lead - slow_by_tilt * apse
    by_su = 2 * (su * (by_tilt - by_cos2) + cu * by_sin2)
    by_cu = 2 * (cu * (by_tilt + by_cos2) + su * by_sin2)
    by_h = (2 * rho * by_ec + es * by_es - 3 * b) / h

    # The chain rule gives the changes of position (shift) and velocity (push), along the LVLH axes i, j and k.
    shift = -by_es * h / body.mu, -by_h * r, -by_cu * k[2] / speed
    push = (
        by_h * speed - by_ec * rho / r,
        (by_es * rho + by_su * cu - by_cu * su) / r - by_h * climb,
        k[2] * (by_su - by_cu * climb / speed) / r,
    )
    size = body.j2 * (body.mu * body.radius) ** 2 / (h * h * h)
    return [size * dot(axes, part) for part in (shift, push) for axes in zip(i, j, k, strict=True)]


def osculating(mean: Values, body: Body, weight: float) -> list[Values]:
    """The osculating state that belongs to a mean state.

    Two refinements change it only at second order in J₂, but on eccentric orbits they reduce the along-track
    drift that second-order errors cause. The periodic terms are evaluated halfway between the mean and the
    osculating state. The speed is then scaled so that the osculating energy equals the mean Hamiltonian.
    """
    halfway = [s + w / 2 for s, w in zip(mean, _periodic_terms(mean, body, weight), strict=True)]
    true = [s + w for s, w in zip(mean, _periodic_terms(halfway, body, weight), strict=True)]

    # Minus twice the energy is `binding` for the mean state, and `well` − v² for the osculating one.
    mu, bulge = body.mu, body.j2 * body.radius**2
    normal = cross(mean[:3], mean[3:])
    h2 = dot(normal, normal)
    binding = 2 * mu / np.sqrt(dot(mean[:3], mean[:3])) - dot(mean[3:], mean[3:])  # μ/a
    binding = binding + bulge / 2 * mu * (binding / h2) * np.sqrt(binding / h2) * (
        3 * normal[2] ** 2 / h2 - 1
    )
    r2 = dot(true[:3], true[:3])
    well = mu / np.sqrt(r2) * (2 + bulge / r2 * (1 - 3 * true[2] ** 2 / r2))
    trim = np.sqrt((well - binding) / dot(true[3:], true[3:]))
    return true[:3] + [trim * v for v in true[3:]]


def mean_state(state: Array, body: Body) -> Array:
    """The inverse of `osculating`, for one state, by iteration."""
    scale = np.repeat([length(state[:3]), length(state[3:])], 3)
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
    r0, h = np.sqrt(dot(position, position)), np.sqrt(dot(normal, normal))
    a, p, cos_i = 1 / (2 / r0 - dot(velocity, velocity) / body.mu), h * h / body.mu, normal[2] / h
    n = np.sqrt(body.mu / (a * a * a))
    bulge = 0.75 * body.j2 * (body.radius / p) ** 2 * n * t
    advance = n * t + bulge * np.sqrt(p / a) * (3 * cos_i**2 - 1)
    perigee_turn, node_turn = bulge * (5 * cos_i**2 - 1), -2 * bulge * cos_i

    # Kepler's equation for the change in E. The solver takes real numbers only, so one Newton step
    # in complex arithmetic follows, to restore the imaginary part that complex-step derivatives need.
    ec, es = 1 - r0 / a, dot(position, velocity) / (n * a * a)  # e cos E and e sin E
    e, start = np.hypot(ec.real, es.real), np.arctan2(es.real, ec.real)
    change = kepler.solve(1.0, 1 - e, e, start - es.real + advance.real)[0] - start
    sin, cos = np.sin(change), np.cos(change)
    step = (advance - change + ec * sin - es * (1 - cos)) / (1 - ec * cos + es * sin)
    sin, cos = sin + cos * step, cos - sin * step
    r = a * (1 - ec * cos + es * sin)
    f, g = 1 - a / r0 * (1 - cos), (r0 / a * sin + es * (1 - cos)) / n
    f_dot, g_dot = -n * a * a * sin / (r * r0), 1 - a / r * (1 - cos)

    # Turn the position and the velocity about the normal, whose length is h, and then about the pole.
    cos_perigee, sin_perigee = np.cos(perigee_turn), np.sin(perigee_turn) / h
    cos_node, sin_node = np.cos(node_turn), np.sin(node_turn)
    result = []
    for of_position, of_velocity in ((f, g), (f_dot, g_dot)):
        vector = [of_position * x + of_velocity * v for x, v in zip(position, velocity, strict=True)]
        x, y, z = (
            cos_perigee * u + sin_perigee * w for u, w in zip(vector, cross(normal, vector), strict=True)
        )
        result += [cos_node * x - sin_node * y, sin_node * x + cos_node * y, z]
    return result
