import math
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from passo.ratio import Ratio


def ratio(fraction):
    return Ratio(fraction.numerator, fraction.denominator)


@given(st.fractions(), st.fractions().filter(bool))
def test_arithmetic_agrees_with_the_standard_library(a, b):
    assert ratio(a) + ratio(b) == ratio(a + b)
    assert ratio(a) - ratio(b) == ratio(a - b)
    assert ratio(a) * ratio(b) == ratio(a * b)
    assert ratio(a) / ratio(b) == ratio(a / b)
    assert (ratio(a) < ratio(b)) == (a < b)
    assert (ratio(a).floor(), ratio(a).ceil()) == (math.floor(a), math.ceil(a))
    assert ratio(a).nearest() == math.floor(a + Fraction(1, 2))


def test_decimals():
    assert Ratio(-127, 80).fixed(3) == "-1.588"
    assert Ratio(-1, 10**6).fixed(3) == "0.000"
    assert [Ratio(n, 4).decimal() for n in (0, 5, 400)] == ["0", "1.25", "100"]


def test_continued_fractions_stop_at_the_tolerance_or_the_denominator():
    pi = ratio(Fraction(math.pi))
    assert pi.approximated(10**9, Ratio(1, 10**6)) == Ratio(355, 113)
    assert pi.approximated(100, Ratio(1, 10**6)) == Ratio(22, 7)
