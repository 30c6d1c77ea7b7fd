"""The corrections to the method, and which stored results each of them concerns.

When a release corrects a result, add a row to `CORRECTIONS` and a line to the upgrade notes. Make its condition as
narrow as what is stored allows: a result that the correction cannot change should not be marked.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.models.formats import FORMAT, FORMAT_KEY
from analysis.robots.records import RobotAnswer
from analysis.selection.records import AnswerData, Ratings, RequestData, leading_candidate
from rvselect.mechanics.records import Level

RELEASES = ("99deb41", "d53051d", "0.2.0")
"""Oldest first. The first two both call themselves 0.1.0, and every later one is known by its version."""


@dataclass(frozen=True)
class AxisRecord:
    """What is stored of one axis, whether it is a selection or one of several."""

    request: RequestData
    answer: AnswerData
    ratings: Ratings


@dataclass(frozen=True)
class Record:
    """A stored result of any kind, in the parts that a condition looks at."""

    kind: str
    """`selection`, `axes`, or the kind of a job. A robot's job counts as `axes`."""
    version: str
    result: Mapping[str, Any]
    axes: Sequence[AxisRecord] = ()
    robot: RobotAnswer | None = None
    resolved: Mapping[str, Any] = field(default_factory=dict)
    """A design or accuracy job's input."""

    @property
    def release(self) -> str:
        """The release that calculated it."""
        if self.version != "0.1.0":
            return self.version
        # A backup that d53051d wrote has lost the older format's number, but not the code of its warnings.
        codes = {finding["code"] for finding in self.result.get("findings", ())}
        is_first = self.result.get(FORMAT_KEY, FORMAT) == 1 or "stored_warning" in codes
        return "99deb41" if is_first else "d53051d"


Condition = Callable[[Record], bool]


@dataclass(frozen=True)
class Correction:
    """One change of method. Its level is `danger` if it can turn a pass into a fail."""

    code: str
    corrected_in: str
    level: Level
    concerns: Condition
    text: str


def corrections_of(record: Record) -> list[Correction]:
    """Returns the corrections that have come since a result was stored, and that may change it."""
    if record.release not in RELEASES:
        return []
    later = RELEASES[RELEASES.index(record.release) + 1 :]
    return [
        correction for correction in CORRECTIONS if correction.corrected_in in later and correction.concerns(record)
    ]


def _any_axis(*conditions: Callable[[AxisRecord], object]) -> Condition:
    """Returns the condition that one axis meets all of these."""
    return lambda record: any(all(condition(axis) for condition in conditions) for axis in record.axes)


def _job(*kinds: str) -> Condition:
    return lambda record: record.kind in kinds


def _gives(*names: str) -> Callable[[AxisRecord], bool]:
    """Returns the test of whether an axis's request has any of these fields."""
    return lambda axis: any(name in axis.request for name in names)


def _has_finding(code: str) -> Callable[[AxisRecord], bool]:
    return lambda axis: any(finding["code"] == code for finding in axis.answer["findings"])


def _leads_with_strain_wave(axis: AxisRecord) -> bool:
    leading = leading_candidate(axis.answer)
    return leading is not None and leading["family"] == "strain_wave"


def _is_unbalanced(axis: AxisRecord) -> bool:
    mechanism = axis.request.get("mechanism")
    return mechanism is not None and any(body.get("offset_mm") for body in mechanism.get("bodies", ()))


def _has_stop_moment(axis: AxisRecord) -> bool:
    return "moment_nm" in axis.request.get("emergency_stop", {})


def _recommends_for_no_torque(axis: AxisRecord) -> bool:
    return bool(axis.answer["recommended"]) and not axis.answer["duty"]["mean_torque_nm"]


def _is_logged(axis: AxisRecord) -> bool:
    return bool(axis.answer["trace"])


def _closest_is_half_rated(axis: AxisRecord) -> bool:
    leading = leading_candidate(axis.answer)
    if axis.answer["recommended"] or leading is None:
        return False
    return any(check["status"] == "unknown" for check in leading["checks"])


