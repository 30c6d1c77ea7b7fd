"""The openings of a disc: crank holes, the centre bore, and windows for the carrier's posts. Lengths are in mm.

Each is as large as a wall w to its neighbours allows. A size of zero or less means that there is no room.
"""

import math
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.design.bearings import hole_radius
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import SLACK, Real
from rvselect.mechanics.design.involute import ADDENDUM

POST_GAP_MM = 0.5


@dataclass(frozen=True, slots=True)
class Openings:
    """The sizes of a disc's crank holes, bore and windows, of the posts in the windows, and of the walls between.

    A window is all points within its radius of an arc on the crank circle, midway between two crank holes.

    The sun passes through the bore if its tip radius plus e, `sun_reach_mm`, is no larger.
    """

    wall_mm: float
    hole_radius_mm: float
    bore_radius_mm: float
    window_radius_mm: float
    window_half_angle_deg: float
    post_radius_mm: float
    post_area_mm2: float
    wall_between_openings_mm: float
    wall_to_root_mm: float
    sun_reach_mm: float
    sun_passes: bool


def window_radius(hole: Real, a0: Real, cranks: int, wall: Real) -> Real:
    """Returns the radius of a window between crank holes, Rw = min(Rh, 2·a0·sin(π/2n) − Rh − w).

    Source: derived here.
    """
    return np.minimum(hole, 2 * a0 * math.sin(math.pi / (2 * cranks)) - hole - wall)


def post_radius(window: Real, e: Real) -> Real:
    """Returns the radius of a carrier's post, Rq = Rw − e − 0.5, which leaves the disc room to swing round it.

    Source: derived here; the 0.5 mm is assumed.
    """
    return window - e - POST_GAP_MM


def openings(geometry: Geometry, wall_share: float = 0.08, clearance_mm: float = 0) -> Openings:
    """Sizes the openings of a disc, with a wall of `wall_share` times the pin circle radius.

    The bore's radius is a0 − Rh − w, and a window's half-angle is ω = π/n − 2·asin((Rh + Rw + w)/(2·a0)). A post's area
    is Aq = π·Rq² + 4·ω·a0·Rq, or NaN with no room for it. Source: derived here.

    >>> rv = Geometry(z1=10, z2=26, z5=40, module_mm=2, gear_width_mm=8,
    ...               pin_circle_radius_mm=64, pin_radius_mm=3, eccentricity_mm=1.3, disc_width_mm=8.8)
    >>> round(openings(rv).bore_radius_mm, 2), round(openings(rv).window_half_angle_deg, 2)
    (12.88, 20.34)
    """
    rp = geometry.pin_circle_radius_mm
    e = geometry.eccentricity_mm
    a0 = geometry.a0
    cranks = geometry.cranks
    wall = wall_share * rp
    hole = float(hole_radius(rp, geometry.pin_radius_mm, e, a0, cranks, wall_share))
    window = float(window_radius(hole, a0, cranks, wall))
    # The angle from a hole's centre to the near end of a window's arc.
    apart = 2 * math.asin(min(max((hole + window + wall) / (2 * a0), 0), 1))
    spare = math.pi / cranks - apart
    half_angle = spare if spare > SLACK else 0.0
    post = float(post_radius(window, e))
    area = math.pi * post**2 + 4 * half_angle * a0 * post if post > 0 else math.nan
    bore = a0 - hole - wall
    reach = geometry.module_mm * (geometry.z1 / 2 + ADDENDUM + geometry.profile_shift) + e
    hole_to_window = 2 * a0 * math.sin((math.pi / cranks - half_angle) / 2) - hole - window
    return Openings(
        wall_mm=wall,
        hole_radius_mm=hole,
        bore_radius_mm=bore,
        window_radius_mm=window,
        window_half_angle_deg=math.degrees(half_angle),
        post_radius_mm=post,
        post_area_mm2=area,
        wall_between_openings_mm=min(hole_to_window, a0 - hole - bore),
        wall_to_root_mm=geometry.disc_root_radius_mm - clearance_mm - a0 - hole,
        sun_reach_mm=reach,
        sun_passes=reach <= bore + SLACK,
    )
