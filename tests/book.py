"""Where the book's sources and built pages are."""

from functools import cache
from pathlib import Path

import nbformat
import yaml

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_build" / "html"
_TOC = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
_TOPS = [entry for part in _TOC["parts"] for entry in part["chapters"]]
PAGES = [_TOC["root"], *(entry["file"] for top in _TOPS for entry in (top, *top.get("sections", [])))]
CHAPTERS = [page for page in PAGES if "/chapters/" in page]
PROBLEM_PAGES = [page for page in PAGES if "/problems/" in page and not page.endswith("index")]
NOTEBOOKS = [page for page in PAGES if (ROOT / f"{page}.ipynb").exists()]


@cache
def cells(page):
    return nbformat.read(ROOT / f"{page}.ipynb", 4).cells


def built(page):
    path = SITE / f"{page}.html"
    assert path.is_file(), f"{page} has no built page. Run: python run.py book"
    return path
