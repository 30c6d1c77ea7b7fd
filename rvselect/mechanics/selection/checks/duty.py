"""Life, torque, speed and emergency stops. Source: [Nabtesco]; [HarmonicDrive]."""

from collections.abc import Iterator

import numpy as np

from rvselect.mechanics.selection.checks.bearing import emergency_moment
from rvselect.mechanics.selection.checks.rule import Case, Outcome, within_rating
from rvselect.mechanics.selection.families import FAMILIES
from rvselect.mechanics.selection.formulas import life_hours

RATED = ("rated_torque_nm", "rated_speed_rpm", "rated_life_h")


def life(case: Case) -> Iterator[Outcome]:
    """Checks the gear's life. A duty with no torque at all, as from a dead channel in a log, proves nothing."""
    required = case.request.required_life_h
    catalog = case.catalog
    torque, speed, hours = (catalog[rating] for rating in RATED)
    hours = life_hours(
        case.mean_torque_nm, case.duty.mean_speed_rpm, torque, speed, hours, catalog.traits["life_exponent"]
    )
    if not case.duty.peak_torque_nm:
        hours = np.full(len(catalog), np.nan)
    yield Outcome("life", hours, required, required / hours, RATED)


def torque_and_speed(case: Case) -> Iterator[Outcome]:
    """Checks the duty's mean and peak torque and speed."""
    duty = case.duty
    catalog = case.catalog
    limited = catalog.traits["limits_mean_torque"] | ~np.isnan(catalog["max_mean_torque_nm"])
    yield within_rating(case, "mean_torque", case.mean_torque_nm, "max_mean_torque_nm", limited)
    yield within_rating(case, "start_stop_torque", duty.peak_torque_nm, "start_stop_torque_nm")
    yield within_rating(case, "peak_speed", duty.peak_speed_rpm, "max_speed_rpm")
    yield within_rating(case, "mean_speed", duty.mean_speed_rpm, "max_mean_speed_rpm")


def emergency_stop(case: Case) -> Iterator[Outcome]:
    """Checks an emergency stop's torque, its moment, and how often it may happen."""
    stop = case.request.emergency_stop
    catalog = case.catalog
    if stop is None:
        return
    torque = abs(stop.torque_nm)
    yield within_rating(case, "emergency_torque", torque, "momentary_torque_nm")
    if stop.moment_nm or stop.flange_moment_nm or stop.radial_n:
        yield emergency_moment(case, stop)
    if not (stop.speed_rpm and stop.duration_s):
        return
    turns = abs(stop.speed_rpm) / 60 * stop.duration_s
    rules = [family.stops for family in FAMILIES.values()]
    allowed = catalog.family_index.choose([rule.count(catalog.columns, torque, turns) for rule in rules])
    expected = 1 if stop.count is None else stop.count
    ratings = [(catalog.family_index == index, rule.ratings) for index, rule in enumerate(rules)]
    yield Outcome("emergency_count", expected, allowed, expected / allowed, (), ratings)
