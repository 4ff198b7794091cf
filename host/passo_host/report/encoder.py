"""Whether a spindle encoder is fine enough to cut the common threads by."""

from math import ceil
from typing import Any

from passo.ratio import Ratio
from passo.settings.values import Settings
from passo.spindle.gearing import parse_pitch
from passo.tick.scales import MAX_STEPS_PER_COUNT
from passo_host.axis_file import AxisFile

COMMON_THREADS = "0.5 0.7 1 1.25 1.5 2 2.5 3 40tpi 32tpi 24tpi 20tpi 16tpi 13tpi 11tpi 8tpi"
QUADRATURE = "two channels, A and B, in quadrature"

_COARSEST = max(COMMON_THREADS.split(), key=lambda text: float(parse_pitch(text).mm))
_MOST_COUNT_MM = 0.01  # of travel. Between two counts the board can only guess the angle


def counts_per_turn(settings: Settings) -> Ratio:
    """In a turn of the spindle, which may not be a turn of the encoder."""
    return Ratio(4 * settings["spindle.encoder_lines"]) * settings["spindle.teeth"]


def figures(axis: AxisFile) -> dict[str, Any] | None:
    lines = axis.settings["spindle.encoder_lines"]
    if not lines:
        return None
    counts = float(counts_per_turn(axis.settings))
    count_mm = float(parse_pitch(_COARSEST).mm) / counts
    count_steps = count_mm * float(axis.limits.drivetrain.steps_per_mm)
    coarseness = max(count_mm / _MOST_COUNT_MM, count_steps / MAX_STEPS_PER_COUNT)
    return {
        "lines": lines,
        "least_lines": ceil(lines * coarseness),
        "counts_per_turn": counts,
        "count_mm": count_mm,
        "count_steps": count_steps,
    }


def warnings(axis: AxisFile) -> list[str]:
    found = figures(axis)
    if not found or found["lines"] >= found["least_lines"]:
        return []
    return [
        f"The encoder is too coarse: on a thread of {_COARSEST} one count is "
        f"{found['count_mm']:.3g} mm, or {found['count_steps']:.0f} steps. Fit one of "
        f"{found['least_lines']} lines or more, with {QUADRATURE}: a single sensor will not do"
    ]
