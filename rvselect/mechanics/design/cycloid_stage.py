"""The pin contact of a reducer's discs, ideal or modified, and its limits. A figure that has no meaning is NaN."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.design import cycloid, endurance, modification
from rvselect.mechanics.design.conditions import Conditions, Unstated
from rvselect.mechanics.design.cycloid import pin_stiffness
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import Real
from rvselect.mechanics.design.modification import Contacts
from rvselect.mechanics.records import Array

FLANK_LIMIT_MPA = 1500


@dataclass(frozen=True, slots=True)
class CycloidReport:
    """The modification, pin forces and contact stresses of one reducer's more loaded disc.

    `worst_…` describe the pin with the highest stress. The stresses include the modification factor.

    `ideal_…` are for the same disc unmodified. `undercut_radius_mm` is the limit for r + Δr. The least width keeps
    both stress limits.
    """

    k1: float
    k2: float
    disc_torque_nm: float
    radial_clearance_mm: float
    backlash_arcmin: float
    equidistant_mm: float
    shift_mm: float
    pin_stiffness_n_per_mm: float
    loaded_pins: float
    max_pin_force_n: float
    contact_stress_mpa: float
    permissible_contact_stress_mpa: float
    peak_pin_force_n: float
    peak_contact_stress_mpa: float
    permissible_peak_contact_stress_mpa: float
    ideal_max_pin_force_n: float
    ideal_contact_stress_mpa: float
    worst_angle_deg: float
    worst_pin_force_n: float
    worst_contact_radius_mm: float
    undercut_radius_mm: float
    least_disc_width_mm: float


def pin_life_factor(z5: Real, conditions: Conditions) -> Real:
    """Returns the life factor ZNT of a case-carburised flank, at 60·z5·speed·hours cycles.

    Source: [ISO6336-2], life factor.
    """
    cycles = 60 * z5 * conditions.output_speed_rpm * conditions.gear_life_h
    return endurance.life_curve(cycles, *endurance.HARDENED_FLANK)[0]


def stress_limits(z5: Real, conditions: Conditions) -> tuple[Real, Real]:
    """Returns the limits on the pins' contact stress at the rated and at the peak torque, in MPa.

    Unless the conditions state them, an ideal disc has 1200 and 1900, with no source on record, and a modified one
    1500·ZNT/SHmin and 1.6·1500/SHmin.

    Source: [ISO6336-5], case-carburised MQ steel, seen in transcription; its use for pins is an analogy made here.

    >>> rv = Conditions(output_torque_nm=412, output_speed_rpm=15, disc_profile="modified")
    >>> [round(float(limit)) for limit in stress_limits(40, rv)]
    [1304, 2182]
    """
    limits = conditions.limits
    rated: Real = limits.cycloid_contact_mpa
    peak: Real = limits.cycloid_peak_contact_mpa
    if conditions.modified and isinstance(rated, Unstated):
        rated = FLANK_LIMIT_MPA * pin_life_factor(z5, conditions) / limits.contact_safety
    if conditions.modified and isinstance(peak, Unstated):
        peak = FLANK_LIMIT_MPA * endurance.HARDENED_FLANK[0] / limits.contact_safety
    return rated, peak


def governing_stress(z5: Real, conditions: Conditions) -> Real:
    """Returns the highest stress at the rated torque with which an unmodified disc keeps both limits, in MPa."""
    rated, peak = stress_limits(z5, conditions)
    return np.minimum(rated, peak / math.sqrt(conditions.overload))


def modification_of(z5: Real, rp: Real, e: Real, conditions: Conditions) -> tuple[Array, Array]:
    """Returns the modifications Δr and ΔRp that the conditions ask for, in mm. Both are zero for an ideal disc."""
    k1 = e * z5 / rp
    equidistant, shift = modification.modification(conditions.clearance(rp), conditions.backlash, e, z5, k1)
    return np.asarray(equidistant), np.asarray(shift)


def check_modification(geometry: Geometry, conditions: Conditions) -> None:
    """Raises `InputError` if this disc cannot be given the clearance and backlash that are asked for."""
    sizes = geometry.z5, geometry.pin_circle_radius_mm, geometry.pin_radius_mm, geometry.eccentricity_mm
    equidistant, shift = modification_of(
        geometry.z5, geometry.pin_circle_radius_mm, geometry.eccentricity_mm, conditions
    )
    if not modification.is_feasible(*sizes, equidistant, shift):
        raise InputError(
            f"Is too large for this disc: it takes a modification of Δr = {equidistant:.4g} mm and ΔRp = {shift:.4g} "
            "mm, with which the disc may jam or skip its pins.",
            "radial_clearance_mm",
        )


def width_per_radius(z5: Real, pins: Contacts, max_force: Array, width: Array, conditions: Conditions) -> Array:
    """Returns, for each node of modified discs, the product B·ρe with which it just keeps both stress limits.

    The pins' stiffness is taken at `width`.
    """
    stiffness = np.asarray(pin_stiffness(max_force, width))
    unit_stress = cycloid.hertz_stress(1, 1, 1) * conditions.modification_factor
    rated_limit, peak_limit = stress_limits(z5, conditions)
    rated = pins.forces(max_force, stiffness) * np.reshape(unit_stress / rated_limit, (-1, 1)) ** 2
    peak = pins.forces(conditions.overload * max_force, stiffness) * np.reshape(unit_stress / peak_limit, (-1, 1)) ** 2
    return np.maximum(rated, peak)


def width_factor(z5: Real, pins: Contacts, max_force: Array, width: Array, conditions: Conditions) -> Array:
    """Returns how many times wider each modified disc needs to be: (σH/σHP)², at the worse of rated and peak torque."""
    needed = width_per_radius(z5, pins, max_force, width, conditions) / pins.radius
    return np.asarray(needed.max(axis=1) / width)


def pin_loads(geometry: Geometry, conditions: Conditions, phi: Array) -> tuple[Array, Array]:
    """Returns the force in N and the contact stress in MPa on a pin at each angle φ from 0 to π, at rated torque."""
    discs = _Discs([geometry], conditions)
    lever = cycloid.force_share(phi, geometry.k1)
    gap = modification.pin_gap(lever, geometry.k1, discs.equidistant, discs.shift)
    approach = discs.pins.approach(discs.max_force, discs.stiffness)
    force = np.maximum(approach * lever - discs.stiffness * gap, 0)
    radius = cycloid.contact_radius(
        phi, geometry.z5, geometry.pin_circle_radius_mm, geometry.pin_radius_mm, geometry.k1
    )
    return force, np.asarray(
        conditions.modification_factor * cycloid.hertz_stress(force, geometry.disc_width_mm, radius)
    )


def cycloid_reports(geometries: Sequence[Geometry], conditions: Conditions, least_width: bool) -> list[CycloidReport]:
    """Rates the discs of many geometries together, and returns a report for each.

    A modified disc's least width takes many solves, and is NaN unless `least_width` asks for it.
    """
    discs = _Discs(geometries, conditions)
    factor = conditions.modification_factor
    rows = np.arange(len(geometries))
    rated = discs.pins.forces(discs.max_force, discs.stiffness)
    peak = discs.pins.forces(conditions.overload * discs.max_force, discs.stiffness)
    radius = np.where(discs.sound[:, None], discs.pins.radius, np.nan)
    worst = (rated / radius).argmax(axis=1)
    rated_limit, peak_limit = stress_limits(discs.z5, conditions)
    _, undercut = modification.undercut_margin(discs.z5, discs.rp, discs.r, discs.e, discs.equidistant, discs.shift)

    ideal_stress = factor * cycloid.contact_stress(
        discs.phi, conditions.disc_torque_nm, discs.z5, discs.rp, discs.r, discs.k1, discs.width
    )
    ideal_width = discs.width * (ideal_stress / governing_stress(discs.z5, conditions)) ** 2
    if conditions.modified:
        max_force = rated.max(axis=1)
        peak_force = peak.max(axis=1)
        least = discs.least_width(ideal_width) if least_width else np.full(rows.size, np.nan)
    else:
        max_force = discs.max_force
        peak_force = discs.max_force * conditions.overload
        least = ideal_width

    columns: dict[str, Real] = {
        "k1": discs.k1,
        "k2": np.array([geometry.k2 for geometry in geometries]),
        "disc_torque_nm": conditions.disc_torque_nm,
        "radial_clearance_mm": conditions.clearance(discs.rp),
        "backlash_arcmin": conditions.backlash,
        "equidistant_mm": discs.equidistant,
        "shift_mm": discs.shift,
        "pin_stiffness_n_per_mm": discs.stiffness,
        "loaded_pins": modification.loaded_pins(rated, discs.z5),
        "max_pin_force_n": max_force,
        "contact_stress_mpa": factor * cycloid.hertz_stress((rated / radius).max(axis=1), discs.width, 1),
        "permissible_contact_stress_mpa": rated_limit,
        "peak_pin_force_n": peak_force,
        "peak_contact_stress_mpa": factor * cycloid.hertz_stress((peak / radius).max(axis=1), discs.width, 1),
        "permissible_peak_contact_stress_mpa": peak_limit,
        "ideal_max_pin_force_n": discs.max_force,
        "ideal_contact_stress_mpa": ideal_stress,
        "worst_angle_deg": np.where(discs.sound, np.degrees(np.arccos(discs.pins.cos_phi[rows, worst])), np.nan),
        "worst_pin_force_n": np.where(discs.sound, rated[rows, worst], np.nan),
        "worst_contact_radius_mm": radius[rows, worst],
        "undercut_radius_mm": undercut,
        "least_disc_width_mm": least,
    }
    table = np.array([np.broadcast_to(column, rows.shape) for column in columns.values()], dtype=float)
    return [CycloidReport(**dict(zip(columns, row, strict=True))) for row in table.T.tolist()]


class _Discs:
    """The discs of many geometries under one load, as arrays with an entry for each.

    A disc that is not `sound` is undercut, and has forces but no stress.
    """

    def __init__(self, geometries: Sequence[Geometry], conditions: Conditions) -> None:
        rows = [
            (each.z5, each.pin_circle_radius_mm, each.pin_radius_mm, each.eccentricity_mm, each.disc_width_mm)
            for each in geometries
        ]
        z5, rp, r, e, width = np.array(rows, dtype=float).T
        self.conditions = conditions
        self.z5 = z5
        self.rp = rp
        self.r = r
        self.e = e
        self.width = width
        self.k1 = e * z5 / rp
        self.equidistant, self.shift = modification_of(z5, rp, e, conditions)
        generating, limit = modification.undercut_margin(z5, rp, r, e, self.equidistant, self.shift)
        self.sound = (r < cycloid.undercut_radius(z5, rp, self.k1)) & (generating < limit)
        self.phi = np.where(self.sound, cycloid.worst_angle(z5, rp, r, self.k1), np.arccos(self.k1))
        self.max_force = np.asarray(cycloid.max_pin_force(conditions.disc_torque_nm, z5, rp, self.k1))
        self.stiffness = np.asarray(pin_stiffness(self.max_force, self.width))
        self.pins = modification.contacts(z5, rp, r, self.k1, self.phi, self.equidistant, self.shift)

    @np.errstate(invalid="ignore")
    def least_width(self, ideal: Array) -> Array:
        """Returns each modified disc's least width, by repeating B ← B·(σH/σHP)² from the ideal disc's width.

        The force grows more slowly than B, so the width settles.
        """
        width = np.where(self.sound, ideal, np.nan)
        for _ in range(100):
            factor = width_factor(self.z5, self.pins, self.max_force, width, self.conditions)
            width = width * factor
            if not (np.abs(factor - 1) > 1e-7).any():
                break
        return width
