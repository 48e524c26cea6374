import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

# The first has no windows of its own to draw, and takes a third less time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def chromium():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking", "--disable-gpu"]
        )
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium):
    """Each call is another person's browser, far from Shanghai. A script error fails the test."""
    contexts, errors = [], []

    def note(message):
        if message.type == "error" and "status of 4" not in message.text:
            errors.append(message.text)

    def open_one(url, width=1360):
        context = chromium.new_context(
            viewport={"width": width, "height": 800}, timezone_id="America/New_York"
        )
        contexts.append(context)
        page = context.new_page()
        page.on("console", note)
        page.on("pageerror", errors.append)
        page.goto(url)
        return page

    yield open_one
    for context in contexts:
        context.close()
    assert errors == []
