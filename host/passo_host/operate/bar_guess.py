"""A bar that suits a program, judged from its cuts. They are taken to be on the outside."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from passo.gcode.state import State
from passo.stroke import Stroke
from passo_host.operate.program_file import Line
from passo_host.operate.reading import blocks, is_cut, work_mm

_FIRST_CUT_MM = 0.5
_FACING_MM = 0.3
_THREAD_DEPTH = 0.6134  # of the pitch
_LONGEST_APPROACH_MM = 10
_TO_THE_CHUCK_MM = 5

Point = tuple[float, float]  # Z and radius, from the work zero


class Bar(NamedTuple):
    diameter_mm: float
    length_mm: float
    end_z_mm: float  # from the work zero


def guess_bar(lines: Iterable[Line], state: State) -> Bar | None:
    """None if nothing is cut."""
    low_mm, high_mm, faced_mm = math.inf, -math.inf, -math.inf
    for start, end, _ in _cuts(lines, state):
        low_mm, high_mm = min(low_mm, start[0], end[0]), max(high_mm, start[0], end[0])
        if start[0] == end[0] and end[1] < start[1] / 4:
            faced_mm = max(faced_mm, end[0])
    if low_mm > high_mm:
        return None
    is_zero_at_end = low_mm < 0 and high_mm <= _LONGEST_APPROACH_MM
    end_mm = 0 if is_zero_at_end else high_mm - 1
    end_mm = max(end_mm, faced_mm + _FACING_MM)
    radius_mm = max(_radius_mm(_cuts(lines, state), end_mm), _FIRST_CUT_MM)
    length_mm = math.ceil(max(end_mm - low_mm, 0) + _TO_THE_CHUCK_MM)
    return Bar(round(2 * radius_mm, 1), length_mm, end_mm)


def _radius_mm(cuts: Iterable[tuple[Point, Point, Stroke]], end_mm: float) -> float:
    turned_mm = plunged_mm = 0.0
    threaded_mm = clear_mm = math.inf
    for number, (start, end, stroke) in enumerate(cuts):
        if min(start[0], end[0]) >= end_mm:
            continue
        if number == 0 and start[0] < end_mm and start[1] > end[1]:
            clear_mm = start[1]  # the tool came there at a rapid
        if stroke.lead_mm:
            threaded_mm = min(threaded_mm, end[1] + _THREAD_DEPTH * float(stroke.lead_mm))
        elif abs(end[0] - start[0]) > abs(end[1] - start[1]):
            turned_mm = max(turned_mm, max(start[1], end[1]) + _FIRST_CUT_MM)
        else:
            plunged_mm = max(plunged_mm, max(start[1], end[1]) - _FIRST_CUT_MM)
    return min(turned_mm or (threaded_mm if threaded_mm < math.inf else plunged_mm), clear_mm)


def _cuts(lines: Iterable[Line], state: State) -> Iterator[tuple[Point, Point, Stroke]]:
    for _, block, before in blocks(lines, state):
        if block:
            start = work_mm(before.at, block)
            for stroke in block.outline:
                end = work_mm(stroke.end, block)
                if is_cut(stroke):
                    yield start, end, stroke
                start = end
