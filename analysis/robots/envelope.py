"""Turns a request's `envelope`, and the URDF's limits, into the ranges, speeds and ramps that are searched."""

import math
from collections.abc import Mapping

import numpy as np

from analysis.robots.motion import by_joint_name, unknown_joint
from analysis.robots.records import EnvelopeFacts, EnvelopeRequest, JointRangeFacts, PerJoint, TourFacts
from rvselect.errors import InputError
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Array, Finding
from rvselect.mechanics.robot import Envelope, Fitting, Motion, Robot
from rvselect.mechanics.robot.doubts import NO_MASS_KG, has_believable_speed
from rvselect.mechanics.robot.envelope import DEFAULT_MOVING_SHARE, DEFAULT_RAMP_S, joint_range
from rvselect.mechanics.robot.model import Joint
from rvselect.mechanics.robot.moves import GENERIC_SPEED, SLACK
from rvselect.mechanics.robot.tour import Tour

LONGEST_RAIL_M = 1000.0
"""A longer travel is a placeholder."""


def build_envelope(
    robot: Robot, given: EnvelopeRequest | None, fittings: Mapping[str, Fitting], motion: Motion
) -> tuple[Envelope, list[Finding]]:
    """Returns the envelope and what is doubtful about it. Only one that is `given` can be refused."""
    fields = given or {}
    lower, upper, findings = _ranges(robot, given, fittings, motion)
    typed_speeds = _per_joint(robot, fields.get("speed_deg_s", {}), "robot.envelope.speed_deg_s", slides_too=False)
    ramps = _per_joint(robot, fields.get("ramp_s", {}), "robot.envelope.ramp_s", slides_too=True)
    without_speed = [name for name in joints_without_speed(robot) if name not in typed_speeds]
    if given is not None and without_speed:
        raise InputError(
            f"The URDF gives '{without_speed[0]}' no believable speed limit. Give its top speed here.",
            f"robot.envelope.speed_deg_s.{without_speed[0]}",
            joints=without_speed,
        )
    speeds = []
    for joint in robot.joints:
        if joint.name in typed_speeds:
            speeds.append(typed_speeds[joint.name] / joint.shown_per_si)
        elif joint.name in without_speed:
            speeds.append(math.inf)
        else:
            speeds.append(joint.max_speed if has_believable_speed(joint) else GENERIC_SPEED[joint.slides])
    turning = [typed_speeds[joint.name] for joint in robot.joints if joint.name in typed_speeds and not joint.slides]
    if turning and max(turning) <= math.tau:
        findings.append(Finding("speeds_in_radians", "caution", {"fastest_deg_s": max(turning)}))
    ramp_s = np.array([ramps.get(joint.name, DEFAULT_RAMP_S) for joint in robot.joints])
    return Envelope(lower, upper, np.array(speeds), ramp_s, fields.get("moving_share", DEFAULT_MOVING_SHARE)), findings


def joints_without_speed(robot: Robot) -> list[str]:
    """Returns the joints that move some mass, and whose speed limit the URDF leaves out or makes up."""
    carrying_payload = {
        robot.bodies[number].joint
        for last, body in enumerate(robot.bodies)
        if body.payload is not None
        for number in robot.path(last)
    }
    return [
        joint.name
        for number, (joint, mass_kg) in enumerate(zip(robot.joints, robot.masses_beyond(), strict=True))
        if (mass_kg > NO_MASS_KG or number in carrying_payload) and not has_believable_speed(joint)
    ]


def _per_joint(robot: Robot, given: PerJoint, path: str, *, slides_too: bool) -> dict[str, float]:
    """Returns a field's values by joint name. One number for all holds for sliding joints only with `slides_too`."""
    if isinstance(given, list | dict):
        return by_joint_name(robot, given, path, "values")
    return {joint.name: given for joint in robot.joints if slides_too or not joint.slides}


