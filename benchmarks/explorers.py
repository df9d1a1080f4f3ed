"""What each chapter's explorer costs: to build, to redraw live, and to download."""

import contextlib
import io
import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.timing import print_table
from relmo.notebook.explorer_live import live_explorer
from relmo.notebook.explorer_page import page_explorer
from relmo.notebook.scene import Scene

ROOT = Path(__file__).parents[1]


def measure(chapter: Path) -> list[list[str]]:
    """Run a chapter in this process, with `explore` replaced by a version that times each explorer."""
    rows = []
    page = ROOT / "_build/html" / chapter.relative_to(ROOT).with_suffix(".html")
    weight = f"{page.stat().st_size / 1e6:.2f}" if page.exists() else "not built"

    def explore(
        fig: Any, draw: Any, *, caption: str, alt: str, rescale: bool = False, **sliders: Any
    ) -> None:
        start = time.perf_counter()
        scene = Scene(fig, draw, sliders, caption, alt, rescale)
        page_explorer(scene)
        build = time.perf_counter() - start
        redraws = []
        for control in live_explorer(scene).children[1:-2]:
            for index in range(len(control.options)):
                start = time.perf_counter()
                control.index = index
                redraws.append(1000 * (time.perf_counter() - start))
        settings = np.prod([len(slider.values) for slider in scene.sliders])
        redraw = f"{np.median(redraws):.0f}, {max(redraws):.0f}"
        rows.append([chapter.stem.split("-")[0].lstrip("0"), str(settings), f"{build:.1f}", redraw, weight])

    names: dict[str, Any] = {}
    with mock.patch("relmo.notebook.explore", explore), contextlib.redirect_stdout(io.StringIO()):
        for cell in json.loads(chapter.read_text("utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
    return rows


def every_explorer() -> Iterator[list[str]]:
    for chapter in [
        *sorted((ROOT / "book/chapters").glob("*.ipynb")),
        ROOT / "book/reference/choosing.ipynb",
    ]:
        yield from measure(chapter)


def report() -> None:
    header = ["Chapter", "Settings", "Build (s, ≤ 5)", "Redraw: median, worst (ms, ≤ 200)", "Page (MB, ≤ 2)"]
    print_table("Explorers", header, every_explorer())
