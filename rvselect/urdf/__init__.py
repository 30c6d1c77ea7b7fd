"""Reads a user's URDF as a robot. Nothing that the file names, such as a mesh, is ever opened."""

from dataclasses import dataclass
from os import PathLike
from typing import IO

from rvselect.mechanics.records import Finding
from rvselect.mechanics.robot import Robot
from rvselect.urdf.elements import read_elements
from rvselect.urdf.markup import parse
from rvselect.urdf.masses import find_wheels, mass_findings, size_findings
from rvselect.urdf.tree import build_robot, make_tree
from rvselect.wording.findings import Notice, worded
from rvselect.wording.urdf import SENTENCES

__all__ = ["Urdf", "read_urdf"]


@dataclass(frozen=True)
class Urdf:
    """A robot, and what is doubtful in its file."""

    robot: Robot
    findings: tuple[Notice, ...]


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
    return Urdf(robot, tuple(worded(findings, SENTENCES)))
