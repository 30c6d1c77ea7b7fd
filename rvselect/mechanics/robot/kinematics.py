"""Where a robot's links are."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.dynamics import batches, by_joint
from rvselect.mechanics.robot.model import BASE, Robot


def forward_kinematics(robot: Robot, position: ArrayLike, link: str) -> Array:
    """Returns a link's frame in the root link's, as [sample, 4, 4] with the origin in m.

    `position` is [sample, joint]. H = Π (placement · joint's motion), from the base outwards. Source: derived here.
    """
    q = by_joint(robot, position)
    held = robot.links[link]
    poses = np.zeros((q.shape[1], 4, 4))
    poses[:, 3, 3] = 1
    for part in batches(q.shape[1]):
        frame = body_frames(robot, q[:, part], robot.path(held.body))[held.body]
        poses[part, :3] = (held.frame.matrix.T @ frame).transpose(2, 0, 1)
    return poses


def body_frames(robot: Robot, q: Array, bodies: Iterable[int]) -> dict[int, Array]:
    """Returns each body's frame as [xyz, its three axes and its origin, sample].

    `q` is [joint, sample]. Among `bodies`, parents come first.
    """
    frames = {BASE: np.repeat(np.eye(3, 4)[:, :, None], q.shape[1], axis=2)}
    for number in bodies:
        body = robot.bodies[number]
        frame = body.placement.matrix.T @ frames[body.parent]
        own = body.gain * q[body.joint] + body.offset
        if body.slides:
            frame[:, 3] += own * frame[:, 2]
        else:
            cos = np.cos(own)
            sin = np.sin(own)
            turned_x = cos * frame[:, 0] + sin * frame[:, 1]
            frame[:, 1] = cos * frame[:, 1] - sin * frame[:, 0]
            frame[:, 0] = turned_x
        frames[number] = frame
    return frames


def stick_figure(robot: Robot, position: ArrayLike, tool_link: str) -> tuple[list[int], Array]:
    """Returns the point that each point hangs from, and the points in m as [sample, point, xyz].

    The root comes first, then each body's joint, then an end for each branch: the tool's frame or a centre of mass.
    """
    tool = robot.links[tool_link]
    parents = {body.parent for body in robot.bodies}
    ends = {
        number: body.moments[3] / body.moments[3, 3]
        for number, body in enumerate(robot.bodies)
        if number not in parents and number != tool.body and body.moments[3, 3] > 0
    }
    ends[tool.body] = tool.frame.matrix[:, 3]
    frames = body_frames(robot, by_joint(robot, position), range(len(robot.bodies)))
    points = [frame[:, 3] for frame in frames.values()] + [end @ frames[number] for number, end in ends.items()]
    hangs_from = [0, *(body.parent + 1 for body in robot.bodies), *(number + 1 for number in ends)]
    return hangs_from, np.array(points).transpose(2, 0, 1)


def outermost_link(robot: Robot) -> str:
    """Returns the link behind the most axes, and then furthest from the last. It stands in for the tool's link."""
    depth = {BASE: 0}
    for number, body in enumerate(robot.bodies):
        depth[number] = depth[body.parent] + (not body.slides and robot.joints[body.joint].body == number)

    def reach(name: str) -> tuple[int, float]:
        link = robot.links[name]
        return depth[link.body], float(link.frame.origin @ link.frame.origin)

    return max(robot.links, key=reach)


def flange_link(robot: Robot) -> str:
    """Returns the link that carries a tool by convention, `tool0` or `flange`, or else the outermost link."""
    named = (name for name in ("tool0", "flange") if name in robot.links and robot.links[name].body != BASE)
    return next(named, None) or outermost_link(robot)


def tool_directions(robot: Robot, link: str) -> tuple[Array, Array]:
    """Returns unit vectors along the tool's axis and across it, in a link's frame.

    The axis is z, as in ROS-Industrial's `tool0`. It is x where x is the last joint's axis, as in its `flange`.
    """
    x, y, z = np.eye(3)
    joint_axis = robot.links[link].frame.rotation[2]
    return (x, y) if abs(joint_axis[0]) > 0.99 else (z, x)
