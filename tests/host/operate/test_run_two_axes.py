"""`passo run` on a lathe with a cross-slide."""

import signal
import subprocess
import sys
from contextlib import closing

import numpy
import pytest
from matplotlib.image import imread
from pytest import approx

from passo_host.errors import BadInput, Failure
from passo_host.link import ask, open_serial_link
from passo_host.operate.program_check import Check
from passo_host.operate.program_file import MAX_FILE_BYTES, ProgramFile, read_program
from passo_host.operate.program_start import find_start
from passo_host.operate.simulated_operator import SimulatedOperator
from passo_host.operate.streaming import Streamer
from passo_host.protocol import fields
from tests import ROOT
from tests.host.command import ON_SIM, passo
from tests.host.operate.test_run import needs_pty, passo_sim
from tests.lathe import Lathe

BOLT = ROOT / "examples/bolt.nc"
ON_XZ = ("--port", "sim", "--axis", "mini-lathe-xz")


@pytest.fixture
def lathe():
    return Lathe("mini-lathe-xz")


@pytest.fixture
def program(tmp_path):
    def write(text):
        (tmp_path / "part.nc").write_text(text.replace("|", "\n"))
        return tmp_path / "part.nc"

    return write


def checked(lathe, path):
    start = find_start(lathe)
    check = Check(ProgramFile(path), start)
    list(check.run())
    return check.program(), start.state


def run(lathe, path, operator=print, is_drawn=False):
    lines, state = checked(lathe, path)
    streamer = Streamer(lathe, operator)
    list(streamer.run(SimulatedOperator(lathe, streamer, is_drawn).attending(lines, state)))


def listed(lathe, path):
    try:
        checked(lathe, path)
    except BadInput as refusal:
        lines = str(refusal).splitlines()[:-1:2]
        return [int(line.removeprefix(f"{path}:").partition(":")[0]) for line in lines]
    return []


def place_mm(lathe):
    return approx((lathe.machine.carriage_mm, lathe.machine.slide_mm), abs=0.09)  # its backlash


@pytest.mark.slow
def test_the_example_makes_a_bolt(lathe):
    pauses = []
    run(lathe, BOLT, pauses.append, is_drawn=True)
    work = lathe.machine.workpiece
    z_mm, diameters_mm = work.z_mm, 2 * work.outside_mm[0]

    def between(low_mm, high_mm):
        return diameters_mm[(low_mm < z_mm) & (z_mm < high_mm)]

    assert [pause[-6:] for pause in pauses] == ["tool 1", "tool 2"]
    assert work.gouge_mm < 0.01 and work.crash_mm == 0
    assert between(0.02, 1).max() == 0 and between(-20, -12.02).min() == 10
    assert between(-11.4, -10) == approx(7.9, abs=0.02)
    assert (between(-7, -2).min(), between(-7, -2).max()) == approx((6.47, 7.9), abs=0.02)
    flanks_mm = z_mm[1:][(diameters_mm[:-1] < 7.2) & (diameters_mm[1:] >= 7.2)]
    assert numpy.diff(flanks_mm[flanks_mm > -8][:5]) == approx([1.25] * 4, abs=0.01)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("G0 X5|G41|Title|G0 Z1!|$H|M2|junk", [2, 3, 4, 5]),
        ("o1 sub|G1 X#1|M2|o1 endsub|o1 call|G2 X1 Z-9 R1|G0 X1 Z0|G2 X1 Z-9 R1", [1, 5, 8]),
        ("G7 G99|G0 X10|G3 X14 Z-2 K-2 F9", [1]),
        ("G41 G1 X5 F9|G3 X7 Z-2 K-2|G3 X9 Z-4 K-9", [1, 3]),
        ("G0 X#1|G3 X7 Z-2 K-2 F9|G3 X9 Z-4 K-9", [1, 3]),
        ("G1 X1 F#1|X2|X3", [1]),
        ("X1|X2|X3", [1]),
        ("G81 Z-5 R1|Z-8 R1|G0 Z0|Z1 R1", [1, 4]),
        ("G41 M30|junk", [1]),
        ("G0 X1.2.3|G1.2.3|M98 P1|G" + "9" * 250, [1, 2, 3, 4]),
    ],
)
def test_each_bad_line_is_listed_and_none_for_anothers_fault(lathe, program, text, numbers):
    assert listed(lathe, program(text)) == numbers
    assert lathe.machine.pulses == 0 == lathe.machine.slide.pulses


