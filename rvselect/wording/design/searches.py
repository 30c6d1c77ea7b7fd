"""The conditions of tooth matching and the obstacles of a search, and what to say when they leave nothing."""

from rvselect.mechanics.design.matching import Matches, Target
from rvselect.mechanics.notation import figure as f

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
    """By the name of each condition."""
    b, limits = target.bounds, target.limits
    return {
        "tooth_counts": f"z1 from {target.z1_min} to {b.z1_max}, z2/z1 from {f(b.u_min)} to {f(b.u_max)}, "
        f"{'even ' if b.even_pins else ''}z5 from {b.z5_min} to {b.z5_max}",
        "ratio": "ratio from {} to {}".format(*(f(end, 5) for end in target.ratio_range)),
        "tooth_form": f"no undercut, tips at least {f(limits.tip_thickness)}·m thick and a contact ratio of at least "
        f"{f(limits.contact_ratio)}",
        "pin_circle": f"a pin circle with a0 = ({f(b.crank_circle_min)}…{f(b.crank_circle_max)})·Rp and "
        f"Rp = ({f(b.pin_circle_min)}…{f(b.pin_circle_max)})·∛(1000·T)",
        "clearance": f"planets {f(limits.planet_gap_mm)} mm apart",
        "timing": f"z1 + z2 divisible by the {target.cranks or '2 or 3'} cranks",
        "efficiency": f"an efficiency of at least {f(target.min_efficiency)}",
    }


def why_no_match(matches: Matches, target: Target) -> str:
    if not matches.blocked_by:
        return ""
    left = [count for count in matches.left.values() if count]
    removed = f"The last {left[-1]:,} candidates fail the condition" if left else "No whole numbers meet"
    hint = HINTS[matches.blocked_by].format(*matches.reach) if matches.reach else ""
    return f"{removed}: {rules(target)[matches.blocked_by]}. {hint}".strip()


def why_no_design(obstacles: dict[str, int]) -> str:
    furthest = list(obstacles)[-1]
    return (
        f"No design passes every check. In the tooth sets that come closest ({f(obstacles[furthest])} of "
        f"{f(sum(obstacles.values()))}), {OBSTACLES[furthest]}. {REMEDIES[furthest]}"
    )
