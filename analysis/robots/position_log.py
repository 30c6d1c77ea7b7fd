"""Turns a log of joint positions into a robot's motion."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, TYPE_CHECKING

import numpy as np

from analysis.robots.motion import Program
from analysis.robots.records import AxesRequest, MotionFacts
from analysis.robots.size import SampleBudget
from analysis.selection.logs import read_joints
from analysis.selection.trace_serializer import Trace, split_names
from rvselect.errors import InputError, nearest
from rvselect.mechanics.records import Array, Finding, Notice
from rvselect.mechanics.robot import Robot
from rvselect.mechanics.robot.model import BASE, Joint
from rvselect.mechanics.robot.smoothing import (
    LEAST_SAMPLES,
    PAUSE,
    EvenLog,
    contradicts,
    even_clock,
    quiet_reach,
    reach_of,
    smoothed,
)
from rvselect.wording.findings import worded
from rvselect.wording.logs_of_robots import SENTENCES

if TYPE_CHECKING:
    from rvselect.tables.duty.joints import JointSeries

MOST_FILLED = 10
"""The even clock may have this many times the log's samples. With more, the log is mostly pauses."""
COARSE_STEP_S = 0.09
"""The least window of a coarser log is longer than a usual ramp, so nothing sharper can be compared with it."""
RANGE_SLACK = 0.02
"""In rad or m: real joints pass their stated limits by a little."""
PARALLEL = math.cos(math.radians(1))
"""Two axes are parallel if the cosine of their angle is above this."""

Logged = Mapping[str, "JointSeries"]
"""The log's series, by the name of the robot's joint."""


def log_program(robot: Robot, request: AxesRequest, file: IO[bytes], budget: SampleBudget) -> Program:
    """Returns the smoothed motion of a log. A joint that the log lacks stays at zero."""
    for name, own in request.get("axes", {}).items():
        if own.get("trace"):
            raise InputError("A robot's log is read once for all joints. Give this at the top.", f"axes.{name}.trace")
    trace: Trace = request.get("trace", {})
    given = request.get("robot", {})
    findings: list[Finding] = []
    logged, notices = _read(robot, file, trace)
    logged = _on_one_clock(logged, findings)
    clock = _even_clock(list(logged.values()), budget)
    log = _even_log(robot, logged, clock, split_names(trace.get("against_horizon", "")), findings)

    quiet = quiet_reach(log)
    reach = reach_of(log, given["smoothing_s"]) if "smoothing_s" in given else quiet
    window_s = 2 * reach * log.step_s
    # Half of a window that is far too long has flattened the same peaks.
    sharper = min(reach_of(log, window_s / 2), quiet)
    softer = reach_of(log, 2 * window_s)

    with_speed = [joint.name for joint, speed in zip(robot.joints, log.speeds, strict=True) if speed is not None]
    derived = [name for name in logged if name not in with_speed]
    smoothing = {"window_s": window_s, "step_s": log.step_s, "logged": with_speed, "derived": derived}
    findings.append(Finding("smoothed", "note", smoothing))
    if "payload" in given:
        findings.append(Finding("log_payload", "note"))
    findings += _clock_findings(list(logged.values()), log.step_s)
    findings += _range_findings(robot, logged, log.position)

    about: MotionFacts = {
        "source": "log",
        "joints_at_zero": [joint.name for joint in robot.joints if joint.name not in logged],
        "log_names": {name: series.name for name, series in logged.items()},
        "columns": {name: series.column for name, series in logged.items()},
        "smoothing_s": window_s,
    }
    if "start_s" in trace or "end_s" in trace:
        start_s = trace.get("start_s", 0)
        end_s = min(trace.get("end_s", math.inf), start_s + float(clock[-1]))
        about["window"] = {"start_s": start_s, "end_s": end_s}
    torques = {
        name: np.interp(clock, series.time_s, series.torque_nm)
        for name, series in logged.items()
        if series.torque_nm is not None and series.torque_nm.any()
    }
    notices += worded(findings, SENTENCES)
    return Program(smoothed(log, reach), about, [], notices, log, torques, other_reaches=(sharper, softer))


