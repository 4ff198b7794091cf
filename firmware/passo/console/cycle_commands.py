"""The words of the cycles. Every lathe knows them, and one with no cross-slide refuses them."""

from passo.console.commands import Request, command
from passo.hints import Task
from passo.native import stored


@command(
    "cut",
    stored(
        "cut CYCLE ...: Plans a thread, turn, taper, ball, face or part, for the cross-slide. Send "
        "cut alone for how"
    ),
)
@command("path", stored("path N: Lists the moves of that pass of the planned cycle"))
@command("go", stored("go: Starts the cycle that cut has planned, or takes it up again"))
@command("pause", stored("pause: The cycle waits clear of the work after this pass, until go"))
@command("again", stored("again [DEPTH]: Repeats the cycle's last pass, that much deeper"))
def cycle_word(request: Request) -> Task | None:
    cycles = request.controller.require_cycles()
    from passo.console.cut import obey  # late: see loader.py

    return obey(request, cycles)
