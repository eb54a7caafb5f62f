import os
import shutil

import pytest

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        (pytest.fail if os.environ.get("VRPWH_REQUIRE_BROWSER") else pytest.skip)("Chromium is not on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a file with no network, and fails on any console message, any other request or any sideways scrolling.

    A test's pages share their storage. The options of its first visit, such as the viewport, hold for them all.
    """
    contexts = []
    trouble = []

    def open_file(path, script="", **options):
        contexts[:] = contexts or [browser.new_context(offline=True, **options)]
        page = contexts[0].new_page()
        for event in "console", "pageerror", "dialog":
            page.on(event, lambda happened: getattr(happened, "type", "") == "confirm" or trouble.append(happened))
        page.on("request", lambda request: request.url.startswith((path.as_uri(), "data:")) or trouble.append(request))
        page.add_init_script(script)
        page.goto(path.as_uri())
        assert trouble == []
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert trouble == []
