"""The system's Chromium, headless, with its own traffic turned off."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class NoBrowserError(Exception):
    pass


@contextmanager
def chromium():
    names = [own] if (own := os.environ.get("MICROCLUST_TEST_CHROMIUM")) else _NAMES
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        raise NoBrowserError("Install Chromium, or set MICROCLUST_TEST_CHROMIUM to its program.")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_QUIET) as browser,
    ):
        yield browser
