"""Finds the browser that prints the book and runs the browser tests."""

import os
import shutil
import sys

_PLACES = [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
]
_INSTALL = {
    "darwin": "brew install --cask google-chrome",
    "win32": "winget install Google.Chrome",
    "linux": "sudo apt install chromium",
}


def find_chromium() -> str:
    named = os.environ.get("RELMO_CHROMIUM")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome", "chrome", *_PLACES]
    if program := next(filter(None, map(shutil.which, names)), None):
        return program
    cause = (
        f"RELMO_CHROMIUM = {named!r} is no program." if named else "Neither Chromium nor Chrome was found."
    )
    raise FileNotFoundError(
        f"{cause}\nInstall one with: {_INSTALL.get(sys.platform, _INSTALL['linux'])}\n"
        "Or set RELMO_CHROMIUM to where it is."
    )
