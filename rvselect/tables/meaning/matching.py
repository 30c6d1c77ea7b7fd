"""Matches the axes of a log to the joints of a robot: as the user lists them, by name, or by order."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from rvselect.errors import InputError
from rvselect.tables.cells import listed, quoted
from rvselect.tables.mapping import question, way_out
from rvselect.tables.meaning.axes import find_axis
from rvselect.tables.meaning.qualifiers import JOINTS
from rvselect.tables.names import spaced

_PLACE = re.compile(r"(?P<frame>(\w+ )*)[xyz]")
_OF_THE_TOOL = re.compile(r"\b(tool|tcp|ee|eef|effector|flange|pose|cart|cartesian)\b")
_ORIENTATION = re.compile(r"(\w+ )*([rq]?[xyzw]|roll|pitch|yaw|[abcpr])")


@dataclass(frozen=True)
class RobotJoints:
    """A robot's joints by name, in their order. `followers` are those that mimic another, which a log may have too.

    `log_order` is the user's list of the log's name for each joint, with "none" for one that is not logged.
    """

    names: Sequence[str]
    turning: Sequence[str]
    followers: Collection[str] = ()
    log_order: Sequence[str] = ()


@dataclass(frozen=True)
class LoggedAxes:
    """A log's axes. `commanded` have only a set point, and `named` is that of the column that the user names."""

    names: list[str]
    by_heading: Mapping[str, str] = field(default_factory=dict)
    commanded: Collection[str] = ()
    named: str | None = None


@dataclass(frozen=True)
class JointMatch:
    """By joint, the log's axis that gives its position. `unused` are the log's other axes."""

    axes: dict[str, str]
    is_by_order: bool
    unused: list[str]


def match_joints(robot: RobotJoints, log: LoggedAxes) -> JointMatch:
    """Returns which axis of the log is which joint, or asks if no set of them fits the robot, or several do."""
    pose = tool_pose(log.names)
    axes = _as_listed(robot, log) if robot.log_order else _by_name(robot, log.names, len(log.names) - len(pose))
    is_by_order = False
    if not axes or (not robot.log_order and _counts_from_elsewhere(robot, axes, log.names)):
        group = _fitting_group(robot, log, [name for name in log.names if name not in pose] or log.names)
        axes = _by_name_behind_prefix(robot, group)
        if not axes:
            joints = robot.names if len(group) == len(robot.names) else robot.turning
            axes = dict(zip(joints, group, strict=True))
            is_by_order = True
    if log.named is not None and log.named not in axes.values():
        message = f"{quoted(log.named)} is none of the robot's joints, for which the log has {listed(axes.values())}."
        raise question("position", f"{message} Name one of those, or give `trace.joint_order`.", [])
    unused = [name for name in log.names if name not in axes.values() and name not in robot.followers]
    return JointMatch(axes, is_by_order, unused)


def _as_listed(robot: RobotJoints, log: LoggedAxes) -> dict[str, str]:
    """Returns the match that the user lists."""
    joints = robot.turning if len(robot.log_order) == len(robot.turning) else robot.names
    if len(robot.log_order) != len(joints):
        message = f'Give {len(joints)} names, for {listed(joints)}. Write "none" for a joint that is not logged.'
        raise question("joint_order", message, [])
    axes: dict[str, str] = {}
    for joint, wanted in zip(joints, robot.log_order, strict=True):
        if wanted.lower() == "none":
            continue
        axis = log.by_heading.get(wanted) or find_axis(wanted, log.names)
        if axis is None:
            raise question("joint_order", f"There is no {quoted(wanted)} in the log. It has {listed(log.names)}.", [])
        if axis in axes.values():
            raise question("joint_order", f"{quoted(axis)} is given for two joints.", [])
        axes[joint] = axis
    if not axes:
        raise question("joint_order", "Name at least one of the log's joints.", [])
    return axes


def _by_name(robot: RobotJoints, names: list[str], count: int) -> dict[str, str]:
    """Returns the joints whose names the log has. `count` is how many of the log's axes may be joints."""
    exact = {joint: joint for joint in robot.names if joint in names}
    by_plain = {_plain(name): name for name in names}
    loose = {joint: by_plain[_plain(joint)] for joint in robot.names if _plain(joint) in by_plain} | exact
    # Loose matches count only if they use up one side: q0 to q5 are not joint1 to joint5, with one left over.
    uses_up_one_side = len(set(loose.values())) >= max(len(loose), min(len(robot.names), count))
    return loose if uses_up_one_side else exact


