"""The real ESP32 driver set on the stand-in chip, and a lathe to put it in."""

import importlib
import random
import sys
from types import SimpleNamespace
from unittest import mock

import passo.drivers
from tests.firmware.drivers.esp32_stand_in import peripherals
from tests.firmware.drivers.esp32_stand_in.chip import Chip, Costs
from tests.lathe import Lathe
from tests.word_check import check_function, checked_tick

_POWER_ON, _WATCHDOG = 1, 3
_IMPORTED_LATE = ("passo.drivers.esp32_wiring", "passo.drivers.esp32_loopback")
_STEPS_INLINE = ("play", "_note_steps", "_draw_steps", "_draw_pulse", "end_slot")


def new_chip(lathe, by_watchdog):
    chip = Chip(lathe.machine, lathe.board, _WATCHDOG if by_watchdog else _POWER_ON, lathe.costs)
    chip.uart = peripherals.Uart(chip, lathe.wire)
    return chip


def wire_up(hardware, chip, flash):
    """Its `idle` becomes where the foreground's time goes by."""
    flash.hold_up = lambda seconds: chip.stall(1e6 * seconds, has_interrupts=False)
    hardware.chip, hardware.files = chip, flash
    hardware.stall_us = lambda: 0  # for which each pass keeps callbacks waiting
    start = hardware.start

    def start_with_switches(wiring, *more):
        chip.switch_pins = {pin: role for role, pin in wiring.inputs.items()}
        start(wiring, *more)

    def idle():
        chip.run_bytecode(chip.costs.pass_us * chip.costs.cycles_per_instruction)
        chip.stall(hardware.stall_us())

    hardware.start, hardware.idle = start_with_switches, idle
    return hardware


class Esp32Lathe(Lathe):
    METER_ERROR = 0.00025  # one bit of the stream, in the meter's eight slots

    def __init__(self, preset="mini-lathe", board="esp32", costs=None, **changes):
        self.costs = costs or Costs()
        super().__init__(preset, board=board, **changes)

    def _open_hardware(self, by_watchdog):
        self.chip = chip = new_chip(self, by_watchdog)
        driver, ticker = _load_driver(chip, self.board)
        hardware = driver.open_hardware(self.board)
        hardware.tick = checked_tick()

        def slow_tick(*told):
            chip.work(chip.costs.tick_us)
            hardware.tick(*told)

        ticker.tick = slow_tick
        return wire_up(hardware, chip, self.flash)

    def stall_at_random(self, most_us, seed=0):
        """Every pass ends in a stall, and a third of those are the longest."""
        generator = random.Random(seed)
        self.hardware.stall_us = lambda: min(generator.uniform(0, 1.5 * most_us), most_us)

    def collect_at_random(self, seed=0):
        """About every 20 passes, which is far more often than the firmware's garbage asks for."""
        generator, costs = random.Random(seed), self.costs
        collection_us = costs.collection_us * costs.cycles_per_instruction
        self.hardware.stall_us = lambda: collection_us * (generator.random() < 0.05)


def stock_modules(chip, board):
    """MicroPython's, by their names."""

    def bound(*names):
        return {name: type(name, (getattr(peripherals, name),), {"chip": chip}) for name in names}

    def ticks_diff(end, start):
        return (end - start + (1 << 29)) % (1 << 30) - (1 << 29)

    def osdebug(uart, level=1):
        chip.is_logging = uart is None or bool(level)

    return {
        "machine": SimpleNamespace(
            **bound("Pin", "Timer", "WDT", "I2S", "PWM"),
            mem32=peripherals.Registers(chip, board.facts["pad_select_base"]),
            WDT_RESET=_WATCHDOG,
            reset_cause=lambda: chip.reset_cause,
            freq=lambda hz: None,
        ),
        "esp32": SimpleNamespace(**bound("PCNT")),
        "esp": SimpleNamespace(osdebug=osdebug, LOG_NONE=0),
        "time": SimpleNamespace(
            ticks_us=chip.ticks_us,
            ticks_ms=chip.ticks_ms,
            ticks_diff=ticks_diff,
        ),
        "select": SimpleNamespace(poll=lambda: chip.uart, POLLIN=1, POLLOUT=4),
        "micropython": SimpleNamespace(kbd_intr=lambda byte: None),
    }


def _load_driver(chip, board):
    """A fresh copy for each chip, with viper's arithmetic checked."""
    with (
        mock.patch.dict(sys.modules, stock_modules(chip, board)),
        mock.patch.dict(vars(passo.drivers)),
    ):
        driver = importlib.import_module("passo.drivers.esp32")
        late = {name: importlib.import_module(name) for name in _IMPORTED_LATE}
        steps = sys.modules["passo.drivers.esp32_steps"]
        ticker = sys.modules["passo.drivers.esp32_ticker"]
        for name in ("esp32_serial", "stock"):
            sys.modules[f"passo.drivers.{name}"].sys = chip.uart
    for name in ("start", "open_handwheel", "open_loopback"):
        method = getattr(driver.Esp32Hardware, name)
        setattr(driver.Esp32Hardware, name, mock.patch.dict(sys.modules, late)(method))
    for function in [*map(vars(steps).get, _STEPS_INLINE), ticker._take, ticker._counts_in]:
        check_function(function)
    for method in [*vars(driver.StepStream).values(), *vars(ticker.Ticker).values()]:
        if getattr(method, "is_viper", False):
            check_function(method)
    return driver, ticker
