"""The checks. A new one is a function that yields an `Outcome` when the request gives its inputs, named in `RULES`.

Its words are an entry of the same name in `rvselect.wording.selection.checks`.
"""

from rvselect.mechanics.selection.checks import bearing, drive, duty, precision

RULES = (
    duty.life,
    duty.torque_and_speed,
    duty.emergency_stop,
    bearing.main_bearing,
    precision.windup,
    precision.resonance,
    precision.play,
    drive.motor,
    drive.centre_gear,
)
