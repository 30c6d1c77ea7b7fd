"""The load factors of ISO 6336-1:2006 for solid spur gears.

Deviations are in µm, stiffnesses in N/(mm·µm), line loads in N/mm and the pitch line speed v in m/s. Light line loads
are not raised to 100 N/mm, as simplified methods allow: that would lower the factors.
Source of each, unless it names another: [ISO6336-1], model-recalled, by the method that it names.
"""

import math
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.design.conditions import GearSpec, Material
from rvselect.mechanics.design.grid import Real
from rvselect.mechanics.design.involute import COS, Gear, SpurPair

STEEL_KG_PER_MM3 = 7.83e-6
STEEL_MODULUS_MPA = 206_000
HELIX_SHARES = {"none": 1.0, "end_relief": 0.7, "crowned": 0.5}
MODULE_RANGES = np.array([0.5, 2, 3.5, 6, 10, 16, 25, 40, 70])
DIAMETER_RANGES = np.array([5, 20, 50, 125, 280, 560, 1000, 1600, 2500, 4000, 6000, 8000, 10_000])


@dataclass(frozen=True, slots=True)
class Deviations:
    """The pair's base pitch deviation fpb, profile form deviation ffα, and mesh misalignment fma."""

    base_pitch: Real
    profile_form: Real
    misalignment: Real


def deviations(pair: SpurPair, width: Real, grade: int) -> Deviations:
    """Returns the deviations that the accuracy grade Q allows a pair, by ISO 1328-1:1995, unrounded.

    Each is 2^((Q − 5)/2) times that of grade 5:

        fpt = 0.3·(m + 0.4·√d) + 4,  ffα = 2.5·√m + 0.17·√d + 0.5,  fHβ = 0.07·√d + 0.45·√b + 3

    m and d are the geometric means of the standard's ranges; b is the true width, so that no factor jumps with it.
    fpb = fpt·cos α and ffα are the larger gear's, and fma = √(fHβ1² + fHβ2²). Source: [ISO1328-1], model-recalled.

    >>> from rvselect.mechanics.design.involute import spur_pair
    >>> round(float(deviations(spur_pair(19, 17, 45), 491, 6).profile_form))
    33
    """
    scale = 2 ** ((grade - 5) / 2)
    module = _range_mean(pair.module, MODULE_RANGES)
    sun = np.sqrt(_range_mean(pair.sun.diameter, DIAMETER_RANGES))
    planet = np.sqrt(_range_mean(pair.planet.diameter, DIAMETER_RANGES))
    larger = np.maximum(sun, planet)
    of_width = 0.45 * np.sqrt(width) + 3
    return Deviations(
        base_pitch=scale * COS * (0.3 * (module + 0.4 * larger) + 4),
        profile_form=scale * (2.5 * np.sqrt(module) + 0.17 * larger + 0.5),
        misalignment=scale * np.sqrt((0.07 * sun + of_width) ** 2 + (0.07 * planet + of_width) ** 2),
    )


def single_stiffness(pair: SpurPair, line_load: Real, materials: tuple[Material, Material]) -> Real:
    """Returns the stiffness of one pair of teeth, by method B.

    c′ = CM·CB·(E/Est)/q′, times (line load/100)^¼ below 100 N/mm. CM is 0.8 and CB 0.975.

    >>> from rvselect.mechanics.design.involute import spur_pair
    >>> round(float(single_stiffness(spur_pair(20, 55, 1.25), 100, (Material(), Material()))), 2)
    13.07
    """
    sun_is_pinion = pair.sun.teeth <= pair.planet.teeth
    z1 = np.minimum(pair.sun.teeth, pair.planet.teeth)
    z2 = np.maximum(pair.sun.teeth, pair.planet.teeth)
    x1 = np.where(sun_is_pinion, pair.sun.shift, pair.planet.shift)
    x2 = pair.sun.shift + pair.planet.shift - x1
    flexibility = (
        0.04723
        + (0.15551 - 0.11654 * x1) / z1
        + (0.25791 - 0.24188 * x2) / z2
        + (0.00529 * x1 - 0.00635) * x1
        + (0.00182 * x2 - 0.00193) * x2
    )
    modulus = 2 / sum(1 / material.youngs_modulus_mpa for material in materials)
    light_load = np.sqrt(np.sqrt(np.minimum(line_load / 100, 1)))
    return 0.8 * 0.975 * modulus / STEEL_MODULUS_MPA / flexibility * light_load


