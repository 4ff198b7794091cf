import csv

import pytest

from passo_host.axis_file import load_axis
from passo_host.operate.recording import Recording
from passo_host.protocol import report_fields
from passo_host.sim.server import served_in_background
from passo_host.sim.watched import WatchedBench
from tests.host.command import ON_SIM, passo


def columns(path):
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: [float(row[name]) for row in rows if row[name]] for name in rows[0]}


@pytest.mark.slow
def test_a_log_follows_a_move_through_a_wait_and_to_its_end(tmp_path):
    lines = ("move -3 600", "wait", "move 2 300", "get $a$")
    result = passo("send", *ON_SIM, "--log", tmp_path / "run.csv", *lines)
    assert result.stdout == passo("send", *ON_SIM, *lines).stdout
    log = columns(tmp_path / "run.csv")
    assert (min(log["position_mm"]), log["position_mm"][-1]) == pytest.approx((-3, 2), abs=1e-3)
    speeds = log["speed_mm_min"]
    assert (min(speeds), max(speeds)) == pytest.approx((-600, 300), abs=1)
    assert max(b - a for a, b in zip(log["time_s"], log["time_s"][1:], strict=False)) < 0.02
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_log_over_a_port(tmp_path):
    with served_in_background(load_axis("mini-lathe")) as bench:
        port = bench.port
        result = passo("send", "--port", port, "--log", tmp_path / "a.csv", "move -1 240", "wait")
    log = columns(tmp_path / "a.csv")
    assert result.returncode == 0 and "<" not in result.stdout
    assert min(log["speed_mm_min"]) == pytest.approx(-240, abs=1)
    assert log["position_mm"][-1] == pytest.approx(-1, abs=1e-3)


def test_a_coupled_axis_is_logged_for_the_time_given(tmp_path):
    bench = WatchedBench(load_axis("mini-lathe"))
    recording = Recording(bench, tmp_path / "run.csv")
    list(recording.run([b"thread 1", b"sim spindle -300 0.5"], 0.4))
    last = recording.samples[-1]
    assert last.time_s == pytest.approx(0.9 + 0.06, abs=0.05)  # and the pitch's flash write
    assert last.position_mm == pytest.approx(bench.machine.carriage_mm, abs=0.02)
    assert any(-250 < sample.spindle_rpm < -50 for sample in recording.samples)


def test_a_real_time_report_gives_the_position_from_the_work_zero_as_status_does():
    report = "<Run|MPos:0.000,0.000,-12.500|FS:60,300|WCO:0.000,0.000,-10.000>"
    assert report_fields(report)["position_mm"] == "-2.500"


def test_lag_is_logged_when_the_board_reports_it(tmp_path):
    bench = WatchedBench(None)
    status = "[STATUS:position_mm=1 speed_mm_min=-2 spindle_rpm=3 synced=1 lag_mm=-0.004]"
    bench.exchange = lambda line: iter([status, "ok"])
    recording = Recording(bench, tmp_path / "run.csv")
    list(recording.run([], None))
    recording.save()
    assert columns(tmp_path / "run.csv")["lag_mm"] == [-0.004]


@pytest.mark.parametrize("name", ["axis.toml", "no/such/folder.csv", "taken.csv"])
def test_a_log_that_cannot_be_kept_is_refused_before_anything_is_sent(tmp_path, name):
    (tmp_path / "taken.png").mkdir()
    result = passo("send", *ON_SIM, "--log", tmp_path / name, "move 1")
    assert (result.returncode, result.stdout) == (2, "")
    assert [path.name for path in tmp_path.iterdir()] == ["taken.png"]