def _is_log_of_all_axes(record: Record) -> bool:
    return record.kind == "axes" and record.robot is None


def _is_designed_for_profile(record: Record) -> bool:
    return record.kind in ("strength", "design") and bool(record.resolved.get("profile"))


def _robot_from(*sources: str) -> Condition:
    """Returns the condition that a result is a robot's, and its motion has one of these sources."""
    return lambda record: record.robot is not None and record.robot["motion"]["source"] in sources


CORRECTIONS = (
    Correction(
        "strain_wave_bearing",
        "d53051d",
        "danger",
        _any_axis(_leads_with_strain_wave, _gives("external_load", "mechanism")),
        "A strain-wave unit's output bearing is now checked for its life and its static safety.",
    ),
    Correction(
        "strain_wave_twist_and_stops",
        "d53051d",
        "danger",
        _any_axis(_leads_with_strain_wave, _gives("max_windup_arcmin", "emergency_stop")),
        "A strain-wave unit's twist now follows the maker's slopes, and its emergency stops are capped.",
    ),
    Correction(
        "motor_friction",
        "d53051d",
        "danger",
        _any_axis(_gives("motor")),
        "A motor must now overcome the reducer's no-load friction, and hold the load at standstill.",
    ),
    Correction(
        "unbalance",
        "d53051d",
        "danger",
        _any_axis(_is_unbalanced),
        "An unbalanced load now adds centrifugal and tangential force, and is rated at every angle.",
    ),
    Correction(
        "stop_moment",
        "d53051d",
        "caution",
        _any_axis(_has_stop_moment),
        "A moment in a stop now passes up to the allowable moment on a unit with no momentary rating.",
    ),
    Correction(
        "no_torque",
        "d53051d",
        "danger",
        _any_axis(_recommends_for_no_torque),
        "A duty with no torque no longer gets a recommendation.",
    ),
    Correction(
        "log_layouts",
        "d53051d",
        "caution",
        _any_axis(_is_logged),
        "Some layouts of a log, such as a row for each joint, were misread without a word.",
    ),
    Correction(
        "crank_bearing_life",
        "d53051d",
        "danger",
        _job("strength", "design"),
        "The crank bearing's estimated life is up to seven times shorter, so a design that passed may fail.",
    ),
    Correction(
        "softer_springs",
        "d53051d",
        "danger",
        _job("error", "tolerance", "pairing"),
        "The default springs are softer and more parts twist, so lost motion rises and a yield may fall.",
    ),
    Correction(
        "motor_checks",
        "0.2.0",
        "danger",
        _any_axis(_gives("motor")),
        "A motor is now checked against its torque-speed curve and for holding, and its ratio may differ.",
    ),
    Correction(
        "closest_unit",
        "0.2.0",
        "caution",
        _any_axis(_closest_is_half_rated),
        "A unit with an unknown check is now called incomplete, and a half-rated one no longer comes closest.",
    ),
    Correction(
        "column_of_other_axis",
        "0.2.0",
        "danger",
        _any_axis(_has_finding("column_of_other_axis")),
        "A column that is named now means that signal on the chosen axis.",
    ),
    Correction(
        "all_axes_of_a_log",
        "0.2.0",
        "caution",
        _is_log_of_all_axes,
        "A log's chosen columns now hold for all axes, and an axis that stands still shows the torque that it holds.",
    ),
    Correction(
        "limits_of_profile",
        "0.2.0",
        "caution",
        _is_designed_for_profile,
        "A design now takes its profile's limits on backlash and lost motion, and names the loads that it leaves out.",
    ),
    Correction(
        "robot_log",
        "0.2.0",
        "caution",
        _robot_from("log"),
        "A robot's log is now matched to its joints more strictly: one column could drive every joint.",
    ),
    Correction(
        "robot_whole_range",
        "0.2.0",
        "danger",
        _robot_from("generic"),
        "A robot with no motion of its own is now sized over its whole range, not on a generic cycle.",
    ),
    Correction(
        "robot_holding",
        "0.2.0",
        "caution",
        _robot_from("moves", "log"),
        "A robot is now also checked for holding its load in every pose of its range.",
    ),
)
