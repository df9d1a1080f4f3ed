"""What a reader of the site can take away. `.ci/check-package` also installs both in a clean environment."""

import subprocess
import zipfile

from tests.book import ROOT, SITE


def test_the_front_page_gives_the_line_that_installs_the_wheel_from_where_it_is_served(visit, site):
    page = visit("book/intro")
    (wheel,) = SITE.glob("*.whl")
    assert page.locator(".relmo-install code").inner_text() == f"%pip install {site}{wheel.name}"
    assert page.locator(".relmo-install a").first.evaluate("link => link.href") == f"{site}relmo-book.zip"


def test_the_zip_holds_every_tracked_file_and_no_build():
    with zipfile.ZipFile(SITE / "relmo-book.zip") as archive:
        names = {name.removeprefix("relmo-book/") for name in archive.namelist()}
    listed = (
        subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True)
        if (ROOT / ".git").exists()
        else "run.py"
    )
    assert set(listed.splitlines()) <= names
    assert not [
        name
        for name in names
        if name.startswith((".venv", "_build", "node_modules")) or name.endswith(".pyc")
    ]
