"""The checks of one design. Their titles and formulas are left empty, for `rvselect.wording.design.checks` to fill."""

import math
from collections.abc import Iterator

from rvselect.mechanics.design import bearings, involute
from rvselect.mechanics.design.bearings import BearingReport
from rvselect.mechanics.design.conditions import Conditions
from rvselect.mechanics.design.cycloid_stage import CycloidReport
from rvselect.mechanics.design.gear_stage import GearReport
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import SLACK
from rvselect.mechanics.design.openings import Openings
from rvselect.mechanics.records import Check, status_of

GEARS = ("sun", "planet")


def at_most(name: str, value: float, limit: float, unit: str) -> Check:
    """Returns the check that a value stays at or below its limit."""
    return _check(name, value, limit, unit, value / limit if limit > 0 else None)


def at_least(name: str, value: float, limit: float, unit: str) -> Check:
    """Returns the check that a value reaches its limit. A value of zero or less fails, with no utilisation."""
    return _check(name, value, limit, unit, limit / value if value > 0 else None)


def _check(name: str, value: float, limit: float, unit: str, utilisation: float | None) -> Check:
    """Returns a check that is unknown if its value or limit is NaN, and that otherwise fails with no utilisation."""
    if math.isnan(value + limit):
        known_limit = None if math.isnan(limit) else limit
        return Check(name, "", None, known_limit, unit, None, "unknown", "")
    status = "fail" if utilisation is None else status_of(utilisation)
    return Check(name, "", value, limit, unit, utilisation, status, "")


def gear_strength_checks(report: GearReport) -> Iterator[Check]:
    """Yields the contact and bending checks of sun and planet, at the rated load and then at the peak."""
    for stage, load in ((report, ""), (report.peak, "peak_")):
        for aim, stresses, limits in (
            ("contact", stage.contact_stress_mpa, stage.permissible_contact_stress_mpa),
            ("bending", stage.root_stress_mpa, stage.permissible_root_stress_mpa),
        ):
            for gear, stress, limit in zip(GEARS, stresses, limits, strict=True):
                yield at_most(f"{gear}_{load}{aim}", stress, limit, "MPa")


def gear_form_checks(geometry: Geometry, report: GearReport, conditions: Conditions) -> Iterator[Check]:
    """Yields the checks that the gears can be made and will mesh: undercut, tips, contact ratio and planet gap."""
    limits = conditions.limits
    m = geometry.module_mm
    for gear, z, x in (("sun", geometry.z1, geometry.profile_shift), ("planet", geometry.z2, -geometry.profile_shift)):
        yield at_least(f"{gear}_undercut", z, float(involute.undercut_teeth(x)), "teeth")
        yield at_least(f"{gear}_tip_thickness", float(involute.tip_thickness(z, x)) * m, limits.tip_thickness * m, "mm")
    yield at_least("contact_ratio", report.contact_ratio, limits.contact_ratio, "")
    gap = float(involute.planet_gap(geometry.z1, geometry.z2, m, geometry.profile_shift, geometry.cranks))
    yield at_least("planet_clearance", gap, limits.planet_gap_mm, "mm")


def cycloid_checks(geometry: Geometry, disc: CycloidReport) -> Iterator[Check]:
    """Yields the checks of the pins' contact stress, rated and at the peak, and of the disc's undercut."""
    yield at_most("cycloid_contact", disc.contact_stress_mpa, disc.permissible_contact_stress_mpa, "MPa")
    yield at_most("cycloid_peak_contact", disc.peak_contact_stress_mpa, disc.permissible_peak_contact_stress_mpa, "MPa")
    yield at_most("cycloid_undercut", geometry.pin_radius_mm + disc.equidistant_mm, disc.undercut_radius_mm, "mm")


def opening_checks(cut: Openings, clearance_mm: float) -> Iterator[Check]:
    """Yields the checks of the carrier's posts and the disc's thinnest wall.

    The radial clearance comes off the wall to the root, so the limit allows for it.
    """
    yield at_least("carrier_post", cut.post_radius_mm, cut.wall_mm, "mm")
    thinnest = min(cut.wall_between_openings_mm, cut.wall_to_root_mm)
    yield at_least("disc_wall", thinnest, max(cut.wall_mm - clearance_mm - SLACK, 0), "mm")


def bearing_checks(geometry: Geometry, report: BearingReport, conditions: Conditions) -> Iterator[Check]:
    """Yields the check that the crank bearings fit and, if a life is required, the check that they reach it."""
    yield at_least(
        "crank_hole", report.hole_radius_mm, float(bearings.least_hole_radius(geometry.eccentricity_mm)), "mm"
    )
    if conditions.required_life_h:
        yield at_least("crank_bearing_life", report.life_h, conditions.required_life_h, "h")
