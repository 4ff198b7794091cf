"""The screen, served in this process so that a test can see the machine, and someone to work it."""

import asyncio
import re
import threading
import time
from contextlib import contextmanager, suppress
from typing import NamedTuple
from urllib.parse import urlsplit

from passo_host.screen.access import Access
from passo_host.screen.opening import dispatcher_for_board, dispatcher_for_simulator
from passo_host.screen.server import Server
from passo_host.sim.server import RealTimeBench, served_in_background
from tests.lathe import axis_with

PATIENCE_S = 90


class Screen(NamedTuple):
    url: str
    bench: RealTimeBench

    @property
    def machine(self):
        return self.bench.machine

    def let_pass(self, seconds):
        """Of the machine's own time, which falls behind on a busy computer."""
        end_s = self.machine.now_s + seconds
        until(lambda: self.machine.now_s > end_s)


def until(condition):
    end_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < end_s
        time.sleep(0.005)


@contextmanager
def serving(dispatcher, listen):
    access, loop, ready = Access(listen), asyncio.new_event_loop(), threading.Event()
    task = loop.create_task(Server(dispatcher, access).serve(ready.set))

    def run():
        with suppress(asyncio.CancelledError):
            loop.run_until_complete(task)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        assert ready.wait(PATIENCE_S)
        yield access.url
    finally:
        loop.call_soon_threadsafe(task.cancel)
        thread.join()
        loop.close()
        access.socket.close()


@contextmanager
def simulated_screen(preset, listen=None, **changes):
    with (
        dispatcher_for_simulator(axis_with(preset, **changes), 30) as (dispatcher, bench),
        serving(dispatcher, listen) as url,
    ):
        yield Screen(url, bench)


@contextmanager
def screen_on_a_port(preset, **changes):
    """As for a real board: the screen has only the port, and cannot see the machine."""
    with (
        served_in_background(preset and axis_with(preset, **changes)) as bench,
        dispatcher_for_board(bench.port, 30) as dispatcher,
        serving(dispatcher, None) as url,
    ):
        yield Screen(url, bench)


class Operator:
    """Works the page by what is written on it, with clicks alone."""

    def __init__(self, browser, url, width=800, height=480, before=None, **options):
        self.page = page = browser.new_page(viewport={"width": width, "height": height}, **options)
        self.faults = []
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", self.faults.append)
        page.on("request", lambda request: self._note_if_foreign(request.url, url))
        if before:
            before(page)
        page.goto(url)
        page.wait_for_selector("body:not(.stale)")

    def button(self, name):
        text = re.escape(name).replace("/", r"\/")
        return self.page.get_by_role("button", name=re.compile(f"^{text}( ?sends .*)?$"))

    def press(self, *names):
        for name in names:
            self.button(name).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def field(self, name):
        return self.page.get_by_label(name, exact=True).locator("visible=true")

    def enter(self, name, figure):
        self.field(name).click()
        self.press(*figure.replace("-", "\u2212"), "Done")

    def jog_key(self, name):
        return self.page.locator(f"[data-jog='{name}']")

    def hold(self, name):
        self.jog_key(name).hover()
        self.page.mouse.down()

    def send(self, line):
        self.tab("Log")
        self.field("A line for the console").fill(line)
        self.press("Send")

    def open_file(self, name, data):
        self.tab("Program")
        with self.page.expect_file_chooser() as chooser:
            self.press("Open a G-code file")
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": data})

    def may_press(self, name):
        """Waits for it, since a key is enabled by the status that follows a reply."""
        from playwright.sync_api import expect

        expect(self.button(name)).to_be_enabled(timeout=1000 * PATIENCE_S)

    def sees(self, element_id, text):
        from playwright.sync_api import expect

        expect(self.page.locator(f"#{element_id}")).to_contain_text(text, timeout=1000 * PATIENCE_S)

    def spin(self, rpm):
        self.enter("Simulated rpm", str(rpm))
        self.press("Spindle on")
        self.sees("rpm", str(rpm))

    def _note_if_foreign(self, url, own_url):
        if urlsplit(url).netloc != urlsplit(own_url).netloc:
            self.faults.append(url)
