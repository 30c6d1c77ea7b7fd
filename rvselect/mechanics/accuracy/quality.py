"""Whether a unit passes: lost motion, transmission error and preload against their limits.

`assess` works the figures out at the positions that it is given. A coarse turn can miss a peak, so `judge` also solves
each pass that is in doubt again, on a fine turn.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.accuracy.batches import Chunk
from rvselect.mechanics.accuracy.deviations import Parts
from rvselect.mechanics.accuracy.loaded import Model, Turn, over_period, solve
from rvselect.mechanics.accuracy.positions import Positions, crank_angles, fine_count, ripple_phases
from rvselect.mechanics.accuracy.rigidity import compliances
from rvselect.mechanics.records import FULL, Array, Check, status_of, to_data

LOST_MOTION_LOAD = 0.03
LOADS = np.array([1, LOST_MOTION_LOAD, -LOST_MOTION_LOAD, 0])
"""The torques that a verdict needs, as shares of the rated torque."""
RATED, FORWARD, REVERSE, UNLOADED = range(4)
"""The places in `LOADS`."""
PRELOAD_SHARE = 0.1
METRICS = ("lost_motion_arcmin", "transmission_error_arcmin", "preload_n", "mean_lag_arcmin")
# These bound the memory of one call to the solver: its problems at one crank angle, and at all of them.
MOST_ABREAST = 3000
MOST_SOLVES = 500_000
CHECKS = {
    "lost_motion_arcmin": ("lost_motion", "arcmin"),
    "transmission_error_arcmin": ("transmission_error", "arcmin"),
    "preload_n": ("preload", "N"),
    "pin_interference_mm": ("pin_interference", "mm"),
}
"""The name and unit of the check on each of the `Limits`."""

# Angles in each crank turn of an output turn.
COARSE_PER_TURN = 12
FINE_PER_TURN = 72
# The shares of their limits above which transmission error and lost motion are in doubt. With 12 angles they have read
# a third and 11 % low; with 36, 15 % and 1.1 %.
FEW_ANGLES = 36
DOUBT_WITH_FEW = (0.5, 0.85)
DOUBT = (0.7, 0.97)
# A part that is free at all the angles solved may still touch between them. With 36, it comes this much closer at most.
UNSEEN_MM = 0.0001


@dataclass(frozen=True, slots=True)
class Limits:
    """The most that a unit may have of each figure. Above either of the last two, it counts as jammed."""

    lost_motion_arcmin: float
    transmission_error_arcmin: float
    preload_n: float
    pin_interference_mm: float

    @classmethod
    def default(cls, model: Model, preload_share: float = PRELOAD_SHARE) -> Self:
        """Returns limits of 1′ each, and caps on preload that are a share of the peak forces at rated torque.

        The peaks are those of the same reducer with no error and no clearance, so that an error cannot raise its own
        cap. Pins that press from all sides can jam a disc and leave its bearings free, so they have a cap too.

        >>> from rvselect.mechanics.accuracy.reference import MODEL
        >>> round(Limits.default(MODEL).preload_n)
        479
        """
        ideal = solve(model, Parts.of(model.geometry.cranks), model.torque_nm, crank_angles(36))
        return cls(
            lost_motion_arcmin=1.0,
            transmission_error_arcmin=1.0,
            preload_n=float(preload_share * ideal.bearing_force_n.max()),
            pin_interference_mm=float(preload_share * ideal.pin_compression_mm.max()),
        )


@dataclass(frozen=True, slots=True)
class Quality:
    """The figures that units are judged by, with an entry per unit.

    A figure is NaN when a solve that it rests on did not converge.

    `lost_motion_arcmin` is the loaded model's own. It is judged with `added_twist_arcmin` on top.
    """

    lost_motion_arcmin: Array
    transmission_error_arcmin: Array
    preload_n: Array
    mean_lag_arcmin: Array
    pin_interference_mm: Array
    unconverged: Array
    """How many of the unit's solves did not converge."""
    added_twist_arcmin: Array
    solves: Array

    @classmethod
    def of(cls, model: Model, turn: Turn) -> Self:
        """Works the figures out from a turn that was solved at the torques `LOADS`."""
        lag = turn.lag_arcmin
        return cls(
            lost_motion_arcmin=(lag[:, FORWARD] - lag[:, REVERSE]).mean(1),
            transmission_error_arcmin=np.ptp(lag[:, RATED], axis=1),
            preload_n=turn.preload_n[:, UNLOADED].max(1),
            mean_lag_arcmin=lag[:, RATED].mean(1),
            pin_interference_mm=turn.pin_compression_mm[:, UNLOADED].max(1),
            unconverged=np.isnan(lag).sum((1, 2), dtype=float),
            added_twist_arcmin=np.full(len(lag), added_twist(model)),
            solves=np.full(len(lag), float(lag[0].size)),
        )

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """Returns several batches as one, joined along their last axis."""
        return cls(*(np.concatenate([getattr(one, field.name) for one in batches], -1) for field in fields(cls)))

    @classmethod
    def gathered(cls, packed: Sequence[Chunk]) -> Self:
        """Unpacks and joins the `packed` results of a run's chunks."""
        batches = []
        for chunk in packed:
            batches.append(cls(**{name: np.array(values, dtype=float) for name, values in chunk.items()}))
        return cls.joined(batches)

    def packed(self) -> Chunk:
        """Returns the figures as JSON values, without the digits that lie far below the solver's tolerance."""
        return {field.name: to_data(getattr(self, field.name).round(9)) for field in fields(self)}

    def __getitem__(self, index: Any) -> Self:
        """Returns the figures of some units, chosen by any numpy index."""
        return type(self)(*(getattr(self, field.name)[index] for field in fields(self)))

    def reshaped(self, *shape: int) -> Self:
        """Returns the same figures, with the units arranged in this shape."""
        return type(self)(*(getattr(self, field.name).reshape(shape) for field in fields(self)))

    def judged(self, name: str) -> Array:
        """Returns the figure that is held against the limit of this name.

        Lost motion gets the added twist on top, and is unknown if that is.
        """
        figure: Array = getattr(self, name)
        if name == "lost_motion_arcmin":
            return figure + self.added_twist_arcmin
        return figure

    def ratios(self, limits: Limits) -> dict[str, Array]:
        """Returns each judged figure over its limit, by the limit's name."""
        return {field.name: self.judged(field.name) / getattr(limits, field.name) for field in fields(limits)}

    def utilisation(self, limits: Limits) -> Array:
        """Returns each unit's worst ratio of figure to limit; infinite if one of its figures is unknown."""
        worst = np.max(list(self.ratios(limits).values()), axis=0)
        return np.where((self.unconverged > 0) | np.isnan(worst), np.inf, worst)

    def passes(self, limits: Limits) -> NDArray[np.bool_]:
        """Returns which units are known to keep every limit."""
        return self.utilisation(limits) <= FULL

    def exceeds(self, limits: Limits, name: str) -> NDArray[np.bool_]:
        """Returns which units are known to exceed this limit. Lost motion can, even if the added twist is unknown."""
        return np.fmax(getattr(self, name), self.judged(name)) / getattr(limits, name) > FULL

    def jammed(self, limits: Limits) -> NDArray[np.bool_]:
        """Returns which units exceed a cap on preload, in the bearings or on the pins."""
        return self.exceeds(limits, "preload_n") | self.exceeds(limits, "pin_interference_mm")

    def verdicts(self, limits: Limits) -> NDArray[np.str_]:
        """Returns each unit's verdict. It is `incomplete` if the unit is known neither to pass nor to fail."""
        fails = np.any([self.exceeds(limits, field.name) for field in fields(limits)], axis=0)
        return np.where(self.passes(limits), "pass", np.where(fails, "fail", "incomplete"))


