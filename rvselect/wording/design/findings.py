"""The sentences for the findings of matching, strength and design."""

from rvselect.mechanics.notation import figure
from rvselect.wording.design.factors import FACTORS
from rvselect.wording.findings import Sentences

OPTIONS = {
    "helix_modification": "helix modification",
    "accuracy_grade": "accuracy grade",
    "reversing_load": "direction of the load",
    "oil_viscosity_mm2_s": "oil's viscosity",
    "flank_roughness_um": "flank roughness",
    "root_roughness_um": "root roughness",
}


def _proportions(outside: dict[str, tuple[float, float, float]]) -> str:
    """Writes each proportion that is unusual, with its usual range."""
    each = []
    for name, (value, low, high) in outside.items():
        each.append(f"{name} is {figure(value, 3)} ({figure(low, 3)} to {figure(high, 3)})")
    return f"Outside the usual proportions: {'; '.join(each)}."


def _modification_undercuts(dr: float, shift: float) -> str:
    """Writes that the modification undercuts the disc, and which way to change it."""
    cure = "Ask for less backlash, or more radial clearance." if dr > 0 else "Ask for less radial clearance."
    return f"The modification undercuts the disc, with Δr = {figure(dr)} mm and ΔRp = {figure(shift)} mm. {cure}"


def _option_overridden(option: str, factors: list[str]) -> str:
    """Writes that an option has no effect, since the factors that it acts through are given."""
    symbols = ", ".join(FACTORS[name].symbol for name in factors)
    verb = "is" if len(factors) == 1 else "are"
    return f"The {OPTIONS[option]} has no effect, since {symbols} {verb} given."


def _main_bearing(radial_n: float | None, axial_n: float | None, moment_nm: float | None) -> str:
    """Writes which loads on the main bearing were given, and that they are not checked."""
    parts = ((moment_nm, "N·m of moment"), (radial_n, "N across the axis"), (axial_n, "N along it"))
    load = ", ".join(f"{figure(value)} {words}" for value, words in parts if value)
    return f"The load on the main bearing is not checked: {load}. That bearing is not designed here. Size one for it."


SENTENCES: Sentences = {
    "crank_bearing_estimated": (
        "The crank bearings limit a real unit's life, and their rating here is an estimate, whose life is good to a "
        "factor of two at best. Confirm it with the rating of a real bearing."
    ),
    "crank_bearing_life_short": lambda life_h, gear_life_h: (
        f"The crank bearings last only {figure(life_h, 3)} h, and the gears are rated for {figure(gear_life_h)} h.",
        "Give a required life to make their life a check.",
    ),
    "crank_bearing_static": lambda force_n, rating_n: (
        f"At the peak torque a crank bearing takes {figure(force_n)} N, above its estimated static rating of "
        f"{figure(rating_n)} N."
    ),
    "gear_resonance": lambda speed, ratio: (
        f"At the {speed} speed the gear mesh runs at {figure(ratio, 2)} times its resonance speed, where KV is only a "
        "rough guide."
    ),
    "crank_timing": lambda cranks: (
        f"z1 + z2 does not divide by {cranks}, so each planet needs its own timing on its crank."
    ),
    "yield_strength_unknown": (
        "The through-hardened steel has no yield strength, so YδrelT is the worse of those for 500 and 1000 MPa."
    ),
    "ideal_disc": (
        "The disc has no clearance, so it cannot be assembled. A real, modified profile loads fewer pins and has 10 to "
        "25 % more contact stress.",
        "Set `disc_profile` to modified, with a radial clearance above zero.",
    ),
    "modification_undercuts": _modification_undercuts,
    "modification_factor_added": lambda factor: (
        f"The pin contact stress is multiplied by {figure(factor)}, on top of what the modified profile adds."
    ),
    "sun_outside_bore": lambda reach_mm, bore_mm: (
        f"The sun does not pass through the disc's bore: it needs a radius of {figure(reach_mm)} mm, and the bore has "
        f"{figure(bore_mm)} mm. Put the gears on the input side of the discs."
    ),
    "carrier_post_thin": lambda post_mm, wall_mm: (
        f"The disc leaves the carrier's posts a radius of {figure(max(post_mm, 0))} mm, and they need "
        f"{figure(wall_mm)} mm."
    ),
    "crowning_cures": ("Crowned teeth would cure the gears' failure.", "Set `helix_modification` to crowned."),
    "crowning_no_cure": "Crowned teeth alone would not cure the gears' failure.",
    "option_overridden": _option_overridden,
    "emergency_stop_checked": lambda stop_nm, peak_nm: (
        f"The checks at the peak are at {figure(peak_nm)} N·m, and cover the emergency stop of {figure(stop_nm)} N·m."
    ),
    "emergency_stop_unchecked": lambda stop_nm, peak_nm: (
        f"The profile's emergency stop of {figure(stop_nm)} N·m is not checked: the static checks are at the peak "
        f"torque of {figure(peak_nm)} N·m.",
        "To check it, leave `emergency_stop` out of the request.",
    ),
    "emergency_stops_many": lambda cycles, most: (
        f"The emergency stops load each tooth of the sun {figure(cycles, 3)} times, and the static limits hold for "
        f"{figure(most)}. Check the gears for fatigue at the stop's torque."
    ),
    "profile_torques_only": (
        "Only the profile's torques and speeds are checked. Its external loads and tilt limit concern the main "
        "bearings, which are not designed here. Fatigue is rated at its mean torque, which flatters teeth that often "
        "see high peaks."
    ),
    "profile_inputs_unused": lambda lines: f"These inputs of the profile have no effect here. {' '.join(lines)}",
    "main_bearing_unchecked": _main_bearing,
    "lost_motion_unchecked": lambda limit_arcmin: (
        f"The limit of {figure(limit_arcmin)}′ on lost motion is not checked here, since it depends on the tolerances.",
        "The accuracy jobs that this result leads on to check it.",
    ),
    "stop_moment_unchecked": "The emergency stop's moment acts on the main bearings, which are not designed here.",
    "unsound_teeth": lambda sets: (
        f"{figure(sets)} of the sets have undercut or pointed teeth, or too low a contact ratio."
    ),
    "planets_collide": lambda sets: f"{figure(sets)} of the sets have planets that do not clear each other.",
    "unusual_proportions": _proportions,
}