def _counts_from_elsewhere(robot: RobotJoints, by_name: dict[str, str], names: list[str]) -> bool:
    """Returns whether names agree only by chance, as those of joint_0 to joint_5 do with joint_1 to joint_6."""
    if len(by_name) != len(robot.turning) - 1:
        return False
    groups = [group for group in _grouped(names, _without_numbers) if len(group) == len(robot.turning)]
    is_one_series = len({_without_numbers(name) for name in robot.turning}) == 1
    return is_one_series and any(set(by_name.values()) < set(group) for group in groups)


def _without_numbers(name: str) -> str:
    return re.sub(r"\d+", "#", name)


def _by_name_behind_prefix(robot: RobotJoints, group: list[str]) -> dict[str, str]:
    """Returns the match of names such as "leader.elbow", if each ends in the name of a joint of its own."""
    axes = {}
    for joint in robot.names:
        ending = [name for name in group if _plain(name).endswith(_plain(joint))]
        if len(ending) == 1:
            axes[joint] = ending[0]
    return axes if sorted(axes.values()) == sorted(group) else {}


def _plain(name: str) -> str:
    """Returns the name without letter case, separators, or the word "joint", which readers and loggers drop."""
    return re.sub(r"joint|[\W_]", "", name.casefold())


def tool_pose(names: list[str]) -> set[str]:
    """Returns the names of a pose in space: those of the tool, and x, y and z with the angles that go with them."""
    places = defaultdict(list)
    for name in names:
        place = _PLACE.fullmatch(spaced(name))
        if place:
            places[place["frame"]].append(name)
    frames = [frame for frame, own in places.items() if len(own) == 3]
    posed = [name for name in names if _ORIENTATION.fullmatch(spaced(name))]
    in_frames = {name for name in posed if spaced(name).rpartition(" ")[0] in map(str.strip, frames)}
    return in_frames | {name for name in names if _OF_THE_TOOL.search(spaced(name))}


def _fitting_group(robot: RobotJoints, log: LoggedAxes, names: list[str]) -> list[str]:
    """Returns the one group of axes that has as many as the robot has joints. Measured ones go before set points."""
    for groups in _groupings(names, log.commanded):
        fitting = [group for group in groups if len(group) in (len(robot.names), len(robot.turning))]
        if log.named is not None:
            fitting = [group for group in fitting if log.named in group]
        fitting = [group for group in fitting if not set(group) <= set(log.commanded)] or fitting
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            raise _several_groups(fitting)
    error = InputError(
        f"The log has {listed(log.names)}, and the URDF has {listed(robot.names)}. Name the log's columns after the "
        "joints, or say which they are in `trace.joint_order`.",
        "file",
    )
    if len(names) > len(robot.names):
        first = names[: len(robot.names)]
        error.details["remedies"] = [way_out(f"Use the first {len(first)}, in order", joint_order=", ".join(first))]
    raise error


def _groupings(names: list[str], commanded: Collection[str]) -> Iterator[list[list[str]]]:
    """Yields ways to part the axes, the plainest first."""
    yield [names]
    yield [[name for name in names if name not in commanded]]
    yield _grouped(names, _without_numbers)
    yield _grouped(names, lambda name: spaced(name).partition(" ")[0])
    yield [[name for name in names if not JOINTS.isdisjoint(spaced(name).split())]]


def _grouped(names: list[str], key: Callable[[str], str]) -> list[list[str]]:
    """Returns the groups of two or more names that have the same key."""
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return [group for group in groups.values() if len(group) > 1]


def _several_groups(groups: list[list[str]]) -> InputError:
    spans = [f"{quoted(group[0])} to {quoted(group[-1])}" for group in groups]
    remedies = [way_out(f"Use {span}", joint_order=", ".join(group)) for span, group in zip(spans, groups, strict=True)]
    message = f"The joints may be {' or '.join(spans[:6])}. Name one column of the set that is meant."
    return question("position", message, [group[0] for group in groups], remedies=remedies[:6])
