"""Selects a reducer for every axis of a robot, for its motion or over its whole range."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.robots import cases
from analysis.robots.arm import Arm
from analysis.robots.axis import AbsurdLoadsError, LoadedAxis, blaming_axis
from analysis.robots.description import drawings, robot_facts
from analysis.robots.envelope import envelope_facts
from analysis.robots.records import AxisPictures, DeflectionFigures, LoggedTorque, RobotAnswer, RobotAxisFigures
from analysis.robots.results import AxesResult, AxisResult, chosen_unit
from analysis.selection.records import AnswerData, CandidateData, RequestData, leading_candidate
from analysis.selection.service import Result, select_cycle
from rvselect.mechanics.records import Array, Finding, Notice, to_data
from rvselect.mechanics.robot import (
    Fitting,
    Robot,
    WholeRange,
    WorstLoads,
    axis_loads,
    holding_loads,
    peak_loads,
    whole_range,
)
from rvselect.mechanics.robot.deflection import Spring, tool_deflection
from rvselect.mechanics.robot.doubts import effort_findings
from rvselect.mechanics.robot.dynamics import Report
from rvselect.mechanics.robot.loads import TORQUE, peak_torques, rounds_from_tip
from rvselect.mechanics.robot.search import SURE_JOINTS
from rvselect.mechanics.robot.smoothing import smoothed
from rvselect.mechanics.robot.tour import MOST_STRETCH
from rvselect.mechanics.selection import Catalog, Cycle
from rvselect.mechanics.selection.duty import thin
from rvselect.mechanics.selection.formulas import reducer_windup_arcmin
from rvselect.wording.robot import NO_MASS, notices

SMOOTHING_MATTERS = 0.1
LOGGED_HIGHER = 1.25
"""A logged peak torque above this many times the model's gets a finding."""
OF_SOME_JOINTS = (
    "position_limit",
    "speed_limit",
    "cannot_hold_everywhere",
    "motor_cannot_hold_everywhere",
    "cannot_reach_speed",
    "above_effort_limit",
    "far_below_effort_limit",
    "no_mass_beyond",
)
"""Findings about the joints that they name, which the other axes do not repeat."""
STANDING = Cycle.from_segments([1], [0], [0])

Progress = Callable[[float, str], None]
"""Is told the share of the work that is done, and what is being done."""


def no_progress(share: float, message: str) -> None:
    """Takes a report of progress that nobody waits for."""


@dataclass(frozen=True)
class SizedAxis:
    """An axis, its selection, and the findings that are its own."""

    loaded: LoadedAxis
    selection: Result
    findings: Sequence[Finding]
    first_page: AnswerData
    """The answer that lists the leading unit, which a request with an `offset` does not."""

    @property
    def unit(self) -> CandidateData | None:
        """The unit that the robot is taken to have: the recommended, the fixed, or one that is only incomplete."""
        is_fixed = bool(self.loaded.arm.own_fields(self.loaded.joint).get("model"))
        return chosen_unit(self.first_page, is_fixed)

    @property
    def masses_kg(self) -> list[float | None]:
        """The masses of the unit and of a motor from the catalog, each None if it is unknown."""
        if self.unit is None:
            return [None]
        drive = self.unit["drive"]
        if drive and drive.get("motor_model"):
            return [self.unit["mass_kg"], drive.get("motor_mass_kg")]
        return [self.unit["mass_kg"]]

    @property
    def known_mass_kg(self) -> float:
        return sum(mass or 0.0 for mass in self.masses_kg)


@dataclass(frozen=True)
class SizedRobot:
    """A robot with a selection for every axis."""

    arm: Arm
    added_kg: Mapping[int, float]
    """By joint, the masses of the chosen units, if the request asks to add them."""
    axes: Mapping[int, SizedAxis]
    """By joint, in order."""
    whole: WholeRange | None = None

    @property
    def robot(self) -> Robot:
        return with_reducers(self.arm.robot, self.added_kg)

    def findings(self) -> Iterator[Finding]:
        """Yields findings on the search, on the tour, and on masses that could not be added."""
        arm = self.arm
        if len(arm.robot.bodies) > SURE_JOINTS:
            yield Finding("many_joints", "caution" if self.whole else "note", {"count": len(arm.robot.bodies)})
        tour = self.whole.tour if self.whole else None
        if tour:
            values = {"moves": len(tour), "moving_share": tour.moving_share, "slowed_by": tour.slowed_by}
            yield Finding("tour", "note", values)
            if tour.capped_moves:
                yield Finding("tour_capped", "caution", {"moves": tour.capped_moves, "most": MOST_STRETCH})
        elif "moving_share" in arm.given.get("envelope", {}):
            yield Finding("moving_share_unused", "note")
        if arm.given.get("add_reducer_masses"):
            carried = [joint for joint in _carried_axes(arm.robot) if joint not in arm.massless]
            unknown = [arm.name(joint) for joint in carried if not all(self.axes[joint].masses_kg)]
            if unknown:
                yield Finding("reducer_mass_unknown", "danger", {"axes": unknown})