def mesh_stiffness(single: Real, contact_ratio: Real) -> Real:
    """Returns the mean stiffness of all teeth in mesh, cγα = c′·(0.75·εα + 0.25)."""
    return single * (0.75 * contact_ratio + 0.25)


def after_running_in(deviation: Real, v: Real, materials: tuple[Material, Material], *, helix: bool = False) -> Real:
    """Returns a deviation less the two gears' mean running-in allowance yα; for the helix yβ, which is twice that.

    yα is 0.075·f up to 3 µm for a hardened surface. For through-hardened steel it is 160·f/σHlim, up to 12 800/σHlim
    above 5 m/s and 6400/σHlim above 10 m/s.

    >>> float(after_running_in(31, 1.6, (Material(), Material())))
    28.675
    """
    allowance: Real = 0
    for material in materials:
        if material.through_hardened:
            most = np.where(v > 10, 40, np.where(v > 5, 80, np.inf))
            allowance = allowance + 160 / material.sigma_hlim_mpa * np.minimum(deviation, most)
        else:
            allowance = allowance + np.minimum(0.075 * deviation, 3)
    return np.maximum(deviation - (allowance if helix else allowance / 2), 0)


def resonance_ratio(pair: SpurPair, speed_rpm: Real, stiffness: Real, meshes: int) -> Real:
    """Returns the sun's speed over that of the main resonance.

    N = n1·π·z1/30 000·√(mred/cγα), with a sun's reduced mass m1·m2/(meshes·m2 + m1) in kg/mm.
    """

    def mass(gear: Gear) -> Real:
        """Returns a solid gear's mass per mm of face width, referred to the line of action."""
        mean_diameter = (gear.tip_diameter + gear.root_diameter) / 2
        return math.pi / 8 * STEEL_KG_PER_MM3 * (mean_diameter**2 / (gear.diameter * COS)) ** 2

    reduced = 1 / (meshes / mass(pair.sun) + 1 / mass(pair.planet))
    return speed_rpm * math.pi * pair.sun.teeth / 30_000 * np.sqrt(reduced / stiffness)


def resonance_start(line_load: Real) -> Real:
    """Returns NS, the resonance ratio at which the main resonance begins.

    It is 0.85, and less below 100 N/mm. The resonance ends at N = 1.15.
    """
    return 0.5 + 0.35 * np.sqrt(np.minimum(line_load / 100, 1))


def dynamic_factor(
    resonance: Real, line_load: Real, single: Real, pitch: Real, profile: Real, contact_ratio: Real, spec: GearSpec
) -> Real:
    """Returns the dynamic factor KV by method B, in all four speed ranges, from the deviations after running-in.

    Below resonance KV = 1 + N·(0.32·Bp + 0.34·Bf + 0.23·Bk), with Bp = c′·fpb/w and Bf = c′·ffα/w for the line load w.
    Bk is 1, but for grades finer than 6, where running-in acts as tip relief.

    >>> round(float(dynamic_factor(0.1, 140, 14, 5, 5, 1.6, GearSpec())), 3)
    1.056
    """
    compliance = single / line_load
    bp = compliance * pitch
    bf = compliance * profile
    bk: Real = 1.0
    if spec.accuracy_grade < 6:
        relief = sum((steel.sigma_hlim_mpa / 97 - 18.45) ** 2 / 18 + 1.5 for steel in spec.materials) / 2
        bk = np.abs(1 - compliance * relief)
    excitation = 0.32 * bp + 0.34 * bf
    below = 1 + resonance * (excitation + 0.23 * bk)
    subcritical = resonance <= resonance_start(line_load)
    if np.all(subcritical):
        return below
    within = 1 + excitation + 0.9 * bk
    above = 0.47 * (bp + bf) + 0.875 + 0.125 * np.sin(math.pi * (np.maximum(contact_ratio, 1.5) - 2))
    # From N = 1.15 to 1.5, the factor runs in a straight line from the one within the resonance to the one above it.
    nearness = np.clip((1.5 - resonance) / 0.35, 0, 1)
    return np.where(subcritical, below, np.maximum(above + (within - above) * nearness, 1))


