"""One standard thread: its pitch, its form and its basic diameters, without any tolerance."""

from passo.hints import Iterator
from passo.ratio import Ratio
from passo.settings.units import INCH_MM, PLAIN
from passo.standards.clearance import clearance_mm
from passo.standards.tables import SERIES, groups_of, nominal

TYPE_CHECKING = False
if TYPE_CHECKING:
    Entry = tuple[str, str, str, list[str]]  # the series, size and pitch, and the table's figures

_INCH_MM = 25.4
_PIPE_TAPER = 16  # of length, for 1 of diameter


def entries_of(series: str) -> "Iterator[Entry]":
    for group in groups_of(series):
        sizes, pitches, *figures = group.split(":")
        for size in sizes.split(","):
            for pitch in pitches.split(","):
                yield series, size, pitch, figures


def name_of(entry: "Entry") -> str:
    return SERIES.get(entry[0])[-1].format(entry[1], entry[2])


class StandardThread:
    def __init__(self, entry: "Entry", inside: bool = False, starts: int = 1) -> None:
        self.series, size, pitch, figures = entry
        self.name, self.inside, self.starts = name_of(entry), inside, starts
        self.form, angle, outside_share, inside_share, _ = SERIES.get(self.series)
        self.angle_deg = float(angle)
        is_metric = self.series in ("M", "Tr", "BA")
        self.pitch_mm: Ratio = PLAIN.parse(pitch) if is_metric else INCH_MM / PLAIN.parse(pitch)
        pitch_mm = float(self.pitch_mm)
        clear_mm = clearance_mm(self.form, pitch_mm)
        self.depth_mm = float(inside_share if inside else outside_share) * pitch_mm + clear_mm

        if figures:
            self.major_mm = float(figures[0]) * (_INCH_MM if self.series == "NPT" else 1)
        elif size[0] == "#":
            self.major_mm = (0.06 + 0.013 * nominal(size)) * _INCH_MM
        else:
            self.major_mm = nominal(size) * (1 if is_metric else _INCH_MM)
        self.major_mm += 2 * clear_mm if inside else 0
        self.minor_mm = self.major_mm - 2 * self.depth_mm

        self.taper = _PIPE_TAPER if len(figures) == 2 else 0
        self.face_major_mm = self.major_mm  # at the end of the work, where the cut begins
        if self.series == "NPT":  # from its pitch diameter at the small end
            self.face_major_mm += self.depth_mm - (0.05 * self.major_mm / _INCH_MM + 1.1) * pitch_mm
            self.face_major_mm += float(figures[1]) * _INCH_MM / _PIPE_TAPER if inside else 0
        elif self.taper and not inside:
            self.face_major_mm -= float(figures[1]) / _PIPE_TAPER

    def fields(self) -> str:
        """As a reply gives them."""
        text = (
            f"name={self.name.replace(' ', '')} form={self.form} angle_deg={self.angle_deg:g} "
            f"major_mm={self.major_mm:.3f} minor_mm={self.minor_mm:.3f}"
        )
        if self.taper:
            text += (
                f" taper=1:{self.taper} face_major_mm={self.face_major_mm:.3f} "
                f"face_minor_mm={self.face_major_mm - 2 * self.depth_mm:.3f}"
            )
        return text
