"""One HTML document from the built pages: each chapter with its problems, then the solutions, then the reference."""

import posixpath
import re
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import yaml
from bs4 import BeautifulSoup, Tag

_SCREEN_ONLY = """
    script, .headerlink, .toctree-wrapper, form, button, .relmo-cockpit, .relmo-transport, .relmo-moving,
    .relmo-install, .relmo-progress, .sd-summary-state-marker, .tag_printed summary,
    .tag_hide-cell:not(.tag_printed), .tag_hide-input:not(.tag_printed) details.hide,
    .relmo-on-screen, .relmo-workbench, .relmo-scratch, .relmo-notebook
"""
_QUANTITY = re.compile(r"(?<=\d)\s(?=(?:[kcm]?m|s|min|h|nmi|ft)\b)")
_PUZZLE = "<p>You are 2 km behind a space station, on the same orbit, and you want to dock. Which way do you fire?</p>"
_EDITION = """<div class="admonition"><p class="admonition-title">This edition</p>
<p>This is the printed edition of a book that moves. On the site, many figures play, turn, have sliders or can be flown.
Here each shows one telling moment, with its settings beneath it. A prediction's answer is printed under its figure, so
cover it while you think. Hints and solutions are at the back.</p>
<p>A <em>folded cell</em> is code that the site keeps out of the way. Those that the rest of the code needs are printed.
Those that only draw, or check the algebra, are left to the site and the notebooks.</p></div>"""


@dataclass
class Entry:
    """A line of the contents."""

    level: int
    title: str
    anchor: str


def _anchor(page: str, fragment: str = "") -> str:
    return "-".join(filter(None, [*page.split("/")[1:], fragment]))


def _html(text: str) -> Tag:
    tag = BeautifulSoup(text, "html.parser").find()
    assert isinstance(tag, Tag)
    return tag


def _page_of(anchor: str) -> str:
    """Words that link to a place, with room for its page number, which the first printing finds."""
    return f'<a href="#{anchor}">page <span data-page="{anchor}">000</span></a>'


def _tie(article: Tag) -> None:
    """Let no line break between a formula and its punctuation, or between a number and its unit."""
    for formula in article.select("span.math"):
        if isinstance(after := formula.next_sibling, str) and (marks := re.match(r"[.,;:?)]+", after)):
            after.replace_with(after[marks.end() :])
            formula.wrap(_html('<span class="relmo-tied"></span>')).append(marks[0])
    for paragraph in article.select("p, figcaption"):
        for text in paragraph.find_all(string=_QUANTITY, recursive=False):
            text.replace_with(_QUANTITY.sub("\N{NO-BREAK SPACE}", text))


def _article(site: Path, page: str, pages: list[str]) -> Tag:
    """A page's content, with its ids made unique in the book and its links pointed at them."""
    article = BeautifulSoup((site / f"{page}.html").read_text("utf-8"), "html.parser").select("article")[0]
    article.attrs = {"id": _anchor(page), "class": page.split("/")[1]}
    for part in article.select(_SCREEN_ONLY):
        part.extract()
    _tie(article)
    for cell in article.select(".tag_printed"):
        cell.insert(0, _html('<p class="folded">Folded cell</p>'))
    for part in article.select(
        "relmo-flight, relmo-player, template.relmo-other-views, .tag_printed details"
    ):
        part.name = "div"
    for part in article.select("[id]:not(svg *)"):
        part["id"] = _anchor(page, str(part["id"]))
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        home = (
            posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(url.path)))
            if url.path
            else page
        )
        if (home := home.removesuffix(".html")) in pages:
            link["href"] = "#" + _anchor(home, unquote(url.fragment))
            if "/reference/" in home and "/reference/" not in page and "bibliography" not in home:
                link.insert_after(_html(f"<span> ({_page_of(str(link['href'])[1:])})</span>"))
        elif not url.scheme:
            link.unwrap()
    for fold in article.select("details"):
        if "published" in page or not fold.find_parent(class_="relmo-published"):
            fold["open"] = ""
    return article


def _make_preface(front: Tag) -> None:
    """Turn the front page into a preface: state the simulator's puzzle in words."""
    front.select("h1")[0].string = "Preface"
    front.select("h1")[0].insert_after(_html(_PUZZLE))
    front.select("#intro-how-to-use-it > h2")[0].insert_after(_html(_EDITION))


def _point_to_tables(chapters: list[Tag], published: Tag) -> None:
    """A chapter prints only the verdict on a published example, so say on which page its table is."""
    verdicts = [summary for chapter in chapters for summary in chapter.select(".relmo-published summary")]
    for k, (verdict, table) in enumerate(zip(verdicts, published.select(".relmo-published"), strict=True)):
        table["id"] = f"published-table-{k}"
        verdict.string = verdict.text.replace("given here", "given with the table") + ". See "
        verdict.append(_html(f"<span>{_page_of(str(table['id']))}.</span>"))


