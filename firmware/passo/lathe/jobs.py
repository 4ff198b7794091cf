"""What can be under way, and who can own it. The gate decides whether a job may start."""

from passo.axis.axis import Axis
from passo.axis.drive import Drive
from passo.hints import Sequence, Task

# Who chose where a motion ends.
TYPED = 0  # the operator or a program, as a position
TYPED_DISTANCE = 1  # the same, as a distance
CLICK = 2  # a tap of a key or a click of the handwheel
HELD_KEY = 3
PASSO = 4  # a cut or a return
SWITCH = 5  # homing


class Owner:
    """A front end, as the gate knows it. It stays the owner until another starts or stops a job."""

    is_at_the_lathe = False  # its keys are easily knocked, and it has no queue of orders

    def confirm(self, event: str) -> None:
        """May raise, to have the operator agree to what a job is about to do."""

    def interrupted(self, by_stop: bool) -> None:
        """An alarm or another front end has stopped the axis, or has started a job of its own."""


class Job:
    state = "idle"  # its word in `status`
    noun = "return"  # its word in a refusal or an alarm
    ended_by = TYPED
    can_hold = False  # a feed hold can pause it. Any other job is stopped by one
    is_plain_move = False  # of one axis, to a target that another may replace in mid-move
    is_synced = False  # the carriage is geared to the spindle
    has_begun = False  # until then it is waiting for the motor, the brake or a standstill
    is_held = False
    is_done = False  # it ran to its end

    axis: Axis
    drive: Drive | None = None  # None if it moves nothing
    toward = 0
    end_nm: int | None = None

    def reaches(self) -> "Sequence[Job]":
        """Where it takes each axis, for the gate to judge."""
        return (self,) if self.drive else ()

    def end_for(self, axis: Axis) -> int | None:
        """Where it will leave that axis, if it knows."""
        return self.end_nm if self.drive and axis is self.axis else None

    def may_replace(self, job: "Job", owner: Owner) -> bool:
        """Whether it may take over from that job, with no halt between them."""
        return False

    def may_end(self, job: "Job", owner: Owner) -> bool:
        """Whether it may uncouple a job that `is_synced`, in order to begin."""
        return False

    def is_cutting(self) -> bool:
        return False

    def halted_toward(self) -> int:
        """1 or -1 while it waits at that stop for the spindle to reverse, else 0."""
        return 0

    def check(self) -> None:
        """Raises `Refused` for any reason besides the gate's rules."""

    def begin(self) -> Task | None:
        """Called once the motor is awake. A job with more to wait for makes this a generator."""

    def heed_hold(self) -> None:
        """Called when `is_held` has changed."""

    def poll(self) -> bool:
        """True once it is done. It may raise `Failed`."""
        return not self.is_held

    def expects(self, axis: Axis, faults: int) -> bool:
        """True if the job deals with these faults of the tick's, so that they raise no alarm."""
        return False

    def break_off(self) -> None:
        """Called when the job is cut short, just before the axes are braked."""


class Move(Job):
    state = "move"
    can_hold = is_plain_move = True
    end_nm: int

    def __init__(
        self, axis: Axis, end_nm: int, ended_by: int, speed_mm_min: float | None = None
    ) -> None:
        self.axis, self.drive, self._speed_mm_min = axis, axis.half_nuts, speed_mm_min
        self.end_nm, self.ended_by = end_nm, ended_by
        self.toward = 1 if end_nm > axis.position.machine_nm() else -1

    def may_replace(self, job: Job, owner: Owner) -> bool:
        is_alike = job.is_plain_move and not job.is_held and job.axis is self.axis
        return is_alike and (job.ended_by in (CLICK, HELD_KEY) or not owner.is_at_the_lathe)

    def may_end(self, job: Job, owner: Owner) -> bool:
        if self.ended_by == PASSO or self.axis is not job.axis:
            return not job.is_cutting()
        return owner.is_at_the_lathe and bool(job.halted_toward())

    def begin(self) -> None:
        axis = self.axis
        axis.servo.obey(axis.order_to(axis.travel.target_step(self.end_nm), self._speed_mm_min))

    def heed_hold(self) -> None:
        if self.is_held:
            self.axis.brake()
        else:
            self.begin()

    def poll(self) -> bool:
        return not self.is_held and self.axis.servo.has_arrived()


class ApplyingBrakes(Job):
    """Before the motor or the tick is taken away."""

    def __init__(self, *axes: Axis) -> None:
        self._axes = axes

    def begin(self) -> Task:
        for axis in self._axes:
            axis.power.apply_brake()
        for axis in self._axes:
            yield from axis.power.settling()
