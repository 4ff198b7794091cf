"""`passo send` over a real serial device: a pseudo-terminal with something behind it."""

import contextlib
import errno
import os
import select
import threading
from types import SimpleNamespace

import pytest
import serial

from passo_host.errors import Failure
from passo_host.link import ask, open_link, ports
from passo_host.operate import install
from tests.host.command import passo
from tests.lathe import Lathe

tty = pytest.importorskip("tty")


@contextlib.contextmanager
def port_to(answer):
    near, far = os.openpty()
    tty.setraw(far)
    done = threading.Event()

    def serve():
        while not done.is_set():
            ready = select.select([near], [], [], 0.002)[0]
            os.write(near, answer(os.read(near, 999) if ready else b""))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(far)
    finally:
        done.set()
        thread.join()
        os.close(near)
        os.close(far)


def board(lathe):
    return lambda data: "".join(line + "\r\n" for line in lathe.type(data, 0.003)).encode()


@pytest.mark.slow
def test_a_wait_may_outlast_the_timeout_and_a_stray_half_line_does_no_harm():
    lathe = Lathe()
    lathe.type(b"move 1")
    with port_to(board(lathe)) as port:
        result = passo("send", "--port", port, "--timeout", 1, "jog -2 60", "wait")
    assert (result.returncode, result.stdout) == (0, "ok\nok\n")
    assert lathe.machine.carriage_mm == pytest.approx(-2, abs=2e-4)


def test_ctrl_c_between_lines_stops_the_axis_too():
    """As in `passo console | tee log`, which mostly waits for the keyboard."""
    lathe = Lathe()
    with port_to(board(lathe)) as port:
        with pytest.raises(KeyboardInterrupt), open_link(port, None, 30) as link:
            ask(link, "move 900 60")
            raise KeyboardInterrupt
        assert "state=move" not in passo("send", "--port", port, "status").stdout
    lathe.run(0.1)
    lathe.assert_stays_still()


@pytest.mark.parametrize("url", ["nonesuch://", "loop://?x=1", "hwgrep://("])
def test_a_url_that_pyserial_cannot_read_gets_a_sentence(url):
    with pytest.raises(Failure, match="check the name"):
        ports.open_port(url, 1)


def test_nothing_is_typed_into_pythons_prompt():
    typed = bytearray()

    def repl(data):
        typed.extend(data)
        return b"\r\n>>> " * data.count(b"\r")

    with port_to(repl) as port:
        result = passo("send", "--port", port, "import os")
    assert result.returncode == 1 and "prompt" in result.stderr
    assert b"import" not in typed


def test_silence_and_a_missing_port_each_get_a_sentence(tmp_path):
    with port_to(lambda data: b"") as port:
        assert "No reply" in passo("send", "--port", port, "--timeout", 0.3, "status").stderr
    assert "cannot be opened" in passo("send", "--port", tmp_path / "none", "status").stderr


def test_replies_meant_for_an_earlier_program_are_not_taken_for_ours():
    lathe, left_over = Lathe(), [b"ok\r\n[SETTING:screw.lead=9]\r\nerror:8\r\n"]

    def answer(data):
        return (left_over.pop() if data and left_over else b"") + board(lathe)(data)

    with port_to(answer) as port:
        result = passo("send", "--port", port, "get screw.lead")
    assert result.stdout == "[SETTING:screw.lead=16tpi]\nok\n"


def test_stop_gets_past_a_half_line_and_an_earlier_programs_wait():
    lathe = Lathe()
    lathe.type(b"move 900 60\nwait\nmove 1")
    with port_to(board(lathe)) as port:
        assert "send it stop" in passo("send", "--port", port, "--timeout", 0.3, "status").stderr
        lathe.wire.to_board.extend(b"move 1")
        result = passo("send", "--port", port, "stop", "wait")
    assert (result.returncode, result.stdout) == (0, "ok\nok\n")
    pulses = lathe.machine.pulses
    lathe.run(0.1)
    assert lathe.machine.pulses == pulses > 0


def test_a_device_that_talks_of_other_things_is_given_up_on():
    with port_to(lambda data: b"21.5 C\r\n" if data else b"") as port:
        assert "No reply" in passo("send", "--port", port, "--timeout", 0.3, "status").stderr


def test_a_busy_port_gets_a_sentence():
    with port_to(lambda data: b"") as port, serial.Serial(port, exclusive=True):
        for command in (["send", "status"], ["flash"], ["pull"]):
            result = passo(*command, "--port", port)
            assert result.returncode == 1
            assert result.stderr == f"{port} is busy: close the other program that has it open\n"


def test_a_missing_permission_gets_a_sentence(monkeypatch):
    def deny(*_, **__):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial, "serial_for_url", deny)  # root is never denied
    with pytest.raises(Failure, match="dialout"):
        ports.open_port("board", 1)


def attach(monkeypatch, **usb_ids):
    found = [SimpleNamespace(device=name, vid=v, pid=p) for name, (v, p) in usb_ids.items()]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: found)
    monkeypatch.setattr(serial, "serial_for_url", lambda name, *_, **__: name)


def test_the_one_board_is_found_among_other_ports(monkeypatch):
    pico, other = (0x2E8A, 0x0005), (None, None)
    attach(monkeypatch, modem=other, first=pico)
    assert ports.open_port(None, 1) == "first"
    attach(monkeypatch, first=pico, second=pico)
    with pytest.raises(Failure, match="first and second: choose one with --port"):
        ports.open_port(None, 1)
    attach(monkeypatch, modem=other)
    with pytest.raises(Failure, match="No board is attached"):
        ports.open_port(None, 1)


def test_an_s3s_own_usb_is_used_only_if_it_is_named(monkeypatch):
    attach(monkeypatch, own=(0x303A, 0x4001))
    with pytest.raises(Failure, match=r"own is .* the socket marked UART"):
        ports.open_port(None, 1)
    assert ports.open_port("own", 1) == "own"
    attach(monkeypatch, own=(0x303A, 0x4001), pico=(0x2E8A, 0x0005))
    assert ports.open_port(None, 1) == "pico"


@pytest.mark.slow
def test_a_blank_board_is_told_how_to_get_micropython(monkeypatch):
    with port_to(lambda data: b"") as port:
        result = passo("flash", "--port", port, "--timeout", 0.2)
    assert result.returncode == 1 and "BOOTSEL" in result.stderr
    attach(monkeypatch)
    with pytest.raises(Failure, match=r"micropython.org/download/RPI_PICO/.*BOOTSEL"):
        install.flash(None, None, 1, print)
