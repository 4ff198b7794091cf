"""Tries every catalogue part in a file's machine, and ranks those that do its work."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from passo.errors import Refused
from passo.mechanics.limits import Limits
from passo.settings.axes import CROSS_SLIDE
from passo.settings.board import Board, Wiring
from passo.settings.pins import wiring_for
from passo.settings.values import Settings, settings_of_axis
from passo_host.axis_file import AxisFile, blaming, read_axis
from passo_host.axis_file.slide import blaming_slide, with_slide_keys
from passo_host.catalogue.expansion import describes_a_thread, expand
from passo_host.catalogue.parts import Part, all_parts
from passo_host.errors import BadInput
from passo_host.report import Report, advice, figures
from passo_host.report.assumptions import assumed_load
from passo_host.resources import load_board

# The file's keys that hold for any screw, and for only one kind.
_KEPT_KEYS = ("screw.span", "screw.length", "screw.ends", "screw.hand", "screw.speed_safety")
_BALL_KEYS = ("nut.static_safety", "load.shock_factor")
_SLIDING_KEYS = ("nut.lubricated",)
_REPLACED = ("screw.", "nut.", "axis.max_speed", *_BALL_KEYS)
_SLACK = 0.999  # so that a part is not slower than itself by rounding
_AS_CHECK_HAS_THEM = (
    "max_speed_mm_min",
    "bound_by",
    "cause",
    "motor_torque_nm",
    "stiffness_n_um",
    "static_safety",
    "life_h",
    "self_locking",
)
# Parts that share a row may differ in these, and the row has the least.
_LEAST_OF_A_ROW = ("max_speed_mm_min", "speed_margin", "load_margin", "static_safety", "life_h")


Builder = Callable[[Settings, list[Part]], AxisFile]


def select(
    source: str | Path,
    speed_mm_min: float | None,
    limit: int,
    self_locking: bool = False,
    for_slide: bool = False,
) -> Report:
    """The best `limit` sliding screws and as many ball screws; all of them for 0."""
    path, settings = read_axis(source)
    with blaming(str(path)):
        board = load_board(settings["board"])
        wiring = wiring_for(settings, board)
        if not for_slide:
            return _selected(settings, _builder(board, wiring), speed_mm_min, limit, self_locking)
        if CROSS_SLIDE not in settings.axes():
            raise BadInput("it has no cross-slide: give x.screw.span, or leave out --slide")
        with blaming_slide():
            build = _builder(board, wiring.axes[1])
            found = _selected(
                settings_of_axis(settings, CROSS_SLIDE), build, speed_mm_min, limit, self_locking
            )
    keyed: Report = with_slide_keys(found)
    return keyed


def _builder(board: Board, wiring: Wiring) -> Builder:
    """Another screw changes nothing about the wiring, or about the other axis."""
    return lambda settings, parts: AxisFile(
        "", settings, board, Limits(settings, wiring.max_step_hz), tuple(parts)
    )


def _selected(
    settings: Settings, build: Builder, speed_mm_min: float | None, limit: int, self_locking: bool
) -> Report:
    if "screw.span" not in settings:
        raise BadInput("a screw cannot be chosen without its length: give screw.span")
    if speed_mm_min is None:
        speed_mm_min = settings["axis.max_speed"]
    own = _own_axis(settings, build, is_needed=speed_mm_min is None)
    if speed_mm_min is None:
        speed_mm_min = _present_speed_mm_min(own)
    # An assumed load goes by the screw's size, and the machine does not change with its screw.
    assumed = assumed_load(own) if own else {}
    settings = Settings(settings.texts | assumed)
    tried = [
        _tried(_fitted(settings, build, parts), speed_mm_min) for parts in _assemblies(settings)
    ]
    able = [choice for choice in tried if choice and (choice["self_locking"] or not self_locking)]
    ranked = _folded(sorted(able, key=_rank))
    return {
        "speed_mm_min": speed_mm_min,
        "self_locking": self_locking,
        "assumed": assumed,
        "found": len(ranked),
        "parts": _first_of_each_kind(ranked, limit) if limit else ranked,
    }


def _own_axis(settings: Settings, build: Builder, is_needed: bool) -> AxisFile | None:
    """A screw that is about to be replaced may be at fault, unless it sets the speed."""
    try:
        return build(settings, []) if describes_a_thread(settings) else None
    except Refused:
        if is_needed:
            raise
        return None


def _present_speed_mm_min(own: AxisFile | None) -> float:
    """What the file's own screw can do, if it has one that the board would run."""
    if not own or own.limits.problems or own.limits.unchecked:
        return 0
    return own.limits.max_speed_mm_min


