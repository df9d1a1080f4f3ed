"""All the forces on the two spacecraft, gathered and checked, in the form that an integration calls."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, blockwise, dot, length
from relmo._checks import as_finite, users_call, warn
from relmo.models.atmosphere import check_thickness, standard_density
from relmo.models.forces import J2, Drag, Force
from relmo.models.switches import Timetable
from relmo.orbits.body import Body, attraction
from relmo.orbits.orbit import Orbit

AnyForce = Callable[[float, Array], ArrayLike]


@dataclass(frozen=True)
class Field:
    """A body's gravity with its J₂, and other forces. States are inertial, with their components on the first axis.

    Fields are the keys of the caches in `track`. Two are equal only if they hold the very same force objects.
    """

    body: Body
    shared: tuple[Force, ...] = ()
    target: tuple[Force, ...] = ()
    chaser: tuple[Force, ...] = ()
    timetables: tuple[Timetable, ...] = ()
    longest_step: float = math.inf
    stops_at_ground: bool = False  # whether reaching the surface raises DecayError

    def on_both(self, t: float, state: Values) -> Values:
        """The acceleration that either spacecraft would have in this state, km/s²."""
        return add(attraction(self.body, state), self.shared, t, state)

    def on_target(self, t: float, state: Values) -> Values:
        return add(attraction(self.body, state), self.shared + self.target, t, state)

    def on_chaser(self, t: float, state: Values) -> Values:
        return add(attraction(self.body, state), self.shared + self.chaser, t, state)

    def along(self, t: Array, states: Array) -> Array:
        """The target's accelerations, shape (..., 3), at times ``t`` and its states then, shape (..., 6)."""
        if all(force.steady for force in self.shared + self.target):
            return blockwise(lambda state: self.on_target(0.0, state), states, result=(3,))
        pairs = zip(np.ravel(t).tolist(), states.reshape(-1, 6).tolist(), strict=True)
        return np.reshape([self.on_target(*pair) for pair in pairs], (*np.shape(t), 3))

    def clearance(self, positions: Values) -> Values:
        """Negative where the integration must stop, which is underground if it stops there at all."""
        if not self.stops_at_ground:
            return np.ones(np.shape(positions[0]))
        return np.sqrt(dot(positions, positions)) - self.body.radius

    def switches(self, first: float, last: float) -> list[float]:
        """The times from ``first`` to ``last`` at which any force switches."""
        return sorted({t for table in self.timetables for t in table.within(first - 1e-6, last + 1e-6)})

    def smooth_until(self, t: float, direction: int) -> float:
        """A time up to which no force switches, going forward (1) or backward (−1) from ``t``."""
        ends = [table.smooth_until(t, direction) for table in self.timetables]
        return min([*ends, direction * math.inf], key=lambda end: direction * end)


def add(total: Values, forces: Sequence[Force], t: float, state: Values) -> Values:
    for force in forces:
        x, y, z = force._formula(t, state)
        total = total[0] + x, total[1] + y, total[2] + z
    return total


