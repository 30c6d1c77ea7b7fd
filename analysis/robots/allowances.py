"""Finds what a robot's chosen units allow: its load diagram, each joint's quickest ramp, and limits for a planner.

Each figure is one at which the request's own checks reach their limit, so it can be put back into the request.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import IO, Any

import numpy as np

from analysis.robots.arm import Arm, build_arm, equipped, with_mass
from analysis.robots.axis import CREEPING, TRACE
from analysis.robots.cases import HOLDING_CHECKS, PEAK_CHECKS, speed_findings, top_speed_rpm, utilisations
from analysis.robots.records import (
    Allowance,
    AxesAnswer,
    AxesRequest,
    Bottleneck,
    CarriedRequest,
    DiagramPoint,
    JointLimits,
    LoadDiagram,
    RobotLimits,
    StoredAxes,
)
from analysis.robots.results import chosen_unit
from analysis.robots.robot_axes import range_axes, size_robot, with_reducers
from analysis.robots.serializers import axis_fields
from analysis.robots.service import robot_request
from analysis.robots.size import FOR_HEADROOM
from analysis.selection.loads import build_request
from analysis.selection.records import CandidateData
from analysis.selection.service import current_catalog
from rvselect.errors import InputError
from rvselect.mechanics.records import Array, Finding, to_data
from rvselect.mechanics.robot import Envelope, Motion, Robot, WholeRange, WorstLoads, whole_range
from rvselect.mechanics.robot.crossing import Crossing, find_crossing
from rvselect.mechanics.robot.envelope import all_joint_corners, moving_loads, one_joint_corners, poses_of
from rvselect.mechanics.robot.kinematics import tool_directions
from rvselect.mechanics.robot.loads import RPM, loads_with_inertias, numbered
from rvselect.mechanics.robot.range_loads import Shortcut
from rvselect.mechanics.robot.search import EXHAUSTIVE, QUICK, THOROUGH, Thoroughness
from rvselect.mechanics.robot.tour import Tour
from rvselect.mechanics.selection import Catalog
from rvselect.mechanics.selection.assessment import assess
from rvselect.mechanics.selection.filters import number_of
from rvselect.wording.findings import by_level
from rvselect.wording.robot import notices
from rvselect.wording.robot_limits import limits_yaml

RUNNING_CHECKS = (*PEAK_CHECKS, "motor_holding", "motor_brake")
STOP_CHECKS = ("emergency_torque", "emergency_moment", "emergency_count")
WEAR_CHECKS = ("life", "mean_torque", "mean_speed", "bearing_life")
CHECKS = (*RUNNING_CHECKS, *STOP_CHECKS, *WEAR_CHECKS)

ALONG_SHARES = (0, 0.25, 0.5, 0.75, 1)
ACROSS_SHARES = (0, 1 / 3, 2 / 3, 1)
"""The load diagram's grid, as shares of its extent along the tool's axis and across it."""
ROUND_EXTENTS = (1.2, 1.8, 2.4, 3, 4.8, 6, 9, 12)
"""Each has round thirds and quarters."""
HEAVIEST_KG = 1e6
RAMPS_S = (1e-3, 1e3)
"""The quickest and the slowest that are tried."""
SLOWEST_FACTOR = 100.0
MOST_CORRECTIONS = 3
HARDEST_MOVES = 8
"""For each load of each axis, the moves of the tour that a point of the diagram is checked on."""


def load_diagram(data: Any, file: IO[bytes] | None = None, urdf: IO[bytes] | None = None) -> LoadDiagram:
    """Returns the largest payload against its centre's place, for a request as for `select_axes`."""
    return _Diagram(_RatedRobot.of(data, file, urdf)).answer()


def robot_limits(data: Any, file: IO[bytes] | None = None, urdf: IO[bytes] | None = None) -> RobotLimits:
    """Returns each joint's quickest ramp, and limits that are safe with all joints moving at once."""
    rated = _RatedRobot.of(data, file, urdf)
    safe = _SafeLimits(rated)
    joints = [_joint_limits(rated, safe, joint) for joint in range(len(rated.robot.joints))]
    allowance = rated.allowance([] if safe.time_factor else [Finding("no_safe_limits", "danger")])
    limited_by = rated.bottleneck(safe.crossing)
    text = None
    if safe.time_factor and not rated.without_unit:
        dangers = [finding["message"] for finding in allowance["findings"] if finding["level"] == "danger"]
        payload_kg = rated.arm.given["payload"]["mass_kg"] if "payload" in rated.arm.given else 0.0
        text = limits_yaml(
            rated.robot, safe.envelope, safe.torques_nm, allowance["models"], payload_kg, safe.time_factor, dangers
        )
    return {**allowance, "joints": joints, "time_factor": safe.time_factor, "limited_by": limited_by, "yaml": text}


