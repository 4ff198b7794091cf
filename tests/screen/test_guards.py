"""It moves a machine. Each guard is tried in a real browser, on servers that the test sets up."""

import http.client
import http.server
import json
import signal
import socket
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import pytest
from pytest import approx

from passo_host.screen.access import Access
from passo_host.sim.server import served_in_background
from tests.lathe import axis_with, passo
from tests.screen.rig import screen_on_a_port, simulated_screen, until

MARKUP = "<img src=x onerror=document.title='ran'>"
TRY_SOCKET = """(address) => new Promise((done) => {
  const socket = new WebSocket(address);
  socket.onmessage = () => done("heard");
  socket.onclose = () => done("refused");
})"""
# Straight to the server, whatever the page's own buttons allow.
ORDER = "async ([what, more]) => (await import('./lathe.js')).order(what, more)"


def status_of(url, path=None, method="GET", **headers):
    address = urlsplit(url)
    with closing(http.client.HTTPConnection(address.hostname, address.port, timeout=30)) as client:
        client.request(
            method, path or address.path, b"G0 Z9" if method == "POST" else None, headers
        )
        return client.getresponse().status


class Wire:
    """Stands between a page and its server, and can hold up or lose what passes."""

    def __init__(self):
        self.is_cut, self.held_up = False, []

    def fit(self, page):
        page.route_web_socket("**/socket", self._join)

    def mend(self):
        self.is_cut = False
        for message in self.held_up:
            self._server.send(message)

    def _join(self, page_end):
        self._server = server = page_end.connect_to_server()
        page_end.on_message(lambda m: self.held_up.append(m) if self.is_cut else server.send(m))
        server.on_message(lambda m: self.is_cut or page_end.send(m))


def start_held_jog(operator, machine):
    """On a busy computer a jog may lapse, as it should. Then the key is pressed again."""
    operator.press("Hold: fast")
    for _ in range(20):
        began_mm = machine.carriage_mm
        operator.hold("z +")
        operator.page.wait_for_timeout(600)
        if machine.carriage_mm > began_mm + 4:  # which one command alone could not do
            return
        operator.page.mouse.up()
    raise AssertionError("The jog was never kept going")


def seconds_of_steps_after(screen, action):
    machine = screen.machine
    machine.marks = marks = []
    action()
    ended_s = machine.now_s
    screen.let_pass(1)
    return marks[-1].at_s - ended_s if marks else 0


# Who may reach it.


def test_unless_asked_it_listens_on_loopback_alone():
    with closing(Access(None).socket) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_with_listen_it_serves_nothing_without_the_secret(visit):
    with simulated_screen("mini-lathe", listen="127.0.0.1:0") as screen:
        secret = urlsplit(screen.url).path
        assert len(secret) > 20 and status_of(screen.url) == 200
        for root in ("/", secret[:-2] + "/", secret.swapcase(), "/%ff/"):
            for name in ("", "main.js", "socket", "threads.json", "program"):
                assert status_of(screen.url, root + name) == 403
        operator = visit(screen.url.rstrip("/"))
        assert operator.page.evaluate(TRY_SOCKET, "/socket") == "refused"
        operator.jog_key("z +").click()
        operator.sees("z", "3.100")


@contextmanager
def another_site():
    class Blank(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Blank) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def test_another_site_can_neither_talk_to_it_nor_frame_it(browser, screen, operator):
    address = screen.url.replace("http", "ws") + "socket"
    assert operator.page.evaluate(TRY_SOCKET, address) == "heard"
    with another_site() as site, browser.new_page() as page:
        page.goto(site)
        assert page.evaluate(TRY_SOCKET, address) == "refused"
        page.set_content(f"<iframe src='{screen.url}'></iframe>")
        assert page.frames[1].locator("#stop").count() == 0
    for origin in (site.rstrip("/"), "null"):
        assert status_of(screen.url, Origin=origin) == 403


