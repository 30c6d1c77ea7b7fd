"""Says what an axis's unit makes of each case: whether it holds every pose, and which case decides it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.robots.axis import CREEPING, LoadedAxis, worst_case_of
from analysis.robots.motion import shown_pose
from analysis.robots.records import Case, CaseFigures, DecidingCase, HoldingFigures, Load, LoadedPose, WorstPose
from analysis.selection.records import CandidateData
from rvselect.mechanics.records import FULL, Array, Finding
from rvselect.mechanics.robot import Robot, WorstLoads
from rvselect.mechanics.robot.loads import AXIAL, MOMENT, RADIAL, RPM, TORQUE
from rvselect.mechanics.selection import Catalog, Request
from rvselect.mechanics.selection.assessment import Assessment, assess
from rvselect.mechanics.selection.filters import number_of
from rvselect.mechanics.selection.motor import BRAKE_SAFETY
from rvselect.wording.robot import case_description

LOADS: tuple[Load, ...] = ("torque", "moment", "axial", "radial")
"""In the order of an array of loads."""
HOLDING_CHECKS = {
    "start_stop_torque": TORQUE,
    "moment": MOMENT,
    "thrust": AXIAL,
    "radial": RADIAL,
    "bearing_static": MOMENT,
}
"""The checks of a reducer's ratings against the peak loads, each with the load that mainly sets it."""
PEAK_CHECKS = HOLDING_CHECKS | {"tilt": MOMENT, "windup": TORQUE, "motor_torque": TORQUE, "motor_curve": TORQUE}
CASE_OF_CHECK: dict[str, Case] = {
    "emergency_torque": "stop",
    "emergency_moment": "stop",
    "emergency_count": "stop",
    "motor_holding": "holding",
    "motor_brake": "holding",
    "peak_speed": "speed",
    "motor_speed": "speed",
    "resonance": "limit",
    "inertia_ratio": "limit",
    "backlash": "limit",
    "lost_motion": "limit",
}
"""Any other check, unless it is a peak check, is on the wear over the motion."""
BY_MOMENT = ("moment", "emergency_moment", "tilt", "bearing_life", "bearing_static")
"""Where one of these checks is the tightest, the pose that loads an axis most is that of its largest moment."""
FLANGE_SHIFT_M = 0.1
SPEED_SLACK = 1e-3


@dataclass(frozen=True)
class Holding:
    """What an axis's unit makes of holding still in every pose."""

    figures: HoldingFigures
    findings: Sequence[Finding] = ()


def case_figures(robot: Robot, worst: WorstLoads) -> CaseFigures:
    """Returns one case's loads and poses as the answer gives them."""
    poses: dict[Load, WorstPose] = {}
    for place, load in enumerate(LOADS):
        moving = worst.moving_joint(place)
        poses[load] = {
            "position_deg": shown_pose(robot, worst.states.position[:, place].tolist()),
            "loaded": bool(worst.states.loaded[place]),
            "moving_joint": None if moving is None else robot.joints[moving].name,
        }
    return {
        "torque_nm": worst.torque_nm,
        "moment_nm": worst.moment_nm,
        "axial_n": worst.axial_n,
        "radial_n": worst.radial_n,
        "poses": poses,
    }


def utilisations(assessment: Assessment, checks: Sequence[str]) -> Array:
    """Returns the named checks' utilisations as [check, unit]. One that did not run has zeros."""
    by_name = dict(zip(assessment.outcomes, assessment.utilisations, strict=True))
    unused = np.zeros(len(assessment.case.catalog))
    return np.array([by_name.get(name, unused) for name in checks])


