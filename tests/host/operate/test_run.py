"""`passo run`, and a sender that is not ours."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import pytest
from pytest import approx

from passo_host.errors import BadInput, Failure
from passo_host.link import ask, open_serial_link
from passo_host.operate.program_file import read_program
from passo_host.operate.program_start import find_start
from passo_host.operate.simulated_spindle import SimulatedSpindle
from passo_host.operate.streaming import Streamer
from passo_host.protocol import fields
from tests import ROOT
from tests.firmware.gcode.test_grbl_cuts import width_um
from tests.host.command import ON_SIM, passo

EXAMPLE = ROOT / "examples/two-passes.nc"
needs_pty = pytest.mark.skipif(os.name == "nt", reason="it needs a pseudo-terminal")


@pytest.fixture
def program(tmp_path):
    def write(data):
        path = tmp_path / "part.nc"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return path

    return write


@contextmanager
def passo_sim(axis="mini-lathe"):
    command = [sys.executable, "-m", "passo_host", "sim", "--axis", axis]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.kill()


def true_mm(replies):
    return float(fields(replies, "TRUTH")["carriage_mm"])


def until(condition):
    deadline_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


@pytest.mark.slow
def test_a_two_pass_file_cuts_one_groove_at_two_speeds(lathe):
    lathe.do("sim ripple 3", "sim turn 0.37", "G20 G91")
    lathe.machine.marks, pauses = [], []

    def operator(where):
        lathe.assert_stays_still()
        pauses.append(len(lathe.machine.marks))

    streamer = Streamer(lathe, operator, sends_ahead=False)
    spindle = SimulatedSpindle(streamer, print)
    list(streamer.run(spindle.attending(read_program(EXAMPLE), find_start(lathe))))
    marks, cuts = lathe.machine.marks, []
    for one, rpm in ((marks[: pauses[0]], 200), (marks[pauses[1] :], 700)):
        one = [mark for mark in one if -8.5 < mark.carriage_mm < -2]
        turns, seconds = one[-1].spindle_rev - one[0].spindle_rev, one[-1].at_s - one[0].at_s
        assert (turns, 60 * turns / seconds) == (approx(5.2, abs=0.01), approx(rpm, rel=0.03))
        cuts += one
    print(f"groove width {width_um(cuts):.2f} um")
    assert width_um(cuts) < 2
    assert lathe.machine.carriage_mm == approx(-10, abs=2e-4)
    lathe.assert_within_limits()


def test_it_stops_at_the_first_error_once_the_lines_before_are_done(lathe, program):
    path = program("G0 Z3\n\nG0 X1\nG0 Z9\n")
    with pytest.raises(Failure, match=r"part.nc:3: There is no X axis.*error:20"):
        list(Streamer(lathe, print, sends_ahead=False).run(read_program(path)))
    lathe.assert_stays_still()
    assert lathe.machine.carriage_mm == approx(3, abs=2e-4)


def test_an_alarm_in_the_last_move_fails_the_run(lathe, program):
    lathe.do("sim spindle 900")
    lathe.machine.spindle.ramp(1300, 2)
    with pytest.raises(Failure, match=r"Overspeed.*ALARM:14"):
        list(Streamer(lathe, print, sends_ahead=False).run(read_program(program("G33 Z-90 K1.25"))))


def test_the_command_pauses_and_tells_how_it_ended(program):
    path = program("G0 Z1\nM00\nG0 Z2\nG4 P0\nsim show\nM30\nG0 X5\n")
    done = passo("run", path, *ON_SIM, input=b"\n")
    assert done.returncode == 0 and true_mm(done.stdout.splitlines()) == approx(2, abs=2e-4)
    assert "press Enter" in done.stderr and "~" not in done.stdout
    unattended = passo("run", path, *ON_SIM)
    assert unattended.returncode == 1 and "no keyboard" in unattended.stderr
    assert "TRUTH" not in unattended.stdout
    assert passo("run", path.with_name("none.nc"), *ON_SIM).returncode == 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(program, encoding, ending):
    lines = ["%", "(\u00d812, 5 \u00b5m! Why?)", "G0\u00a0Z\u20131 ; ~", "", "\tM2 ", "%", "\x1a"]
    read = read_program(program(ending.join(lines).encode(encoding)))
    assert [(line.text, line.where[-2:]) for line in read] == [("G0 Z-1", ":3"), ("M2", ":5")]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("G0 Z1\nG0 Z5\u00b5", ":2: .* only in a comment"),
        ("G0 Z1!", "only in a comment"),
        ("G0 Z1\x03", "only in a comment"),
        ("Thread 1.25\nG0 Z1", ":1: .* not G-code"),
        ("G0 Z" + "0" * 300, "255"),
        ("()" * 400_000, "255"),
        ("(nothing)\n", "no G-code"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_file_that_cannot_be_sent_is_refused_whole(program, text, hint):
    with pytest.raises(BadInput, match=hint):
        read_program(program(text))


@pytest.mark.slow
@needs_pty
def test_ctrl_c_stops_the_axis(program):
    path = program("G1 Z500 F600\n$I\nG0 Z-500\n")
    with passo_sim() as port:
        command = [sys.executable, "-m", "passo_host", "run", path, "--port", port]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
            assert run.stdout.readline().startswith(b"[VER:")
            time.sleep(0.3)
            run.send_signal(signal.SIGINT)
            assert b"Traceback" not in run.communicate()[1] and run.returncode
        with closing(open_serial_link(port, None, 30)) as link:
            ask(link, "wait")
            assert 0 < true_mm(ask(link, "sim show")) < 400


@pytest.mark.slow
@needs_pty
def test_grbl_streamer_connects_reads_the_position_jogs_and_holds():
    from grbl_streamer import GrblStreamer

    events = []
    sender = GrblStreamer(lambda event, *data: events.append((event, *data)))
    sender.poll_interval = 0.03

    def carriage_mm():
        """The sender would take the simulator's answer for the board's, so it is asked after."""
        sender.disconnect()
        with closing(open_serial_link(port, None, 30)) as link:
            return true_mm(ask(link, "sim show"))

    def connect():
        sender.cnect(port)
        until(sender.is_connected)
        sender.poll_start()

    with passo_sim() as port:
        try:
            connect()
            until(lambda: sender.cmode == "Idle" and ("on_probe", (0, 0, 0)) in events)
            assert ("on_read", "$102=3023.622") in events
            sender.send_immediately("$J=G91 Z-2.5 F600")
            until(lambda: (sender.cmode, sender.cmpos) == ("Idle", (0, 0, -2.5)))
            assert carriage_mm() == approx(-2.5, abs=2e-4)

            connect()
            sender.send_immediately("G1 Z500 F600")
            until(lambda: sender.cmode == "Run" and sender.cmpos[2] > -2)
            sender.hold()
            until(lambda: sender.cmode == "Hold:0")
            held_mm = sender.cmpos[2]
            sender.resume()
            until(lambda: sender.cmode == "Run" and sender.cmpos[2] > held_mm + 0.5)
            sender.hold()
            until(lambda: sender.cmode == "Hold:0")
            held_mm = sender.cmpos[2]
            time.sleep(0.3)
            assert carriage_mm() == approx(held_mm, abs=1e-3)
        finally:
            sender.disconnect()
    assert not [event for event in events if event[0] in ("on_error", "on_alarm")]
