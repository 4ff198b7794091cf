"""A screw's measured lead error: how much further the carriage goes than the screw says."""

from passo.lengths import NM_PER_MM, rough_nm


class LeadError:
    """Straight lines between (position, error) points in mm, and level beyond the ends."""

    def __init__(self, points: list[tuple[float, float]]) -> None:
        self._points = points

    def at(self, nominal_nm: int) -> int:
        nominal_mm, (last_mm, last_error_mm) = nominal_nm / NM_PER_MM, self._points[0]
        if nominal_mm > last_mm:
            for at_mm, error_mm in self._points:
                if nominal_mm < at_mm:
                    share = (nominal_mm - last_mm) / (at_mm - last_mm)
                    return rough_nm(last_error_mm + share * (error_mm - last_error_mm))
                last_mm, last_error_mm = at_mm, error_mm
        return rough_nm(last_error_mm)

    def nominal_nm(self, true_nm: int) -> int:
        error_nm, before_nm = 0, 2
        while abs(error_nm - before_nm) > 1:  # each round gains two digits: no slope is over 1%
            before_nm, error_nm = error_nm, self.at(true_nm - error_nm)
        return true_nm - error_nm
