"""Headless Chromium, for the report's tests and for the README's figure."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = ["--disable-gpu", "--disable-quic"]
_PATIENCE_MILLISECONDS = 180_000


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
        yield browser
        browser.close()


def show(page: Page, report: Path) -> None:
    """Returns once every figure is drawn."""
    page.set_default_timeout(_PATIENCE_MILLISECONDS)
    page.goto(report.absolute().as_uri())
    page.wait_for_selector("body[data-drawn-width]")


def download(page: Page, button: str) -> tuple[str, bytes]:
    """The file's name and content."""
    with page.expect_download() as saved:
        page.click(button)
    return saved.value.suggested_filename, saved.value.path().read_bytes()
