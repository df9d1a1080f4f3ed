"""Functions of numbers whose imaginary part, if they have one, is a tiny step: f(x + i h) = f(x) + i h f′(x).

That is all that a complex-step derivative needs, and it is several times quicker than NumPy's complex functions.
"""

import math

import numpy as np

from relmo._arrays import Values


def plain(x: Values) -> Values:
    """A NumPy scalar as a Python number, whose arithmetic is quicker. An array is left as it is."""
    return x.item() if isinstance(x, np.generic) else x


def _stepped(value: Values, slope: Values, x: Values) -> Values:
    if not isinstance(x, np.ndarray):
        return complex(value, slope * x.imag)
    result = np.empty(x.shape, complex)
    result.real, result.imag = value, slope * x.imag
    return result


def _is_real(x: Values) -> bool:
    return x.dtype.kind != "c" if isinstance(x, np.ndarray) else not isinstance(x, complex)


def sqrt(x: Values) -> Values:
    if isinstance(x, np.ndarray) and x.size < 50:  # for so few, one call beats several
        return np.sqrt(x)
    root = math.sqrt(x.real) if type(x) in (float, complex) and x.real > 0 else np.sqrt(x.real)
    return root if _is_real(x) else _stepped(root, 0.5 / root, x)


def arctan(x: Values) -> Values:
    angle = np.arctan(x.real) if isinstance(x, np.ndarray) else math.atan(x.real)
    return angle if _is_real(x) else _stepped(angle, 1 / (1 + x.real**2), x)


def sin_cos(x: Values) -> tuple[Values, Values]:
    sin, cos = plain(np.sin(x.real)), plain(np.cos(x.real))
    return (sin, cos) if _is_real(x) else (_stepped(sin, cos, x), _stepped(cos, -sin, x))
