"""Load, size and life of the crank bearings, on which the cycloid discs swing. Lengths are in mm and forces in N.

Where no rating is given, it is estimated for the largest needle roller set that the disc has room for. Its rollers
are a seventh of the hole's diameter thick and 0.8 of the disc's width long, so its pitch circle is six rollers across.
That length and the hole's limit of 0.5·a0 were chosen on three RV-like cases: a life is good to a factor of 2 at best.
"""

import math
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.design.conditions import Conditions
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import Real

LIFE_EXPONENT = 10 / 3
WIDTH_EXPONENT = 7 / 9
ROLLER_SHARE = 1 / 7
"""A roller's diameter over the hole's."""
ROLLER_LENGTH = 0.8
"""In disc widths."""
GAMMA = ROLLER_SHARE / (1 - ROLLER_SHARE)
"""A roller's diameter over that of the pitch circle, D/Dpw."""
ROLLERS = math.floor(math.pi / (1.35 * GAMMA))
# The factor fc of the dynamic rating, which depends on GAMMA alone.
FC = (
    172.64
    * GAMMA ** (2 / 9)
    * (1 - GAMMA) ** (29 / 27)
    / (1 + GAMMA) ** (1 / 4)
    * (1 + (1.04 * ((1 - GAMMA) / (1 + GAMMA)) ** (143 / 108)) ** 4.5) ** (-2 / 9)
)
# The mean of |1 + t·exp(iθ)|^p over a turn is Σ binomial(p/2, k)²·t^2k for t ≤ 1. These terms give it to 2·10⁻⁶.
MEAN_SERIES = np.cumprod([1.0] + [(LIFE_EXPONENT / 2 - k) / (k + 1) for k in range(8)]) ** 2


@dataclass(frozen=True, slots=True)
class BearingLoad:
    """The load on one crank bearing.

    The `rotating` force turns with the crank, and the `fixed` one carries the torque. `equivalent` is the 10/3-power
    mean of their sum over a turn.
    """

    ky: Real
    rotating: Real
    fixed: Real
    equivalent: Real


def bearing_load(disc_torque_nm: Real, z5: Real, e: Real, k1: Real, a0: Real, cranks: int) -> BearingLoad:
    """Returns the load on one of a disc's n crank bearings.

    The rotating force is Fx·√(1 + Ky²)/n, with Fx = 1000·Tc/(e·z4), and the fixed one is 1000·Tc/(n·a0).

    Ky = (2/π)·(1/K1 + (K1² − 1)/(2·K1²)·ln((1 + K1)/(1 − K1))) is the pins' radial force over their tangential one.
    Source: derived here, from the balance of a rigid disc.

    >>> round(float(bearing_load(0.55 * 412, 40, 1.3, 0.8125, 36, 2).equivalent))
    4261
    """
    ky = 2 / math.pi * (1 / k1 + (k1**2 - 1) / k1**2 * np.arctanh(k1))
    rotating = 1000 * disc_torque_nm / (e * (z5 - 1)) * np.sqrt(1 + ky**2) / cranks
    fixed = 1000 * disc_torque_nm / (cranks * a0)
    larger = np.maximum(rotating, fixed)
    smaller = np.minimum(rotating, fixed)
    mean = np.polynomial.polynomial.polyval((smaller / larger) ** 2, MEAN_SERIES)
    return BearingLoad(ky, rotating, fixed, larger * mean ** (1 / LIFE_EXPONENT))


def hole_radius(rp: Real, r: Real, e: Real, a0: Real, cranks: int, wall_share: float) -> Real:
    """Returns the radius of the largest crank hole that leaves a wall w to the rim, the next hole and the centre.

    It is the least of Rp − r − e − a0 − w, a0·sin(π/n) − w/2, a0 − 2·w and 0.5·a0, with w = wall share·Rp.
    Source: derived here.

    >>> round(float(hole_radius(64, 3, 1.3, 36, 2, 0.08)), 2)
    18.0
    """
    wall = wall_share * rp
    to_rim = rp - r - e - a0 - wall
    to_next_hole = a0 * math.sin(math.pi / cranks) - wall / 2
    to_centre = a0 - 2 * wall
    return np.minimum(to_rim, np.minimum(np.minimum(to_next_hole, to_centre), a0 / 2))


