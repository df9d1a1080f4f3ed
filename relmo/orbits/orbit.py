"""A two-body orbit on any conic."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo._checks import (
    Frozen,
    as_finite,
    as_joined_state,
    as_number,
    as_one_state,
    as_positive,
    frozen,
    trusted,
    warn,
)
from relmo._display import html_table, text_table
from relmo.orbits import kepler, mean
from relmo.orbits.body import EARTH, Body, as_body, check_inertial
from relmo.orbits.elements import (
    as_angle,
    as_anomaly,
    as_eccentricity,
    as_inclination,
    elements_of,
    mean_anomaly_rate,
    semi_latus_rectum,
    state_of,
    true_from_mean,
    wrap,
)
from relmo.orbits.slips import check_altitude, check_angle, check_running_angles

_ELEMENTS = ("p", "e", "inc", "raan", "argp", "true_anomaly")
_SIZE_UNITS = {"h": "km²/s", "period": "s"}  # every other size is in km


@dataclass(frozen=True, repr=False)
class Orbit(Frozen):
    """A circle, ellipse, parabola or hyperbola, and a spacecraft's place on it at t = 0.

    Make one with `from_elements`, `circular` or `from_state`. It cannot be changed afterward, but
    ``dataclasses.replace(orbit, e=0.3)`` gives the orbit that differs in those attributes alone.

    Attributes
    ----------
    p : float
        Semi-latus rectum, km.
    e : float
        Eccentricity.
    inc : float
        Inclination, radians.
    raan : float
        Right ascension of the ascending node, radians.
    argp : float
        Argument of periapsis, radians.
    true_anomaly : float
        At t = 0, radians: from 0 to 2π on a closed orbit, and negative before periapsis on an open one.
    body : Body
        What it circles.

    Examples
    --------
    >>> from relmo import Orbit
    >>> station = Orbit.circular(altitude=400)
    >>> print(f"{station.period / 60:.1f} min")
    92.6 min
    """

    p: float
    e: float
    inc: float
    raan: float
    argp: float
    true_anomaly: float
    body: Body
    _state: Array = field(default_factory=lambda: np.empty(0), compare=False)

    def __post_init__(self) -> None:
        """Check the elements, and compute the inertial state from them.

        A state given to `from_state` is kept instead, so that it loses no digits, but only while its elements
        are exactly these. After ``dataclasses.replace`` changes one, the state is computed afresh.
        """
        mu = as_body(self.body).mu
        p, e, inc, raan, argp, f = elements = [getattr(self, name) for name in _ELEMENTS]
        state = as_one_state(self._state) if np.size(self._state) else None
        plain = all(isinstance(element, float) for element in elements)
        if state is None or not plain or tuple(elements) != elements_of(state, mu):
            p, e = as_positive(p, "p", "km"), as_eccentricity(e)
            f, inc = as_anomaly(f, e), as_inclination(inc)
            raan, argp = wrap(as_angle(raan, "raan")), wrap(as_angle(argp, "argp"))
            state = frozen(state_of(p, e, inc, raan, argp, f, mu))
            elements = [p, e, inc, raan, argp, wrap(f) if e < 1 else math.remainder(f, math.tau)]
        vars(self).update(zip(_ELEMENTS, elements, strict=True), _state=state)
        check_inertial(self.body, state, "The spacecraft")

    @classmethod
    def from_state(cls, state: ArrayLike, body: Body = EARTH) -> Self:
        """The orbit through an inertial state in km and km/s: six numbers, or the pair ``(r, v)``.

        An equatorial orbit has no node, so ``raan`` is 0. A circle has no periapsis, so ``argp``
        is 0 and the true anomaly counts from the node.
        """
        if isinstance(body, list | tuple | np.ndarray):
            raise TypeError("The second argument is the body. Pass r and v as one pair: from_state((r, v)).")
        state = as_joined_state(state)
        return cls(*elements_of(state, as_body(body).mu), body, state)

    @classmethod
    def from_elements(
        cls,
        *,
        e: float,
        a: float | None = None,
        p: float | None = None,
        h: float | None = None,
        rp: float | None = None,
        inc: float = 0,
        raan: float = 0,
        argp: float = 0,
        true_anomaly: float | None = None,
        mean_anomaly: float | None = None,
        body: Body = EARTH,
    ) -> Self:
        """The orbit with these classical elements, angles in radians.

        Give exactly one size: the semi-major axis ``a`` (negative on a hyperbola), the
        semi-latus rectum ``p`` or the periapsis radius ``rp``, in km, or the angular momentum
        ``h`` in km²/s.

        Give the place at t = 0 by ``true_anomaly`` or by ``mean_anomaly``, which the property of that
        name defines for each conic. With neither, the spacecraft starts at periapsis.

        Examples
        --------
        >>> from relmo import Orbit
        >>> orbit = Orbit.from_elements(a=26_600, e=0.74, mean_anomaly=0.5)
        >>> print(f"{orbit.true_anomaly:.3f} rad, {-orbit.time_at(0):.0f} s after perigee")
        2.100 rad, 3436 s after perigee
        """
        e = as_eccentricity(e)
        sizes = {"a": a, "p": p, "h": h, "rp": rp}
        name, size = _exactly_one(**sizes)
        p = semi_latus_rectum(name, size, e, as_body(body).mu)
        if name != "h":
            check_altitude(sizes[name], name, size, p / (1 + e), body)
        true_anomaly = _place(e, true_anomaly, mean_anomaly, "true_anomaly")
        if name != "rp" or size >= body.radius:
            return cls(p, e, inc, raan, argp, true_anomaly, body)
        with trusted():
            orbit = cls(p, e, inc, raan, argp, true_anomaly, body)
        warn(
            f"rp = {size:g} km is inside the body (radius {body.radius:g} km). "
            "Was an altitude given as a radius? Add body.radius to it."
        )
        return orbit

    @classmethod
    def circular(
        cls,
        *,
        radius: float | None = None,
        altitude: float | None = None,
        period: float | None = None,
        inc: float = 0,
        raan: float = 0,
        arglat: float | None = None,
        mean_anomaly: float | None = None,
        body: Body = EARTH,
    ) -> Self:
        """A circular orbit with the given ``radius`` or ``altitude`` in km, or ``period`` in s.

        ``arglat``, the argument of latitude, is the angle from the ascending node to the
        spacecraft at t = 0, by default 0. On a circle ``mean_anomaly`` is the same angle, so give
        either one. Angles are in radians.
        """
        sizes = {"radius": radius, "altitude": altitude, "period": period}
        name, size = _exactly_one(**sizes)
        body = as_body(body)
        if name == "period":
            radius = math.cbrt(body.mu * (as_positive(size, "period", "s") / math.tau) ** 2)
        elif name == "altitude":
            radius = as_positive(body.radius + size, "body.radius + altitude", "km")
        else:
            radius = as_positive(size, "radius", "km")
        arglat = wrap(as_angle(_place(0, arglat, mean_anomaly, "arglat"), "arglat"))
        if name != "period":
            check_altitude(sizes[name], name, size, radius, body)
        elif radius < body.radius * (1 - 1e-12):
            warn(f"An orbit with period = {size:g} s lies inside the body. Is that in minutes or hours?")
            with trusted():
                return cls(radius, 0, inc, raan, 0, arglat, body)
        return cls(radius, 0, inc, raan, 0, arglat, body)

    @classmethod
    def from_mean_elements(cls, kappa: ArrayLike, body: Body = EARTH) -> Self:
        """The osculating orbit that has these mean elements under J₂, by Brouwer's first-order theory.

        ``kappa`` is ``[a, u, i, q1, q2, raan]`` in km and radians, where u = argp + true anomaly,
        q1 = e cos argp and q2 = e sin argp. The long-period terms are left out near the critical inclination.

        References
        ----------
        D. Brouwer, "Solution of the Problem of Artificial Satellite Theory Without Drag", *Astronomical
        Journal* 64, 378–397, 1959. It is known to us only as others cite it.
        """
        given, kappa = kappa, as_finite(kappa, "kappa", ("km", "rad", "rad", "", "", "rad"))
        if kappa.shape != (6,):
            raise ValueError(
                f"kappa must be [a, u, i, q1, q2, raan], of shape (6,); got shape {kappa.shape}."
            )
        a, u, inc, q1, q2, raan = kappa.tolist()
        e, argp = math.hypot(q1, q2), math.atan2(q2, q1)
        _require_closed(e)
        check_angle(given, u, "u")
        check_angle(given, raan, "raan")
        mean_state = cls.from_elements(
            a=a, e=e, inc=inc, raan=wrap(raan), argp=argp, true_anomaly=wrap(u - argp), body=body
        )._state
        with trusted(), np.errstate(invalid="ignore"):
            state = np.array(mean.osculating(mean_state, body, mean.long_period_weight(mean_state)))
            if not np.isfinite(state).all():
                raise ValueError(
                    f"With e = {e:g}, J₂ is no small effect on this orbit. Give it by from_state."
                )
            return cls.from_state(state, body)

    def mean_elements(self) -> Array:
        """The mean elements ``[a, u, i, q1, q2, raan]`` at t = 0. It undoes `from_mean_elements`.

        An equatorial orbit has no node, so ``raan`` is then 0, and the other angles count from the X axis.

        Examples
        --------
        >>> from relmo import Orbit
        >>> polar = Orbit.circular(radius=7000, inc=1.57)
        >>> print(f"{polar.mean_elements()[0]:.1f} km")
        6990.6 km
        """
        _require_closed(self.e)
        p, e, inc, raan, argp, f = elements_of(mean.mean_state(self._state, self.body), self.body.mu)
        return np.array([p / (1 - e * e), wrap(argp + f), inc, e * math.cos(argp), e * math.sin(argp), raan])

    def state(self, t: ArrayLike = 0.0) -> Array:
        """Inertial states in km and km/s, shape (..., 6), at times ``t`` in s, under two-body gravity."""
        return kepler.propagate(self._state, as_finite(t, "t", "s"), self.body.mu)

    def time_at(self, true_anomaly: ArrayLike) -> Array:
        """The times, in s, at which the true anomaly has these values in radians.

        The angle keeps counting from ``self.true_anomaly``: 2π more is one period later.
        """
        f = as_finite(true_anomaly, "true_anomaly", "rad")
        if self.e >= 1 and np.any(np.abs(f) >= math.acos(-1 / self.e)):
            raise ValueError(
                f"A true anomaly of {f.flat[np.abs(f).argmax()]:g} rad is never reached: with "
                f"e = {self.e:g} the asymptotes are at ±{math.acos(-1 / self.e):.6g} rad. "
                "If it is in degrees, use np.radians."
            )
        check_running_angles(true_anomaly, f, "true_anomaly")
        start = kepler.time_from_periapsis(self.e, self.true_anomaly)
        return (kepler.time_from_periapsis(self.e, f) - start) * self.p**2 / self.h

    @property
    def a(self) -> float:
        """Semi-major axis, km. It is negative on a hyperbola, and infinite on a parabola."""
        return math.inf if self.e == 1 else self.p / ((1 - self.e) * (1 + self.e))

    @property
    def h(self) -> float:
        """Angular momentum per unit mass, km²/s."""
        return math.sqrt(self.body.mu * self.p)

    @property
    def rp(self) -> float:
        """Periapsis radius, km."""
        return self.p / (1 + self.e)

    @property
    def mean_motion(self) -> float:
        """The rate of the mean anomaly, √(μ/abs(a)³), in rad/s. Zero on a parabola."""
        return math.sqrt(self.body.mu / abs(self.a) ** 3)

    @property
    def mean_anomaly(self) -> float:
        """The mean anomaly at t = 0, in radians. It is from 0 to 2π on a closed orbit, and signed on an open one.

        That is E − e sin E on an ellipse, e sinh H − H on a hyperbola, and ½ tan(f/2) + ⅙ tan³(f/2) on a
        parabola, as in Curtis. Some authors take twice that last value.
        """
        return float(kepler.time_from_periapsis(self.e, self.true_anomaly)) * mean_anomaly_rate(self.e)

    @property
    def period(self) -> float:
        """Time for one revolution, s. Infinite on a parabola or hyperbola."""
        return math.tau / self.mean_motion if self.e < 1 else math.inf

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        shape = (
            "Circular"
            if self.e == 0
            else ["Elliptic", "Parabolic", "Hyperbolic"][int(np.sign(self.e - 1)) + 1]
        )
        period = f"{self.period:,.1f} s ({self.period / 60:,.2f} min)" if self.e < 1 else "infinite"
        return f"{shape} orbit", [
            ("semi-major axis", "infinite" if self.e == 1 else f"{self.a:,.3f} km"),
            ("eccentricity", f"{self.e:.8g}"),
            ("periapsis altitude", f"{self.rp - self.body.radius:,.3f} km"),
            ("inclination", f"{math.degrees(self.inc):.3f}°"),
            ("ascending node", f"{math.degrees(self.raan):.3f}°"),
            ("argument of periapsis", f"{math.degrees(self.argp):.3f}°"),
            ("true anomaly at t = 0", f"{math.degrees(self.true_anomaly):.3f}°"),
            ("period", period),
        ]

    def __repr__(self) -> str:
        return text_table(*self._summary())

    def _repr_html_(self) -> str:
        return html_table(*self._summary())


def as_orbit(target: Orbit, name: str = "target") -> Orbit:
    if not isinstance(target, Orbit):
        raise TypeError(
            f"{name} must be an Orbit, such as Orbit.circular(altitude=400) or Orbit.from_state(state); "
            f"got {target!r:.60}."
        )
    return target


def as_closed(target: Orbit, user: str, advice: str) -> Orbit:
    """``target``, which ``user`` needs to be a circle or an ellipse."""
    if as_orbit(target).e >= 1:
        raise ValueError(
            f"{user} needs a closed orbit (e < 1), and the target has e = {target.e:g}. {advice}"
        )
    return target


def _require_closed(e: float) -> None:
    if e >= 1:
        raise ValueError(f"Only a closed orbit (e < 1) has mean elements; got e = {e:g}.")


def _place(e: float, true_anomaly: float | None, mean_anomaly: float | None, name: str) -> float:
    """The true anomaly, from whichever anomaly was given. ``name`` is the caller's word for it."""
    if mean_anomaly is None:
        return 0.0 if true_anomaly is None else true_anomaly
    if true_anomaly is not None:
        raise ValueError(f"Give {name} or mean_anomaly, not both; got {true_anomaly} and {mean_anomaly}.")
    if e >= 1:  # on an open orbit it is no angle, and may have any size
        return true_from_mean(as_number(mean_anomaly, "mean_anomaly", "rad"), e)
    return true_from_mean(as_angle(mean_anomaly, "mean_anomaly"), e)


def _exactly_one(**sizes: float | None) -> tuple[str, float]:
    given = {name: value for name, value in sizes.items() if value is not None}
    if len(given) != 1:
        received = " and ".join(f"{name} = {value}" for name, value in given.items()) or "none"
        raise ValueError(f"Give exactly one size out of {', '.join(sizes)}; got {received}.")
    ((name, value),) = given.items()
    return name, as_number(value, name, _SIZE_UNITS.get(name, "km"))
