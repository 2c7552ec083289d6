import base64
import os
import shutil

import pytest

TILE = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
)
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("ROADSKEL_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a map or a file. Afterwards, any error or any request but for tiles fails the test."""
    problems, contexts = [], []

    def visit(source, *, address="", size=(1280, 860), tile_status=None, tile=TILE):
        if hasattr(source, "save"):
            source.save(tmp_path / "page.html")
            source = tmp_path / "page.html"

        def answer(route):
            if not route.request.url.startswith("https://tile.openstreetmap.org/"):
                problems.append(route.request.url)
            headers = {"Access-Control-Allow-Origin": "*"}
            route.fulfill(status=tile_status or 404, body=tile, headers=headers)

        def on_console(message):
            if message.type == "error" and tile_status != 403:
                problems.append(message.text)

        viewport = {"width": size[0], "height": size[1]}
        contexts.append(browser.new_context(viewport=viewport, offline=tile_status is None))
        page = contexts[-1].new_page()
        page.route(lambda url: url.startswith("http"), answer)
        page.on("console", on_console)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: problems.append(dialog.message) or dialog.dismiss())
        page.goto(source.resolve().as_uri() + address)
        page.wait_for_selector("body.rs-ready", state="attached")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert problems == []
