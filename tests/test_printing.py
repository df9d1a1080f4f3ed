"""The printed edition, read back from the PDF."""

import re
import sys

import pytest
from pypdf import PdfReader

from printing import PDF, link_pdf
from printing.__main__ import main
from relmo.course import problem, problem_ids
from tests.book import CHAPTERS, SITE, built, cells


@pytest.mark.parametrize(
    ("platform", "command"),
    [("linux", "apt install"), ("darwin", "brew install"), ("win32", "winget install")],
)
def test_with_no_browser_the_message_has_the_command_that_installs_one(monkeypatch, platform, command):
    monkeypatch.delenv("RELMO_CHROMIUM", raising=False)
    monkeypatch.setattr("shutil.which", lambda _: None)
    monkeypatch.setattr(sys, "platform", platform)
    with pytest.raises(SystemExit, match=command):
        main()


def test_the_front_page_links_the_pdf_only_while_there_is_one(tmp_path):
    front = tmp_path / "book" / "intro.html"
    front.parent.mkdir()
    front.write_bytes(built("book/intro").read_bytes())
    for there in (True, True, False):
        (tmp_path / PDF).touch() if there else (tmp_path / PDF).unlink()
        link_pdf(tmp_path)
        assert front.read_text("utf-8").count(f'href="../{PDF}"') == there


@pytest.fixture(scope="module")
def book():
    assert (SITE / PDF).is_file(), "There is no PDF to read. Run: python run.py pdf"
    return PdfReader(SITE / PDF)


def squeezed(text):
    """Only the letters and digits, since a PDF keeps neither spaces nor line breaks reliably."""
    return re.sub(r"[^A-Za-z0-9]", "", text.replace("ﬁ", "fi").replace("ﬂ", "fl").replace("ﬀ", "ff"))


@pytest.fixture(scope="module")
def pages(book):
    return [squeezed(page.extract_text()) for page in book.pages]


@pytest.mark.exhaustive
def test_the_contents_give_the_page_on_which_each_chapter_starts(book, pages):
    contents = "\n".join(page.extract_text() for page in book.pages[1:6])
    for number, chapter in enumerate(CHAPTERS, 1):
        title = squeezed(str(number) + cells(chapter)[0].source.splitlines()[0])
        start = int(re.search(rf"(?m)^{number}\. .* (\d+)$", contents)[1])
        assert pages[start - 1].removeprefix(str(start)).startswith(title)


@pytest.mark.exhaustive
def test_each_problem_names_the_page_that_has_its_solution(pages):
    for task in (task for task in map(problem, problem_ids()) if not task.superseded_by):
        pointer = re.compile(rf"{squeezed(task.id)}hintandsolutiononpage(\d{{3}})")
        asked, named = next((k, int(m[1])) for k, text in enumerate(pages, 1) if (m := pointer.search(text)))
        assert named > asked and squeezed(task.number + task.title) in pages[named - 1], task.id


@pytest.mark.exhaustive
def test_no_chapter_or_problem_tells_its_reader_to_use_a_screen(book):
    text = " ".join(" ".join(page.extract_text() for page in book.pages).split())
    text = text[text.index("Where is the other spacecraft? You need") : text.rindex("Hints and solutions")]
    orders = (
        r"\b(Press|Drag (it|the)|Click|Play |Pause |Unfold|Type |Move the|Open the verdict|Take the controls)"
    )
    assert (
        re.findall(rf".{{30}}(?:{orders}|slider|button|relmo\.Burn\(time|tried on inputs).{{30}}", text) == []
    )
    benches = [
        task for task in map(problem, problem_ids()) if task.kind != "number" and not task.superseded_by
    ]
    assert len(re.findall("Write a function of|time, and its three components", text)) == len(benches)


@pytest.mark.exhaustive
def test_every_link_leads_somewhere_and_every_figure_is_drawn_in_vectors(book):
    links = [note.get_object() for page in book.pages for note in page.get("/Annots", [])]
    inside = {link["/Dest"] for link in links if "/Dest" in link}
    assert len(inside) > len(problem_ids()) and inside <= set(book.named_destinations)
    assert all(link["/A"]["/URI"].startswith("http") for link in links if "/Dest" not in link)
    assert [k for k, page in enumerate(book.pages, 1) if page.images] == []
