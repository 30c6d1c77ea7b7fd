"""Geometry of an external spur pair (ISO 21771), and the ISO 6336 factors that follow from it alone.

Teeth are cut by the ISO 53 profile A rack: 20°, addendum 1, dedendum 1.25 and root radius 0.38 modules. Lengths are
in mm and angles in radians. Where a tooth is too malformed to have a factor, that factor is NaN.
Source: [ISO21771] and [ISO53] for the geometry, [ISO6336-2] and [ISO6336-3] for the factors; all model-recalled.
"""

import math
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.design.grid import Real

ALPHA = math.radians(20)
ADDENDUM = 1.0
DEDENDUM = 1.25
ROOT_RADIUS = 0.38
COS = math.cos(ALPHA)
SIN = math.sin(ALPHA)
TAN = math.tan(ALPHA)
INVOLUTE = TAN - ALPHA

# An unshifted gear of 17 teeth lacks 0.006 of shift, and by convention counts as free of undercut.
UNDERCUT_ALLOWANCE = 0.006


@dataclass(frozen=True, slots=True)
class RootLoad:
    """A load on the flank as the root section sees it: its arm hF and angle, and the factors YF and YS."""

    arm: Real
    angle: Real
    form_factor: Real
    stress_correction: Real


@dataclass(frozen=True, slots=True)
class Gear:
    """The geometry of one gear of a pair, and its root section under two loads.

    `root_chord` is sFn and `root_radius` ρF, at the 30° tangents. `single_contact_factor` is ZB or ZD.
    """

    teeth: Real
    shift: Real
    diameter: Real
    tip_diameter: Real
    root_diameter: Real
    single_contact_factor: Real
    root_chord: Real
    root_radius: Real
    single_contact_load: RootLoad
    tip_load: RootLoad


@dataclass(frozen=True, slots=True)
class SpurPair:
    """Two spur gears in mesh, with their working pressure angle and transverse contact ratio."""

    module: Real
    sun: Gear
    planet: Gear
    working_angle: Real
    contact_ratio: Real


def undercut_shift(z: Real) -> Real:
    """Returns the profile shift below which the rack undercuts the flank: x = hfP − ρfP·(1 − sin α) − z·sin²α/2.

    >>> round(undercut_shift(10), 3)
    0.415
    """
    return DEDENDUM - ROOT_RADIUS * (1 - SIN) - z * SIN**2 / 2


def undercut_teeth(x: Real) -> Real:
    """Returns the fewest teeth that are free of undercut at the profile shift x.

    >>> round(float(undercut_teeth(0)), 1)
    17.0
    """
    return np.maximum(2 * (undercut_shift(0) - x - UNDERCUT_ALLOWANCE) / SIN**2, 0)


def least_shift(z: Real) -> Real:
    """Returns the least profile shift that avoids undercut, rounded up to hundredths; zero from 17 teeth up.

    >>> least_shift(np.array([9, 12, 16, 17]))
    array([0.48, 0.3 , 0.07, 0.  ])
    """
    return np.where(z >= undercut_teeth(0), 0.0, np.ceil(100 * undercut_shift(z)) / 100)


def half_tooth_angle(z: Real, x: Real, roll: Real) -> Real:
    """Returns half the angle that a tooth spans where the tangent of its pressure angle is `roll`."""
    return (math.pi / 2 + 2 * x * TAN) / z + INVOLUTE - roll + np.arctan(roll)


def roll_at(z: Real, diameter: Real) -> Real:
    """Returns the tangent of the pressure angle at a diameter, which is given in modules."""
    return np.sqrt(np.maximum((diameter / (z * COS)) ** 2 - 1, 0))


def tip_roll(z: Real, x: Real) -> Real:
    """Returns tan αa, the tangent of the pressure angle at a tip that is not shortened."""
    return roll_at(z, z + 2 * (ADDENDUM + x))


def tip_thickness(z: Real, x: Real) -> Real:
    """Returns a tooth's arc thickness at its tip, in modules; negative if it comes to a point below the tip.

    >>> round(float(tip_thickness(20, 0)), 3)
    0.695
    """
    return (z + 2 * (ADDENDUM + x)) * half_tooth_angle(z, x, tip_roll(z, x))


def contact_ratio(z1: Real, z2: Real, x1: Real) -> Real:
    """Returns the transverse contact ratio of a pair whose profile shifts are x1 and −x1.

    εα = (z1·(tan αa1 − tan α) + z2·(tan αa2 − tan α))/2π.

    >>> round(float(contact_ratio(20, 55, 0)), 4)
    1.6638
    """
    return _contact_ratio(z1, z2, tip_roll(z1, x1), tip_roll(z2, -x1), TAN)


def planet_gap(z1: Real, z2: Real, module: Real, x1: Real, cranks: int) -> Real:
    """Returns the gap between the tips of neighbouring planets, 2·a0·sin(π/n) − da2, in mm.

    >>> planet_gap(20, 55, 1.25, 0, 2)
    22.5
    """
    return module * ((z1 + z2) * math.sin(math.pi / cranks) - z2 - 2 * (ADDENDUM - x1))


