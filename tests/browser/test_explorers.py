import re

import numpy as np
import pytest
from playwright.sync_api import expect

import relmo
from tests.book import CHAPTERS
from tests.cases import EXAMPLE_7_4, STATION

CW = relmo.ClohessyWiltshire(STATION)


def set_slider(page, label, text):
    slider = page.locator(".relmo-explorer").get_by_role("slider", name=label, exact=True)
    positions = slider.evaluate(
        """(slider) => Array.from({ length: +slider.max + 1 }, (_, position) => {
            slider.value = position;
            slider.dispatchEvent(new Event("input", { bubbles: true }));
            return slider.ariaValueText;
        })"""
    )
    slider.fill(str(positions.index(text)))


def reading(page, name):
    text = (
        page.locator(".relmo-explorer").get_by_role("status").inner_text().replace("−", "-").replace(",", "")
    )
    return float(re.search(rf"{name}:\s*([-+\d.]+)", text)[1])


def test_chapter_1_reads_out_the_distance(visit):
    page = visit(CHAPTERS[0])
    set_slider(page, "Time", "0.35 orbits")
    set_slider(page, "Chaser's eccentricity", "0.25")
    a, b = (relmo.Orbit.from_elements(a=10_000, e=e) for e in (0, 0.25))
    gap = (a.state(0.35 * a.period) - b.state(0.35 * a.period))[:3]
    assert reading(page, "Distance") == pytest.approx(np.linalg.norm(gap) / 10_000, abs=5e-4)


def test_chapter_2_reads_out_the_error(visit):
    page = visit(CHAPTERS[1])
    set_slider(page, "Starting separation", "50 km")
    orbit = relmo.Orbit.from_elements(rp=6678, e=0.1, body=relmo.CURTIS_EARTH)
    start = 50 * np.array([-1, 0, 0, 0, 2 * orbit.mean_motion, 0])
    linear, exact = (m(orbit).propagate(start, 2 * orbit.period) for m in (relmo.Linearized, relmo.TwoBody))
    assert reading(page, "Error at the end") == pytest.approx(np.linalg.norm((linear - exact)[:3]), abs=5e-3)


def test_chapter_3_reads_out_the_drift(visit):
    page = visit(CHAPTERS[2])
    set_slider(page, "Direction", "120°")
    set_slider(page, "Size", "0.4 m/s")
    assert reading(page, "Drift per orbit") == pytest.approx(3 * STATION.period * 0.2e-3, abs=5e-3)


def test_chapter_4_explains_a_singular_time_and_then_reads_out_the_cost(visit):
    page = visit(CHAPTERS[3])
    set_slider(page, "Time of flight", "0.5 orbits")
    expect(page.locator(".relmo-explorer").get_by_role("status")).to_contain_text("No two-burn transfer")
    set_slider(page, "Time of flight", "1.7 orbits")
    cost = relmo.two_impulse(CW, EXAMPLE_7_4, 1.7 * STATION.period).total_dv * 1000
    assert reading(page, "Total Δv") == pytest.approx(cost, abs=0.05)


def test_two_explorers_share_a_page_and_answer_to_touch(visit):
    page = visit("book/reference/explorers", width=375, has_touch=True)
    readouts = page.locator(".relmo-explorer").get_by_role("status")
    before = readouts.all_inner_texts()
    page.get_by_role("slider", name="Depth").tap(position={"x": 5, "y": 20})
    after = readouts.all_inner_texts()
    assert after[0] != before[0] and after[1] == before[1]


@pytest.mark.parametrize("medium", ["no script", "print"])
def test_without_script_and_in_print_the_frame_chosen_for_print_shows(visit, medium):
    page = visit(CHAPTERS[2], script=medium == "print")
    if medium == "print":
        set_slider(page, "Direction", "90°")
        page.emulate_media(media="print")
    explorer = page.locator(".relmo-explorer")
    for part in ("svg .relmo-still", "figcaption", "p.relmo-still"):
        expect(explorer.locator(part)).to_be_visible()
    expect(explorer.locator("p.relmo-still")).to_contain_text("Direction: 180° Size: 0.12 m/s")
    expect(explorer.locator("input").first).to_be_hidden()


def test_the_ink_follows_the_theme(visit):
    def brightness(scheme):
        picture = visit(CHAPTERS[0], color_scheme=scheme).locator(".relmo-explorer svg")
        ink = picture.locator("[style*='fill: currentColor']").first.evaluate("e => getComputedStyle(e).fill")
        return np.mean([int(part) for part in re.findall(r"\d+", ink)])

    assert brightness("light") < 80 and brightness("dark") > 180
