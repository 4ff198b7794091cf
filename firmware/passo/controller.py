"""The board's settings, staged and live, and the lathe that runs on the live ones."""

import sys

from passo.drivers.seam import Hardware
from passo.errors import Refused
from passo.hints import Callable, Task
from passo.lathe import alarms
from passo.lathe.gate import Gate
from passo.lathe.jobs import ApplyingBrakes, Owner
from passo.lathe.lathe import Lathe, LatheSpec
from passo.lathe.moves import Moves
from passo.lathe.passes import Passes
from passo.lathe.setting_up import SettingUp
from passo.lathe.supervisor import Supervisor
from passo.lathe.threads import Threads
from passo.settings.axes import CROSS_SLIDE
from passo.settings.board import Wiring
from passo.settings.values import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.cycles.cycles import Cycles


class Controller:
    """All that a front end is given."""

    def __init__(
        self, hardware: Hardware, latch: alarms.Alarms, load_for: "Callable[[int], None]"
    ) -> None:
        """`load_for` loads the code for a lathe with so many axes."""
        self.hardware, self.alarms, self._load_for = hardware, latch, load_for
        self.gate = gate = Gate(latch, Threads(hardware.files))
        self.moves, self.passes = Moves(gate), Passes(gate)
        self.setting_up = SettingUp(gate, hardware.files)
        self.cycles: Cycles | None = None  # once there has been a cross-slide
        self.live = self.staged = Settings()
        self.parked_lathe: Lathe | None = None  # in the place of the gate's, while the tick is lent
        self.is_changing = False  # the settings
        self._spec: LatheSpec | None = None  # of the live settings
        self._is_half_fitted = False
        self.supervisor: Supervisor | None = None

    def boot(self) -> None:
        from passo.settings.store import load  # late, so that an ESP32 can unload it

        gate = self.gate
        gate.threads.recall()
        try:
            self.live = self.staged = load(self.hardware.files)
            self.fit(self._specify(self.live, self._wire(self.live)))
        except Refused as refusal:
            gate.why_no_lathe = (
                f"{refusal}. Nothing will move until the machine is described: use set and save"
            )
            self.alarms.tell(gate.why_no_lathe)
        if self.hardware.restarted_by_watchdog:
            self._lose_all(alarms.MOTOR_FAULT, "The watchdog restarted the board. Send clear")

    def apply(self, owner: Owner, save: bool) -> Task:
        """Takes all of the staged settings, or none."""
        gate = self.gate
        yield from gate.while_stopping()
        gate.require_standstill()
        if self.supervisor:
            gate.require_lathe()  # there is none once the tick has died
        self.is_changing = True
        try:
            yield  # for the panel to let go of its pins
            yield  # for an ESP32 to unload it
            wiring = self._wire(self.staged)
            yield  # and the code that checks the pins
            spec = self._specify(self.staged, wiring)
            yield  # and the formulas
            if gate.lathe:
                yield from gate.start(ApplyingBrakes(*gate.lathe.axes), owner)
            self.hardware.feed_watchdog(before_long_work=True)
            if save:
                from passo.settings.store import save as save_settings

                save_settings(self.hardware.files, self.staged)
            self.fit(spec)
        finally:
            self.is_changing = False
        for warning in wiring.warnings:
            self.alarms.tell("Warning: " + warning)

    def while_unable_to_load(self, module: str = "") -> Task:
        """Before a late import. It waits while the axis brakes, and refuses while it has a job.

        Only a board that needs a look-ahead is affected: it runs no tick while it imports.
        """
        if self.hardware.look_ahead.slots and module not in sys.modules:
            yield from self.gate.while_stopping()
            self.gate.require_standstill()

    def require_cycles(self) -> "Cycles":
        self.gate.require_axis(CROSS_SLIDE)
        assert self.cycles
        return self.cycles

    def clear(self) -> Task:
        yield from self.gate.while_stopping()
        if self.supervisor:
            self.supervisor.require_clearable()
        self.alarms.clear()

    def abort(self, cause: str) -> None:
        """Stops the axis and locks it, because more orders may be on their way."""
        if self.gate.lathe and not self.alarms.code:
            self.gate.alarm(alarms.ABORTED, cause)

    def poll(self) -> None:
        if self.supervisor and not self.parked_lathe:
            self.supervisor.poll()
        else:
            self.hardware.motors[0].set_output("spindle_ok", False)
            self.hardware.feed_watchdog()

    # When the firmware itself goes wrong, or is asked to end.

    def is_idle(self) -> bool:
        """Nothing is under way that a fault could have left half done."""
        lathe = self.gate.lathe
        return not (self.gate.job or self._is_half_fitted) and (not lathe or lathe.at_rest())

    def shut_down(self) -> None:
        """Brakes if the tick still can, then makes the pins safe whatever happened."""
        try:
            if self.supervisor and not self._is_half_fitted:
                self.supervisor.bring_to_rest()
        finally:
            self.hardware.halt()

    def restart(self, cause: str) -> None:
        """After `shut_down`. The motors have been off, so only the settings are to be trusted."""
        gate = self.gate
        gate.job = None
        gate.lathe, self.parked_lathe = gate.lathe or self.parked_lathe, None
        if self._spec:
            self.fit(self._spec, has_counted=False, tells_losses=False)
        self._lose_all(alarms.INTERNAL_FAULT, cause)

    def _wire(self, settings: Settings) -> Wiring:
        self.hardware.feed_watchdog(before_long_work=True)
        from passo.settings.pins import wiring_for  # late: an ESP32 has no room to keep it

        return wiring_for(settings, self.hardware.board)

    def _specify(self, settings: Settings, wiring: Wiring) -> LatheSpec:
        self.hardware.feed_watchdog(before_long_work=True)
        self._load_for(len(settings.axes()))  # first, while there is a gap for the tick's code
        from passo.lathe.specify import specify  # late: an ESP32 has no room to keep the formulas

        return specify(settings, wiring, self.hardware)

    def fit(self, spec: LatheSpec, has_counted: bool = True, tells_losses: bool = True) -> None:
        """From its first line, the settings are taken: after a fault, `restart` finishes this."""
        self._is_half_fitted, self._spec, self.live = True, spec, spec.settings
        from passo.lathe.fitting import fit_lathe

        gate = self.gate
        fit_lathe(gate, self.hardware, spec, has_counted, tells_losses)
        if len(spec.axes) > 1 and not self.cycles:
            from passo.cycles.cycles import Cycles as Loaded
            from passo.lathe.tool_store import recall_tools

            recall_tools(self.hardware.files, gate.offsets)
            self.cycles = Loaded(gate, self.passes)
        self.supervisor = Supervisor(gate, self.hardware)
        self._is_half_fitted = False

    def _lose_all(self, kind: int, cause: str) -> None:
        gate = self.gate
        if gate.lathe:
            for axis in gate.lathe.axes:
                gate.lose_places(axis, "")
            gate.alarm(kind, cause)
        else:
            self.alarms.latch(kind, cause)
