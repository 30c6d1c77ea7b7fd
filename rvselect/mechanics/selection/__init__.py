"""Which catalog reducer lasts under a duty, and why. docs/selecting.md has the method."""

from rvselect.mechanics.selection.answer import Answer, Candidate
from rvselect.mechanics.selection.duty import Cycle, Duty, reduce_cycle
from rvselect.mechanics.selection.formulas import life_hours, required_rated_torque, resonance_hz, windup_arcmin
from rvselect.mechanics.selection.mechanism import Body, Mechanism
from rvselect.mechanics.selection.motion import Move
from rvselect.mechanics.selection.public import mechanism_loads, select
from rvselect.mechanics.selection.ratings import Catalog
from rvselect.mechanics.selection.request import EmergencyStop, ExternalLoad, Filters, Motor, MotorSearch, Request

__all__ = [
    "Answer",
    "Body",
    "Candidate",
    "Catalog",
    "Cycle",
    "Duty",
    "EmergencyStop",
    "ExternalLoad",
    "Filters",
    "Mechanism",
    "Motor",
    "MotorSearch",
    "Move",
    "Request",
    "life_hours",
    "mechanism_loads",
    "reduce_cycle",
    "required_rated_torque",
    "resonance_hz",
    "select",
    "windup_arcmin",
]
