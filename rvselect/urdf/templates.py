"""Writes the URDF of a common kind of robot from the few figures of its data sheet.

Dimensions are in mm. Ranges and speeds are in degrees, or in mm for a joint that slides. Every template stands on the
floor with z up, and has the frame `tool0` on its flange, with z pointing out of it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

import numpy as np

TOOL_LINK = "tool0"

Point = tuple[float, float, float]
Dimensions = Mapping[str, float]

_X: Point = (1, 0, 0)
_Y: Point = (0, 1, 0)
_Z: Point = (0, 0, 1)


@dataclass(frozen=True)
class Dimension:
    name: str
    letter: str
    """Marks it in the sketch."""
    label: str
    meaning: str
    example_mm: float
    is_offset: bool = False
    """An offset may be zero or negative, and is zero if it is not given."""


@dataclass(frozen=True)
class TemplateJoint:
    """A joint, with the range and speed that it has unless others are given."""

    name: str
    label: str
    link: str
    """The link that it moves."""
    axis: Point
    usual_range: tuple[float, float]
    usual_speed: float
    slides: bool = False


@dataclass(frozen=True)
class Cylinder:
    """A link's shape, in mm. Its mass is spread evenly between the link's joint and `end`."""

    end: Point
    radius: float


@dataclass(frozen=True)
class Layout:
    """Where a template's parts are at a pose of zeros."""

    first_joint: Point
    links: Sequence[Cylinder]
    """Each ends at the next joint, and the last at the flange."""
    tool_rpy: Point = (0, 0, 0)


@dataclass(frozen=True)
class Template:
    label: str
    dimensions: Sequence[Dimension]
    joints: Sequence[TemplateJoint]
    layout: Callable[[Dimensions], Layout]
    example_mass_kg: float
    example_payload_kg: float
    example_payload_centre_mm: Point


def _six_axis_layout(size: Dimensions) -> Layout:
    """Lays out an arm with its upper arm upright and its forearm level.

    A data sheet does not say where the flanges of axes 1, 4 and 6 lie along their axes. They are put at half of the
    shoulder's height, a fifth of the forearm, and 0.85 of the wrist.
    """
    height = size["shoulder_height_mm"]
    upper_arm = size["upper_arm_mm"]
    forearm = size["forearm_mm"]
    wrist = size["wrist_mm"]
    links = [
        Cylinder((size["shoulder_offset_mm"], 0, height / 2), upper_arm / 4),
        Cylinder((0, 0, upper_arm), upper_arm / 8),
        Cylinder((0.2 * forearm, 0, size["elbow_offset_mm"]), forearm / 7),
        Cylinder((0.8 * forearm, 0, 0), forearm / 12),
        Cylinder((0.85 * wrist, 0, 0), wrist / 2.5),
        Cylinder((0.15 * wrist, 0, 0), wrist / 3),
    ]
    return Layout((0, 0, height / 2), links, tool_rpy=(0, math.pi / 2, 0))


def _scara_layout(size: Dimensions) -> Layout:
    """Lays out a SCARA stretched along x, with its quill drawn up and its flange facing down."""
    inner = size["inner_arm_mm"]
    outer = size["outer_arm_mm"]
    links = [
        Cylinder((inner, 0, 0), inner / 6),
        Cylinder((outer, 0, 0), outer / 5),
        Cylinder((0, 0, -0.9 * size["quill_mm"]), outer / 25),
        Cylinder((0, 0, -0.1 * size["quill_mm"]), outer / 12),
    ]
    return Layout((0, 0, size["arm_height_mm"]), links, tool_rpy=(math.pi, 0, 0))


def _positioner_layout(size: Dimensions) -> Layout:
    """Lays out a positioner with its table level. The table's reducer lies a tenth of its diameter under its face."""
    diameter = size["table_diameter_mm"]
    thickness = diameter / 10
    links = [
        Cylinder((size["overhang_mm"], 0, size["table_offset_mm"] - thickness), diameter / 6),
        Cylinder((0, 0, thickness), diameter / 2),
    ]
    return Layout((0, 0, size["tilt_height_mm"]), links)


