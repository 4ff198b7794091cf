"""An emulated Pico on a bench: USB serial on one side, encoder and step pins on the other."""

import contextlib
import itertools
import math
from dataclasses import dataclass

from littlefs import LittleFS
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.memory_map import FLASH_START_ADDRESS
from rp2040py.simulator import Simulator
from rp2040py.usb.cdc import USBCDC
from rp2040py.utils.firmware_retrieve import MICROPYTHON, retrieve
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from passo_host.resources import load_board

STEP, DIR, ENABLE, ENCODER_A, ENCODER_B, INDEX = 2, 3, 4, 6, 7, 8
TICK_IRQ = 9  # PIO1's first
_SERIAL_IN_CONTROL = 0x90  # in USB's RAM: endpoint 2
FLASH = load_board("pico").facts["flash"]


def find_uf2():
    """The official MicroPython build, which is downloaded once. None if it cannot be had."""
    try:
        return retrieve(MICROPYTHON, "1.27.0")
    except OSError:
        return None


def littlefs_image(files):
    fs = LittleFS(
        block_size=FLASH["block_bytes"],
        block_count=FLASH["blocks"],
        prog_size=FLASH["page_bytes"],
        disk_version=0x00020000,
    )
    for name, data in files.items():
        if "/" in name:
            fs.makedirs(name.rpartition("/")[0], exist_ok=True)
        with fs.open(name, "wb") as file:
            file.write(data)
    return fs.context.buffer


@dataclass
class Step:
    at_s: float
    direction: int
    position: int  # after it
    spindle_counts: float  # the true angle, between counts too
    dir_setup_s: float
    low_s: float
    high_s: float = math.inf


def worst_helix_error(steps, steps_per_count):
    """In steps, of the position just before and just after each pulse, from the true helix."""
    errors = [
        position - steps_per_count * step.spindle_counts
        for step in steps
        for position in (step.position - step.direction, step.position)
    ]
    return max(map(abs, errors))


class Encoder:
    """Quadrature from a spindle whose speed changes in straight lines."""

    def __init__(self, pico):
        self._pico = pico
        self._alarm = pico.mcu.clock.create_alarm(self._on_edge)
        self.count = 0
        self.counts_per_turn = 4096
        self._since_s, self._angle, self._rate, self._accel, self._until_s = 0, 0.0, 0, 0, 0
        self._drive()

    def angle(self):
        """In counts, with a count's middle at the whole number."""
        ramp_s = min(self._pico.now_s, self._until_s) - self._since_s
        steady_s = self._pico.now_s - self._since_s - ramp_s
        return (
            self._angle + (self._rate + self._accel * ramp_s / 2) * ramp_s + self.rate() * steady_s
        )

    def rate(self):
        return self._rate + self._accel * (min(self._pico.now_s, self._until_s) - self._since_s)

    def ramp(self, counts_per_s, seconds):
        self._angle, self._rate = self.angle(), self.rate()
        self._since_s, self._until_s = self._pico.now_s, self._pico.now_s + seconds
        self._accel = (counts_per_s - self._rate) / seconds
        self._on_edge()

    def _on_edge(self):
        angle, rate = self.angle(), self.rate()
        if abs(angle - self.count) > 0.5:
            self.count += 1 if angle > self.count else -1
            self._drive()
        to_edge = 0.501 - (angle - self.count) * math.copysign(1, rate)
        wait_s = max(to_edge / abs(rate), 1e-7) if abs(rate) > 1e-6 else math.inf
        self._alarm.cancel()
        if self._pico.now_s < self._until_s or wait_s < math.inf:
            self._alarm.schedule(1e9 * min(wait_s, 2e-5))

    def _drive(self):
        gpio = self._pico.mcu.gpio
        gpio[ENCODER_A].set_input_value(self.count % 4 in (1, 2))
        gpio[ENCODER_B].set_input_value(self.count % 4 in (2, 3))
        gpio[INDEX].set_input_value(self.count % self.counts_per_turn == 100)


