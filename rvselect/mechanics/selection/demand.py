"""What a cycle demands of a motor, reduced once so that any motor, ratio, friction and load can be tried cheaply.

In each state the motor's torque is made of straight lines in the output's torque x and acceleration y, as `instants`
gives them. So the RMS follows from running sums in the order of x, and the peak from the convex hull of (x, y).
Source: derived here.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rvselect.mechanics.records import Array
from rvselect.mechanics.selection.duty import RAD_PER_S, STRETCH, Cycle, sample_seconds
from rvselect.mechanics.selection.instants import HardestInstants, Instants, State, Train, instants_of, standstill_of
from rvselect.mechanics.selection.request import WorstCase

BINS = 4096
"""A longer cycle is gathered into this many classes of torque, which moves a result by under 0.05 % of its peak."""
SHOWN = 160
"""About this many instants of a cycle are kept for a chart."""


@dataclass(frozen=True, eq=False)
class _Samples:
    """The driving, the holding or the braking samples of a cycle."""

    torques: Array
    """Rising."""
    sums: Array
    """Column k: over the first k of `torques`, the time's share times 1, x, x², y, x·y, y² and |y|."""
    jolts: Array
    """Item k: the largest |y| among the first k."""
    hulls: tuple[Array, Array]
    """The points (x, y), and (−x, −y), at which x + r·y is largest for some r ≥ 0, in the order of r."""

    def split_at(self, torque: Array) -> tuple[Array, Array]:
        """Returns the sums of the samples below a torque, and those of the others."""
        below = self.sums[:, np.searchsorted(self.torques, torque)]
        return below, self.sums[:, -1].reshape(-1, *[1] * torque.ndim) - below

    def jolt_below(self, torque: Array) -> Array:
        """Returns the largest |y| of the samples below a torque."""
        return self.jolts[np.searchsorted(self.torques, torque)]

    def largest(self, gain: Array, rotor: Array) -> Array:
        """Returns the largest gain·x + rotor·y."""
        return _support(self.hulls[0], gain, rotor)

    def largest_negated(self, gain: Array, rotor: Array) -> Array:
        """Returns the largest −(gain·x + rotor·y)."""
        return _support(self.hulls[1], gain, rotor)


def _support(hull: Array, gain: Array, rotor: Array) -> Array:
    x, y = hull.T
    best = np.searchsorted(-np.diff(x) / np.diff(y), rotor / gain)
    return gain * x[best] + rotor * y[best]


class _Gathering:
    """Builds `_Samples` from stretches, in memory that does not grow with the cycle."""

    def __init__(self, bin_nm: float | None) -> None:
        """With no `bin_nm`, the cycle is one short stretch, and each sample is kept."""
        self.bin_nm = bin_nm
        self.fronts: tuple[list[Array], list[Array]] = ([], [])
        self.torques: Array = np.arange(BINS + 1, dtype=np.float64) * (bin_nm or 0.0)
        self.sums = np.zeros((7, BINS + 1))
        self.jolts = np.full(BINS + 1, -np.inf)

    def add(self, share: Array, x: Array, y: Array) -> None:
        self.fronts[0].append(_thinned(_front(x, y)))
        self.fronts[1].append(_thinned(_front(-x, -y)))
        by_x = share * x
        by_y = share * y
        terms = (share, by_x, by_x * x, by_y, by_x * y, by_y * y, np.abs(by_y))
        if self.bin_nm is None:
            order = np.argsort(x)
            self.torques = x[order]
            self.sums = np.array(terms)[:, order]
            self.jolts = np.abs(y[order])
            return
        bins = (x / self.bin_nm).astype(np.intp)
        np.maximum.at(self.jolts, bins, np.abs(y))
        for total, term in zip(self.sums, terms, strict=True):
            total += np.bincount(bins, term, BINS + 1)

    def samples(self) -> _Samples:
        up, down = (_convex(_thinned(_front(*np.vstack(fronts).T))) for fronts in self.fronts)
        sums = np.hstack([np.zeros((7, 1)), self.sums.cumsum(axis=1)])
        return _Samples(self.torques, sums, np.maximum.accumulate(np.append(-np.inf, self.jolts)), (up, down))


