"""Lends the tick to the self-test. Each axis keeps its place, its stops and its power."""

from passo.controller import Controller
from passo.errors import SPINDLE_TURNING, Refused
from passo.hints import Task
from passo.lathe.jobs import ApplyingBrakes, Owner


def lend_tick(controller: Controller, owner: Owner, work: Task) -> Task:
    gate = controller.gate
    yield from gate.while_stopping()
    lathe, why_no_lathe = gate.lathe, gate.why_no_lathe
    if lathe:
        gate.require_standstill()
        if lathe.spindle.is_turning():
            raise Refused(SPINDLE_TURNING, "The spindle is turning: stop it first")
        yield from gate.start(ApplyingBrakes(*lathe.axes), owner)
    controller.parked_lathe = lathe
    gate.lathe, gate.why_no_lathe = None, "The self-test is running: wait, or send stop"
    try:
        yield  # for the panel to let go of its pins
        yield from work
    finally:
        gate.lathe, gate.why_no_lathe, controller.parked_lathe = lathe, why_no_lathe, None
        if lathe:
            controller.fit(lathe.spec, has_counted=False)


def heed_faults(controller: Controller, faults: int) -> None:
    """Raises the alarm for any that came while the tick was lent."""
    if faults and controller.supervisor:
        controller.supervisor.heed([faults])
