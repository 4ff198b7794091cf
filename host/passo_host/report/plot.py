"""The sizing report as a picture: the motor, the nut and the shaft, each with the machine on it."""

from pathlib import Path
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from passo.mechanics.screw import Screw
from passo.mechanics.sliding_nut import SlidingNut
from passo.settings.kinds import Choice
from passo.settings.schema import lookup
from passo_host.axis_file import AxisFile
from passo_host.axis_file.slide import with_slide_keys
from passo_host.inches.figures import METRIC, PV_UNIT, Units
from passo_host.layout import figure
from passo_host.plot_file import save_plot
from passo_host.report import Report, life_figures
from passo_host.report.text import SLIDE_NAME, verdict
from passo_host.report.torque_figures import Torques

_LIMIT, _LOAD, _RAMP, _OTHER = "tab:blue", "tab:orange", "tab:green", "0.6"
_USUAL_SPAN_MM = 1000


def draw(path: Path, axis: AxisFile, report: Report, title: str, units: Units = METRIC) -> None:
    save_plot(picture(axis, report, title, units), path, dpi=100)


def picture(axis: AxisFile, report: Report, title: str, units: Units) -> Figure:
    page = Figure(figsize=(15, 5.4 * (2 if axis.slide else 1)), layout="constrained")
    if not axis.slide:
        _row(page, axis, report, title, units)
        return page
    rows = page.add_gridspec(2, 1)
    _row(page.add_subfigure(rows[0]), axis, report, title, units)
    of_slide = page.add_subfigure(rows[1])
    _row(of_slide, axis.slide, report["x"], verdict(SLIDE_NAME, report["x"], units), units)
    for note in (note for axes in of_slide.axes for note in axes.texts):
        note.set_text("\n".join(with_slide_keys(note.get_text().splitlines())))
    return page


def _row(
    page: Figure | SubFigure, axis: AxisFile, report: Report, title: str, units: Units
) -> None:
    # A file's name may hold bytes that are no text, and the font engine takes only text.
    page.suptitle(title.encode(errors="replace").decode(), parse_math=False)
    left, middle, right = page.subplots(1, 3)
    _torque(left, axis, report, units)
    nut = axis.limits.drivetrain.nut
    if isinstance(nut, SlidingNut):
        _pv(middle, nut, report, units)
    else:
        _life(middle, axis, report, units)
    _critical_speed(right, axis, report, units)
    for axes in page.axes:
        if axes.get_legend_handles_labels()[0]:
            axes.grid(alpha=0.3)
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2, frameon=False)


def _torque(axes: Axes, axis: AxisFile, report: Report, units: Units) -> None:
    train, margin = axis.limits.drivetrain, axis.settings["motor.margin"]
    axes.set(title="Torque against speed", xlabel="Motor, rpm")
    axes.set(ylabel=f"Torque at the motor, {units.unit('N.m')}")
    per_nm = units.value(1, "N.m")
    top_rpm = 1.1 * report["motor_rpm"] or 1000
    if train.motor:
        rpms, torques_nm = np.array([*train.motor.curve, (train.motor.curve[-1][0], 0)]).T
        label = "Motor, assumed" if "motor.torque_curve" in train.assumed else "Motor"
        axes.plot(rpms, per_nm * torques_nm, color=_OTHER, label=label)
        _allowed(axes, rpms, per_nm * margin * torques_nm, f"Allowed ({margin:.0%})")
        top_rpm = max(top_rpm, 1.03 * rpms[-1])
    rpms = np.linspace(0, top_rpm, 200)
    loads = [Torques(axis.settings, train, rpm / train.motor_turns_per_turn) for rpm in rpms]
    axes.plot(rpms, [per_nm * load.motor_nm for load in loads], color=_LOAD, label="Steady load")
    if train.worm:
        from_rest = per_nm * train.steady_torque_nm
        axes.axhline(from_rest, color=_LOAD, linestyle=":", label="Load from rest")
    if report["accel_torque_nm"]:
        label = f"Accelerating at {units.quantity(report['max_accel_mm_s2'], 'mm/s2')}"
        ramp_rpms = 0, axis.limits.max_screw_rpm * train.motor_turns_per_turn
        axes.plot(ramp_rpms, [per_nm * report["accel_torque_nm"]] * 2, "--", c=_RAMP, label=label)
    _operating_point(axes, report, report["motor_rpm"], per_nm * report["motor_torque_nm"])
    axes.set(xlim=(0, top_rpm), ylim=(0, None))


