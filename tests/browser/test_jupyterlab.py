"""A chapter in a real JupyterLab, on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from tests.book import CHAPTERS, ROOT


@pytest.fixture
def lab(tmp_path, browser):
    shutil.copy(ROOT / f"{CHAPTERS[2]}.ipynb", tmp_path / "chapter.ipynb")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    environment = (
        os.environ
        | {name: str(tmp_path / name) for name in folders}
        | {"RELMO_SWEEP_SLIDERS": "", "RELMO_STRICT": ""}
    )
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=environment)
    try:
        for _ in range(600):
            if list(tmp_path.glob("*/jpserver-*-open.html")) or server.poll() is not None:
                break
            time.sleep(0.1)
        (details,) = tmp_path.glob("*/jpserver-*.json")
        yield json.loads(details.read_text())
    finally:
        server.terminate()
        server.wait(30)


def test_the_explorer_a_player_and_the_flight_work_after_the_whole_chapter_has_run(browser, lab):
    page = browser.new_page(viewport={"width": 1280, "height": 20_000})  # tall, so that every cell is drawn
    page.set_default_timeout(120_000)
    page.route(lambda url: not url.startswith(lab["url"]), lambda route: route.abort())
    page.goto(f"{lab['url']}lab/tree/chapter.ipynb?token={lab['token']}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")

    explorer = page.locator(".relmo-live")
    expect(explorer.get_by_role("status")).to_contain_text("−4.89 km", timeout=60_000)
    path = explorer.locator("svg > g path[style*='dasharray']").last
    before = path.get_attribute("d")
    explorer.locator(".noUi-handle").first.press("ArrowRight")
    expect(explorer.get_by_role("status")).to_contain_text("−4.72 km", timeout=30_000)
    assert path.get_attribute("d") != before

    player, flight = page.locator("relmo-player").first, page.locator(".relmo-flight")
    before = player.locator(".relmo-readout").inner_text()
    player.get_by_role("button", name="Play").click()
    expect(player.locator(".relmo-readout")).not_to_have_text(before, use_inner_text=True)
    flight.locator(".relmo-window").click()
    page.keyboard.press("ArrowUp")
    flight.get_by_role("button", name="Play").click()
    expect(flight).not_to_have_attribute("data-time", "0")
    assert json.loads(flight.get_attribute("data-state"))[0] > 0
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    page.close()