def _take_solutions(problems: Tag) -> str:
    """Move each problem's hint and solution out of its page, and link the two places."""
    solutions = []
    for section in problems.select("section > section:has(.relmo-problem)"):
        title, anchor = section.select("h2")[0].text, section["id"]
        *hints, solution = (fold.extract() for fold in section.select(".relmo-problem > details"))
        if solution.select(".relmo-result") and "Burn at" not in solution.select(".relmo-result")[0].text:
            solution.select("details")[0].extract()  # where the answer is numbers, the working is enough
        for fold in (*hints, solution):
            for summary in fold.select("summary"):
                summary.extract()
        hint = "".join(f'<div class="hint">{fold.decode_contents()}</div>' for fold in hints)
        solutions.append(
            f'<section class="relmo-problem" id="{anchor}-solution"><h3><a href="#{anchor}">{escape(title)}</a></h3>'
            f"{hint}{solution.decode_contents().replace('<details', '<div').replace('</details', '</div')}</section>"
        )
        for sentence in section.find_all(string=lambda text: "To have it checked" in (text or "")):
            sentence.replace_with(str(sentence).partition(" To have it checked")[0])
        turn = f"<span> · hint and solution on {_page_of(f'{anchor}-solution')}</span>"
        section.select(".relmo-tag")[0].append(_html(turn))
    for paragraph in problems.select("section > p"):
        if paragraph.text.startswith("Try each before"):
            paragraph.extract()
    return "".join(solutions)


def bind(root: Path, site: Path) -> str:
    toc = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
    title = yaml.safe_load((root / "_config.yml").read_text("utf-8"))["title"]
    listed = [
        one for part in toc["parts"] for top in part["chapters"] for one in (top, *top.get("sections", []))
    ]
    # The problems' index says only how to use their boxes and editors.
    pages = [toc["root"], *(entry["file"] for entry in listed if entry["file"] != "book/problems/index")]
    articles = {page: _article(site, page, pages) for page in pages}
    contents, body, back, solved = [], [], [], []

    def add(page: str, level: int, sections: bool = False) -> None:
        article = articles.pop(page)
        contents.append(Entry(level, article.select("h1")[0].text, _anchor(page)))
        for section in article.select("section > section:has(> h2)") if sections else []:
            contents.append(Entry(2, section.select("h2")[0].decode_contents(), str(section["id"])))
        body.append(str(article))

    _make_preface(articles[toc["root"]])
    _point_to_tables(
        [articles[page] for page in pages if "/chapters/" in page], articles["book/reference/published"]
    )
    add(toc["root"], 1)
    for number, page in enumerate((page for page in pages if "/chapters/" in page), 1):
        problems = page.replace("/chapters/", "/problems/")
        back.append(f'<h2 id="solutions-{number}">Chapter {number}</h2>{_take_solutions(articles[problems])}')
        solved.append(Entry(2, f"Chapter {number}", f"solutions-{number}"))
        add(page, 1, sections=True)
        add(problems, 2)
    contents += [Entry(1, "Hints and solutions", "solutions"), *solved]
    body.append(f'<article id="solutions"><h1>Hints and solutions</h1>{"".join(back)}</article>')
    for page in list(articles):
        add(page, 1)

    lines = "".join(
        f'<a class="level-{e.level}" href="#{e.anchor}"><span>{e.title}</span>'
        f'<span data-page="{e.anchor}">000</span></a>'
        for e in contents
    )
    styles = [site / "_static" / name for name in ("pygments.css", "relmo.css", "motion.css")]
    links = "".join(
        f'<link rel="stylesheet" href="{path.as_uri()}">'
        for path in (*styles, Path(__file__).with_name("print.css"))
    )
    mathjax = next((site / "_static").rglob("tex-chtml.js")).as_uri()
    return (
        f'<!doctype html><html lang="en" data-theme="light"><meta charset="utf-8"><title>{escape(title)}</title>{links}'
        '<script>MathJax = {options: {processHtmlClass: "math", '
        "renderActions: {addMenu: [], assistiveMml: []}}}</script>"
        f'<script src="{mathjax}"></script><body class="mathjax_ignore"><header><h1>{escape(title)}</h1>'
        "<p>How one spacecraft moves near another, and how to bring the two together</p>"
        f"{BeautifulSoup(body[0], 'html.parser').select('svg')[0]}</header>"
        f"<nav><h1>Contents</h1>{lines}</nav>{''.join(body)}</body></html>"
    )
