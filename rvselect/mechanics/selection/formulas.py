"""The rating formulas. Each takes scalars or arrays, and gives NaN wherever a rating is NaN.

Symbols: T0, N0, L0 rated torque, speed and life; Tm, Nm the duty's means; p the life exponent.
"""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rvselect.mechanics.records import Array

RAD_PER_ARCMIN = np.pi / 10800
LOST_MOTION_SHARE = 0.03
"""Lost motion is measured between plus and minus this share of the rated torque."""
PLAY_AND_RIGIDITY = ("rated_torque_nm", "lost_motion_arcmin", "torsional_rigidity_nm_per_arcmin")
TWIST_CURVE = (
    "torsional_rigidity_nm_per_arcmin",
    "twist_torque_1_nm",
    "torsional_rigidity_2_nm_per_arcmin",
    "twist_torque_2_nm",
    "torsional_rigidity_3_nm_per_arcmin",
)


class Ratings(Protocol):
    """A catalog, or one reducer's ratings with NaN for the unknown."""

    def __getitem__(self, rating: str, /) -> ArrayLike: ...


def life_hours(
    mean_torque_nm: ArrayLike,
    mean_speed_rpm: ArrayLike,
    rated_torque_nm: ArrayLike,
    rated_speed_rpm: ArrayLike,
    rated_life_h: ArrayLike = 6000.0,
    exponent: ArrayLike = 10 / 3,
) -> Array:
    """Returns Lh = L0·(N0/Nm)·(T0/Tm)^p, the L10 life in elapsed hours. It is infinite under no torque.

    Source: [Nabtesco], for p = 10/3; [HarmonicDrive], for p = 3.

    >>> round(float(life_hours(348.86, 15.556, rated_torque_nm=490, rated_speed_rpm=15)))
    17954
    """
    with np.errstate(divide="ignore", over="ignore"):
        speeds = np.divide(rated_speed_rpm, mean_speed_rpm)
        torques = np.divide(rated_torque_nm, mean_torque_nm)
        return np.multiply(rated_life_h, speeds) * np.power(torques, exponent)


def required_rated_torque(
    mean_torque_nm: ArrayLike,
    mean_speed_rpm: ArrayLike,
    life_h: ArrayLike,
    rated_speed_rpm: ArrayLike,
    rated_life_h: ArrayLike = 6000.0,
    exponent: ArrayLike = 10 / 3,
) -> Array:
    """Returns T0 = Tm·(Lh·Nm/(L0·N0))^(1/p), the rated torque in N·m that just reaches a life.

    Source: derived here, from the life equation.

    >>> round(float(required_rated_torque(100, 15, life_h=48000, rated_speed_rpm=15, exponent=3)))
    200
    """
    turns = np.multiply(life_h, mean_speed_rpm) / np.multiply(rated_life_h, rated_speed_rpm)
    return np.multiply(mean_torque_nm, turns ** np.divide(1, exponent))


def windup_arcmin(
    torque_nm: ArrayLike, rated_torque_nm: ArrayLike, lost_motion_arcmin: ArrayLike, rigidity_nm_per_arcmin: ArrayLike
) -> Array:
    """Returns the twist under a torque, in arcmin.

    It is T/TL·(lost motion)/2 up to TL = 0.03·T0, and (T − TL)/rigidity more above it. Source: [Nabtesco].

    >>> round(float(windup_arcmin(1300, rated_torque_nm=1568, lost_motion_arcmin=1, rigidity_nm_per_arcmin=392)), 2)
    3.7
    """
    knee = np.multiply(LOST_MOTION_SHARE, rated_torque_nm)
    play = np.minimum(np.divide(torque_nm, knee), 1) * np.divide(lost_motion_arcmin, 2)
    return play + np.divide(np.maximum(np.subtract(torque_nm, knee), 0), rigidity_nm_per_arcmin)


