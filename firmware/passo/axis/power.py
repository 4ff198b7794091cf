"""ENABLE and the brake, in the order that never leaves a load held by neither."""

from passo.axis.spec import AxisSpec
from passo.drivers.seam import Motor
from passo.errors import NOT_FITTED, Refused
from passo.hints import Callable, Task


class Power:
    def __init__(self, spec: AxisSpec, motor: Motor, uptime_ms: "Callable[[], int]") -> None:
        self._spec, self._motor, self._uptime_ms = spec, motor, uptime_ms
        self._braked = True
        self._settled_at_ms = 0

    def wake(self) -> Task:
        """Ends when the axis may step."""
        yield from self.settling()
        if not self._motor.energised:
            self._motor.energise(True)
            self._wait(self._spec.enable_ms)
            yield from self.settling()
        if self._braked and self._spec.brake_ms is not None:
            self._set_brake(False)
            yield from self.settling()

    def require_releasable(self) -> None:
        if self._spec.falls:
            raise Refused(
                NOT_FITTED,
                "This axis would run back under its load, so the motor stays on: fit a brake "
                "and set pins.brake",
            )

    def apply_brake(self) -> None:
        """It holds once `is_settled`."""
        if not self._braked:
            self._set_brake(True)

    def is_settled(self) -> bool:
        return self._uptime_ms() >= self._settled_at_ms

    def settling(self) -> Task:
        while not self.is_settled():
            yield

    def release(self) -> None:
        """Only once the brake holds."""
        self._motor.energise(False)

    def _set_brake(self, on: bool) -> None:
        self._braked = on
        self._motor.set_output("brake", not on)
        self._wait(self._spec.brake_ms or 0)

    def _wait(self, ms: int) -> None:
        self._settled_at_ms = self._uptime_ms() + ms + 1  # the present ms may be nearly over
