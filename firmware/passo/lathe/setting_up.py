"""What the operator tells passo: the offsets, the stops, and that an axis was moved by hand."""

from passo import errors
from passo.axis.axis import Axis
from passo.axis.position import Place
from passo.errors import BUSY, Refused
from passo.hints import Task
from passo.lathe.alarms import STOPS_LOST
from passo.lathe.bounds import require_position
from passo.lathe.gate import Gate
from passo.lathe.jobs import ApplyingBrakes, Owner
from passo.offsets import Offsets
from passo.settings.axes import CARRIAGE
from passo.settings.files import Files


class SettingUp:
    def __init__(self, gate: Gate, files: Files) -> None:
        self._gate, self._files = gate, files

    # The position.

    def zero(self, axis: Axis, work_nm: int) -> Task:
        yield from self._gate.while_stopping()
        self._touch_off(axis, axis.standing_nm() - work_nm)

    def take_offsets(self, offsets: Offsets, touched_off: str) -> None:
        """`touched_off` has the letters of the axes whose position the operator has just given."""
        gate = self._gate
        if (offsets.tool, offsets.tools) != (gate.offsets.tool, gate.offsets.tools):
            gate.require_uncoupled()
            from passo.lathe.tool_store import store_tools  # late: one axis has no tools

            store_tools(self._files, offsets)
        for axis in gate.require_lathe().axes:
            if axis.name.letter in touched_off:
                self._touch_off(axis, offsets.zero[axis.name.index])
        gate.offsets.copy_from(offsets)

    def zero_spindle(self) -> None:
        spindle = self._gate.require_lathe().spindle
        spindle.require_fitted()
        spindle.zero_count = spindle.count()

    def note_winding(self, owner: Owner, axis: Axis, distance_nm: int | None) -> Task:
        """The axis has been moved by hand, by that much if the operator knows."""
        gate, why = self._gate, f"The {axis.name.noun} was wound by hand"
        yield from gate.come_to_standstill(owner)
        gate.operator_has_moved |= axis.name is CARRIAGE
        if distance_nm is None:
            gate.lose_position(axis, why)
            return
        axis.position.wind(distance_nm)
        if axis.name is CARRIAGE:
            gate.lose_groove(why)

    def release(self, owner: Owner, axis: Axis) -> Task:
        gate = self._gate
        yield from gate.while_stopping()
        gate.require_standstill()
        axis.power.require_releasable()
        yield from gate.start(ApplyingBrakes(axis), owner)
        axis.power.release()
        gate.lose_position(axis, "The screw can now be turned by hand")

    # The stops.

    def set_stops(self, owner: Owner, axis: Axis, low_nm: int | None, high_nm: int | None) -> None:
        """Two may come in either order. A lone one is told apart by its place in the pair."""
        if low_nm is not None and high_nm is not None and high_nm < low_nm:
            low_nm, high_nm = high_nm, low_nm
        low, high = _new_stop(axis, low_nm), _new_stop(axis, high_nm)
        lone = None if low and high else low or high
        if lone and axis.travel.is_beyond(axis.position.machine_nm(), lone.nm, 1 if high else -1):
            side, other, form = (
                ("upper", "lower", "{} none") if high else ("lower", "upper", "none {}")
            )
            raise Refused(
                errors.STOPS_CROSSED,
                f"That would be the {side} stop, and the tool is beyond it already. For the "
                f"{other} stop, write stops{axis.name.word} "
                + form.format(axis.position.work_text(lone.nm)),
            )
        self._take(owner, axis, [low, high], even_while_turning=False)

    def move_stop(self, owner: Owner, axis: Axis, toward: int, distance_nm: int) -> None:
        """`toward` picks the stop. A cut that is waiting at it is over, and needs another pass."""
        stop_nm = axis.travel.stop_toward(toward)
        if stop_nm is None:
            sentence = "That stop is not set, or may have shifted: set it first"
            raise Refused(errors.STOP_NOT_SET, sentence)
        stops = _stops_with(axis, toward, stop_nm + distance_nm)
        self._take(owner, axis, stops, even_while_turning=True)

    def stop_here(self, owner: Owner, axis: Axis, toward: int) -> None:
        """Brings that stop to the tool. If it is there already, removes it."""
        self._require_rest()
        stop_nm, here_nm = axis.travel.stop_toward(toward), axis.standing_nm()
        is_on_it = stop_nm is not None and not axis.position.whole_steps_in(stop_nm - here_nm)
        stops = _stops_with(axis, toward, None if is_on_it else here_nm)
        self._take(owner, axis, stops, even_while_turning=False)

    def _touch_off(self, axis: Axis, zero_nm: int) -> None:
        """This also makes a lost position known again, but the old stops stay in doubt."""
        self._require_rest()
        if not axis.position.known and any(axis.travel.stops):
            sentence = "The stops may have shifted while the position was lost: set them again"
            self._gate.alarms.tell(sentence, STOPS_LOST, "axis=" + axis.name.letter)
        axis.position.set_zero(zero_nm)

    def _take(
        self, owner: Owner, axis: Axis, stops: list[Place | None], even_while_turning: bool
    ) -> None:
        gate, travel, (low, high) = self._gate, axis.travel, stops
        if low and high and low.datum is high.datum and low.nm >= high.nm:
            sentence = "The two stops would meet or cross: move them apart"
            raise Refused(errors.STOPS_CROSSED, sentence)
        move = gate.synced_move()
        old_stops, travel.stops = travel.stops, stops
        try:
            if not (move and move.axis is axis):
                gate.check_new_stops()
            elif not move.is_let_go():
                move.heed_new_stops()
            elif gate.require_lathe().spindle.is_turning() and not even_while_turning:
                sentence = "That stop is holding the axis: send off, or stop the spindle"
                raise Refused(errors.SPINDLE_TURNING, sentence)
            else:
                gate.uncouple(owner)
                gate.alarms.tell("That stop was holding the axis, so the cut is over: send pass")
        except Refused:
            travel.stops = old_stops
            raise
        travel.cut_end = None

    def _require_rest(self) -> None:
        if not self._gate.at_rest():
            kind = errors.IN_CUT if self._gate.synced_move() else BUSY
            raise Refused(kind, "The axis is moving: send wait or stop first")


def _new_stop(axis: Axis, machine_nm: int | None) -> Place | None:
    if machine_nm is None:
        return None
    require_position(axis)
    axis.travel.require_within(machine_nm)
    return axis.position.place(machine_nm)


def _stops_with(axis: Axis, toward: int, machine_nm: int | None) -> list[Place | None]:
    stops = list(axis.travel.stops)
    stops[toward > 0] = _new_stop(axis, machine_nm)
    return stops
