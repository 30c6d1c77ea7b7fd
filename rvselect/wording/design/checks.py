"""The title of each check of a design, and its formula with the numbers put in."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rvselect.mechanics.design import bearings, cycloid, involute, rating
from rvselect.mechanics.design.conditions import Conditions, Unstated
from rvselect.mechanics.design.cycloid_stage import FLANK_LIMIT_MPA, pin_life_factor
from rvselect.mechanics.design.gear_stage import GearStresses
from rvselect.mechanics.design.strength import Evaluation
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Check
from rvselect.wording.design.factors import FACTORS


class CheckWords(NamedTuple):
    """The words of the check that has this name."""

    name: str
    title: str
    formula: str
    note: str = ""


def explained(design: Evaluation, conditions: Conditions) -> tuple[Check, ...]:
    """Returns the design's checks with their words. One that could not be worked out has no formula."""
    all_words = [
        *_gear_strength(design, conditions),
        *_tooth_form(design, conditions),
        *_mesh(design),
        *_pin_contact(design, conditions),
        _disc_undercut(design, conditions),
        *_crank_bearings(design, conditions),
        *_openings(design),
    ]
    by_name = {words.name: words for words in all_words}
    checks = []
    for check in design.checks:
        words = by_name[check.name]
        formula = "" if check.status == "unknown" else words.formula
        checks.append(replace(check, title=words.title, formula=formula, note=words.note))
    return tuple(checks)


def _gear_strength(design: Evaluation, conditions: Conditions) -> Iterator[CheckWords]:
    """Yields the words of the contact and bending checks of both gears, at both loads."""
    unknown = {check.name for check in design.checks if check.status == "unknown"}
    for stresses, load, when in ((design.gears, "", ""), (design.gears.peak, "peak_", " at peak")):
        for index, gear in enumerate(("sun", "planet")):
            for aim, place, formula in (
                ("contact", "contact", _contact_formula(index, stresses, conditions)),
                ("bending", "root", _bending_formula(index, stresses, conditions)),
            ):
                name = f"{gear}_{load}{aim}"
                note = "The teeth are too malformed to have this stress." if name in unknown else ""
                yield CheckWords(name, f"{gear.title()} {place} stress{when}", formula, note)


def _product(names: Sequence[str], stresses: GearStresses, index: int) -> tuple[str, str]:
    """Writes a product of factors in symbols and in numbers, for the sun (`index` 0) or the planet (1)."""
    numbers = []
    for name in names:
        value = stresses.factors[name]
        numbers.append(figure(value[index] if isinstance(value, tuple) else value))
    return "·".join(FACTORS[name].symbol for name in names), " × ".join(numbers)


def _contact_formula(index: int, stresses: GearStresses, conditions: Conditions) -> str:
    """Writes how the contact stress of the sun (`index` 0) or the planet (1) and its limit come about."""
    single, single_number = _product(["ZD" if index else "ZB"], stresses, index)
    load, load_numbers = _product(rating.CONTACT_LOAD, stresses, index)
    limit, limit_numbers = _product(rating.CONTACT_LIMIT, stresses, index)
    nominal = figure(stresses.nominal_contact_stress_mpa)
    stress = figure(stresses.contact_stress_mpa[index])
    endurance = figure(conditions.gears.materials[index].sigma_hlim_mpa)
    safety = figure(conditions.limits.contact_safety)
    allowed = figure(stresses.permissible_contact_stress_mpa[index])
    return (
        f"σH = {single}·σH0·√({load}) = {single_number} × {nominal} × √({load_numbers}) = {stress} MPa; "
        f"σHP = σHlim·{limit}/SHmin = {endurance} × {limit_numbers}/{safety} = {allowed} MPa"
    )


def _bending_formula(index: int, stresses: GearStresses, conditions: Conditions) -> str:
    """Writes how the root stress of the sun (`index` 0) or the planet (1) and its limit come about."""
    load, load_numbers = _product(rating.ROOT_LOAD, stresses, index)
    limit, limit_numbers = _product(rating.ROOT_LIMIT, stresses, index)
    nominal = figure(stresses.nominal_root_stress_mpa[index])
    stress = figure(stresses.root_stress_mpa[index])
    endurance = figure(conditions.gears.materials[index].sigma_flim_mpa)
    safety = figure(conditions.limits.bending_safety)
    allowed = figure(stresses.permissible_root_stress_mpa[index])
    return (
        f"σF = σF0·{load} = {nominal} × {load_numbers} = {stress} MPa; "
        f"σFP = σFlim·{limit}/SFmin = {endurance} × {limit_numbers}/{safety} = {allowed} MPa"
    )


