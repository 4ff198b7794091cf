"""The sizing report: the firmware's own limits, and the figures behind them."""

import math
from typing import Any

from passo.errors import Refused
from passo.lathe.specify import drive_for
from passo.mechanics.ball_nut import BallNut
from passo.mechanics.figures import SPEED_LIMITS
from passo.mechanics.sliding_nut import SlidingNut
from passo.spindle.gearing import Gearing, parse_pitch
from passo_host.axis_file import AxisFile
from passo_host.axis_file.slide import with_slide_keys
from passo_host.report import (
    advice,
    assumptions,
    encoder,
    life_figures,
    shaft_figures,
    slips,
    worm_figures,
)
from passo_host.report.torque_figures import Torques

Report = dict[str, Any]

_BALL_NUT_FIELDS = (
    "practical_efficiency preload_torque_nm stroke_mm ramp_accel_mm_s2 ramp_share mean_screw_rpm "
    "peak_load_n mean_load_n static_safety life_rev life_km life_h required_dynamic_load_n"
)


def sizing(axis: AxisFile, screw_rpm: float | None = None) -> Report:
    """The report, at `screw_rpm` or else at top speed. A figure that does not apply is None.

    The cross-slide's is under `x`, always at its top speed. Only `ok` speaks for both.
    """
    report: Report = _of_one_axis(axis, screw_rpm, slips.of_carriage(axis)) | {
        "encoder": encoder.figures(axis),
        "threads": _threads(axis) if axis.limits.max_screw_rpm else [],
        "x": None,
    }
    if axis.slide:
        report["x"] = with_slide_keys(_of_one_axis(axis.slide, None, slips.of_slide(axis.slide)))
        report["ok"] = report["ok"] and report["x"]["ok"]
    return report


def _of_one_axis(axis: AxisFile, screw_rpm: float | None, own_slips: list[str]) -> Report:
    limits = axis.limits
    rpm = limits.max_screw_rpm if screw_rpm is None else screw_rpm
    problems = list(limits.problems)
    if limits.bound_by and rpm > limits.max_screw_rpm:
        problems.append(
            f"{rpm:g} rpm is too fast. {limits.binding()} is {limits.max_screw_rpm:.1f} rpm"
        )
    found = figures(axis, rpm)
    unchecked = [f"Not checked: {x}" for x in limits.unchecked + advice.unchecked(axis)]
    return {
        "ok": not problems,
        "problems": problems,
        "warnings": [*own_slips, *advice.concerns(axis, found).values(), *unchecked],
        "unchecked": limits.unchecked,
        "assumed": assumptions.assumed(axis),
        "speed_assumes": limits.speed_assumes,
        "accel_assumes": limits.accel_assumes,
        "binding_assumptions": list(limits.assumptions()),
        "would_replace": assumptions.would_replace(axis),
        "parts": [
            {"name": part.name, "source": part.source, "notes": part.notes} for part in axis.parts
        ],
        **found,
        "would_lift": advice.would_lift(axis),
        "would_lift_accel": advice.would_lift_accel(axis),
        "safety_factors": _safety_factors(axis),
    }


def figures(axis: AxisFile, screw_rpm: float) -> Report:
    nut = axis.limits.drivetrain.nut
    return {
        "screw_rpm": screw_rpm,
        **_limits(axis),
        **_shaft(axis),
        **_sliding_nut(nut, axis.limits.drivetrain.load_n, screw_rpm),
        **_ball_nut(axis, screw_rpm),
        **_drive(axis, screw_rpm),
        "worm": _worm(axis, screw_rpm),
    }


def _limits(axis: AxisFile) -> Report:
    limits = axis.limits
    return {
        "max_screw_rpm": limits.max_screw_rpm if limits.bound_by else None,
        "bound_by": limits.bound_by or None,
        "cause": limits.cause or None,
        "rpm_limits": {name: limits.rpm.get(name) for name in SPEED_LIMITS},
        "max_speed_mm_min": limits.max_speed_mm_min if limits.bound_by else None,
        "max_accel_mm_s2": limits.max_accel_mm_s2 if limits.accel_bound_by else None,
        "accel_bound_by": limits.accel_bound_by or None,
        "accel_limits": limits.accel_mm_s2,
        "axial_load_n": limits.drivetrain.load_n,
        "force_limits": limits.force_n,
        "buckling_n": limits.force_n.get("buckling"),
    }


def _safety_factors(axis: AxisFile) -> dict[str, float]:
    screw = axis.limits.drivetrain.screw
    factors = {
        "screw.speed_safety": screw.speed_safety,
        "screw.buckling_safety": screw.buckling_safety,
    }
    keys = ("nut.static_safety", "load.shock_factor") if screw.is_ball else ()
    return factors | {key: axis.settings[key] for key in keys}


def _shaft(axis: AxisFile) -> Report:
    screw = axis.limits.drivetrain.screw
    report: Report = dict.fromkeys(("sag_mm", "stiffness_n_um", "lead_tolerance_mm", "runout_mm"))
    if screw.span_mm:
        report["sag_mm"] = shaft_figures.sag_mm(screw)
        report["stiffness_n_um"] = shaft_figures.axial_stiffness_n_um(axis.settings, screw)
        for part in axis.parts:
            if part.accuracy_um:
                report["lead_tolerance_mm"] = part.accuracy_um / 1000 * max(1, screw.span_mm / 300)
                listed = (mm for most, mm in part.runout_mm.items() if screw.length_mm <= most)
                report["runout_mm"] = next(listed, None)
    return report | {"lead_angle_deg": math.degrees(screw.lead_angle_rad)}


