"""How long a reader waits for a verdict on a built page, and how much is fetched for it."""

import threading
import time
from collections.abc import Iterator

from playwright.sync_api import sync_playwright

import run
from benchmarks.timing import print_table
from relmo._chromium import find_chromium


def rows(address: str) -> Iterator[list[str]]:
    fetched = [*(run.SITE / "_python").glob("[!e]*"), *run.SITE.glob("*.whl")]
    yield [
        "Fetched by the first Run, uncompressed (MB)",
        f"{sum(p.stat().st_size for p in fetched) / 1e6:.1f}",
        "20",
    ]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium()).new_page()
        page.goto(f"{address}book/problems/04-two-burns.html")
        page.evaluate("MathJax.startup.promise")
        bench = page.locator('.relmo-workbench[data-problem="design-delivery"]')
        bench.get_by_role("textbox").fill("answer = [(0, [0, -1e-4, 0]), (3000, [0, 1e-4, 0])]")
        for name, limit in ("The first verdict (s)", "10"), ("A later one (s)", "1"):
            start = time.perf_counter()
            bench.get_by_role("button", name="Run").click()
            page.wait_for_function(
                "bench => bench.querySelector('[data-correct]')", arg=bench.element_handle()
            )
            yield [name, f"{time.perf_counter() - start:.2f}", limit]


def report() -> None:
    run.current_book()
    with run.Server(("127.0.0.1", 0), run.Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        print_table(
            "The workbench", ["", "Measured", "Limit"], rows(f"http://127.0.0.1:{server.server_address[1]}/")
        )
        server.shutdown()
