"""Tells the axes that slide from those that turn. A log in SI units gives m and N as it does rad and N·m."""

import re

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.columns import FileColumn
from rvselect.tables.meaning.plan import Plan
from rvselect.tables.names import spaced

_LINEAR = {"position": "length", "speed": "linear speed", "torque": "force"}
_SLIDES = re.compile(
    r"\b(slid(e|er|ing)|prismatic|lin|linear|rail|track|gantry|carriage|quill|stroke|telescop\w+|elevator|plunger"
    r"|translat\w+|torso lift|lift column|schlitten|linearachse|hubachse)\b|直线|直動|滑台|导轨|升降"
)
_MAY_SLIDE = re.compile(r"\b((?<!shoulder )lift|finger|gripper|jaw|extend|extension|height|vertical|[xyz])\b")
_TURNS = re.compile(r"\b(rot|rotat\w+|revolute|roll|pitch|yaw|pan|tilt|swing|hip|knee|ankle|shoulder|elbow|wrist)\b")


def sliding_error() -> InputError:
    """Returns the reason why an axis that slides has no duty."""
    return InputError("This axis slides, so its log holds a force and no torque for a reducer.", "file", slides=True)


def has_linear_units(plan: Plan) -> bool:
    """Returns whether the file itself gives the axis's motion as a length, or its load as a force."""
    return any(_is_linear(plan.columns[role], role) for role in _LINEAR if role in plan.columns)


def _is_linear(column: FileColumn, role: str) -> bool:
    return bool(column.unit) and column.unit_of(_LINEAR[role]) is not None


def sliding_findings(plan: Plan, axis: str) -> list[Finding]:
    """Returns a finding if an axis may slide: it is read in SI units that the file does not write, and is named so."""
    is_si = any(unit.name in ("rad", "rad/s") for unit in plan.units.values())
    signals = [plan.columns[role] for role in _LINEAR if role in plan.columns]
    if not is_si or any(column.unit and not column.unit_is_defined for column in signals):
        return []
    words = spaced(" ".join([axis, *(column.name for column in signals)]))
    positions = [column for column in plan.free() if column.role == "position" and plan.axes.get(column) == plan.axis]
    values = {"axis": axis, "column": plan.columns["torque"].label}
    if _SLIDES.search(words) or (plan.axis and any(_is_linear(column, "position") for column in positions)):
        return [Finding("may_slide", "danger", values)]
    if _MAY_SLIDE.search(words) and not _TURNS.search(words):
        return [Finding("may_slide", "caution", values)]
    return []
