"""The problems of chapter 4, against inertial integrations and against slips worked separately."""

import numpy as np
import pytest
from numpy.linalg import det, matrix_rank, norm, solve
from numpy.testing import assert_allclose

from relmo import Burn
from relmo.course import problem
from relmo.course.definition import BANK
from tests import reference


def integrated(n, nt):
    """The transition matrix about a circular orbit."""
    target = reference.state_from_elements((reference.MU / n**2) ** (1 / 3), 0, 0.5, 1, 0, 2)
    return reference.variational_matrix(target, nt / n)


def rendezvous_cost(phi, r, v):
    depart = solve(phi[:3, 3:], -phi[:3, :3] @ r)
    return norm(depart - v) + norm(phi[3:] @ np.r_[r, depart])


def test_the_cost_from_three_directions_agrees_with_integration():
    task = problem("curtis-7.12b", "s1", "c")
    radius, offset, speed, degrees = task.given.values()
    phi = integrated(np.sqrt(398_600 / radius**3), np.radians(degrees))
    assert task.answer == pytest.approx(rendezvous_cost(phi, np.full(3, 1000 * offset), [0, 0, speed]))


def test_the_return_to_the_slot_agrees_with_integration():
    task, n = problem("curtis-7.15b", "s1", "c"), np.sqrt(398_600 / 42_164**3)
    below, ahead, since, back = task.given.values()
    out, r = integrated(n, n * 3600 * since), 1000 * np.array([-below, ahead, 0])
    now = out[3:, 3:] @ solve(out[:3, 3:], r)
    assert task.answer == pytest.approx(rendezvous_cost(integrated(n, n * 3600 * back), r, now))


def test_one_round_of_shooting_undoes_the_miss():
    task = problem("one-shot", "s1", "c")
    period, degrees, high, long = task.given.values()
    n = 2 * np.pi / (60 * period)
    rv = integrated(n, np.radians(degrees))[:2, 3:5]
    assert task.answer[0] == pytest.approx(det(n * rv))
    assert_allclose(rv @ task.answer[1:] / 1000, [-high, -long])


@pytest.mark.parametrize("orbits", [0.5, 0.75, 1])
def test_transfers_are_counted_as_the_rank_of_the_integrated_matrix_says(orbits):
    phi = integrated(1e-3, 2 * np.pi * orbits)

    def option(block, miss):
        rank = matrix_rank(block, 1e-6)
        return 1 if rank == len(block) else 2 if matrix_rank(np.c_[block, miss], 1e-6) == rank else 3

    for above, aside in (0, 0), (0, 0.5), (0.5, 0), (0.5, 0.5):
        miss, rv = phi[:3, :3] @ [above, -2, aside], 1e-3 * phi[:3, 3:]
        counted = option(rv[:2, :2], miss[:2]), option(rv[2:, 2:], miss[2:])
        assert BANK["how-many-transfers"].solver(above, aside, orbits) == counted


def test_the_arrival_velocity_after_a_quarter_orbit_is_exactly_zero():
    assert BANK["curtis-7.13"].solver(0.25)[1] == 0


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("curtis-7.14", 2, "gap ÷ time"),
        ("curtis-7.19b", 2.914, "radial part"),
        ("curtis-7.20b", 2.5, "brings it to rest"),
        ("how-many-transfers", [3, 3], "not always mean impossible"),
        ("one-shot", [22.88, -230, -20.86], "double the miss"),
    ],
)
def test_a_slip_in_chapter_4_is_named(id, answer, words):
    feedback = problem(id).check(answer)
    assert not feedback.correct and words in feedback.message, feedback.message


def test_taking_below_as_positive_is_named():
    task = problem("curtis-7.15b", "s7", "c")
    wrong = BANK[task.id].solver(**task.given | {"below": -task.given["below"]})
    assert "Below is negative x" in task.check(wrong).message


def test_a_delivery_is_told_of_a_reversed_stop_of_minutes_and_of_rounding():
    task = problem("design-delivery")
    first, last = task.answer
    assert "Reverse it" in task.check([first, Burn(last.time, -last.dv)]).message
    assert "minutes" in task.check([first, Burn(last.time / 60, last.dv)]).message
    assert "five figures" in task.check([Burn(0, first.dv.round(5)), last]).message


@pytest.mark.parametrize("id", ["curtis-7.14", "curtis-7.13b", "curtis-7.20b", "wait-for-hohmann"])
def test_slips_that_give_one_answer_share_one_message(id):
    answers = [tuple(np.round(wrong, 6).flat) for wrong in problem(id).slips.values()]
    assert len(set(answers)) == len(answers)
