"""Where a job may go: the gate's first two rules. Each function is given one axis's reach."""

from passo import errors
from passo.axis.axis import Axis
from passo.errors import Refused
from passo.lathe import faults, jobs
from passo.lathe.jobs import Job
from passo.tick.signals import LIMIT_MAX, LIMIT_MIN


def require_allowed(reach: Job) -> None:
    try:
        _require_trust(reach)
        _require_way_clear(reach)
    except Refused as refusal:
        raise reach.axis.name.blame(refusal) from None


def require_position(axis: Axis) -> None:
    if not axis.position.known:
        way_out = (
            f"send home{axis.name.word}, or wound{axis.name.word} DISTANCE, or zero{axis.name.word}"
        )
        raise Refused(errors.POSITION_LOST, "The position is lost: " + way_out)


def stop_passed_by(reach: Job) -> str:
    """The work position of the stop that it would pass. Empty if it passes none."""
    travel, toward, end_nm = reach.axis.travel, reach.toward, reach.end_nm
    stop = travel.stops[toward > 0]
    if end_nm is not None and not travel.is_beyond(end_nm, travel.stop_toward(toward), toward):
        return ""
    return reach.axis.position.work_text(stop.nm) if stop else ""


def _require_trust(reach: Job) -> None:
    """Stops and travel are only as good as the position."""
    axis, ended_by, toward = reach.axis, reach.ended_by, reach.toward
    travel, word = axis.travel, axis.name.word
    if ended_by in (jobs.TYPED, jobs.PASSO) and travel.awaits_homing():
        raise Refused(errors.NOT_HOMED, "The axis does not know where it is: send home" + word)
    if ended_by in (jobs.TYPED_DISTANCE, jobs.CLICK):  # these are how a lost axis is moved
        return
    is_open_ended = ended_by == jobs.HELD_KEY or reach.end_nm is None
    for way in (toward, -toward) if reach.is_synced else (toward,):  # the spindle may reverse
        if travel.doubts_end(way):
            require_position(axis)
        if ended_by != jobs.TYPED and travel.doubts_stop(way):
            require_position(axis)
            raise Refused(
                errors.STOP_NOT_SET,
                "The stops date from before the position was lost: set them again, or send "
                f"stops{word} off",
            )
        if is_open_ended and travel.doubts_end(way) and travel.stop_toward(way) is None:
            raise Refused(
                errors.STOP_NOT_SET,
                "The ends of travel may have shifted while the position was lost: set a stop "
                "at each end, or home",
            )


def _require_way_clear(reach: Job) -> None:
    """A stop is a wall, and so are the travel and the switches."""
    axis, tripped = reach.axis, reach.axis.servo.tripped()
    if tripped & faults.BOTH_LIMITS == faults.BOTH_LIMITS:
        raise Refused(errors.LOCKED, faults.BOTH_LIMITS_CAUSE)
    if reach.is_synced and tripped:
        raise Refused(errors.LOCKED, "The axis is on a limit switch: jog it off first")
    if tripped & (LIMIT_MAX if reach.toward > 0 else LIMIT_MIN):
        raise Refused(errors.OUTSIDE_TRAVEL, "The limit switch that way is tripped: jog off it")
    if reach.end_nm is not None:
        axis.travel.target_step(reach.end_nm)
        stop = stop_passed_by(reach)
        if stop and reach.ended_by == jobs.PASSO:
            way_out = f"end it sooner, or send stops{axis.name.word} off"
            way_out = "go back with move or jog" if reach.noun == "return" else way_out
            sentence = f"The {reach.noun} would pass the stop at {stop} mm: {way_out}"
            raise Refused(errors.PAST_STOP, sentence)
