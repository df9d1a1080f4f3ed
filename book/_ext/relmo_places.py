"""Lists the numbered things of the book for its search page. Sphinx's own index holds only the words of the prose."""

import json
import re
from html import unescape
from pathlib import Path

from sphinx.application import Sphinx

from relmo.course.definition import BANK, latest, numbered


def _write(app: Sphinx, error: Exception | None) -> None:
    """Each entry is the words that find it, its title and its address."""
    if error:
        return
    site, problems, others = Path(app.outdir), {}, []
    for page in sorted(app.env.found_docs):
        html = (site / f"{page}.html").read_text("utf-8")
        for anchor, title, id in re.findall(
            r'<section id="([^"]+)">\s*<h2>(\d+\.\d+ .*?)<a.*?data-problem="(.*?)"', html, re.S
        ):
            problems[id] = f"Problem {unescape(re.sub('<.*?>', '', title))}", f"{page}.html#{anchor}"
        if "/chapters/" in page:
            for number, words in re.findall(
                r"<figcaption[^>]*>(?:<\w+>)?Figure (\d+\.\d+)\.(.*?)</figcaption>", html, re.S
            ):
                opening = unescape(re.sub("<.*?>", "", words)).split(". ")[0].strip()
                anchor = f"figure-{number.replace('.', '-')}"
                others.append(
                    [[number, f"figure {number}"], f"Figure {number}. {opening}", f"{page}.html#{anchor}"]
                )
            for anchor, number in re.findall(
                r'id="(equation-[\w-]+)">\s*<span class="eqno">\((\d+\.\d+)\)', html
            ):
                others.append(
                    [[number, f"equation {number}"], f"Equation ({number})", f"{page}.html#{anchor}"]
                )
    places = []
    for chapter in sorted({definition.chapter for definition in BANK.values()}):
        for k, id in numbered(chapter).items():
            places.append([[f"{chapter}.{k}", f"problem {chapter}.{k}"], *problems[latest(id)]])
    places += [[[id], *problems[latest(id)]] for id in BANK]
    text = json.dumps(places + others, ensure_ascii=False)
    (site / "_static" / "places.js").write_text(f"window.relmoPlaces = {text};\n", "utf-8")


def _link(app: Sphinx, page: str, *_: object) -> None:
    if page == "search":
        app.add_js_file("places.js")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", _link)
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
