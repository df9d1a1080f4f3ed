"""A state between the rows of an ephemeris.

A table may run straight through a burn, and a polynomial fitted across one rings on both sides. So the polynomial
starts from the two rows round the time wanted, and grows toward whichever side is smoother. That is the essentially
non-oscillatory (ENO) choice of points, on Newton's divided differences.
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
        state, _, error = _newton(offsets, [near], k - 1, sure=1)
        return state, error
    # Hermite interpolation: each row counts twice, and there the first divided difference is its velocity.
    slopes = near[:, 3:].repeat(2, axis=0)[:-1]
    slopes[1::2] = np.diff(near[:, :3], axis=0) / np.diff(offsets)[:, None]
    position, velocity, error = _newton(
        offsets.repeat(2), [near[:, :3].repeat(2, axis=0), slopes], 2 * k - 1, sure=3
    )
    return np.concatenate([position, velocity]), error


def _newton(nodes: Array, table: list[Array], low: int, sure: int) -> tuple[Array, Array, float]:
    """The polynomial's value and derivative at 0, and the size of its last term.

    ``table[k][i]`` is the divided difference on ``nodes[i : i + k + 1]``. The polynomial starts at ``low``, and its
    first ``sure`` steps take in the rest of the two rows that surround 0.
    """
    value, rate, newest = table[0][low], 0 * table[0][low], nodes[low]
    weight, weight_rate = 1.0, 0.0
    for k in range(1, min(_DEGREE + 1, len(nodes))):
        if k == len(table):
            table.append(np.diff(table[-1], axis=0) / (nodes[k:] - nodes[:-k])[:, None])
        if k <= sure:
            left = k == 2
        elif low == 0 or low + k == len(nodes):
            left = low > 0
        else:  # the nearer node, unless the other side is much smoother
            bias = 4 if -nodes[low - 1] < nodes[low + k] else 1 / 4
            left = bool(np.linalg.norm(table[k][low - 1]) < bias * np.linalg.norm(table[k][low]))
        weight, weight_rate = -newest * weight, weight - newest * weight_rate
        low -= left
        newest, term = nodes[low if left else low + k], table[k][low]
        value, rate = value + weight * term, rate + weight_rate * term
    return value, rate, float(length(weight * term[:3]))
