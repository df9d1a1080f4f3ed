"""The workbench: the real relmo judges a reader's code in Pyodide, with no other host."""

import json
import os
import re

import nbformat
import pytest
from playwright.sync_api import expect

from relmo.course import problem, problem_ids
from relmo.course.solvers import solution_code
from tests.book import PROBLEM_PAGES, SITE, built

TASKS = [task for task in map(problem, problem_ids()) if task.kind != "number" and not task.superseded_by]
PAGE = "book/problems/03-clohessy-wiltshire"


@pytest.fixture(autouse=True)
def runtime(browser):
    if not (SITE / "_python").is_dir():
        stop = pytest.fail if os.environ.get("RELMO_REQUIRE_BROWSER") == "1" else pytest.skip
        stop("The book was built without its Python. Install npm, and run: python run.py book")


def bench_of(page, id):
    return page.locator(f'.relmo-workbench[data-problem="{id}"]')


def type_in(bench, code):
    bench.get_by_role("textbox").focus()
    bench.page.keyboard.press("ControlOrMeta+a")
    bench.page.keyboard.insert_text(code)


def run(bench, code):
    type_in(bench, code)
    bench.get_by_role("button", name="Run").click()
    expect(bench.get_by_role("button", name="Run")).to_be_visible(timeout=180_000)
    return bench.locator("output").get_attribute("data-correct"), bench.locator("output").text_content()


def answers(task):
    """The published solution as a reader would type it, and a wrong answer."""
    solver = task._definition.solver
    if task.kind == "function":
        wrong = f"def answer(*given):\n    return 0.9 * np.hstack([np.ravel({solver.__name__}(*given))])"
        code = re.sub(r"(?<=\w): (float|int|Any)\b| -> [^:]*(?=:\n)", "", solution_code(solver))
        if task._definition.simulation:
            wrong = "def answer(*given):\n    return [0, 1e-7, 0]"
        return f"{code}\nanswer = {solver.__name__}", f"{code}\n{wrong}"
    burns = [(float(burn.time), burn.dv.tolist()) for burn in task.answer]
    return f"answer = {burns}", f"answer = [(t, -0.7 * np.array(dv)) for t, dv in {burns}]"


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", PROBLEM_PAGES)
def test_the_page_gives_pythons_verdict_on_a_right_and_a_wrong_answer(visit, name):
    page = visit(name)
    tasks = [task for task in TASKS if task.chapter == int(name.split("/")[-1][:2])]
    assert page.locator(".relmo-workbench[data-problem]").count() == len(tasks) > 0
    for task in tasks:
        for code, correct in zip(answers(task), (True, False), strict=True):
            exec(f"import numpy as np\nimport relmo\n{code}", names := {})
            verdict = task.check(names["answer"])
            assert verdict.correct == correct, verdict
            assert run(bench_of(page, task.id), code) == (json.dumps(correct), verdict.message), task.id
            if task.kind == "design" or task._definition.simulation:
                assert bench_of(page, task.id).locator(".relmo-sketch svg svg .path").count() > 0


def test_a_reader_prints_fails_stops_a_loop_and_keeps_their_work(visit):
    page, task = visit(), next(task for task in TASKS if (task.chapter, task.kind) == (3, "function"))
    asked = []
    page.on("request", listen := lambda request: asked.append(request.url))
    bench = bench_of(visit(PAGE), task.id)
    expect(bench.get_by_role("textbox")).to_contain_text("def answer(")
    assert not [url for url in asked if re.search(r"pyodide|\.whl", url)]
    page.remove_listener("request", listen)

    correct, message = run(bench, 'print("<img src=x>")\ndef answer(*given):\n    return 1 / 0')
    assert correct == "false" and "ZeroDivisionError" in message and bench.locator("img").count() == 0
    expect(bench.locator("pre")).to_contain_text(re.compile(r'<img src=x>.*"your code", line 3.*1 / 0', re.S))
    for code, words in (
        ("import scipy.optimize", "needs SciPy"),
        ("import relmo.notebook", "needs Matplotlib"),
        ("x = (", "SyntaxError"),
    ):
        assert words in run(bench, code)[1]

    type_in(bench, "while True:\n    print(1)")
    page.keyboard.press("Control+Enter")
    expect(bench.locator("pre")).to_contain_text("left out")
    bench.get_by_role("button", name="Stop").click()
    assert run(bench, right := answers(task)[0])[0] == "true"

    page.reload()
    expect(bench.locator(".relmo-solved")).to_be_visible()
    bench.get_by_role("button", name="Reset").click()
    expect(bench.get_by_role("textbox")).to_contain_text("return ...")
    bench.get_by_role("button", name="Undo the reset").click()
    with page.expect_download() as download:
        bench.get_by_role("button", name="Download").click()
    cells = nbformat.read(download.value.path(), 4).cells
    exec("\n".join(cell.source for cell in cells[:-1]), names := {})
    assert cells[-2].source == right and eval(cells[-1].source, names).correct

    bench.get_by_role("textbox").focus()
    page.keyboard.press("Escape")
    page.keyboard.press("Tab")
    expect(bench.get_by_role("button", name="Run")).to_be_focused()
    expect(visit("book/problems/index").locator(".relmo-count").nth(2)).to_contain_text("1 of")


def test_the_flights_script_runs_where_it_stands(visit):
    page = visit("book/intro")
    for name in "Burn backward", "In Python", "Edit and run it":
        page.get_by_role("button", name=name).click()
    bench = page.locator(".relmo-workbench")
    bench.get_by_role("button", name="Run").click()
    expect(bench.locator("pre")).to_contain_text("Total Δv 0.10000 m/s", timeout=180_000)


def test_from_a_file_the_workbench_gives_the_command_that_serves_it(browser):
    page = browser.new_page()
    page.goto(built(PAGE).as_uri())
    assert "python run.py serve" in run(page.locator(".relmo-scratch .relmo-workbench"), "1")[1]
    page.close()
