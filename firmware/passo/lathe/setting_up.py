"""What the operator tells passo: the zero, the stops, and that the carriage was moved by hand."""

from passo import errors
from passo.axis.axis import Axis
from passo.axis.position import Place
from passo.errors import BUSY, Refused
from passo.lathe.alarms import STOPS_LOST
from passo.lathe.gate import Gate
from passo.lathe.jobs import Owner, Parking
from passo.ratio import Ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


class SettingUp:
    def __init__(self, gate: Gate, of_slide: bool = False) -> None:
        self._gate, self._of_slide = gate, of_slide

    def _axis(self) -> Axis:
        return self._gate.require_axis(self._of_slide)

    # The position.

    def zero(self, work_mm: Ratio) -> "Iterator[None]":
        """This also makes a lost position known again, but the old stops stay in doubt."""
        yield from self._gate.while_stopping()
        axis = self._axis()
        self._require_rest()
        position = axis.position
        if not position.known and any(axis.travel.stops):
            self._gate.alarms.tell(
                "The stops may have shifted while the position was lost: set them again",
                STOPS_LOST,
            )
        position.zero, position.known = position.place(axis.standing_mm() - work_mm), True
        position.is_zeroed = True

    def shift_zero(self, distance_mm: Ratio) -> None:
        self._axis().position.zero.mm += distance_mm

    def zero_spindle(self) -> None:
        spindle = self._gate.require_lathe().spindle
        spindle.require_fitted()
        spindle.zero_count = spindle.count()

    def note_winding(self, owner: Owner, distance_mm: "Ratio | None") -> "Iterator[None]":
        """The carriage has been moved by hand, by that much if the operator knows."""
        gate = self._gate
        why = f"The {'cross-slide' if self._of_slide else 'carriage'} was wound by hand"
        yield from gate.come_to_standstill(owner)
        axis = self._axis()
        gate.operator_has_moved |= not axis.is_slide
        if distance_mm:
            axis.position.wind(distance_mm)
            axis.aim_mm = None
            if not axis.is_slide:
                gate.lose_groove(why)
        else:
            gate.lose_position(axis, why)

    def release(self, owner: Owner) -> "Iterator[None]":
        gate = self._gate
        yield from gate.while_stopping()
        axis = self._axis()
        gate.require_standstill()
        axis.power.require_releasable()
        yield from gate.start(Parking(axis), owner)
        axis.power.release()
        gate.lose_position(axis, "The screw can now be turned by hand")

    # The stops.

    def set_stops(self, owner: Owner, low_mm: "Ratio | None", high_mm: "Ratio | None") -> None:
        """Two may come in either order. A lone one is told apart by its place in the pair."""
        axis = self._axis()
        if low_mm and high_mm and high_mm < low_mm:
            low_mm, high_mm = high_mm, low_mm
        low, high = self._new_stop(low_mm), self._new_stop(high_mm)
        lone_mm, toward = (low_mm, -1) if low_mm else (high_mm, 1)
        here_mm = axis.position.machine_mm()
        if lone_mm and not (low and high) and axis.travel.is_beyond(here_mm, lone_mm, toward):
            side, other, form = (
                ("upper", "lower", "{} none") if high else ("lower", "upper", "none {}")
            )
            raise Refused(
                errors.STOPS_CROSSED,
                f"That would be the {side} stop, and the tool is beyond it already. For the "
                f"{other} stop, write stops {'x ' * axis.is_slide}"
                + form.format(axis.position.work_text(lone_mm)),
            )
        self._take(owner, [low, high], even_while_turning=False)

    def move_stop(self, owner: Owner, toward: int, distance_mm: Ratio) -> None:
        """`toward` picks the stop. A cut that is waiting at it is over, and needs another pass."""
        stop_mm = self._axis().travel.stop_toward(toward)
        if not stop_mm:
            raise Refused(
                errors.STOP_NOT_SET, "That stop is not set, or may have shifted: set it first"
            )
        self._take(owner, self._with(toward, stop_mm + distance_mm), even_while_turning=True)

    def stop_here(self, owner: Owner, toward: int) -> None:
        """Brings that stop to the tool. If it is there already, removes it."""
        axis = self._axis()
        self._require_rest()
        stop_mm, here_mm = axis.travel.stop_toward(toward), axis.standing_mm()
        is_on_it = stop_mm and not axis.position.whole_steps_in(stop_mm - here_mm)
        self._take(
            owner, self._with(toward, None if is_on_it else here_mm), even_while_turning=False
        )

    def _new_stop(self, machine_mm: "Ratio | None") -> "Place | None":
        if not machine_mm:
            return None
        axis = self._axis()
        self._gate.require_position(axis)
        axis.travel.require_within(machine_mm)
        return axis.position.place(machine_mm)

    def _with(self, toward: int, machine_mm: "Ratio | None") -> "list[Place | None]":
        stops = list(self._axis().travel.stops)
        stops[toward > 0] = self._new_stop(machine_mm)
        return stops

    def _take(self, owner: Owner, stops: "list[Place | None]", even_while_turning: bool) -> None:
        gate = self._gate
        lathe, axis, (low, high) = gate.require_lathe(), self._axis(), stops
        if low and high and low.frame is high.frame and not low.mm < high.mm:
            raise Refused(
                errors.STOPS_CROSSED, "The two stops would meet or cross: move them apart"
            )
        travel, cut = axis.travel, None if axis.is_slide else gate.cut()
        old_stops, travel.stops = travel.stops, stops
        try:
            if not cut:
                gate.check_again()
            elif not cut.is_let_go():
                cut.heed_new_stops()
            elif lathe.spindle.is_turning() and not even_while_turning:
                sentence = "That stop is holding the axis: send off, or stop the spindle"
                raise Refused(errors.SPINDLE_TURNING, sentence)
            else:
                gate.end_cut(owner)
                gate.alarms.tell("That stop was holding the axis, so the cut is over: send pass")
        except Refused:
            travel.stops = old_stops
            raise
        travel.cut_end = None

    def _require_rest(self) -> None:
        if not self._gate.at_rest():
            kind = errors.IN_CUT if self._gate.cut() else BUSY
            raise Refused(kind, "The axis is moving: send wait or stop first")
