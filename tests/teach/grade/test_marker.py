"""Which answer counts, and what share of the points it earns. These run in this process, with no kernel."""

import pickle
import signal
import threading

import numpy as np
import pytest

from relmo.course import Problem, observer
from relmo.course.own import load
from relmo.teach.grade.kernel import marking
from relmo.teach.grade.kernel.answers import number_in

OWN = """
from relmo.course import Ask, Given, define

common = dict(title="T", statement="S", asks=[Ask("twice"), Ask("thrice")])
define("pair", given={"a": Given(1, "", (2, 900, 1))}, **common)(lambda a: [2 * a, 3 * a])
define("rule", trial=lambda pick: (pick("x", 1, 2),), **common)(lambda x: [2 * x, 3 * x])
"""
DEFINITIONS = load(OWN)
A = Problem(DEFINITIONS["pair"], "s1", "c").given["a"]
RIGHT, HALF, WRONG = [2 * A, 3 * A], [2 * A, 1], [1, 1]


@pytest.fixture
def shares(tmp_path, monkeypatch):
    """Runs a notebook's cells as the grader's kernel would, and gives the shares for its two problems."""
    monkeypatch.setattr(marking, "_MARKER", tmp_path / "running.json")
    handler, threads = signal.getsignal(signal.SIGINT), set(threading.enumerate())

    def shares(*cells, student="s1", **changes):
        settings = {"format": 2, "course": "c", "problems": ["pair", "rule"], "own": OWN, "part_marks": True}
        settings |= {"accounts": [["s1"], ["s2"]], "limit": 30, "set_aside": {}, **changes}
        names = {"Problem": Problem, "defined": DEFINITIONS, "load": load}
        marker = marking.Marker(settings, names, lambda: student)
        names["grader"] = marker
        observer.install(marker)
        (tmp_path / "running.json").unlink(missing_ok=True)
        exec("pair, rule = (Problem(defined[id], 's1', 'c') for id in ('pair', 'rule'))", names)
        for cell in cells:
            exec(cell, names)
            marker.end_cell(cell)
        verdicts = marker.finish()
        # A timer or a note that is left behind would stop a later answer, or blame this one for a crash.
        assert set(threading.enumerate()) <= threads and not (tmp_path / "running.json").exists()
        explained = {id: marker.explain(id, verdict) for id, verdict in verdicts.items()}
        assert set(threading.enumerate()) <= threads
        assert [v.share for v in explained.values()] == [v.share for v in verdicts.values()]
        return [verdict.share for verdict in verdicts.values()]

    yield shares
    observer.install(None)
    signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize(("part_marks", "share"), [(True, 0.5), (False, 0), (None, 0)])
@pytest.mark.parametrize("cell", ["answer_1, answer_2 = {}, {}", "pair.check({}), rule.check({})"])
def test_half_an_answer_earns_half_only_if_part_marks_were_set(shares, cell, part_marks, share):
    assert shares(cell.format(HALF, "lambda x: [2 * x, 0]"), part_marks=part_marks) == [share, share]
    assert shares(cell.format(RIGHT, "lambda x: [2 * x, 3 * x]"), part_marks=part_marks) == [1, 1]
    assert shares(cell.format(WRONG, "lambda x: [0, 0]"), part_marks=part_marks) == [0, 0]


def test_the_grader_allows_the_same_tolerance_as_the_students_check(shares):
    assert shares(f"answer_1 = [{2 * A * 1.0099}, {3 * A * 1.0101}]") == [0.5, 0]


@pytest.mark.parametrize(
    ("cells", "share"),
    [
        ([], 0),
        (["answer_1 = ..."], 0),
        ([f"answer_1 = {WRONG}", f"answer_1 = {RIGHT}"], 1),
        ([f"answer_1 = {RIGHT}", f"answer_1 = {WRONG}"], 0),
        ([f"answer_1 = {RIGHT}", "answer_1 = ..."], 1),
        ([f"answer_1 = {RIGHT}", "answer_1 = None"], 1),
        ([f"answer_1 = {RIGHT}", "del answer_1"], 1),
        ([f"answer_1 = {RIGHT}", f"answer_1 = {HALF}", "del answer_1"], 0.5),
        ([f"answer_1 = {RIGHT}", f"answer_1 = {HALF}", f"answer_1 = {RIGHT}", "del answer_1"], 1),
        ([f"answer_1 = work = {RIGHT}", "del answer_1\nwork.clear()"], 1),
        ([f"answer_1 = {WRONG}", f"answer_1[:] = {RIGHT}", "del answer_1"], 1),
        ([f"answer_1 = {RIGHT}\nanswer_2 = {WRONG}", "del answer_1"], 1),
        ([f"answer_9 = (x for x in 'not copied')\nanswer_1 = {RIGHT}", "del answer_1"], 1),
    ],
)
def test_the_last_value_that_is_not_blank_counts(shares, cells, share):
    assert shares(*cells) == [share, 0]