@dataclass(frozen=True, eq=False)
class Demand:
    """What one duty demands of a motor. Torques and speeds are the output's."""

    samples: Mapping[State, _Samples]
    hardest: tuple[Instants, ...]
    """The instants that can be nearest to a motor's peak curve, the worst case among them."""
    beyond_cycle: tuple[Instants, ...]
    """The worst case, which counts for the peak and not for the RMS."""
    telling: tuple[Instants, ...]
    """A few single instants, of which one is the hardest for most drives. A search bounds its pairs by them."""
    shown: tuple[Instants, ...]
    """Evenly spaced instants, for a chart."""
    mean_speed_rpm: float
    dwell_nm: float
    """The largest torque that is held during a dwell."""
    braked_nm: float
    """The torque that a brake must hold: the largest at rest, or the peak if the duty never shows the load at rest."""
    rests: bool
    load_factor: float = 1.0
    """On the torques of `samples`. The other fields have it already."""

    @classmethod
    def of(cls, cycle: Cycle, worst: WorstCase | None = None) -> "Demand":
        """Reduces one duty, in one pass over its samples."""
        is_long = cycle.step_s.size > min(BINS, STRETCH)
        peak_nm = float(max(cycle.torque_nm.max(), -cycle.torque_nm.min(), 1e-30))
        cycle_s = cycle.step_s.sum()
        stride = 1 + 2 * cycle.step_s.size // SHOWN
        gatherings: dict[State, _Gathering] = {}
        hardest: dict[State, HardestInstants] = {}
        shown = []
        driving = []
        for seconds, instants in instants_of(cycle):
            state = instants.state
            if state not in gatherings:
                gatherings[state] = _Gathering(peak_nm / BINS if is_long else None)
                hardest[state] = HardestInstants(state, cycle)
            gatherings[state].add(seconds / cycle_s, instants.torque_nm, instants.acceleration_rad_s2)
            hardest[state].add(instants)
            shown.append(instants.take(np.arange(0, len(instants), stride)))
            if state == "driving":
                driving.append(_most_telling(instants))

        rest = standstill_of(cycle)
        held_nm = worst.holding_torque_nm if worst else 0.0
        rests = worst is not None or rest.stopped_nm is not None
        beyond_cycle = _instants_of_worst_case(worst) if worst else ()
        telling = _most_telling(Instants.joined([*driving, *beyond_cycle[:1]]) if driving else shown[0])
        return cls(
            samples={state: gathering.samples() for state, gathering in gatherings.items()},
            hardest=(*(gathered.instants() for gathered in hardest.values()), *beyond_cycle),
            beyond_cycle=beyond_cycle,
            telling=tuple(telling.take([number]) for number in range(len(telling))),
            shown=tuple(shown),
            mean_speed_rpm=float(np.einsum("i,i", sample_seconds(cycle.step_s), np.abs(cycle.speed_rpm)) / cycle_s),
            dwell_nm=max(rest.dwell_nm, held_nm),
            braked_nm=max(rest.stopped_nm or 0.0, held_nm) if rests else peak_nm,
            rests=rests,
        )

    def scaled(self, factor: float) -> "Demand":
        """Returns the demand with every torque of the load multiplied."""
        return replace(
            self,
            hardest=tuple(instants.scaled(factor) for instants in self.hardest),
            beyond_cycle=tuple(instants.scaled(factor) for instants in self.beyond_cycle),
            telling=tuple(instants.scaled(factor) for instants in self.telling),
            shown=tuple(instants.scaled(factor) for instants in self.shown),
            dwell_nm=factor * self.dwell_nm,
            braked_nm=factor * self.braked_nm,
            load_factor=factor * self.load_factor,
        )

    def peak_torque(self, train: Train) -> Array:
        """Returns the motor's peak torque in N·m."""
        direct = self.load_factor / train.ratio
        rotor = train.inertia_kgm2 * train.ratio
        friction = train.no_load_nm
        peaks = [0 * rotor, *(instants.motor_torque(train) for instants in self.beyond_cycle)]
        if driving := self.samples.get("driving"):
            heavy = direct / train.efficiency
            light = direct / train.stage_efficiency
            peaks.append(driving.largest(heavy, rotor))
            peaks.append(driving.largest(light, rotor) + friction)
            against = (driving.largest_negated(heavy, rotor), driving.largest_negated(light, rotor) - friction)
            peaks.append(np.minimum(*against))
        if holding := self.samples.get("holding"):
            peaks.append(holding.largest(direct, rotor))
            peaks.append(holding.largest_negated(direct, rotor))
        if braking := self.samples.get("braking"):
            gain = direct * train.efficiency
            peaks.append(braking.largest(gain, rotor))
            peaks.append(braking.largest_negated(gain, rotor))
            peaks.append(friction + rotor * braking.jolt_below(friction / gain))
        return np.maximum.reduce(peaks)

    def rms_torque(self, train: Train) -> Array:
        """Returns the motor's RMS torque in N·m.

        Its square is a quadratic in the inertia, so a column of ratios against a row of inertias costs little.
        """
        direct = self.load_factor / train.ratio
        friction = train.no_load_nm
        terms = np.zeros((3, *direct.shape))
        if driving := self.samples.get("driving"):
            heavy = direct / train.efficiency
            light = direct / train.stage_efficiency
            knee = np.divide(friction, heavy - light, out=np.full_like(heavy, np.inf), where=heavy > light)
            below, above = driving.split_at(knee)
            terms += _square_terms(below, light, friction) + _square_terms(above, heavy)
        if holding := self.samples.get("holding"):
            terms += _square_terms(holding.sums[:, -1], direct)
        if braking := self.samples.get("braking"):
            gain = direct * train.efficiency
            below, above = braking.split_at(friction / gain)
            share, _, _, _, _, yy, y_size = below
            terms += _square_terms(above, gain) + np.array([friction**2 * share, 2 * friction * y_size, yy])
        rotor = train.inertia_kgm2 * train.ratio
        return np.sqrt(np.maximum(terms[0] + rotor * (terms[1] + rotor * terms[2]), 0))


