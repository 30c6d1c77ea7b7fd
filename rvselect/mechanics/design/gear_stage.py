"""The involute stage inside the reducer: its share of the load, its report, and the least width that carries it."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from rvselect.mechanics.design import involute, kinematics
from rvselect.mechanics.design.conditions import Conditions, Limits
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import Real, on_grid
from rvselect.mechanics.design.involute import SpurPair
from rvselect.mechanics.design.rating import GearRating, PairRating, rate_pair
from rvselect.mechanics.records import FULL

Both = tuple[float, float]
"""The sun's value, then the planet's."""
Columns: TypeAlias = "Real | tuple[Columns, ...] | Mapping[str, Columns]"
"""Figures of many reducers: arrays or constants, nested in tuples and mappings."""

WIDTH_STEP_MM = 0.1
WIDEST_IN_DIAMETERS = 2


@dataclass(frozen=True, slots=True)
class GearStresses:
    """The stresses, limits and factors of the gears at one load.

    A factor that each gear has is a pair. Safety is the limit stress over the stress.
    """

    sun_torque_nm: float
    tangential_force_n: float
    pitch_line_speed_m_s: float
    resonance_ratio: float
    nominal_contact_stress_mpa: float
    nominal_root_stress_mpa: Both
    contact_stress_mpa: Both
    permissible_contact_stress_mpa: Both
    contact_safety: Both
    root_stress_mpa: Both
    permissible_root_stress_mpa: Both
    bending_safety: Both
    factors: Mapping[str, float | Both]


@dataclass(frozen=True, slots=True)
class GearReport(GearStresses):
    """The gears' stresses at the rated load and at the `peak`, with their least widths.

    A least width is None if no width up to 2·d1 is enough.
    """

    peak: GearStresses
    load_cycles: Both
    contact_ratio: float
    least_contact_width_mm: float | None = None
    least_bending_width_mm: float | None = None
    least_width_mm: float | None = None


def sun_torque(z1: Real, z2: Real, z5: Real, torque_nm: float, conditions: Conditions) -> Real:
    """Returns the torque on the sun, T1 = T/(i·η), in N·m. Source: derived here.

    >>> round(sun_torque(20, 55, 40, 1285.4, Conditions(output_torque_nm=1285.4, output_speed_rpm=15)), 2)
    12.96
    """
    return torque_nm / (kinematics.ratio(z1, z2, z5) * kinematics.efficiency(z1, z2, z5, conditions.efficiencies))


def rate_stage(pair: SpurPair, z5: Real, width: Real, cranks: int, conditions: Conditions, peak: bool) -> PairRating:
    """Rates the gears for fatigue at the rated load or, with `peak`, statically at the peak torque and speed."""
    z1 = pair.sun.teeth
    z2 = pair.planet.teeth
    torque = conditions.peak_torque if peak else conditions.output_torque_nm
    speed = conditions.peak_speed if peak else conditions.output_speed_rpm
    life = None if peak else conditions.gear_life_h
    per_mesh = sun_torque(z1, z2, z5, torque, conditions) / cranks
    speed_against_carrier = speed * z2 * z5 / z1
    return rate_pair(pair, width, per_mesh, speed_against_carrier, life, conditions.gears, cranks)


@np.errstate(invalid="ignore")
def strong_enough(
    pair: SpurPair, z5: Real, width: Real, cranks: int, conditions: Conditions, at_peak: Sequence[bool] = (False, True)
) -> tuple[Real, Real]:
    """Returns whether all contact checks pass at these loads, and whether all bending checks do."""
    limits = conditions.limits
    gears = [gear for peak in at_peak for gear in rate_stage(pair, z5, width, cranks, conditions, peak).gears]
    contact = [gear.contact_stress / (gear.contact_limit / limits.contact_safety) <= FULL for gear in gears]
    bending = [gear.root_stress / (gear.root_limit / limits.bending_safety) <= FULL for gear in gears]
    return np.all(np.array(contact), axis=0), np.all(np.array(bending), axis=0)


def gear_pair(geometry: Geometry) -> SpurPair:
    """Returns the sun and a planet of a reducer as a spur pair."""
    shift = geometry.profile_shift
    return involute.spur_pair(geometry.z1, geometry.z2, geometry.module_mm, shift, -shift)


def crowning_cures(geometry: Geometry, conditions: Conditions) -> bool:
    """Returns whether these gears would pass every contact and bending check if they were crowned."""
    return all(
        strong_enough(gear_pair(geometry), geometry.z5, geometry.gear_width_mm, geometry.cranks, crowned(conditions))
    )


def crowned(conditions: Conditions) -> Conditions:
    """Returns the same conditions, with crowned teeth."""
    return dataclasses.replace(conditions, gears=dataclasses.replace(conditions.gears, helix_modification="crowned"))


def stop_cycles(geometry: Geometry, count: int, speed_rpm: float, duration_s: float) -> float:
    """Returns how often one tooth of the sun is loaded in `count` emergency stops, each braking evenly.

    It is count·n·u·z5·speed·t/120, with n cranks.

    Source: derived here.
    """
    return count * geometry.cranks * geometry.u * geometry.z5 * speed_rpm * duration_s / 120


def gear_reports(geometries: Sequence[Geometry], conditions: Conditions) -> list[GearReport]:
    """Rates the gears of many geometries together, and returns a report for each, without the least widths.

    The geometries must have the same number of cranks.
    """
    (cranks,) = {each.cranks for each in geometries}
    rows = [(each.z1, each.z2, each.z5, each.module_mm, each.profile_shift, each.gear_width_mm) for each in geometries]
    z1, z2, z5, module, shift, width = np.array(rows).T
    pair = involute.spur_pair(z1, z2, module, shift, -shift)
    rated = rate_stage(pair, z5, width, cranks, conditions, peak=False)
    peak = rate_stage(pair, z5, width, cranks, conditions, peak=True)
    columns: Columns = {
        **_stresses(rated, sun_torque(z1, z2, z5, conditions.output_torque_nm, conditions), conditions.limits),
        "peak": _stresses(peak, sun_torque(z1, z2, z5, conditions.peak_torque, conditions), conditions.limits),
        "load_cycles": tuple(gear.load_cycles for gear in rated.gears),
        "contact_ratio": pair.contact_ratio,
    }
    reports = []
    for row in _rows(columns, len(geometries)):
        row["peak"] = GearStresses(**row["peak"])
        reports.append(GearReport(**row))
    return reports


def with_least_widths(report: GearReport, geometry: Geometry, conditions: Conditions) -> GearReport:
    """Returns the report with the least gear widths that pass in contact, in bending, and in both.

    The widths are tried in steps, since the load factors change with width.
    """
    pair = gear_pair(geometry)
    widest = max(geometry.gear_width_mm, WIDEST_IN_DIAMETERS * geometry.module_mm * geometry.z1)
    widths = on_grid(np.arange(1, widest / WIDTH_STEP_MM + 1), WIDTH_STEP_MM)
    contact, bending = strong_enough(pair, geometry.z5, widths, geometry.cranks, conditions)

    def least(enough: Real) -> float | None:
        """Returns the first of the widths that is enough, or None."""
        return float(widths[np.argmax(enough)]) if np.any(enough) else None

    return dataclasses.replace(
        report,
        least_contact_width_mm=least(contact),
        least_bending_width_mm=least(bending),
        least_width_mm=least(np.logical_and(contact, bending)),
    )


def _stresses(rating: PairRating, sun_torque_nm: Real, limits: Limits) -> dict[str, Columns]:
    """Returns the fields of `GearStresses` as columns, from the rating of many pairs."""

    def both(value: Callable[[GearRating], Real]) -> tuple[Real, ...]:
        """Returns a figure of the sun and of the planet."""
        return tuple(value(gear) for gear in rating.gears)

    sun, planet = rating.gears
    return {
        "sun_torque_nm": sun_torque_nm,
        "tangential_force_n": rating.tangential_force,
        "pitch_line_speed_m_s": rating.pitch_line_speed,
        "resonance_ratio": rating.resonance_ratio,
        "nominal_contact_stress_mpa": rating.nominal_contact_stress,
        "nominal_root_stress_mpa": both(lambda gear: gear.nominal_root_stress),
        "contact_stress_mpa": both(lambda gear: gear.contact_stress),
        "permissible_contact_stress_mpa": both(lambda gear: gear.contact_limit / limits.contact_safety),
        "contact_safety": both(lambda gear: gear.contact_limit / gear.contact_stress),
        "root_stress_mpa": both(lambda gear: gear.root_stress),
        "permissible_root_stress_mpa": both(lambda gear: gear.root_limit / limits.bending_safety),
        "bending_safety": both(lambda gear: gear.root_limit / gear.root_stress),
        "factors": {**rating.factors, **{name: (sun.factors[name], planet.factors[name]) for name in sun.factors}},
    }


def _rows(columns: Columns, count: int) -> list[Any]:
    """Turns nested columns into `count` rows, each the same nest with a float in place of each column."""
    if isinstance(columns, Mapping):
        return [dict(zip(columns, row, strict=True)) for row in _rows(tuple(columns.values()), count)]
    if isinstance(columns, tuple):
        return list(zip(*(_rows(column, count) for column in columns), strict=True))
    return list(np.full(count, columns, dtype=float).tolist())
