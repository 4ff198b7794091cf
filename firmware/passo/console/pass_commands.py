"""The words that couple the axis to the spindle, and those that come between two passes."""

from passo.console.commands import Request, command
from passo.errors import BAD_VALUE, OUT_OF_RANGE, Refused, quoted
from passo.hints import Task
from passo.lathe.cuts import MAX_STARTS, Thread
from passo.lathe.passes import TOWARD_CHUCK
from passo.lengths import short_mm
from passo.native import stored
from passo.ratio import Ratio
from passo.settings import units
from passo.spindle.gearing import Pitch, parse_pitch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.standards.standard_thread import StandardThread

_COARSE_STEPS_PER_COUNT = 16
_COARSE_FEED_MM = 3


@command(
    "thread",
    stored(
        "thread PITCH [left] [inside] [starts N]: Follows the spindle. PITCH: 1.25, 13tpi, "
        "0.5mod, 32dp, or a name like M8, 1/4-20 or G1/2"
    ),
)
def thread(request: Request) -> Task:
    toward = _toward_for(request, "left")
    inside = request.flag("inside") or request.flag("internal")
    starts, text = request.whole_after("starts", 1, MAX_STARTS), request.unread()
    try:
        chosen = by_pitch(request.quantity(), toward, starts, inside)
        request.end()
    except Refused as refusal:
        if request.gate.is_moving():  # a search would hold up a stop
            if refusal.kind != BAD_VALUE:
                raise
            raise Refused(
                BAD_VALUE,
                f"{quoted(text)} is not a pitch, and a thread's name cannot be found while the "
                "axis moves: send wait or off first",
            ) from None
        yield from request.controller.while_unable_to_load()
        chosen = by_name(text, toward, starts, inside, refusal)[0]
    yield from _begin_thread(request, chosen)


def by_pitch(text: str, toward: int, starts: int | None, inside: bool) -> Thread:
    pitch = parse_pitch(_unsigned(text, "for a left-hand thread, add left"))
    return Thread(pitch, toward, starts or 1, inside)


def by_name(
    text: str, toward: int, starts: int | None, inside: bool, otherwise: Refused
) -> "tuple[Thread, StandardThread]":
    from passo.standards.names import find  # late: it is large

    named = find(units.tidy(text), inside)
    if not named:
        raise otherwise
    thread = Thread(Pitch(named.pitch_mm), toward, starts or named.starts, named.inside)
    thread.standard, thread.full_depth_mm = named.fields(), named.depth_mm
    return thread, named


@command("gears", stored("gears TRAIN [left]: Threads as these change gears would: 20:50,40:60"))
def gears(request: Request) -> Task:
    toward = _toward_for(request, "left")
    train = units.parse_teeth(units.tidy(request.rest()))
    half_nuts = request.gate.require_axis().half_nuts
    pitch = Pitch(train * half_nuts.steps_per_turn / half_nuts.steps_per_mm)
    return _begin_thread(request, Thread(pitch, toward))


@command("feed", stored("feed DISTANCE [reverse]: Travels this far in each turn of the spindle"))
def feed(request: Request) -> Task:
    toward = _toward_for(request, "reverse")
    distance = Pitch(
        units.LENGTH.parse(_unsigned(request.quantity(), "to feed the other way, add reverse"))
    )
    request.end()
    yield from request.controller.passes.feed(request.owner, distance, toward)
    more = [] if toward == TOWARD_CHUCK else ["direction=reverse"]
    _report_gearing(request, f"feed={distance.text_mm}mm", more)
    if distance.mm > Ratio(_COARSE_FEED_MM):
        request.replies.message(
            f"Warning: {distance.text_mm} mm in each turn is a very coarse feed: check its unit"
        )


@command("return", stored("return: Goes back to where the pass began. Withdraw the tool first"))
def return_(request: Request) -> Task:
    request.end()
    yield from request.controller.passes.go_back(request.owner)
    _report_pass(request, "NEXT", ahead=1)


@command("pass", stored("pass [START]: Repeats the feed or the thread, or cuts another start"))
def pass_(request: Request) -> Task:
    start = units.parse_whole(request.word(), 1, MAX_STARTS) if request.has_more() else None
    request.end()
    yield from request.controller.passes.begin_pass(request.owner, start)
    _report_pass(request, "PASS", ahead=0)