def with_reducers(robot: Robot, masses_kg: Mapping[int, float]) -> Robot:
    """Returns the robot with a mass at the origin of each of some joints."""
    for joint, mass_kg in masses_kg.items():
        robot = robot.with_reducer(joint, mass_kg)
    return robot


def select_robot(arm: Arm, catalog: Catalog, progress: Progress) -> AxesResult:
    """Returns the answer for a robot: each axis's selection, its holding, and the deflection at the tool."""
    sized = size_robot(arm, catalog, _part(progress, 0, 0.75))
    arm = sized.arm
    progress(0.75, "Holding every pose")
    worst = _holding_loads(sized)
    holding = {
        joint: cases.check_holding(axis.loaded, worst[axis.loaded.name], axis.unit, catalog)
        for joint, axis in sized.axes.items()
    }
    findings = [*sized.findings(), *effort_findings(arm.robot, _joint_peaks(sized, worst))]
    for joint, axis in sized.axes.items():
        findings += holding[joint].findings
        if axis.unit:
            findings += cases.motor_holding_findings(axis.loaded, worst[axis.loaded.name], axis.unit)
            findings += cases.speed_findings(axis.loaded, axis.unit)
    deflection, of_deflection = _deflection(sized, catalog, _report(progress, 0.8, 0.9, "Deflection at the tool"))
    said = [*arm.notices, *notices([*findings, *of_deflection])]

    axes: list[AxisResult] = []
    for joint, axis in sized.axes.items():
        progress(0.9 + 0.1 * len(axes) / len(sized.axes), f"Writing up {arm.name(joint)}"[:200])
        axes.append(_axis_result(axis, holding[joint], said, catalog))
    return AxesResult(arm.request, axes, said, _robot_answer(sized), deflection, partial(_pictures, arm, axes))


def size_robot(arm: Arm, catalog: Catalog, progress: Progress = no_progress) -> SizedRobot:
    """Chooses every axis's unit."""
    if not arm.over_whole_range:
        return _size_for_motion(arm, catalog, progress)
    try:
        return _size_for_whole_range(arm, catalog, progress)
    except AbsurdLoadsError:
        if "envelope" in arm.given:
            raise
    # Only an explicit envelope is refused. The generic cycle is slower, and may still have an answer.
    said = [*arm.notices, *notices([Finding("generic_cycle", "danger", {"cause": "absurd_loads"})])]
    return _size_for_motion(replace(arm, over_whole_range=False, notices=said), catalog, progress)


def _size_for_motion(arm: Arm, catalog: Catalog, progress: Progress) -> SizedRobot:
    """Sizes the axes for one motion. To add the units' masses, it works in rounds from the tip to the base."""
    adds_masses = arm.given.get("add_reducer_masses")
    rounds = rounds_from_tip(arm.robot) if adds_masses else [arm.robot.axes]
    axes: dict[int, SizedAxis] = {}
    added_kg: dict[int, float] = {}
    for done, joints in enumerate(rounds):
        part = _part(progress, done / len(rounds), (done + 1) / len(rounds))
        axes |= _size_round(arm, with_reducers(arm.robot, added_kg), joints, catalog, part)
        if adds_masses:
            added_kg |= {joint: axes[joint].known_mass_kg for joint in joints}
    return SizedRobot(arm, added_kg, dict(sorted(axes.items())))


def _size_round(
    arm: Arm, robot: Robot, joints: list[int], catalog: Catalog, progress: Progress
) -> dict[int, SizedAxis]:
    motion = arm.program.motion
    fittings = {arm.name(joint): arm.fittings[arm.name(joint)] for joint in joints}
    loads = axis_loads(robot, motion, fittings, arm.given.get("stop_time_s"), _report(progress, 0, 0.55, "Joint loads"))
    plain = _without_counterbalance(fittings)
    unbalanced = peak_torques(robot, motion, plain, _report(progress, 0.55, 0.6, "Counterbalance")) if plain else {}
    loaded = [LoadedAxis(arm, joint, motion, loads[arm.name(joint)]) for joint in joints]
    return _select_each(robot, loaded, unbalanced, catalog, _part(progress, 0.6, 1))


