"""A user's duty file as a cycle at the reducer's output."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

from django.conf import settings

from analysis.selection.trace_serializer import ROBOT_FIELDS, TraceSerializer
from rvselect.api import upload_limit
from rvselect.api.fields import StrictSerializer
from rvselect.errors import InputError
from rvselect.mechanics.records import Array, Finding
from rvselect.mechanics.selection import Cycle
from rvselect.wording.findings import Notice

if TYPE_CHECKING:
    from rvselect.tables import DutyTable, TraceMapping

Data = dict[str, Any]

_MOTOR_WORD = re.compile("motor|电机|電機|马达|モータ", re.IGNORECASE)
FASTEST_OUTPUT_RPM = 500


def file_limits() -> dict[str, int]:
    return {"max_bytes": upload_limit.most_bytes(), "max_rows": settings.MAX_ROWS}


def trace_mapping(trace: Data) -> "TraceMapping":
    from rvselect.tables import TraceMapping

    return TraceMapping(**_of_file(trace))


def _of_file(trace: Data) -> Data:
    return {name: trace[name] for name in trace.keys() - {"motor_ratio", "motor_efficiency", *ROBOT_FIELDS}}


class InspectionSerializer(StrictSerializer):
    trace = TraceSerializer(required=False)


def inspect_file(data: Data, file: IO[bytes]) -> Data:
    """A duty file's columns, the mapping that it suggests, what must be asked, and its first rows."""
    from rvselect.tables import inspect_duty

    trace = InspectionSerializer().run_validation(data).get("trace", {})
    return inspect_duty(file, trace_mapping(trace), **file_limits())


@dataclass(frozen=True)
class LogAxis:
    """One axis of a log. With no `cycle`, as for an axis that never moves, a notice says why."""

    name: str
    cycle: Cycle | None
    trace: Data
    notices: list[Notice]


@dataclass(frozen=True)
class LogJoint:
    """A joint's motion as logged. `position_unit` is "deg" or "mm", and the speed is in that per second."""

    name: str
    time_s: Array
    position: Array
    speed: Array | None
    torque_nm: Array | None
    position_unit: str
    notices: list[Notice]


def read_log(file: IO[bytes], trace: Data) -> tuple[Cycle, Data, list[Notice]]:
    from rvselect.tables import read_duty

    return _at_output(read_duty(file, trace_mapping(trace), **file_limits()), trace)


def read_axes(file: IO[bytes], trace: Data, per_axis: Mapping[str, Data] | None = None) -> list[LogAxis]:
    """Every axis of a log, from one parse. `per_axis` has the `trace` fields that hold for one axis alone."""
    from rvselect.tables.meaning.steps import override_for
    from rvselect.tables.reading import read_duties
    from rvselect.wording.logs import notices

    per_axis = per_axis or {}
    overrides = {name: _of_file(own) for name, own in per_axis.items()}
    axes, faults = [], []
    for name, table in read_duties(file, trace_mapping(trace), overrides, **file_limits()):
        try:
            if isinstance(table, InputError):
                faults.append(table)
                raise InputError(table.message, "file")
            own = override_for(name, table.report.get("axes", [name]), per_axis)
            axis = LogAxis(name, *_at_output(table, {**trace, **own}))
            if not table.speed_rpm.any():
                held = float(abs(axis.cycle.torque_nm).max()) if axis.cycle else 0
                axis = LogAxis(name, None, axis.trace, notices([Finding("axis_still", "caution", {"torque": held})]))
        except InputError as error:
            if error.field.startswith("trace."):
                raise
            axis = LogAxis(name, None, {}, notices([Finding("axis_unread", "caution", {"reason": error.message})]))
        axes.append(axis)
    if faults and len(faults) == len(axes):
        raise faults[0]
    return axes


