"""The sizing report for people: the verdict, the limits, then the figures behind them."""

import re

from passo.settings.axes import CROSS_SLIDE
from passo.settings.kinds import Exact
from passo.settings.schema import lookup
from passo_host.axis_file.slide import HEADING, with_slide_keys
from passo_host.inches.figures import METRIC, PV_UNIT, Units, threads_per_inch
from passo_host.layout import figure, table
from passo_host.report import Report
from passo_host.report.advice import LIFTS_FORCE
from passo_host.report.encoder import QUADRATURE

SLIDE_NAME = HEADING.rstrip(": ")

# Key, label and unit. Those that do not apply are left out.
_FIGURES = {
    "Screw and nut": (
        ("lead_angle_deg", "Lead angle", "degrees"),
        ("efficiency", "Efficiency, {forward}", ""),
        ("running_efficiency", "Efficiency, running", ""),
        ("practical_efficiency", "Efficiency, in practice", ""),
        ("back_efficiency", "Efficiency backward, {backward}", ""),
        ("self_locking", "Self-locking", ""),
        ("pressure_mpa", "Flank pressure", "N/mm2"),
        ("sliding_m_min", "Sliding speed", "m/min"),
        ("pv", "PV", PV_UNIT),
        ("required_area_mm2", "Nut area needed", "mm2"),
        ("sag_mm", "Sag if horizontal", "mm"),
        ("stiffness_n_um", "Axial stiffness", "N/um"),
        ("lead_tolerance_mm", "Lead error over the span, up to", "mm"),
        ("runout_mm", "Runout, up to", "mm"),
    ),
    "Life": (
        ("stroke_mm", "Stroke", "mm"),
        ("ramp_accel_mm_s2", "Ramps at", "mm/s2"),
        ("ramp_share", "Their share of the stroke", ""),
        ("mean_screw_rpm", "Mean speed", "rpm"),
        ("peak_load_n", "Peak load", "N"),
        ("static_safety", "Static safety factor", ""),
        ("mean_load_n", "Mean load", "N"),
        ("life_rev", "Nine nuts in ten outlast", "turns"),
        ("life_km", "", "km"),
        ("life_h", "", "h at that mean speed"),
        ("required_dynamic_load_n", "Rating needed for load.life", "N"),
    ),
    "At the screw": (
        ("screw_torque_nm", "Torque of the thread alone", "N.m"),
        ("preload_torque_nm", "Of which preload", "N.m"),
        ("breakaway_torque_nm", "To break away, with bearings", "N.m"),
        ("running_torque_nm", "To keep running, with bearings", "N.m"),
        ("holding_torque_nm", "To hold the load", "N.m"),
    ),
    "At the motor": (
        ("motor_rpm", "Speed", "rpm"),
        ("motor_torque_nm", "Torque, steady", "N.m"),
        ("accel_torque_nm", "Speeding up at the limit", "N.m"),
        ("decel_torque_nm", "Slowing down at the limit", "N.m"),
        ("power_w", "Power", "W"),
        ("inertia_kg_m2", "Inertia", "kg.m2"),
    ),
}
_UNIT_SUFFIXES = {"_mm": "mm", "_deg": "degrees", "_m_s": "m/s"}
_WORM_LABELS = {
    "efficiency": "Efficiency, running",
    "starting_efficiency": "Efficiency, from rest",
    "back_efficiency": "Efficiency backward, running",
}


def as_text(name: str, report: Report, units: Units = METRIC) -> str:
    """All that is wrong with either axis comes before the figures of both."""
    slide = report["x"]
    lines = [verdict(name, report, units), *_remarks(report, units)]
    if not slide:
        return "\n".join(lines + _details(report, units))
    lines += [verdict(SLIDE_NAME, slide, units), *_remarks(slide, units)]
    lines += _underlined("The carriage") + _details(report, units)
    lines += _underlined("The cross-slide, whose lengths are its own travel and not diameters")
    return "\n".join(lines + _details(slide, units, is_slide=True))


def _underlined(title: str) -> list[str]:
    return ["", title, "=" * len(title)]


def _remarks(report: Report, units: Units) -> list[str]:
    sentences = report["problems"] + report["warnings"] + report["binding_assumptions"]
    return [f"  {units.sentence(sentence)}" for sentence in sentences]


def _details(report: Report, units: Units, is_slide: bool = False) -> list[str]:
    load = units.quantity(report["axial_load_n"], "N")
    sections = {
        "Parts": [
            f"  {part['name']}: {units.sentence('. '.join([part['source'], *part['notes']]))}"
            for part in report["parts"]
        ],
        f"Speed limits, against {report['screw_rpm']:.0f} rpm of the screw": _speeds(report),
        f"Force limits, against a load of {load}": _forces(report, units),
        "Acceleration limits": _accelerations(report, units),
        "Top spindle speed for a thread": _threads(report.get("threads", []), units),
        "Spindle encoder": _encoder(report.get("encoder")),
        **_figures(report, units, is_slide),
        "Safety factors, which the file may raise": [
            f"  {key} = {factor:g}" for key, factor in report["safety_factors"].items()
        ],
        "Assumed": _assumed(report, units),
    }
    return [line for title, body in sections.items() if body for line in ("", title, *body)]


def margin(allowed: float, asked: float) -> str:
    if not asked:
        return ""
    if allowed >= 2 * asked:
        return f"x{figure(allowed / asked)}"
    return f"{round(100 * (allowed / asked - 1)):+}%"