def _size_for_whole_range(arm: Arm, catalog: Catalog, progress: Progress) -> SizedRobot:
    """Sizes the axes over the whole range.

    The tour's pace depends on every axis's loads, so the units' masses cannot be added one round at a time. All axes
    are sized again until they get the units that were carried. The tip settles first. If two choices keep taking
    turns, the heavier one is carried.
    """
    if not arm.given.get("add_reducer_masses"):
        return _size_whole_range_once(arm, {}, catalog, progress)
    tried: list[dict[int, float]] = []
    added_kg = dict.fromkeys(_carried_axes(arm.robot), 0.0)
    only_grows = False
    while True:
        part = _part(progress, 1 - 0.7 ** len(tried), 1 - 0.7 ** (len(tried) + 1))
        sized = _size_whole_range_once(arm, added_kg, catalog, part)
        tried.append(added_kg)
        chosen_kg = {joint: sized.axes[joint].known_mass_kg for joint in added_kg}
        only_grows = only_grows or chosen_kg in tried[:-1] or len(tried) > len(sized.axes)
        if only_grows:
            chosen_kg = {joint: max(mass_kg, added_kg[joint]) for joint, mass_kg in chosen_kg.items()}
        if chosen_kg == added_kg:
            return sized
        added_kg = chosen_kg


def _carried_axes(robot: Robot) -> list[int]:
    """Returns the axes whose reducers move with the robot, which are all but those on the base."""
    return [joint for joint in robot.axes if len(robot.path(robot.joints[joint].body)) > 1]


def _size_whole_range_once(arm: Arm, added_kg: Mapping[int, float], catalog: Catalog, progress: Progress) -> SizedRobot:
    """Sizes every axis over the whole range, with these masses of reducers on the arm."""
    robot = with_reducers(arm.robot, added_kg)
    report = _report(progress, 0, 0.7, "Searching the whole range")
    whole = whole_range(robot, arm.envelope, arm.fittings, arm.given.get("stop_time_s"), arm.own_motion, report=report)
    unbalanced = {}
    plain = _without_counterbalance(arm.fittings)
    if plain:
        unbalanced = {name: worst.torque_nm for name, worst in peak_loads(robot, arm.envelope, plain).items()}
        if arm.own_motion:
            in_motion = peak_torques(robot, arm.own_motion, plain)
            unbalanced = {name: max(torque, in_motion[name]) for name, torque in unbalanced.items()}
    axes = _select_each(robot, range_axes(arm, whole), unbalanced, catalog, _part(progress, 0.7, 1))
    return SizedRobot(arm, added_kg, axes, whole)


def range_axes(arm: Arm, whole: WholeRange) -> list[LoadedAxis]:
    """Returns each axis with its loads over the whole range."""
    by_joint = zip(arm.robot.axes, whole.axes.values(), strict=True)
    return [LoadedAxis(arm, joint, whole.motion, loads.in_motion, loads) for joint, loads in by_joint]


def _without_counterbalance(fittings: Mapping[str, Fitting]) -> dict[str, Fitting]:
    """Returns the fittings that have a counterbalance, each without it."""
    return {name: replace(fitting, counterbalance=()) for name, fitting in fittings.items() if fitting.counterbalance}


def _select_each(
    robot: Robot, axes: list[LoadedAxis], unbalanced_nm: Mapping[str, float], catalog: Catalog, progress: Progress
) -> dict[int, SizedAxis]:
    """Selects for each axis. `unbalanced_nm` has the peak torques that there would be with no counterbalance."""
    arm = axes[0].arm
    fittings = {axis.name: axis.fitting for axis in axes}
    smoothed_otherwise = []
    if arm.program.log:
        for reach, start in zip(arm.program.other_reaches, (0, 0.25), strict=True):
            report = _report(progress, start, start + 0.25, "Effect of the smoothing")
            smoothed_otherwise.append(peak_torques(robot, smoothed(arm.program.log, reach), fittings, report))
    sized = {}
    for done, axis in enumerate(axes):
        progress(0.5 + 0.5 * done / len(axes), f"Selecting for {axis.name}"[:200])
        findings = list(axis.findings(unbalanced_nm.get(axis.name)))
        findings += _log_findings(axis, [peaks[axis.name] for peaks in smoothed_otherwise])
        selection = _select(axis, [*notices(findings), *_repeated(arm.notices, axis.name)], catalog)
        first_page = selection.answer
        if axis.fields.get("offset") and axis.joint not in arm.massless:
            fields: RequestData = {**axis.fields, "offset": 0, "limit": 1}
            first_page = select_cycle(fields, axis.cycle, catalog=catalog, **axis.inputs).answer
        sized[axis.joint] = SizedAxis(axis, selection, findings, first_page)
    return sized


