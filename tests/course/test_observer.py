"""The two hooks that grading uses: an observer of problems, and `Problem.judge`."""

from unittest.mock import Mock, call

import pytest

from relmo.course import Ask, Given, Problem, observer, problem
from relmo.course.definition import Definition


@pytest.fixture
def watching():
    observer.install(watching := Mock(spec=observer.Observer))
    yield watching
    observer.install(None)


def climb():
    """A problem whose answer, 12.3 if the angle is left out, only a guess can explain."""
    given = {"height": Given(12.3, "km"), "angle": Given(7, "deg")}
    details = {"id": "climb", "title": "T", "statement": "S", "given": given, "asks": [Ask("h", "km")]}
    return Problem(Definition(solver=lambda height, angle: height + angle, **details))


def test_an_observer_hears_of_each_problem_and_each_check(watching):
    task = problem("curtis-7.12b")
    feedback = task.check(6.21)
    assert feedback.correct
    assert watching.mock_calls == [call.created(task), call.checked(task, 6.21, feedback)]


def test_neither_judge_nor_a_worked_solution_counts_as_a_check(watching):
    task = problem("design-delivery")
    assert task.judge(task.answer).correct
    task.solution()
    watching.checked.assert_not_called()


def test_guessing_changes_the_message_and_can_be_skipped_without_being_lost():
    task = climb()
    quick, full = task.judge(12.3, guess=False), task.judge(12.3)
    assert not quick.correct and "A guess" not in quick.message
    assert not full.correct and "the given 7° were left out" in full.message
    assert task.check(12.3) == full


def test_check_does_not_guess_while_it_is_observed(watching):
    assert "A guess" not in climb().check(12.3).message
