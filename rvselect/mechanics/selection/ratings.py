"""A catalog as columns, so that each check runs over every unit at once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError
from rvselect.mechanics.records import Array
from rvselect.mechanics.selection.families import FAMILIES, Family

Mask = NDArray[np.bool_]
Index = NDArray[np.intp]
Row = Mapping[str, Any]

RATINGS = (
    "rated_torque_nm",
    "rated_speed_rpm",
    "rated_life_h",
    "start_stop_torque_nm",
    "momentary_torque_nm",
    "max_mean_torque_nm",
    "max_speed_rpm",
    "max_mean_speed_rpm",
    "backlash_arcmin",
    "lost_motion_arcmin",
    "torsional_rigidity_nm_per_arcmin",
    "moment_rigidity_nm_per_arcmin",
    "allowable_moment_nm",
    "momentary_moment_nm",
    "allowable_thrust_n",
    "allowable_radial_n",
    "moment_at_max_thrust_nm",
    "thrust_at_max_moment_n",
    "bearing_a_mm",
    "bearing_b_mm",
    "pins",
    "startup_efficiency_pct",
    "mass_kg",
    "outer_diameter_mm",
    "hollow_bore_mm",
    "bearing_pitch_diameter_mm",
    "bearing_dynamic_rating_n",
    "bearing_static_rating_n",
    "twist_torque_1_nm",
    "twist_torque_2_nm",
    "torsional_rigidity_2_nm_per_arcmin",
    "torsional_rigidity_3_nm_per_arcmin",
    "no_load_starting_torque_nm",
)
BEARING_EXPONENTS = {"cross_roller": 10 / 3, "four_point": 3.0}
"""The life exponent B of each kind of output bearing. Source: [HarmonicDrive]."""


def frame_name(model: str, ratios: Sequence[float]) -> str:
    """The model's name without its ratio, where the name holds it.

    >>> frame_name("CSG-50-50-2UH", [50]), frame_name("RV-50C", [32.54])
    ('CSG-50-2UH', 'RV-50C')
    """
    parts = model.split("-")
    if len(ratios) == 1 and (ratio := f"{ratios[0]:g}") in parts[2:]:
        del parts[parts.index(ratio, 2)]
    return "-".join(parts)


@dataclass(frozen=True, eq=False)
class Catalog:
    """Reducers, one row each. In the columns an unknown rating is NaN, so whatever is computed from it is too."""

    rows: tuple[Row, ...]
    columns: Mapping[str, Array]
    """Each of `RATINGS`, under `ratios` each unit's largest ratio, and under `bearing_kind` its exponent B."""
    ratios: Array
    """One row for each unit, padded with NaN."""
    input_inertias: Array
    motor_rows: tuple[Row, ...] = ()

    @classmethod
    def from_rows(cls, rows: Iterable[Row], motor_rows: Iterable[Row] = ()) -> "Catalog":
        """From mappings with the catalog's field names, as `GET /api/v1/reducers/` returns them.

        Each needs `model` and `family`. A rating that is left out or None is unknown.
        """
        units = tuple(rows)
        for row in units:
            if row["family"] not in FAMILIES:
                raise InputError(f"{row['model']} has the unknown family '{row['family']}'.", "family")
        width = max((len(row.get("ratios") or ()) for row in units), default=0) or 1

        def padded(name: str) -> Array:
            lists = [[*(row.get(name) or ()), *[None] * width][:width] for row in units]
            return np.array(lists, dtype=float).reshape(len(units), width)

        ratios = padded("ratios")
        columns = {name: np.array([row.get(name) for row in units], dtype=float) for name in RATINGS}
        columns["ratios"] = np.fmax.reduce(ratios, axis=1)
        columns["bearing_kind"] = np.array([BEARING_EXPONENTS.get(row.get("bearing_kind", "")) for row in units], float)
        return cls(units, columns, ratios, padded("input_inertia_kgm2"), tuple(motor_rows))

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rating: str) -> Array:
        return self.columns[rating]

    def family(self, unit: int) -> Family:
        return FAMILIES[self.rows[unit]["family"]]

    @cached_property
    def traits(self) -> Mapping[str, NDArray[Any]]:
        """Each figure and flag of `Family`, spread over the units."""
        names = ("life_exponent", "limits_mean_torque", "loads_hold_alone", "housing_output_shift", "excites_twice")
        return {name: self.by_family(getattr(family, name) for family in FAMILIES.values()) for name in names}

    def by_family(self, values: Iterable[Any]) -> NDArray[Any]:
        """Spreads one value for each of `FAMILIES` over the units."""
        return np.array(list(values))[self.family_index]

    @cached_property
    def frames(self) -> list[str]:
        return [frame_name(row["model"], row.get("ratios") or ()) for row in self.rows]

    @cached_property
    def family_index(self) -> Index:
        names = list(FAMILIES)
        return np.array([names.index(row["family"]) for row in self.rows], dtype=np.intp)

    @cached_property
    def row_of(self) -> Mapping[str, Row]:
        return {row["model"]: row for row in self.rows}

    @cached_property
    def retired(self) -> Mask:
        return np.array([bool(row.get("retired")) for row in self.rows], dtype=bool)

    @cached_property
    def units_named(self) -> Mapping[str, Mapping[str, list[int]]]:
        """For model, series, maker and family: the units that have each name, in lower case."""
        index: dict[str, dict[str, list[int]]] = {key: {} for key in ("model", "series", "maker", "family")}
        for unit, row in enumerate(self.rows):
            for key, units in index.items():
                units.setdefault(row.get(key, "").casefold(), []).append(unit)
        return index

    @cached_property
    def orders(self) -> Mapping[str, Index]:
        """The units by each measure of size, smallest first and unknown last."""
        torque, mass, diameter = self["rated_torque_nm"], self["mass_kg"], self["outer_diameter_mm"]
        name = np.array([row["model"] for row in self.rows], dtype=str)
        return {
            "rated_torque": np.lexsort((name, mass, torque)),
            "mass": np.lexsort((name, torque, mass)),
            "diameter": np.lexsort((name, torque, mass, diameter)),
        }
