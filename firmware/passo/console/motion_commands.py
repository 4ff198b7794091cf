"""The words that position the axis and stop it."""

from passo.axis.scales import microseconds
from passo.console.commands import Request, command
from passo.errors import BUSY, Refused
from passo.settings import units
from passo.tick.scales import SLOT_CYCLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_SLOWING_CHECK_MS = 1000


@command("move")
@command("jog")
def move(request: Request) -> "Iterator[None]":
    if request.split_letters():
        return _on_slide(request)
    is_tap = request.command == "jog" and request.flag("tap")
    axis, length_mm = request.take_axis(), request.length_mm()
    if is_tap:
        request.end()
        toward = 1 if length_mm.num > 0 else -1
        return request.moves().jog_by_key(request.owner, toward, abs(length_mm), None)
    speed_mm_min = speed_in(request)
    if request.command == "jog":
        return request.moves().jog(request.owner, length_mm, speed_mm_min)
    return request.moves().move_to(request.owner, length_mm + axis.position.zero.mm, speed_mm_min)


@command("traverse")
def traverse(request: Request) -> "Iterator[None]":
    is_renewal = request.flag("held")
    request.take_axis()
    speed_mm_min = float(units.SPEED.parse(request.quantity()))
    request.end()
    return request.moves().traverse(request.owner, speed_mm_min, is_renewal)


@command("cut")
@command("path")
@command("go")
@command("pause")
@command("again")
def slide_word(request: Request) -> "Iterator[None]":
    return _on_slide(request)


def _on_slide(request: Request) -> "Iterator[None]":
    request.gate.require_slide()
    from passo.console.slide_commands import run  # late: only a cross-slide needs it

    return run(request)


@command("home")
def home(request: Request) -> "Iterator[None]":
    request.take_axis()
    request.end()
    return request.moves().home(request.owner)


@command("stop")
@command("off")
def stop(request: Request) -> None:
    request.end()
    request.gate.stop(request.owner)


@command("wait")
def wait(request: Request) -> "Iterator[None]":
    request.end()
    gate, uptime_ms = request.gate, request.controller.hardware.uptime_ms
    spindle = gate.require_lathe().spindle
    checked_at_ms, checked_rpm = uptime_ms(), abs(spindle.rpm())
    while gate.is_held() or not gate.at_rest():
        yield
        cut, now_ms = gate.cut(), uptime_ms()
        if cut and now_ms - checked_at_ms >= _SLOWING_CHECK_MS:
            rpm = abs(spindle.rpm())
            if rpm > 0.98 * checked_rpm and cut.is_endless():
                raise Refused(
                    BUSY,
                    "The axis will not rest while the spindle turns: stop that, set stops, or "
                    "send off",
                )
            checked_at_ms, checked_rpm = now_ms, rpm
    yield  # whatever brought it to rest may be about to raise an alarm
    gate.alarms.require_none()


@command("clear")
def clear(request: Request) -> "Iterator[None]":
    request.end()
    return request.controller.clear()


@command("measure")
def measure(request: Request) -> "Iterator[None]":
    if request.flag("timing"):
        _report_timing(request)
        return
    yield from request.controller.while_unable_to_load()
    from passo.console.measuring import guide  # late: most days it is never needed

    yield from guide(request)


@command("selftest")
def selftest(request: Request) -> "Iterator[None]":
    yield from request.controller.while_unable_to_load()
    from passo.console.self_testing import run_and_report  # late, likewise

    yield from run_and_report(request)


def speed_in(request: Request) -> "float | None":
    """The last of its words, if there is one more."""
    speed_mm_min = float(units.SPEED.parse(request.quantity())) if request.has_more() else None
    request.end()
    return speed_mm_min


def _report_timing(request: Request) -> None:
    request.end()
    request.gate.require_lathe()
    late_us, work_us = map(microseconds, request.controller.hardware.take_timing())
    request.replies.data(
        "TIMING",
        f"worst_late_us={late_us} worst_duration_us={work_us} slot_us={microseconds(SLOT_CYCLES)}",
    )
