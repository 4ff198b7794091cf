"""A program's lines, read on the host by the board's own reader."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from passo.errors import Refused
from passo.gcode.block import Block
from passo.gcode.state import State
from passo.gcode.turning_block import TurningBlock
from passo.gcode.words import Words
from passo.lengths import NM_PER_MM
from passo.stroke import RAPID, Stroke
from passo_host.operate.program_file import Line, is_gcode


def read(text: str, before: State, reader: type[Block] = TurningBlock) -> Block:
    return reader(Words(text, reader.dialect), before)


def blocks(
    lines: Iterable[Line], state: State, reader: type[Block] = TurningBlock
) -> Iterator[tuple[Line, Block | None, State]]:
    """Each line with the state before it. One that is not G-code, or is refused, has no block."""
    for line in lines:
        block = None
        with suppress(Refused):
            block = read(line.text, state, reader) if is_gcode(line.text) else None
        yield line, block, state
        state = block.state if block else state


def is_cut(stroke: Stroke) -> bool:
    return stroke.kind != RAPID


def work_mm(point: tuple[int, ...], block: Block) -> tuple[float, float]:
    """A machine position as Z and a radius, from the zero that the block moves by."""
    z_nm, x_nm = (nm - zero for nm, zero in zip(point, block.offsets.zero, strict=True))
    return z_nm / NM_PER_MM, x_nm / NM_PER_MM