def test_the_check_starts_from_the_boards_place_and_offsets(lathe, program):
    path = program("G3 X7 Z-2 K-2 F300|G28")
    assert listed(lathe, path) == [1, 2]
    lathe.do("G28.1", "G0 X2 Z1", "wait", "G10 L20 P1 X5 Z0", "G20 G91 G7")
    run(lathe, path)
    assert place_mm(lathe) == (0, 0)


def test_moves_that_leave_the_travel_are_listed(lathe, program):
    lathe.do("set axis.min -20", "set x.axis.max 1in", "save", "G92 Z10")
    text = "G7 G0 X50 Z-10|Z-11|X49|Z0|X52|X50|G3 Z-6 R3 F99|G0 X0"
    assert listed(lathe, program(text)) == [2, 5, 7]


def test_a_long_list_is_cut_short_and_counted(program):
    done = passo("run", program("G0 Z1|" + "G41|" * 1500), *ON_XZ)
    assert done.returncode == 2 and done.stderr.count("Cutter compensation") == 100
    assert "1,500 lines" in done.stderr


def test_a_move_before_any_motion_word_is_a_feed(lathe, program):
    lathe.do("G0 Z0", "wait")
    run(lathe, program("F60|Z-2"))
    assert place_mm(lathe) == (-2, 0) and lathe.machine.now_s > 2


def test_short_moves_run_into_each_other_though_replies_are_slow(lathe, program):
    heard, on_the_way = lathe.heard, []

    def heard_late():
        now_s = lathe.machine.now_s
        on_the_way.extend((now_s + 0.03, reply) for reply in heard())
        return [on_the_way.pop(0)[1]] if on_the_way and on_the_way[0][0] <= now_s else []

    lathe.machine.marks, lathe.heard = [], heard_late
    run(lathe, program("G91 G1 F600|" + "Z-0.1|" * 100))
    marks = [mark for mark in lathe.machine.marks if -9 < mark.carriage_mm < -1]
    assert marks[-1].at_s - marks[0].at_s == approx(0.8, rel=0.02)


@pytest.mark.parametrize("change", ["T2 M6|G0 Z2", "T0202 G0 Z2", "M0|G0 Z2", "T2 M6 M0|G0 Z2"])
def test_the_tool_stands_until_a_pause_is_ended(lathe, program, change):
    places = []

    def operator(where):
        lathe.run(0.3)
        places.append(lathe.machine.carriage_mm)

    run(lathe, program(f"G0 Z1|{change}|Z3"), operator)
    assert places == approx([1] * (1 + change.count("M6 M0")), abs=1e-3)
    assert place_mm(lathe) == (3, 0)


@pytest.mark.parametrize("before", ["G0 Z1|G1 F300 Z2", "G0 Z2|G4 P0|sim show", "G0 Z2|$G"])
def test_lines_sent_behind_a_refusal_do_not_run(lathe, program, before):
    with pytest.raises(Failure, match=r"part.nc:\d: The spindle is not turning.*error:41"):
        run(lathe, program(f"{before}|G33 Z-5 K1|G0 X5|Z9"))
    lathe.assert_stays_still()
    assert place_mm(lathe) == (2, 0)


