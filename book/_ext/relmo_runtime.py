"""Puts Python for the browser into the site: Pyodide, NumPy's wheel for it, and the editor.

book/_runtime pins each by its hash. They are fetched once, through npm and pip as those are configured, and kept in
_build/.runtime. If that fails the book is still built, and its workbenches say what is missing.
"""

import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.util import logging

import relmo

_LOG = logging.getLogger(__name__)
_PYODIDE = "pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json", "python_stdlib.zip"
_PLATFORM = "--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14"
_PATIENCE = 300  # s for each command
WHEEL = f"relmo-{relmo.__version__}-py3-none-any.whl"


class Unavailable(Exception):
    """Why the runtime could not be fetched."""


def _run(folder: Path, *command: str) -> None:
    name = "pip" if command[0] == sys.executable else command[0]
    if not (program := shutil.which(command[0])):
        raise Unavailable(
            f"{name} is not installed. It comes with Node.js, from nodejs.org or your package manager"
        )
    try:
        done = subprocess.run(
            [program, *command[1:]], cwd=folder, capture_output=True, text=True, timeout=_PATIENCE
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Unavailable(f"{name} did not finish ({error})") from None
    if done.returncode:
        raise Unavailable(f"{name} failed, perhaps for want of a network:\n{done.stderr[-600:]}")


def fetch(pins: Path, home: Path) -> Path:
    """The folder of the runtime's files. It is named by a digest of the pins, and appears only when it is whole."""
    sources = sorted(path for path in pins.iterdir() if path.is_file())
    ready = home / hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    if ready.is_dir():
        return ready
    _LOG.info("fetching Python for the browser, about 19 MB, once")
    shutil.rmtree(home, ignore_errors=True)
    work = home / "work"
    (files := work / "files").mkdir(parents=True)
    for path in sources:
        shutil.copy(path, work)
    _run(work, "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--fetch-retries=1")
    _run(work, "npm", "run", "bundle")
    wheels = "--no-deps", "--only-binary=:all:", "--require-hashes", "--retries=1", *_PLATFORM
    _run(work, sys.executable, "-m", "pip", "download", *wheels, "-r", "numpy.txt", "-d", "files")
    for name in _PYODIDE:
        shutil.copy(work / "node_modules" / "pyodide" / name, files)
    files.rename(ready)
    shutil.rmtree(work, ignore_errors=True)
    return ready


def _install(app: Sphinx) -> None:
    folder = Path(app.outdir) / "_python"
    shutil.rmtree(folder, ignore_errors=True)
    try:
        shutil.copytree(fetch(Path(app.srcdir) / "book" / "_runtime", folder.parents[1] / ".runtime"), folder)
    except Unavailable as reason:
        vars(app)["relmo_unavailable"] = reason


def _describe(app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: object) -> None:
    """Tell a page's workbenches where the runtime is. Only problem pages load the editor before it is asked for."""
    root, folder = context["pathto"]("_python", 1).removesuffix("_python"), Path(app.outdir) / "_python"
    files = {path.name: path.stat().st_size for path in folder.glob("*") if path.name != "editor.js"}
    runtime = {
        "root": root,
        "bytes": sum(files.values()),
        "wheels": [*(f"_python/{name}" for name in files if name.endswith(".whl")), WHEEL] if files else [],
    }
    app.add_js_file(None, body=f"window.relmoRuntime = {json.dumps(runtime)};")
    if files and "/problems/" in page:
        app.add_js_file("../_python/editor.js", loading_method="defer")


def _report(app: Sphinx, _error: Exception | None) -> None:
    # This is no warning, since those fail the build.
    if reason := vars(app).get("relmo_unavailable"):
        _LOG.info(
            "\nThe site has no Python of its own (Pyodide, NumPy and the editor), so its workbenches cannot run: %s.\n"
            "Everything else works. To add them, mend that and run: python run.py book\n",
            reason,
        )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _install)
    app.connect("html-page-context", _describe)
    app.connect("build-finished", _report, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
