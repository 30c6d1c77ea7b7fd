"""Reads a URDF's links and joints, each as the file gives it.

A fault in one link or joint is kept with it and not raised, since only the whole tree tells whether it matters.
"""

import math
import re
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

import numpy as np

from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.model import Frame, inertia_tensor
from rvselect.urdf.markup import refusal

MOST_LINKS = 1000
LONGEST_NAME = 200
LARGEST = 1e6
"""No mass in kg, length in m, angle or inertia is larger. Within it, the dynamics cannot overflow."""
MOVING = ("revolute", "continuous", "prismatic")
FREE = ("floating", "planar")
KINDS = (*MOVING, "fixed", *FREE)

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_INERTIA_TERMS = ("ixx", "iyy", "izz", "ixy", "ixz", "iyz")


@dataclass(frozen=True, eq=False)
class Inertial:
    """A link's mass, its centre in the link's frame, and its inertia about that centre."""

    mass_kg: float
    centre: Frame
    inertia_kgm2: Array
    fault: InputError | None = None
    """Why it could not be read. It then has no mass."""


@dataclass(frozen=True)
class Mimic:
    leader: str
    multiplier: float
    offset: float


@dataclass(frozen=True)
class LimitTag:
    """A joint's limits in SI units. One that nobody set is infinite."""

    lower: float = -math.inf
    upper: float = math.inf
    speed: float = math.inf
    effort: float = math.inf


@dataclass(frozen=True, eq=False)
class UrdfJoint:
    name: str
    kind: str
    parent: str
    child: str
    origin: Frame = field(default_factory=Frame)
    axis: tuple[float, ...] = (1.0, 0.0, 0.0)
    limits: LimitTag = LimitTag()
    mimic: Mimic | None = None
    has_friction: bool = False
    fault: InputError | None = None
    """Why its placement or its motion could not be read."""


Links = dict[str, Inertial | None]
"""By name. None stands for a link that is only a frame."""
MISSING = Inertial(0.0, Frame(), np.zeros((3, 3)))
"""For a link that is drawn, and so is a part, but has no inertial."""


@dataclass(frozen=True)
class Elements:
    """What a URDF declares, before it is joined into a tree."""

    name: str
    links: Links
    joints: list[UrdfJoint]
    doubled: list[str]
    """The places where a tag is given twice with different contents."""


def read_elements(root: Element) -> Elements:
    """Reads the links and joints. A <joint> inside another element, such as a transmission, is no joint."""
    doubled: list[str] = []
    links = _read_links(root, doubled)
    if not links:
        raise refusal("The URDF has no links. If it is an SRDF, or only includes other files, send the whole URDF.")
    joints = _read_joints(root, doubled)
    return Elements(root.get("name", "").strip()[:LONGEST_NAME], links, joints, doubled)