def _teeth(design: Evaluation) -> dict[str, tuple[int, float]]:
    """Returns the number of teeth and the profile shift of the sun and of the planet."""
    geometry = design.geometry
    return {"sun": (geometry.z1, geometry.profile_shift), "planet": (geometry.z2, -geometry.profile_shift)}


def _tip_diameter(design: Evaluation, gear: str) -> str:
    """Writes the tip diameter of the sun or the planet, in mm."""
    z, x = _teeth(design)[gear]
    return figure(design.geometry.module_mm * (z + 2 * (involute.ADDENDUM + x)), 5)


def _tooth_form(design: Evaluation, conditions: Conditions) -> Iterator[CheckWords]:
    """Yields the words of each gear's checks for undercut and tip thickness."""
    checks = {check.name: check for check in design.checks}
    free = figure(float(involute.undercut_shift(0)) - involute.UNDERCUT_ALLOWANCE, 3)
    for gear, (z, x) in _teeth(design).items():
        undercut = checks[f"{gear}_undercut"]
        shift = f"(−{figure(-x)})" if x < 0 else figure(x)
        formula = f"z ≥ 2·({free} − x)/sin²α = 2·({free} − {shift})/sin²20° = {figure(undercut.limit, 3)}"
        cure = ""
        if undercut.status == "fail":
            cure = f"A profile shift of {figure(float(involute.least_shift(z)))} on this gear avoids it."
        yield CheckWords(undercut.name, f"{gear.title()} teeth to avoid undercut", formula, cure)

        thickness = figure(float(involute.tip_thickness(z, x)), 3)
        formula = (
            f"sa = da·((π/2 + 2·x·tan α)/z + inv α − inv αa) = {thickness}·m at "
            f"da = {_tip_diameter(design, gear)} mm; at least {figure(conditions.limits.tip_thickness)}·m"
        )
        yield CheckWords(f"{gear}_tip_thickness", f"{gear.title()} tip thickness", formula)


def _mesh(design: Evaluation) -> Iterator[CheckWords]:
    """Yields the words of the checks on the contact ratio and on the gap between the planets."""
    arcs = []
    for z, x in _teeth(design).values():
        arcs.append(f"{z} × ({figure(float(involute.tip_roll(z, x)))} − {figure(involute.TAN)})")
    formula = f"εα = (z1·(tan αa1 − tan α) + z2·(tan αa2 − tan α))/2π = ({' + '.join(arcs)})/2π"
    yield CheckWords("contact_ratio", "Contact ratio", formula)

    a0 = figure(design.geometry.a0, 5)
    tip = _tip_diameter(design, "planet")
    gap = next(check.value for check in design.checks if check.name == "planet_clearance")
    formula = f"2·a0·sin(π/n) − da2 = 2 × {a0} × sin(π/{design.geometry.cranks}) − {tip} = {figure(gap)} mm"
    yield CheckWords("planet_clearance", "Gap between planets", formula)


def _pin_contact(design: Evaluation, conditions: Conditions) -> Iterator[CheckWords]:
    """Yields the words of the checks on the pins' contact stress, at the rated and at the peak torque."""
    disc = design.cycloid
    hertz = figure(cycloid.HERTZ, 3)
    if conditions.modification_factor != 1:
        hertz = f"{figure(conditions.modification_factor)} × {hertz}"
    load = f"{figure(cycloid.YOUNGS_MODULUS_MPA)} × {figure(disc.worst_pin_force_n)}"
    size = f"{figure(design.geometry.disc_width_mm)} × {figure(disc.worst_contact_radius_mm)}"
    stress = figure(disc.contact_stress_mpa)
    angle = figure(disc.worst_angle_deg, 3)
    rated = f"σH = {hertz}·√(E·F/(B·ρe)) = {hertz} × √({load}/({size})) = {stress} MPa, at φ = {angle}°"

    peak_stress = figure(disc.peak_contact_stress_mpa)
    if conditions.modified:
        peak = f"σH = {peak_stress} MPa, with the pins' forces solved again for {figure(conditions.peak_torque)} N·m"
        safety = figure(conditions.limits.contact_safety)
        if isinstance(conditions.limits.cycloid_contact_mpa, Unstated):
            znt = figure(float(pin_life_factor(design.geometry.z5, conditions)))
            allowed = figure(disc.permissible_contact_stress_mpa)
            rated += f"; σHP = {FLANK_LIMIT_MPA}·ZNT/SHmin = {FLANK_LIMIT_MPA} × {znt}/{safety} = {allowed} MPa"
        if isinstance(conditions.limits.cycloid_peak_contact_mpa, Unstated):
            allowed = figure(disc.permissible_peak_contact_stress_mpa)
            peak += f"; σHP = 1.6 × {FLANK_LIMIT_MPA}/{safety} = {allowed} MPa"
    else:
        peak = f"σH·√(Tpeak/T) = {stress} × √{figure(conditions.overload)} = {peak_stress} MPa"

    note = "An undercut disc has no contact stress." if math.isnan(disc.contact_stress_mpa) else ""
    yield CheckWords("cycloid_contact", "Pin contact stress", rated, note)
    yield CheckWords("cycloid_peak_contact", "Pin contact stress at peak", peak, note)


