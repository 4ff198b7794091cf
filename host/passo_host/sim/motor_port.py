"""The pins of the simulated board that go to one motor's driver."""

from passo.settings.board import Wiring
from passo.tick.scales import SLOT_CYCLES


class MotorPort:
    """It keeps to `Motor` in drivers/seam.py."""

    def __init__(self) -> None:
        self.energised = False
        self.outputs: dict[str, bool] = {}
        self.wiring: Wiring | None = None
        self._drives_motor = False  # it has been told the pins that the motor is really on
        self._queued: tuple[int, int, int] | None = None  # DIR's level, pulses, the last's cycle
        self._dir_level = 0

    def set_output(self, role: str, on: bool) -> None:
        if role in self.outputs:
            self.outputs[role] = on

    def energise(self, on: bool) -> None:
        self.energised = on

    def make_safe(self, wiring: Wiring) -> None:
        self.wiring, self._queued = wiring, None
        self.energised = wiring.hangs_on_motor
        self.outputs = dict.fromkeys(wiring.outputs, False)

    def rewire(self, wiring: Wiring, true_wiring: Wiring | None) -> None:
        if not (self.wiring and wiring.motor == self.wiring.motor):
            self.make_safe(wiring)
        self.outputs = {role: self.outputs.get(role, False) for role in wiring.outputs}
        self.energised |= wiring.hangs_on_motor
        self.wiring, self._queued = wiring, None
        self._drives_motor = bool(true_wiring and wiring.motor == true_wiring.motor)

    def queue(self, direction: int, steps: int, first_cycle: int, last_cycle: int) -> None:
        assert self.wiring
        level = self.wiring.positive_level ^ (direction < 0)
        if steps:
            assert level == self._dir_level, "DIR changed in a slot with steps"
            assert 0 <= first_cycle <= last_cycle < SLOT_CYCLES
            least_span_cycles = (steps - 1) * 2 * self.wiring.pulse_cycles - 1
            assert last_cycle - first_cycle >= least_span_cycles, "steps too close for their pulses"
        self._queued, self._dir_level = (level, steps, last_cycle), level

    def is_starved(self) -> bool:
        return not self._queued

    def take_slot(self, true_wiring: Wiring) -> tuple[int, int, int, bool, bool]:
        """What was queued, and whether the motor is energised and braked."""
        level, pulses, last_cycle = self._queued or (0, 0, 0)
        self._queued = None
        energised = self.energised and (self._drives_motor or not pulses)
        braked = not self.outputs.get("brake", "brake" not in true_wiring.outputs)
        return level, pulses, last_cycle, energised, braked
