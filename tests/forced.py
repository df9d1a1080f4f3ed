"""Two spacecraft under any accelerations, integrated apart in inertial axes. It shares no code with relmo."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from tests.reference import MU, _axes

MOON_MU, DISTANCE, MONTH_RATE = 4902.8, 384_400.0, 2.6653144e-6
HALO, HALO_PERIOD = np.array([13138.330, 0, -69999.776, 0, -0.070788144, 0]), 566_987.3


def earth_from_moon(t):
    return -DISTANCE * np.array([np.cos(MONTH_RATE * t), np.sin(MONTH_RATE * t), 0])


def tide(mu, where):
    def force(t, state):
        toward = where(t) - state[..., :3]
        return mu * (
            toward / np.linalg.norm(toward, axis=-1, keepdims=True) ** 3
            - where(t) / np.linalg.norm(where(t)) ** 3
        )

    return force


def pushed(acceleration, start, end):
    """Thrust in the spacecraft's own axes, written for one state, as a user might."""
    return lambda t, state: np.array(acceleration) @ _axes(state) if start <= t < end else np.zeros(3)


def _rates(forces, mu):
    def rates(t, s):
        return np.r_[s[3:], -mu * s[:3] / np.linalg.norm(s[:3]) ** 3 + sum(force(t, s) for force in forces)]

    return rates


def fly(state, t0, t, forces, mu=MU, stops=()):
    edges = [t0, *sorted((s for s in stops if min(t0, t) < s < max(t0, t)), reverse=bool(t < t0)), t]
    rates = _rates(forces, mu)
    for a, b in pairwise(edges if t != t0 else []):
        low, high = min(a, b) + 1e-9, max(a, b) - 1e-9
        inside = lambda t, s, low=low, high=high: rates(min(max(t, low), high), s)  # noqa: E731
        state = solve_ivp(inside, (a, b), state, "DOP853", rtol=3e-14, atol=1e-17, max_step=600).y[:, -1]
    return state


def _frame(target, t, forces, mu):
    moved = _axes(target + 1e-30j * _rates(forces, mu)(t, target))
    return np.block([[moved.real, np.zeros((3, 3))], [moved.imag / 1e-30, moved.real]])


def relative(target, state, t, on_target, on_chaser, t0=0.0, mu=MU, stops=()):
    a = fly(target, 0.0, t0, on_target, mu, stops)
    b = a + np.linalg.solve(_frame(a, t0, on_target, mu), state)
    a, b = fly(a, t0, t, on_target, mu, stops), fly(b, t0, t, on_chaser, mu, stops)
    return _frame(a, t, on_target, mu) @ (b - a)
