"""Turns a request's moves into a robot's motion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from analysis.robots.records import MotionFacts, MoveRequest, Moves, PoseRequest, RobotRequest
from rvselect.errors import InputError, nearest
from rvselect.mechanics.records import Array, Finding, Notice
from rvselect.mechanics.robot import JointMove, Motion, Robot, sample_moves
from rvselect.mechanics.robot.moves import generic_cycle, move_findings
from rvselect.mechanics.robot.smoothing import EvenLog
from rvselect.wording.robot import listed


@dataclass(frozen=True, eq=False)
class Program:
    """A motion, and what the answer says about where it came from."""

    motion: Motion
    about: MotionFacts
    findings: Sequence[Finding]
    notices: Sequence[Notice] = ()
    """From the reader of a log."""
    log: EvenLog | None = None
    logged_torques: Mapping[str, Array] = field(default_factory=dict)
    moves: Sequence[JointMove] = ()
    other_reaches: Sequence[int] = ()
    """A sharper and a softer smoothing of the log, which show whether it matters."""


@dataclass(frozen=True)
class PlannedMoves:
    """A start and moves in SI units, before they are sampled."""

    start: list[float]
    moves: list[JointMove]
    unnamed: list[str] = field(default_factory=list)
    """The joints that neither the start nor any move names."""


def planned_moves(robot: Robot, given: RobotRequest) -> PlannedMoves:
    """Returns the request's moves, or the generic cycle if it has none."""
    if "moves" not in given:
        return PlannedMoves(*generic_cycle(robot))
    pose = by_joint_name(robot, given.get("start_deg", {}), "robot.start_deg")
    start = _in_si(robot, pose)
    moves = []
    for number, move in enumerate(given["moves"]):
        pose = pose | by_joint_name(robot, move["to_deg"], f"robot.moves[{number}].to_deg")
        to = _in_si(robot, pose)
        moves.append(JointMove(to, move["time_s"], move.get("ramp_s"), move.get("dwell_s", 0.0), move["loaded"]))
    return PlannedMoves(start, moves, [joint.name for joint in robot.joints if joint.name not in pose])


def moves_program(robot: Robot, given: RobotRequest, plan: PlannedMoves) -> Program:
    """Samples the planned moves, and says what is doubtful about the user's own."""
    motion = sample_moves(plan.start, plan.moves)
    if "moves" not in given:
        generic = moves_as_request(robot, plan.start, plan.moves)
        return Program(motion, {"source": "generic", "joints_at_zero": [], **generic}, [], moves=plan.moves)
    findings = list(move_findings(robot, plan.start, plan.moves))
    if "payload" in given and not any(move.loaded for move in plan.moves):
        findings.append(Finding("payload_never_carried", "caution"))
    return Program(motion, {"source": "moves", "joints_at_zero": plan.unnamed}, findings, moves=plan.moves)


def moves_as_request(robot: Robot, start: Sequence[float], moves: Sequence[JointMove]) -> Moves:
    """Returns moves as a request's `robot` has them."""
    rows = [
        MoveRequest(to_deg=shown_pose(robot, move.to), time_s=move.time_s, dwell_s=move.dwell_s, loaded=move.loaded)
        for move in moves
    ]
    return {"start_deg": shown_pose(robot, start), "moves": rows}


def shown_pose(robot: Robot, position: Sequence[float]) -> list[float]:
    """Returns a pose in degrees and mm."""
    return [round(value * joint.shown_per_si, 6) + 0.0 for joint, value in zip(robot.joints, position, strict=True)]


def _in_si(robot: Robot, pose: Mapping[str, float]) -> list[float]:
    """Returns a pose in rad and m. A joint that it does not name is at zero."""
    return [pose.get(joint.name, 0.0) / joint.shown_per_si for joint in robot.joints]


def by_joint_name(robot: Robot, given: PoseRequest, path: str, what: str = "positions") -> dict[str, float]:
    """Returns a list or an object of values by joint name. A list covers every joint, or only those that turn."""
    every = [joint.name for joint in robot.joints]
    if isinstance(given, dict):
        for name in given:
            if name not in every:
                raise unknown_joint(robot, name, f"{path}.{name[:200]}")
        return given
    names = every if len(given) == len(every) else [every[joint] for joint in robot.axes]
    if len(given) != len(names):
        raise InputError(f"Give {len(every)} {what}, for {listed(every)}. There are {len(given)}.", path)
    return dict(zip(names, given, strict=True))


def unknown_joint(robot: Robot, name: str, path: str) -> InputError:
    """Returns the refusal of a name that is none of the robot's axes."""
    for body in robot.bodies:
        if body.joint_name == name:
            leader = robot.joints[body.joint].name
            why = "slides, and gets no reducer" if leader == name else f"mimics '{leader}'. Name that one instead"
            return InputError(f"'{name}' {why}.", path)
    names = [joint.name for joint in robot.joints]
    message = f"The URDF has no moving joint of this name. The nearest is '{nearest(name, names)}'."
    return InputError(message, path, candidates=names)
