import re
from fractions import Fraction

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import sympy as sp

import relmo
from relmo.course import problem, problem_ids


class Hostile:
    def __float__(self):
        raise RuntimeError

    def __call__(self, *_):
        raise SystemExit


NONSENSE = [
    None,
    ...,
    np.nan,
    np.inf,
    "6.21",
    b"",
    [],
    [[]],
    [None, 1],
    np.zeros((7, 7)),
    {},
    True,
    1j,
    Hostile(),
    0,
]
NONSENSE += [10**400, [(0, "x")], lambda *_: None, lambda: 1, [(np.nan, [0, 0, 0])], [(1e30, [0, 0, 0])]]


@pytest.mark.sampled(40)
@pytest.mark.parametrize("id", problem_ids())
def test_nonsense_is_not_correct_and_raises_nothing(id):
    task = problem(id)
    for answer in NONSENSE:
        feedback = task.check(answer)
        assert not feedback.correct and len(feedback.message) > 25


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("curtis-7.12", 0.00621, "looks like km/s"),
        ("curtis-7.7", 11200, "looks like m,"),
        ("curtis-7.18", 2.94, "ω × δr"),
        ("curtis-7.14", 1 / 3, "second burn"),
        ("curtis-7.17", [0.589, 1.75], "signs"),
        ("curtis-7.17", [-1.75, -0.589], "axes look swapped"),
        ("curtis-7.6", [97.31, -6.460], "order"),
        ("curtis-7.8", [10.9, 0.0108], "For speed: Check the unit.*rest is right"),
        ("curtis-7.12", 6.35, "Close"),
        ("curtis-7.3", [1, 0.903], "small δr"),
        ("node-drift", -0.0864, "radians"),
        ("push-at-perigee", -5.97, "Clohessy–Wiltshire"),
        ("curtis-7.4", lambda a, e, f: a * (1 - e * e) / (1 + e * np.cos(f)), "exact radius"),
        ("curtis-7.4", lambda a, e, f: 1 / 0, "ZeroDivisionError"),
        ("design-inspection-loop", [(0, [-0.113, 0, 0])], "km/s"),
        ("design-inspection-loop", [(0, [0, -1e-4, 0])], "drift"),
    ],
)
def test_a_slip_is_named(id, answer, words):
    feedback = problem(id).check(answer)
    assert not feedback.correct and re.search(words, feedback.message), feedback.message


@pytest.mark.sampled(25)
@pytest.mark.parametrize("id", [id for id in problem_ids() if problem(id).kind == "number"])
def test_feedback_never_holds_the_answer(id):
    task = problem(id, student="s1")
    for factor in (1000, -1, 1.03, 3):
        numbers = [float(n) for n in re.findall(r"\d+\.\d+", task.check(task.answer * factor).message)]
        assert not task.check(task.answer * factor).correct
        assert not np.isclose(np.abs(np.ravel(task.answer))[:, None], numbers, rtol=0.01).any()


def test_any_kind_of_number_in_any_nesting_is_accepted():
    assert problem("curtis-7.14").check(Fraction(2, 3)) and problem("curtis-7.10").check(np.array([[7]]))


def test_designs_are_flown_in_the_exact_model():
    orbit = relmo.Orbit.circular(altitude=400)
    task, start = problem("design-delivery"), [0, -30, 2, 0, 0, 0]
    tof = task.answer[1].time
    assert "Shoot" in task.check(relmo.two_impulse(relmo.ClohessyWiltshire(orbit), start, tof)).message
    assert "budget" in task.check(relmo.two_impulse(relmo.TwoBody(orbit), start, 1500)).message
    assert "second burn" in task.check(task.answer[:1]).message
    assert task.check(relmo.two_impulse(relmo.TwoBody(orbit), start, tof + 30)).correct

    ellipse = relmo.Orbit.from_elements(rp=7000, e=0.2, true_anomaly=1)
    circular = relmo.two_impulse(relmo.ClohessyWiltshire(ellipse), [0, -1.5, 0, 0, 0, 0], 3000)
    assert "ellipse" in problem("design-ellipse-rendezvous").check(circular).message


def test_a_function_that_changes_its_arguments_gains_nothing():
    def zeroes(phi, state):
        state[:] = 0
        return np.zeros(6)

    assert not problem("write-two-burns").check(zeroes).correct


def test_changing_what_a_problem_gave_you_does_not_change_the_problem():
    task = problem("curtis-7.8")
    task.given["lead"] = 0
    task.answer[:] = 0
    assert task.check([10.9, 10.8]).correct


def test_an_unknown_id_gets_suggestions():
    with pytest.raises(ValueError, match=r"curtis-7\.12"):
        problem("7.12")


def test_sympy_matrices_pandas_series_and_quantities_are_answers():
    task, right = problem("curtis-7.8"), [10.9, 10.8]
    for answer in (
        sp.Matrix(right),
        sp.Matrix([right]),
        pd.Series(right, ["unit", "v"]),
        pd.DataFrame([right]),
    ):
        assert task.check(answer).correct
    assert task.check([10_900 * u.m, 10.8]).correct and not task.check([10.9 * u.m, 10.8]).correct
    assert (
        not task.check(sp.Matrix([sp.Symbol("x"), 1])).correct and not task.check([10.9, 10.8] * u.s).correct
    )


def test_a_part_of_a_function_is_right_only_on_every_trial():
    task = problem("write-two-burns")
    calls = iter(range(99))
    assert task.check(lambda *given: (task.answer(*given)[0], [0, 0, 0])).share == 0.5
    assert task.check(lambda *given: (task.answer(*given)[0] * (next(calls) < 5), [0, 0, 0])).share == 0
