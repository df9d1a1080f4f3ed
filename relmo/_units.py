"""Converts values that carry units (astropy, pint and others) to plain numbers in km, s and radians.

No units library is imported. A quantity is recognized by its ``unit`` or ``units`` attribute, and is converted
by its own method.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np

Unit = str | tuple[str, ...]  # one for the whole value, or one for each place along its last axis

STATE = ("km", "km", "km", "km/s", "km/s", "km/s")

_PLAIN = frozenset({float, int, np.float64, np.int64})
_POWERS = str.maketrans({"²": "**2", "³": "**3"})
_CONVERTERS = ("to_value", "m_as", "rescale")  # astropy and unyt; pint; quantities


def in_units(value: Any, name: str, unit: Unit) -> Any:
    """The same value with every quantity in it converted. A bare number is in ``unit`` already."""
    if type(value) in _PLAIN or (type(value) is np.ndarray and value.dtype.kind == "f"):
        return value
    if _is_list(value):
        if _PLAIN.issuperset(map(type, value)):
            return value
        if isinstance(unit, tuple) and not _has_axes(value[0]):
            if len(value) != len(unit):
                return np.zeros(len(value))  # no units fit it, and the caller will refuse its shape
            return [in_units(item, f"{name}[{i}]", unit[i]) for i, item in enumerate(value)]
        return [in_units(item, name, unit) for item in value]

    value = _unwrapped(value, name)
    if isinstance(value, timedelta) or getattr(getattr(value, "dtype", None), "kind", "") == "m":
        return _seconds(value, name, unit)
    if _unit_of(value) is not None or hasattr(value, "to_value"):
        return (
            _in_one_unit(value, name, unit) if isinstance(unit, str) else _in_mixed_units(value, name, unit)
        )
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype.kind == "O":
        return in_units(array.tolist(), name, unit)
    return value


def is_bare(value: Any) -> bool:
    """Whether a value is plain numbers, whose unit the user has left unsaid."""
    if _is_list(value):
        return all(map(is_bare, value))
    return _unit_of(_unwrapped(value, "value")) is None


def _is_list(value: Any) -> bool:
    """Whether to convert this item by item. Not so a table's row, whose items come out without their units."""
    return isinstance(value, list | tuple) or (
        isinstance(value, Sequence) and not isinstance(value, str | bytes) and not hasattr(value, "__array__")
    )


def _has_axes(value: Any) -> bool:
    return _is_list(value) or bool(getattr(value, "shape", ()))


def _unit_of(value: Any) -> Any:
    """The unit attached to a value, or None."""
    return getattr(value, "unit", getattr(value, "units", None))


def _unwrapped(value: Any, name: str) -> Any:
    """The quantity inside a table's column or a labelled array, if there is one; else the value itself."""
    mask = getattr(value, "mask", False)
    if not callable(mask) and np.any(mask):
        raise ValueError(f"{name} has masked entries, which hold no value. Fill them in or leave them out.")
    if _unit_of(value) is not None:
        return getattr(value, "quantity", value)  # astropy's Column
    if _unit_of(getattr(value, "dtype", None)) is not None and hasattr(value, "pint"):
        return value.pint.quantity  # pandas
    if hasattr(value, "dims") and _unit_of(getattr(value, "data", None)) is not None:
        return value.data  # xarray
    return value


def _seconds(value: Any, name: str, unit: Unit) -> Any:
    if unit != "s":
        raise _refusal(name, unit, "a duration")
    if isinstance(value, timedelta):
        return value / timedelta(seconds=1)
    value = np.asarray(value)
    if np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
        raise _refusal(name, unit, f"a {value.dtype}, which has no fixed length")
    return value / np.timedelta64(1, "s")


def _converted(value: Any, unit: str) -> Any:
    """The numbers of a quantity in this unit, or None if it cannot be converted to it."""
    if isinstance(_unit_of(value), str):  # the unit is only a string, so it must match exactly
        return np.asarray(value) if _unit_of(value) == unit else None
    spelled = unit.translate(_POWERS)
    # Some libraries treat the radian as a unit: mean motion times length is in rad km/s, and 2π/n in s/rad.
    spellings = (spelled, f"rad*{spelled}", f"rad**-1*{spelled}") if unit else ("",)
    for method in _CONVERTERS:
        for spelling in spellings if hasattr(value, method) else ():
            with suppress(Exception):  # each library has its own errors, with no base in common
                return np.asarray(getattr(value, method)(spelling))
    return None


def _in_one_unit(value: Any, name: str, unit: str) -> Any:
    numbers = _converted(value, unit)
    if numbers is None:
        raise _refusal(name, unit, _described(value))
    return numbers


def _in_mixed_units(value: Any, name: str, units: tuple[str, ...]) -> Any:
    """Convert a quantity with one unit, given for a vector whose components have different units.

    It is accepted only where that is unambiguous: a state given as a length, or a vector in which the
    conversion leaves the components of the other units unchanged.
    """
    for unit in dict.fromkeys(units):
        numbers = _converted(value, unit)
        if numbers is None:
            continue
        if numbers.shape[-1:] != (len(units),) or (units == STATE and unit == "km"):
            return numbers  # a state in metres has its velocity in metres per second
        unchanged = numbers == np.asarray(getattr(value, "magnitude", value))
        if unchanged[..., np.array(units) != unit].all():
            return numbers
    raise _refusal(name, units, f"{_described(value)} for them all")


def _described(value: Any) -> str:
    if _unit_of(value) is None:
        return f"a {type(value).__name__}"
    return f"a {type(value).__name__} in {str(_unit_of(value)) or 'no unit'}"


def _refusal(name: str, unit: Unit, received: str) -> ValueError:
    if isinstance(unit, tuple):
        return ValueError(
            f"{name} has components in [{', '.join(each or 'no unit' for each in unit)}]; got {received}. "
            "Pass a list with one quantity for each, or convert each to those units and pass plain numbers."
        )
    wanted = f"in {unit}, or in a unit that converts to it" if unit else "a pure number"
    return ValueError(
        f"{name} must be {wanted}; got {received}. Check what it measures, or convert it yourself and pass "
        f"plain numbers, as with value.to_value({unit.translate(_POWERS)!r}) in astropy or "
        f"value.m_as({unit.translate(_POWERS)!r}) in pint."
    )
