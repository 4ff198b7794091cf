"""What G-code is on a lathe with one axis, and how it differs with two. The reader is the same."""

from passo.native import stored


class Dialect:
    """For one axis. It is Grbl's, as far as that goes."""

    manual = "docs/grbl.md"
    axes = "Z"
    letters = "FKLNOPQSTXYZ"
    unsigned = "FKLPST"
    farthest_mm = 10_000_000
    # A line may have one code from each group.
    groups = (
        "|motion G0 G1 G33 G80 |once G4 G10 G53 G92 G92.1 |units G20 G21 |distance G90 G91 "
        "|feed G94 G95 |plane G17 G18 G19 |corners G61.1 G64 |length G43.1 G49 "
        "|flow M0 M1 M2 M30 |spindle M3 M4 M5 "
    )
    no_effect = " G7 G8 G40 G54 G61 G91.1 G97 M7 M8 M9 "
    take_axes = " G0 G1 G10 G33 G43.1 G92 "  # so no two of them may share a line
    first_modes = stored("motion=G0 plane=G17 units=G21 distance=G90 feed=G94 spindle=M5")
    modes_report = stored("{motion} {0} {plane} {units} {distance} {feed} {spindle} M9 T0")
    locks_for_any_line = False  # that is refused in a program. Otherwise only for a motion
    jogs_unhomed_to_a_position = False  # as well as by a distance


class TwoAxes(Dialect):
    """LinuxCNC's, for a lathe."""

    manual = "docs/programs.md"
    axes = "ZX"
    letters = "DEFHIJKLNOPQRSTUWXYZ"
    unsigned = "FST"
    farthest_mm = 5000
    groups = Dialect.groups + (
        "|motion G2 G3 G32 G76 |once G28 G28.1 G30 G30.1 G50 |centre G90.1 G91.1 |x G7 G8 "
        "|corners G61 |system G54 G55 G56 G57 G58 G59 |length G43 |speed G96 G97 |change M6 M61 "
    )
    no_effect = " G40 M7 M8 M9 "
    take_axes = " G10 G28 G30 G43.1 G92 "
    # A move before any motion word is a feed, since a rapid could go into the work.
    first_modes = stored(
        "motion=G1 plane=G18 units=G21 distance=G90 feed=G94 spindle=M5 centre=G91.1 x=G8 speed=G97"
    )
    modes_report = stored("{motion} {0} {plane} {units} {distance} {feed} {x} {spindle} M9 T{1}")
    locks_for_any_line = True  # any line may set a tool, an offset or what X means
    jogs_unhomed_to_a_position = True