def _read(robot: Robot, file: IO[bytes], trace: Trace) -> tuple[Logged, list[Notice]]:
    """Returns the log's series for the robot's joints, in their order, and the reader's findings."""
    from rvselect.tables.meaning.matching import RobotJoints

    names = [joint.name for joint in robot.joints]
    joints = RobotJoints(
        names,
        turning=[joint.name for joint in robot.joints if not joint.slides],
        followers=[body.joint_name for body in robot.bodies if body.joint_name not in names],
        log_order=split_names(trace.get("joint_order", "")),
    )
    found, notices = read_joints(file, trace, joints)
    by_joint = {series.joint: series for series in found}
    return {name: by_joint[name] for name in names if name in by_joint}, notices


def _on_one_clock(logged: Logged, findings: list[Finding]) -> Logged:
    """Returns the largest set of joints whose times overlap. A gripper's driver may have a clock of its own."""

    def overlapping(one: "JointSeries") -> Logged:
        first = one.time_s[0]
        last = one.time_s[-1]
        return {name: other for name, other in logged.items() if other.time_s[0] <= last and other.time_s[-1] >= first}

    kept = max(map(overlapping, logged.values()), key=len)
    if len(kept) < len(logged):
        findings.append(Finding("log_other_clock", "danger", {"joints": [name for name in logged if name not in kept]}))
    return kept


def _even_clock(logged: Sequence["JointSeries"], budget: SampleBudget) -> Array:
    """Returns evenly spaced times at the finest joint's usual rate, over the time that all joints cover."""
    start = max(series.time_s[0] for series in logged)
    end = min(series.time_s[-1] for series in logged)
    time = max((series.time_s for series in logged), key=len)
    time = time[(time >= start) & (time <= end)]
    if time.size < LEAST_SAMPLES or time[-1] - time[0] < 1e-6:
        raise InputError(f"The log needs at least {LEAST_SAMPLES} samples of all its joints, over some time.", "file")
    step, count = even_clock(time)
    if count > MOST_FILLED * time.size or step < 1e-7:
        message = "The log's clock is mostly gaps. Choose a part with `trace.start_s` and `trace.end_s`."
        raise InputError(message, "file")
    budget.check(count, "file")
    return time[0] + step * np.arange(count)


def _even_log(
    robot: Robot, logged: Logged, clock: Array, against_horizon: list[str], findings: list[Finding]
) -> EvenLog:
    """Returns each joint's own position on the clock, in rad or m, and its logged speed where that agrees with it."""
    step_s = float(clock[1] - clock[0])
    position = np.zeros((len(robot.joints), clock.size))
    speeds: list[Array | None] = [None] * len(robot.joints)
    for number, joint in enumerate(robot.joints):
        if joint.name in logged:
            position[number], speeds[number] = _in_si(joint, logged[joint.name], clock)
    contradicting = []
    for number, speed in enumerate(speeds):
        if speed is not None and contradicts(position[number], speed, step_s):
            speeds[number] = None
            contradicting.append(robot.joints[number].name)
    if contradicting:
        findings.append(Finding("log_speed_ignored", "caution", {"joints": contradicting}))

    for number in _horizon_joints(robot, logged, against_horizon):
        shares = _parallel_joints(robot, number)
        position[number] -= sum(share * position[other] for other, share in shares.items())
        speeds[number] = None
        names = {"joint": robot.joints[number].name, "before": [robot.joints[other].name for other in sorted(shares)]}
        findings.append(Finding("log_against_horizon", "note", names))
    return EvenLog(step_s, position, speeds)


