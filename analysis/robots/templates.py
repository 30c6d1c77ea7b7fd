"""A request's `robot.template`: a common kind of robot, given by the figures of its data sheet in place of a URDF."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict, cast

from rest_framework import serializers

from rvselect.api.fields import Number, StrictSerializer
from rvselect.urdf.templates import TEMPLATES, TOOL_LINK, Template, write_urdf
from rvselect.wording.robot import listed

LONGEST_MM = 20_000
_DIMENSIONS = {dimension.name: dimension for template in TEMPLATES.values() for dimension in template.dimensions}


class TemplateRequest(TypedDict):
    """A validated template. It also has each of its kind's dimensions, such as `upper_arm_mm`."""

    kind: str
    range_deg: dict[str, list[float]]
    speed_deg_s: dict[str, float]
    link_masses_kg: NotRequired[dict[str, float]]


class TemplateSerializer(StrictSerializer):
    """A six-axis arm, a SCARA or a welding positioner. Each kind takes its own dimensions."""

    kind = serializers.ChoiceField(label="Kind", choices=[(kind, one.label) for kind, one in TEMPLATES.items()])
    range_deg = serializers.DictField(
        label="Ranges",
        child=serializers.ListField(child=Number(min_value=-LONGEST_MM, max_value=LONGEST_MM), max_length=2),
        required=False,
        help_text="By joint: low and high, in mm for a joint that slides. The template's own, if not given.",
    )
    speed_deg_s = serializers.DictField(
        label="Top speeds",
        child=Number(min_value=0.01, max_value=1e5),
        required=False,
        help_text="By joint, in mm/s for one that slides. The template's own, if not given.",
    )
    link_masses_kg = serializers.DictField(
        label="Link masses",
        child=Number(unit="kg", min_value=0.002, max_value=1e5),
        required=False,
        help_text="By joint: the link that it moves, with the drives on that link. Or give the robot's total mass.",
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for name, dimension in _DIMENSIONS.items():
            fields[name] = Number(
                label=dimension.label,
                unit="mm",
                min_value=-LONGEST_MM if dimension.is_offset else 5,
                max_value=LONGEST_MM,
                required=False,
                help_text=dimension.meaning,
            )
        return fields

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        """Checks the fields against the kind, and fills in the offsets, ranges and speeds that are left out."""
        template = TEMPLATES[given["kind"]]
        faults = _dimension_faults(template, given) | _joint_faults(template, given)
        if faults:
            raise serializers.ValidationError(faults)
        offsets = {dimension.name: 0.0 for dimension in template.dimensions if dimension.is_offset}
        ranges = {joint.name: list(joint.usual_range) for joint in template.joints} | given.get("range_deg", {})
        speeds = {joint.name: joint.usual_speed for joint in template.joints} | given.get("speed_deg_s", {})
        return offsets | given | {"range_deg": ranges, "speed_deg_s": speeds}


def _dimension_faults(template: Template, given: Mapping[str, Any]) -> dict[str, Any]:
    own = {dimension.name: dimension for dimension in template.dimensions}
    faults = {}
    for name in _DIMENSIONS:
        if name in given and name not in own:
            faults[name] = f"This kind has no such dimension. Its own are {listed(list(own))}."
        elif name in own and name not in given and not own[name].is_offset:
            faults[name] = "This field is required."
    return faults


def _joint_faults(template: Template, given: Mapping[str, Any]) -> dict[str, Any]:
    names = [joint.name for joint in template.joints]
    faults: dict[str, dict[str, str]] = {}
    for name, ends in given.get("range_deg", {}).items():
        if len(ends) != 2 or ends[0] >= ends[1]:
            faults.setdefault("range_deg", {})[name[:200]] = "Give the low end, and then a high end above it."
    for field in ("range_deg", "speed_deg_s", "link_masses_kg"):
        unknown = [name for name in given.get(field, {}) if name not in names]
        if unknown:
            faults.setdefault(field, {})[unknown[0][:200]] = f"There is no such joint. They are {listed(names)}."
    if "link_masses_kg" in given:
        for name in names:
            if name not in given["link_masses_kg"]:
                faults.setdefault("link_masses_kg", {})[name] = "Give every link's mass, or only the robot's total."
    return dict(faults)


def template_dimensions(template: TemplateRequest) -> dict[str, float]:
    """Returns a validated template's dimensions in mm, by name."""
    fields = cast(Mapping[str, float], template)
    return {dimension.name: fields[dimension.name] for dimension in TEMPLATES[template["kind"]].dimensions}


def template_urdf(template: TemplateRequest) -> bytes:
    """Returns the URDF of a validated template."""
    dimensions = template_dimensions(template)
    masses = template.get("link_masses_kg")
    return write_urdf(template["kind"], dimensions, template["range_deg"], template["speed_deg_s"], masses)


def example_of_template(kind: str) -> dict[str, Any]:
    """Returns a whole request for a made-up robot of this kind, to start from."""
    template = TEMPLATES[kind]
    dimensions = {dimension.name: dimension.example_mm for dimension in template.dimensions}
    centre = list(template.example_payload_centre_mm)
    robot = {
        "template": {"kind": kind, **dimensions},
        "mass_kg": template.example_mass_kg,
        "payload": {"link": TOOL_LINK, "mass_kg": template.example_payload_kg, "centre_mm": centre},
        "envelope": {},
    }
    return {"robot": robot, "required_life_h": 20000}
