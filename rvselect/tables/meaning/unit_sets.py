"""Offers the usual sets of units for a file that gives none, the likeliest first. None is ever assumed."""

import re
from statistics import median
from typing import NamedTuple

import numpy as np

from rvselect.tables.cells import listed
from rvselect.tables.mapping import asked_field
from rvselect.tables.meaning.plan import Plan
from rvselect.tables.names import spaced
from rvselect.tables.report import UnitSet
from rvselect.tables.units import conversion

_POSITION_UNITS = {"rad/s": "rad", "rpm": "deg", "deg/s": "deg"}
_REASONS = {
    "rad/s": "SI units, as robot software logs them",
    "rpm": "as drives and data sheets give them",
    "deg/s": "as robot controllers show them",
}
_ROBOT_WORDS = re.compile(r"\b(effort|tau|q|dq|qd|qdot|joint states|omega)\b")


class _Guess(NamedTuple):
    unit: str
    reason: str


def ask_units_at_once(plan: Plan) -> list[UnitSet]:
    """Words the first question for a missing unit so that it covers them all, and returns the sets to offer."""
    asked = []
    for error in plan.questions:
        if error.details.pop("missing", False):
            asked.append(error)
    if not asked:
        return []
    sets = _sets_for(plan, [asked_field(error) for error in asked])
    for error in asked:
        likeliest = sets[0]["units"][asked_field(error)]
        others = [unit for unit in error.details["candidates"] if unit != likeliest]
        error.details["candidates"] = [likeliest, *others]

    first = asked[0]
    spelt = [", ".join(unit_set["units"].values()) for unit_set in sets]
    if len(asked) > 1:
        first.message = f"{listed(error.details['column'] for error in asked)} have no units."
    first.message += f" Likeliest: {spelt[0]}, as {sets[0]['reason']}."
    if len(asked) > 1 and len(spelt) > 1:
        first.message += f" Also common: {' or '.join(spelt[1:])}."
    first.details["unit_sets"] = sets
    return sets


def _sets_for(plan: Plan, fields: list[str]) -> list[UnitSet]:
    """Returns the different sets of units for these fields, each with its reason."""
    speed = _likeliest_speed(plan)
    time = _likeliest_time(plan)
    sets: list[UnitSet] = []
    for speed_unit in dict.fromkeys([speed.unit, *_REASONS]):
        every = {
            "time_unit": time.unit,
            "speed_unit": speed_unit,
            "position_unit": _POSITION_UNITS[speed_unit],
            "torque_unit": "N·m",
        }
        units = {name: unit for name, unit in every.items() if name in fields}
        if all(units != other["units"] for other in sets):
            sets.append({"units": units, "reason": _REASONS[speed_unit]})
    reasons = []
    if "speed_unit" in fields or "position_unit" in fields:
        reasons.append(speed.reason)
    if "time_unit" in fields:
        reasons.append(time.reason)
    sets[0]["reason"] = ", and as ".join(reasons) or "it is the usual unit of torque"
    return sets


def _likeliest_speed(plan: Plan) -> _Guess:
    """Guesses the speed's unit from the first rows. Where they are at rest, their size says nothing."""
    peak = max(map(abs, plan.motion.numbers), default=0) if plan.motion else 0
    if "position" in plan.columns and peak:
        if peak < 6.3:
            return _Guess("rad/s", "the angle starts within ±2π")
        return _Guess("rpm", "the angle goes beyond 2π")
    if plan.layout == "segments":
        return _Guess("rpm", "segments are mostly written in rpm")
    by_position = _guess_by_position(plan, peak)
    if by_position:
        return by_position
    if peak > 50:
        return _Guess("rpm", f"a speed of {peak:.4g} would be very fast in rad/s")
    if any(_ROBOT_WORDS.search(spaced(column.name)) for column in plan.columns.values()):
        return _Guess("rad/s", "the columns are named as in robot software, which logs SI units")
    if not peak:
        return _Guess("rpm", "most drives log it so; the first rows are at rest, and give no hint")
    if peak < 7:
        return _Guess("rad/s", f"the first speeds stay under {np.ceil(peak):.0f}, as a joint's do in rad/s")
    return _Guess("rpm", f"a speed of {peak:.4g} would be fast for a joint in rad/s")


def _guess_by_position(plan: Plan, peak: float) -> _Guess | None:
    """Guesses the speed's unit from how fast a position beside it changes."""
    rate = _rate_of_position(plan)
    if not (rate and plan.check):
        return None
    if plan.check.unit:
        rpm_per_unit = 60 * rate * plan.check.unit.size
        for speed_unit in _REASONS:
            if abs(rpm_per_unit * (conversion("rpm", speed_unit) or 0) - 1) < 0.15:
                return _Guess(speed_unit, "the speed then agrees with the position")
    if abs(rate - 1) >= 0.15:
        return None
    if max(map(abs, plan.check.column.numbers)) > 13 and peak > 13:
        return _Guess("deg/s", "the speed is the position's change per second, and both are too large for radians")
    return _Guess("rad/s", "the speed is the position's change per second, and both are of the size of radians")


def _rate_of_position(plan: Plan) -> float | None:
    """Returns the position's change per second for each unit of the speed, over the first rows."""
    if not (plan.check and "time" in plan.columns and "speed" in plan.columns) or plan.label:
        return None
    time = plan.columns["time"].numbers
    speed = plan.columns["speed"].numbers
    position = plan.check.column.numbers
    if not len(time) == len(speed) == len(position):
        return None
    seconds = plan.units["time"].size if "time" in plan.units else 1
    with np.errstate(all="ignore"):
        travel = np.trapezoid(np.abs(speed), time) * seconds
        return float(np.abs(np.diff(position)).sum() / travel) if travel > 0 else None


def _likeliest_time(plan: Plan) -> _Guess:
    column = plan.columns.get("time") or plan.columns.get("duration")
    if column is None or not column.is_whole:
        return _Guess("s", "the time has fractions")
    if "duration" in plan.columns:
        duration = float(median(column.numbers))
        return _Guess("s" if duration < 50 else "ms", f"a segment lasts about {duration:g}")
    step = float(median([step for step in np.diff(column.numbers) if step > 0] or [0]))
    reason = f"the time rises in whole steps of {step:g}"
    if step < 500:
        return _Guess("ms", reason)
    return _Guess("µs" if step < 5e5 else "ns", reason)