def _ranges(
    robot: Robot, given: EnvelopeRequest | None, fittings: Mapping[str, Fitting], motion: Motion
) -> tuple[Array, Array, list[Finding]]:
    """Returns each joint's lower and upper end, in rad or m."""
    typed = (given or {}).get("range_deg", {})
    names = [joint.name for joint in robot.joints]
    for name in typed:
        if name not in names:
            raise unknown_joint(robot, name, f"robot.envelope.range_deg.{name[:200]}")
    ranges = []
    findings = []
    for number, joint in enumerate(robot.joints):
        fitting = fittings.get(joint.name, Fitting())
        if joint.name in typed:
            lower, upper = (end / joint.shown_per_si for end in typed[joint.name])
            if lower < joint.lower - SLACK or upper > joint.upper + SLACK:
                findings.append(Finding("range_beyond_limits", "note", {"joint": joint.name}))
        elif joint.slides and joint.upper - joint.lower > LONGEST_RAIL_M:
            lower = float(motion.position[:, number].min())
            upper = float(motion.position[:, number].max())
            ends = {"lower_mm": 1000 * lower, "upper_mm": 1000 * upper}
            findings.append(Finding("travel_assumed", "note", {"joint": joint.name, **ends}))
        else:
            lower, upper = _own_range(joint, fitting)
        if fitting.counterbalance and not fitting.balances(lower, upper):
            if given is not None:
                raise counterbalance_error(joint.name, fitting, lower, upper)
            lower, upper = _covered_part(fitting, lower, upper)
            ends = {"lower_deg": math.degrees(lower), "upper_deg": math.degrees(upper)}
            findings.append(Finding("range_narrowed", "caution", {"joint": joint.name, **ends}))
        ranges.append((lower, upper))
    lower_ends, upper_ends = np.array(ranges).T
    return lower_ends, upper_ends, findings


def _own_range(joint: Joint, fitting: Fitting) -> tuple[float, float]:
    """Returns the URDF's range. An endless joint's one turn starts where its counterbalance's table does."""
    if fitting.counterbalance and math.isinf(joint.lower) and math.isinf(joint.upper):
        start = math.radians(fitting.counterbalance[0][0])
        return start, start + math.tau
    return joint_range(joint)


def _covered_part(fitting: Fitting, lower: float, upper: float) -> tuple[float, float]:
    """Returns the part of a range that a counterbalance's table covers, or the table's angles if there is none."""
    first = math.radians(fitting.counterbalance[0][0])
    last = math.radians(fitting.counterbalance[-1][0])
    return (max(lower, first), min(upper, last)) if first < upper and last > lower else (first, last)


def counterbalance_error(name: str, fitting: Fitting, lower: float, upper: float) -> InputError:
    """Returns the refusal of a table that does not cover the angles from `lower` to `upper`, in rad."""
    table = fitting.counterbalance
    return InputError(
        f"The axis '{name}' moves from {figure(math.degrees(lower))} to {figure(math.degrees(upper))}°, and the table "
        f"covers only {figure(table[0][0])} to {figure(table[-1][0])}°.",
        f"axes.{name}.counterbalance",
    )


def envelope_facts(robot: Robot, envelope: Envelope, tour: Tour | None) -> EnvelopeFacts:
    """Returns what the answer says of the range that was searched, and of the tour."""
    joints = [
        JointRangeFacts(
            name=joint.name,
            unit="mm" if joint.slides else "deg",
            lower=round(float(envelope.lower[number]) * joint.shown_per_si, 9),
            upper=round(float(envelope.upper[number]) * joint.shown_per_si, 9),
            speed_per_s=round(float(envelope.speed[number]) * joint.shown_per_si, 9),
            ramp_s=float(envelope.ramp_s[number]),
        )
        for number, joint in enumerate(robot.joints)
    ]
    if tour is None:
        return {"joints": joints, "tour": None}
    return {
        "joints": joints,
        "tour": TourFacts(moves=len(tour), moving_share=tour.moving_share, slowed_by=tour.slowed_by),
    }
