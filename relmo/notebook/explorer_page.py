"""An explorer on a built page: every frame is computed now, and static/explorer.js swaps them."""

import itertools
import json
import math
from html import escape

from relmo.notebook.figures import captioned
from relmo.notebook.page import Output, json_script
from relmo.notebook.scene import Scene, readouts_html
from relmo.notebook.svg import Canvas

MOST_FRAMES = 600
MOST_BYTES = 1_200_000  # leaves room for the rest of a 2 MB page


def page_explorer(scene: Scene) -> Output:
    settings = [range(len(slider.values)) for slider in scene.sliders]
    if math.prod(map(len, settings)) > MOST_FRAMES:
        raise _too_large(scene, f"a page holds at most {MOST_FRAMES}", MOST_FRAMES)

    canvas = Canvas(scene.fig, scene.caption)
    pieces: dict[str, int] = {}  # a fragment that recurs is stored once
    frames: list[list[int]] = []
    size = len(scene.backdrop)
    for setting in itertools.product(*settings):
        fragments, readouts = scene.frame(setting, canvas)
        size += sum(len(json.dumps(piece)) for piece in {*fragments, readouts} if piece not in pieces)
        if size > MOST_BYTES:
            raise _too_large(scene, f"they pass {MOST_BYTES / 1e6:g} MB", len(frames))
        frames.append([pieces.setdefault(piece, len(pieces)) for piece in (readouts, *fragments)])
        if setting == tuple(slider.printed for slider in scene.sliders):
            printed_picture, printed_readouts = "".join(fragments), readouts

    data = {"texts": [slider.texts for slider in scene.sliders], "pieces": list(pieces), "frames": frames}
    layers = f'<g class="relmo-still">{printed_picture}</g><g class="relmo-moving"></g>'
    controls = "".join(
        f'<label><span>{escape(s.label)}</span><input type="range" min="0" max="{len(s.values) - 1}" '
        f'value="{s.start}" autocomplete="off" aria-label="{escape(s.label)}">'
        '<output aria-hidden="true"></output></label>'
        for s in scene.sliders
    )
    printed_setting = readouts_html({s.label: s.texts[s.printed] for s in scene.sliders})
    body = (
        canvas.wrap(scene.backdrop + canvas.finish() + layers, scene.alt)
        + f'<div class="relmo-controls relmo-moving">{controls}</div>'
        + '<p class="relmo-readout relmo-moving" role="status"></p>'
        + f'<p class="relmo-readout relmo-still">{printed_setting} {printed_readouts}</p>'
        + json_script(data)
    )
    return Output(captioned(body, scene.caption, "relmo-explorer"), f"Explorer: {scene.caption}")


def _too_large(scene: Scene, reason: str, fits: int) -> ValueError:
    counts = " × ".join(f"{len(slider.values)} ({slider.label})" for slider in scene.sliders)
    return ValueError(
        f"This explorer has {counts} settings, and {reason}. Give the sliders fewer values, so that "
        f"their counts multiply to {fits} or less, or remove a slider, or draw fewer points."
    )
