"""The proof of strength of one geometry: both stages, the crank bearings, and whether it can be built."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rvselect.mechanics.design import checks, kinematics, load_factors
from rvselect.mechanics.design.bearings import BearingReport, bearing_report
from rvselect.mechanics.design.conditions import Conditions, GearSpec
from rvselect.mechanics.design.cycloid import undercut_radius
from rvselect.mechanics.design.cycloid_stage import CycloidReport, check_modification, cycloid_reports
from rvselect.mechanics.design.gear_stage import GearReport, crowning_cures, gear_reports, with_least_widths
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import SLACK, Real
from rvselect.mechanics.design.matching import Bounds
from rvselect.mechanics.design.openings import Openings, openings
from rvselect.mechanics.records import Check, Finding, Verdict, verdict_of

USUAL = Bounds()
# Options of the gears that reach the result only through these factors.
ONLY_THROUGH = {
    "helix_modification": {"KHbeta"},
    "accuracy_grade": {"KV", "KHbeta", "KHalpha", "KFalpha"},
    "reversing_load": {"YM"},
    "oil_viscosity_mm2_s": {"ZL"},
    "flank_roughness_um": {"ZR"},
    "root_roughness_um": {"YRrelT"},
}


@dataclass(frozen=True, slots=True)
class Evaluation:
    """The verdict, checks and figures of one geometry, without words. Ratio and efficiency are for a fixed housing."""

    verdict: Verdict
    geometry: Geometry
    output_torque_nm: float
    output_speed_rpm: float
    ratio: float
    efficiency: float
    volume_cm3: float
    gears: GearReport
    cycloid: CycloidReport
    crank_bearing: BearingReport
    openings: Openings
    checks: tuple[Check, ...]
    findings: tuple[Finding, ...]


def sun_volume(z1: Real, module: Real, width: Real) -> Real:
    """Returns the gears' part of the volume index, π/4·b·(m·z1)², in cm³. Source: defined here."""
    return math.pi / 4000 * width * (module * z1) ** 2


def disc_volume(z5: Real, rp: Real, e: Real, width: Real) -> Real:
    """Returns the cycloid's part of the volume index, π·(e·z4)²·B + π·Rp²·B, in cm³.

    The index compares designs. It is not the size of a housing.

    >>> round(disc_volume(40, 64, 1.3, 8.8), 1)
    184.3
    """
    return math.pi / 1000 * width * ((e * (z5 - 1)) ** 2 + rp**2)


def evaluate(geometry: Geometry, conditions: Conditions) -> Evaluation:
    """Runs every check on a geometry, finds the least widths of its gears and discs, and gathers the findings."""
    check_modification(geometry, conditions)
    (gears,) = gear_reports([geometry], conditions)
    (disc,) = cycloid_reports([geometry], conditions, least_width=True)
    design = _evaluation(geometry, with_least_widths(gears, geometry, conditions), disc, conditions)
    findings = (
        *_disc_findings(design, conditions),
        *_bearing_findings(design, conditions),
        *_gear_findings(design, conditions),
        *_proportion_findings(geometry),
    )
    return replace(design, findings=findings)


def evaluate_many(geometries: Sequence[Geometry], conditions: Conditions) -> Iterator[Evaluation]:
    """Yields the evaluations of many geometries, much faster, with no findings and no least widths."""
    if not geometries:
        return
    gears = {}
    for cranks in {geometry.cranks for geometry in geometries}:
        alike = [geometry for geometry in geometries if geometry.cranks == cranks]
        gears[cranks] = iter(gear_reports(alike, conditions))
    for geometry, disc in zip(geometries, cycloid_reports(geometries, conditions, least_width=False), strict=True):
        yield _evaluation(geometry, next(gears[geometry.cranks]), disc, conditions)


def _evaluation(geometry: Geometry, gears: GearReport, disc: CycloidReport, conditions: Conditions) -> Evaluation:
    """Adds the bearings and the openings to the reports of gears and disc, and checks them all."""
    bearing = bearing_report(geometry, conditions)
    cut = openings(geometry, conditions.limits.disc_wall, disc.radial_clearance_mm)
    results = [
        *checks.gear_strength_checks(gears),
        *checks.cycloid_checks(geometry, disc),
        *checks.bearing_checks(geometry, bearing, conditions),
    ]
    if conditions.modified:
        results.extend(checks.opening_checks(cut, disc.radial_clearance_mm))
    results.extend(checks.gear_form_checks(geometry, gears, conditions))
    of_gears = sun_volume(geometry.z1, geometry.module_mm, geometry.gear_width_mm)
    of_discs = disc_volume(geometry.z5, geometry.pin_circle_radius_mm, geometry.eccentricity_mm, geometry.disc_width_mm)
    return Evaluation(
        verdict=verdict_of(results),
        geometry=geometry,
        output_torque_nm=conditions.output_torque_nm,
        output_speed_rpm=conditions.output_speed_rpm,
        ratio=geometry.ratio,
        efficiency=float(kinematics.efficiency(geometry.z1, geometry.z2, geometry.z5, conditions.efficiencies)),
        volume_cm3=float(of_gears + of_discs),
        gears=gears,
        cycloid=disc,
        crank_bearing=bearing,
        openings=cut,
        checks=tuple(results),
        findings=(),
    )


