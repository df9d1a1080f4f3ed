"""The answer boxes: the page gives Python's verdict, reads numbers as people type them, and remembers."""

import numpy as np
import pytest
from playwright.sync_api import expect

from relmo.course import problem, problem_ids
from tests.book import PROBLEM_PAGES, built

SUBMIT = """(form, answers) => answers.map((numbers) => {
    form.querySelectorAll("input").forEach((input, k) => { input.value = numbers[k]; });
    form.requestSubmit();
    const output = form.querySelector("output");
    return [output.dataset.correct === "true", output.textContent];
})"""


def attempts(task, rng):
    """The right answer, every wrong one that has a diagnosis, and strays near and far, to various figures."""
    right = np.ravel(task.answer)
    answers = [right, -right, right[::-1], 0 * right]
    answers += [right * (1 + rng.normal(size=right.size) * spread) for spread in np.geomspace(1e-4, 1, 25)]
    for rule in (*task._named, *task._guessed):
        pieces = np.split(right, np.cumsum([ask.size for ask in task._definition.asks])[:-1])
        answers.append(np.concatenate([part or own for part, own in zip(rule.values, pieces, strict=True)]))
    typed = [[f"{v:.{rng.choice([2, 3, 4, 9])}g}" for v in answer] for answer in answers]
    return [numbers for numbers in typed if max(abs(float(n)) for n in numbers) < 1e99]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", PROBLEM_PAGES)
def test_the_page_and_python_agree_on_every_problem(visit, name):
    page, rng, chapter = visit(name), np.random.default_rng(1), int(name.split("/")[-1][:2])
    tasks = [
        t
        for t in map(problem, problem_ids())
        if (t.chapter, t.kind, t.superseded_by) == (chapter, "number", None)
    ]
    assert page.locator("form[data-problem]").count() == len(tasks) > 0
    for task in tasks:
        typed = attempts(task, rng)
        verdicts = [task.check([float(n) for n in numbers]) for numbers in typed]
        shown = page.locator(f'form[data-problem="{task.id}"]').evaluate(SUBMIT, typed)
        assert shown == [[verdict.correct, verdict.message] for verdict in verdicts], task.id
    assert (
        page.locator("[data-equation]").count()
        == 0
        < page.locator(".relmo-problem a[href*='#equation-']").count()
    )


READ = {
    "6.21": 6.21, " 6,21 ": 6.21, "−6.21": -6.21, "– 6.21": -6.21, "+.5": 0.5, "5.": 5, "1.2E-3": 1.2e-3,
    "1,2 e−3": 1.2e-3, "1.2×10⁻³": 1.2e-3, "1.2 * 10^(-3)": 1.2e-3, "11 200": 11_200, "11\u202f200,5": 11_200.5,
    "1,234.5": 1234.5, "1.234,5": 1234.5, "1,234,567": 1_234_567, "0,123": 0.123, "1.234": 1.234, "1234,567": 1234.567,
    "0.000 123": 1.23e-4, "6.21 m/s": 6.21, "6.21m/s": 6.21, "6.21 M/S": 6.21, "6.21 m s⁻¹": 6.21,
    "3π/4": 3 * np.pi / 4, "pi/2": np.pi / 2, "-pi": -np.pi, "1/66,700": 1 / 66_700, "1 in 500": 0.002, "≈8.83": 8.83,
    "6.21 ms^-1": 6.21, "6.21 km/s": 6210, "6 mm/s": 0.006, "2 metres per second": 2,
    "2/3": 2 / 3, "６．２": 6.2,
}  # fmt: skip
REFUSED = {
    "": "empty", "  ": "empty", "1,234": "ambiguous", "-6,210 m/s": "ambiguous", "6.21 km": "in m/s",
    "6 ms": "in m/s", "6%": "in m/s", "3/4π": "ambiguous", "3/1,234": "ambiguous",
    "1 2": "one number", "1, 2": "one number", "1.2.3": "one number", "abc": "one number", "1e999": "one number",
    "0x10": "one number|unit", "--1": "one number", "1/0": "one number", "2e": "one number", "Infinity": "one number",
    "6.21 m/s 3": "one number|unit", "3π4": "one number",
}  # fmt: skip


def test_numbers_are_read_as_people_type_them(visit):
    page = visit("book/problems/index")
    read = "([texts, unit]) => texts.map((text) => relmoReadNumber(text, unit))"
    assert page.evaluate(read, [list(READ), "m/s"]) == [{"value": value} for value in READ.values()]
    for (typed, words), result in zip(
        REFUSED.items(), page.evaluate(read, [list(REFUSED), "m/s"]), strict=True
    ):
        assert any(word in result.get("fault", "") for word in words.split("|")), typed
    assert page.evaluate(read, [["3 m/s^2", "3 m/s2", "3m/s²"], "m/s²"]) == [{"value": 3}] * 3
    assert page.evaluate(read, [["3°/min", "3 degrees per minute"], "deg/min"]) == [{"value": 3}] * 2
    for typed, unit, value in [
        ("133 milliseconds", "ms", 133), ("133 milliseconds", "s", 0.133), ("2 deg/d", "deg/day", 2),
        ("0.8%", "", 0.008), ("0.8%", "%", 0.8), ("π/2 rad", "deg", 90), ("4 m per orbit", "m/orbit", 4),
    ]:  # fmt: skip
        assert page.evaluate(read, [[typed], unit]) == [{"value": value}], typed
    assert "radians" in page.evaluate(read, [["π/2"], "deg"])[0]["fault"]


def test_by_keyboard_from_a_file_an_answer_is_checked_kept_as_text_and_remembered(browser):
    context = browser.new_context(viewport={"width": 375, "height": 700})
    page, task = (
        context.new_page(),
        next(
            t
            for t in map(problem, problem_ids())
            if t.chapter == 4 and np.size(t.answer) == 1 and not t.superseded_by
        ),
    )
    page.goto(built("book/problems/04-two-burns").as_uri())
    form = page.locator(f'form[data-problem="{task.id}"]')
    for typed, correct in ("<img src=x onerror=alert(1)>", "false"), (f"{task.answer:.5g}", "true"):
        form.locator("input").fill(typed)
        page.keyboard.press("Enter")
        expect(form.locator("output")).to_have_attribute("data-correct", correct)
        assert form.locator("img").count() == 0
    page.reload()
    expect(form.locator(".relmo-solved")).to_be_visible()
    expect(form.locator("input")).to_have_value(typed)
    page.goto(built("book/problems/index").as_uri())
    count = page.locator(".relmo-count").nth(3)
    expect(count).to_contain_text("1 of")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Forget").click()
    expect(count).to_contain_text("0 of")
    context.close()
