"""Estimates the links' masses from a robot's total, for a URDF that has none."""

import math
from dataclasses import replace

import numpy as np

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.kinematics import flange_link
from rvselect.mechanics.robot.model import BASE, Link, Robot

MOVING_SHARE = 0.8
"""Of the total mass. The rest is the base's."""
DECAY = 2.0
"""The density falls by this power of e from the first joint to the tool."""
LEAST_AXES_TESTED = 5
"""The two constants were chosen on six-axis arms."""
SHORTEST_LINE_M = 1e-6


def estimate_masses(robot: Robot, mass_kg: float, tool_link: str | None = None) -> Robot:
    """Returns the robot with all its inertials replaced by an estimate from its total mass.

    A line runs from the first joint's origin through each later one to the tool's link, or else to the outermost. It
    carries 0.8 of the total, with a density of e^(−2s) for s from 0 to 1. Each stretch is a thin rod on the link that
    it starts on, and side branches get nothing. Raises `ValueError` if the line has no length. Source: derived here.
    """
    tool = _line_end(robot, tool_link)
    path = robot.path(tool.body)
    rods = [*(robot.bodies[number].placement.origin for number in path[1:]), tool.frame.origin]
    ends = np.cumsum([0.0, *(math.hypot(*rod) for rod in rods)])
    if ends[-1] < SHORTEST_LINE_M:
        raise ValueError("The joints and the tool's link lie in one point, so there is no line to spread a mass on.")
    ends /= ends[-1]
    density_kg = MOVING_SHARE * mass_kg * DECAY / (1 - math.exp(-DECAY))
    moments = {
        number: density_kg * _rod_moments(rod, start, end)
        for number, rod, start, end in zip(path, rods, ends[:-1], ends[1:], strict=True)
    }
    bodies = tuple(
        replace(body, moments=moments.get(number, np.zeros((4, 4)))) for number, body in enumerate(robot.bodies)
    )
    # Each body's mass is listed on its first link, which is its joint's child.
    unlisted = {BASE: (1 - MOVING_SHARE) * mass_kg} | {number: float(moments[number][3, 3]) for number in path}
    links = {
        name: replace(link, mass_kg=unlisted.pop(link.body, 0.0), inertia_kgm2=None)
        for name, link in robot.links.items()
    }
    return replace(robot, bodies=bodies, links=links)


def estimated_bodies(robot: Robot, tool_link: str | None = None) -> list[int]:
    """Returns the bodies on the line that `estimate_masses` spreads the mass on."""
    return robot.path(_line_end(robot, tool_link).body)


def _line_end(robot: Robot, tool_link: str | None) -> Link:
    if tool_link is None or robot.links[tool_link].body == BASE:
        return robot.links[flange_link(robot)]
    return robot.links[tool_link]


def _rod_moments(rod: Array, start: float, end: float) -> Array:
    """Returns ∫ [r, 1]·[r, 1]ᵀ·e^(−2s) ds along a rod from its body's origin, by Gauss-Legendre quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    along = (nodes + 1) / 2
    masses = weights / 2 * (end - start) * np.exp(-DECAY * (start + along * (end - start)))
    points = np.column_stack([along[:, None] * rod, np.ones(along.size)])
    return np.asarray(points.T @ (masses[:, None] * points))
