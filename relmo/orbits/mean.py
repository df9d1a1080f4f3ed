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

from relmo._arrays import Array, Values, anywhere, cross, difference, dot, math_for
from relmo._checks import ConvergenceError
from relmo.orbits import kepler
from relmo.orbits.body import Body
from relmo.orbits.complex_step import arctan, inverse_sqrt, sin_cos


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


def _shape_terms(ec: Values, es: Values, per_rho: Values, eta: Values) -> tuple[Values, Values, Values]:
    """f − M + e sin f, with no jump of 2π, and its slopes along ``ec`` = e cos f and ``es`` = e sin f."""
    wide, ratio = 1 + eta, eta * per_rho
    beta, longer = 1 / wide, 1 + ratio
    lead = 2 * arctan(es / (wide + ec)) + es * longer
    return lead, -es * (beta + ratio * per_rho), ec * beta + ratio + longer


def _generating_function(
    ec: Values, es: Values, su: Values, cu: Values, per_rho: Values, weight: float
) -> tuple[Values, ...]:
    """B, its slopes along its first four arguments, and η² and η (3 cos²i − 1)/4 for the mean Hamiltonian.

    W = μ² R² B / h³ is Brouwer's generating function, which chapter 8 displays. ``ec`` and ``es`` are e cos f and
    e sin f, ``su`` and ``cu`` are sin i sin u and sin i cos u, and ``weight`` scales the long-period term.
    """
    ec2, es2, su2, cu2 = ec * ec, es * es, su * su, cu * cu
    eta2, tilt = 1 - ec2 - es2, su2 + cu2
    sin2, cos2 = 2 * su * cu, cu2 - su2  # sin²i times sin 2u and cos 2u
    e_sin2, e_cos2 = 2 * ec * es, ec2 - es2  # e² times sin 2f and cos 2f
    eta, flat = eta2 * inverse_sqrt(eta2), 0.5 - 0.75 * tilt
    lead, lead_by_ec, lead_by_es = _shape_terms(ec, es, per_rho, eta)
    per_critical = 1 / (tilt - 0.8) if anywhere(weight) else 0.0
    slow = weight / 80 * (7.5 - per_critical)

    # Below, by_x is ∂B/∂x.
    by_sin2, by_cos2 = 3 / 8 + 0.5 * ec - slow * e_cos2, slow * e_sin2 - 0.25 * es
    by_tilt = weight / 80 * per_critical * per_critical * (cos2 * e_sin2 - sin2 * e_cos2) - 0.75 * lead
    slow_c, slow_s = 2 * slow * ec, 2 * slow * es
    return (
        flat * lead + sin2 * by_sin2 + cos2 * by_cos2,
        flat * lead_by_ec + sin2 * (0.5 - slow_c) + cos2 * slow_s,
        flat * lead_by_es + sin2 * slow_s + cos2 * (slow_c - 0.25),
        2 * (su * (by_tilt - by_cos2) + cu * by_sin2),
        2 * (cu * (by_tilt + by_cos2) + su * by_sin2),
        eta2,
        eta * flat,
    )


def _shifted(base: Values, state: Values, body: Body, weight: float, share: float) -> tuple[Values, Values]:
    """``base``, plus this ``share`` of the periodic terms at ``state``, which are J₂ (−∂W/∂v, ∂W/∂r).

    If the two are one mean state, it also returns minus twice the mean Hamiltonian.
    """
    x, y, z, vx, vy, vz = state
    r2, r_dot_v, v2 = x * x + y * y + z * z, x * vx + y * vy + z * vz, vx * vx + vy * vy + vz * vz
    h2, mu = r2 * v2 - r_dot_v * r_dot_v, body.mu
    per_r, per_h = inverse_sqrt(r2), inverse_sqrt(h2)  # a product is far quicker than a complex quotient
    r, p, climb, per_h2 = r2 * per_r, h2 * (1 / mu), r_dot_v * per_r, per_h * per_h
    rho, h_over_mu, per_p = p * per_r, p * per_h, mu * per_h2
    es, su, cu = h_over_mu * climb, z * per_r, (r * vz - climb * z) * per_h
    b, by_ec, by_es, by_su, by_cu, eta2, flat = _generating_function(rho - 1, es, su, cu, r * per_p, weight)

    # The chain rule, first to the slopes of W along h (divided by h), r and climb ...
    by_ec, by_su, by_cu_per_h = by_ec * rho, by_su * per_r, by_cu * per_h
    by_h = (2 * by_ec + es * by_es - cu * by_cu - 3 * b) * per_h2
    by_climb = (by_es * h_over_mu - by_cu_per_h * z) * per_r
    by_r = by_cu_per_h * vz - by_ec * per_r - by_su * su - by_climb * climb
    # ... and then to the two gradients. Each is a sum of the position, the velocity and the pole.
    bulge = share * body.j2 * body.radius**2 * per_p * per_p
    size = bulge * h2 * per_h
    mixed, along_v = size * (by_climb - by_h * r_dot_v), size * by_h * r2
    along_r = size * (by_h * v2 + by_r * per_r)
    binding = mu * per_p * eta2 * (1 + 2 / share * bulge * flat) if state is base else None
    return [
        base[0] - mixed * x - along_v * vx,
        base[1] - mixed * y - along_v * vy,
        base[2] - mixed * z - along_v * vz - size * by_cu_per_h * r,
        base[3] + along_r * x + mixed * vx,
        base[4] + along_r * y + mixed * vy,
        base[5] + along_r * z + mixed * vz + size * (by_su - by_cu_per_h * climb),
    ], binding


