"""A JointState as `rostopic echo -p` and `ros2 topic echo --csv` write it: a row a message, in SI units.

Source: the definition of sensor_msgs/JointState, model-recalled.
"""

import re

from rvselect.tables.columns import FileColumn

_FIELDS = {"position": ("position", "rad"), "velocity": ("speed", "rad/s"), "effort": ("torque", "N·m")}
_FIELD = re.compile(r"field\.(position|velocity|effort)\d+")


def describe_joint_state(columns: list[FileColumn]) -> None:
    """Gives the columns what the message's definition says, if they are such a message's."""
    if not any(column.heading for column in columns):
        _name_by_place(columns)
    by_heading = {column.heading: column for column in columns}
    if "field.name0" not in by_heading:
        return
    for column in columns:
        if field := _FIELD.fullmatch(column.heading):
            _define(column, *_FIELDS[field[1]])
    stamp = by_heading.get("field.header.stamp")
    received = by_heading.get("time")
    if stamp and received:
        # The stamp is when the joints were measured, but some drivers leave it at zero.
        used, unused = (stamp, received) if len(set(stamp.cells)) > 1 else (received, stamp)
        _define(used, "time", "ns")
        _define(unused, "other", "ns")


def _name_by_place(columns: list[FileColumn]) -> None:
    """Names columns with no header: seconds, nanoseconds, the frame, the names, and three lists as long as those."""
    joints = next((count for count, column in enumerate(columns[3:]) if not column.is_text), 0)
    if not joints or not all(column.is_whole for column in columns[:2]) or max(columns[1].numbers) >= 1e9:
        return
    # An empty list leaves no cell, so that nothing tells which of the three a shorter row has.
    fields = ["name", *_FIELDS] if len(columns) == 3 + 4 * joints else ["name"]
    headings = ["sec", "nanosec", "frame_id", *(f"field.{field}{at}" for field in fields for at in range(joints))]
    for column, heading in zip(columns, headings, strict=False):
        column.heading = heading
        column.name = heading
    _define(columns[0], "time", "s")


def _define(column: FileColumn, role: str, unit: str) -> None:
    column.named_role = role
    column.unit = unit
    column.unit_is_defined = True
