"""Inertial integrations to test against. They share no code with relmo."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

MU, RADIUS, J2 = 398600.4418, 6378.137, 1.0826269e-3


def state_from_elements(rp, e, inc, raan, argp, f):
    p = rp * (1 + e)
    r = p / (1 + e * np.cos(f)) * np.array([np.cos(f), np.sin(f), 0])
    v = np.sqrt(MU / p) * np.array([-np.sin(f), e + np.cos(f), 0])
    return Rotation.from_euler("ZXZ", [raan, inc, argp]).apply([r, v]).ravel()


def gravity(r, j2=0.0):
    """Also takes complex positions, so that it can be differentiated by a complex step."""
    d = np.sqrt(r @ r)
    if not j2:
        return -MU * r / d**3
    oblate = 1.5 * j2 * MU * RADIUS**2 / d**5 * r * (5 * r[2] ** 2 / d**2 - np.array([1, 1, 3]))
    return -MU * r / d**3 + oblate


def _rates(state, j2):
    return np.concatenate([state[3:], gravity(state[:3], j2)])


def _integrate(rates, start, t0, t):
    if t == t0:
        return start
    return solve_ivp(rates, (t0, t), start, method="DOP853", rtol=3e-14, atol=1e-17).y[:, -1]


def fly(state, t, t0=0.0, j2=0.0):
    return _integrate(lambda _, s: _rates(s, j2), np.array(state, float), t0, t)


def _axes(state):
    r, h = state[:3], np.cross(state[:3], state[3:])
    i, k = r / np.sqrt(r @ r), h / np.sqrt(h @ h)
    return np.array([i, np.cross(k, i), k])


def frame_matrix(target, j2=0.0):
    """Inertial offset to relative state. The axes are differentiated along the motion: no Ω appears."""
    moved = _axes(target + 1e-30j * _rates(target, j2))
    return np.block([[moved.real, np.zeros((3, 3))], [moved.imag / 1e-30, moved.real]])


def relative_motion(target, state, t, t0=0.0, j2=0.0):
    """The exact relative state at t. ``target`` is the inertial state at time 0."""
    a = fly(target, t0, j2=j2)
    b = a + np.linalg.solve(frame_matrix(a, j2), state)
    a, b = fly(a, t, t0, j2), fly(b, t, t0, j2)
    return frame_matrix(a, j2) @ (b - a)


def variational_matrix(target, t, t0=0.0, j2=0.0):
    """The transition matrix in the rotating frame, from the inertial variational equations."""

    steps = 1e-30j * np.eye(3)

    def rates(_, s):
        gradient = np.array([gravity(r, j2) for r in s[:3] + steps]).imag.T / 1e-30
        phi = s[6:].reshape(6, 6)
        return np.concatenate([_rates(s[:6], j2), phi[3:].ravel(), (gradient @ phi[:3]).ravel()])

    start = fly(target, t0, j2=j2)
    end = _integrate(rates, np.r_[start, np.eye(6).ravel()], t0, t)
    return frame_matrix(end[:6], j2) @ end[6:].reshape(6, 6) @ np.linalg.inv(frame_matrix(start, j2))


def fly_plan(target, plan, j2=0.0):
    """Where a plan's burns really take the chaser by the plan's end."""
    state, time = np.array(plan.state), plan.t0
    for burn in plan.burns:
        state = relative_motion(target, state, burn.time, time, j2) + np.r_[0, 0, 0, burn.dv]
        time = burn.time
    return relative_motion(target, state, plan.t_end, time, j2)


def matrix_error(phi, expected, orbit):
    """Relative difference of two matrices, with velocities scaled by the orbital rate."""
    scale = np.repeat([1, np.sqrt(MU / orbit.p**3)], 3)
    weights = np.outer(1 / scale, scale)
    return np.abs((phi - expected) * weights).max() / np.abs(expected * weights).max()


def state_error(state, expected):
    """The larger of the relative errors in position and in velocity."""
    error, size = (np.linalg.norm(np.reshape(s, (2, 3)), axis=1) for s in (state - expected, expected))
    return (error / size).max()


def lambert_velocities(r1, r2, tof, long_way):
    """Every (v1, v2), by scanning the universal variable z for changes of sign. Not for ends in line."""
    d1, d2 = np.linalg.norm(r1), np.linalg.norm(r2)
    a = (-1 if long_way else 1) * np.sqrt(d1 * d2 + r1 @ r2)

    def y_and_time(z):
        root = np.sqrt(z + 0j)
        c, s = ((1 - np.cos(root)) / z).real, ((root - np.sin(root)) / root**3).real
        y = np.maximum(d1 + d2 + a * (z * s - 1) / np.sqrt(c), 0)
        return y, ((y / c) ** 1.5 * s + a * np.sqrt(y)) / np.sqrt(MU)

    found = []
    for turns in range(int(tof * np.sqrt(MU / (max(d1, d2) / 2) ** 3) / (2 * np.pi)) + 1):
        angle = np.linspace(2 * np.pi * turns if turns else -20, 2 * np.pi * (turns + 1), 4002)[1:-1]
        z = angle * np.abs(angle)
        for k in np.flatnonzero(np.diff(y_and_time(z)[1] > tof)):
            y = y_and_time(brentq(lambda z: y_and_time(z)[1] - tof, z[k], z[k + 1], xtol=1e-14))[0]
            g = a * np.sqrt(y / MU)
            found.append(((r2 - (1 - y / d1) * r1) / g, ((1 - y / d2) * r2 - r1) / g))
    return found


def lowest_radius(state, tof, j2=0.0):
    """The least distance from the centre, from the ends and from the integrator's own search for periapses."""
    flight = solve_ivp(
        lambda _, s: _rates(s, j2),
        (0, tof),
        state,
        method="DOP853",
        rtol=1e-11,
        atol=1e-12,
        events=lambda _, s: s[:3] @ s[3:],
    )
    return min(np.linalg.norm(s[:3]) for s in (state, flight.y[:, -1], *flight.y_events[0]))
