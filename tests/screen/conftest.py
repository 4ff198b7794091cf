import shutil

import pytest

from tests.screen.rig import Operator, simulated_screen

_CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
# The browser can reach only this computer, and one other site's name leads here.
_NAMES = "--host-resolver-rules=MAP elsewhere.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


@pytest.fixture(scope="module")
def browser():
    if not _CHROMIUM:
        pytest.skip("The screen's page is tested in chromium, and there is none on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=_CHROMIUM, args=[_NAMES, "--disable-quic"])


@pytest.fixture
def visit(browser):
    """Opens a page in a browser of its own. No page may fault, or ask anything of another site."""
    operators = []

    def open_page(url, **options):
        operators.append(Operator(browser, url, **options))
        return operators[-1]

    yield open_page
    for operator in operators:
        operator.page.context.close()
    assert [fault for operator in operators for fault in operator.faults] == []


@pytest.fixture
def screen():
    with simulated_screen("mini-lathe-xz") as screen:
        yield screen


@pytest.fixture
def operator(visit, screen):
    return visit(screen.url)


@pytest.fixture(autouse=True)
def any_port(monkeypatch):
    """On the usual one, a page that outlives its server could find another test's."""
    monkeypatch.setattr("passo_host.screen.access._USUAL_PORT", 0)