def _most_telling(instants: Instants) -> Instants:
    """Returns the instants with the most torque, and with the most torque and acceleration at speed."""
    speed = instants.speed_rpm
    hardships = (instants.torque_nm, instants.torque_nm * speed**2, instants.acceleration_rad_s2 * speed)
    return instants.take(sorted({int(hardship.argmax()) for hardship in hardships}))


def _instants_of_worst_case(worst: WorstCase) -> tuple[Instants, ...]:
    """Returns the worst case as an instant of driving and one of holding."""
    driving = np.array([[worst.speed_rpm], [worst.torque_nm], [worst.acceleration_rpm_s * RAD_PER_S]])
    holding = np.array([[0.0], [worst.holding_torque_nm], [0.0]])
    return Instants("driving", *driving), Instants("holding", *holding)


def _square_terms(sums: Array, gain: Array, constant: Array | float = 0.0) -> Array:
    """Returns the factors of 1, r and r² in the sum of share·(gain·x + constant + r·y)²."""
    share, x, xx, y, xy, yy, _ = sums
    load = gain**2 * xx + constant * (2 * gain * x + constant * share)
    return np.array([load, 2 * (gain * xy + constant * y), yy + 0 * gain])


def _front(x: Array, y: Array) -> Array:
    """Returns the points that no other exceeds in both x and y, by falling x."""
    if x.size:
        near = (y >= y[x.argmax()]) & (x >= x[y.argmax()])
        x = x[near]
        y = y[near]
    points = np.column_stack([x, y])[np.lexsort((-y, -x))]
    return points[np.diff(np.maximum.accumulate(points[:, 1]), prepend=-np.inf) > 0]


def _thinned(front: Array) -> Array:
    """Returns at most about `BINS` points, which exceed the front's by at most that share of its width."""
    if len(front) <= BINS:
        return front
    x, y = front.T
    starts = np.flatnonzero(np.diff(np.floor((x[0] - x) / (x[0] - x[-1]) * BINS), prepend=-1))
    return np.column_stack([x[starts], np.maximum.reduceat(y, starts)])


def _convex(front: Array) -> Array:
    """Returns the points of a front that lie on its convex hull."""
    hull: list[list[float]] = []
    for x, y in front.tolist():
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append([x, y])
    return np.array(hull)
