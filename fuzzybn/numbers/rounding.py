"""Writing results with few digits, in such a way that what is said of a range stays true."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

_TRUSTED_DIGITS = 11  # beyond these is rounding noise, which would print 0.3 as 0.3001


def range_text(low: float, high: float, outward: bool = True, digits: int = 4) -> str:
    """Round a guaranteed range outward, or an attained one inward, so that it stays true.

    Examples
    --------
    >>> range_text(0.045149, 0.14961), range_text(0.045149, 0.14961, outward=False)
    ('0.04514 to 0.1497', '0.04515 to 0.1496')
    """
    down, up = (ROUND_FLOOR, ROUND_CEILING) if outward else (ROUND_CEILING, ROUND_FLOOR)
    ends = rounded(low, down, digits), rounded(high, up, digits)
    if float(ends[0]) > float(ends[1]):  # too narrow for these digits to fit inside it
        ends = f"{low:.{_TRUSTED_DIGITS}g}", f"{high:.{_TRUSTED_DIGITS}g}"
    return " to ".join(ends)


def rounded(value: float, rounding: str = ROUND_HALF_EVEN, digits: int = 4) -> str:
    """Keep some digits, and more for a value so near 1 that its distance from 1 would vanish."""
    if not math.isfinite(value):
        return str(value)
    if 0.99 < value < 1:
        digits = min(max(digits - 2, 1) - math.ceil(math.log10(1 - value)), _TRUSTED_DIGITS)
    trusted = Decimal(f"{value:.{_TRUSTED_DIGITS}g}")
    return f"{float(Context(digits, rounding).plus(trusted)) + 0.0:.{digits}g}"
