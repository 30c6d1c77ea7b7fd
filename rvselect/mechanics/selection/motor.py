"""Rates motors on reducers: the ways to gear a motor to each reducer, and what each way asks of the motor.

Symbols: i the total ratio; Tr, nr the motor's rated torque and speed; Tp its peak torque.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rvselect.errors import InputError
from rvselect.mechanics.records import FULL, Array
from rvselect.mechanics.selection.demand import Demand
from rvselect.mechanics.selection.families import SERIES_WITHOUT_FIRST_STAGE
from rvselect.mechanics.selection.filters import allowed_ratios, having_name
from rvselect.mechanics.selection.instants import Train
from rvselect.mechanics.selection.loading import Loading
from rvselect.mechanics.selection.ratings import Catalog, Index, Mask, Motors, Row
from rvselect.mechanics.selection.request import Motor, Request

ASSUMED_EFFICIENCY = 0.7
HOLDING_SHARE = 0.7
"""Of the stall torque, which a motor may hold at rest. Source: [Mitsubishi], section 10.1."""
BRAKE_SAFETY = 1.5
"""On the torque that a brake holds. This is our choice."""
CENTRE_GEARS = np.round(np.linspace(1, 6, 101), 2)
"""The ratios that are tried for a reducer whose centre gear is not given."""
CELLS = 2**16
"""Drives times instants are worked out this many at a time, which stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Gearings:
    """The ways to gear a motor to the reducers: each ratio of each, with each centre gear where that is open.

    They are in the order of their reducers. A reducer that lists no ratio has one way, of unknown ratio.
    """

    reducer: Index
    slot: Index
    """The same for the ways that differ only in their centre gear."""
    allowed: Mask
    """By the request's filter on the ratio."""
    ratio: Array
    total_ratio: Array
    input_stage_ratio: Array
    centre_gear_ratio: Array
    """The one that is tried, and NaN where it is given or there is none."""
    efficiency: Array
    stage_efficiency: Array
    reducer_inertia_kgm2: Array
    """Of the reducer's input, at the motor's shaft."""
    catalog_inertia_kgm2: Array
    """The input inertia that the catalog lists for the ratio."""
    no_load_nm: Array
    """The reducer's no-load torque at the motor's shaft, and zero where it is unknown."""
    momentary_torque_nm: Array

    @classmethod
    def of(cls, motor: Motor, request: Request, catalog: Catalog) -> "Gearings":
        """Lists the ways for a request's motor."""
        staged = having_name(catalog, "series", motor.input_stage_series)
        stage_ratios = np.where(staged, motor.input_stage_ratio, 1.0)
        lacks_centre_gear = having_name(catalog, "series", SERIES_WITHOUT_FIRST_STAGE) & (stage_ratios == 1)

        listed = ~np.isnan(catalog.ratios)
        listed[:, 0] = True
        slot_reducers, slot_columns = np.nonzero(listed)
        counts = np.where(lacks_centre_gear[slot_reducers], CENTRE_GEARS.size, 1)
        slot = np.repeat(np.arange(counts.size), counts)
        place_in_slot = np.arange(slot.size) - (counts.cumsum() - counts)[slot]
        reducer = slot_reducers[slot]
        cells = (reducer, slot_columns[slot])

        centre_gear = np.where(lacks_centre_gear[reducer], CENTRE_GEARS[place_in_slot], np.nan)
        stage = np.where(lacks_centre_gear[reducer], centre_gear, stage_ratios[reducer])
        stage_efficiency = np.where(staged[reducer], motor.input_stage_efficiency, 1.0)
        shift = catalog.traits["housing_output_shift"][reducer] if motor.output_member == "housing" else 0
        listed_efficiency = catalog["startup_efficiency_pct"][reducer] / 100
        listed_inertia = catalog.input_inertias[cells]
        return cls(
            reducer=reducer,
            slot=slot,
            allowed=allowed_ratios(catalog, request.filters)[cells],
            ratio=catalog.ratios[cells],
            total_ratio=(catalog.ratios[cells] + shift) * stage,
            input_stage_ratio=stage,
            centre_gear_ratio=centre_gear,
            efficiency=_first_known(motor.reducer_efficiency, listed_efficiency, ASSUMED_EFFICIENCY) * stage_efficiency,
            stage_efficiency=stage_efficiency,
            reducer_inertia_kgm2=_first_known(motor.reducer_input_inertia_kgm2, listed_inertia, 0.0) / stage**2,
            catalog_inertia_kgm2=listed_inertia,
            no_load_nm=np.nan_to_num(catalog["no_load_starting_torque_nm"][reducer]) / (stage * stage_efficiency),
            momentary_torque_nm=catalog["momentary_torque_nm"][reducer],
        )

    def __len__(self) -> int:
        return self.reducer.size

    def take(self, which: Index) -> "Gearings":
        """Returns some of the ways, in the shape of `which`."""
        return Gearings(*(getattr(self, field.name)[which] for field in fields(self)))


