"""The lines that begin with `sim`. They work the machine, and never reach the firmware."""

import inspect
import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from passo.errors import BAD_USAGE, NOT_FITTED, OUT_OF_RANGE, Refused, quoted
from passo.settings import units
from passo_host.sim.tm1638 import KEYS

if TYPE_CHECKING:
    from passo_host.sim.bench import Bench

_MAX_WAIT_S = 3600
_MAX_SPINDLE_RPM = 30000
_NOTICE_S = 0.06  # for the board to see a switch change, and say so
_SETTLE_S = 0.2  # for it to see that the spindle is at rest
_REDRAW_S = 0.11  # for the panel's display to catch up
_CLICK_S = 0.05
_LISTEN_S = 0.1  # how often what the board says is passed on during a wait
_USAGE = (
    "send sim and then spindle RPM (SECONDS), turn TURNS, ripple PERCENT, miscount COUNTS, "
    "wait SECONDS, show, power-cycle, key NAME (SECONDS), wheel CLICKS, panel, or on or off "
    "after estop, driver-alarm, limit-min or limit-max"
)


def work_machine(bench: "Bench", words: list[str]) -> Iterator[str]:
    try:
        action = _ACTIONS.get(words[0] if words else "")
        if not action or not _takes(action, words[1:]):
            raise Refused(BAD_USAGE, f"The simulator does not know that line: {_USAGE}")
        yield from action(bench, *words[1:])
    except Refused as refusal:
        yield f"[MSG:{refusal}]"
        yield f"error:{refusal.code}"
    else:
        yield "ok"


def _pass_time(bench: "Bench", seconds: float) -> Iterator[str]:
    end_s = bench.machine.now_s + seconds
    while bench.machine.now_s < end_s:
        bench.run(min(end_s - bench.machine.now_s, _LISTEN_S))
        yield from bench.heard()


def _wait(bench: "Bench", seconds: str) -> Iterator[str]:
    return _pass_time(bench, _number(seconds, 0, _MAX_WAIT_S))


def _spindle(bench: "Bench", rpm: str, seconds: str = "1") -> Iterator[str]:
    speed_rpm = _number(rpm, -_MAX_SPINDLE_RPM, _MAX_SPINDLE_RPM)
    ramp_s = _number(seconds, 0, _MAX_WAIT_S)
    bench.machine.spindle.ramp(speed_rpm, ramp_s)
    return _pass_time(bench, ramp_s)


def _turn(bench: "Bench", turns: str) -> Iterator[str]:
    seconds = bench.machine.spindle.turn_by_hand(_number(turns, -1000, 1000))
    return _pass_time(bench, seconds + _SETTLE_S)


def _ripple(bench: "Bench", percent: str) -> Iterator[str]:
    bench.machine.spindle.ripple = _number(percent, 0, 50) / 100
    return iter(())


def _miscount(bench: "Bench", counts: str) -> Iterator[str]:
    bench.machine.spindle.miscounts += round(_number(counts, -100000, 100000))
    return _pass_time(bench, _NOTICE_S)


def _switch(role: str) -> Callable[["Bench", str], Iterator[str]]:
    def throw(bench: "Bench", state: str) -> Iterator[str]:
        if state not in ("on", "off"):
            raise Refused(BAD_USAGE, "A switch is on or off: give one of those")
        if state == "on":
            bench.machine.open_circuits.add(role)
        else:
            bench.machine.open_circuits.discard(role)
        if bench.console and f"pins.{role}" not in bench.console.controller.live:
            yield f"[MSG:The board cannot see this switch until pins.{role} is set]"
        yield from _pass_time(bench, _NOTICE_S)

    return throw


def _key(bench: "Bench", name: str, seconds: str = "0.1") -> Iterator[str]:
    _require_fitted(bench, "panel_dio")
    if name not in KEYS:
        raise Refused(BAD_USAGE, f"{quoted(name)} is not a key: give one of {', '.join(KEYS)}")
    held_s = _number(seconds, 0, _MAX_WAIT_S)
    yield from _pass_time(bench, _NOTICE_S)  # a key that is down at power-on does not count
    bench.machine.panel.pressed.add(name)
    try:
        yield from _pass_time(bench, held_s)
    finally:
        bench.machine.panel.pressed.discard(name)
    yield from _pass_time(bench, _NOTICE_S)


def _wheel(bench: "Bench", clicks: str) -> Iterator[str]:
    _require_fitted(bench, "handwheel_a")
    count = round(_number(clicks, -1000, 1000))
    for _ in range(abs(count)):
        bench.machine.handwheel_edges += 2 if count > 0 else -2
        yield from _pass_time(bench, _CLICK_S)


def _panel(bench: "Bench") -> Iterator[str]:
    _require_fitted(bench, "panel_dio")
    yield from _pass_time(bench, _REDRAW_S)
    panel = bench.machine.panel
    yield f"[PANEL:digits={panel.text().replace(' ', '_')} lamps={','.join(panel.lamps())}]"


def _require_fitted(bench: "Bench", role: str) -> None:
    if role not in bench.machine.panel_pins:
        raise Refused(NOT_FITTED, f"The simulated machine lacks this: give its file pins.{role}")


def _power_cycle(bench: "Bench") -> Iterator[str]:
    bench.power_cycle()
    return _pass_time(bench, _NOTICE_S)


def _show(bench: "Bench") -> Iterator[str]:
    machine = bench.machine
    yield (
        f"[TRUTH:carriage_mm={machine.carriage_mm:.6f} spindle_rev={machine.spindle.rev:.6f} "
        f"steps={machine.steps} lost_steps={machine.stepper.slipped_steps} "
        f"peak_screw_rpm={math.floor(machine.peak_screw_rpm * 10) / 10}]"
    )


_ACTIONS: dict[str, Callable[..., Iterator[str]]] = {
    "wait": _wait,
    "spindle": _spindle,
    "turn": _turn,
    "ripple": _ripple,
    "miscount": _miscount,
    "estop": _switch("estop"),
    "driver-alarm": _switch("driver_alarm"),
    "limit-min": _switch("limit_min"),
    "limit-max": _switch("limit_max"),
    "key": _key,
    "wheel": _wheel,
    "panel": _panel,
    "power-cycle": _power_cycle,
    "show": _show,
}


def _takes(action: Callable[..., object], arguments: list[str]) -> bool:
    try:
        inspect.signature(action).bind(None, *arguments)
    except TypeError:
        return False
    return True


def _number(text: str, least: float, most: float) -> float:
    if not text.replace(".", "").lstrip("+-").isalnum() or not text.isascii():
        raise Refused(BAD_USAGE, "The simulator takes plain numbers: write one like 1.5")
    value = float(units.PLAIN.parse(text))
    if not least <= value <= most:
        raise Refused(OUT_OF_RANGE, f"{quoted(text)} is out of range: give {least} to {most}")
    return value
