"""The catalog's reducers and motors as columns, so that each check runs over all of them at once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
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
MOTOR_RATINGS = (
    "rated_torque_nm",
    "stall_torque_nm",
    "peak_torque_nm",
    "rated_speed_rpm",
    "max_speed_rpm",
    "rotor_inertia_kgm2",
    "rotor_inertia_with_brake_kgm2",
    "brake_torque_nm",
    "mass_kg",
    "flange_mm",
    "voltage_v",
)
NAME_KEYS = ("model", "series", "maker", "family")
BEARING_EXPONENTS = {"cross_roller": 10 / 3, "four_point": 3.0}
"""The life exponent B of each kind of output bearing. Source: [HarmonicDrive]."""


def frame_name(model: str, ratios: Sequence[float]) -> str:
    """Returns the model's name without its ratio, where the name holds it.

    >>> frame_name("CSG-50-50-2UH", [50]), frame_name("RV-50C", [32.54])
    ('CSG-50-2UH', 'RV-50C')
    """
    parts = model.split("-")
    if len(ratios) == 1 and f"{ratios[0]:g}" in parts[2:]:
        del parts[parts.index(f"{ratios[0]:g}", 2)]
    return "-".join(parts)


@dataclass(frozen=True, eq=False)
class Products:
    """Rows of the catalog, and their ratings as columns. An unknown rating is NaN, as is all that follows from it."""

    rows: tuple[Row, ...]
    columns: Mapping[str, Array]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rating: str) -> Array:
        return self.columns[rating]

    @cached_property
    def row_of(self) -> Mapping[str, Row]:
        """The rows by model."""
        return {row["model"]: row for row in self.rows}

    @cached_property
    def retired(self) -> Mask:
        return np.array([bool(row.get("retired")) for row in self.rows], dtype=bool)

    @cached_property
    def units_named(self) -> Mapping[str, Mapping[str, list[int]]]:
        """For each of `NAME_KEYS`: the numbers of the rows that have each name, in lower case."""
        index: dict[str, dict[str, list[int]]] = {key: {} for key in NAME_KEYS}
        for number, row in enumerate(self.rows):
            for key, numbers in index.items():
                numbers.setdefault((row.get(key) or "").casefold(), []).append(number)
        return index

    @cached_property
    def _models(self) -> NDArray[np.str_]:
        return np.array([row["model"] for row in self.rows], dtype=str)


def _columns(rows: Sequence[Row], ratings: Sequence[str]) -> dict[str, Array]:
    return {name: np.array([row.get(name) for row in rows], dtype=float) for name in ratings}


def peak_curve_of(motor: Row) -> list[tuple[float, float]]:
    """Returns the most torque of a motor at each speed, as (rpm, N·m) by rising speed, or nothing if that is unknown.

    It is the maker's curve, kept from rising and from passing the peak torque. Without one, the peak torque is assumed
    up to the rated speed, and from there a straight line to the rated power at the top speed. Source: our choice.

    >>> peak_curve_of({"peak_torque_nm": 9, "rated_torque_nm": 3, "rated_speed_rpm": 3000, "max_speed_rpm": 6000})
    [(0.0, 9), (3000, 9), (6000, 1.5)]
    """
    peak = motor.get("peak_torque_nm")
    if motor.get("peak_curve"):
        points = []
        most = peak or np.inf
        for point in motor["peak_curve"]:
            most = min(most, point["torque_nm"])
            points.append((point["speed_rpm"], most))
        return points if points[0][0] == 0 else [(0.0, points[0][1]), *points]
    rated = motor.get("rated_torque_nm")
    rated_speed = motor.get("rated_speed_rpm")
    top_speed = motor.get("max_speed_rpm")
    if not (peak and rated and rated_speed and top_speed):
        return []
    if rated_speed >= top_speed:
        return [(0.0, peak), (top_speed, peak)]
    return [(0.0, peak), (rated_speed, peak), (top_speed, rated * rated_speed / top_speed)]


@dataclass(frozen=True, eq=False)
class Motors(Products):
    """Motors, one row each.

    Beside `MOTOR_RATINGS`, the columns have `top_speed_rpm`, which ends where a maker's curve does, and of the peak
    curve its `start_torque_nm`, and the `corner_speed_rpm` up to which it keeps that.
    """

    curve_places: Array
    """With `curve_torques`, all the peak curves as one. That of motor m spans 2·m to 2·m + 1."""
    curve_torques: Array

    @classmethod
    def from_rows(cls, rows: Iterable[Row]) -> "Motors":
        """Builds the columns from mappings with the catalog's field names, as `GET /api/v1/motors/` returns them."""
        motors = tuple(rows)
        columns = _columns(motors, MOTOR_RATINGS)
        curves = [peak_curve_of(row) or [(0.0, np.nan), (np.nan, np.nan)] for row in motors]
        columns["curve_end_rpm"] = np.array([curve[-1][0] for curve in curves], dtype=float)
        columns["start_torque_nm"] = np.array([curve[0][1] for curve in curves], dtype=float)
        corners = [max((speed for speed, nm in curve if nm == curve[0][1]), default=np.nan) for curve in curves]
        columns["corner_speed_rpm"] = np.array(corners, dtype=float)
        ends_early = columns["curve_end_rpm"] < columns["max_speed_rpm"]
        columns["top_speed_rpm"] = np.where(ends_early, columns["curve_end_rpm"], columns["max_speed_rpm"])
        places = [
            2 * number + (speed / curve[-1][0] if curve[-1][0] > 0 else float(point > 0))
            for number, curve in enumerate(curves)
            for point, (speed, _) in enumerate(curve)
        ]
        # A curve may end at no torque, and nothing may be divided by that.
        torques = np.maximum([torque for curve in curves for _, torque in curve], 1e-9)
        return cls(motors, columns, np.array(places, dtype=float), torques)

    def peak_torque_at(self, motor: Index, speed_rpm: Array) -> Array:
        """Returns the peak curves' torque in N·m at these speeds. Past its end, a curve keeps its last torque."""
        place = 2 * motor + np.minimum(speed_rpm / self["curve_end_rpm"][motor], 1)
        return np.interp(place, self.curve_places, self.curve_torques)

    @cached_property
    def by_mass(self) -> Index:
        """The motors, lightest first and unknown mass last. Among equals the weaker, then the lower voltage, leads."""
        return np.lexsort((self._models, self["voltage_v"], self["rated_torque_nm"], self["mass_kg"]))


