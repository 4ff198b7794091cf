"""The commands that work on paper."""

import json
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from passo.errors import Refused
from passo.ratio import Ratio
from passo.settings import units
from passo.settings.axes import CROSS_SLIDE
from passo.settings.schema import lookup
from passo_host.axis_file import blaming, load_axis, read_axis
from passo_host.axis_file.text import with_decimal_point
from passo_host.cli.options import AXIS_HELP, units_asked
from passo_host.errors import BadInput, Failure
from passo_host.inches.typed import bare_number
from passo_host.interview.answers import unclear

if TYPE_CHECKING:
    from passo_host.inches.figures import Units

_MAX_RPM = 1_000_000
_MAX_PITCH_MM = 10_000

File = Annotated[str, typer.Argument(help=AXIS_HELP)]
AsJson = Annotated[bool, typer.Option("--json", help="Print it for a program.")]
ShownIn = Annotated[
    str | None,
    typer.Option("--units", metavar="mm|inch", help="What to show it in. JSON is always in mm."),
]


def check(
    file: File,
    rpm: Annotated[float | None, typer.Option(help="Check the lead screw at this speed.")] = None,
    as_json: AsJson = False,
    plot: Annotated[Path | None, typer.Option(help="Also draw it, to this PNG.")] = None,
    shown_in: ShownIn = None,
) -> None:
    """Work out an axis's limits, as the board will."""
    from passo_host.report import sizing
    from passo_host.report.text import as_text

    if rpm is not None and not 0 <= rpm <= _MAX_RPM:
        raise BadInput(f"--rpm must be a speed from 0 to {_MAX_RPM}")
    axis = load_axis(file)
    report = sizing(axis, rpm)
    shown = _units(shown_in, axis.settings["units"])
    text = as_text(axis.name, report, shown)
    if plot:
        from passo_host.report.plot import draw

        draw(plot, axis, report, text.partition("\n")[0], shown)
    print(json.dumps(report, indent=2) if as_json else text)
    if not report["ok"]:
        raise typer.Exit(Failure.exit_status)


def screws(
    text: Annotated[list[str] | None, typer.Argument(help="Part of a name, or a kind.")] = None,
    as_json: AsJson = False,
    shown_in: ShownIn = None,
) -> None:
    """List the screws and nuts that an axis file can name."""
    from passo_host.catalogue import listing

    shown = _units(shown_in)
    parts = listing.search(" ".join(text or []))
    described = {"parts": [listing.described(part) for part in parts]}
    print(json.dumps(described, indent=2) if as_json else listing.as_text(parts, shown))


def select(
    file: File,
    speed: Annotated[
        str | None,
        typer.Option(help="Travel speed wanted. Else axis.max_speed, or what the axis does now."),
    ] = None,
    limit: Annotated[int, typer.Option(help="How many of each kind; 0 lists all.")] = 8,
    self_locking: Annotated[
        bool, typer.Option("--self-locking", help="Only screws that the load cannot turn.")
    ] = False,
    slide: Annotated[bool, typer.Option("--slide", help="For the cross-slide.")] = False,
    as_json: AsJson = False,
    shown_in: ShownIn = None,
) -> None:
    """Rank the catalogue's parts that meet an axis file's duty."""
    from passo_host.report import selection, selection_text

    _require_count(limit)
    shown = _units(shown_in, read_axis(file)[1]["units"])
    wanted = None if speed is None else _speed_mm_min(speed, shown)
    found = selection.select(file, wanted, limit, self_locking, slide)
    text = selection_text.as_text(found, shown, CROSS_SLIDE.prefix if slide else "")
    if as_json:
        print(json.dumps(found, indent=2))
    if not found["parts"]:
        raise Failure(text)
    if not as_json:
        print(text)


