import hashlib
import inspect
import re

import numpy as np
import pytest
from bs4 import BeautifulSoup
from numpy.testing import assert_allclose
from scipy.integrate import quad

import relmo
from relmo.course import problem, problem_ids
from relmo.course.definition import BANK
from relmo.course.solvers import solution_code
from tests import reference
from tests.book import CHAPTERS, PAGES, cells
from tests.cases import START, tilted

# Everything that Curtis prints, in the order and units that each problem asks for.
PRINTED = {
    1: [[-6678, 6628, 0], [-0.08693, 0, 0], [0, -1.140e-6, 0]],
    2: [1.370, -0.268],
    3: [0.998, 0.903],
    5: [-1.934, 7.853],
    6: [-6.460, 97.31],
    7: 11.2,
    8: [10.9, 10.8],
    9: 0.900,
    10: 7,
    11: 1.424,
    12: 6.21,
    13: [3 * np.pi / 4, np.pi / 2],
    14: 2 / 3,
    15: 3.5,
    17: [-0.589, -1.75],
    18: 8.83,
    19: 4.406,
    20: 1,
}


@pytest.mark.parametrize("number", PRINTED)
def test_curtiss_printed_answer_is_ours_and_is_accepted(number):
    task = problem(f"curtis-7.{number}")
    assert_allclose(task.answer, PRINTED[number], rtol=4e-3, atol=1e-12)
    assert task.check(PRINTED[number]).correct


def test_curtiss_two_unanswered_problems():
    assert problem("curtis-7.16").answer == pytest.approx(27.680, abs=5e-4)
    exact = 7000 * (1 - 1e-8) / (1 + 1e-4 * np.cos(1))
    assert problem("curtis-7.4").answer(7000, 1e-4, 1) == pytest.approx(exact, rel=1e-8)


def test_our_own_closed_forms_agree_with_integration():
    orbit = relmo.Orbit.from_elements(rp=7000, e=0.3)
    phi = reference.variational_matrix(orbit.state(), orbit.period)
    assert problem("push-at-perigee").answer == pytest.approx(phi[1, 4] * 2e-4)

    orbit = relmo.Orbit.from_elements(rp=7200, e=0.2)
    start = np.array([-0.5, 0, 0, 0, problem("repeat-from-perigee").answer / 1000, 0])
    assert_allclose(reference.variational_matrix(orbit.state(), orbit.period) @ start, start, atol=1e-9)

    orbit = relmo.Orbit.from_elements(rp=9000, e=1.5)
    phi = reference.variational_matrix(orbit.state(), float(orbit.time_at(np.radians(110))))
    assert problem("flyby-swing").answer == pytest.approx(3 * phi[2, 2])

    integrands = [lambda f, r: np.cos(f) / r**3, lambda f, r: np.sin(f) ** 2 / r**4, lambda f, r: r**-2]
    integrals = [quad(lambda f, g=g: g(f, 1 + np.cos(f)), 0, np.radians(75))[0] for g in integrands]
    assert_allclose(problem("parabolic-integrals").answer, integrals)

    orbit = relmo.Orbit.from_mean_elements([reference.RADIUS + 420, 0, np.radians(51.6), 0, 0, 1])
    later = relmo.Orbit.from_state(reference.fly(orbit.state(), 21_600, j2=reference.J2))
    assert problem("node-drift").answer == pytest.approx(
        4 * np.degrees(later.mean_elements()[5] - 1), rel=3e-3
    )


def test_other_right_answers_pass_the_function_problems():
    assert problem("write-to-lvlh").check(lambda a, b: reference.frame_matrix(a) @ (b - a)).correct
    carter = problem("write-carter-integral")
    assert carter.check(
        lambda e, f: quad(lambda x: np.sin(x) ** 2 / (1 + e * np.cos(x)) ** 4, 0, f)[0]
    ).correct
    orbit = tilted(0.4)
    omega, state = orbit.h / np.sum(orbit.state()[:3] ** 2), relmo.no_drift_state(orbit, START)
    assert problem("write-no-drift").answer(*START[[0, 1, 3]], 0.4, 0.9, omega) == pytest.approx(state[4])


def offered(chapter):
    return [
        task for task in map(problem, problem_ids()) if task.chapter == chapter and not task.superseded_by
    ]


@pytest.mark.parametrize("chapter", range(1, len(CHAPTERS) + 1))
def test_a_chapter_has_a_whole_set(chapter):
    tasks = offered(chapter)
    assert len({task.number for task in tasks}) == len(tasks)
    assert len(tasks) >= 6 and {task.kind for task in tasks} == {"number", "function", "design"}
    assert {BANK[task.id].trains for task in tasks} >= {"judgement", "derivation"}
    assert any(task.kind == "number" and task.difficulty == "warm-up" for task in tasks)


