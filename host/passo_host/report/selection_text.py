"""What `passo select` found, for people."""

import textwrap

from passo_host.inches.figures import METRIC, Units
from passo_host.layout import figure, table
from passo_host.report import Report
from passo_host.report.text import assumption, margin

_WIDTH = 120
_WORD_COLUMNS = (0, 1, 3, 10, 11)


def as_text(selection: Report, units: Units = METRIC, prefix: str = "") -> str:
    """`prefix` begins the keys of the axis that it is for."""
    speed_mm_min, choices = selection["speed_mm_min"], selection["parts"]
    speed = f" at {units.quantity(speed_mm_min, 'mm/min')}" if speed_mm_min else ", at any speed"
    if not choices:
        locking = selection["self_locking"]
        return (
            f"Nothing {'self-locking ' * locking}in the catalogue moves the load{speed}: lower the "
            f"speed or the load, shorten {prefix}screw.span or use a stronger motor"
            + ". Or leave out --self-locking, and fit a brake"
            * locking
        )
    lines = [
        f"{selection['found']} choices move the load{speed}. The thinnest of each kind come first.",
        *_assumed(selection, units),
        "",
        *_table(choices, units, prefix),
    ]
    notes = {
        "! marks a part that passo check warns of at this speed. --json says why.": "marks",
        "~ marks a part whose figures are estimates.": "estimated",
        "A row that names several parts has the figures of the weakest.": "alike",
    }
    shown = [note for note, key in notes.items() if any(choice[key] for choice in choices)]
    shown += ["--limit 0 lists them all."] * (len(choices) < selection["found"])
    return "\n".join(lines + [""] * bool(shown) + shown)


def _assumed(selection: Report, units: Units) -> list[str]:
    given = [assumption(*item) for item in selection["assumed"].items()]
    if given:
        return [units.sentence(f"This assumes {' and '.join(given)}: give your own.")]
    keys = sorted({key for choice in selection["parts"] for key in choice["assumed"]})
    if keys:
        return [f"This assumes more load for a thicker screw: give {' and '.join(keys)}."]
    return []


def _table(choices: list[Report], units: Units, prefix: str) -> list[str]:
    columns = (
        ("", f"{prefix}screw.part"),
        ("", f"{prefix}nut.part"),
        ("Top", units.unit("mm/min")),
        ("", "Bound by"),
        ("Speed", "margin"),
        ("Load", "margin"),
        ("Static", "safety"),
        ("Stiffness", units.unit("N/um")),
        ("Motor", units.unit("N.m")),
        ("Life", "h"),
        ("", "Locks"),
        ("", "Warned of" * any(choice["marks"] for choice in choices)),
    )
    heading = [list(line) for line in zip(*columns, strict=True)]
    rows = table(heading + [_row(choice, units) for choice in choices], left=_WORD_COLUMNS)
    lines = rows[: len(heading)]
    for choice, row in zip(choices, rows[len(heading) :], strict=True):
        lines += [row, *_alike(choice["alike"])]
    return lines


def _alike(names: list[str]) -> list[str]:
    unbroken = ", ".join(name.replace(" ", "_") for name in names)
    lines = textwrap.wrap(
        unbroken,
        _WIDTH,
        initial_indent="    or ",
        subsequent_indent=" " * 7,
        break_on_hyphens=False,
    )
    return [line.replace("_", " ") for line in lines]


def _row(choice: Report, units: Units) -> list[str]:
    def cell(key: str, unit: str = "") -> str:
        return "" if choice[key] is None else figure(units.value(choice[key], unit))

    return [
        choice["screw"] + " ~" * choice["estimated"],
        choice["nut"] or "",
        units.whole(choice["max_speed_mm_min"], "mm/min"),
        choice["cause"],
        *(margin(choice[key], 1) if choice[key] else "" for key in ("speed_margin", "load_margin")),
        cell("static_safety"),
        cell("stiffness_n_um", "N/um"),
        cell("motor_torque_nm", "N.m"),
        cell("life_h"),
        "yes" if choice["self_locking"] else "no",
        "! " * bool(choice["marks"]) + ", ".join(choice["marks"]),
    ]
