"""The simulated bench, with what tests say to it most."""

import dataclasses
import functools
import math
import os
import subprocess
import sys
from pathlib import Path

import hypothesis

from passo.mechanics.limits import Limits
from passo.settings.axes import CROSS_SLIDE
from passo.settings.pins import wiring_for
from passo.settings.values import settings_of_axis
from passo_host.axis_file import AxisFile, load_axis
from passo_host.resources import load_board
from passo_host.sim.lathe import SimulatedLathe
from passo_host.sim.spindle import ECCENTRICITY_RAD
from tests.word_check import checked_tick

IS_SOAK = os.environ.get("HYPOTHESIS_PROFILE") == "soak"
FULLEST = str(Path(__file__).with_name("machines") / "fullest.toml")


def axis_with(preset="mini-lathe", **changes):
    """A preset with some keys changed: `screw__lead=2`. None removes one."""
    axis = load_axis(preset)
    if "board" in changes:
        axis = dataclasses.replace(axis, board=load_board(changes["board"]))
    settings = axis.settings
    for name, value in changes.items():
        key = name.replace("__", ".")
        settings = settings.without(key) if value is None else settings.with_value(key, str(value))
    wiring, slide = wiring_for(settings, axis.board), None
    if CROSS_SLIDE in settings.axes():
        own = settings_of_axis(settings, CROSS_SLIDE)
        slide = AxisFile(axis.name, own, axis.board, Limits(own, wiring.axes[1].max_step_hz), ())
    limits = Limits(settings, wiring.max_step_hz)
    return dataclasses.replace(axis, settings=settings, limits=limits, slide=slide)


def costly(examples, **more):
    """Settings for a property test that is slow to run: few examples, except in the soak."""
    is_quick = hypothesis.settings().derandomize
    return hypothesis.settings(**more, max_examples=examples * (1 if is_quick else 20))


def passo(*arguments, **options):
    """Runs the command line as a user would."""
    command = [sys.executable, "-m", "passo_host", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert "Traceback" not in result.stderr
    return result


class Lathe(SimulatedLathe):
    METER_ERROR = 0.0001  # of a speed, from the grain of the steps' times
    expects_faults = False  # of the firmware's own. Otherwise one fails the test

    def __init__(self, preset="mini-lathe", **changes):
        self.axis = axis_with(preset, **changes) if preset else None
        super().__init__(self.axis)
        self.machine.ramps = []
        if self.machine.slide:
            self.machine.slide.ramps = []

    def _open_hardware(self, by_watchdog):
        hardware = super()._open_hardware(by_watchdog)
        hardware.tick = checked_tick()
        if self.machine.slide:
            hardware.pair_tick = checked_tick("pair")
        return hardware

    def _on_fault(self, fault):
        if not self.expects_faults:
            raise fault
        super()._on_fault(fault)

    def send(self, *lines):
        replies = super().send(*lines)
        assert self.expects_faults or "Internal fault" not in str(replies), replies
        return replies

    def refused(self, line, code):
        """Sends a line that must be refused, and gives the reason."""
        *sentences, final = self.send(line)
        assert final == f"error:{code % 100}", sentences
        assert sentences and all(sentence.startswith("[MSG:") for sentence in sentences)
        return " ".join(sentences)

    def type(self, data, seconds=0.01):
        """Sends raw bytes, and does not wait for a reply."""
        self.wire.to_board.extend(data)
        self.run(seconds)
        return self.heard()

    def marks_during(self, *lines):
        self.machine.marks = marks = []
        self.do(*lines)
        self.machine.marks = None
        return marks

    def alarm(self, *lines):
        """Sends lines that must end in an alarm. Gives its number and its sentence."""
        replies = self.send(*lines)
        at = next(i for i, reply in enumerate(replies) if reply.startswith("ALARM:"))
        return int(replies[at][6:]), replies[at - 1]

    def assert_stays_still(self, *lines):
        pulses = self.machine.pulses
        self.send(*lines, "sim wait 0.3")
        assert self.machine.pulses == pulses

    def assert_position_is_true(self, origin_mm=0):
        told_mm = float(self.ask("status")["position_mm"]) + origin_mm
        assert abs(told_mm - self.machine.carriage_mm) < 1e-4 + 0.25 / self.machine.steps_per_mm

    def assert_within_limits(self, lost_steps=0):
        machine, limits = self.machine, self.axis.limits
        assert machine.stepper.lost_steps == lost_steps
        assert machine.peak_screw_rpm <= limits.max_screw_rpm * (1 + self.METER_ERROR)
        allowed = functools.cache(limits.accel_up_to_mm_s2)
        for rpm, accel_mm_s2 in machine.ramps:
            assert accel_mm_s2 <= 1.03 * allowed(rpm // 10 * 10)  # 3% for the meter's own error
        machine.ramps.clear()


def encoder_rev(mark):
    return mark.spindle_rev + ECCENTRICITY_RAD * math.sin(math.tau * mark.spindle_rev) / math.tau


def groove_errors_mm(marks, pitch_mm, origin_mm=0.0):
    """Each mark's distance from the helix through `origin_mm` at spindle angle 0.

    A right-hand thread has a negative `pitch_mm`. The angle is that of an encoder driven 1:1,
    since no board can know of its pulley's run-out.
    """
    width = abs(pitch_mm)
    offsets = (mark.carriage_mm - origin_mm - pitch_mm * encoder_rev(mark) for mark in marks)
    return [(offset + width / 2) % width - width / 2 for offset in offsets]
