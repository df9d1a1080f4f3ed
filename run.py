"""Build, test or open the book. Needs Python and nothing else: the first run makes .venv.

python run.py book       execute every notebook and build _build/html
python run.py serve      serve the built site on this machine, and open it
python run.py pdf        print the whole book, as _build/html/relmo-book.pdf
python run.py test       run the tests, the docstring examples and every notebook
python run.py lab        open the chapters in JupyterLab
python run.py benchmark  measure speed and memory

Anything after the command is passed on, as in: python run.py test -k kepler
"""

# Python as old as 3.6 must be able to parse this file, to be told that it is too old.
import hashlib
import os
import socketserver
import subprocess
import sys
import threading
import webbrowser
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
INSTALLED = VENV / "installed.sha256"  # written last, so an interrupted install leaves none
SITE = ROOT / "_build" / "html"
BUILT = ROOT / "_build" / "built.sha256"


def say(message: str) -> None:
    print("==> " + message, flush=True)


def call(*command: object) -> None:
    """Run a command with .venv active, and stop here if it fails."""
    path = str(SCRIPTS) + os.pathsep + os.environ.get("PATH", "")
    environment = dict(os.environ, PATH=path, VIRTUAL_ENV=str(VENV), PYTHONUTF8="1")
    status = subprocess.call([str(part) for part in command], cwd=str(ROOT), env=environment)
    if status:
        say("Failed: " + " ".join(str(part) for part in command))
        sys.exit(status)


def fingerprint(*names: str) -> str:
    """A digest of these files and folders, and of where they are: a moved .venv does not work."""
    digest = hashlib.sha256(os.fsencode(str(ROOT)))
    for name in names:
        top = ROOT / name
        for path in sorted(top.rglob("*")) if top.is_dir() else [top]:
            parts = path.relative_to(ROOT).parts
            if path.is_file() and not any(p.startswith(".") or p == "__pycache__" for p in parts):
                digest.update(os.fsencode(str(path)) + path.read_bytes())
    return digest.hexdigest()


def up_to_date(stamp: Path, digest: str) -> bool:
    return stamp.is_file() and stamp.read_text() == digest


def pip_works() -> bool:
    try:
        return subprocess.call([str(PYTHON), "-m", "pip", "--version"], stdout=subprocess.DEVNULL) == 0
    except OSError:
        return False


def install() -> None:
    """Make .venv if it is missing, half made, or behind the requirements."""
    digest = fingerprint("requirements.txt", "pyproject.toml")
    if up_to_date(INSTALLED, digest) and pip_works():
        return
    say("[1/3] Making .venv")
    call(getattr(sys, "_base_executable", sys.executable), "-m", "venv", "--clear", VENV)
    say("[2/3] Installing the pinned requirements (a few minutes, once)")
    call(PYTHON, "-m", "pip", "install", "-r", "requirements.txt")
    say("[3/3] Installing relmo")
    call(PYTHON, "-m", "pip", "install", "--no-deps", "-e", ".")
    INSTALLED.write_text(digest)


def book_sources() -> str:
    """Bring the problem pages up to date with the bank, and return a digest of all that the book is built from."""
    call(PYTHON, "-m", "book._ext.relmo_problems")
    return fingerprint("book", "relmo", "_config.yml", "_toc.yml", "requirements.txt")


def book(*options: str) -> None:
    say("Building the book, and executing the notebooks whose code or library has changed")
    digest = book_sources()
    if BUILT.exists():
        BUILT.unlink()
    # --all reads every page again. Without it, a second build would skip a page that warned, and pass.
    call(SCRIPTS / "jupyter-book", "build", ".", "--all", "--warningiserror", "--keep-going", *options)
    BUILT.write_text(digest)
    say("Open " + (SITE / "index.html").as_uri())
    say("To run Python on its pages too: python run.py serve")


def current_book() -> None:
    if not (up_to_date(BUILT, book_sources()) and (SITE / "index.html").is_file()):
        say("This needs the book, which is missing or out of date")
        book()


class Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = os.name != "nt"  # on Windows it would let two servers share a port


class Handler(SimpleHTTPRequestHandler):
    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments, directory=str(SITE))  # type: ignore[arg-type]

    def guess_type(self, path: object) -> str:
        """Windows may have other types on record for these, and a browser would then refuse them."""
        known = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}
        return known.get(Path(str(path)).suffix) or super().guess_type(str(path))

    def log_message(self, *_: object) -> None:
        pass


def serve(*options: str) -> None:
    """A browser keeps a reader's progress under the port's number, so the same one is used whenever it is free."""
    if len(options) > 1 or not all(option.isdigit() and int(option) < 65536 for option in options):
        sys.exit("serve takes a port number or nothing, as in: python run.py serve 8000")
    current_book()
    for port in [int(options[0])] if options else range(8642, 8662):
        try:
            server = Server(("127.0.0.1", port), Handler)
            break
        except OSError as error:
            say(f"Port {port} cannot be used: {error.strerror}")
    else:
        sys.exit("Name a free port, as in: python run.py serve 8000")
    address = f"http://127.0.0.1:{server.server_address[1]}/"
    say(f"Serving the book at {address} Press Ctrl+C here to stop")
    with server:
        # In a thread, since a browser that runs in the terminal waits for the page before it returns.
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.serve_forever()


def pdf() -> None:
    call(PYTHON, "-m", "printing", "--check")  # report a missing browser before the long build
    current_book()
    say("Printing the book")
    call(PYTHON, "-m", "printing")


def test(*options: str) -> None:
    current_book()
    say("Running the tests, the docstring examples and the notebooks")
    # loadscope keeps each notebook's cells together and in order.
    workers = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadscope", "--no-loadscope-reorder"]
    call(PYTHON, "-m", "pytest", *workers, *options)


def lab(*options: str) -> None:
    say("Starting JupyterLab. Press Ctrl+C here to stop it")
    chapters = "--LabApp.default_url=/lab/tree/chapters"
    call(PYTHON, "-m", "jupyterlab", "--ServerApp.root_dir=" + str(ROOT / "book"), chapters, *options)


def benchmark(*options: str) -> None:
    call(PYTHON, "-m", "benchmarks", *options)


def main() -> None:
    if sys.version_info[:2] < OLDEST_PYTHON:
        needed, found = (".".join(map(str, version)) for version in (OLDEST_PYTHON, sys.version_info[:2]))
        sys.exit(f"This book needs Python {needed} or newer, and this is Python {found}. See python.org.")
    commands = {"book": book, "serve": serve, "pdf": pdf, "test": test, "lab": lab, "benchmark": benchmark}
    name = sys.argv[1] if len(sys.argv) > 1 else ""
    if name not in commands:
        print(__doc__)
        sys.exit(0 if name in ("-h", "--help") else f"Choose a command: {', '.join(commands)}.")
    try:
        install()
        commands[name](*sys.argv[2:])
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
