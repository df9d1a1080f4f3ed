import json
import re

import numpy as np
import pytest

import relmo.notebook as nb

WORDS = {"caption": "A line.", "alt": "A line."}


def ramp(draw=None, **sliders):
    fig, ax = nb.figure()
    ax.set(xlim=(0, 1), ylim=(0, 3))

    def usual(slope, **_):
        ax.plot([0, 1], [0, slope])
        if slope == 2:
            raise nb.NoAnswer("Two is </script> unlucky.")
        return draw(ax, slope) if draw else {"Rise": f"{slope} m"}

    return nb.explore(fig, usual, slope=nb.Slider("Slope", "m", [1, 2, 3]), **sliders, **WORDS), ax


@pytest.fixture
def live(monkeypatch):
    monkeypatch.delenv("RELMO_SWEEP_SLIDERS")


@pytest.fixture
def building(monkeypatch):
    monkeypatch.setenv("RELMO_BUILDING_BOOK", "1")


def test_a_live_explorer_redraws_explains_and_goes_on(live):
    explorer, ax = ramp()
    picture, slider, readout, _ = explorer.children
    paths = []
    for index, words in [(0, "1 m"), (1, "unlucky"), (2, "3 m")]:
        slider.index = index
        assert words in readout.value
        paths.append(re.findall(r' d="([^"]*)"', picture.value)[-1])
    assert len(set(paths)) == 3
    assert not ax.lines and ax.get_ylim() == (0, 3)


def test_an_exception_in_a_callback_is_shown_and_raised(live):
    explorer, _ = ramp(lambda ax, slope: {"Rise": str(1 / (slope - 3))})
    _, slider, readout, _ = explorer.children
    with pytest.raises(ZeroDivisionError):
        slider.index = 2
    assert "ZeroDivisionError" in readout.value
    slider.index = 0
    assert "−0.5" in readout.value


def test_under_the_tests_a_fault_away_from_the_start_fails_the_cell():
    with pytest.raises(ZeroDivisionError):
        ramp(lambda ax, slope: {"Rise": str(1 / (slope - 3))})


def test_a_later_cell_may_reuse_the_explorers_names(live):
    notebook = dict(zip(("fig", "ax"), nb.figure(), strict=True))
    exec("def line(k): ax.plot([0, k])\ndef draw(k): line(k)", notebook)
    explorer = nb.explore(notebook["fig"], notebook["draw"], k=nb.Slider("k", "", [1, 2]), **WORDS)
    notebook["ax"] = None
    explorer.children[1].index = 1
    assert "relmo-error" not in explorer.children[2].value


def test_a_page_holds_every_setting_with_the_last_slider_fastest(building):
    explorer, _ = ramp(other=nb.Slider("Other", "", ["a", "b"]))
    data = json.loads(re.search(r'json">(.*?)</script>', explorer.html)[1])
    readouts = [data["pieces"][frame[0]] for frame in data["frames"]]
    assert ["unlucky" in text for text in readouts] == [False, False, True, True, False, False]
    assert "3 m" in readouts[5]


def test_too_many_settings_get_an_error_that_says_how_to_shrink_them(building):
    with pytest.raises(ValueError, match=r"3 \(Slope\) × 201 \(Other\).*fewer values.*600"):
        ramp(other=nb.Slider("Other", "", range(201)))


def test_frames_too_heavy_for_a_page_get_an_error(building):
    rng = np.random.default_rng(0)

    def scribble(ax, slope):
        ax.plot(*rng.random((2, 5000)))

    with pytest.raises(ValueError, match=r"1\.2 MB.*fewer"):
        ramp(scribble, other=nb.Slider("Other", "", range(50)))


def test_moving_the_axes_needs_rescale(building):
    def zoom(ax, slope):
        ax.set_ylim(0, slope)

    with pytest.raises(ValueError, match="rescale=True"):
        ramp(zoom)
    assert "<svg" in ramp(zoom, rescale=True)[0].html


@pytest.mark.parametrize(
    ("values", "start", "words"),
    [([1], None, "two values"), ([1, 2], 5, "cannot start"), ([1, 1], None, "twice")],
)
def test_a_bad_slider_is_explained(values, start, words):
    with pytest.raises(ValueError, match=words):
        nb.Slider("Slope", "", values, start)