def assumption(key: str, text: str) -> str:
    """With the key's unit after a number that begins it."""
    number, space, rest = text.partition(" ")
    if re.fullmatch(r"[\d.]+(e[-+]\d+)?", number):
        kind = lookup(key).kind
        unit = kind.dimension.base if isinstance(kind, Exact) else ""
        unit = PV_UNIT if key.removeprefix(CROSS_SLIDE.prefix) == "nut.pv" else unit
        number = f"{number} {unit}".rstrip()
    return f"{key} = {number}{space}{rest}"


def verdict(name: str, report: Report, units: Units) -> str:
    """The line that says OK or not. The carriage's speaks for the cross-slide too."""
    slide = report.get("x")
    if not report["ok"]:
        return f"{name}: NOT OK" + ("" if report["problems"] else ", because of the cross-slide")
    is_partial = report["unchecked"] or (slide and slide["unchecked"])
    line = f"{name}: OK" + (" as far as it could be checked" if is_partial else "")
    if report["bound_by"]:
        speed = units.quantity(report["max_speed_mm_min"], "mm/min")
        is_sliding = report["cause"] == "sliding_speed"
        cause = "the nut's top sliding speed" if is_sliding else report["bound_by"]
        line += f", up to {report['max_screw_rpm']:.0f} rpm or {speed} (bound by {cause})"
    if report["accel_bound_by"]:
        accel = units.quantity(report["max_accel_mm_s2"], "mm/s2")
        line += f", and {accel} ({report['accel_bound_by']})"
    return line


def _speeds(report: Report) -> list[str]:
    limits = {name: rpm for name, rpm in report["rpm_limits"].items() if rpm is not None}
    rows = [
        [
            name,
            f"{limits[name]:.0f} rpm",
            margin(limits[name], report["screw_rpm"]),
            "binds" if name == report["bound_by"] else "",
            "lift with " + report["would_lift"][name],
        ]
        for name in sorted(limits, key=limits.__getitem__)
    ]
    return table(rows, left=(0, 3, 4))


def _forces(report: Report, units: Units) -> list[str]:
    limits = sorted(report["force_limits"].items(), key=lambda limit: limit[1])
    rows = [
        [
            name,
            units.quantity(force_n, "N"),
            margin(force_n, report["axial_load_n"]),
            "lift with " + LIFTS_FORCE[name],
        ]
        for name, force_n in limits
    ]
    return table(rows, left=(0, 3))


def _accelerations(report: Report, units: Units) -> list[str]:
    limits = sorted(report["accel_limits"].items(), key=lambda limit: limit[1])
    binds = f"binds  lift with {report['would_lift_accel']}"
    rows = [
        [name, units.quantity(accel, "mm/s2"), binds if name == report["accel_bound_by"] else ""]
        for name, accel in limits
    ]
    return table(rows, left=(0, 2))


def _threads(threads: list[Report], units: Units) -> list[str]:
    rows = []
    for unit in (("tpi", "metric") if units.is_inch else ("mm", "tpi")) if threads else ():
        chosen = [thread for thread in threads if ("tpi" in thread["pitch"]) == (unit == "tpi")]
        rows.append([unit, *(thread["pitch"].removesuffix("tpi") for thread in chosen)])
        rows.append(["  rpm", *(str(thread["max_spindle_rpm"] or "-") for thread in chosen)])
    return table(rows)


def _encoder(encoder: Report | None) -> list[str]:
    if not encoder:
        return []
    return [
        f"  It must have {QUADRATURE}",
        f"  {encoder['lines']} lines give {encoder['counts_per_turn']:g} counts a spindle turn. "
        f"Common threads need {encoder['least_lines']} lines or more",
    ]


def _assumed(report: Report, units: Units) -> list[str]:
    binding, lines = report["speed_assumes"] + report["accel_assumes"], []
    for key, text in report["assumed"].items():
        way_out = report["would_replace"].get(key)
        note = f"  ({'binds' if key in binding else 'cautious'}: give {way_out})" if way_out else ""
        lines.append(f"  {units.sentence(assumption(key, text))}{note}")
    return lines


def _figures(report: Report, units: Units, is_slide: bool) -> dict[str, list[str]]:
    # Forward and backward are on different friction, so backward can be the greater.
    is_ball = report["practical_efficiency"] is not None
    forward, backward = ("in theory", "in theory") if is_ball else ("from rest", "running")

    def worded(label: str) -> str:
        label = label.format(forward=forward, backward=backward)
        return with_slide_keys(label) if is_slide else label

    sections = {
        title: [
            _line(worded(label), report[key], unit, units)
            for key, label, unit in rows
            if report[key] is not None
        ]
        for title, rows in _FIGURES.items()
    }
    worm = report["worm"] or {}
    sections["Worm stage"] = [_worm_line(key, value, units) for key, value in worm.items()]
    return sections


def _worm_line(key: str, value: float, units: Units) -> str:
    if units.is_inch and key.endswith("module_mm"):
        key, value = key.replace("module_mm", "diametral_pitch"), threads_per_inch(value)
    suffix = next((suffix for suffix in _UNIT_SUFFIXES if key.endswith(suffix)), "")
    label = _WORM_LABELS.get(key) or key.removesuffix(suffix).replace("_", " ").capitalize()
    return _line(label, value, _UNIT_SUFFIXES.get(suffix, ""), units, digits=4)


def _line(label: str, value: float, unit: str, units: Units, digits: int = 3) -> str:
    if isinstance(value, bool):
        text = "yes" if value else "no"
    else:
        text = figure(units.value(value, unit), digits)
    return f"  {label:<32}{text:>9} {units.unit(unit)}".rstrip()