def _in_si(joint: Joint, series: "JointSeries", clock: Array) -> tuple[Array, Array | None]:
    """Returns a joint's position and speed on the clock. A file may give a sliding joint's metres as radians."""
    if series.position_unit == "mm" and not joint.slides:
        raise InputError(f"The log gives '{series.name}' as a length, and the joint '{joint.name}' turns.", "file")
    size = 0.001 if series.position_unit == "mm" else math.pi / 180
    position = size * series.position if joint.slides else np.unwrap(size * series.position)
    speed = None if series.speed is None else size * np.interp(clock, series.time_s, series.speed)
    return np.interp(clock, series.time_s, position), speed


def _horizon_joints(robot: Robot, logged: Logged, wanted: list[str]) -> list[int]:
    """Returns the numbers of the joints that the user names, by the URDF's name or the log's, from the base out."""
    numbers = {joint.name: number for number, joint in enumerate(robot.joints) if joint.name in logged}
    numbers = {logged[name].name: number for name, number in numbers.items()} | numbers
    for name in wanted:
        if name not in numbers:
            message = f"The log has no joint '{name[:200]}'. The nearest is '{nearest(name, numbers)}'."
            raise InputError(message, "trace.against_horizon", candidates=list(logged))
        if not _parallel_joints(robot, numbers[name]):
            message = f"No joint before '{name}' turns about a parallel axis, so its angle can only be its own."
            raise InputError(message, "trace.against_horizon")
    return sorted({numbers[name] for name in wanted})


def _parallel_joints(robot: Robot, number: int) -> dict[int, float]:
    """Returns how far a joint's link turns about its own axis for each radian of the joints before it.

    They count back to the first whose axis is not parallel. The logged angle is q + Σ share·q_before.
    """
    body = robot.bodies[robot.joints[number].body]
    shares: dict[int, float] = {}
    if body.slides:
        return shares
    axis = np.array([0.0, 0.0, 1.0])
    while body.parent != BASE:
        axis = body.placement.rotation @ axis
        body = robot.bodies[body.parent]
        if body.slides:
            continue
        if abs(axis[2]) < PARALLEL:
            break
        shares[body.joint] = shares.get(body.joint, 0) + math.copysign(1, axis[2]) * body.gain
    return {other: share for other, share in shares.items() if share and other != number}


def _clock_findings(logged: Sequence["JointSeries"], step_s: float) -> Iterator[Finding]:
    """Yields findings on a log that is coarse, has its joints for different times, or has a gap in a move."""
    if step_s > COARSE_STEP_S:
        yield Finding("log_coarse", "caution", {"step_s": step_s})
    starts = [series.time_s[0] for series in logged]
    ends = [series.time_s[-1] for series in logged]
    share = (min(ends) - max(starts)) / (max(ends) - min(starts))
    if share < 0.95:
        briefest = min(logged, key=lambda series: series.time_s[-1] - series.time_s[0])
        yield Finding("log_partial", "danger", {"share": share, "joint": briefest.name})
    for series in logged:
        moves = np.abs(np.diff(series.position)) > 1  # over a degree or a mm
        gaps = np.where(moves, np.diff(series.time_s), 0)
        at = int(gaps.argmax())
        if gaps[at] > PAUSE * step_s:
            yield Finding("log_gap", "caution", {"gap_s": float(gaps[at]), "time_s": float(series.time_s[at])})
            return


def _range_findings(robot: Robot, logged: Logged, position: Array) -> Iterator[Finding]:
    """Yields findings on a sliding joint that has no length unit, and on joints that leave their range."""
    outside = []
    for joint, places in zip(robot.joints, position, strict=True):
        if joint.name not in logged:
            continue
        if joint.slides and logged[joint.name].position_unit != "mm" and places.any():
            yield Finding("log_rail_unit", "caution", {"joint": joint.name, "travel_mm": 1000 * np.ptp(places)})
        if max(joint.lower - places.min(), places.max() - joint.upper) > RANGE_SLACK:
            outside.append(joint.name)
    if outside:
        yield Finding("log_range", "caution", {"joints": outside})
