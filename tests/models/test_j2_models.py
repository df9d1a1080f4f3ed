import numpy as np
import pytest
import scipy.integrate
from numpy.testing import assert_allclose

from relmo import Body, GimAlfriend, Linearized, TwoBodyJ2, YamanakaAnkersen, two_impulse
from relmo.models import track
from tests import reference
from tests.cases import START, tilted

J2, CRITICAL = reference.J2, np.arccos(np.sqrt(0.2))
ORBITS = {
    "circular": tilted(0, rp=6678),
    "equatorial": tilted(0, inc=0, rp=6678),
    "retrograde": tilted(0.1, inc=np.pi),
    "polar": tilted(0.01, inc=np.pi / 2),
    "critical": tilted(0.05, inc=CRITICAL),
    "nearly critical": tilted(0.5, inc=1.04),
    "Molniya": tilted(0.74, f=0, inc=CRITICAL, rp=6878),
    "transfer": tilted(0.73, f=0, inc=0.12, rp=6678),
}


@pytest.mark.sampled(3)
@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
def test_the_j2_matrices_match_the_variational_equations_and_a_keplerian_one_does_not(orbit):
    without_j2 = []
    for t, t0 in orbit.period * np.array([[1.3, 0], [1, 0], [-0.4, 0.3]]):
        expected = reference.variational_matrix(orbit.state(), t, t0, J2)
        assert reference.matrix_error(Linearized(orbit, j2=True).stm(t, t0), expected, orbit) < 1e-8
        assert reference.matrix_error(GimAlfriend(orbit).stm(t, t0), expected, orbit) < 2e-4
        without_j2.append(reference.matrix_error(YamanakaAnkersen(orbit).stm(t, t0), expected, orbit))
    assert max(without_j2) > 1e-3


@pytest.mark.parametrize(("e", "inc"), [(0, 0), (0.3, 0.9), (0.8, CRITICAL)])
def test_for_a_sphere_gim_alfriend_is_yamanaka_ankersen(e, inc):
    orbit = tilted(e, inc=inc, body=Body(reference.MU, reference.RADIUS))
    t = 2.6 * orbit.period
    assert (
        reference.matrix_error(GimAlfriend(orbit).stm(t, 500), YamanakaAnkersen(orbit).stm(t, 500), orbit)
        < 1e-10
    )


@pytest.mark.parametrize("e", [0, 0.4, 1.5])
def test_two_body_j2_matches_integration_in_the_rolling_frame(e):
    orbit, states, times = tilted(e), np.outer([1, 50], START), [9000, -2000]
    for state, t, result in zip(states, times, TwoBodyJ2(orbit).propagate(states, times, 600), strict=True):
        assert (
            reference.state_error(result, reference.relative_motion(orbit.state(), state, t, 600, J2)) < 1e-8
        )


def test_each_j2_model_moves_the_target_with_j2():
    orbit = tilted(0.1)
    expected = reference.fly(orbit.state(), 9000, j2=J2)
    for model, km in [
        (TwoBodyJ2(orbit), 1e-7),
        (Linearized(orbit, j2=True), 1e-7),
        (GimAlfriend(orbit), 0.1),
    ]:
        assert_allclose(model.target_state([0, 9000]), [orbit.state(), expected], rtol=0, atol=km)
    assert np.linalg.norm((orbit.state(9000) - expected)[:3]) > 10


def test_shooting_works_under_j2():
    orbit = tilted(0.1)
    plan = two_impulse(TwoBodyJ2(orbit), 10 * START, 4000, t0=300)
    assert np.abs(reference.fly_plan(orbit.state(), plan, J2)).max() < 1e-6


def test_gim_alfriend_refuses_an_open_orbit_and_names_a_model_that_works():
    with pytest.raises(ValueError, match="TwoBodyJ2"):
        GimAlfriend(tilted(1))


def test_an_endless_integration_is_refused_at_once():
    with pytest.raises(ValueError, match="10,000"):
        TwoBodyJ2(tilted(0)).propagate(START, 1e9, 1e9 - 5)


def forget_tracks():
    track._checkpoints.cache_clear()
    track._stretch.cache_clear()


def test_the_target_is_in_the_same_place_whatever_was_asked_before():
    model, times = TwoBodyJ2(tilted(0.2)), [9000.0, -5000, 0, 13, 4000, -1]
    forget_tracks()
    together = model.target_state(times)
    for order in (times, sorted(times, key=abs)):
        forget_tracks()
        singly = {t: model.target_state(t) for t in order}
        assert [singly[t].tolist() for t in times] == together.tolist()
    track._stretch.cache_clear()  # as when a long flight has pushed the early stretches out
    assert model.target_state(times).tolist() == together.tolist()
    for i in (0, 1):
        assert_allclose(together[i], reference.fly(model.target.state(), times[i], j2=J2), atol=1e-6)


@pytest.mark.parametrize("model", [TwoBodyJ2(tilted(0.1)), Linearized(tilted(0.1), j2=True)])
@pytest.mark.parametrize("leg", [500, -500])
def test_a_flight_in_legs_integrates_the_target_only_once(model, leg, monkeypatch):
    calls, solver = [], scipy.integrate.DOP853

    def counting(rates, *more, **options):
        return solver(lambda *arguments: calls.append(1) or rates(*arguments), *more, **options)

    monkeypatch.setattr(scipy.integrate, "DOP853", counting)
    forget_tracks()
    model.target_state(9 * leg)
    at_once = len(calls)
    forget_tracks()
    for k in range(10):
        model.propagate(START, (k + 1) * leg, k * leg)
    assert len(calls) == 2 * at_once > 0