def joint_limits_yaml(data: Any, file: IO[bytes] | None = None, urdf: IO[bytes] | None = None) -> str:
    """Returns the text of joint_limits.yaml. Raises `InputError` if no limits are known to be safe."""
    limits = robot_limits(data, file, urdf)
    if limits["yaml"] is None:
        causes = [found["message"] for found in limits["findings"] if found["code"] in ("no_safe_limits", "not_rated")]
        raise InputError(" ".join(["No limits can be exported.", *causes]), "axes")
    return limits["yaml"]


def with_units_of(request: AxesRequest, result: AxesAnswer | StoredAxes) -> AxesRequest:
    """Returns a request with each axis's unit, motor and ratio fixed as a result has them."""
    units = {axis["name"]: chosen_unit(axis, bool(axis.get("fixed_model"))) for axis in result["axes"]}
    return _with_units(request, {name: unit for name, unit in units.items() if unit})


def _with_units(request: AxesRequest, units: dict[str, CandidateData]) -> AxesRequest:
    """Returns the request with each axis fixed to its unit, ratio and motor."""
    axes = dict(request.get("axes", {}))
    for name, unit in units.items():
        own = axes.get(name, {}).copy()
        own["model"] = unit["model"]
        drive = unit["drive"]
        ratio = drive["ratio"] if drive else axis_fields(request, name).get("filters", {}).get("ratio")
        own["filters"] = {"ratio": ratio} if ratio else {}
        motor_model = drive.get("motor_model") if drive else None
        if motor_model:
            own["motor"] = axis_fields(request, name)["motor"].copy()
            own["motor"].pop("search", None)
            own["motor"]["model"] = motor_model
        axes[name] = own
    return {**request, "axes": axes}