def check_holding(axis: LoadedAxis, worst: WorstLoads, unit: CandidateData | None, catalog: Catalog) -> Holding:
    """Runs the peak checks on the holding loads. A unit that fails one gets a danger, and keeps its verdict."""
    figures: HoldingFigures = {
        **case_figures(axis.arm.robot, worst),
        "holds": None,
        "first_that_holds": None,
        "worst": "torque" if worst.torque_nm > 0.01 * worst.moment_nm else "moment",
    }
    if unit is None:
        return Holding(figures)
    request = axis.request
    at_rest = Request(
        CREEPING,
        external_loads=request.external_loads,
        min_static_safety=request.min_static_safety,
        bearing_loads_known=request.bearing_loads_known,
        worst_case=worst_case_of(axis.fitting, worst.sizes),
    )
    assessment = assess(at_rest, catalog)
    used = utilisations(assessment, list(HOLDING_CHECKS))
    row = number_of(catalog, unit["model"])
    check = list(HOLDING_CHECKS)[int(np.nan_to_num(used[:, row]).argmax())]
    figures["worst"] = LOADS[HOLDING_CHECKS[check]]
    if not (used[:, row] > FULL).any():
        figures["holds"] = None if np.isnan(used[:, row]).any() else True
        return Holding(figures)

    holds = np.asarray((used <= FULL).all(axis=0))
    passing = assess(request, catalog).ranked["pass"]
    figures["holds"] = False
    figures["first_that_holds"] = next((catalog.rows[other]["model"] for other in passing[holds[passing]]), None)
    outcome = assessment.outcomes[check]
    pose = figures["poses"][figures["worst"]]["position_deg"]
    values = {
        "joint": axis.name,
        "model": unit["model"],
        "check": check,
        "value": float(np.broadcast_to(outcome.value, holds.shape)[row]),
        "limit": float(np.broadcast_to(outcome.limit, holds.shape)[row]),
        "pose": [(joint.name, place, joint.slides) for joint, place in zip(axis.arm.robot.joints, pose, strict=True)],
        "instead": figures["first_that_holds"],
    }
    return Holding(figures, [Finding("cannot_hold_everywhere", "danger", values)])


def motor_holding_findings(axis: LoadedAxis, worst: WorstLoads, unit: CandidateData) -> Iterator[Finding]:
    """Yields a danger if a motor or brake that holds the poses of the motion would not hold the worst pose."""
    ratio = unit["drive"]["total_ratio"] if unit["drive"] else None
    if not ratio:
        return
    held_nm = worst_case_of(axis.fitting, worst.sizes).torque_nm / ratio
    needs = {"motor_brake": BRAKE_SAFETY * held_nm, "motor_holding": held_nm}
    passed = {check["name"]: check["limit"] for check in unit["checks"] if check["status"] == "pass"}
    for name, needed_nm in needs.items():
        limit_nm = passed.get(name)
        if limit_nm and needed_nm > FULL * limit_nm:
            values = {"joint": axis.name, "check": name, "needed_nm": needed_nm, "limit_nm": limit_nm}
            yield Finding("motor_cannot_hold_everywhere", "danger", values)
            return


def top_speed_rpm(unit: CandidateData) -> float:
    """Returns the fastest that a unit's output may turn, with its motor if it has one."""
    limits = {check["name"]: check["limit"] for check in unit["checks"]}
    top = limits.get("peak_speed") or math.inf
    motor_rpm = limits.get("motor_speed")
    ratio = unit["drive"]["total_ratio"] if unit["drive"] else None
    return min(top, motor_rpm / ratio) if motor_rpm and ratio else top


def speed_findings(axis: LoadedAxis, unit: CandidateData) -> Iterator[Finding]:
    """Yields a finding if the unit cannot reach the joint's speed limit."""
    needed_rpm = float(RPM * axis.fitting.ratio * axis.arm.envelope.speed[axis.joint])
    top_rpm = top_speed_rpm(unit)
    if top_rpm * (1 + SPEED_SLACK) < needed_rpm < math.inf:
        speeds = {"needed_rpm": needed_rpm, "top_rpm": top_rpm}
        yield Finding("cannot_reach_speed", "caution", {"joint": axis.name, "model": unit["model"], **speeds})


