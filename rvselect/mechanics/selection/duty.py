"""A work cycle, and the few figures that it is reduced to.

Symbols: t time, N output speed, T output torque, p life exponent, Tm mean torque, Nm mean speed.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rvselect.errors import InputError
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Array
from rvselect.mechanics.selection.families import FAMILIES, RV

LARGEST = 1e9
"""No time in s, speed in rpm or torque in N·m is larger. Within it, no power or sum can overflow."""
MOVING_SHARE = 0.01
"""A logged speed counts as motion above this share of the peak, so that noise at rest does not."""
STRETCH = 2**14
"""A long log is reduced this many steps at a time, which stay in the processor's cache."""
RAD_PER_S = np.pi / 30
"""In one rpm."""
DEG_PER_S = 6.0
"""In one rpm."""
BEARING_LOADS = ("radial_n", "axial_n", "moment_nm")


class NoMotionError(InputError):
    """A cycle that stands still has no mean torque and no life."""


@dataclass(frozen=True, eq=False)
class Cycle:
    """Signed speed and torque at the output, sample by sample. `step_s` holds the times between samples.

    A segment is two equal samples, and a jump is a step of no time, so one rule of integration serves all duties.
    """

    kind: Literal["segments", "samples", "mechanism", "mix"]
    step_s: Array
    speed_rpm: Array
    torque_nm: Array
    peak_speed_rpm: float
    peak_speed_is_mean: bool = False
    """The fastest segment gave only its mean speed, so the true peak may be higher."""
    segment_peaks_rpm: Array | None = None
    """Each segment's peak speed as a magnitude, and its mean where it gave none."""
    radial_n: Array | None = None
    """With the next two, the magnitudes of the main bearing's loads. The force acts at the output flange."""
    axial_n: Array | None = None
    moment_nm: Array | None = None
    """About the flange's centre."""
    mix: tuple[tuple[float, "Cycle"], ...] = ()
    """Several duties, each with its share of the time. The samples above then only show one cycle of each."""
    static_torque_nm: float = 0.0
    """For a mechanism, the largest torque that would hold it still anywhere on its way."""

    @classmethod
    def from_segments(
        cls,
        duration_s: ArrayLike,
        speed_rpm: ArrayLike,
        torque_nm: ArrayLike,
        peak_speed_rpm: ArrayLike | None = None,
        **bearing_loads: ArrayLike | None,
    ) -> "Cycle":
        """Builds a cycle from each segment's duration, mean speed, torque and peak speed (NaN or None if unknown).

        The bearing's loads are those of `with_loads`.
        """
        duration, speed, torque = _columns(duration_s=duration_s, speed_rpm=speed_rpm, torque_nm=torque_nm)
        if (duration < 0).any():
            raise InputError("Must not be negative.", f"segments[{(duration < 0).argmax()}].duration_s")
        mean = np.abs(speed)
        peak = np.full(mean.shape, np.nan) if peak_speed_rpm is None else np.abs(np.array(peak_speed_rpm, dtype=float))
        if (peak < mean).any():
            row = int((peak < mean).argmax())
            raise InputError(
                f"Segment {row + 1} has a peak speed below its mean speed of {figure(mean[row])} rpm.",
                f"segments[{row}].peak_speed_rpm",
            )
        step = np.zeros(2 * duration.size - 1)
        step[::2] = duration
        peaks = np.fmax(peak, mean)
        is_mean = bool(np.isnan(peak[mean == mean.max()]).any())
        cycle = cls("segments", step, speed.repeat(2), torque.repeat(2), float(peaks.max()), is_mean, peaks)
        return cycle.with_loads(**bearing_loads) if bearing_loads else cycle

    @classmethod
    def from_samples(cls, time_s: ArrayLike, speed_rpm: ArrayLike, torque_nm: ArrayLike) -> "Cycle":
        """Builds a cycle from a log. Time stamps may be uneven or repeated, but may not run backwards."""
        time = np.asarray(time_s, dtype=float)
        time, speed, torque = _columns(
            time_s=time - time[:1] if time[:1].any() else time, speed_rpm=speed_rpm, torque_nm=torque_nm
        )
        step = np.diff(time)
        if (step < 0).any():
            raise InputError(f"Time runs backwards at sample {(step < 0).argmax() + 2}.", "time_s")
        return cls("samples", step, speed, torque, float(max(speed.max(), -speed.min())))

    @classmethod
    def from_mix(cls, parts: Iterable[tuple[float, "Cycle"]]) -> "Cycle":
        """Builds a mix from cycles that each fill a share of the time, such as a machine's products.

        >>> heavy, idle = Cycle.from_segments([1], [20], [300]), Cycle.from_segments([60], [0], [0])
        >>> reduce_cycle(Cycle.from_mix([(0.25, heavy), (0.75, idle)])).mean_speed_rpm
        5.0
        """
        given = [(share * inner, part) for share, cycle in parts for inner, part in cycle.parts]
        if not given or not all(0 < share < LARGEST for share, _ in given):
            raise InputError("Give at least one duty, each with a share above zero.", "mix")
        whole = sum(share for share, _ in given)
        cycles = [cycle for _, cycle in given]
        fastest = max(cycles, key=lambda cycle: (cycle.peak_speed_rpm, cycle.peak_speed_is_mean))
        return cls(
            "mix",
            np.concatenate([np.append(cycle.step_s, 0) for cycle in cycles])[:-1],
            np.concatenate([cycle.speed_rpm for cycle in cycles]),
            np.concatenate([cycle.torque_nm for cycle in cycles]),
            fastest.peak_speed_rpm,
            fastest.peak_speed_is_mean,
            mix=tuple((share / whole, cycle) for share, cycle in given),
        )

    def with_loads(
        self, radial_n: ArrayLike | None = None, axial_n: ArrayLike | None = None, moment_nm: ArrayLike | None = None
    ) -> "Cycle":
        """Returns the cycle with these loads on the main bearing added: one value, or one a segment or sample."""
        if self.mix:
            return Cycle.from_mix((share, part.with_loads(radial_n, axial_n, moment_nm)) for share, part in self.mix)
        copies = 2 if self.kind == "segments" else 1
        loads = {}
        rows = self.speed_rpm[::copies]
        for name, given in zip(BEARING_LOADS, (radial_n, axial_n, moment_nm), strict=True):
            if given is not None and np.any(given):
                values = np.broadcast_to(given, rows.shape) if np.ndim(given) == 0 else given
                _, load = _columns(speed_rpm=rows, **{name: values})
                before = getattr(self, name)
                loads[name] = np.abs(load).repeat(copies) + (0 if before is None else before)
        return replace(self, **loads)  # type: ignore[arg-type]

    @property
    def parts(self) -> Sequence[tuple[float, "Cycle"]]:
        """Each duty with its share of the time."""
        return self.mix or ((1.0, self),)

    def stretches(self) -> Iterator[tuple[Array, slice]]:
        """Yields the steps, `STRETCH` at a time, each with the samples at their ends."""
        for start in range(0, self.step_s.size, STRETCH):
            yield self.step_s[start : start + STRETCH], slice(start, start + STRETCH + 1)

    @property
    def time_s(self) -> Array:
        return np.concatenate([[0.0], self.step_s.cumsum()])

    @property
    def reverses(self) -> bool:
        """Whether it moves both ways, noise at rest aside."""
        return bool(min(self.speed_rpm.max(), -self.speed_rpm.min()) > MOVING_SHARE * self.peak_speed_rpm)

    def at_output(self, ratio: float, efficiency: float) -> "Cycle":
        """Converts a motor's speed and torque: T·i·η while it drives, and T·i/η otherwise, when friction helps it.

        Source: derived here.

        >>> Cycle.from_segments([1, 1], [3000, 3000], [2, -2]).at_output(100, 0.8).torque_nm[::2]
        array([ 160., -250.])
        """
        gain = np.where(self.torque_nm * self.speed_rpm > 0, ratio * efficiency, ratio / efficiency)
        return replace(
            self,
            speed_rpm=self.speed_rpm / ratio,
            torque_nm=self.torque_nm * gain,
            peak_speed_rpm=self.peak_speed_rpm / ratio,
            segment_peaks_rpm=None if self.segment_peaks_rpm is None else self.segment_peaks_rpm / ratio,
        )


