"""A real Chromium, and the built site served from a subfolder with every other request blocked."""

import os
import re
import threading
from functools import partial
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


@pytest.fixture
def visit(browser, site):
    """Opens a page of the book. The test fails if the page asks for anything that the site lacks."""
    contexts, faults = [], []

    def block(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    def open_page(name, width=1280, **options):
        built(name)
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}, **options))
        page = contexts[-1].new_page()
        page.route(re.compile(f"^(?!{re.escape(site)})"), block)
        page.on("response", lambda response: response.ok or faults.append(f"missing {response.url}"))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(f"{site}{name}.html")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
