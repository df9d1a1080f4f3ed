"""Reading conjunction data messages: CCSDS 508.0-B-1, *Conjunction Data Message*, 2013.

Real messages stray from the standard in fields that nobody needs, so only the fields that are used are checked.
"""

import math
import re
from pathlib import Path

import numpy as np

from relmo._arrays import Array
from relmo._checks import warn
from relmo.files.axes import SPIN, frame_name, to_eme2000
from relmo.files.ccsds import BLANK, Field, Section
from relmo.files.cdm_layout import Message, split_messages
from relmo.files.conjunction import Conjunction
from relmo.files.text import PathLike, opened
from relmo.files.times import parse_times, utc_datetime

_AXES = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
_TERMS = [(i, j, f"C{_AXES[i]}_{_AXES[j]}") for i in range(6) for j in range(i + 1)]  # the lower triangle
# A value and a unit.
_HBR = re.compile(r"HBR\s*(?:[=:]|(?=\d))\s*([^\s\[km]*)[\s\[]*([^\]]*).*", re.IGNORECASE | re.DOTALL)


def read_conjunction(path: PathLike) -> Conjunction:
    """Read a conjunction data message (CDM).

    Parameters
    ----------
    path : str or Path
        A file with one message: the standard's text (KVN) or XML, or Space-Track's JSON or CSV. Its states may be
        inertial or Earth-fixed.

    Returns
    -------
    Conjunction
        Its radius comes from a ``COMMENT HBR`` line, or else from the sum of the two objects' ``HBR`` fields.

    Raises
    ------
    ValueError
        If the file cannot be read with certainty. The error names the file, the line or field, and the cause.

    Warns
    -----
    InputWarning
        If the message contradicts itself, or says that a covariance is a default and was not computed.
    """
    with opened(path) as text:
        messages = split_messages(text)
        if len(messages) > 1:
            raise ValueError(
                f"The file holds {len(messages)} messages. read_conjunctions returns a list of them."
            )
        return _conjunction(messages[0], path)


def read_conjunctions(path: PathLike) -> list[Conjunction]:
    """Every conjunction data message in a file, in the file's order. `read_conjunction` describes the formats."""
    found = []
    with opened(path) as text:
        for count, fields in enumerate(split_messages(text), 1):
            try:
                found.append(_conjunction(fields, path, f", message {count}"))
            except ValueError as error:
                raise ValueError(f"Message {count}: {error}") from None
    return found


def _conjunction(fields: list[Field], path: PathLike, which: str = "") -> Conjunction:
    message = Message(fields)
    header, first, second = message.header, message.first, message.second
    tca, system = header.need("TCA"), header.text("TIME_SYSTEM") or "UTC"
    try:
        instant = float(parse_times([tca.value], system, [tca.line])[0])
    except ValueError as error:
        raise ValueError(f"TCA: {error}") from None
    frame = _frame(first, second)
    given = np.array([_state(first), _state(second)])
    covariances = _covariance(first), _covariance(second)
    doubts = _contradictions(header, given, frame)
    doubts += [
        f"{part.name} has COVARIANCE_METHOD = DEFAULT. Its covariance is a placeholder, so a probability computed "
        "from it means nothing, however small it is."
        for part in (first, second)
        if part.text("COVARIANCE_METHOD").upper() == "DEFAULT"
    ]
    try:
        radius = _radius(message)
    except ValueError as error:
        radius = None
        doubts.append(f"{error} So the radius is left as None: pass one to probability.")
    for doubt in doubts:
        warn(f"{Path(path).name}{which}: {doubt}")
    states = to_eme2000(given, frame, instant)
    name1, name2 = [
        part.text("OBJECT_NAME") or part.text("OBJECT_DESIGNATOR") or part.name for part in (first, second)
    ]
    stated = header.optional("COLLISION_PROBABILITY")
    return Conjunction(
        utc_datetime(instant),
        states[0],
        covariances[0],
        states[1],
        covariances[1],
        radius,
        name1,
        name2,
        stated,
    )


def _frame(first: Section, second: Section) -> str:
    names = []
    for part in first, second:
        for key, allowed in ("ORBIT_CENTER", ["EARTH"]), ("COV_REF_FRAME", ["RTN", "RSW", "RIC"]):
            if (value := part.text(key)) and value.upper() not in allowed:
                raise ValueError(f"{part.need(key).where} is {value!r:.30}. Only {allowed[0]} is supported.")
        field = part.need("REF_FRAME")
        try:
            names.append(frame_name(field.value))
        except ValueError as error:
            raise ValueError(f"{field.where}: {error}") from None
    if names[0] != names[1]:
        raise ValueError(
            f"{field.where} is {names[1]}, but OBJECT1's is {names[0]}. The standard requires one frame for both."
        )
    return names[0]


