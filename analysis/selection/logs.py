"""Reads a user's log or table as cycles at the reducer's output, or as the motion of a robot's joints.

The readers are imported where they are used, so that a request with no file does not wait for them.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any, cast

from django.conf import settings

from analysis.selection.log_files import opened_log, reading_key
from analysis.selection.trace_serializer import OF_THE_DRIVE, ROBOT_FIELDS, Trace, TraceSerializer
from rvselect.api import upload_limit
from rvselect.api.fields import StrictSerializer
from rvselect.errors import InputError
from rvselect.mechanics.records import Finding, Notice
from rvselect.mechanics.selection import Cycle

if TYPE_CHECKING:
    from rvselect.tables import DutyTable, TraceMapping
    from rvselect.tables.duty.joints import JointSeries
    from rvselect.tables.meaning.matching import RobotJoints
    from rvselect.tables.report import Inspection, TraceReport

_MOTOR_WORD = re.compile("motor|电机|電機|马达|モータ", re.IGNORECASE)
FASTEST_OUTPUT_RPM = 500
ONE_AXIS = "one axis"
"""The purpose for which the Select page reads a log."""


def file_limits() -> dict[str, int]:
    """Returns the limits on the size of this request's file, as the readers take them."""
    return {"max_bytes": upload_limit.most_bytes(), "max_rows": settings.MAX_ROWS}


def trace_mapping(trace: Trace) -> "TraceMapping":
    """Returns the part of a `trace` that says how to read the file."""
    from rvselect.tables import TraceMapping

    return TraceMapping(**_mapping_fields(trace))


def _mapping_fields(trace: Trace) -> dict[str, Any]:
    return {name: value for name, value in trace.items() if name not in (*OF_THE_DRIVE, *ROBOT_FIELDS)}


class InspectionSerializer(StrictSerializer):
    trace = TraceSerializer(required=False)


def inspect_file(data: Mapping[str, object], file: IO[bytes]) -> "Inspection":
    """Returns a duty file's columns, the mapping that it suggests, what must be asked, and its first rows."""
    from rvselect.tables import inspect_duty

    trace: Trace = InspectionSerializer().run_validation(data).get("trace", {})
    with opened_log(file, reading_key("inspection", trace)) as log:
        return inspect_duty(log, trace_mapping(trace), **file_limits())


def read_log(file: IO[bytes], trace: Trace) -> tuple[Cycle, "TraceReport", list[Notice]]:
    """Returns one axis's cycle at the reducer's output, how the file was read, and the findings."""
    from rvselect.tables import read_duty

    with opened_log(file, reading_key(ONE_AXIS, trace)) as log:
        table = read_duty(log, trace_mapping(trace), **file_limits())
    cycle, notices = _at_output(table, trace)
    return cycle, table.report, notices


@dataclass(frozen=True)
class LogAxis:
    """One axis of a log. If it does not move, or could not be read and has no `cycle`, a notice says so."""

    name: str
    cycle: Cycle | None
    moves: bool
    trace: "TraceReport | None"
    notices: list[Notice]


def read_axes(file: IO[bytes], trace: Trace, per_axis: Mapping[str, Trace] | None = None) -> list[LogAxis]:
    """Returns every axis of a log, from one parse. `per_axis` has the `trace` fields that hold for one axis alone."""
    from rvselect.tables.meaning.steps import override_for
    from rvselect.tables.reading import read_duties

    per_axis = per_axis or {}
    overrides = {name: _differences(own, trace) for name, own in per_axis.items()}
    axes = []
    faults = []
    with opened_log(file, reading_key(f"all axes {overrides}", trace)) as log:
        for name, table in read_duties(log, trace_mapping(trace), overrides, **file_limits()):
            if isinstance(table, InputError):
                faults.append(table)
                axes.append(_unread_axis(name, table))
            else:
                own = cast(Trace, override_for(name, table.report.get("axes", [name]), per_axis))
                axes.append(_read_axis(name, table, trace | own))
    if faults and len(faults) == len(axes):
        raise faults[0]
    return axes


def _differences(own: Trace, shared: Trace) -> dict[str, Any]:
    """Returns the mapping's fields in which an axis differs. Its own `trace` may repeat those of the request."""
    return {name: value for name, value in _mapping_fields(own).items() if value != shared.get(name)}


def _read_axis(name: str, table: "DutyTable", trace: Trace) -> LogAxis:
    try:
        cycle, notices = _at_output(table, trace)
    except InputError as error:
        if error.field.startswith("trace."):
            raise
        return _unread_axis(name, error)
    if table.speed_rpm.any():
        return LogAxis(name, cycle, True, table.report, notices)
    still = Finding("axis_still", "caution", {"torque": float(abs(cycle.torque_nm).max())})
    return LogAxis(name, cycle, False, table.report, _worded([still]))


def _unread_axis(name: str, reason: InputError) -> LogAxis:
    if reason.details.get("slides"):
        finding = Finding("axis_slides", "note")
    else:
        finding = Finding("axis_unread", "caution", {"reason": reason.message})
    return LogAxis(name, None, False, None, _worded([finding]))


