"""The foreground's pins and watchdog, which are the same on every MicroPython port."""

from machine import WDT, Pin

from passo.hints import Any
from passo.settings.board import Wiring

_WATCHDOG_MS = 2000  # longer than a save, which may erase flash
_PATIENT_WATCHDOG_MS = 8000  # an RP2040's longest. An axis with long tables takes 2 s to work out


class MotorPins:
    """It keeps to `Motor` in seam.py."""

    def __init__(self) -> None:
        self.energised = False
        self.wiring: Wiring | None = None

    def make_safe(self, wiring: Wiring) -> None:
        self.wiring = wiring
        Pin(wiring.step_pin, Pin.OUT, value=wiring.resting_level)
        Pin(wiring.dir_pin, Pin.OUT, value=0)
        for role in wiring.outputs:
            Pin(wiring.outputs[role], Pin.OUT, value=0)
        self.energise(wiring.hangs_on_motor)

    def energise(self, on: bool) -> None:
        if self.wiring:
            level = self.wiring.energised_level
            Pin(self.wiring.enable_pin, Pin.OUT, value=level if on else 1 - level)
            self.energised = on

    def set_output(self, role: str, on: bool) -> None:
        if self.wiring and role in self.wiring.outputs:
            Pin(self.wiring.outputs[role], Pin.OUT, value=on)

    def disconnect(self) -> None:
        """Makes safe the pins of a motor that the settings no longer have."""
        if self.wiring:
            self.make_safe(self.wiring)
        self.wiring = None


class StockHardware:
    """A driver set's share of seam.py that needs only `Pin` and `WDT`."""

    def __init__(self, axes: int) -> None:
        self.motors = [MotorPins() for _ in range(axes)]
        self._watchdog: WDT | None = None
        self._is_patient = False

    def make_safe(self, wiring: Wiring) -> None:
        for motor, its_wiring in zip(self.motors, wiring.axes):
            motor.make_safe(its_wiring)

    def make_safe_again(self) -> None:
        """This needs no memory."""
        for motor in self.motors:
            if motor.wiring:
                motor.make_safe(motor.wiring)

    def open_line(self, pin: int, open_drain: bool) -> Any:
        if open_drain:
            return Pin(pin, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        return Pin(pin, Pin.OUT, value=1)

    def feed_watchdog(self, before_long_work: bool = False) -> None:
        if not self._watchdog or before_long_work != self._is_patient:
            self._watchdog = WDT(timeout=_PATIENT_WATCHDOG_MS if before_long_work else _WATCHDOG_MS)
            self._is_patient = before_long_work
        self._watchdog.feed()


def rewire(motor: MotorPins, wiring: Wiring) -> None:
    """A motor that is on stays on, unless its own wiring has changed."""
    old = motor.wiring
    if old and wiring.motor == old.motor:
        for _, pin in set(old.outputs.items()) ^ set(wiring.outputs.items()):
            Pin(pin, Pin.OUT, value=0)
    else:
        if old:
            motor.make_safe(old)
        motor.make_safe(wiring)
    motor.wiring = wiring
    motor.energise(motor.energised or wiring.hangs_on_motor)
