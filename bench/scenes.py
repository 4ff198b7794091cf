"""Each scene boots a board, works it, and gives its figures by their labels."""

import itertools
import math
import time
from dataclasses import dataclass
from pathlib import Path

from passo.motion.scales import SLOT_S
from passo_host.build import file_system
from passo_host.protocol import fields
from tests.chip.pico import DIR, INDEX, STEP, Pico, Step, worst_helix_error
from tests.lathe import Lathe, axis_with

Figures = dict[str, str]

_ESTOP, _LIMIT_MIN, _LIMIT_MAX, _DRIVER_ALARM = _SWITCHES = (10, 11, 12, 13)
_EVERY_FEATURE = {
    "pins__estop": _ESTOP,
    "pins__limit_min": _LIMIT_MIN,
    "pins__limit_max": _LIMIT_MAX,
    "pins__driver_alarm": _DRIVER_ALARM,
    "pins__index": INDEX,
    "pins__spindle_ok": 14,
    "axis__backlash": 0.02,
    "axis__min": -30,
    "screw__lead_error": "-30:0.01,0:0",
}
_LATHE_STEPS_PER_COUNT = -1875 / 2032
_LATHE_COUNTS_PER_RPM = 4096 / 60
_WHOLE_SLOTS_S = 48 * SLOT_S

# While this pin is high, the foreground does little but collect garbage.
_COLLECT = 20
_COLLECTOR = f"""
import gc, machine
_pin = machine.Pin({_COLLECT}, machine.Pin.IN)
def _collect(timer):
    if _pin.value():
        gc.collect()
        print("free", gc.mem_free())
_timer = machine.Timer(period=30, callback=_collect)
""".encode()
_PEER_MAIN = f"""
import sys, time
from stepper import Stepper
ballast = [bytearray(48) for _ in range(1500)]  # about as much live heap as passo has
time.sleep_ms(60)
motor = Stepper({STEP}, {DIR})
print("ready")
while True:
    motor.speed(int(sys.stdin.readline()))
    motor.target(10**8)
    print("ok")
""".encode()


@dataclass
class Rig:
    uf2: Path
    peer_folder: Path

    def passo(self, preset: str, collector: bool = False, **changes: object) -> Pico:
        files = file_system(axis_with(preset, **changes))
        if collector:
            files["main.py"] = _COLLECTOR + files["main.py"]
        pico = Pico(self.uf2, files)
        for pin in (*_SWITCHES, _COLLECT):
            pico.mcu.gpio[pin].set_input_value(False)
        pico.read_until("[MSG:passo")
        return pico


def top_rate(rig: Rig) -> Figures:
    pico = rig.passo("fast-servo", collector=True, motor__steps_per_rev=10000)
    pico.send("move 50")
    pico.run(0.03)
    move_hz = _rate_hz(pico.steps_during(0.02))
    pico.send("wait")
    move_lost = 50_000 - pico.position

    pico.send("thread 10")
    _spin(pico, 470_000, 0.06)
    _spin(pico, 499_000, 0.04)  # gently: so near the limit there is no speed left to catch up with
    steps = pico.steps_during(0.02)
    share = pico.tick_share(_WHOLE_SLOTS_S)
    gap_us = _worst_gap_while_collecting_us(pico)
    _spin(pico, 0, 0.06)
    lost = 50_000 - pico.encoder.count - pico.position
    return {
        "top rate in a move": f"{move_hz / 1000:.1f} kHz, {move_lost} steps lost",
        "top rate geared to the spindle": f"{_rate_hz(steps) / 1000:.1f} kHz, {lost} steps lost",
        "tick's share of the processor at that rate": f"{share:.1%}",
        "worst gap there while collecting garbage (2 us is due)": f"{gap_us:.2f} us",
    }


def peer(rig: Rig) -> Figures:
    """It has no encoder input, no ramps and no switches, so only moves can be compared."""
    source = (rig.peer_folder / "stepper/__init__.py").read_bytes()
    pico = Pico(rig.uf2, {"stepper.py": source, "main.py": _COLLECTOR + _PEER_MAIN})
    pico.mcu.gpio[_COLLECT].set_input_value(False)
    pico.read_until("ready")
    pico.send("5000")
    gap_us = _worst_gap_while_collecting_us(pico)
    rates_hz = []
    for asked_hz in (10_000, 14_000, 18_000, 25_000):
        pico.write(b"%d\n" % asked_hz)
        pico.run(0.02)
        rates_hz.append(_rate_hz(pico.steps_during(0.02)))
    return {
        "micropython-stepper: top rate in a move": f"{max(rates_hz) / 1000:.1f} kHz",
        "its worst gap while collecting garbage (200 us is due)": f"{gap_us:.0f} us",
    }


