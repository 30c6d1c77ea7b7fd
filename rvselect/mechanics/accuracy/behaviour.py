"""One unit under load, in detail: its curves, forces and verdict."""

from dataclasses import dataclass, replace

import numpy as np

from rvselect.mechanics.accuracy.deviations import ARCMIN, Parts
from rvselect.mechanics.accuracy.loaded import Model, Turn, over_period, solve
from rvselect.mechanics.accuracy.positions import Positions, crank_angles, fine_count
from rvselect.mechanics.accuracy.quality import (
    FORWARD,
    LOADS,
    RATED,
    REVERSE,
    UNLOADED,
    Limits,
    Quality,
    assess,
    checks_of,
)
from rvselect.mechanics.accuracy.rigidity import Rigidity, compliances
from rvselect.mechanics.records import Array, Check, Verdict, verdict_of

_RISING_LOADS = np.array([0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.35, 0.5, 0.75, 1])
TWIST_LOADS = np.concatenate([-_RISING_LOADS[::-1], _RISING_LOADS])
"""The torques of the torque-twist curve, as shares of the rated torque."""


@dataclass(frozen=True, slots=True)
class Twist:
    """The torque-twist curve: the lag at each torque, as a mean over the turn."""

    torque_nm: Array
    twist_arcmin: Array


@dataclass(frozen=True, slots=True)
class PinForces:
    """The force on every pin, at rated torque and the crank angle at which a pin's force is highest.

    The arrays have a row for each disc, ordered by the pin's angle from that disc's eccentricity.
    """

    crank_angle_deg: float
    pin_angle_deg: Array
    force_n: Array
    loaded_pins: int


@dataclass(frozen=True, slots=True)
class Behaviour:
    """One unit's verdict, figures and curves. Lags and forces are at rated torque.

    The arrays run over `crank_angle_deg`. That is one crank turn of `crank_angles` positions or, if the turns differ,
    the z5 of an output turn. Lag, lost motion and torsional rigidity are the loaded model's own. `rigidity` and the
    checks take in the other parts too.
    """

    verdict: Verdict
    checks: tuple[Check, ...]
    jammed: bool
    mean_lag_arcmin: float
    transmission_error_arcmin: float
    lost_motion_arcmin: float
    max_lost_motion_arcmin: float
    half_load_lag_arcmin: float
    torsional_rigidity_nm_per_arcmin: float
    preload_n: float
    max_bearing_force_n: float
    max_pin_force_n: float
    crank_angle_deg: Array
    lag_arcmin: Array
    lost_motion_by_angle_arcmin: Array
    bearing_force_n: Array
    preload_by_angle_n: Array
    torque_twist: Twist
    pins: PinForces
    solves: int
    unconverged_solves: int
    crank_angles: int
    light_load_lags_arcmin: Array
    added_twist_arcmin: float
    pin_interference_mm: float
    rigidity: Rigidity