def gears(
    pitch: Annotated[str, typer.Argument(help="To cut: 1.25mm, 13tpi, 0.5mod, or a name like M8.")],
    lead: Annotated[str, typer.Option(help="Of the lead screw: 3mm or 16tpi.")],
    gears: Annotated[
        str | None, typer.Option(help="Tooth counts, mini-lathe or south-bend-9. Else the ratio.")
    ] = None,
    pairs: Annotated[int, typer.Option(help="The most pairs in a train, 1 to 3.")] = 2,
    exact: Annotated[bool, typer.Option("--exact", help="Only trains with no error.")] = False,
    any_fit: Annotated[bool, typer.Option("--any-fit", help="Also those that collide.")] = False,
    left: Annotated[bool, typer.Option("--left", help="Opposite in hand to the screw.")] = False,
    limit: Annotated[int, typer.Option(help="How many to list; 0 lists all.")] = 10,
    as_json: AsJson = False,
    shown_in: ShownIn = None,
) -> None:
    """Find the physical change gears that cut a pitch."""
    from passo_host.report import change_gears as change

    shown = _units(shown_in)
    pitch_mm, lead_mm = _pitch_mm("PITCH", pitch, shown), _pitch_mm("--lead", lead, shown)
    understood = change.understood(pitch_mm, lead_mm, shown)
    wanted = {"pitch_mm": float(pitch_mm), "lead_mm": float(lead_mm)}
    wanted |= change.ratio_described(pitch_mm / lead_mm)
    if gears is None:
        text = f"{change.ratio_as_text(wanted)}\n{understood}"
        print(json.dumps(wanted | {"trains": []}) if as_json else text)
        return
    owned = change.parse_gears(gears)
    _require_count(limit)
    if not 1 <= pairs <= change.MAX_PAIRS:
        raise BadInput(f"--pairs must be 1 to {change.MAX_PAIRS}")
    most = change.most_trains(owned, pairs)
    limit = min(limit or most, most)
    if limit > change.MAX_LISTED and not exact:
        raise BadInput(f"That could list {limit} trains: give --exact, or a smaller --limit")
    found = change.search(pitch_mm / lead_mm, owned, pairs, exact=exact, any_fit=any_fit)
    trains = [change.described(train, lead_mm, left) for train in islice(found, limit)]
    if as_json:
        print(json.dumps(wanted | {"trains": trains}))
    if not trains:
        raise Failure(
            f"No train of these gears is exact: leave out --exact to see the nearest. {understood}"
        )
    if not as_json:
        print(change.as_text(trains, shown), understood, sep="\n")


def _speed_mm_min(text: str, shown: "Units") -> float:
    with blaming("--speed"):
        _require_unit(text, shown, "in/min", "mm/min")
        return float(lookup("axis.max_speed").kind.parse(_tidy(text)))


def _require_unit(text: str, shown: "Units", *likely: str) -> None:
    """A bare number is metric, which someone who works in inches would not expect."""
    if shown.is_inch and bare_number(_tidy(text)) is not None:
        raise unclear(_tidy(text), *likely)


def _pitch_mm(name: str, text: str, shown: "Units") -> Fraction:
    from passo.spindle.gearing import parse_pitch
    from passo.standards.names import find

    with blaming(name):
        _require_unit(text, shown, "tpi", "in", "mm")
        try:
            pitch_mm = parse_pitch(_tidy(text)).mm
        except Refused:
            named = find(_tidy(text))
            if not named:
                raise
            pitch_mm = named.pitch_mm * Ratio(named.starts)
        if float(pitch_mm) > _MAX_PITCH_MM:
            raise BadInput(f"no thread is that coarse: give up to {_MAX_PITCH_MM} mm")
    return Fraction(pitch_mm.num, pitch_mm.den)


def _units(asked: str | None, of_file: str = "mm") -> "Units":
    from passo_host.inches.figures import Units

    return Units(of_file if asked is None else units_asked(asked))


def _tidy(text: str) -> str:
    return units.tidy(with_decimal_point(text))


def _require_count(limit: int) -> None:
    if limit < 0:
        raise BadInput("--limit must be 0, for all, or more")
