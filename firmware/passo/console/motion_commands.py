"""The words that position an axis and stop it."""

from passo.console.commands import Request, command
from passo.errors import BUSY, Refused
from passo.hints import Task
from passo.native import stored
from passo.settings.axes import CROSS_SLIDE
from passo.settings.units import SPEED

_SLOWING_CHECK_MS = 1000


@command(
    "move",
    stored(
        "move [x] POSITION [SPEED]: Goes to a position. x is the cross-slide, as a diameter. "
        "move z -5 x 12 moves both"
    ),
)
@command(
    "jog",
    stored(
        "jog [x] DISTANCE [SPEED]: Goes this far on from the last target. With tap for the speed, "
        "it halts at a stop"
    ),
)
def move(request: Request) -> Task:
    moves, owner, is_jog = request.controller.moves, request.owner, request.command == "jog"
    if len(request.axes_named()) > 1:
        request.gate.require_axis(CROSS_SLIDE)
        from passo.console.line_move import move_both  # late: see loader.py

        return move_both(request, is_jog)
    is_tap = is_jog and request.flag("tap")
    axis = request.take_axis()
    length_nm = request.length_nm(axis.name)
    if is_tap:
        request.end()
        return moves.jog_by_key(owner, axis, 1 if length_nm > 0 else -1, abs(length_nm))
    from_nm = request.gate.target_nm(axis) if is_jog else axis.position.zero_nm()
    return moves.move_to(owner, axis, from_nm + length_nm, request.last_speed(), is_jog)


@command(
    "traverse",
    stored(
        "traverse [x] SPEED [held]: Runs for a moment, but not past a stop. Below 0 is toward the "
        "chuck. With held, it keeps that going"
    ),
)
def traverse(request: Request) -> Task:
    is_renewal, axis = request.flag("held"), request.take_axis()
    speed_mm_min = float(SPEED.parse(request.quantity()))
    request.end()
    return request.controller.moves.traverse(request.owner, axis, speed_mm_min, is_renewal)


@command("home", stored("home [x]: Finds the limit switch, and takes the position from it"))
def home(request: Request) -> Task:
    axis = request.take_axis()
    request.end()
    return request.controller.moves.home(request.owner, axis)


@command("stop", stored("stop: Brakes to a standstill. It does not wait its turn"))
@command("off", stored("off: Uncouples from the spindle and brakes. It does not wait its turn"))
def stop(request: Request) -> None:
    request.end()
    request.gate.stop(request.owner)


@command("wait", stored("wait: Answers when the axis is at rest"))
def wait(request: Request) -> Task:
    request.end()
    gate, uptime_ms = request.gate, request.controller.hardware.uptime_ms
    spindle = gate.require_lathe().spindle
    checked_at_ms, checked_rpm = uptime_ms(), abs(spindle.rpm())
    while gate.is_held() or not gate.at_rest():
        yield
        move, now_ms = gate.synced_move(), uptime_ms()
        if move and now_ms - checked_at_ms >= _SLOWING_CHECK_MS:
            rpm = abs(spindle.rpm())
            if rpm > 0.98 * checked_rpm and move.is_endless():
                raise Refused(
                    BUSY,
                    "The axis will not rest while the spindle turns: stop that, set stops, or "
                    "send off",
                )
            checked_at_ms, checked_rpm = now_ms, rpm
    yield  # whatever brought it to rest may be about to raise an alarm
    gate.alarms.require_none()


@command("clear", stored("clear: Acknowledges an alarm"))
def clear(request: Request) -> Task:
    request.end()
    return request.controller.clear()
