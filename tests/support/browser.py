"""Headless Chromium, for pages that the tests wrote. Import the fixtures where they are used.

It is found on PATH, or by the variable CHROMIUM.
"""

import os
import shutil

import pytest

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


def chromium_path():
    found = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    assert found, "The report's tests need Chromium. Install it, or set CHROMIUM to its path."
    return found


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        yield opened
        opened.close()


@pytest.fixture
def open_page(browser):
    """Opens a report. The test fails if the page asks for anything else, or logs a complaint."""
    screen = {"width": 1400, "height": 900}
    context = browser.new_context(viewport=screen, has_touch=True, offline=True)
    faults = []

    def open_file(path):
        page, address = context.new_page(), path.as_uri()
        page.on("request", lambda asked: asked.url == address or faults.append(asked.url))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda said: said.type in ("error", "warning") and faults.append(said))
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_file
    context.close()
    assert faults == []
