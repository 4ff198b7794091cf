"""The words that check the board and its set-up. Most days their code is never loaded."""

from passo.axis.scales import microseconds
from passo.console.commands import Request, command
from passo.hints import Task
from passo.native import stored
from passo.tick.scales import SLOT_CYCLES


@command(
    "measure",
    stored(
        "measure, or measure spindle [TURNS], or measure move [x] DISTANCE, or measure dial [x] "
        "DISTANCE, or measure lag DISTANCE [RPM RPM], or measure timing, or measure memory: "
        "Guides the checks of a new set-up"
    ),
)
def measure(request: Request) -> Task:
    if request.flag("timing"):
        _report_timing(request)
        return
    yield from request.controller.while_unable_to_load()
    from passo.console.measuring import guide

    yield from guide(request)


@command("selftest", stored("selftest [SECONDS] [force]: Proves the board. No motor turns"))
def selftest(request: Request) -> Task:
    yield from request.controller.while_unable_to_load()
    from passo.console.self_testing import run_and_report

    yield from run_and_report(request)


def _report_timing(request: Request) -> None:
    request.end()
    request.gate.require_lathe()
    late_us, work_us = map(microseconds, request.controller.hardware.take_timing())
    request.replies.data(
        "TIMING",
        f"worst_late_us={late_us} worst_duration_us={work_us} slot_us={microseconds(SLOT_CYCLES)}",
    )
