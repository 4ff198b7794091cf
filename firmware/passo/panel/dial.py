"""What the operator has chosen: thread or feed, metric or inch, the pitch and the direction."""

from passo.lathe.passes import TOWARD_CHUCK
from passo.lengths import NM_PER_INCH, fixed_mm
from passo.ratio import Ratio, decimal_text
from passo.settings.units import INCH_MM
from passo.spindle.gearing import Pitch

_THREAD_MM, _THREAD_TPI, _FEED_MM, _FEED_INCH = range(4)  # the modes; the odd ones are inch
_NAMES = ("thrEAd", "tPI", "FEEd", "FEEd In")
# Each mode's series, in thousandths of its unit.
_SERIES = (
    "200 250 300 350 400 450 500 600 700 750 800 1000 1250 1500 1750 2000 2500 3000 3500 4000 4500 "
    "5000 5500 6000",
    "4000 4500 5000 6000 7000 8000 9000 10000 11000 11500 12000 13000 14000 16000 18000 19000 "
    "20000 22000 24000 26000 27000 28000 32000 36000 40000 44000 48000 56000 64000 72000 80000",
    "20 30 40 50 60 80 100 120 150 200 250 300 400 500",
    "1 2 3 4 5 6 8 10 12 15 20",
)


class Dial:
    def __init__(self, prefers_inches: bool) -> None:
        self._prefers_inches = prefers_inches
        self._values = [Ratio(1), Ratio(20), Ratio(1, 10), Ratio(4, 1000)]  # each mode's last
        self._towards = [TOWARD_CHUCK, TOWARD_CHUCK]  # of threads, and of feeds
        self._choose(_FEED_INCH if prefers_inches else _FEED_MM)

    def name(self) -> str:
        return _NAMES[self._mode]

    def next_mode(self) -> None:
        self._choose((self._mode + 1) % len(_NAMES))

    def reverse(self) -> None:
        self._towards[self.is_feed] = -self.toward
        self._choose(self._mode)

    def figure(self, nm: int) -> str:
        """A length, in the unit of positions and jogs."""
        return decimal_text(nm, NM_PER_INCH, 4) if self.shows_inches else fixed_mm(nm, 3)

    def turn(self, way: int) -> None:
        """To the next larger or smaller number of the series, if there is one."""
        present = self._values[self._mode]
        series = _SERIES[self._mode].split()
        for thousandths in map(int, series if way > 0 else reversed(series)):
            if way * (thousandths * present.den - 1000 * present.num) > 0:
                self._choose(self._mode, Ratio(thousandths, 1000))
                return

    def take(self, mm: Ratio, toward: int, is_feed: bool) -> None:
        """Dials any pitch or feed. It is shown in mm, unless it is plainly an inch size."""
        self._towards[is_feed] = toward
        mode, value = (_FEED_INCH, mm / INCH_MM) if is_feed else (_THREAD_TPI, INCH_MM / mm)
        thousandths = value * Ratio(1000)
        is_in_series = thousandths.den == 1 and str(thousandths.num) in _SERIES[mode].split()
        is_round = (thousandths * (Ratio(10) if is_feed else Ratio(1, 250))).den == 1
        if is_in_series or (self._prefers_inches and is_round):
            self._choose(mode, value)
        else:
            self._choose(mode - 1, mm)

    def text(self) -> str:
        return f"{self.pitch.mm.num} {self.pitch.mm.den} {self.toward} {int(self.is_feed)}"

    def take_text(self, text: str) -> None:
        num, den, toward, is_feed = map(int, text.split())
        self.take(Ratio(num, den), toward, bool(is_feed))

    def _choose(self, mode: int, value: Ratio | None = None) -> None:
        self._mode, self.is_feed, self.is_inch = mode, mode >= _FEED_MM, bool(mode % 2)
        self.shows_inches = self.is_inch or self._prefers_inches
        self.toward = self._towards[self.is_feed]
        self._values[mode] = value = value or self._values[mode]
        if mode == _THREAD_TPI:
            self.pitch, label = Pitch(INCH_MM / value), "t" + value.decimal(2)
        else:
            self.pitch = Pitch(value * INCH_MM if self.is_inch else value)
            label = value.fixed(3 if self.is_inch or 100 % value.den else 2)
        self.label = ("F" + label.lstrip("0") if self.is_feed else label)[:5]  # four digits
        if mode == _FEED_INCH and 1000 % value.den:  # in thousandths, as F.002 would be wrong
            self.label = f"F{(value * Ratio(1000)).decimal(1)}t"[:5]
        if mode == _FEED_MM and 100 % value.den and value < Ratio(1):  # F.015 would read as inches
            self.label = f"F{(value * Ratio(1000)).nearest()}u"[-4:]
