"""Turns a validated request and its files into the input of a robot's formulas."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import IO

import numpy as np

from analysis.robots.envelope import build_envelope, counterbalance_error, joints_without_speed
from analysis.robots.motion import Program, moves_program, planned_moves, unknown_joint
from analysis.robots.position_log import log_program
from analysis.robots.records import AxesRequest, AxisRequest, CarriedRequest, RobotRequest
from analysis.robots.serializers import axis_fields
from analysis.robots.size import SampleBudget, check_listing
from analysis.selection.records import RequestData
from rvselect.errors import InputError, nearest
from rvselect.mechanics.records import Finding, Notice
from rvselect.mechanics.robot import Envelope, Fitting, Motion, Robot, Stage, estimate_masses
from rvselect.mechanics.robot.doubts import mass_findings, massless_axes, y_up_findings
from rvselect.mechanics.robot.kinematics import flange_link
from rvselect.mechanics.robot.loads import rounds_from_tip
from rvselect.mechanics.robot.masses import LEAST_AXES_TESTED, estimated_bodies
from rvselect.mechanics.robot.model import BASE, GRAVITY
from rvselect.mechanics.robot.moves import sample_count
from rvselect.urdf import read_urdf
from rvselect.wording.robot import notices

USUAL_GRAVITY_SIZES = (1, 2**0.5, 3**0.5, GRAVITY)
"""Of a unit vector, of a diagonal typed with ones, and of g itself."""


@dataclass(frozen=True, eq=False)
class Arm:
    """A robot, and all that a request says about it."""

    request: AxesRequest
    bare: Robot
    """As the URDF has it, or with estimated masses."""
    robot: Robot
    """Mounted, with its tool and payload."""
    tool_link: str
    program: Program
    """The user's motion, or else the generic cycle."""
    envelope: Envelope
    """Its speeds may be infinite unless the robot is sized over it."""
    over_whole_range: bool
    fittings: Mapping[str, Fitting]
    """For each axis, in order."""
    massless: Sequence[int]
    """The axes that move no mass of the robot's own, and so get no unit."""
    notices: Sequence[Notice]

    @property
    def given(self) -> RobotRequest:
        return self.request.get("robot", {})

    @property
    def own_motion(self) -> Motion | None:
        """The user's moves or log."""
        return None if self.program.about["source"] == "generic" else self.program.motion

    @property
    def duty_field(self) -> str:
        """The part of the request that is blamed for a duty that cannot be used."""
        return "file" if self.program.log else "robot"

    def name(self, joint: int) -> str:
        return self.robot.joints[joint].name

    def fields(self, joint: int) -> RequestData:
        """Returns the selection's fields that hold for an axis."""
        return axis_fields(self.request, self.name(joint))

    def own_fields(self, joint: int) -> AxisRequest:
        """Returns the fields that the request gives for an axis alone."""
        return self.request.get("axes", {}).get(self.name(joint), {})


def build_arm(request: AxesRequest, urdf: IO[bytes], file: IO[bytes] | None, most: int) -> Arm:
    """Reads and checks a robot and its motion. `most` is the largest size that is taken, as `size` defines it."""
    read = read_urdf(urdf, needs_masses="mass_kg" not in request.get("robot", {}))
    tool_link = _tool_link(read.robot, request.get("robot", {}))
    request = _with_links(request, tool_link)
    given = request.get("robot", {})
    bare, massless, findings = _weighed(read.robot, given, _outer_link(read.robot, given, tool_link))
    robot = equipped(bare, given)
    fittings = _fittings(robot, request)
    check_listing([axis_fields(request, name).get("limit", 100) for name in fittings])
    rounds = len(rounds_from_tip(robot)) if given.get("add_reducer_masses") else 1
    budget = SampleBudget(most, len(robot.bodies), rounds)
    program = _program(robot, request, file, budget)

    over_whole_range, of_choice = _choose_whole_range(robot, given, program, budget)
    if program.about["source"] != "generic" or not over_whole_range:
        _check_counterbalances(robot, program, fittings)
    envelope, of_envelope = build_envelope(robot, given.get("envelope"), fittings, program.motion)
    findings += [*of_choice, *program.findings, *of_envelope, *_carried_findings(robot, given)]
    findings += _unit_findings(robot, given, program)
    if "gravity" not in given and "template" not in given:
        findings += y_up_findings(robot)
    if program.about["joints_at_zero"]:
        findings.append(Finding("joints_at_zero", "caution", {"joints": program.about["joints_at_zero"]}))
    findings.append(Finding("base_fixed", "note"))
    said = [*read.findings, *program.notices, *notices(findings)]
    return Arm(request, bare, robot, tool_link, program, envelope, over_whole_range, fittings, massless, said)


