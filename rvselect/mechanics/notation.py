"""How numbers are written in formulas, pages and reports."""

import math
from functools import lru_cache

LONGEST_LIFE_H = 1e6
"""Over a century. Grease, seals and corrosion end a unit long before, so a longer fatigue life tells nothing more."""
LARGEST_SHARE = 10
"""Past ten times its limit, a check's exact percentage tells nothing more."""


@lru_cache(maxsize=8192)  # an answer repeats the same loads and ratings in unit after unit
def figure(value: float | None, digits: int = 4) -> str:
    """Returns a number to `digits` significant digits. Whole digits are never rounded away, and unknown is a dash.

    >>> figure(348.8612), figure(0.74), figure(1684.3, 3), figure(1.71e-5), figure(None)
    ('348.9', '0.74', '1684', '1.71e-05', '–')
    >>> figure(17954.2).split(), figure(20000.5, 6).split()
    (['17', '954'], ['20', '000.5'])
    """
    if value is None or not math.isfinite(value):
        return "–"
    size = abs(value)
    if size >= 1e9:
        return f"{value:.3g}"
    style = ".0f" if size >= 10 ** (digits - 1) else f".{digits}g"
    plain = f"{value + 0.0:{style}}"
    return f"{value:,{style}}".replace(",", "\N{NO-BREAK SPACE}") if abs(float(plain)) >= 10_000 else plain


def lifetime(hours: float | None) -> str:
    """Returns a life in hours, with its unit.

    >>> lifetime(3068.2), lifetime(809_634_331).split(), lifetime(None)
    ('3068 h', ['more', 'than', '1', '000', '000', 'h'], '–')
    """
    if hours is None or math.isnan(hours):
        return "–"
    return f"more than {figure(LONGEST_LIFE_H)} h" if hours > LONGEST_LIFE_H else f"{figure(hours)} h"


def percent(share: float | None) -> str:
    """Returns a share in whole percent. Near 1 it keeps the digits that tell on which side of the limit it lies.

    >>> [percent(share).split()[0] for share in (0.634, 0.9996, 1.0, 1.0002, None)]
    ['63', '99.96', '100', '100.02', '–']
    """
    if share is None:
        return "–"
    if share > LARGEST_SHARE:
        return f"over {100 * LARGEST_SHARE}\N{NO-BREAK SPACE}%"
    decimals = 0
    while decimals < 6 and round(100 * share, decimals) == 100 and abs(share - 1) > 1e-9:
        decimals += 1
    return f"{100 * share:.{decimals}f}\N{NO-BREAK SPACE}%"
