"""Turning Earth-centred states from a file's reference frame into EME2000, the mean equator and equinox of J2000.

Precession and nutation are IAU 2000B, good to about 1 milliarcsecond, or 3 cm in low orbit. A file made with the older
IAU 1976 and 1980 theories has its MOD and TOD axes about 0.1 arcsecond away, or 3 m.

No measured Earth orientation is used, so UT1 is taken as UTC and the pole as fixed. That turns an Earth-fixed state by
up to 0.9 s of Earth's rotation (460 m in low orbit), and tilts it by up to 0.6 arcsecond (20 m). Two states at one
time turn together, so their separation and their probability of collision are unharmed. No other frame is affected.
"""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo.files.times import julian

SPIN = np.array([0, 0, 7.292115146706979e-5])  # rad/s
_ITRF = re.compile(r"ITRF[-_ ]?(\d\d|\d{4})?")
_ALIASES = {"J2000": "EME2000", "ICRF": "GCRF"}


def frame_name(frame: str) -> str:
    """One of EME2000, GCRF, MOD, TOD, TEME and ITRF. ITRF's realizations differ by centimetres, and count as one."""
    name = frame.strip().upper()
    name = "ITRF" if _ITRF.fullmatch(name) else _ALIASES.get(name, name)
    if name not in ("EME2000", "GCRF", "MOD", "TOD", "TEME", "ITRF"):
        raise ValueError(
            f"The reference frame {frame!r:.30} is not supported. Use EME2000, GCRF, ICRF, MOD, TOD, TEME or ITRF."
        )
    return name


def to_eme2000(states: ArrayLike, frame: str, instants: ArrayLike) -> Array:
    """States, shape (..., 6), in EME2000. ``instants`` broadcasts against all but their last axis."""
    name, states = frame_name(frame), np.array(states, dtype=float)
    if name == "EME2000":
        return states
    if name == "ITRF":
        states[..., 3:] += np.cross(SPIN, states[..., :3])
    # A row times a rotation is the inverse rotation of that vector. Precession's own rate adds under 0.1 mm/s.
    turned = states.reshape(*states.shape[:-1], 2, 3) @ _from_eme2000(name, instants)
    return turned.reshape(*turned.shape[:-2], 6)


def _from_eme2000(name: str, instants: ArrayLike) -> Array:
    import erfa

    _, _, _, bias, precession, _, nutation, _ = erfa.pn00b(*julian(instants, "TT"))
    if name == "GCRF":
        return np.swapaxes(bias, -1, -2)
    if name == "MOD":
        return precession
    if name == "TOD":
        return nutation @ precession
    utc = julian(instants)
    angle = erfa.gst00b(*utc)
    if name == "TEME":  # the axes that 1982's mean sidereal time turns into Earth-fixed ones
        angle = angle - erfa.gmst82(*utc)
    return erfa.rz(angle, nutation @ precession)
