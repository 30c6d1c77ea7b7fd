"""How real parts differ from the drawing: errors, clearances and profile modification, for many units at once."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rvselect.errors import InputError, nearest
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.records import Array

ARCMIN = np.pi / 10800
"""One arcminute in radians."""
LARGEST = {"mm": 1.0, "arcmin": 300.0, "deg": 360.0}
Part = Literal["disc", "crank", "pin"]


@dataclass(frozen=True, slots=True)
class PartDimension:
    """A dimension that can deviate, with a value for each of the parts in `per`, or one for the whole unit."""

    per: tuple[Part, ...] = ()
    unit: str = "mm"
    unsigned: bool = False
    phase: str = ""
    """For a total reading, the dimension that says where its high point is."""
    output_turn: bool = False
    """Whether it makes one crank turn differ from the next."""

    def shape(self, cranks: int, pins: int) -> tuple[int, ...]:
        """Returns the shape of one unit's values."""
        if not self.per:
            return (1,)
        counts = {"disc": 2, "crank": cranks, "pin": pins}
        return tuple(counts[part] for part in self.per)


ASSEMBLY = {
    "crank_eccentricity_mm": PartDimension(("crank",)),
    "hole_spacing_mm": PartDimension(),
    "bore_spacing_mm": PartDimension(),
    "bearing_clearance_mm": PartDimension(("crank",)),
    "equidistant_mm": PartDimension(),
    "shift_mm": PartDimension(),
    "carrier_clearance_mm": PartDimension(("crank",), unsigned=True),
    "crank_phase_arcmin": PartDimension(("crank",), "arcmin"),
    "hole_angle_arcmin": PartDimension(("crank",), "arcmin"),
    "bore_angle_arcmin": PartDimension(("crank",), "arcmin"),
}
"""What both discs share."""
SINGLE_PARTS = {
    "disc_runout_mm": PartDimension(("disc",), unsigned=True, phase="disc_runout_angle_deg"),
    "lobe_pitch_mm": PartDimension(("disc",), unsigned=True, phase="lobe_pitch_angle_deg"),
    "hole_radial_mm": PartDimension(("disc", "crank")),
    "hole_tangential_mm": PartDimension(("disc", "crank")),
    "throw_eccentricity_mm": PartDimension(("disc", "crank")),
    "groove_radial_mm": PartDimension(("pin",), output_turn=True),
    "groove_tangential_mm": PartDimension(("pin",), output_turn=True),
    "pin_diameter_mm": PartDimension(("pin",), output_turn=True),
    "planet_runout_mm": PartDimension(("crank",), unsigned=True, phase="planet_runout_angle_deg"),
    "sun_runout_mm": PartDimension(unsigned=True, phase="sun_runout_angle_deg", output_turn=True),
}
PHASES = {size.phase: PartDimension(size.per, "deg") for size in SINGLE_PARTS.values() if size.phase}
# The order fixes each dimension's random numbers. Add new ones at the end, so that a seed keeps its meaning.
DIMENSIONS = ASSEMBLY | SINGLE_PARTS | PHASES
CLEARANCES = ("bearing_clearance_mm", "carrier_clearance_mm")


def largest(dimension: str, geometry: Geometry) -> float:
    """Returns the largest deviation that the models accept: one that moves a part by e/2, within `LARGEST`."""
    unit = DIMENSIONS[dimension].unit
    if unit == "deg":
        return LARGEST[unit]
    return min(geometry.eccentricity_mm / 2 / travel_mm(dimension, geometry), LARGEST[unit])


def travel_mm(dimension: str, geometry: Geometry) -> float:
    """Returns how far one unit of a dimension moves its part: 1 for a length, or the arc of an arcminute."""
    radius = geometry.eccentricity_mm if dimension == "crank_phase_arcmin" else geometry.a0
    return radius * ARCMIN if DIMENSIONS[dimension].unit == "arcmin" else 1.0


_ZERO: Any = np.float64(0)


