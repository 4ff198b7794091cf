"""Every train of physical change gears that a set allows, nearest to a pitch first."""

import heapq
import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

from passo.errors import quoted
from passo_host.errors import BadInput
from passo_host.inches.figures import METRIC, Units, threads_per_inch
from passo_host.layout import figure, table

GEAR_SETS = {
    "mini-lathe": (20, 20, 30, 35, 40, 40, 45, 50, 55, 57, 60, 65, 80, 80),
    "south-bend-9": (16, 24, 36, 40, 44, 46, 48, 52, 54, 56, 60, 80),
}
MAX_PAIRS = 3
MAX_LISTED = 250_000
_MAX_GEARS = 40
_TEETH = range(10, 501)
_USUAL_TEETH = range(20, 128)
_MOST_EXACT_TERM = 100_000  # past it, as when a module brings in pi, a ratio is rounded
_EXAMPLE_PAIRS = 3
_FIT_MARGIN = 10  # teeth; the usual 15 would reject a mini-lathe's own 20:50,60:57

Gears = tuple[int, ...]
# In order of merit: the error's size, the pairs, and then drivers, driven and error.
_Candidate = tuple[float, int, Gears, Gears, float]


class Train(NamedTuple):
    """From the spindle on: drivers[0] turns driven[0], which shares a stud with drivers[1]."""

    drivers: Gears
    driven: Gears
    error: float  # as a share of the pitch
    fits: bool

    def needs_idler(self, other_hand: bool) -> bool:
        """Each pair reverses. A screw turning with the spindle cuts a thread of its own hand."""
        return (len(self.drivers) % 2 == 1) != other_hand


def parse_gears(text: str) -> Gears:
    """Tooth counts and names of sets, such as `mini-lathe,21,63`."""
    sets = {name.replace("-", ""): teeth for name, teeth in GEAR_SETS.items()}
    sets["southbend"] = GEAR_SETS["south-bend-9"]
    gears: list[int] = []
    for word in re.findall(r"[^\s,;+]+", text.lower()):
        plain = re.sub(r"(?<=\w)[-_](?=[a-z9])", "", word) if word[0].isalpha() else word
        if plain in sets:
            gears += sets[plain]
        elif re.fullmatch(r"[0-9]{1,3}t?", word) and int(word.rstrip("t")) in _TEETH:
            gears.append(int(word.rstrip("t")))
        else:
            raise BadInput(
                f"--gears: {quoted(word)} is not a gear: give tooth counts from {_TEETH[0]} to "
                f"{_TEETH[-1]}, like 20,30,45, or {' or '.join(GEAR_SETS)}"
            )
    if not 2 <= len(gears) <= _MAX_GEARS:
        raise BadInput(f"--gears names {len(gears)}: give 2 to {_MAX_GEARS} gears")
    return tuple(sorted(gears))


