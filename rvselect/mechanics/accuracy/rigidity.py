"""What twists besides the pins and crank bearings: first stage, cranks, their supports and the carrier.

Discs, housing, flanges and bolts stay rigid. Lengths are in mm, and stiffnesses in N/mm.
"""

import math
from dataclasses import dataclass

from rvselect.mechanics.accuracy.deviations import ARCMIN
from rvselect.mechanics.design.cycloid import POISSON_RATIO, YOUNGS_MODULUS_MPA
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.openings import openings

SHEAR_MODULUS_MPA = YOUNGS_MODULUS_MPA / (2 + 2 * POISSON_RATIO)
SHEAR_FACTOR = 0.9
MESH_N_PER_MM2 = 14_000
# A crank's span between its supports, and the distance between the discs' middles, in disc widths.
SPAN = 3.5
DISC_PITCH = 1.1


@dataclass(frozen=True, slots=True)
class CrankFrame:
    """The sizes of the cranks and the carrier. A size is NaN where the disc has no room for the part."""

    crank_diameter_mm: float
    crank_span_mm: float
    support_stiffness_n_per_mm: float
    post_area_mm2: float


def usual_frame(geometry: Geometry, bearing_stiffness: float) -> CrankFrame:
    """Estimates the sizes of the cranks and the carrier from the room in the disc.

    A crank is half as thick as its hole and 3.5·B long, on supports like its own bearings. The posts fill the windows.

    Source: assumed.
    """
    room = openings(geometry)
    has_room = room.hole_radius_mm > 0
    return CrankFrame(
        crank_diameter_mm=room.hole_radius_mm if has_room else math.nan,
        crank_span_mm=SPAN * geometry.disc_width_mm,
        support_stiffness_n_per_mm=bearing_stiffness,
        post_area_mm2=room.post_area_mm2 if has_room else math.nan,
    )


def planet_base_radius(geometry: Geometry) -> float:
    """Returns a planet's base radius, rb2 = m·z2·cos 20°/2. Source: the involute's definition."""
    return geometry.module_mm * geometry.z2 * math.cos(math.radians(20)) / 2


def compliances(geometry: Geometry, frame: CrankFrame) -> dict[str, float]:
    """Returns each part's twist at the output, in arcmin/(N·m). In rad/(N·mm), they are:

        input_shaft        32·Rp/(G·π·(m·z1)⁴·(u·z5)²), as thick as the sun and Rp long
        gear_mesh          1/(n·14000·b·(z5·rb2)²)
        crank_torsion      L/(2·G·I·n·z5²)
        crank_bending      Wt·(a²·(3·L − 4·a)/(6·E·I) + a/(0.9·G·A)) + Wr·(a²·p²/(6·E·I·L) + a·p/(0.9·G·A·L))
        support_bearings   (Wt + Wr·(p/L)²)/ks
        carrier            Wt/2·(L³/(E·Aq²) + L/(0.9·G·Aq)), with half of the torque in the posts

    A crank is a beam of area A and second moment I over the span L, with the discs p = 1.1·B apart and a = (L − p)/2
    from the supports. Their fixed forces push it the same way, with the weight Wt = 1/(2·n·a0²), and the turning ones
    form a couple, with Wr = 1/(2·n·(e·z5)²). Source: derived here, from beams with shear; the mesh's 14 N/(mm·µm) is
    assumed.

    >>> from rvselect.mechanics.accuracy.reference import GEOMETRY
    >>> round(1000 * compliances(GEOMETRY, usual_frame(GEOMETRY, 406_070))["support_bearings"], 3)
    1.71
    """
    n = geometry.cranks
    span = frame.crank_span_mm
    posts = frame.post_area_mm2
    young = YOUNGS_MODULUS_MPA
    shear = SHEAR_MODULUS_MPA
    area = math.pi * frame.crank_diameter_mm**2 / 4
    inertia = math.pi * frame.crank_diameter_mm**4 / 64
    p = DISC_PITCH * geometry.disc_width_mm
    a = (span - p) / 2
    fixed = 1 / (2 * n * geometry.a0**2)
    turning = 1 / (2 * n * (geometry.eccentricity_mm * geometry.z5) ** 2)
    bending = a**2 / (6 * young * inertia)
    shearing = a / (SHEAR_FACTOR * shear * area)
    sun_diameter = geometry.module_mm * geometry.z1
    sun_turns = geometry.u * geometry.z5
    mesh_lever = geometry.z5 * planet_base_radius(geometry)
    bent_by_fixed = fixed * (bending * (3 * span - 4 * a) + shearing)
    bent_by_turning = turning * p / span * (bending * p + shearing)
    terms = {
        "input_shaft": 32 * geometry.pin_circle_radius_mm / (shear * math.pi * sun_diameter**4 * sun_turns**2),
        "gear_mesh": 1 / (n * MESH_N_PER_MM2 * geometry.gear_width_mm * mesh_lever**2),
        "crank_torsion": span / (2 * shear * inertia * n * geometry.z5**2),
        "crank_bending": bent_by_fixed + bent_by_turning,
        "support_bearings": (fixed + turning * (p / span) ** 2) / frame.support_stiffness_n_per_mm,
        "carrier": fixed / 2 * (span**3 / (young * posts**2) + span / (SHEAR_FACTOR * shear * posts)),
    }
    return {name: 1000 * term / ARCMIN for name, term in terms.items()}


@dataclass(frozen=True, slots=True)
class Rigidity:
    """The torsional rigidity of the whole unit between half and full rated torque, and each part's compliance.

    The total is 1/(the loaded model's compliance + the terms).
    """

    total_nm_per_arcmin: float
    terms_arcmin_per_nm: dict[str, float]
    loaded_terms_arcmin_per_nm: dict[str, float]
    """The loaded model's compliance, split between `pins` and `crank_bearings` by the energy that each takes up."""

    @classmethod
    def of(cls, terms: dict[str, float], loaded_nm_per_arcmin: float, pin_share: float) -> "Rigidity":
        """Puts the `compliances` in series with the loaded model, of whose compliance the pins have `pin_share`."""
        own = 1 / loaded_nm_per_arcmin
        split = {"pins": own * pin_share, "crank_bearings": own * (1 - pin_share)}
        return cls(1 / (own + sum(terms.values())), terms, split)