def _pv(axes: Axes, nut: SlidingNut, report: Report, units: Units) -> None:
    axes.set(title="The nut's PV chart", xlabel=f"Sliding, {units.unit('m/min')}")
    axes.set(ylabel=f"Flank pressure, {units.unit('N/mm2')}")
    if report["rpm_limits"]["pv"] is None:
        _explain(axes, "Needs the nut's size")
        return
    pv = units.value(nut.pv, PV_UNIT)
    top_speed = units.value(nut.max_sliding_m_min, "m/min")
    own_speed = units.value(report["sliding_m_min"], "m/min")
    top_pressure = units.value(nut.material.max_pressure_mpa, "N/mm2")
    own_pressure = units.value(report["pressure_mpa"], "N/mm2")
    speeds = np.linspace(top_speed / 1000, top_speed, 1000)
    pressures = np.minimum(top_pressure, pv / speeds)
    _allowed(axes, np.append(speeds, top_speed), np.append(pressures, 0), "Allowed")
    right = max(1.5 * top_speed, 1.1 * own_speed)
    speeds = np.geomspace(top_speed / 1000, right, 200)
    axes.plot(speeds, pv / speeds, "--", color=_OTHER, zorder=1, label=f"PV = {figure(pv)}")
    _operating_point(axes, report, own_speed, own_pressure)
    axes.set(xlim=(0, right), ylim=(0, max(1.3 * top_pressure, 1.1 * own_pressure)))


def _life(axes: Axes, axis: AxisFile, report: Report, units: Units) -> None:
    """A ball nut has no PV limit. Its life takes that chart's place."""
    axes.set(title="The ball nut's life", xlabel=f"Mean load, {units.unit('N')}")
    axes.set(ylabel=f"Travel, {units.unit('km')}")
    if not report["life_km"]:
        _explain(axes, "Needs nut.dynamic_load and a load")
        return
    rating_n = axis.settings["nut.dynamic_load"] / axis.settings["load.shock_factor"]
    rating, mean = units.value(rating_n, "N"), units.value(report["mean_load_n"], "N")
    loads = np.geomspace(min(mean / 2, rating / 20), max(rating, 1.5 * mean))
    lead = units.value(axis.limits.drivetrain.screw.lead_mm / 1e6, "km")
    lives = [life_figures.life_rev(rating, load) * lead for load in loads]
    axes.loglog(loads, lives, color=_LIMIT, label="Nine in ten outlast")
    share = life_figures.MOST_MEAN_SHARE
    axes.axvline(share * rating, color=_OTHER, linestyle="--", label=f"{share:.0%} of Ca")
    _operating_point(axes, report, mean, units.value(report["life_km"], "km"))


def _critical_speed(axes: Axes, axis: AxisFile, report: Report, units: Units) -> None:
    axes.set(title="Critical speed against span", xlabel=f"Span, {units.unit('mm')}")
    axes.set(ylabel="Allowed, screw rpm")
    own_mm = axis.limits.drivetrain.screw.span_mm
    spans_mm = np.linspace(0.4, 2.5) * (own_mm or _USUAL_SPAN_MM)
    spans = units.value(1, "mm") * spans_mm
    all_ends = cast(Choice, lookup("screw.ends").kind).words
    for ends, dashes in zip(all_ends, (":", "-.", "--", "-"), strict=True):
        screw = Screw(axis.settings.with_value("screw.ends", ends))
        rpms = []
        for span_mm in spans_mm:
            screw.span_mm = span_mm
            rpms.append(screw.allowed_whip_rpm())
        if ends == axis.settings["screw.ends"]:
            _allowed(axes, spans, np.array(rpms), f"{ends} (yours)")
        else:
            axes.plot(spans, rpms, dashes, color=_OTHER, linewidth=1, label=ends)
    if own_mm and report["screw_rpm"]:
        _operating_point(axes, report, units.value(own_mm, "mm"), report["screw_rpm"])
    axes.set(yscale="log", xlim=(spans[0], spans[-1]))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:.8g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def _allowed(axes: Axes, x: np.ndarray, y: np.ndarray, label: str) -> None:
    axes.plot(x, y, color=_LIMIT, linewidth=2, label=label)
    axes.fill_between(x, y, color=_LIMIT, alpha=0.1)


def _operating_point(axes: Axes, report: Report, x: float, y: float) -> None:
    label = f"At {report['screw_rpm']:.0f} rpm of the screw"
    axes.plot(x, y, "o", color="tab:red" if report["problems"] else "black", label=label, zorder=5)


def _explain(axes: Axes, sentence: str) -> None:
    axes.text(0.5, 0.5, sentence.replace(" and ", "\nand "), ha="center", va="center")
    axes.set(xticks=[], yticks=[])
