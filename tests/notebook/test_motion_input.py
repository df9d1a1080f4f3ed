import numpy as np
import pytest

import relmo
import relmo.notebook as nb

STATION = relmo.Orbit.circular(altitude=400)
MODEL, T = relmo.ClohessyWiltshire(STATION), STATION.period


def test_a_cursor_refuses_a_value_that_the_page_could_not_read():
    t = np.linspace(0.5, 1.5, 11) * T
    fig, ax = nb.figure()
    with pytest.raises(ValueError, match="cursor's path must be finite"):
        nb.Player(fig, t).cursor(ax, t, relmo.transfer_cost(MODEL, [-1, -5, 0, 0, 0, 0], t))


def test_a_still_that_crosses_the_sphere_is_not_called_a_way_to_fly():
    start, goal = [0, -0.4, 0, 0, 0, 0], [0, 0.4, 0, 0, 0, 0]
    path = relmo.optimal_rendezvous(MODEL, start, T, final=goal).trajectory(np.linspace(0, T, 200))
    assert np.linalg.norm(path[:, :3], axis=1).min() < 0.3
    page = nb.flight(MODEL, start, goal=goal, duration=2 * T, keep_out=0.3).html
    assert "One way to fly it" not in page
    assert "if there were no hazard" in page
