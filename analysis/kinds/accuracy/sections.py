"""The sections that the three accuracy documents share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.kinds.accuracy.inputs import FRAME, NOMINAL, ReducerInputSerializer
from analysis.kinds.accuracy.records import (
    AccuracyResult,
    ReducerInput,
    by_name,
)
from analysis.kinds.design.geometry import geometry_facts
from analysis.reports.document import Block, Fact, Facts, Note, Section
from rvselect.mechanics.accuracy.stiffness import DISC_SHARE, STRIBECK
from rvselect.mechanics.design.bearings import ROLLER_LENGTH, ROLLERS
from rvselect.mechanics.design.cycloid import GROOVE_FACTOR
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Array

# Each figure's label and unit.
METRICS = {
    "lost_motion_arcmin": ("Lost motion", "arcmin"),
    "transmission_error_arcmin": ("Transmission error", "arcmin"),
    "preload_n": ("Bearing preload", "N"),
    "mean_lag_arcmin": ("Mean lag", "arcmin"),
}
SOURCES = [
    "Loaded model: least elastic energy of both discs on one-sided pin springs and on crank bearings with clearance, "
    "every crank driven, linearised about the nominal geometry.",
    "Default stiffnesses: Palmgren's law for steel in line contact and Stribeck's roller load, as secants at the rated "
    "torque.",
    "Gears, cranks and carrier: shafts in torsion, and beams in bending and shear, in series with the loaded model.",
]


def sources(result: AccuracyResult) -> list[str]:
    """Returns where the models come from. A result of the first format had no added twist."""
    return SOURCES if "added_twist_arcmin" in result else SOURCES[:2]


def twist_of(result: AccuracyResult) -> float:
    """Returns what is added to the loaded model's lost motion before it is judged."""
    return result.get("added_twist_arcmin") or 0.0


def judged(result: AccuracyResult, name: str, value: Any) -> Any:
    """Returns a figure as it is judged: lost motion with the added twist, and any other as it is."""
    return value + twist_of(result) if name == "lost_motion_arcmin" and value is not None else value


def twist_note(result: AccuracyResult) -> list[Block]:
    """Returns a note on how much of the lost motion is twist, if any is."""
    text = f"Lost motion includes {figure(twist_of(result), 3)} arcmin of twist in gears, cranks and carrier."
    return [Note(text)] if twist_of(result) else []


def numbers(values: Any) -> Array:
    """Returns a stored list as an array, with NaN where it has no number."""
    return np.array(values, dtype=float)


def tidy(value: float | None, decimals: int) -> float | None:
    """Rounds away the digits that lie below what the solver resolves."""
    return None if value is None else round(value, decimals) + 0.0


def percent(share: float | None, decimals: int = 4) -> float | None:
    """Returns a share in per cent, rounded. Unknown stays unknown."""
    return None if share is None else tidy(100 * share, decimals)


def small(value: float, unit: str = "mm") -> float:
    """Returns a length in µm, as deviations are shown. An angle stays in arcmin."""
    return round(value * 1000, 6) + 0.0 if unit == "mm" else value


def small_unit(unit: str) -> str:
    """Returns the unit that `small` gives its value in."""
    return {"mm": "µm", "deg": "°"}.get(unit, unit)


def inputs_section(
    resolved: ReducerInput, result: AccuracyResult, own: Sequence[Block], settings: Sequence[Fact] = ()
) -> Section:
    """Returns a kind's `own` blocks and `settings` together with the unit, its limits and its geometry."""
    fields = ReducerInputSerializer().fields
    unit = [
        Fact("Rated output torque T", resolved["output_torque_nm"], "N·m", digits=6),
        *(Fact(str(fields[name].label), small(by_name(resolved)[name]), "µm") for name in NOMINAL),
        _stiffness_fact(resolved, "pin_stiffness_n_per_mm", "Pin stiffness kp"),
        _stiffness_fact(resolved, "bearing_stiffness_n_per_mm", "Bearing stiffness kb"),
        *(
            Fact(
                str(fields[name].label),
                by_name(resolved)[name],
                getattr(fields[name], "unit", ""),
                "estimated" if name in resolved["estimates"] else "as given",
            )
            for name in FRAME
            if name in resolved
        ),
    ]
    if "disc_wall" in resolved:
        unit.append(Fact(str(fields["disc_wall"].label), resolved["disc_wall"], "× Rp"))
    run = [
        *settings,
        Fact("Crank angles per turn", resolved["crank_angles"]),
        Fact("Solves", result["solves"]),
        Fact("Solves that did not converge", result["unconverged_solves"]),
    ]
    shared = [Facts(unit, "Load, clearances and stiffnesses"), _limit_facts(resolved)]
    return Section("Inputs", [*own, *shared, geometry_facts(resolved["geometry"]), Facts(run, "Calculation")])


def _stiffness_fact(resolved: ReducerInput, name: str, label: str) -> Fact:
    """Returns a stiffness, with its formula if it was estimated."""
    if not (spring := resolved["estimates"].get(name)):
        return Fact(label, by_name(resolved)[name], "N/mm", "as given")
    force = figure(spring["force_n"])
    width = figure(resolved["geometry"]["disc_width_mm"])
    law = f"3.84e-5 × {force}^0.9" if "pin" in name else f"2 × 3.84e-5 × ({STRIBECK} × {force}/{ROLLERS})^0.9"
    if "crank_span_mm" in resolved:  # Results of the first format had rigid grooves, and rollers as long as B.
        if "pin" in name:
            law = f"{GROOVE_FACTOR} × {law}"
        else:
            width = f"({ROLLER_LENGTH} × {width})"
    note = (
        f"estimated: {force} N/δ, with δ = {law}/{width}^0.8 = {figure(spring['deflection_mm'])} mm, "
        f"for {DISC_SHARE}·T on one disc"
    )
    return Fact(label, by_name(resolved)[name], "N/mm", note)


def _limit_facts(resolved: ReducerInput) -> Facts:
    """Returns the limits, each with what it rests on."""
    limits = resolved["limits"]

    def basis(name: str, peak: str) -> str:
        share = f"{figure(percent(limits['preload_share']))} % of the {peak} at rated torque in a unit with no errors"
        return share if name in resolved["default_limits"] else "as given"

    return Facts(
        [
            Fact("Lost motion", limits["lost_motion_arcmin"], "arcmin", "at ±3 % of rated torque, mean over a turn"),
            Fact("Transmission error", limits["transmission_error_arcmin"], "arcmin", "peak to peak at rated torque"),
            Fact("Bearing preload", limits["preload_n"], "N", basis("preload_n", "peak bearing force")),
            Fact(
                "Pin interference",
                small(limits["pin_interference_mm"]),
                "µm",
                basis("pin_interference_mm", "peak pin compression"),
                digits=3,
            ),
        ],
        "Limits",
    )
