"""A duty typed into a request: segments or a mechanism."""

from django.conf import settings
from rest_framework import serializers

from analysis.selection.records import BodyData, MechanismData
from rvselect.api.fields import Number, Rows, StrictSerializer, Whole

ADVANCED = {"advanced": True}
BODY_SIZES = {"disc": ("diameter_mm",), "block": ("length_mm", "width_mm"), "point": ()}


class SegmentSerializer(StrictSerializer):
    duration_s = Number(label="Duration", unit="s", positive=True, max_value=1e7)
    speed_rpm = Number(label="Speed", unit="rpm", min_value=-1e6, max_value=1e6, help_text="The mean, at the output.")
    torque_nm = Number(label="Torque", unit="N·m", help_text="At the output.")
    peak_speed_rpm = Number(label="Peak speed", unit="rpm", min_value=-1e6, max_value=1e6, required=False)
    radial_n = Number(label="Radial force", unit="N", required=False, help_text="At the flange.", style=ADVANCED)
    axial_n = Number(label="Axial force", unit="N", required=False, style=ADVANCED)
    moment_nm = Number(
        label="Moment", unit="N·m", required=False, help_text="About the flange's centre.", style=ADVANCED
    )


def segment_list() -> Rows:
    """Returns the field for a duty's segments."""
    return Rows(
        child=SegmentSerializer(),
        label="Segments",
        required=False,
        allow_empty=False,
        max_length=settings.MAX_SEGMENTS,
        error_messages={
            "empty": "The cycle is empty. Give at least one segment.",
            "max_length": "At most {max_length} segments. Send a longer cycle as a file.",
        },
    )


class BodySerializer(StrictSerializer):
    shape = serializers.ChoiceField(
        [("disc", "Disc or ring"), ("block", "Block"), ("point", "Point mass")], label="Shape"
    )
    mass_kg = Number(label="Mass", unit="kg", positive=True, max_value=1e6, help_text="Of each copy.")
    count = Whole(
        label="Count",
        min_value=1,
        max_value=1000,
        default=1,
        help_text="A table spaces the copies evenly about the axis. An arm has them all in one place.",
    )
    diameter_mm = Number(label="Diameter", unit="mm", positive=True, max_value=1e5, required=False)
    inner_diameter_mm = Number(label="Inner diameter", unit="mm", min_value=0, max_value=1e5, required=False)
    length_mm = Number(label="Length", unit="mm", positive=True, max_value=1e5, required=False)
    width_mm = Number(label="Width", unit="mm", positive=True, max_value=1e5, required=False)
    offset_mm = Number(
        label="From axis", unit="mm", min_value=0, max_value=1e5, default=0.0, help_text="To the body's centre."
    )
    angle_deg = Number(
        label="Angle",
        unit="°",
        min_value=-360,
        max_value=360,
        default=0.0,
        help_text="Where the body sits about the axis: 180 for a counterweight.",
    )
    height_mm = Number(
        label="From flange",
        unit="mm",
        min_value=-1e5,
        max_value=1e5,
        default=0.0,
        help_text="Along the axis, to the body's centre.",
    )
    name = serializers.CharField(
        label="Name", max_length=100, required=False, allow_blank=True, help_text="Such as “part”.", style=ADVANCED
    )

    def validate(self, body: BodyData) -> BodyData:
        shape = body["shape"]
        for size in ("diameter_mm", "length_mm", "width_mm"):
            if (size in body) != (size in BODY_SIZES[shape]):
                fault = f"A {shape} has no such size." if size in body else f"A {shape} needs this size."
                raise serializers.ValidationError({size: fault})
        if body.get("inner_diameter_mm", 0) > body.get("diameter_mm", 0):
            raise serializers.ValidationError({"inner_diameter_mm": "Must not exceed the disc's diameter."})
        return body


class MoveSerializer(StrictSerializer):
    angle_deg = Number(label="Angle", unit="°", positive=True, max_value=1e6)
    time_s = Number(label="Move time", unit="s", positive=True, max_value=1e6)
    speed_rpm = Number(
        label="Top speed",
        unit="rpm",
        positive=True,
        max_value=1e6,
        required=False,
        help_text="Give this or the ramp time. With neither, each ramp takes a third of the move.",
    )
    ramp_s = Number(label="Ramp time", unit="s", positive=True, max_value=1e6, required=False)
    profile = serializers.ChoiceField(
        [("trapezoid", "Trapezoid"), ("s_curve", "S-curve")],
        label="Speed profile",
        default="trapezoid",
        help_text="An S-curve's acceleration rises and falls linearly, so its peak is twice a trapezoid's.",
    )
    cycle_s = Number(
        label="Cycle time",
        unit="s",
        positive=True,
        max_value=1e7,
        required=False,
        help_text="The whole cycle, return included. Give this or the dwell.",
    )
    dwell_s = Number(label="Dwell", unit="s", min_value=0, max_value=1e7, required=False, help_text="After each move.")
    returns = serializers.BooleanField(
        label="Returns to the start", required=False, help_text="By default an arm returns, and the others do not."
    )


class MechanismSerializer(StrictSerializer):
    kind = serializers.ChoiceField(
        [("rotary_table", "Rotary table"), ("swinging_arm", "Swinging arm"), ("inertia", "Plain inertia")],
        label="Mechanism",
    )
    bodies = BodySerializer(many=True, label="Bodies", required=False, max_length=200)  # type: ignore[call-arg]
    move = MoveSerializer(label="Move")
    inertia_kgm2 = Number(
        label="Inertia", unit="kg·m²", positive=True, required=False, help_text="Besides that of the bodies."
    )
    axis = serializers.ChoiceField(
        [("vertical", "Vertical"), ("horizontal", "Horizontal")],
        label="Axis",
        required=False,
        help_text="By default horizontal for an arm, and vertical otherwise.",
    )
    start_angle_deg = Number(
        label="Start angle",
        unit="°",
        min_value=-360,
        max_value=360,
        required=False,
        help_text="From the horizontal, for a horizontal axis: −90 hangs straight down. The move turns upward.",
    )
    bearing_diameter_mm = Number(
        label="Bearing diameter", unit="mm", min_value=0, max_value=1e5, required=False, help_text="For friction."
    )
    friction_coefficient = Number(label="Friction coefficient", min_value=0, max_value=1, default=0.015, style=ADVANCED)
    friction_torque_nm = Number(
        label="Friction torque", unit="N·m", min_value=0, required=False, help_text="Opposes every move."
    )
    constant_torque_nm = Number(
        label="Constant torque",
        unit="N·m",
        required=False,
        help_text="Opposes the outward move, and keeps its direction at rest and on the return.",
    )

    def validate(self, mechanism: MechanismData) -> MechanismData:
        if mechanism["kind"] == "inertia":
            if "inertia_kgm2" not in mechanism:
                raise serializers.ValidationError({"inertia_kgm2": "A plain inertia needs this."})
        elif not mechanism.get("bodies"):
            raise serializers.ValidationError({"bodies": "Give at least one body."})
        mechanism["move"].setdefault("returns", mechanism["kind"] == "swinging_arm")
        return mechanism
