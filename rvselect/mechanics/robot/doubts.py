"""What makes a robot's description hard to believe. Each of these mistakes gives a wrong answer and no error."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from rvselect.mechanics.records import Array, Finding, Level
from rvselect.mechanics.robot.kinematics import body_frames, outermost_link, stick_figure
from rvselect.mechanics.robot.model import BASE, GRAVITY, Joint, Robot

NO_MASS_KG = 1e-9
ABOVE_EFFORT = 1.25
BELOW_EFFORT = 0.1
"""A peak torque outside these shares of the URDF's effort limit gets a finding."""
OUTWEIGHS = 3.0
"""A link past the first that outweighs all other moving links this many times may have a slipped decimal point."""
LEAST_LINKS_COMPARED = 4
FASTEST = {False: 60.0, True: 20.0}
"""By whether a joint slides: a speed limit above this, in rad/s or m/s, is a placeholder."""


def massless_axes(robot: Robot) -> list[int]:
    """Returns the axes that move no mass, for which the smallest unit would pass."""
    moved = robot.masses_beyond()
    return [joint for joint in robot.axes if moved[joint] <= NO_MASS_KG]


def has_believable_speed(joint: Joint) -> bool:
    """Returns whether a real joint of this kind could have this top speed."""
    return joint.max_speed <= FASTEST[joint.slides]


def y_up_findings(robot: Robot) -> Iterator[Finding]:
    """Yields a finding for a robot that seems to have been exported with y up, and so lies on its side."""
    frames = body_frames(robot, np.zeros((len(robot.joints), 1)), range(len(robot.bodies)))
    if _looks_y_up(robot, frames):
        yield Finding("may_be_y_up", "danger", {"joint": robot.joints[robot.axes[0]].name})


def _looks_y_up(robot: Robot, frames: Mapping[int, Array]) -> bool:
    """Returns whether the first axis is level, and the robot stands on it along y as an arm does along z."""
    if len(robot.axes) < 2:
        return False
    first = robot.joints[robot.axes[0]].body
    direction = frames[first][:, 2, 0]
    chain = robot.path(robot.links[outermost_link(robot)].body)
    if first not in chain or abs(direction[2]) > 0.01:
        return False
    x, y, z = np.ptp([np.zeros(3), *(frames[number][:, 3, 0] for number in chain)], axis=0)
    # A planar arm may be offset a little along its level axes. So may a leg, which is one of several branches.
    is_one_arm = sum(body.parent == BASE for body in robot.bodies) == 1
    rises = all(frames[number][1, 3, 0] > -1e-6 for number in chain[:2])
    return bool(is_one_arm and rises and abs(direction[1]) > 0.99 and y > max(2 * z, 0.15 * x, 0.01))


def mass_findings(robot: Robot) -> Iterator[Finding]:
    """Yields findings on an inertia in the wrong unit, and on one link that outweighs the rest."""
    moving = {name: link for name, link in robot.links.items() if link.body != BASE and link.mass_kg > NO_MASS_KG}
    _, points = stick_figure(robot, np.zeros(len(robot.joints)), outermost_link(robot))
    size_m = float(sum(math.hypot(*body.placement.origin) for body in robot.bodies))
    size_m = max(size_m, math.hypot(*np.ptp(points[0], axis=0)))
    radii = {
        name: math.sqrt(max(link.inertia_kgm2.diagonal().max(), 0) / link.mass_kg)
        for name, link in moving.items()
        if link.inertia_kgm2 is not None and link.inertia_kgm2.diagonal().max() > 1e-5
    }
    # A turntable's joints lie close together, and say nothing of its size.
    oversized = [name for name, radius in radii.items() if radius > max(size_m, 1.0 if len(robot.bodies) < 3 else 0.1)]
    if oversized:
        figures = {"radius_m": max(radii[name] for name in oversized), "size_m": size_m}
        yield Finding("inertia_too_large", "caution", {"links": oversized, **figures})
    if len(moving) >= LEAST_LINKS_COMPARED:
        name, heaviest = max(moving.items(), key=lambda item: item[1].mass_kg)
        rest_kg = sum(link.mass_kg for link in moving.values()) - heaviest.mass_kg
        if heaviest.mass_kg > OUTWEIGHS * rest_kg and robot.bodies[heaviest.body].parent != BASE:
            yield Finding(
                "link_outweighs_rest", "caution", {"link": name, "mass_kg": heaviest.mass_kg, "rest_kg": rest_kg}
            )


def effort_findings(robot: Robot, peaks_nm: Mapping[int, float]) -> Iterator[Finding]:
    """Yields findings on the axes whose peak torque at the joint is far from the URDF's effort limit."""
    limits = {joint: robot.joints[joint].max_effort for joint in robot.axes}
    if _is_placeholder(list(limits.values())):
        return
    shares = {joint: peak / limits[joint] for joint, peak in peaks_nm.items() if 0 < limits[joint] < math.inf}
    above = [joint for joint, share in shares.items() if share > ABOVE_EFFORT]
    below = [joint for joint, share in shares.items() if share < BELOW_EFFORT]
    # Legs and feet are what the fixed base leaves out, and then the loads are many times too low.
    level_below: Level = "danger" if _has_hanging_limbs(robot) else "caution"
    groups: list[tuple[str, Level, list[int]]] = [
        ("above_effort_limit", "caution", above),
        ("far_below_effort_limit", level_below, below),
    ]
    for code, level, joints in groups:
        if joints:
            values = {
                "joints": [robot.joints[joint].name for joint in joints],
                "peaks_nm": [peaks_nm[joint] for joint in joints],
                "limits_nm": [limits[joint] for joint in joints],
            }
            yield Finding(code, level, values)


def _is_placeholder(limits: list[float]) -> bool:
    """Returns whether all effort limits that are given are the same power of ten."""
    given = {limit for limit in limits if 0 < limit < math.inf}
    return len(given) == 1 and math.isclose(math.remainder(math.log10(min(given)), 1), 0, abs_tol=1e-9)


def _has_hanging_limbs(robot: Robot) -> bool:
    """Returns whether two or more chains start on the base and end well below where they start, as legs do."""
    hangs_from, points = stick_figure(robot, np.zeros(len(robot.joints)), outermost_link(robot))
    depth = points[0] @ np.divide(robot.gravity, GRAVITY)
    roots = [0] * len(hangs_from)
    for point, parent in enumerate(hangs_from):
        roots[point] = roots[parent] or point
    return len({root for point, root in enumerate(roots) if root and depth[point] > depth[root] + 0.05}) > 1
