"""Keeps the addresses of a chapter that was split in two. Each old page leads on to the place that its anchor names."""

import json
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

_OLD, _NEW = "14-docking", ("14-navigation", "16-docking")
_FIGURES = "14-1 14-4 14-5 14-6 14-7 14-8 16-4 16-6 16-7 16-8"  # what Figures 14.1 to 14.10 became
_RENAMED = {
    "docking-in-the-dark": "how-do-i-dock",
    "what-the-chaser-can-see": "a-real-sensor",
    "one-step-of-time": "the-motion-and-process-noise",
    "the-kalman-filter": "one-number",
    "is-it-honest": "can-you-believe-it",
    "take-the-range-away": "angles-only-navigation",
    "what-a-bearing-can-tell": "why-range-cannot-be-seen",
    "from-burns-to-steady-thrust": "guidance-choose-the-path",
    "a-regulator": "the-best-law",
    "try-it-fuel-against-time": "thrust-limits-and-the-corridor",
    "did-it-dock": "how-often-does-it-dock",
} | {f"figure-14-{k}": f"figure-{now}" for k, now in enumerate(_FIGURES.split(), start=1)}
_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>This chapter is now two</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<main><h1>This chapter is now two</h1><p><a href="{0}.html">Chapter 14</a> has the Kalman filter and angles-only
navigation. <a href="{1}.html">Chapter 16</a> has the glideslope, the regulator and the final project.</p></main>
<script>const places = {places}; if (places[location.hash]) location.replace(places[location.hash]);</script></html>
"""


def _write(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    for part in "chapters", "problems":
        folder, places = Path(app.outdir, "book", part), {}
        for name in reversed(_NEW):
            html = (folder / f"{name}.html").read_text("utf-8")
            for anchor in re.findall(
                r'<(?:section|figure|div)[^>]* id="((?!pst|main|jb-|search)[a-z][\w-]*)"', html
            ):
                places[f"#{anchor}"] = f"{name}.html#{anchor}"
        if part == "chapters":
            places |= {f"#{old}": places[f"#{new}"] for old, new in _RENAMED.items()}
        (folder / f"{_OLD}.html").write_text(_PAGE.format(*_NEW, places=json.dumps(places)), "utf-8")
        sources = Path(app.outdir, "_sources", "book", part)
        shutil.copyfile(sources / f"{_NEW[0]}.ipynb", sources / f"{_OLD}.ipynb")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", _write, priority=600)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
