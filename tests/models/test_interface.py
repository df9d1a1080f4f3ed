"""What every model promises. The models come from `relmo.models.catalog`."""

import copy
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from relmo import ClohessyWiltshire, GimAlfriend, InputWarning
from tests import reference
from tests.cases import EVERY_MODEL, START, tilted

LINEAR = {name: case for name, case in EVERY_MODEL.items() if hasattr(case.model, "stm")}
every_model = pytest.mark.parametrize(
    "model", [case.model for case in EVERY_MODEL.values()], ids=list(EVERY_MODEL)
)
every_linear_model = pytest.mark.parametrize(
    "model", [case.model for case in LINEAR.values()], ids=list(LINEAR)
)
times = st.floats(-9000, 9000)


@every_model
def test_states_and_unsorted_repeated_negative_times_broadcast(model):
    states = np.outer([1, 2, -1, 0.5], START)[:, None]
    t = np.array([900.0, -400, 900, 250, 3000])
    kept = states.copy(), t.copy()
    result = model.propagate(states, t, t0=250)
    assert result.shape == (4, 5, 6)
    for i, j in [(0, 1), (2, 2), (3, 4)]:
        assert_allclose(result[i, j], model.propagate(states[i, 0], t[j], 250), atol=1e-8)
    assert_allclose(result[:, 3], states[:, 0], atol=1e-10)
    assert_array_equal(states, kept[0])
    assert_array_equal(t, kept[1])


@every_model
def test_start_times_broadcast_too(model):
    result = model.propagate(START, 2000, t0=[0, 700])
    assert_allclose(result[1], model.propagate(START, 2000, 700), atol=1e-8)


@every_model
def test_integers_and_empty_times_are_accepted(model):
    assert model.propagate((1, 0, 0, 0, 0, 0), 60).shape == (6,)
    assert model.propagate(START, []).shape == model.target_state([]).shape == (0, 6)


@every_model
@pytest.mark.parametrize(
    ("state", "t", "words"),
    [
        ([1, 2, 3], 0, r"shape \(3,\)"),
        ([np.nan, 0, 0, 0, 0, 0], 0, "state must be finite"),
        (START, [0, np.inf], "t must be finite"),
        (np.zeros((4, 6)), np.zeros(5), "broadcast"),
        (None, 0, "number"),
    ],
)
def test_bad_input_is_named(model, state, t, words):
    with pytest.raises(ValueError, match=words):
        model.propagate(state, t)


@every_model
def test_a_velocity_in_metres_per_second_gets_a_warning(model):
    with pytest.warns(InputWarning, match="metres"):
        model.propagate([20, 20, 20, -20, 20, -5], 1)


@every_linear_model
def test_a_far_start_gets_a_warning_and_a_result(model):
    with pytest.warns(InputWarning, match="5%"):
        assert np.isfinite(model.propagate([0, 500, 0, 0, 0, 0], 100)).all()


@every_linear_model
@settings(max_examples=12)
@given(t0=times, t1=times, t2=times)
def test_matrices_compose_and_keep_volume(model, t0, t1, t2):
    whole = model.stm(t2, t0)
    assert reference.matrix_error(model.stm(t2, t1) @ model.stm(t1, t0), whole, model.target) < 1e-8
    first_order = isinstance(model, GimAlfriend)  # it drops terms in J₂², about 1e-6
    assert np.linalg.det(whole) == pytest.approx(1, abs=1e-5 if first_order else 1e-7)


@every_linear_model
def test_propagate_is_the_matrix_times_the_state(model):
    t = np.array([[100.0, 5000], [-300, 0]])
    assert_allclose(model.stm(t, 40) @ START, model.propagate(START, t, 40), atol=1e-9)


@pytest.mark.parametrize(("model", "listing"), LINEAR.values(), ids=list(LINEAR))
def test_the_error_falls_as_the_square_of_the_separation(model, listing):
    j2 = reference.J2 if listing.includes_j2 else 0

    def error(state):
        exact = reference.relative_motion(model.target.state(), state, 5000, j2=j2)
        return np.linalg.norm((model.propagate(state, 5000) - exact)[:3])

    assert error(10 * START) / error(START) == pytest.approx(100, rel=0.01)


@every_linear_model
@pytest.mark.parametrize("t0", [0, -900, 4000])
def test_the_far_start_warning_begins_at_5_percent_of_the_radius_at_t0(model, t0):
    edge = 0.05 * np.linalg.norm(model.target_state(t0)[:3]) * np.array([0.6, 0, 0.8, 0, 0, 0])
    for share, expected in ((0.5, 0), (0.9999, 0), (1.0001, 1)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model.propagate(share * edge, t0, t0)
        assert len(caught) == expected


def test_a_subclass_keeps_its_own_check_and_its_own_target():
    class Strict(ClohessyWiltshire):
        def _check_start(self, state, target):
            raise ValueError("looked at")

    class Sunken(ClohessyWiltshire):
        def target_state(self, t):
            return super().target_state(t) / 2

    with pytest.raises(ValueError, match="looked at"):
        Strict(tilted(0)).propagate(START, 60)
    with pytest.warns(InputWarning, match="5%"):
        Sunken(tilted(0)).propagate([0, 200, 0, 0, 0, 0], 60)


@every_linear_model
def test_a_single_matrix_is_the_one_found_among_many_whatever_came_before(model):
    starts = [40, 700, 700, 40]
    for t0, phi in zip(starts, model.stm(2000, starts), strict=True):
        assert reference.matrix_error(model.stm(2000, t0), phi, model.target) < 1e-11


@every_model
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copied_model_flies_the_same_and_its_arrays_are_frozen(model, clone):
    twin = clone(model)
    assert_array_equal(twin.propagate(START, 300, 20), model.propagate(START, 300, 20))
    held = [*vars(twin).values(), *vars(twin.target).values()]
    assert {value.flags.writeable for value in held if isinstance(value, np.ndarray)} == {False}
