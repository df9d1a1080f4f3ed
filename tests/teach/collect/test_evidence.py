"""Copying is shown, and work that is alike only by nature is not flagged."""

import re

import pytest

from relmo.course.definition import BANK
from relmo.course.solvers import solution_code
from relmo.teach.collect.evidence import alike_pairs, matches_a_solution, own_work, reads_the_bank
from tests.book import CHAPTERS, cells

SET = ["write-lambert", "curtis-7.7b"]


@pytest.mark.parametrize(
    "code",
    [
        "from relmo.course.bank.ch04_aiming import two_burns as answer_3",
        "from relmo.course.bank import ch04_aiming as c",
        "import relmo.course as c\nc.bank.ch04_aiming.two_burns",
        "import importlib\nimportlib.import_module('relmo.course.' + 'bank.ch04_aiming')",
        "p = problem_1\np._definition.solver(**p.given)",
        "vars(problem_1)['_answer']",
        "from relmo.course.definition import BANK",
        "[k for k in range(5) if problem_2.judge(k)]",
    ],
)
def test_a_reach_for_the_bank_is_found(code):
    assert reads_the_bank([code], SET)


@pytest.mark.parametrize(
    "code",
    [
        "# problem_1.answer is not allowed",
        "bank = 0.3\nself.answer = bank",
        "t = problem('sag')\nt.solution()",
    ],
)
def test_honest_code_is_left_alone(code):
    assert not reads_the_bank([code], SET)


def test_every_published_solution_is_known_when_it_is_pasted():
    assert [id for id in BANK if not matches_a_solution([solution_code(BANK[id].solver)], [id])] == []


def renamed(code):
    return re.sub(r"\b(alpha|beta|sign|departures|ellipse|lateness|velocities|c|s|a)\b", r"my_\1", code)


def test_new_names_hide_neither_a_long_solution_nor_a_long_copy():
    code = solution_code(BANK[SET[0]].solver)
    assert matches_a_solution([renamed(code)], SET)
    assert list(alike_pairs([own_work([code]), "x = y", own_work([renamed(code)])])) == [(0, 2)]


def test_the_same_short_answers_and_what_the_whole_class_shares_are_not_alike():
    short = [f"answer_{k} = [{k}.5, 2, 3]\nproblem_{k}.check(answer_{k})" for k in range(20)]
    short.append("def answer_21(x, n):\n    return -1.5 * n * x")
    assert not alike_pairs([own_work(short)] * 2)
    assert not alike_pairs([own_work([solution_code(BANK[SET[0]].solver)])] * 12)


def test_the_chapters_own_code_is_not_taken_for_copying():
    """It is the nearest thing at hand to honest work on the same formulas."""
    books = [[cell.source for cell in cells(page) if cell.cell_type == "code"] for page in CHAPTERS]
    assert not alike_pairs(list(map(own_work, books)))
    for number, code in enumerate(books, start=1):
        ids = [id for id in BANK if BANK[id].chapter == number]
        assert (matches_a_solution(code, ids), reads_the_bank(code, ids)) == ("", "")
