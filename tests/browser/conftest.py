"""A real Chromium, and the built site served from a subfolder with every other request blocked."""

import os
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect, sync_playwright

from relmo._chromium import find_chromium
from tests.book import ROOT, SITE, built

# Playwright's routes would block requests too, but they turn off the cache of compiled scripts.
LOOPBACK_ONLY = [
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
EQUATIONS_AND_ICONS = ["*/tex-chtml.js*", "*/fontawesome/*.js*"]

expect.set_options(timeout=30_000)  # a busy machine is no fault of the page


@pytest.fixture(scope="package")
def browser():
    try:
        program = find_chromium()
    except FileNotFoundError as error:
        wanted = os.environ.get("RELMO_CHROMIUM") or os.environ.get("RELMO_REQUIRE_BROWSER") == "1"
        (pytest.fail if wanted else pytest.skip)(f"No browser tests. {error}")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=LOOPBACK_ONLY)
        yield chromium
        chromium.close()


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="package")
def site():
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=ROOT / "_build"))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/html/"
    server.shutdown()
    server.server_close()


@pytest.fixture(scope="package")
def tab(browser):
    """One tab for each kind of device, and its DevTools connection. A new one takes a second or two."""

    @cache
    def of(has_touch, java_script_enabled):
        page = browser.new_page(has_touch=has_touch, java_script_enabled=java_script_enabled)
        tools = page.context.new_cdp_session(page)
        tools.send("Network.enable")
        return page, tools

    return of


@pytest.fixture
def visit(tab, site):
    """Opens a page of the book, or an empty tab. The test fails if it asks for anything that the site lacks.

    Equations and icons are most of a page's loading, and are drawn only with `whole`.
    """
    used, faults = set(), []
    listeners = {
        "request": lambda asked: asked.url.startswith(site) or faults.append(f"asked for {asked.url}"),
        "response": lambda response: response.status < 400 or faults.append(f"missing {response.url}"),
        "pageerror": lambda error: faults.append(str(error)),
    }

    def open_page(name=None, width=1280, color_scheme="light", whole=False, has_touch=False, script=True):
        page, tools = tab(has_touch, script)
        for event, listener in listeners.items() if page not in used else ():
            page.on(event, listener)
        used.add(page)
        tools.send("Network.setBlockedURLs", {"urls": [] if whole else EQUATIONS_AND_ICONS})
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(media="screen", color_scheme=color_scheme)
        page.goto(site + built(name).relative_to(SITE).as_posix() if name else "about:blank")
        return page

    yield open_page
    for page in used:
        page.goto(f"{site}_static/book.css")  # stops the page, and keeps its process
        page.evaluate("localStorage.clear(), sessionStorage.clear()")
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert faults == []
