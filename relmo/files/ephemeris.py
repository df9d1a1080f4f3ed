"""What `read_ephemerides` returns: an object whose state is known over a span of dates."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from relmo._arrays import Array
from relmo.files.times import When, as_instant
from relmo.orbits.orbit import Orbit


class Ephemeris(ABC):
    """One object's path round Earth.

    Attributes
    ----------
    name : str
        The name in the file, or else the identifier.
    identifier : str
        The catalogue number of an element set, or the ``OBJECT_ID`` of an OEM.
    """

    def __init__(self, name: str, identifier: str) -> None:
        self.name, self.identifier = name or identifier, identifier

    def state(self, when: When | Sequence[When]) -> Array:
        """The inertial state in EME2000, km and km/s.

        ``when`` is a datetime or ISO text, in UTC unless it names another zone. A list of them gives shape (n, 6).
        """
        if isinstance(when, str) or not np.iterable(when):
            return self._state(as_instant(when))
        return np.array([self._state(as_instant(each)) for each in when]).reshape(-1, 6)

    def orbit(self, when: When) -> Orbit:
        """The osculating orbit, whose epoch t = 0 is ``when``."""
        return Orbit.from_state(self._state(as_instant(when)))

    @abstractmethod
    def _state(self, instant: float) -> Array:
        """The state in EME2000 at one instant, as `relmo.files.times` counts them."""

    @abstractmethod
    def _coverage(self) -> str:
        """What the file knows of the object, in a few words."""

    def __repr__(self) -> str:
        return f"<Ephemeris of {self.name!r}: {self._coverage()}>"