@np.errstate(invalid="ignore", divide="ignore")
def spur_pair(
    z1: Real, z2: Real, module: Real, x1: Real = 0, x2: Real = 0, tip_diameters: tuple[Real, Real] | None = None
) -> SpurPair:
    """Returns the geometry of a pair in mesh without backlash, for contact ratios below 2.

    The tips are not shortened, unless their diameters are given.

    ZB and ZD follow ISO 6336-2; YF and YS follow ISO 6336-3 method B, and with the load at the tip are YFa and YSa.

    >>> sun = spur_pair(20, 55, 1.25).sun
    >>> [round(float(y), 3) for y in (sun.single_contact_load.form_factor, sun.tip_load.form_factor)]
    [1.552, 2.8]
    """
    if tip_diameters is None:
        tip1 = z1 + 2 * (ADDENDUM + x1)
        tip2 = z2 + 2 * (ADDENDUM + x2)
    else:
        tip1 = tip_diameters[0] / module
        tip2 = tip_diameters[1] / module
    working = _inverse_involute(INVOLUTE + 2 * TAN * (x1 + x2) / (z1 + z2)) if np.any(x1 + x2) else ALPHA
    pitch_roll = np.tan(working)
    roll1 = roll_at(z1, tip1)
    roll2 = roll_at(z2, tip2)
    ratio = _contact_ratio(z1, z2, roll1, roll2, pitch_roll)
    # A flank's outer point of single contact meets the other flank's inner one.
    outer1 = roll1 - (ratio - 1) * 2 * math.pi / z1
    outer2 = roll2 - (ratio - 1) * 2 * math.pi / z2
    zb = np.maximum(pitch_roll / np.sqrt((roll1 - 2 * math.pi / z1) * outer2), 1)
    zd = np.maximum(pitch_roll / np.sqrt((roll2 - 2 * math.pi / z2) * outer1), 1)
    sun = _gear(z1, x1, module, tip1, roll1, outer1, zb)
    planet = _gear(z2, x2, module, tip2, roll2, outer2, zd)
    return SpurPair(module, sun, planet, working, ratio)


def _contact_ratio(z1: Real, z2: Real, roll1: Real, roll2: Real, pitch_roll: Real) -> Real:
    """Returns the contact ratio from the tangents of the pressure angles at both tips and at the pitch point."""
    return (z1 * (roll1 - pitch_roll) + z2 * (roll2 - pitch_roll)) / (2 * math.pi)


def _inverse_involute(value: Real) -> Real:
    """Returns the angle α with tan α − α = `value`, by Newton's method."""
    angle = np.cbrt(3 * value)
    for _ in range(6):
        tangent = np.tan(angle)
        angle = angle - (tangent - angle - value) / tangent**2
    return angle


def _gear(z: Real, x: Real, module: Real, tip: Real, last_roll: Real, outer_roll: Real, contact_factor: Real) -> Gear:
    """Returns one gear with its critical root section, by ISO 6336-3.

    It works in modules, with the standard's auxiliaries E, G, H and θ.
    """
    e = math.pi / 4 - DEDENDUM * TAN - (1 - SIN) * ROOT_RADIUS / COS
    g = ROOT_RADIUS - DEDENDUM + x
    h = 2 / z * (math.pi / 2 - e) - math.pi / 3
    slope = 2 * g / z
    theta = -h / (1 - 1.3 * np.minimum(slope, 0))
    for _ in range(4):  # Newton's method on θ = slope·tan θ − H
        tangent = np.tan(theta)
        theta = theta - (theta - slope * tangent + h) / (1 - slope * (1 + tangent**2))
    cos = np.cos(theta)
    sin = np.sqrt(1 - cos**2)
    fillet = g / cos - ROOT_RADIUS
    chord = z * (math.sqrt(3) * cos - sin) / 2 + math.sqrt(3) * fillet
    height = (z * (cos + math.sqrt(3) * sin) / 2 + fillet) / 2
    radius = ROOT_RADIUS + 2 * g**2 / (cos * (z * cos**2 - 2 * g))
    notch = chord / (2 * radius)

    def load_at(roll: Real) -> RootLoad:
        """Returns the root's load for a force at the point of the flank whose pressure angle has this tangent."""
        angle = roll - (math.pi / 2 + 2 * x * TAN) / z - INVOLUTE
        cos_angle = np.cos(angle)
        arm = z * COS / (2 * cos_angle) - height
        arm = np.where(arm > 0, arm, np.nan)
        slenderness = chord / arm
        form = 6 * arm * cos_angle / (chord**2 * COS)
        correction = (1.2 + 0.13 * slenderness) * notch ** (1 / (1.21 + 2.3 / slenderness))
        return RootLoad(arm * module, angle, form, correction)

    return Gear(
        teeth=z,
        shift=x,
        diameter=z * module,
        tip_diameter=tip * module,
        root_diameter=(z - 2 * (DEDENDUM - x)) * module,
        single_contact_factor=contact_factor,
        root_chord=chord * module,
        root_radius=radius * module,
        single_contact_load=load_at(outer_roll),
        tip_load=load_at(last_roll),
    )