def test_another_sites_name_for_this_computer_is_refused(browser, screen):
    with browser.new_page() as page:
        assert page.goto(screen.url.replace("127.0.0.1", "elsewhere.test")).status == 403
    port = urlsplit(screen.url).port
    assert status_of(screen.url, Host=f"localhost:{port}") == 200
    for host in ("localhost.elsewhere.test", "127.0.0.1.elsewhere.test", "x@localhost", ""):
        assert status_of(screen.url, Host=host) == 403


def test_it_serves_its_own_files_and_no_others(screen):
    for path in ("/../server.py", "/%2e%2e%2fserver.py", "/server.py"):
        assert status_of(screen.url, path) == 404


# Who is in control.


def test_one_page_is_in_control_and_any_may_stop(visit, screen, operator):
    watcher, machine = visit(screen.url), screen.machine
    watcher.sees("watching", "only watching")
    watcher.page.keyboard.press("ArrowRight")
    watcher.page.evaluate(ORDER, ["send", {"line": "jog 5"}])
    assert status_of(screen.url, "/program?token=guess", "POST") == 403
    screen.let_pass(0.5)
    assert machine.pulses == 0

    operator.send("move 500 100")
    watcher.sees("state", "Moving")
    watcher.press("STOP")
    operator.sees("state", "At rest")

    watcher.press("Take control")
    operator.page.wait_for_selector("#watching")
    stopped_mm = machine.carriage_mm
    operator.page.evaluate(ORDER, ["send", {"line": "jog 5"}])
    watcher.jog_key("z +").click()
    screen.let_pass(1)
    assert machine.carriage_mm == approx(stopped_mm + 0.1, abs=0.002)


# A held jog.


@pytest.mark.parametrize(
    "mishap",
    ["let go", "slide off", "close", "freeze", "cut the network", "pull the cable", "lose control"],
)
def test_a_held_jog_ends_within_a_third_of_a_second(visit, mishap):
    with simulated_screen("mini-lathe") as screen:
        wire = Wire()
        operator = visit(screen.url, before=wire.fit if mishap == "cut the network" else None)
        page, other = operator.page, visit(screen.url) if mishap == "lose control" else None
        outlet = screen.bench._outlet
        hear = outlet.read
        start_held_jog(operator, screen.machine)
        action = {
            "let go": page.mouse.up,
            "slide off": lambda: page.mouse.move(10, 10),
            "close": page.close,
            "freeze": lambda: page.evaluate(
                "setTimeout(() => { for (const end = Date.now() + 3000; Date.now() < end; ); })"
            ),
            "cut the network": lambda: setattr(wire, "is_cut", True),
            "pull the cable": lambda: setattr(outlet, "read", lambda wait_s: hear(wait_s)[:0]),
            "lose control": lambda: other.press("Take control"),
        }[mishap]
        assert seconds_of_steps_after(screen, action) < 0.3
        outlet.read = hear


def test_a_held_jog_lands_on_a_stop(screen, operator):
    operator.send("stops 1 4")
    operator.tab("Jog")
    operator.press("Hold: fast")
    operator.hold("z +")
    operator.sees("message", "at a stop")
    assert screen.machine.carriage_mm == approx(1, abs=0.002)


def test_a_jog_key_that_is_refused_does_not_end_the_cut(screen, operator):
    operator.spin(100)
    operator.send("feed 0.01")
    operator.tab("Jog")
    operator.press("Hold: slow")
    operator.jog_key("z +").click(delay=200)
    operator.sees("message", "coupled")
    screen.let_pass(0.5)
    assert screen.bench.console.controller.gate.synced_move()


def test_an_order_that_the_network_held_up_is_dropped(visit, screen):
    wire = Wire()
    operator = visit(screen.url, before=wire.fit)
    wire.is_cut = True
    operator.jog_key("z +").click()
    operator.page.wait_for_timeout(2200)
    wire.mend()
    operator.sees("message", "was not sent")
    assert screen.machine.pulses == 0


# A stale readout.


