"""Each limit that decides the mark for numbers or for a function, from just inside and just outside."""

import sys

import astropy.units as u
import numpy as np
import pint
import pytest

import relmo
from relmo.course import Ask, Feedback, Problem
from relmo.course.definition import Definition


def task(solver, asks=None, statement="", **details):
    asks = asks or [Ask("x")]
    return Problem(Definition(id="t", title="", statement=statement, solver=solver, asks=asks, **details))


def function_task(solver=lambda x: 5 * x, **details):
    return task(solver, trial=lambda pick: (pick("x", 1, 2),), **details)


@pytest.mark.parametrize("right", [731.0, -0.00731])
@pytest.mark.parametrize("details", [{}, {"tolerance": 0.002}, {"tolerance": 1e-10}])
def test_a_number_may_be_out_by_the_tolerance_on_either_side(right, details):
    problem, tolerance = task(lambda: right, **details), details.get("tolerance", 0.01)
    for error in tolerance, -tolerance:
        assert problem.check(right * (1 + 0.999 * error)).share == 1
        assert problem.check(right * (1 + 1.001 * error)).share == 0


def test_an_error_of_exactly_the_tolerance_is_accepted():
    assert task(lambda: 100).check(101) and task(lambda: 100).check(99)


@pytest.mark.parametrize(("axis", "allowed"), [(0, 0.3), (1, 0.4), (2, 0.05)])
def test_a_component_is_judged_by_its_own_size_or_by_a_tenth_of_the_vectors(axis, allowed):
    right = np.array([30.0, -40.0, 0.0])
    problem, error = task(lambda: right, [Ask("r", "km", 3)]), allowed * np.eye(3)[axis]
    assert problem.check(right + 0.999 * error) and not problem.check(right + 1.001 * error)


def test_a_large_part_does_not_loosen_the_tolerance_of_a_small_one():
    problem = task(lambda: [1e6, 1], [Ask("a"), Ask("b")])
    assert problem.check([1e6, 1.0099]) and not problem.check([1e6, 1.0101])


def test_an_answer_of_zero_may_be_out_by_1e_minus_9():
    assert task(lambda: 0).check(0.999e-9) and not task(lambda: 0).check(-1.001e-9)


@pytest.mark.parametrize(
    ("right", "slip", "refused", "accepted"),
    [
        # An answer is the slip's if it is within 0.07% of it, plus half a unit in its own last figure.
        (1000, 1005, [1004.297, 1005.703], [1004.295, 1005.705]),
        (-1000, -1005, [-1004.297], [-1004.295]),
        (2000, 2008.1, [2009, 2010], [2006, 2011]),
        (200, 201.63, [201], [201.4]),
        (200, 201.65, [201.6], [201]),
        # An answer that could be the right one rounded gets the benefit of the doubt.
        (1000, 1001, [1000.701], [1000.699]),
        (200.4, 200, [200.1], [200]),
        (9.96, 10, [10.001], [10]),
    ],
)
def test_a_slip_inside_the_tolerance_is_refused_only_if_the_digits_are_its_own(
    right, slip, refused, accepted
):
    problem = task(lambda: right, slips=lambda: {"A slip.": slip})
    assert not any(map(problem.check, refused)) and all(map(problem.check, accepted))


@pytest.mark.parametrize(("right", "slip", "answer"), [(220, 211, 210), (190, 200, 200)])
def test_an_answers_trailing_zeros_are_read_in_its_favour(right, slip, answer):
    assert task(lambda: right, tolerance=0.1, slips=lambda: {"A slip.": slip}).check(answer)


def test_the_allowance_for_rounding_is_never_more_than_the_tolerance():
    assert not task(lambda: 1000, tolerance=1e-4).check(1000.101)
    problem = task(lambda: 1000, tolerance=1e-4, slips=lambda: {"A slip.": 1000.2})
    assert problem.check(1000.099)


def test_a_vector_is_a_slips_only_if_every_component_is():
    slips = {"Far off.": [1, 1], "Near.": [1005, 2010]}
    problem = task(lambda: [1000, 2000], [Ask("r", size=2)], slips=lambda: slips)
    assert not problem.check([1005, 2010]) and problem.check([1005, 2005])


def test_a_component_of_zero_is_taken_as_exact_and_not_as_rounded():
    problem = task(lambda: [100, 0.05], [Ask("r", size=2)], slips=lambda: {"A slip.": [100, 0]})
    assert not problem.check([100, 0]) and problem.check([100, 0.02])


def test_a_slip_about_one_part_costs_only_that_part():
    problem = task(lambda: [1000, 2000], [Ask("a"), Ask("b")], slips=lambda: {"A slip.": [0, 2010]})
    assert problem.check([1005, 2010]).parts == (True, False)
    assert problem.check([1005, 2000])


@pytest.mark.parametrize(
    ("answer", "share"),
    [([1, 2, 3, 4], 1), ([9, 2, 3, 4], 2 / 3), ([1, 2, 9, 9], 1 / 3), ([9, 9, 3, 9], 0), ([1, 2, 3], 0)],
)
def test_each_part_earns_an_equal_share_and_only_all_of_them_are_correct(answer, share):
    feedback = task(lambda: [1, 2, 3, 4], [Ask("a"), Ask("b", size=2), Ask("c")]).check(answer)
    assert (feedback.share, feedback.correct, bool(feedback)) == (share, share == 1, share == 1)


