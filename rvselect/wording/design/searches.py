"""The conditions of tooth matching and the obstacles of a search, and what to say when they leave nothing."""

from rvselect.mechanics.design.matching import Matches, Target
from rvselect.mechanics.notation import figure

OBSTACLES = {
    "tooth_form": "the teeth are undercut, too pointed or have too low a contact ratio",
    "planet_clearance": "the planets do not clear each other",
    "pin_circle": "no pin circle on the grid suits both the gears and the torque",
    "gear_strength": "the gears are too weak at every allowed width",
    "cycloid_proportions": "no eccentricity, pin radius or disc width on the grid lies within the bounds",
    "cycloid_modification": "the radial clearance is too large for every disc",
    "cycloid_undercut": "every disc is undercut",
    "cycloid_contact": "the pin contact stress is too high at every allowed disc width",
    "crank_hole": "the disc has no room for the crank holes",
    "carrier_post": "the disc has no room for the carrier's posts",
    "crank_bearing_life": "the crank bearings do not reach the required life",
}
REMEDIES = {
    "tooth_form": "Allow profile shift, or raise `bounds.z1_min`.",
    "planet_clearance": "Use two cranks, or lower `bounds.u_max`.",
    "pin_circle": "List more modules, or use a finer grid.",
    "gear_strength": "List larger modules, or choose a stronger material, crowned teeth or a finer accuracy grade.",
    "cycloid_proportions": "Use a finer grid.",
    "cycloid_modification": "Ask for less radial clearance.",
    "cycloid_undercut": "Allow thinner pins with `bounds.k2_max`, or lower `bounds.k1_min`.",
    "cycloid_contact": (
        "A high peak torque needs a larger disc: raise `bounds.pin_circle_max` or `bounds.disc_width_max`."
    ),
    "crank_hole": "Move the bounds of the crank circle towards 0.5, or lower `limits.disc_wall`.",
    "carrier_post": "Use two cranks, or lower `limits.disc_wall`.",
    "crank_bearing_life": "Use three cranks, or allow a larger disc with `bounds.pin_circle_max`.",
}
HINTS = {
    "ratio": "These tooth counts give ratios from {0:.4g} to {1:.4g}, in steps.",
    "pin_circle": "This torque calls for a module from {0:.3g} to {1:.3g} mm.",
    "efficiency": "The best of them has {1:.4g}.",
}


def rules(target: Target) -> dict[str, str]:
    """Returns each condition of tooth matching in words, by its name."""
    bounds = target.bounds
    limits = target.limits
    suns = f"z1 from {target.z1_min} to {bounds.z1_max}"
    planets = f"z2/z1 from {figure(bounds.u_min)} to {figure(bounds.u_max)}"
    pins = f"z5 from {bounds.z5_min} to {bounds.z5_max}"
    if bounds.even_pins:
        pins = f"even {pins}"
    lowest, highest = target.ratio_range
    crank_circle = f"a0 = ({figure(bounds.crank_circle_min)}…{figure(bounds.crank_circle_max)})·Rp"
    pin_circle = f"Rp = ({figure(bounds.pin_circle_min)}…{figure(bounds.pin_circle_max)})·∛(1000·T)"
    return {
        "tooth_counts": f"{suns}, {planets}, {pins}",
        "ratio": f"ratio from {figure(lowest, 5)} to {figure(highest, 5)}",
        "tooth_form": (
            f"no undercut, tips at least {figure(limits.tip_thickness)}·m thick and a contact ratio of at least "
            f"{figure(limits.contact_ratio)}"
        ),
        "pin_circle": f"a pin circle with {crank_circle} and {pin_circle}",
        "clearance": f"planets {figure(limits.planet_gap_mm)} mm apart",
        "timing": f"z1 + z2 divisible by the {target.cranks or '2 or 3'} cranks",
        "efficiency": f"an efficiency of at least {figure(target.min_efficiency)}",
    }


def why_no_match(matches: Matches, target: Target) -> str:
    """Writes which condition removed the last candidates and what they could reach; nothing if some sets match."""
    if not matches.blocked_by:
        return ""
    left = [count for count in matches.left.values() if count]
    removed = f"The last {left[-1]:,} candidates fail the condition" if left else "No whole numbers meet"
    hint = HINTS[matches.blocked_by].format(*matches.reach) if matches.reach else ""
    return f"{removed}: {rules(target)[matches.blocked_by]}. {hint}".strip()


def why_no_design(obstacles: dict[str, int]) -> str:
    """Writes what stopped the tooth sets that came closest to a design, and what to change."""
    furthest = list(obstacles)[-1]
    return (
        f"No design passes every check. In the tooth sets that come closest ({figure(obstacles[furthest])} of "
        f"{figure(sum(obstacles.values()))}), {OBSTACLES[furthest]}. {REMEDIES[furthest]}"
    )
