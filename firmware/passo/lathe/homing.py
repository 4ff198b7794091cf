"""Homing to a limit switch: seek it, back off, come up to it slowly, and back off again."""

from passo.axis.axis import Axis
from passo.axis.position import Datum
from passo.errors import LOCKED, NOT_FITTED, SPINDLE_TURNING, Refused
from passo.hints import Generator, Task
from passo.lathe import alarms, jobs
from passo.lathe.faults import BOTH_LIMITS, BOTH_LIMITS_CAUSE
from passo.lathe.gate import Gate
from passo.lengths import exact_nm, short_mm
from passo.offsets import ORIGIN, Offsets, moved
from passo.ratio import Ratio
from passo.tick.axis import TRIP_STEP
from passo.tick.scales import difference
from passo.tick.signals import LIMIT_MAX, LIMIT_MIN

_SLOW_SHARE = 0.1
_SEARCH_SHARE = 1.25  # of the screw's length
_RELEASE_TICKS = 140  # longer than a released switch takes to count as such
_AGREEMENT_NM = 50_000  # a plain limit switch repeats to about this
_NUDGE_TURNS = Ratio(1, 8)  # a spindle that turns further has been started


class Homing(jobs.Job):
    state = "home"
    ended_by = jobs.SWITCH

    def __init__(self, gate: Gate, axis: Axis) -> None:
        lathe, self.axis = gate.require_lathe(), axis
        self._gate, self._spindle, settings = gate, lathe.spindle, self.axis.spec.settings
        end = settings["axis.home"] or ("min" if "pins.limit_min" in settings else "max")
        if f"pins.limit_{end}" not in settings:
            raise Refused(
                NOT_FITTED,
                self.axis.name.about("Homing needs a switch: set pins.limit_min or pins.limit_max"),
            )
        self._name = f"{axis.name.noun}'s " * bool(axis.name.index) + "limit_" + end
        self._switch = LIMIT_MIN if end == "min" else LIMIT_MAX
        self.drive, self.toward = self.axis.half_nuts, -1 if end == "min" else 1
        self._speed_mm_min: float = settings["axis.home_speed"]
        self._home_nm = exact_nm(
            settings["axis.home_position"] or settings["axis." + end] or Ratio(0)
        )
        self._back_off_steps = (settings["axis.home_back_off"] * self.drive.steps_per_mm).ceil()
        length_mm = settings["screw.length"] or settings["screw.span"]
        self._search_steps = int(_SEARCH_SHARE * length_mm * self.drive.rough_steps_per_mm)
        self._is_seeking = self._found_switch = False
        self._count_at_start = lathe.spindle.count()
        self._nudge_counts = (lathe.spindle.counts_per_turn * _NUDGE_TURNS).ceil()
        self._steps = self._run()

    def check(self) -> None:
        if self.axis.servo.tripped() & BOTH_LIMITS == BOTH_LIMITS:
            raise Refused(LOCKED, self.axis.name.about(BOTH_LIMITS_CAUSE))
        if self._spindle.is_turning():
            raise Refused(SPINDLE_TURNING, "Homing passes the stops: stop the spindle first")

    def poll(self) -> bool:
        if abs(self._spindle.count() - self._count_at_start) > self._nudge_counts:
            raise alarms.Failed(
                alarms.ABORTED, "The spindle started during homing. Stop it and send clear"
            )
        return bool(next(self._steps, True))

    def expects(self, axis: Axis, faults: int) -> bool:
        if not self._is_seeking or faults != self._switch or axis is not self.axis:
            return False
        self._found_switch = True
        self.axis.brake()
        return True

    def _run(self) -> Task:
        edge = self.axis.position.step()
        if not self.axis.servo.tripped() & self._switch:
            edge = yield from self._seek(self._search_steps, self._speed_mm_min)
        yield from self._back_off(edge)
        edge = yield from self._seek(2 * self._back_off_steps, _SLOW_SHARE * self._speed_mm_min)
        yield from self._back_off(edge)
        self._arrive()

    def _arrive(self) -> None:
        gate, position = self._gate, self.axis.position
        off_nm = abs(self._home_nm - position.machine_nm())
        if position.is_homed() and off_nm > _AGREEMENT_NM + position.drive.nm_in(2):
            # Nobody can say which places were noted before it slipped, and which after.
            what = "it" if self.axis.name.index else "the carriage"
            sentence = f"Homing found {what} {short_mm(off_nm, 3)} mm from where it was counted"
            gate.lose_places(self.axis, sentence)
        _declare_home(self.axis, gate.offsets, self._home_nm)
        if all(axis.position.is_homed() for axis in gate.require_lathe().axes):
            for code in ("G28", "G30"):
                gate.offsets.places.setdefault(code, ORIGIN)

    def _seek(self, most_steps: int, speed_mm_min: float) -> "Generator[None, None, int]":
        position, servo = self.axis.position, self.axis.servo
        self._is_seeking, self._found_switch = True, False
        yield from self._move(position.step() + self.toward * most_steps, speed_mm_min)
        self._is_seeking = False
        if not self._found_switch:
            raise alarms.Failed(
                alarms.HOMING_LOST,
                f"Homing did not find the {self._name} switch: check its wiring and the direction",
                [self.axis],  # it may have run into something
            )
        return position.step() - difference(servo.words[TRIP_STEP], servo.step())

    def _back_off(self, edge: int) -> Task:
        servo = self.axis.servo
        yield from self._move(edge - self.toward * self._back_off_steps, self._speed_mm_min)
        since = servo.ticks()
        while servo.tripped() & self._switch:
            if difference(since, servo.ticks()) > _RELEASE_TICKS:
                raise alarms.Failed(
                    alarms.HOMING_STUCK,
                    f"The {self._name} switch stays tripped: check its wiring, or raise "
                    "axis.home_back_off",
                )
            yield

    def _move(self, step: int, speed_mm_min: float) -> Task:
        self.axis.servo.obey(self.axis.order_to(step, speed_mm_min))
        while not self.axis.servo.has_arrived():
            yield


def _declare_home(axis: Axis, offsets: Offsets, home_nm: int) -> None:
    """That renumbers its machine positions. Whatever was noted since the last loss stays put."""
    position, travel, index = axis.position, axis.travel, axis.name.index
    old_datum, is_first = position.datum, not position.homed_datum
    shift_nm = 0 if position.is_homed() else home_nm - position.machine_nm()
    position.wind(home_nm - position.machine_nm())
    position.datum = position.homed_datum = travel.ends_datum = position.homed_datum or Datum()
    position.is_zeroed = True
    for place in travel.stops + [travel.cut_start, travel.cut_end]:
        if place and place.datum is old_datum:
            place.nm, place.datum = place.nm + shift_nm, position.datum
    if position.zero_datum is old_datum:
        offsets.places = {code: moved(at, index, shift_nm) for code, at in offsets.places.items()}
        position.set_zero(position.zero_nm() + shift_nm)
    if is_first:
        position.set_zero(0)
