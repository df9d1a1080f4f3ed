"""A real Chromium, and the built site served from a subfolder with every other request blocked."""

import os
import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

from printing.chromium import find_chromium
from tests.book import ROOT, built


@pytest.fixture(scope="package")
def browser():
    try:
        program = find_chromium()
    except FileNotFoundError as error:
        wanted = os.environ.get("RELMO_CHROMIUM") or os.environ.get("RELMO_REQUIRE_BROWSER") == "1"
        (pytest.fail if wanted else pytest.skip)(f"No browser tests. {error}")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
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
    """One tab for each kind of device. A new one must compile the theme's scripts again, which takes a second."""
    return cache(lambda **device: browser.new_page(**device))


@pytest.fixture
def visit(tab, site):
    """Opens a page of the book. The test fails if the page asks for anything that the site lacks.

    Equations and icons are most of a page's loading, and are drawn only with `whole`.
    """
    used, faults = set(), []
    listeners = {
        "response": lambda response: response.ok or faults.append(f"missing {response.url}"),
        "pageerror": lambda error: faults.append(str(error)),
    }

    def block(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    def open_page(name, width=1280, color_scheme="light", whole=False, **device):
        built(name)
        page = tab(**device)
        for event, listener in listeners.items() if page not in used else ():
            page.on(event, listener)
        used.add(page)
        page.unroute_all()
        page.route(re.compile(f"^(?!{re.escape(site)})"), block)
        if not whole:
            page.route(re.compile(r"tex-chtml\.js|fontawesome/.*\.js"), lambda route: route.fulfill(body=""))
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(media="screen", color_scheme=color_scheme)
        page.goto(f"{site}{name}.html")
        return page

    yield open_page
    for page in used:
        page.evaluate("localStorage.clear(), sessionStorage.clear()")
        page.goto(f"{site}_static/book.css")  # stops the page, and keeps its process
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert faults == []
