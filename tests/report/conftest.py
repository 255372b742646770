import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.cli.conftest import denox, folder  # noqa: F401 (fixtures)
from tests.report.reading import Reader


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(scope="module")
def reader(browser):
    return Reader(browser.new_page())
