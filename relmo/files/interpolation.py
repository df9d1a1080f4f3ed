"""A state between the rows of an ephemeris.

A table may run straight through a burn, and a polynomial fitted across one rings on both sides. So of all the runs of
rows that surround the time wanted, the one used is that whose polynomial has the smallest last term.
"""

import numpy as np

from relmo._arrays import Array, length

_DEGREE = 9
_FINE = 0.1  # radians of orbit between rows


def interpolate(times: Array, states: Array, t: float) -> tuple[Array, float]:
    """The state at ``t``, which lies within ``times``, and an estimate of its error in km."""
    k = int(np.searchsorted(times, t).clip(1, len(times) - 1)) if len(times) > 1 else 0
    for row in (k - 1, k) if k else (0,):
        if abs(times[row] - t) < 3e-7 or not k:  # the resolution of an instant
            return states[row].copy(), 0.0
    first = max(0, k - _DEGREE)
    offsets, near, k = times[first : k + _DEGREE] - t, states[first : k + _DEGREE], k - first
    turn = (offsets[k] - offsets[k - 1]) * length(near[k, 3:]) / length(near[k, :3])
    if turn < _FINE and len(offsets) > _DEGREE:
        # Rows so close are fitted column by column, or the rounding of positions would spoil the velocity.
        state, _, error = _newton(offsets, [near], k - 1)
        return state, error
    # Hermite interpolation: each row counts twice, and there the first divided difference is its velocity.
    slopes = near[:, 3:].repeat(2, axis=0)[:-1]
    slopes[1::2] = np.diff(near[:, :3], axis=0) / np.diff(offsets)[:, None]
    position, velocity, error = _newton(offsets.repeat(2), [near[:, :3].repeat(2, axis=0), slopes], 2 * k - 1)
    return np.concatenate([position, velocity]), error


def _newton(nodes: Array, table: list[Array], before: int) -> tuple[Array, Array, float]:
    """The polynomial's value and derivative at 0, and the size of its last term. ``before`` is the last node before 0.

    ``table[k][i]`` is Newton's divided difference on ``nodes[i : i + k + 1]``. Its first orders are given.
    """
    degree, repeats = min(_DEGREE, len(nodes) - 1), len(table)
    for k in range(len(table), degree + 1):
        table.append(np.diff(table[-1], axis=0) / (nodes[k:] - nodes[:-k])[:, None])
    runs = np.arange(0, len(nodes) - degree, repeats)
    runs = runs[(runs <= before) & (runs + degree > before)]
    distances = np.sort(np.abs(nodes[runs[:, None] + np.arange(degree + 1)]))
    errors = length(table[degree][runs, :3]) * distances[:, :-1].prod(axis=1)
    start = runs[errors.argmin()]
    value, rate = table[degree][start], 0 * table[degree][start]
    for k in reversed(range(degree)):  # Horner's rule
        value, rate = table[k][start] - nodes[start + k] * value, value - nodes[start + k] * rate
    return value, rate, float(errors.min())
