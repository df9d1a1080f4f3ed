"""Mean elements for SGP4, from a two-line set or an OMM, and the states that they give."""

import math
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from relmo._arrays import Array
from relmo._checks import warn
from relmo.files.axes import to_eme2000
from relmo.files.ephemeris import Ephemeris
from relmo.files.times import utc_datetime

STALE = timedelta(days=30)  # farther than this from its epoch, a set gets a warning
_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)


class ElementSet(NamedTuple):
    """One set, in the units of the files: degrees, and revolutions a day."""

    name: str
    identifier: str
    epoch: datetime
    mean_motion: float
    eccentricity: float
    inclination: float
    node: float
    pericentre: float
    mean_anomaly: float
    bstar: float

    def check(self, kind: str) -> None:
        """Refuse elements that are no orbit, or whose ephemeris type, ``kind``, is another theory's."""
        # The last two are old codes for SGP4 and its deep-space part.
        if kind.removesuffix(".0") not in ("", "0", "2", "3"):
            theory = ", SGP4-XP," if kind == "4" else ""
            raise ValueError(f"Ephemeris type {kind:.10}{theory} is not SGP4, the only theory supported.")
        for name, value, high in (
            ("mean motion", self.mean_motion, 20),
            ("eccentricity", self.eccentricity, 1),
            ("inclination", self.inclination, 180),
        ):
            if not 0 <= value <= high or self.eccentricity == 1 == high:
                raise ValueError(f"The {name} is {value:g}, and must lie between 0 and {high}.")
        if not self.mean_motion:
            raise ValueError("The mean motion is zero.")
        if (angle := max(abs(self.node), abs(self.pericentre), abs(self.mean_anomaly))) > 360:
            raise ValueError(f"An angle is {angle:g}°, which is more than a turn.")


class ElementHistory(Ephemeris):
    """One object's element sets. Each date uses the set whose epoch is nearest."""

    def __init__(self, sets: list[ElementSet]) -> None:
        self.sets = sorted(sets, key=lambda each: each.epoch)
        named = [each.name for each in self.sets if each.name]
        super().__init__(named[-1] if named else "", sets[0].identifier)

    def _state(self, instant: float) -> Array:
        from sgp4.api import SGP4_ERRORS, WGS72, Satrec

        # SGP4 counts by the clock of UTC, as if there were no leap seconds. Of two sets with one epoch, the later
        # in the file is the correction.
        when = utc_datetime(instant)
        best = min(reversed(self.sets), key=lambda each: abs(when - each.epoch))
        age, day = when - best.epoch, timedelta(days=1)
        angles = map(math.radians, (best.pericentre, best.inclination, best.mean_anomaly))
        satellite = Satrec()
        satellite.sgp4init(
            *(WGS72, "i", 0, (best.epoch - _SGP4_ORIGIN) / day, best.bstar, 0.0, 0.0, best.eccentricity),
            *(*angles, best.mean_motion * math.tau / 1440, math.radians(best.node)),
        )
        error, r, v = satellite.sgp4_tsince(age / timedelta(minutes=1))
        gap = f"{abs(age) / day:,.1f} days from its epoch, {best.epoch:%Y-%m-%d %H:%M} UTC"
        if error or not all(map(math.isfinite, r + v)):
            raise ValueError(
                f"SGP4 fails for {self.name} at {gap}: {SGP4_ERRORS.get(error, 'no finite state')}."
            )
        if abs(age) > STALE:
            warn(
                f"The element set of {self.name} is used {gap}. In low orbit that can be thousands of km out. "
                "Check the date, or fetch a set for it."
            )
        return to_eme2000(r + v, "TEME", instant)

    def _coverage(self) -> str:
        count = "one element set, of" if len(self.sets) == 1 else f"{len(self.sets)} element sets, up to"
        return f"{count} {self.sets[-1].epoch:%Y-%m-%d %H:%M:%S} UTC"


def by_object(sets: Iterable[ElementSet]) -> list[Ephemeris]:
    """One ephemeris for each catalogue number, in the file's order.

    Objects that are not yet catalogued often share a stand-in number, so their names tell them apart.
    """
    objects: dict[tuple[str, str], list[ElementSet]] = {}
    for each in sets:
        stand_in = each.identifier in ("", "0") or each.identifier.startswith("9999")
        objects.setdefault((each.identifier, each.name if stand_in else ""), []).append(each)
    return [ElementHistory(history) for history in objects.values()]
