"""The reply to `offsets`."""

from passo.console.commands import Request
from passo.hints import Task
from passo.lengths import short_mm


def list_offsets(request: Request) -> Task:
    offsets, axes = request.gate.offsets, request.gate.require_lathe().axes
    tools = f"tool={offsets.tool} next_tool={offsets.next_tool}"
    request.replies.data("OFFSETS", "system=" + offsets.system, tools)
    points = [("zero", offsets.zero), ("G92", offsets.g92), ("tool_offset", offsets.tool_offset)]
    points += sorted(offsets.places.items())
    for name, point in points + [(f"T{tool}", at) for tool, at in sorted(offsets.tools.items())]:
        yield from request.replies.room()
        fields = [
            f"{axis.name.letter}_mm={short_mm(nm * axis.name.display_scale, 6)}"
            for axis, nm in zip(axes, point)
        ]
        request.replies.data("OFFSET", "name=" + name, *fields)
