"""The board's settings, staged and live, and the lathe that the live ones make."""

import sys

from passo.errors import SPINDLE_TURNING, Refused
from passo.lathe import alarms
from passo.lathe.cutting import Cutting
from passo.lathe.gate import Gate
from passo.lathe.jobs import Owner, Parking
from passo.lathe.lathe import Lathe
from passo.lathe.moves import Moves
from passo.lathe.setting_up import SettingUp
from passo.lathe.supervisor import Supervisor
from passo.lathe.threads import Threads
from passo.native import sets_up
from passo.settings import store
from passo.settings.values import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from passo.drivers.seam import Hardware
    from passo.slide.cycles import Cycles

_DEAD_TICK_MS = 50
_FILE_BYTES = 1280
_FILTER_TICKS = 4  # until a switch that is open at power-on has tripped


class Controller:
    """All that a front end is given."""

    @sets_up
    def __init__(self, hardware: "Hardware", latch: alarms.Alarms) -> None:
        self.hardware = hardware
        self.alarms = latch
        self.gate = gate = Gate(latch, Threads(hardware.files))
        self.moves, self.cutting, self.setting_up = Moves(gate), Cutting(gate), SettingUp(gate)
        self.cycles: Cycles | None = None  # once there has been a cross-slide
        self.live = self.staged = Settings()
        self.parked_lathe: Lathe | None = None  # in the place of the gate's, while the tick is lent
        self.needs_room = False  # in the heap, while it takes new settings
        # A board that needs a look-ahead runs no tick while it imports a module.
        self.loads_in_motion = not hardware.look_ahead.slots
        self._supervisor: Supervisor | None = None
        self._spindle_ok: bool | None = None  # None until the output has been set
        self._switches_read = False
        self._ticks = 0
        self._ticked_at_ms = 0
        self._tick_is_dead = False

    @sets_up
    def boot(self) -> None:
        gate = self.gate
        gate.threads.recall()
        try:
            self.live = self.staged = store.load(self.hardware.files)
            self._take_over(Lathe(self.live, self.hardware))
        except Refused as refusal:
            gate.why_no_lathe = (
                f"{refusal}. Nothing will move until the machine is described: use set and save"
            )
            self.alarms.tell(gate.why_no_lathe)
        if self.hardware.restarted_by_watchdog:
            cause = "The watchdog restarted the board. Send clear"
            if gate.lathe:
                for axis in gate.lathe.axes:
                    gate.lose_places(axis, "")
                gate.alarm(alarms.MOTOR_FAULT, cause)
            else:
                self.alarms.latch(alarms.MOTOR_FAULT, cause)

    def apply(self, owner: Owner, save: bool) -> "Iterator[None]":
        """Takes all of the staged settings, or none."""
        gate = self.gate
        yield from gate.while_stopping()
        gate.require_standstill()
        self.needs_room = True
        try:
            yield  # so that the panel is dropped
            room = _room_for_a_file()
            lathe = Lathe(self.staged, self.hardware)
            yield  # so that the formulas are dropped
            if gate.lathe:
                yield from gate.start(Parking(*gate.lathe.axes), owner)
            room.clear()
            self.hardware.feed_watchdog(before_long_work=True)
            if save:
                store.save(self.hardware.files, self.staged)
            self.live = self.staged
            self._take_over(lathe)
        finally:
            self.needs_room = False
        for warning in lathe.wiring.warnings:
            self.alarms.tell("Warning: " + warning)

    def lend_tick(self, owner: Owner, work: "Iterator[None]") -> "Iterator[None]":
        """Lends the tick to the self-test. The axis keeps its place, its stops and its power."""
        gate = self.gate
        yield from gate.while_stopping()
        lathe, why_no_lathe = gate.lathe, gate.why_no_lathe
        if lathe:
            gate.require_standstill()
            if lathe.spindle.is_turning():
                raise Refused(SPINDLE_TURNING, "The spindle is turning: stop it first")
            yield from gate.start(Parking(*lathe.axes), owner)
        self.parked_lathe = lathe
        gate.lathe, gate.why_no_lathe = None, "The self-test is running: wait, or send stop"
        try:
            yield  # for the panel to let go of its pins
            yield from work
        finally:
            gate.lathe, gate.why_no_lathe, self.parked_lathe = lathe, why_no_lathe, None
            if lathe:
                self._take_over(Lathe(self.live, self.hardware), has_counted=False)

    def while_unable_to_load(self, unit: str = "") -> "Iterator[None]":
        """Before a late import. It waits while the axis brakes, and refuses while it has a job."""
        if not (self.loads_in_motion or unit in sys.modules):
            yield from self.gate.while_stopping()
            self.gate.require_standstill()

    def heed(self, faults: int) -> None:
        """Raises the alarm for faults that came while the tick was lent."""
        if faults and self._supervisor:
            self._supervisor.heed([faults])

    def clear(self) -> "Iterator[None]":
        yield from self.gate.while_stopping()
        if self._supervisor:
            self._supervisor.require_clearable()
        self.alarms.clear()

    def abort(self, cause: str) -> None:
        """Stops the axis and locks it, because more orders may be on their way."""
        if self.gate.lathe and not self.alarms.code:
            self.gate.alarm(alarms.ABORTED, cause)

    def poll(self) -> None:
        alive = not self._tick_is_dead
        switches_read = self._switches_read
        if self.gate.lathe and self._supervisor:
            self._supervisor.poll()
            alive = self._tick_advanced(self.gate.lathe)
        spindle_ok = bool(self.gate.lathe) and not self.alarms.code
        if spindle_ok != self._spindle_ok and (switches_read or not spindle_ok):
            self._spindle_ok = spindle_ok
            self.hardware.set_output("spindle_ok", spindle_ok)
        if alive:
            self.hardware.feed_watchdog()

    def shut_down(self) -> None:
        """Brakes if the tick still can, then makes the pins safe whatever happened."""
        try:
            lathe = self.gate.lathe
            if lathe:
                self.hardware.set_output("spindle_ok", False)
                self.gate.stop(Owner())
                for _ in self.gate.while_stopping():
                    self._idle(lathe)
                for _ in Parking(*lathe.axes).begin():
                    self._idle(lathe)
        finally:
            self.hardware.halt()

    @sets_up
    def _take_over(self, lathe: Lathe, has_counted: bool = True) -> None:
        """Whatever the new settings do not touch is kept."""
        gate = self.gate
        earlier, gate.lathe = gate.lathe, lathe
        if earlier:
            for axis, its_earlier in zip(lathe.axes, earlier.axes):
                axis.carry_on_from(its_earlier)
            if has_counted and lathe.counts_as(earlier):
                lathe.spindle = earlier.spindle
        lathe.start()
        self.live.forget_values()
        if lathe.slide and not self.cycles:
            self.cycles = lathe.slide.new_cycles(gate, self.cutting)
        self._supervisor = Supervisor(gate)
        self._spindle_ok = None
        self._ticks, self._ticked_at_ms = 0, self.hardware.uptime_ms()
        if earlier:
            self._note_losses(lathe, earlier)

    @sets_up
    def _note_losses(self, lathe: Lathe, earlier: Lathe) -> None:
        for axis, its_earlier in zip(lathe.axes, earlier.axes):
            position = axis.position
            has_a_place = position.homed_frame or position.machine_mm().num
            if has_a_place and not axis.moves_as(its_earlier):
                why = "The motor's direction, scale or pins have changed, so the position is lost"
                self.gate.lose_places(axis, why, alarms.POSITION_LOST)
        if lathe.spindle is not earlier.spindle:
            self.gate.lose_groove("The encoder's count has begun again")
        elif not (lathe.axis.moves_as(earlier.axis) and lathe.axis.corrects_as(earlier.axis)):
            self.gate.lose_groove("The screw's settings have changed")

    def _idle(self, lathe: Lathe) -> None:
        self.hardware.idle()
        if self._tick_advanced(lathe):
            self.hardware.feed_watchdog()

    def _tick_advanced(self, lathe: Lathe) -> bool:
        now_ms, gate = self.hardware.uptime_ms(), self.gate
        ticks = lathe.axis.servo.ticks()
        if ticks != self._ticks:
            self._ticks, self._ticked_at_ms = ticks, now_ms
            self._switches_read |= ticks > _FILTER_TICKS
            return True
        if now_ms - self._ticked_at_ms > _DEAD_TICK_MS and not self._tick_is_dead:
            for axis in lathe.axes:
                axis.power.apply_brake()
            gate.why_no_lathe = "The servo tick has died, and the steps with it. The board restarts"
            gate.alarm(alarms.MOTOR_FAULT, gate.why_no_lathe, lathe.axes)
            gate.lathe, self._tick_is_dead = None, True
        return False


@sets_up
def _room_for_a_file() -> "list[bytearray]":
    """Held back while a new lathe is made, which leaves a cramped heap with only small gaps."""
    room = []
    try:
        for _ in range(3):
            room.append(bytearray(_FILE_BYTES))
    except MemoryError:
        pass
    return room