def read_joints(file: IO[bytes], trace: Data) -> list[LogJoint]:
    """Each joint's positions, and its speeds and torques where the log has them, at the gear's output."""
    from rvselect.tables.duty.joints import joint_series
    from rvselect.tables.formats import open_recording
    from rvselect.tables.formats.protocol import Options
    from rvselect.wording.logs import notices

    for name in ("motor_ratio", "axis", "spikes"):
        if trace.get(name) not in (None, 1, "keep"):
            raise InputError(
                "A robot's log is read whole, with its joints' own positions. Leave this out.", f"trace.{name}"
            )
    mapping = trace_mapping(trace)
    recording = open_recording(file, Options(mapping, **file_limits()))
    series = joint_series(recording, mapping)
    torques = ("torque_unit", "torque_constant_nm_per_a", "motor_rated_torque_nm")
    has_effect = dict.fromkeys(torques, any(joint.torque_nm is not None for joint in series))
    unused = _without_effect(trace, has_effect | {"position_kind": False}, recording.origin)
    return [LogJoint(*joint[:-1], notices([*joint.findings, *unused])) for joint in series]


def _at_output(table: "DutyTable", trace: Data) -> tuple[Cycle, Data, list[Notice]]:
    from rvselect.wording.logs import notices

    if not table.torque_nm.any() and table.speed_rpm.any():
        column = table.report["columns"]["torque"]
        message = "The torque is zero throughout, so there is nothing to select for. The drive may not record it."
        raise InputError(message, "file", column=column)
    if table.layout == "segments":
        columns = (table.time_s, table.speed_rpm, table.torque_nm, table.peak_speed_rpm)
        cycle = Cycle.from_segments(*columns, **table.bearing_loads)
    else:
        cycle = Cycle.from_samples(table.time_s, table.speed_rpm, table.torque_nm)
    found, findings = list(table.findings), _unused_fields(table, trace)
    if "motor_ratio" in trace:
        ratio, efficiency = trace["motor_ratio"], trace.get("motor_efficiency", 1.0)
        if (ratio, efficiency) != (1, 1):
            cycle = cycle.at_output(ratio, efficiency)
            findings += _motor_side_findings(cycle)
        if ratio < 1:
            findings.append(Finding("ratio_below_one", "danger", {"ratio": ratio}))
        if abs(table.report.get("position_to_speed", 0) * ratio - 1) < 0.2:  # the motor's speed, the output's position
            found = [notice for notice in found if notice.code != "speed_against_position"]
    elif table.relative_torque:
        raise InputError(
            "A torque in % or ‰ is a motor's. Give the ratio from motor to output, or 1 if it is the output's.",
            "trace.motor_ratio",
        )
    else:
        is_explained = any(notice.code in ("spikes", "speed_against_position") for notice in found)
        findings += _output_side_findings(0 if is_explained else cycle.peak_speed_rpm, table.report["columns"])
    return cycle, table.report, found + notices(findings)


def _unused_fields(table: "DutyTable", trace: Data) -> list[Finding]:
    report = table.report
    has_effect = {
        "motor_rated_torque_nm": table.relative_torque,
        "position_kind": table.layout == "segments" and "position" in report["columns"],
        "spikes": table.layout == "samples" or trace.get("spikes") == "keep",
        "run": "runs" in report or trace.get("run") == "all",
    }
    return _without_effect(trace, has_effect, report)


def _without_effect(trace: Data, has_effect: dict[str, bool], origin: Data) -> list[Finding]:
    has_effect = has_effect | {name: origin.get(name) is not None or "files" in origin for name in ("sheet", "topic")}
    unused = [name for name in has_effect if name in trace and not has_effect[name]]
    return [
        Finding("field_unused", "note", {"name": name, "label": TraceSerializer().fields[name].label})
        for name in unused
    ]


def _motor_side_findings(cycle: Cycle) -> list[Finding]:
    unsigned = [] if cycle.reverses else [Finding("speed_unsigned", "caution")]
    return [Finding("motor_inertia_included", "note"), *unsigned]


def _output_side_findings(peak_speed_rpm: float, columns: Data) -> list[Finding]:
    if named := [str(name) for name in columns.values() if _MOTOR_WORD.search(str(name))]:
        return [Finding("motor_named", "caution", {"column": named[0]})]
    if peak_speed_rpm > FASTEST_OUTPUT_RPM:
        return [Finding("motor_speed", "caution", {"rpm": peak_speed_rpm})]
    return []
