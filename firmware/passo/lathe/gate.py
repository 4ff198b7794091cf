"""The one way to start or end a motion, and the rules that it keeps to.

1. A stop is a wall. No motion whose end passo chose crosses one. A typed move may, and says so.
2. Stops, travel, the return place and the groove are only as good as the position.
3. Nothing is lost in silence, and nothing needlessly.
4. Nothing starts unasked: a job that has ended is forgotten, and only `start` makes another.
5. There is one job at a time, and it has one owner.
6. Front ends only translate. They ask `Moves`, `Passes` and `SettingUp`, which come here.

bounds.py applies the first two.
"""

from passo import errors
from passo.axis.axis import Axis
from passo.axis.drive import Drive
from passo.errors import BUSY, Refused
from passo.hints import Point, Sequence, Task
from passo.lathe import alarms, bounds, jobs
from passo.lathe.jobs import Job, Owner
from passo.lathe.lathe import Lathe
from passo.lathe.synced_move import SyncedMove
from passo.lathe.threads import Threads
from passo.offsets import ORIGIN, Offsets
from passo.settings.axes import CARRIAGE, AxisName
from passo.tick.scales import FINE

_SETTLING_SPEED = FINE // 4


class Gate:
    """Unlike its lathe, the gate outlives a change of settings."""

    def __init__(self, latch: alarms.Alarms, threads: Threads) -> None:
        self.alarms, self.threads, self.offsets = latch, threads, Offsets()
        self.lathe: Lathe | None = None
        self.why_no_lathe = ""
        self.job: Job | None = None
        self.owner = Owner()
        self.operator_has_moved = False  # the carriage, since the last cut or return began

    # What is going on.

    def require_lathe(self) -> Lathe:
        if not self.lathe:
            raise Refused(errors.NO_SETTINGS, self.why_no_lathe)
        return self.lathe

    def require_axis(self, name: AxisName = CARRIAGE) -> Axis:
        axes = self.require_lathe().axes
        if name.index >= len(axes):
            way_out = f"describe one in the axis file, under {name.prefix}"
            raise Refused(errors.NOT_FITTED, f"That needs a motor on the {name.noun}: {way_out}")
        return axes[name.index]

    def state(self) -> str:
        if not self.lathe:
            return "unconfigured"
        if self.alarms.code:
            return "alarm"
        if self.job:
            return "hold" if self.job.is_held else self.job.state
        return "idle" if self.lathe.at_rest() else "stopping"

    def synced_move(self) -> SyncedMove | None:
        """The job, while the carriage is coupled to the spindle."""
        job = self.job
        return job if isinstance(job, SyncedMove) and job.has_begun else None

    def is_held(self) -> bool:
        return bool(self.job and self.job.is_held)

    def at_rest(self) -> bool:
        """Standing, and going to stay so unless the spindle changes or it is told otherwise."""
        move = self.synced_move()
        if move:
            return move.is_waiting()
        return (not self.job or self.job.is_held) and self.require_lathe().at_rest()

    def is_moving(self) -> bool:
        """Whether an axis is going faster than it does when it only settles within a step."""
        axes = self.lathe.axes if self.lathe else ()
        return any(abs(axis.servo.speed()) > _SETTLING_SPEED for axis in axes)

    def target_nm(self, axis: Axis) -> int:
        """Where the job under way will leave that axis, or else where it stands."""
        end_nm = self.job.end_for(axis) if self.job else None
        return axis.standing_nm() if end_nm is None else end_nm

    def target(self) -> Point:
        axes = self.require_lathe().axes
        return tuple(map(self.target_nm, axes)) + ORIGIN[len(axes) :]

    def while_stopping(self) -> Task:
        while self.lathe and not self.job and not self.lathe.at_rest():
            yield

    def while_moving(self) -> Task:
        """Waits for a move to end, but not for a cut or a hold."""
        while self.state() == "move":
            yield
        yield from self.while_stopping()

    def require_uncoupled(self) -> None:
        if self.synced_move():
            raise Refused(errors.IN_CUT, "The axis is coupled to the spindle: send off first")

    def require_standstill(self) -> None:
        self.require_uncoupled()
        if self.job:
            raise Refused(BUSY, "That can be done only at standstill: send wait or stop first")

    # Starting a job.

    def check(self, job: Job) -> None:
        """Refuses a job for where it would go, whatever the axis is doing now."""
        job.check()
        _require_bounds(job)

    def check_new_stops(self) -> None:
        """Refuses stops that a return or a key's move, now under way, would pass."""
        for reach in self.job.reaches() if self.job else ():
            is_bound = reach.ended_by in (jobs.CLICK, jobs.HELD_KEY, jobs.PASSO)
            if is_bound and reach.end_nm is not None and bounds.stop_passed_by(reach):
                sentence = "The move under way would pass that stop: send wait or stop first"
                raise Refused(BUSY, sentence)

    def start(self, job: Job, owner: Owner) -> Task:
        """Refuses before it changes anything, and ends once the job has begun."""
        while self._is_behind_a_move(job, owner):
            yield
        lathe = self.require_lathe()
        if job.drive:
            self.alarms.require_none()
        job.check()
        self._require_turn(job, owner)
        _require_bounds(job)
        stop = self._stop_newly_passed_by(job)
        if job.drive and job.drive is not job.axis.position.drive:
            owner.confirm(_event_for(job.drive))
        elif stop:
            owner.confirm(alarms.PAST_STOP)

        if self.job and not job.may_replace(self.job, owner):
            lathe.brake()
        self.claim(owner)
        self.job = job
        try:
            for _ in self._beginning(lathe, job):
                yield
                if self.job is not job:
                    if job.drive:
                        self.alarms.require_none()
                    raise Refused(BUSY, "A stop came before this could start: send it again")
        except Refused:
            if self.job is job:
                self._end_job()
            raise
        job.has_begun = True
        self._warn_of(stop)
        if not job.drive:
            self.job = None
        elif job.axis is lathe.carriage:
            self.operator_has_moved = job.ended_by != jobs.PASSO

    def warn_of_stops(self, job: Job) -> None:
        """For a job that is under way, and has been given further to go."""
        self._warn_of(self._stop_newly_passed_by(job))

    def claim(self, owner: Owner, by_stop: bool = False) -> None:
        earlier, self.owner = self.owner, owner
        if earlier is not owner:
            earlier.interrupted(by_stop)

    def change_drive(self, drive: Drive) -> None:
        """Only at rest. passo cannot work the apron's levers, so it says when they must be."""
        axis = self.require_axis()
        if drive is not axis.position.drive:
            axis.drive_by(drive)
            self.lose_groove("The half nuts must open")
            name = "feed rod" if drive.is_feed_rod else "half nuts"
            self.alarms.tell("Now driving by the " + name, _event_for(drive))

    # Ending a job.

    def poll(self) -> None:
        job = self.job
        if job and job.has_begun and job.poll() and self.job is job:
            for axis in self.require_lathe().axes:
                axis.commanded_nm = self.target_nm(axis)
            job.is_done, self.job = True, None

    def stop(self, owner: Owner) -> None:
        """Brakes at the acceleration limit, and forgets whatever was under way."""
        job = self.job
        if owner.is_at_the_lathe and self.owner is not owner and job and (job.drive or job.is_held):
            # More of the computer's orders may be on their way.
            cause = "The panel's STOP key ended a motion that the console began. Send clear"
            self.alarm(alarms.ABORTED, cause)
        elif self.lathe:
            self._end_job()
            self.claim(owner, by_stop=True)

    def uncouple(self, owner: Owner) -> None:
        """From the spindle, but not in mid-cut."""
        move = self.synced_move()
        if move:
            if move.is_cutting():
                raise _in_mid_cut()
            self._end_job()
            self.claim(owner)

    def come_to_standstill(self, owner: Owner) -> Task:
        """Ends a cut that is only waiting, and refuses if anything else is under way."""
        self.uncouple(owner)
        yield from self.while_stopping()
        self.require_standstill()

    def hold(self, owner: Owner, even_at_rest: bool) -> None:
        """A feed hold: nothing moves until `resume`. A job that cannot wait is stopped."""
        job = self.job
        if not self.lathe or self.is_held():
            return
        if self.synced_move():
            self.alarms.tell("A cut cannot pause, so the axis is uncoupled: withdraw the tool")
        if job and job.can_hold and (job.has_begun or even_at_rest):
            self._set_hold(job, True)
        elif job:
            self.stop(owner)
        elif even_at_rest and not self.alarms.code:
            self.job = job = Job()
            job.has_begun = job.is_held = True

    def resume(self) -> None:
        job = self.job
        if job and job.is_held:
            self.job = job if job.drive else None
            self._set_hold(job, False)

    def alarm(self, kind: int, cause: str, slipped: "Sequence[Axis]" = ()) -> None:
        """Stops the axes, locks them, and says what can still be trusted."""
        self._end_job()
        for axis in slipped:
            self.lose_position(axis)
        sentences = [cause]
        for axis in self.require_lathe().axes:
            what = f"The {axis.name.noun}'s position" if axis.name.index else "Position"
            sentences.append(what + (" holds" if axis.position.known else " is lost"))
        thread = self.threads.current
        if thread and (thread.origin or thread.has_lost_groove):
            sentences.append("Thread phase holds" if thread.origin else "Thread phase is lost")
        self.alarms.latch(kind, ". ".join(sentences + self._doubts()))
        self.claim(Owner(), by_stop=True)

    # Rule 3: nothing is lost in silence.

    def lose_position(self, axis: Axis, why: str = "") -> None:
        """With no `why` the operator is not told, because an alarm is about to tell them."""
        axis.position.lose()
        self._tell_loss(axis, why and why + ", so the position is lost", alarms.POSITION_LOST)

    def lose_places(self, axis: Axis, why: str, event: str = alarms.STOPS_LOST) -> None:
        """Loses the position, and the stops and return place beyond what homing can restore."""
        axis.position.lose_for_good()
        self._tell_loss(axis, why, event)

    def lose_groove(self, why: str = "") -> None:
        if self.threads.lose_grooves() and why:
            sentence = f"{why}, so the thread's groove is lost: find it again with pickup"
            self.alarms.tell(sentence, alarms.GROOVE_LOST)

    def _tell_loss(self, axis: Axis, sentence: str, event: str) -> None:
        loses_groove = axis.name is CARRIAGE and self.threads.lose_grooves()
        if sentence:
            groove = ["The thread's groove is lost"] if loses_groove else []
            sentence = ". ".join([axis.name.about(sentence)] + groove + self._doubts())
            self.alarms.tell(sentence, event, "axis=" + axis.name.letter)

    def _doubts(self) -> list[str]:
        doubt = "The stops cannot be trusted until you home or set them again"
        axes = self.require_lathe().axes
        return [axis.name.about(doubt) for axis in axes if axis.travel.doubts_stops()]

    # Rule 5: one job at a time.

    def _is_behind_a_move(self, job: Job, owner: Owner) -> bool:
        """A console's line waits for a move, if either of them is not the carriage's alone."""
        present = self.job
        if not (job.drive and present and self.state() == "move") or owner.is_at_the_lathe:
            return False
        for reach in list(job.reaches()) + list(present.reaches()):
            if reach.axis.name is not CARRIAGE:
                return not job.may_replace(present, owner)
        return False

    def _require_turn(self, job: Job, owner: Owner) -> None:
        present, move = self.job, self.synced_move()
        if not present or job.may_replace(present, owner) or (move and job.may_end(move, owner)):
            return
        if move and job.ended_by == jobs.PASSO:
            raise _in_mid_cut()
        self.require_uncoupled()
        if not job.drive or job.ended_by == jobs.SWITCH:
            self.require_standstill()
        if self.state() == "move":
            raise Refused(BUSY, "A move is under way: send wait or stop first")
        what = "A cycle" if present.state == "cycle" else "A hold or homing"
        raise Refused(BUSY, what + " is under way: let it finish, or send stop")

    def _stop_newly_passed_by(self, job: Job) -> str:
        present = self.job
        was_told = present and present.is_plain_move and bounds.stop_passed_by(present)
        if job.ended_by == jobs.PASSO or was_told:
            return ""
        return " and ".join(filter(None, map(bounds.stop_passed_by, job.reaches())))

    def _warn_of(self, stop: str) -> None:
        if stop:
            self.alarms.tell(f"Warning: this goes past the stop at {stop} mm", alarms.PAST_STOP)

    def _beginning(self, lathe: Lathe, job: Job) -> Task:
        if job.drive:
            yield from lathe.make_ready([reach.axis for reach in job.reaches()] + [job.axis])
            if job.drive is not job.axis.position.drive:
                lathe.brake()
                while not lathe.at_rest():
                    yield
                self.change_drive(job.drive)
        while job.is_held:
            yield
        yield from job.begin() or ()

    def _set_hold(self, job: Job, is_held: bool) -> None:
        job.is_held = is_held
        if job.has_begun:
            job.heed_hold()

    def _end_job(self) -> None:
        job, self.job = self.job, None
        if job:
            job.break_off()
        self.require_lathe().brake()


def _require_bounds(job: Job) -> None:
    for reach in job.reaches() if job.ended_by != jobs.SWITCH else ():
        bounds.require_allowed(reach)


def _event_for(drive: Drive) -> str:
    return alarms.TO_FEED_ROD if drive.is_feed_rod else alarms.TO_HALF_NUTS


def _in_mid_cut() -> Refused:
    return Refused(errors.IN_CUT, "The axis is in mid-cut: let it reach its stop, or send off")