def _repeated(of_robot: Sequence[Notice], name: str) -> list[Notice]:
    """Returns the robot's graver findings that concern an axis. It repeats them, since it is also read on its own."""
    return [
        notice
        for notice in of_robot
        if notice.level != "note"
        and (notice.code not in OF_SOME_JOINTS or name in notice.values.get("joints", [notice.values.get("joint")]))
    ]


def _select(axis: LoadedAxis, said: list[Notice], catalog: Catalog) -> Result:
    with blaming_axis(axis.arm.request, axis.name, axis.arm.duty_field):
        if axis.joint not in axis.arm.massless:
            return select_cycle(axis.fields, axis.cycle, said, catalog=catalog, **axis.inputs)
        selection = select_cycle(axis.fields, STANDING, said, catalog=catalog)
    # The finding on its mass says why it has no unit, in place of what is said of the cycle that stands in.
    answer = selection.answer
    answer["summary"] = NO_MASS
    answer["findings"] = [finding for finding in answer["findings"] if finding["code"] != "no_motion"]
    answer["warnings"] = [finding["message"] for finding in answer["findings"]]
    return selection


def _holding_loads(sized: SizedRobot) -> dict[str, WorstLoads]:
    if sized.whole:
        return {name: loads.holding for name, loads in sized.whole.axes.items()}
    return holding_loads(sized.robot, sized.arm.envelope, sized.arm.fittings)


def _joint_peaks(sized: SizedRobot, holding: Mapping[str, WorstLoads]) -> dict[int, float]:
    """Returns the largest torque at each joint that was sized, in motion or at rest."""
    return {
        joint: axis.loaded.fitting.ratio * max(float(axis.loaded.peaks[TORQUE]), holding[axis.loaded.name].torque_nm)
        for joint, axis in sized.axes.items()
        if axis.selection.answer["duty"]["mean_speed_rpm"]
    }


def _axis_result(axis: SizedAxis, holding: cases.Holding, of_robot: list[Notice], catalog: Catalog) -> AxisResult:
    """Writes an axis up. Where its unit gave rise to findings, its selection is worded again with them."""
    loaded = axis.loaded
    arm = loaded.arm
    selection = axis.selection
    findings = list(axis.findings)
    if axis.unit and selection.answer["recommended"]:
        findings += cases.flange_findings(loaded, axis.unit, catalog)
    repeated = _repeated(of_robot, loaded.name)
    if len(findings) > len(axis.findings) or repeated != _repeated(arm.notices, loaded.name):
        selection = _select(loaded, [*notices(findings), *repeated], catalog)
    leading = leading_candidate(axis.first_page)
    figures: RobotAxisFigures = {
        "loads": loaded.figures,
        "pose": cases.hardest_pose(loaded, leading),
        "logged_torque": _beside_log(loaded),
        "holding": holding.figures,
        "peak": cases.case_figures(arm.robot, loaded.whole.peak) if loaded.whole else None,
        "decided_by": cases.deciding_case(loaded, leading),
        "resonance_hz": leading.get("resonance_hz") if leading else None,
        "fixed_model": arm.own_fields(loaded.joint).get("model"),
    }
    return AxisResult(loaded.name, selection, figures, has_mass=loaded.joint not in arm.massless)


def _robot_answer(sized: SizedRobot) -> RobotAnswer:
    arm = sized.arm
    time_s = arm.program.motion.time_s
    return {
        **robot_facts(arm.bare, arm.tool_link),
        "motion": {**arm.program.about, "cycle_s": float(time_s[-1]), "samples": time_s.size},
        "envelope": envelope_facts(arm.robot, arm.envelope, sized.whole.tour) if sized.whole else None,
        "masses_estimated": "mass_kg" in arm.given,
    }


def _logged_torque(arm: Arm, name: str) -> Array | None:
    """Returns a log's torque at the reducer's output. The log has the joint's, so a stage divides it."""
    logged = arm.program.logged_torques.get(name)
    return None if logged is None else logged / arm.fittings[name].ratio


def _beside_log(axis: LoadedAxis) -> LoggedTorque | None:
    """Returns the logged torque's peak and RMS beside the model's."""
    logged = _logged_torque(axis.arm, axis.name)
    if logged is None:
        return None
    model = axis.loads.torque_nm
    return {
        "peak_nm": _peak(logged),
        "model_peak_nm": _peak(model),
        "difference_peak_nm": _peak(logged - model),
        "rms_nm": _rms(logged),
        "model_rms_nm": _rms(model),
        "difference_rms_nm": _rms(logged - model),
    }