def twist_arcmin(
    torque_nm: ArrayLike, k1: ArrayLike, t1_nm: ArrayLike, k2: ArrayLike, t2_nm: ArrayLike, k3: ArrayLike
) -> Array:
    """Returns the twist along a curve of slope K1 up to T1, K2 up to T2 and K3 above, in N·m/′.

    Source: [HarmonicDrive].

    >>> twist_arcmin([60, 433], 19.49, 29, 32, 108, 34.91).round(2)
    array([ 2.46, 13.27])
    """
    torque = np.asarray(torque_nm, dtype=float)
    second = np.where(torque <= t1_nm, 0, (np.minimum(torque, t2_nm) - t1_nm) / k2)
    third = np.where(torque <= np.fmax(t1_nm, t2_nm), 0, (torque - t2_nm) / k3)
    return np.minimum(torque, t1_nm) / k1 + second + third


def reducer_windup_arcmin(torque_nm: ArrayLike, ratings: Ratings) -> Array:
    """Returns the twist under a torque's magnitude: by the twist curve, or else by lost motion and one rigidity."""
    curve = twist_arcmin(torque_nm, *(ratings[name] for name in TWIST_CURVE))
    line = windup_arcmin(torque_nm, *(ratings[name] for name in PLAY_AND_RIGIDITY))
    return np.where(np.isnan(ratings["twist_torque_1_nm"]), line, curve)


def dynamic_bearing_load(
    radial_n: ArrayLike, axial_n: ArrayLike, moment_nm: ArrayLike, pitch_mm: ArrayLike
) -> tuple[Array, NDArray[np.bool_]]:
    """Returns Pc = q + 0.45·Fa while Fa ≤ 1.5·q, and else 0.67·(q + Fa), in N, with q = Fr + 2·M/dp.

    Also tells where the second form holds. Source: [HarmonicDrive], equations 3.21 to 3.31.

    >>> round(float(dynamic_bearing_load(392.27, 0, 82.18, pitch_mm=50)[0]))
    3679
    """
    q = np.add(radial_n, 2000 * np.divide(moment_nm, pitch_mm))
    axial = np.asarray(axial_n, dtype=float)
    by_thrust = axial > 1.5 * q
    return np.where(by_thrust, 0.67 * (q + axial), q + 0.45 * axial), by_thrust


def static_bearing_load(radial_n: ArrayLike, axial_n: ArrayLike, moment_nm: ArrayLike, pitch_mm: ArrayLike) -> Array:
    """Returns P0 = Fr + 2·M/dp + 0.44·Fa, in N. Source: [HarmonicDrive], equations 3.21 to 3.31."""
    return np.add(radial_n, 2000 * np.divide(moment_nm, pitch_mm)) + np.multiply(0.44, axial_n)


def bearing_life_hours(load_n: ArrayLike, mean_speed_rpm: float, rating_n: ArrayLike, exponent: ArrayLike) -> Array:
    """Returns L10 = 10⁶/(60·Nm)·(C/P)^B in elapsed hours, with P = fw·Pc.

    Source: [HarmonicDrive], equations 3.21 to 3.31.

    >>> round(float(bearing_life_hours(1000, 50 / 3, rating_n=2000, exponent=3)))
    8000
    """
    return 1e6 / (60 * mean_speed_rpm) * np.power(np.divide(rating_n, load_n), exponent)


def resonance_hz(rigidity_nm_per_arcmin: ArrayLike, inertia_kgm2: ArrayLike) -> Array:
    """Returns f = √(K/J)/2π, the load's torsional natural frequency on the reducer, with K in N·m/rad.

    Source: [HarmonicDrive].

    >>> round(float(resonance_hz(100, 10)), 1)
    29.5
    """
    return np.sqrt(np.divide(rigidity_nm_per_arcmin, inertia_kgm2) / RAD_PER_ARCMIN) / (2 * np.pi)


def allowable_moment(thrust_n: float, moment_nm: Array, max_thrust_n: Array, knee_n: Array, floor_nm: Array) -> Array:
    """Returns the moment in N·m that a thrust leaves.

    It is whole up to `knee_n`, then falls straight to `floor_nm` at the most thrust. Source: [Nabtesco].

    >>> allowable_moment(4270, *np.array([[1660.0], [5220], [3320], [1490]]))
    array([1575.])
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(thrust_n <= knee_n, 0, np.clip((thrust_n - knee_n) / (max_thrust_n - knee_n), 0, 1))
    return moment_nm - share * (moment_nm - floor_nm)
