"""Threading and feeding as a machinist does them: a cut, its passes, the return, the pickup."""

from passo import errors
from passo.errors import NO_THREAD, Refused
from passo.hints import Task
from passo.lathe import alarms, jobs
from passo.lathe.cuts import Cut, Thread
from passo.lathe.gate import Gate
from passo.lathe.jobs import Move, Owner
from passo.lathe.synced_move import SyncedMove
from passo.lengths import exact_nm
from passo.ratio import Ratio
from passo.spindle.gearing import Pitch

TOWARD_CHUCK = -1
# The helix of a program's new thread, so that its pitch alone finds the groove again.
_PROGRAM_ORIGIN = (0, 0)
_BRAKING_NM = 250_000  # more than a feed takes
_SAME_START_NM = 10_000


class Passes:
    def __init__(self, gate: Gate) -> None:
        self._gate, self._threads, self._tell = gate, gate.threads, gate.alarms.tell
        self.last: Cut | None = None

    # Beginning a pass.

    def feed(self, owner: Owner, distance: Pitch, toward: int) -> Task:
        return self._start(owner, Cut(distance, toward))

    def begin_thread(self, owner: Owner, thread: Thread) -> Task:
        """Fixes a new helix through the present position and spindle angle, and follows it."""
        move = self._plan(thread)
        move.engage, move.thread_start = self._engage_new_thread, 1
        move.may_wait = not owner.is_at_the_lathe
        return self._gate.start(move, owner)

    def begin_pass(self, owner: Owner, start: int | None) -> Task:
        last = self.last
        if last and last.is_feed and not start and not self._has_left_feed_for_thread(last):
            yield from self._start(owner, last)
            return
        yield from self._begin_thread_pass(owner, self.require_thread(), start)
        if last and last.is_feed:
            self._tell("This pass is the thread's, and not the last feed's")

    def begin_chosen(self, owner: Owner, lead: Pitch, toward: int, is_feed: bool) -> Task:
        """For the panel's PASS key: another pass if there is such a cut, or else a new cut."""
        if is_feed:
            last = self.last
            is_same = last and last.is_feed and last.is_like(lead, toward)
            return self._start(owner, last if last and is_same else Cut(lead, toward))
        thread = self._threads.like(lead, toward)
        if thread and (thread.origin or thread.has_lost_groove):
            return self._begin_thread_pass(owner, thread, None)
        return self.begin_thread(owner, thread or Thread(lead, toward))

    def programmed(self, from_nm: int, end_nm: int, lead: Pitch, is_feed: bool) -> SyncedMove:
        """A program's pass, whichever way the spindle is turning. It has yet to be checked."""
        heading = 1 if end_nm > from_nm else -1
        toward = -heading if self._gate.require_lathe().spindle.rpm() < 0 else heading
        cut = Cut(lead, toward) if is_feed else self._threads.like(lead, toward)
        move = self._plan(cut or Thread(lead, toward))
        move.engage, move.end_nm, move.toward = self._engage_program, end_nm, heading
        return move

    def begin_programmed(self, owner: Owner, move: SyncedMove) -> Task:
        if isinstance(move.cut, Thread):
            _refuse_lost_groove(move.cut)
        return self._gate.start(move, owner)

    def note_pass(self, thread: Thread, from_nm: int, to_nm: int) -> None:
        """For one of two axes: a plain `pass` will end where it does, and `return` at its start."""
        axis = self._gate.require_axis()
        self.last, place = thread, axis.position.place
        axis.travel.cut_start, axis.travel.cut_end = place(from_nm), place(to_nm)

    def thread_for(self, lead: Pitch, toward: int, is_from_start: bool = False) -> Thread:
        """Chooses a program's thread, and sets its origin as gcode.groove or the flag says.

        The carriage must stand at the pass's start, driven by the half nuts.
        """
        thread = self._threads.like(lead, toward) or Thread(lead, toward)
        _refuse_lost_groove(thread)
        if is_from_start or self._is_groove_from_start():
            origin = (0, self._gate.require_lathe().here()[1])
            if thread.origin != origin or thread.turn_share().num:
                thread = Thread(lead, toward)  # the other's groove is kept, for `groove last`
                thread.set_groove(origin)
        elif not thread.origin:
            thread.set_groove(_PROGRAM_ORIGIN)
        self._threads.choose(thread)
        return thread

    def lead_in(self, thread: Thread) -> tuple[float, int]:
        """The lead-in in mm, and the rpm that was assumed: 0 if the spindle is turning.

        With the spindle still, it assumes the last pass's rpm, or else the thread's top rpm.
        """
        move, spindle = self._plan(thread), self._gate.require_lathe().spindle
        if spindle.is_turning():
            return move.lead_in_mm(abs(spindle.rpm())), 0
        rpm = round(thread.spindle_rpm) or move.gearing.top_rpm
        return move.lead_in_mm(rpm), rpm

    # Between passes.

    def go_back(self, owner: Owner) -> Task:
        """Returns to where the cut began, by the drive that it used."""
        axis, last = self._gate.require_axis(), self.last or self.require_thread()
        start = axis.travel.cut_start
        if not (start and axis.position.trusts(start)):
            raise Refused(NO_THREAD, "Where the pass began is not known: go there with move or jog")
        move = Move(axis, start.nm, jobs.PASSO)
        move.drive = self._plan(last).drive  # the settings may no longer allow it
        return self._gate.start(move, owner)

    def pick_up(self, owner: Owner, thread: Thread) -> Task:
        """Moves the helix, so that the present start's groove is where the tool is now."""
        gate = self._gate
        lathe = gate.require_lathe()
        gearing = lathe.gearing_for(thread.lead, thread.toward, is_feed=False)
        if lathe.spindle.is_turning():
            sentence = "Stop the spindle with the tool in the groove first"
            raise Refused(errors.SPINDLE_TURNING, sentence)
        yield from gate.come_to_standstill(owner)
        gate.change_drive(gearing.drive)
        count, step = lathe.here()
        offset = gearing.steps_per_turn * Ratio(thread.start - 1, thread.starts)
        lathe.spindle.has_jumped()  # forgets any jump so far, which cannot harm a new origin
        thread.set_groove((count, step - offset.nearest()))
        self._choose(thread)
        # The last cut's places were on other work, or on this work before it was moved.
        lathe.carriage.travel.cut_start = lathe.carriage.travel.cut_end = None

    def shift(self, owner: Owner, distance_nm: int) -> None:
        """Moves the groove along the axis, for the passes to come."""
        thread = self.require_thread()
        _require_origin(thread)
        if abs(distance_nm) > exact_nm(thread.lead.mm):
            raise Refused(
                errors.OUT_OF_RANGE,
                f"That is more than the thread's lead: give {thread.lead.mm.decimal(4)} mm or less",
            )
        self._gate.uncouple(owner)
        thread.shift_nm += distance_nm

    def take_last_groove(self, owner: Owner) -> None:
        if not self._threads.earlier:
            raise Refused(errors.NO_GROOVE, "No earlier groove is known: find it with pickup")
        self._gate.uncouple(owner)
        self._choose(self._threads.earlier[0])

    def require_thread(self) -> Thread:
        if not self._threads.current:
            raise Refused(NO_THREAD, "No thread has been set: send thread PITCH first")
        return self._threads.current

    def _is_groove_from_start(self) -> bool:
        lathe = self._gate.require_lathe()
        groove = lathe.spec.settings.given("gcode.groove")  # as text: parsing may load a unit
        return groove == "start" if groove else bool(lathe.coordinator)

    def _plan(self, cut: Cut) -> SyncedMove:
        move = SyncedMove(self._gate.require_lathe(), cut, self._gate.alarms)
        move.engage = self._engage
        return move

    def _engage_program(self, move: SyncedMove) -> None:
        axis, cut = move.axis, move.cut
        if not cut.is_feed and self._is_groove_from_start():
            move.cut = cut = self.thread_for(cut.lead, cut.toward)
        began, moved_nm = axis.travel.cut_start, 0
        if cut is self.last and began and axis.position.trusts(began):
            moved_nm = abs(axis.standing_nm() - began.nm)
        self._engage(move)
        if moved_nm > _SAME_START_NM:
            self._tell("This pass starts elsewhere, but in the same groove")

    def _begin_thread_pass(self, owner: Owner, thread: Thread, start: int | None) -> Task:
        thread.require_start(start or thread.start)
        _require_origin(thread)
        return self._start(owner, thread, start)

    def _start(self, owner: Owner, cut: Cut, start: int | None = None) -> Task:
        """For the operator's cuts, as against a program's."""
        move = self._plan(cut)
        move.is_repeat, move.thread_start = cut is self.last or not cut.is_feed, start
        if move.is_repeat or owner.is_at_the_lathe:
            move.may_wait = False
            self._keep_programs_end(move)
        return self._gate.start(move, owner)

    def _keep_programs_end(self, move: SyncedMove) -> None:
        """A cut that a program ended has no stop, so one that repeats it must end there too."""
        end, last = move.axis.travel.cut_end, self.last
        if not (end and last and last.toward == move.cut.toward):
            return
        if not move.axis.position.trusts(end):
            sentence = "Where the program's cut ended is no longer known: set the stops"
            raise Refused(errors.STOP_NOT_SET, sentence)
        move.end_nm = end.nm

    def _has_left_feed_for_thread(self, feed: Cut) -> bool:
        """Whether the operator has moved away, and not just back into an unfinished feed."""
        thread, axis = self._threads.current, self._gate.require_axis()
        if not (thread and (thread.origin or thread.has_lost_groove)):
            return False
        began = axis.travel.cut_start
        if feed.is_finished or not began:
            return self._gate.operator_has_moved
        along_nm = feed.toward * (axis.standing_nm() - began.nm)
        reached_nm = feed.toward * (axis.position.nm_at(feed.last_step) - began.nm)
        return self._gate.operator_has_moved and not 0 < along_nm < reached_nm + _BRAKING_NM

    def _engage_new_thread(self, move: SyncedMove) -> Task:
        lathe, threads = self._gate.require_lathe(), self._threads
        thread: Thread = move.cut  # type: ignore[assignment]  # begin_thread made it
        if threads.remember(thread, ""):
            yield from lathe.spindle.settling(lathe.carriage.servo)
        if threads.groove_holds():
            self._tell(
                "Warning: this is a new groove. To go on with the last one, send off, groove last, "
                "return and pass",
                alarms.NEW_GROOVE,
            )
        lathe.spindle.has_jumped()  # forgets any jump so far, which cannot harm a new origin
        thread.set_groove(lathe.here())
        threads.choose(thread)
        threads.dialled = ""
        self._engage(move)

    def _engage(self, move: SyncedMove) -> None:
        thread, threads = move.cut, self._threads
        if move.toward != thread.toward and move.end_nm is None:
            self._tell(
                "Warning: the spindle is turning backward, so the carriage goes the other way"
            )
        if not isinstance(thread, Thread):
            self._note_start(move)
            move.follow_helix(self._gate.require_lathe().here(), Ratio(0))
            return
        if move.end_nm is not None and not (thread.origin or thread.has_lost_groove):
            thread.set_groove(_PROGRAM_ORIGIN)
        origin = _require_origin(thread)  # it may have been lost while the motor woke
        if thread in threads.earlier:
            self._tell("This pass is in the earlier groove of its pitch", alarms.EARLIER_GROOVE)
        threads.choose(thread)
        thread.count_pass(move.thread_start or thread.start, self._note_start(move))
        move.follow_helix(origin, thread.turn_share())

    def _note_start(self, move: SyncedMove) -> bool:
        """Decides where a return will go. True if this only resumes a pass that was broken off."""
        axis, cut, last = move.axis, move.cut, self.last
        began, here_nm = axis.travel.cut_start, axis.standing_nm()
        self.last, axis.travel.cut_start = cut, axis.position.place(here_nm)
        axis.travel.cut_end = None if move.end_nm is None else axis.position.place(move.end_nm)
        if not (last and began and axis.position.trusts(began)):
            return False
        if last.is_feed != cut.is_feed or last.toward != cut.toward:
            return False
        ahead_nm = move.toward * (here_nm - began.nm)
        if not self._gate.operator_has_moved:
            if move.is_repeat or cut.is_feed:
                axis.travel.cut_start = began
            return axis.position.whole_steps_in(ahead_nm) > 0
        # A pass that was broken off, and is taken up part of the way along, keeps its start. But
        # only if that is away from the chuck: the operator may have moved on to other work.
        if move.is_repeat and not last.is_finished and ahead_nm > 0 and began.nm > here_nm:
            axis.travel.cut_start = began
        return ahead_nm > exact_nm(cut.lead.mm)

    def _choose(self, thread: Thread) -> None:
        """Makes this the thread that `pass` will cut."""
        self._threads.choose(thread)
        last = self.last
        if not last or last.is_feed or last.toward != thread.toward:
            self._gate.require_axis().travel.cut_start = None
        self.last = thread


def _refuse_lost_groove(thread: Thread) -> None:
    if thread.has_lost_groove:
        thread.has_lost_groove = False  # the operator is told once
        raise Refused(
            errors.NO_GROOVE,
            "The thread's phase is lost: find the groove with pickup, or the next G33 begins "
            "a new one",
        )


def _require_origin(thread: Thread) -> tuple[int, int]:
    if not thread.origin:
        raise Refused(
            errors.NO_GROOVE,
            f"The phase of the {thread.pitch.mm.decimal(4)} mm thread is lost. Stop the "
            "spindle, jog the tool into the groove and send pickup, or begin a new thread",
        )
    return thread.origin
