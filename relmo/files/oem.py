"""Reading orbit ephemeris messages (OEM): CCSDS 502.0-B-3, *Orbit Data Messages*, 2023, section 5."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relmo._arrays import Array, length
from relmo._checks import warn
from relmo._display import distance_text
from relmo.files.axes import frame_name, to_eme2000
from relmo.files.ccsds import Field, Section
from relmo.files.ephemeris import Ephemeris
from relmo.files.interpolation import interpolate
from relmo.files.text import number
from relmo.files.times import parse_times, utc_texts

_COLUMNS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
_SLACK = (
    1e-6  # s. A datetime is rounded to this, so a segment's end may be asked for as a time just outside it.
)
_ROUGH = 0.1  # km of estimated error, beyond which interpolation warns


class _Row(NamedTuple):
    line: int
    time: str
    state: list[float]


class _Segment(NamedTuple):
    """Rows that may be interpolated together, in the file's own frame."""

    frame: str
    frame_epoch: float | None
    times: Array
    states: Array
    start: float
    stop: float


class Tabulated(Ephemeris):
    """One object's segments. Where two meet, as at a burn, the state is that of the later."""

    def __init__(self, name: str, identifier: str) -> None:
        super().__init__(name, identifier)
        self.segments: list[_Segment] = []

    def _state(self, instant: float) -> Array:
        for slack in 3e-7, _SLACK:
            if found := [
                each for each in self.segments if each.start - slack <= instant <= each.stop + slack
            ]:
                break
        else:
            inside = min(s.start for s in self.segments) < instant < max(s.stop for s in self.segments)
            raise ValueError(
                f"{self.name} has no state at {utc_texts(instant, 3)[0]} UTC. The file covers {self._coverage()}"
                + (", but that time falls in a gap between its segments." if inside else ".")
            )
        segment = max(reversed(found), key=lambda each: each.start)
        state, error = interpolate(segment.times, segment.states, instant)
        if error > _ROUGH:
            warn(
                f"The rows of {self.name} near {utc_texts(instant, 3)[0]} UTC are too few or too far apart. The "
                f"state between them may be out by {distance_text(error)}."
            )
        return to_eme2000(
            state, segment.frame, instant if segment.frame_epoch is None else segment.frame_epoch
        )

    def _coverage(self) -> str:
        start, stop = utc_texts([min(s.start for s in self.segments), max(s.stop for s in self.segments)], 3)
        return f"{start} to {stop} UTC"


def read_oem(fields: list[Field], xml: bool, last_line: int) -> list[Ephemeris]:
    """One ephemeris for each object. ``last_line`` is the line of text that has no line end, if any."""
    objects: dict[tuple[str, str], Tabulated] = {}
    for meta, rows in _from_xml(fields) if xml else _from_text(fields, last_line):
        key = meta.text("OBJECT_NAME"), meta.text("OBJECT_ID")
        objects.setdefault(key, Tabulated(*key)).segments.append(_segment(meta, rows))
    if not objects:
        raise ValueError("The OEM has no segment: META_START is missing. The file may be cut short.")
    return list(objects.values())


def _from_text(fields: list[Field], last_line: int) -> Iterator[tuple[Section, list[_Row]]]:
    meta, rows, part, before = None, list[_Row](), "header", list[str]()
    for field in fields:
        word = "" if field.key else field.value.upper()
        if word == "META_START":
            if meta:
                yield meta, rows
            meta, rows, part = Section(f"the segment that starts on line {field.line}"), [], "meta"
        elif word == "META_STOP" and part == "meta":
            part = "data"
        elif word == "COVARIANCE_START" and part == "data":
            part = "covariance"
        elif word == "COVARIANCE_STOP" or field.key == "CCSDS_OEM_VERS":
            part = "data" if word else "header"
        elif field.key == "COMMENT" or part == "covariance" or (part == "header" and (field.key or not meta)):
            continue
        elif meta and part == "meta" and field.key:
            meta.fields.setdefault(field.key, []).append(field)
        elif part == "data" and not field.key and len(words := field.value.split()) in (7, 10):
            if field.line == last_line and _decimals(words[-1]) < min(
                map(_decimals, (words[-2], *before[-1:]))
            ):
                raise ValueError(
                    f"The last number on line {field.line} seems cut short. If it is not, end that line."
                )
            where, before = f"Each value on line {field.line}", words
            rows.append(_Row(field.line, words[0], [number(each, where) for each in words[1:7]]))
        else:
            wanted = "a time and six or nine numbers" if part == "data" else "KEY = value, or META_STOP"
            raise ValueError(f"Line {field.line} should be {wanted}; got {field.key or field.value!r:.60}.")
    if meta:
        yield meta, rows