def under_load(model: Model, parts: Parts, limits: Limits, angles_deg: Array) -> Behaviour:
    """Solves the first unit of `parts` over a whole period of its motion, and judges it.

    Torsional rigidity is the slope of the torque-twist curve between half and full rated torque:
    (T/2)/(α(T) − α(T/2)), in N·m/arcmin. A pass is confirmed at every degree; if the unit fails there, the figures
    are those of that finer turn.

    >>> from rvselect.mechanics.accuracy.reference import MODEL
    >>> ideal = under_load(MODEL, Parts.of(2), Limits.default(MODEL), crank_angles(36))
    >>> ideal.verdict, round(ideal.torsional_rigidity_nm_per_arcmin)
    ('pass', 365)
    """
    parts = parts[:1]
    where = over_period(model, parts, angles_deg)
    turn = solve(model, parts, model.torque_nm * LOADS, where)
    unit = Quality.of(model, turn)[0]
    checks = checks_of(unit, limits)
    verdict = verdict_of(checks)
    lag = turn.lag_arcmin[0]
    solves = lag.size

    fine = crank_angles(fine_count(model.geometry.z5))
    if verdict == "pass" and len(angles_deg) != len(fine):
        again = assess(model, parts, fine)
        if not again.passes(limits)[0]:
            finer = under_load(model, parts, limits, fine)
            return replace(finer, solves=solves + finer.solves)
        solves += int(again.solves[0])

    # Means need few positions.
    few = Positions.scattered(model.geometry.z5, 3) if where.turns.any() else where
    twisted = solve(model, parts, model.torque_nm * TWIST_LOADS, few, pins=True)
    twist = twisted.lag_arcmin[0].mean(1)
    half = twist[TWIST_LOADS == 0.5][0]
    own_rigidity = model.torque_nm / 2 / (twist[-1] - half)
    lost_motion = lag[FORWARD] - lag[REVERSE]
    pin_compression = turn.pin_compression_mm[0, RATED]
    hardest_pressed = int(np.nan_to_num(pin_compression).argmax())
    return Behaviour(
        verdict=verdict,
        checks=checks,
        jammed=bool(unit.jammed(limits)),
        mean_lag_arcmin=float(unit.mean_lag_arcmin),
        transmission_error_arcmin=float(unit.transmission_error_arcmin),
        lost_motion_arcmin=float(unit.lost_motion_arcmin),
        max_lost_motion_arcmin=lost_motion.max(),
        half_load_lag_arcmin=half,
        torsional_rigidity_nm_per_arcmin=own_rigidity,
        preload_n=float(unit.preload_n),
        max_bearing_force_n=turn.bearing_force_n[0, RATED].max(),
        max_pin_force_n=model.pin_stiffness_n_per_mm * pin_compression.max(),
        crank_angle_deg=turn.crank_angle_deg,
        lag_arcmin=lag[RATED],
        lost_motion_by_angle_arcmin=lost_motion,
        bearing_force_n=turn.bearing_force_n[0, RATED],
        preload_by_angle_n=turn.preload_n[0, UNLOADED],
        torque_twist=Twist(model.torque_nm * TWIST_LOADS, twist),
        pins=_pin_forces(model, parts, where, hardest_pressed),
        solves=solves + twisted.lag_arcmin.size,
        unconverged_solves=int(unit.unconverged) + int(np.isnan(twisted.lag_arcmin).sum()),
        crank_angles=len(angles_deg),
        light_load_lags_arcmin=lag[FORWARD : REVERSE + 1].mean(1),
        added_twist_arcmin=float(unit.added_twist_arcmin),
        pin_interference_mm=float(unit.pin_interference_mm),
        rigidity=Rigidity.of(compliances(model.geometry, model.frame), own_rigidity, _pin_share(model, twisted)),
    )


def _pin_forces(model: Model, parts: Parts, where: Positions, position: int) -> PinForces:
    """Solves one of the positions in `where` again, for the force on every pin."""
    turn, angle = divmod(position, len(where.angles_deg))
    only_there = Positions(where.angles_deg[[angle]], np.array([[turn]]))
    there = solve(model, parts, model.torque_nm, only_there, pins=True)
    force = there.pin_force_n[0, 0, 0]
    order = there.pin_angle_deg[0].argsort(axis=1)
    return PinForces(
        crank_angle_deg=there.crank_angle_deg[0],
        pin_angle_deg=np.take_along_axis(there.pin_angle_deg[0], order, axis=1),
        force_n=np.take_along_axis(force, order, axis=1),
        loaded_pins=int((force > 0).sum()),
    )


def _pin_share(model: Model, twisted: Turn) -> float:
    """Returns the share of the work ∫T·dα, from half to full torque, that the pins store as Σ F²/(2·kp)."""
    upper = TWIST_LOADS >= 0.5
    torque_nmm = 1000 * model.torque_nm * TWIST_LOADS[upper]
    lag_rad = ARCMIN * twisted.lag_arcmin[0, upper].mean(1)
    work = np.trapezoid(torque_nmm, lag_rad)
    stored = (twisted.pin_force_n[0, upper] ** 2).sum((2, 3)).mean(1) / (2 * model.pin_stiffness_n_per_mm)
    return float(np.clip((stored[-1] - stored[0]) / work, 0, 1))
