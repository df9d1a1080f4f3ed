"""The flight and the players."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import relmo
import relmo.notebook as nb
from tests import reference
from tests.book import CHAPTERS, built, cells
from tests.cases import tilted

STATION = relmo.Orbit.circular(altitude=400)
CW, T = relmo.ClohessyWiltshire(STATION), STATION.period


class Pilot:
    """Flies on the page's own clock, which the test turns by hand."""

    def __init__(self, page):
        self.page, self.flight = page, page.locator(".relmo-flight").first
        self.message = self.flight.get_by_role("status")

    def press(self, *names):
        for name in names:
            self.flight.get_by_role("button", name=name, exact=not name.islower()).click()

    def coast(self, until):
        self.press("Play")
        self.flight.evaluate(
            """(flight, until) => {
                const reached = new Function("t", "range", `return ${until}`);
                const { dataset } = flight;
                const there = () => reached(+dataset.time, Math.hypot(...JSON.parse(dataset.state).slice(0, 3)));
                for (let k = 0; k < 1e4 && window.frames_.length && !dataset.ending && !there(); k++) {
                    window.clock_ += 100;
                    window.frames_.splice(0).forEach((callback) => callback(window.clock_));
                }
            }""",
            until,
        )
        if not self.flight.get_attribute("data-ending"):
            self.press("Pause")

    def burn(self, words):
        """Key in a burn given as the page or a chapter gives it, such as "up by 0.7 m/s and forward by 1.96 m/s"."""
        sizes = [float(button.inner_text()) for button in self.flight.locator("[data-size]").all()]
        for way, amount in re.findall(r"(up|down|forward|backward|[+−]z) by ([\d.]+)", words):
            left = float(amount)
            for size in sorted(sizes, reverse=True):
                count = int(left / size + 1e-6)
                for name in [f"{size:g}", *[way] * count]:
                    if not self.flight.get_attribute("data-ending"):  # part of a burn may be enough to arrive
                        self.press(name)
                left -= count * size

    def brake_when_told(self):
        self.coast("document.querySelector('.relmo-message').textContent.includes('Brake now')")
        if not self.flight.get_attribute("data-ending"):
            self.burn(self.message.inner_text().partition("Brake now")[2])
            self.coast("false")

    def agrees_with_its_script(self):
        self.press("In Python")
        names = {}
        exec(self.flight.locator("pre").inner_text(), names)
        self.press("In Python")
        state, time = (json.loads(self.flight.get_attribute(f"data-{name}")) for name in ("state", "time"))
        error = names["plan"].trajectory(time) - state
        assert time > 0 and np.abs(error[:3]).max() < 1e-4 and np.abs(error[3:]).max() < 1e-7
        return names["plan"]


def take_the_controls(page):
    page.evaluate(
        """() => {
            Object.assign(window, { frames_: [], clock_: performance.now() });
            const usual = requestAnimationFrame;
            window.requestAnimationFrame = (f) => (String(f).includes("tick") ? frames_.push(f) : usual(f));
        }"""
    )
    return Pilot(page)


@pytest.fixture
def show(visit):
    """Opens a notebook's output on a page of its own."""

    def open_output(output):
        page = visit()
        page.set_content(output._repr_html_())
        return page

    return open_output


