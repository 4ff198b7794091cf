"""The words that tell the board where things are: the zero, the stops, an axis wound by hand."""

from passo.axis.axis import Axis
from passo.console.commands import Request, command
from passo.hints import Task
from passo.native import stored


@command(
    "zero",
    stored(
        "zero [x] [POSITION]: Calls this place 0, or POSITION. The travel and stops stay put. zero "
        "spindle does so for the spindle's angle and turns"
    ),
)
def zero(request: Request) -> Task | None:
    setting_up = request.controller.setting_up
    if request.flag("spindle"):
        request.end()
        setting_up.zero_spindle()
        return None
    axis = request.take_axis()
    work_nm = request.length_nm(axis.name) if request.has_more() else 0
    request.end()
    return setting_up.zero(axis, work_nm)


@command(
    "wound",
    stored(
        "wound [x] [DISTANCE]: Says that the carriage was moved by hand, and how far if you know"
    ),
)
def wound(request: Request) -> Task:
    axis = request.take_axis()
    distance_nm = request.length_nm(axis.name) if request.has_more() else None
    request.end()
    return request.controller.setting_up.note_winding(request.owner, axis, distance_nm)


@command("release", stored("release [x]: Applies any brake, and switches the motor off"))
def release(request: Request) -> Task:
    axis = request.take_axis()
    request.end()
    return request.controller.setting_up.release(request.owner, axis)


@command(
    "stops",
    stored(
        "stops [x] LOWER UPPER, or stops min by DISTANCE: A cut brakes into these and waits. "
        "Either may be none. stops off ends them, and stops min by or stops max by moves one"
    ),
)
def stops(request: Request) -> None:
    axis, setting_up = request.take_axis(), request.controller.setting_up
    toward = -1 if request.flag("min") else 1 if request.flag("max") else 0
    if toward:
        request.expect("by")
        distance_nm = request.length_nm(axis.name)
        request.end()
        setting_up.move_stop(request.owner, axis, toward, distance_nm)
    elif request.flag("off"):
        request.end()
        setting_up.set_stops(request.owner, axis, None, None)
    elif request.has_more():
        low_nm, high_nm = _stop_nm(request, axis), _stop_nm(request, axis)
        request.end()
        setting_up.set_stops(request.owner, axis, low_nm, high_nm)
    low, high = (axis.position.work_text(stop.nm) if stop else "none" for stop in axis.travel.stops)
    doubt = " trusted=0" * axis.travel.doubts_stops()
    letter = axis.name.word and " axis=" + axis.name.letter
    request.replies.data("STOPS", f"min_mm={low} max_mm={high}{doubt}{letter}")


def _stop_nm(request: Request, axis: Axis) -> int | None:
    return None if request.takes("none") else request.length_nm(axis.name) + axis.position.zero_nm()
