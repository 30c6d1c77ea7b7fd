"""The motor's checks, at each reducer's chosen ratio. `Drives.uses` has their formulas."""

from collections.abc import Iterator

import numpy as np

from rvselect.mechanics.records import FULL
from rvselect.mechanics.selection.checks.rule import Case, Outcome
from rvselect.mechanics.selection.matching import Match
from rvselect.mechanics.selection.ratings import Mask

MOTOR_RATINGS_BY_CHECK = {
    "motor_speed": ("max_speed_rpm",),
    "motor_torque": ("peak_torque_nm", "rated_torque_nm", "rotor_inertia_kgm2"),
    "motor_curve": ("peak_torque_nm", "rated_torque_nm", "rated_speed_rpm", "max_speed_rpm", "rotor_inertia_kgm2"),
    "motor_holding": ("rated_torque_nm",),
    "inertia_ratio": ("rotor_inertia_kgm2",),
    "motor_brake": ("brake_torque_nm",),
}
"""The ratings of a motor that each check needs."""


def motor(case: Case) -> Iterator[Outcome]:
    """Checks the motor's speed, torque, curve, holding torque, inertia ratio and brake."""
    match = case.match
    if match is None:
        return
    listed = _listed_figures(case, match)
    of_torque = [(known, (name,)) for name, known in listed.items()]
    of_inertia = [(known, names) for known, names in of_torque if names == ("input_inertia_kgm2",)]
    also = {"motor_torque": of_torque, "motor_curve": of_torque, "inertia_ratio": of_inertia}
    for name, use in match.drives.uses.items():
        yield Outcome(
            name,
            use.value[match.chosen],
            use.limit[match.chosen],
            use.utilisation[match.chosen],
            ratings=("ratios",),
            also=also.get(name, ()),
            is_own_limit=use.is_own_limit,
            motor_ratings=MOTOR_RATINGS_BY_CHECK[name],
        )


def _listed_figures(case: Case, match: Match) -> dict[str, Mask]:
    """Returns, for each figure of the catalog that enters the motor's torque, the reducers that have it.

    One that the catalog lacks is assumed, with a finding, and so does not leave a check unknown.
    """
    fitting = match.drives.fitting
    columns = {"no_load_starting_torque_nm": case.catalog["no_load_starting_torque_nm"]}
    if fitting.reducer_efficiency is None:
        columns["startup_efficiency_pct"] = case.catalog["startup_efficiency_pct"]
    if fitting.reducer_input_inertia_kgm2 is None:
        columns["input_inertia_kgm2"] = match.drives.gearings.catalog_inertia_kgm2[match.chosen]
    return {name: ~np.isnan(column) for name, column in columns.items()}


def centre_gear(case: Case) -> Iterator[Outcome]:
    """Leaves a reducer incomplete while its centre gear is not given. If none would do, the motor's checks fail it."""
    match = case.match
    if match is not None:
        applies = match.lacks_centre_gear & (match.drives.load[match.chosen] <= FULL)
        yield Outcome("centre_gear", np.nan, np.nan, np.full(len(case.catalog), np.nan), (), applies=applies)
