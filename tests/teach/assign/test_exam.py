"""`relmo exam`: what is on the papers, what is not, and where each one starts."""

import pytest
from pypdf import PdfReader

from relmo._chromium import find_chromium
from relmo.course import problem
from relmo.teach import cli

PROBLEMS = ["curtis-7.18", "phasing-wait", "design-delivery"]
COMMAND = ["exam", "roster.csv", *PROBLEMS, "--course", "Final", "--out", "exam"]


@pytest.fixture(autouse=True)
def roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roster.csv").write_text("id,name\n001,<b>$x$ One\n002,Student Two\n")


def test_each_paper_has_its_own_numbers_and_starts_a_sheet_and_only_the_key_has_answers():
    try:
        find_chromium()
    except FileNotFoundError as error:
        pytest.skip(str(error))
    assert cli.main(COMMAND) == 0
    papers, keys = (
        [" ".join(page.extract_text().split()) for page in PdfReader(f"exam/{name}.pdf").pages]
        for name in ("papers", "key")
    )
    assert ["<b>$x$ One" in page for page in papers] == [True] * 4 + [False] * 4
    assert "\\(" not in "".join(papers)
    for first, id in (0, "001"), (4, "002"):
        task, key = problem(PROBLEMS[0], id, "Final"), next(page for page in keys if id in page)
        assert id in papers[first] and all(f"{value:g}" in papers[first] for value in task.given.values())
        assert task.answer_text in key and all(f"{float(wrong):.5g}" in key for wrong in task.slips.values())
        assert f"{task.answer:.5g}" not in "".join(papers) and task.hint[:20] not in "".join(papers)


def test_a_missing_browser_is_named_and_nothing_is_written(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("RELMO_CHROMIUM", "no-such-browser")
    assert cli.main(COMMAND) == 1 and "Install one" in capsys.readouterr().err
    assert not (tmp_path / "exam").exists()
