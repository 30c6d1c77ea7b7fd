"""What one or two dimensions do to a unit in the loaded model: sensitivities, sweeps and surfaces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.accuracy import four_bar
from rvselect.mechanics.accuracy.deviations import ASSEMBLY, DIMENSIONS, SINGLE_PARTS, Parts, can_exist, travel_mm
from rvselect.mechanics.accuracy.loaded import Model
from rvselect.mechanics.accuracy.quality import METRICS, Limits, Quality
from rvselect.mechanics.records import Array

Assessor = Callable[[Parts], Quality]
SWEPT = ("crank_eccentricity_mm", "hole_spacing_mm", "bore_spacing_mm")
STEP_MM = 0.001


@dataclass(frozen=True, slots=True)
class Variable:
    """A dimension, on one crank or disc (counted from 1) or on all."""

    dimension: str
    crank: int | None = None
    disc: int | None = None

    def set_to(self, parts: Parts, values: Array) -> Parts:
        """Returns a unit for each of `values`: the one in `parts`, with this variable at that value."""
        given = getattr(parts, self.dimension)
        return parts.with_values({self.dimension: np.where(self.mask(parts), values[:, None], given)})

    def mask(self, parts: Parts) -> NDArray[np.bool_]:
        """Returns which of one unit's values of the dimension this variable stands for."""
        chosen = {"crank": self.crank, "disc": self.disc}
        numbers = [chosen.get(part) for part in DIMENSIONS[self.dimension].per]
        mask = np.zeros(getattr(parts, self.dimension).shape[1:], dtype=bool)
        mask[tuple(slice(None) if number is None else number - 1 for number in numbers)] = True
        return mask


@dataclass(frozen=True, slots=True)
class Sensitivity:
    """How each figure changes for one step up and one down. A step to a unit that cannot exist gives NaN."""

    dimension: str
    crank: int | None
    disc: int | None
    step: float
    unit: str
    up: dict[str, float]
    down: dict[str, float]
    share_of_limit: float
    """The largest change in lost motion or transmission error, over its limit."""


@dataclass(frozen=True, slots=True)
class Response:
    """The loaded model's figures along a sweep or over a surface."""

    mean_lag_arcmin: Array
    lost_motion_arcmin: Array
    transmission_error_arcmin: Array
    preload_n: Array
    jammed: NDArray[np.bool_]
    verdict: NDArray[np.str_]


@dataclass(frozen=True, slots=True)
class Sweep(Response):
    """The figures of a unit as one variable runs over `deviation_mm`.

    The four-bar figures are None with three cranks. `four_bar_closes` is about the angles outside the dead zones.
    """

    dimension: str
    crank: int | None
    deviation_mm: Array
    four_bar_peak_arcmin: Array | None
    four_bar_closes: NDArray[np.bool_] | None


@dataclass(frozen=True, slots=True)
class Surface(Response):
    """The figures of a unit over two dimensions, with a row for each deviation of `y` and a column for each of `x`."""

    x: str
    y: str
    deviation_mm: Array


def variables(cranks: int) -> list[Variable]:
    """Returns the variables whose sensitivities are worked out.

    Errors of single parts are taken on the first disc and crank. Those of pins and sun would need an output turn, and
    are left out.
    """
    separate = ("crank_eccentricity_mm", "crank_phase_arcmin", "hole_angle_arcmin")
    found = [Variable(name) for name, dimension in ASSEMBLY.items() if dimension.unit == "mm"]
    found += [Variable(name, crank + 1) for name in separate for crank in range(cranks)]
    for name, dimension in SINGLE_PARTS.items():
        if not dimension.output_turn:
            found.append(Variable(name, **dict.fromkeys(dimension.per, 1)))
    return found


def sensitivities(model: Model, parts: Parts, limits: Limits, assess: Assessor) -> tuple[Sensitivity, ...]:
    """Returns the effect of ±1 µm in each variable, largest first.

    An angle's step is the one that moves its part by 1 µm.

    The two directions are kept apart because they seldom mirror each other: a spacing error of either sign takes up
    play, so its central difference is zero.
    """
    steps = {one: STEP_MM / travel_mm(one.dimension, model.geometry) for one in variables(parts.cranks)}
    stepped = []
    possible = []
    for one, step in steps.items():
        for change in (step, -step):
            moved = {one.dimension: (getattr(parts, one.dimension) + change * one.mask(parts)).round(12)}
            possible.append(can_exist(parts.tables() | moved)[0])
            stepped.append(parts.with_values(moved) if possible[-1] else parts)
    quality = assess(Parts.joined([parts, *stepped]))
    figures = {name: getattr(quality, name) for name in METRICS}
    changes = {name: np.where(possible, row[1:] - row[0], np.nan).reshape(-1, 2) for name, row in figures.items()}

    found = []
    for row, (one, step) in enumerate(steps.items()):
        up = {name: changes[name][row, 0] for name in METRICS}
        down = {name: changes[name][row, 1] for name in METRICS}
        ranked_by = ("lost_motion_arcmin", "transmission_error_arcmin")
        share = np.fmax.reduce([np.abs(changes[name][row]) / getattr(limits, name) for name in ranked_by], None)
        unit = DIMENSIONS[one.dimension].unit
        found.append(Sensitivity(one.dimension, one.crank, one.disc, step, unit, up, down, share))
    return tuple(sorted(found, key=lambda one: -np.nan_to_num(one.share_of_limit).round(5)))


def sweeps(model: Model, parts: Parts, limits: Limits, assess: Assessor, deviations_mm: Array) -> tuple[Sweep, ...]:
    """Returns a sweep over these deviations for each of `SWEPT`, and one for the last crank alone.

    The swept value replaces the given one, and the rest of the unit stays as given.
    """
    swept = [*map(Variable, SWEPT), Variable("crank_eccentricity_mm", parts.cranks)]
    batches = [one.set_to(parts, deviations_mm) for one in swept]
    found = []
    for one, batch, response in zip(swept, batches, _responses(assess, batches, limits, (-1,)), strict=True):
        peak, closes = four_bar.peaks(model.geometry, batch) if parts.cranks == 2 else (None, None)
        found.append(Sweep(*response, one.dimension, one.crank, deviations_mm, peak, closes))
    return tuple(found)


def surfaces(parts: Parts, limits: Limits, assess: Assessor, deviations_mm: Array) -> tuple[Surface, ...]:
    """Returns a surface for each pair of `SWEPT`, over a square grid of these deviations."""
    columns, rows = np.meshgrid(deviations_mm, deviations_mm)
    pairs = list(combinations(SWEPT, 2))
    batches = [parts.with_values({x: columns.reshape(-1, 1), y: rows.reshape(-1, 1)}) for x, y in pairs]
    responses = _responses(assess, batches, limits, rows.shape)
    return tuple(Surface(*response, x, y, deviations_mm) for (x, y), response in zip(pairs, responses, strict=True))


def _responses(
    assess: Assessor, batches: Sequence[Parts], limits: Limits, shape: tuple[int, ...]
) -> list[tuple[Array, Array, Array, Array, NDArray[np.bool_], NDArray[np.str_]]]:
    """Assesses all batches in one go, and returns for each the fields of a `Response`, in this shape."""
    quality = assess(Parts.joined(batches)).reshaped(len(batches), *shape)
    return [
        (
            one.mean_lag_arcmin,
            one.lost_motion_arcmin,
            one.transmission_error_arcmin,
            one.preload_n,
            one.jammed(limits),
            one.verdicts(limits),
        )
        for one in (quality[index] for index in range(len(batches)))
    ]
