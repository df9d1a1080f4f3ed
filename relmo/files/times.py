"""Dates and time systems. Inside `relmo.files`, an instant is a number: seconds of TAI since 2000-01-01T12:00 TAI.

Such a number resolves about 0.1 µs, and a difference of two counts any leap seconds between them. The table of leap
seconds is pyerfa's. The calls go to ``erfa.ufunc``, which does not warn of a date some years beyond that table.
"""

from __future__ import annotations

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array

When = datetime | str

_J2000, _DAY = 2451545.0, 86400.0
_AHEAD_OF_TAI = {"TAI": 0.0, "TT": 32.184, "TDB": 32.184, "GPS": -19.0}
_TIME = re.compile(r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))[T ](\d\d):(\d\d):(\d\d(?:\.\d*)?)Z?", re.ASCII)


def parse_times(texts: Sequence[str], system: str = "UTC", lines: Sequence[int] | None = None) -> Array:
    """The instants of CCSDS times, in calendar or day-of-year form. ``lines`` gives each one's line, for errors."""
    from erfa import ufunc

    system = system.strip().upper()
    if system != "UTC" and system not in _AHEAD_OF_TAI:
        raise ValueError(f"The time system {system!r:.30} is not supported. Use UTC, TAI, TT, GPS or TDB.")
    rows = np.array([_parts(text) for text in texts], dtype=float).reshape(-1, 6)
    day, part, status = ufunc.dtf2d(system.encode(), *rows[:, :5].T.astype(np.int32), rows[:, 5])
    if (bad := np.flatnonzero((status < 0) | (status > 1))).size:  # 1 is only a year outside the table
        where = f" on line {lines[bad[0]]}" if lines is not None and lines[bad[0]] else ""
        raise ValueError(
            f"{texts[bad[0]]!r:.50}{where} is not a time in {system}. The forms are 2024-03-01T12:00:00 and "
            "2024-061T12:00:00."
        )
    if system == "UTC":
        day, part, _ = ufunc.utctai(day, part)
    ahead = _AHEAD_OF_TAI.get(system, 0.0)
    if system == "TDB":
        ahead += ufunc.dtdb(day, part, 0.0, 0.0, 0.0, 0.0)
    return (day - _J2000) * _DAY + (part * _DAY - ahead)


def _parts(text: str) -> tuple[int, int, int, int, int, float]:
    """Year, month, day, hour, minute and second. Text that is no time gets month 0, which ERFA refuses."""
    if match := _TIME.fullmatch(text.strip()):
        year, month, day, ordinal, hour, minute, second = match.groups()
        clock = int(hour), int(minute), float(second)
        if 0 < int(year) < 9999:
            if not ordinal:
                return int(year), int(month), int(day), *clock
            if 1 <= int(ordinal) <= 365 + calendar.isleap(int(year)):
                found = date(int(year), 1, 1) + timedelta(int(ordinal) - 1)
                return found.year, found.month, found.day, *clock
    return 2000, 0, 0, 0, 0, 0


def parse_utc(text: str, what: str) -> datetime:
    """A CCSDS time in UTC, as a datetime. Second 60 of a minute runs on into the next."""
    year, month, day, hour, minute, second = _parts(text.removesuffix("+00:00"))
    with suppress(ValueError):
        if second < 61:
            return datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=second)
    raise ValueError(f"{what} must be a time such as 2024-03-01T12:00:00; got {text!r:.50}.")


def as_instant(when: When, name: str = "when") -> float:
    """The instant of a user's datetime or ISO text. One with no time zone is UTC, as in the files."""
    given: object = str(when) if isinstance(when, np.datetime64) else when
    with suppress(ValueError, OverflowError):
        if isinstance(given, str):
            text = given.strip().removesuffix("UTC").strip()
            if _TIME.fullmatch(text):
                return float(parse_times([text])[0])
            given = datetime.fromisoformat(text)
        if isinstance(given, datetime):
            utc = given if given.utcoffset() is None else given.astimezone(UTC)
            return float(parse_times([utc.replace(tzinfo=None).isoformat()])[0])
    raise ValueError(
        f"{name} must be a datetime, or ISO text such as '2024-03-01T12:00:00'; got {when!r:.60}."
    )


def julian(instants: ArrayLike, system: str = "UTC") -> tuple[Array, Array]:
    """Julian dates in UTC, TAI, TT or GPS time, each in two parts whose sum is the date."""
    from erfa import ufunc

    days, seconds = np.divmod(np.asarray(instants, dtype=float), _DAY)
    if system == "UTC":
        return ufunc.taiutc(_J2000 + days, seconds / _DAY)[:2]
    return _J2000 + days, (seconds + _AHEAD_OF_TAI[system]) / _DAY


def utc_texts(instants: ArrayLike, digits: int = 6) -> list[str]:
    """ISO text in UTC, with ``digits`` decimals (1 to 9). A leap second is written as second 60."""
    from erfa import ufunc

    *dates, clocks, _ = ufunc.d2dtf(b"UTC", digits, *julian(np.ravel(instants)))
    return [
        f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{part:0{digits}}"
        for year, month, day, (hour, minute, second, part) in zip(
            *(column.tolist() for column in (*dates, clocks)), strict=True
        )
    ]


def utc_datetime(instant: float) -> datetime:
    """An aware datetime. It cannot hold a leap second, so a time in one becomes the last microsecond before it."""
    text = re.sub(r":60\.\d+$", ":59.999999", utc_texts(instant)[0])
    return datetime.fromisoformat(text).replace(tzinfo=UTC)