@dataclass(frozen=True, slots=True)
class Parts:
    """The deviations of a batch of units from the drawing.

    Each array has a row per unit, then an axis for each part that has a value of its own.

    A spacing error moves every hole (in both discs) or bore outward by half of it. Clearances are radial: half of
    what a bearing catalog calls radial clearance, and a negative `bearing_clearance_mm` is preload. A positive
    `equidistant_mm` (Δr) takes material off the flank, and a positive `shift_mm` (ΔRp) adds it. Angles are positive in
    the direction that the cranks turn. Runout and pitch are total readings. One value stands for pins that are alike.

    >>> parts = Parts.of(2, crank_eccentricity_mm=[0, 0.005], hole_spacing_mm=[[-0.004], [0], [0.004]])
    >>> len(parts), parts.crank_eccentricity_mm[2].tolist(), parts.hole_radial_mm.shape
    (3, [0.0, 0.005], (3, 2, 2))
    """

    crank_eccentricity_mm: Array
    hole_spacing_mm: Array
    bore_spacing_mm: Array
    bearing_clearance_mm: Array
    equidistant_mm: Array
    shift_mm: Array
    carrier_clearance_mm: Array
    crank_phase_arcmin: Array
    hole_angle_arcmin: Array
    bore_angle_arcmin: Array = _ZERO
    disc_runout_mm: Array = _ZERO
    lobe_pitch_mm: Array = _ZERO
    hole_radial_mm: Array = _ZERO
    hole_tangential_mm: Array = _ZERO
    throw_eccentricity_mm: Array = _ZERO
    groove_radial_mm: Array = _ZERO
    groove_tangential_mm: Array = _ZERO
    pin_diameter_mm: Array = _ZERO
    planet_runout_mm: Array = _ZERO
    sun_runout_mm: Array = _ZERO
    disc_runout_angle_deg: Array = _ZERO
    lobe_pitch_angle_deg: Array = _ZERO
    planet_runout_angle_deg: Array = _ZERO
    sun_runout_angle_deg: Array = _ZERO

    def __post_init__(self) -> None:
        """Gives each dimension that was left out a table of zeros."""
        for name, dimension in DIMENSIONS.items():
            table = getattr(self, name)
            if table.ndim == 0:
                shape = (len(self), *dimension.shape(self.cranks, pins=1))
                object.__setattr__(self, name, np.broadcast_to(table, shape))

    @classmethod
    def of(cls, cranks: int, /, **values: ArrayLike) -> Self:
        """Builds a batch from deviations by name, and raises `InputError` if they describe no unit.

        Each value is a number, one unit's values, or a table with a row per unit. The rest are zero.
        """
        for name in values.keys() - DIMENSIONS.keys():
            raise InputError(f"Unknown dimension. The nearest valid name is '{nearest(name, DIMENSIONS)}'.", name)
        tables = {
            name: np.array(values.get(name, 0.0), float, ndmin=1 + len(dimension.shape(cranks, 1)))
            for name, dimension in DIMENSIONS.items()
        }
        count = max(map(len, tables.values()))
        for name, table in tables.items():
            shape = (count, *DIMENSIONS[name].shape(cranks, table.shape[-1]))
            try:
                tables[name] = np.broadcast_to(table, shape)
            except ValueError:
                raise InputError(f"Must fit {count} row(s) of {math.prod(shape[1:])} value(s).", name) from None
            if not np.isfinite(table).all():
                raise InputError("Must be finite.", name)
            if DIMENSIONS[name].unsigned and (table < 0).any():
                raise InputError("Must not be negative.", name)
        if not can_exist(tables).all():
            raise InputError("Must not be negative (preload) where the carrier has clearance.", "bearing_clearance_mm")
        return cls(**tables)

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """Returns the units of several batches as one batch."""

        def column(name: str) -> Array:
            """Returns one dimension of all batches. A value for pins that are alike is repeated if others differ."""
            tables = [getattr(batch, name) for batch in batches]
            widest = max(table.shape[1:] for table in tables)
            return np.concatenate([np.broadcast_to(table, (len(table), *widest)) for table in tables])

        return cls(*map(column, DIMENSIONS))

    def __len__(self) -> int:
        """Returns the number of units."""
        return len(self.hole_spacing_mm)

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> Self:
        """Returns some of the units as a batch."""
        return type(self)(*(table[rows] for table in self.tables().values()))

    @property
    def cranks(self) -> int:
        """The number of cranks in each unit."""
        return self.crank_eccentricity_mm.shape[1]

    @property
    def clearance_mm(self) -> Array:
        """All radial play between a bore and a hole: the two bearings are in series."""
        return self.bearing_clearance_mm + self.carrier_clearance_mm

    def tables(self) -> dict[str, Array]:
        """Returns every dimension's table, by name."""
        return {name: getattr(self, name) for name in DIMENSIONS}

    def given(self) -> dict[str, Array]:
        """Returns the tables of the dimensions that are not zero in every unit."""
        return {name: table for name, table in self.tables().items() if table.any()}

    def with_values(self, values: Mapping[str, ArrayLike]) -> Self:
        """Returns the batch with these dimensions replaced."""
        return self.of(self.cranks, **{**self.tables(), **values})

    def plus(self, changes: Mapping[str, ArrayLike]) -> Self:
        """Returns the batch with these changes added to its dimensions."""
        return self.with_values({name: getattr(self, name) + np.asarray(step) for name, step in changes.items()})


def can_exist(tables: Mapping[str, Array]) -> NDArray[np.bool_]:
    """Returns which units the models cover: those with no negative reading, and no preload in series with play."""
    preloaded = tables["bearing_clearance_mm"].round(11) < 0
    faults = [preloaded & (tables["carrier_clearance_mm"] > 0)]
    faults += [table < 0 for name, table in tables.items() if DIMENSIONS[name].unsigned]
    faulty_units = np.broadcast_arrays(*(fault.any(1) for fault in faults))
    return ~np.any(faulty_units, axis=0)


def needs_output_turn(dimensions: Iterable[str]) -> bool:
    """Returns whether any of these dimensions makes one crank turn differ from the next."""
    return any(DIMENSIONS[name].output_turn for name in dimensions)
