"""Real MicroPython must say and do just what the simulator did, within a board's heap."""

import json
import subprocess

import pytest

from passo.settings import store
from passo_host.build import write_folder
from passo_host.sim.hardware import SimHardware
from tests.firmware.console.test_console import BAD_LINES
from tests.firmware.gcode.test_grbl import BAD_GCODE
from tests.lathe import Lathe
from tests.micropython import unix
from tests.word_check import checked_tick

pytestmark = pytest.mark.slow

pytest.importorskip("micropython_unix", reason="MicroPython's unix port is packaged for Linux only")

PICO_HEAP_KB = 235

TRANSCRIPTS = {
    "threads": [
        "limits", "thread 1.25", "sim spindle 400", "thread 6", "status", "?", "sim spindle -1200",
        "status", "clear", "sim spindle 100", "thread 0.5 mod left", "sim wait 0.5", "off",
        "gears 20:50,40:60", "sim wait 0.3", "wait", "off", "feed 0.1", "sim spindle 0", "wait",
    ],
    "moves": [
        "move 1/2 in", "sim wait 0.2", "!", "sim wait 0.2", "~", "jog -3 9999", "wait", "status",
        "move -50", "sim wait 0.2", "stop", "wait", "status",
    ],
    "passes": [
        "set pins.limit_min 10", "set pins.estop 11", "set pins.index 12", "set pins.brake 13",
        "set screw.lead_error -60:0.02,0:0", "set axis.home_speed 1200", "apply", "move -49",
        "wait", "home", "wait", "move 10", "wait", "zero", "stops 1 -4",
        "thread 1 starts 2", "sim spindle 300", "wait", "return", "wait", "pass 2", "wait",
        "sim estop on", "status", "clear", "sim estop off", "clear", "sim spindle 0",
        "pickup", "measure", "measure move 1", "wait", "measure dial 0.5", "measure spindle",
        "sim turn 1", "measure spindle 2", "measure timing", "release",
    ],
    "settings": [
        "help", "help screw.ends", "get", "set load.force 5 kN", "apply", "revert",
        "set motor.torque_curve [[0, 3], [900, 1]]", "unset drive.teeth", "get motor", "save",
        "limits",
    ],
    "bad input": [line for line, _, _ in BAD_LINES],
    "g-code": [
        "$", "$I", "$$", "$G", "%", "N1 G21 G90 G18 (set up) G0 Z1 ; in", "G10 L20 P1 Z0", "G92 Z1",
        "G43.1 Z0.5", "$#", "G92.1 G49", "G33 Z-4 K1.25", "G0 Z1", "$X", "sim spindle 300", "M3",
        "G33 Z-4 K1.25", "?", "M0", "G0 Z0", "~", "sim spindle 600", "G20 G33 Z-0.2 K0.05",
        "G21 G95 G1 Z-4 F0.2", "G94 G91 Z0.5 F600", "Z0.5", "!", "sim wait 0.1", "~", "G4 P0.05",
        "$G", "$J=Z20 F100000", "sim wait 0.1", "\xc2\x85", "\x91wait", "G33 Z-9 K1",
        "sim wait 0.3", "!", "clear", "M30", "\x18$G", "status",
    ],
    "bad g-code": [line for line, _, _ in BAD_GCODE] + ["G33 Z1 K1 \xb5"],
}  # fmt: skip


def record(monkeypatch):
    """Notes everything that the simulated hardware tells the firmware, and the steps it gets."""
    passes, ticks, played = [], [], {"steps": 0, "digest": 0}
    start, play, idle = SimHardware.start, SimHardware.play, SimHardware.idle
    taken, began_ms = bytearray(), [0]

    def noting_start(self, *arguments):
        tick = checked_tick()
        self.tick = lambda *told: (ticks.append(told[2:5]), tick(*told))
        start(self, *arguments)

    def noting_play(self, port, direction, steps, first_cycle, last_cycle, gap_cycles):
        played["steps"] += direction * steps
        played["digest"] = (played["digest"] * 31 + steps + first_cycle + 3 * last_cycle) % 1000003
        return play(self, port, direction, steps, first_cycle, last_cycle, gap_cycles)

    def noting_idle(self):
        ended_ms = self.uptime_ms()
        idle(self)
        told = " ".join(",".join(map(str, arguments)) for arguments in ticks)
        passes.append(f"{began_ms[0]}|{ended_ms}|{taken.hex()}|{told}\n")
        began_ms[0] = self.uptime_ms()
        ticks.clear()
        taken.clear()

    def noting_read(self):
        taken.extend([self.to_board[0]] if self.to_board else [])
        return self.to_board.popleft() if self.to_board else -1

    monkeypatch.setattr(SimHardware, "start", noting_start)
    monkeypatch.setattr(SimHardware, "play", noting_play)
    monkeypatch.setattr(SimHardware, "idle", noting_idle)
    monkeypatch.setattr("passo_host.sim.hardware.Wire.read", noting_read)
    return passes, played


def replay(folder, lathe, passes, files):
    """What MicroPython says when it is told the same. `files` are there as it starts."""
    facts = json.dumps(lathe.board.facts | {"port": "replay"})
    told = {"board.json": facts.encode(), "trace.txt": "".join(passes).encode()}
    write_folder(unix.bytecode("replay") | told | files, folder)
    command = unix.command(unix.SCRIPTS, PICO_HEAP_KB)
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert result.stderr == ""
    return result.stdout.splitlines()


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_transcript(name, tmp_path, monkeypatch):
    passes, played = record(monkeypatch)
    lathe = Lathe()
    files = dict(lathe.flash.files)
    said = lathe.greeting
    for line in TRANSCRIPTS[name]:
        replies = lathe.send(line)
        said += replies[:-1] if line.startswith("sim") else replies
    said += lathe.type(b"\x03", 0.5)

    ending = "steps={steps} digest={digest}".format(**played)
    assert replay(tmp_path, lathe, passes, files) == [*said, ending]
    assert (tmp_path / store.FILE_NAME).read_bytes() == lathe.flash.files[store.FILE_NAME]