@dataclass(frozen=True, eq=False)
class _RatedRobot:
    """A robot whose units are fixed, over its whole range."""

    arm: Arm
    added_kg: dict[int, float]
    units: dict[int, CandidateData]
    catalogs: dict[int, Catalog]
    """By joint, a catalog of just its unit."""
    whole: WholeRange

    @classmethod
    def of(cls, data: Any, file: IO[bytes] | None, urdf: IO[bytes] | None) -> "_RatedRobot":
        """Chooses the units as the request would, and then takes the whole range, even if it has only a motion."""
        request, urdf = robot_request(data, urdf)
        given = request.get("robot", {})
        request["robot"] = {**given, "envelope": given.get("envelope", {})}
        arm = build_arm(request, urdf, file, FOR_HEADROOM)
        catalog = current_catalog()
        sized = size_robot(replace(arm, over_whole_range="envelope" in given or arm.own_motion is None), catalog)
        units = {joint: axis.unit for joint, axis in sized.axes.items() if axis.unit}
        if not units:
            raise InputError("No axis has a unit, so there is nothing to rate. Fix one with its `model`.", "axes")
        arm = replace(arm, request=_with_units(arm.request, {arm.name(joint): unit for joint, unit in units.items()}))
        catalogs = {joint: catalog.only(number_of(catalog, unit["model"])) for joint, unit in units.items()}
        return cls(arm, dict(sized.added_kg), units, catalogs, sized.whole or _whole_range(arm, sized.robot))

    @cached_property
    def robot(self) -> Robot:
        return with_reducers(self.arm.robot, self.added_kg)

    @property
    def without_unit(self) -> list[str]:
        """The axes that carry a load, and that nothing here is checked against."""
        peaks = {joint: self.whole.axes[self.arm.name(joint)].peak.sizes.max() for joint in self.arm.massless}
        idle = [joint for joint, peak in peaks.items() if peak <= TRACE]
        return [self.arm.name(joint) for joint in self.robot.axes if joint not in (*self.units, *idle)]

    def used(self, whole: WholeRange, checks: Sequence[str]) -> Array:
        """Returns the utilisation of each unit's `CHECKS` in turn. Those that are not among `checks` count as zero."""
        rows = []
        for axis in range_axes(self.arm, whole):
            if axis.joint in self.units:
                cycle = axis.cycle if "life" in checks else CREEPING
                fields = self.arm.fields(axis.joint)
                fields.pop("min_frequency_hz", None)  # it needs the inertia, which no check here depends on
                request = build_request(fields, cycle, **axis.inputs)
                rows.append(utilisations(assess(request, self.catalogs[axis.joint]), CHECKS)[:, 0])
        return np.where(np.isin(CHECKS, checks), rows, 0.0).ravel()

    def bottleneck(self, crossing: Crossing) -> Bottleneck | None:
        """Returns the axis and the check at a place among the figures of `used`."""
        if crossing.check is None:
            return None
        place, number = divmod(crossing.check, len(CHECKS))
        joint = list(self.units)[place]
        name = CHECKS[number]
        titles = {check["name"]: check["title"] for check in self.units[joint]["checks"]}
        title = titles.get(name, name.replace("_", " ").capitalize())
        if crossing.becomes_unknown:
            title += " (becomes unknown)"
        return Bottleneck(axis=self.arm.name(joint), check=name, title=title, becomes_unknown=crossing.becomes_unknown)

    def allowance(self, findings: Sequence[Finding]) -> Allowance:
        """Returns what every answer here has: the units, the request, and all that is doubtful."""
        said = [notice for notice in self.arm.notices if notice.level != "note"]
        said += notices([*findings, *self._findings()])
        models = {self.arm.name(joint): unit["model"] for joint, unit in self.units.items()}
        return {"models": models, "request": self.arm.request, "findings": to_data(by_level(said))}

    def _findings(self) -> Iterator[Finding]:
        if self.without_unit:
            yield Finding("not_rated", "danger", {"axes": self.without_unit})
        used = self.used(self.whole, (*HOLDING_CHECKS, *STOP_CHECKS)).reshape(len(self.units), -1)
        unknown = [self.arm.name(joint) for joint, row in zip(self.units, used, strict=True) if np.isnan(row).any()]
        if unknown:
            yield Finding("checks_left_out", "danger", {"axes": unknown})
        for axis in range_axes(self.arm, self.whole):
            if axis.joint in self.units:
                yield from speed_findings(axis, self.units[axis.joint])


def _whole_range(arm: Arm, robot: Robot, shortcut: Shortcut | None = None) -> WholeRange:
    stop_time_s = arm.given.get("stop_time_s")
    return whole_range(robot, arm.envelope, arm.fittings, stop_time_s, arm.own_motion, shortcut=shortcut)