def _first_known(given: float | None, listed: Array, assumed: float) -> Array:
    """Returns the user's figure, else the catalog's, else the assumption."""
    return np.where(np.isnan(listed), assumed, listed) if given is None else np.full_like(listed, given)


def continuous_torque(rated_torque_nm: ArrayLike, rated_speed_rpm: ArrayLike, speed_rpm: ArrayLike) -> Array:
    """Returns Tr·min(1, nr/n), the torque in N·m that a motor gives for ever, or Tr if its rated speed is unknown.

    Source: derived here, from the rated power.

    >>> continuous_torque(2.39, 3000, [1500, 6000])
    array([2.39 , 1.195])
    """
    return np.multiply(rated_torque_nm, np.fmin(np.divide(rated_speed_rpm, speed_rpm), 1))


def motor_row(motor: Motor, listed: Row | None) -> Row:
    """Returns a motor's `listed` row of the catalog, or else its typed figures as such a row, with any curve given."""
    curve = [{"speed_rpm": speed, "torque_nm": torque} for speed, torque in motor.peak_curve]
    if listed is not None:
        return {**listed, "peak_curve": curve} if curve else listed
    for name in ("max_speed_rpm", "peak_torque_nm", "rated_torque_nm", "inertia_kgm2"):
        if getattr(motor, name) is None:
            raise InputError("A motor needs this figure, unless it is named or searched for.", f"motor.{name}")
    return {
        "model": None,
        "max_speed_rpm": motor.max_speed_rpm,
        "peak_torque_nm": motor.peak_torque_nm,
        "rated_torque_nm": motor.rated_torque_nm,
        "rated_speed_rpm": motor.rated_speed_rpm,
        "stall_torque_nm": motor.stall_torque_nm,
        "brake_torque_nm": motor.brake_torque_nm,
        "rotor_inertia_kgm2": motor.inertia_kgm2,
        "rotor_inertia_with_brake_kgm2": motor.inertia_kgm2,
        "peak_curve": curve,
    }


@dataclass(frozen=True, eq=False)
class Use:
    """How much of one of its limits a motor uses. A utilisation of NaN is unknown."""

    value: Array
    limit: Array
    utilisation: Array
    is_own_limit: bool = False
    """The limit is the user's and no maker's rating, so no margin is taken off it."""

    @classmethod
    def of(cls, value: Array, limit: Array, is_own_limit: bool = False) -> "Use":
        return cls(value, limit, value / limit, is_own_limit)

    def or_tighter(self, other: "Use") -> "Use":
        """Returns the tighter of two. Where one is unknown the result is too, unless the other is over its limit."""
        larger = np.fmax(self.utilisation, other.utilisation)
        utilisation = np.where(larger > FULL, larger, np.maximum(self.utilisation, other.utilisation))
        is_other = (other.utilisation > self.utilisation) | np.isnan(self.utilisation)
        value = np.where(is_other, other.value, self.value)
        limit = np.where(is_other, other.limit, self.limit)
        return Use(value, limit, utilisation)