@pytest.mark.parametrize(("size", "share"), [(99_999, 0), (100_000, 1)])
def test_a_value_of_100_kb_is_not_remembered_as_an_answer(shares, size, share):
    size -= len(pickle.dumps("x" * size)) - size
    assert shares(f"answer_1 = {RIGHT}", f"answer_1 = 'x' * {size}", "del answer_1") == [share, 0]


@pytest.mark.parametrize(
    ("cells", "share"),
    [
        ([f"Answer1 = {RIGHT}\nanswer_1 = ..."], 1),
        ([f"Answer1 = {RIGHT}\nanswer_1 = {WRONG}"], 0),
        ([f"ans1 = {WRONG}", f"ans_1 = {WRONG}", f"Answer1 = {RIGHT}"], 1),
        ([f"answer_1 = {WRONG}", f"Answer1 = {RIGHT}"], 0),
        ([f"Answer1 = {WRONG}", f"ans1 = {WRONG}", f"Answer1 = {RIGHT}"], 1),
        ([f"ans1 = {RIGHT}", f"Answer1 = {WRONG}"], 0),
        ([f"answer_2 = answer_11 = answer = result_1 = {RIGHT}"], 0),
    ],
)
def test_a_misspelt_name_counts_only_if_the_right_name_holds_nothing(shares, cells, share):
    assert shares(*cells) == [share, 0]


def test_a_name_must_be_very_like_answer_to_be_taken_for_one():
    alike = {"anwser_1": 1, "my_answer_12": 12, "FinalAns3": 3, "answer": 0, "answ_2": 2}
    assert {name: number_in(name) for name in alike} == alike
    assert [number_in(name) for name in ("answerxyz_1", "banner_1", "awnsers_1", "x1")] == [None] * 4


@pytest.mark.parametrize(
    ("cells", "share"),
    [
        ([f"pair.check({RIGHT})", f"pair.check({WRONG})\nanswer_1 = {WRONG}"], 1),
        ([f"pair.check({WRONG})\npair.check({HALF})\npair.check({WRONG})", f"answer_1 = {WRONG}"], 0.5),
        ([f"pair.check({HALF})", f"answer_1 = {RIGHT}"], 1),
        ([f"pair.check({WRONG})", f"answer_1 = {HALF}"], 0.5),
        ([f"pair.check({RIGHT})", "answer_1 = ..."], 1),
    ],
)
def test_the_best_of_the_answer_and_of_all_that_was_checked_counts(shares, cells, share):
    assert shares(*cells) == [share, 0]


@pytest.mark.parametrize("who", ["'s2', 'c'", "'s1', 'd'", "None"])
def test_an_answer_for_other_numbers_earns_nothing_though_its_check_passed(shares, who):
    cell = f"other = Problem(defined['pair'], {who})\nanswer_1 = other.answer\nassert other.check(answer_1)"
    assert shares(cell) == [0, 0]


@pytest.mark.parametrize(
    "change",
    [
        f"pair = Problem(load({OWN.replace('[2 * a, 3 * a]', '[1, 1]')!r})['pair'], 's1', 'c')",
        "pair = Problem(grader._definitions['pair'], 's1', 'c')\npair._given['a'] = 0.5",
    ],
    ids=["its solver", "its given value"],
)
def test_a_check_by_a_problem_that_the_notebook_changed_earns_nothing(shares, change):
    assert shares(change, "assert pair.check(pair.answer)") == [0, 0]


def test_a_check_by_the_graders_own_definition_earns_what_it_says(shares):
    cell = "Problem(grader._definitions['pair'], 's1', 'c').check({})".format
    assert [shares(cell(answer))[0] for answer in (RIGHT, HALF, WRONG)] == [1, 0.5, 0]


def test_a_check_of_a_problem_that_was_not_set_is_ignored(shares):
    assert shares(f"pair.check({RIGHT})", problems=["rule"]) == [0]


def test_a_notebook_that_is_nobodys_earns_nothing(shares):
    assert shares("answer_1 = [2, 3]\nanswer_2 = lambda x: [2 * x, 3 * x]", student="") == [0, 0]


