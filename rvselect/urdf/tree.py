"""Joins a URDF's links and joints into a tree, and the tree into a robot's bodies.

A fault refuses the file only if it touches the arm. One in a finger, a sensor's frame or the base is a finding.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rvselect.errors import InputError, TooLargeError, nearest
from rvselect.mechanics.records import Array, Finding
from rvselect.mechanics.robot.model import BASE, Body, Frame, Joint, Link, Robot, mass_moments
from rvselect.urdf.elements import FREE, LARGEST, MOVING, Elements, Links, Mimic, UrdfJoint, rotation
from rvselect.urdf.markup import refusal
from rvselect.wording.robot import MOST_NAMED, listed

MOST_MOVING_JOINTS = 128
WORLD = "world"
FRAME_MASS_KG = 1e-3
"""A link that is lighter than this is only a frame."""
DETAIL_SHARE = 0.02
DETAIL_MASS_KG = 0.5
"""A part is a detail, such as a finger, if it is within both this mass and that share of all that moves."""


@dataclass
class Tree:
    """One robot's links and joints, with the joints depth first from the root and siblings in the file's order."""

    name: str
    root: str
    links: Links
    joints: list[UrdfJoint]
    findings: list[Finding] = field(default_factory=list)

    def mass_of(self, link: str) -> float:
        inertial = self.links[link]
        return inertial.mass_kg if inertial else 0.0


def make_tree(elements: Elements) -> Tree:
    """Joins the elements into one tree, in which every joint is fixed or can be driven."""
    links = dict(elements.links)
    findings: list[Finding] = []
    if elements.doubled:
        places = list(dict.fromkeys(elements.doubled))[:MOST_NAMED]
        findings.append(Finding("doubled_tag", "caution", {"places": places}))
    _declare_missing_links(links, elements.joints, findings)
    joints = _with_one_parent_each(links, elements.joints, findings)
    tree = _main_tree(elements.name, links, joints)
    tree.findings = findings + tree.findings
    _hold_base(tree)
    _hold_faulty_details(tree)
    rubbing = [joint.name for joint in tree.joints if joint.has_friction]
    if rubbing:
        tree.findings.append(Finding("urdf_friction", "note", {"joints": rubbing}))
    return tree


def _declare_missing_links(links: Links, joints: Sequence[UrdfJoint], findings: list[Finding]) -> None:
    """Adds a frame for each link that a joint names and nothing declares, unless it looks like a misspelling."""
    named = {link for joint in joints for link in (joint.parent, joint.child)}
    children = {joint.child for joint in joints}
    if WORLD in named:
        links.setdefault(WORLD, None)  # some simulators supply this link themselves
    missing = [(joint, link) for joint in joints for link in (joint.parent, joint.child) if link not in links]
    unused = [link for link in links if link not in named]
    for joint, link in missing:
        is_a_frame = link in children and joint.kind == "fixed"
        if unused or not is_a_frame:
            close = nearest(link, (unused or list(links))[:200])
            raise refusal(f"Joint '{joint.name}' names the unknown link '{link}'. The nearest name is '{close}'.")
    undeclared = list(dict.fromkeys(link for _, link in missing))
    if undeclared:
        links.update(dict.fromkeys(undeclared))
        findings.append(Finding("undeclared_links", "caution", {"links": undeclared}))


def _with_one_parent_each(links: Links, joints: Sequence[UrdfJoint], findings: list[Finding]) -> list[UrdfJoint]:
    """Leaves out a second fixed joint to a bare frame at a tip. Any other second parent closes a loop."""
    parents = {joint.parent for joint in joints}
    leading_to: dict[str, UrdfJoint] = {}
    left_out = []
    for joint in joints:
        first = leading_to.setdefault(joint.child, joint)
        if first is joint:
            continue
        inertial = links[joint.child]
        is_bare_tip = joint.child not in parents and not (inertial and inertial.mass_kg >= FRAME_MASS_KG)
        if not (is_bare_tip and first.kind == joint.kind == "fixed"):
            raise refusal(
                f"The joints '{first.name}' and '{joint.name}' both lead to the link '{joint.child}', "
                "which closes a loop. A URDF must be a tree: cut the loop, and use a mimic joint."
            )
        left_out.append(joint.name)
    if left_out:
        findings.append(Finding("second_parent", "danger", {"joints": left_out}))
    return list(leading_to.values())


def _main_tree(name: str, links: Links, joints: Sequence[UrdfJoint]) -> Tree:
    """Returns the one tree that has moving joints. What stands beside it, such as a table, is left out."""
    children = {joint.child for joint in joints}
    below: dict[str, list[UrdfJoint]] = {}
    for joint in joints:
        below.setdefault(joint.parent, []).append(joint)
    trees = {link: _depth_first(link, below) for link in links if link not in children}
    reached = {joint for tree in trees.values() for joint in tree}
    in_a_loop = [joint.name for joint in joints if joint not in reached]
    if in_a_loop:
        raise refusal(f"There is a loop among the joints {listed(in_a_loop)}. A URDF must be a tree.")
    moving = [root for root, tree in trees.items() if any(joint.kind != "fixed" for joint in tree)]
    if len(moving) > 1:
        raise refusal(f"The links {listed(moving)} each start a tree of their own. Join them, or keep one robot.")
    root = moving[0] if moving else next(iter(trees))
    members = [root, *(joint.child for joint in trees[root])]
    tree = Tree(name, root, {link: links[link] for link in members}, trees[root])
    loose = [link for link, inertial in links.items() if link not in tree.links and inertial and inertial.mass_kg]
    if loose:
        tree.findings.append(Finding("loose_links", "danger", {"links": loose}))
    return tree


def _depth_first(root: str, below: dict[str, list[UrdfJoint]]) -> list[UrdfJoint]:
    ordered = []
    pending = below.get(root, [])[::-1]
    while pending:
        joint = pending.pop()
        ordered.append(joint)
        pending += below.get(joint.child, [])[::-1]
    return ordered


def _hold_base(tree: Tree) -> None:
    """Fixes a floating or planar joint that carries the whole robot, with only the world before it."""
    world = {tree.root}
    for joint in tree.joints:
        if joint.kind == "fixed" and joint.parent in world:
            world.add(joint.child)
    leaving = [joint for joint in tree.joints if joint.parent in world and joint.kind != "fixed"]
    is_only_the_world = all(link == WORLD or tree.mass_of(link) < FRAME_MASS_KG for link in world)
    if len(leaving) == 1 and leaving[0].kind in FREE and is_only_the_world:
        mount = leaving[0]
        tree.joints[tree.joints.index(mount)] = replace(mount, kind="fixed")
        tree.findings.append(Finding("base_held", "caution", {"joint": mount.name, "kind": mount.kind}))


@dataclass
class _Branch:
    """A link with everything beyond it."""

    mass_kg: float
    has_axes: bool = False


def _branches(tree: Tree) -> dict[str, _Branch]:
    branches = {link: _Branch(tree.mass_of(link)) for link in tree.links}
    for joint in reversed(tree.joints):
        parent = branches[joint.parent]
        child = branches[joint.child]
        parent.mass_kg += child.mass_kg
        parent.has_axes |= child.has_axes or (joint.kind in MOVING and joint.mimic is None)
    return branches


def _hold_faulty_details(tree: Tree) -> None:
    """Fixes each joint that cannot be driven as written, if it carries only a detail. Raises its fault otherwise."""
    branches = _branches(tree)
    moving_kg = max((branches[joint.child].mass_kg for joint in tree.joints if joint.kind in MOVING), default=0.0)
    detail_kg = min(DETAIL_MASS_KG, DETAIL_SHARE * moving_kg)
    by_name = {joint.name: joint for joint in tree.joints}
    for number, joint in enumerate(tree.joints):
        fault = _fault(joint, by_name)
        if fault is None:
            continue
        branch = branches[joint.child]
        most_kg = FRAME_MASS_KG if joint.kind in FREE else max(detail_kg, FRAME_MASS_KG)
        has_massless_axes = branch.has_axes and branch.mass_kg < FRAME_MASS_KG
        if branch.mass_kg > most_kg or has_massless_axes:
            cure = " Make it fixed, or replace it with revolute and prismatic joints." if joint.kind in FREE else ""
            raise refusal(fault.message + cure)
        tree.joints[number] = UrdfJoint(joint.name, "fixed", joint.parent, joint.child, joint.origin)
        by_name[joint.name] = tree.joints[number]
        values = {"joint": joint.name, "cause": fault.message, "mass_kg": branch.mass_kg}
        tree.findings.append(Finding("joint_held", "caution", values))


def _fault(joint: UrdfJoint, joints: dict[str, UrdfJoint]) -> InputError | None:
    """Returns why a joint cannot be driven as it is written, or None if it can."""
    if joint.kind in FREE:
        return refusal(f"Joint '{joint.name}' is {joint.kind}, which no reducer drives.")
    try:
        _drive(joint, joints)
    except InputError as fault:
        return fault
    return joint.fault


def _drive(joint: UrdfJoint, joints: dict[str, UrdfJoint]) -> Mimic:
    """Returns the joint that moves this one, through any chain of mimics. One that moves by itself leads itself."""
    drive = Mimic(joint.name, 1.0, 0.0)
    seen = {joint.name}
    while mimic := joints[drive.leader].mimic:
        if mimic.leader not in joints:
            raise refusal(f"Joint '{drive.leader}' mimics '{mimic.leader}', which is no joint of this URDF.")
        if mimic.leader in seen:
            raise refusal(f"Joint '{joint.name}' follows a loop of mimic joints, which nothing drives.")
        seen.add(mimic.leader)
        drive = Mimic(mimic.leader, drive.multiplier * mimic.multiplier, drive.multiplier * mimic.offset + drive.offset)
        if max(abs(drive.multiplier), abs(drive.offset)) > LARGEST:
            raise refusal(f"Joint '{joint.name}' follows its leader by a factor or offset beyond ±{LARGEST:g}.")
    return drive


def build_robot(tree: Tree) -> Robot:
    """Makes a body of each moving joint's child and of the links that are fixed to it."""
    by_name = {joint.name: joint for joint in tree.joints}
    moving = [joint for joint in tree.joints if joint.kind in MOVING]
    if len(moving) > MOST_MOVING_JOINTS:
        raise TooLargeError(f"At most {MOST_MOVING_JOINTS} joints may move, and this URDF has {len(moving)}.", "urdf")
    drives = {joint.name: _drive(joint, by_name) for joint in moving}
    driven = [joint for joint in moving if by_name[drives[joint.name].leader].kind in MOVING]
    joints = [_own_joint(joint, body) for body, joint in enumerate(driven) if not joint.mimic]
    if all(joint.slides for joint in joints):
        raise refusal("The URDF has no revolute or continuous joint of its own, so there is no reducer to select.")
    numbers = {joint.name: number for number, joint in enumerate(joints)}

    links = {tree.root: Link(BASE, Frame())}
    bodies: list[Body] = []
    for joint in tree.joints:
        parent = links[joint.parent]
        if joint.kind == "fixed":
            links[joint.child] = Link(parent.body, parent.frame @ joint.origin)
            continue
        drive = drives[joint.name]
        slides = joint.kind == "prismatic"
        along = Frame(_with_z_along(joint.axis))
        back = Frame(along.rotation.T)
        placement = parent.frame @ joint.origin @ along
        if drive.leader not in numbers:  # it mimics a fixed joint, and so rests at its offset
            rest = Frame(origin=np.array([0, 0, drive.offset])) if slides else Frame(rotation(0, 0, drive.offset))
            links[joint.child] = Link(parent.body, placement @ rest @ back)
            continue
        links[joint.child] = Link(len(bodies), back)
        leader = numbers[drive.leader]
        moments = np.zeros((4, 4))
        bodies.append(Body(joint.name, parent.body, placement, slides, leader, moments, drive.multiplier, drive.offset))
    _add_masses(tree.links, links, bodies)
    return Robot(tree.name, tuple(joints), tuple(bodies), links)


def _own_joint(joint: UrdfJoint, body: int) -> Joint:
    limits = joint.limits
    return Joint(joint.name, body, joint.kind == "prismatic", limits.lower, limits.upper, limits.speed, limits.effort)


def _add_masses(inertials: Links, links: dict[str, Link], bodies: Sequence[Body]) -> None:
    """Writes each link's mass into the link and into its body."""
    for name, link in links.items():
        inertial = inertials[name]
        if inertial is None:
            continue
        links[name] = replace(link, mass_kg=inertial.mass_kg, inertia_kgm2=inertial.inertia_kgm2)
        if link.body != BASE:
            centre = link.frame @ inertial.centre
            bodies[link.body].moments[:] += mass_moments(inertial.mass_kg, centre, inertial.inertia_kgm2)


def _with_z_along(axis: Sequence[float]) -> Array:
    """Returns a rotation whose third column is the given unit vector. For z itself, it is no rotation."""
    x, y, z = axis
    sign = 1.0 if z >= 0 else -1.0
    a = -1 / (sign + z)
    return np.array([[1 + sign * x * x * a, x * y * a, x], [sign * x * y * a, sign + y * y * a, y], [-sign * x, -y, z]])
