"""Conversions between two spacecraft's orbits and a relative state: LVLH, curvilinear, or relative elements."""

from relmo.frames.curvilinear import from_curvilinear, to_curvilinear
from relmo.frames.elements import from_relative_elements, relative_elements
from relmo.frames.lvlh import (
    convert_frame,
    from_lvlh,
    offset_from_lvlh,
    offset_to_lvlh,
    relative_acceleration,
    to_lvlh,
)

__all__ = [
    "convert_frame",
    "from_curvilinear",
    "from_lvlh",
    "from_relative_elements",
    "offset_from_lvlh",
    "offset_to_lvlh",
    "relative_acceleration",
    "relative_elements",
    "to_curvilinear",
    "to_lvlh",
]
