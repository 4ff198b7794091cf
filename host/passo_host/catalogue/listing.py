"""The catalogue, as `passo screws` shows it."""

from typing import Any

from passo.errors import quoted
from passo.settings.values import Settings
from passo_host.catalogue.names import matching, nearest
from passo_host.catalogue.parts import Part
from passo_host.errors import Failure
from passo_host.inches.figures import METRIC, Units, threads_per_inch
from passo_host.layout import figure, table

_FEW = 6  # parts, each of which then gets its source and notes
_ESTIMATE_MARK = "~"
_PITCH = "pitch"  # not a setting, and shown only in inches
# Each table's title, and its columns' settings, headings and units.
_SIZE = {
    _PITCH: ("TPI", ""),
    "screw.diameter": ("Diameter", "mm"),
    "screw.lead": ("Lead", "mm"),
    "screw.root_diameter": ("Root", "mm"),
}
_COLUMNS = {
    "Sliding screws (screw.part)": _SIZE | {"screw.starts": ("Starts", "")},
    "Sliding nuts (nut.part)": {
        "nut.material": ("Material", ""),
        "nut.area": ("Area", "mm2"),
        "nut.rated_thrust": ("Thrust", "N"),
        "nut.length": ("Length", "mm"),
    },
    "Ball screws, with their nuts (screw.part)": _SIZE
    | {
        "nut.dynamic_load": ("Ca", "N"),
        "nut.static_load": ("C0a", "N"),
        "nut.preload": ("Preload", "N"),
    },
}


def search(text: str) -> list[Part]:
    parts = matching(text)
    if not parts:
        near = nearest(text)
        way_out = f"did you mean {' or '.join(near)}?" if near else "try Tr 20, ball or EFM"
        raise Failure(f"Nothing in the catalogue matches {quoted(text)}: {way_out}")
    return parts


def described(part: Part) -> dict[str, Any]:
    return {
        "name": part.name,
        "source": part.source,
        "settings": part.settings,
        "estimated": part.estimated,
        "accuracy_um": part.accuracy_um,
        "longest_mm": part.longest_mm,
        "notes": part.notes,
    }


def as_text(parts: list[Part], units: Units = METRIC) -> str:
    lines = []
    for title, all_columns in _COLUMNS.items():
        columns = {key: x for key, x in all_columns.items() if key != _PITCH or units.is_inch}
        heading = [
            name if unit in ("", "mm") else f"{name} {units.unit(unit)}"
            for name, unit in columns.values()
        ]
        rows = [
            [part.name, *(_cell(part, key, unit, units) for key, (_, unit) in columns.items())]
            for part in parts
            if _title(part) == title
        ]
        if rows:
            lines += [title, *table([["", *heading], *rows]), ""]
    if len(parts) <= _FEW:
        lines += [f"{part.name}: {units.sentence('. '.join(_facts(part)))}." for part in parts]
        lines.append("")
    lengths = "inches" if units.is_inch else "mm"
    lines.append(f"Lengths are in {lengths}. {_ESTIMATE_MARK} marks an estimate.")
    return "\n".join(lines)


def _title(part: Part) -> str:
    sliding_screws, sliding_nuts, ball_screws = _COLUMNS
    if part.screw:
        return sliding_nuts
    return ball_screws if part.settings["screw.kind"] == "ball" else sliding_screws


def _cell(part: Part, key: str, unit: str, units: Units) -> str:
    settings = Settings(part.settings)
    if key == _PITCH:
        return figure(threads_per_inch(float(settings["screw.lead"]) / settings["screw.starts"]), 4)
    text = settings[key] or ""
    if not isinstance(text, str):
        text = figure(units.value(float(text), unit), digits=4 if units.is_inch else 5)
    return _ESTIMATE_MARK * (key in part.estimated) + text


def _facts(part: Part) -> list[str]:
    accuracy = [f"Lead within {part.accuracy_um:g} um over 300 mm"] if part.accuracy_um else []
    length = [f"Listed up to {part.longest_mm} mm long"] if part.longest_mm else []
    return [part.source, *accuracy, *length, *part.notes]
