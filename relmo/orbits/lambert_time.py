"""The time equation of Lambert's problem, and its roots, by Izzo's iteration.

The two places and the body's centre make a triangle, with chord c and half-perimeter s. Lagrange showed
that the time of flight depends only on c, s and the semi-major axis a. In Lancaster and Blanchard's variables,

    lam = ±√(1 − c/s)      the triangle's shape: negative if the arc turns through more than 180°
    x = ±√(1 − s/2a)       the conic: between −1 and 1 an ellipse, at 1 a parabola, beyond it a hyperbola
    T = tof √(2μ/s³)       the time

the time is one curve T(x) for each number of whole revolutions. With no whole revolution, T falls steadily from
infinity to zero, so there is always one arc. With one or more, T has a single minimum, so there are two arcs
or none. `lambert` gives the references.

Each formula is written once, for plain floats and for arrays alike. Its first argument, ``m``, is a `Math`,
and supplies the functions. Both branches of a ``where`` are computed, so neither may divide by zero.
"""

import math
from collections.abc import Callable

from relmo._arrays import Math, Values
from relmo._checks import ConvergenceError

_TINY = 1e-100  # stands in for a zero in a branch that is not taken
_EDGE = 1 - 2**-53  # the nearest that an ellipse's x can be to ±1


def time_of_flight(m: Math, x: Values, lam: Values, chord: Values, revolutions: Values) -> tuple[Values, ...]:
    """T and its first three derivatives. ``chord`` is c/s, which equals 1 − lam² but keeps its digits when small.

    Lagrange's equation is T u³ = π revolutions + (ψ − sin ψ) + sin ψ (1 − cos φ), where u² = 1 − x². 2ψ is the change
    in eccentric anomaly, less whole turns, with sin ψ = u (y − lam x), and sin φ = u (y + lam x). On a hyperbola the
    sines are hyperbolic.
    """
    where, lx = m.where, lam * x
    u2, y = (1 - x) * (1 + x) + _TINY, m.sqrt(chord + lx * lx)
    u, larger = m.sqrt(abs(u2)), y + abs(lx)
    minus = where(lx > 0, chord / larger, larger)  # y − lam x, with no subtraction
    chi = where(u2 > 0, m.atan2(u * minus, x * y + lam * u2), m.asinh(u * minus)) / u  # ψ/u
    z = u2 * chi * chi
    series = 1 - z / 20 * (1 - z / 42 * (1 - z / 72 * (1 - z / 110 * (1 - z / 156))))
    first = where(abs(z) < 0.2, chi * chi * chi / 6 * series, (chi - minus) / u2)
    cos_phi, plus = x * y - lam * u2, chord / minus
    second = minus * where(cos_phi > 0, plus * plus / (1 + abs(cos_phi)), (1 - cos_phi) / u2)
    T = first + second + math.pi * revolutions / (u * u * u)

    # Izzo's derivatives are 0/0 on a parabola, so near one the slope is the parabola's own.
    regular, bend = (abs(1 - x) > 1e-4) | (revolutions > 0), chord * lam * lam * lam / (y * y * y)
    slope = (3 * T * x - 2 * (minus + lx * chord) / y) / u2
    d1 = where(regular, slope, -0.4 * minus * (1 + lam * (1 + lam * (1 + lam * (1 + lam)))))
    d2 = regular * (3 * T + 5 * x * d1 + 2 * bend) / u2
    d3 = regular * (7 * x * d2 + 8 * d1 - 6 * bend * lam * lx / (y * y)) / u2
    return T, d1, d2, d3


def divide(m: Math, T: Values, lam: Values, chord: Values, revolutions: Values) -> tuple[Values, Values]:
    """For one or more revolutions: an x between the two roots, and whether there are any.

    Any x at which the time is below T will do. Newton's method heads for the curve's minimum until it finds one.
    """

    def step(x: Values) -> tuple[Values, Values, Values]:
        t, d1, d2, _ = time_of_flight(m, x, lam, chord, revolutions)
        return d1 > 0, m.where(t < T, 0, -d1 / (abs(d2) + _TINY)), (t < T) | (abs(d1) < 1e-9)

    x = _search(m, step, 0 * T, 0 * T, 0.5)
    return x, time_of_flight(m, x, lam, chord, revolutions)[0] <= T


def root(
    m: Math, T: Values, lam: Values, chord: Values, revolutions: Values, split: Values, right: Values
) -> Values:
    """The x at which the time is T. With whole revolutions, it is the one to the left or ``right`` of ``split``."""
    where, whole = m.where, revolutions > 0
    low = where(right, split, -_EDGE)
    high = where(right, _EDGE, where(whole, split, 1 + 2 / T))

    # Izzo's starting values. With no revolution he compares T with the times at x = 0 and on the parabola.
    angle = math.pi * revolutions
    ratio = where(right, 8 * T / (angle + _TINY), (angle + math.pi) / (8 * T)) ** (2 / 3)
    at_0 = m.atan2(m.sqrt(chord), lam) + lam * m.sqrt(chord)
    at_1 = 2 / 3 * where(lam > 0, chord / (1 + abs(lam)), 1 - lam) * (1 + lam + lam * lam)
    direct = where(at_0 < T, (at_0 / T) ** (2 / 3) - 1, (at_0 / T - 1) / (at_0 / at_1 - 1))
    x = where(whole, (ratio - 1) / (ratio + 1), direct)

    def step(x: Values) -> tuple[Values, Values, Values]:
        """Householder's step of the fourth order, which needs no other after it once the error is small."""
        t, d1, d2, d3 = time_of_flight(m, x, lam, chord, revolutions)
        late = t - T
        move = (
            -late * (d1 * d1 - late * d2 / 2) / (d1 * (d1 * d1 - late * d2) + d3 * late * late / 6 + _TINY**2)
        )
        close = (abs(late) < 1e-5 * T) & (abs(late * d2) < 1e-4 * d1 * d1) & (d2 != 0)
        exact = abs(late) <= 5e-16 * T
        return (late > 0) == right, where(exact, 0, move), close | exact

    return _search(m, step, where((low < x) & (x < high), x, (low + high) / 2), low, high)


def _search(
    m: Math, step: Callable[[Values], tuple[Values, ...]], x: Values, low: Values, high: Values
) -> Values:
    """Iterate inside a bracket, and bisect it whenever a step would leave it.

    ``step(x)`` says whether x is too high, how far to move, and whether that move is the last.
    """
    where, done = m.where, False
    for _ in range(200):
        too_high, move, last = step(x)
        low, high = where(too_high, low, x), where(too_high, x, high)
        new, middle = x + move, (low + high) / 2
        inside = ((low < new) & (new < high)) | (new == x)
        finished = (last & inside) | (new == x) | (middle == low) | (middle == high)
        x, done = where(done, x, where(inside, new, middle)), done | finished
        if m.all(done):
            return x
    raise ConvergenceError("Lambert's problem did not converge. Check the units of the places and the time.")