def _disc_findings(design: Evaluation, conditions: Conditions) -> Iterator[Finding]:
    """Yields the findings on the disc's profile and its openings."""
    cut = design.openings
    if design.cycloid.radial_clearance_mm == 0:
        yield Finding("ideal_disc", "caution")
    geometry = design.geometry
    disc = design.cycloid
    sound = geometry.pin_radius_mm < undercut_radius(geometry.z5, geometry.pin_circle_radius_mm, geometry.k1)
    if sound and geometry.pin_radius_mm + disc.equidistant_mm >= disc.undercut_radius_mm:
        yield Finding("modification_undercuts", "danger", {"dr": disc.equidistant_mm, "shift": disc.shift_mm})
    if conditions.modified and conditions.modification_factor != 1:
        yield Finding("modification_factor_added", "note", {"factor": conditions.modification_factor})
    if cut.hole_radius_mm > 0 and not cut.sun_passes:
        yield Finding("sun_outside_bore", "note", {"reach_mm": cut.sun_reach_mm, "bore_mm": cut.bore_radius_mm})
    if not conditions.modified and cut.post_radius_mm < cut.wall_mm:
        yield Finding("carrier_post_thin", "caution", {"post_mm": cut.post_radius_mm, "wall_mm": cut.wall_mm})


def _bearing_findings(design: Evaluation, conditions: Conditions) -> Iterator[Finding]:
    """Yields the findings on the crank bearings' rating, life and peak force."""
    bearing = design.crank_bearing
    if bearing.rating_estimated and not math.isnan(bearing.life_h):
        yield Finding("crank_bearing_estimated", "note")
    if not conditions.required_life_h and bearing.life_h < conditions.gear_life_h:
        lives = {"life_h": bearing.life_h, "gear_life_h": conditions.gear_life_h}
        yield Finding("crank_bearing_life_short", "caution", lives)
    rating = bearing.static_rating_n
    if rating is not None and bearing.peak_force_n > rating:
        yield Finding("crank_bearing_static", "danger", {"force_n": bearing.peak_force_n, "rating_n": rating})


def _gear_findings(design: Evaluation, conditions: Conditions) -> Iterator[Finding]:
    """Yields the findings on the gears: crowning, options with no effect, resonance, timing and material."""
    geometry = design.geometry
    gears = design.gears
    spec = conditions.gears
    weak = any(check.status == "fail" for check in checks.gear_strength_checks(gears))
    if weak and spec.helix_modification != "crowned" and "KHbeta" not in spec.factors:
        yield Finding("crowning_cures" if crowning_cures(geometry, conditions) else "crowning_no_cure", "caution")
    for option, factors in ONLY_THROUGH.items():
        if getattr(spec, option) != getattr(GearSpec(), option) and factors <= spec.factors.keys():
            yield Finding("option_overridden", "note", {"option": option, "factors": sorted(factors)})
    for name, stresses in (("rated", gears), ("peak", gears.peak)):
        if stresses.resonance_ratio > load_factors.resonance_start(0):
            yield Finding("gear_resonance", "caution", {"speed": name, "ratio": stresses.resonance_ratio})
            break
    if (geometry.z1 + geometry.z2) % geometry.cranks:
        yield Finding("crank_timing", "note", {"cranks": geometry.cranks})
    if any(steel.through_hardened and not steel.yield_strength_mpa for steel in conditions.gears.materials):
        yield Finding("yield_strength_unknown", "note")


def _proportion_findings(geometry: Geometry) -> Iterator[Finding]:
    """Yields a finding if any proportion lies outside the default `Bounds`."""
    rp = geometry.pin_circle_radius_mm
    d1 = geometry.module_mm * geometry.z1
    ranges = (
        ("K1", geometry.k1, USUAL.k1_min, USUAL.k1_max),
        ("K2", geometry.k2, USUAL.k2_min, USUAL.k2_max),
        ("B/Rp", geometry.disc_width_mm / rp, USUAL.disc_width_min, USUAL.disc_width_max),
        ("a0/Rp", geometry.a0 / rp, USUAL.crank_circle_min, USUAL.crank_circle_max),
        (
            "b/m",
            geometry.gear_width_mm / geometry.module_mm,
            USUAL.gear_width_min,
            USUAL.gear_width_max * d1 / geometry.module_mm,
        ),
    )
    outside = {}
    for name, value, low, high in ranges:
        if not low - SLACK <= value <= high + SLACK:
            outside[name] = (value, low, high)
    if outside:
        yield Finding("unusual_proportions", "note", {"outside": outside})