def _sliding_nut(nut: BallNut | SlidingNut, load_n: float, rpm: float) -> Report:
    report: Report = dict.fromkeys(("pressure_mpa", "sliding_m_min", "pv", "required_area_mm2"))
    if isinstance(nut, SlidingNut):
        report["sliding_m_min"] = nut.path_mm * rpm / 1000
        report["required_area_mm2"] = load_n / nut.material.max_pressure_mpa
        if nut.area_mm2:
            report["pressure_mpa"] = load_n / nut.area_mm2
            report["pv"] = report["pressure_mpa"] * report["sliding_m_min"]
    return report


def _ball_nut(axis: AxisFile, rpm: float) -> Report:
    settings, train = axis.settings, axis.limits.drivetrain
    report: Report = dict.fromkeys(_BALL_NUT_FIELDS.split())
    if not isinstance(train.nut, BallNut):
        return report
    cycle = life_figures.Cycle(settings, axis.limits, rpm)
    report |= {
        "practical_efficiency": train.nut.practical_efficiency,
        "preload_torque_nm": train.nut.preload_torque_nm,
        "stroke_mm": cycle.stroke_mm or None,
        "ramp_accel_mm_s2": cycle.accel_mm_s2 or None,
        "ramp_share": cycle.ramp_share or None,
        "mean_screw_rpm": cycle.mean_rpm,
        "peak_load_n": cycle.peak_load_n,
        "mean_load_n": cycle.mean_load_n,
    }
    wearing_n, rev_per_h = settings["load.shock_factor"] * cycle.mean_load_n, 60 * cycle.mean_rpm
    if settings["nut.static_load"] and cycle.peak_load_n:
        report["static_safety"] = settings["nut.static_load"] / cycle.peak_load_n
    if settings["nut.dynamic_load"] and wearing_n:
        life_rev = life_figures.life_rev(settings["nut.dynamic_load"], wearing_n)
        report["life_rev"] = life_rev
        report["life_km"] = life_rev * train.screw.lead_mm / 1e6
        report["life_h"] = life_rev / rev_per_h if rpm else None
    if settings["load.life"] and rpm:
        wanted_rev = rev_per_h * settings["load.life"]
        report["required_dynamic_load_n"] = life_figures.required_rating_n(wearing_n, wanted_rev)
    return report


def _drive(axis: AxisFile, rpm: float) -> Report:
    limits, train = axis.limits, axis.limits.drivetrain
    nut, torques = train.nut, Torques(axis.settings, train, rpm)
    accel_mm_s2 = limits.max_accel_mm_s2
    return {
        "efficiency": nut.efficiency,
        "running_efficiency": torques.running_efficiency,
        "back_efficiency": nut.back_efficiency,
        "self_locking": isinstance(nut, SlidingNut) and not nut.back_efficiency,
        "runs_back": train.runs_back,
        "screw_torque_nm": nut.torque_nm(train.load_n),
        "running_torque_nm": torques.running_nm,
        "breakaway_torque_nm": torques.breakaway_nm,
        "holding_torque_nm": torques.holding_nm,
        "motor_rpm": rpm * train.motor_turns_per_turn,
        "motor_torque_nm": torques.motor_nm,
        "accel_torque_nm": torques.speeding_up_nm(accel_mm_s2) if accel_mm_s2 else None,
        "decel_torque_nm": torques.slowing_down_nm(accel_mm_s2) if accel_mm_s2 else None,
        "power_w": torques.power_w,
        "inertia_kg_m2": train.inertia_kg_m2,
    }


def _worm(axis: AxisFile, screw_rpm: float) -> Report | None:
    worm = axis.limits.drivetrain.worm
    if not worm:
        return None
    running = worm_figures.RunningWorm(worm, screw_rpm)
    return {
        "rpm": running.rpm,
        "sliding_m_s": running.sliding_m_s,
        "friction": running.friction,
        "efficiency": running.efficiency,
        "starting_efficiency": worm.starting_efficiency,
        "back_efficiency": running.back_efficiency,
        "self_locking": not running.back_efficiency,
        "holds_at_rest": worm.holds_at_rest,
        **worm_figures.geometry(worm),
    }


def _threads(axis: AxisFile) -> list[Report]:
    return [
        {"pitch": text, "max_spindle_rpm": _top_spindle_rpm(axis, text)}
        for text in encoder.COMMON_THREADS.split()
    ]


def _top_spindle_rpm(axis: AxisFile, pitch_text: str) -> int | None:
    """As the board will answer, encoder and all, if the file says enough to ask it."""
    settings, pitch = axis.settings, parse_pitch(pitch_text)
    if "spindle.encoder_lines" not in settings or "motor.steps_per_rev" not in settings:
        return int(axis.limits.max_speed_mm_min / float(pitch.mm))
    counts_per_turn = encoder.counts_per_turn(settings)
    try:
        return Gearing(pitch, 1, False, drive_for(axis.limits), counts_per_turn).top_rpm
    except Refused:
        return None
