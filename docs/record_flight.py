"""Records the README's animation by flying the built front page. Run it as: python -m docs.record_flight"""

import io
import json
import math
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from relmo._chromium import find_chromium

DOCS = Path(__file__).parent
FRAME = 100  # milliseconds


def dock(page: Page) -> list[Image.Image]:
    flight, frames = page.locator(".relmo-flight"), []
    area, gauges = flight.bounding_box(), flight.locator("dl").bounding_box()
    assert area and gauges
    area["height"] = gauges["y"] + gauges["height"] + 4 - area["y"]

    def film(count: int, speed: int = 1) -> None:
        for _ in range(count):
            page.clock.run_for(speed * FRAME)
            frames.append(Image.open(io.BytesIO(page.screenshot(clip=area))).convert("RGB"))

    def press(*names: str) -> None:
        for name in names:
            flight.get_by_role("button", name=name, exact=not name.islower()).dispatch_event("click")
            film(4)

    def coast(until: float) -> None:
        while not flight.get_attribute("data-ending"):
            if math.hypot(*json.loads(flight.get_attribute("data-state") or "")[:3]) < until:
                return
            film(1, speed=2)

    film(6)
    press("backward", "0.01", "backward", "backward", "Faster", "Play")
    coast(until=0.008)
    press("Pause", "forward", "forward", "forward", "Play")
    coast(until=0)
    assert flight.get_attribute("data-ending") == "arrived"
    film(30)
    return frames


def main() -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        page = browser.new_page(viewport={"width": 640, "height": 800})
        page.clock.install(time=0)
        page.goto((DOCS.parent / "_build/html/book/intro.html").as_uri())
        page.clock.pause_at(60)
        frames = dock(page)
    width, height = frames[0].size
    strip = Image.new(
        "RGB", (width, 2 * height)
    )  # one palette for all, so that unchanged pixels cost nothing
    strip.paste(frames[len(frames) // 4])
    strip.paste(frames[-1], (0, height))
    palette = strip.quantize(128, kmeans=1)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(DOCS / "flight.gif", save_all=True, append_images=rest, duration=FRAME, loop=0)


if __name__ == "__main__":
    main()