TEMPLATES: Mapping[str, Template] = {
    "six_axis": Template(
        "Six-axis arm",
        [
            Dimension("shoulder_height_mm", "A", "Shoulder height", "From the floor to axis 2.", 450),
            Dimension("shoulder_offset_mm", "B", "Shoulder offset", "From axis 1 forward to axis 2.", 150, True),
            Dimension("upper_arm_mm", "C", "Upper arm", "From axis 2 to axis 3.", 700),
            Dimension("elbow_offset_mm", "D", "Elbow offset", "From axis 3 up to axis 4.", 120, True),
            Dimension("forearm_mm", "E", "Forearm", "From axis 3 to axis 5, along axis 4.", 750),
            Dimension("wrist_mm", "F", "Wrist", "From axis 5 to the flange.", 100),
        ],
        [
            TemplateJoint("a1", "swing", "turret", _Z, (-170, 170), 170),
            TemplateJoint("a2", "shoulder", "upper_arm", _Y, (-90, 140), 160),
            TemplateJoint("a3", "elbow", "elbow", _Y, (-160, 70), 170),
            TemplateJoint("a4", "forearm roll", "forearm", _X, (-180, 180), 300),
            TemplateJoint("a5", "wrist bend", "wrist", _Y, (-125, 125), 300),
            TemplateJoint("a6", "flange", "flange", _X, (-360, 360), 360),
        ],
        _six_axis_layout,
        example_mass_kg=180,
        example_payload_kg=12,
        example_payload_centre_mm=(50, 0, 120),
    ),
    "scara": Template(
        "SCARA",
        [
            Dimension("arm_height_mm", "A", "Arm height", "From the floor to the arms.", 400),
            Dimension("inner_arm_mm", "B", "Inner arm", "From axis 1 to axis 2.", 325),
            Dimension("outer_arm_mm", "C", "Outer arm", "From axis 2 to the quill.", 275),
            Dimension("quill_mm", "D", "Quill", "From the arms down to the flange, when drawn up.", 100),
        ],
        [
            TemplateJoint("a1", "shoulder", "inner_arm", _Z, (-130, 130), 300),
            TemplateJoint("a2", "elbow", "outer_arm", _Z, (-145, 145), 360),
            TemplateJoint("z", "stroke", "quill", (0, 0, -1), (0, 200), 1000, slides=True),
            TemplateJoint("a4", "flange", "flange", _Z, (-360, 360), 720),
        ],
        _scara_layout,
        example_mass_kg=22,
        example_payload_kg=5,
        example_payload_centre_mm=(30, 0, 60),
    ),
    "positioner": Template(
        "Two-axis welding positioner",
        [
            Dimension("tilt_height_mm", "A", "Tilt axis height", "From the floor to the tilt axis.", 800),
            Dimension("overhang_mm", "B", "Overhang", "From the tilt reducer's flange to the table's axis.", 450, True),
            Dimension("table_offset_mm", "C", "Table offset", "From the tilt axis up to the table's face.", 150, True),
            Dimension("table_diameter_mm", "D", "Table diameter", "Of the face plate.", 600),
        ],
        [
            TemplateJoint("tilt", "tilt", "cradle", _X, (-135, 135), 60),
            TemplateJoint("turn", "table", "table", _Z, (-360, 360), 120),
        ],
        _positioner_layout,
        example_mass_kg=300,
        example_payload_kg=250,
        example_payload_centre_mm=(50, 0, 250),
    ),
}


def write_urdf(
    kind: str,
    dimensions_mm: Dimensions,
    ranges: Mapping[str, Sequence[float]],
    speeds: Mapping[str, float],
    link_masses_kg: Mapping[str, float] | None = None,
) -> bytes:
    """Returns a template's URDF. Ranges, speeds and masses are by joint name. With no masses, it has no inertials."""
    template = TEMPLATES[kind]
    layout = template.layout(dimensions_mm)
    robot = Element("robot", name=kind)
    masses = "Each link is a uniform cylinder." if link_masses_kg else "It has no masses: give the robot's total."
    robot.append(Comment(f" {template.label}, from a template of rvselect. {masses} "))
    SubElement(robot, "link", name="base")
    parent = "base"
    origin = layout.first_joint
    for joint, shape in zip(template.joints, layout.links, strict=True):
        _add_link(robot, joint.link, shape, link_masses_kg[joint.name] if link_masses_kg else None)
        element = _add_joint(robot, joint.name, "prismatic" if joint.slides else "revolute", parent, joint.link)
        SubElement(element, "origin", xyz=_metres(origin))
        SubElement(element, "axis", xyz=_text(*joint.axis))
        to_si = 0.001 if joint.slides else math.pi / 180
        lower, upper = ranges[joint.name]
        limits = {"lower": lower, "upper": upper, "velocity": speeds[joint.name], "effort": 0}
        SubElement(element, "limit", {name: _text(to_si * value) for name, value in limits.items()})
        parent = joint.link
        origin = shape.end
    SubElement(robot, "link", name=TOOL_LINK)
    mount = _add_joint(robot, "tool_mount", "fixed", parent, TOOL_LINK)
    SubElement(mount, "origin", xyz=_metres(origin), rpy=_text(*layout.tool_rpy))
    indent(robot)
    return b'<?xml version="1.0"?>\n' + tostring(robot) + b"\n"


def _add_joint(robot: Element, name: str, kind: str, parent: str, child: str) -> Element:
    joint = SubElement(robot, "joint", name=name, type=kind)
    SubElement(joint, "parent", link=parent)
    SubElement(joint, "child", link=child)
    return joint


def _add_link(robot: Element, name: str, shape: Cylinder, mass_kg: float | None) -> None:
    """Adds a link that is a solid cylinder: I = m·r²/2 about its axis, and m·(3·r² + l²)/12 across it."""
    x, y, z = shape.end
    length = math.hypot(x, y, z) / 1000
    radius = shape.radius / 1000
    centre = {"xyz": _metres(np.divide(shape.end, 2).tolist())}
    centre["rpy"] = _text(0, math.atan2(math.hypot(x, y), z), math.atan2(y, x))
    link = SubElement(robot, "link", name=name)
    visual = SubElement(link, "visual")
    SubElement(visual, "origin", centre)
    SubElement(SubElement(visual, "geometry"), "cylinder", radius=_text(radius), length=_text(length))
    if mass_kg is None:
        return
    inertial = SubElement(link, "inertial")
    SubElement(inertial, "origin", centre)
    SubElement(inertial, "mass", value=_text(mass_kg))
    across = _text(mass_kg * (3 * radius**2 + length**2) / 12)
    along = _text(mass_kg * radius**2 / 2)
    SubElement(inertial, "inertia", ixx=across, iyy=across, izz=along, ixy="0", ixz="0", iyz="0")


def _metres(point_mm: Sequence[float]) -> str:
    """Returns a point as a URDF attribute, in metres."""
    return _text(*(part / 1000 for part in point_mm))


def _text(*numbers: float) -> str:
    """Returns numbers as a URDF attribute. Adding 0.0 turns −0 into 0."""
    return " ".join(f"{number + 0.0:.12g}" for number in numbers)
