"""Reads a user's URDF as a robot. Nothing that the file names, such as a mesh, is ever opened."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import IO

from rvselect.mechanics.records import Finding
from rvselect.mechanics.robot import Robot
from rvselect.urdf.elements import Inertial, UrdfJoint, read_elements
from rvselect.urdf.markup import parse
from rvselect.urdf.masses import find_wheels, mass_findings, massless_axes, size_findings
from rvselect.urdf.tree import build_robot, make_tree
from rvselect.wording.findings import Notice, worded
from rvselect.wording.urdf import SENTENCES

__all__ = ["Urdf", "read_urdf"]


@dataclass(frozen=True)
class Urdf:
    """A robot, and what else its URDF says."""

    robot: Robot
    findings: tuple[Notice, ...]
    effort_limits_nm: Mapping[str, float] = field(default_factory=dict)
    """By axis. Placeholders are left out."""
    massless_axes: tuple[str, ...] = ()
    """The axes with no mass beyond them, for which no unit can be chosen."""
    wheels: tuple[str, ...] = ()
    inertials: Mapping[str, Inertial] = field(default_factory=dict)
    """For each link that has a mass."""


def read_urdf(file: IO[bytes] | str | PathLike[str], *, needs_masses: bool = True) -> Urdf:
    """Reads a URDF from a binary file or a path.

    Raises `InputError` for the field `urdf`, naming the link, joint or line. A robot with no masses, or with
    placeholders, is refused too. Set `needs_masses` to false if its masses are going to be replaced by an estimate.
    """
    if isinstance(file, str | PathLike):
        with open(file, "rb") as opened:
            return read_urdf(opened, needs_masses=needs_masses)
    tree = make_tree(read_elements(parse(file)))
    robot = build_robot(tree)
    wheels = find_wheels(robot)
    findings = [*tree.findings, *size_findings(robot)]
    if wheels:
        findings.append(Finding("wheel_loads", "danger", {"joints": wheels}))
    if needs_masses:
        findings += mass_findings(robot, tree.links, wheels)
    return Urdf(
        robot,
        tuple(worded(findings, SENTENCES)),
        effort_limits_nm=_effort_limits(robot, tree.joints),
        massless_axes=tuple(massless_axes(robot)) if needs_masses else (),
        wheels=tuple(wheels),
        inertials={name: inertial for name, inertial in tree.links.items() if inertial and inertial.mass_kg},
    )


def _effort_limits(robot: Robot, joints: Sequence[UrdfJoint]) -> dict[str, float]:
    """Returns the axes' effort limits. A zero, or the same power of ten on every axis, is a placeholder."""
    axes = {robot.joints[number].name for number in robot.axes}
    limits = {joint.name: joint.limits.effort for joint in joints if joint.name in axes}
    limits = {name: limit for name, limit in limits.items() if math.isfinite(limit)}
    distinct = set(limits.values())
    if len(distinct) == 1 and math.log10(distinct.pop()).is_integer():
        return {}
    return limits
