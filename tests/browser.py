"""Real Chromium, with no way out to the network."""

import shutil
from contextlib import contextmanager

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
]


@contextmanager
def browser_page(allowed="file:"):
    """A page that may load only addresses that start with `allowed`."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        page = browser.new_page(viewport={"width": 1500, "height": 950})
        page.set_default_timeout(90_000)
        page.route(lambda address: not address.startswith(allowed), lambda route: route.abort())
        try:
            yield page
        finally:
            browser.close()
