"""Which reducers and which motors a request considers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rvselect.errors import InputError, nearest
from rvselect.mechanics.records import FULL, Finding
from rvselect.mechanics.selection.families import FAMILIES
from rvselect.mechanics.selection.ratings import Catalog, Mask, Motors, Products
from rvselect.mechanics.selection.request import Filters, MotorSearch

NAME_FILTERS = {"models": "model", "series": "series", "makers": "maker", "families": "family"}
SIZE_FILTERS = {
    "min_bore_mm": ("hollow_bore_mm", np.greater_equal),
    "max_mass_kg": ("mass_kg", np.less_equal),
    "max_diameter_mm": ("outer_diameter_mm", np.less_equal),
}
RATIO_TOLERANCE = 0.01
BASIC_MOTOR_RATINGS = ("max_speed_rpm", "peak_torque_nm", "rated_torque_nm", "rotor_inertia_kgm2")
"""A search leaves out a motor that lacks one of these."""


def having_name(products: Products, key: str, names: Sequence[str]) -> Mask:
    """Returns the rows with one of these names, in any letter case, or all rows if there are no names."""
    chosen = np.full(len(products), not names)
    for name in names:
        chosen[products.units_named[key].get(name.casefold(), [])] = True
    return chosen


def named(products: Products, key: str, names: Sequence[str], field: str) -> Mask:
    """Returns the rows of `having_name`, and refuses a name that is unknown or retired."""
    names = list(dict.fromkeys(names))
    for name in names:
        numbers = products.units_named[key].get(name.casefold())
        if numbers is None and not (key == "family" and name.casefold() in FAMILIES):
            close = nearest(name, {row.get(key) or "" for row in products.rows})
            hint = f" The nearest is '{close}'." if close else ""
            raise InputError(f"Unknown {key} '{name}'.{hint}", field)
        if numbers and key == "model" and products.retired[numbers].all():
            raise InputError(f"{name} is retired, and takes no part in selections.", field)
    return having_name(products, key, names)


def number_of(products: Products, model: str, field: str = "model") -> int:
    """Returns the row number of a current model."""
    return int(named(products, "model", [model], field).argmax())


def is_near_ratio(ratio: ArrayLike, wanted: float) -> Mask:
    """Tells whether a catalog's ratio counts as the one that is wanted."""
    return np.abs(np.subtract(ratio, wanted)) <= FULL * RATIO_TOLERANCE * wanted


def allowed_ratios(catalog: Catalog, filters: Filters) -> Mask:
    """Returns, in the shape of `catalog.ratios`, the ratios that the filter allows."""
    if filters.ratio is None:
        return np.ones(catalog.ratios.shape, dtype=bool)
    return is_near_ratio(catalog.ratios, filters.ratio)


def considered(catalog: Catalog, filters: Filters) -> tuple[Mask, list[Finding]]:
    """Returns the current reducers that meet the filters, and findings on those that were left out unexpectedly."""
    chosen = ~catalog.retired
    findings = []
    for field, key in NAME_FILTERS.items():
        if names := getattr(filters, field):
            chosen &= named(catalog, key, names, f"filters.{field}")
    for field, (rating, within) in SIZE_FILTERS.items():
        if bound := getattr(filters, field):
            if unknown := np.count_nonzero(chosen & np.isnan(catalog[rating])):
                findings.append(Finding("size_unknown", "note", {"rating": rating, "reducers": unknown}))
            chosen &= within(catalog[rating], bound)
    if filters.ratio is not None:
        offered = np.unique(catalog.ratios[chosen])
        chosen &= allowed_ratios(catalog, filters).any(axis=1)
        neighbours = [*offered[offered < filters.ratio][-1:], *offered[offered > filters.ratio][:1]]
        if neighbours and not chosen.any():
            findings.append(Finding("ratio_not_offered", "caution", {"ratio": filters.ratio, "nearest": neighbours}))
    return chosen, findings


def searched_motors(motors: Motors, search: MotorSearch) -> tuple[Mask, list[Finding]]:
    """Returns the current motors that a search tries, and findings on those left out for want of a figure."""
    chosen = ~motors.retired
    chosen &= named(motors, "maker", search.makers, "motor.search.makers")
    chosen &= named(motors, "series", search.series, "motor.search.series")
    fits = np.ones(len(motors), dtype=bool)
    needed = list(BASIC_MOTOR_RATINGS)
    if search.voltage_v is not None:
        needed.append("voltage_v")
        fits &= motors["voltage_v"] == search.voltage_v
    if search.max_flange_mm is not None:
        needed.append("flange_mm")
        fits &= motors["flange_mm"] <= search.max_flange_mm
    findings = []
    for rating in needed:
        unknown = chosen & np.isnan(motors[rating])
        if unknown.any():
            findings.append(Finding("motors_left_out", "note", {"rating": rating, "motors": int(unknown.sum())}))
        chosen &= ~unknown
    if findings and not chosen.any():
        lacking = " or ".join(f"`{finding.values['rating']}`" for finding in findings)
        raise InputError(f"Every motor that meets this search lacks its {lacking} in the catalog.", "motor.search")
    if not (chosen & fits).any():
        raise _no_motor_error(motors, chosen, search)
    return chosen & fits, findings


def _no_motor_error(motors: Motors, on_offer: Mask, search: MotorSearch) -> InputError:
    """Returns the error for a search that no motor meets, with what is on offer."""
    if not on_offer.any():
        return InputError("No motor in the catalog meets this search.", "motor.search")
    if search.voltage_v is not None:
        voltages = np.unique(motors["voltage_v"][on_offer])
        if search.voltage_v not in voltages:
            listed = ", ".join(f"{voltage:g}" for voltage in voltages)
            return InputError(f"No motor has this voltage. On offer: {listed} V.", "motor.search.voltage_v")
        on_offer = on_offer & (motors["voltage_v"] == search.voltage_v)
    smallest = motors["flange_mm"][on_offer].min()
    return InputError(f"No motor is this small. The smallest flange is {smallest:g} mm.", "motor.search.max_flange_mm")