class _Diagram:
    """The load diagram. Thorough searches for a few payloads find the poses and moves that each point is tried on."""

    def __init__(self, rated: _RatedRobot) -> None:
        self.rated = rated
        arm = rated.arm
        self.payload = arm.given.get("payload") or CarriedRequest(link=arm.tool_link, mass_kg=0.0)
        self.along, self.across = tool_directions(arm.robot, self.payload["link"])
        centre = np.array(self.payload.get("centre_mm", [0.0, 0.0, 0.0]))
        self.given_along_mm = float(centre @ self.along)
        sideways = centre - self.given_along_mm * self.along
        self.given_across_mm = math.hypot(*sideways)
        if self.given_across_mm > 0:
            self.across = sideways / self.given_across_mm
        tool_side = self._tool_side()
        if tool_side is not None and not self.given_across_mm:
            self.across = tool_side
        self.is_worst_side = tool_side is None or tool_side @ self.across > 0.99
        if self.given_along_mm < 0:
            self.along = -self.along + 0.0
            self.given_along_mm = -self.given_along_mm
        reach_mm = 1000 * sum(math.hypot(*body.placement.origin) for body in arm.robot.bodies[1:])
        self.along_mm = _grid(0.2 * reach_mm, ALONG_SHARES, self.given_along_mm)
        self.across_mm = _grid(0.12 * reach_mm, ACROSS_SHARES, self.given_across_mm)
        self.shortcut = Shortcut(np.empty((len(arm.robot.joints), 0)), np.zeros(1, np.intp))
        self.learn(rated.robot, rated.whole)
        self.unloaded = self.used(0.0, 0.0, 0.0)

    def _tool_side(self) -> Array | None:
        """Returns the direction in which the tool lies off the axis. A payload on that side is the worst."""
        arm = self.rated.arm
        tool = arm.given.get("tool")
        carrier = arm.robot.links[self.payload["link"]]
        if not (tool and tool["mass_kg"]) or arm.robot.links[tool["link"]].body != carrier.body:
            return None
        in_body = arm.robot.links[tool["link"]].frame.matrix @ [*np.divide(tool.get("centre_mm", [0, 0, 0]), 1000), 1]
        centre = np.linalg.solve(carrier.frame.matrix, in_body)[:3]
        sideways = centre - (centre @ self.along) * self.along
        offset_m = math.hypot(*sideways)
        return (sideways / offset_m).round(9) + 0.0 if offset_m > 1e-3 else None

    def learn(self, robot: Robot, whole: WholeRange) -> None:
        """Adds a fuller search's worst poses and moves to the shortcut."""
        arm = self.rated.arm
        moves = self.shortcut.moves
        if whole.tour and moves is not None and self._tour_matters(whole):
            fittings = numbered(robot, arm.fittings)
            moves = np.union1d(
                moves, whole.tour.hardest_moves(robot, fittings, arm.given.get("stop_time_s"), HARDEST_MOVES)
            )
        self.shortcut = Shortcut(np.hstack([self.shortcut.poses, whole.worst_poses]), moves)

    def payload_at(self, along_mm: float, across_mm: float, mass_kg: float) -> CarriedRequest:
        """Returns the request's payload with another centre and mass."""
        centre = along_mm * self.along + across_mm * self.across
        return {**with_mass(self.payload, mass_kg), "centre_mm": centre.round(6).tolist()}

    def robot_at(self, along_mm: float, across_mm: float, mass_kg: float) -> Robot:
        arm = self.rated.arm
        robot = equipped(arm.bare, {**arm.given, "payload": self.payload_at(along_mm, across_mm, mass_kg)})
        return with_reducers(robot, self.rated.added_kg)

    def used(self, along_mm: float, across_mm: float, mass_kg: float) -> Array:
        """Returns the utilisations of the peak checks with a payload."""
        whole = _whole_range(self.rated.arm, self.robot_at(along_mm, across_mm, mass_kg), self.shortcut)
        return self.rated.used(whole, (*RUNNING_CHECKS, *STOP_CHECKS))

    def point(self, along_mm: float, across_mm: float, guess_kg: float | None) -> DiagramPoint:
        """Finds the largest payload at one place."""
        guess_kg = guess_kg or self.payload["mass_kg"] or 1.0
        used_at = partial(self.used, along_mm, across_mm)
        crossing = find_crossing(used_at, 0.0, self.unloaded, guess_kg, HEAVIEST_KG)
        for _ in range(MOST_CORRECTIONS):
            if not crossing.value or self._holds_on_whole_tour(self.robot_at(along_mm, across_mm, crossing.value)):
                break
            crossing = find_crossing(used_at, 0.0, self.unloaded, crossing.value, HEAVIEST_KG)
        return {
            "along_mm": along_mm,
            "across_mm": across_mm,
            "max_payload_kg": crossing.value,
            "limited_by": self.rated.bottleneck(crossing),
            "payload": None if crossing.value is None else self.payload_at(along_mm, across_mm, crossing.value),
        }

    def _holds_on_whole_tour(self, robot: Robot) -> bool:
        """Returns whether no move that the shortcut leaves out fails a check. If one does, the shortcut learns it."""
        if not self._tour_matters(self.rated.whole):
            return True
        whole = _whole_range(self.rated.arm, robot, Shortcut(self.shortcut.poses))
        used = self.rated.used(whole, (*RUNNING_CHECKS, *STOP_CHECKS))
        if ((np.isnan(self.unloaded) & np.isnan(used)) | (used <= 1)).all():
            return True
        self.learn(robot, whole)
        return False

    def _tour_matters(self, whole: WholeRange) -> bool:
        """Returns whether a move of the tour can set a peak: in a stop, or because it could not be slowed enough."""
        return whole.tour is not None and ("stop_time_s" in self.rated.arm.given or whole.tour.capped_moves > 0)

    def answer(self) -> LoadDiagram:
        """Works out every point of the grid."""
        for along_mm, across_mm in ((0.0, 0.0), (0.0, self.across_mm[-1])):
            mass_kg = self.point(along_mm, across_mm, None)["max_payload_kg"]
            if mass_kg:
                robot = self.robot_at(along_mm, across_mm, mass_kg)
                self.learn(robot, _whole_range(self.rated.arm, robot))
        points: list[DiagramPoint] = []
        for across_mm in self.across_mm:
            for along_mm in self.along_mm:
                points.append(self.point(along_mm, across_mm, self._guess_kg(points)))
        given = None
        if "payload" in self.rated.arm.given:
            row = self.across_mm.index(self.given_across_mm)
            given = points[row * len(self.along_mm) + self.along_mm.index(self.given_along_mm)]
        findings = [] if points[0]["max_payload_kg"] is not None else [Finding("no_payload_allowed", "danger")]
        if not self.is_worst_side:
            findings.append(Finding("diagram_side", "danger"))
        return {
            **self.rated.allowance([*findings, Finding("diagram_basis", "note")]),
            "link": self.payload["link"],
            "along": self.along.tolist(),
            "across": self.across.tolist(),
            "along_mm": self.along_mm,
            "across_mm": self.across_mm,
            "points": points,
            "given": given,
        }

    def _guess_kg(self, points: list[DiagramPoint]) -> float | None:
        """Returns a start for the next point's search: the mass at the one before it in its row, or else its column."""
        if not points:
            return None
        width = len(self.along_mm)
        return points[-1 if len(points) % width else -width]["max_payload_kg"]


