"""A made-up unit with round ratings, so that expected values can be worked out by hand, and the starter catalog."""

import csv
from functools import cache
from pathlib import Path

from rvselect.mechanics.selection import Catalog, Cycle, Request, select
from rvselect.mechanics.selection.ratings import MOTOR_RATINGS, RATINGS

UNIT = {
    "model": "A",
    "maker": "Maker",
    "series": "S",
    "family": "rv",
    "ratios": [50, 100, 150],
    "input_inertia_kgm2": [3e-4, 2e-4, 1e-4],
    "rated_torque_nm": 1000,
    "rated_speed_rpm": 15,
    "rated_life_h": 6000,
    "start_stop_torque_nm": 2500,
    "momentary_torque_nm": 5000,
    "max_speed_rpm": 50,
    "max_mean_speed_rpm": 40,
    "backlash_arcmin": 1,
    "lost_motion_arcmin": 1,
    "torsional_rigidity_nm_per_arcmin": 200,
    "moment_rigidity_nm_per_arcmin": 1000,
    "allowable_moment_nm": 2000,
    "momentary_moment_nm": 4000,
    "allowable_thrust_n": 10000,
    "allowable_radial_n": 12000,
    "bearing_a_mm": 30,
    "bearing_b_mm": 160,
    "pins": 40,
    "startup_efficiency_pct": 80,
    "no_load_starting_torque_nm": 0,
    "mass_kg": 10,
    "outer_diameter_mm": 200,
    "unconfirmed": [],
}
STRAIN_WAVE = {
    "family": "strain_wave",
    "ratios": [100],
    "max_mean_torque_nm": 800,
    "bearing_a_mm": -15,
    "bearing_b_mm": 0,
}
WITH_BEARING = STRAIN_WAVE | {
    "bearing_kind": "cross_roller",
    "bearing_pitch_diameter_mm": 200,
    "bearing_dynamic_rating_n": 60_000,
    "bearing_static_rating_n": 90_000,
}
STEADY = Cycle.from_segments([1], [15], [500], [15])


def answer_for(units=({},), cycle=STEADY, motors=(), **request):
    return select(Request(cycle, **request), Catalog.from_rows(({**UNIT, **unit} for unit in units), motors))


def rate(unit=None, **request):
    return answer_for([unit or {}], **request).candidates[0]


def check(candidate, name):
    (found,) = (check for check in candidate.checks if check.name == name)
    return found


def codes(answer):
    return [finding.code for finding in answer.findings]


@cache
def starter_catalog():
    rows = starter_rows("reducers", RATINGS)
    for row in rows:
        row |= {name: [float(x) for x in row[name].split()] for name in ("ratios", "input_inertia_kgm2")}
    return Catalog.from_rows(rows, starter_rows("motors", MOTOR_RATINGS))


def starter_rows(name, ratings):
    with (Path(__file__).parents[4] / f"fixtures/{name}.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        row |= {name: float(row[name]) if row[name] else None for name in ratings}
        row["unconfirmed"] = row["unconfirmed"].split()
    return rows


def rate_model(model, cycle=STEADY, **request):
    catalog = Catalog.from_rows([starter_catalog().row_of[model]], starter_catalog().motor_rows)
    return select(Request(cycle, **request), catalog).candidates[0]