def added_twist(model: Model) -> float:
    """Returns what gears, cranks and carrier twist between −3 % and +3 % of rated torque, in arcmin.

    It is 0.06·T·Σ compliances.
    """
    return 2 * LOST_MOTION_LOAD * model.torque_nm * sum(compliances(model.geometry, model.frame).values())


def assess(model: Model, parts: Parts, angles_deg: Array | Positions) -> Quality:
    """Returns the figures of every unit at these crank angles, in each turn of an output turn if the turns differ.

    Lost motion is the mean gap between the lags at +3 % and −3 % of rated torque. Transmission error is the lag's
    peak-to-peak at rated torque. Preload and pin interference are the largest with no torque.

    >>> from rvselect.mechanics.accuracy.reference import MODEL
    >>> parts = Parts.of(2, bearing_clearance_mm=0.002, equidistant_mm=0.005, crank_eccentricity_mm=[[0], [-0.005]])
    >>> assess(MODEL, parts, crank_angles(36)).lost_motion_arcmin.round(3).tolist()
    [1.166, 0.845]
    """
    where = angles_deg if isinstance(angles_deg, Positions) else over_period(model, parts, angles_deg)
    turns = (solve(model, some, model.torque_nm * LOADS, where) for some in in_batches(parts, where, len(LOADS)))
    return Quality.joined([Quality.of(model, turn) for turn in turns])


