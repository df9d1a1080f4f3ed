"""Adds the downloads to the built site: the project as a zip, relmo as a wheel, and a link to any PDF."""

import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx

from printing import link_pdf

# The files are listed by name, since a working copy may also hold a roster or students' notebooks,
# which must never be published.
_PROJECT = """
    README.md run.py pyproject.toml requirements.txt conftest.py _config.yml _toc.yml .gitignore
    package.json package-lock.json eslint.config.mjs .npmrc .ci/run .ci/check-*
    .github/workflows/*.yml .binder/*.txt book/_runtime/*.json book/_runtime/*.mjs book/_runtime/*.txt
    book/_runtime/.npmrc
    relmo/**/*.py relmo/py.typed relmo/notebook/static/*.js relmo/notebook/static/*.css
    book/_ext/*.py book/_static/*.css book/_static/*.js book/**/ruff.toml book/reference/references.bib
    benchmarks/*.py printing/*.py printing/*.css
    docs/*.md docs/*.gif docs/*.py tests/**/*.py tests/course/*.json tests/**/format-*/*
"""


def _write(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    root, site = Path(app.srcdir), Path(app.outdir)
    for stale in site.glob("relmo-*.whl"):
        stale.unlink()
    list(WheelBuilder(str(root)).build(directory=str(site), versions=["standard"]))
    link_pdf(site)
    files = {path for pattern in _PROJECT.split() for path in root.glob(pattern)}
    files |= {Path(app.env.doc2path(page)) for page in app.env.found_docs}
    with zipfile.ZipFile(
        site / "relmo-book.zip", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
    ) as archive:
        for path in sorted(files):
            if path.is_file() and ".ipynb_checkpoints" not in path.parts:
                archive.write(path, f"relmo-book/{path.relative_to(root).as_posix()}")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