def _disc_undercut(design: Evaluation, conditions: Conditions) -> CheckWords:
    """Returns the words of the check that the pins do not undercut the disc."""
    z5 = design.geometry.z5
    path_radius = design.geometry.pin_circle_radius_mm + design.cycloid.shift_mm
    path_k1 = design.geometry.eccentricity_mm * z5 / path_radius
    rp = figure(path_radius, 5)
    k1 = figure(path_k1)
    if path_k1 > (z5 - 2) / (2 * z5 - 1):
        rule = f"Rp·√(27·(1 − K1²)(z5 − 1)/(z5 + 1)³) = {rp} × √(27 × (1 − {k1}²) × {z5 - 1}/{z5 + 1}³)"
    else:
        rule = f"Rp·(1 + K1)²/(z5·K1 + 1) = {rp} × (1 + {k1})²/({z5} × {k1} + 1)"
    formula = f"r < {rule} = {figure(design.cycloid.undercut_radius_mm)} mm"
    note = "For the modified profile: r + Δr, and Rp + ΔRp with its K1." if conditions.modified else ""
    return CheckWords("cycloid_undercut", "Pin radius to avoid undercut", formula, note)


def _openings(design: Evaluation) -> Iterator[CheckWords]:
    """Yields the words of the checks on the carrier's posts and on the disc's walls."""
    cut = design.openings
    window = figure(cut.window_radius_mm)
    e = figure(design.geometry.eccentricity_mm)
    formula = f"Rq = Rw − e − 0.5 = {window} − {e} − 0.5 = {figure(cut.post_radius_mm)} mm; at least w"
    yield CheckWords("carrier_post", "Radius of the carrier's posts", formula)

    formula = (
        f"{figure(cut.wall_between_openings_mm)} mm between openings, and {figure(cut.wall_to_root_mm)} mm to the "
        f"root; at least w − Δ = {figure(cut.wall_mm)} − {figure(design.cycloid.radial_clearance_mm)}"
    )
    yield CheckWords(
        "disc_wall", "Thinnest wall of the disc", formula, "The openings are made as large as this allows."
    )


def _crank_bearings(design: Evaluation, conditions: Conditions) -> Iterator[CheckWords]:
    """Yields the words of the checks on the room for the crank bearings and on their life."""
    geometry = design.geometry
    bearing = design.crank_bearing
    root = figure(geometry.disc_root_radius_mm)
    a0 = figure(geometry.a0)
    wall = figure(conditions.limits.disc_wall * geometry.pin_circle_radius_mm)
    formula = (
        f"min(Rp − r − e − a0 − w, a0·sin(π/n) − w/2, a0 − 2·w, a0/2) = min({root} − {a0} − {wall}, "
        f"{a0} × sin(π/{geometry.cranks}) − {wall}/2, {a0} − 2 × {wall}, {a0}/2) = "
        f"{figure(bearing.hole_radius_mm)} mm; "
        f"at least {figure(float(bearings.least_hole_radius(1)))}·e, to hold the rollers and the eccentric"
    )
    yield CheckWords("crank_hole", "Room for the crank holes", formula)

    rating_over_load = f"{figure(bearing.dynamic_rating_n)}/{figure(bearing.equivalent_load_n)}"
    formula = (
        f"Lh = (C/P)^(10/3)·10⁶/(60·z5·n) = ({rating_over_load})^(10/3) × "
        f"10⁶/(60 × {figure(bearing.speed_rpm)}) = {figure(bearing.life_h)} h"
    )
    note = "C is an estimate from the room in the disc." if bearing.rating_estimated else ""
    yield CheckWords("crank_bearing_life", "Crank bearing life", formula, note)
