"""`cut` and the words that run its cycle: from a line to a plan, and from that to its reply."""

from math import pi, tan

from passo.console.commands import Request
from passo.console.cut_grammar import CYCLES, CutWords, usage_of_cycle
from passo.console.pass_commands import by_name, by_pitch
from passo.cycles import turning
from passo.cycles.cycle import Cycle, face_between
from passo.cycles.cycles import Cycles
from passo.cycles.threading import Form, ThreadCycle
from passo.errors import BAD_USAGE, OUT_OF_RANGE, Refused, quoted
from passo.hints import PointMm, Task
from passo.lathe.passes import TOWARD_CHUCK
from passo.lengths import NM_PER_MM, fixed_mm
from passo.settings.units import parse_whole

_PARTING_FEED_MM = 0.03
_PECK_MM = 1.0
_STROKE_NAMES = ("rapid", "feed", "feed", "thread", "dwell")  # by their kinds


def obey(request: Request, cycles: Cycles) -> Task | None:
    word = request.command
    if word == "cut":
        return _plan_and_report(request, cycles)
    if word == "path":
        return _list_path(request, cycles.require_plan().cycle)
    deeper_nm = request.length_nm() if word == "again" and request.has_more() else 0
    request.end()
    if word == "again":
        return cycles.again(request.owner, deeper_nm / NM_PER_MM)
    if word == "go":
        return cycles.go(request.owner)
    cycles.pause()
    return None


def _plan_and_report(request: Request, cycles: Cycles) -> Task:
    yield from cycles.until_at_rest(request.owner)  # or planning would hold up a stop
    if not request.has_more():
        for kind in CYCLES:
            request.replies.message(usage_of_cycle(kind))
        return
    kind, words = request.word(), request.words_left()
    if kind == "bore":
        kind, words = "turn", [word for word in words if word != "inside"] + ["inside"]
    if not CYCLES.get(kind):
        raise Refused(BAD_USAGE, f"{quoted(kind)} is not a cycle: give one of {', '.join(CYCLES)}")
    given = CutWords(kind, words)
    cycle = _thread(given, cycles) if kind == "thread" else _turning(given, cycles.start_point())
    _require_side(cycle, "inside" in given.figures)
    plan = yield from cycles.plan(cycle, given.figures.get("rpm", 0))
    request.replies.data("PLAN", *plan.fields())
    if plan.warning():
        request.replies.message(plan.warning())


def _list_path(request: Request, cycle: Cycle) -> Task:
    number = parse_whole(request.word(), 1, cycle.passes)
    request.end()
    for at, stroke in enumerate(cycle.outline(number - 1)):
        yield from request.replies.room()
        kind, (z_nm, x_nm) = _STROKE_NAMES[stroke.kind] if at else "start", stroke.end
        place = f"z_mm={fixed_mm(z_nm, 3)} x_mm={fixed_mm(2 * x_nm, 3)}"
        request.replies.data("PATH", f"kind={kind} {place}")


def _require_side(cycle: Cycle, says_inside: bool) -> None:
    """Turning and tapers go either way. For the rest, inside is rare, and most likely a slip."""
    if says_inside and not cycle.is_inside:
        sentence = "The tool is outside that diameter: for an inside cut, start it in the hole"
        raise Refused(OUT_OF_RANGE, sentence)
    if cycle.is_inside and not says_inside and cycle.kind not in ("turn", "taper"):
        sentence = "The tool is within that diameter: move it out, or add inside to cut outward"
        raise Refused(OUT_OF_RANGE, sentence)


def _thread(given: CutWords, cycles: Cycles) -> Cycle:
    figure, text, inside = given.figures.get, given.texts["size"], "inside" in given.figures
    toward = -TOWARD_CHUCK if "left" in given.figures else TOWARD_CHUCK
    starts, named = int(figure("starts", 0)), None
    try:
        thread = by_pitch(text, toward, starts, inside)
    except Refused as refusal:
        thread, named = by_name(text, toward, starts, inside, refusal)
    crest_mm = figure("from", named.face_major_mm - 2 * named.depth_mm * inside if named else 0)
    if not crest_mm:
        raise given.misused("from is missing")
    angle_deg, taper = (named.angle_deg, named.taper) if named else (60, 0)
    form = Form(crest_mm, figure("angle", angle_deg), figure("taper", taper))
    thread.full_depth_mm = figure("depth", thread.full_depth_mm)
    passes, spring_passes = int(figure("passes", 0)), int(figure("spring", 1))
    start, end_mm = cycles.start_point(), given.figures["to"]
    return ThreadCycle(start, end_mm, thread, form, figure("face"), passes, spring_passes)


def _turning(given: CutWords, start: PointMm) -> Cycle:
    figure, rates = given.figures.get, turning.FeedAndDepths()
    radius_mm, face_mm, end_mm = figure("size", 0) / 2, figure("face"), figure("to")
    if given.cycle == "part":
        feed_mm = figure("feed", _PARTING_FEED_MM)
        return turning.Parting(start, radius_mm, figure("peck", _PECK_MM), feed_mm)
    rates.feed_mm, rates.depth_mm = figure("feed", rates.feed_mm), figure("depth", rates.depth_mm)
    rates.finish_mm = figure("finish", rates.finish_mm)
    if given.cycle == "ball":
        corner_mm = figure("radius", radius_mm)
        if end_mm is None:
            face_mm = face_between(start[0], min(start[0], 0)) if face_mm is None else face_mm
            end_mm = face_mm - corner_mm
        return turning.ball(start, (end_mm, radius_mm), face_mm, corner_mm, rates)
    end = given.figures["to"], radius_mm
    if given.cycle == "taper":
        return turning.taper(start, end, face_mm, _slope(given, start, end), rates)
    return (turning.face if given.cycle == "face" else turning.turn)(start, end, rates)


def _slope(given: CutWords, start: PointMm, end: PointMm) -> float:
    figures = given.figures
    if ("end" in figures) + ("taper" in figures) + ("angle" in figures) > 1:
        raise given.misused("Give only one of end, taper and angle")
    if "taper" in figures:
        return 1 / (2 * figures["taper"])
    if "angle" in figures:
        return tan(figures["angle"] * pi / 360)
    return turning.slope_to(start, end, figures.get("face"), figures.get("end", 2 * start[1]) / 2)
