"""Outlines for drawings, as complex numbers x + iy in mm.

The reducer's axis is the origin, with a pin and a crank on the x axis. The disc is shown swung by e along that axis.
Source of each curve: derived here, the disc's as a trochoid offset by the pin's radius.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.design import involute
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.openings import Openings
from rvselect.mechanics.records import Array

Points = NDArray[np.complex128]

ARC_STEP = math.radians(5)


def ring(count: int, radius: float) -> Points:
    """Returns evenly spaced points on a circle about the origin, the first on the x axis.

    >>> ring(2, 36).real.round(9)
    array([ 36., -36.])
    """
    return np.asarray(radius * np.exp(2j * math.pi * np.arange(count) / count))


def pin_centres(geometry: Geometry) -> Points:
    """Returns the centres of the pins."""
    return ring(geometry.z5, geometry.pin_circle_radius_mm)


def crank_holes(geometry: Geometry) -> Points:
    """Returns the centres of the disc's crank holes, which swing with it."""
    return geometry.eccentricity_mm + ring(geometry.cranks, geometry.a0)


def window_centres(geometry: Geometry) -> Points:
    """Returns the middle of each of the disc's windows, midway between two crank holes."""
    return geometry.eccentricity_mm + ring(2 * geometry.cranks, geometry.a0)[1::2]


@dataclass(frozen=True, slots=True)
class Disc:
    """A disc as it is cut, with its modifications Δr and ΔRp."""

    geometry: Geometry
    equidistant_mm: float
    shift_mm: float
    hole_radius_mm: float
    openings: Openings | None

    @property
    def root_radius_mm(self) -> float:
        """The distance from the disc's centre to the roots between its lobes, as modified."""
        return self.geometry.disc_root_radius_mm + self.shift_mm - self.equidistant_mm

    @property
    def tip_radius_mm(self) -> float:
        """The distance from the disc's centre to the tips of its lobes, as modified."""
        return self.root_radius_mm + 2 * self.geometry.eccentricity_mm

    def lobe(self, tolerance_mm: float) -> tuple[Points, Points]:
        """Returns the points and outward normals of one lobe, about the disc's centre.

        They run from the root on the x axis to just before the next root.

        P(t) = (Rp + ΔRp)·exp(it) − e·exp(i·z5·t) − (r + Δr)·v/|v|, with v = (Rp + ΔRp)·exp(it) − e·z5·exp(i·z5·t).
        Source: derived here. A chord strays from the profile by an eighth of its length times the angle through which
        the profile turns. The points are spaced to keep that near the tolerance, so they crowd at the roots.
        """
        geometry = self.geometry
        rp = geometry.pin_circle_radius_mm + self.shift_mm
        r = geometry.pin_radius_mm + self.equidistant_mm
        e = geometry.eccentricity_mm

        def profile(phi: Array) -> tuple[Points, Points]:
            """Returns the points and normals at the phases φ = z4·t within a lobe."""
            turn = np.exp(1j * phi / geometry.z4)
            swing = np.exp(1j * phi)
            normal = turn * np.exp(1j * np.angle(rp - e * geometry.z5 * swing))
            return turn * (rp - e * swing) - r * normal, normal

        fine = math.pi * np.linspace(0, 1, 4000) ** 2
        points, normals = profile(fine)
        turned = np.angle(normals[1:] / normals[:-1])
        chords = np.sqrt(np.abs(np.diff(points) * turned) / (8 * tolerance_mm))
        along = np.append(0, np.cumsum(chords))
        flank = np.interp(np.linspace(0, along[-1], math.ceil(along[-1]) + 2), along, fine)
        return profile(np.append(flank, math.tau - flank[-2:0:-1]))

    def outline(self, tolerance_mm: float) -> Points:
        """Returns the points of the whole profile, with the disc swung by e along the x axis."""
        lobe, _ = self.lobe(tolerance_mm)
        return self.geometry.eccentricity_mm + np.outer(ring(self.geometry.z4, 1), lobe).ravel()

    def slots(self, radius: float, centre: float) -> list[tuple[Points, Array]]:
        """Returns the outlines of the windows or the posts: all points within `radius` of their arcs.

        `centre` is on the x axis: the disc's centre for the windows, and the reducer's axis for the posts.

        Each point comes with the bulge of the arc to the next, which is the tangent of a quarter of its angle.
        """
        if not self.openings or radius <= 0:
            return []
        a0 = self.geometry.a0
        half = math.radians(self.openings.window_half_angle_deg)
        arcs = (
            (0j, a0 + radius, -half, 2 * half),
            (a0 * np.exp(1j * half), radius, half, math.pi),
            (0j, a0 - radius, half, -2 * half),
            (a0 * np.exp(-1j * half), radius, math.pi - half, math.pi),
        )
        points = []
        bulges = []
        for middle, reach, start, sweep in arcs:
            count = math.ceil(abs(sweep) / ARC_STEP)
            for step in range(count):
                points.append(middle + reach * np.exp(1j * (start + sweep * step / count)))
                bulges.append(math.tan(sweep / count / 4))
        turns = ring(2 * self.geometry.cranks, 1)[1::2]
        return [(centre + turn * np.array(points), np.array(bulges)) for turn in turns]


def gear_outline(z: int, module: float, shift: float, first_tooth: float) -> Points:
    """Returns a gear's outline about the origin, with a tooth at the angle `first_tooth` and no root fillets."""
    diameters = np.linspace(z - 2 * (involute.DEDENDUM - shift), z + 2 * (involute.ADDENDUM + shift), 7)
    half = np.maximum(involute.half_tooth_angle(z, shift, involute.roll_at(z, diameters)), 0)
    flank = module * diameters / 2 * np.exp(-1j * half)
    tooth: Points = np.concatenate([flank, flank[::-1].conj()])
    return np.outer(ring(z, 1) * np.exp(1j * first_tooth), tooth).ravel()


def gear_outlines(geometry: Geometry) -> list[Points]:
    """Returns the outline of the sun, and then of each planet in mesh with it."""
    outlines = [gear_outline(geometry.z1, geometry.module_mm, geometry.profile_shift, 0)]
    for centre in ring(geometry.cranks, geometry.a0):
        # Carried round the standing sun, a planet turns 1 + z1/z2 times as far. At the start a gap faces the sun.
        turned = np.angle(centre) * (1 + geometry.z1 / geometry.z2) + math.pi * (1 + 1 / geometry.z2)
        outlines.append(centre + gear_outline(geometry.z2, geometry.module_mm, -geometry.profile_shift, turned))
    return outlines
