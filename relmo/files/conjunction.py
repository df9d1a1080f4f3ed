"""A predicted close approach of two objects, as a conjunction data message describes it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from relmo._arrays import Array
from relmo._display import ShownAsTable, distance_text
from relmo.planning.collision import collision_probability


@dataclass(frozen=True, eq=False, repr=False)
class Conjunction(ShownAsTable):
    """Two objects at their closest approach, in the units and axes that `collision_probability` takes.

    Attributes
    ----------
    time : datetime
        The time of closest approach, in UTC.
    state1 : ndarray, shape (6,)
        The first object's inertial state in EME2000, km and km/s. ``state2`` is the second's.
    covariance1 : ndarray, shape (6, 6)
        With ``covariance2``, each in its *own* object's radial, along-track and cross-track axes, in km and km/s.
        The shape is (3, 3) if the message has no velocity terms.
    radius : float or None
        The sum of the two objects' radii in km, or None if the message does not give it.
    name1 : str
        The first object's name. ``name2`` is the second's.
    stated_probability : float or None
        The probability that the message's sender computed, by their own method and with their own radius.
    """

    time: datetime
    state1: Array
    covariance1: Array
    state2: Array
    covariance2: Array
    radius: float | None
    name1: str
    name2: str
    stated_probability: float | None

    @property
    def miss_distance(self) -> float:
        """The distance between the two states, km."""
        return float(np.linalg.norm(self.state2[:3] - self.state1[:3]))

    @property
    def relative_speed(self) -> float:
        """The speed of one object past the other, km/s."""
        return float(np.linalg.norm(self.state2[3:] - self.state1[3:]))

    def probability(self, radius: float | None = None, curved: bool = True) -> float:
        """The probability of a collision. It is for learning, and not for operating a spacecraft.

        Parameters
        ----------
        radius : float, optional
            The sum of the two objects' radii, km. The default is the message's own.
        curved : bool
            Whether the errors bend with the orbits. False gives the planar formula, which most senders use.
        """
        if radius is None and (radius := self.radius) is None:
            raise ValueError(
                "This message gives no combined hard-body radius (HBR). Pass the sum of the two objects' radii in "
                "km, such as probability(radius=0.02) for 20 m."
            )
        return collision_probability(
            self.state1, self.covariance1, self.state2, self.covariance2, radius, curved=curved
        )

    def _summary(self) -> tuple[str, list[list[str]], str]:
        rows = [["Position error (1σ)", "Radial", "Along-track", "Cross-track"]]
        for name, covariance in (self.name1, self.covariance1), (self.name2, self.covariance2):
            rows.append([name, *map(distance_text, np.sqrt(np.diag(covariance)[:3]))])
        speed = self.relative_speed
        speed_text = f"{speed:.2f} km/s" if speed >= 0.9995 else f"{speed * 1000:.3g} m/s"
        radius = "not given" if self.radius is None else distance_text(self.radius)
        miss = distance_text(self.miss_distance)
        footer = f"They pass {miss} apart at {speed_text}. The combined radius is {radius}."
        if self.stated_probability is not None:
            footer += f"\nThe sender's probability of collision is {self.stated_probability:.3g}."
        return f"Closest approach at {self.time:%Y-%m-%d %H:%M:%S} UTC", rows, footer
