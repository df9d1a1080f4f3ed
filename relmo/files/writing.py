"""A plan, with dates: its path as an orbit ephemeris message, and its burns as a table."""

import csv
import math
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from relmo._arrays import Array, length
from relmo._checks import trusted
from relmo._display import ShownAsTable
from relmo.files.text import PathLike
from relmo.files.times import When, as_instant, utc_datetime, utc_texts
from relmo.models.base import limit_revolutions
from relmo.orbits.body import is_earth
from relmo.planning.limits import Coast
from relmo.planning.plan import Plan, as_plan
from relmo.planning.sampling import MOST_REVOLUTIONS, model_times

_DEGREE = 7  # of the Lagrange interpolation that the file recommends
_PER_ORBIT = 120  # rows, which keeps that interpolation within a millimetre in low orbit


def write_oem(
    plan: Plan,
    path: PathLike,
    epoch: When,
    *,
    name: str = "CHASER",
    identifier: str = "UNKNOWN",
    centre: str = "EARTH",
) -> None:
    """Write the chaser's inertial path as an orbit ephemeris message (OEM), in text, version 2.0.

    Each coast is one segment, so that no reader interpolates across a burn. If the plan ends with a burn, a last
    segment holds the one state just after it.

    Parameters
    ----------
    plan : Plan
        Its target's orbit must be in EME2000 axes, as one from `Ephemeris.orbit` is. The path is that of the plan's
        own model, so pass ``plan.fly(exact_model)`` for what would really happen.
    path : str or Path
        A file that is there already is replaced.
    epoch : datetime or str
        The date of t = 0, which is the target's epoch. It is in UTC unless it names another zone.
    name, identifier, centre : str
        The file's ``OBJECT_NAME``, ``OBJECT_ID`` and ``CENTER_NAME``.
    """
    plan, zero = as_plan(plan), as_instant(epoch, "epoch")
    for what, text in ("name", name), ("identifier", identifier), ("centre", centre):
        if not (isinstance(text, str) and text.strip() and text.isascii() and text.isprintable()):
            raise ValueError(f"{what} must be one line of ASCII text, as an OEM requires; got {text!r:.60}.")
    if centre.upper() == "EARTH" and not is_earth(plan.model.target.body):
        raise ValueError("The plan is not about Earth. Name its body, as in centre='MOON'.")
    limit_revolutions(plan.model.target, plan.tof, MOST_REVOLUTIONS, "Writing")
    lines = [
        "CCSDS_OEM_VERS = 2.0",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = relmo",
    ]
    coasts = plan._coasts()
    for coast in [each for each in coasts[:-1] if round(each.end, 6) > round(each.start, 6)] + coasts[-1:]:
        t = _row_times(coast)
        with trusted():
            states = plan.model.inertial(plan.model.propagate(coast.state, t, coast.start), t)
        dates = utc_texts(zero + t)
        meta = {
            "OBJECT_NAME": name,
            "OBJECT_ID": identifier,
            "CENTER_NAME": centre.upper(),
            "REF_FRAME": "EME2000",
        }
        meta |= {"TIME_SYSTEM": "UTC", "START_TIME": dates[0], "STOP_TIME": dates[-1]}
        if len(t) > _DEGREE:
            meta |= {"INTERPOLATION": "LAGRANGE", "INTERPOLATION_DEGREE": str(_DEGREE)}
        lines += ["", "META_START", *(f"{key} = {value}" for key, value in meta.items()), "META_STOP", ""]
        lines += [
            " ".join([date, *(f"{x:.9f}" for x in state[:3]), *(f"{v:.12f}" for v in state[3:])])
            for date, state in zip(dates, states.tolist(), strict=True)
        ]
    Path(path).expanduser().write_text("\n".join(lines) + "\n", encoding="ascii")


def _row_times(coast: Coast) -> Array:
    """Times on whole microseconds, as the file gives them, in steps that change smoothly and shorten at periapsis."""
    if coast.end == coast.start:
        return np.round([coast.start], 6)
    t = model_times(coast.model, coast.start, coast.end, 4 * _PER_ORBIT)
    radius = length(np.asarray(coast.model.target_state(t))[:, :3])
    rate = np.sqrt(coast.model.target.body.mu / radius**3)
    turned = np.r_[0, np.cumsum(np.diff(t) * (rate[1:] + rate[:-1]) / 2)]
    steps = max(_DEGREE + 2, math.ceil(_PER_ORBIT * turned[-1] / math.tau))
    return np.unique(np.interp(np.linspace(0, turned[-1], steps + 1), turned, t).round(6))


@dataclass(frozen=True, eq=False, repr=False)
class BurnTable(ShownAsTable):
    """A plan's burns, as an operator needs them.

    Attributes
    ----------
    times : tuple of datetime
        In UTC.
    dv : ndarray, shape (burns, 3)
        In the inertial axes of the target's orbit, km/s.
    """

    times: tuple[datetime, ...]
    dv: Array
    _dates: tuple[str, ...]  # unlike a datetime, these can name a leap second

    def write_csv(self, path: PathLike) -> None:
        """Save the table, with its units in the headings. A file that is there already is replaced."""
        with Path(path).expanduser().open("w", newline="", encoding="ascii") as file:
            header = ["time_utc", "dvx_km_s", "dvy_km_s", "dvz_km_s", "size_km_s"]
            rows = [[f"{date}Z", *(f"{v:z.12f}" for v in (*dv, length(dv)))] for date, dv in self._pairs()]
            csv.writer(file).writerows([header, *rows])

    def _pairs(self) -> list[tuple[str, Array]]:
        return list(zip(self._dates, self.dv, strict=True))

    def _summary(self) -> tuple[str, list[list[str]], str]:
        rows = [["time (UTC)", "X", "Y", "Z", "size"]]
        for date, dv in self._pairs():
            rows.append([date[:-3].replace("T", " "), *(f"{1000 * v:z.3f}" for v in (*dv, length(dv)))])
        return "Burns in inertial axes (m/s)", rows, f"Total Δv {1000 * length(self.dv).sum():.3f} m/s."


def burn_table(plan: Plan, epoch: When) -> BurnTable:
    """The plan's burns with UTC times and inertial vectors. ``epoch`` is the date of t = 0, as for `write_oem`."""
    plan, zero = as_plan(plan), as_instant(epoch, "epoch")
    t, kicks = np.array([burn.time for burn in plan.burns]), np.zeros((len(plan.burns), 6))
    if not plan.burns:
        return BurnTable((), kicks[:, 3:], ())
    kicks[:, 3:] = [burn.dv for burn in plan.burns]
    with trusted():
        dv = (plan.model.inertial(kicks, t) - plan.model.target_state(t))[:, 3:]
    return BurnTable(tuple(map(utc_datetime, zero + t)), dv, tuple(utc_texts(zero + t)))