@pytest.mark.parametrize("id", [id for id in problem_ids() if problem(id).superseded_by])
def test_a_successor_has_the_same_given_names_and_form_of_answer(id):
    old, new = BANK[id], BANK[problem(id).superseded_by]
    assert (old.chapter, list(old.given), old.asks) == (new.chapter, list(new.given), new.asks)


@pytest.mark.sampled(25)
@pytest.mark.parametrize("id", problem_ids())
def test_a_solution_leads_with_working_that_cites_an_equation_and_uses_the_students_numbers(id):
    pages = [
        BeautifulSoup(problem(id, who, "c").solution().html, "html.parser") for who in ("s1", "s2", "s3")
    ]
    working = [page.details.find_all("p", class_=False, recursive=False) for page in pages]
    assert len({str(paragraphs) for paragraphs in working}) > 1
    assert not re.search("[«»$]|\\bnan\\b", str(working))
    assert pages[0].select(".relmo-display") and pages[0].select("details details pre")
    links = [(span["data-equation"], span.text) for span in pages[0].select("[data-equation]")]
    assert links
    for label, words in links:
        chapter = CHAPTERS[int(re.search(r"chapter (\d+)\)$", words)[1]) - 1]
        assert any(f"$$ ({label})" in cell.source for cell in cells(chapter)), label
    assert not re.search(r"[$\\]", problem(id).statement + problem(id).hint)


@pytest.mark.parametrize("number", range(1, len(CHAPTERS) + 1))
def test_a_chapter_links_to_a_page_that_holds_all_its_problems(number):
    (page,) = [page for page in PAGES if f"/problems/{number:02}-" in page]
    assert any(
        f"../problems/{page.split('/')[-1]}.ipynb" in cell.source for cell in cells(CHAPTERS[number - 1])
    )
    source = "\n".join(cell.source for cell in cells(page))
    tasks = offered(number)
    assert re.findall(r'problem\("(.*?)"\)', source) == [task.id for task in tasks]
    assert re.findall(r"^## (.*)", source, re.M) == [f"{task.number} {task.title}" for task in tasks]


@pytest.mark.sampled(40)
@pytest.mark.parametrize("id", problem_ids())
def test_a_problem_shows_its_numbers_and_keeps_its_solution_apart(id):
    task = problem(id, student="s1", course="c")
    shown, solution = task._repr_html_(), task.solution().html
    assert task.check(task.answer).correct and problem(id).check(problem(id).answer).correct
    assert all(f"{abs(value):.10g}" in shown for value in task.given.values())
    assert "Hint" in shown and "Worked solution" not in shown
    assert "Worked solution" in solution and "@define" not in solution
    names = {}
    exec(task.template("answer_1"), names)
    assert not task.check(names["answer_1"]).correct


@pytest.mark.parametrize("id", problem_ids())
def test_a_worked_solution_runs_as_it_is_shown(id):
    task, solver, names = problem(id), BANK[id].solver, {}
    exec(solution_code(solver), names)
    shown = names[solver.__name__]
    assert task.check(shown if task.kind == "function" else shown(**task.given)).correct


def test_letter_case_spaces_and_accents_do_not_matter_but_the_course_does():
    given = problem("curtis-7.12", "é07", "AE 401").given
    assert problem(" Curtis-7.12", " E\u030107\t", "ae 401 ").given == given
    assert (
        problem("curtis-7.12", "é7", "AE 401").given != given != problem("curtis-7.12", "é07", "AE 402").given
    )


def test_a_personal_number_is_the_documented_function_of_sha_256():
    digest = hashlib.sha256(b'["ae 401","007","curtis-7.12","radius"]').hexdigest()
    assert problem("curtis-7.12", "007", "AE 401").given["radius"] == 6600 + 20 * (int(digest, 16) % 51)


def test_a_solver_that_imports_scipy_is_shown_with_the_import_above_it():
    def solver(x):
        """The working."""
        from scipy.special import erfc, gamma

        return gamma(x) + erfc(0)

    above, function = solution_code(solver).split("\n\n")
    assert "from scipy.special import erfc, gamma" in above.splitlines()
    assert function == "def solver(x):\n    return gamma(x) + erfc(0)"


@pytest.mark.parametrize("id", [id for id, d in BANK.items() if d.trial and not d.simulation])
def test_the_case_in_a_functions_solution_gives_the_results_printed_with_it(id):
    task = problem(id)
    case = BeautifulSoup(task.solution().html, "html.parser").select_one("details > .highlight").text
    exec(case, names := {"np": np})
    result = task.answer(*(names[name] for name in inspect.signature(task.answer).parameters))
    printed = re.findall(r"(?m)^# .*?: (\[.*\]|\S+)", case)
    parts = [result] if len(printed) == 1 else result
    assert np.hstack([np.ravel(part) for part in parts]) == pytest.approx(
        np.hstack([*map(eval, printed)]), rel=1e-5
    )
