"""Fixtures for any test that looks at a page."""

import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium. Module scope, since playwright holds the event loop that kernels need."""
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