@dataclass(frozen=True, eq=False)
class Catalog(Products):
    """Reducers, one row each, and the motors that a request may name or search.

    The columns have each of `RATINGS`, under `ratios` the largest ratio, and under `bearing_kind` its exponent B.
    """

    ratios: Array
    """One row for each reducer, padded with NaN."""
    input_inertias: Array
    motor_rows: tuple[Row, ...] = ()

    @classmethod
    def from_rows(cls, rows: Iterable[Row], motor_rows: Iterable[Row] = ()) -> "Catalog":
        """Builds a catalog from mappings with its field names, as `GET /api/v1/reducers/` and `motors/` return them.

        Each needs `model`, and a reducer its `family`. A rating that is left out or None is unknown.
        """
        reducers = tuple(rows)
        for row in reducers:
            if row["family"] not in FAMILIES:
                raise InputError(f"{row['model']} has the unknown family '{row['family']}'.", "family")
        width = max((len(row.get("ratios") or ()) for row in reducers), default=0) or 1

        def padded(name: str) -> Array:
            lists = [[*(row.get(name) or ()), *[None] * width][:width] for row in reducers]
            return np.array(lists, dtype=float).reshape(len(reducers), width)

        ratios = padded("ratios")
        columns = _columns(reducers, RATINGS)
        columns["ratios"] = np.fmax.reduce(ratios, axis=1)
        exponents = [BEARING_EXPONENTS.get(row.get("bearing_kind", "")) for row in reducers]
        columns["bearing_kind"] = np.array(exponents, dtype=float)
        return cls(reducers, columns, ratios, padded("input_inertia_kgm2"), tuple(motor_rows))

    def only(self, reducer: int) -> "Catalog":
        """Returns a catalog of one of the reducers, with all the motors."""
        return Catalog.from_rows([self.rows[reducer]], self.motor_rows)

    def family(self, unit: int) -> Family:
        """Returns the family of the reducer with this row number."""
        return FAMILIES[self.rows[unit]["family"]]

    def by_family(self, values: Iterable[Any]) -> NDArray[Any]:
        """Spreads one value for each of `FAMILIES` over the reducers."""
        return np.array(list(values))[self.family_index]

    @cached_property
    def motors(self) -> Motors:
        return Motors.from_rows(self.motor_rows)

    @cached_property
    def traits(self) -> Mapping[str, NDArray[Any]]:
        """Each figure and flag of `Family`, spread over the reducers."""
        names = [field.name for field in fields(Family) if field.type in (bool, int, float)]
        return {name: self.by_family(getattr(family, name) for family in FAMILIES.values()) for name in names}

    @cached_property
    def frames(self) -> list[str]:
        return [frame_name(row["model"], row.get("ratios") or ()) for row in self.rows]

    @cached_property
    def family_index(self) -> Index:
        names = list(FAMILIES)
        return np.array([names.index(row["family"]) for row in self.rows], dtype=np.intp)

    @cached_property
    def orders(self) -> Mapping[str, Index]:
        """The reducers by each measure of size, smallest first and unknown last."""
        torque = self["rated_torque_nm"]
        mass = self["mass_kg"]
        return {
            "rated_torque": np.lexsort((self._models, mass, torque)),
            "mass": np.lexsort((self._models, torque, mass)),
            "diameter": np.lexsort((self._models, torque, mass, self["outer_diameter_mm"])),
        }
