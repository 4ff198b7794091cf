"""What is being cut: a feed, or a thread with the helix that all of its passes share."""

from math import sqrt

from passo.errors import OUT_OF_RANGE, Refused
from passo.lengths import NM_PER_MM
from passo.ratio import Ratio
from passo.spindle.gearing import Pitch

MAX_STARTS = 16
_DEPTH_PER_PITCH = 0.6134  # an external 60 degree thread, ISO or Unified
_INSIDE_DEPTH_PER_PITCH = 0.5413
_WORM_DEPTH_PER_PITCH = 0.6866  # 2.157 modules
_FIRST_INFEED_MM = 0.2  # for a pitch of 1 mm or more: light enough for a small lathe
_LEAST_INFEED_MM = 0.05  # or the tool rubs instead of cutting


class Cut:
    """A feed, and the base of `Thread`. `toward` is its direction with the spindle forward."""

    is_feed = True

    def __init__(self, lead: Pitch, toward: int) -> None:
        self.lead = lead
        self.toward = toward
        self.is_finished = False  # its last pass reached a stop
        self.last_step = 0  # where its last pass was when it was uncoupled
        self.spindle_rpm = 0.0  # the most that its last pass saw
        self.cutting_rpms = [0.0, 0.0]  # at which its last two passes ended, the earlier first

    def is_like(self, lead: Pitch, toward: int) -> bool:
        return self.lead.mm == lead.mm and self.toward == toward


class Thread(Cut):
    is_feed = False

    def __init__(self, pitch: Pitch, toward: int, starts: int = 1, inside: bool = False) -> None:
        super().__init__(Pitch(pitch.mm * Ratio(starts), pitch.irrational), toward)
        self.pitch = pitch
        self.starts, self.inside = starts, inside
        share = _INSIDE_DEPTH_PER_PITCH if inside else _DEPTH_PER_PITCH
        share = _WORM_DEPTH_PER_PITCH if pitch.irrational else share
        self.full_depth_mm = share * float(pitch.mm)
        self.standard = ""  # its name, form and diameters, as a reply's fields
        # A spindle count, and the true step of the first start's groove there.
        self.origin: tuple[int, int] | None = None
        self.has_lost_groove = False  # so there may be a part that only a pickup can save
        self.shift_nm = 0
        self.start = 1
        self._is_scratched = False
        self._cuts = [0] * starts

    def stored_texts(self) -> dict[str, str]:
        """What is worth keeping through a power-off. The groove is not: the spindle may turn."""
        texts = {
            "pitch_mm": repr(self.pitch.mm),
            "irrational": str(int(self.pitch.irrational)),
            "toward": str(self.toward),
            "starts": str(self.starts),
        }
        if self.inside:
            texts["inside"] = "1"
        if self.standard:
            texts["standard"], texts["depth_mm"] = self.standard, f"{self.full_depth_mm:.4f}"
        return texts

    def require_start(self, start: int) -> None:
        if not 1 <= start <= self.starts:
            raise Refused(OUT_OF_RANGE, f"This thread has no such start: give 1 to {self.starts}")

    def set_groove(self, origin: tuple[int, int]) -> None:
        self.origin, self.has_lost_groove, self.shift_nm = origin, False, 0

    def turn_share(self) -> Ratio:
        """How far the groove that is to be cut lies from the origin's, in leads."""
        return Ratio(self.start - 1, self.starts) + Ratio(self.shift_nm, NM_PER_MM) / self.lead.mm

    def count_pass(self, start: int, resumes: bool) -> None:
        """The first pass is not counted: it is only a scratch, to check the pitch by."""
        if self._is_scratched and not (resumes and start == self.start):
            self._cuts[start - 1] += 1
        self.start, self._is_scratched = start, True

    def cuts(self) -> int:
        """The passes begun in the present start."""
        return self._cuts[self.start - 1]

    def depth_mm(self, cut: int) -> float:
        """The radial depth after `cut` passes. The square root gives each the same chip area."""
        scale = min(1, float(self.pitch.mm))
        first_mm, least_mm = _FIRST_INFEED_MM * scale, _LEAST_INFEED_MM * scale
        even_cuts = min(cut, round((first_mm / least_mm / 2) ** 2))  # until the infeed is too thin
        return min(first_mm * sqrt(even_cuts) + least_mm * (cut - even_cuts), self.full_depth_mm)
