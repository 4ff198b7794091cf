"""`--trace`: the simulated machine's truth in a file."""

import csv
import os
from itertools import pairwise

import pytest
from pytest import approx

from passo_host.errors import BadInput
from passo_host.protocol import fields
from passo_host.resources import PRESETS
from passo_host.sim.trace import Trace
from tests.host.command import ON_SIM, passo

ON_XZ = ("--port", "sim", "--axis", "mini-lathe-xz")


def rows_of(path):
    """Of a trace that is whole, starts from 0 and has no gap."""
    with path.open(newline="") as file:
        header, *texts = csv.reader(file)
    assert header == ["time_s", "spindle_rev", "carriage_mm", "slide_mm"]
    rows = [tuple(map(float, row)) for row in texts]
    assert rows[0] == (0, 0, 0, 0) and {len(row) for row in rows} == {4}
    assert all(0 < after[0] - before[0] <= 0.001 for before, after in pairwise(rows))
    return rows


def test_it_is_the_machines_truth_and_the_slide_is_radial(tmp_path):
    lines = ("zero 7", "zero x 20", "move z 5 x 22", "wait", "sim wind 1", "sim turn 2", "sim show")
    result = passo("send", *ON_XZ, "--trace", tmp_path / "t.csv", *lines)
    assert result.returncode == 0
    last = rows_of(tmp_path / "t.csv")[-1]
    assert last[1:] == approx((2, -1, 1), abs=0.001)
    assert last[2] == float(fields(result.stdout.splitlines(), "TRUTH")["carriage_mm"])


@pytest.mark.slow
def test_no_gap_while_idle_saving_restarting_or_logging_and_no_slide_without_one(tmp_path):
    lines = ("sim wait 1", "set load.mass 9", "save", "sim power-cycle", "move 1")
    result = passo("send", *ON_SIM, "--trace", "t.csv", "--log", "log.csv", *lines, cwd=tmp_path)
    assert result.returncode == 0
    rows = rows_of(tmp_path / "t.csv")
    assert rows[-1][0] > 1.3 and rows[-1][2] == approx(1, abs=0.001)
    assert {row[3] for row in rows} == {0}


def test_a_program_that_ends_in_an_error_is_traced_to_its_end(tmp_path):
    (tmp_path / "bad.nc").write_text("G21 G0 Z-3\nG4 P0.2\nG0 Z-4\nG99999\nG0 Z9\n")
    assert passo("run", "bad.nc", *ON_SIM, "--trace", "t.csv", cwd=tmp_path).returncode == 1
    assert rows_of(tmp_path / "t.csv")[-1][2] == approx(-4, abs=0.001)


def test_so_is_a_wait_that_the_simulator_gives_up(tmp_path):
    lines = ("stops -5 0", "move -1", "sim wait 0.03", "!", "wait")
    result = passo("send", *ON_SIM, "--trace", "t.csv", *lines, cwd=tmp_path)
    assert result.returncode == 1 and "on hold" in result.stderr
    assert rows_of(tmp_path / "t.csv")[-1][0] > 5


def test_rows_reach_the_file_as_time_passes(lathe, tmp_path):
    trace = Trace(lathe.machine, tmp_path / "t.csv")
    lathe.run(2)
    assert (tmp_path / "t.csv").read_text().count("\n") > 1500
    trace.close()


def test_a_disk_that_fills_is_reported_and_does_not_upset_the_board(lathe, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    trace = Trace(lathe.machine, tmp_path / "t.csv")
    monkeypatch.setattr(trace._file, "write", full)
    lathe.do("set load.mass 9", "save", "move 1", "wait")
    assert lathe.machine.carriage_mm == approx(1, abs=0.001)
    with pytest.raises(BadInput, match="No space left"):
        trace.close()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("send status --port no-such-port --trace old.csv", "add --port sim"),
        ("run job.nc --port no-such-port --trace new.csv", "add --port sim"),
        ("send status --port sim --trace nowhere/t.csv", "can be written"),
        ("send status --port sim --trace folder.csv", "can be written"),
        ("run job.nc --port sim --trace ./job.nc", "is the program"),
        ("run job.nc --port sim --trace linked.csv", "is the program"),
        ("send status --port sim --axis my.toml --trace my.toml", "is the axis file"),
        ("send status --port sim --log new.csv --trace new.csv", "is the file of --log"),
        ("send status --port sim --trace job.nc", "ends in .csv"),
        ("send status --port sim --axis nonesuch --trace old.csv", "nonesuch"),
        ("send status --port sim --log log.txt --trace old.csv", "--log takes"),
    ],
)
def test_a_refusal_sends_nothing_and_leaves_every_file_as_it_was(tmp_path, arguments, reason):
    (tmp_path / "job.nc").write_text("G0 Z1\n")
    (tmp_path / "old.csv").write_text("old")
    (tmp_path / "my.toml").write_text(PRESETS["mini-lathe"].read_text())
    (tmp_path / "folder.csv").mkdir()
    os.link(tmp_path / "job.nc", tmp_path / "linked.csv")

    def files():
        return {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}

    before = files()
    result = passo(*arguments.split(), cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "") and reason in result.stderr
    assert files() == before
