"""Functions of numbers whose imaginary part, if they have one, is a tiny step: f(x + i h) = f(x) + i h f′(x).

That is all that a complex-step derivative needs, and it is several times quicker than NumPy's complex functions.
A single Python number stays one, since its arithmetic is quicker than a NumPy scalar's.
"""

import cmath
import math

import numpy as np

from relmo import _arrays
from relmo._arrays import Values

STEP = 1e-30  # h: the derivative of f along d is Im f(x + i h d) / h


def plain(x: Values) -> Values:
    """A NumPy scalar as a Python number. An array is left as it is."""
    return x.item() if isinstance(x, np.generic) else x


def _stepped(value: Values, slope: Values, x: Values) -> Values:
    result = np.empty(x.shape, complex)
    result.real, result.imag = value, slope * x.imag
    return result


def _many(x: Values) -> bool:
    """Whether this is a complex array, and so long that several calls on real numbers beat one on complex ones."""
    return isinstance(x, np.ndarray) and x.dtype.kind == "c" and x.size > 50


def inverse_sqrt(x: Values) -> Values:
    """1/√x. Multiplying by x gives √x, and no complex division is needed for either."""
    if type(x) is complex and x.real > 0.0:
        return 1.0 / cmath.sqrt(x)
    if type(x) is float and x > 0.0:
        return 1.0 / math.sqrt(x)
    if not _many(x):
        return 1 / np.sqrt(x)
    value = 1 / np.sqrt(x.real)
    return _stepped(value, -0.5 * value * value * value, x)


def arctan(x: Values) -> Values:
    if type(x) is complex:
        return complex(math.atan(x.real), x.imag / (1.0 + x.real * x.real))
    if type(x) is float:
        return math.atan(x)
    return _stepped(np.arctan(x.real), 1 / (1 + x.real**2), x) if _many(x) else np.arctan(x)


def sin_cos(x: Values) -> tuple[Values, Values]:
    if type(x) in (float, complex):
        return (math.sin(x), math.cos(x)) if type(x) is float else (cmath.sin(x), cmath.cos(x))
    if not _many(x):
        return _arrays.sin_cos(x)
    sin, cos = _arrays.sin_cos(x.real)
    return _stepped(sin, cos, x), _stepped(cos, -sin, x)