def helix(rig: Rig) -> Figures:
    pico = rig.passo("mini-lathe")
    figures = {"power-on to ready": f"{pico.now_s:.2f} s"}
    pico.send("thread 1.25")

    def note(label: str, since: int) -> None:
        error = worst_helix_error(pico.steps[since:], _LATHE_STEPS_PER_COUNT)
        figures[f"error from the helix, {label}"] = f"{error:.2f} steps"

    for rpm in (60, 89, 250, 600, 939, 1000):
        _spin(pico, rpm * _LATHE_COUNTS_PER_RPM, 0.05)
        since = len(pico.steps)
        pico.run(0.06)
        note(f"at {rpm} rpm", since)

    since = len(pico.steps)
    for slice_number in range(1, 97):  # two turns
        rpm = 1000 * (1 + 0.03 * math.sin(math.tau * slice_number / 48))
        pico.encoder.ramp(rpm * _LATHE_COUNTS_PER_RPM, 0.06 / 48)
        pico.run(0.06 / 48)
    note("at 1000 rpm with 3% ripple", since)

    _spin(pico, 200 * _LATHE_COUNTS_PER_RPM, 0.1)
    since = len(pico.steps)
    _spin(pico, -200 * _LATHE_COUNTS_PER_RPM, 0.2)
    note("reversing at 2000 rpm/s", since)
    _spin(pico, 0, 0.04)
    since = len(pico.steps)
    _spin(pico, 400 * _LATHE_COUNTS_PER_RPM, 0.2)
    note("spinning up at 2000 rpm/s", since)
    return figures


def every_feature(rig: Rig) -> Figures:
    """A mini-lathe with switches, index, backlash, lead error, travel and stops, at 900 rpm."""
    pico = rig.passo("mini-lathe", collector=True, **_EVERY_FEATURE)
    # The last one leaves out the stall, at standstill, in which the thread is written to flash.
    for line in ("stops 0 -25", "thread 1.25", "measure timing"):
        pico.send(line)
    _spin(pico, 900 * _LATHE_COUNTS_PER_RPM, 0.15)
    share = pico.tick_share(_WHOLE_SLOTS_S)
    replies_ms = sorted(_status_reply_ms(pico, pause_s=turn / 4000) for turn in range(20))
    pico.mcu.gpio[_COLLECT].set_input_value(True)
    free_bytes = int(pico.read_until("free")[-1].split()[-1])
    pico.mcu.gpio[_COLLECT].set_input_value(False)
    longest_us = pico.longest_tick_us(0.02)

    pico.mcu.gpio[_ESTOP].set_input_value(True)
    pressed_s = pico.now_s
    pico.read_until("ALARM:10")
    late_us = fields(pico.send("measure timing"), "TIMING")["worst_late_us"]
    return {
        "tick's share of the processor": f"{share:.1%}",
        "longest tick": f"{longest_us:.0f} us",
        "latest tick, by measure timing": f"{late_us} us",
        "status answered in a cut, 20 times": " ".join(f"{ms:.0f}" for ms in replies_ms) + " ms",
        "e-stop to last step": f"{1000 * (pico.steps[-1].at_s - pressed_s):.2f} ms",
        "free heap in a cut": f"{free_bytes / 1024:.0f} KB",
    }


def simulator(rig: Rig) -> Figures:
    lathe = Lathe()
    lathe.do("thread 1.25", "sim spindle 600")
    began_s = time.process_time()
    lathe.run(10)
    return {"simulated seconds a second, in a cut": f"{10 / (time.process_time() - began_s):.1f}"}


SCENES = {scene.__name__: scene for scene in (helix, top_rate, every_feature, peer, simulator)}


def _spin(pico: Pico, counts_per_s: float, seconds: float) -> None:
    pico.encoder.ramp(counts_per_s, seconds)
    pico.run(seconds + 0.04)


def _status_reply_ms(pico: Pico, pause_s: float) -> float:
    pico.run(pause_s)  # so that it finds the foreground anywhere in its loop
    asked_s = pico.now_s
    pico.send("status")
    return 1000 * (pico.now_s - asked_s)


def _rate_hz(steps: list[Step]) -> float:
    return (len(steps) - 1) / (steps[-1].at_s - steps[0].at_s) if len(steps) > 1 else 0


def _worst_gap_while_collecting_us(pico: Pico) -> float:
    pico.run(0.005)
    since = len(pico.steps)
    pico.mcu.gpio[_COLLECT].set_input_value(True)
    pico.read_until("free")
    pico.mcu.gpio[_COLLECT].set_input_value(False)
    pico.run(0.03)
    return 1e6 * max(b.at_s - a.at_s for a, b in itertools.pairwise(pico.steps[since - 1 :]))
