"""Each model's own way between inertial and relative states."""

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

import relmo
from relmo.models.counterpart import exact_counterpart
from tests import reference
from tests.cases import EVERY_MODEL, START, tilted

every_case = pytest.mark.parametrize(("model", "listing"), EVERY_MODEL.values(), ids=list(EVERY_MODEL))
OFFSET = np.array([0.03, -0.05, 0.04, 2e-5, 1e-5, -3e-5])


@every_case
def test_two_inertial_states_lead_where_an_inertial_integration_does(model, listing):
    j2 = reference.J2 if listing.includes_j2 else 0
    target = reference.fly(model.target.state(), 500, j2=j2)
    chaser = model.target_state(500) + OFFSET
    start = model.relative(chaser, 500)
    # Drag rolls the frame a millionth as much as J₂, whose roll is a part in a thousand of this velocity.
    assert reference.state_error(start, reference.frame_matrix(target, j2) @ OFFSET) < 1e-5
    end = model.inertial(model.propagate(start, 2000, 500), 2000) - model.target_state(2000)
    if not isinstance(model, relmo.DifferentialDrag):  # the reference has no air
        flown = reference.fly(target + OFFSET, 2000, 500, j2) - reference.fly(target, 2000, 500, j2)
        assert reference.state_error(end, flown) < (1e-4 if isinstance(model, relmo.LinearModel) else 1e-7)


@every_case
def test_the_conversions_broadcast_and_undo_each_other(model, listing):
    states, t = np.outer([1, -2], START)[:, None], [300, -200, 0]
    back = model.relative(model.inertial(states, t), t)
    assert_allclose(back, np.broadcast_to(states, (2, 3, 6)), atol=1e-11)
    assert model.inertial(START, []).shape == (0, 6)


def test_in_thick_air_the_relative_velocity_is_the_rate_of_the_relative_position():
    model = relmo.DifferentialDrag(tilted(0.001, rp=6530, inc=1.5), 5, 5, density=lambda _: 2e-9)
    t = np.array([99.5, 100, 100.5])
    chasers = relmo.DifferentialDrag(
        relmo.Orbit.from_state(model.target.state() + 100 * OFFSET), 5, 5, density=lambda _: 2e-9
    ).target_state(t)
    before, now, after = model.relative(chasers, t)
    plain = relmo.to_lvlh(model.target_state(100), chasers[1])
    assert norm(now[3:] - (after - before)[:3]) < norm(plain[3:] - (after - before)[:3]) / 10


def test_a_users_model_gets_the_roll_of_its_own_target():
    exact = relmo.TwoBodyJ2(tilted(0.1))

    class Mine(relmo.Model):
        def target_state(self, t):
            return exact.target_state(t)

        def _propagate(self, state, t, t0):
            return exact.propagate(state, t, t0)

    t = [0, 900]
    assert_allclose(Mine(exact.target).relative(exact.inertial(START, t), t), [START, START], atol=1e-10)


@every_case
def test_a_linear_models_counterpart_has_its_target_and_forces(model, listing):
    exact = exact_counterpart(model)
    if isinstance(model, relmo.LinearModel):
        assert type(exact) is (relmo.TwoBodyJ2 if listing.includes_j2 else relmo.TwoBody)
        assert exact.target is model.target
    else:
        assert exact is None


def test_a_subclass_that_changes_the_motion_has_no_counterpart():
    class Frozen(relmo.Dang):
        def propagate(self, state, t, t0=0):
            return state

    assert exact_counterpart(Frozen(tilted(0.1))) is None
