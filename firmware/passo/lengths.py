"""Every position and distance is a whole number of nanometres, from a typed line to the tick.

Whole numbers add up exactly, however many small moves there are, and a board holds up to a metre
without allocating. A pitch is not a length here: its error would grow with each turn, so it stays
an exact Ratio.
"""

from passo.ratio import Ratio, decimal_text

NM_PER_MM = 1_000_000
NM_PER_INCH = 25_400_000


def exact_nm(mm: Ratio) -> int:
    return (mm * Ratio(NM_PER_MM)).nearest()


def rough_nm(mm: float) -> int:
    """For the results of geometry. A board's floats have seven digits."""
    return round(mm * NM_PER_MM)


def fixed_mm(nm: int, places: int) -> str:
    return decimal_text(nm, NM_PER_MM, places)


def short_mm(nm: int, places: int = 4) -> str:
    """Without trailing zeros."""
    return fixed_mm(nm, places).rstrip("0").rstrip(".")
