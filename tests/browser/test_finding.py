"""Finding a place in the book, and not losing it."""

import pytest
from playwright.sync_api import expect

from relmo.course import problem
from relmo.course.book_numbers import NUMBERS
from tests.book import CHAPTERS, PROBLEM_PAGES

TASK = problem(NUMBERS["3.4"])


@pytest.mark.parametrize("query", ["3.4", TASK.id, "Problem 3.4"])
def test_a_problem_is_found_by_its_number_or_id(visit, site, query):
    page = visit()
    page.goto(f"{site}search.html?q={query}")
    first = page.locator("#search-results li a").first
    expect(first).to_contain_text(f"Problem 3.4 {TASK.title}")
    first.click()
    expect(page.get_by_role("heading", name="3.4 ")).to_be_in_viewport()


def test_a_result_quotes_a_sentence_with_the_words(visit, site):
    page = visit()
    page.goto(f"{site}search.html?q=safety ellipse")
    expect(page.locator("#search-results .context").first).to_contain_text("safety ellipse", ignore_case=True)


def test_search_is_in_view_on_a_desktop(visit):
    expect(visit(CHAPTERS[-1], whole=True).locator(".bd-header-article .search-button")).to_be_in_viewport()


def test_a_link_to_an_equation_lands_on_it_after_typesetting(visit):
    page = visit(CHAPTERS[7], whole=True)
    anchor, address = page.locator("div.math[id]").last.get_attribute("id"), page.url
    page.goto("about:blank")
    page.goto(f"{address}#{anchor}")
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready; }")
    expect(page.locator(f"#{anchor}")).to_be_in_viewport()


def test_a_solution_stays_open_and_the_drawer_leaves_the_page_where_it_is(visit):
    page = visit(PROBLEM_PAGES[2], width=375, whole=True)
    page.get_by_text("Worked solution").nth(3).click()
    page.wait_for_timeout(100)
    page.reload()
    expect(page.locator(".relmo-problem details[open]")).to_have_count(1)
    page.evaluate(
        "async () => { await MathJax.startup.promise; scrollTo({top: 3000, behavior: 'instant'}); }"
    )
    page.wait_for_timeout(500)
    before, box = page.evaluate("scrollY"), page.locator(".bd-header-article .primary-toggle").bounding_box()
    page.mouse.click(box["x"] + 10, box["y"] + 10)
    expect(page.locator(".bd-sidebar-primary")).to_be_in_viewport()
    page.wait_for_timeout(700)
    assert page.evaluate("scrollY") == pytest.approx(before, abs=2)
    page.emulate_media(media="print")
    expect(page.locator(".relmo-asked").first).to_be_visible()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("chapters/14-docking.html#the-kalman-filter", "chapters/14-navigation.html#one-number"),
        ("chapters/14-docking.html#equation-riccati", "chapters/16-docking.html#equation-riccati"),
        (
            "problems/14-docking.html#the-price-of-keeping-still",
            "problems/16-docking.html#the-price-of-keeping-still",
        ),
    ],
)
def test_an_address_in_the_chapter_that_was_split_leads_to_its_content(visit, site, old, new):
    page = visit()
    page.goto(f"{site}book/{old}")
    expect(page).to_have_url(f"{site}book/{new}")
    expect(page.locator("#" + new.partition("#")[2])).to_be_attached()
