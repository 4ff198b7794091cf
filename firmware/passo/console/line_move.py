"""`move` and `jog` with a figure for each axis."""

from passo.console.commands import Request
from passo.hints import Task
from passo.lathe.stream import move_in_line
from passo.offsets import ORIGIN, moved


def move_both(request: Request, is_jog: bool) -> Task:
    names, lengths_nm = request.axes_named(), ORIGIN
    while names:
        name = next((each for each in names if request.takes(each.letter)), None)
        if not name:
            raise request.misused("Each axis needs its letter once, and then its figure")
        names.remove(name)
        lengths_nm = moved(lengths_nm, name.index, request.length_nm(name))
    passes, speed_mm_min = request.controller.passes, request.last_speed()
    return move_in_line(request.gate, passes, request.owner, lengths_nm, speed_mm_min, is_jog)
