"""`measure`: the checks that compare the settings with the machine."""

from passo.axis.axis import Axis
from passo.console.commands import Request
from passo.console.memory import memory_fields
from passo.errors import BAD_USAGE, BUSY, NOT_FITTED, OUT_OF_RANGE, Refused
from passo.hints import Task
from passo.lengths import NM_PER_MM
from passo.settings import units
from passo.settings.axes import CROSS_SLIDE

_SPEED_MM_MIN = 100  # slow, because wrong settings may make it many times that
_ONE_GROOVE_MM = 0.003
_LAG_DOUBT_MS = 0.2
_MOST_LAG_MS = 50
_GUIDE = (
    "To check the encoder: mark the chuck and send measure spindle. Turn it forward by hand, "
    "10 whole turns, and send measure spindle 10",
    "To check the screw: jog 1 to take up the slack, and zero a dial indicator on the carriage. "
    "Send measure move 5, then measure dial and what it read. Away from the chuck is positive",
    "To find how far a servo trails its steps: scratch a coarse thread slowly, return, and scratch "
    "it again fast. Send measure lag and how far the fast groove lies behind the slow one",
    "To check the board: work the machine for a while, and send measure timing and measure memory",
)


def guide(request: Request) -> Task:
    if request.flag("memory"):
        yield from _memory(request)
        return
    axis = request.take_axis()
    check = request.word() if request.has_more() else ""
    yield from request.gate.while_stopping()
    if check == "move":
        yield from _move(request, axis)
    elif check == "spindle":
        _spindle(request)
    elif check == "dial":
        _dial(request, axis)
    elif check == "lag":
        _lag(request)
    elif check:
        raise Refused(BAD_USAGE, "That is not a check: send measure to be guided")
    elif axis.name is CROSS_SLIDE:
        request.replies.message(
            "To check the cross-slide's screw: jog x 1 to take up the slack, and zero a dial "
            "indicator on the slide. Send measure move x 10, which moves it by 5 mm, then measure "
            "dial x and what it read. Away from the spindle's axis is positive"
        )
    else:
        for sentence in _GUIDE:
            request.replies.message(sentence)


def _memory(request: Request) -> Task:
    request.end()
    fields = yield from memory_fields(request.gate)
    if not fields:
        raise Refused(NOT_FITTED, "A simulated board has no memory to measure: plug in a real one")
    request.replies.data("MEMORY", fields)


def _spindle(request: Request) -> None:
    turns = float(units.PLAIN.parse(request.word())) if request.has_more() else None
    request.end()
    lathe = request.gate.require_lathe()
    lathe.spindle.require_fitted()
    request.gate.require_standstill()
    if turns is None:
        lathe.measuring["count"] = lathe.spindle.count()
        request.replies.message("Turn the spindle 10 turns forward, and send measure spindle 10")
        return
    if "count" not in lathe.measuring:
        raise Refused(BAD_USAGE, "The count has no start: send measure spindle, then turn it")
    if not 1 <= turns <= 1000:
        raise Refused(OUT_OF_RANGE, "Turn it forward, by 1 to 1000 turns")
    from passo.lathe.diagnosis import of_spindle  # late: it is large

    counts = lathe.spindle.count() - lathe.measuring["count"]
    expected = turns * float(lathe.spindle.counts_per_turn)
    findings = of_spindle(request.controller.live, counts / expected, turns)
    _report(request, f"counts={counts} expected={expected:.0f}", findings)


def _move(request: Request, axis: Axis) -> Task:
    distance_nm = request.length_nm(axis.name)
    request.end()
    if abs(distance_nm) < NM_PER_MM // 2:
        raise Refused(OUT_OF_RANGE, "That is too short to tell anything: move 0.5 mm or more")
    request.gate.require_standstill()
    lathe = request.gate.require_lathe()
    step, speed_mm_min = axis.position.step(), min(_SPEED_MM_MIN, axis.limits.max_speed_mm_min)
    end_nm = axis.standing_nm() + distance_nm
    yield from request.controller.moves.move_to(request.owner, axis, end_nm, speed_mm_min, True)
    lathe.measuring[axis.name.letter] = step
    sentence = f"When it stops, send measure dial{axis.name.word} and what the indicator read"
    request.replies.message(sentence)


def _dial(request: Request, axis: Axis) -> None:
    read_mm = float(units.LENGTH.parse(request.quantity()))  # no indicator reads diameters
    request.end()
    request.gate.require_standstill()
    lathe = request.gate.require_lathe()
    position = axis.position
    start_nm = position.nm_at(lathe.measuring.get(axis.name.letter, position.step()))
    sent_mm = (position.machine_nm() - start_nm) / NM_PER_MM
    if abs(sent_mm) < 0.4:
        raise Refused(BUSY, "There is no move to compare it with: send measure move first")
    from passo.lathe.diagnosis import of_screw

    causes = of_screw(axis.spec.settings, read_mm / sent_mm, abs(sent_mm))
    findings = list(map(axis.name.about, causes))
    _report(request, f"dial_mm={read_mm:.4f} expected_mm={sent_mm:.4f}", findings)


def _lag(request: Request) -> None:
    """The fast pass lies behind by the lag that is not yet allowed for, times its extra speed."""
    if not request.has_more():
        request.replies.message(_GUIDE[2])
        return
    behind_mm, thread = request.length_nm() / NM_PER_MM, request.controller.passes.require_thread()
    rpms = thread.cutting_rpms
    if request.has_more():
        rpms = [float(units.Dimension("turning").parse(request.quantity())) for _ in range(2)]
    request.end()
    slow_rpm, fast_rpm = sorted(rpms)
    if slow_rpm <= 0 or fast_rpm < 2 * slow_rpm:
        raise Refused(
            OUT_OF_RANGE,
            "That takes two passes, one at least twice as fast as the other: cut them, or give "
            "their speeds as in measure lag 0.05 100 800",
        )
    extra_mm_s = (fast_rpm - slow_rpm) / 60 * float(thread.lead.mm)
    set_ms = request.controller.live["driver.lag"] / 1000
    lag_ms = set_ms + 1000 * behind_mm / extra_mm_s
    findings = [f"The motor trails its steps by {lag_ms:.2f} ms: set driver.lag {lag_ms:.2f}ms"]
    if abs(behind_mm) < _ONE_GROOVE_MM:
        findings = []
    elif not -_LAG_DOUBT_MS < lag_ms <= _MOST_LAG_MS:
        findings = [
            "No drive's lag does that. Behind is toward where the pass began, and is positive: "
            "check the sign and the unit, and that nothing slips"
        ]
    elif lag_ms < _LAG_DOUBT_MS:
        findings = ["The motor does not trail its steps: set driver.lag 0"]
    figures = f"slow_rpm={slow_rpm:.0f} fast_rpm={fast_rpm:.0f} lag_ms={lag_ms:.2f}"
    _report(request, figures, findings)


def _report(request: Request, figures: str, findings: list[str]) -> None:
    request.replies.data("MEASURE", figures, f"agrees={int(not findings)}")
    for sentence in findings or ["The machine agrees with its settings"]:
        request.replies.message(sentence)
