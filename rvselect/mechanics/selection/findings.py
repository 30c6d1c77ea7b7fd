"""What the reader of a selection should know beside the checks: of the request, and of one reducer and its motor."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from rvselect.mechanics.records import FULL, Array, Finding
from rvselect.mechanics.selection.assessment import Assessment
from rvselect.mechanics.selection.duty import MOVING_SHARE, RAD_PER_S, Cycle, duty_of
from rvselect.mechanics.selection.filters import SIZE_FILTERS, allowed_ratios
from rvselect.mechanics.selection.instants import standstill_of
from rvselect.mechanics.selection.matching import Match
from rvselect.mechanics.selection.mechanism import MechanismFigures
from rvselect.mechanics.selection.motor import ASSUMED_EFFICIENCY
from rvselect.mechanics.selection.request import (
    DEFAULT_BEARING_LOAD_FACTOR,
    DEFAULT_STATIC_SAFETY,
    USUAL_INERTIA_RATIO,
    Motor,
    Request,
)
from rvselect.mechanics.selection.speeds import LONG_RUN_S, Speeds

# These thresholds are our choice.
SMALL_SWING_DEG = 10
THIN_MARGIN = 0.05
LOW_RESONANCE_HZ = 10
CURVE_SLACK = 1.25
LOADED_SPEED_SHARE = 0.4
"""RV-N reducers list a limit for the mean speed too, at 0.39 to 0.52 of that for the peak."""

RANKED_RATINGS = {"mass": "mass_kg", "diameter": "outer_diameter_mm"}


def stop_findings(request: Request, mechanisms: Sequence[MechanismFigures | None] = ()) -> Iterator[Finding]:
    """Yields doubts about a typed emergency stop. `mechanisms` has an item for each duty, if any is a mechanism.

    A stop of the inertia J from ω in the time t takes J·ω/t, and the load's weight besides. Source: derived here.
    """
    stop = request.emergency_stop
    if stop is None:
        return
    unbalanced = any(figures.unbalance_kgm or figures.couple_unbalance_kgm2 for figures in mechanisms if figures)
    if unbalanced and not stop.speed_rpm and stop.moment_nm is None:
        yield Finding("stop_loads_unchecked", "caution")

    deceleration = stop.speed_rpm * RAD_PER_S / stop.duration_s if stop.speed_rpm and stop.duration_s else 0.0
    worst_held = request.worst_case.holding_torque_nm if request.worst_case else 0.0
    needs = []
    for number, (_, cycle) in enumerate(request.cycle.parts):
        figures = mechanisms[number] if mechanisms else None
        inertia = figures.inertia_kgm2 if figures else request.load_inertia_kgm2 or 0.0
        static = figures.static_torque_nm if figures else max(standstill_of(cycle).dwell_nm, worst_held)
        needs.append((inertia * deceleration + static, static))
    needed, static = max(needs)
    if needed > 1.01 * stop.torque_nm:
        values = {"given_nm": stop.torque_nm, "needed_nm": needed, "static_nm": static}
        yield Finding("stop_torque_low", "caution", values)


class SelectionFindings:
    """Gives an assessment's findings: those of the request, and those of one reducer after another."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self.case = assessment.case
        self.request = assessment.case.request
        self.catalog = assessment.case.catalog
        self.speeds = [Speeds(cycle) for _, cycle in self.request.cycle.parts]

    def of_request(self) -> Iterator[Finding]:
        """Yields the findings that hold whichever reducer is chosen."""
        duty = self.case.duty
        if not duty.peak_torque_nm:
            yield Finding("no_torque", "danger")
        elif not duty.mean_torque_nm:
            yield Finding("no_torque_in_motion", "caution")
        yield from self._small_swings()
        if not self.request.bearing_loads_known:
            yield Finding("bearing_loads_unknown", "caution")
        elif not self.case.loading.peak_loads:
            if self.request.max_tilt_arcmin:
                yield Finding("tilt_unchecked", "caution")
            if self._sets_bearing_factors:
                yield Finding("bearing_factors_unused", "note")
        if self.case.match:
            yield from self._of_motor_request(self.case.match)
        yield from self.assessment.considered[1]
        yield from self._half_filled()

    def of_reducer(self, reducer: int, unconfirmed: Sequence[str]) -> Iterator[Finding]:
        """Yields the findings of one reducer and its motor. `unconfirmed` are the doubtful ratings that it uses."""
        row = self.catalog.rows[reducer]
        model = row["model"]
        if unconfirmed:
            yield Finding("unconfirmed_ratings", "caution", {"model": model, "ratings": unconfirmed})
        if doubtful := [rating for rating in row.get("unconfirmed", ()) if rating in self._size_ratings]:
            yield Finding("unconfirmed_size", "note", {"model": model, "ratings": doubtful})
        bearing = self.assessment.outcomes.get("bearing_life")
        if self._sets_bearing_factors and bearing and bearing.applies is not None and not bearing.applies[reducer]:
            yield Finding("bearing_covered_by_moment", "note", {"model": model})
        if self._mixed_torques:
            hardest = max(torques[row["family"]] for torques in self._mixed_torques)
            limit = self.catalog["max_mean_torque_nm"].item(reducer)
            if self.case.mean_torque_nm.item(reducer) <= FULL * limit < hardest:
                yield Finding("long_heavy_run", "caution", {"model": model, "torque_nm": hardest, "limit_nm": limit})
        yield from self._thin_margin(reducer, model)
        yield from self._of_speed(reducer, model)
        if self.request.load_inertia_kgm2:
            yield from self._of_resonance(reducer, model)
        if self.case.match:
            yield from _of_collision(self.case.match, reducer, model, self.request.motor)
            yield from self._of_motor(self.case.match, reducer, model)
            yield from self._of_losses(self.case.match, reducer, model)

    # The request

    def _small_swings(self) -> Iterator[Finding]:
        swing = self.case.duty.swing_deg
        if swing < SMALL_SWING_DEG:
            yield Finding("small_swing", "caution", {"swing_deg": swing, "least_deg": SMALL_SWING_DEG})
            return
        if not (self.request.cycle.mix or self.request.cycle.reverses):
            return
        small = 0.0
        whole = 0.0
        for (share, cycle), speeds in zip(self.request.cycle.parts, self.speeds, strict=True):
            swings = speeds.swings_deg
            cycles_per_s = share / cycle.step_s.sum()
            small += cycles_per_s * swings.sum(where=swings * FULL < SMALL_SWING_DEG)
            whole += cycles_per_s * swings.sum()
        if small > whole / 2:
            yield Finding("small_swing", "caution", {"share": small / whole, "least_deg": SMALL_SWING_DEG})

    def _of_motor_request(self, match: Match) -> Iterator[Finding]:
        motor = match.drives.fitting
        cycles = [cycle for _, cycle in self.request.cycle.parts]
        if any(cycle.kind == "segments" for cycle in cycles):
            yield Finding("acceleration_estimated", "note")
        for code in dict.fromkeys(_sign_doubt(cycle) for cycle in cycles):
            if code:
                yield Finding(code, "caution")
        if motor.input_stage_series and motor.input_stage_ratio == 1 and motor.input_stage_efficiency == 1:
            yield Finding("input_stage_unused", "note")
        if motor.max_inertia_ratio is not None and not self.request.load_inertia_kgm2:
            yield Finding("inertia_ratio_unchecked", "caution")
        highest_nm = max((torque for _, torque in motor.peak_curve), default=0.0)
        peak_nm = match.drives.motors["peak_torque_nm"].item(0)
        if highest_nm > CURVE_SLACK * peak_nm:
            yield Finding("curve_above_peak", "danger", {"highest_nm": highest_nm, "peak_nm": peak_nm})
        if motor.brake and not all(demand.rests for demand in self.case.loading.demands):
            yield Finding("brake_load_assumed", "note")
        yield from match.findings

    def _half_filled(self) -> Iterator[Finding]:
        """Names the entries that might do but cannot be judged, when no reducer passes."""
        assessment = self.assessment
        if assessment.recommended is not None:
            return
        incomplete = assessment.ranked["incomplete"]
        unjudged = incomplete[assessment.half_filled[incomplete] & (incomplete != assessment.leading)]
        if unjudged.size:
            models = [self.catalog.rows[reducer]["model"] for reducer in unjudged[:5]]
            yield Finding("half_filled_entries", "note", {"models": models, "count": unjudged.size})

    # One reducer

    def _thin_margin(self, reducer: int, model: str) -> Iterator[Finding]:
        if self.request.min_margin is not None or not self.assessment.passes[reducer]:
            return
        names, utilisations = self._rated_checks
        used = utilisations[:, reducer]
        tightest = int(used.argmax())
        if used[tightest] > FULL * (1 - THIN_MARGIN):
            values = {"model": model, "check": names[tightest], "margin": max(1 - used.item(tightest), 0.0)}
            yield Finding("thin_margin", "caution", values)

    def _of_speed(self, reducer: int, model: str) -> Iterator[Finding]:
        duty = self.case.duty
        stop = self.request.emergency_stop
        peak_limit = self.catalog["max_speed_rpm"].item(reducer)
        mean_limit = self.catalog["max_mean_speed_rpm"].item(reducer)
        if self.request.cycle.peak_speed_is_mean and duty.peak_speed_rpm > 0.5 * peak_limit:
            yield Finding("peak_speed_missing", "caution", {"model": model, "used": duty.peak_speed_rpm / peak_limit})
        if stop and stop.speed_rpm and duty.peak_speed_rpm <= FULL * peak_limit < stop.speed_rpm:
            values = {"model": model, "speed_rpm": stop.speed_rpm, "limit_rpm": peak_limit}
            yield Finding("stop_speed_high", "caution", values)
        if not duty.mean_speed_rpm <= FULL * mean_limit:
            return
        is_no_load = mean_limit == peak_limit and self.catalog.family(reducer).single_speed_limit_is_no_load
        if is_no_load and duty.mean_speed_rpm > FULL * LOADED_SPEED_SHARE * mean_limit:
            values = {"model": model, "speed_rpm": duty.mean_speed_rpm, "limit_rpm": mean_limit}
            yield Finding("speed_limit_is_no_load", "caution", values)
        if FULL * mean_limit < self._long_run_bound_rpm:
            run = max(speeds.long_run_rpm for speeds in self.speeds)
            if run > mean_limit * (1 + 1e-9):
                yield Finding("long_fast_run", "caution", {"model": model, "speed_rpm": run, "limit_rpm": mean_limit})

    def _of_resonance(self, reducer: int, model: str) -> Iterator[Finding]:
        hertz, input_rpm = (values.item(reducer) for values in self.assessment.resonance)
        if hertz < LOW_RESONANCE_HZ and self.request.min_frequency_hz is None:
            yield Finding("low_resonance", "caution", {"model": model, "hertz": hertz, "least_hz": LOW_RESONANCE_HZ})
        if not input_rpm > 0:
            return
        if match := self.case.match:
            ratios = [match.drives.gearings.ratio.item(match.chosen[reducer])]
        else:
            ratios = self._allowed_ratios[reducer].tolist()
        for ratio in ratios:
            output_rpm = input_rpm / ratio
            if output_rpm > 0 and any(speeds.runs_steadily_near(output_rpm) for speeds in self.speeds):
                values = {"model": model, "hertz": hertz, "input_rpm": input_rpm, "output_rpm": output_rpm}
                yield Finding("resonance_excited", "caution", values)
                return

    def _of_motor(self, match: Match, reducer: int, model: str) -> Iterator[Finding]:
        drives = match.drives
        pair = match.chosen.item(reducer)
        motor = match.motor_of(reducer)
        if match.lacks_centre_gear[reducer]:
            yield Finding("centre_gear_missing", "caution", {"model": model, "span": match.centre_gear_range(reducer)})
        if unconfirmed := self.assessment.unconfirmed_of_motor(reducer):
            yield Finding("unconfirmed_motor_ratings", "caution", {"motor": motor["model"], "ratings": unconfirmed})
        inertia_ratio = drives.inertia_ratio.item(pair)
        if drives.fitting.inertia_ratio_limit is None and inertia_ratio > FULL * USUAL_INERTIA_RATIO:
            values = {"model": model, "inertia_ratio": inertia_ratio, "usual": USUAL_INERTIA_RATIO}
            yield Finding("high_inertia_ratio", "caution", values)
        if drives.checks_curve:
            if not motor.get("peak_curve") and motor.get("rated_speed_rpm"):
                yield Finding("motor_curve_assumed", "note")
        elif drives.speed_rpm[pair] > motor["max_speed_rpm"] / 2:
            torque = drives.torque_above_half_speed(pair)
            if torque > FULL * motor["rated_torque_nm"]:
                yield Finding("motor_curve_unchecked", "caution", {"model": model, "torque_nm": torque})
        if drives.fitting.brake:
            static_nm = max(cycle.static_torque_nm for _, cycle in self.request.cycle.parts)
            needed_nm = static_nm / drives.gearings.total_ratio.item(pair)
            brake = drives.uses["motor_brake"]
            if brake.utilisation[pair] <= FULL and needed_nm > FULL * brake.limit[pair]:
                values = {"needed_nm": needed_nm, "brake_nm": brake.limit.item(pair)}
                yield Finding("brake_slips_on_the_way", "danger", values)
        if drives.fitting.brake and not drives.fitting.is_typed:
            yield Finding("brake_mass_left_out", "note", {"motor": motor["model"]})
            if motor.get("rotor_inertia_with_brake_kgm2") is None:
                yield Finding("brake_inertia_unknown", "caution", {"motor": motor["model"]})

    def _of_losses(self, match: Match, reducer: int, model: str) -> Iterator[Finding]:
        """Yields where the reducer's efficiency, inertia or friction is assumed, or given as better than listed."""
        given = match.drives.fitting.reducer_efficiency
        listed = self.catalog["startup_efficiency_pct"].item(reducer) / 100
        if given is None and math.isnan(listed):
            yield Finding("efficiency_assumed", "caution", {"model": model, "assumed": ASSUMED_EFFICIENCY})
        elif given is not None and given > listed * FULL:
            yield Finding("efficiency_above_catalog", "caution", {"model": model, "given": given, "listed": listed})
        given = match.drives.fitting.reducer_input_inertia_kgm2
        listed = match.drives.gearings.catalog_inertia_kgm2.item(match.chosen[reducer])
        if given is None and math.isnan(listed):
            yield Finding("input_inertia_assumed", "note", {"model": model})
        elif given is not None and given < listed:
            yield Finding("input_inertia_below_catalog", "caution", {"model": model, "given": given, "listed": listed})
        if math.isnan(self.catalog["no_load_starting_torque_nm"].item(reducer)):
            yield Finding("no_load_torque_unknown", "note", {"model": model})

    # What the reducers' findings have in common

    @cached_property
    def _sets_bearing_factors(self) -> bool:
        request = self.request
        defaults = (DEFAULT_BEARING_LOAD_FACTOR, DEFAULT_STATIC_SAFETY)
        return (request.bearing_load_factor, request.min_static_safety) != defaults

    @cached_property
    def _size_ratings(self) -> set[str]:
        """The figures by which the reducers are filtered or ranked."""
        ratings = {rating for field, (rating, _) in SIZE_FILTERS.items() if getattr(self.request.filters, field)}
        if self.request.rank_by in RANKED_RATINGS:
            ratings.add(RANKED_RATINGS[self.request.rank_by])
        return ratings

    @cached_property
    def _mixed_torques(self) -> list[dict[str, float]]:
        """For each duty of a mix, its own mean torque by family."""
        return [dict(duty_of(cycle).mean_torque_by_family_nm) for _, cycle in self.request.cycle.mix]

    @cached_property
    def _rated_checks(self) -> tuple[list[str], Array]:
        """The names and the utilisations of the checks that a margin would apply to."""
        outcomes = list(self.assessment.outcomes.values())
        rows = [number for number, outcome in enumerate(outcomes) if not outcome.is_own_limit]
        return [outcomes[number].name for number in rows], self.assessment.utilisations[rows]

    @cached_property
    def _allowed_ratios(self) -> Array:
        return np.where(allowed_ratios(self.catalog, self.request.filters), self.catalog.ratios, np.nan)

    @cached_property
    def _long_run_bound_rpm(self) -> float:
        """No ten minutes are faster than the peak, or hold more than one cycle beyond their share of the travel."""
        duty = self.case.duty
        by_travel = math.inf if self.request.cycle.mix else duty.mean_speed_rpm * (1 + duty.cycle_s / LONG_RUN_S)
        return min(duty.peak_speed_rpm, by_travel)


