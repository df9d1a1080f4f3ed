"""A model that keeps account of the work that it is asked to do."""

import numpy as np


class Counted:
    """Stands in for a model. ``seconds`` is the time that an integrator would have had to cover."""

    def __init__(self, model):
        self.model, self.calls, self.seconds = model, 0, 0.0

    def __getattr__(self, name):
        found = getattr(self.model, name)
        if name not in ("propagate", "stm"):
            return found

        def counted(*arguments):
            t, t0 = np.broadcast_arrays(*arguments[-2:])
            self.calls += 1
            self.seconds += sum(np.abs(t[t0 == start] - start).max() for start in np.unique(t0))
            return found(*arguments)

        return counted
