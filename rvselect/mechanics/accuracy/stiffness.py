"""The springs of the loaded model: their default stiffnesses, and the force law of a crank bearing."""

from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.design.bearings import ROLLER_LENGTH, ROLLERS, bearing_load
from rvselect.mechanics.design.cycloid import approach_mm, max_pin_force, pin_stiffness
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.records import Array

DISC_SHARE = 0.55
STRIBECK = 4.08


@dataclass(frozen=True, slots=True)
class SecantSpring:
    """A secant stiffness, with the force at which it holds."""

    force_n: float
    deflection_mm: float
    stiffness_n_per_mm: float


def pin_spring(geometry: Geometry, torque_nm: float) -> SecantSpring:
    """Estimates the stiffness of one pin's contact, kp = Fmax/(1.4·δ) in N/mm, at the highest pin force.

    The pin gives against the disc and in its groove.

    Source: [Palmgren1959] and [Johnson1985], model-recalled.

    >>> from rvselect.mechanics.accuracy.reference import GEOMETRY
    >>> round(pin_spring(GEOMETRY, 412).stiffness_n_per_mm, -1)
    195050.0
    """
    force = float(max_pin_force(DISC_SHARE * torque_nm, geometry.z5, geometry.pin_circle_radius_mm, geometry.k1))
    stiffness = float(pin_stiffness(force, geometry.disc_width_mm))
    return SecantSpring(force, force / stiffness, stiffness)


def bearing_spring(geometry: Geometry, torque_nm: float) -> SecantSpring:
    """Estimates the stiffness of one crank bearing, kb = F/(2·δ) in N/mm, at the mean bearing force F.

    The most loaded of Z rollers, 0.8·B long, takes 4.08·F/Z.

    Source: [Palmgren1959] for δ, and Stribeck's roller load; both model-recalled.

    >>> from rvselect.mechanics.accuracy.reference import GEOMETRY
    >>> round(bearing_spring(GEOMETRY, 412).stiffness_n_per_mm, -1)
    406070.0
    """
    force = float(
        bearing_load(
            DISC_SHARE * torque_nm, geometry.z5, geometry.eccentricity_mm, geometry.k1, geometry.a0, geometry.cranks
        ).equivalent
    )
    deflection = 2 * float(approach_mm(STRIBECK * force / ROLLERS, ROLLER_LENGTH * geometry.disc_width_mm))
    return SecantSpring(force, deflection, force / deflection)


def bearing_law(distance: Array, clearance: Array) -> tuple[Array, Array, Array]:
    """Returns the energy, force and slope of a bearing whose rings are |d| mm off centre, each over kb.

    With play, the force is max(|d| − c, 0). With preload, c < 0, the rollers press over the arc ±χ, where
    χ = acos(max(c/|d|, −1)). The force is then (2/π)·|d|·(χ − sin χ·cos χ), its slope (2/π)·(χ + sin χ·cos χ), and the
    energy (|d|²·(χ + sin χ·cos χ) − 4·c·|d|·sin χ + 2·c²·χ)/π. Source: derived here, for a ring of linear rollers.

    >>> round(4e5 * float(bearing_law(np.array(0.005), np.array(-0.001))[1]))
    2506
    """
    force = np.maximum(distance - clearance, 0)
    with_play = force * force / 2, force, (distance >= clearance).astype(float)
    preloaded = clearance < 0
    if not preloaded.any():
        return with_play
    cos = np.clip(clearance / distance, -1, 0)
    chi = np.arccos(cos)
    sin = np.sqrt(1 - cos * cos)
    slope = 2 / np.pi * (chi + sin * cos)
    energy = distance**2 * slope / 2 + 2 / np.pi * clearance * (clearance * chi - 2 * distance * sin)
    force = 2 / np.pi * distance * (chi - sin * cos)
    return (
        np.where(preloaded, energy, with_play[0]),
        np.where(preloaded, force, with_play[1]),
        np.where(preloaded, slope, with_play[2]),
    )
