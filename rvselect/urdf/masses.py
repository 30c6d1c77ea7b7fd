"""Judges whether a URDF's masses can be believed. Many files are made for display, and would pass the smallest unit."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Array, Finding
from rvselect.mechanics.robot.model import BASE, Frame, Robot, is_physical
from rvselect.urdf.elements import MISSING, Inertial, Links
from rvselect.wording.robot import listed

NO_MASS_KG = 1e-9
TOKEN_MASS_KG = 1e-3
FRAME_SHARE = 0.01
"""A fixed link with at most this share of the heaviest link's mass is a frame, such as a sensor's."""
LONGEST_LINK_M = 20.0
"""A longer one suggests a file in mm."""


class NoMassesError(InputError):
    """The URDF has no masses, or only placeholders. The robot's total mass can stand in for them."""

    def __init__(self, cause: str, links: Sequence[str]) -> None:
        cure = (
            "Give `robot.mass_kg`, as on the robot's data sheet, and the links' masses are estimated. "
            "Or give each link its real mass, centre and inertia."
        )
        super().__init__(f"{cause} {cure}", "urdf", links=list(links), needs_mass=True)
        self.cause = cause


def mass_findings(robot: Robot, links: Links, wheels: Sequence[str]) -> Iterator[Finding]:
    """Yields what is doubtful in the masses. Raises `NoMassesError` if there are none, or only placeholders."""
    moving = {name: links[name] for name, link in robot.links.items() if link.body != BASE}
    for inertial in moving.values():
        if inertial and inertial.fault:
            raise inertial.fault
    massless = _massless_axes(robot)
    if len(massless) == len(robot.axes):
        raise NoMassesError(f"The URDF gives no mass for {listed(list(moving))}.", list(moving))
    yield from _token_masses(robot)

    weighty = {name: inertial for name, inertial in moving.items() if inertial and inertial.mass_kg > NO_MASS_KG}
    children = _joints_children(robot)
    wheel_bodies = {joint.body for joint in robot.joints if joint.name in wheels}
    heaviest_kg = max(inertial.mass_kg for inertial in weighty.values())
    parts = {
        name: inertial
        for name, inertial in weighty.items()
        if robot.links[name].body not in wheel_bodies
        and (name == children[robot.links[name].body] or inertial.mass_kg > FRAME_SHARE * heaviest_kg)
    }
    yield from list(_placeholders(robot, parts)) or _equal_run(robot, children)
    yield from _bare_links(robot, moving, children, massless)
    odd = [name for name, inertial in weighty.items() if not _is_solid(inertial.inertia_kgm2)]
    if odd:
        yield Finding("odd_inertia", "caution", {"links": odd})


def size_findings(robot: Robot) -> Iterator[Finding]:
    """Yields a finding if the links are so long that the file may be in mm."""
    far = [body.joint_name for body in robot.bodies if math.hypot(*body.placement.origin) > LONGEST_LINK_M]
    if far:
        yield Finding("long_links", "caution", {"joints": far})


def _massless_axes(robot: Robot) -> list[str]:
    """Returns the names of the axes that carry no mass at all."""
    return [name for name, mass_kg in _carried_masses(robot).items() if mass_kg <= NO_MASS_KG]


def find_wheels(robot: Robot) -> list[str]:
    """Returns the names of the joints that look like a vehicle's wheels.

    A wheel turns without limits about a level axis, and carries nothing further. It has a twin at the same height
    and with the same mass, and at most a steering joint lies between it and the base.
    """
    parents = {body.parent for body in robot.bodies}
    twins: dict[tuple[float, float], list[str]] = {}
    for joint in robot.joints:
        path = robot.path(joint.body)
        if joint.slides or math.isfinite(joint.upper - joint.lower) or joint.body in parents or len(path) > 2:
            continue
        frame = Frame()
        for body in path:
            frame = frame @ robot.bodies[body].placement
        moments = robot.bodies[joint.body].moments
        is_level = abs(frame.rotation[2, 2]) < 0.2
        is_balanced = math.hypot(*moments[3, :2]) <= 0.005 * moments[3, 3]
        if is_level and is_balanced:
            twins.setdefault((round(frame.origin[2], 2), round(moments[3, 3], 1)), []).append(joint.name)
    return [name for names in twins.values() if len(names) > 1 for name in names]