def gather(target: Orbit, **lists: Iterable[AnyForce]) -> Field:
    """Check the arguments of `Perturbed`, which are ``forces``, ``on_target`` and ``on_chaser`` in that order."""
    body, start = target.body, target.state()
    shared, own, other = (_as_forces(forces, name, start) for name, forces in lists.items())
    every = [*shared, *own, *other]
    if any(isinstance(force, J2 | Drag) and abs(force.body.mu / body.mu - 1) > 0.01 for force in every):
        raise ValueError("J2 and Drag are Earth's unless they are given a body. Pass them target.body.")
    for force in every:
        if isinstance(force, Drag) and force.density is not standard_density:
            check_thickness(force.density, target)
            break
    radius = math.hypot(*start[:3].tolist())
    for force in shared:
        share = math.hypot(*force._formula(0.0, start.tolist())) * radius**2 / body.mu
        if isinstance(force, _UsersForce) and share > 0.3 and radius < 10 * body.radius:
            warn(
                f"{force.name} is {share:.3g} times as strong as gravity. If it is in m/s², divide it by 1000. "
                "If it includes the point mass's gravity, leave that out: Perturbed adds it."
            )

    # The body's own J₂ goes into its gravity, where the two share most of their arithmetic.
    bulge = next((force for force in shared if type(force) is J2 and force.body == body), None)
    if bulge:
        shared.remove(bulge)
    lap = target.period if target.e < 0.999 else math.tau * math.sqrt(radius**3 / body.mu)
    tables = [force.timetable(lap) for force in every if isinstance(force, _UsersForce)]
    tables += [Timetable(np.array(force.switches), 1.0) for force in every if len(force.switches)]
    return Field(
        body if bulge else replace(body, j2=0.0),
        tuple(shared),
        tuple(own),
        tuple(other),
        tuple(filter(None, tables)),
        lap / 100 if any(force.sudden for force in every) else math.inf,
        any(isinstance(force, Drag | _UsersForce) for force in every),
    )


def _as_forces(forces: Iterable[AnyForce] | AnyForce, name: str, start: Array) -> list[Force]:
    listed = [forces] if callable(forces) or not isinstance(forces, Iterable) else list(forces)
    checked: list[Force] = []
    for k, force in enumerate(listed):
        if isinstance(force, type) or not callable(force):
            raise TypeError(
                f"{name}[{k}] must be a function f(t, state), or a force such as J2(); got {force!r:.60}."
            )
        if isinstance(force, Force) and type(force).__call__ is Force.__call__:
            checked.append(force)
        else:
            checked.append(_UsersForce(force, f"{name}[{k}]", start))
    return checked


class _UsersForce(Force):
    """A user's function. Each of its results is checked, and an error names the argument that it was passed as."""

    def __init__(self, function: Callable[[Any, Array], ArrayLike], name: str, start: Array) -> None:
        self.function, self.name, self.start = function, name, start
        self.takes_many: bool | None = None  # whether it treats a stack of states rightly, once that is seen
        self._call(0.0, start)
        self.sudden = not hasattr(function, "switches")
        self.switches = as_finite(getattr(function, "switches", ()), f"{name}.switches", "s").ravel().tolist()

    def timetable(self, lap: float) -> Timetable | None:
        """A search for its switches, unless it declares them or never looks at the time."""
        if not self.sudden:
            return None
        with suppress(Exception):  # no arithmetic works on None, so this fails if the time is used
            self.function(None, self.start.copy())
            return None
        return Timetable(self._sample, max(1.0, lap / 2e6))

    def _sample(self, t: float) -> Array:
        """Its value at the target's first state. A fault is left for the flight to report, if that comes this far."""
        with suppress(Exception):
            return np.asarray(self.function(t, self.start.copy()), float).reshape(3)
        return np.full(3, np.nan)

    def _call(self, t: float, states: Array) -> Array:
        result = users_call(self.name, "t = {:g} s", self.function, float(t), states.copy())
        values = as_finite(result, self.name, "km/s²")
        if values.shape not in ((3,), (*states.shape[:-1], 3)):
            raise ValueError(
                f"{self.name} must return an acceleration of shape (..., 3) or (3,), for states of shape "
                f"{states.shape}; got shape {values.shape}."
            )
        return values

    def _formula(self, t: float, state: Values) -> Values:
        states = np.transpose(state)
        if states.ndim == 1:
            return self._call(t, states).tolist()
        if self.takes_many:
            return self._call(t, states).T
        # A function that was written for one state may fail on a stack of them, or quietly mix up its rows.
        singly = np.array([self._call(t, row) for row in states])
        if self.takes_many is None and singly.any() and np.ptp(states, axis=0).any():
            self.takes_many = False
            with suppress(ValueError):
                self.takes_many = bool(
                    np.all(length(self._call(t, states) - singly) <= 1e-11 * length(singly))
                )
        return singly.T