class Pico:
    def __init__(self, uf2, files):
        self._simulator = Simulator()
        self.mcu = mcu = self._simulator.rp2040
        mcu.load_bootrom(BOOTROM_B1)
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        load_uf2(uf2, mcu)
        image, start = littlefs_image(files), FLASH["start"] - FLASH_START_ADDRESS
        mcu.flash[start : start + len(image)] = image
        self.usb = USBCDC(mcu.usb_ctrl)
        self.received = bytearray()
        self.usb.on_serial_data = self.received.extend
        self._unsent = bytearray()
        self._pause = mcu.clock.create_alarm(self._simulator.stop)

        self.steps = []
        self.position = 0
        self.least_dir_hold_s = math.inf
        self._dir_changed_s = self._step_fell_s = -math.inf
        mcu.gpio[STEP].add_listener(self._on_step)
        mcu.gpio[DIR].add_listener(self._on_dir)
        self.encoder = Encoder(self)
        mcu.core.pc = FLASH_START_ADDRESS

    @property
    def now_s(self):
        return self.mcu.clock.nanos * 1e-9

    def level(self, pin):
        """1 or 0 where the chip drives the pin, else None."""
        return {GPIOPinState.HIGH: 1, GPIOPinState.LOW: 0}.get(self.mcu.gpio[pin].value)

    def run(self, seconds):
        end_s = self.now_s + seconds
        while end_s - self.now_s > 1e-8:
            while self._unsent and not self.usb.tx_fifo.full:
                self.usb.send_serial_byte(self._unsent.pop(0))
            self._pause.schedule(1e9 * min(end_s - self.now_s, 1e-3))
            self._simulator.stopped = False
            if self.mcu.pio[1].stopped:
                while not self._simulator.stopped:
                    execute_batch(self._simulator, 1)
            else:
                self._run_paced()

    def _run_paced(self):
        """Unlike the emulator's own loop, this gives the PIO its time in long instructions."""
        simulator, core, tick = self._simulator, self.mcu.core, self.mcu.clock.tick
        execute, encoder_pio, step_pio = (
            core.execute_instruction,
            *(p.advance for p in self.mcu.pio),
        )
        while not simulator.stopped:
            cycles = 3 if core.waiting else execute()
            while cycles > 3:
                cycles -= 3
                tick(24)
                step_pio(3)
            tick(8 * cycles)
            step_pio(cycles)
            encoder_pio(cycles)

    def write(self, data):
        self._unsent += data

    def read_until(self, *endings, timeout_s=3):
        """The lines up to and including the first that begins with one of `endings`."""
        lines, end_s = [], self.now_s + timeout_s
        while not (lines and lines[-1].startswith(endings)):
            if b"\n" in self.received:
                line, _, self.received[:] = self.received.partition(b"\n")
                lines.append(line.decode().rstrip("\r"))
            else:
                assert self.now_s < end_s, f"no {endings} in {lines} {self.received}"
                self.run(1e-3)
        return lines

    def send(self, line):
        self.write(line.encode("latin-1") + b"\n")
        return self.read_until("ok", "error:")

    def boot(self):
        """Waits for the greeting, and gives whatever else the board has to say first."""
        self.read_until("[MSG:passo", timeout_s=6)
        return self.send("")[:-1]

    def steps_during(self, seconds):
        before = len(self.steps)
        self.run(seconds)
        return self.steps[before:]

    def assert_timing(self, pulse_s, dir_setup_s):
        assert min(step.high_s for step in self.steps) >= pulse_s
        assert min(step.low_s for step in self.steps) >= pulse_s
        assert min(step.dir_setup_s for step in self.steps) >= dir_setup_s
        assert self.least_dir_hold_s >= dir_setup_s

    def power_cycle(self):
        self.mcu.enter_reset()
        self.mcu.watchdog.reset()
        self.mcu.watchdog.write_uint32(0, 0)  # the emulator's reset leaves it armed
        self.mcu.leave_reset()

    @contextlib.contextmanager
    def ticks_delayed(self, lateness_s):
        """Holds the tick's interrupt back for `lateness_s()` each time, as a cold cache would."""
        pio, core = self.mcu.pio[1], self.mcu.core
        raise_now = self.mcu.set_interrupt
        held = False

        def release():
            nonlocal held
            held = False
            raise_now(TICK_IRQ, bool(pio.irq0_int_status))

        alarm = self.mcu.clock.create_alarm(release)

        def set_interrupt(irq, value):
            nonlocal held
            if irq != TICK_IRQ or not value:
                raise_now(irq, value)
            elif not held and not core.pending_interrupts & 1 << TICK_IRQ:
                held = True
                alarm.schedule(1e9 * lateness_s())

        self.mcu.set_interrupt = set_interrupt
        yield
        while held:  # or the last delay would be cut short
            self.run(5e-6)
        del self.mcu.set_interrupt

    @contextlib.contextmanager
    def host_not_reading(self):
        """The port stays open, and a packet for the host stays where it is."""
        usb, waiting = self.mcu.usb_ctrl, []
        take_now = usb.dpram_updated

        def dpram_updated(offset, value):
            if offset == _SERIAL_IN_CONTROL:
                waiting[:] = [(offset, value)]
            else:
                take_now(offset, value)

        usb.dpram_updated = dpram_updated
        yield
        del usb.dpram_updated
        take_now(*waiting[0])

    def tick_share(self, seconds):
        samples = self._sample_tick(seconds)
        return sum(samples) / len(samples)

    def longest_tick_us(self, seconds):
        runs = itertools.groupby(self._sample_tick(seconds))
        return 1.009 * max(len(list(run)) for in_tick, run in runs if in_tick)

    def _sample_tick(self, seconds):
        """Whether the processor is in the tick's interrupt, every 1.009 us."""
        samples = []

        def sample():
            samples.append(self.mcu.core.ipsr == 16 + TICK_IRQ)
            alarm.schedule(1009)

        alarm = self.mcu.clock.create_alarm(sample)
        alarm.schedule(0)
        self.run(seconds)
        alarm.cancel()
        return samples

    def _on_step(self, state, last_state):
        now_s = self.now_s
        if state == GPIOPinState.HIGH:
            direction = 1 if self.level(DIR) else -1
            self.position += direction
            since_dir_s, low_s = now_s - self._dir_changed_s, now_s - self._step_fell_s
            self.steps.append(
                Step(now_s, direction, self.position, self.encoder.angle(), since_dir_s, low_s)
            )
        elif last_state == GPIOPinState.HIGH:
            self.steps[-1].high_s = now_s - self.steps[-1].at_s
            self._step_fell_s = now_s

    def _on_dir(self, state, last_state):
        self._dir_changed_s = self.now_s
        hold_s = 0 if self.level(STEP) else self.now_s - self._step_fell_s
        self.least_dir_hold_s = min(self.least_dir_hold_s, hold_s)
