"""The words that only tell."""

from passo.axis.axis import Axis
from passo.console.commands import COMMANDS, Request, command, usage_of
from passo.controller import Controller
from passo.hints import Task
from passo.lengths import fixed_mm
from passo.mechanics.figures import SPEED_LIMITS
from passo.native import fetched, keeps_texts, stored
from passo.settings import schema
from passo.tick.signals import SWITCH_ROLES

_UNCONFIGURED = stored("state=unconfigured position_mm=0.0000 spindle_rpm=0")


@command("help", stored("help [WORD]: Lists the commands, or explains a command or a setting"))
def help_(request: Request) -> Task:
    words = [request.word()] if request.has_more() else sorted(COMMANDS)
    request.end()
    for word in words:
        yield from request.replies.room()
        if word == "sim":
            request.replies.message(
                "sim: Works the simulated machine, and no real one. sim help lists its lines"
            )
        elif "." in word or schema.KEYS.get(word):
            setting = request.setting(word)
            yield from request.controller.while_unable_to_load(schema.KINDS_UNIT)
            request.replies.message(f"{word}: {setting.summary}. Give {setting.kind.describe()}")
        else:
            request.replies.message(usage_of(word))


@command("status", stored("status: Tells what the axis and the spindle are doing"))
@keeps_texts
def status(request: Request) -> None:
    request.end()
    gate = request.gate
    if not gate.lathe:
        request.replies.data("STATUS", fetched(_UNCONFIGURED))
        return
    lathe, move, thread = gate.lathe, gate.synced_move(), gate.threads.current
    axis, spindle, position = lathe.carriage, lathe.spindle, lathe.carriage.position
    # In few pieces: MicroPython looks for each new str among all of its names, which takes 0.1 ms.
    fields = [
        f"state={gate.state()} position_mm={_position_mm(axis)} "
        f"spindle_rpm={round(spindle.rpm())} speed_mm_min={round(axis.speed_mm_min())} "
        f"position_known={int(position.known)} homed={int(position.is_homed())}"
    ]
    if move and move.gearing.is_feed:
        fields.append(f"feed={move.gearing.pitch.text_mm}mm")
    elif thread:
        fields.append(f"pitch={thread.pitch.text_mm}mm phase_known={int(bool(thread.origin))}")
    if move:
        synced = move.follow.locked()
        fields.append(f"synced={int(synced)} at_stop={abs(move.halted_toward())}")
        if synced:
            lag_mm = move.lag_mm()
            fields.append(f"lag_mm={lag_mm if abs(lag_mm) >= 0.00005 else 0:.4f}")  # never -0.0000
    fields += _tripped("tripped=", axis)
    if request.controller.alarms.code:
        fields.append(f"alarm={request.controller.alarms.code}")
    if spindle.fitted:
        turns, angle = spindle.turns_and_angle()
        fields.append(f"spindle_deg={angle} spindle_turns={turns}")
    for axis in lathe.axes[1:]:
        letter, known, homed = axis.name.letter, axis.position.known, axis.position.is_homed()
        fields.append(
            f"{letter}_mm={_position_mm(axis)} {letter}_known={known:d} {letter}_homed={homed:d}"
        )
        fields += _tripped(letter + "_tripped=", axis)
    if lathe.coordinator:
        fields += request.controller.require_cycles().status_fields()
    request.replies.data("STATUS", *fields)


def _position_mm(axis: Axis) -> str:
    return fixed_mm(axis.position.shown_nm(axis.position.machine_nm()), 4)


def _tripped(key: str, axis: Axis) -> list[str]:
    tripped = axis.servo.tripped()
    if not tripped:
        return []
    return [key + ",".join(role for bit, role in enumerate(SWITCH_ROLES) if tripped >> bit & 1)]


@command(
    "limits",
    stored(
        "limits [x]: Tells how fast and how hard the screw may be driven, and why. limits spindle"
        " does so for the spindle, in the present cut"
    ),
)
def limits(request: Request) -> None:
    if request.flag("spindle"):
        request.end()
        request.replies.data("SPINDLE", _spindle_limit(request.controller))
        return
    axis = request.take_axis()
    request.end()
    known = axis.limits
    request.replies.data(
        "LIMITS",
        f"max_screw_rpm={known.max_screw_rpm:.0f} bound_by={known.bound_by}",
        f"max_speed_mm_min={known.max_speed_mm_min:.1f}",
        f"max_accel_mm_s2={known.max_accel_mm_s2:.1f} accel_bound_by={known.accel_bound_by}",
        *[f"{name}_rpm={known.rpm[name]:.0f}" for name in SPEED_LIMITS if name in known.rpm],
        *(["cause=" + known.cause] if known.cause != known.bound_by else []),
        *(["assumes=" + ",".join(known.speed_assumes)] if known.speed_assumes else []),
    )
    for sentence in known.assumptions():
        request.replies.message(axis.name.about(sentence))


def _spindle_limit(controller: Controller) -> str:
    """For the cut under way, or else a cycle that has passes to make, or else the thread."""
    gate = controller.gate
    lathe, move = gate.require_lathe(), gate.synced_move()
    fields = controller.require_cycles().limit_fields() if lathe.coordinator else ""
    if fields:
        return fields
    if move:
        gearing = move.gearing
    else:
        thread = controller.passes.require_thread()
        gearing = lathe.gearing_for(thread.lead, thread.toward, is_feed=False)
    return (
        f"max_spindle_rpm={gearing.top_rpm} bound_by={gearing.bound_by} "
        f"{'feed' if gearing.is_feed else 'lead'}={gearing.pitch.text_mm}mm"
    )


@command("offsets", stored("offsets: Lists the zero and all that it is made of, to the last digit"))
def offsets_(request: Request) -> Task:
    request.end()
    yield from request.controller.while_unable_to_load()
    from passo.console.offset_list import list_offsets  # late: see loader.py

    yield from list_offsets(request)


@command("events", stored("events on, or events off: Gives each event its fields, for scripts"))
def events(request: Request) -> None:
    is_on = request.takes("on")
    is_given = is_on or request.takes("off")
    request.end()
    if not is_given:
        raise request.misused("Something is missing")
    request.replies.tags_events = is_on