def _state(part: Section) -> Array:
    position = [part.need(axis).number("km") for axis in "XYZ"]
    velocity = [part.need(f"{axis}_DOT").number("km/s") for axis in "XYZ"]
    if not 6300 < (distance := math.hypot(*position)) < 2e6:  # beyond that, the Sun's pull takes over
        raise ValueError(
            f"X, Y and Z of {part.name} put it {distance:.6g} km from Earth's centre, which is no Earth orbit. "
            "Check their values and units."
        )
    if (speed := math.hypot(*velocity)) > 20 + SPIN[2] * distance:
        raise ValueError(
            f"X_DOT, Y_DOT and Z_DOT of {part.name} give {speed:.6g} km/s, which is no Earth orbit. "
            "Check their values and units."
        )
    return np.array(position + velocity)


def _covariance(part: Section) -> Array:
    """The terms of position and velocity. Those of drag, sunlight and thrust, up to 9×9, are not needed."""
    if not part.get("CR_R") and (part.get("CX_X") or part.get("CSIG3EIGVEC3")):
        raise ValueError(f"{part.name} has no CR_R. Only a covariance in RTN axes is supported.")
    size = 6 if any(part.text(key) for _, _, key in _TERMS[6:]) else 3
    covariance = np.zeros((size, size))
    for i, j, key in _TERMS[: size * (size + 1) // 2]:
        field, per = part.need(key), ("", "/s", "/s**2")[i // 3 + j // 3]
        covariance[i, j] = covariance[j, i] = field.number("m**2" + per, "km**2" + per)
        if i == j and covariance[i, i] < 0:
            raise ValueError(f"{field.where} is a variance, and cannot be negative; got {field.value:.40}.")
    # A sender with no velocity terms may fill them with zeros, which would claim an exactly known velocity.
    return covariance[:3, :3] if covariance.any() and not covariance[3:].any() else covariance


def _radius(message: Message) -> float | None:
    """The combined hard-body radius, km.

    The standard has no field for it, and NASA writes it in a comment, in metres. The draft of version 2 gives each
    object its own. An "exclusion volume radius" is a setting of the screening, and is not used.
    """
    combined = [
        Field(comment.line, "COMMENT HBR", match[1], match[2].strip())
        for comment in message.comments
        if (match := _HBR.fullmatch(comment.value)) and match[1].upper() not in BLANK
    ]
    if message.header.text("HBR"):
        combined.append(message.header.need("HBR"))
    if len(combined) > 1:
        raise ValueError(
            f"HBR is given {len(combined)} times, so it may be each object's radius or their sum."
        )
    own = [part.need("HBR") for part in (message.first, message.second) if part.text("HBR")]
    if not combined and len(own) == 1:
        raise ValueError(f"{own[0].where} is one object's radius, and the other object has none.")
    total = 0.0
    for field in combined or own:
        if (radius := field.number("m", "km")) < 0:
            raise ValueError(f"{field.where} is negative.")
        total += radius
    return total or None


def _contradictions(header: Section, states: Array, frame: str) -> list[str]:
    """Compare the states, as the message gives them, with its own rounded summary of them."""
    doubts = []
    miss, stated = 1000 * math.dist(*states[:, :3]), header.optional("MISS_DISTANCE", "m")
    if stated is not None and abs(miss - stated) > 2 + 0.01 * miss:
        doubts.append(
            f"{header.need('MISS_DISTANCE').where} is {stated:.6g} m, but the two states are {miss:.6g} m apart. "
            "The states are used, so check them."
        )
    # Earth's rotation turns OBJECT1's axes by a few degrees, so the relative velocity in them shows a wrong label.
    velocity = [header.optional(f"RELATIVE_VELOCITY_{axis}", "m/s") for axis in "RTN"]
    if None not in velocity:
        fixed = frame == "ITRF"
        labelled, other = (
            math.dist(_passing(states, spin), np.abs(np.array(velocity))) for spin in (fixed, not fixed)
        )
        if labelled > 1 + 20 * other:
            doubts.append(
                f"REF_FRAME is {frame}, but the RELATIVE_VELOCITY fields fit {'inertial' if fixed else 'Earth-fixed'} "
                "states. If the frame is mislabelled, the probability can be wrong by orders of magnitude."
            )
    return doubts


def _passing(states: Array, earth_fixed: bool) -> Array:
    """The relative velocity in OBJECT1's RTN axes, m/s. It has no signs, since senders differ on those."""
    r = states[:, :3]
    v = states[:, 3:] + earth_fixed * np.cross(SPIN, r)
    h = np.cross(r[0], v[0])
    axes = np.array([r[0], np.cross(h, r[0]), h])
    return 1000 * np.abs(axes @ (v[1] - v[0])) / np.maximum(np.linalg.norm(axes, axis=1), 1e-100)
