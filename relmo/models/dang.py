"""Dang's transition matrix, which holds on every conic."""

from collections.abc import Sequence

import numpy as np

from relmo._arrays import Values, anywhere, choose
from relmo.models.listing import Listing
from relmo.models.tschauner_hempel import Place, TschaunerHempel
from relmo.orbits.kepler import polynomial

# Equation numbers in this file are Dang's. `carter_integral` defines k and G.
# The series is used while |k G²| is below this. Above it, cancellation in (37) loses fewer than two digits.
_SERIES_REACH = 0.05
# Coefficients of the series of (1 + k G²)⁻³, with enough terms for full precision in that range. Integrating
# it over G gives `_FIRST`, and integrating G⁴ times it gives `_FIFTH`.
_BINOMIAL = [(-1) ** n * (n + 1) * (n + 2) / 2 for n in range(14)]
_FIRST = [b / (2 * n + 1) for n, b in enumerate(_BINOMIAL)]
_FIFTH = [b / (2 * n + 5) for n, b in enumerate(_BINOMIAL)]


class Dang(TschaunerHempel):
    """Linear motion about any conic: Carter's solution, in the form of Dang's equations (44)–(53).

    Equation (46) divides by 1 − e², and so loses accuracy near a parabola. There Carter's integral comes
    from a power series instead, whose first term is Dang's (48) for the parabola.

    References
    ----------
    Dang, Z., "Solutions of Tschauner–Hempel Equations", *Journal of Guidance, Control, and Dynamics*, 2017,
    doi:10.2514/1.G002774. Equations (37) and (44)–(53).

    Carter, T., "New Form for the Optimal Rendezvous Equations Near a Keplerian Orbit", *Journal of
    Guidance, Control, and Dynamics* 13(1), 1990, pp. 183–186, doi:10.2514/3.20533. Known to us only through
    Dang.

    Examples
    --------
    Nothing happens as the eccentricity passes through 1:

    >>> from relmo import Dang, Orbit
    >>> for e in (1 - 1e-12, 1, 1 + 1e-12):
    ...     model = Dang(Orbit.from_elements(p=20_000, e=e))
    ...     print(f"{model.propagate([1, 2, 1, 0, 0, 0], 3600)[0]:.8f} km")
    5.92407744 km
    5.92407744 km
    5.92407744 km
    """

    _listings = (
        Listing(
            label="Dang",
            color="PINK",
            dashes=(1, 1),
            use_when="the orbit is near a parabola, or you would rather not think about it",
            check_with="TwoBody",
            eccentricities=(0.1, 0.7, 0.999, 1, 2),
            time_limit=20,
        ),
    )

    def _in_plane(
        self, scaled: Sequence[Values], start: Place, end: Place, elapsed: Values
    ) -> Sequence[Values]:
        e, (x, y, dx, dy) = self.target.e, scaled
        # Any antiderivative will do. These are small at the start, so that no large terms cancel.
        if e < 0.5:
            (j0, s30), (j, s3) = _integrals_of_46(e, start, 0.0), _integrals_of_46(e, end, elapsed)
        else:
            j0, j = 0.0, carter_integral(e, end) - carter_integral(e, start)
            s30, s3 = (
                2 / e * (at.rho**2 * J - at.sin) - at.sin * at.cos for at, J in ((start, j0), (end, j))
            )

        # The constants, from the start: (51).
        (p1, p2, p3), (d1, d2, d3), (s1, s2) = _solutions(e, start, j0)
        c1 = (4 * s2 + d2) * x - p2 * dx + 2 * s2 * dy
        c2 = -(4 * s1 + d1) * x + p1 * dx - 2 * s1 * dy
        c3 = -2 * x - dy
        c4 = -(2 * s30 + d3) * x + y + p3 * dx - s30 * dy

        # The solution, at the end: (44).
        (p1, p2, p3), (d1, d2, d3), (s1, s2) = _solutions(e, end, j)
        x = c1 * p1 + c2 * p2 + c3 * p3
        return x, c4 - 2 * c1 * s1 - 2 * c2 * s2 - c3 * s3, c1 * d1 + c2 * d2 + c3 * d3, -2 * x - c3


def _solutions(e: float, at: Place, j: Values) -> tuple[Sequence[Values], Sequence[Values], Sequence[Values]]:
    """φ1, φ2 and φ3, their derivatives, and the antiderivatives S(φ1) and S(φ2): (45)–(47)."""
    cos, sin, rho, _ = at
    p1, d1, s1 = rho * sin, rho * cos - e * sin * sin, -cos - e / 2 * cos * cos
    p2 = 2 * e * p1 * j - cos / rho
    d2 = 2 * e * d1 * j + sin / rho * (1 + e * cos / rho)
    s2 = -rho * rho * j
    p3 = -2 * p1 * j - cos * cos * (1 + 1 / rho)
    return (p1, p2, p3), (d1, d2, 2 * (d1 * s2 - d2 * s1)), (s1, s2)


def _integrals_of_46(e: float, at: Place, L: Values) -> tuple[Values, Values]:
    """Carter's integral J by (37), and S(2φ3 + 1) in the form that holds at e = 0."""
    numerator, eta2 = at.sin * (1 + at.rho), (1 - e) * (1 + e)
    return (numerator / at.rho**2 - 3 * e * L) / (2 * eta2), (e * numerator - 3 * at.rho**2 * L) / eta2


def carter_integral(e: float, at: Place) -> Values:
    """J, the integral of cos f / rho³ from periapsis, accurate at and near e = 1.

    With G = tan(f/2) and k = (1 − e)/(1 + e), J is 2/(1 + e)³ times the integral of
    (1 − G⁴)/(1 + k G²)³ dG. The series is used where k G² is small, and only within half a
    revolution of that periapsis.
    """
    one_plus_cos = (at.rho - (1 - e)) / e  # unlike 1 + cos f, this stays accurate far from periapsis
    near = abs(1 - e) * (1 - at.cos) <= _SERIES_REACH * (1 + e) * one_plus_cos
    if e < 1:
        near &= abs(at.tau) < np.pi / ((1 - e) * (1 + e)) ** 1.5
    j = 0.0 if e == 1 else _integrals_of_46(e, at, at.tau)[0]
    if not anywhere(near):
        return j
    g = choose(near, at.sin, 0.0) / choose(near, one_plus_cos, 1.0)
    g2 = g * g
    small = (1 - e) / (1 + e) * g2
    series = 2 / (1 + e) ** 3 * g * (polynomial(_FIRST, small) - g2 * g2 * polynomial(_FIFTH, small))
    return choose(near, series, j)
