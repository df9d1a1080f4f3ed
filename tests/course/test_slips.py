"""No wrong method is accepted, and no right answer refused, whatever a student's numbers are."""

import re

import numpy as np
import pytest

import relmo
from relmo import to_lvlh
from relmo.course import Ask, Given, define, problem, problem_ids, rubric
from relmo.course.definition import BANK
from relmo.course.feedback import as_parts

NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"


def rounded(values, figures):
    return [float(f"{value:.{figures}g}") for value in np.ravel(values)]


def key_as_printed(task):
    if task.kind == "number":
        values = re.findall(r" = (\[.*?\]|\S+)(?:[^=;]*)(?:;|$)", task.answer_text)
        return [float(number) for number in re.findall(NUMBER, " ".join(values))]
    burns = re.findall(r"Burn at ([\d,.]+) s: \((.*?)\) m/s", task.answer_text)
    return [(float(t.replace(",", "")), np.array(dv.split(", "), float) / 1000) for t, dv in burns]


def whole(task, slip):
    """A slip's answer, with the right value in each part that it is not about."""
    wrong, right = (as_parts(answer, BANK[task.id].asks) for answer in (slip, task.answer))
    if not any(map(np.any, wrong)):
        return np.concatenate(wrong)
    return np.concatenate([part if part.any() else other for part, other in zip(wrong, right, strict=True)])


@pytest.mark.parametrize("id", [id for id in problem_ids() if not BANK[id].simulation])
def test_each_known_slip_is_rejected_and_the_key_passes_as_printed(id, monkeypatch, sweep):
    monkeypatch.setattr(rubric, "_fits", lambda *_: {})  # only the verdict matters here, and naming is slow
    monkeypatch.setattr("relmo.course.problems.Problem._guessed", [])
    d = BANK[id]
    assert d.slips or d.flight
    counts = {"number": sweep(5, of=200), "design": sweep(1, of=25), "function": sweep(1, of=10)}
    for task in (problem(id), *(problem(id, f"s{k}", "c") for k in range(counts[problem(id).kind]))):
        if task.kind == "function":
            for words in d.slips(*d.trial(lambda _, low, high: 0.6 * low + 0.4 * high)):

                def slipped(*arguments, words=words):
                    wrong, right = (
                        as_parts(f, d.asks) for f in (d.slips(*arguments)[words], d.solver(*arguments))
                    )
                    return [part if part.any() else other for part, other in zip(wrong, right, strict=True)]

                monkeypatch.setattr(type(d), "without_relmo", False)  # the slips themselves may use it
                assert not task.check(slipped), words
            continue
        assert task.check(key_as_printed(task)), task.given
        if task.kind == "number":
            asked = re.search(r"Give (\d) significant", task.statement)
            figures = int(asked[1]) if asked else 3
            assert task.check(rounded(task.answer, figures)), task.given
            for words, slip in task.slips.items() if not task.superseded_by else ():
                wrong = whole(task, slip)
                if d.asks[0].choice and np.array_equal(wrong, np.ravel(task.answer)):
                    continue  # with few options, a wrong reason sometimes gives the right one
                assert not task.check(wrong) and not task.check(rounded(wrong, figures)), (words, task.given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"speed": 10_000}, "m/s"),
        ({"minutes": 15 / 60}, "minutes|seconds"),
        ({"height": 0}, "left out|height"),
    ],
)
def test_a_mistaken_given_value_is_found_by_solving_again(given, words):
    task = problem("curtis-7.7")
    assert re.search(words, task.check(rounded(BANK[task.id].solver(**task.given | given), 4)).message)


@pytest.mark.parametrize(("id", "factors"), [("miss-in-the-plane", [1e-3, 1]), ("neglected-helix", 24)])
def test_a_time_in_the_wrong_unit_is_not_blamed_on_a_length(id, factors):
    assert "unit of time" in problem(id).check(problem(id).answer * factors).message


def test_a_guess_is_worded_as_one_and_a_stray_number_seldom_gets_one():
    rng, messages = np.random.default_rng(0), []
    for task in (task for task in map(problem, problem_ids()) if task.kind == "number"):
        for _ in range(10):
            factors = np.exp(rng.choice([-1, 1]) * rng.uniform(0.06, 1, np.size(task.answer)))
            messages.append(task.check(rounded(np.ravel(task.answer) * factors, 4)).message)
    assert np.mean(["A guess" in message or "Perhaps" in message for message in messages]) < 0.05


def test_a_slip_inside_the_tolerance_is_told_from_the_answer_by_its_digits():
    define("near", title="", statement="", asks=[Ask("x")], slips=lambda: {"The near one.": 3.322})(
        lambda: 3.293
    )
    task = problem("near")
    assert all(task.check(x) for x in (3.293, 3.29, 3.3, 3.28, 3.305))
    assert all("near one" in task.check(x).message for x in (3.322, 3.32))


def test_guessing_survives_a_solver_that_never_ends_on_a_mistaken_value():
    @define("halving", title="", statement="{x}", given={"x": Given(8, "km")}, asks=[Ask("steps")])
    def halving(x):
        steps = 0
        while x != 1:
            x, steps = x / 2, steps + 1
        return steps

    assert not problem("halving").check(17)


def hidden(target, chaser):
    try:
        return to_lvlh(target, chaser)
    except Exception:
        return None


@pytest.mark.parametrize("answer", [relmo.to_lvlh, hidden, lambda a, b: relmo.frames.to_lvlh(a, b)])
def test_without_relmo_is_enforced(answer):
    assert "without relmo" in problem("write-to-lvlh").check(answer).message
