"""The linear equations of relative motion, integrated numerically."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, cross, dot
from relmo.models.base import LinearModel
from relmo.models.field import Field
from relmo.models.integration import integrate, limit_integration, state_scale
from relmo.models.listing import Listing
from relmo.models.track import track
from relmo.orbits.body import attraction
from relmo.orbits.orbit import Orbit


class Linearized(LinearModel):
    """Curtis's linear equations (7.34), integrated along the target's orbit, which may be any conic.

    With ``j2=True`` they are equations (2) of Zhang, Wang, Cao and Sun, in osculating elements.

    References
    ----------
    Curtis, H. D., *Orbital Mechanics for Engineering Students*, 3rd ed., Butterworth-Heinemann, 2014,
    chapter 7, equation (7.34).

    Zhang, G., Wang, D., Cao, X., and Sun, Z., "Tangent Orbital Rendezvous Using Linear Relative Motion with
    J₂ Perturbations", *Mathematical Problems in Engineering* 2013, article 531672, doi:10.1155/2013/531672.
    Equation (2). In the copy we worked from, G₀ lacks a factor: here it is 6 J₂ μ Rₑ² / R⁵, where Rₑ is the
    body's radius and R the target's.

    Examples
    --------
    Curtis's Example 7.3, after five periods:

    >>> from relmo import CURTIS_EARTH, Linearized, Orbit
    >>> target = Orbit.from_elements(rp=6678, e=0.1, body=CURTIS_EARTH)
    >>> start = [-1, 0, 0, 0, 2 * target.mean_motion, 0]
    >>> x, y, *_ = Linearized(target).propagate(start, 5 * target.period)
    >>> print(f"{x:.3f} km, {y:.3f} km")
    -1.000 km, 39.751 km
    """

    _listings = (
        Listing(
            label="linearized",
            color="BLUE",
            dashes=(2, 1),
            use_when="you want to test a closed form against the equations that it solves",
            check_with="TwoBody",
        ),
        Listing(
            label="linearized with J₂",
            color="BLUE",
            dashes=(1, 1.6),
            use_when="you need J₂ on an open orbit",
            check_with="TwoBodyJ2",
            options={"j2": True},
            includes_j2=True,
        ),
    )

    def __init__(self, target: Orbit, j2: bool = False) -> None:
        super().__init__(target)
        if not isinstance(j2, bool | np.bool_):
            raise ValueError(
                f"j2 must be True or False; got {j2!r}. The coefficient itself belongs to the Body."
            )
        self._body = target.body if j2 else replace(target.body, j2=0.0)

    @property
    def j2(self) -> bool:
        """Whether the equations include J₂."""
        return self._body.j2 != 0

    def target_state(self, t: ArrayLike) -> Array:
        """The target's inertial state at times ``t``, shape (..., 6), with J₂ if the equations have it."""
        return track(self.target, Field(self._body), t) if self.j2 else self.target.state(t)

    def _target_acceleration(self, target: Array, t: Array) -> Array | None:
        return self._body.gravity(target[..., :3]) if self.j2 else None

    def _rates(self, _: float, values: Array) -> Array:
        """The rates of the target's inertial state (six values) and of the matrix (36 more)."""
        body, phi = self._body, values[6:].reshape(6, 6)
        r, v = values[:3].tolist(), values[3:6].tolist()
        normal = cross(r, v)
        R, h = math.hypot(*r), math.hypot(*normal)
        climb = dot(r, v) / R**2  # (dR/dt) / R
        # These are sin i sin u, sin i cos u and cos i, for inclination i and argument of latitude u.
        su, cu, c = r[2] / R, cross(normal, r)[2] / (h * R), normal[2] / h

        tide = body.mu / R**3
        # G₀ in Zhang's equation (2). Every term that it multiplies is due to J₂.
        g = 6 * body.j2 * tide * (body.radius / R) ** 2
        turn = h / R**2  # the frame's rate about z; roll is its rate about x
        roll = -g * su * c / (2 * turn)
        turn_rate = -2 * climb * turn - g * su * cu / 2
        roll_rate = -g * cu * (turn * c - 2 * roll * su) / (2 * turn) - 3 * climb * roll

        xx = turn**2 + 2 * tide + g * (1 - 3 * su**2)
        yy = turn**2 + roll**2 - tide + g / 4 * (5 * su**2 - 2 * cu**2 - 1)
        zz = roll**2 - tide + g / 4 * (7 * su**2 + 2 * cu**2 - 3)
        xy, xz, yz = 2 * g * su * cu, 2 * g * c * su - roll * turn, -g * c * cu / 2
        acceleration = np.array(
            [
                [xx, xy + turn_rate, xz, 0, 2 * turn, 0],
                [xy - turn_rate, yy, yz + roll_rate, -2 * turn, 0, 2 * roll],
                [xz, yz - roll_rate, zz, 0, -2 * roll, 0],
            ]
        )
        return np.concatenate([v, attraction(body, r), phi[3:], acceleration @ phi], axis=None)

    def _stm(self, t: Array, t0: Array) -> Array:
        t, t0 = np.broadcast_arrays(t, t0)
        limit_integration(self.target, t - t0)
        unit = state_scale(self.target)
        scale = np.concatenate([self.target.rp * unit, np.outer(unit, 1 / unit).ravel()])
        phi = np.empty((*t.shape, 6, 6))
        epochs = np.unique(t0)
        for epoch, target in zip(epochs, self.target_state(epochs), strict=True):
            start = np.concatenate([target, np.eye(6).ravel()])
            values = integrate(self._rates, start, scale, epoch, t[t0 == epoch])
            phi[t0 == epoch] = values[:, 6:].reshape(-1, 6, 6)
        return phi
