"""The main bearing under external loads.

W1 is the radial force, at l1 from the bearing's mid-span and l2 from the far bearing. W2 is the axial force, at l3
from the axis. a and b are the catalog's bearing dimensions.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.records import FULL, Array
from rvselect.mechanics.selection.checks.rule import Case, Outcome, within_rating
from rvselect.mechanics.selection.formulas import (
    allowable_moment,
    bearing_life_hours,
    dynamic_bearing_load,
    static_bearing_load,
)
from rvselect.mechanics.selection.ratings import Catalog, Mask
from rvselect.mechanics.selection.request import DEFAULT_STATIC_SAFETY, EmergencyStop, ExternalLoad

# Where a reducer's moment-thrust diagram is not known, it may cut off the corner above these shares of the two ratings.
CORNER_THRUST = 0.3
CORNER_MOMENT = 0.6
DIAGRAM = ("thrust_at_max_moment_n", "moment_at_max_thrust_nm")
PITCH = "bearing_pitch_diameter_mm"
DYNAMIC = "bearing_dynamic_rating_n"
STATIC = "bearing_static_rating_n"


@dataclass(frozen=True, eq=False)
class Resultant:
    """Several loads as one. Their moments add up as magnitudes, which is the worst case."""

    radial: float
    axial: float
    l1: Array
    l2: Array
    l3: float
    extra_moment: float
    l1_ratings: tuple[str, ...]
    l2_ratings: tuple[str, ...]

    @classmethod
    def of(cls, loads: Sequence[ExternalLoad], catalog: Catalog) -> "Resultant":
        """Adds up loads, with l1 = l + b/2 − a and l2 = l1 + b/2, in mm. Source: [Nabtesco]."""
        a = catalog["bearing_a_mm"]
        b = catalog["bearing_b_mm"]
        radials = [load for load in loads if load.radial_n]
        radial = sum(abs(load.radial_n) for load in loads)
        axial = sum(abs(load.axial_n) for load in loads)
        l1 = np.zeros(len(catalog))
        for load in radials:
            arm = load.radial_offset_mm + (b / 2 - a if load.offset_from == "flange" else 0)
            l1 += abs(load.radial_n) / radial * np.abs(arm)
        l3 = sum(abs(load.axial_n * load.axial_offset_mm) for load in loads) / axial if axial else 0.0
        extra = sum(abs(load.moment_nm) for load in loads)
        if not radial:
            return cls(radial, axial, l1, l1, l3, extra, (), ())
        if any(load.offset_from == "flange" for load in radials):
            both = ("bearing_a_mm", "bearing_b_mm")
            return cls(radial, axial, l1, l1 + b / 2, l3, extra, both, both)
        return cls(radial, axial, l1, l1 + b / 2, l3, extra, (), ("bearing_b_mm",))

    def moment(self, arm: Array) -> Array:
        """Returns (W1·arm + W2·l3)/1000 + M, in N·m."""
        return (self.radial * arm + self.axial * self.l3) / 1000 + self.extra_moment


def main_bearing(case: Case) -> Iterator[Outcome]:
    """Checks tilt, moment, thrust, radial load and the output bearing, if the bearing carries a load."""
    known = case.request.bearing_loads_known
    if known and not case.loading.peak_loads:
        return
    catalog = case.catalog
    load = Resultant.of(case.loading.peak_loads, catalog)
    # An RV reducer's maker covers its bearing by the moment, so it gets these two checks only if it has their ratings.
    rated = catalog.traits["loads_hold_alone"] | ~(np.isnan(catalog[DYNAMIC]) & np.isnan(catalog[STATIC]))
    life = _bearing_life(case, load, rated)
    static = _bearing_static(case, load, rated)
    outcomes = [_tilt(case, load), _moment(case, load, ~np.isnan(life.utilisation + static.utilisation))]
    if load.axial or not known:
        outcomes.append(within_rating(case, "thrust", load.axial, "allowable_thrust_n"))
    if load.radial or not known:
        outcomes.append(within_rating(case, "radial", load.radial, "allowable_radial_n"))
    for outcome in (*outcomes, life, static):
        if not known:
            _unknown_unless_failing(case, outcome)
        if known or outcome.decides:
            yield outcome


def _unknown_unless_failing(case: Case, outcome: Outcome) -> Outcome:
    """Makes a check unknown, except where the loads that are known are already too much."""
    fails = outcome.utilisation > FULL * case.passing_share(outcome)
    outcome.utilisation = np.where(fails, outcome.utilisation, np.nan)
    outcome.value = np.where(fails, outcome.value, np.nan)
    return outcome


def _tilt(case: Case, load: Resultant) -> Outcome:
    """Checks θ = (W1·l1 + W2·l3)/(1000·moment rigidity), in arcmin. Source: [Nabtesco]."""
    limit = case.request.max_tilt_arcmin
    tilt = load.moment(load.l1) / case.catalog["moment_rigidity_nm_per_arcmin"]
    ratings = ("moment_rigidity_nm_per_arcmin", *load.l1_ratings)
    if limit is None:
        return Outcome("tilt", tilt, np.nan, 0 * tilt, ratings, (), {"load": load}, ~np.isnan(tilt), decides=False)
    return Outcome("tilt", tilt, limit, tilt / limit, ratings, terms={"load": load}, is_own_limit=True)


def _moment(case: Case, load: Resultant, bearing_checked: Mask) -> Outcome:
    """Checks that Mc = (W1·l2 + W2·l3)/1000, in N·m, is within what the thrust leaves. Source: [Nabtesco]."""
    catalog = case.catalog
    thrust = load.axial
    moment = load.moment(load.l2)
    whole = catalog["allowable_moment_nm"]
    max_thrust = catalog["allowable_thrust_n"]
    passing = FULL * case.request.usable_share
    if not thrust:
        terms = {"load": load, "doubtful": False}
        return Outcome("moment", moment, whole, moment / whole, ("allowable_moment_nm", *load.l2_ratings), terms=terms)
    knee, floor = (catalog[rating] for rating in DIAGRAM)
    reduced = allowable_moment(thrust, whole, max_thrust, knee, floor)
    has_diagram = ~np.isnan(reduced)
    no_knee = np.isnan(knee)
    no_floor = np.isnan(floor)
    limit = np.where(has_diagram, reduced, whole)
    utilisation = moment / limit

    # Each test is written as "known to be clear", so that an unknown rating leaves the doubt.
    clear_of_corner = (thrust <= np.where(no_knee, CORNER_THRUST * max_thrust, knee)) | (
        moment <= np.where(no_floor, CORNER_MOMENT * whole, floor)
    )
    clear_together = bearing_checked | (utilisation + thrust / max_thrust <= passing)
    clear = np.where(catalog.traits["loads_hold_alone"], clear_together, clear_of_corner)
    doubtful = ~(clear | has_diagram) & (utilisation <= passing)
    ratings = ("allowable_moment_nm", *load.l2_ratings, "allowable_thrust_n")
    also = [(~no_knee, DIAGRAM[:1]), (~no_floor, DIAGRAM[1:])]
    terms = {"load": load, "doubtful": doubtful}
    return Outcome("moment", moment, limit, np.where(doubtful, np.nan, utilisation), ratings, also, terms)


def _bearing_life(case: Case, peak: Resultant, rated: Mask) -> Outcome:
    """Checks the output bearing's life, under the mean of each load."""
    catalog = case.catalog
    request = case.request
    exponent = catalog["bearing_kind"]
    radial, axial, moment = (np.full(len(catalog), x) for x in (peak.radial, peak.axial, peak.moment(peak.l1)))
    for power, loads in (case.loading.mean_loads or {}).items():
        mean = Resultant.of(loads, catalog)
        reducers = exponent == power
        radial[reducers] = mean.radial
        axial[reducers] = mean.axial
        moment[reducers] = mean.moment(mean.l1)[reducers]
    load, by_thrust = dynamic_bearing_load(radial, axial, moment, catalog[PITCH])
    hours = bearing_life_hours(request.bearing_load_factor * load, case.duty.mean_speed_rpm, catalog[DYNAMIC], exponent)
    hours[np.isnan(exponent)] = np.nan  # 1 to the power of NaN is 1
    required = request.required_life_h
    ratings = ("bearing_kind", PITCH, DYNAMIC, *peak.l1_ratings)
    terms = {"radial": radial, "axial": axial, "moment": moment, "load": load, "by_thrust": by_thrust}
    return Outcome("bearing_life", hours, required, required / hours, ratings, (), terms, rated)


