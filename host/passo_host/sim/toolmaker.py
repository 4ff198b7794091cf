"""The simulated operator puts the right tool in for each job."""

from passo.controller import Controller
from passo.cycles.threading import ThreadCycle
from passo.lathe.stream import Stream
from passo.stroke import FEED_PER_MINUTE, FEED_PER_TURN
from passo_host.sim.machine import Machine
from passo_host.sim.tool import Tool, parting_tool, threading_tool, turning_tool
from passo_host.sim.workpiece import TurnedWorkpiece


class Toolmaker:
    def __init__(self) -> None:
        self._job: object = None

    def fit(self, work: TurnedWorkpiece, controller: Controller, machine: Machine) -> None:
        job, radius_mm = controller.gate.job, machine.slide_mm - work.axis_mm
        if job and job is not self._job:
            self._job = job
            work.tool = _tool_for(controller, work.tool.is_inside) or work.tool
        cycle_run = controller.cycles and controller.cycles.run()
        if isinstance(job, Stream) and not cycle_run:
            _suit_program(work, job)
        is_clear = not work.bore_mm / 2 < radius_mm < work.diameter_mm / 2
        if is_clear and machine.carriage_mm >= work.face_mm and not cycle_run:
            is_inside = bool(work.bore_mm) and radius_mm < work.diameter_mm / 2
            if is_inside != work.tool.is_inside:
                work.tool = turning_tool(is_inside)


def _suit_program(work: TurnedWorkpiece, stream: Stream) -> None:
    lead_mm = float(stream.groove.lead.mm) if stream.is_threading() else 0
    if lead_mm and lead_mm != work.tool.lead_mm:
        work.tool = threading_tool(60, lead_mm, lead_mm, work.tool.is_inside)
    elif work.tool.lead_mm and stream.last.kind in (FEED_PER_MINUTE, FEED_PER_TURN) and not lead_mm:
        work.tool = turning_tool(work.tool.is_inside)


def _tool_for(controller: Controller, is_in_bore: bool) -> Tool | None:
    """None for a move, which keeps the tool that there is."""
    cycles, cut = controller.cycles, controller.gate.synced_move()
    if cycles and cycles.current and cycles.run():
        cycle = cycles.current.cycle
        if isinstance(cycle, ThreadCycle):
            pitch_mm, lead_mm = float(cycle.thread.pitch.mm), float(cycle.thread.lead.mm)
            return threading_tool(cycle.form.angle_deg, pitch_mm, lead_mm, cycle.is_inside)
        if cycle.kind == "part":
            return parting_tool(is_inside=cycle.is_inside)
        return turning_tool(cycle.is_inside and cycle.kind != "face")
    if not cut:
        return None
    lead_mm = float(cut.cut.lead.mm)
    if cut.cut.is_feed:
        return turning_tool(is_in_bore)
    return threading_tool(60, lead_mm, lead_mm, is_in_bore)