def _of_collision(match: Match, reducer: int, model: str, motor: Motor | None) -> Iterator[Finding]:
    """Yields whether the motor can break the reducer, and whether the limit that cures it leaves enough torque."""
    drives = match.drives
    pair = match.chosen.item(reducer)
    momentary = drives.gearings.momentary_torque_nm.item(pair)
    if math.isnan(momentary):
        yield Finding("momentary_torque_unknown", "caution", {"model": model})
    elif drives.can_break_reducer[pair]:
        limit = drives.torque_limit_nm.item(pair)
        shock = drives.shock_torque_nm.item(pair)
        values = {"model": model, "shock_nm": shock, "momentary_nm": momentary, "limit_nm": limit}
        if motor and motor.torque_limited:
            yield Finding("torque_limit_needed", "caution", values)
        else:
            yield Finding("motor_can_break_reducer", "danger", values)
        needed = drives.peak_torque_nm.item(pair)
        if needed > FULL * limit:
            yield Finding("torque_limit_too_low", "danger", {"model": model, "limit_nm": limit, "needed_nm": needed})


def _sign_doubt(cycle: Cycle) -> str | None:
    """Returns a finding's code if a sign seems lost or reversed. Braking takes less of a motor than driving does."""
    if cycle.kind == "mechanism":
        return None
    if cycle.reverses and cycle.torque_nm.min() >= 0:
        return "torque_unsigned"
    powers = (cycle.torque_nm[samples] * cycle.speed_rpm[samples] for _, samples in cycle.stretches())
    lows, highs = zip(*((power.min(), power.max()) for power in powers), strict=True)
    return "motor_never_drives" if min(lows) < 0 and max(highs) <= -MOVING_SHARE * min(lows) else None
