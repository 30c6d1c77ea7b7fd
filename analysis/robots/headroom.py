"""Finds how much more one axis of a robot can take on a given unit: load, payload and speed."""

from dataclasses import dataclass, replace
from typing import IO, Any, cast

from analysis.robots.arm import Arm, build_arm, equipped, with_mass
from analysis.robots.axis import LoadedAxis, blaming_axis
from analysis.robots.motion import unknown_joint
from analysis.robots.records import RobotHeadroomRequest
from analysis.robots.robot_axes import range_axes, size_robot, with_reducers
from analysis.robots.serializers import RobotHeadroomSerializer
from analysis.robots.service import robot_request
from analysis.robots.size import FOR_HEADROOM
from analysis.selection.headroom import headroom_answer
from analysis.selection.records import HeadroomData
from analysis.selection.service import current_catalog
from rvselect.errors import InputError
from rvselect.mechanics.robot import Robot, axis_loads, sample_moves, whole_range
from rvselect.mechanics.robot.range_loads import Shortcut
from rvselect.mechanics.selection import Request
from rvselect.mechanics.selection.filters import number_of
from rvselect.wording.robot import NO_MASS, notices


def robot_headroom(data: Any, file: IO[bytes] | None, urdf: IO[bytes] | None) -> HeadroomData:
    """Returns the headroom for a request as for `select_axes`, with a `model` and its `axis`."""
    valid, urdf = robot_request(data, urdf, RobotHeadroomSerializer)
    request = cast(RobotHeadroomRequest, valid)
    catalog = current_catalog()
    number_of(catalog, request["model"])
    arm = build_arm(request, urdf, file, FOR_HEADROOM)
    name = request["axis"]
    if name not in arm.fittings:
        raise unknown_joint(arm.robot, name, "axis")
    joint = arm.robot.axes[list(arm.fittings).index(name)]
    if joint in arm.massless:
        raise InputError(NO_MASS, "axis")
    variations = _Variations(arm, joint, {})
    findings = []
    if arm.given.get("add_reducer_masses"):
        sized = size_robot(arm, catalog)
        variations = replace(variations, added_kg=dict(sized.added_kg))
        findings = list(sized.findings())
    payload = arm.given.get("payload")
    with blaming_axis(request, name, arm.duty_field):
        axis = variations.loaded(arm.robot)
        found = headroom_answer(
            axis.request,
            catalog,
            request["model"],
            [*arm.notices, *notices([*findings, *axis.findings()])],
            payload_kg=payload["mass_kg"] if payload else None,
            with_payload=variations.with_payload if payload else None,
            with_time=variations.with_time,
        )
    return {**found, "axis": name}


@dataclass
class _Variations:
    """Works out one axis's request again with another payload or pace."""

    arm: Arm
    joint: int
    added_kg: dict[int, float]
    """The masses of the units chosen for the request as it is, which the variations keep."""
    shortcut: Shortcut | None = None
    """From the first search of the whole range."""

    def with_payload(self, mass_kg: float) -> Request:
        given = self.arm.given
        robot = equipped(self.arm.bare, {**given, "payload": with_mass(given["payload"], mass_kg)})
        return self.loaded(robot).request

    def with_time(self, factor: float) -> Request:
        return self.loaded(self.arm.robot, factor).request

    def loaded(self, robot: Robot, time_factor: float = 1.0) -> LoadedAxis:
        """Returns the axis's loads. Moves keep their dwells; a log does not tell them apart, and is scaled whole."""
        arm = self.arm
        robot = with_reducers(robot, self.added_kg)
        stop_time_s = arm.given.get("stop_time_s")
        motion = arm.program.motion
        moves = [move.timed(time_factor) for move in arm.program.moves]
        motion = sample_moves(motion.position[0], moves) if moves else motion.timed(time_factor)
        if not arm.over_whole_range:
            name = arm.name(self.joint)
            loads = axis_loads(robot, motion, {name: arm.fittings[name]}, stop_time_s)
            return LoadedAxis(arm, self.joint, motion, loads[name])
        envelope = arm.envelope.timed(time_factor)
        own_motion = motion if arm.own_motion else None
        whole = whole_range(robot, envelope, arm.fittings, stop_time_s, own_motion, shortcut=self.shortcut)
        self.shortcut = self.shortcut or Shortcut(whole.worst_poses)
        return next(axis for axis in range_axes(arm, whole) if axis.joint == self.joint)