def rotation(roll: float, pitch: float, yaw: float) -> Array:
    """Returns R = Rz(yaw)·Ry(pitch)·Rx(roll)."""
    cr, cp, cy = map(math.cos, (roll, pitch, yaw))
    sr, sp, sy = map(math.sin, (roll, pitch, yaw))
    rows = [
        [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
        [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
        [-sp, cp * sr, cp * cr],
    ]
    return np.array(rows)


def _read_links(root: Element, doubled: list[str]) -> Links:
    """Reads each link's inertial. Of two links with one name, the first that has an inertial counts."""
    links: Links = {}
    for name, elements in _by_name(root, "link").items():
        with_inertial = [element for element in elements if element.find("inertial") is not None]
        if _differ(with_inertial):
            doubled.append(f"the link '{name}'")
        reader = _Reader(f"Link '{name}'", doubled)
        try:
            links[name] = reader.inertial((with_inertial or elements)[0])
        except InputError as fault:
            links[name] = replace(MISSING, fault=fault)
    return links


def _read_joints(root: Element, doubled: list[str]) -> list[UrdfJoint]:
    """Reads the joints in the file's order. Fixed joints may share a name, since nothing refers to them."""
    joints: list[UrdfJoint] = []
    for name, elements in _by_name(root, "joint").items():
        reader = _Reader(f"Joint '{name}'", doubled)
        by_child: dict[str, UrdfJoint] = {}
        for element in elements:
            joint = reader.joint(name, element)
            by_child.setdefault(joint.child, joint)
        if len(by_child) > 1 and any(joint.kind != "fixed" for joint in by_child.values()):
            raise refusal(f"Two joints are named '{name}'.")
        if len(by_child) < len(elements) and _differ(elements):
            doubled.append(f"the joint '{name}'")
        joints += by_child.values()
    return joints


def _by_name(root: Element, tag: str) -> dict[str, list[Element]]:
    """Groups the links or the joints by their names."""
    elements = root.findall(tag)
    if len(elements) > MOST_LINKS:
        raise TooLargeError(f"A URDF may have at most {MOST_LINKS} {tag}s, and this has {len(elements)}.", "urdf")
    named: dict[str, list[Element]] = {}
    for number, element in enumerate(elements, 1):
        name = element.get("name", "").strip()
        if not 0 < len(name) <= LONGEST_NAME:
            raise refusal(f"{tag.capitalize()} number {number} needs a name of 1 to {LONGEST_NAME} characters.")
        named.setdefault(name, []).append(element)
    return named


def _differ(elements: list[Element]) -> bool:
    """Returns whether any two of the elements have different contents."""
    if len(elements) < 2:
        return False
    contents = {tuple((inner.tag, *sorted(inner.items())) for inner in element.iter()) for element in elements}
    return len(contents) > 1


@dataclass(frozen=True)
class _Reader:
    """Reads the tags of one link or joint, and names it in every message."""

    owner: str
    doubled: list[str]

    def inertial(self, link: Element) -> Inertial | None:
        inertial = self._first(link, "inertial")
        if inertial is None or not len(inertial):
            return None if link.find("visual") is None else MISSING
        mass = self._first(inertial, "mass")
        if mass is None or "value" not in mass.attrib:
            raise refusal(f'{self.owner}: its <inertial> needs a <mass value="…"/>.')
        mass_kg = self._number(mass, "value")
        if mass_kg < 0:
            raise refusal(f"{self.owner}: its mass is negative.")
        inertia = self._first(inertial, "inertia")
        terms = [self._number(inertia, term) for term in _INERTIA_TERMS]
        return Inertial(mass_kg, self._origin(inertial), inertia_tensor(terms))

    def joint(self, name: str, element: Element) -> UrdfJoint:
        kind = element.get("type", "").strip().lower()
        joint = UrdfJoint(name, kind, self._link_name(element, "parent"), self._link_name(element, "child"))
        # The place of a frame matters even if it has no mass, since a payload may be given in it.
        joint = replace(joint, origin=self._origin(element))
        try:
            return self._with_motion(joint, element)
        except InputError as fault:
            return replace(joint, fault=fault)

    def _with_motion(self, joint: UrdfJoint, element: Element) -> UrdfJoint:
        """Adds a moving joint's axis, limits and leader."""
        if joint.kind not in KINDS:
            raise refusal(f"{self.owner} has the type '{joint.kind[:40]}'. A URDF's types are {', '.join(KINDS)}.")
        if joint.kind not in MOVING:
            return joint
        axis = self._numbers(self._first(element, "axis"), "xyz", (1.0, 0.0, 0.0))
        length = math.hypot(*axis)
        if length < 1e-9:
            raise refusal(f"{self.owner}: its axis has no direction.")
        return replace(
            joint,
            axis=tuple(part / length for part in axis),
            limits=self._limits(self._first(element, "limit"), joint.kind),
            mimic=self._mimic(self._first(element, "mimic")),
            has_friction=_has_friction(element),
        )

    def _mimic(self, mimic: Element | None) -> Mimic | None:
        if mimic is None:
            return None
        leader = mimic.get("joint", "").strip()[:LONGEST_NAME]
        return Mimic(leader, self._number(mimic, "multiplier", 1.0), self._number(mimic, "offset"))

    def _limits(self, limit: Element | None, kind: str) -> LimitTag:
        """Reads a joint's limits. Exporters write zeros, or a huge number, for one that nobody set."""
        lower = self._number(limit, "lower", unbounded=True)
        upper = self._number(limit, "upper", unbounded=True)
        speed = self._number(limit, "velocity", unbounded=True)
        try:
            effort = self._number(limit, "effort", unbounded=True)
        except InputError:
            effort = 0.0  # no load depends on it
        is_unset = kind == "continuous" or lower == upper == 0 or lower > upper or lower > LARGEST or upper < -LARGEST
        return LimitTag(
            lower=-math.inf if is_unset or lower <= -LARGEST / 1000 else lower,
            upper=math.inf if is_unset or upper >= LARGEST / 1000 else upper,
            speed=speed if 1 / LARGEST < speed < LARGEST else math.inf,
            effort=effort if 1 / LARGEST < effort < LARGEST else math.inf,
        )

    def _link_name(self, joint: Element, end: str) -> str:
        element = self._first(joint, end)
        if element is None or not element.get("link", "").strip():
            raise refusal(f'{self.owner} needs a <{end} link="…"/>.')
        return element.attrib["link"].strip()[: LONGEST_NAME + 1]

    def _origin(self, parent: Element) -> Frame:
        origin = self._first(parent, "origin")
        if origin is None:
            return Frame()
        unread = sorted(origin.attrib.keys() - {"xyz", "rpy"})
        if unread:
            raise refusal(f"{self.owner}: <origin> has '{unread[0][:40]}', which is not read. Give it as xyz and rpy.")
        xyz = self._numbers(origin, "xyz", (0.0, 0.0, 0.0))
        rpy = self._numbers(origin, "rpy", (0.0, 0.0, 0.0))
        return Frame(rotation(*rpy), np.array(xyz))

    def _first(self, parent: Element, tag: str) -> Element | None:
        """Returns the first child with this tag, as ROS does, and notes a repeat that says something else."""
        found = parent.findall(tag)
        if _differ(found):
            self.doubled.append(f"<{tag}> of the {self.owner[0].lower()}{self.owner[1:]}")
        return found[0] if found else None

    def _number(self, element: Element | None, name: str, default: float = 0.0, unbounded: bool = False) -> float:
        return self._numbers(element, name, (default,), unbounded)[0]

    def _numbers(
        self, element: Element | None, name: str, default: tuple[float, ...], unbounded: bool = False
    ) -> tuple[float, ...]:
        """Reads an attribute that holds as many numbers as its default."""
        text = "" if element is None else element.get(name, "").strip()
        if element is None or not text:
            return default
        if unbounded and text.lower().lstrip("+-") in ("inf", "infinity"):
            return (-math.inf if text.startswith("-") else math.inf,)
        place = f"{self.owner}: {name} of <{element.tag}>"
        words = text.split(maxsplit=len(default))
        if len(words) != len(default) or not all(len(word) < 400 and _NUMBER.fullmatch(word) for word in words):
            wanted = "a number" if len(default) == 1 else "three numbers with spaces between them"
            point = ", with a point as the decimal mark" if "," in text else ""
            raise refusal(f"{place} must be {wanted}{point}, not '{text[:60]}'.")
        numbers = tuple(map(float, words))
        if not unbounded and max(map(abs, numbers)) > LARGEST:
            raise refusal(f"{place} is beyond ±{LARGEST:g}. A URDF is in m, kg and rad.")
        return numbers


def _has_friction(joint: Element) -> bool:
    """Returns whether a joint's friction or damping has any digit but zero before its exponent."""
    values = [dynamics.get(term, "") for dynamics in joint.findall("dynamics") for term in ("friction", "damping")]
    return any(re.search("[1-9]", value.lower().partition("e")[0]) for value in values)
