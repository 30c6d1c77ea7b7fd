"""Describes what a URDF holds, for a user to see before asking for a selection."""

from typing import IO

from numpy.typing import ArrayLike

from analysis.robots.motion import moves_as_request
from analysis.robots.records import Drawing, JointFacts, LinkFacts, RobotFacts, UrdfDescription
from rvselect.mechanics.records import to_data
from rvselect.mechanics.robot import Robot
from rvselect.mechanics.robot.kinematics import flange_link, stick_figure
from rvselect.mechanics.robot.model import BASE
from rvselect.mechanics.robot.moves import generic_cycle
from rvselect.urdf import read_urdf
from rvselect.urdf.masses import NoMassesError
from rvselect.wording.findings import by_level


def describe_urdf(file: IO[bytes]) -> UrdfDescription:
    """Returns a URDF's joints, masses and findings, a drawing at zero, and a test cycle."""
    start = file.tell()
    needs_mass = False
    try:
        urdf = read_urdf(file)
    except NoMassesError:
        needs_mass = True
        file.seek(start)
        urdf = read_urdf(file, needs_masses=False)
    robot = urdf.robot
    tool_link = flange_link(robot)
    links = [LinkFacts(name=name, mass_kg=link.mass_kg, moves=link.body != BASE) for name, link in robot.links.items()]
    return {
        **robot_facts(robot, tool_link),
        "links": links,
        "drawing": drawings(robot, [[0.0] * len(robot.joints)], tool_link)[0],
        "test_cycle": moves_as_request(robot, *generic_cycle(robot)),
        "findings": to_data(by_level(urdf.findings)),
        "needs_mass": needs_mass,
    }


def robot_facts(robot: Robot, tool_link: str) -> RobotFacts:
    """Returns a robot's mass, and its joints in the order of a pose's list."""
    moved_kg = [0.0] * len(robot.joints)
    for link in robot.links.values():
        if link.body != BASE:
            moved_kg[robot.bodies[link.body].joint] += link.mass_kg
    joints = [
        JointFacts(
            name=joint.name,
            is_axis=not joint.slides,
            unit="mm" if joint.slides else "deg",
            lower=to_data(joint.lower * joint.shown_per_si),
            upper=to_data(joint.upper * joint.shown_per_si),
            max_speed_per_s=to_data(joint.max_speed * joint.shown_per_si),
            link_mass_kg=moved_kg[number],
            followers=[robot.bodies[body].joint_name for body in robot.followers.get(number, ())],
        )
        for number, joint in enumerate(robot.joints)
    ]
    mass_kg = sum(link.mass_kg for link in robot.links.values())
    return {"name": robot.name, "mass_kg": mass_kg, "tool_link": tool_link, "joints": joints}


def drawings(robot: Robot, poses: ArrayLike, tool_link: str) -> list[Drawing]:
    """Returns a stick figure for each pose, which is in rad and m."""
    hangs_from, points = stick_figure(robot, poses, tool_link)
    joints = {joint.name: joint.body + 1 for joint in robot.joints}
    return [
        Drawing(points_mm=pose, hangs_from=hangs_from, joints=joints, gravity=list(robot.gravity))
        for pose in (1000 * points).round(1).tolist()
    ]
