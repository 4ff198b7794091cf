"""The foreground's watch over a running lathe. It turns what goes wrong into alarms.

The tick has already stopped the axis for anything urgent, and never waits for this.
"""

from passo.axis.axis import Axis
from passo.drivers.seam import Hardware
from passo.errors import LOCKED, Refused
from passo.lathe import alarms, faults
from passo.lathe.gate import Gate
from passo.lathe.jobs import Owner
from passo.tick import signals

_FILTER_TICKS = 4  # until a switch that is open at power-on has tripped
_DEAD_TICK_MS = 50
_ORDERLY_STOP_MS = 3000  # time enough for the tool to leave the work


class Supervisor:
    """Made anew each time that the tick is started."""

    def __init__(self, gate: Gate, hardware: Hardware) -> None:
        self._lathe = lathe = gate.require_lathe()
        self._gate, self._axes, self._coordinator = gate, lathe.axes, lathe.coordinator
        self._spindle, self._hardware = lathe.spindle, hardware
        self._ticks, self._ticked_at_ms = 0, hardware.uptime_ms()
        self._spindle_ok: bool | None = None  # None until the output has been set
        self._top_spindle_rpm = 0  # of the last cut: a fault can outlive an `off` by a moment
        self._warned_of_index = False

    def poll(self) -> None:
        gate = self._gate
        has_read_switches = self._ticks > _FILTER_TICKS
        if gate.lathe:  # there is none once the tick has died, and then the watchdog will bite
            self._watch_lathe()
            if not self._is_tick_alive():
                self._report_dead_tick()
        spindle_ok = not gate.alarms.code and bool(gate.lathe)
        if spindle_ok != self._spindle_ok and (has_read_switches or not spindle_ok):
            self._spindle_ok = spindle_ok
            self._hardware.motors[0].set_output("spindle_ok", spindle_ok)

    def bring_to_rest(self) -> None:
        """As a stop does, if the foreground still can. Then it puts the brakes on.

        Apart from that stop it needs no memory, and leans on nothing but the tick.
        """
        lathe, hardware = self._lathe, self._hardware
        hardware.motors[0].set_output("spindle_ok", False)
        try:
            self._gate.stop(Owner())
            give_up_ms = hardware.uptime_ms() + _ORDERLY_STOP_MS
            while not lathe.at_rest() and hardware.uptime_ms() < give_up_ms and self._wait():
                self._watch_lathe()
        except Exception:  # most likely the fault that it is stopping for
            pass
        lathe.halt()
        while not lathe.at_rest() and self._wait():
            pass
        for axis in self._axes:
            axis.power.apply_brake()
        for axis in self._axes:
            while not axis.power.is_settled():
                self._wait()

    def _wait(self) -> bool:
        """For a moment. False if the tick has died."""
        self._hardware.idle()
        return self._is_tick_alive()

    def _is_tick_alive(self) -> bool:
        """The watchdog is fed only while it is."""
        now_ms, ticks = self._hardware.uptime_ms(), self._lathe.carriage.servo.ticks()
        if ticks != self._ticks:
            self._ticks, self._ticked_at_ms = ticks, now_ms
            self._hardware.feed_watchdog()
        return now_ms - self._ticked_at_ms <= _DEAD_TICK_MS

    def _report_dead_tick(self) -> None:
        gate = self._gate
        for axis in self._axes:
            axis.power.apply_brake()
        gate.why_no_lathe = "The servo tick has died, and the steps with it. The board restarts"
        gate.alarm(alarms.MOTOR_FAULT, gate.why_no_lathe, self._axes)
        gate.lathe = None

    def _watch_lathe(self) -> None:
        gate = self._gate
        move = gate.synced_move()
        if move:
            self._top_spindle_rpm = move.gearing.top_rpm
        self._watch_encoder(bool(move))
        for axis in self._axes:
            axis.position.step()  # its odometer must see every lap
            if axis.servo.faults():
                self._watch_faults()
        if self._coordinator:
            self._coordinator.poll()
        try:
            gate.poll()
        except alarms.Failed as failure:
            gate.alarm(*failure.args)

    def require_clearable(self) -> None:
        for axis in self._axes:
            tripped = axis.servo.tripped() & signals.POWER_FAULTS
            if tripped:
                raise Refused(LOCKED, self._explain(axis, tripped)[1])

    def heed(self, seen: list[int]) -> None:
        """Raises one alarm for the tick's faults, which are given for each axis in turn."""
        if self._coordinator:
            self._coordinator.halt()
        slipped, causes = [], []
        for axis, its_faults in zip(self._axes, seen):
            if its_faults & signals.POWER_FAULTS:
                axis.power.apply_brake()
            if its_faults & signals.ENCODER_JUMP:
                self._gate.lose_groove()
            if its_faults & (signals.STOPPED_DEAD | signals.DRIVER_ALARM):
                slipped.append(axis)
            if its_faults:
                causes.append(self._explain(axis, its_faults))
        self._gate.alarm(causes[0][0], causes[0][1], slipped)

    def _explain(self, axis: Axis, seen: int) -> tuple[int, str]:
        if seen & faults.BOTH_LIMITS:  # the other may have tripped a moment sooner
            seen |= axis.servo.tripped() & faults.BOTH_LIMITS
        kind, cause = faults.explain(seen, self._top_spindle_rpm)
        return kind, cause if seen & (signals.ESTOP | signals.LATE_TICK) else axis.name.about(cause)

    def _watch_faults(self) -> None:
        seen, job = [axis.servo.faults() for axis in self._axes], self._gate.job
        if not (job and all(job.expects(a, f) for a, f in zip(self._axes, seen) if f)):
            self.heed(seen)
        for axis, its_faults in zip(self._axes, seen):
            axis.servo.forgive(its_faults)

    def _watch_encoder(self, in_cut: bool) -> None:
        gate, spindle = self._gate, self._spindle
        count = spindle.count()
        if spindle.has_jumped():  # in a cut, the tick raises the alarm
            gate.lose_groove("" if in_cut else "The encoder's count jumped")
        complaint = spindle.index.complaint(count) if spindle.index else ""
        if complaint and in_cut:
            gate.lose_groove()
            gate.alarm(alarms.SPINDLE, complaint + ". Withdraw the tool and send clear")
        elif complaint:
            if not self._warned_of_index:
                self._warned_of_index = True
                gate.alarms.tell("Warning: " + complaint)
            gate.lose_groove("The encoder has miscounted")
