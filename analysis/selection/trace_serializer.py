"""What a request says about its duty file."""

import re
from typing import Any, TypedDict

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from rvselect.api.fields import Number, StrictSerializer

ROBOT_FIELDS = ("joint_order", "against_horizon")
"""The fields that only a robot's log has."""
OF_THE_DRIVE = ("motor_ratio", "motor_efficiency")
"""The fields that say where the signals were measured, and not how to read the file."""


class Trace(TypedDict, total=False):
    """A validated `trace`. `TraceSerializer` describes each field."""

    axis: str | int
    time: str | int
    duration: str | int
    speed: str | int
    position: str | int
    torque: str | int
    peak_speed: str | int
    torque_time: str | int
    axis_column: str | int
    repeats: str | int
    radial: str | int
    axial: str | int
    moment: str | int
    run: str | int
    sheet: str | int
    start_s: float
    end_s: float
    constant_speed_rpm: float
    cycle_s: float
    sample_interval_s: float
    motor_ratio: float
    motor_efficiency: float
    motor_rated_torque_nm: float
    torque_constant_nm_per_a: float
    spikes: str
    jumps: str
    text_lines: str
    joint_kind: str
    joint_order: str
    against_horizon: str
    position_kind: str
    time_unit: str
    speed_unit: str
    position_unit: str
    torque_unit: str
    layout: str
    topic: str
    decimal: str
    encoding: str
    missing: str


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer", "minimum": 1}]})
class ColumnField(serializers.CharField):
    """A column's name, or its number from 1."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(required=False, **kwargs)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, int) and not isinstance(data, bool) and data >= 1:
            return data
        if not isinstance(data, str):
            raise serializers.ValidationError("Must be a column's name, or its number from 1.")
        return data


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer", "minimum": 0}]})
class NameField(ColumnField):
    """A name, which may be a number: many logs count their axes from 0."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool) or not isinstance(data, int | str):
            raise serializers.ValidationError("Must be a name, or a whole number.")
        return data


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]})
class NamesField(serializers.CharField):
    """Names with commas between them. A list is taken too, and is kept as that text."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(required=False, max_length=5000, **kwargs)

    def to_internal_value(self, data: Any) -> str:
        if isinstance(data, list) and all(type(name) in (str, int) for name in data):
            data = ", ".join(map(str, data))
        return super().to_internal_value(data)


def split_names(text: str) -> list[str]:
    """Returns the names in the value of a `NamesField`."""
    return [name.strip() for name in text.split(",") if name.strip()]


class RatioField(Number):
    """A gear's ratio. One that is written as "1:121" is refused with the number to give."""

    def to_internal_value(self, data: Any) -> Any:
        hint = ratio_hint(data)
        if hint:
            raise serializers.ValidationError(hint)
        return super().to_internal_value(data)


def ratio_hint(typed: Any) -> str | None:
    """Returns what to give in place of "1:121", "1/121" or "121:1", which catalogs write for the same gear."""
    number = r"\s*(\d{1,9}(?:[.,]\d{1,9})?)\s*"
    match = re.fullmatch(rf"(?:i ?=)?{number}[:/：]{number}", typed[:60]) if isinstance(typed, str) else None
    if match is None:
        return None
    small, large = sorted(float(side.replace(",", ".")) for side in match.groups())
    if not small:
        return None
    return f"Give the motor's turns for one turn of the output as one number: {large / small:.6g} for this gear."


def _unit(label: str, examples: str) -> serializers.CharField:
    return serializers.CharField(label=label, required=False, max_length=40, help_text=f"Such as {examples}.")


