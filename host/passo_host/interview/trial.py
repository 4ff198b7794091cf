"""Settings tried on the simulated board, and its limits in a few lines for their owner."""

from passo.errors import NO_SETTINGS, OUT_OF_RANGE, Refused
from passo.mechanics.limits import Limits
from passo.settings.axes import CROSS_SLIDE
from passo.settings.values import Settings
from passo_host.axis_file import axis_of
from passo_host.inches.replies import sentence_in_inches
from passo_host.layout import table
from passo_host.protocol import fields, sentences
from passo_host.report.slips import likely_slips
from passo_host.resources import load_board
from passo_host.sim.lathe import SimulatedLathe

_COMMON_THREADS = {
    "mm": {"M6": "1 mm", "M8": "1.25 mm", "M10": "1.5 mm", "M16": "2 mm", "M24": "3 mm"},
    "inch": {"10-32": "32 TPI", "1/4-20": "20 TPI", "1/2-13": "13 TPI", "1-8": "8 TPI"},
}


def limits_of(settings: Settings) -> list[str]:
    """In the settings' own units. Raises Refused if a board would not run on them."""
    axis = axis_of("", settings, load_board(settings["board"]), [])
    if refusals := axis.refusals():
        raise Refused(OUT_OF_RANGE, *refusals)
    lathe = SimulatedLathe(axis)
    if lathe.ask("status")["state"] == "unconfigured":
        raise Refused(NO_SETTINGS, *sentences(lathe.greeting)[1:])
    lines = [_top_speed(axis.limits, settings["units"])]
    if "spindle.encoder_lines" in settings:
        lines += _spindle_speeds(lathe, _COMMON_THREADS[settings["units"]])
    else:
        lines.append("With no encoder it can move and jog, but not cut a thread or feed.")
    lines += [f"{sentence}." for sentence in axis.limits.assumptions()]
    if axis.slide:
        lines.append(CROSS_SLIDE.about(_top_speed(axis.slide.limits, settings["units"])))
        lines += [CROSS_SLIDE.about(f"{sentence}.") for sentence in axis.slide.limits.assumptions()]
    return lines


def warnings_of(settings: Settings) -> list[str]:
    return likely_slips(axis_of("", settings, load_board(settings["board"]), []))


def _top_speed(limits: Limits, units: str) -> str:
    sentence = (
        f"Top speed: {limits.max_speed_mm_min:.0f} mm/min, with the screw at "
        f"{limits.max_screw_rpm:.0f} rpm. {limits.binding()} sets it."
    )
    return sentence_in_inches(sentence) if units == "inch" else sentence


def _spindle_speeds(lathe: SimulatedLathe, threads: dict[str, str]) -> list[str]:
    rows, causes = [["Thread", "Pitch", "Top spindle speed"]], []
    for name, pitch in threads.items():
        replies = lathe.send(f"thread {pitch}", "off", "wait")
        top_rpm = fields(replies, "THREAD").get("max_spindle_rpm")
        rows.append([name, pitch, f"{top_rpm} rpm" if top_rpm else "cannot be cut"])
        causes += [] if top_rpm else sentences(replies)
    return table(rows, left=(0, 1)) + [f"{cause}." for cause in causes[:1]]
