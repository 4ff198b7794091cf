"""Exact fractions. MicroPython has none, and the board's floats keep only 24 bits."""


def gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return abs(a)


def decimal_text(num: int, den: int, places: int) -> str:
    """num / den, with exactly `places` decimals."""
    scale = 10**places
    units = (2 * abs(num) * scale + den) // (2 * den)
    sign = "-" if units and num < 0 else ""
    return "%s%d.%0*d" % (sign, units // scale, places, units % scale)  # noqa: UP031


class Ratio:
    """In lowest terms, with the sign in `num`. Unlike a number, it is true even when 0."""

    def __init__(self, num: int, den: int = 1) -> None:
        common = 1 if den == 1 else gcd(num, den) if den > 0 else -gcd(num, den)
        self.num = num // common
        self.den = den // common

    def __add__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.num * other.den + other.num * self.den, self.den * other.den)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.num * other.den - other.num * self.den, self.den * other.den)

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.num * other.num, self.den * other.den)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.num * other.den, self.den * other.num)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.num, self.den)

    def __abs__(self) -> "Ratio":
        return Ratio(abs(self.num), self.den)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and self.num == other.num and self.den == other.den

    def __lt__(self, other: "Ratio") -> bool:
        return self.num * other.den < other.num * self.den

    def __gt__(self, other: "Ratio") -> bool:
        return other < self

    def __float__(self) -> float:
        num, den = self.num, self.den
        while den >> 96 or abs(num) >> 96:  # either alone could overflow a single-precision float
            if not den >> 40:
                return 1e30 if num > 0 else -1e30
            num, den = num >> 8, den >> 8
        return num / den

    def __repr__(self) -> str:
        return f"{self.num}/{self.den}"

    def floor(self) -> int:
        return self.num // self.den

    def ceil(self) -> int:
        return -(-self.num // self.den)

    def nearest(self) -> int:
        """The nearest whole number. Halves go up."""
        return (2 * self.num + self.den) // (2 * self.den)

    def fixed(self, places: int) -> str:
        """In decimal, with exactly `places` decimals."""
        return decimal_text(self.num, self.den, places)

    def decimal(self, places: int = 6) -> str:
        """In decimal, without trailing zeros."""
        return self.fixed(places).rstrip("0").rstrip(".")

    def approximated(self, max_den: int, tolerance: "Ratio") -> "Ratio":
        """The first convergent within `tolerance` of this positive value, as a share of it.

        Failing that, the last one whose denominator is at most `max_den`.
        """
        rest_num, rest_den = self.den, self.num % self.den
        num, den, last_num, last_den = self.floor(), 1, 1, 0
        while rest_den and abs(Ratio(num, den) - self) > self * tolerance:
            term = rest_num // rest_den
            if term * den + last_den > max_den:
                break
            num, den, last_num, last_den = term * num + last_num, term * den + last_den, num, den
            rest_num, rest_den = rest_den, rest_num % rest_den
        return Ratio(num, den)