@dataclass(frozen=True, eq=False)
class Drives:
    """Motors in gearings, pair by pair. Each figure is at the motor's shaft, and is worked out when first needed.

    `gearings` and `motor` may also be a column and a row, for every pair of them. Only `least_load` is cheap then.
    """

    request: Request
    loading: Loading
    fitting: Motor
    """The request's motor, for how it is fitted."""
    motors: Motors
    gearings: Gearings
    motor: Index
    """Rows of `motors`."""

    def rating(self, name: str) -> Array:
        """Returns one rating of each pair's motor."""
        return self.motors[name][self.motor]

    @cached_property
    def rotor_inertia_kgm2(self) -> Array:
        """Of the motor, with its brake if it has one and the catalog gives that figure."""
        plain = self.rating("rotor_inertia_kgm2")
        if self.fitting.brake is None:
            return plain
        return np.fmax(self.rating("rotor_inertia_with_brake_kgm2"), plain)

    @cached_property
    def train(self) -> Train:
        gearings = self.gearings
        inertia = self.rotor_inertia_kgm2 + gearings.reducer_inertia_kgm2
        return Train(gearings.total_ratio, gearings.efficiency, inertia, gearings.no_load_nm, gearings.stage_efficiency)

    @cached_property
    def speed_rpm(self) -> Array:
        return self.loading.duty.peak_speed_rpm * self.gearings.total_ratio

    @cached_property
    def peak_torque_nm(self) -> Array:
        return np.maximum.reduce([demand.peak_torque(self.train) for demand in self.loading.demands])

    @cached_property
    def _rms_torques(self) -> list[Array]:
        return [demand.rms_torque(self.train) for demand in self.loading.demands]

    @cached_property
    def rms_torque_nm(self) -> Array:
        """Each duty of a mix runs long enough to warm the motor through, so the largest of theirs counts."""
        return np.maximum.reduce(self._rms_torques)

    @cached_property
    def mean_speed_rpm(self) -> Array:
        """Of the duty that has the largest RMS torque."""
        speeds = np.array([demand.mean_speed_rpm for demand in self.loading.demands])
        return speeds[np.argmax(self._rms_torques, axis=0)] * self.gearings.total_ratio

    @cached_property
    def holding_torque_nm(self) -> Array:
        return max(demand.dwell_nm for demand in self.loading.demands) / self.gearings.total_ratio

    @cached_property
    def inertia_ratio(self) -> Array:
        """Of the load and the reducer's input to the motor's own. NaN when the load's inertia is not given."""
        load = np.nan if self.request.load_inertia_kgm2 is None else self.request.load_inertia_kgm2
        return (load / self.gearings.total_ratio**2 + self.gearings.reducer_inertia_kgm2) / self.rotor_inertia_kgm2

    @cached_property
    def shock_torque_nm(self) -> Array:
        """At the output, when it hits an obstacle while the motor gives its peak torque."""
        return self.rating("peak_torque_nm") * self.gearings.total_ratio / self.gearings.efficiency

    @cached_property
    def can_break_reducer(self) -> Mask:
        return self.shock_torque_nm > self.gearings.momentary_torque_nm

    @cached_property
    def torque_limit_nm(self) -> Array:
        """The motor torque at which that shock is the reducer's momentary torque."""
        return self.gearings.momentary_torque_nm * self.gearings.efficiency / self.gearings.total_ratio

    @cached_property
    def drive_limit_nm(self) -> Array:
        """The torque limit to set in the drive."""
        return np.minimum(self.torque_limit_nm, self.rating("peak_torque_nm"))

    @cached_property
    def checks_curve(self) -> bool:
        """False for a typed motor that has neither a rated speed nor a curve."""
        fitting = self.fitting
        return not fitting.is_typed or fitting.rated_speed_rpm is not None or bool(fitting.peak_curve)

    @cached_property
    def on_peak_curve(self) -> tuple[Use, Array]:
        """The instant that is nearest to the peak curve, and its speed: NaN if the curve is still level there."""
        torque = self.peak_torque_nm.copy()
        limit = self.rating("start_torque_nm")
        speed = np.full_like(torque, np.nan)
        past_corner = np.flatnonzero(self.speed_rpm > self.rating("corner_speed_rpm"))
        for instants in (instants for demand in self.loading.demands for instants in demand.hardest):
            size = max(CELLS // len(instants), 1)
            for start in range(0, past_corner.size, size):
                pairs = past_corner[start : start + size]
                train = self.train.as_column(pairs)
                speeds = instants.speed_rpm * train.ratio
                torques = instants.motor_torque(train)
                limits = self.motors.peak_torque_at(self.motor[pairs, None], speeds)
                hardest = (np.arange(pairs.size), (torques / limits).argmax(axis=1))
                is_harder = torques[hardest] * limit[pairs] > torque[pairs] * limits[hardest]
                for figure, found in ((torque, torques), (limit, limits), (speed, speeds)):
                    figure[pairs[is_harder]] = found[hardest][is_harder]
        return Use.of(torque, limit), speed

    @cached_property
    def on_continuous_curve(self) -> Use:
        """RMS torque ≤ Tr·min(1, nr / the mean speed), for the duty of a mix that is nearest to that."""
        pairs = zip(self.loading.demands, self._rms_torques, strict=True)
        tightest, *others = (Use.of(rms, self._continuous_torque(demand)) for demand, rms in pairs)
        for other in others:
            tightest = tightest.or_tighter(other)
        return tightest

    def _continuous_torque(self, demand: Demand) -> Array:
        mean_speed = demand.mean_speed_rpm * self.gearings.total_ratio
        return continuous_torque(self.rating("rated_torque_nm"), self.rating("rated_speed_rpm"), mean_speed)

    @cached_property
    def _simple_uses(self) -> dict[str, Use]:
        """The uses that need no sample of the cycle."""
        uses = {"motor_speed": Use.of(self.speed_rpm, self.rating("top_speed_rpm"))}
        if self.fitting.brake != "at_rest":
            stall = self.rating("stall_torque_nm")
            continuous = np.where(np.isnan(stall), self.rating("rated_torque_nm"), stall)
            uses["motor_holding"] = Use.of(self.holding_torque_nm, HOLDING_SHARE * continuous)
        limit = self.fitting.inertia_ratio_limit
        if limit is not None and self.request.load_inertia_kgm2:
            uses["inertia_ratio"] = Use.of(self.inertia_ratio, np.full(self.motor.shape, limit), is_own_limit=True)
        if self.fitting.brake is not None:
            braked = max(demand.braked_nm for demand in self.loading.demands) / self.gearings.total_ratio
            uses["motor_brake"] = Use.of(BRAKE_SAFETY * braked, self.rating("brake_torque_nm"))
        return uses

    @cached_property
    def uses(self) -> dict[str, Use]:
        """By the name of each check of the motor that the request gives the inputs for."""
        peak = Use.of(self.peak_torque_nm, self.rating("peak_torque_nm"))
        rms = Use.of(self.rms_torque_nm, self.rating("rated_torque_nm"))
        uses = {"motor_speed": self._simple_uses["motor_speed"], "motor_torque": peak.or_tighter(rms)}
        if self.checks_curve:
            uses["motor_curve"] = self.on_peak_curve[0].or_tighter(self.on_continuous_curve)
        return uses | self._simple_uses

    @cached_property
    def loads(self) -> Array:
        """A row for each of `uses`: its utilisation over the highest one that passes."""
        return np.array([self._load(use) for use in self.uses.values()])

    def _load(self, use: Use) -> Array:
        return use.utilisation if use.is_own_limit else use.utilisation / self.request.usable_share

    @cached_property
    def load(self) -> Array:
        """The largest of `loads` that is known. Up to 1, no check of the motor fails."""
        return np.fmax.reduce(self.loads, axis=0, initial=0.0)

    @cached_property
    def least_load(self) -> Array:
        """A bound from below on `load`, from only a few instants, for motors that have their basic ratings."""
        has_curve = ~np.isnan(self.rating("start_torque_nm"))
        used = np.where(has_curve, self.on_continuous_curve.utilisation, 0.0)
        for demand in self.loading.demands:
            for instants in demand.telling:
                limit = self.motors.peak_torque_at(self.motor, instants.speed_rpm * self.gearings.total_ratio)
                np.fmax(used, instants.motor_torque(self.train) / limit, out=used)
        used /= self.request.usable_share
        for use in self._simple_uses.values():
            np.fmax(used, self._load(use), out=used)
        return used

    def torque_above_half_speed(self, pair: int) -> float:
        """Returns the most torque in N·m that one pair's motor gives above half of its top speed."""
        train = self.train.as_column(np.array([pair]))
        half_rpm = self.rating("max_speed_rpm")[pair] / 2
        torques = (
            instants.motor_torque(train).max(where=instants.speed_rpm * train.ratio > half_rpm, initial=0.0)
            for demand in self.loading.demands
            for instants in demand.hardest
        )
        return float(max(torques))