class TraceSerializer(StrictSerializer):
    """What cannot be read from a duty file."""

    axis = NameField(label="Axis", help_text="Of a log with several: its name, or else its number from 1.")
    time = ColumnField(label="Time column")
    duration = ColumnField(label="Duration column", help_text="For a table of segments.")
    speed = ColumnField(label="Speed column")
    position = ColumnField(label="Position column", help_text="Stands in for the speed.")
    torque = ColumnField(label="Torque column")
    peak_speed = ColumnField(label="Peak speed column", help_text="For a table of segments.")
    torque_time = ColumnField(label="Torque's time column", help_text="Where each channel has its own.")
    axis_column = ColumnField(label="Column of axis names", help_text='Where the rows name their axes; or "none".')
    repeats = ColumnField(label="Repeats column", help_text='How often each segment occurs; or "none".')
    radial = ColumnField(label="Radial force column", help_text='For a table of segments; or "none".')
    axial = ColumnField(label="Axial force column", help_text='For a table of segments; or "none".')
    moment = ColumnField(label="Tilting moment column", help_text='For a table of segments; or "none".')
    run = NameField(label="Run", help_text='Of a file with several: its number from 1, or "all".')
    start_s = Number(
        label="Window start", unit="s", min_value=0, max_value=1e8, required=False, help_text="From the first sample."
    )
    end_s = Number(
        label="Window end", unit="s", positive=True, max_value=1e8, required=False, help_text="From the first sample."
    )
    spikes = serializers.ChoiceField(
        [("keep", "Keep them"), ("drop", "Drop them")],
        label="Isolated spikes",
        required=False,
        help_text="The few samples far outside the rest. They are kept unless you say otherwise.",
    )
    jumps = serializers.ChoiceField(
        [("keep", "Keep them"), ("mend", "Mend them")],
        label="Impossible jumps",
        required=False,
        help_text="False positions are mended unless you keep them; a signal that has lost its sign, only if you ask.",
    )
    text_lines = serializers.ChoiceField(
        [("refuse", "Refuse the file"), ("skip", "Skip them")],
        label="Lines with text",
        required=False,
        help_text="Lines among the samples that have text in place of a number.",
    )
    constant_speed_rpm = Number(
        label="Constant speed",
        unit="rpm",
        positive=True,
        max_value=1e6,
        required=False,
        help_text="For a file that has only the torque.",
    )
    joint_kind = serializers.ChoiceField(
        [("turns", "Turns"), ("slides", "Slides")],
        label="Kind of joint",
        required=False,
        help_text="An axis that slides gets no reducer.",
    )
    joint_order = NamesField(
        label="Joints in the log",
        help_text="For a robot: the log's name for each joint, in the URDF's order, with commas between.",
    )
    against_horizon = NamesField(
        label="Logged against the horizon",
        help_text="For a robot: the joints, such as an elbow, whose logged angle includes those before them.",
    )
    cycle_s = Number(
        label="Cycle length", unit="s", positive=True, max_value=1e7, required=False, help_text="For a time in % of it."
    )
    sample_interval_s = Number(
        label="Sample interval",
        unit="s",
        positive=True,
        max_value=1e7,
        required=False,
        help_text="With no time column.",
    )
    position_kind = serializers.ChoiceField(
        [("travel", "The angle turned"), ("end", "The angle reached")], label="A segment's position is", required=False
    )
    time_unit = _unit("Time unit", "s, ms or min")
    speed_unit = _unit("Speed unit", "rpm, rad/s or deg/s")
    position_unit = _unit("Position unit", "deg or rad")
    torque_unit = _unit("Torque unit", "Nm, kgf·m or %")
    motor_ratio = RatioField(
        label="Ratio",
        positive=True,
        max_value=1e6,
        required=False,
        help_text="For data logged at the motor: its turns for one turn of the output.",
    )
    motor_efficiency = Number(
        label="Efficiency", min_value=0.01, max_value=1, required=False, help_text="From motor to output, up to 1."
    )
    motor_rated_torque_nm = Number(
        label="Motor's rated torque", unit="N·m", positive=True, required=False, help_text="For a torque in % or ‰."
    )
    torque_constant_nm_per_a = Number(
        label="Torque constant",
        unit="N·m/A",
        positive=True,
        max_value=1e6,
        required=False,
        help_text="For a current in place of a torque.",
    )
    layout = serializers.ChoiceField(
        [("samples", "Samples over time"), ("segments", "Segments")], label="Rows are", required=False
    )
    sheet = ColumnField(label="Sheet", help_text="Its name, or its number from 1.")
    topic = serializers.CharField(label="Topic", required=False, max_length=500, help_text="Of a bag that has several.")
    decimal = serializers.ChoiceField([(".", "Point"), (",", "Comma")], label="Decimal mark", required=False)
    encoding = serializers.CharField(label="Encoding", required=False, max_length=40, help_text="Such as cp1252.")
    missing = serializers.CharField(
        label="Mark for no value",
        required=False,
        max_length=40,
        help_text="Text that means an empty cell, such as NaN.",
    )

    def validate(self, trace: Trace) -> Trace:
        if "motor_efficiency" in trace and "motor_ratio" not in trace:
            raise serializers.ValidationError({"motor_ratio": "Motor-side data needs the ratio too."})
        if trace.get("motor_ratio", 1) != 1 and "motor_efficiency" not in trace:
            raise serializers.ValidationError({"motor_efficiency": "Motor-side data needs the efficiency too."})
        return trace
