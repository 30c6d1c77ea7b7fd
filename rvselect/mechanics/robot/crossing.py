"""Finds how far one figure of a robot can grow before some check reaches its limit. Source: derived here."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.records import Array

AIM = 0.9985
"""The utilisation that is aimed at. It leaves room for a later search of the poses to find a slightly higher peak."""
SLACK = 0.001
NEARLY_FULL = 0.99
UNKNOWN_EDGE = 0.005
"""The relative width to which halving finds the place where a check becomes unknown."""
MOST_TRIALS = 40
MOST_GROWTH = 30.0


@dataclass(frozen=True)
class Crossing:
    """The largest value that was seen to pass, and the place of the check that stops it among the utilisations.

    The value is None if nothing passes. The check is None if even the highest value passes.
    """

    value: float | None
    check: int | None
    becomes_unknown: bool = False


def find_crossing(
    utilisations_at: Callable[[float], Array], lowest: float, at_lowest: Array, guess: float, highest: float
) -> Crossing:
    """Returns the value at which the first check is just within its limit.

    Each utilisation should grow about in a straight line, so that a few secants find the value. A check that is
    unknown at the lowest value is left out while it stays so. One that becomes unknown later counts as failed.
    """
    known = ~np.isnan(at_lowest)
    before = np.where(known, at_lowest, 0.0)
    if before.max() > 1:
        return Crossing(None, int(before.argmax()))
    # A check that is at its limit from the outset, and may never rise, counts by how much of the rest it takes up.
    floor = np.where(before > NEARLY_FULL, np.minimum(before, 1 - 1e-9), 0.0)
    before = (before - floor) / (1 - floor)
    last_value = lowest
    passing = lowest
    failing = math.inf
    stopper = int(before.argmax())
    becomes_unknown = False
    value = min(guess, highest)
    for _ in range(MOST_TRIALS):
        found = (utilisations_at(value) - floor) / (1 - floor)
        used = np.where(np.isnan(found), np.where(known, np.inf, 0.0), found)
        if abs(used.max() - AIM) <= SLACK:
            return Crossing(value, int(used.argmax()))
        if used.max() > AIM:
            failing = value
            stopper = int(used.argmax())
            becomes_unknown = bool(np.isnan(found[stopper]))
        elif value >= highest:
            return Crossing(highest, None)
        else:
            passing = value
        if passing >= (1 - UNKNOWN_EDGE) * failing:
            break
        estimate = _first_crossing(last_value, before, value, used)
        last_value = value
        before = used
        if math.isinf(failing):
            value = min(estimate if estimate > value else math.inf, MOST_GROWTH * value, highest)
        else:
            value = estimate if passing < estimate < failing else (passing + failing) / 2
    return Crossing(passing, stopper, becomes_unknown)


def _first_crossing(one: float, used_at_one: Array, other: float, used_at_other: Array) -> float:
    """Returns where the first of the straight lines through two trials rises to `AIM`, or NaN if that is not known."""
    if not (np.isfinite(used_at_one).all() and np.isfinite(used_at_other).all()):
        return math.nan
    slopes = (used_at_other - used_at_one) / (other - one)
    rising = slopes > 0
    return float(np.min(other + (AIM - used_at_other[rising]) / slopes[rising], initial=math.inf))