def equipped(robot: Robot, given: RobotRequest) -> Robot:
    """Returns the robot with a request's tool, payload and mounting."""
    for what, held in _carried(given).items():
        centre_m = np.divide(held.get("centre_mm", [0, 0, 0]), 1000)
        inertia = held.get("inertia_kgm2", [0, 0, 0])
        robot = robot.carrying(held["link"], held["mass_kg"], centre_m, inertia, payload=what == "payload")
    return robot.mounted(given["gravity"]) if "gravity" in given else robot


def with_mass(payload: CarriedRequest, mass_kg: float) -> CarriedRequest:
    """Returns a payload with another mass. It keeps its shape, so its inertia grows with its mass."""
    changed: CarriedRequest = {**payload, "mass_kg": mass_kg}
    if "inertia_kgm2" in payload and payload["mass_kg"]:
        changed["inertia_kgm2"] = [term * mass_kg / payload["mass_kg"] for term in payload["inertia_kgm2"]]
    return changed


def _carried(given: RobotRequest) -> dict[str, CarriedRequest]:
    """Returns the tool and the payload by their field's name, as far as they are given."""
    both = {"tool": given.get("tool"), "payload": given.get("payload")}
    return {what: held for what, held in both.items() if held}


def _tool_link(robot: Robot, given: RobotRequest) -> str:
    """Returns the link that the tool or else the payload names, or the robot's flange if neither does."""
    named = {what: held["link"] for what, held in _carried(given).items() if "link" in held}
    for what, link in named.items():
        if link not in robot.links:
            close = nearest(link, robot.links)
            raise InputError(f"The URDF has no such link. The nearest is '{close}'.", f"robot.{what}.link")
    return next(iter(named.values()), None) or flange_link(robot)


def _outer_link(robot: Robot, given: RobotRequest, tool_link: str) -> str:
    """Returns the link at which a line of estimated masses ends. A tool may sit further in, as a dress pack does."""
    tool_body = robot.links[tool_link].body
    others = [*(held["link"] for held in _carried(given).values()), flange_link(robot)]
    beyond = [name for name in others if tool_body in (BASE, *robot.path(robot.links[name].body))]
    return max([tool_link, *beyond], key=lambda name: len(robot.path(robot.links[name].body)))


def _with_links(request: AxesRequest, tool_link: str) -> AxesRequest:
    """Returns the request with a link for a tool or payload that names none."""
    if "robot" not in request:
        return request
    given = request["robot"].copy()
    if "tool" in given:
        given["tool"] = {**given["tool"], "link": given["tool"].get("link", tool_link)}
    if "payload" in given:
        given["payload"] = {**given["payload"], "link": given["payload"].get("link", tool_link)}
    return {**request, "robot": given}


def _weighed(robot: Robot, given: RobotRequest, tool_link: str) -> tuple[Robot, list[int], list[Finding]]:
    """Returns the robot with its own masses or an estimate, the axes that move none, and what is doubtful."""
    if "mass_kg" in given:
        try:
            robot = estimate_masses(robot, given["mass_kg"], tool_link)
        except ValueError as error:
            raise InputError(f"{error} Give the links their masses.", "robot.mass_kg") from None
        on_line = {robot.bodies[body].joint for body in estimated_bodies(robot, tool_link)}
        massless = [joint for joint in robot.axes if joint not in on_line]
        untested = len(robot.axes) - len(massless) < LEAST_AXES_TESTED
        findings = [Finding("masses_estimated", "danger", {"mass_kg": given["mass_kg"], "untested": untested})]
    else:
        massless = massless_axes(robot)
        findings = list(mass_findings(robot))
    if massless:
        names = [robot.joints[joint].name for joint in massless]
        findings.append(Finding("no_mass_beyond", "caution", {"joints": names}))
    return robot, massless, findings


def _fittings(robot: Robot, request: AxesRequest) -> dict[str, Fitting]:
    own = request.get("axes", {})
    names = [robot.joints[joint].name for joint in robot.axes]
    for name in own:
        if name not in names:
            raise unknown_joint(robot, name, f"axes.{name[:200]}")
    return {name: _fitting(own.get(name, {})) for name in names}


