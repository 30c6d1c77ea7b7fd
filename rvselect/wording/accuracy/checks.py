"""The title, formula and note of each check of a unit."""

from dataclasses import replace
from typing import TYPE_CHECKING

from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Check

if TYPE_CHECKING:
    from rvselect.mechanics.accuracy.behaviour import Behaviour
    from rvselect.mechanics.accuracy.loaded import Model


def worded_check(check: Check, model: "Model", unit: "Behaviour") -> Check:
    """Returns one of the unit's checks with its title, its note, and its formula with the numbers put in."""
    title, formula, note = _words(check.name, model, unit)
    if check.value is not None:
        formula = f"{formula} = {figure(check.value)} {check.unit}"
    elif unit.unconverged_solves:
        note = "A solve did not converge."
    return replace(check, title=title, formula=formula, note=note)


def _words(name: str, model: "Model", unit: "Behaviour") -> tuple[str, str, str]:
    """Returns the title, the formula up to its result, and the note of the check of this name."""
    if name == "lost_motion":
        light = figure(0.03 * model.torque_nm)
        forward, reverse = map(figure, unit.light_load_lags_arcmin)
        twist = unit.added_twist_arcmin
        worst = figure(unit.max_lost_motion_arcmin + twist)
        return (
            "Lost motion",
            f"mean α(+{light} N·m) − mean α(−{light} N·m) + twist = {forward} − ({reverse}) + {figure(twist)}",
            f"The twist is that of gears, cranks and carrier. At the worst angle the sum is {worst} arcmin.",
        )
    if name == "transmission_error":
        most = figure(unit.lag_arcmin.max(), 5)
        least = figure(unit.lag_arcmin.min(), 5)
        return (
            "Transmission error",
            f"max α − min α at {figure(model.torque_nm)} N·m = {most} − {least}",
            f"{figure(60 * unit.transmission_error_arcmin, 3)} arcsec, over an output turn.",
        )
    jam_note = "Above the cap the unit counts as jammed."
    if name == "preload":
        kb = model.bearing_stiffness_n_per_mm
        formula = f"kb·max(|d| − c) with no torque = {figure(kb)} × {figure(unit.preload_n / kb)}"
        return "Bearing preload", formula, jam_note
    return "Pin interference", "the largest pin compression with no torque", jam_note
