"""All the loads of a request, reduced once to the figures that the checks compare with ratings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rvselect.mechanics.selection.demand import Demand
from rvselect.mechanics.selection.duty import BEARING_LOADS, Cycle, Duty, reduce_cycle, sample_seconds
from rvselect.mechanics.selection.ratings import BEARING_EXPONENTS
from rvselect.mechanics.selection.request import ExternalLoad, Request, WorstCase


@dataclass(frozen=True, eq=False)
class Loading:
    """A request's loads. Nothing here depends on the catalog, or grows with the length of the cycle."""

    duty: Duty
    steady_loads: tuple[ExternalLoad, ...]
    """The external loads, which act during an emergency stop too."""
    peak_loads: tuple[ExternalLoad, ...]
    """The external loads, and one of the cycle's own with each part at its peak."""
    mean_loads: Mapping[float, tuple[ExternalLoad, ...]] | None
    """By a bearing's life exponent: steady loads that wear it at least as much. None if all loads are steady."""
    demands: tuple[Demand, ...]
    """One for each duty of a mix, if there is a motor."""

    @classmethod
    def of(cls, request: Request) -> "Loading":
        """Reduces a request's cycle and loads."""
        cycle = request.cycle
        worst = request.worst_case or WorstCase()
        duty = reduce_cycle(cycle)
        duty = replace(
            duty,
            peak_torque_nm=max(duty.peak_torque_nm, worst.torque_nm, worst.holding_torque_nm),
            peak_speed_rpm=max(duty.peak_speed_rpm, worst.speed_rpm),
        )
        steady = tuple(load for load in request.external_loads if load.radial_n or load.axial_n or load.moment_nm)
        demands = tuple(Demand.of(part, request.worst_case) for _, part in cycle.parts) if request.motor else ()
        radial, axial, moment = (max(_peak(cycle, name), getattr(worst, name)) for name in BEARING_LOADS)
        if not (radial or axial or moment):
            return cls(duty, steady, steady, None, demands)
        means = {power: _mean_loads(cycle, duty, steady, power) for power in BEARING_EXPONENTS.values()}
        return cls(duty, steady, (*steady, ExternalLoad(radial, axial_n=axial, moment_nm=moment)), means, demands)

    def scaled(self, factor: float) -> "Loading":
        """Returns the loading with every torque and bearing load multiplied."""
        duty = replace(
            self.duty,
            mean_torque_nm=factor * self.duty.mean_torque_nm,
            peak_torque_nm=factor * self.duty.peak_torque_nm,
            mean_torque_by_family_nm={name: factor * nm for name, nm in self.duty.mean_torque_by_family_nm.items()},
        )
        means = None
        if self.mean_loads is not None:
            means = {power: _scaled(loads, factor) for power, loads in self.mean_loads.items()}
        demands = tuple(demand.scaled(factor) for demand in self.demands)
        return Loading(duty, _scaled(self.steady_loads, factor), _scaled(self.peak_loads, factor), means, demands)


def at_flange(load: ExternalLoad) -> tuple[float, float, float]:
    """Returns the magnitudes of radial force, axial force and moment about the flange, of a load measured from it."""
    moment = abs(load.radial_n * load.radial_offset_mm) + abs(load.axial_n * load.axial_offset_mm)
    return abs(load.radial_n), abs(load.axial_n), moment / 1000 + abs(load.moment_nm)


def _peak(cycle: Cycle, name: str) -> float:
    """Returns the largest value of one of the bearing loads that a cycle carries."""
    loads = (getattr(part, name) for _, part in cycle.parts)
    return max((float(load.max()) for load in loads if load is not None), default=0.0)


def _mean_loads(cycle: Cycle, duty: Duty, steady: tuple[ExternalLoad, ...], power: float) -> tuple[ExternalLoad, ...]:
    """Returns Xm = (Σ t·N·X^B / Σ t·N)^(1/B) for Fr, Fa and the moment about the flange, each alone.

    A steady radial force whose lever depends on the unit stays apart. The mean of a sum is at most the sum of the
    means, so that is safe. Source: [HarmonicDrive], equations 3.21 to 3.31; the bound is derived here.
    """
    apart = [load for load in steady if load.offset_from != "flange" or load.radial_offset_mm < 0]
    added = [replace(load, radial_n=0.0) if load in apart else load for load in steady]
    constants = np.sum([(0.0, 0.0, 0.0), *map(at_flange, added)], axis=0)
    damage = np.zeros(3)
    for share, part in cycle.parts:
        weight = share / (part.step_s.sum() * duty.mean_speed_rpm)
        for step, samples in part.stretches():
            travel = weight * sample_seconds(step) * np.abs(part.speed_rpm[samples])
            for index, name in enumerate(BEARING_LOADS):
                own = getattr(part, name)
                load = constants[index] if own is None else constants[index] + own[samples]
                damage[index] += np.sum(travel * load**power)
    radial, axial, moment = (damage ** (1 / power)).tolist()
    levers = (ExternalLoad(load.radial_n, load.radial_offset_mm, load.offset_from) for load in apart)
    return ExternalLoad(radial, axial_n=axial, moment_nm=moment), *levers


def _scaled(loads: tuple[ExternalLoad, ...], factor: float) -> tuple[ExternalLoad, ...]:
    return tuple(replace(load, **{name: factor * getattr(load, name) for name in BEARING_LOADS}) for load in loads)