def initial_misalignment(
    line_load: Real, width: Real, sun_diameter: Real, fma: Real, meshes: int, helix: str = "none"
) -> Real:
    """Returns the misalignment of the mesh before running-in.

    Fβx = 1.33·fsh + fma, at least 0.005·Fm/b, with fsh = 0.023·(Fm/b)·B*·(b/d1)².

    B* = 2·meshes − 1, since the sun twists under the torque of all its meshes. Their radial forces cancel, so the
    shaft's bending is left out. End relief leaves 0.7 of the sum, and crowning 0.5.
    """
    twist = 0.023 * line_load * (2 * meshes - 1) * (width / sun_diameter) ** 2
    return np.maximum(HELIX_SHARES[helix] * (1.33 * twist + fma), 0.005 * line_load)


def face_load_factor(misalignment: Real, stiffness: Real, line_load: Real) -> Real:
    """Returns the face load factor of the flank, KHβ, by method C.

    It is 1 + Fβy·cγβ/(2·Fm/b) up to 2, then √(2·Fβy·cγβ/(Fm/b)), with cγβ = 0.85·cγα.

    >>> float(face_load_factor(10, 20, 170)), float(face_load_factor(45, 20, 170))
    (1.5, 3.0)
    """
    excess = misalignment * 0.85 * stiffness / (2 * line_load)
    return np.where(excess < 1, 1 + excess, 2 * np.sqrt(excess))


def root_face_load_factor(face_factor: Real, pair: SpurPair, width: Real) -> Real:
    """Returns the face load factor of the root, KFβ = KHβ^(1/(1 + h/b + (h/b)²)), with b/h at least 3."""
    height = (pair.sun.tip_diameter - pair.sun.root_diameter) / 2
    share = np.minimum(height / width, 1 / 3)
    return face_factor ** (1 / (1 + share + share**2))


def transverse_load_factors(pitch: Real, stiffness: Real, line_load: Real, contact_ratio: Real) -> tuple[Real, Real]:
    """Returns the transverse load factors of flank and root, KHα and KFα, by method B.

    Both are εα/2·(0.9 + 0.4·cγα·(fpb − yα)/(FtH/b)), from 1 up to one tooth taking all the load.

    >>> [round(float(k), 3) for k in transverse_load_factors(6, 20, 96, 1.6)]
    [1.12, 1.12]
    """
    factor = np.maximum(contact_ratio / 2 * (0.9 + 0.4 * stiffness * pitch / line_load), 1)
    shared = np.maximum(contact_ratio, 1)
    flank = np.minimum(factor, 3 / (4 - shared))
    root = np.minimum(factor, shared / (0.25 * shared + 0.75))
    return flank, root


def _range_mean(value: Real, ends: np.ndarray) -> Real:
    """Returns the geometric mean of the standard's range that holds `value`.

    Below the first range it is that range's mean, and above the last it is the value itself.
    """
    means = np.sqrt(ends[:-1] * ends[1:])
    return np.where(value > ends[-1], value, means[np.searchsorted(ends[1:-1], value)])