def osculating(mean: Values, body: Body, weight: float) -> list[Values]:
    """The osculating state that belongs to a mean state.

    Two refinements change it only at second order in J₂, but on eccentric orbits they reduce the along-track
    drift that second-order errors cause. The periodic terms are evaluated halfway between the mean and the
    osculating state. The speed is then scaled so that the osculating energy equals the mean Hamiltonian.
    """
    halfway, binding = _shifted(mean, mean, body, weight, 0.5)
    (x, y, z, vx, vy, vz), _ = _shifted(mean, halfway, body, weight, 1.0)

    # Minus twice the energy is `binding` for the mean state, and `well` − v² for the osculating one.
    per_r = inverse_sqrt(x * x + y * y + z * z)
    per_r2 = per_r * per_r
    well = body.mu * per_r * (2 + body.j2 * body.radius**2 * per_r2 * (1 - 3 * z * z * per_r2))
    trim = inverse_sqrt((vx * vx + vy * vy + vz * vz) / (well - binding))
    return [x, y, z, trim * vx, trim * vy, trim * vz]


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
    r2, h2, r_dot_v = dot(position, position), dot(normal, normal), dot(position, velocity)
    per_r, per_h = inverse_sqrt(r2), inverse_sqrt(h2)
    a, p, cos_i = 1 / (2 * per_r - dot(velocity, velocity) / body.mu), h2 / body.mu, normal[2] * per_h
    n = inverse_sqrt(a * a * a / body.mu)
    eta = h2 * per_h / (n * a * a)
    bulge = 0.75 * body.j2 * (body.radius / p) ** 2 * n
    advance = (n + bulge * eta * (3 * cos_i**2 - 1)) * t
    perigee_turn, node_turn = bulge * (5 * cos_i**2 - 1) * t, -2 * bulge * cos_i * t

    # Kepler's equation for the change in E. The solver takes real numbers only, so one Newton step
    # in complex arithmetic follows, to restore the imaginary part that complex-step derivatives need.
    ec, es = 1 - r2 * per_r / a, r_dot_v / (n * a * a)  # e cos E and e sin E, at the start
    m = math_for(ec.real)
    e, start = m.hypot(ec.real, es.real), m.atan2(es.real, ec.real)
    change = kepler.solve(1.0, 1 - e, e, start - es.real + advance.real)[0] - start
    sin, cos = sin_cos(change)
    step = (advance - change + ec * sin - es * (1 - cos)) / (1 - ec * cos + es * sin)
    sin, cos = sin + cos * step, cos - sin * step

    # The place and the velocity, along the starting radius and across it: Lagrange's f and g, multiplied out.
    rate = n / (1 - ec * cos + es * sin)  # of E
    skew, wide = es / (1 - ec), a * eta  # the second is the semi-minor axis
    up_cos, up_sin = a * (1 - es * skew), a * es
    place = r2 * per_r + up_cos * (cos - 1) + up_sin * sin, wide * (sin + skew * (1 - cos))
    motion = rate * (up_sin * cos - up_cos * sin), rate * wide * (cos + skew * sin)

    # Turn each of them within the plane, and then about the pole.
    (sin_perigee, cos_perigee), (sin_node, cos_node) = sin_cos(perigee_turn), sin_cos(node_turn)
    ix, iy, iz = i = [c * per_r for c in position]
    jx, jy, jz = cross([c * per_h for c in normal], i)
    result = []
    for up, ahead in place, motion:
        up, ahead = cos_perigee * up - sin_perigee * ahead, sin_perigee * up + cos_perigee * ahead
        x, y = ix * up + jx * ahead, iy * up + jy * ahead
        result += [cos_node * x - sin_node * y, sin_node * x + cos_node * y, iz * up + jz * ahead]
    return result