def _grid(extent_mm: float, shares: Sequence[float], given_mm: float) -> list[float]:
    """Returns round distances from zero to at least `extent_mm`. The given one replaces the nearest inner one."""
    extent_mm = max(extent_mm, 1.5 * given_mm, 60.0)
    decade = 10 ** math.floor(math.log10(extent_mm))
    end = next(step * decade for step in ROUND_EXTENTS if step * decade >= extent_mm)
    distances = [round(float(share * end), 6) for share in shares]
    if given_mm > 0:
        distances[min(range(1, len(shares) - 1), key=lambda line: abs(distances[line] - given_mm))] = given_mm
    return distances


def _with_peaks(whole: WholeRange, peaks: dict[str, WorstLoads], arm: Arm, envelope: Envelope) -> WholeRange:
    """Returns the whole range with another peak case, and the speeds and accelerations of another envelope."""
    axes = {}
    for joint, (name, axis) in zip(arm.robot.axes, whole.axes.items(), strict=True):
        speed_rpm = float(RPM * arm.fittings[name].ratio * envelope.speed[joint])
        acceleration = speed_rpm / float(envelope.ramp_s[joint])
        axes[name] = replace(axis, peak=peaks[name], speed_rpm=speed_rpm, acceleration_rpm_s=acceleration)
    return replace(whole, axes=axes)


def _quickest_ramp(rated: _RatedRobot, joint: int) -> Crossing:
    """Returns the largest 1/ramp time at which the peak checks of every axis pass while one joint moves alone."""
    arm = rated.arm
    resting = Tour.quickest(rated.robot, arm.envelope)[:1].motion.timed(1e6)
    still = _on_motion(rated, resting, None)
    poses = rated.whole.worst_poses

    def used_at(inverse_ramp: float, thoroughness: Thoroughness = QUICK) -> Array:
        nonlocal poses
        ramp_s = arm.envelope.ramp_s.copy()
        ramp_s[joint] = 1 / inverse_ramp
        envelope = replace(arm.envelope, ramp_s=ramp_s)
        corners = one_joint_corners(rated.robot, envelope.speed, envelope.acceleration, [joint])
        peaks = moving_loads(rated.robot, arm.envelope, arm.fittings, corners, thoroughness, poses)
        poses = np.hstack([poses, poses_of(peaks.values())])
        return rated.used(_with_peaks(still, peaks, rated.arm, envelope), RUNNING_CHECKS)

    given = 1 / float(arm.envelope.ramp_s[joint])
    used_at(given, THOROUGH)
    return find_crossing(used_at, 1 / RAMPS_S[1], used_at(1 / RAMPS_S[1]), given, 1 / RAMPS_S[0])


