"""The words that couple the axis to the spindle."""

from passo.console.commands import Request, command
from passo.errors import OUT_OF_RANGE, Refused
from passo.motion.axis import Axis
from passo.motion.gearing import Pitch, parse_pitch
from passo.motion.thread import MAX_STARTS, Thread
from passo.ratio import Ratio
from passo.settings import units
from passo.settings.kinds import Teeth, Whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_TOWARD_CHUCK = -1
_COARSE_STEPS_PER_COUNT = 16


@command("thread")
def thread(request: Request) -> "Iterator[None]":
    toward = _toward(request, "left")
    starts = request.whole_after("starts", 1, MAX_STARTS) or 1
    return _begin_thread(request, Thread(parse_pitch(request.quantity()), toward, starts))


@command("gears")
def gears(request: Request) -> "Iterator[None]":
    toward = _toward(request, "left")
    train = Teeth().parse(units.tidy(request.rest()))
    request.controller.require_axis()
    pitch = Pitch(train * request.controller.live["screw.lead"])
    return _begin_thread(request, Thread(pitch, toward))


@command("feed")
def feed(request: Request) -> "Iterator[None]":
    toward = _toward(request, "reverse")
    distance = Pitch(units.LENGTH.parse(request.quantity()))
    request.end()
    axis = request.controller.require_axis()
    yield from request.controller.cutting.feed(axis, distance, toward)
    more = [] if toward == _TOWARD_CHUCK else ["direction=reverse"]
    _report_gearing(request, axis, f"feed={distance.text_mm}mm", more)


@command("stops")
def stops(request: Request) -> None:
    axis = request.controller.require_axis()
    zero_mm = axis.position.zero_mm
    if request.flag("off"):
        request.end()
        axis.set_stops((None, None))
    elif request.has_more():
        low_mm, high_mm = _stop_mm(request, zero_mm), _stop_mm(request, zero_mm)
        request.end()
        if low_mm and high_mm and high_mm < low_mm:
            low_mm, high_mm = high_mm, low_mm
        if low_mm and low_mm == high_mm:
            raise Refused(OUT_OF_RANGE, "The two stops are in one place: move them apart")
        axis.set_stops((low_mm, high_mm))
    low, high = (((mm - zero_mm).decimal(4) if mm else "none") for mm in axis.travel.stops)
    request.replies.data("STOPS", f"min_mm={low} max_mm={high}")


@command("return")
def return_(request: Request) -> "Iterator[None]":
    request.end()
    axis, cutting = request.controller.require_axis(), request.controller.cutting
    lead_in_mm = cutting.plan_pass(axis).lead_in_mm()
    yield from cutting.go_back(axis)
    _report_pass(request, "NEXT", lead_in_mm, ahead=1)


@command("pass")
def pass_(request: Request) -> "Iterator[None]":
    start = Whole(1, MAX_STARTS).parse(request.word()) if request.has_more() else None
    request.end()
    axis = request.controller.require_axis()
    yield from request.controller.cutting.begin_pass(axis, start)
    assert axis.coupling
    _report_pass(request, "PASS", axis.coupling.lead_in_mm(), ahead=0)


@command("pickup")
def pickup(request: Request) -> None:
    request.end()
    request.controller.cutting.pick_up(request.controller.require_axis())


def _toward(request: Request, reversing_word: str) -> int:
    return -_TOWARD_CHUCK if request.flag(reversing_word) else _TOWARD_CHUCK


def _stop_mm(request: Request, zero_mm: Ratio) -> "Ratio | None":
    text = request.quantity()
    return None if text == "none" else units.LENGTH.parse(text) + zero_mm


def _begin_thread(request: Request, thread: Thread) -> "Iterator[None]":
    request.end()
    axis = request.controller.require_axis()
    yield from request.controller.cutting.begin_thread(axis, thread)
    more = [] if thread.toward == _TOWARD_CHUCK else ["hand=left"]
    if thread.starts > 1:
        more.append(f"starts={thread.starts} lead={thread.lead.text_mm}mm")
    _report_gearing(request, axis, f"pitch={thread.pitch.text_mm}mm", more)


def _report_gearing(request: Request, axis: Axis, first: str, more: "list[str]") -> None:
    assert axis.coupling
    gearing = axis.coupling.gearing
    turns = gearing.screw_turns_per_turn
    request.replies.data(
        axis.coupling.name.upper(),
        f"{first} gears={turns.num}:{turns.den} steps_per_count={gearing.steps_per_count}",
        f"error_ppm={(gearing.error * Ratio(10**6)).decimal(9)}",
        f"max_spindle_rpm={gearing.top_rpm} bound_by={gearing.bound_by}",
        *more,
    )
    if gearing.steps_per_count > Ratio(_COARSE_STEPS_PER_COUNT):
        count_mm = gearing.steps_per_count / axis.position.steps_per_mm
        request.replies.message(
            f"Warning: one encoder count is {gearing.steps_per_count.decimal(1)} steps "
            f"({count_mm.decimal(4)} mm). A finer encoder would follow the spindle more closely"
        )


def _report_pass(request: Request, tag: str, lead_in_mm: float, ahead: int) -> None:
    thread = request.controller.cutting.thread
    assert thread
    cut = thread.cuts() + ahead
    depth_mm = thread.depth_mm(cut)
    request.replies.data(
        tag,
        f"number={cut} start={thread.start} lead_in_mm={lead_in_mm:.2f} depth_mm={depth_mm:.3f}",
        f"infeed_mm={depth_mm - thread.depth_mm(max(cut - 1, 0)):.3f}",
        f"full_depth_mm={thread.full_depth_mm():.3f}",
    )
