"""The board's own table of standard threads, searched and laid out."""

import re
from typing import TYPE_CHECKING, Any

from passo.errors import quoted
from passo.settings.units import INCH_MM, tidy
from passo.standards.names import find
from passo.standards.standard_thread import StandardThread, entries_of, name_of
from passo.standards.tables import SERIES
from passo_host.errors import BadInput
from passo_host.layout import table

if TYPE_CHECKING:
    from passo.standards.standard_thread import Entry

_OTHER_WORDS = {"M": "metric", "G": "bsp bspp pipe", "R": "bsp bspt pipe", "NPT": "pipe"}
_LENGTHS = ("major_mm", "minor_mm", "depth_mm", "inside_minor_mm", "inside_depth_mm")
_HEADINGS = ["Name", "Pitch", "Angle", "Major", "Minor", "Depth", "Bore of nut", "Depth in nut", ""]


def search(text: str) -> "list[Entry]":
    entries = [entry for series in SERIES for entry in entries_of(series) if entry[2] != "0"]
    found = [entry for entry in entries if all(_has(entry, word) for word in text.lower().split())]
    if found:
        return found
    named = find(tidy(text))  # which refuses a near miss, with the nearest
    if not named:
        raise BadInput(f"no thread is called {quoted(text)}: try M8, 1/4, UNF or pipe")
    return [entry for entry in entries if name_of(entry) == named.name]


def names_by_series() -> dict[str, list[str]]:
    """To pick from. The many fine metric threads are a series of their own."""
    names: dict[str, list[str]] = {}
    for series in SERIES:
        sizes = set()
        for entry in entries_of(series):
            is_fine = series == "M" and entry[1] in sizes
            sizes.add(entry[1])
            if entry[2] != "0":
                names.setdefault("M fine" if is_fine else series, []).append(name_of(entry))
    return names


def described(entry: "Entry") -> dict[str, Any]:
    outside, inside = StandardThread(entry), StandardThread(entry, inside=True)
    return {
        "name": outside.name,
        "form": outside.form,
        "angle_deg": outside.angle_deg,
        "pitch_mm": float(outside.pitch_mm),
        "tpi": None if outside.series in ("M", "Tr", "BA") else float(entry[2]),
        "taper": f"1:{outside.taper}" if outside.taper else None,
        "major_mm": outside.major_mm,
        "minor_mm": outside.minor_mm,
        "depth_mm": outside.depth_mm,
        "inside_major_mm": inside.face_major_mm,
        "inside_minor_mm": inside.face_major_mm - 2 * inside.depth_mm,
        "inside_depth_mm": inside.depth_mm,
    }


def as_text(threads: list[dict[str, Any]], in_inches: bool) -> str:
    unit, unit_mm, places = ("inches", float(INCH_MM), 4) if in_inches else ("mm", 1, 3)
    rows = [
        [
            thread["name"],
            f"{thread['tpi']:g} tpi" if thread["tpi"] else f"{thread['pitch_mm']:g} mm",
            f"{thread['angle_deg']:g}",
            *(f"{thread[key] / unit_mm:.{places}f}" for key in _LENGTHS),
            f"taper {thread['taper']}" if thread["taper"] else "",
        ]
        for thread in threads
    ]
    note = f"Basic sizes in {unit}, without tolerances. A depth is radial."
    return "\n".join([*table([_HEADINGS, *rows], left=(0, 8)), note])


def _has(entry: "Entry", word: str) -> bool:
    """A series, a form, a size, or the start of a name: M1 is not the start of M10."""
    series, size = entry[:2]
    if word in (
        series.lower(),
        size,
        size.lstrip("#"),
        SERIES.get(series)[0],
        *_OTHER_WORDS.get(series, "").split(),
    ):
        return True
    name = name_of(entry).lower().replace(" ", "")
    return bool(re.match(re.escape(word) + r"($|[a-z]|-[\d.]+[a-z])", name)) and not word.isalpha()