def _peak(values: Array) -> float:
    return float(np.abs(values).max())


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _log_findings(axis: LoadedAxis, other_peaks: list[float]) -> Iterator[Finding]:
    """Yields doubts about a log. `other_peaks` are the axis's peak torques with other windows of smoothing."""
    program = axis.arm.program
    if program.log is None:
        return
    peak = _peak(axis.loads.torque_nm)
    if any(abs(other - peak) > SMOOTHING_MATTERS * peak + 1e-9 for other in other_peaks):
        windows = [program.about["smoothing_s"], *(2 * reach * program.log.step_s for reach in program.other_reaches)]
        yield Finding("smoothing_matters", "caution", {"windows_s": windows, "peaks_nm": [peak, *other_peaks]})
    logged = _logged_torque(axis.arm, axis.name)
    if logged is not None and _peak(logged) > LOGGED_HIGHER * peak:
        yield Finding("logged_torque_higher", "caution", {"logged_nm": _peak(logged), "model_nm": peak})


def _deflection(sized: SizedRobot, catalog: Catalog, report: Report) -> tuple[DeflectionFigures | None, list[Finding]]:
    """Returns the largest deflection at the tool, over the motion and the poses of the peak case."""
    arm = sized.arm
    robot = sized.robot
    carrying = {robot.bodies[body].joint for body in robot.path(robot.links[arm.tool_link].body)}
    springs = {axis.loaded.name: _spring(axis, catalog) for joint, axis in sized.axes.items() if joint in carrying}
    known = {name: spring for name, spring in springs.items() if spring}
    left_out = [name for name in springs if name not in known]
    findings = [Finding("deflection_unknown", "note", {"axes": left_out})] if left_out else []
    if not known:
        return None, findings
    found = tool_deflection(
        robot, sized.whole.motion if sized.whole else arm.program.motion, arm.tool_link, known, report
    )
    if sized.whole:
        in_peak_case = tool_deflection(robot, sized.whole.peak_states, arm.tool_link, known)
        found = max(found, in_peak_case, key=lambda deflection: deflection.largest_mm)
    figures: DeflectionFigures = {
        "largest_mm": found.largest_mm,
        "time_s": found.time_s,
        "shares_mm": dict(found.shares_mm),
        "link": arm.tool_link,
        "left_out": left_out,
    }
    return figures, findings


def _spring(axis: SizedAxis, catalog: Catalog) -> Spring | None:
    """Returns an axis's unit as a spring, or None if it has no unit or the unit's rigidity is unknown."""
    if axis.unit is None:
        return None
    row = catalog.row_of[axis.unit["model"]]
    ratings = {name: math.nan if row.get(name) is None else row[name] for name in catalog.columns}
    windup = partial(reducer_windup_arcmin, ratings=ratings)
    rigidity = None if axis.loaded.fitting.stage else ratings["moment_rigidity_nm_per_arcmin"]
    if np.isnan(windup(axis.selection.answer["duty"]["peak_torque_nm"]) + (rigidity or 0)):
        return None
    return Spring(windup, rigidity, axis.loaded.fitting)


def _pictures(arm: Arm, axes: list[AxisResult]) -> list[AxisPictures]:
    """Returns what only the plots need: each axis's two poses drawn, and its logged torque."""
    scales = [joint.shown_per_si for joint in arm.robot.joints]
    pictures: list[AxisPictures] = []
    for axis in axes:
        holding = axis.more["holding"]
        poses = [axis.more["pose"]["position_deg"], holding["poses"][holding["worst"]]["position_deg"]]
        hardest, held = drawings(arm.robot, np.divide(poses, scales), arm.tool_link)
        logged = _logged_torque(arm, axis.name) if axis.has_mass else None
        curve = None if logged is None else to_data(thin(replace(axis.selection.cycle, torque_nm=logged)))
        pictures.append({"drawing": hardest, "holding_drawing": held, "logged_curve": curve})
    return pictures


def _part(progress: Progress, start: float, end: float) -> Progress:
    """Returns the progress of a part of the work that runs from one share of it to another."""
    return lambda share, message: progress(start + share * (end - start), message)


def _report(progress: Progress, start: float, end: float, message: str) -> Report:
    """Returns `_part` for the formulas, which report a share and no message."""
    return lambda share: progress(start + share * (end - start), message)
