"""Names for annotations. MicroPython has no `typing`, but it never reads an annotation either."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
    from typing import Any, Protocol

    # Work that may have to wait. It yields until it is done, and the main loop goes on meanwhile.
    Task = Iterator[None]
    Point = tuple[int, ...]  # nanometres, for each of AXES in turn. X is a radius
    PointMm = tuple[float, float]  # Z and X, for geometry
    Span = tuple[int | None, int | None]  # nanometres, the low end first. None is an open end
else:
    Any = Callable = Generator = Iterable = Iterator = Protocol = Sequence = object
    Task = Point = PointMm = Span = object