def _decimals(text: str) -> int:
    return len(text.partition(".")[2])


def _from_xml(fields: list[Field]) -> Iterator[tuple[Section, list[_Row]]]:
    meta, rows, section = Section("the segment"), list[_Row](), None
    for field in fields:
        if field[1:3] == ("<", "SEGMENT"):
            meta, rows = Section(f"the segment that starts on line {field.line}"), []
        elif field[1:3] == ("<", "METADATA"):
            section = meta
        elif field[1:3] == ("<", "STATEVECTOR"):
            section = Section(f"the state vector on line {field.line}")
        elif field[1:3] == (">", "STATEVECTOR") and section:
            epoch = section.need("EPOCH")
            rows.append(
                _Row(epoch.line, epoch.value, [section.need(k).number(u) for k, u in _COLUMNS.items()])
            )
            section = None
        elif field[1:3] == (">", "METADATA"):
            section = None
        elif field[1:3] == (">", "SEGMENT"):
            yield meta, rows
        elif section:
            section.fields.setdefault(field.key, []).append(field)


def _segment(meta: Section, rows: list[_Row]) -> _Segment:
    if (centre := meta.need("CENTER_NAME")).value.upper() != "EARTH":
        raise ValueError(
            f"{centre.where} is {centre.value!r:.30}. Only states centred on Earth are supported."
        )
    named, system = meta.need("REF_FRAME"), meta.need("TIME_SYSTEM")
    for field, check in (named, frame_name), (system, lambda value: parse_times([], value)):
        try:
            check(field.value)
        except ValueError as error:
            raise ValueError(f"{field.where}: {error}") from None

    def time(key: str) -> float | None:
        return float(parse_times([f.value], system.value, [f.line])[0]) if (f := meta.get(key)) else None

    if not rows:
        raise ValueError(f"There are no states in {meta.name}. The file may be cut short.")
    lines, texts, numbers = zip(*rows, strict=True)
    times, states = parse_times(texts, system.value, lines), np.array(numbers)
    repeated = np.r_[False, (np.diff(times) == 0) & ~np.diff(states, axis=0).any(axis=1)]
    times, states, at = times[~repeated], states[~repeated], np.array(lines)[~repeated]
    if (back := np.flatnonzero(np.diff(times) <= 0)).size:
        raise ValueError(f"The time on line {at[back[0] + 1]} is not later than that on line {at[back[0]]}.")
    radius, speed = length(states[:, :3]), length(states[:, 3:])
    if (odd := np.flatnonzero((radius < 6000) | ((speed > 500) & (speed > 1e-4 * radius)))).size:
        raise ValueError(
            f"The state on line {at[odd[0]]} is {radius[odd[0]]:,.0f} km from Earth's centre, and moves at "
            f"{speed[odd[0]]:,.1f} km/s. An OEM is in km and km/s."
        )
    stop = time("USEABLE_STOP_TIME") or time("STOP_TIME") or times[-1]
    if stop - times[-1] > 1.01 * np.diff(times).max(initial=1e-3):
        raise ValueError(
            f"The states end on line {at[-1]}, {stop - times[-1]:,.0f} s before their STOP_TIME. The file may be cut "
            "short. If you cut it on purpose, correct STOP_TIME and USEABLE_STOP_TIME."
        )
    frame = frame_name(named.value)
    start = max(time("USEABLE_START_TIME") or times[0], times[0])
    stop = min(time("USEABLE_STOP_TIME") or times[-1], times[-1])
    return _Segment(frame, None if frame == "ITRF" else time("REF_FRAME_EPOCH"), times, states, start, stop)
