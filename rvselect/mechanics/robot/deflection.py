"""How far the tool gives way because the reducers twist and tilt. Links count as rigid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.dynamics import Report, batches, body_wrenches, efforts
from rvselect.mechanics.robot.kinematics import body_frames
from rvselect.mechanics.robot.loads import PLAIN, Fitting
from rvselect.mechanics.robot.model import Robot, States
from rvselect.mechanics.robot.moves import Motion

RAD_PER_ARCMIN = np.pi / 10800


@dataclass(frozen=True)
class Spring:
    """An axis's reducer as a spring. `windup_arcmin` takes magnitudes of torque in N·m. No rigidity means no tilt."""

    windup_arcmin: Callable[[Array], Array]
    moment_rigidity_nm_per_arcmin: float | None = None
    fitting: Fitting = PLAIN


@dataclass(frozen=True)
class Deflection:
    """The largest over a motion. The shares are each axis's part along it, so they add up to it."""

    largest_mm: float
    time_s: float
    shares_mm: Mapping[str, float]


def tool_deflection(
    robot: Robot, motion: Motion, link: str, springs: Mapping[str, Spring], report: Report = None
) -> Deflection:
    """Returns the largest deflection of a link's origin over a motion.

    δ = −Σ (φ·z + M/Kt) × r, with φ the windup, M the moment as a vector, and r from the flange to the link's frame.
    A stage divides the windup by its ratio, and a mimic joint turns with its leader's. Source: derived here.
    """
    worst = Deflection(0.0, 0.0, {})
    for part in batches(motion.time_s.size, report):
        shifts = _shifts_mm(robot, motion.states(part), link, springs)
        if not shifts:
            break
        total = np.sum(list(shifts.values()), axis=0)
        sizes = np.sqrt((total**2).sum(axis=0))
        at = int(sizes.argmax())
        if sizes[at] > worst.largest_mm:
            shares = {name: float(shift[:, at] @ total[:, at] / sizes[at]) for name, shift in shifts.items()}
            worst = Deflection(float(sizes[at]), float(motion.time_s[part][at]), shares)
    return worst


def _shifts_mm(robot: Robot, states: States, link: str, springs: Mapping[str, Spring]) -> dict[str, Array]:
    """Returns how far each axis lets the link's origin move, as [xyz, sample], for one batch."""
    tool = robot.links[link]
    path = robot.path(tool.body)
    wrenches = body_wrenches(robot, states)
    effort = efforts(robot, wrenches)
    frames = body_frames(robot, states.position, path)
    tip = tool.frame.matrix[:, 3] @ frames[tool.body]
    shifts: dict[str, Array] = {}
    for number in path:
        body = robot.bodies[number]
        joint = robot.joints[body.joint]
        spring = springs.get(joint.name)
        if spring is None:
            continue
        x, y, z, origin = frames[number].swapaxes(0, 1)
        fitting = spring.fitting
        torque = fitting.reducer_torque(effort[body.joint], states.position[body.joint], states.speed[body.joint])
        turn = z * (body.gain / fitting.ratio * np.sign(torque) * spring.windup_arcmin(np.abs(torque)))
        if spring.moment_rigidity_nm_per_arcmin and joint.body == number:
            mx, my = fitting.flange_moment(wrenches[number])
            turn += (x * mx + y * my) / spring.moment_rigidity_nm_per_arcmin
        lever = tip - origin - fitting.flange_offset_mm / 1000 * z
        shift = turn if body.slides else turn[[1, 2, 0]] * lever[[2, 0, 1]] - turn[[2, 0, 1]] * lever[[1, 2, 0]]
        shifts[joint.name] = shifts.get(joint.name, 0) - 1000 * RAD_PER_ARCMIN * shift
    return shifts
