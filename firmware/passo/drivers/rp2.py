"""The RP2040's driver set: its pins, its state machines and its watchdog."""

from machine import Pin, mem32

from passo.drivers.outputs import StockHardware, rewire
from passo.drivers.rp2_machines import SPARE, StateMachines
from passo.drivers.rp2_usb import UsbSerial
from passo.drivers.seam import Hardware, LookAhead, Loopback
from passo.drivers.stock import FlashFiles, Uptime
from passo.hints import Callable
from passo.native import ptr32
from passo.settings.board import STEP_CLOCK_HZ, Board, Wiring

_PULSE_MARGIN_CYCLES = 3  # for slow edges, where the top rate leaves room

_WATCHDOG_CONTROL_CLEAR = 0x3000  # offsets from its base
_WATCHDOG_ENABLE = 1 << 30
_WATCHDOG_REASON = 0x08
_WATCHDOG_SCRATCH_4 = 0x1C
_ARMED_MARK = 0x6AB73121  # the SDK leaves this there on arming, and not on a deliberate restart


class Rp2Hardware(StockHardware):
    def __init__(self, board: Board) -> None:
        super().__init__(2)
        self.board = board
        self.files = FlashFiles()
        self.serial = UsbSerial()
        self.look_ahead = LookAhead()
        self._pio = pio = StateMachines()
        self.take_timing = pio.take_timing
        self.uptime_ms = Uptime().ms
        base = board.facts["watchdog_base"]
        self.restarted_by_watchdog = bool(
            mem32[base + _WATCHDOG_REASON] & 1 and mem32[base + _WATCHDOG_SCRATCH_4] == _ARMED_MARK
        )

    def input_mask(self, role: str, wiring: Wiring) -> int:
        return 1 << wiring.inputs[role] if role in wiring.inputs else 0

    def start(self, wiring: Wiring, top_step_hz: float, spindle: ptr32, *axes: ptr32) -> None:
        pio = self._pio
        pio.stop(but_the_encoder_of=spindle)
        rewire(self.motors[0], wiring)
        pio.inverted_inputs = sum(self.input_mask(role, wiring) for role in wiring.inverted_inputs)
        for role, number in wiring.inputs.items():
            pin = _input(number)
            if role == "index":
                pio.latch_index(pin)
        if len(axes) > 1:
            from passo.drivers.rp2_slide import Rp2Slide  # late: only some lathes have one

            pio.slide = Rp2Slide(self.motors[1], wiring.axes[1], SPARE, axes[1])
            pio.inverted_inputs |= pio.slide.inverted_inputs
        else:
            self.motors[1].disconnect()
        room_cycles = int(STEP_CLOCK_HZ / top_step_hz / 2) - wiring.pulse_cycles
        pio.start(
            Pin(wiring.step_pin),
            wiring.resting_level,
            Pin(wiring.dir_pin),
            wiring.positive_level,
            wiring.pulse_cycles + max(0, min(room_cycles, _PULSE_MARGIN_CYCLES)),
            _input(wiring.leading_pin),
            _input(wiring.trailing_pin),
            spindle,
            axes[0],
        )

    def open_handwheel(self, pin_a: int, pin_b: int) -> "Callable[[], int]":
        own, other = _input(pin_a), _input(pin_b)
        if self._pio.slide:  # which has taken the spare machine
            return self._pio.slide.open_handwheel(pin_a, pin_b)
        return self._pio.open_handwheel(own, other)

    def open_loopback(self) -> Loopback:
        from passo.drivers.rp2_loopback import Rp2Loopback  # late: only the self-test needs it

        return Rp2Loopback(self._pio, self.board)

    def idle(self) -> None:
        """There is nothing to save by sleeping, and a reply comes sooner without it."""

    def halt(self) -> None:
        self.make_safe_again()  # first, since it alone needs no memory
        self._pio.stop()
        base = self.board.facts["watchdog_base"]
        mem32[base + _WATCHDOG_CONTROL_CLEAR] = _WATCHDOG_ENABLE  # or it would bite mpremote
        mem32[base + _WATCHDOG_SCRATCH_4] = 0
        self._watchdog = None
        self.serial.close()


def open_hardware(board: Board) -> Hardware:
    return Rp2Hardware(board)


def _input(number: int) -> Pin:
    """Pulled up, so that a cut wire trips and an open collector counts."""
    return Pin(number, Pin.IN, Pin.PULL_UP)