@dataclass(frozen=True)
class Duty:
    """All that the checks need to know of a cycle. `mean_torque_nm` is an RV reducer's, with p = 10/3."""

    mean_torque_nm: float
    mean_speed_rpm: float
    peak_torque_nm: float
    peak_speed_rpm: float
    cycle_s: float
    moving_s: float
    swing_deg: float
    mean_torque_by_family_nm: Mapping[str, float]


def reduce_cycle(cycle: Cycle) -> Duty:
    """Reduces a cycle to its means and peaks, and refuses one that never moves.

    Tm = (Σ t·N·T^p / Σ t·N)^(1/p) and Nm = Σ t·N / Σ t, of magnitudes, by the trapezoid rule.
    Nm includes standstill. Torque held at standstill counts for the peak and not for Tm. In a mix, t is weighted so
    that each duty fills its share; the cycle's time is then the mean of theirs, and the swing their least.
    Source: [Nabtesco]; [HarmonicDrive].

    >>> duty = reduce_cycle(Cycle.from_segments([0.2, 0.5, 0.2], [10, 20, 10], [600, 150, 300]))
    >>> round(duty.mean_torque_nm, 2), round(duty.mean_speed_rpm, 3)
    (348.86, 15.556)
    """
    duty = duty_of(cycle)
    if duty.mean_speed_rpm < 1 / LARGEST:
        raise NoMotionError(
            "The cycle has no motion, so it has no mean torque and no life figure. "
            f"It holds up to {figure(duty.peak_torque_nm)} N·m at standstill. Add the moves that it makes."
        )
    return duty