def _fitting(fields: AxisRequest) -> Fitting:
    stage = fields.get("stage")
    return Fitting(
        flange_offset_mm=fields.get("flange_offset_mm") or 0.0,
        counterbalance=[(row["angle_deg"], row["torque_nm"]) for row in fields.get("counterbalance") or ()],
        stage=Stage(**stage) if stage else None,
        friction_nm=fields.get("friction_nm") or 0.0,
        viscous_friction_nm_per_rpm=fields.get("viscous_friction_nm_per_rpm") or 0.0,
    )


def _program(robot: Robot, request: AxesRequest, file: IO[bytes] | None, budget: SampleBudget) -> Program:
    """Returns the motion of the log, of the request's moves, or else of the generic cycle."""
    given = request.get("robot", {})
    if file is not None:
        if "moves" in given:
            raise InputError("The motion is given twice: here and as a log.", "robot.moves")
        return log_program(robot, request, file, budget)
    about_log: dict[str, object] = {"trace": request.get("trace"), "robot.smoothing_s": given.get("smoothing_s")}
    about_log |= {f"axes.{name}.trace": fields.get("trace") for name, fields in request.get("axes", {}).items()}
    for path, value in about_log.items():
        if value:
            raise InputError("This describes a log, and none was sent.", path)
    plan = planned_moves(robot, given)
    budget.check(sample_count(plan.start, plan.moves), "robot.moves")
    return moves_program(robot, given, plan)


def _choose_whole_range(
    robot: Robot, given: RobotRequest, program: Program, budget: SampleBudget
) -> tuple[bool, list[Finding]]:
    """Returns whether the robot is sized over its whole range, and why not if that leaves only the generic cycle.

    A request with no motion implies the whole range. Where that cannot be had, only an explicit `envelope` is refused.
    """
    if "envelope" in given:
        budget.check_whole_range()
        return True, []
    if program.about["source"] != "generic":
        return False, []
    without_speed = joints_without_speed(robot)
    if without_speed:
        return False, [Finding("generic_cycle", "danger", {"cause": "no_speed", "joints": without_speed})]
    if not budget.takes_whole_range:
        return False, [Finding("generic_cycle", "danger", {"cause": "too_large"})]
    return True, []


def _check_counterbalances(robot: Robot, program: Program, fittings: Mapping[str, Fitting]) -> None:
    """Refuses a counterbalance whose table does not cover the motion."""
    for joint, (name, fitting) in zip(robot.axes, fittings.items(), strict=True):
        position = program.motion.position[:, joint]
        if fitting.counterbalance and not fitting.balances(position.min(), position.max()):
            raise counterbalance_error(name, fitting, position.min(), position.max())


def _carried_findings(robot: Robot, given: RobotRequest) -> Iterator[Finding]:
    carried = _carried(given)
    if not carried:
        yield Finding("no_payload", "caution")
    for what, held in carried.items():
        if robot.links[held["link"]].body == BASE:
            yield Finding("carried_on_base", "danger", {"what": what, "link": held["link"]})
        elif held["mass_kg"] and not any(held.get("centre_mm", ())) and not any(held.get("inertia_kgm2", ())):
            yield Finding("point_load", "caution", {"what": what})


def _unit_findings(robot: Robot, given: RobotRequest, program: Program) -> Iterator[Finding]:
    """Yields the signs of a request in m and rad, as a URDF is. That slip from mm and degrees lowers every load."""
    for what, held in _carried(given).items():
        offset_mm = math.hypot(*held.get("centre_mm", [0]))
        if 0 < offset_mm < 2:
            yield Finding("centre_in_metres", "caution", {"what": what, "offset_mm": offset_mm})
    position = program.motion.position
    furthest_deg = math.degrees(np.maximum(position.max(axis=0), -position.min(axis=0))[robot.axes].max())
    if 0 < furthest_deg <= math.tau and program.about["source"] != "generic":
        yield Finding("angles_in_radians", "caution", {"furthest_deg": furthest_deg})
    size = math.hypot(*given.get("gravity", [1]))
    if not any(math.isclose(size, usual, rel_tol=0.01) for usual in USUAL_GRAVITY_SIZES):
        yield Finding("gravity_size", "caution" if size > GRAVITY else "note", {"size": size})