def flange_findings(axis: LoadedAxis, unit: CandidateData, catalog: Catalog) -> Iterator[Finding]:
    """Yields a finding where the moment decides the unit, and the flange is only assumed at the joint's origin.

    Moving the flange by d changes the moment by at most d·Fr. The moment decides if that changes the unit.
    """
    cycle = axis.cycle
    is_known = axis.arm.own_fields(axis.joint).get("flange_offset_mm") is not None or "template" in axis.arm.given
    if is_known or cycle.radial_n is None or not any(_is_tight(unit, name) for name in BY_MOMENT):
        return
    models = []
    for shift_m in (FLANGE_SHIFT_M, -FLANGE_SHIFT_M):
        row = assess(_with_flange_shifted(axis.request, shift_m), catalog).recommended
        models.append(None if row is None else catalog.rows[row]["model"])
    if unit["tightest_check"] in BY_MOMENT or any(model != unit["model"] for model in models):
        moments = {"moment_nm": float(axis.peaks[MOMENT]), "change_nm": FLANGE_SHIFT_M * float(axis.peaks[RADIAL])}
        units = {"model": unit["model"], "if_larger": models[0], "if_smaller": models[1]}
        yield Finding("flange_assumed", "note", moments | units)


def _is_tight(unit: CandidateData, name: str) -> bool:
    """Returns whether a check is the unit's tightest, or uses over half of its limit."""
    used = next((check["utilisation"] for check in unit["checks"] if check["name"] == name), None)
    return unit["tightest_check"] == name or (used or 0) > 0.5


def _with_flange_shifted(request: Request, shift_m: float) -> Request:
    """Returns the request with each moment changed by its radial force on a lever, though not to below zero."""
    cycle = request.cycle
    assert cycle.radial_n is not None
    moment = shift_m * cycle.radial_n + (0 if cycle.moment_nm is None else cycle.moment_nm)
    request = replace(request, cycle=replace(cycle, moment_nm=np.maximum(moment, 0)))
    worst = request.worst_case
    if worst:
        worst = replace(worst, moment_nm=max(worst.moment_nm + shift_m * worst.radial_n, 0))
    stop = request.emergency_stop
    if stop and stop.radial_n:
        stop = replace(stop, flange_moment_nm=max((stop.flange_moment_nm or 0) + shift_m * stop.radial_n, 0))
    return replace(request, worst_case=worst, emergency_stop=stop)


def deciding_case(axis: LoadedAxis, unit: CandidateData | None) -> DecidingCase | None:
    """Returns the unit's tightest check, and the case that sets that check's figure."""
    check = unit["tightest_check"] if unit else None
    if check is None:
        return None
    whole = axis.whole
    wear: Case = "tour" if whole and axis.arm.own_motion is None else "motion"
    case = CASE_OF_CHECK.get(check, wear)
    moving = None
    if whole is None and case in ("holding", "speed"):
        case = "motion"
    elif whole and check in PEAK_CHECKS and not _motion_is_harder(axis, PEAK_CHECKS[check]):
        load = PEAK_CHECKS[check]
        moving = whole.peak.moving_joint(load)
        case = "peak"
        if whole.peak.sizes[load] <= 1.001 * whole.holding.sizes[load]:
            case = "holding"
            moving = None
    moving_name = None if moving is None else axis.arm.name(moving)
    return {
        "check": check,
        "case": case,
        "moving_joint": moving_name,
        "description": case_description(case, check, moving_name),
    }


def hardest_pose(axis: LoadedAxis, unit: CandidateData | None) -> LoadedPose:
    """Returns where the axis is loaded most: by moment if a check on the moment is the tightest, else by torque."""
    by_moment = unit is not None and unit["tightest_check"] in BY_MOMENT and axis.cycle.moment_nm is not None
    load = MOMENT if by_moment else TORQUE
    if axis.whole and not _motion_is_harder(axis, load):
        time_s = 0.0
        position = axis.whole.peak.states.position[:, load]
    else:
        at = int((axis.loads.moment_nm if by_moment else np.abs(axis.loads.torque_nm)).argmax())
        time_s = float(axis.motion.time_s[at])
        position = axis.motion.position[at]
    return {
        "largest": "moment" if by_moment else "torque",
        "time_s": time_s,
        "position_deg": shown_pose(axis.arm.robot, position.tolist()),
    }


def _motion_is_harder(axis: LoadedAxis, load: int) -> bool:
    """Returns whether the motion's peak of a load is above the peak case's."""
    return axis.whole is None or bool(axis.peaks[load] > axis.whole.peak.sizes[load])
