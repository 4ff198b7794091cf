"""From a pitch to a ratio of whole numbers: steps for each encoder count."""

from passo.axis.drive import Drive
from passo.axis.scales import SLOT_S
from passo.errors import OUT_OF_RANGE, TOO_FAST, Refused
from passo.mechanics.figures import SPEED_LIMITS
from passo.ratio import Ratio
from passo.settings import units
from passo.spindle.helix import common_denominator
from passo.tick.scales import MAX_COUNTS_PER_SLOT, MAX_DENOMINATOR, MAX_STEPS_PER_COUNT

_PI = Ratio(3141592653589793238, 10**18)
_LEAST_PITCH_MM = Ratio(1, 10000)
_GOOD_ENOUGH = Ratio(1, 10**9)  # a nanometre in a metre
_WORST_ERROR = Ratio(1, 10**6)


class Pitch:
    """Travel in one turn of the spindle."""

    def __init__(self, mm: Ratio, irrational: bool = False) -> None:
        if mm < _LEAST_PITCH_MM:
            raise Refused(OUT_OF_RANGE, "A pitch or feed must be at least 0.0001 mm: give more")
        self.mm = mm
        self.text_mm = mm.decimal()
        self.irrational = irrational


def parse_pitch(text: str) -> Pitch:
    """Reads a length, threads per inch, a module or a diametral pitch."""
    number, unit = units.split_unit(text)
    if unit in ("mod", "module"):
        return Pitch(_PI * number, irrational=True)
    if unit == "dp":
        return Pitch(_PI * units.INCH_MM / number if number.num else number, irrational=True)
    try:
        mm = units.PITCH.parse(text) if unit else number
    except Refused as refusal:
        if unit in units.PITCH.units:
            raise
        raise Refused(refusal.code, f"{refusal}, mod, dp") from None
    return Pitch(mm)


class Gearing:
    """One pitch on one machine. `toward` is the way the axis goes with the spindle forward."""

    def __init__(
        self, pitch: Pitch, toward: int, is_feed: bool, drive: Drive, counts_per_turn: Ratio
    ) -> None:
        self.is_feed = is_feed
        self.pitch = pitch
        self.toward = toward
        self.drive = drive
        wanted = pitch.mm * drive.steps_per_mm / counts_per_turn
        if wanted > Ratio(MAX_STEPS_PER_COUNT):
            raise Refused(
                OUT_OF_RANGE,
                f"One encoder count would be {wanted.decimal(1)} steps, and {MAX_STEPS_PER_COUNT} "
                "is the most: use a finer encoder, fewer microsteps or a smaller pitch",
            )
        ratio = wanted
        too_big = common_denominator(wanted, wanted * counts_per_turn) > MAX_DENOMINATOR
        if pitch.irrational or too_big:
            ratio = wanted.approximated(MAX_DENOMINATOR // (2 * counts_per_turn.den), _GOOD_ENOUGH)
        self.error = ratio / wanted - Ratio(1)
        self.steps_per_count = ratio
        self.steps_per_turn = ratio * counts_per_turn
        too_big = common_denominator(ratio, self.steps_per_turn) > MAX_DENOMINATOR
        if too_big or abs(self.error) > _WORST_ERROR:
            raise Refused(
                OUT_OF_RANGE,
                "This pitch cannot be geared to within 1 ppm: round it, or use simpler pulleys",
            )
        self.screw_turns_per_turn = self.steps_per_turn / drive.steps_per_turn

        self.max_spindle_rpm = drive.max_screw_rpm / float(self.screw_turns_per_turn)
        self.bound_by = drive.bound_by
        encoder_rpm = 60 * MAX_COUNTS_PER_SLOT / SLOT_S / float(counts_per_turn)
        if encoder_rpm < self.max_spindle_rpm:
            self.max_spindle_rpm, self.bound_by = encoder_rpm, "encoder"
        # A whole spindle speed that will do. The nudge is for 3599.9998 in a 24-bit float.
        self.top_rpm = int(self.max_spindle_rpm * 1.000001)

    def require_speed(self, spindle_rpm: float) -> None:
        if round(abs(spindle_rpm)) > self.top_rpm:
            raise Refused(TOO_FAST, self.too_fast(abs(spindle_rpm)))

    def too_fast(self, spindle_rpm: float) -> str:
        way_out = f"slow the spindle to {self.top_rpm} rpm"
        if self.bound_by == "encoder":
            return f"At {spindle_rpm:.0f} rpm the encoder counts too fast to follow: {way_out}"
        screw_rpm = round(spindle_rpm) * float(self.screw_turns_per_turn)
        return (
            f"{self.pitch.mm.decimal(4)} mm at {spindle_rpm:.0f} rpm turns the screw at "
            f"{screw_rpm:.0f} rpm. {SPEED_LIMITS.get(self.bound_by)[0]} is "
            f"{self.drive.max_screw_rpm:.0f}: {way_out}"
        )
