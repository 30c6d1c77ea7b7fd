"""Where in its motion a unit is solved.

An output turn is z5 crank turns. They are all alike, unless a pin, a groove or the sun is off.
"""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rvselect.mechanics.records import Array

GOLDEN = (math.sqrt(5) - 1) / 2


def crank_angles(count: int) -> Array:
    """Returns `count` evenly spaced angles of one crank turn, in degrees from 0.

    >>> crank_angles(4).tolist()
    [0.0, 90.0, 180.0, 270.0]
    """
    return np.arange(count) * 360 / count


@dataclass(frozen=True, slots=True)
class Positions:
    """Crank angles in rising order, and for each the crank turns, counted from 0, in which it is solved."""

    angles_deg: Array
    turns: NDArray[np.intp] = field(repr=False)

    @classmethod
    def each(cls, angles_deg: ArrayLike, turns: int = 1) -> Self:
        """Returns every angle in each of the first `turns` crank turns.

        >>> Positions.each([0, 180], 2).crank_angle_deg.tolist()
        [0.0, 180.0, 360.0, 540.0]
        """
        angles = np.atleast_1d(np.asarray(angles_deg, float))
        return cls(angles, np.tile(np.arange(turns), (len(angles), 1)))

    @classmethod
    def scattered(cls, pins: int, per_turn: float) -> Self:
        """Returns about `per_turn` angles in each crank turn of an output turn, other ones from turn to turn.

        The pins' ripple repeats z4 times in a crank turn, so the same few angles in each would always meet it at the
        same phase. A prime number of angles meets it at all of them.

        >>> some = Positions.scattered(40, 12)
        >>> len(some), len(some.angles_deg), len(set(some.crank_angle_deg // 360))
        (488, 61, 40)
        """
        fewest = 5 * min(per_turn, 60)
        count = next(prime for prime in (61, 67, 359, 367) if prime >= fewest and (pins - 1) % prime)
        turns_each = min(math.ceil(per_turn * pins / count), pins)
        # Steps of the golden ratio spread the angles evenly over the turns.
        ahead = (np.arange(count) * GOLDEN % 1)[:, None]
        turns = (np.arange(turns_each) + ahead) * pins / turns_each
        return cls(crank_angles(count), turns.astype(np.intp))

    def __len__(self) -> int:
        """Returns the number of positions, over all turns."""
        return self.turns.size

    @property
    def crank_angle_deg(self) -> Array:
        """Each position's angle from the start of the output turn, in the order of a result's last axis."""
        return (self.angles_deg + 360 * self.turns.T).ravel()


def ripple_phases(angles: int, pins: int) -> int:
    """Returns at how many different phases a turn of this many even angles meets the pins' ripple.

    >>> ripple_phases(36, 40), ripple_phases(36, 37)
    (12, 1)
    """
    return angles // math.gcd(angles, pins - 1)


def fine_count(pins: int) -> int:
    """Returns the number of angles that misses no peak: 360, or 359 if the pins' ripple keeps step with 360."""
    return 360 if ripple_phases(360, pins) >= 20 else 359
