"""The form's table of joints. A request holds its cells in several places, by joint name."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from rest_framework import serializers

from analysis.robots.records import JointFacts
from rvselect.api.fields import Number

Json = dict[str, Any]
"""A request, or a part of one, as it was typed. It is not validated yet, so any value may be of any type."""

_CELL_OF_FIELD = {"range_deg": "lower", "speed_deg_s": "speed", "ramp_s": "ramp_s", "link_masses_kg": "mass_kg"}
_BY_JOINT = re.compile(rf"robot\.(?:envelope|template)\.({'|'.join(_CELL_OF_FIELD)})\.(.+?)(\[[01]\])?", re.DOTALL)
_FIXED_UNIT = re.compile(r"axes\.(.+)\.model", re.DOTALL)


def group_of(fields: Mapping[str, serializers.Field], label: str, required: bool = False) -> serializers.Serializer:
    """Returns a serializer with these fields, for a part of a form whose fields depend on the robot."""
    group: serializers.Serializer = serializers.Serializer(label=label, required=required)
    for name, field in fields.items():
        group.fields[name] = field
    return group


def by_joint(joints: Sequence[JointFacts], values: Any) -> Any:
    """Returns a list in the order of the joints, or of the axes, as an object by name. Anything else stays as it is."""
    if not isinstance(values, list):
        return values
    names = [joint["name"] for joint in joints if len(values) == len(joints) or joint["is_axis"]]
    return dict(zip(names, values, strict=False))


def table_serializer(joints: Sequence[JointFacts], is_template: bool) -> serializers.Serializer:
    """Returns a row of fields for each joint. The robot's own limits are the defaults, which show in grey."""
    rows = {}
    for joint in joints:
        unit = "°" if joint["is_axis"] else "mm"
        cells: dict[str, serializers.Field] = {
            "lower": _limit("From", unit, joint["lower"]),
            "upper": _limit("To", unit, joint["upper"]),
            "speed": _limit("Top speed", f"{unit}/s", joint["max_speed_per_s"]),
            "ramp_s": Number(label="Own ramp", unit="s", required=False),
        }
        if is_template:
            cells["mass_kg"] = Number(label="Its link", unit="kg", required=False)
        if joint["is_axis"]:
            cells["model"] = serializers.CharField(label="Unit", required=False)
        rows[joint["name"]] = group_of(cells, joint["name"])
    return group_of(rows, "Joints")


def _limit(label: str, unit: str, own: float | None) -> Number:
    if own is None:
        return Number(label=label, unit=unit, required=False)
    return Number(label=label, unit=unit, default=round(own, 1))


def take_table(request: Json, joints: Sequence[JointFacts]) -> Json:
    """Moves what a request says of each joint out of the request, and returns it as the table's rows."""
    robot = request.get("robot", {})
    rows: Json = {joint["name"]: {} for joint in joints}
    for holder in (robot.get("template", {}), robot.get("envelope", {})):
        for field, cell in _CELL_OF_FIELD.items():
            is_shared_ramp = field == "ramp_s" and not isinstance(holder.get(field), list | dict)
            if field not in holder or is_shared_ramp:
                continue
            values = by_joint(joints, holder.pop(field))
            if not isinstance(values, dict):
                values = {joint["name"]: values for joint in joints if joint["is_axis"]}
            for name in values.keys() & rows.keys():
                if field == "range_deg":
                    rows[name].update(zip(("lower", "upper"), values[name], strict=False))
                else:
                    rows[name][cell] = values[name]
    for name, own in list(request.get("axes", {}).items()):
        if name in rows and "model" in own:
            rows[name]["model"] = own.pop("model")
            if not own:
                del request["axes"][name]
    for joint in joints:
        _drop_own_limits(rows[joint["name"]], joint)
    return rows


def _drop_own_limits(row: Json, joint: JointFacts) -> None:
    """Blanks the cells that only repeat the robot's own limits."""
    for cell, own in (("lower", joint["lower"]), ("upper", joint["upper"]), ("speed", joint["max_speed_per_s"])):
        value = row.get(cell)
        if isinstance(value, int | float) and own is not None and math.isclose(value, own, abs_tol=1e-6):
            del row[cell]


def put_table(request: Json, rows: Json, joints: Sequence[JointFacts]) -> None:
    """Writes the table's rows into a request. A template's ranges and speeds go into its URDF."""
    robot = request["robot"]
    envelope = robot.setdefault("envelope", {})
    limits = robot.get("template", envelope)
    for joint in joints:
        name = joint["name"]
        row = rows.get(name, {})
        if "lower" in row or "upper" in row:
            ends = [row.get("lower", joint["lower"]), row.get("upper", joint["upper"])]
            limits.setdefault("range_deg", {})[name] = ends
        if "speed" in row:
            limits.setdefault("speed_deg_s", {})[name] = row["speed"]
        if "mass_kg" in row:
            limits.setdefault("link_masses_kg", {})[name] = row["mass_kg"]
        if "model" in row:
            request.setdefault("axes", {}).setdefault(name, {})["model"] = row["model"]
    own_ramps = {name: row["ramp_s"] for name, row in rows.items() if "ramp_s" in row}
    if own_ramps:
        shared = {joint["name"]: envelope["ramp_s"] for joint in joints} if "ramp_s" in envelope else {}
        envelope["ramp_s"] = shared | own_ramps


def cell_of(field: str) -> str | None:
    """Returns the cell that holds a request's field, as `joint.cell`, or None if the table does not hold it."""
    fixed = _FIXED_UNIT.fullmatch(field)
    if fixed:
        return f"{fixed[1]}.model"
    found = _BY_JOINT.fullmatch(field)
    if not found:
        return None
    is_high_end = found[1] == "range_deg" and found[3] == "[1]"
    return f"{found[2]}.{'upper' if is_high_end else _CELL_OF_FIELD[found[1]]}"
