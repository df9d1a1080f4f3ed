"""A thousand students, on every problem that has personal numbers."""

from itertools import pairwise

import numpy as np
import pytest

from relmo.course import problem, problem_ids
from relmo.course.definition import BANK

STUDENTS = [f"s{number:04}" for number in range(1000)]
IN_PLANE = np.array([0, 1, 1.40673, 2])  # singular times, in periods
SINGULAR = {
    "curtis-7.12": (lambda given: given["degrees"] / 360, np.r_[IN_PLANE, 0.5]),
    "curtis-7.13": (lambda given: given["orbits"], IN_PLANE),
    "curtis-7.15": (lambda given: given["back"] / 23.934, np.r_[IN_PLANE, 0.5]),
    "curtis-7.16": (lambda given: given["hours"] / 1.49, np.r_[IN_PLANE, 0.5]),
    "curtis-7.17": (lambda given: given["orbits"], IN_PLANE),
    "curtis-7.19": (lambda given: given["degrees"] / 360, IN_PLANE),
}
SINGULAR |= {problem(id).superseded_by: entry for id, entry in SINGULAR.items() if problem(id).superseded_by}


def size(answer):
    return sum(burn.size for burn in answer) if isinstance(answer, list) else np.linalg.norm(answer)


def passes(task, answer):
    """`check`, but without the time that it takes to explain an answer that is far out."""
    far = task.kind == "number" and not np.allclose(
        answer, task.answer, rtol=0, atol=0.05 * size(task.answer)
    )
    return not far and task.check(answer).correct


@pytest.mark.sampled(40)
@pytest.mark.parametrize("id", [id for id in problem_ids() if problem(id).given])
def test_every_variant_is_solvable_and_sensible_and_few_share_an_answer(id, sweep):
    tasks = [problem(id, student, "course") for student in STUDENTS]
    distinct = list({tuple(task.given.values()): task for task in tasks}.values())
    solved = distinct[: sweep(10, of=1000)]
    usual = size(problem(id).answer)
    for task in solved:  # any InputWarning, such as an orbit inside Earth, is an error here
        assert usual / 50 < size(task.answer) < usual * 50, task.given
        assert task.check(task.answer).correct, task.given
    if id in SINGULAR:
        periods, singular = SINGULAR[id]
        assert all(np.abs(periods(task.given) - singular).min() > 0.08 for task in distinct)

    if all(ask.choice for ask in BANK[id].asks) and tasks[0].kind == "number":
        assert len({str(task.answer) for task in solved}) > 1  # a choice has few answers, but not just one
        return
    assert len(distinct) > 150
    copied = sum(passes(task, other.answer) for task, other in pairwise(tasks[: sweep(11, of=201)]))
    assert copied <= sweep(3, of=12)  # of 10, or of 200