def _carried_masses(robot: Robot) -> dict[str, float]:
    """Returns the mass beyond each axis, or beyond a joint that follows it if that is more."""
    beyond = [float(body.moments[3, 3]) for body in robot.bodies]
    for number, body in reversed(list(enumerate(robot.bodies))):
        if body.parent != BASE:
            beyond[body.parent] += beyond[number]
    carried = {}
    for number in robot.axes:
        joint = robot.joints[number]
        carried[joint.name] = max(beyond[body] for body in (joint.body, *robot.followers.get(number, ())))
    return carried


def _token_masses(robot: Robot) -> Iterator[Finding]:
    light = [name for name, mass_kg in _carried_masses(robot).items() if NO_MASS_KG < mass_kg < TOKEN_MASS_KG]
    if light:
        yield Finding("token_mass", "danger", {"joints": light})


def _joints_children(robot: Robot) -> dict[int, str]:
    """Returns each body's first link, which is its joint's child. The others may be mere frames, such as a tool's."""
    children: dict[int, str] = {}
    for name, link in robot.links.items():
        children.setdefault(link.body, name)
    return children


def _bare_links(robot: Robot, moving: Links, children: dict[int, str], massless: Sequence[str]) -> Iterator[Finding]:
    """Yields a finding on the parts with no mass, apart from those beyond an axis that gets no unit."""
    unsized = {joint.body for joint in robot.joints if joint.name in massless}
    bare = []
    for name, inertial in moving.items():
        body = robot.links[name].body
        is_part = name == children[body] or inertial is MISSING
        if is_part and robot.links[name].mass_kg <= NO_MASS_KG and unsized.isdisjoint(robot.path(body)):
            bare.append(name)
    # An arm with no masses, under a gripper that has some: look along the longest chain from the base.
    chain = max((robot.path(joint.body) for joint in robot.joints), key=len)
    empty = [body for body in chain if robot.bodies[body].moments[3, 3] <= NO_MASS_KG]
    if bare and len(empty) > max(2, len(chain) / 2):
        yield Finding("mostly_massless", "danger", {"links": bare})
    if bare:
        yield Finding("no_inertial", "caution", {"links": bare})


def _placeholders(robot: Robot, parts: dict[str, Inertial]) -> Iterator[Finding]:
    """Yields a finding if all parts share an inertia or a mass, and refuses a mass that is plainly a placeholder."""
    if len(parts) < 2:
        return
    first, *others = parts.values()
    same_inertia = all((other.inertia_kgm2 == first.inertia_kgm2).all() for other in others)
    about_x = first.inertia_kgm2[0, 0]
    is_ball = same_inertia and about_x > 0 and (first.inertia_kgm2 == about_x * np.eye(3)).all()
    if any(other.mass_kg != first.mass_kg for other in others):
        if is_ball and len(others) > 1:
            yield Finding("same_inertia", "caution", {"inertia_kgm2": about_x})
        return
    # Equal parts can be real: side by side, as rotors are, or as two links or a chain of modules with placed centres.
    side_by_side = all(body.parent == BASE for body in robot.bodies) and len(robot.bodies) > 1
    spacings = {round(math.hypot(*body.placement.origin), 6) for body in robot.bodies if body.parent != BASE}
    are_modules = len(parts) == 2 or (same_inertia and len(spacings) == 1)
    are_placed = all(inertial.centre.origin.any() for inertial in parts.values())
    can_be_real = side_by_side or (are_modules and are_placed)
    if not can_be_real or first.mass_kg <= TOKEN_MASS_KG or (is_ball and first.mass_kg == 1):
        cause = f"Every moving link has the same mass of {figure(first.mass_kg)} kg: {listed(list(parts))}."
        raise NoMassesError(f"{cause} That is a placeholder.", list(parts))
    yield Finding("same_mass", "caution", {"mass_kg": first.mass_kg, "links": list(parts)})


def _equal_run(robot: Robot, children: dict[int, str]) -> Iterator[Finding]:
    """Yields a finding for three or more links in a row with one mass, as where only the hand is real."""
    masses = {BASE: 0.0}
    runs: dict[int, list[int]] = {BASE: []}
    for number, body in enumerate(robot.bodies):
        masses[number] = round(float(body.moments[3, 3]), 3)
        runs[number] = [*runs[body.parent], number] if masses[number] == masses[body.parent] else [number]
    longest = max((run for run in runs.values() if run and masses[run[0]]), key=len, default=[])
    if len(longest) > 2:
        links = [children[body] for body in longest]
        yield Finding("same_mass", "caution", {"mass_kg": masses[longest[0]], "links": links})


def _is_solid(inertia: Array) -> bool:
    return bool(inertia.diagonal().min() > 0) and is_physical(inertia)