def _on_motion(rated: _RatedRobot, motion: Motion, stop_time_s: float | None) -> WholeRange:
    """Returns the whole range with the loads of another motion, as they are and not slowed."""
    robot = rated.robot
    inertias = np.zeros(len(robot.joints))
    loads = loads_with_inertias(robot, motion, numbered(robot, rated.arm.fittings), inertias, stop_time_s)
    axes = {
        name: replace(axis, in_motion=replace(loads[name], max_inertia_kgm2=axis.in_motion.max_inertia_kgm2))
        for name, axis in rated.whole.axes.items()
    }
    return WholeRange(axes, motion, None)


class _SafeLimits:
    """Limits for a planner that does not slow down for torque.

    The request's speeds, within what the units can turn at, and its accelerations are scaled as if time were stretched.
    They are scaled until the tour passes unslowed, and so does every state in which all joints are within their limits.
    """

    def __init__(self, rated: _RatedRobot) -> None:
        self.rated = rated
        asked = rated.arm.envelope
        speed = asked.speed.copy()
        for joint, unit in rated.units.items():
            ratio = rated.arm.fittings[rated.arm.name(joint)].ratio
            speed[joint] = min(speed[joint], top_speed_rpm(unit) / (RPM * ratio))
        self.fastest = replace(asked, speed=speed, ramp_s=speed / asked.acceleration)
        self.tour = Tour.quickest(rated.robot, self.fastest)
        self.at_fastest = self._worst(self.fastest, EXHAUSTIVE)
        slowest = 1 / SLOWEST_FACTOR**2
        self.crossing = find_crossing(self._used_at, slowest, self._used_at(slowest), 1.0, 1.0)
        self.time_factor = self.crossing.value**-0.5 if self.crossing.value else None
        self.envelope = self.fastest.timed(self.time_factor or SLOWEST_FACTOR)

    def _worst(
        self, envelope: Envelope, thoroughness: Thoroughness, poses: Array | None = None
    ) -> dict[str, WorstLoads]:
        robot = self.rated.robot
        return moving_loads(
            robot, envelope, self.rated.arm.fittings, all_joint_corners(robot, envelope), thoroughness, poses
        )

    def _used_at(self, share: float) -> Array:
        """Returns the utilisations at a share of the accelerations, which is 1/s² for time stretched by s."""
        rated = self.rated
        envelope = self.fastest.timed(share**-0.5)
        peaks = self.at_fastest if share == 1 else self._worst(envelope, THOROUGH, poses_of(self.at_fastest.values()))
        on_tour = _on_motion(rated, self.tour.motion.timed(share**-0.5), rated.arm.given.get("stop_time_s"))
        return rated.used(_with_peaks(on_tour, peaks, rated.arm, envelope), CHECKS)

    @cached_property
    def torques_nm(self) -> dict[int, float]:
        """By joint, the most that its drive may give: the reducer's start/stop rating, less any margin."""
        torques = {}
        for joint in self.rated.units:
            margin = self.rated.arm.fields(joint).get("min_margin", 0.0)
            torque = self.rated.catalogs[joint]["start_stop_torque_nm"].item(0) * (1 - margin)
            stage = self.rated.arm.fittings[self.rated.arm.name(joint)].stage
            if not math.isnan(torque):
                torques[joint] = torque * (stage.ratio * stage.efficiency if stage else 1.0)
        return torques


def _joint_limits(rated: _RatedRobot, safe: _SafeLimits, number: int) -> JointLimits:
    """Returns the limits that one joint's unit allows."""
    joint = rated.robot.joints[number]
    ramp = _quickest_ramp(rated, number)
    is_safe = safe.time_factor is not None
    return {
        "name": joint.name,
        "unit": "mm" if joint.slides else "deg",
        "ramp_s": float(rated.arm.envelope.ramp_s[number]),
        "quickest_ramp_s": 1 / ramp.value if ramp.value else None,
        "ramp_limited_by": rated.bottleneck(ramp),
        "max_torque_nm": safe.torques_nm.get(number) if is_safe else None,
        "max_speed_per_s": float(safe.envelope.speed[number]) * joint.shown_per_si if is_safe else None,
        "max_acceleration_per_s2": float(safe.envelope.acceleration[number]) * joint.shown_per_si if is_safe else None,
    }
