import shutil

import pytest

_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="package")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=_QUIET)
        yield launched
        launched.close()


@pytest.fixture
def show(browser):
    """Opens a page. The test fails if the page asks for anything, or has an error."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, offline=True)
    context.set_default_timeout(120_000)
    page, requests, errors, opened = context.new_page(), [], [], set()
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(str(error)))
    # What the page's own policy blocks never becomes a request, but is logged as an error.
    page.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)

    def open_page(path):
        opened.add(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert {url for url in requests if not url.startswith(("data:", "blob:"))} == opened
    assert errors == []