@pytest.mark.parametrize(("width", "height"), [(375, 667), (1280, 720)])
def test_the_front_page_opens_on_the_flight_from_a_file_and_nothing_moves_yet(browser, width, height):
    page = browser.new_page(viewport={"width": width, "height": height})
    page.goto(built("book/intro").as_uri())
    for part in (
        page.locator(".relmo-window"),
        *(page.get_by_role("button", name=n) for n in ("forward", "Play")),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    for way in "forward", "backward", "up", "down":
        assert page.locator(".relmo-flight").get_by_role("button", name=way).count() == 1
    before = page.locator(".relmo-flight").inner_html()
    page.wait_for_timeout(300)
    assert page.locator(".relmo-flight").inner_html() == before
    page.close()


def test_a_fast_arrival_is_a_crash_and_a_gentle_one_is_set_beside_the_least_fuel(visit):
    pilot = take_the_controls(visit("book/intro"))
    pilot.press("backward", "0.01", "backward", "backward")
    pilot.coast("false")
    expect(pilot.message).to_contain_text("Too fast: you hit at 0.12 m/s")

    crashed = pilot.flight.get_attribute("data-time")
    pilot.flight.get_by_role("button", name="Play").click(force=True)  # a late tap on Pause
    assert pilot.flight.get_attribute("data-time") == crashed
    pilot.press("Undo")
    assert 0.9 < float(pilot.flight.get_attribute("data-time")) / float(crashed) < 1
    pilot.burn(pilot.message.inner_text().partition("Brake now")[2])
    pilot.coast("false")
    plan = pilot.agrees_with_its_script()
    used, least = map(float, re.findall(r"([\d.]+) m/s", pilot.message.inner_text()))
    assert "Docked" in pilot.message.inner_text() and used == pytest.approx(plan.total_dv * 1000, abs=6e-4)
    assert 0.995 < least / (relmo.optimal_rendezvous(CW, plan.state, plan.tof).total_dv * 1000) < 1.06

    pilot.press("Watch the cheapest", "Pause")
    pilot.coast("false")
    assert pilot.agrees_with_its_script().miss_distance < 0.005
    pilot.press("Start again")
    assert json.loads(pilot.flight.get_attribute("data-state")) == [0, -2, 0, 0, 0, 0]
    expect(pilot.flight.get_by_role("button", name="0.1", exact=True)).to_have_attribute(
        "aria-pressed", "true"
    )
    pilot.press("Undo")
    expect(pilot.message).to_contain_text("Docked")


def test_the_space_bar_plays_and_does_not_burn_again(visit):
    pilot = take_the_controls(visit("book/intro"))
    expect(pilot.flight.get_by_role("button", name="Undo")).to_be_disabled()
    pilot.press("backward")
    pilot.page.keyboard.press("Space")
    expect(pilot.flight.get_by_role("button", name="Pause")).to_be_visible()
    assert json.loads(pilot.flight.get_attribute("data-state"))[4] == -1e-4


# Each recipe: its page, its words there, the first burn, and the minute and size of any second burn that it names.
RECIPES = [
    ("intro", "burn backward by 0.12 m/s", "backward by 0.12", None),
    ("03", "fire 0.29 m/s downward. After 45 minutes", "down by 0.29", (45, "down by 0.29")),
    ("03", "wait until 90 minutes", "backward by 0.06", (90, "forward by 0.06")),
    ("04", "0.70 m/s up and 1.96 m/s forward", "up by 0.7, forward by 1.96", None),
    ("04", "1.99 m/s forward and 0.49 m/s up", "up by 0.49, forward by 1.99", None),
    ("05", "0.3 m/s down and 0.19 m/s backward", "down by 0.3, backward by 0.19", None),
    ("11", "burn down by 0.14 m/s", "down by 0.14", None),
    ("18", "0.08 m/s forward and 0.03 m/s up", "forward by 0.08, up by 0.03, −z by 0.002", None),
]


@pytest.mark.parametrize(("where", "words", "first", "second"), RECIPES, ids=[row[1] for row in RECIPES])
def test_each_recipe_wins_its_flight_and_the_replay_spends_what_it_quoted(visit, where, words, first, second):
    name = next(page for page in ["book/intro", *CHAPTERS] if where in page)
    assert words in " ".join(" ".join(cell.source for cell in cells(name)).split())
    pilot = take_the_controls(visit(name))
    pilot.burn(first)
    if second:
        pilot.coast(f"t >= {60 * second[0]}")
        if not pilot.flight.get_attribute("data-ending"):
            pilot.burn(second[1])
        if not pilot.flight.get_attribute("data-ending"):
            pilot.coast("false")
    else:
        pilot.brake_when_told()
    assert pilot.flight.get_attribute("data-ending") == "arrived", pilot.message.inner_text()
    quoted = float(re.search(r"spends ([\d.]+)", pilot.message.inner_text())[1])
    pilot.press("Watch the cheapest", "Pause")
    pilot.coast("false")
    plan, rules = pilot.agrees_with_its_script(), pilot.flight.evaluate("flight => flight.rules")
    assert plan.total_dv * 1000 == pytest.approx(quoted, abs=0.0051) and plan.miss_distance < rules["within"]
    assert not any(rules["failure"][0] <= burn.time < rules["failure"][1] for burn in plan.burns)
    assert plan.closest_approach()[1] >= rules["keepOut"]


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", CHAPTERS)
def test_every_player_runs_its_whole_motion_on_its_first_play(visit, name):
    for player in visit(name).locator("relmo-player").all():
        player.get_by_role("button", name="Play").click()
        expect(player.get_by_role("button", name="Pause")).to_be_visible()
        where = "player => player.slider.value / player.slider.max"
        player.page.wait_for_function(
            f"player => ({where})(player) > 0 && ({where})(player) < 0.5", arg=player.element_handle()
        )
        player.get_by_role("button", name="Pause").click()


def test_on_a_tilted_ellipse_the_page_flies_the_true_linear_motion(show):
    orbit, start = tilted(0.5), [0.3, -2, 0.4, 0, 0, 0]
    pilot = take_the_controls(show(nb.flight(relmo.Dang(orbit), start, duration=9000)))
    pilot.press("Faster", "up", "forward", "+z")
    pilot.coast("t > 2500")
    pilot.press("1", "down")
    pilot.coast("t > 8000")
    plan = pilot.agrees_with_its_script()
    phi = [reference.variational_matrix(orbit.state(), plan.t_end, burn.time) for burn in plan.burns]
    expected = phi[0] @ start + sum(p[:, 3:] @ burn.dv for p, burn in zip(phi, plan.burns, strict=True))
    assert np.abs(json.loads(pilot.flight.get_attribute("data-state")) - expected).max() < 1e-5


def test_a_dead_engine_cannot_burn_and_no_speed_slips_through_the_sphere_between_steps(show):
    rules = {"goal": [0, -0.5, 0, 0, 0, 0], "keep_out": 0.01, "within": 0.001, "failure": (600, 1.4 * T)}
    pilot = take_the_controls(show(nb.flight(CW, [0, -1, 0, 0, 0, 0], burns=(0.9, 1e-4), **rules)))
    pilot.coast("t > 700")
    expect(pilot.message).to_contain_text("engine has failed")
    pilot.page.keyboard.press("ArrowUp")
    assert pilot.agrees_with_its_script().burns == ()
    pilot.press("Start again", "900", "forward")
    pilot.coast("false")
    assert pilot.flight.get_attribute("data-ending") == "intruded"


def test_a_player_keeps_true_time_however_its_samples_are_spaced(show):
    t = np.array([0, 10, 20, 6000.0])
    fig, ax = nb.lvlh_figure()
    player = nb.Player(fig, t, seconds=30)
    player.follow(ax, np.outer(t, [0, 1, 0]))
    player.readout("Ahead", t, ".0f", "km")
    page = show(player.show("", "", start=0))
    page.get_by_role("slider", name="Time").fill("250")
    expect(page.locator(".relmo-readout")).to_contain_text("Ahead: 3000 km")
    ends = [
        float(x) for x in re.findall(r"[\d.]+", page.locator(".relmo-track").first.get_attribute("d"))[::2]
    ]
    assert ends[-1] == pytest.approx(ax.transData.transform([3000, 0])[0], abs=0.2)
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".relmo-readout")).not_to_contain_text("Ahead: 3000 km")
    page.get_by_role("button", name="Pause").click()
    paused = page.locator(".relmo-readout").inner_text()
    page.wait_for_timeout(200)
    assert page.locator(".relmo-readout").inner_text() == paused