def read_joints(
    file: IO[bytes], trace: Trace, robot: "RobotJoints | None" = None
) -> tuple[list["JointSeries"], list[Notice]]:
    """Returns each joint's positions, with its speeds and torques where the log has them, and the findings."""
    from rvselect.tables.duty.joints import joint_series
    from rvselect.tables.formats import open_recording
    from rvselect.tables.formats.protocol import Options

    for name in ("motor_ratio", "axis"):
        if trace.get(name) not in (None, 1):
            message = "A robot's log is read whole, with its joints' own positions. Leave this out."
            raise InputError(message, f"trace.{name}")
    limits = file_limits()
    mapping = trace_mapping(trace)
    with opened_log(file, reading_key(f"joints {robot}", trace)) as log:
        recording = open_recording(log, Options(mapping, limits["max_bytes"], limits["max_rows"]))
        joints = joint_series(recording, mapping, robot)
    has_torque = any(joint.torque_nm is not None for joint in joints)
    has_effect = dict.fromkeys(("torque_unit", "torque_constant_nm_per_a", "motor_rated_torque_nm"), has_torque)
    has_effect |= dict.fromkeys(("position_kind", "constant_speed_rpm", "joint_kind"), False)
    findings = [finding for joint in joints for finding in joint.findings]
    return joints, _worded(findings + _without_effect(trace, has_effect, recording.origin))


def _worded(findings: list[Finding]) -> list[Notice]:
    from rvselect.wording.logs import notices

    return notices(findings)


def _at_output(table: "DutyTable", trace: Trace) -> tuple[Cycle, list[Notice]]:
    """Returns the table as a cycle at the reducer's output, with the table's findings and those on the drive."""
    cycle = _logged_cycle(table)
    notices = list(table.findings)
    findings = _unused_fields(table, trace)
    if "motor_ratio" in trace:
        ratio = trace["motor_ratio"]
        efficiency = trace.get("motor_efficiency", 1.0)
        if ratio != 1 or efficiency != 1:
            cycle = cycle.at_output(ratio, efficiency)
            findings.append(Finding("motor_inertia_included", "note"))
            if not cycle.reverses:
                findings.append(Finding("speed_unsigned", "caution"))
        if ratio < 1:
            findings.append(Finding("ratio_below_one", "danger", {"ratio": ratio}))
        if abs(table.report.get("position_to_speed", 0) * ratio - 1) < 0.2:  # the motor's speed, the output's position
            notices = [notice for notice in notices if notice.code != "speed_against_position"]
    elif table.relative_torque:
        raise InputError(
            "A torque in % or ‰ is a motor's. Give the ratio from motor to output, or 1 if it is the output's.",
            "trace.motor_ratio",
        )
    else:
        findings += _signs_of_a_motor(table, cycle)
    return cycle, notices + _worded(findings)


def _logged_cycle(table: "DutyTable") -> Cycle:
    if not table.torque_nm.any() and table.speed_rpm.any():
        message = "The torque is zero throughout, so there is nothing to select for. The drive may not record it."
        raise InputError(message, "file", column=table.report["columns"]["torque"])
    if table.layout == "segments":
        columns = (table.time_s, table.speed_rpm, table.torque_nm, table.peak_speed_rpm)
        return Cycle.from_segments(*columns, **table.bearing_loads)
    return Cycle.from_samples(table.time_s, table.speed_rpm, table.torque_nm)


def _signs_of_a_motor(table: "DutyTable", cycle: Cycle) -> list[Finding]:
    """Returns a finding if a log that is read as the output's names a motor, or is as fast as one."""
    for name in table.report["columns"].values():
        if _MOTOR_WORD.search(name):
            return [Finding("motor_named", "caution", {"column": name})]
    explanations = ("spikes", "speed_against_position", "sign_lost", "false_positions")
    if cycle.peak_speed_rpm > FASTEST_OUTPUT_RPM and not any(notice.code in explanations for notice in table.findings):
        return [Finding("motor_speed", "caution", {"rpm": cycle.peak_speed_rpm})]
    return []


def _unused_fields(table: "DutyTable", trace: Trace) -> list[Finding]:
    """Returns a finding for each field of `trace` that had no effect on this table."""
    are_samples = table.layout == "samples"
    has_effect = {
        "motor_rated_torque_nm": table.relative_torque,
        "position_kind": not are_samples and "position" in table.report["columns"],
        "speed_unit": "constant_speed_rpm" not in trace,
        "spikes": are_samples or trace.get("spikes") == "keep",
        "jumps": are_samples or trace.get("jumps") == "keep",
        "text_lines": are_samples or trace.get("text_lines") == "refuse",
        "run": "runs" in table.report or trace.get("run") == "all",
        **dict.fromkeys(ROBOT_FIELDS, False),
    }
    return _without_effect(trace, has_effect, table.report)


def _without_effect(trace: Trace, has_effect: dict[str, bool], origin: Mapping[str, object]) -> list[Finding]:
    """Returns a finding for each given field that `has_effect` denies, and for a sheet or topic that the file lacks."""
    has_effect = has_effect | {name: origin.get(name) is not None or "files" in origin for name in ("sheet", "topic")}
    unused = [name for name in has_effect if name in trace and not has_effect[name]]
    return [
        Finding("field_unused", "note", {"name": name, "label": TraceSerializer().fields[name].label})
        for name in unused
    ]
