import re

import numpy as np
import pytest

from relmo import Burn, ClohessyWiltshire, Orbit, TwoBody, two_impulse
from relmo.course import problem, problem_ids

STATION = Orbit.circular(altitude=400)
T = STATION.period


@pytest.mark.parametrize("student", [None, "s0", "s1"])
@pytest.mark.parametrize("id", [id for id in problem_ids() if problem(id).kind == "design"])
def test_a_designs_key_passes_as_it_is_printed(id, student):
    task = problem(id, student, "c")
    printed = re.findall(r"at ([\d,.]+) s: \((.*?)\) m/s", task.answer_text)
    burns = [(float(time.replace(",", "")), np.array(dv.split(","), float) / 1000) for time, dv in printed]
    assert task.check(burns).correct


def test_a_passage_whose_own_arc_enters_the_sphere_is_refused():
    task, push = problem("design-safe-passage"), np.array([0, 0.04802e-3, 0])
    assert re.search(r"every burn is made.* 1[67]\d\.\d m", task.check([(0, -push), (5553.6, push)]).message)
    hops = two_impulse(TwoBody(STATION), [0, -0.4, 0, 0, 0, 0], 1.95 * T, final=[0, 0.4, 0, 0, 0, 0])
    assert "every burn is made" in task.check(hops).message


def test_a_burn_at_the_deadline_rounded_to_the_second_is_in_time():
    task = problem("design-thrifty")
    assert "between" not in task.check([*task.answer, Burn(round(3 * T), [0, 0, 0])]).message
    assert "between 0 and 16661 s" in task.check([*task.answer, Burn(16662, [0, 0, 0])]).message


def test_a_parking_burn_that_was_rounded_is_told_so():
    task = problem("design-parked")
    assert "7 significant figures" in task.statement
    assert "rounded" in task.check([(0, [-4.0636e-3, -13.052e-3, 0])]).message


@pytest.mark.parametrize(
    ("kind", "place", "words"),
    [
        (ClohessyWiltshire, [0, -30, 2], "linear plan"),
        (TwoBody, [0, -30, 0], "cross-track offset"),
        (TwoBody, [0, -30, -2], "sign of z"),
        (TwoBody, [0, 30, 2], "ahead"),
        (ClohessyWiltshire, [0, 30, 2], "ahead"),
        (TwoBody, [0, -20, 2], r"from its goal\.$"),
    ],
)
def test_a_delivery_that_misses_is_told_the_true_reason(kind, place, words):
    task = problem("design-delivery")
    plan = two_impulse(kind(STATION), [*place, 0, 0, 0], task.answer[1].time)
    assert re.search(words, task.check(plan).message)
