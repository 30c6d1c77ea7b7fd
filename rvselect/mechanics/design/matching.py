"""Tooth matching: every set of sun, planet and pins that gives a ratio and suits the size that a torque calls for."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError
from rvselect.mechanics.design import involute, kinematics
from rvselect.mechanics.design.conditions import Limits
from rvselect.mechanics.design.grid import SLACK, Index, Real, span_sizes, spread, steps_within
from rvselect.mechanics.design.kinematics import Efficiencies
from rvselect.mechanics.records import FULL, Array

STANDARD_MODULES_MM = (0.5, 0.6, 0.8, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0)
FEWEST_TEETH = 17
FEWEST_SHIFTED_TEETH = 9
CRANK_COUNTS = (2, 3)
MOST_CANDIDATES = 1_000_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Bounds:
    """The proportions that matching and sizing keep to.

    `crank_circle` is a0/Rp, `pin_circle` Rp/∛(1000·T) and `disc_width` B/Rp. The gear width runs from
    `gear_width_min` modules to `gear_width_max` sun diameters. `z1_min` is 17 unless given, or 9 with profile shift.
    """

    z1_min: int | None = None
    z1_max: int = 40
    u_min: float = 1.5
    u_max: float = 4.0
    z5_min: int = 26
    z5_max: int = 60
    even_pins: bool = True
    crank_circle_min: float = 0.5
    crank_circle_max: float = 0.6
    pin_circle_min: float = 0.85
    pin_circle_max: float = 1.3
    k1_min: float = 0.65
    k1_max: float = 0.9
    k2_min: float = 1.25
    k2_max: float = 2.0
    disc_width_min: float = 0.1
    disc_width_max: float = 0.2
    gear_width_min: float = 4.0
    gear_width_max: float = 1.2


@dataclass(frozen=True, slots=True, kw_only=True)
class Target:
    """The ratio, load and speed that tooth sets are matched to, and the conditions that they must meet.

    Give the input power or the output torque. With `cranks` None, a set may have two or three.
    """

    ratio: float
    output_speed_rpm: float
    power_kw: float | None = None
    output_torque_nm: float | None = None
    ratio_tolerance: float = 0.03
    modules_mm: Sequence[float] = STANDARD_MODULES_MM
    cranks: int | None = 2
    allow_profile_shift: bool = False
    require_clearance: bool = False
    require_timing: bool = False
    min_efficiency: float | None = None
    bounds: Bounds = field(default_factory=Bounds)
    limits: Limits = field(default_factory=Limits)
    efficiencies: Efficiencies = field(default_factory=Efficiencies)

    def __post_init__(self) -> None:
        """Raises `InputError` unless exactly one of power and torque is given."""
        if (self.power_kw is None) == (self.output_torque_nm is None):
            raise InputError("Give either `power_kw` or `output_torque_nm`.", "output_torque_nm")

    @property
    def z1_min(self) -> int:
        """The fewest teeth on the sun: as the bounds give it, or else the default with or without profile shift."""
        return self.bounds.z1_min or (FEWEST_SHIFTED_TEETH if self.allow_profile_shift else FEWEST_TEETH)

    @property
    def crank_counts(self) -> tuple[int, ...]:
        """The numbers of cranks that a set may have."""
        return (self.cranks,) if self.cranks else CRANK_COUNTS

    @property
    def ratio_range(self) -> tuple[float, float]:
        """The lowest and the highest ratio within the tolerance."""
        return self.ratio * (1 - self.ratio_tolerance), self.ratio * (1 + self.ratio_tolerance)


@dataclass(frozen=True, slots=True)
class ToothSets:
    """Sets of sun, planet, pins and module, as columns with one entry for each set.

    `sound_teeth`: no undercut, and enough tip thickness and contact ratio. `timed_alike`: z1 + z2 divides by the
    number of cranks, so that every planet sits alike on its crank.
    """

    z1: Index
    z2: Index
    z5: Index
    module_mm: Array
    profile_shift: Array
    ratio: Array
    efficiency: Array
    output_torque_nm: Array
    crank_circle_radius_mm: Array
    pin_circle_radius_min_mm: Array
    pin_circle_radius_max_mm: Array
    contact_ratio: Array
    sound_teeth: NDArray[np.bool_]
    planets_clear: NDArray[np.bool_]
    timed_alike: NDArray[np.bool_]

    def __len__(self) -> int:
        """Returns the number of sets."""
        return self.z1.size

    def columns(self) -> dict[str, NDArray[Any]]:
        """Returns every column, by name."""
        return {column.name: getattr(self, column.name) for column in dataclasses.fields(self)}

    def take(self, which: NDArray[Any]) -> "ToothSets":
        """Returns the sets that a mask or an array of places chooses."""
        return ToothSets(**{name: values[which] for name, values in self.columns().items()})


@dataclass(frozen=True, slots=True)
class Matches:
    """The sets that match a target, and how the candidates dwindled.

    `left` counts the candidates after each condition. If one leaves none, `reach` is the range of ratios, modules or
    efficiencies that the last candidates could meet.
    """

    sets: ToothSets
    left: dict[str, int]
    reach: tuple[float, float] | None

    @property
    def blocked_by(self) -> str | None:
        """The first condition that leaves no candidate, or None if some sets match."""
        return next((name for name, count in self.left.items() if not count), None)


def pin_circle_range(a0: Real, torque_nm: Real, bounds: Bounds) -> tuple[Array, Array]:
    """Returns the least and greatest pin circle radius Rp that suit a crank circle and a torque, in mm.

    Rp must satisfy both a0 = (0.5…0.6)·Rp and Rp = (0.85…1.3)·∛(1000·T). If none does, the least exceeds the greatest.

    Source: rules of thumb for RV reducers, with no source on record.

    >>> [float(end) for end in pin_circle_range(48, 1000, Bounds())]
    [85.0, 96.0]
    """
    size = np.cbrt(1000 * torque_nm)
    return (
        np.maximum(a0 / bounds.crank_circle_max, bounds.pin_circle_min * size),
        np.minimum(a0 / bounds.crank_circle_min, bounds.pin_circle_max * size),
    )


def planets_clear(z1: Index, z2: Index, module: Array, shift: Array, cranks: int, limits: Limits) -> NDArray[np.bool_]:
    """Returns in which sets this many planets keep the gap that the limits ask for."""
    return np.asarray(involute.planet_gap(z1, z2, module, shift, cranks) * FULL >= limits.planet_gap_mm)


def tooth_sets(z1: Index, z2: Index, z5: Index, module: Array, target: Target) -> ToothSets:
    """Works out the figures of the given sets, whether or not they match the target."""
    shift = np.asarray(involute.least_shift(z1)) if target.allow_profile_shift else np.zeros(z1.shape)
    eta = np.asarray(kinematics.efficiency(z1, z2, z5, target.efficiencies))
    if target.power_kw is None:
        torque = np.full(z1.shape, target.output_torque_nm, dtype=float)
    else:
        torque = np.asarray(kinematics.output_torque(target.power_kw, target.output_speed_rpm, eta))
    a0 = module * (z1 + z2) / 2
    limits = target.limits
    overlap = np.asarray(involute.contact_ratio(z1, z2, shift))
    sound = overlap * FULL >= limits.contact_ratio
    for z, x in ((z1, shift), (z2, -shift)):
        sound &= (z >= involute.undercut_teeth(x)) & (involute.tip_thickness(z, x) * FULL >= limits.tip_thickness)
    cleared = {n: planets_clear(z1, z2, module, shift, n, limits) for n in target.crank_counts}
    clear = np.logical_or.reduce(list(cleared.values()))
    # With a choice of cranks, the count that times them alike must also be one whose planets clear.
    timed = np.logical_or.reduce([((z1 + z2) % n == 0) & (fits | ~clear) for n, fits in cleared.items()])
    least, most = pin_circle_range(a0, torque, target.bounds)
    ratio = np.asarray(kinematics.ratio(z1, z2, z5))
    return ToothSets(
        z1=z1,
        z2=z2,
        z5=z5,
        module_mm=module,
        profile_shift=shift,
        ratio=ratio,
        efficiency=eta,
        output_torque_nm=torque,
        crank_circle_radius_mm=a0,
        pin_circle_radius_min_mm=least,
        pin_circle_radius_max_mm=most,
        contact_ratio=overlap,
        sound_teeth=sound,
        planets_clear=clear,
        timed_alike=timed,
    )


def find_matches(target: Target) -> Matches:
    """Returns every set within the bounds, at every module, that meets the conditions; nearest ratio first."""
    bounds = target.bounds
    modules = np.unique(np.asarray(target.modules_mm, dtype=float))
    pins = np.arange(bounds.z5_min, bounds.z5_max + 1)
    if bounds.even_pins:
        pins = pins[pins % 2 == 0]
    suns = np.arange(target.z1_min, bounds.z1_max + 1)
    z1, z5 = (grid.ravel() for grid in np.meshgrid(suns, pins))
    # For each sun and number of pins: the planets within the bounds, and those among them that give the ratio.
    fewest, most = steps_within(bounds.u_min * z1, bounds.u_max * z1)
    low, high = target.ratio_range
    first, last = steps_within((low - 1) * z1 / z5, (high - 1) * z1 / z5)
    first = np.maximum(first, fewest)
    last = np.minimum(last, most)
    in_bounds = int(span_sizes(fewest, most).sum()) * modules.size
    in_ratio = int(span_sizes(first, last).sum()) * modules.size
    if in_ratio > MOST_CANDIDATES:
        raise InputError(
            f"{in_ratio:,} tooth sets give this ratio, and the limit is {MOST_CANDIDATES:,}. Narrow the ratio "
            "tolerance or the bounds, or list fewer modules.",
            "ratio_tolerance",
            size=in_ratio,
            limit=MOST_CANDIDATES,
        )
    left = {"tooth_counts": in_bounds, "ratio": in_ratio}
    reach = None
    if in_bounds and not in_ratio:
        reach = np.min(kinematics.ratio(z1, fewest, z5)), np.max(kinematics.ratio(z1, most, z5))

    owner, z2 = spread(first, last)
    sets = tooth_sets(
        z1=np.repeat(z1[owner], modules.size),
        z2=np.repeat(z2, modules.size),
        z5=np.repeat(z5[owner], modules.size),
        module=np.tile(modules, z2.size),
        target=target,
    )
    keep = np.ones(len(sets), dtype=bool)
    for condition, passes in _conditions(sets, target).items():
        if keep.any() and not (keep & passes).any():
            reach = _reach(condition, sets.take(keep), bounds)
        keep &= passes
        left[condition] = int(keep.sum())
    sets = sets.take(keep)
    order = np.lexsort((sets.module_mm, sets.z1, sets.z5, np.abs(sets.ratio - target.ratio).round(9)))
    return Matches(sets.take(order), left, reach)


def _conditions(sets: ToothSets, target: Target) -> dict[str, NDArray[np.bool_]]:
    """Returns which sets pass each of the conditions that the target asks for, in the order in which they apply."""
    passes = {}
    if target.allow_profile_shift:
        passes["tooth_form"] = sets.sound_teeth
    passes["pin_circle"] = sets.pin_circle_radius_min_mm <= sets.pin_circle_radius_max_mm + SLACK
    if target.require_clearance:
        passes["clearance"] = sets.planets_clear
    if target.require_timing:
        passes["timing"] = sets.timed_alike
    least = target.min_efficiency or 0
    if least > 0:
        passes["efficiency"] = sets.efficiency >= least
    return passes


def _reach(condition: str, last: ToothSets, bounds: Bounds) -> tuple[float, float] | None:
    """Returns the range of efficiencies or modules that the `last` candidates could meet; None for other conditions."""
    if condition == "efficiency":
        return last.efficiency.min(), last.efficiency.max()
    if condition != "pin_circle":
        return None
    per_module = np.cbrt(1000 * last.output_torque_nm) * 2 / (last.z1 + last.z2)
    least = per_module.min() * bounds.crank_circle_min * bounds.pin_circle_min
    most = per_module.max() * bounds.crank_circle_max * bounds.pin_circle_max
    return least, most
