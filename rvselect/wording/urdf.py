"""The words for what is found while a URDF is read."""

from collections.abc import Sequence

from rvselect.mechanics.notation import figure
from rvselect.wording.findings import Sentences
from rvselect.wording.robot import listed

_OFFER_TOTAL = "Give `robot.mass_kg`, as on the robot's data sheet, and the links' masses are estimated."


def _no_inertial(links: Sequence[str]) -> str:
    return f"The URDF gives no mass for {listed(links)}, so the loads may be too low."


def _mostly_massless(links: Sequence[str]) -> tuple[str, str]:
    return f"Most moving links have no mass: {listed(links)}. The loads are too low.", _OFFER_TOTAL


def _joint_held(joint: str, cause: str, mass_kg: float) -> str:
    carried = f"only {figure(mass_kg, 3)} kg" if mass_kg >= 1e-3 else "no mass"
    return f"{cause} '{joint}' carries {carried}, so it is held fixed, and gets no reducer."


SENTENCES: Sentences = {
    "base_held": lambda joint, kind: (
        f"The {kind} joint '{joint}' joins the base to the world, and is held fixed. "
        "The loads of a base that moves, or of feet on the ground, are left out."
    ),
    "joint_held": _joint_held,
    "doubled_tag": lambda places: f"These are given twice and differ, so the first is used: {'; '.join(places)}.",
    "undeclared_links": lambda links: f"No <link> declares {listed(links)}. Each is taken as a frame with no mass.",
    "second_parent": lambda joints: (
        f"{listed(joints)} leads to a frame that already has a parent, and is left out. "
        "If it closes a linkage, the loads are not the robot's: describe the linkage with mimic joints."
    ),
    "loose_links": lambda links: f"No joint joins {listed(links)} to the robot, so that mass is left out.",
    "no_inertial": _no_inertial,
    "mostly_massless": _mostly_massless,
    "odd_inertia": lambda links: (
        f"The inertia of {listed(links)} is not that of a solid body: it is not positive, or one principal moment "
        "exceeds the sum of the other two. It is used as given."
    ),
    "token_mass": lambda joints: (
        f"The URDF has under a gram beyond {listed(joints)}. That is a placeholder, so the loads are too low."
    ),
    "same_mass": lambda mass_kg, links: (
        f"{listed(links)} have the same mass of {figure(mass_kg)} kg. Check that it is no placeholder."
    ),
    "same_inertia": lambda inertia_kgm2: (
        f"Every moving link has the same inertia of {figure(inertia_kgm2)} kg·m² about every axis. "
        "That is a placeholder, and it matters most at the wrist."
    ),
    "wheel_loads": lambda joints: (
        f"{listed(joints)} look like wheels. Wheel loads are not modelled: the base is taken as fixed, so they carry "
        "none of the vehicle's weight and do not drive it. Their loads here are far too low.",
        "Select for a wheel as one axis, with its own duty and radial load.",
    ),
    "long_links": lambda joints: f"The link before {listed(joints)} is over 20 m long. A URDF is in metres, not in mm.",
    "urdf_friction": (
        "The friction and damping in the URDF are left out: they usually stand for the reducer's own.",
        "Give friction outside a reducer as that axis's `friction_nm`.",
    ),
}