def test_a_verdict_may_be_given_as_numpys_booleans():
    feedback = Feedback(np.False_, "", np.array([True, False]))
    assert not feedback and feedback.share == 0.5 and Feedback(np.True_, "").correct is True


def test_a_verdict_with_one_part_or_none_is_all_or_nothing():
    assert [Feedback(True, "").share, Feedback(False, "").share, Feedback(False, "", (False,)).share] == [
        1,
        0,
        0,
    ]


@pytest.mark.parametrize(
    "answer", [True, np.True_, np.complex128(1), "1", b"1", b"\x01", [1, 1], [], [1, None], [1, ...], np.nan]
)
def test_what_is_not_one_real_number_is_not_read_as_one(answer):
    assert not task(lambda: 1).check(answer)


@pytest.mark.parametrize("answer", [[True, 2.0], range(1, 3)])
def test_an_answer_is_not_coerced_into_an_array(answer):
    assert not task(lambda: [1, 2], [Ask("r", size=2)]).check(answer)


def test_each_quantity_is_converted_to_the_unit_of_its_own_place():
    problem = task(lambda: [60, 1, 2], [Ask("t", "s"), Ask("r", "km", 2)])
    units = pint.UnitRegistry(None)
    units.define("meter = [length] = m")
    units.define("kilometer = 1000 m = km")
    assert problem.check([60, [1000, 2000] * u.m]) and problem.check([1 * u.min, 1, 2000 * units.m])
    assert not problem.check([60, [1, 2] * u.m]) and not problem.check([60, 1, 2 * units.m])


def test_an_answer_may_hold_1000_numbers():
    assert task(lambda: np.ones(1000), [Ask("x", size=1000)]).check(np.ones(1000))


def test_an_answer_may_be_nested_five_deep():
    assert task(lambda: 1).check([[[[[1]]]]]) and not task(lambda: 1).check([[[[[[1]]]]]])


def test_warnings_raised_by_an_answer_do_not_cost_its_mark():
    assert function_task().check(lambda x: 5 * x + 1 / (np.float64(1) / 0))


@pytest.mark.parametrize("tolerance", [0.01, 1e-6])
def test_a_functions_result_may_be_out_by_the_tolerance(tolerance):
    problem = function_task(tolerance=tolerance)
    assert problem.check(lambda x: 5 * x * (1 + 0.999 * tolerance))
    assert not problem.check(lambda x: 5 * x * (1 + 1.001 * tolerance))


def test_a_functions_slip_inside_the_tolerance_is_refused():
    problem = function_task(slips=lambda x: {"A slip.": 5.025 * x})
    assert not problem.check(lambda x: 5.025 * x) and problem.check(lambda x: 4.975 * x)


def test_a_function_is_tried_on_eight_different_arguments():
    seen = []
    assert function_task().check(lambda x: seen.append(x) or 5 * x)
    assert len(seen) == len(set(seen)) == 8


@pytest.mark.parametrize(
    ("faults", "share"),
    [
        ({0: [0, 1]}, 0.5),
        ({7: [0, 1]}, 0.5),
        ({0: [0, 1], 3: [0, 1]}, 0.5),
        ({0: [0, 1], 7: [1, 0]}, 0),
        ({7: [0, 0]}, 0),
        ({0: [0, 1], 7: [np.nan, 1]}, 0),
        ({0: [0, 1], 7: "raises"}, 0),
        ({7: "raises"}, 0),
    ],
)
def test_a_function_earns_the_parts_that_are_right_on_every_trial(faults, share):
    problem, trials = function_task(lambda x: [x, 2 * x], asks=[Ask("a"), Ask("b")]), iter(range(8))
    feedback = problem.check(lambda x: np.multiply([x, 2 * x], faults.get(next(trials), 1)))
    assert (feedback.correct, feedback.share) == (False, share)


def test_a_function_a_solver_and_its_slips_may_each_change_their_arguments():
    def double(v):
        v *= 2
        return v

    def slips(v):
        return {"A slip.": double(v) * 1.005}

    problem = task(double, trial=lambda pick: (np.array([pick("x", 1, 2)]),), slips=slips)
    assert problem.check(double) and not problem.check(lambda v: 2.01 * v)


def test_a_simulation_alone_judges_its_function_and_gives_the_parts():
    def simulation(function, pick):
        passed = function(pick("x", 3, 4)) > 0, function(0) > 0
        return Feedback(all(passed), "", passed)

    problem = function_task(simulation=simulation)
    assert [problem.check(f).share for f in (lambda x: 1, lambda x: 5 * x, lambda x: 1 / 0)] == [1, 0.5, 0]


@pytest.mark.parametrize("simulation", [None, lambda function, _: Feedback(function(1) == 5, "")])
def test_calling_relmo_costs_the_mark_only_where_the_statement_forbids_it(simulation):
    def with_relmo(x):
        return 5 * x * relmo.Burn(0, [1, 0, 0]).size

    def with_numpy(x):
        return 5 * x * np.linalg.norm([1, 0, 0]) * Ask("the course's own classes are allowed").size

    strict = function_task(statement="Do it without `relmo`.", simulation=simulation)
    profiler = sys.getprofile()
    assert strict.check(with_numpy) and not strict.check(with_relmo) and sys.getprofile() is profiler
    assert function_task(simulation=simulation).check(with_relmo)
    assert not strict.check(lambda x: 4 * x) and not strict.check(5)