def looks_stale(page):
    style = "e => [getComputedStyle(e).opacity, getComputedStyle(e).textDecorationLine]"
    return page.locator("#z").evaluate(style) == ["0.3", "line-through"]


def test_a_readout_looks_stale_while_the_network_is_cut(visit, screen):
    wire = Wire()
    operator = visit(screen.url, before=wire.fit)
    wire.is_cut = True
    operator.sees("stale", "no link")
    assert looks_stale(operator.page) and operator.page.locator("#stale").is_visible()
    wire.mend()
    operator.page.wait_for_selector("body:not(.stale)")
    assert not looks_stale(operator.page)


def test_and_while_the_board_is_silent_or_gone_until_it_is_back(visit):
    with screen_on_a_port("mini-lathe") as screen:
        operator, outlet = visit(screen.url), screen.bench._outlet
        speak, outlet.write = outlet.write, lambda data: 0
        operator.sees("stale", "The board is not answering")
        assert looks_stale(operator.page)
        outlet._client.shutdown(socket.SHUT_RDWR)
        operator.sees("stale", "broke: check the cable")
        outlet.write = speak
        operator.sees("alarm", "may have restarted")
        operator.jog_key("z +").click()
        operator.sees("z", "0.100")


# Text stays text.


def test_the_boards_and_the_files_text_stays_text(screen, operator):
    screen.bench._say(f"[MSG:{MARKUP}]", "ALARM:10")
    operator.sees("journal", MARKUP)
    operator.open_file(MARKUP, MARKUP.encode())
    operator.sees("program-name", MARKUP)
    operator.sees("program-note", "is not G-code")
    assert operator.page.locator("img").count() == 0 and operator.page.title() == "passo"


@pytest.mark.parametrize("line", ["zero 1\njog 5", "zero 1\rjog 5", "jog 5\x18", "~", "jog 5\x85"])
def test_what_is_typed_is_never_more_than_one_line(screen, operator, line):
    operator.page.evaluate(ORDER, ["send", {"line": line}])
    operator.sees("message", "cannot be sent")
    assert screen.machine.pulses == 0


@pytest.mark.parametrize("junk", ["{", "[1]", json.dumps({"do": "send", "line": 5, "seen_s": 1})])
def test_a_message_that_is_not_ours_only_ends_its_own_socket(screen, operator, junk):
    send = """(junk) => new Promise((done) => {
      const socket = new WebSocket("socket");
      socket.onopen = () => ['{"do": "take control"}', junk].map((m) => socket.send(m));
      socket.onclose = done;
    })"""
    operator.page.evaluate(send, junk)
    operator.press("Take control")
    operator.jog_key("z +").click()
    operator.sees("z", "3.100")


# The command.


@pytest.mark.skipif(sys.platform == "win32", reason="It sends signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM"])
def test_the_command_prints_its_address_and_stops_the_axis_as_it_ends(visit, ending):
    with served_in_background(axis_with("mini-lathe")) as bench:
        command = [
            sys.executable,
            "-m",
            "passo_host",
            "screen",
            "--no-browser",
            "--port",
            bench.port,
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            try:
                visit(process.stdout.readline().split()[-1].decode()).send("move 500 100")
                until(lambda: bench.machine.pulses)
                process.send_signal(getattr(signal, ending))
                assert process.wait(60) == 0
            finally:
                process.kill()
        until(bench.console.controller.gate.at_rest)
        assert bench.machine.carriage_mm < 100


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--port", "sim", "--listen", "8080"], "--listen takes an address"),
        (["--port", "sim", "--listen", "127.0.0.1:99999"], "--listen takes an address"),
        (["--port", "no-such-port"], "cannot be opened"),
        (["--port", "no-such-port", "--axis", "press"], "add --port sim"),
    ],
)
def test_a_bad_command_line_is_told_and_no_address_is_printed(options, cause):
    result = passo("screen", "--no-browser", *options, timeout=60)
    assert result.returncode and cause in result.stderr and not result.stdout