@pytest.mark.parametrize(
    ("text", "rpm"),
    [
        ("G0 X20|G96 S30 M3|G1 Z-0.2 F0.2", 477),
        ("G0 X20|G96 S30 D300 M4|G1 Z-0.2 F0.2", -300),
        ("G50 S400|G96 S30 M3|G0 X2|G1 Z-0.2 F0.2", 400),
        ("G96 S30 M3|G0 X20|G1 Z-0.2 F0.2|G97", 477),
        ("M3 S200 G1 Z-0.2 F0.2|G50 S900", 200),
    ],
)
def test_a_cutting_speed_is_not_taken_for_rpm(lathe, program, text, rpm):
    run(lathe, program("G7 G95|" + text))
    before_rev = lathe.machine.spindle.rev
    lathe.run(0.5)
    assert 120 * (lathe.machine.spindle.rev - before_rev) == approx(rpm, rel=0.02)


@pytest.mark.parametrize("start", ["G0 X12|Z1", "G92 X10 Z0|G0 X12|Z1"])
def test_the_files_own_bar_is_cut_true_and_not_gouged(lathe, program, start):
    run(lathe, program(f"sim stock 10 8|G7|{start}|M3 S900|X9|G1 Z-2 F150|X11"))
    work = lathe.machine.workpiece
    assert work.gouge_mm == 0
    assert 2 * work.outside_mm[0, [0, -100]] == approx([10, 9], abs=0.1)


@pytest.mark.slow
def test_the_plot_shows_metal_or_is_refused_before_the_run(program, tmp_path):
    path, plot = program("M3 S900|G0 X4 Z1|M0|G1 Z-2 F150|X6"), tmp_path / "part.png"
    for wrong in (ON_SIM, ("--port", "loop://")):
        assert passo("run", path, *wrong, "--plot", plot).returncode == 2
    assert passo("run", path, *ON_XZ, "--plot", path).returncode == 2
    done = passo("run", path, *ON_XZ, "--plot", plot)
    assert done.returncode == 0 and "9 mm in diameter" in done.stdout and not done.stderr
    is_metal = (abs(255 * imread(plot)[..., :3] - (0xC3, 0xCC, 0xD5)) < 1).all(axis=2)
    assert is_metal.mean() > 0.1


@pytest.mark.slow
def test_a_large_file_keeps_its_line_numbers_and_a_huge_one_is_refused(program):
    path = program("(" + "long " * 5000 + ")\r\n" + "G0 Z1\r\n\r\n" * 130_000)
    lines = list(read_program(path))
    assert (len(lines), lines[-1].where) == (130_000, f"{path}:260000")
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(BadInput, match="split"):
        read_program(path)


@pytest.mark.slow
@needs_pty
def test_on_a_port_a_cycle_outlasts_the_timeout_and_ctrl_c_stops_what_was_sent_ahead(program):
    path = program(
        "sim spindle 300 0.3|G0 X6 Z2|T0101 Z1|G76 P1 Z-3 I-1 J0.2 K0.6|$I|"
        + "G91 G1 F300|"
        + "Z-1|" * 400
    )
    with passo_sim("mini-lathe-xz") as port:
        command = [sys.executable, "-m", "passo_host", "run", path, "--port", port, "--timeout=2"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen(command, text=True, **pipes) as sender:
            assert "Put in tool 1: press Enter" in sender.stderr.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                sender.wait(2.2)
            print(file=sender.stdin, flush=True)
            assert sender.stdout.readline().startswith("[VER:")
            with pytest.raises(subprocess.TimeoutExpired):
                sender.wait(3)
            sender.send_signal(signal.SIGINT)
            assert "Traceback" not in sender.communicate()[1] and sender.returncode
        with closing(open_serial_link(port, None, 30)) as link:
            ask(link, "sim wait 0.5")
            stopped = fields(ask(link, "sim show"), "TRUTH")["carriage_mm"]
            ask(link, "sim wait 0.5")
            assert fields(ask(link, "sim show"), "TRUTH")["carriage_mm"] == stopped
            assert -300 < float(stopped) < 2
