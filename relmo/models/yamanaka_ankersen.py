"""Yamanaka and Ankersen's transition matrix."""

from collections.abc import Sequence

from relmo._arrays import Values
from relmo.models.listing import Listing
from relmo.models.tschauner_hempel import Place, TschaunerHempel
from relmo.orbits.orbit import Orbit

# The formulas divide by 1 − e². If e is closer to 1 than this, fewer than nine digits may be correct.
NEAR_PARABOLA = 1e-3


class YamanakaAnkersen(TschaunerHempel):
    """Linear motion about a circle, an ellipse or a hyperbola, in closed form.

    The paper uses the ``"ccsds"`` axes; the formulas here use ours. It raises
    ``ValueError`` if e is within 1e-3 of 1, where `Dang` is the model to use.

    References
    ----------
    Yamanaka, K., and Ankersen, F., "New State Transition Matrix for Relative Motion on an Arbitrary
    Elliptical Orbit", *Journal of Guidance, Control, and Dynamics* 25(1), 2002, pp. 60–66,
    doi:10.2514/2.4875. Equations (74), (80) and (84).

    Examples
    --------
    The paper's first case, after two periods:

    >>> import numpy as np
    >>> from relmo import EARTH, Orbit, YamanakaAnkersen, convert_frame
    >>> target = Orbit.from_elements(rp=EARTH.radius + 500, e=0.1, true_anomaly=np.radians(45))
    >>> start = convert_frame([100, 10, 10, 0.1, 0.1, 0.1], "ccsds", "rtn") / 1000
    >>> x, y, *_ = YamanakaAnkersen(target).propagate(start, 2 * target.period) * 1000
    >>> print(f"{x:.3f} m, {y:.3f} m")
    -207.889 m, -2896.466 m
    """

    _listings = (
        Listing(
            label="Yamanaka–Ankersen",
            color="GREEN",
            dashes=(5, 1, 1, 1),
            use_when="the orbit is an ellipse or a hyperbola",
            check_with="TwoBody",
            eccentricities=(0.1, 0.7, 2),
            time_limit=12,
        ),
    )

    def __init__(self, target: Orbit) -> None:
        super().__init__(target)
        if abs(target.e - 1) < NEAR_PARABOLA * (1 - 1e-9):
            raise ValueError(
                f"YamanakaAnkersen divides by 1 − e², so it fails on a parabola and loses its digits within "
                f"{NEAR_PARABOLA:g} of one; the target has e = {target.e!r}. Use Dang, which holds for every e."
            )

    def _in_plane(
        self, scaled: Sequence[Values], start: Place, end: Place, elapsed: Values
    ) -> Sequence[Values]:
        e, (x, y, dx, dy) = self.target.e, scaled
        eta2 = (1 - e) * (1 + e)

        # The four constants, from the start: (80).
        rho, s, c = start.rho, start.rho * start.sin, start.rho * start.cos
        wide = 1 + 1 / rho
        k1 = y - (3 * e * s / rho * wide * x + (2 - e * c) * dx + e * s * wide * dy) / eta2
        k2 = -(3 * s / rho * (1 + e * e / rho) * x + (2 * e - c) * dx + s * wide * dy) / eta2
        k3 = -(3 * (c / rho + e) * x + s * dx + (c * wide + e) * dy) / eta2
        k4 = ((3 * rho - eta2) * x + e * s * dx + rho * rho * dy) / eta2

        # The four solutions, at the end: (74).
        cos, sin, rho, _ = end
        s, c = rho * sin, rho * cos
        ds, dc = c - e * sin * sin, -s - e * sin * cos
        drift = (3 * k4) * elapsed
        swing = k2 - e * drift
        x = swing * s + k3 * c + 2 * k4
        y = k1 + (k2 * cos - k3 * sin) * (rho + 1) - drift * rho * rho
        dx = swing * ds + k3 * dc - (3 * e * k4) * sin / rho
        return x, y, dx, (e * k3 + k4) - 2 * x