def least_hole_radius(e: Real) -> Real:
    """Returns the radius of the smallest crank hole that holds the rollers and the eccentric.

    The eccentric, inside the rollers, then has the radius 2·e, so that a crank's two eccentrics share a core of radius
    e.

    Source: derived here.

    >>> round(least_hole_radius(1.3), 2)
    3.64
    """
    return 2 * e / (1 - 2 * ROLLER_SHARE)


def roller_diameter(hole: Real) -> Real:
    """Returns the rollers' diameter D in a hole of this radius, and NaN where there is no hole."""
    return np.where(hole > 0, 2 * ROLLER_SHARE * hole, np.nan)


def dynamic_rating(hole: Real, width: Real) -> Real:
    """Returns the dynamic load rating of the rollers in a hole of this radius, in N.

    C = 1.1·fc·(0.8·B)^(7/9)·Z^(3/4)·D^(29/27). Source: [ISO281], radial roller bearings.

    >>> round(float(dynamic_rating(18, 8.8)))
    17702
    """
    return 1.1 * FC * ROLLERS**0.75 * (ROLLER_LENGTH * width) ** WIDTH_EXPONENT * roller_diameter(hole) ** (29 / 27)


def static_rating(hole: Real, width: Real) -> Real:
    """Returns the static load rating of the rollers in a hole of this radius, in N.

    C0 = 44·(1 − D/Dpw)·Z·0.8·B·D. Source: [ISO76], radial roller bearings.
    """
    return 44 * (1 - GAMMA) * ROLLERS * ROLLER_LENGTH * width * roller_diameter(hole)


def life_hours(rating: Real, load: Real, speed_rpm: Real) -> Real:
    """Returns a roller bearing's rating life in hours, at its own speed.

    L10 = (C/P)^(10/3) million turns. Source: [ISO281], basic rating life.

    >>> round(life_hours(21790, 4261.32, 600), -1)
    6400.0
    """
    return (rating / load) ** LIFE_EXPONENT * 1e6 / (60 * speed_rpm)


@dataclass(frozen=True, slots=True)
class BearingReport:
    """The forces, size, rating and life of one crank bearing. A figure that has no meaning is NaN.

    The rollers and the static rating are those of the estimate, and None if the dynamic rating C was given.
    """

    ky: float
    rotating_force_n: float
    fixed_force_n: float
    max_force_n: float
    min_force_n: float
    equivalent_load_n: float
    peak_force_n: float
    speed_rpm: float
    hole_radius_mm: float
    rating_estimated: bool
    rollers: int | None
    roller_diameter_mm: float | None
    static_rating_n: float | None
    dynamic_rating_n: float
    life_h: float


def bearing_report(geometry: Geometry, conditions: Conditions) -> BearingReport:
    """Rates a crank bearing of the more loaded disc, by the given rating or else by the estimate."""
    given = conditions.crank_bearing_rating_n
    rp = geometry.pin_circle_radius_mm
    e = geometry.eccentricity_mm
    a0 = geometry.a0
    load = bearing_load(conditions.disc_torque_nm, geometry.z5, e, geometry.k1, a0, geometry.cranks)
    hole = float(hole_radius(rp, geometry.pin_radius_mm, e, a0, geometry.cranks, conditions.limits.disc_wall))
    rating = given or float(dynamic_rating(hole, geometry.disc_width_mm))
    speed = geometry.z5 * conditions.output_speed_rpm
    largest = float(load.rotating + load.fixed)
    return BearingReport(
        ky=float(load.ky),
        rotating_force_n=float(load.rotating),
        fixed_force_n=float(load.fixed),
        max_force_n=largest,
        min_force_n=abs(float(load.rotating - load.fixed)),
        equivalent_load_n=float(load.equivalent),
        peak_force_n=largest * conditions.overload,
        speed_rpm=speed,
        hole_radius_mm=hole,
        rating_estimated=not given,
        rollers=None if given else ROLLERS,
        roller_diameter_mm=None if given else float(roller_diameter(hole)),
        static_rating_n=None if given else float(static_rating(hole, geometry.disc_width_mm)),
        dynamic_rating_n=rating,
        life_h=float(life_hours(rating, load.equivalent, speed)),
    )