def _bearing_static(case: Case, peak: Resultant, rated: Mask) -> Outcome:
    """Checks fs = C0/P0 at the peak loads. Source: [HarmonicDrive], equations 3.21 to 3.31."""
    moment = peak.moment(peak.l1)
    least = case.request.min_static_safety
    safety = case.catalog[STATIC] / static_bearing_load(peak.radial, peak.axial, moment, case.catalog[PITCH])
    terms = {"radial": peak.radial, "axial": peak.axial, "moment": moment}
    ratings = (PITCH, STATIC, *peak.l1_ratings)
    is_typed = least != DEFAULT_STATIC_SAFETY
    return Outcome("bearing_static", safety, least, least / safety, ratings, (), terms, rated, is_own_limit=is_typed)


def emergency_moment(case: Case, stop: EmergencyStop) -> Outcome:
    """Checks Mem ≤ the momentary moment. With no such rating, it passes up to the allowable moment, and no further."""
    catalog = case.catalog
    moment = np.full(len(catalog), abs(stop.moment_nm or 0.0))
    ratings: tuple[str, ...] = ()
    if stop.flange_moment_nm or stop.radial_n:
        own = ExternalLoad(stop.radial_n or 0.0, moment_nm=stop.flange_moment_nm or 0.0)
        load = Resultant.of((own, *case.loading.steady_loads), catalog)
        moment = np.maximum(moment, load.moment(load.l2))
        ratings = load.l2_ratings
    momentary = catalog["momentary_moment_nm"]
    allowable = catalog["allowable_moment_nm"]
    stands_in = np.isnan(momentary) & (moment <= FULL * case.request.usable_share * allowable)
    limit = np.where(stands_in, allowable, momentary)
    also = [(stands_in, ("allowable_moment_nm",)), (~stands_in, ("momentary_moment_nm",))]
    outcome = Outcome("emergency_moment", moment, limit, moment / limit, ratings, also, {"stands_in": stands_in})
    return outcome if case.request.bearing_loads_known else _unknown_unless_failing(case, outcome)
