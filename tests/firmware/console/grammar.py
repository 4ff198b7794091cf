"""What people and senders write, and the slips that they make in it."""

from hypothesis import settings
from hypothesis import strategies as st

from passo.console.commands import COMMANDS
from passo.settings import kinds
from passo.settings.schema import all_settings
from tests.firmware.gcode.oracle import UNITS, bounds_of

# For a test that runs the simulated machine, which is the slow part.
fewer = settings(max_examples=settings().max_examples // 4)

_STRAYS = [*'0019.,:/+-e \t()[];%$=*^"<>gmzp', "gp", "00000000", " 1", " x"]


def words(text):
    return st.sampled_from(text.split())


def joined(*parts, by=""):
    parts = (st.just(part) if isinstance(part, str) else part for part in parts)
    return st.tuples(*parts).map(by.join)


def maybe(texts):
    return st.just("") | texts


@st.composite
def slipped(draw, texts):
    """With a character or two put in, left out, doubled or changed."""
    text = draw(texts)
    for _ in range(draw(st.integers(1, 2))):
        at = draw(st.integers(0, len(text)))
        stray = draw(st.sampled_from([*_STRAYS, "", "", text[at:], text[:at]]))
        text = text[:at] + stray + text[at + draw(st.integers(0, 1)) :]
    return text


def roughly(texts):
    return texts | slipped(texts)


# Numbers and settings.

digits = st.integers(0, 99).map(str) | st.text("0123456789", min_size=1, max_size=12)
signs = st.sampled_from(["", "", "-", "+"])
gaps = st.sampled_from(["", " ", "\t "])
decimals = digits | joined(maybe(digits), ".", digits) | joined(digits, ".")
divisors = st.integers(1, 128).map(str)
numbers = joined(
    signs,
    st.one_of(
        decimals,
        joined(decimals, words("e E"), signs, st.integers(0, 24).map(str)),
        joined(decimals, "/", divisors),
        joined(digits, " ", digits, "/", divisors),
    ),
)


def quantities(base):
    return joined(numbers, gaps, st.sampled_from(["", *UNITS[base]]))


pitches = quantities("mm") | joined(numbers, gaps, words("tpi TPI mod module dp"))
_tooth_counts = divisors | words("1 9999")
teeth = st.lists(joined(_tooth_counts, ":", _tooth_counts), min_size=1, max_size=5).map(",".join)


@st.composite
def tables(draw, scale):
    """The first column rises, as most must."""
    firsts = sorted(draw(st.sets(st.integers(0, 3000), min_size=1, max_size=5)))
    rows = [[first, draw(st.integers(1, 99)) * scale] for first in firsts]
    return draw(st.sampled_from([str(rows), ",".join(f"{a}:{b}" for a, b in rows)]))


def in_range(kind):
    """Its bounds above all, for that is where the formulas break."""
    least, most, _ = bounds_of(kind)
    if isinstance(kind, kinds.Whole):
        return st.integers(int(least), int(most)).map(str)
    between = st.floats(float(least), float(most)).map("{:.4g}".format)
    return st.sampled_from([str(least), str(most)]) | between


def values(kind):
    if isinstance(kind, kinds.Pin):
        return joined(st.sampled_from(["", "GP", "gpio "]), st.integers(0, 50).map(str))
    if isinstance(kind, kinds.Exact):
        return in_range(kind) | quantities(bounds_of(kind)[2])
    if isinstance(kind, kinds.BoardName | kinds.Part):
        return words("pico Pico_2 esp32 sfu1605")
    if isinstance(kind, kinds.Flag):
        return words("true False yes NO on off 1 0")
    if isinstance(kind, kinds.Choice):
        choices = st.sampled_from(kind.describe().split(" or "))
        return choices | choices.map(lambda word: word.title().replace("-", " "))
    if isinstance(kind, kinds.Teeth):
        return teeth
    return tables(2**-10 if isinstance(kind, kinds.LeadErrors) else 0.25)


def assignments(spoil=lambda texts: texts):
    """A key and a text. Each kind comes as often as another, however many keys it has."""
    by_kind = {}
    for row in all_settings():
        pairs = st.tuples(st.just(row.key), spoil(values(row.kind)))
        by_kind.setdefault(type(row.kind), []).append(pairs)
    return st.sampled_from([st.one_of(pairs) for pairs in by_kind.values()]).flatmap(lambda x: x)


# The console's lines.

keys = st.sampled_from([row.key for row in all_settings()])
near = st.integers(-120, 120).map(lambda hundredths: f"{hundredths / 100:g}")
lengths = near | quantities("mm")
console_lines = st.one_of(
    st.sampled_from(sorted(COMMANDS)),
    joined(st.sampled_from(sorted(COMMANDS)), words("now off 1 2 left"), by=" "),
    joined(words("move jog"), lengths, maybe(words("600 1e9") | quantities("mm/min")), by=" "),
    joined(
        "thread",
        words("0.5 1.25 20tpi 0.3mod") | pitches,
        maybe(words("left")),
        maybe(joined("starts ", words("2 3") | numbers)),
        by=" ",
    ),
    joined("gears", teeth, maybe(words("left")), by=" "),
    joined("feed", words("0.1 0.5") | lengths, maybe(words("reverse")), by=" "),
    joined("stops", lengths | words("none"), lengths | words("none"), by=" "),
    joined(words("zero pass"), lengths, by=" "),
    joined("measure", words("spindle move dial timing"), maybe(lengths), by=" "),
    joined(words("get unset help"), keys, by=" "),
    assignments().map(lambda pair: "set " + " ".join(pair)),
)

# G-code.

_MOTIONS = st.one_of(
    joined(maybe(words("G0 G00 G53G0 G92 G43.1 G10L20P1")), "Z", near),
    joined("G1 Z", near, maybe(words("F0.1 F20 F900 F99999"))),
    joined(words("G33 G+33 g033."), "Z", near, "K", words("0.5 1 0.04 9")),
    joined("G4 P", words("0 .01")),
)
_CODES = words(
    "G20 G21 G90 G91 G94 G95 G80 G92.1 G49 G18 G54 M0 M1 M2 M30 M3 M5 M8 S300 T1 N10 X0 Y-0. "
    "(note) (size;Z9)"
)
_ANY_WORD = joined(st.sampled_from("GMZKFPLSXNQgmz"), gaps, signs, decimals)
blocks = joined(
    st.lists(_CODES, max_size=2).map(" ".join),
    maybe(_MOTIONS),
    maybe(_CODES) | _ANY_WORD,
    st.sampled_from(["", "", " ; G0 Z9"]),
)
grbl_lines = st.one_of(
    blocks,
    _MOTIONS,
    joined("$J=", maybe(words("G91 G90 G20G91 G53")), "Z", near, words("F900 F0 F1")),
    words("$ $$ $# $G $I $X $X $H $C $110=5 %"),
)
lines = roughly(console_lines) | roughly(grbl_lines)
