"""The board on its machine: what an operator can do to the two, and what must always hold."""

import json

from day_firmware import Board, FrontEnds, last_index

from bench.day.hardware import Hardware
from bench.day.machine import SLOT_S, WINDOW_SLOTS, Machine

LAP = 1 << 30

_PASS_SLOTS = (5, 140, 61, 1, 127, 96, 150)  # from one pass of the foreground to the next
_STATUS_SLOTS = int(2 / SLOT_S)
_WATCHDOG_SLOTS = int(2 / SLOT_S)
_PATIENCE_SLOTS = int(900 / SLOT_S)  # longer than the longest move
_SETTLE_S = 0.3
_MAX_MISS_STEPS = 5
_FIRST_WRAP = 200  # ticks or index pulses; from power-on it would take days, or months


class Shop:
    def __init__(self) -> None:
        with open("machine.json") as figures, open("board.json") as facts:
            self.figures = json.load(figures)
            self.machine = Machine(self.figures["counts_per_turn"])
            self._hardware = Hardware(Board(json.load(facts)), self.machine)
        self._front_ends = FrontEnds(self._hardware)
        self._front_ends.console.boot()
        self._passes = self.lines = self.rests = 0
        self._asked_at_slot = 0

        lathe = self._front_ends.console.controller.gate.lathe
        servo, tracker = lathe.carriage.servo, lathe.spindle.tracker
        _wind_on(servo.words, servo.ticks)
        _wind_on(tracker.words, lambda: last_index(tracker)[0])
        self._counters = {
            "encoder": tracker.count,
            "steps": servo.step,
            "ticks": servo.ticks,
            "index pulses": lambda: last_index(tracker)[0],
            "milliseconds": self._hardware.clock.ticks_ms,
        }
        self._readings = {name: read() for name, read in self._counters.items()}
        self.wraps = dict.fromkeys(self._counters, 0)
        self._run_pass()
        self._hardware.serial.to_host = b""  # the greeting

    def now_s(self) -> float:
        return self.machine.slots * SLOT_S

    def do(self, *lines: str) -> str:
        """Sends lines that must all go well. Gives what was said to the last."""
        wire = self._hardware.serial
        for line in lines:
            sent_at_slot = self.machine.slots
            wire.to_board.extend(line.encode() + b"\n")
            while not (wire.to_host.endswith(b"ok\r\n") or b"error:" in wire.to_host):
                assert self.machine.slots - sent_at_slot < _PATIENCE_SLOTS, f"{line}: no reply"
                self._run_pass()
            said, wire.to_host = wire.to_host.decode(), b""
            for trouble in (
                "error:",
                "ALARM:",
                "Warning: the spindle is at",
                "Warning: The encoder",
                "Internal fault",
            ):
                assert trouble not in said, f"{line}: {said}"
            self.lines += 1
        return said

    def pass_time(self) -> None:
        """A few hundredths of a second, with an eye on the read-out."""
        self._run_pass()
        if self.machine.slots - self._asked_at_slot > _STATUS_SLOTS:
            self._check_status(slack_steps=self.figures["max_step_hz"] * SLOT_S + 1)

    def wait(self, seconds: float) -> None:
        end_slot = self.machine.slots + int(seconds / SLOT_S)
        while self.machine.slots < end_slot:
            self.pass_time()

    def spin(self, rpm: int) -> None:
        self.machine.ramp_to(rpm)
        while self.machine.is_ramping():
            self.pass_time()

    def check_rest(self, step: int) -> None:
        """The axis must come to rest on just this step, and stay there."""
        self.do("wait")
        pulses = self.machine.pulses
        self.wait(_SETTLE_S)
        assert self.machine.steps == step, f"at rest on step {self.machine.steps}, not {step}"
        assert self.machine.pulses == pulses, "it has stepped while at rest"
        self._check_status(slack_steps=0)
        self.rests += 1

    def top_step_hz(self) -> float:
        """The meter counts whole steps, so this and the next are the least that it can mean."""
        return (self.machine.most_window_steps - 1) / (WINDOW_SLOTS * SLOT_S)

    def top_steps_per_s2(self) -> float:
        return (self.machine.most_window_change - 2) / (WINDOW_SLOTS * SLOT_S) ** 2

    def _run_pass(self) -> None:
        self._passes += 1
        self.machine.run(_PASS_SLOTS[self._passes % len(_PASS_SLOTS)])
        assert self._front_ends.poll()
        assert self.machine.slots - self._hardware.fed_at_slot < _WATCHDOG_SLOTS, "the watchdog"

    def _check_status(self, slack_steps: float) -> None:
        machine, hardware = self.machine, self._hardware
        said = self.do("status")
        self._asked_at_slot = machine.slots
        told_step = round(1000 * _field(said, "position_mm"))
        assert abs(told_step - machine.steps) <= slack_steps, f"on step {machine.steps}: {said}"
        told_rpm, rpm = _field(said, "spindle_rpm"), machine.rpm()
        assert abs(told_rpm - rpm) < 15 + abs(rpm) / 100, f"at {rpm} rpm: {said}"
        assert "position_known=1" in said and "phase_known=0" not in said, said
        assert hardware.uptime_ms() == hardware.clock.true_ms(), "the uptime is wrong"
        assert self.top_step_hz() <= self.figures["max_step_hz"], "too fast"
        assert self.top_steps_per_s2() <= self.figures["max_steps_per_s2"], "too hard a ramp"
        miss_steps = machine.worst_miss_steps
        assert miss_steps < _MAX_MISS_STEPS, f"{miss_steps} steps off the helix"

        for name, read in self._counters.items():
            before, self._readings[name] = self._readings[name], read()
            assert 0 <= read() < LAP, f"the counter of {name} reads {read()}"
            self.wraps[name] += abs(read() - before) > LAP // 2


def _field(said: str, name: str) -> float:
    return float(said.split(f" {name}=")[1].split()[0])


def _wind_on(words: list, read: object) -> None:
    """Finds the word that `read` reads, and sets it just short of its wrap."""
    for at in range(len(words)):
        word, words[at] = words[at], LAP - _FIRST_WRAP
        if read() == words[at]:
            return
        words[at] = word
    raise AssertionError("the counter is not among these words")