def most_trains(gears: Gears, pairs: int) -> int:
    count = len(gears)
    sizes = range(1, min(pairs, count // 2) + 1)
    return sum(math.comb(count, size) * math.comb(count - size, size) for size in sizes)


def search(
    ratio: Fraction, gears: Gears, pairs: int, *, exact: bool, any_fit: bool
) -> Iterator[Train]:
    """Trains of up to `pairs` pairs from sorted `gears`. Each choice of gears comes once."""
    streams = (stream for size in range(1, pairs + 1) for stream in _streams(ratio, gears, size))
    for _, _, drivers, driven, error in heapq.merge(*streams):
        if exact and error:
            return
        for order in product(permutations(drivers), permutations(driven)):
            if fits(*order):
                yield Train(*order, error, True)
                break
        else:
            if any_fit:
                yield Train(drivers, driven, error, False)


def fits(drivers: Gears, driven: Gears) -> bool:
    """Whether the two gears on each stud clear the shafts before and after it."""
    for after in range(1, len(drivers)):
        a, b, c, d = drivers[after - 1], driven[after - 1], drivers[after], driven[after]
        if a + b < c + _FIT_MARGIN or c + d < b + _FIT_MARGIN:
            return False
    return True


def _streams(ratio: Fraction, gears: Gears, size: int) -> Iterator[Iterator[_Candidate]]:
    """For each set of drivers, the driven sets on either side of the ideal, nearest first."""
    # Which gears a group uses, a bit each. Of equal gears, drivers take the first and driven
    # ones the last, so that two groups overlap only when there are too few to go round.
    as_drivers: dict[Gears, int] = {}
    as_driven: dict[Gears, int] = {}
    for places in combinations(range(len(gears)), size):
        group, bits = tuple(gears[at] for at in places), sum(1 << at for at in places)
        as_drivers.setdefault(group, bits)
        as_driven[group] = bits
    num, den = ratio.as_integer_ratio()
    choices = sorted((math.prod(group) * num, group, bits) for group, bits in as_driven.items())

    def stream(drivers: Gears, got: int, indices: range) -> Iterator[_Candidate]:
        taken = as_drivers[drivers]
        for index in indices:
            wanted, driven, bits = choices[index]
            if not bits & taken:
                error = (got - wanted) / wanted
                yield abs(error), size, drivers, driven, error

    for drivers in as_drivers:
        got = math.prod(drivers) * den
        ideal = bisect_left(choices, (got,))
        yield stream(drivers, got, range(ideal, len(choices)))
        yield stream(drivers, got, range(ideal - 1, -1, -1))


def described(train: Train, lead_mm: Fraction, other_hand: bool) -> dict[str, Any]:
    num, den = lead_mm.as_integer_ratio()
    return {
        "drivers": train.drivers,
        "driven": train.driven,
        "pitch_mm": num * math.prod(train.drivers) / (den * math.prod(train.driven)),
        "error_ppm": 1e6 * train.error,
        "fits": train.fits,
        "idler": train.needs_idler(other_hand),
    }


def ratio_described(ratio: Fraction) -> dict[str, Any]:
    """Drivers over driven, in the lowest terms. An endless one is rounded to one pair's."""
    near = min(ratio, 1 / ratio)
    if near.denominator > _MOST_EXACT_TERM:
        near = near.limit_denominator(_USUAL_TEETH[-1]) or near
    near = near if ratio <= 1 else 1 / near
    return {
        "ratio": f"{near.numerator}:{near.denominator}",
        "ratio_error_ppm": float(1_000_000 * (near / ratio - 1)),
    }


def understood(pitch_mm: Fraction, lead_mm: Fraction, units: Units) -> str:
    """Repeats both pitches in mm and in TPI, so that 8 mm is not taken for 8 TPI."""

    def both_ways(mm: Fraction) -> str:
        metric, inch = f"{float(mm):.6g} mm", f"{threads_per_inch(float(mm)):.6g} TPI"
        return f"{inch} ({metric})" if units.is_inch else f"{metric} ({inch})"

    return f"This is for a pitch of {both_ways(pitch_mm)}, on a lead screw of {both_ways(lead_mm)}."


def ratio_as_text(found: dict[str, Any]) -> str:
    driver, driven = map(int, found["ratio"].split(":"))
    error = f", to within {figure(abs(found['ratio_error_ppm']))} ppm" * bool(
        found["ratio_error_ppm"]
    )
    pairs = [
        (driver * times, driven * times)
        for times in range(1, _USUAL_TEETH.stop)
        if driver * times in _USUAL_TEETH and driven * times in _USUAL_TEETH
    ]
    pairs.sort(key=lambda pair: bool(pair[0] % 5 or pair[1] % 5))  # most sets go up in fives
    examples = " or ".join(f"{a}:{b}" for a, b in pairs[:_EXAMPLE_PAIRS])
    return "\n".join(
        [
            f"The ratio is {found['ratio']}, drivers to driven{error}.",
            f"One pair will do, such as {examples}." if pairs else "No usual pair has it alone.",
            "Give --gears, to search the gears that you own.",
        ]
    )


def as_text(trains: list[dict[str, Any]], units: Units = METRIC) -> str:
    def pitch_cells(pitch_mm: float) -> list[str]:
        if units.is_inch:
            return [f"{threads_per_inch(pitch_mm):.4f}", f"{units.value(pitch_mm, 'mm'):.7f}"]
        return [f"{pitch_mm:.6f}"]

    rows = [
        [
            ",".join(f"{a}:{b}" for a, b in zip(train["drivers"], train["driven"], strict=True)),
            *pitch_cells(train["pitch_mm"]),
            f"{train['error_ppm']:+.1f}" if train["error_ppm"] else "exact",
            "yes" if train["fits"] else "no",
            "needed" if train["idler"] else "none",
        ]
        for train in trains
    ]
    pitch = ["TPI"] * units.is_inch + [f"Pitch {units.unit('mm')}"]
    heading = ["Driver:driven", *pitch, "Error ppm", "Fits", "Idler"]
    return "\n".join(table([heading, *rows], left=(0, len(heading) - 2, len(heading) - 1)))
