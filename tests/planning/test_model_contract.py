"""Planners check a state once, and learn what they need from the model and not from its class."""

import sys
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose

import relmo
from relmo import _checks
from relmo.models.base import Traits, traits
from tests.cases import EVERY_MODEL, START, tilted

GOAL = [0, -0.3, 0.1, 0, 0, 0]
TARGET = tilted(0.01)


def states_checked(job):
    """How often `as_state` is called during the job, by the name of the argument, whoever imported it."""
    counts = Counter()

    def watch(frame, event, _):
        if event == "call" and frame.f_code is _checks.as_state.__code__:
            counts[frame.f_locals["name"]] += 1

    before = sys.getprofile()
    sys.setprofile(watch)
    try:
        job()
    finally:
        sys.setprofile(before)
    return counts


@pytest.mark.parametrize("name", EVERY_MODEL)
@pytest.mark.parametrize(
    "planner",
    [
        lambda model: relmo.two_impulse(model, START, 600, final=GOAL),
        lambda model: relmo.transfer_cost(model, START, [500, 600], final=GOAL),
        lambda model: relmo.Plan(model, START, [relmo.Burn(60, [0, 1e-3, 0])], final=GOAL),
    ],
    ids=["two_impulse", "transfer_cost", "Plan"],
)
def test_the_start_and_the_goal_are_each_checked_once(planner, name):
    model = EVERY_MODEL[name].model
    expected = {"state": 1, "final": 1} | ({"target_state": 1} if traits(model).exact else {})
    assert states_checked(lambda: planner(model)) == expected


def test_explaining_a_singular_time_checks_no_state_again():
    model = relmo.TwoBody(relmo.Orbit.circular(altitude=400))

    def job():
        with pytest.raises(relmo.SingularTransferError):
            relmo.two_impulse(model, [0, -2, 1, 0, 0, 0], model.target.period / 2)

    assert states_checked(job) == {"state": 1, "target_state": 1}


def push(t, t0):
    """What a steady radial push would add to the state, if there were no orbit."""
    elapsed = np.subtract(t, t0)[..., None]
    return 1e-6 * (elapsed**2 / 2 * np.eye(6)[0] + elapsed * np.eye(6)[3])


class PushedInPublic(relmo.TwoBody):
    def propagate(self, state, t, t0=0.0):
        return super().propagate(state, t, t0) + push(t, t0)


class PushedInPrivate(relmo.TwoBody):
    def _propagate(self, state, t, t0):
        return super()._propagate(state, t, t0) + push(t, t0)


class PushedWrapper:
    def __init__(self, target):
        self.inner = relmo.TwoBody(target)

    def __getattr__(self, name):
        return getattr(self.inner, name)

    def propagate(self, state, t, t0=0.0):
        return self.inner.propagate(state, t, t0) + push(t, t0)


@pytest.mark.parametrize("kind", [PushedInPublic, PushedInPrivate, PushedWrapper])
def test_a_model_that_changes_two_body_motion_is_not_taken_for_keplerian(kind):
    model = kind(TARGET)
    assert relmo.two_impulse(relmo.TwoBody(TARGET), START, 2000).fly(model).miss_distance > 1
    assert_allclose(relmo.two_impulse(model, START, 2000).miss, 0, atol=1e-7)


def test_a_subclass_that_loses_its_target_is_an_error_and_not_a_nan():
    class Lost(relmo.TwoBody):
        def target_state(self, t):
            return super().target_state(t) * np.nan

    with pytest.raises(ValueError, match="target_state must be finite"):
        relmo.two_impulse(Lost(TARGET), START, 2000)


def test_each_kind_of_model_claims_only_what_is_true_of_it():
    assert traits(relmo.TwoBody(TARGET)) == Traits(exact=True, keplerian=True)
    assert traits(relmo.TwoBodyJ2(TARGET)) == traits(PushedInPublic(TARGET)) == Traits(exact=True)
    assert traits(relmo.DifferentialDrag(TARGET, 60, 20)) == Traits(
        exact=True, stops_at_ground=True, off_conic=True
    )
    assert traits(relmo.Dang(TARGET)) == Traits(closed_form=True)
    assert traits(relmo.Linearized(TARGET)) == traits(PushedWrapper(TARGET)) == Traits()