@command("pickup", stored("pickup: Moves the thread's helix to where the tool is now"))
def pickup(request: Request) -> Task:
    request.end()
    request.gate.require_lathe()
    passes = request.controller.passes
    return passes.pick_up(request.owner, passes.require_thread())


@command("shift", stored("shift DISTANCE: Moves the groove along the axis, as to widen it"))
def shift(request: Request) -> None:
    distance_nm = request.length_nm()
    request.end()
    request.controller.passes.shift(request.owner, distance_nm)
    _report_groove(request)


@command("groove", stored("groove [last]: Tells of the groove, or goes back to the one before"))
def groove(request: Request) -> None:
    takes_last = request.flag("last")
    request.end()
    if takes_last:
        request.controller.passes.take_last_groove(request.owner)
    _report_groove(request)


def _toward_for(request: Request, reversing_word: str) -> int:
    is_reversed = request.flag(reversing_word) or (reversing_word == "left" and request.flag("lh"))
    return -TOWARD_CHUCK if is_reversed else TOWARD_CHUCK


def _unsigned(text: str, way_out: str) -> str:
    if text[0] == "-":
        raise Refused(OUT_OF_RANGE, "A pitch or a feed has no sign: " + way_out)
    return text


def _begin_thread(request: Request, thread: Thread) -> Task:
    yield from request.controller.passes.begin_thread(request.owner, thread)
    _report_gearing(request, f"pitch={thread.pitch.text_mm}mm", _described(thread))


def _described(thread: Thread) -> list[str]:
    fields = [] if thread.toward == TOWARD_CHUCK else ["hand=left"]
    if thread.starts > 1:
        fields.append(f"starts={thread.starts} lead={thread.lead.text_mm}mm")
    if thread.inside:
        fields.append("inside=1")
    form = thread.standard or ("form=worm" if thread.pitch.irrational else "assumed_angle_deg=60")
    fields.append(f"{form} full_depth_mm={thread.full_depth_mm:.3f}")
    return fields


def _report_gearing(request: Request, first: str, more: list[str]) -> None:
    move = request.gate.synced_move()
    assert move
    gearing = move.gearing
    turns = gearing.screw_turns_per_turn
    request.replies.data(
        move.state.upper(),
        f"{first} gears={turns.num}:{turns.den} steps_per_count={gearing.steps_per_count}",
        f"error_ppm={(gearing.error * Ratio(10**6)).decimal(9)}",
        f"max_spindle_rpm={gearing.top_rpm} bound_by={gearing.bound_by}",
        *more,
    )
    if gearing.steps_per_count > Ratio(_COARSE_STEPS_PER_COUNT):
        count_mm = gearing.steps_per_count / gearing.drive.steps_per_mm
        request.replies.message(
            f"Warning: one encoder count is {gearing.steps_per_count.decimal(1)} steps "
            f"({count_mm.decimal(4)} mm). A finer encoder would follow the spindle more closely"
        )


def _report_pass(request: Request, tag: str, ahead: int) -> None:
    passes = request.controller.passes
    thread = passes.last
    assert thread
    if not isinstance(thread, Thread):
        request.replies.data(tag, f"feed={thread.lead.text_mm}mm")
        return
    number, (lead_in_mm, assumed_rpm) = thread.cuts() + ahead, passes.lead_in(thread)
    depth_mm = thread.depth_mm(number)
    request.replies.data(
        tag,
        f"number={number} start={thread.start} lead_in_mm={lead_in_mm:.2f} depth_mm={depth_mm:.3f}",
        f"infeed_mm={depth_mm - thread.depth_mm(max(number - 1, 0)):.3f}",
        f"full_depth_mm={thread.full_depth_mm:.3f}",
        *([f"lead_in_rpm={assumed_rpm}"] if assumed_rpm else []),
    )


def _report_groove(request: Request) -> None:
    thread = request.controller.passes.require_thread()
    request.replies.data(
        "GROOVE",
        f"pitch={thread.pitch.text_mm}mm phase_known={int(bool(thread.origin))}",
        f"shift_mm={short_mm(thread.shift_nm)}",
        *_described(thread),
    )
