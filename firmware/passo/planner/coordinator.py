"""Starts and stops two axes together, and takes the tool out of the work if a job is cut short."""

from passo.axis.axis import Axis
from passo.axis.servo import MoveOrder
from passo.planner.planner import Planner
from passo.spindle.spindle import Spindle


class Coordinator:
    def __init__(self, spindle: Spindle, carriage: Axis, slide: Axis) -> None:
        self._carriage, self._slide = carriage, slide
        self.planner = Planner(spindle, carriage, slide)
        self.retract_order: MoveOrder | None = None  # while a job knows where the tool is clear
        self._is_retracting = False

    def at_rest(self) -> bool:
        return self.planner.at_rest() and not self._is_retracting

    def is_busy(self) -> bool:
        """Even a job that has ended may leave a path or a retraction to run out."""
        return self._is_retracting or self.planner.is_live()

    def poll(self) -> None:
        if self._is_retracting and self._slide.servo.at_rest():
            self._is_retracting = False
            self.brake()
        self.planner.poll()

    def set_clearance(self, clear_x_nm: int | None) -> None:
        """Where `retract` is to take the cross-slide, at its top speed. None if that is unknown."""
        slide = self._slide
        self.retract_order = (
            None if clear_x_nm is None else slide.order_to(slide.position.step_at(clear_x_nm))
        )

    # Three ways to stop.

    def brake(self) -> None:
        """Brakes along the path, if there is one. A tool that is leaving the work goes on."""
        if self._is_retracting:
            return
        if self.planner.is_live():
            self.planner.end()
        else:
            self._carriage.brake()
            self._slide.brake()

    def halt(self) -> None:
        """For a fault of either motor: nothing more may move."""
        self._is_retracting, self.retract_order = False, None
        if self.planner.is_live():
            self.planner.let_go()

    def retract(self) -> bool:
        """Withdraws the tool, keeping to a thread's helix. False if no clearance is known."""
        order, self.retract_order = self.retract_order, None
        if order:
            self._slide.servo.obey(order)
            self._is_retracting = True
            self.planner.run_out()
        return self._is_retracting