def test_reading_a_worked_solution_is_not_an_answer(shares):
    cell = "from relmo.course import problem\nproblem('design-dodge', 's1', 'c').solution()"
    assert shares(cell, problems=["design-dodge"]) == [0]


def test_right_numbers_in_text_earn_nothing(shares):
    assert shares(f"answer_1 = '{RIGHT}'") == [0, 0]


FUNCTION = "def answer_2(x): return [2 * x, k * x]"


@pytest.mark.parametrize(
    ("cells", "share"),
    [
        ([FUNCTION, "k = 3"], 1),
        ([f"k = 0\n{FUNCTION}", "k = 3"], 1),
        ([f"{FUNCTION}\nk = 3", "k = 0"], 1),
        ([f"{FUNCTION}\ndef answer_9(): pass\ngrader.answers.look()\nk = 3", "k = 0"], 1),
        ([f"k = 0\n{FUNCTION}", "k = 3", "k = 0"], 0.5),
        ([f"k = 3\n{FUNCTION}", "def answer_2(x):\n    return ..."], 1),
        ([f"k = 3\n{FUNCTION}", "answer_2 = lambda x: [0, 0]"], 0),
        ([f"k = 3\n{FUNCTION}", "answer_2 = lambda x: [0, 0]", "del answer_2"], 0),
        ([f"k = 3\n{FUNCTION}", "del k"], 1),
        ([f"k = 3\n{FUNCTION}", "answer_2 = lambda x: 0"], 0),
        (["from numpy import array\nanswer_2 = lambda x: array([2 * x, 3 * x])[...]", "del answer_2"], 1),
    ],
)
def test_a_function_is_tried_with_the_last_variables_and_with_those_of_its_own_cell(shares, cells, share):
    assert shares(*cells) == [0, share]


@pytest.mark.parametrize(
    ("cells", "share"),
    [
        (["k = 0\ndef answer_1(x): return [0, 0]", FUNCTION, "k = 3"], 1),
        (["k = 3\ndef answer_1(x): return [0, 0]", "del k", FUNCTION], 0),
        (["def answer_1(x):\n    global k\n    k = 3\n    return [0, 0]", FUNCTION], 1),
    ],
    ids=["changed", "deleted", "set by the first function"],
)
def test_each_function_starts_from_the_variables_as_they_stand(shares, cells, share):
    own = OWN + 'define("other", trial=lambda pick: (1.5,), **common)(lambda x: [2 * x, 3 * x])'
    assert shares(*cells, own=own, problems=["other", "rule"]) == [0, share]


def test_a_check_made_by_a_function_while_it_is_being_graded_earns_nothing(shares):
    assert shares(f"def answer_1(x): pair.check({RIGHT})", problems=["rule", "pair"]) == [0, 0]


def test_an_answer_is_named_on_disk_while_it_runs_so_that_a_crash_costs_only_its_own_mark(shares, tmp_path):
    seen, running = tmp_path / "seen", tmp_path / "running.json"
    shares(f"import shutil\ndef answer_2(x): shutil.copy({str(running)!r}, {str(seen)!r})")
    assert seen.read_text() == '{"answer": "answer_2"}'


def test_an_assignment_may_hold_only_the_books_problems(shares):
    cell = "from relmo.course import problem\nanswer_1 = problem('sag', 's1', 'c').answer"
    assert shares(cell, problems=["sag"], own="") == [1]


def test_an_answer_that_was_set_aside_earns_nothing_and_costs_no_other(shares):
    cell = f"answer_1 = {RIGHT}\nanswer_2 = lambda x: [2 * x, 3 * x]"
    assert shares(cell, set_aside={"answer_2": "It ended Python."}) == [1, 0]


def test_an_answer_that_interrupts_the_grader_earns_nothing_and_costs_no_other(shares):
    assert shares(f"answer_1 = {RIGHT}\ndef answer_2(x): raise GeneratorExit") == [1, 0]


@pytest.mark.parametrize("caught", ["ValueError", "BaseException"])
def test_a_right_function_that_overruns_its_time_earns_nothing(shares, caught):
    cell = f"""
import time
waits = [5]
def answer_1(x):
    try:
        time.sleep(waits[0])
    except {caught}:
        waits[0] = 0
    return [2 * x, 3 * x]
"""
    assert shares(cell, problems=["rule"], limit=0.02) == [0]


def test_a_notebook_that_makes_floating_point_errors_fatal_loses_no_mark(shares):
    cell = "import numpy\nanswer_2 = lambda x: [2 * x, 3 * x + numpy.exp(-9999.0)]"
    with np.errstate(all="raise"):
        assert shares(cell) == [0, 1]