def test_a_view_in_space_starts_as_its_still_and_turns_by_dragging(show):
    fig, ax = nb.figure()
    player = nb.Player3D(fig, ax, [0, 1], reach=2, grid=1)
    player.follow(ax, [[0.5, 1, 0], [0.5, 1, 0]], trail=False)
    output = player.show("", "")
    page = show(output)

    def place():
        return [
            float(n) for n in re.findall(r"[\d.]+", page.locator(".relmo-track").last.get_attribute("d"))[:2]
        ]

    start, centre = place(), ax.transData.transform([0, 0])[0]
    assert start == pytest.approx(
        [float(n) for n in re.findall(r'd="M([\d.]+) ([\d.]+)h\.01"', output.html)[-1]], abs=0.2
    )
    page.locator("svg").drag_to(
        page.locator("svg"), source_position={"x": 100, "y": 99}, target_position={"x": 160, "y": 99}
    )
    assert centre < place()[0] < start[0] - 10
    page.get_by_role("button", name="End on").click()
    assert place()[0] == pytest.approx(centre, abs=0.2)


def test_a_view_in_space_draws_back_to_hold_a_path_that_is_turned_out_of_it(show):
    fig, ax = nb.figure(height=3)
    player = nb.Player3D(fig, ax, [0, 1], reach=2, grid=1, view=(0, 0))
    player.follow(ax, [[0, 0, 0], [0, 0, 9]])
    page = show(player.show("", ""))
    frame, dot = page.locator("svg").bounding_box(), page.locator(".relmo-track").last
    before = dot.bounding_box()
    for view in "Above", "End on":
        page.get_by_role("button", name=view).click()
        place = dot.bounding_box()
        assert page.locator("svg").bounding_box() == pytest.approx(frame, abs=0.1)
        assert 0 < place["x"] + place["width"] / 2 - frame["x"] < frame["width"]
        assert 0 < place["y"] + place["height"] / 2 - frame["y"] < frame["height"]
    page.get_by_role("button", name="Side").click()
    assert dot.bounding_box() == pytest.approx(before, abs=0.1)


@pytest.mark.parametrize("medium", ["no script", "print"])
def test_without_script_and_in_print_a_still_remains(visit, medium):
    page = visit(CHAPTERS[2], script=medium == "print")
    page.emulate_media(media="print" if medium == "print" else "screen")
    for still in ".relmo-flight .relmo-still svg", "relmo-player svg":
        expect(page.locator(still).first).to_be_visible()
    assert page.locator("article").get_by_role("button", name="Play").count() == 0
