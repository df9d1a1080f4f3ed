"""`propagate`, `to_lvlh` and `from_lvlh` without their input checks.

A planner checks the user's state once, on entry. It uses these for that state afterwards, and for the
trial states that it computes itself. Every state passed here must be a finite float64 array.
"""

import numpy as np

from relmo._arrays import Array, Values, blockwise, difference
from relmo._checks import checking
from relmo.frames import offset_from_lvlh, offset_to_lvlh
from relmo.models.base import Model


def propagate(model: Model, state: Array, t: Values, t0: float) -> Array:
    """``model.propagate(state, t, t0)``, which skips the checks only inside `trusted`.

    If a user's model has its own ``propagate``, that is called, since it may change the motion.
    """
    inherited = isinstance(model, Model) and getattr(model.propagate, "__func__", None) is Model.propagate
    if checking() or not inherited or not (state.size and np.size(t)):
        return model.propagate(state, t, t0)
    return model._propagate(state, np.asarray(t, float), np.asarray(t0, float))


def from_lvlh(target: Array, state: Array) -> Array:
    """The chaser's inertial state, from the target's inertial state and the chaser's relative one."""
    target = np.asarray(target, float)  # a user's `target_state` may return a list
    return target + blockwise(offset_from_lvlh, target, state)


def to_lvlh(target: Array, chaser: Array) -> Array:
    """The chaser's relative state, from the two inertial states."""
    return blockwise(lambda a, b: offset_to_lvlh(a, difference(b, a)), np.asarray(target, float), chaser)