def _assemblies(settings: Settings) -> Iterator[list[Part]]:
    for part in all_parts():
        if settings["screw.hand"] == "left" and (part.screw or part).right_hand_only:
            continue
        if part.screw:
            yield [part.screw, part]
        elif part.settings["screw.kind"] == "ball":
            yield [part]


def _fitted(given: Settings, build: Builder, parts: list[Part]) -> AxisFile:
    """The file's machine, on these parts in place of its own."""
    kept = _KEPT_KEYS + (_SLIDING_KEYS if parts[-1].screw else _BALL_KEYS)
    settings = given
    for key in given.texts:
        if key.startswith(_REPLACED) and key not in kept:
            settings = settings.without(key)
    settings = expand(settings, parts)[0]
    axis = build(settings, parts)
    key = "screw.buckling_safety"  # what is high for a sliding screw may be too low for a ball one
    if (given[key] or 0) > axis.limits.drivetrain.screw.buckling_safety:
        return build(settings.with_value(key, given.text(key)), parts)
    return axis


def _tried(axis: AxisFile, speed_mm_min: float) -> Report | None:
    """How the machine does on its parts, or None if they will not do."""
    screw, nut = axis.parts[0], axis.parts[-1]
    limits, train = axis.limits, axis.limits.drivetrain
    if limits.problems or limits.max_speed_mm_min < _SLACK * speed_mm_min:
        return None
    found = figures(axis, speed_mm_min / train.screw.lead_mm or limits.max_screw_rpm)
    if advice.overworks_ball_nut(axis, found) or advice.wears_out_early(axis, found):
        return None
    concerns = advice.concerns(axis, found)
    return {
        "screw": screw.name,
        "nut": nut.name if nut.screw else None,
        "kind": train.screw.kind,
        "diameter_mm": train.screw.diameter_mm,
        "lead_mm": train.screw.lead_mm,
        **{key: found[key] for key in _AS_CHECK_HAS_THEM},
        "speed_margin": limits.max_speed_mm_min / speed_mm_min if speed_mm_min else None,
        "load_margin": min(limits.force_n.values()) / train.load_n if train.load_n else None,
        "assumed": assumed_load(axis),
        "estimated": bool(nut.estimated),
        "marks": list(concerns),
        "warnings": list(concerns.values()),
        "alike": [],
    }


def _rank(choice: Report) -> tuple[float, ...]:
    return (
        bool(choice["marks"]),
        choice["kind"] == "ball",
        len(choice["marks"]),
        choice["diameter_mm"],
        -round(choice["max_speed_mm_min"]),
        round(choice["motor_torque_nm"], 6),
        -(choice["life_h"] or 0),
    )


def _likeness(choice: Report) -> tuple[object, ...]:
    """Nuts share a row if they do alike on one screw. Ball screws must also last alike."""
    same = ("lead_mm", "cause", "stiffness_n_um", "self_locking", "estimated")
    return (
        choice["nut"] and choice["screw"],
        *_rank(choice)[:-1],
        *(f"{choice[key] or 0:.3g}" for key in ("life_h", "static_safety")),
        *(choice[key] for key in same),
        *choice["warnings"],
    )


def _folded(ranked: list[Report]) -> list[Report]:
    rows: dict[tuple[object, ...], Report] = {}
    for choice in ranked:
        row = rows.setdefault(_likeness(choice), choice)
        if row is not choice:
            row["alike"].append(choice["nut"] or choice["screw"])
            row |= {key: min(row[key], choice[key]) for key in _LEAST_OF_A_ROW if row[key]}
    return list(rows.values())


def _first_of_each_kind(ranked: list[Report], limit: int) -> list[Report]:
    seen: Counter[bool] = Counter()
    shown = []
    for choice in ranked:
        is_ball = choice["kind"] == "ball"
        seen[is_ball] += 1
        if seen[is_ball] <= limit:
            shown.append(choice)
    return shown
