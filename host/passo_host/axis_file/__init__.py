"""An axis file as the firmware's own Settings, with its board and its limits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from passo.errors import Refused
from passo.mechanics.limits import Limits
from passo.settings.axes import CROSS_SLIDE
from passo.settings.board import Board
from passo.settings.pins import wiring_for
from passo.settings.values import Settings, settings_of_axis
from passo_host.axis_file.conflicts import conflicts, keys_in
from passo_host.axis_file.misplaced import refuse_if_misplaced
from passo_host.axis_file.slide import blaming_slide, with_slide_keys
from passo_host.axis_file.text import MAX_DEPTH, Entry, read_entries, with_decimal_point
from passo_host.errors import BadInput, Failure
from passo_host.resources import PRESETS, load_board

if TYPE_CHECKING:
    from passo_host.catalogue.parts import Part

_PART_KEYS = ("screw.part", "nut.part")


@dataclass(frozen=True)
class AxisFile:
    name: str
    settings: Settings  # only what the board understands: a named part is here as its numbers
    board: Board
    limits: Limits
    parts: "tuple[Part, ...]" = ()  # each with those of its numbers that the file left standing
    slide: "AxisFile | None" = None  # the cross-slide, whose own settings have no x. before them

    def refusals(self) -> list[str]:
        """Why a board would not run it."""
        of_slide = self.slide.refusals() if self.slide else []
        return [*self.limits.problems, *self.limits.unchecked, *map(CROSS_SLIDE.about, of_slide)]

    def require_runnable(self) -> None:
        if refusals := self.refusals():
            raise Failure(f"The board would refuse {self.name}: {'; '.join(refusals)}")


def load_axis(source: str | Path) -> AxisFile:
    """Reads the file at `source`, or else the preset of that name."""
    path = _file_or_preset(source)
    entries = read_entries(path)
    settings, parts, problems = _read(entries)
    places = {entry.key: entry.where for entry in entries}

    def placed(sentence: str) -> str:
        where = next((places[key] for key in keys_in(sentence) if key in places), path)
        return f"{where}: {sentence}"

    _refuse([*problems.values(), *map(placed, conflicts(settings, set(problems)))])
    return axis_of(
        path.stem, settings, load_board(settings["board"]), parts[""], parts[CROSS_SLIDE.prefix]
    )


def read_axis(source: str | Path) -> tuple[Path, Settings]:
    """The settings, each valid by itself, though they may not describe a screw."""
    path = _file_or_preset(source)
    settings, _, problems = _read(read_entries(path))
    _refuse(list(problems.values()))
    return path, settings


def axis_of(
    name: str,
    settings: Settings,
    board: Board,
    parts: "Sequence[Part]",
    slide_parts: "Sequence[Part]" = (),
) -> AxisFile:
    wiring, slide = wiring_for(settings, board), None
    limits = Limits(settings, wiring.max_step_hz)
    if CROSS_SLIDE in settings.axes():
        own = settings_of_axis(settings, CROSS_SLIDE)
        with blaming_slide():
            own_limits = Limits(own, wiring.axes[1].max_step_hz)
        slide = AxisFile(name, own, board, own_limits, tuple(slide_parts))
    return AxisFile(name, settings, board, limits, tuple(parts), slide)


@contextmanager
def blaming(where: str) -> Iterator[None]:
    """Whatever is refused within is bad input, found at `where`."""
    try:
        yield
    except (Refused, BadInput) as refusal:
        raise BadInput(f"{where}: {refusal}") from None


def _file_or_preset(source: str | Path) -> Path:
    """A folder does not hide a preset: `passo build --axis press -o press` makes one."""
    preset = PRESETS.get(str(source).lower())
    return preset if preset and not Path(source).is_file() else Path(source)


def _read(entries: list[Entry]) -> "tuple[Settings, dict[str, list[Part]], dict[str, str]]":
    """Whatever can be read, the parts by their axis's prefix, and what is wrong with each key."""
    settings, problems, named = Settings(), {}, {}
    for entry in entries:
        key, value, where = entry
        try:
            if key.removeprefix(CROSS_SLIDE.prefix) in _PART_KEYS:
                named[key] = entry
            else:
                refuse_if_misplaced(key)
                settings = settings.with_value(key, _value_text(value))
        except Refused as refusal:
            problems[key] = f"{where}: {refusal}"
    parts: dict[str, list[Part]] = {}
    for prefix in ("", CROSS_SLIDE.prefix):
        own = [named[prefix + key] for key in _PART_KEYS if prefix + key in named]
        given = settings_of_axis(settings, CROSS_SLIDE) if prefix else settings
        parts[prefix] = _parts(given, own, problems) if own else []
        for part in parts[prefix]:
            for key, text in part.settings.items():
                settings = settings.with_value(prefix + key, text)
    return settings, parts, problems


def _parts(given: Settings, named: list[Entry], problems: dict[str, str]) -> "list[Part]":
    """Of one axis, each with those of its numbers that `given` leaves standing."""
    from passo_host.catalogue.expansion import expand, nut_named, screw_named

    parts: list[Part] = []
    used: list[Part] = []
    for key, value, where in named:
        try:
            name = value if isinstance(value, str) else _value_text(value)
            if key.endswith("screw.part"):
                parts.append(screw_named(name))
            else:
                parts += nut_named(name, parts[0] if parts else None, given)
            used = expand(given, parts)[1]
        except (Refused, BadInput) as refusal:
            cause = with_slide_keys(str(refusal)) if key.startswith(CROSS_SLIDE.prefix) else refusal
            problems[key] = f"{where}: {key}: {cause}"
            break  # a nut is looked up by its screw
    return used


def _refuse(problems: list[str]) -> None:
    if problems:
        raise BadInput("\n".join(problems))


def _value_text(value: object, depth: int = 0) -> str:
    """A TOML value as it would be typed at the console, or `?` if no setting could take it."""
    if isinstance(value, dict) and set(value) == {"force", "distance"}:  # a step of load.duty
        force = value["force"]
        value = [*(force if isinstance(force, list) else [force]), value["distance"]]
    if isinstance(value, list) and depth < MAX_DEPTH:
        return "[" + ",".join(_value_text(item, depth + 1) for item in value) + "]"
    if isinstance(value, str):  # in lower case by now, the ohm sign is an omega
        return with_decimal_point(value).replace("\u03c9", "ohm")
    return str(value).lower() if isinstance(value, int) and abs(value) < 10**30 else "?"
