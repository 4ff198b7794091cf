"""`selftest`: its words, and its report."""

import sys

from passo import __version__
from passo.axis.scales import microseconds
from passo.console.commands import Request
from passo.console.memory import memory_fields
from passo.drivers.seam import Loopback
from passo.errors import BUSY, LOCKED, OUT_OF_RANGE, Refused
from passo.hints import Task
from passo.lathe import self_test
from passo.lathe.self_test import Trial
from passo.settings import units
from passo.tick.scales import SLOT_CYCLES
from passo.tick.signals import POWER_FAULTS
from passo.tick_loan import heed_faults, lend_tick

_USUAL_S = 15
_LEAST_S = 0.1
_MOST_S = 200  # the top rate must stay within one order's reach


def run_and_report(request: Request) -> Task:
    forced = request.flag("force")
    seconds = float(units.PLAIN.parse(request.word())) if request.has_more() else _USUAL_S
    request.end()
    if not _LEAST_S <= seconds <= _MOST_S:
        raise Refused(OUT_OF_RANGE, f"Give {_LEAST_S} to {_MOST_S} seconds for each rate")
    controller = request.controller
    loopback = controller.hardware.open_loopback()
    if request.gate.threads.groove_holds() and not forced:
        raise Refused(
            BUSY,
            "The self-test would lose the groove of the thread that is set. If you have "
            "done with it, send selftest force (passo selftest --force)",
        )
    memory = yield from memory_fields(request.gate)  # now, while the panel is still in it
    trials = self_test.trials_for(controller.hardware.board.max_step_hz, request.gate.lathe)
    try:
        work = _run(request, trials, loopback, int(1000 * seconds), memory)
        yield from lend_tick(controller, request.owner, work)
    finally:
        for trial in trials:
            heed_faults(controller, trial.faults & POWER_FAULTS)
    if any(trial.faults & POWER_FAULTS for trial in trials):
        raise Refused(LOCKED, "That ended the self-test before it had a verdict")


def _run(request: Request, trials: list[Trial], loopback: Loopback, ms: int, memory: str) -> Task:
    hardware, replies = request.controller.hardware, request.replies

    def talk(steps: int) -> None:
        replies.unasked(f"[TESTING:steps={steps}]")

    for trial in trials:
        yield from self_test.run(trial, hardware, loopback, ms, talk)
        if trial.faults & POWER_FAULTS:
            return
        replies.data(
            "TRIAL",
            f"rate={trial.name} step_hz={trial.step_hz} steps_due={trial.steps_due}",
            f"steps_made={trial.steps_made}",
            f"worst_tick_us={microseconds(trial.worst_tick_cycles)}",
        )
    if memory:
        replies.data("MEMORY", memory)
    complaints = [trial.complaint() for trial in trials if trial.complaint()]
    replies.data(
        "SELFTEST",
        f"passed={int(not complaints)} board={hardware.board.name}",
        f"passo={__version__} micropython={'.'.join(map(str, sys.implementation.version[:3]))}",
        f"slot_us={microseconds(SLOT_CYCLES)}",
        f"allowed_tick_us={microseconds(hardware.look_ahead.allowed_slots * SLOT_CYCLES)}",
    )
    for sentence in complaints or ["The board passed: it made every step that was due"]:
        replies.message(sentence)
