"""Executes the notebooks whose code has changed, several at once. If relmo has changed, it executes them all.

The outputs go into myst-nb's cache, where myst-nb then finds them. It could execute the notebooks itself, but its
order leaves a core idle.
"""

import hashlib
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import metadata
from pathlib import Path

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util import logging

import relmo
from relmo._sockets import use_socket_files

_CORES = min(os.cpu_count() or 1, 4)
_LOG = logging.getLogger(__name__)


def _choose_cache(app: Sphinx, config: Config) -> None:
    """Name the cache by a digest of relmo and of the packages under it, and delete any other cache."""
    versions = [sys.version, *map(metadata.version, ("numpy", "scipy", "matplotlib", "sympy"))]
    package = Path(relmo.__file__).parent
    files = [
        (path.relative_to(package).as_posix(), path.read_bytes())
        for path in sorted(package.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    ]
    digest = hashlib.sha256(repr([versions, files]).encode()).hexdigest()[:16]
    home = Path(app.outdir).parent / ".executed"
    for stale in home.glob("*"):
        if stale.name != digest:
            shutil.rmtree(stale, ignore_errors=True)
    config.nb_execution_cache_path = str(home / digest)


def _outdated(app: Sphinx, env: BuildEnvironment, *_: object) -> list[str]:
    """Have Sphinx read every page again if the cache has changed since its last build."""
    before, now = vars(env).get("relmo_cache"), app.config.nb_execution_cache_path
    vars(env)["relmo_cache"] = now
    return [] if before == now else list(env.found_docs)


def _execute(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    cache, waiting = get_cache(app.config.nb_execution_cache_path), {}
    for path in (Path(env.doc2path(page)) for page in pages):
        if path.suffix == ".ipynb":
            try:
                cache.match_cache_notebook(notebook := nbformat.read(path, 4))
            except KeyError:
                waiting[path] = notebook

    def run(path: Path) -> Path:
        where = {"metadata": {"path": str(path.parent)}}
        timeout = app.config.nb_execution_timeout
        try:
            NotebookClient(waiting[path], timeout=timeout, record_timing=False, resources=where).execute()
        except CellExecutionError as error:
            raise ExtensionError(f"{path.relative_to(app.srcdir)} failed.\n{error}") from None
        return path

    pool = ThreadPoolExecutor(_CORES)  # each thread only waits for a kernel
    try:
        longest_first = sorted(waiting, key=lambda path: -path.stat().st_size)
        for done in as_completed([pool.submit(run, path) for path in longest_first]):
            path = done.result()
            cache.cache_notebook_bundle(
                CacheBundleIn(waiting[path], str(path)), check_validity=False, overwrite=True
            )
            _LOG.info("executed %s", path.relative_to(app.srcdir))
    finally:
        pool.shutdown(cancel_futures=True)


def _in_parallel(app: Sphinx) -> None:
    """Read and write pages in parallel. jupyter-book has no flag for that, and on Windows Sphinx ignores it."""
    app.parallel = _CORES
    for name in ("sphinx_multitoc_numbering", "sphinx-mathjax-offline", "sphinx_jupyterbook_latex"):
        app.extensions[name].parallel_read_safe = True  # they keep no state while reading, but do not say so


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ["RELMO_BUILDING_BOOK"] = "1"  # the kernels inherit it
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # each has a core of its own
    use_socket_files()
    app.connect("config-inited", _choose_cache)
    app.connect("builder-inited", _in_parallel)
    app.connect("env-get-outdated", _outdated)
    app.connect("env-before-read-docs", _execute)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
