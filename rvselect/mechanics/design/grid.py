"""Whole multiples of a step, as a workshop makes them, over many intervals at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Real = float | NDArray[Any]
"""A number, or an array of numbers that broadcasts against the other arguments."""

Index = NDArray[np.int64]
Span = tuple[Index, Index]
"""The first and the last whole number of many intervals."""

BLOCK = 50_000
"""Values worked on at a time: enough to hide numpy's overhead, and few enough to stay in the processor's cache."""

# A bound that falls on a grid line includes that line, whatever the last bit of the arithmetic says.
SLACK = 1e-9


@dataclass(frozen=True, slots=True, kw_only=True)
class Grid:
    """The steps in which a search may choose each dimension, in mm."""

    pin_circle_radius_mm: float = 0.5
    eccentricity_mm: float = 0.05
    pin_radius_mm: float = 0.25
    width_mm: float = 0.1


def steps_within(low: Real, high: Real, step: float = 1) -> tuple[Index, Index]:
    """Returns the first and last positive k with low ≤ k·step ≤ high. With none, the last is below the first.

    >>> [int(k) for k in steps_within(0.1 * 93, 0.2 * 93, 0.1)]
    [93, 186]
    """
    first = np.maximum(np.ceil(np.divide(low, step) - SLACK), 1)
    last = np.floor(np.divide(high, step) + SLACK)
    return first.astype(np.int64), last.astype(np.int64)


def span_sizes(first: Index, last: Index) -> Index:
    """Returns how many whole numbers lie from `first` to `last`."""
    return np.maximum(last - first + 1, 0)


def spread(first: Index, last: Index) -> tuple[Index, Index]:
    """Lists every whole number of every span. It returns the place of each one's span, and then the numbers.

    >>> spread(np.array([3, 9, 5]), np.array([4, 8, 5]))
    (array([0, 0, 2]), array([3, 4, 5]))
    """
    sizes = span_sizes(first, last)
    owner = np.repeat(np.arange(sizes.size), sizes)
    starts = np.cumsum(sizes) - sizes
    return owner, np.arange(owner.size) + (first - starts)[owner]


def on_grid(steps: Real, step: float) -> NDArray[np.float64]:
    """Returns k·step for k steps, rounded to the number that a person would type.

    >>> float(on_grid(3, 0.1))
    0.3
    """
    return np.asarray(np.multiply(steps, step)).round(9)
