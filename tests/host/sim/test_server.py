"""`passo sim` as another program meets it, and `passo console` on top."""

import contextlib
import os
import subprocess
import sys
import time

import pytest
import serial
from prompt_toolkit.application import create_app_session
from prompt_toolkit.document import Document
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from passo_host.axis_file import load_axis
from passo_host.link import ask, open_serial_link
from passo_host.operate.terminal import Terminal, WordCompleter
from passo_host.protocol import fields, sentences
from passo_host.sim.server import RealTimeBench, served_in_background
from tests.lathe import passo

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("options", [[], ["--socket"]])
def test_programs_come_and_go_and_time_is_real(options):
    command = [sys.executable, "-m", "passo_host", "sim", "--axis", "press", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = server.stdout.readline().strip()
            assert passo("send", "--port", port, "move 1", "wait").returncode == 0
            with serial.serial_for_url(port, timeout=30) as wire:
                began_s = time.monotonic()
                wire.write(b"sim wait 0.6\r")
                assert wire.readline() == b"ok\r\n"
                assert time.monotonic() - began_s > 0.45
            result = passo("console", "--port", port, input="sim power-cycle\nsim show\n")
        finally:
            server.kill()
    assert fields(result.stdout.splitlines(), "TRUTH")["steps"] == "500"


class Script:
    """An outlet that types each chunk at its simulated time, and ends the run at the last."""

    def __init__(self, *chunks):
        self._chunks, self._heard = list(chunks), bytearray()
        self.bench = RealTimeBench(load_axis("press"), self)
        self.firmware_read = bytearray()
        read = self.bench.wire.read

        def spy():
            if (byte := read()) >= 0:
                self.firmware_read.append(byte)
            return byte

        self.bench.wire.read = spy
        self.bench.serve()
        self.replies = self._heard.decode().splitlines()

    def read(self, wait_s):
        if not self._chunks:
            self.bench.closing = True
        elif self.bench.machine.now_s >= self._chunks[0][0]:
            return self._chunks.pop(0)[1]
        return b""

    def write(self, data):
        self._heard += data
        return len(data)


def test_lines_sent_all_at_once_take_effect_in_order():
    run = Script((0, b"move 1\r\nwait\r\nsim show\r\nmove 0\rwait\nSIM show\n"), (2, b""))
    truths = [fields([reply], "TRUTH")["steps"] for reply in run.replies if "TRUTH" in reply]
    assert truths == ["500", "0"] and run.replies.count("ok") == 6


def test_real_time_bytes_overtake_everything_unchanged():
    run = Script((0, b"sim wait 9\nmove 5\xc2\xb5m\nsim sh"), (0.1, b"?!~\x85\xc2\x85"), (0.2, b""))
    assert run.firmware_read == b"?!~\x85\xc2\x85"
    assert run.replies[-1].startswith("<") and "ok" not in run.replies


@pytest.mark.parametrize(
    ("brake", "finals"), [(b"\x18", []), (b"\x03", []), (b"stop\n", ["error:8", "error:8", "ok"])]
)
def test_stopping_does_not_wait_for_a_sim_line_and_drops_what_is_behind_it(brake, finals):
    run = Script(
        (0, b"move 500 600\nsim wait 0.5\nmove -500\n"),
        (0.2, brake),
        (0.6, b"sim show\n"),
        (1, b""),
    )
    assert 1 < run.bench.machine.carriage_mm < 2.5
    said = [reply for reply in run.replies if not reply.startswith(("[", "Grbl "))]
    assert said == ["ok", *finals, "ok"]


def test_completion_offers_commands_keys_and_choices(lathe):
    completer = WordCompleter(sentences(lathe.do("help")))

    def offers(text):
        return [word.text for word in completer.get_completions(Document(text), None)]

    assert offers("THR") == ["thread"] and offers("lim") == ["limits"]
    assert offers("set screw.han") == ["screw.hand"]
    assert offers("set screw.hand ") == ["right", "left"]
    assert offers("set x.screw.han") == ["x.screw.hand"]
    assert offers("set x.screw.hand ") == ["right", "left"]
    assert offers("move ") == []


@pytest.mark.skipif(os.name == "nt", reason="the history's folder is found another way")
def test_the_console_recalls_the_last_session_and_ctrl_c_stops(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    written = []
    with served_in_background(load_axis("press")) as bench:
        port = bench.port
        for keys in ("move 900 600\r\x04", "wait\r\x03\x04"):
            link = open_serial_link(port, None, 30)
            with (
                contextlib.closing(link),
                create_pipe_input() as keyboard,
                create_app_session(keyboard, DummyOutput()),
            ):
                terminal = Terminal(link)
                keyboard.send_text(keys)
                terminal.run()
                written = list(terminal._session.history.load_history_strings())
        with contextlib.closing(open_serial_link(port, None, 30)) as link:
            ask(link, "wait")
            carriage_mm = float(fields(ask(link, "sim show"), "TRUTH")["carriage_mm"])
    assert 0 < carriage_mm < 800
    assert written == ["wait", "move 900 600"]