def duty_of(cycle: Cycle) -> Duty:
    """Reduces a cycle as `reduce_cycle` does, but gives one that stands still means of zero."""
    if cycle.mix:
        return _mixed([(share, duty_of(part)) for share, part in cycle.mix])
    total = float(cycle.step_s.sum())
    peak_torque = float(max(abs(cycle.torque_nm.max()), abs(cycle.torque_nm.min())))
    if total <= 0:
        raise InputError("The cycle takes no time.")
    moving = 0.0
    distance = 0.0
    damage = dict.fromkeys(FAMILIES, 0.0)
    angle = least = most = 0.0
    for step, samples in cycle.stretches():
        signed = cycle.speed_rpm[samples]
        torque = np.abs(cycle.torque_nm[samples])
        seconds = sample_seconds(step)
        speed = np.abs(signed)
        if cycle.kind == "samples":
            moving += float(seconds.sum(where=speed > MOVING_SHARE * cycle.peak_speed_rpm))
        else:
            moving += float(step.sum(where=speed[1:] + speed[:-1] > 0))
        travel = seconds * speed
        distance += float(travel.sum())
        for name, family in FAMILIES.items():
            damage[name] += float(np.einsum("i,i", travel, _power(torque, family.life_exponent)))
        turned = np.cumsum(step * (signed[1:] + signed[:-1]))
        least = min(least, angle + turned.min())
        most = max(most, angle + turned.max())
        angle += turned[-1]
    means = {name: (damage[name] / (distance or 1)) ** (1 / family.life_exponent) for name, family in FAMILIES.items()}
    swing = DEG_PER_S * float(most - least) / 2  # `turned` sums both ends of each step
    return Duty(means[RV.name], distance / total, peak_torque, cycle.peak_speed_rpm, total, moving, swing, means)


def _power(base: Array, exponent: float) -> Array:
    """Returns `base**exponent`, faster for the life exponents. The cube root is one Newton step from float32."""
    if base.size < STRETCH or exponent not in (3, 10 / 3):
        return base**exponent
    cube = base * base * base
    if exponent == 3:
        return cube
    root = np.exp(np.log(base.astype(np.float32) + np.float32(1e-37)) / 3).astype(float)
    return cube * (root + (base / (root * root) - root) / 3)


def sample_seconds(step_s: Array) -> Array:
    """Returns the time that the trapezoid rule gives each sample."""
    return np.convolve(step_s, [0.5, 0.5])


def _mixed(parts: Sequence[tuple[float, Duty]]) -> Duty:
    """Joins the duties of a mix, with Tm = (Σ s·Nm·Tm^p / Σ s·Nm)^(1/p) for the shares s.

    Source: derived here, by Miner's rule.
    """
    speed = sum(share * duty.mean_speed_rpm for share, duty in parts)
    means = {}
    for name, family in FAMILIES.items():
        p = family.life_exponent
        damage = sum(share * duty.mean_speed_rpm * duty.mean_torque_by_family_nm[name] ** p for share, duty in parts)
        means[name] = (damage / (speed or 1)) ** (1 / p)
    seconds = sum(share * duty.cycle_s for share, duty in parts)
    return Duty(
        mean_torque_nm=means[RV.name],
        mean_speed_rpm=speed,
        peak_torque_nm=max(duty.peak_torque_nm for _, duty in parts),
        peak_speed_rpm=max(duty.peak_speed_rpm for _, duty in parts),
        cycle_s=seconds,
        moving_s=seconds * sum(share * duty.moving_s / duty.cycle_s for share, duty in parts),
        swing_deg=min((duty.swing_deg for _, duty in parts if duty.moving_s), default=0.0),
        mean_torque_by_family_nm=means,
    )


def thin(cycle: Cycle, points: int = 2000) -> dict[str, Array]:
    """Returns about `points` samples for a plot. Each stretch keeps its extremes, so that no spike is lost."""
    count = cycle.speed_rpm.size
    keep = np.arange(count)
    if count > points:
        width = -(-count // (points // 4))
        starts = np.arange(0, count, width)
        extremes = [np.array([0, count - 1])]
        for values in (cycle.speed_rpm, cycle.torque_nm):
            stretches = np.pad(values, (0, starts.size * width - count), mode="edge").reshape(-1, width)
            extremes += [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
        keep = np.unique(np.concatenate(extremes))
    return {"time_s": cycle.time_s[keep], "speed_rpm": cycle.speed_rpm[keep], "torque_nm": cycle.torque_nm[keep]}


def _columns(**columns: ArrayLike) -> list[Array]:
    """Returns the columns as arrays, and refuses those that are empty, of unequal length or out of range."""
    arrays = [np.array(values, dtype=float, ndmin=1, copy=None) for values in columns.values()]
    for name, array in zip(columns, arrays, strict=True):
        if array.size == 0:
            raise InputError("The cycle is empty.", name)
        if array.shape != (arrays[0].size,):
            raise InputError(f"Must be a list of {arrays[0].size} numbers, like the others.", name)
        if not (array.min() >= -LARGEST and array.max() <= LARGEST):
            raise InputError(f"Each value of {name} must be a finite number of at most {LARGEST:g}.", name)
    return arrays
