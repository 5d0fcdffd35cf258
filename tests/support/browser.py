"""Headless Chromium, watched for errors and for requests."""

import shutil
from contextlib import contextmanager, nullcontext

import pytest

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser
        browser.close()


@contextmanager
def opened(path, browser=None):
    with nullcontext(browser) if browser else launched() as running:
        page = running.new_page(
            viewport={"width": 1360, "height": 900}, timezone_id="Asia/Tokyo", offline=True
        )
        complaints, address = [], path.resolve().as_uri()
        page.on(
            "console",
            lambda message: message.type in ("error", "warning") and complaints.append(message.text),
        )
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url != address and complaints.append(request.url))
        page.goto(address)
        yield page
        page.close()
    assert complaints == []