def in_batches(parts: Parts, where: Positions, loads: int) -> Iterator[Parts]:
    """Splits the units into even batches, each small enough to solve at `loads` torques in one call."""
    abreast = MOST_ABREAST // where.turns.shape[1]
    in_all = MOST_SOLVES // len(where)
    most_units = max(min(abreast, in_all) // loads, 1)
    count = math.ceil(len(parts) / most_units)
    for index in range(count):
        yield parts[len(parts) * index // count : len(parts) * (index + 1) // count]


def checks_of(unit: Quality, limits: Limits) -> tuple[Check, ...]:
    """Returns one unit's checks, without their words. Pin interference is one of them only where there is some."""
    checks = []
    for field, (name, symbol) in CHECKS.items():
        if name == "pin_interference" and not unit.pin_interference_mm > 0:
            continue
        value = to_data(unit.judged(field))
        limit = getattr(limits, field)
        if value is None and unit.exceeds(limits, field):
            # The added twist is unknown, and the unit fails even without it.
            value = to_data(getattr(unit, field))
        utilisation = None if value is None else value / limit
        checks.append(Check(name, "", value, limit, symbol, utilisation, status_of(utilisation), ""))
    return tuple(checks)


def turn_of(model: Model, output_turn: bool, per_turn: int) -> Positions:
    """Returns `per_turn` positions in one crank turn, or about as many in each crank turn of an output turn."""
    if output_turn:
        return Positions.scattered(model.geometry.z5, per_turn)
    return Positions.each(crank_angles(per_turn))


def fine_turn(model: Model, output_turn: bool) -> Positions:
    """Returns the positions on which a pass is confirmed."""
    return turn_of(model, output_turn, FINE_PER_TURN if output_turn else fine_count(model.geometry.z5))


def judge(model: Model, parts: Parts, limits: Limits, coarse: Positions) -> Quality:
    """Assesses units on the coarse turn, and solves each pass that is in doubt again on the fine one.

    A unit that fails there gets the fine turn's figures.
    """
    found = assess(model, parts, coarse)
    fine = fine_turn(model, coarse.turns.any().item())
    if len(coarse) >= len(fine) and ripple_phases(len(coarse.angles_deg), model.geometry.z5) >= 20:
        return found
    passes = found.passes(limits)
    doubtful = passes & _near_a_limit(model, found, limits, coarse)
    # To rule out a jam, it is enough to solve the fine turn with no torque.
    rows = np.flatnonzero(passes & ~doubtful & _near_a_jam(model, found, limits, coarse))
    if rows.size:
        doubtful[rows] = ~_turns_freely(model, parts[rows], limits, fine)
        found.solves[rows] += len(fine)

    rows = np.flatnonzero(doubtful)
    if rows.size:
        again = assess(model, parts[rows], fine)
        found.solves[rows] += again.solves
        overrule_failures(found, rows, replace(again, solves=found.solves[rows]), limits)
    return found


def overrule_failures(coarse: Quality, rows: NDArray[np.intp], fine: Quality, limits: Limits) -> bool:
    """Overwrites the coarse figures of those `rows` that do not pass in `fine`, and returns whether there were any."""
    failed = ~fine.passes(limits)
    for field in fields(Quality):
        getattr(coarse, field.name).flat[rows[failed]] = getattr(fine, field.name)[failed]
    return bool(failed.any())


def _near_a_limit(model: Model, found: Quality, limits: Limits, coarse: Positions) -> NDArray[np.bool_]:
    """Returns which units lie so near a limit on transmission error or lost motion that a fine turn might fail them.

    A turn that keeps step with the pins' ripple does not see it at all, and leaves every pass in doubt.
    """
    angles = len(coarse.angles_deg)
    phases = ripple_phases(angles, model.geometry.z5)
    error, lost = DOUBT_WITH_FEW if angles < FEW_ANGLES or phases < 9 else DOUBT
    if phases < 4:
        error = -1
    ratios = found.ratios(limits)
    return (ratios["transmission_error_arcmin"] > error) | (ratios["lost_motion_arcmin"] > lost)


def _near_a_jam(model: Model, found: Quality, limits: Limits, coarse: Positions) -> NDArray[np.bool_]:
    """Returns which units could exceed a cap on preload between the angles that were solved.

    A single pin that is off touches only briefly, so over an output turn every unit is near one.
    """
    unseen = np.inf if coarse.turns.any() else UNSEEN_MM * FEW_ANGLES / len(coarse)
    preload = found.preload_n + unseen * model.bearing_stiffness_n_per_mm
    interference = found.pin_interference_mm + unseen
    return (preload > 0.9 * limits.preload_n) | (interference > 0.9 * limits.pin_interference_mm)


def _turns_freely(model: Model, parts: Parts, limits: Limits, where: Positions) -> NDArray[np.bool_]:
    """Solves the units with no torque, and returns which of them keep both caps on preload at every position."""
    worst = []
    for some in in_batches(parts, where, loads=1):
        turn = solve(model, some, 0, where)
        bearings = turn.preload_n / limits.preload_n
        pins = turn.pin_compression_mm / limits.pin_interference_mm
        worst.append(np.maximum(bearings, pins).max((1, 2)))
    return np.concatenate(worst) <= FULL
