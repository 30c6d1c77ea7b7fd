"""Tolerance bands, and units drawn at random from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from rvselect.mechanics.accuracy.deviations import DIMENSIONS, Parts
from rvselect.mechanics.records import Array

Distribution = Literal["normal", "uniform"]
SIGMAS = 3
MOST_CRANKS = 3
# What ordinary precision machining holds, in mm, each value drawn alone and uniformly. Source: assumed.
ORDINARY = {
    "disc_runout_mm": (0.0, 0.006),
    "lobe_pitch_mm": (0.0, 0.008),
    "hole_radial_mm": (-0.002, 0.002),
    "hole_tangential_mm": (-0.002, 0.002),
    "throw_eccentricity_mm": (-0.002, 0.002),
    "groove_radial_mm": (-0.001, 0.001),
    "groove_tangential_mm": (-0.001, 0.001),
    "pin_diameter_mm": (-0.0005, 0.0005),
    "planet_runout_mm": (0.0, 0.015),
    "sun_runout_mm": (0.0, 0.015),
}


@dataclass(frozen=True, slots=True)
class Band:
    """A tolerance band: the limits of a deviation from the nominal value.

    `max_shift` is how far the search for better centres may move the band, either way.
    """

    lower: float
    upper: float
    distribution: Distribution = "normal"
    max_shift: float = 0.0

    @property
    def centre(self) -> float:
        """The deviation midway between the limits."""
        return (self.lower + self.upper) / 2

    def usual_shift(self, nominal: float) -> float:
        """Returns a `max_shift` that gives a search room: twice the width, or enough to bring the value to zero."""
        return max(2 * (self.upper - self.lower), abs(nominal + self.centre))

    def shifted(self, shift: float) -> Self:
        """Returns the band with both limits moved by `shift`."""
        return replace(self, lower=round(self.lower + shift, 12), upper=round(self.upper + shift, 12))

    def quantile(self, share: Array) -> Array:
        """Returns the deviation that `share` of the parts stay below.

        A normal band spans ±3σ about its centre and ends there, as if parts outside it were scrapped.

        >>> Band(-2, 4, "uniform").quantile(np.array([0, 0.25, 1])).tolist()
        [-2.0, -0.5, 4.0]
        >>> Band(-2, 4).quantile(np.array([0, 0.5, 0.8423, 1])).round(3).tolist()
        [-2.0, 1.0, 2.0, 4.0]
        """
        if self.distribution == "normal":
            from scipy.special import ndtr, ndtri

            tail = ndtr(-SIGMAS)
            share = np.clip(0.5 + ndtri(tail + share * (1 - 2 * tail)) / (2 * SIGMAS), 0, 1)
        return self.lower + share * (self.upper - self.lower)


def random_shares(seed: int, stream: int, dimension: str, first: int, stop: int, pins: int = 1) -> Array:
    """Returns uniform random numbers for units `first` to `stop`: a row per unit, with one for each part.

    A unit's numbers depend only on the seed, the stream, the dimension and its own number: not on how the run is
    split, how long it is, or which other dimensions vary.

    >>> whole, tail = (random_shares(1, 0, "hole_spacing_mm", first, 5) for first in (0, 3))
    >>> bool((whole[3:] == tail).all())
    True
    """
    bits = np.random.PCG64(np.random.SeedSequence([seed, stream, list(DIMENSIONS).index(dimension)]))
    width = max(math.prod(DIMENSIONS[dimension].shape(MOST_CRANKS, pins)), MOST_CRANKS)
    return np.random.Generator(bits.advance(first * width)).random((stop - first, width))


def draw(nominal: Parts, bands: Mapping[str, Band], shares: Mapping[str, Array]) -> Parts:
    """Returns random units: the nominal unit plus a deviation from each band.

    `shares` come from `random_shares`. Each part draws its own deviation, and a runout or pitch error gets any phase.
    """

    def shaped(name: str) -> Array:
        """Returns a dimension's random numbers, with an axis for each kind of part."""
        shape = DIMENSIONS[name].shape(nominal.cranks, pins=shares[name].shape[1])
        return shares[name][:, : math.prod(shape)].reshape(-1, *shape)

    values = {}
    for name, band in bands.items():
        # A band that starts at no clearance at all may round to just below it.
        values[name] = (getattr(nominal, name) + band.quantile(shaped(name))).round(11) + 0.0
        phase = DIMENSIONS[name].phase
        if phase:
            values[phase] = 360 * shaped(phase)
    return nominal.with_values(values)
