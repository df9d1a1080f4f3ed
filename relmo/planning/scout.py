"""A quick, rough stand-in for an integrated model, with which to sift the many arcs of a long flight."""

from dataclasses import replace

import numpy as np

from relmo._arrays import Array, Values, blockwise, difference, length
from relmo.models import unchecked
from relmo.models.base import Model
from relmo.orbits import kepler, mean
from relmo.orbits.body import Body


class Scout:
    """Carries a chaser from ``t0`` to ``t`` on drifting mean elements. The target stays the model's own."""

    def __init__(self, model: Model, t0: float, t: float) -> None:
        self.target, self.target_state, body = model.target, model.target_state, model.target.body
        first, last = np.asarray(model.target_state(np.array([t0, t])), float)
        # The model's forces are its own affair. Use J₂ if that predicts the target better.
        bodies = replace(body, j2=0.0), body
        self.body = min(bodies, key=lambda each: length((_coast(first[None], t - t0, each)[0] - last)[:3]))

    def propagate(self, state: Array, t: Values, t0: float) -> Array:
        chasers = unchecked.from_lvlh(self.target_state(t0), state)
        return unchecked.to_lvlh(self.target_state(t), _coast(chasers, t - t0, self.body))


def _coast(states: Array, span: float, body: Body) -> Array:
    """Inertial states after this long. One that has no mean elements follows its conic."""

    def formula(state: Values) -> list[Values]:
        start = state
        for _ in range(4):
            start = difference(start, difference(mean.osculating(start, body, 0.0), state))
        return mean.osculating(mean.drift(start, span, body), body, 0.0)

    with np.errstate(all="ignore"):
        ends = blockwise(formula, states)
    return np.where(np.isfinite(ends), ends, kepler.propagate(states, np.array(span), body.mu))
